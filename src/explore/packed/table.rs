//! The set of visited states: one hash table with linear probing, which all threads share without a
//! lock.
//!
//! The design follows Laarman, van de Pol and Weber, "Boosting multi-core reachability performance
//! with shared hash tables" (FMCAD 2010). A packed state is so short that this table holds the
//! state itself, where theirs holds a hash beside it. No two states are ever confused.
//!
//! Each state is added exactly once, for these reasons:
//! - A slot goes from empty to taken by one compare-and-swap, and never changes after that.
//! - Threads that add the same state probe the same slots in the same order. So they meet at the
//!   first empty one, where one wins and the others read what it wrote.
//! - A state of several words cannot be written in one go. Its first word is claimed, the others
//!   are stored, and `READY` is released. A reader whose first word matches acquires `READY` before
//!   it compares the rest.
//!
//! The table grows only through `&mut self`, when no thread is probing it. The search keeps it from
//! filling up by giving each thread a quota of slots.

use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicU64, AtomicUsize};

use super::{Pages, by_width, prefetch, width};
use crate::explore::Limit;
use crate::explore::threads::on_threads;
use crate::explore::thresholds::{
    FIRST_TABLE_WORDS, SLOTS_A_MOVE, SMALL_TABLE_WORDS, TINY_TABLE_WORDS,
};

/// Set in the first word of every slot in use.
const TAKEN: u64 = 1 << 63;
/// Set once the slot's other words are written.
const READY: u64 = 1 << 62;

/// One-word states are looked for a cache line at a time, which takes no branch that is hard to
/// predict.
const LINE: usize = 8;

pub struct StateTable {
    cells: Pages<AtomicU64>,
    slots: usize,
    words: usize,
    /// Clears the low bits of a slot's number, where searches start at a line.
    home_mask: usize,
}

impl StateTable {
    pub fn new(words: usize) -> Result<StateTable, Limit> {
        StateTable::with_slots((FIRST_TABLE_WORDS / words).max(16), words)
    }

    pub fn with_slots(slots: usize, words: usize) -> Result<StateTable, Limit> {
        let (slots, home_mask) = (
            slots.next_multiple_of(LINE),
            if words == 1 { !(LINE - 1) } else { !0 },
        );
        Ok(StateTable {
            cells: Pages::zeroed(slots * words)?,
            slots,
            words,
            home_mask,
        })
    }

    pub fn slots(&self) -> usize {
        self.slots
    }

    /// How many states it should hold at most. Fuller, probes get long.
    pub fn room(&self) -> usize {
        self.slots / 5 * 4
    }

    pub fn bytes(&self) -> u64 {
        self.cells.len() as u64 * 8
    }

    /// The number of slots to grow to. Growing by half keeps the memory for each state within the
    /// same factor.
    pub fn next_size(&self) -> usize {
        match self.cells.len() {
            ..TINY_TABLE_WORDS => self.slots * 4,
            TINY_TABLE_WORDS..SMALL_TABLE_WORDS => self.slots * 2,
            _ => self.slots + self.slots / 2,
        }
    }

    /// The slot where the search for a state starts. It rises with the hash, so growing moves
    /// states in order.
    #[inline(always)]
    pub fn home(&self, state: &[u64]) -> usize {
        let mix = |hash: u64, &word: &u64| {
            let product = (hash ^ word).wrapping_mul(0x9E37_79B9_7F4A_7C15);
            product ^ product >> 32
        };
        let hash = state
            .iter()
            .fold(0, mix)
            .wrapping_mul(0xD6E8_FEB8_6659_FD93);
        ((u128::from(hash) * self.slots as u128) >> 64) as usize & self.home_mask
    }

    #[inline(always)]
    pub fn prefetch<const N: usize>(&self, home: usize) {
        prefetch(&self.cells, home * width::<N>(self.words));
    }

    #[inline(always)]
    fn slot<const N: usize>(&self, slot: usize) -> &[AtomicU64] {
        let words = width::<N>(self.words);
        &self.cells[slot * words..][..words]
    }

    /// Whether a slot, whose first word was seen to be `first`, holds this state.
    #[inline(always)]
    fn matches<const N: usize>(cells: &[AtomicU64], first: u64, state: &[u64]) -> bool {
        if first | READY != state[0] | TAKEN | READY {
            return false;
        }
        while N != 1 && cells[0].load(Acquire) & READY == 0 {
            std::hint::spin_loop();
        }
        N == 1
            || cells[1..]
                .iter()
                .zip(&state[1..])
                .all(|(cell, &word)| cell.load(Relaxed) == word)
    }

    /// Where in the line at `home` a one-word state is, as a bit, and how many of the line's slots
    /// are taken.
    #[inline(always)]
    fn scan_line(&self, state: u64, home: usize) -> (u32, usize) {
        let (mut matching, mut taken) = (0, 0);
        for (at, cell) in self.cells[home..][..LINE].iter().enumerate() {
            let word = cell.load(Relaxed);
            matching |= u32::from(word == state | TAKEN | READY) << at;
            taken += (word >> 63) as usize;
        }
        (matching, taken)
    }

