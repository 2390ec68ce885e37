//! The deadlock walk: proves deadlock freedom without storing a graph, by finding a way out of
//! every state.
//!
//! A state is *free* when each process that must progress there can still advance, rest or end. A
//! state with a step to a free one is free. So from each state not yet known to be free, a random
//! walk looks for one that is, or for all those advances.
//!
//! A state is marked only when such a way has really been walked, and marks are never taken back.
//! So neither the random numbers nor the timing of threads can make the proof wrong. A walk that
//! gives up proves nothing, and the graph then decides.

use std::ops::Range;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize};

use super::budget::Budget;
use super::packed::{Pages, StateTable, by_width, width};
use super::search::Search;
use super::steps::{BLOCK, BlockRow, Expander, Interruption, Link, Mask, bit};
use super::threads::on_threads;
use super::thresholds::{SPARE_WALK_STEPS, WALK_CHUNK};
use crate::verdict::deadlock;

/// A thread gives up once its walks have taken this many steps for each state, and
/// [`SPARE_WALK_STEPS`] for each process that symmetry hides: few states then stand for long ways.
const STEPS_A_STATE: u64 = 4;

/// Whether every state of a complete search was shown to be free.
pub fn all_states_are_free(search: &mut Search<'_>) -> Result<bool, Interruption> {
    let expanders = search.take_expanders()?;
    let shared = WalkContext {
        table: &search.table,
        budget: search.space.budget,
        free: Pages::zeroed(search.table.slots().div_ceil(64))?,
        next_slot: AtomicUsize::new(0),
        given_up: AtomicBool::new(false),
        max_steps: STEPS_A_STATE * search.found
            + SPARE_WALK_STEPS * (1 + search.space.plan.symmetry.concat().len() as u64),
    };
    let words = search.words;
    let results = on_threads(expanders.into_iter().zip(1..), |(expander, random)| {
        let (slots, walks, states, successors, ordered, homes, links) = Default::default();
        let mut walker = Walker {
            shared: &shared,
            expander,
            random,
            slots,
            walks,
            states,
            successors,
            ordered,
            homes,
            links,
        };
        by_width!(words, walker.work(words))
    });
    results.into_iter().collect::<Result<(), Interruption>>()?;
    Ok(!shared.given_up.into_inner())
}

struct WalkContext<'a> {
    table: &'a StateTable,
    budget: &'a Budget<'a>,
    /// A bit for each slot of the table.
    free: Pages<AtomicU64>,
    next_slot: AtomicUsize,
    given_up: AtomicBool,
    max_steps: u64,
}

impl WalkContext<'_> {
    #[inline(always)]
    fn is_free(&self, slot: usize) -> bool {
        self.free[slot / 64].load(Relaxed) >> (slot % 64) & 1 == 1
    }

    fn set_free(&self, slot: usize) {
        self.free[slot / 64].fetch_or(1 << (slot % 64), Relaxed);
    }
}

#[derive(Default)]
struct RandomWalk {
    /// The slots of its states so far. With none, it is over.
    path: Vec<usize>,
    /// The processes that it has not yet seen advance, rest or end.
    awaited: Mask,
    /// Those that its present state spares, and the edges in [`Walker::links`] that it may take.
    spared: Mask,
    edges: Range<usize>,
}

/// Takes a block of walks in step, so that the slots of all their successors are fetched together.
struct Walker<'a, 's> {
    shared: &'a WalkContext<'a>,
    expander: Expander<'s>,
    random: u64,
    /// The slots that it has claimed and not yet looked at.
    slots: Range<usize>,
    walks: Vec<RandomWalk>,
    /// The present state of each walk that is under way. Those are the first.
    states: Vec<u64>,
    successors: Vec<u64>,
    /// The successors in canonical form.
    ordered: Vec<u64>,
    homes: Vec<usize>,
    links: Vec<Link>,
}

impl Walker<'_, '_> {
    fn work<const N: usize>(&mut self, words: usize) -> Result<(), Interruption> {
        let (shared, words) = (self.shared, width::<N>(words));
        self.walks.resize_with(BLOCK, RandomWalk::default);
        let mut steps = 0;
        while !shared.given_up.load(Relaxed) && self.start_walks::<N>(words)? {
            self.expand::<N>(words)?;
            let count = self.states.len() / words;
            steps += count as u64;
            // From the last, so that one that is over can change places with one that has had its
            // step.
            for at in (0..count).rev() {
                if !self.step::<N>(at, words)? || steps > shared.max_steps {
                    shared.given_up.store(true, Relaxed);
                } else if self.walks[at].path.is_empty() {
                    let last = self.states.len() / words - 1;
                    self.walks.swap(at, last);
                    self.states.copy_within(last * words.., at * words);
                    self.states.truncate(last * words);
                }
            }
        }
        Ok(())
    }

