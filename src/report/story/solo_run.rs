//! Runs one process by itself on a copy of the state, to see what it waits for and what it would do
//! if let through.

use std::collections::BTreeMap;

use indexmap::IndexSet;

use crate::bytecode::{Builtin, Instruction, ObjectId};
use crate::report::state::Subject;
use crate::report::trace::{History, SignalTarget};
use crate::vm::primitives::{Primitive, SemaphoreKind, Side};
use crate::vm::{
    Actor, Effects, Event, Fault, Machine, Odometer, Outcome, Pid, Status, Store, Wait,
};

/// Enough for a few turns of any loop that a course writes.
const STEPS: usize = 200;

/// What keeps a process that is not queued anywhere from going on.
#[derive(Debug, Default)]
pub struct Obstacle {
    /// What it looks at while it waits.
    pub watches: IndexSet<Subject>,
    /// The semaphore without a queue that it cannot take.
    pub semaphore: Option<ObjectId>,
    /// It takes steps, in a loop.
    pub spins: bool,
}

fn step(machine: &mut Machine<'_>, pid: Pid, effects: &mut Effects) -> Outcome {
    machine.state.kernel.uninterrupted = None;
    machine.step(Actor::Process(pid), &mut Odometer::default(), effects)
}

fn own_events(effects: &Effects, pid: Pid) -> impl Iterator<Item = &Event> {
    effects
        .events
        .iter()
        .filter(move |(whose, _)| *whose == pid)
        .map(|(_, event)| event)
}

fn refused_semaphore(effects: &Effects) -> Option<ObjectId> {
    match effects.events.last()? {
        (_, Event::Down(semaphore)) => Some(*semaphore),
        _ => None,
    }
}

pub fn obstacle(machine: &Machine<'_>, pid: Pid) -> Obstacle {
    let (mut machine, mut effects, mut obstacle) =
        (machine.clone(), Effects::default(), Obstacle::default());
    let objects = machine.state.heap.len() as u32;
    for taken in 0..STEPS {
        let outcome = step(&mut machine, pid, &mut effects);
        if outcome == Outcome::Unable && taken > 0 {
            break;
        }
        for event in own_events(&effects, pid) {
            obstacle.watches.extend(match *event {
                Event::Read(at, _) if at.home.object().is_none_or(|it| it.0 < objects) => {
                    Some(Subject::Cell(at.into()))
                }
                Event::Used(object)
                | Event::Sent(object)
                | Event::Received(object)
                | Event::Refused(object)
                    if object.0 < objects =>
                {
                    Some(Subject::Primitive(object))
                }
                _ => None,
            });
        }
        obstacle.spins = outcome != Outcome::Unable;
        obstacle.semaphore = refused_semaphore(&effects).filter(|_| !obstacle.spins);
        if outcome != Outcome::Moved || own_events(&effects, pid).any(Event::is_advance) {
            break;
        }
    }
    obstacle
}

/// What a process would signal, send or wake if nothing held it up. Giving back what it holds does
/// not count.
pub fn signals(machine: &Machine<'_>, history: &History, pid: Pid) -> IndexSet<SignalTarget> {
    let (mut machine, mut effects, mut signals) =
        (machine.clone(), Effects::default(), IndexSet::new());
    let mut held: BTreeMap<ObjectId, i64> = history
        .taken
        .iter()
        .filter(|((_, by), _)| *by == pid)
        .map(|(&(semaphore, _), &count)| (semaphore, count))
        .collect();
    let mut last_wait = None;
    for _ in 0..STEPS {
        let waits_again =
            waited_at(&machine, pid).is_some_and(|place| last_wait.replace(place) == Some(place));
        let_through(&mut machine, pid);
        if waits_again {
            take_lock_again(&mut machine, pid, &mut effects);
            leave_loop(&mut machine, pid);
        }
        let outcome = step(&mut machine, pid, &mut effects);
        match (outcome, refused_semaphore(&effects)) {
            (Outcome::Moved, _) => {}
            // Being let through without its turn breaks what a program asserts, which is beside the
            // point here.
            (Outcome::Failed(failure), _) if failure.process != Some(pid) => {}
            (Outcome::Failed(failure), _) if matches!(failure.fault, Fault::Assertion(_)) => {
                Store::process(&mut machine.state, pid)
                    .iter_mut()
                    .for_each(|process| process.pc += 1);
            }
            (Outcome::Unable, Some(semaphore)) => {
                if let Primitive::Semaphore(semaphore) = machine.state.primitive(semaphore) {
                    semaphore.units = 1;
                }
                continue;
            }
            _ => break,
        }
        for event in own_events(&effects, pid) {
            match *event {
                Event::Down(semaphore) => *held.entry(semaphore).or_default() += 1,
                Event::Up { semaphore, .. } => {
                    let count = held.entry(semaphore).or_default();
                    signals.extend((*count <= 0).then_some(SignalTarget::Object(semaphore)));
                    *count -= 1;
                }
                Event::Signalled { condition, .. } => {
                    signals.insert(SignalTarget::Object(condition));
                }
                Event::Sent(channel) => {
                    signals.insert(SignalTarget::Object(channel));
                }
                Event::Wakeup { target: other, .. } | Event::Woke(other) => {
                    signals.insert(SignalTarget::Sleeper(other));
                }
                _ => {}
            }
        }
    }
    signals
}

