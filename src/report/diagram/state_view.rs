//! One state and its steps as whoever plays the scheduler sees them.

use crate::report::state::Snapshot;
use crate::report::story::failure_words;
use crate::report::trace::{Moment, StepRow, Walk};
use crate::report::words;
use crate::verdict::has_terminated;
use crate::vm::{Actor, Event, Move, Pid, Status};

/// What is remarkable about a state.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum StateKind {
    Failure,
    TwoInside,
    Deadlock,
    Doomed,
    End,
}

impl StateKind {
    /// With a sentence on it. `stuck` are those that are known never to advance again.
    pub fn of(walk: &Walk<'_>, stuck: &[Pid], is_doomed: bool) -> Option<(StateKind, String)> {
        let scene = walk.scene();
        Some(if let Some(failure) = &walk.replay.failure {
            (
                StateKind::Failure,
                format!("The run stops: {}.", failure_words(scene, failure)),
            )
        } else if let Some((one, other)) = walk.replay.clash() {
            let (one, other) = (scene.process(one), scene.process(other));
            (
                StateKind::TwoInside,
                format!("Mutual exclusion is violated: {one} and {other} are both inside."),
            )
        } else if !stuck.is_empty() {
            let who = words::they(stuck.iter().map(|&pid| scene.process(pid)), "is", "are");
            (
                StateKind::Deadlock,
                format!("Deadlock: {who} stuck for ever, whoever moves."),
            )
        } else if is_doomed {
            (
                StateKind::Doomed,
                "From here a deadlock is certain, whoever moves.".to_owned(),
            )
        } else if has_terminated(scene.code, scene.state) {
            (StateKind::End, "The program has ended.".to_owned())
        } else {
            return None;
        })
    }

    pub fn is_violation(self) -> bool {
        self != StateKind::End
    }

    /// What a picture writes on the state.
    pub fn badge(self) -> &'static str {
        match self {
            StateKind::Failure => "FAILS",
            StateKind::TwoInside => "TWO INSIDE",
            StateKind::Deadlock => "DEADLOCK",
            StateKind::Doomed => "DEADLOCK AHEAD",
            StateKind::End => "END",
        }
    }
}

/// A step in words.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct StepLabel {
    pub process: String,
    /// "p", "p drains" or "p crashes".
    pub mover: String,
    /// The mover, or "p meets q" for a rendezvous.
    pub arrow: String,
    /// "p3: n ← 1", or nothing for a drain or a crash.
    pub statement: String,
    /// "reads n = 0; blocks".
    pub remarks: String,
}

impl StepLabel {
    /// Takes a step and tells it. None if it cannot be taken.
    pub fn take(walk: &mut Walk<'_>, step: &Move) -> Option<StepLabel> {
        let process = walk.names.process(step.actor.pid());
        let taken = walk.take(step)?;
        walk.name_objects();
        let step = StepRow::of(walk, taken, 0, Moment::default());
        let mover = match taken.actor {
            Actor::Process(_) => process.clone(),
            Actor::Drain(_) => format!("{process} drains"),
            Actor::Crash(_) => format!("{process} crashes"),

            Actor::Spurious(_) => format!("{process} wakes"),
        };
        let partner = walk.events().iter().find_map(|(_, event)| match event {
            Event::Met { partner, .. } => Some(walk.names.process(*partner)),
            _ => None,
        });
        let arrow = partner.map_or(mover.clone(), |it| format!("{mover} meets {it}"));
        let statement = step.place.map(|place| place.tagged()).unwrap_or_default();
        let remarks = Vec::from_iter(step.remarks.into_iter().chain(step.failure)).join("; ");
        Some(StepLabel {
            process,
            mover,
            arrow,
            statement,
            remarks,
        })
    }

    /// "p at p3: n ← 1 (ends)".
    pub fn in_full(&self) -> String {
        format!(
            "{}{} {}",
            self.mover,
            if self.statement.is_empty() {
                ":"
            } else {
                " at"
            },
            self.words()
        )
    }

    /// All but who moves.
    pub fn words(&self) -> String {
        match (&*self.statement, &*self.remarks) {
            (only, "") | ("", only) => only.to_owned(),
            (statement, remarks) => format!("{statement} ({remarks})"),
        }
    }
}

/// A snapshot that tells who is unable to move, with the number of each of its processes.
pub fn look(walk: &Walk<'_>) -> (Snapshot, Vec<Pid>) {
    let (scene, mut machine) = (walk.scene(), walk.replay.machine.clone());
    let (mut snapshot, mut actors, mut pids) = (Snapshot::of(scene), Vec::new(), Vec::new());
    let has_stopped = walk.replay.failure.is_some();
    if !has_stopped {
        machine.list_actors(&mut actors);
    }
    let (mut processes, is_alone) = (scene.state.all_processes(), snapshot.processes.len() == 1);
    snapshot.processes.retain_mut(|stand| {
        let Some((pid, process)) = processes.next() else {
            return false;
        };
        if process.status == Status::Running && !actors.contains(&Actor::Process(pid)) {
            let why = match scene.code.origin(process.place()).awaits {
                _ if has_stopped => "has stopped",
                _ if machine.is_enabled(pid) => "is held off: interrupts are disabled",
                true => "waits: its condition is false",
                false => "waits for a unit",
            };
            why.clone_into(&mut stand.doing);
        }
        // The top-level statements are no process to the reader while they only wait for the
        // others.
        let awaits_all = process.status == Status::Joining && scene.state.joined_by(pid).is_none();
        let is_idle = awaits_all || process.has_ended();
        let is_shown = pid != Pid::MAIN || !is_idle || is_alone;
        pids.extend(is_shown.then_some(pid));
        is_shown
    });
    (snapshot, pids)
}