    /// Adds a state, and says whether it is new. The table must have a free slot.
    #[inline(always)]
    pub fn insert<const N: usize>(&self, state: &[u64], home: usize) -> bool {
        let mut slot = home;
        if N == 1 {
            let (matching, taken) = self.scan_line(state[0], home);
            if matching != 0 {
                return false;
            }
            // A line fills in order. If another thread filled part of it during the scan, this slot
            // is taken too.
            let claim = |cell: &AtomicU64| {
                cell.compare_exchange(0, state[0] | TAKEN | READY, Relaxed, Relaxed)
                    .is_ok()
            };
            if taken < LINE && claim(&self.cells[home + taken]) {
                return true;
            }
        }
        loop {
            let cells = self.slot::<N>(slot);
            let mut first = cells[0].load(Relaxed);
            if first == 0 {
                let claim = state[0] | TAKEN | if N == 1 { READY } else { 0 };
                match cells[0].compare_exchange(0, claim, Relaxed, Relaxed) {
                    Ok(_) if N == 1 => return true,
                    Ok(_) => {
                        cells[1..]
                            .iter()
                            .zip(&state[1..])
                            .for_each(|(cell, &word)| cell.store(word, Relaxed));
                        cells[0].store(claim | READY, Release);
                        return true;
                    }
                    Err(rival) => first = rival,
                }
            }
            if Self::matches::<N>(cells, first, state) {
                return false;
            }
            slot = if slot + 1 == self.slots { 0 } else { slot + 1 };
        }
    }

    /// The slot that holds a state.
    #[inline(always)]
    pub fn find<const N: usize>(&self, state: &[u64], home: usize) -> Option<usize> {
        if N == 1
            && let (matching @ 1.., _) = self.scan_line(state[0], home)
        {
            return Some(home + matching.trailing_zeros() as usize);
        }
        let mut slot = home;
        loop {
            let cells = self.slot::<N>(slot);
            match cells[0].load(Relaxed) {
                0 => return None,
                first if Self::matches::<N>(cells, first, state) => return Some(slot),
                _ => slot = if slot + 1 == self.slots { 0 } else { slot + 1 },
            }
        }
    }

    /// Copies a slot's state to the start of `state`, and says whether there was one.
    #[inline(always)]
    pub fn read<const N: usize>(&self, slot: usize, state: &mut [u64]) -> bool {
        state
            .iter_mut()
            .zip(self.slot::<N>(slot))
            .for_each(|(word, cell)| *word = cell.load(Relaxed));
        let is_taken = state[0] != 0;
        state[0] &= !(TAKEN | READY);
        is_taken
    }

    pub fn clear(&mut self) {
        self.cells.iter_mut().for_each(|cell| *cell.get_mut() = 0);
    }

    /// Adds a list of states, for which it must have room.
    pub fn insert_all(&self, states: &[u64], jobs: usize) {
        let share = (states.len() / self.words).div_ceil(jobs).max(SLOTS_A_MOVE);
        on_threads(states.chunks(share * self.words), |states| {
            by_width!(self.words, self.insert_fetching(states))
        });
    }

    fn insert_fetching<const N: usize>(&self, states: &[u64]) {
        const LOOKAHEAD: usize = 24;
        let states = states.chunks_exact(width::<N>(self.words));
        let mut ahead = states.clone().skip(LOOKAHEAD);
        for state in states {
            if let Some(later) = ahead.next() {
                self.prefetch::<N>(self.home(later));
            }
            self.insert::<N>(state, self.home(state));
        }
    }

    /// Moves the states to a table with more slots or wider ones.
    pub fn rebuild(&mut self, slots: usize, words: usize, jobs: usize) -> Result<(), Limit> {
        let old = std::mem::replace(self, StateTable::with_slots(slots, words)?);
        let (new, next) = (&*self, AtomicUsize::new(0));
        let threads = jobs.min(old.slots.div_ceil(SLOTS_A_MOVE));
        on_threads(0..threads, |_| {
            while let start = next.fetch_add(SLOTS_A_MOVE, Relaxed)
                && start < old.slots
            {
                let range = start..old.slots.min(start + SLOTS_A_MOVE);
                by_width!(
                    if words == old.words { words } else { 0 },
                    new.take_from(&old, range.clone())
                );
                old.cells
                    .discard(range.start * old.words..range.end * old.words);
            }
        });
        Ok(())
    }

    fn take_from<const N: usize>(&self, old: &StateTable, slots: std::ops::Range<usize>) {
        let mut buffer = vec![0; self.words];
        let state = &mut buffer[..width::<N>(self.words)];
        for slot in slots {
            if old.read::<N>(slot, state) {
                self.insert::<N>(state, self.home(state));
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn racing_threads_add_each_state_once_and_growing_keeps_them() {
        let mut table = StateTable::with_slots(4096, 2).unwrap();
        let state = |number: u64| [number % 7, number];
        let added = on_threads(0..4, |_| {
            (0..3000)
                .filter(|&n| table.insert::<2>(&state(n), table.home(&state(n))))
                .count()
        });
        assert_eq!(added.iter().sum::<usize>(), 3000);
        table.rebuild(table.next_size(), 3, 2).unwrap();
        let holds = |number: u64| {
            let wider = [number % 7, number, 0];
            table.find::<0>(&wider, table.home(&wider)).is_some()
        };
        assert!((0..3000).all(holds));
        assert!(!holds(3000));
    }
}
