//! Partial-order reduction by left movers, after Lipton, "Reduction: a method of proving properties
//! of parallel programs" (CACM 1975).
//!
//! A step is a *left mover* if, wherever it follows a step of another process, the two can change
//! places and reach the same state. The search takes such a step as a part of the edge that made it
//! possible, and stores no state in between.
//!
//! No violation is lost. A step qualifies only if it is enabled, has one result, and stays that way
//! whatever the others do. Take any run. If the step occurs in it, swap it to the left until it
//! stands where the search takes it. If it does not occur, add it at the end first. The new run has
//! the same steps of the others, with the same results. [`LeftMovers`] lists the kinds of step for
//! which some property can tell the two runs apart, and the search plan turns those off when that
//! property is checked.
//!
//! No process is ignored either, which other reductions need a cycle proviso for. An edge takes a
//! bounded number of left movers, and every enabled step is then tried from the state that it
//! reaches.
//!
//! [`uncontested`] adds the movers of programs with messages or monitors, with their own argument.

mod chain;
mod ledger;
mod messages;
mod monitors;
mod sharing;
mod solitude;
mod transactions;
mod uncontested;

use std::collections::VecDeque;

pub use chain::{Chain, MoverBuffers, Picks};
pub use sharing::{Assumptions, Sharing};
pub use transactions::{CellSet, Footprint, Protected};
pub use uncontested::has_uncontested_steps;

use super::recorder::Recorder;
use crate::bytecode::{Builtin, Code, Instruction, Operand, Reference, Value};
use crate::vm::{Actor, Effects, Event, Outcome, Pid, Process, Status, Store};
use uncontested::UncontestedRules;

/// Which steps count as left movers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct LeftMovers {
    /// Those that touch nothing shared.
    pub local_steps: bool,
    /// Among them, those on the variables of the monitor that the process is in, which no claim may
    /// then read.
    pub own_variables: bool,
    /// Among them, those that get inside. That changes how often a waiter is overtaken.
    pub entries: bool,
    /// Among them, those that come to or leave a non-critical mark. That hides resting for ever.
    pub rests: bool,
    /// Ups on semaphores. That changes which runs are fair.
    pub ups: bool,
    /// The steps of [`uncontested`]. That changes when a process starts to wait, and hides the runs
    /// in which one never moves.
    pub uncontested: bool,
}

/// Which kinds of left mover a search has in fact met.
#[derive(Clone, Copy, Debug, Default)]
pub struct MoversTaken {
    pub local_steps: bool,
    pub ups: bool,
    pub transactions: bool,
}

impl LeftMovers {
    /// A quick look at where a process stands, to spare trying most of the steps that cannot
    /// qualify.
    fn is_worth_trying(self, instruction: Instruction) -> bool {
        match instruction {
            Instruction::Step | Instruction::LoopTurn { .. } => self.local_steps,
            Instruction::EnterSection { .. } => self.entries,
            Instruction::NonCriticalMark => self.rests,
            Instruction::Builtin {
                op: Builtin::Signal,
                ..
            } => self.ups,
            _ => false,
        }
    }

    fn allows(self, event: &Event) -> bool {
        match event {
            Event::EndlessTurn | Event::LoopStarted(_) | Event::LoopTurned(_) => true,
            Event::UsedOwn => self.own_variables,
            Event::GotInside(_) => self.entries,
            Event::Rested | Event::LeftRest => self.rests,
            Event::Up { commutes: true, .. } | Event::Woke(_) => self.ups,
            _ => false,
        }
    }
}

/// The rules for the next step of one process.
#[derive(Clone, Copy)]
struct MoverRules<'a> {
    kinds: LeftMovers,
    uncontested: Option<UncontestedRules<'a>>,
    /// Some while the edge is still a transaction.
    protected: Option<&'a Protected>,
}

