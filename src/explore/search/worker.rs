//! One thread's part in expanding a level.

use std::ops::Range;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::time::Instant;

use parking_lot::Mutex;

use super::Witnesses;
use crate::explore::packed::{StateTable, width};
use crate::explore::steps::{BLOCK, BlockRow, Expander, Flags, Interruption, Link, StateSpace};

/// Successors are added in batches of about this many words.
const BATCH: usize = 2048;
/// How many successors ahead their slots are fetched.
const LOOKAHEAD: usize = 32;
/// The most slots that a thread claims at a time, so that threads seldom touch one counter.
pub const MAX_QUOTA: usize = 1024;

#[derive(Clone, Copy)]
pub struct Wants {
    /// New states are listed in the order of the steps that find them, and endings with a source.
    pub step_order: bool,
    pub clash: bool,
}

/// What the threads share while they expand a level.
pub struct LevelContext<'a> {
    pub space: &'a StateSpace<'a>,
    pub table: &'a StateTable,
    pub states: &'a [u64],
    pub depth: usize,
    pub wants: Wants,
    pub chunks: &'a [Range<usize>],
    pub next_chunk: AtomicUsize,
    /// Chunks that a halt interrupted. Expanding their states again adds nothing twice.
    pub unfinished: Mutex<Vec<Range<usize>>>,
    /// The slots in use or promised to a thread.
    pub claimed: AtomicUsize,
    pub room: usize,
    pub quota: usize,
    pub halted: AtomicBool,
    /// No chunk but the first is begun after this.
    pub deadline: Option<Instant>,
}

/// Aligned so that no two threads write to one cache line.
#[repr(align(128))]
pub struct SearchWorker<'s> {
    pub expander: Expander<'s>,
    /// The new states that it has found in this level.
    pub next: Vec<u64>,
    pub transitions: u64,
    pub witnesses: Witnesses,
    batch: Vec<u64>,
    homes: Vec<usize>,
    /// The edges of a state from which a run ends.
    edges: (Vec<u64>, Vec<Link>),
    /// How many more states it may add before it claims more slots.
    allowance: usize,
}

impl<'s> SearchWorker<'s> {
    pub fn new(expander: Expander<'s>) -> SearchWorker<'s> {
        let (next, witnesses, batch, homes) = Default::default();
        SearchWorker {
            expander,
            next,
            transitions: 0,
            witnesses,
            batch,
            homes,
            edges: Default::default(),
            allowance: 0,
        }
    }

    pub fn work<const N: usize>(
        &mut self,
        shared: &LevelContext<'_>,
        words: usize,
    ) -> Result<(), Interruption> {
        self.expander.refresh();
        self.allowance = 0;
        while !shared.halted.load(Relaxed)
            && let Some(chunk) = shared.chunks.get(shared.next_chunk.fetch_add(1, Relaxed))
        {
            let states = &shared.states[chunk.start * words..chunk.end * words];
            match self.expand::<N>(shared, states, width::<N>(words)) {
                Ok(transitions) => self.transitions += transitions,
                Err(halt) => {
                    shared.halted.store(true, Relaxed);
                    shared.unfinished.lock().push(chunk.clone());
                    return Err(halt);
                }
            }
            if shared.deadline.is_some_and(|it| Instant::now() > it) {
                break;
            }
        }
        Ok(())
    }

    fn expand<const N: usize>(
        &mut self,
        shared: &LevelContext<'_>,
        states: &[u64],
        words: usize,
    ) -> Result<u64, Interruption> {
        let (words, mut transitions) = (width::<N>(words), 0);
        shared.space.budget.check()?;
        self.batch.clear();
        self.expander.self_loops = 0;
        for block in states.chunks(BLOCK * words) {
            let special = if shared.wants.step_order {
                self.expander.look_up::<N>(block);
                u64::MAX >> (BLOCK - block.len() / words)
            } else {
                self.expander.plain_successors::<N>(block, &mut self.batch)
            };
            for row in BlockRow::among(special, block, words) {
                let flags = self.expander.successors::<N>(row, &mut self.batch)?;
                if flags.has(Flags::NOTABLE) {
                    self.look_into((shared.depth, row), flags, shared.wants)?;
                }
                if self.batch.len() >= 2 * BATCH {
                    transitions += self.add_batch::<N>(shared, words)?;
                }
            }
            if self.batch.len() >= BATCH {
                transitions += self.add_batch::<N>(shared, words)?;
            }
        }
        Ok(transitions + self.expander.self_loops + self.add_batch::<N>(shared, words)?)
    }

    #[inline(never)]
    fn add_batch<const N: usize>(
        &mut self,
        shared: &LevelContext<'_>,
        words: usize,
    ) -> Result<u64, Interruption> {
        let (words, table) = (width::<N>(words), shared.table);
        self.expander.order_all::<N>(&mut self.batch)?;
        self.homes.clear();
        self.homes.extend(
            self.batch
                .chunks_exact(words)
                .map(|state| table.home(state)),
        );
        self.homes
            .iter()
            .take(LOOKAHEAD)
            .for_each(|&home| table.prefetch::<N>(home));
        for (at, (state, &home)) in self.batch.chunks_exact(words).zip(&self.homes).enumerate() {
            table.prefetch::<N>(self.homes.get(at + LOOKAHEAD).copied().unwrap_or(home));
            if self.allowance == 0 {
                let claimed = shared.claimed.fetch_add(shared.quota, Relaxed);
                if claimed + shared.quota > shared.room {
                    return Err(Interruption::Full);
                }
                shared.space.budget.states.store(claimed as u64, Relaxed);
                self.allowance = shared.quota;
            }
            if table.insert::<N>(state, home) {
                self.next.extend_from_slice(state);
                self.allowance -= 1;
            }
        }
        self.batch.clear();
        Ok(self.homes.len() as u64)
    }

    #[inline(never)]
    pub fn look_into(
        &mut self,
        (depth, row): (usize, BlockRow<'_>),
        flags: Flags,
        wants: Wants,
    ) -> Result<(), Interruption> {
        let state = row.state;
        let (seen, witness) = (&mut self.witnesses, || (depth, state.to_vec()));
        if flags.has(Flags::FAILS) {
            seen.failing.get_or_insert_with(witness);
        }
        if flags.has(Flags::INVALID) {
            seen.invalid.get_or_insert_with(witness);
        }
        if flags.has(Flags::CROWDED) && wants.clash && seen.clash.is_none() {
            seen.clash = self.expander.clash(state).map(|_| witness());
        }
        if flags.has(Flags::INTRUDES) && wants.clash && seen.intrusion.is_none() {
            seen.intrusion = self.expander.intrusion(state)?.map(|_| witness());
        }
        if flags.has(Flags::FINISHES) {
            let (successors, links) = &mut self.edges;
            successors.clear();
            links.clear();
            self.expander.outline::<0>(row, successors, links)?;
            let edges = successors.chunks_exact_mut(state.len()).zip(links);
            for (ending, _) in edges.filter(|(_, link)| link.finishes()) {
                self.expander.order_processes(ending, 0)?;
                seen.ended.extend_from_slice(ending);
                if wants.step_order {
                    seen.endings
                        .entry(ending.to_vec())
                        .or_insert_with(|| Some(witness()));
                }
            }
        }
        Ok(())
    }
}
