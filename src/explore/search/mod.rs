//! The one search loop: breadth first, a level at a time, on all threads.

mod witnesses;
mod worker;

use std::ops::Range;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicUsize};

use parking_lot::Mutex;

use super::Limit;
use super::packed::{StateTable, by_width, widen};
use super::steps::{Expander, Interruption, Sharing, Start, StateSpace};
use super::threads::on_threads;
use super::thresholds::SEARCH_CHUNK;
use crate::verdict::{Property, Scenario};
pub use witnesses::{Witness, Witnesses, trimmed};
use worker::{LevelContext, MAX_QUOTA, SearchWorker};

/// A level is shared among threads only as far as each gets this many states.
const STATES_A_THREAD: usize = 2 * SEARCH_CHUNK;
/// With a limit on states, their distinct parts may take this much for each. A queue that grows
/// meets this first.
const VALUE_BYTES_A_STATE: u64 = 16;
const LEAST_VALUE_BYTES: u64 = 128 << 20;

pub struct Search<'s> {
    pub space: &'s StateSpace<'s>,
    pub starts: Vec<Start>,
    /// A way to start that fails before any step.
    pub failed_start: Option<Scenario>,
    pub table: StateTable,
    pub words: usize,
    /// The level to be expanded, after all earlier ones if they are kept.
    pub states: Vec<u64>,
    /// Where each level that is kept begins in `states`.
    pub levels: Vec<usize>,
    keeps_levels: bool,
    /// Whether new states are listed in the order of the steps that find them, on one thread. It is
    /// slower.
    pub in_step_order: bool,
    pub depth: usize,
    pub found: u64,
    pub transitions: u64,
    /// For each level that is kept, the transitions from all before it.
    pub transitions_before: Vec<u64>,
    pub witnesses: Witnesses,
    max_states: Option<u64>,
    jobs: usize,
    workers: Vec<SearchWorker<'s>>,
    /// The parts of the level that are still to do.
    chunks: Vec<Range<usize>>,
}

impl<'s> Search<'s> {
    pub fn new(
        space: &'s StateSpace<'s>,
        jobs: usize,
        max_states: Option<u64>,
        keeps_levels: bool,
    ) -> Result<Self, Interruption> {
        let (mut starts, failed_start) = space.starts()?;
        let mut expander = Expander::new(space);
        let firsts: Vec<Vec<u64>> = space.widening(|| {
            let ordered = starts.iter_mut().map(|start| {
                start.state.resize(space.words(), 0);
                let mut state = start.state.clone();
                expander.order_processes(&mut state, 0).map(|_| state)
            });
            ordered.collect()
        })?;
        let words = space.words();
        let (mut table, mut states, mut witnesses) =
            (StateTable::new(words)?, Vec::new(), Witnesses::default());
        while table.room() < 2 * firsts.len() {
            table.rebuild(table.next_size(), words, 1)?;
        }
        for (start, state) in starts.iter().zip(&firsts) {
            if table.insert::<0>(state, table.home(state)) {
                states.extend(state);
            }
            if start.label.finishes {
                witnesses.endings.insert(trimmed(state), None);
            }
        }
        let found = (states.len() / words) as u64;
        let (workers, chunks) = (vec![SearchWorker::new(expander)], Vec::new());
        Ok(Search {
            space,
            starts,
            failed_start,
            table,
            words,
            states,
            levels: vec![0],
            keeps_levels,
            in_step_order: false,
            depth: 0,
            found,
            transitions: 0,
            transitions_before: vec![0],
            witnesses,
            max_states,
            jobs: jobs.max(1),
            workers,
            chunks,
        })
    }

    /// The indices in `states` of a level that is kept.
    pub fn level(&self, depth: usize) -> Range<usize> {
        self.levels[depth]
            ..self
                .levels
                .get(depth + 1)
                .copied()
                .unwrap_or(self.states.len() / self.words)
    }

    pub fn state(&self, index: usize) -> &[u64] {
        &self.states[index * self.words..][..self.words]
    }

    pub fn is_complete(&self) -> bool {
        self.level(self.levels.len() - 1).is_empty()
    }

    /// Whether a state or a step has been met that by itself violates the property.
    pub fn has_witness(&self, property: Property) -> bool {
        let Witnesses {
            failing,
            invalid,
            clash,
            intrusion,
            ..
        } = &self.witnesses;
        match property {
            Property::Assertions => {
                self.failed_start.is_some() || failing.is_some() || invalid.is_some()
            }
            Property::MutualExclusion => clash.is_some() || intrusion.is_some(),
            _ => false,
        }
    }

    /// Makes the states as wide as they have come to need, after a search was cut short while they
    /// grew.
    pub fn catch_up(&mut self) -> Result<(), Limit> {
        if self.space.codec.read().words_needed() > self.space.words() {
            self.space.widen();
        }
        if self.words == self.space.words() {
            Ok(())
        } else {
            self.rebuild(self.table.slots())
        }
    }

    /// Frees the table, once the graph has taken its place.
    pub fn drop_table(&mut self) -> Result<(), Limit> {
        StateTable::new(self.words).map(|empty| self.table = empty)
    }

