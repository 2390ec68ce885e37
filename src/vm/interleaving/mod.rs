//! The one step function: an actor's step on stored state, with the local work of all that it wakes
//! or starts.

mod retest;

use std::collections::VecDeque;
use std::sync::Arc;

use super::interpreter::Pace;
use super::journal::Journal;
use super::limits::{MAX_HEAP_CELLS, MAX_PROCESSES};
use super::primitives::{Port, Primitive};
use super::{
    Chooser, Coverage, Effects, Event, Failure, Fault, Interpreter, Kernel, Object, Odometer, Pid,
    Process, Role, Runtime, State, Status, Stop, Store, World,
};
use crate::bytecode::{Code, ObjectId, Reference, Value};
use crate::settings::Cpus;

/// Who or what takes a step.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Actor {
    Process(Pid),
    /// The oldest write in this process's buffer reaches memory.
    Drain(Pid),
    /// This process stops for good.
    Crash(Pid),
    /// This process's wait on a condition ends with no signal.
    Spurious(Pid),
}

impl Actor {
    pub fn pid(self) -> Pid {
        let (Actor::Process(pid) | Actor::Drain(pid) | Actor::Crash(pid) | Actor::Spurious(pid)) =
            self;
        pid
    }

    /// Whether it is something that may happen but never has to, so that nobody can count on it.
    #[inline(always)]
    pub fn is_mishap(self) -> bool {
        matches!(self, Actor::Crash(_) | Actor::Spurious(_))
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Outcome {
    Moved,
    /// The store may have been changed, and must be put back.
    Unable,
    /// The run stops here.
    Failed(Box<Failure>),
}

/// Takes a step, even for a process that [`is_held_off`].
#[inline]
pub fn step(
    runtime: &Runtime,
    store: &mut impl Store,
    actor: Actor,
    chooser: &mut dyn Chooser,
    effects: &mut Effects,
) -> Outcome {
    let mut world = Interleaving::new(runtime, store, chooser, effects);
    let outcome = match actor {
        Actor::Process(pid) => world.run(pid, |interpreter| match interpreter.process.status {
            Status::Running => interpreter.step(),
            _ => Stop::Unable,
        }),
        Actor::Drain(pid) => world.run(pid, |interpreter| {
            if interpreter.process.buffer.is_empty() {
                return Stop::Unable;
            }
            interpreter.drain_oldest();
            if interpreter.process.status == Status::Draining {
                interpreter.end();
            }
            Stop::Parked
        }),
        Actor::Crash(pid) => world.crash(pid),
        Actor::Spurious(pid) => world.run(pid, |interpreter| interpreter.wake_spuriously()),
    };
    match world.settle_all(outcome) {
        Outcome::Moved if !runtime.code.retested_selects.is_empty() => {
            retest::retest_guards(runtime, store, actor.pid(), effects)
        }
        outcome => outcome,
    }
}

/// Takes up to `most` steps of a process that is sure to be able, and gives their number. It stops
/// after the first that does more than read and write. The effects are those of that step, without
/// its reads and writes.
pub(super) fn stride(
    runtime: &Runtime,
    state: &mut State,
    (pid, most): (Pid, u64),
    chooser: &mut dyn Chooser,
    effects: &mut Effects,
) -> (u64, Outcome) {
    let mut world = Interleaving::new(runtime, state, chooser, effects);
    (world.most_steps, world.notes_accesses) = (most, false);
    let outcome = world.run(pid, |interpreter| interpreter.step());
    world.most_steps = 0;
    (world.steps, world.settle_all(outcome))
}

/// Whether another process has the one processor to itself.
pub fn is_held_off(code: &Code, store: &mut impl Store, actor: Actor) -> bool {
    let can_be = code.settings.cpus == Cpus::One && code.features.interrupts;
    can_be
        && matches!(actor, Actor::Process(pid) if store.kernel().uninterrupted.is_some_and(|holder| holder != pid))
}

/// Whether a claim's condition is true of memory.
pub fn evaluate(
    runtime: &Runtime,
    store: &mut impl Store,
    function: u32,
) -> Result<bool, Box<Failure>> {
    let (mut chooser, mut effects) = (Odometer::default(), Effects::default());
    Interleaving::new(runtime, store, &mut chooser, &mut effects)
        .run_whole(function, None)
        .map(Value::is_true)
}

/// Sets up the declarations and starts the first process. This is no step, but it may choose, print
/// and fail.
pub(super) fn boot(
    runtime: &Runtime,
    chooser: &mut dyn Chooser,
    effects: &mut Effects,
    coverage: Option<&Coverage>,
) -> (State, Outcome) {
    fn settle<S: Store>(mut world: Interleaving<'_, S>, outcome: Outcome) -> Outcome {
        world.woken.push_back((Pid::MAIN, None));
        world.settle_all(outcome)
    }
    let (mut state, outcome) = set_up(runtime, chooser, effects, coverage);
    let outcome = match coverage {
        Some(it) => settle(
            Interleaving::new(
                runtime,
                &mut Journal::covering(&mut state, it),
                chooser,
                effects,
            ),
            outcome,
        ),
        None => settle(
            Interleaving::new(runtime, &mut state, chooser, effects),
            outcome,
        ),
    };
    (state, outcome)
}

/// Sets up the declarations. The first process has yet to do its local work.
pub fn set_up(
    runtime: &Runtime,
    chooser: &mut dyn Chooser,
    effects: &mut Effects,
    coverage: Option<&Coverage>,
) -> (State, Outcome) {
    let (code, main) = (&runtime.code, Some(Pid::MAIN));
    let mut state = State {
        globals: code.blank_globals(),
        ..State::default()
    };
    let setup = match coverage {
        Some(it) => Interleaving::new(
            runtime,
            &mut Journal::covering(&mut state, it),
            chooser,
            effects,
        )
        .run_whole(code.setup, main),
        None => {
            Interleaving::new(runtime, &mut state, chooser, effects).run_whole(code.setup, main)
        }
    };
    let chose = effects
        .events
        .drain(..)
        .any(|(_, event)| matches!(event, Event::Chose(_) | Event::TookGuard(_)));
    let role = Role {
        sections: runtime.sections_reached(code.entry, &[]),
        ..Role::default()
    };
    *Store::process(&mut state, Pid::MAIN) = Some(Box::new(Process::new(
        code,
        code.entry,
        &[],
        Arc::new(role),
    )));
    if let Err(failure) = setup {
        return (state, Outcome::Failed(failure));
    }
    // All the states of a program must agree on what is pinned.
    if !chose {
        state.pin(code);
    }
    (state, Outcome::Moved)
}

struct Interleaving<'a, S: Store> {
    runtime: &'a Runtime,
    store: &'a mut S,
    chooser: &'a mut dyn Chooser,
    effects: &'a mut Effects,
    /// Those whose local work is yet to be done: woken with a value, or just started.
    woken: VecDeque<(Pid, Option<Vec<Value>>)>,
    /// The process that is running, which is out of the store meanwhile.
    running: Pid,
    pace: Pace,
    allocated: usize,
    /// How many steps the process has begun, and how many it may take without stopping. Whatever
    /// must be seen to before another step lowers that to 0.
    steps: u64,
    most_steps: u64,
    notes_accesses: bool,
    /// No number has been freed since [`Self::forget_ended_holders`] last ran.
    holders_are_current: bool,
}

impl<'a, S: Store> Interleaving<'a, S> {
    #[inline]
    fn new(
        runtime: &'a Runtime,
        store: &'a mut S,
        chooser: &'a mut dyn Chooser,
        effects: &'a mut Effects,
    ) -> Self {
        let (woken, pace) = (VecDeque::new(), Pace::default());
        Interleaving {
            runtime,
            store,
            chooser,
            effects,
            woken,
            running: Pid::MAIN,
            pace,
            allocated: 0,
            steps: 1,
            most_steps: 0,
            notes_accesses: true,
            holders_are_current: false,
        }
    }

