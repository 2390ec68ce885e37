//! The one search loop: breadth first, a level at a time, on all threads.

mod narrow;
mod sweep_line;
mod witnesses;
mod worker;

use std::ops::Range;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::time::{Duration, Instant};

use parking_lot::Mutex;

use super::Limit;
use super::packed::{StateTable, by_width, widen};
use super::steps::{CellSet, Expander, Interruption, Sharing, Start, StateSpace};
use super::threads::on_threads;
use super::thresholds::{FIRST_SWEEP_DEPTH, NARROW_LEVEL, SEARCH_CHUNK};
use crate::verdict::{Property, Scenario};
use sweep_line::SweepLine;
pub use witnesses::{Witness, Witnesses, trimmed};
use worker::{LevelContext, MAX_QUOTA, SearchWorker, Wants};

/// A level is shared among threads only as far as each gets this many states, unless it turns out
/// to take one thread longer than this.
const STATES_A_THREAD: usize = 2 * SEARCH_CHUNK;
const TIME_ALONE: Duration = Duration::from_micros(300);
/// A small level is cut into this many chunks for each thread, since its states may be slow ones.
const CHUNKS_A_THREAD: usize = 8;
/// With a limit on states, their distinct parts may take this much for each. A queue that grows
/// meets this first.
const VALUE_BYTES_A_STATE: u64 = 16;
const LEAST_VALUE_BYTES: u64 = 128 << 20;