impl<'a> MoverRules<'a> {
    fn new(
        mut kinds: LeftMovers,
        uncontested: Option<UncontestedRules<'a>>,
        is_daemon: bool,
    ) -> Self {
        // A run has its outcome wherever its daemons then stand, so what they do to shared values
        // cannot be hurried.
        if is_daemon {
            (kinds.own_variables, kinds.ups) = (false, false);
        }
        MoverRules {
            kinds,
            uncontested,
            protected: None,
        }
    }

    fn is_worth_trying(self, code: &Code, process: &Process) -> bool {
        self.kinds
            .is_worth_trying(code.instructions[process.pc as usize])
            || self
                .uncontested
                .is_some_and(|it| it.is_worth_trying(code, process))
            || self.protected.is_some_and(|it| it.is_next(code, process))
    }

    #[inline]
    fn allows(self, event: &Event) -> bool {
        self.kinds.allows(event)
            || self.uncontested.is_some_and(|it| it.allows(event))
            || self.protected.is_some_and(|it| it.allows(event))
    }

    fn allows_status(self, status: Status) -> bool {
        status == Status::Running || self.uncontested.is_some_and(|it| it.allows_status(status))
    }

    /// Mostly a process's own state rules its step out, and what the step went on to read must not
    /// burden the memo. The first thing that the step does to anything else tells, since its own
    /// state alone decides what that is.
    fn refusal_depends_on_others(self, code: &Code, effects: &Effects, outcome: &Outcome) -> bool {
        let mut events = effects.events.iter().map(|(_, event)| event);
        let reaches_out =
            |it: &&Event| matches!(it, Event::UsedOwn | Event::Up { .. }) || !self.kinds.allows(it);
        match (events.find(reaches_out), outcome) {
            (Some(event), _) if self.protected.is_some_and(|it| it.allows(event)) => true,
            (None, Outcome::Failed(_)) if self.protected.is_some() => true,
            (Some(event @ Event::UsedOwn), _) => self.allows(event),
            (Some(Event::Mailed { .. } | Event::Signalled { .. } | Event::Used(_)) | None, _)
                if self.uncontested.is_some() =>
            {
                true
            }
            (Some(Event::Up { .. } | Event::Signalled { .. }), _) => self.kinds.ups,
            (Some(event), _) => self.uncontested.is_some_and(|it| it.allows(event)),
            (None, Outcome::Failed(failure)) => {
                let instruction = code.instructions[failure.pc as usize];
                self.kinds.ups
                    && matches!(
                        instruction,
                        Instruction::Builtin {
                            op: Builtin::Signal,
                            ..
                        }
                    )
            }
            _ => false,
        }
    }
}

/// Lists the processes that may have left movers after a step, each once.
///
/// The step may end its own process and give that number to a new one. The new process must not get
/// a second turn by that, or two states that symmetry merges would have different successors.
pub fn left_going(
    store: &mut Recorder<'_>,
    actor: Actor,
    effects: &Effects,
    going: &mut VecDeque<Pid>,
) {
    going.clear();
    going.push_back(actor.pid());
    for pid in set_going(effects) {
        going.retain(|&earlier| earlier != pid);
        going.push_back(pid);
    }
    going.retain(|&pid| store.process(pid).is_some());
}

/// The processes that a step woke or started.
fn set_going(effects: &Effects) -> impl Iterator<Item = Pid> {
    effects.events.iter().filter_map(|(_, event)| match event {
        Event::Woke(pid) | Event::Started(pid, _) => Some(*pid),
        _ => None,
    })
}

/// The reference that an operand of a process's next instruction holds, if it holds one.
fn reference_in(code: &Code, process: &Process, operand: Operand) -> Option<Reference> {
    let value = match operand {
        Operand::Register(at) => process.registers[(process.base + at) as usize],
        Operand::Constant(constant) => code.constants[constant as usize],
    };
    match value {
        Value::Ref(at) => Some(at),
        _ => None,
    }
}
