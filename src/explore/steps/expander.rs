//! One thread's way from a state to its successors.

use super::canonical::Canonical;
use super::memo::{Leaf, Memo};
use super::stepper::Question;
use super::{Halt, Mask, Space, bit, members};
use crate::explore::packed::{Key, width};
use crate::verdict::clash;
use crate::vm::{Actor, Pid};

/// What is notable about a way, a step or a state.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Flags(u16);

impl Flags {
    /// The actor is able to move, interrupts aside; or the condition is true.
    pub const YES: Flags = Flags(1);
    pub const HELD_OFF: Flags = Flags(2);
    /// A step from here fails.
    pub const FAILS: Flags = Flags(4);
    /// With a step from here, every process but daemons has ended.
    pub const FINISHES: Flags = Flags(8);
    pub const SEVERAL: Flags = Flags(16);
    pub const RELINKS: Flags = Flags(32);
    /// An invariant is false here, so the run has stopped.
    pub const INVALID: Flags = Flags(64);
    /// Two processes here may be inside sections that exclude each other.
    pub const CROWDED: Flags = Flags(128);
    /// The search was cut short before this state's steps were taken.
    pub const OPEN: Flags = Flags(256);
    /// What a search must look into.
    pub const NOTABLE: Flags = Flags(Flags::FAILS.0 | Flags::FINISHES.0 | Flags::INVALID.0 | Flags::CROWDED.0);
    /// A run can stop here by failing.
    pub const STOPS: Flags = Flags(Flags::FAILS.0 | Flags::INVALID.0);

    /// Whether any of these is set.
    #[inline(always)]
    pub fn has(self, flags: Flags) -> bool {
        self.0 & flags.0 != 0
    }

    #[inline(always)]
    pub fn set(&mut self, flags: Flags, wanted: bool) {
        self.0 |= if wanted { flags.0 } else { 0 };
    }
}

impl std::ops::BitOrAssign for Flags {
    #[inline(always)]
    fn bitor_assign(&mut self, other: Flags) {
        self.0 |= other.0;
    }
}

/// What the properties need to know of a state. The sets are those of [`Standing`](crate::verdict::Standing).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Facts {
    pub owed: Mask,
    pub competes: Mask,
    pub rests: Mask,
    pub waits: Mask,
    pub buffers: Mask,
    /// Able to move, interrupts aside.
    pub able: Mask,
    /// Kept from moving by disabled interrupts.
    pub held_off: Mask,
    pub unfinished: bool,
    pub flags: Flags,
}

/// An edge, beside the state that it leads to.
#[derive(Clone, Copy, Debug)]
pub struct Link {
    pub actor: Actor,
    pub advanced: Mask,
    pub label: u32,
    pub finishes: bool,
}

pub struct Expander<'s> {
    space: &'s Space<'s>,
    memo: Memo,
    /// The first questions are these actors' steps.
    actors: Vec<Actor>,
    /// The index of [`Question::Validity`], if the program has claims.
    validity: Option<usize>,
    canonical: Canonical<'s>,
    symmetric: bool,
    epoch: u32,
}