pub struct Search<'s> {
    pub space: &'s StateSpace<'s>,
    pub starts: Vec<Start>,
    /// A way to start that fails before any step.
    pub failed_start: Option<Scenario>,
    /// It has every state found only once the expanders have been taken.
    pub table: StateTable,
    /// While the search is narrow and deep, this has the newer states.
    sweep_line: Option<SweepLine>,
    next_sweep_depth: usize,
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
                witnesses.ended.extend(state);
            }
        }
        let found = (states.len() / words) as u64;
        let (workers, chunks) = (vec![SearchWorker::new(expander)], Vec::new());
        Ok(Search {
            space,
            starts,
            failed_start,
            table,
            sweep_line: None,
            next_sweep_depth: FIRST_SWEEP_DEPTH,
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

    /// The protected cells that two actors race for in some state expanded so far.
    pub fn raced(&self) -> CellSet {
        (self.workers.iter()).fold(0, |all, worker| all | worker.expander.raced)
    }

    /// Makes the states as wide as they have come to need, after a search was cut short while they
    /// grew.
    pub fn catch_up(&mut self) -> Result<(), Limit> {
        self.end_sweep()?;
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
    pub fn take_expanders(&mut self) -> Result<Vec<Expander<'s>>, Limit> {
        self.end_sweep()?;
        let mut expanders: Vec<_> = self
            .workers
            .drain(..)
            .map(|worker| worker.expander)
            .collect();
        expanders.iter_mut().for_each(Expander::refresh);
        Ok(expanders)
    }

    /// Expands one level, or several narrow ones. After an error, what was seen of the last is left
    /// out, since it depends on timing.
    pub fn advance(&mut self) -> Result<(), Interruption> {
        let level = self.level(self.levels.len() - 1);
        if level.len() <= NARROW_LEVEL && !self.in_step_order {
            let depth = self.depth;
            by_width!(self.words, self.expand_narrow_levels())?;
            if self.depth > depth {
                return self.review().map(|()| self.absorb_witnesses());
            }
        }
        self.end_sweep()?;
        let chunk = match self.jobs {
            1 => SEARCH_CHUNK,
            jobs => (level.len() / (jobs * CHUNKS_A_THREAD)).next_power_of_two(),
        };
        let chunk = chunk.clamp(SEARCH_CHUNK.div_ceil(32), SEARCH_CHUNK);
        let starts = level.clone().step_by(chunk);
        self.chunks
            .extend(starts.map(|start| start..level.end.min(start + chunk)));
        let mut threads = self.jobs.min(level.len() / STATES_A_THREAD).max(1);
        while !self.chunks.is_empty() {
            let Some(halt) = self.run_workers(threads) else {
                threads = self.jobs.min(self.chunks.len());
                continue;
            };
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

    fn wants(&self) -> Wants {
        Wants {
            step_order: self.in_step_order,
            clash: !self.has_witness(Property::MutualExclusion),
        }
    }

    fn found_so_far(&self) -> u64 {
        self.found
            + self
                .workers
                .iter()
                .map(|worker| (worker.next.len() / self.words) as u64)
                .sum::<u64>()
    }

    /// One thread that could have help leaves the rest of the chunks after a while.
    fn run_workers(&mut self, threads: usize) -> Option<Interruption> {
        while self.workers.len() < threads {
            self.workers
                .push(SearchWorker::new(Expander::new(self.space)));
        }
        let could_share = threads == 1 && self.jobs.min(self.chunks.len()) > 1;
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
            wants: self.wants(),
            chunks: &self.chunks,
            next_chunk: AtomicUsize::new(0),
            unfinished: Mutex::default(),
            claimed: AtomicUsize::new(found),
            room: self.table.room().min(most),
            quota: (self.table.slots() / (32 * threads)).clamp(1, MAX_QUOTA),
            halted: AtomicBool::new(false),
            deadline: could_share.then(|| Instant::now() + TIME_ALONE),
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
            + self.witnesses.ended.len()
            + self.sweep_line.as_ref().map_or(0, SweepLine::words_held)
            + self.workers.iter().map(|it| it.next.len()).sum::<usize>()) as u64
    }

    fn rebuild(&mut self, slots: usize) -> Result<(), Limit> {
        let (from, to) = (self.words, self.space.words());
        self.space.budget.memory.hold_structures(
            (slots * to) as u64 * 8 + self.list_bytes() / from as u64 * to as u64,
        )?;
        self.table.rebuild(slots, to, self.jobs)?;
        for worker in &mut self.workers {
            widen(&mut worker.next, from, to);
            widen(&mut worker.witnesses.ended, from, to);
        }
        widen(&mut self.witnesses.ended, from, to);
        widen(&mut self.states, from, to);
        self.words = to;
        Ok(())
    }

    /// The most that the distinct parts may take.
    fn max_value_bytes(&self) -> u64 {
        let most = self.max_states.unwrap_or(u64::MAX);
        most.saturating_mul(VALUE_BYTES_A_STATE)
            .max(LEAST_VALUE_BYTES)
    }

    /// Whether the search may go on as it is.
    fn review(&self) -> Result<(), Interruption> {
        let budget = self.space.budget;
        if budget.memory.values() > self.max_value_bytes() {
            return Err(Limit::Values(self.max_value_bytes()).into());
        }
        if self.space.sharing.as_ref().is_some_and(Sharing::revise) {
            return Err(Interruption::Revised);
        }
        (budget.memory).hold_structures(self.table.bytes() + self.list_bytes())?;
        budget.depth.store(self.depth as u64, Relaxed);
        Ok(())
    }

    fn finish_level(&mut self) -> Result<(), Interruption> {
        if let Some(most) = self.max_states.filter(|&most| self.found_so_far() > most) {
            self.found = most;
            return Err(Limit::States(most).into());
        }
        self.review()?;
        self.found = self.found_so_far();
        self.close_level();
        for worker in &mut self.workers {
            self.states.append(&mut worker.next);
            self.transitions += std::mem::take(&mut worker.transitions);
        }
        self.transitions_before
            .extend(self.keeps_levels.then_some(self.transitions));
        self.absorb_witnesses();
        Ok(())
    }

    /// What is appended to `states` from now on is the next level.
    #[inline(always)]
    fn close_level(&mut self) {
        if self.keeps_levels {
            self.levels.push(self.states.len() / self.words);
        } else {
            self.states.clear();
        }
        self.depth += 1;
    }

    fn absorb_witnesses(&mut self) {
        for worker in &mut self.workers {
            self.witnesses.absorb(&mut worker.witnesses);
        }
    }
}
