//! Symmetry reduction: one representative for states that differ only in how their objects, or
//! their interchangeable processes, are numbered. The method is that of Ip and Dill, "Better
//! verification through symmetry" (FMSD 1996).
//!
//! A program cannot see an object's number, and the search plan forms symmetry groups only where it
//! cannot see a process's. So renumbering them throughout a state, in queues and references too,
//! gives a state with the same future. Any such renumbering is therefore sound. A poor choice of
//! representative only leaves two states where one would do.
//!
//! Objects are numbered in the order of a breadth-first walk from the variables, which also drops
//! the garbage. The processes of a group are sorted by their own states, and then by their places
//! in queues. Both work on the parts' numbers, and never unpack a part.

use std::sync::Arc;

use super::renaming::Renamer;
use super::{Interruption, StateSpace};
use crate::explore::packed::{BitField, Bits, FieldLayout, width};
use crate::vm::Pid;

const UNNAMED: u32 = u32::MAX;

pub struct Canonical<'s> {
    space: &'s StateSpace<'s>,
    bits: Bits,
    layout: Arc<FieldLayout>,
    pinned: u32,
    renamer: Renamer<'s>,
    /// The new number of each process, or loose object, in the last state brought to its form.
    pub numbers: Vec<u32>,
    /// The numbers of the parts that may name something, and then of the loose objects in their
    /// new order.
    codes: Vec<u32>,
    order: Vec<u64>,
}