    #[inline]
    fn run(&mut self, pid: Pid, act: impl FnOnce(&mut Interpreter<'_, Self>) -> Stop) -> Outcome {
        let Some(mut process) = self.store.process(pid).take() else {
            return Outcome::Unable;
        };
        let pace = std::mem::take(&mut self.pace);
        (self.running, self.holders_are_current) = (pid, false);
        let mut interpreter = Interpreter::new(self.runtime, self, &mut process, pid);
        interpreter.pace = pace;
        let stop = act(&mut interpreter);
        let pace = interpreter.pace;
        let pc = process.pc;
        (*self.store.process(pid), self.pace) = (Some(process), pace);
        match stop {
            Stop::Paused | Stop::Parked => Outcome::Moved,
            Stop::Unable => Outcome::Unable,
            Stop::Failed(fault) => Outcome::Failed(Box::new(Failure {
                process: Some(pid),
                pc,
                fault: *fault,
            })),
        }
    }

    fn run_whole(&mut self, function: u32, process: Option<Pid>) -> Result<Value, Box<Failure>> {
        let mut runner = Process::new(
            &self.runtime.code,
            function,
            &[],
            self.runtime.plain_role.clone(),
        );
        let result = Interpreter::new(self.runtime, self, &mut runner, Pid::MAIN).run_whole();
        result.map_err(|fault| {
            Box::new(Failure {
                process,
                pc: runner.pc,
                fault,
            })
        })
    }

    #[inline]
    fn settle_all(&mut self, mut outcome: Outcome) -> Outcome {
        while matches!(outcome, Outcome::Moved)
            && let Some((pid, wake_value)) = self.woken.pop_front()
        {
            outcome = self.run(pid, |interpreter| {
                if let Some(wake_value) = wake_value {
                    interpreter.process.wake(interpreter.code, &wake_value);
                }
                if interpreter.process.status == Status::Running {
                    interpreter.settle()
                } else {
                    Stop::Parked
                }
            });
        }
        self.effects.work = self.pace.work;
        outcome
    }

    /// A process may crash before any step, so only while it has one to take.
    fn crash(&mut self, pid: Pid) -> Outcome {
        let allowed = self.runtime.code.settings.crashes;
        if self
            .store
            .process(pid)
            .as_ref()
            .is_none_or(|process| process.status != Status::Running)
            || self.store.kernel().crashes >= allowed
        {
            return Outcome::Unable;
        }
        self.store.kernel().crashes += 1;
        self.run(pid, |interpreter| {
            interpreter.process.status = Status::Crashed;
            interpreter.note(Event::Crashed);
            Stop::Parked
        })
    }

    /// A thread keeps its number after its end, until it is joined or detached.
    fn is_free(&mut self, pid: Pid) -> bool {
        pid != self.running
            && self
                .store
                .process(pid)
                .as_ref()
                .is_none_or(|process| process.status == Status::Gone)
            && !(self.runtime.code.features.threads && self.store.port(pid).thread.is_some())
    }

    /// Keeps a new process from inheriting a mutex, or the processor, with its number. It forgets
    /// every holder whose number is free, and not just one, so that the result does not depend on
    /// how processes are numbered.
    fn forget_ended_holders(&mut self) {
        let code = &self.runtime.code;
        if std::mem::replace(&mut self.holders_are_current, true) {
            return;
        }
        for mutex in if code.features.mutexes {
            self.store.mutexes()
        } else {
            Vec::new()
        } {
            for holder in self.store.primitive(mutex).holders() {
                if self.is_free(holder) {
                    self.store.primitive(mutex).disown(holder);
                }
            }
        }
        if code.features.interrupts
            && let Some(holder) = self
                .store
                .kernel()
                .uninterrupted
                .filter(|&holder| holder != Pid::FORGOTTEN)
            && self.is_free(holder)
        {
            self.store.kernel().uninterrupted = Some(Pid::FORGOTTEN);
        }
    }
}

impl<S: Store> World for Interleaving<'_, S> {
    #[inline(always)]
    fn load(&mut self, at: Reference) -> Value {
        self.store.cell(at)
    }

