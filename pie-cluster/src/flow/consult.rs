//! Between ids and texts, by asking the workers that own the terms.
//!
//! The rows stay where they are, and a packet asks for each of its terms once. So a term that is in
//! most statements loads its owner no more than any other.

use super::{Builder, Flow, Operator, Packet, Packets};
use crate::terms::{Dictionary, Id};
use foldhash::HashMap;
use std::cell::RefCell;
use std::rc::Rc;
use timely::dataflow::channels::pact::Pipeline;
use timely::dataflow::operators::Operator as _;

/// How many packets of one stream may wait for answers on one worker.
const MAX_PARKED: usize = 4;

/// The three steps of a consultation. Questions and answers are indexed by worker.
trait Errand: 'static {
    fn ask(&self, packet: &mut Packet, questions: &mut [Packet]);
    fn answer(&self, question: &Packet) -> Packet;
    fn resume(&self, packet: &mut Packet, answers: &[Packet]);
}

struct Parked {
    packet: Packet,
    answers: Vec<Packet>,
    awaited: usize,
}

struct Ask {
    errand: Rc<dyn Errand>,
    parked: Rc<RefCell<HashMap<usize, Parked>>>,
    ticket: usize,
    worker: usize,
    peers: usize,
}

impl Operator for Ask {
    fn receive(&mut self, mut packet: Packet) -> Packets {
        self.ticket += 1;
        let question = |to| Packet { to, from: self.worker, tag: self.ticket, ..Packet::new(1) };
        let mut questions: Vec<Packet> = (0..self.peers).map(question).collect();
        self.errand.ask(&mut packet, &mut questions);
        let answers = vec![Packet::default(); self.peers];
        let awaited = questions.iter().filter(|question| !question.is_empty()).count();
        self.parked.borrow_mut().insert(self.ticket, Parked { packet, answers, awaited });
        Box::new(questions.into_iter())
    }

    fn is_ready(&self) -> bool {
        self.parked.borrow().len() < MAX_PARKED
    }
}

impl Flow<'_> {
    /// Replaces the numbers in `columns`, which index each packet's texts, with those texts' ids.
    pub fn intern(self, dictionary: &Rc<Dictionary>, columns: Vec<usize>) -> Self {
        self.intern_with(dictionary, columns, Box::new(|_| {}))
    }

    /// Does what [`Self::intern`] does. A text's owner shows it to `on_new` if it had no id.
    pub fn intern_with(
        self,
        dictionary: &Rc<Dictionary>,
        columns: Vec<usize>,
        on_new: Box<dyn Fn(&str)>,
    ) -> Self {
        self.consult(Rc::new(Intern { dictionary: Rc::clone(dictionary), columns, on_new }))
    }

    /// Gives each packet the texts of the ids in `columns`: see [`Packet::text`].
    pub fn spell(self, dictionary: &Rc<Dictionary>, columns: Vec<usize>) -> Self {
        if columns.is_empty() {
            return self;
        }
        self.consult(Rc::new(Spell { dictionary: Rc::clone(dictionary), columns }))
    }

    fn consult(self, errand: Rc<dyn Errand>) -> Self {
        let (worker, peers) = (self.stream.scope().index(), self.peers());
        let parked = Rc::default();
        let ask = Ask {
            errand: Rc::clone(&errand),
            parked: Rc::clone(&parked),
            ticket: 0,
            worker,
            peers,
        };
        let Self { stream, throttle } = self.apply(Box::new(ask)).exchange();

        // Answering is never throttled, or two workers could wait for each other.
        let owner = Rc::clone(&errand);
        let stream = stream.unary::<Builder, _, _, _>(Pipeline, "Answer", |_, _| {
            move |input, output| {
                input.for_each(|time, questions| {
                    output.session(&time).give_iterator(questions.drain(..).map(|question| {
                        let Packet { from: to, tag, .. } = question;
                        Packet { to, from: worker, tag, ..owner.answer(&question) }
                    }));
                });
            }
        });

        Self { stream, throttle }.exchange().map(move |answer| {
            let mut parked = parked.borrow_mut();
            let (ticket, from) = (answer.tag, answer.from);
            let entry = parked.get_mut(&ticket).expect("each answer has its question");
            entry.answers[from] = answer;
            entry.awaited -= 1;
            if entry.awaited > 0 {
                return Packet::default();
            }
            let mut packet = std::mem::take(&mut entry.packet);
            errand.resume(&mut packet, &entry.answers);
            parked.remove(&ticket);
            packet
        })
    }
}

struct Intern {
    on_new: Box<dyn Fn(&str)>,
    dictionary: Rc<Dictionary>,
    columns: Vec<usize>,
}

impl Errand for Intern {
    /// Leaves the owner of each text in `spelled`.
    fn ask(&self, packet: &mut Packet, questions: &mut [Packet]) {
        packet.spelled.clear();
        for text in std::mem::take(&mut packet.texts).iter() {
            let owner = self.dictionary.owner_of_text(text);
            questions[owner].texts.push(text);
            packet.spelled.push(owner as Id);
        }
    }

    fn answer(&self, question: &Packet) -> Packet {
        let intern = |text| {
            let (known, id) = (self.dictionary.count(), self.dictionary.intern(text));
            if self.dictionary.count() > known {
                (self.on_new)(text);
            }
            id
        };
        Packet::with_rows(1, question.texts.iter().map(intern).collect())
    }

    fn resume(&self, packet: &mut Packet, answers: &[Packet]) {
        let mut answers: Vec<_> = answers.iter().map(|answer| answer.ids.iter()).collect();
        let owners = std::mem::take(&mut packet.spelled).into_iter();
        let ids: Vec<Id> = owners.filter_map(|at| answers[at as usize].next().copied()).collect();
        for row in packet.rows_mut() {
            self.columns.iter().for_each(|&column| row[column] = ids[row[column] as usize]);
        }
    }
}

struct Spell {
    dictionary: Rc<Dictionary>,
    columns: Vec<usize>,
}

impl Errand for Spell {
    fn ask(&self, packet: &mut Packet, questions: &mut [Packet]) {
        let wanted = packet.rows().flat_map(|row| self.columns.iter().map(|&column| row[column]));
        packet.spelled = wanted.collect();
        packet.spelled.sort_unstable();
        packet.spelled.dedup();
        packet.spelled.iter().for_each(|&id| questions[self.dictionary.owner(id)].ids.push(id));
    }

    fn answer(&self, question: &Packet) -> Packet {
        let mut answer = Packet::default();
        question.ids.iter().for_each(|&id| answer.texts.push(&self.dictionary.text(id)));
        answer
    }

    fn resume(&self, packet: &mut Packet, answers: &[Packet]) {
        let mut answers: Vec<_> = answers.iter().map(|answer| answer.texts.iter()).collect();
        packet.texts = Default::default();
        for &id in &packet.spelled {
            packet.texts.push(answers[self.dictionary.owner(id)].next().unwrap_or_default());
        }
    }
}