    /// The threads' expanders, with all that they remember, for a pass over the states found.
    pub fn take_expanders(&mut self) -> Vec<Expander<'s>> {
        let mut expanders: Vec<_> = self
            .workers
            .drain(..)
            .map(|worker| worker.expander)
            .collect();
        expanders.iter_mut().for_each(Expander::refresh);
        expanders
    }

    /// Expands one level. After an error, what was seen of that level is left out, since it depends
    /// on timing.
    pub fn advance(&mut self) -> Result<(), Interruption> {
        let level = self.level(self.levels.len() - 1);
        let threads = self.jobs.min(level.len() / STATES_A_THREAD).max(1);
        while self.workers.len() < threads {
            self.workers
                .push(SearchWorker::new(Expander::new(self.space)));
        }
        self.chunks.extend(
            level
                .clone()
                .step_by(SEARCH_CHUNK)
                .map(|start| start..level.end.min(start + SEARCH_CHUNK)),
        );
        while let Some(halt) = self.run_workers(threads) {
            match halt {
                Interruption::Full
                    if self
                        .max_states
                        .is_some_and(|most| self.found_so_far() > most) =>
                {
                    break;
                }
                Interruption::Full => self.rebuild(self.table.next_size())?,
                Interruption::Narrow => {
                    self.space.widen();
                    self.rebuild(self.table.slots())?;
                }
                _ => return Err(halt),
            }
        }
        self.finish_level()
    }

    fn found_so_far(&self) -> u64 {
        self.found
            + self
                .workers
                .iter()
                .map(|worker| (worker.next.len() / self.words) as u64)
                .sum::<u64>()
    }

    fn run_workers(&mut self, threads: usize) -> Option<Interruption> {
        let found = self.found_so_far() as usize;
        // A little past the limit is enough to know that it is passed.
        let most = self.max_states.map_or(usize::MAX, |most| {
            (most as usize).saturating_add(1 + threads * MAX_QUOTA)
        });
        let shared = LevelContext {
            space: self.space,
            table: &self.table,
            states: &self.states,
            depth: self.depth,
            in_step_order: self.in_step_order,
            wants_clash: !self.has_witness(Property::MutualExclusion),
            chunks: &self.chunks,
            next_chunk: AtomicUsize::new(0),
            unfinished: Mutex::default(),
            claimed: AtomicUsize::new(found),
            room: self.table.room().min(most),
            quota: (self.table.slots() / (32 * threads)).clamp(1, MAX_QUOTA),
            halted: AtomicBool::new(false),
        };
        let words = self.words;
        let work =
            |worker: &mut SearchWorker<'s>| by_width!(words, worker.work(&shared, words)).err();
        let halt = match &mut self.workers[..threads] {
            [only] => work(only),
            workers => {
                let halts = on_threads(workers, work).into_iter().flatten();
                halts.max_by_key(|halt| !matches!(halt, Interruption::Full | Interruption::Narrow))
            }
        };
        let (done, unfinished) = (
            shared.next_chunk.into_inner(),
            shared.unfinished.into_inner(),
        );
        self.chunks
            .splice(..done.min(self.chunks.len()), unfinished);
        halt
    }

    fn list_bytes(&self) -> u64 {
        8 * (self.states.len()
            + self.levels.len()
            + self.workers.iter().map(|it| it.next.len()).sum::<usize>()) as u64
    }

    fn rebuild(&mut self, slots: usize) -> Result<(), Limit> {
        let (from, to) = (self.words, self.space.words());
        self.space.budget.memory.hold_structures(
            (slots * to) as u64 * 8 + self.list_bytes() / from as u64 * to as u64,
        )?;
        self.table.rebuild(slots, to, self.jobs)?;
        self.workers
            .iter_mut()
            .for_each(|worker| widen(&mut worker.next, from, to));
        widen(&mut self.states, from, to);
        self.words = to;
        Ok(())
    }

    fn finish_level(&mut self) -> Result<(), Interruption> {
        let budget = self.space.budget;
        if let Some(most) = self.max_states {
            if self.found_so_far() > most {
                self.found = most;
                return Err(Limit::States(most).into());
            }
            let most_bytes = most
                .saturating_mul(VALUE_BYTES_A_STATE)
                .max(LEAST_VALUE_BYTES);
            if budget.memory.values() > most_bytes {
                return Err(Limit::Values(most_bytes).into());
            }
        }
        if self.space.sharing.as_ref().is_some_and(Sharing::revise) {
            return Err(Interruption::Revised);
        }
        budget
            .memory
            .hold_structures(self.table.bytes() + self.list_bytes())?;
        self.found = self.found_so_far();
        if self.keeps_levels {
            self.levels.push(self.states.len() / self.words);
        } else {
            self.states.clear();
        }
        for worker in &mut self.workers {
            self.states.append(&mut worker.next);
            self.transitions += std::mem::take(&mut worker.transitions);
            self.witnesses.absorb(&mut worker.witnesses);
        }
        self.transitions_before
            .extend(self.keeps_levels.then_some(self.transitions));
        self.depth += 1;
        budget.depth.store(self.depth as u64, Relaxed);
        Ok(())
    }
}