    #[inline(always)]
    fn store(&mut self, at: Reference, value: Value) {
        self.store.set_cell(at, value);
    }

    fn allocate(&mut self, object: Object) -> Result<ObjectId, Fault> {
        self.allocated += object.weight();
        self.most_steps = 0;
        if self.allocated > MAX_HEAP_CELLS {
            return Err(Fault::Limit(
                "this step makes objects with too many cells",
                MAX_HEAP_CELLS as u64,
            ));
        }
        Ok(self.store.allocate(object))
    }

    fn cell_count(&mut self, object: ObjectId) -> u32 {
        self.store.cell_count(object)
    }

    fn with_primitive<R>(
        &mut self,
        object: ObjectId,
        act: impl FnOnce(&mut Primitive, &mut dyn Chooser) -> R,
    ) -> R {
        act(self.store.primitive(object), self.chooser)
    }

    fn with_port<R>(
        &mut self,
        process: Pid,
        act: impl FnOnce(&mut Port, &mut dyn Chooser) -> R,
    ) -> R {
        act(self.store.port(process), self.chooser)
    }

    fn with_kernel<R>(&mut self, act: impl FnOnce(&mut Kernel) -> R) -> R {
        act(self.store.kernel())
    }

    fn chooser(&mut self) -> &mut dyn Chooser {
        self.chooser
    }

