//! What can be asked of a state, and what running the interpreter on it gives.

use std::ops::Range;

use super::partial_order::Footprint;
use super::recorder::{Change, Dependency};
use super::{EdgeLabel, Flags, Mask};
use crate::verdict::{Standing, Standings};
use crate::vm::{Actor, Move, Pid};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Question {
    Step(Actor),
    /// Does an invariant fail, or any claim's condition fault?
    Validity,
    /// Is this condition of a claim true?
    Truth(u32),
}

/// One way that a question can go: a step with the left movers after it, or a step that fails or is
/// unable. Its ranges are of the lists in its [`Answer`].
#[derive(Default)]
pub struct Way {
    /// It is the same in every state that agrees with this one on these.
    pub dependencies: Range<usize>,
    pub changes: Range<usize>,
    pub moves: Range<usize>,
    pub flags: Flags,
    pub label: EdgeLabel,
    pub footprint: Footprint,
    /// The marks that it passes within an atomic action, as processes and sections.
    pub passes: Vec<(Pid, u32)>,
}

/// It is used again and again, so that its lists are not allocated anew.
#[derive(Default)]
pub struct Answer {
    pub ways: Vec<Way>,
    pub dependencies: Vec<Dependency>,
    pub changes: Vec<Change>,
    pub moves: Vec<Move>,
    pub held_off: bool,
    pub standing: Standing,
    pub inside: Vec<u32>,
}

impl Answer {
    pub fn clear(&mut self) {
        self.ways.clear();
        self.dependencies.clear();
        self.changes.clear();
        self.moves.clear();
        self.inside.clear();
        (self.held_off, self.standing) = Default::default();
    }

    pub fn ways_with(&self, flags: Flags) -> impl Iterator<Item = &Way> {
        self.ways.iter().filter(move |way| way.flags.has(flags))
    }

    /// What it adds to the standings of its state.
    pub fn standings(&self, question: Question, is_enabled: bool) -> Standings<Mask> {
        match question {
            Question::Step(Actor::Process(pid)) => {
                Standings::of_process(pid, self.standing, is_enabled, self.held_off)
            }
            _ => Standings::default(),
        }
    }
}
