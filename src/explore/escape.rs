//! Proves deadlock freedom without a graph, by finding a way out of every state.
//!
//! A state is *free* when each process that is owed a step there can still advance, rest or end. A state with a step to
//! a free one is free. So from each state not yet known to be free, a random walk looks for one that is, or for all
//! those advances. It proves nothing by giving up; the graph then decides.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize};

use super::packed::{Pages, Table, by_width, width};
use super::search::Search;
use super::steps::{Expander, Flags, Halt, Link, Mask, Row, bit};
use super::threads::on_threads;
use super::watch::Watch;
use crate::vm::Actor;

const SLOTS_A_CHUNK: usize = 1 << 12;
/// A walk may be this much longer than there are states.
const SPARE_STEPS: u64 = 2_000;

/// Whether every state of a complete search was shown to be free.
pub fn all_states_are_free(search: &mut Search<'_>) -> Result<bool, Halt> {
    let expanders = search.take_expanders();
    let shared = Shared {
        table: &search.table,
        watch: search.space.watch,
        free: Pages::zeroed(search.table.slots().div_ceil(64))?,
        next_slot: AtomicUsize::new(0),
        given_up: AtomicBool::new(false),
        max_steps: search.found + SPARE_STEPS,
    };
    let words = search.words;
    let results = on_threads(expanders.into_iter().zip(1..), |(expander, random)| {
        let (successors, links, path) = Default::default();
        let mut walker = Walker { shared: &shared, expander, random, successors, links, path };
        by_width!(words, walker.work(words))
    });
    results.into_iter().collect::<Result<(), Halt>>()?;
    Ok(!shared.given_up.into_inner())
}

struct Shared<'a> {
    table: &'a Table,
    watch: &'a Watch<'a>,
    /// A bit for each slot of the table.
    free: Pages<AtomicU64>,
    next_slot: AtomicUsize,
    given_up: AtomicBool,
    max_steps: u64,
}

impl Shared<'_> {
    #[inline(always)]
    fn is_free(&self, slot: usize) -> bool {
        self.free[slot / 64].load(Relaxed) >> (slot % 64) & 1 == 1
    }

    fn set_free(&self, slot: usize) {
        self.free[slot / 64].fetch_or(1 << (slot % 64), Relaxed);
    }

    #[inline(always)]
    fn slot_of<const N: usize>(&self, state: &[u64]) -> usize {
        self.table.find::<N>(state, self.table.home(state)).expect("a complete search has every successor")
    }
}

struct Walker<'a, 's> {
    shared: &'a Shared<'a>,
    expander: Expander<'s>,
    random: u64,
    successors: Vec<u64>,
    links: Vec<Link>,
    path: Vec<usize>,
}

impl Walker<'_, '_> {
    fn work<const N: usize>(&mut self, words: usize) -> Result<(), Halt> {
        let (shared, mut buffer) = (self.shared, vec![0; words]);
        let state = &mut buffer[..width::<N>(words)];
        while let start = shared.next_slot.fetch_add(SLOTS_A_CHUNK, Relaxed)
            && start < shared.table.slots()
            && !shared.given_up.load(Relaxed)
        {
            shared.watch.check()?;
            for slot in start..shared.table.slots().min(start + SLOTS_A_CHUNK) {
                if !shared.is_free(slot) && shared.table.read::<N>(slot, state) && !self.walk::<N>(slot, state)? {
                    shared.given_up.store(true, Relaxed);
                    break;
                }
            }
        }
        Ok(())
    }

    /// Whether it showed the state in this slot to be free.
    fn walk<const N: usize>(&mut self, first: usize, state: &mut [u64]) -> Result<bool, Halt> {
        let (shared, words) = (self.shared, state.len());
        let mut awaited = Mask::MAX;
        self.path.clear();
        self.path.push(first);
        for steps in 0..shared.max_steps {
            self.successors.clear();
            self.links.clear();
            let facts = self.expander.inspect::<N>(Row::alone(state), &mut self.successors, &mut self.links)?;
            if facts.flags.has(Flags::STOPS) || facts.owed == 0 || self.has_free_successor::<N>(words)? {
                self.path.iter().for_each(|&slot| shared.set_free(slot));
                return Ok(true);
            }
            awaited &= facts.owed;
            if awaited == 0 {
                shared.set_free(first);
                return Ok(true);
            }
            let Some(choice) = self.choose(awaited) else { break };
            state.copy_from_slice(&self.successors[choice * words..][..words]);
            awaited = self.expander.order_processes(state, awaited & !self.links[choice].advanced)?;
            self.path.push(shared.slot_of::<N>(state));
            if steps % 4096 == 4095 {
                shared.watch.check()?;
            }
        }
        Ok(false)
    }

    #[inline(always)]
    fn has_free_successor<const N: usize>(&mut self, words: usize) -> Result<bool, Halt> {
        let (shared, length) = (self.shared, self.successors.len());
        self.successors.extend_from_within(..);
        let ordered = &mut self.successors[length..];
        self.expander.order_all::<N>(ordered)?;
        for successor in ordered.chunks_exact(width::<N>(words)) {
            shared.table.prefetch::<N>(shared.table.home(successor));
        }
        let mut edges = ordered.chunks_exact(width::<N>(words)).zip(&self.links);
        Ok(edges.any(|(successor, link)| is_no_crash(link) && shared.is_free(shared.slot_of::<N>(successor))))
    }

    /// A random edge; of two tries, one by a process whose advance is awaited is preferred.
    fn choose(&mut self, awaited: Mask) -> Option<usize> {
        let count = self.links.iter().filter(|link| is_no_crash(link)).count();
        let mut draw = || {
            self.random = self.random.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
            let position = ((self.random >> 32) as usize).checked_rem(count)?;
            self.links.iter().enumerate().filter(|(_, link)| is_no_crash(link)).nth(position)
        };
        let (first, second) = (draw()?, draw()?);
        Some(if bit(first.1.actor.pid()) & awaited != 0 { first.0 } else { second.0 })
    }
}

/// Deadlock is judged over runs with no further crash.
fn is_no_crash(link: &Link) -> bool {
    !matches!(link.actor, Actor::Crash(_))
}