    fn start(&mut self, process: Process, own_number: Option<Pid>) -> Result<Pid, Fault> {
        self.forget_ended_holders();
        let others = (self.runtime.code.declared_processes + 1..=MAX_PROCESSES).map(Pid);
        let pid = own_number
            .into_iter()
            .chain(others)
            .find(|&pid| self.is_free(pid));
        let pid = pid.ok_or(Fault::Limit(
            "there are too many processes",
            MAX_PROCESSES.into(),
        ))?;
        *self.store.process(pid) = Some(Box::new(process));
        self.woken.push_back((pid, None));
        Ok(pid)
    }

    fn reap(&mut self, parent: Pid) -> Vec<Pid> {
        let mut reaped = Vec::new();
        for pid in (1..self.store.process_count()).map(Pid) {
            if let Some(process) = self.store.process(pid)
                && (process.status, process.role.parent) == (Status::Ended, Some(parent))
            {
                process.status = Status::Gone;
                reaped.push(pid);
            }
        }
        self.holders_are_current = false;
        reaped
    }

    fn end_others(&mut self) {
        self.woken.clear();
        for pid in (0..self.store.process_count()).map(Pid) {
            let Some(process) = self.store.process(pid) else {
                continue;
            };
            let had_work = match process.status {
                Status::Ended | Status::Gone | Status::Crashed => continue,
                Status::Running | Status::Blocked(_) | Status::Draining => true,
                Status::Joining => false,
            };
            process.unwind(&self.runtime.code);
            process.buffer.clear();
            process.status = if pid == Pid::MAIN {
                Status::Ended
            } else {
                Status::Gone
            };
            if had_work {
                self.effects.note(pid, Event::CutOff);
            }
            if pid == Pid::MAIN {
                self.effects.note(pid, Event::Ended);
            }
        }
    }

    #[inline(always)]
    fn visit(&mut self, pc: usize) {
        self.store.visit(pc);
    }

    fn wake(&mut self, process: Pid, wake_value: Vec<Value>) {
        self.woken.push_back((process, Some(wake_value)));
    }

    fn print(&mut self, text: &str) {
        self.effects.output.push_str(text);
    }

    #[inline]
    fn note(&mut self, process: Pid, event: Event) {
        self.effects.note(process, event);
        self.most_steps = 0;
    }

    #[inline(always)]
    fn notes_accesses(&self) -> bool {
        self.notes_accesses
    }

    #[inline(always)]
    fn goes_straight_on(&mut self) -> bool {
        let goes_on = self.steps < self.most_steps;
        if goes_on {
            self.steps += 1;
        }
        goes_on
    }
}
