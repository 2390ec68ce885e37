//! A run in progress: a plain state, the processes' names, and who can move.

use super::interleaving::{boot, stride};
use super::journal::Journal;
use super::limits::MAX_HEAP_CELLS;
use super::primitives::Primitive;
use super::{
    Actor, Chooser, Coverage, Effects, Event, Failure, Fault, Locals, Object, Odometer, Outcome,
    Pid, Runtime, State, Status, Store, Wait, evaluate, is_held_off, step,
};
use crate::bytecode::Code;
use crate::settings::{Memory, Wakeups};

/// Garbage is left alone until the heap has this many objects, so that in short runs each keeps its
/// number.
const FIRST_COLLECTION: usize = 1 << 16;
/// How many combinations of choices are tried to see whether a guard that chooses can pass.
const MAX_GUARD_TRIES: usize = 1 << 12;

#[derive(Clone, Debug)]
pub struct Machine<'r> {
    pub runtime: &'r Runtime,
    pub state: State,
    names: Vec<String>,
    /// The weight of the heap's first so many objects.
    weighed: (usize, usize),
    collect_at: usize,
}

impl<'r> Machine<'r> {
    /// A run at its start. The outcome is `Moved`, or `Failed` if it fails before any step.
    pub fn boot(
        runtime: &'r Runtime,
        chooser: &mut dyn Chooser,
        effects: &mut Effects,
    ) -> (Machine<'r>, Outcome) {
        Machine::boot_covering(runtime, chooser, effects, None)
    }

    pub(super) fn boot_covering(
        runtime: &'r Runtime,
        chooser: &mut dyn Chooser,
        effects: &mut Effects,
        coverage: Option<&Coverage>,
    ) -> (Machine<'r>, Outcome) {
        effects.clear();
        let (state, outcome) = boot(runtime, chooser, effects, coverage);
        let mut machine = Machine::with(runtime, state);
        let outcome = machine.after_step(outcome, effects);
        (machine, outcome)
    }

    /// A run that has come to this state elsewhere. The outcome is `Failed` if an invariant is
    /// false in it.
    pub fn resume<'n>(
        runtime: &'r Runtime,
        state: State,
        names: impl Iterator<Item = (Pid, &'n str)>,
    ) -> (Machine<'r>, Outcome) {
        let mut machine = Machine::with(runtime, state);
        names.for_each(|(pid, name)| machine.christen(pid, name));
        let outcome = machine
            .test_claims()
            .map_or_else(Outcome::Failed, |()| Outcome::Moved);
        (machine, outcome)
    }

    fn with(runtime: &'r Runtime, state: State) -> Machine<'r> {
        Machine {
            runtime,
            state,
            names: vec!["main".to_owned()],
            weighed: (0, 0),
            collect_at: FIRST_COLLECTION,
        }
    }

    pub fn code(&self) -> &'r Code {
        &self.runtime.code
    }

    /// The state without dead locals and garbage.
    pub fn normal_form(&self) -> State {
        let mut state = self.state.clone();
        state.normalise(self.code(), Locals::Live);
        state
    }

    /// The name of the process that has, or last had, this place.
    pub fn name(&self, pid: Pid) -> &str {
        self.names.get(pid.index()).map_or("", String::as_str)
    }

    /// Takes a step and tests the invariants. If the actor is unable, nothing has changed.
    #[inline]
    pub fn step(
        &mut self,
        actor: Actor,
        chooser: &mut dyn Chooser,
        effects: &mut Effects,
    ) -> Outcome {
        effects.clear();
        if is_held_off(self.code(), &mut self.state, actor) {
            return Outcome::Unable;
        }
        let outcome = if matches!(actor, Actor::Process(pid) if self.is_guarded(pid)) {
            let mut journal = Journal::new(&mut self.state);
            let outcome = step(self.runtime, &mut journal, actor, chooser, effects);
            if outcome == Outcome::Unable {
                journal.undo();
            }
            outcome
        } else {
            step(self.runtime, &mut self.state, actor, chooser, effects)
        };
        self.after_step(outcome, effects)
    }

