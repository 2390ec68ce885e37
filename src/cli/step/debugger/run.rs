//! The run that is being steered: its steps so far, and those that were undone.

use crate::report::diagram::Deed;
use crate::report::state::{Entry, Names, Snapshot};
use crate::report::trace::Walk;
use crate::verdict::Scenario;
use crate::vm::{Move, Runtime};

pub struct Run<'r> {
    pub walk: Walk<'r>,
    pub scenario: Scenario,
    /// One for each step.
    pub deeds: Vec<Deed>,
    /// The variables before the last step.
    pub before: Vec<Entry>,
    /// The next to be redone is last.
    pub undone: Vec<Move>,
    opening: Walk<'r>,
}

impl<'r> Run<'r> {
    /// None if the choices do not fit the program.
    pub fn start(runtime: &'r Runtime, start: Vec<u64>) -> Option<Run<'r>> {
        let walk = Walk::start(runtime, &start, Names::default())?;
        let scenario = Scenario { start, ..Scenario::default() };
        Some(Run { opening: walk.clone(), walk, scenario, deeds: Vec::new(), before: Vec::new(), undone: Vec::new() })
    }

    pub fn steps(&self) -> usize {
        self.deeds.len()
    }

    /// Takes steps that are known to be possible.
    pub fn take(&mut self, moves: &[Move]) {
        for (at, step) in moves.iter().enumerate() {
            if at + 1 == moves.len() {
                self.before = Snapshot::of(self.walk.scene()).entries;
            }
            let Some(deed) = Deed::take(&mut self.walk, step) else { return };
            if self.undone.pop().is_some_and(|undone| undone != *step) {
                self.undone.clear();
            }
            self.deeds.push(deed);
            self.scenario.moves.push(step.clone());
            self.scenario.loop_start = None;
        }
    }

    /// Goes through the run again up to there, so that no state has to be kept.
    pub fn go_back_to(&mut self, steps: usize) {
        self.undone.extend(self.scenario.moves.drain(steps..).rev());
        self.deeds.truncate(steps);
        self.scenario.loop_start = None;
        self.walk = self.opening.clone();
        for (at, step) in self.scenario.moves.iter().enumerate() {
            if at + 1 == steps {
                self.before = Snapshot::of(self.walk.scene()).entries;
            }
            self.walk.take(step);
            self.walk.name_objects();
        }
    }
}