impl<'s> Expander<'s> {
    pub fn new(space: &'s Space<'s>) -> Expander<'s> {
        let (memo, canonical) = (Memo::new(Vec::new(), 0), Canonical::new(space));
        let symmetric = !space.plan.symmetry.is_empty();
        let mut expander = Expander { space, memo, actors: Vec::new(), validity: None, canonical, symmetric, epoch: 0 };
        expander.refresh();
        expander
    }

    /// Gets ready for every state packed so far. What is remembered stays right for older states without this.
    #[inline]
    pub fn refresh(&mut self) {
        let (epoch, words) = (self.space.epoch(), self.space.words());
        if self.epoch == epoch && self.memo.words == words {
            return;
        }
        let actors = self.space.actors();
        self.epoch = epoch;
        if actors == self.actors && self.memo.words == words && self.memo.is_current(epoch) {
            return;
        }
        let claims = &self.space.runtime.code.claims;
        let truths = claims.iter().flat_map(|claim| claim.kind.conditions()).map(Question::Truth);
        let questions = actors.iter().copied().map(Question::Step).chain([Question::Validity]).chain(truths);
        self.memo = Memo::new(questions.collect(), words);
        self.validity = (!claims.is_empty()).then_some(actors.len());
        self.actors = actors;
    }

    #[inline(always)]
    pub fn is_invalid<const N: usize>(&mut self, state: &[u64]) -> Result<bool, Halt> {
        let Some(question) = self.validity else { return Ok(false) };
        Ok(self.memo.leaf::<N>(self.space, question, state)?.flags.has(Flags::FAILS))
    }

    /// The number under which [`Self::is_true`] knows a claim's condition.
    pub fn condition(&self, function: u32) -> usize {
        self.memo.questions.iter().position(|&it| it == Question::Truth(function)).expect("every condition is asked")
    }

    pub fn is_true(&mut self, condition: usize, state: &[u64]) -> Result<bool, Halt> {
        Ok(self.memo.leaf::<0>(self.space, condition, state)?.flags.has(Flags::YES))
    }

    /// Appends a state's successors, in canonical form.
    #[inline(always)]
    pub fn successors<const N: usize>(&mut self, state: &[u64], out: &mut Vec<u64>) -> Result<Flags, Halt> {
        let (words, start) = (width::<N>(self.memo.words), out.len());
        if self.is_invalid::<N>(state)? {
            return Ok(Flags(Flags::INVALID.0 | Flags::CROWDED.0));
        }
        let (mut flags, mut inside, mut exclusive, mut crowded) = (Flags::default(), 0, 0, 0);
        for question in 0..self.actors.len() {
            let leaf = *self.memo.leaf::<N>(self.space, question, state)?;
            crowded |= leaf.exclusive & inside | leaf.inside & exclusive;
            (inside, exclusive) = (inside | leaf.inside, exclusive | leaf.exclusive);
            flags |= leaf.flags;
            if N == 0 || leaf.flags.has(Flags(Flags::SEVERAL.0 | Flags::RELINKS.0)) {
                self.apply_all::<N>(&leaf, state, out)?;
            } else {
                // Whether a process can move is hard to predict, so a successor is made either way.
                let length = out.len() + words * leaf.ways as usize;
                self.memo.apply::<N>(leaf.first, state, out);
                out.truncate(length);
            }
        }
        flags.set(Flags::CROWDED, crowded != 0);
        if self.symmetric {
            out[start..].chunks_exact_mut(words).try_for_each(|next| self.canonical.order_processes(next))?;
        }
        Ok(flags)
    }

    #[inline]
    fn apply_all<const N: usize>(&mut self, leaf: &Leaf, state: &[u64], out: &mut Vec<u64>) -> Result<(), Halt> {
        for way in leaf.first..leaf.first + leaf.ways {
            let start = out.len();
            self.memo.apply::<N>(way, state, out);
            if self.memo.ways[way as usize].flags.has(Flags::RELINKS) {
                self.canonical.order_heap(&mut out[start..])?;
            }
        }
        Ok(())
    }

    /// Appends a state's successors with their edges, and gives its facts. Symmetry is not applied.
    #[inline(always)]
    pub fn inspect<const N: usize>(
        &mut self,
        state: &[u64],
        out: &mut Vec<u64>,
        links: &mut Vec<Link>,
    ) -> Result<Facts, Halt> {
        let mut facts = Facts::default();
        let invalid = self.is_invalid::<N>(state)?;
        facts.flags.set(Flags::INVALID, invalid);
        for question in 0..self.actors.len() {
            let (actor, leaf) = (self.actors[question], *self.memo.leaf::<N>(self.space, question, state)?);
            if let Actor::Process(pid) = actor {
                let (standing, when) = (leaf.standing, |wanted: bool| Mask::from(wanted) << pid.0);
                facts.owed |= when(standing.owed);
                facts.competes |= when(standing.competes);
                facts.rests |= when(standing.rests);
                facts.waits |= when(standing.waits);
                facts.buffers |= when(standing.buffers);
                facts.able |= when(leaf.flags.has(Flags::YES));
                facts.held_off |= when(leaf.flags.has(Flags::HELD_OFF));
                facts.unfinished |= standing.unfinished;
            }
            if !invalid {
                facts.flags.set(Flags::FAILS, leaf.flags.has(Flags::FAILS));
                self.apply_all::<N>(&leaf, state, out)?;
                links.extend(self.memo.ways[leaf.first as usize..][..leaf.ways as usize].iter().map(|way| Link {
                    actor,
                    advanced: way.advanced,
                    label: way.label,
                    finishes: way.flags.has(Flags::FINISHES),
                }));
            }
        }
        Ok(facts)
    }

    pub fn order_heap(&mut self, state: &mut [u64]) -> Result<(), Halt> {
        self.canonical.order_heap(state)
    }

    /// Applies symmetry, and says where these processes went.
    pub fn order_processes(&mut self, state: &mut [u64], followed: Mask) -> Result<Mask, Halt> {
        if !self.symmetric {
            return Ok(followed);
        }
        self.canonical.permute_processes(state)?;
        Ok(members(followed).fold(0, |moved, pid| moved | bit(Pid(self.canonical.numbers[pid.index()]))))
    }

    /// The exact test behind [`Flags::CROWDED`].
    pub fn clash(&self, state: &[u64]) -> Option<(Pid, Pid)> {
        let codec = self.space.codec.read();
        let pids = (0..codec.process_count).map(Pid);
        let parts: Vec<_> = pids.map(|pid| (pid, codec.part_in(Key::Process(pid), state))).collect();
        clash(&self.space.runtime.code, parts.iter().filter_map(|(pid, part)| Some((*pid, part.process()?))))
    }
}