    /// Takes up to `most` steps of the only actor that can move, for as long as it is sure to stay
    /// the only one, and gives their number. All but the last only read and write, and the effects
    /// may leave out those.
    #[inline]
    pub fn stride(
        &mut self,
        actor: Actor,
        most: u64,
        chooser: &mut dyn Chooser,
        effects: &mut Effects,
    ) -> (u64, Outcome) {
        let (code, pid) = (self.code(), actor.pid());
        let is_plain = most > 1
            && code.claims.is_empty()
            && code.retested_selects.is_empty()
            && code.settings.memory == Memory::Sc
            && !self.is_guarded(pid);
        if !is_plain
            || self
                .state
                .all_processes()
                .any(|(other, it)| other != pid && it.status == Status::Running)
        {
            return (1, self.step(actor, chooser, effects));
        }
        effects.clear();
        let (steps, outcome) = stride(self.runtime, &mut self.state, (pid, most), chooser, effects);
        (steps, self.after_step(outcome, effects))
    }

    /// What a step would do, without taking it. Interrupts and invariants play no part.
    pub fn preview(
        &mut self,
        actor: Actor,
        chooser: &mut dyn Chooser,
        effects: &mut Effects,
    ) -> Outcome {
        effects.clear();
        let mut journal = Journal::new(&mut self.state);
        let outcome = step(self.runtime, &mut journal, actor, chooser, effects);
        journal.undo();
        outcome
    }

    #[inline]
    fn is_guarded(&self, pid: Pid) -> bool {
        self.state
            .process(pid)
            .is_some_and(|process| self.code().origin(process.pc).guarded)
    }

    /// Whether a process is able to move, as fairness counts it: disabled interrupts play no part.
    #[inline]
    pub fn is_enabled(&mut self, pid: Pid) -> bool {
        let is_running = self
            .state
            .process(pid)
            .is_some_and(|process| process.status == Status::Running);
        is_running && (!self.is_guarded(pid) || self.passes_guard(pid))
    }

    fn passes_guard(&mut self, pid: Pid) -> bool {
        let (mut odometer, mut effects) = (Odometer::default(), Effects::default());
        for _ in 0..MAX_GUARD_TRIES {
            if self.preview(Actor::Process(pid), &mut odometer, &mut effects) != Outcome::Unable {
                return true;
            }
            if !odometer.advance() {
                return false;
            }
        }
        true
    }

    /// Every actor that can take a step now, by process, and for each its step, its drain, its
    /// crash and its spurious wake-up.
    #[inline]
    pub fn list_actors(&mut self, actors: &mut Vec<Actor>) {
        actors.clear();
        let may_crash = self.state.kernel.crashes < self.code().settings.crashes;
        for pid in (0..self.state.process_count()).map(Pid) {
            let Some(process) = self.state.process(pid) else {
                continue;
            };
            let (buffers, runs) = (
                !process.buffer.is_empty(),
                process.status == Status::Running,
            );
            if runs
                && !is_held_off(self.code(), &mut self.state, Actor::Process(pid))
                && self.is_enabled(pid)
            {
                actors.push(Actor::Process(pid));
            }
            if buffers {
                actors.push(Actor::Drain(pid));
            }
            if runs && may_crash {
                actors.push(Actor::Crash(pid));
            }
            if self.code().settings.wakeups == Wakeups::Spurious && self.awaits_signal(pid) {
                actors.push(Actor::Spurious(pid));
            }
        }
    }

    /// One that a signal has moved to a monitor's entry queue no longer does.
    fn awaits_signal(&mut self, pid: Pid) -> bool {
        let status = self.state.process(pid).map(|process| process.status);
        matches!(status, Some(Status::Blocked(Wait::Condition(object)))
        if matches!(self.state.primitive(object), Primitive::Condition(it) if it.waiting.contains(&pid)))
    }