impl<'s> Canonical<'s> {
    pub fn new(space: &'s StateSpace<'s>) -> Canonical<'s> {
        Canonical {
            space,
            bits: Bits::detect(),
            layout: Arc::default(),
            pinned: space.codec.read().blank().pinned,
            renamer: Renamer::new(space),
            numbers: Vec::new(),
            codes: Vec::new(),
            order: Vec::new(),
        }
    }

    /// Whether the layout has changed.
    #[inline(always)]
    fn refresh(&mut self) -> Result<bool, Interruption> {
        let is_stale = self.layout.epoch != self.space.epoch();
        if is_stale {
            self.layout = self.space.with_codec(|codec| codec.layout())?;
        }
        Ok(is_stale)
    }

    /// Drops the garbage, and numbers the loose objects in the order in which they are first met.
    pub fn order_heap(&mut self, state: &mut [u64]) -> Result<(), Interruption> {
        self.refresh()?;
        if self.layout.loose.is_empty() {
            return Ok(());
        }
        let is_in_order = self.walk_heap(state);
        let (holders, first) = (self.layout.naming.len(), self.pinned);
        let length = (self.renamer).heap_length(first + (self.codes.len() - holders) as u32)?;
        if is_in_order && length == self.layout.heap_length.get(self.bits, state) {
            return Ok(());
        }
        if !is_in_order {
            self.rename_codes(first)?;
        }
        // A renamed part may be new, and its field may have grown.
        if self.refresh()? {
            return self.order_heap(state);
        }
        let (layout, mut codes) = (&*self.layout, self.codes.iter().copied());
        let holders = layout.naming.iter().map(|(_, field)| field);
        for field in holders.chain(&layout.loose) {
            field.put(self.bits, state, codes.next().unwrap_or(0));
        }
        layout.heap_length.put(self.bits, state, length);
        Ok(())
    }

    /// Fills `codes` and `numbers`, and says whether every object that is left keeps its number.
    #[inline(always)]
    fn walk_heap(&mut self, state: &[u64]) -> bool {
        self.read_holders(state);
        let (layout, first) = (&*self.layout, self.pinned);
        self.numbers.clear();
        self.numbers.resize(layout.loose.len(), UNNAMED);
        let (mut visited, mut next, mut is_in_order) = (0, first, true);
        while let Some(&code) = self.codes.get(visited) {
            let slot = layout
                .naming
                .get(visited)
                .map_or(layout.loose_slot, |it| it.0);
            for &object in self.renamer.names(slot, code).all {
                let at = (object - first) as usize;
                if self.numbers[at] == UNNAMED {
                    is_in_order &= object == next;
                    self.numbers[at] = next;
                    next += 1;
                    self.codes.push(layout.loose[at].get(self.bits, state));
                }
            }
            visited += 1;
        }
        is_in_order
    }

    #[inline(always)]
    fn read_holders(&mut self, state: &[u64]) {
        let fields = self.layout.naming.iter().map(|(_, field)| field);
        self.codes.clear();
        self.codes.extend(fields.map(|it| it.get(self.bits, state)));
    }

    /// Gives all that `codes` name their entries of `numbers`, counted from `first`.
    #[inline(always)]
    fn rename_codes(&mut self, first: u32) -> Result<(), Interruption> {
        let layout = &*self.layout;
        for (at, code) in self.codes.iter_mut().enumerate() {
            let slot = layout.naming.get(at).map_or(layout.loose_slot, |it| it.0);
            *code = self.renamer.rename(slot, *code, &self.numbers, first)?;
        }
        Ok(())
    }

    /// Sorts each group of interchangeable processes, in each of these states.
    pub fn order_processes<const N: usize>(
        &mut self,
        states: &mut [u64],
        words: usize,
    ) -> Result<(), Interruption> {
        self.refresh()?;
        let (bits, words) = (self.bits, width::<N>(words));
        if !self.layout.naming.is_empty() {
            return states
                .chunks_exact_mut(words)
                .try_for_each(|state| self.permute_processes(state));
        }
        for group in &self.layout.groups {
            if let (1, [(_, one), (_, other)]) = (N, &group[..]) {
                let (one, other) = (one.first_mask(), other.first_mask());
                for state in &mut *states {
                    let (a, b) = (bits.gather(*state, one), bits.gather(*state, other));
                    *state = *state & !(one | other)
                        | bits.scatter(a.min(b), one)
                        | bits.scatter(a.max(b), other);
                }
                continue;
            }
            for state in states.chunks_exact_mut(words) {
                self.codes.clear();
                self.codes
                    .extend(group.iter().map(|(_, field)| field.get(bits, state)));
                self.codes.sort_unstable();
                group
                    .iter()
                    .zip(&self.codes)
                    .for_each(|((_, field), &code)| field.put(bits, state, code));
            }
        }
        Ok(())
    }

    /// Sorts each group by local state and then by place in the queues, and leaves the permutation
    /// in `numbers`.
    pub fn permute_processes(&mut self, state: &mut [u64]) -> Result<(), Interruption> {
        self.refresh()?;
        self.read_holders(state);
        let (layout, bits) = (&*self.layout, self.bits);
        let (mut ranks, mut next_rank) = ([u16::MAX; 64], 0);
        for ((slot, _), &code) in layout.naming.iter().zip(&self.codes) {
            for &pid in self.renamer.names(*slot, code).ranked {
                ranks[pid as usize] = ranks[pid as usize].min(next_rank);
                next_rank = next_rank.saturating_add(1);
            }
        }
        self.numbers.clear();
        self.numbers.extend(0..64);
        self.order.clear();
        for group in &layout.groups {
            let key = |(pid, field): &(Pid, BitField)| {
                u64::from(field.get(bits, state)) << 32
                    | u64::from(ranks[pid.index()]) << 8
                    | u64::from(pid.0)
            };
            let first = self.order.len();
            self.order.extend(group.iter().map(key));
            self.order[first..].sort_unstable();
            for ((pid, _), key) in group.iter().zip(&self.order[first..]) {
                self.numbers[(key & 0xFF) as usize] = pid.0;
            }
        }
        self.rename_codes(0)?;
        if self.refresh()? {
            return self.permute_processes(state);
        }
        for ((_, field), key) in self.layout.groups.iter().flatten().zip(&self.order) {
            field.put(bits, state, (key >> 32) as u32);
        }
        for ((_, field), &code) in self.layout.naming.iter().zip(&self.codes) {
            field.put(bits, state, code);
        }
        Ok(())
    }
}
