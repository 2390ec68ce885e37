//! Takes a process's successive accesses to data that nobody races for as one edge. A lock that is
//! built from plain variables protects data as well as a semaphore does, so this asks nothing about
//! locks. It is the optimistic reduction of Stoller and Cohen, "Optimistic synchronization-based
//! state-space reduction" (TACAS 2003), with a plain test for races.
//!
//! Some globals are assumed to be *protected*. A *transaction* is an edge whose steps, but for the
//! last, do nothing except read and write those. Two edges *race* if they are of different actors,
//! leave the same state, and touch the same protected cell, which one of them writes. The search
//! tests every state for that, and starts again without the cells of any race.
//!
//! Suppose that no state has a race. Take a run in which another process moves in the middle of a
//! transaction. If its step touches nothing that the transaction has touched so far, the two
//! commute, and the transaction's steps can be put off until after it. Otherwise take the first
//! step that does conflict. Putting off as before gives a state of the search in which the
//! transaction is yet to begin and the other process is about to take that step, which is a race.
//! So every run has the same steps and results as one whose transactions are whole.
//!
//! The steps that are put off change nothing that a claim reads, enter no section and end no run.
//! So failures, clashes, final values and deadlocks are kept. Fairness is not, and the plan leaves
//! this out where the graph is built.

use super::reference_in;
use crate::bytecode::{Code, Home, Instruction, Reference};
use crate::explore::packed::{Codec, PartKey};
use crate::explore::steps::touched::Entry;
use crate::vm::{Effects, Event, Process};

/// A bit for each protected cell. Where there are more cells than bits, some share one, which can
/// only make a race seem to be where there is none.
pub type CellSet = u16;

/// The protected cells that one way touches.
#[derive(Clone, Copy, Debug, Default)]
pub struct Footprint {
    pub reads: CellSet,
    pub writes: CellSet,
}

impl Footprint {
    pub fn is_empty(self) -> bool {
        self.reads | self.writes == 0
    }

    #[inline(always)]
    pub fn add(&mut self, other: Footprint) {
        (self.reads, self.writes) = (self.reads | other.reads, self.writes | other.writes);
    }

    #[inline(always)]
    pub fn races_with(self, other: Footprint) -> CellSet {
        self.writes & (other.reads | other.writes) | self.reads & other.writes
    }
}

/// For each cell of the globals, its bit if it is protected.
#[derive(Clone, Debug, Default)]
pub struct Protected(Vec<CellSet>);

impl Protected {
    /// Every global that a search has seen to change.
    pub fn all_that_vary(codec: &Codec) -> Protected {
        let mut bits = vec![0; codec.blank().globals.len()];
        for key in codec.keys() {
            if let PartKey::Cell(Home::GLOBALS, offset) = key {
                bits[offset as usize] = 1;
            }
        }
        // In the order of the cells, since that of the slots depends on timing.
        for (bit, count) in bits.iter_mut().filter(|it| **it != 0).zip(0..) {
            *bit <<= count % CellSet::BITS;
        }
        Protected(bits).without(0)
    }

    pub fn without(&self, raced: CellSet) -> Protected {
        let mut bits = Vec::from_iter(self.0.iter().map(|bit| bit & !raced));
        while bits.pop_if(|bit| *bit == 0).is_some() {}
        Protected(bits)
    }

    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    #[inline]
    fn bit(&self, home: Home, offset: u32) -> CellSet {
        let bit = self
            .0
            .get(offset as usize)
            .filter(|_| home == Home::GLOBALS);
        bit.copied().unwrap_or(0)
    }

    fn has(&self, at: Reference) -> bool {
        self.bit(at.home, at.offset) != 0
    }

    pub fn footprint(&self, touched: &[Entry]) -> Footprint {
        let mut footprint = Footprint::default();
        for entry in touched {
            if let PartKey::Cell(home, offset) = entry.key {
                let set = if entry.may_differ {
                    &mut footprint.writes
                } else {
                    &mut footprint.reads
                };
                *set |= self.bit(home, offset);
            }
        }
        footprint
    }

    /// Whether an event is an access to a protected cell.
    #[inline]
    pub(super) fn allows(&self, event: &Event) -> bool {
        matches!(*event, Event::Read(at, _) | Event::Wrote(at, _) if self.has(at))
    }

    /// Whether a transaction may go on after a step with these effects.
    pub(super) fn can_put_off(&self, effects: &Effects) -> bool {
        let is_turn = |it: &Event| {
            matches!(
                it,
                Event::EndlessTurn | Event::LoopStarted(_) | Event::LoopTurned(_)
            )
        };
        !effects.may_lack_accesses()
            && (effects.events.iter()).all(|(_, it)| self.allows(it) || is_turn(it))
    }

    /// Whether a process stands at an access to a protected cell.
    pub(super) fn is_next(&self, code: &Code, process: &Process) -> bool {
        matches!(code.instructions[process.pc as usize],
            Instruction::Load { from: at, .. } | Instruction::Store { at, .. }
                if reference_in(code, process, at).is_some_and(|it| self.has(it)))
    }
}
