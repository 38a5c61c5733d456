//! One round: some variants on some leading rows, spread over threads.
//!
//! The world stands still during a round, so its tasks share nothing but the dictionary.

use super::Tally;
use super::job::Job;
use super::sink::{Findings, Purpose, Sink};
use super::world::World;
use crate::storage::{Block, Delta, Key, PARALLEL_ROWS, Runs, map_each};
use std::cell::RefCell;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Instant;

/// Each thread gets about this many pieces of a large job, since their costs differ.
const PIECES_PER_THREAD: usize = 4;

/// What a round gave.
#[derive(Default)]
pub(super) struct Outcome {
    pub(super) delta: Delta,
    /// One for each job.
    pub(super) jobs: Vec<(Tally, Findings)>,
}

/// Runs the jobs. The world's budget knows afterwards whether they were stopped.
pub(super) fn round<'r>(world: World<'r>, jobs: Vec<Job<'r>>, purpose: Purpose<'r>) -> Outcome {
    let mut outcome = Outcome::default();
    outcome.jobs.resize_with(jobs.len(), Default::default);
    let gave_up: Vec<AtomicBool> = jobs.iter().map(|_| AtomicBool::new(false)).collect();
    let (mut tasks, mut weight) = (Vec::new(), 0usize);
    for (at, job) in jobs.into_iter().enumerate() {
        let own = job.weight(world);
        let most = || PIECES_PER_THREAD * rayon::current_num_threads();
        let count = if own < 2 * PARALLEL_ROWS { 1 } else { (own / PARALLEL_ROWS).min(most()) };
        tasks.extend(job.split(count).into_iter().map(|task| (at, task)));
        weight = weight.saturating_add(own);
    }
    let done = map_each(tasks.iter().collect(), weight, |(at, task)| {
        let start = world.budget.control.profile.then(Instant::now);
        let sink = RefCell::new(Sink::new(world, purpose));
        if !gave_up[*at].load(Relaxed) && world.budget.poll().is_ok() {
            task.run(world, &sink).ok();
        }
        let (kept, findings) = sink.into_inner().finish();
        gave_up[*at].fetch_or(findings.gave_up, Relaxed);
        (*at, kept, findings, start.map(|start| start.elapsed()).unwrap_or_default())
    });
    let mut parts = Vec::new();
    for (at, kept, findings, time) in done {
        let (tally, all) = &mut outcome.jobs[at];
        *tally += Tally { time, matches: findings.matches, new: 0 };
        all.reports.extend(findings.reports);
        all.gave_up |= findings.gave_up;
        all.invented_for_class |= findings.invented_for_class;
        parts.extend(kept.into_iter().map(|(key, runs)| (key, at, runs)));
    }
    combine(parts, &mut outcome);
    outcome
}

/// Unites what the tasks kept, and credits each statement to the first job that had it.
fn combine(mut parts: Vec<(Key, usize, Runs)>, outcome: &mut Outcome) {
    parts.sort_by_key(|(key, ..)| *key);
    let rows = parts.iter().map(|(.., runs)| runs.len()).sum();
    let groups = parts.chunk_by_mut(|left, right| left.0 == right.0).collect();
    let united = map_each(groups, rows, |group| {
        let (mut all, mut credits) = (Runs::default(), Vec::new());
        for (_, job, runs) in group.iter_mut() {
            let (before, block): (usize, Arc<Block>) = (all.len(), std::mem::take(runs).to_block());
            if before == 0 {
                all.insert(block);
            } else {
                all.add(Block::into_rows(block));
            }
            credits.push((*job, all.len() - before));
        }
        (group[0].0, all.to_block(), credits)
    });
    for (key, block, credits) in united {
        credits.into_iter().for_each(|(job, new)| outcome.jobs[job].0.new += new as u64);
        outcome.delta.push((key, block));
    }
}
