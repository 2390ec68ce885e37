//! Which endless runs are fair: weak and strong process fairness, as in Francez, "Fairness" (1986).
//!
//! A run that goes round a loop for ever sees each of the loop's states and steps infinitely often,
//! and nothing else. So whether it is fair depends only on what is always, and what is ever, true
//! in the loop, in whatever order.

use super::{Standings, StepSummary, Truths};
use crate::settings::Fairness;

#[derive(Clone, Copy, Debug)]
pub struct FairnessRule {
    pub fairness: Fairness,
    /// A process that rests need not move.
    pub may_rest: bool,
}

impl FairnessRule {
    /// Those that fairness obliges to move. Disabled interrupts excuse nobody, unless they last for
    /// ever.
    #[inline(always)]
    pub fn must_move<S: Truths>(self, state: &Standings<S>) -> S {
        state.enabled & !(state.rests & S::all_if(self.may_rest))
    }

    /// Those that must move, and that can do so now.
    pub fn must_move_now<S: Truths>(self, state: &Standings<S>) -> S {
        self.must_move(state) & !state.held_off
    }

    /// Whether a run may stay in this state for ever without a step.
    pub fn may_stay<S: Truths>(self, state: &Standings<S>) -> bool {
        self.must_move_now(state) | state.buffers == S::NONE
    }
}

/// What fairness needs to know of the states and steps of a loop.
#[derive(Clone, Copy)]
pub struct LoopTally<S> {
    rule: FairnessRule,
    always_must_move: S,
    ever_must_move: S,
    moved: S,
    /// Those that never get the one processor, since interrupts are never enabled. No scheduler is
    /// to blame for that.
    always_held_off: S,
    ever_held_off: S,
    always_buffers: S,
    drained: S,
    entered: S,
}

impl<S: Truths> LoopTally<S> {
    pub fn new(rule: FairnessRule) -> LoopTally<S> {
        LoopTally {
            rule,
            always_must_move: S::ALL,
            ever_must_move: S::NONE,
            moved: S::NONE,
            always_held_off: S::ALL,
            ever_held_off: S::NONE,
            always_buffers: S::ALL,
            drained: S::NONE,
            entered: S::NONE,
        }
    }

    #[inline(always)]
    pub fn add_state(&mut self, state: &Standings<S>) {
        let must_move = self.rule.must_move(state);
        self.always_must_move = self.always_must_move & must_move;
        self.ever_must_move = self.ever_must_move | must_move;
        self.always_held_off = self.always_held_off & state.held_off;
        self.ever_held_off = self.ever_held_off | state.held_off;
        self.always_buffers = self.always_buffers & state.buffers;
    }

    #[inline(always)]
    pub fn add_step(&mut self, step: &StepSummary<S>) {
        self.moved = self.moved | step.moved;
        self.drained = self.drained | step.drained;
        self.entered = self.entered | step.entered;
    }

    /// The processes that should move and do not.
    pub fn neglected(&self) -> S {
        let must_move = match self.rule.fairness {
            Fairness::Weak => self.always_must_move,
            Fairness::Strong => self.ever_must_move,
            Fairness::None => S::NONE,
        };
        must_move & !self.moved & !self.always_held_off
    }

    pub fn ever_held_off(&self) -> S {
        self.ever_held_off
    }

    /// The buffers that should drain and do not. They must under any fairness.
    pub fn undrained(&self) -> S {
        self.always_buffers & !self.drained
    }

    pub fn is_fair(&self) -> bool {
        self.neglected() | self.undrained() == S::NONE
    }

    /// Whether a loop through fewer of these states could be fair, by keeping away from where the
    /// neglected must move.
    pub fn may_hold_fair_loop(&self) -> bool {
        self.undrained() | (self.neglected() & self.always_must_move) == S::NONE
    }

    pub fn has_entry(&self) -> bool {
        self.entered != S::NONE
    }
}
