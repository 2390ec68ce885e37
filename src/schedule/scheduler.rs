//! The trait through which every choice of a run goes, and what a scheduler may see.

use crate::bytecode::Reference;
use crate::vm::{Actor, ChoiceKind, Effects, Event, Machine, Odometer, Pid};

/// Decides who moves, and every other choice of a run.
pub trait Scheduler {
    /// A run begins. The same seed should lead to the same choices.
    fn start(&mut self, seed: u64);

    /// Which candidate takes the next step: an index below [`Turn::count`]. While there is only
    /// one, steps may be taken without asking.
    fn pick(&mut self, turn: &mut Turn<'_, '_>) -> usize;

    /// A choice within a step: a number below `count`, which is at least 2.
    fn choose(&mut self, kind: ChoiceKind, count: u64) -> u64;

    /// What else to look for in its runs.
    fn policy(&self) -> Policy {
        Policy::Plain
    }
}

/// What is looked for in a scheduler's runs, besides failures, two processes inside, deadlocks and
/// races.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Policy {
    /// Nothing.
    Plain,
    /// Fair loops that violate a property. Every scenario that is found is shortened.
    Hostile,
    /// A spinner that shuts out another process. The scheduler promises to run only the highest
    /// priority that can move.
    ByPriority,
}

/// A step that can be taken now.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Candidate {
    /// Whose it is. The top-level statements are process 0, and the others have their `getpid()`
    /// plus 1.
    pub process: usize,
    /// What it is.
    pub kind: MoveKind,
}

/// The kinds of step.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum MoveKind {
    /// The process takes its next atomic action.
    Step,
    /// The oldest write in its store buffer reaches memory.
    Drain,
    /// It stops for good.
    Crash,
    /// Its wait on a condition ends with no signal.
    SpuriousWakeup,
}

impl MoveKind {
    #[inline]
    pub(crate) fn of(actor: Actor) -> MoveKind {
        match actor {
            Actor::Process(_) => MoveKind::Step,
            Actor::Drain(_) => MoveKind::Drain,
            Actor::Crash(_) => MoveKind::Crash,
            Actor::Spurious(_) => MoveKind::SpuriousWakeup,
        }
    }

    /// Whether it may happen but never has to.
    #[inline]
    pub(crate) fn is_mishap(self) -> bool {
        matches!(self, MoveKind::Crash | MoveKind::SpuriousWakeup)
    }
}

/// What a step does to shared data. Equal numbers mean the same variable, element or object.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Access {
    /// It reads this variable, and writes none.
    Read(u64),
    /// It writes this variable, or changes this container or channel.
    Write(u64),
    /// It takes or queues for this semaphore or monitor.
    Acquire(u64),
    /// It gives up, signals or waits on this semaphore, monitor or condition.
    Release(u64),
    /// Anything else.
    Other,
}

impl Access {
    /// The access that tells most about a step of this process.
    fn of(effects: &Effects, pid: Pid) -> Access {
        let cell = |at: Reference| u64::from(at.home.0) << 32 | u64::from(at.offset);
        let whole = |object| u64::from(crate::bytecode::Home::of(object).0) << 32;
        let mut access = Access::Other;
        for (_, event) in effects.events.iter().filter(|(whose, _)| *whose == pid) {
            match *event {
                Event::Read(at, _) if access == Access::Other => access = Access::Read(cell(at)),
                Event::Wrote(at, _) | Event::Buffered(at, _) | Event::Drained(at, _) => {
                    access = Access::Write(cell(at))
                }
                Event::Used(object) | Event::Sent(object) | Event::Received(object) => {
                    access = Access::Write(whole(object))
                }
                Event::Down(object) | Event::Entered(object) => {
                    return Access::Acquire(whole(object));
                }
                Event::Up {
                    semaphore: object, ..
                }
                | Event::Left(object)
                | Event::Waited(object)
                | Event::Signalled {
                    condition: object, ..
                } => return Access::Release(whole(object)),
                _ => {}
            }
        }
        access
    }
}

/// What a scheduler sees before a step. At least one candidate is a step or a drain.
pub struct Turn<'a, 'r> {
    pub(super) machine: &'a mut Machine<'r>,
    pub(super) actors: &'a [Actor],
    /// Of the step before.
    pub(super) last: &'a Effects,
    pub(super) scratch: &'a mut Effects,
    pub(super) steps: u64,
}

impl Turn<'_, '_> {
    /// How many steps the run has taken.
    #[inline]
    pub fn steps(&self) -> u64 {
        self.steps
    }

    /// How many candidates there are.
    #[inline]
    pub fn count(&self) -> usize {
        self.actors.len()
    }

    /// The candidates, by process, and for each process in the order of [`MoveKind`].
    #[inline]
    pub fn candidates(&self) -> impl Iterator<Item = Candidate> {
        self.actors.iter().map(|&actor| Candidate {
            process: actor.pid().index(),
            kind: MoveKind::of(actor),
        })
    }

    /// A process's name, as scenarios show it.
    pub fn name(&self, process: usize) -> &str {
        self.machine.name(Pid(process as u32))
    }

    /// The priority that a process was declared with.
    pub fn priority(&self, process: usize) -> i64 {
        self.machine
            .state
            .process(Pid(process as u32))
            .map_or(0, |process| process.role.priority)
    }

    /// What the candidate with this index would do. This costs as much as several steps.
    pub fn peek(&mut self, index: usize) -> Access {
        let Some(&actor) = self.actors.get(index) else {
            return Access::Other;
        };
        self.machine
            .preview(actor, &mut Odometer::default(), self.scratch);
        Access::of(self.scratch, actor.pid())
    }

    /// The processes that can take a step.
    pub(super) fn processes(&self) -> impl DoubleEndedIterator<Item = Pid> {
        self.actors
            .iter()
            .filter(|actor| matches!(actor, Actor::Process(_)))
            .map(|actor| actor.pid())
    }

    /// The index of the process's own step, if it can take one.
    pub(super) fn step_of(&self, pid: Pid) -> Option<usize> {
        let first = self.actors.partition_point(|actor| actor.pid() < pid);
        (self.actors.get(first) == Some(&Actor::Process(pid))).then_some(first)
    }

    /// What the step before did, if this process took it.
    pub(super) fn last_access(&self, pid: Pid) -> Access {
        Access::of(self.last, pid)
    }
}