    /// Whether a claim's condition is true now.
    pub fn holds(&mut self, function: u32) -> Result<bool, Box<Failure>> {
        let objects = self.state.heap.len();
        let truth = evaluate(self.runtime, &mut self.state, function);
        self.state.heap.truncate(objects);
        truth
    }

    #[inline]
    fn after_step(&mut self, outcome: Outcome, effects: &Effects) -> Outcome {
        if outcome == Outcome::Unable {
            return outcome;
        }
        let started = effects.events.iter().filter_map(|(_, event)| match event {
            Event::Started(pid, name) => Some((*pid, name)),
            _ => None,
        });
        // The names that earlier holders of these places had are free again.
        started.clone().for_each(|(pid, _)| {
            self.names
                .get_mut(pid.index())
                .into_iter()
                .for_each(String::clear)
        });
        started.for_each(|(pid, name)| self.christen(pid, name));
        if outcome != Outcome::Moved {
            return outcome;
        }
        self.test_claims()
            .and_then(|()| self.tend_heap())
            .map_or_else(Outcome::Failed, |()| Outcome::Moved)
    }

    #[inline]
    fn test_claims(&mut self) -> Result<(), Box<Failure>> {
        let code = self.code();
        for (index, claim) in code.claims.iter().enumerate() {
            for function in claim.kind.conditions() {
                let truth = self.holds(function)?;
                if !truth && claim.kind.is_invariant() {
                    return Err(Box::new(Failure::of_invariant(code, index, function)));
                }
            }
        }
        Ok(())
    }

    /// Two that run side by side never share a name: the second `worker` is `worker#2`.
    fn christen(&mut self, pid: Pid, name: &str) {
        if self.names.len() <= pid.index() {
            self.names.resize(pid.index() + 1, String::new());
        }
        let present = |other: usize| {
            let other = Pid(other as u32);
            let is_there = self
                .state
                .process(other)
                .is_some_and(|it| it.status != Status::Gone);
            other != pid && (is_there || self.state.thread(other).is_some())
        };
        let namesakes = self
            .names
            .iter()
            .enumerate()
            .filter(|(other, taken)| taken.starts_with(name) && present(*other));
        let taken: rustc_hash::FxHashSet<&str> =
            namesakes.map(|(_, taken)| taken.as_str()).collect();
        let mut candidates =
            std::iter::once(name.to_owned()).chain((2..).map(|count| format!("{name}#{count}")));
        self.names[pid.index()] = candidates
            .find(|candidate| !taken.contains(candidate.as_str()))
            .unwrap_or_default();
    }

    #[inline]
    fn tend_heap(&mut self) -> Result<(), Box<Failure>> {
        if self.state.heap.len() == self.weighed.0 {
            return Ok(());
        }
        let (counted, weight) = Some(self.weighed)
            .filter(|it| it.0 <= self.state.heap.len())
            .unwrap_or_default();
        self.weighed = (
            self.state.heap.len(),
            weight + weigh(&self.state.heap[counted..]),
        );
        if self.weighed.0 >= self.collect_at || self.weighed.1 > 2 * MAX_HEAP_CELLS {
            return self.collect_garbage();
        }
        Ok(())
    }

    /// Fails if what is left is too much.
    pub fn collect_garbage(&mut self) -> Result<(), Box<Failure>> {
        self.state.collect_garbage();
        self.weighed = (self.state.heap.len(), weigh(&self.state.heap));
        self.collect_at = FIRST_COLLECTION.max(2 * self.state.heap.len());
        if self.weighed.1 > MAX_HEAP_CELLS {
            let fault = Fault::Limit(
                "the objects in use have too many cells",
                MAX_HEAP_CELLS as u64,
            );
            let pc = self.code().functions[self.code().entry as usize].code.start;
            return Err(Box::new(Failure {
                process: None,
                pc,
                fault,
            }));
        }
        Ok(())
    }
}

fn weigh(objects: &[Object]) -> usize {
    objects.iter().map(Object::weight).sum()
}
