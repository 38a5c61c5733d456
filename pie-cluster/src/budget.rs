//! The limits on reasoning, which are those of the engine for one machine.
//!
//! What the user set is counted exactly between rounds. Within a round a worker goes by what it has
//! seen itself, so that one rule cannot fill the memory first. The defaults only tell rules that never
//! end, so each worker holds to its even share of them.

use crate::flow::{self, Flow};
use crate::job::Options;
use crate::peers::Alarm;
use crate::rules::{Role, Rule};
use crate::store::Statement;
use foldhash::HashSet;
use pie_runtime::engine::{
    BYTES_OF_A_TERM, DEEP, DEEP_INFERENCES, DEFAULT_MAX_DEPTH, Limit, LimitError, MADE_TERMS,
    MOST_COMPUTING_ROUNDS,
};
use pie_runtime::values::invented_depth;
use std::cell::{Cell, RefCell};
use std::rc::Rc;
use timely::worker::Worker;

/// What one worker knows of how much the rules have used. Rules are named by their origin.
pub struct Budget {
    options: Options,
    peers: u64,
    alarm: Alarm,
    /// The statements that all workers had before any rule ran.
    given: Cell<u64>,
    accounts: Vec<Account>,
    /// The rules that compute values.
    computing: Vec<usize>,
    /// This round's conclusions, if the user has limited their number.
    recent: RefCell<HashSet<Statement>>,
    /// The terms that were made from made ones.
    made: Cell<u64>,
    /// The first rule that reached [`DEEP`].
    deep: Cell<Option<usize>>,
}

/// What one rule has done.
#[derive(Default)]
struct Account {
    id: String,
    concluded: Cell<u64>,
    /// Whether it has concluded anything on this worker in this round.
    is_productive: Cell<bool>,
    /// If it computes values, in how many rounds it has concluded anything on any worker.
    rounds: Cell<u32>,
}

impl Budget {
    pub fn new(rules: &[pie_plan::Rule], options: Options, peers: usize, alarm: &Alarm) -> Self {
        let account = |rule: &pie_plan::Rule| Account { id: rule.id.clone(), ..Account::default() };
        let computes = |&at: &usize| {
            !rules[at].body.bindings.is_empty() || !rules[at].body.aggregates.is_empty()
        };
        Self {
            options,
            peers: peers as u64,
            alarm: alarm.clone(),
            given: Cell::new(0),
            accounts: rules.iter().map(account).collect(),
            computing: (0..rules.len()).filter(computes).collect(),
            recent: RefCell::default(),
            made: Cell::new(0),
            deep: Cell::new(None),
        }
    }

    /// Notes how many statements there are before any rule runs.
    pub fn start(&self, given: u64) {
        self.given.set(given);
    }

    /// Stops the run.
    pub fn exceed(&self, limit: Limit, rule: usize) -> ! {
        self.alarm.raise(LimitError { limit, rule: self.accounts[rule].id.clone() }.into())
    }

    /// Allows a term that `rule` has made, and that this worker had not heard of.
    pub fn make(&self, rule: usize, text: &str) {
        let depth = invented_depth(text);
        self.descend(rule, depth, DEFAULT_MAX_DEPTH);
        if depth > 1 || depth == 0 && self.accounts[rule].rounds.get() > 0 {
            self.made.set(self.made.get() + 1 + (text.len() / BYTES_OF_A_TERM) as u64);
            let most = MADE_TERMS + self.given.get();
            if self.options.max_inferred.is_none() && self.made.get() > most.div_ceil(self.peers) {
                self.exceed(Limit::MadeTerms(most), rule);
            }
        }
    }

    fn descend(&self, rule: usize, depth: u32, default: u32) {
        let most = self.options.max_depth.unwrap_or(default);
        if depth > most {
            self.exceed(Limit::Depth(most), rule);
        }
        self.deep.set(self.deep.get().or((depth >= DEEP).then_some(rule)));
    }

    /// Counts `statements`, which are not stored yet, as the conclusions of `rule`.
    pub fn charge<'scope>(self: &Rc<Self>, rule: &Rule, statements: Flow<'scope>) -> Flow<'scope> {
        if rule.role == Role::Edges {
            return statements;
        }
        let (budget, rule) = (Rc::clone(self), rule.origin);
        statements.map(move |packet| {
            let account = &budget.accounts[rule];
            account.is_productive.set(true);
            account.concluded.set(account.concluded.get() + packet.len() as u64);
            if let Some(most) = budget.options.max_inferred {
                let mut recent = budget.recent.borrow_mut();
                recent.extend(packet.ids.as_chunks::<4>().0);
                if recent.len() as u64 > most {
                    budget.exceed(Limit::Inferred(most), busiest(&budget.concluded()));
                }
            }
            packet
        })
    }

    fn concluded(&self) -> Vec<u64> {
        self.accounts.iter().map(|account| account.concluded.get()).collect()
    }

    /// Ends a round. `stored` gives the number of this worker's statements: exactly if it is given
    /// `true`, and otherwise quickly and perhaps too high.
    pub fn review(&self, worker: &mut Worker, stored: &dyn Fn(bool) -> u64) {
        self.recent.take();
        let given = self.given.get();
        if !self.computing.is_empty() {
            let own =
                self.computing.iter().map(|&it| self.accounts[it].is_productive.take().into());
            let productive = self.computing.iter().zip(flow::sum(worker, own.collect()));
            let default = (u64::from(DEFAULT_MAX_DEPTH) + given).min(MOST_COMPUTING_ROUNDS);
            for (&rule, _) in productive.filter(|(_, workers)| *workers > 0) {
                let rounds = &self.accounts[rule].rounds;
                rounds.set(rounds.get() + 1);
                self.descend(rule, rounds.get(), default as u32);
            }
        }
        if let Some(most) = self.options.max_inferred {
            let mut is_past = |is_exact| {
                flow::sum(worker, vec![stored(is_exact)])[0].saturating_sub(given) > most
            };
            if is_past(false) && is_past(true) {
                self.exceed(Limit::Inferred(most), busiest(&flow::sum(worker, self.concluded())));
            }
        } else if let Some(rule) = self.deep.get() {
            let most = DEEP_INFERENCES + 5 * given;
            if stored(false) > (given + most) / self.peers {
                self.exceed(Limit::DeepInferences(most), rule);
            }
        }
    }
}

fn busiest(concluded: &[u64]) -> usize {
    (0..concluded.len()).max_by_key(|&rule| concluded[rule]).unwrap_or_default()
}