/// Where a process waits on a condition, if it does.
fn waited_at(machine: &Machine<'_>, pid: Pid) -> Option<u32> {
    machine
        .state
        .process(pid)
        .filter(|it| matches!(it.status, Status::Blocked(Wait::Condition(_))))
        .map(|it| it.pc)
}

/// Completes a wait that gave up a lock, whoever holds that now.
fn take_lock_again(machine: &mut Machine<'_>, pid: Pid, effects: &mut Effects) {
    let next = machine
        .state
        .process(pid)
        .map(|it| machine.code().instructions[it.pc as usize]);
    if matches!(
        next,
        Some(Instruction::Builtin {
            op: Builtin::Relock,
            ..
        })
    ) {
        step(machine, pid, effects);
        let_through(machine, pid);
    }
}

/// Moves a process past the loop that tests again after each wait, as if what it waits for had come
/// about.
fn leave_loop(machine: &mut Machine<'_>, pid: Pid) {
    let code = machine.code();
    let Some(process) = Store::process(&mut machine.state, pid) else {
        return;
    };
    let ends_loop = |&pc: &u32| match code.instructions[pc as usize] {
        Instruction::LoopTurn { info, target } => {
            target.0 < process.pc && !code.loops[info as usize].endless
        }
        _ => false,
    };
    if let Some(turn) = (process.pc..code.function_at(process.pc).code.end).find(ends_loop) {
        process.pc = turn + 1;
    }
}

/// Takes a blocked process out of its queue, and hands it what it waited for.
fn let_through(machine: &mut Machine<'_>, pid: Pid) {
    let (code, joined, state) = (
        machine.code(),
        machine.state.joined_by(pid),
        &mut machine.state,
    );
    let Some(process) = state.process(pid) else {
        return;
    };
    let wait = match (process.status, joined) {
        (Status::Blocked(wait), _) => wait,
        (Status::Joining, Some(thread)) => Wait::Join(thread),
        _ => return,
    };
    let (queue, lock) = match wait {
        Wait::Down(object) | Wait::Up(object) | Wait::Channel(object) | Wait::Barrier(object) => {
            (Some(object), None)
        }
        Wait::Entry(lock) | Wait::Urgent(lock) => (None, Some(lock)),
        Wait::Condition(condition) => (
            Some(condition),
            process.monitors.last().map(|hold| hold.lock),
        ),
        Wait::Message(_) | Wait::Delivery(_) | Wait::Partner(_) | Wait::Wakeup | Wait::Join(_) => {
            (None, None)
        }
    };
    let leave = |queue: &mut Vec<Pid>| queue.retain(|&other| other != pid);
    for object in queue.into_iter().chain(lock) {
        match state.primitive(object) {
            Primitive::Semaphore(semaphore) => {
                [&mut semaphore.waiting, &mut semaphore.giving]
                    .into_iter()
                    .for_each(leave);
                semaphore.owner = (semaphore.kind == SemaphoreKind::Mutex).then_some(pid);
            }
            Primitive::Lock(lock) => {
                [&mut lock.entry, &mut lock.urgent]
                    .into_iter()
                    .for_each(leave);
                lock.owner = Some(pid);
            }
            Primitive::Condition(condition) => drop(condition.withdraw(pid)),
            Primitive::Barrier(barrier) => leave(&mut barrier.waiting),
            Primitive::ReadWriteLock(lock) => {
                for (_, side) in lock.waiting.extract_if(.., |waiter| waiter.0 == pid) {
                    match side {
                        Side::Read => lock.readers.push(pid),
                        Side::Write => lock.writer = Some(pid),
                    }
                }
            }
            Primitive::Channel(channel) => channel.receivers.retain(|receiver| receiver.0 != pid),
            Primitive::Container(_) | Primitive::Freed => {}
        }
    }
    if let Some(thread) = joined.and_then(|it| state.port(it).thread.as_mut()) {
        leave(&mut thread.joiners);
    }
    let port = state.port(pid);
    (port.suspended, port.receiving) = (false, None);
    if let Some(process) = Store::process(state, pid) {
        process.wake(code, &[]);
    }
}
