//! What the properties need to know of an edge.

use super::{Mask, bit};
use crate::verdict::{PhaseChange, StepSummary, deadlock};
use crate::vm::{Actor, Effects, Event, Pid};

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct EdgeLabel {
    /// None for a start.
    pub actor: Option<Actor>,
    pub step: StepSummary<Mask>,
    /// The sections that somebody got inside.
    pub entered: Vec<u32>,
    phases: Vec<(Pid, PhaseChange)>,
    /// Each process whose own state changes, with that state's numbers before and after.
    pub shifts: Vec<(Pid, u32, u32)>,
    /// Objects may be renumbered afterwards, which changes those numbers again.
    pub relinks: bool,
    pub output: String,
    /// It is one step, which chooses nothing.
    pub is_one_plain_step: bool,
    /// With this edge, every process but daemons has ended.
    pub finishes: bool,
}

impl EdgeLabel {
    /// `competes` is about the actor's process.
    pub fn of(actor: Option<Actor>, competes: bool) -> EdgeLabel {
        EdgeLabel {
            actor,
            step: StepSummary::by(actor, competes),
            ..EdgeLabel::default()
        }
    }

    /// Adds one more step's effects. All but its summary and whether it finishes are read only from
    /// a graph.
    pub fn add(&mut self, effects: &Effects, is_for_graph: bool) {
        self.step.add(effects);
        let mut events = effects.events.iter();
        self.finishes |= events.any(|it| matches!(it, (Pid::MAIN, Event::Ended)));
        if !is_for_graph {
            return;
        }
        let mut changing = 0;
        for (pid, event) in &effects.events {
            changing |= if PhaseChange::heeds(event) {
                bit(*pid)
            } else {
                0
            };
            if let Event::GotInside(section) = *event {
                self.entered.push(section);
            }
        }
        super::members(changing)
            .for_each(|pid| self.change_phase(pid, |change| change.then(effects, pid)));
        self.output.push_str(&effects.output);
    }

    pub fn change_phase(&mut self, pid: Pid, change: impl FnOnce(PhaseChange) -> PhaseChange) {
        match self.phases.iter_mut().find(|entry| entry.0 == pid) {
            Some(entry) => entry.1 = change(entry.1),
            None => self.phases.push((pid, change(PhaseChange::NONE))),
        }
    }

    pub fn phase_change(&self, pid: Pid) -> PhaseChange {
        self.phases
            .iter()
            .find(|entry| entry.0 == pid)
            .map_or(PhaseChange::NONE, |entry| entry.1)
    }

    /// Whether deadlock is judged over this edge.
    pub fn counts_for_deadlock(&self) -> bool {
        self.actor.is_none_or(deadlock::follows)
    }
}