    /// Fills the block with walks from states not known to be free, and says whether any is under
    /// way.
    fn start_walks<const N: usize>(&mut self, words: usize) -> Result<bool, Interruption> {
        let (shared, table) = (self.shared, self.shared.table);
        shared.budget.check()?;
        while self.states.len() < BLOCK * words {
            let Some(slot) = self.slots.next() else {
                let start = shared.next_slot.fetch_add(WALK_CHUNK, Relaxed);
                self.slots = start..table.slots().min(start + WALK_CHUNK);
                if self.slots.is_empty() {
                    break;
                }
                continue;
            };
            let at = self.states.len() / words;
            self.states.resize((at + 1) * words, 0);
            if !shared.is_free(slot) && table.read::<N>(slot, &mut self.states[at * words..]) {
                self.walks[at].path.push(slot);
                self.walks[at].awaited = Mask::MAX;
            } else {
                self.states.truncate(at * words);
            }
        }
        Ok(!self.states.is_empty())
    }

    fn expand<const N: usize>(&mut self, words: usize) -> Result<(), Interruption> {
        let table = self.shared.table;
        self.successors.clear();
        self.links.clear();
        self.expander.look_up::<N>(&self.states);
        for (row, walk) in BlockRow::all(&self.states, words).zip(&mut self.walks) {
            let first = self.links.len();
            let flags = (self.expander).outline::<N>(row, &mut self.successors, &mut self.links)?;
            walk.spared = self.expander.spared_in_outlined(flags);
            let mut kept = first;
            for edge in first..self.links.len() {
                let link = self.links[edge];
                if !deadlock::follows(link.actor) {
                    continue;
                }
                if link.stays() {
                    walk.spared |= self.expander.advanced_by(&link);
                    continue;
                }
                self.links[kept] = link;
                for word in 0..words {
                    self.successors[kept * words + word] = self.successors[edge * words + word];
                }
                kept += 1;
            }
            self.links.truncate(kept);
            self.successors.truncate(kept * words);
            walk.edges = first..self.links.len();
        }
        self.ordered.clone_from(&self.successors);
        self.expander.order_all::<N>(&mut self.ordered)?;
        self.homes.clear();
        self.homes.extend(
            self.ordered
                .chunks_exact(words)
                .map(|state| table.home(state)),
        );
        self.homes
            .iter()
            .rev()
            .for_each(|&home| table.prefetch::<N>(home));
        Ok(())
    }

    #[inline(always)]
    fn slot_after<const N: usize>(&self, edge: usize, words: usize) -> usize {
        let slot = self
            .shared
            .table
            .find::<N>(&self.ordered[edge * words..][..words], self.homes[edge]);
        slot.expect("a complete search has every successor")
    }

    /// Ends a walk that has found what it looked for, or moves it on. False if it can do neither.
    #[inline(always)]
    fn step<const N: usize>(&mut self, at: usize, words: usize) -> Result<bool, Interruption> {
        let (shared, walk) = (self.shared, &self.walks[at]);
        let (edges, awaited) = (walk.edges.clone(), walk.awaited & !walk.spared);
        let leads_to_free = |edge: usize| shared.is_free(self.slot_after::<N>(edge, words));
        let is_free = walk.spared == Mask::MAX || edges.clone().any(leads_to_free);
        if is_free || awaited == 0 {
            // The advances seen on the way count for the first state alone.
            let shown = if is_free { usize::MAX } else { 1 };
            self.walks[at]
                .path
                .drain(..)
                .take(shown)
                .for_each(|slot| shared.set_free(slot));
            return Ok(true);
        }
        let Some(edge) = self.choose(edges, awaited) else {
            return Ok(false);
        };
        let (slot, state) = (
            self.slot_after::<N>(edge, words),
            &mut self.states[at * words..][..words],
        );
        state.copy_from_slice(&self.successors[edge * words..][..words]);
        let awaited = awaited & !self.expander.advanced_by(&self.links[edge]);
        self.walks[at].awaited = self.expander.order_processes(state, awaited)?;
        self.walks[at].path.push(slot);
        Ok(true)
    }

    /// A random edge; of two tries, one by a process whose advance is awaited is preferred.
    fn choose(&mut self, edges: Range<usize>, awaited: Mask) -> Option<usize> {
        let count = edges.len() as u64;
        let mut draw = || {
            self.random = self
                .random
                .wrapping_mul(6_364_136_223_846_793_005)
                .wrapping_add(1_442_695_040_888_963_407);
            edges
                .clone()
                .nth((((self.random >> 32) * count) >> 32) as usize)
        };
        let (first, second) = (draw()?, draw()?);
        Some(if bit(self.links[first].actor.pid()) & awaited != 0 {
            first
        } else {
            second
        })
    }
}
