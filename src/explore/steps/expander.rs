//! One thread's way from a state to its successors.

use super::canonical::Canonical;
use super::memo::{Leaf, Memo, standings_for};
use super::stepper::Question;
use super::{BlockRow, Flags, Interruption, Mask, StateLabels, StateSpace, Stepper, bit, members};
use crate::verdict::{clash_among, occupants};
use crate::vm::{Actor, Move, Pid};

/// So few states are quicker taken one by one than as a block.
const FEW_ROWS: usize = 3;

/// An edge, beside the state that it leads to.
#[derive(Clone, Copy, Debug)]
pub struct Link {
    pub actor: Actor,
    pub advanced: Mask,
    pub label: u32,
    pub finishes: bool,
}

/// A step that passes a mark while another process is inside, and the two processes.
pub type Intrusion = (Move, (Pid, Pid));

pub struct Expander<'s> {
    space: &'s StateSpace<'s>,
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
    pub fn new(space: &'s StateSpace<'s>) -> Expander<'s> {
        let (memo, canonical) = (Memo::new(Vec::new(), 0), Canonical::new(space));
        let symmetric = !space.plan.symmetry.is_empty();
        let mut expander = Expander {
            space,
            memo,
            actors: Vec::new(),
            validity: None,
            canonical,
            symmetric,
            epoch: 0,
        };
        expander.refresh();
        expander
    }

    /// Gets ready for every state packed so far. What is remembered stays right for older states
    /// without this.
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
        let truths = claims
            .iter()
            .flat_map(|claim| claim.kind.conditions())
            .map(Question::Truth);
        let questions = actors
            .iter()
            .copied()
            .map(Question::Step)
            .chain([Question::Validity])
            .chain(truths);
        self.memo = Memo::new(questions.collect(), words);
        self.validity = (!claims.is_empty()).then_some(actors.len());
        self.actors = actors;
    }

    /// Gets ready for the [rows](BlockRow::all) of a block of states.
    #[inline(always)]
    pub fn look_up<const N: usize>(&mut self, block: &[u64]) {
        self.memo.look_up::<N>(self.questions(), block);
    }

    /// How many of the questions a state's successors depend on.
    #[inline(always)]
    fn questions(&self) -> usize {
        self.actors.len() + usize::from(self.validity.is_some())
    }

    /// Appends the successors of a block's states, but for [the rows](BlockRow::among) that it
    /// gives, which need a look.
    #[inline(never)]
    pub fn plain_successors<const N: usize>(&mut self, block: &[u64], out: &mut Vec<u64>) -> u64 {
        if block.len() < FEW_ROWS * self.memo.words {
            self.memo.skip_look_up(FEW_ROWS);
            return !(u64::MAX << (block.len() / self.memo.words));
        }
        self.look_up::<N>(block);
        self.memo.apply_plain::<N>(self.questions(), block, out)
    }

    #[inline(always)]
    pub fn is_invalid(&mut self, row: BlockRow<'_>) -> Result<bool, Interruption> {
        let Some(question) = self.validity else {
            return Ok(false);
        };
        Ok(self
            .memo
            .leaf(self.space, question, row)?
            .flags
            .has(Flags::FAILS))
    }

    /// The number under which [`Self::is_true`] knows a claim's condition.
    pub fn condition(&self, function: u32) -> usize {
        self.memo
            .questions
            .iter()
            .position(|&it| it == Question::Truth(function))
            .expect("every condition is asked")
    }

    pub fn is_true(&mut self, condition: usize, state: &[u64]) -> Result<bool, Interruption> {
        Ok(self
            .memo
            .leaf(self.space, condition, BlockRow::alone(state))?
            .flags
            .has(Flags::YES))
    }

    /// Appends a state's successors. Symmetry is not applied.
    #[inline(always)]
    pub fn successors<const N: usize>(
        &mut self,
        row: BlockRow<'_>,
        out: &mut Vec<u64>,
    ) -> Result<Flags, Interruption> {
        let (mut flags, mut inside, mut exclusive, mut crowded, mut passes) =
            (Flags::default(), 0, 0, 0, 0);
        if self.is_invalid(row)? {
            flags |= Flags::INVALID;
            flags |= Flags::CROWDED;
            return Ok(flags);
        }
        for question in 0..self.actors.len() {
            let leaf = self.memo.leaf(self.space, question, row)?;
            crowded |= leaf.exclusive & inside | leaf.inside & exclusive;
            (inside, exclusive) = (inside | leaf.inside, exclusive | leaf.exclusive);
            passes |= leaf.passes;
            flags |= leaf.flags;
            self.apply::<N>(&leaf, row.state, out)?;
        }
        flags.set(Flags::CROWDED, crowded != 0);
        flags.set(Flags::INTRUDES, passes & inside != 0);
        Ok(flags)
    }

    #[inline(always)]
    fn apply<const N: usize>(
        &mut self,
        leaf: &Leaf,
        state: &[u64],
        out: &mut Vec<u64>,
    ) -> Result<(), Interruption> {
        for way in leaf.first..leaf.first + leaf.ways {
            let start = out.len();
            self.memo.apply::<N>(way, state, out);
            if self.memo.ways[way as usize].flags.has(Flags::RELINKS) {
                self.canonical.order_heap(&mut out[start..])?;
            }
        }
        Ok(())
    }

    /// Appends a state's successors with their edges, and gives its labels. Symmetry is not
    /// applied.
    #[inline(always)]
    pub fn inspect<const N: usize>(
        &mut self,
        row: BlockRow<'_>,
        out: &mut Vec<u64>,
        links: &mut Vec<Link>,
    ) -> Result<StateLabels, Interruption> {
        let mut state_labels = StateLabels::default();
        if self.is_invalid(row)? {
            // Not through the memo, which would pack the results of steps that the search never
            // took.
            state_labels.flags |= Flags::INVALID;
            for &question in &self.memo.questions[..self.actors.len()] {
                state_labels.standings.add(&standings_for(
                    question,
                    &Stepper(self.space).ask(question, row.state)?,
                ));
            }
            return Ok(state_labels);
        }
        for question in 0..self.actors.len() {
            let (actor, leaf) = (
                self.actors[question],
                self.memo.leaf(self.space, question, row)?,
            );
            state_labels
                .standings
                .add(&self.memo.standings[leaf.standings as usize]);
            for flag in [Flags::FAILS, Flags::LEFT_OUT] {
                state_labels.flags.set(flag, leaf.flags.has(flag));
            }
            self.apply::<N>(&leaf, row.state, out)?;
            for way in &self.memo.ways[leaf.first as usize..][..leaf.ways as usize] {
                let finishes = way.flags.has(Flags::FINISHES);
                links.push(Link {
                    actor,
                    advanced: way.advanced,
                    label: way.label,
                    finishes,
                });
            }
        }
        Ok(state_labels)
    }

    /// Applies symmetry to each of these states.
    #[inline(always)]
    pub fn order_all<const N: usize>(&mut self, states: &mut [u64]) -> Result<(), Interruption> {
        if self.symmetric {
            self.canonical.order_processes::<N>(states, self.memo.words)
        } else {
            Ok(())
        }
    }

    pub fn order_heap(&mut self, state: &mut [u64]) -> Result<(), Interruption> {
        self.canonical.order_heap(state)
    }

    /// Applies symmetry, and says where these processes went.
    pub fn order_processes(
        &mut self,
        state: &mut [u64],
        followed: Mask,
    ) -> Result<Mask, Interruption> {
        if !self.symmetric {
            return Ok(followed);
        }
        self.canonical.permute_processes(state)?;
        Ok(members(followed).fold(0, |moved, pid| {
            moved | bit(Pid(self.canonical.numbers[pid.index()]))
        }))
    }

    /// The exact test behind [`Flags::CROWDED`].
    pub fn clash(&self, state: &[u64]) -> Option<(Pid, Pid)> {
        let code = &self.space.runtime.code;
        clash_among(
            code,
            occupants(code, self.space.codec.read().processes(state)),
        )
    }

    /// The exact test behind [`Flags::INTRUDES`]: the first step that passes a mark while another
    /// process is inside.
    pub fn intrusion(&self, state: &[u64]) -> Result<Option<Intrusion>, Interruption> {
        let code = &self.space.runtime.code;
        let inside = Vec::from_iter(occupants(code, self.space.codec.read().processes(state)));
        let mut passes = Stepper(self.space).passes(state)?.into_iter();
        Ok(passes.find_map(|(step, passer)| {
            Some((
                step,
                clash_among(code, inside.iter().copied().chain([passer]))?,
            ))
        }))
    }
}
