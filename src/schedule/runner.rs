//! One run under a scheduler.

use super::fuel::{step_cost, weight};
use super::stall::{must_progress, shut_out};
use super::trail::Trail;
use super::{Ending, Fuel, Policy, RunEnd, RunOptions, Scheduler, Transcript, Turn, dead_end};
use crate::verdict::{clash_after, deadlock};
use crate::vm::{Actor, Effects, Event, Machine, Outcome, Pid, Runtime};

/// A run is searched for a deadlock after this many steps, and again whenever its length has
/// doubled.
const FIRST_PROBE: u64 = 128;
/// The fuel of such a search: a small part of what the run has cost, within these bounds. The upper
/// one is about 64 MiB.
const PROBE_FUEL: (u64, u64) = (400, 1_000_000);
/// Such a search copies the state some dozens of times. Where that costs more than this, it waits
/// until the run has taken so many steps for each unit.
const HEAVY_STATE: u64 = 1_024;
const STEPS_FOR_WEIGHT: u64 = 1_024;
/// The clock is read once in this many steps.
const CLOCK_STEPS: u64 = 16;
/// The most steps that the only process that can move takes without the scheduler being asked.
const STRIDE_STEPS: u64 = 4_096;

pub struct ScheduledRun<'a> {
    pub machine: Machine<'a>,
    pub steps: u64,
    /// In units of [`Fuel`].
    pub cost: u64,
    pub trail: Trail,
    pub transcript: Transcript,
    /// Whether it stops when two are inside, and when it has finished.
    pub stops_at_clash: bool,
    pub stops_at_finish: bool,
    /// Whether it has been counted already, so that what it prints is no longer passed on.
    pub is_silent: bool,
    scheduler: &'a mut dyn Scheduler,
    options: &'a RunOptions,
    /// Why it must stop now, if it must.
    interruption: &'a dyn Fn() -> Option<Ending>,
    actors: Vec<Actor>,
    effects: Effects,
    scratch: Effects,
    /// Of the start, until it has been looked at.
    start_outcome: Option<Outcome>,
    /// For each process, the step at which it last advanced.
    advanced_at: Vec<u64>,
    next_clock: u64,
    next_probe: u64,
}

impl<'a> ScheduledRun<'a> {
    pub fn start(
        runtime: &'a Runtime,
        scheduler: &'a mut dyn Scheduler,
        options: &'a RunOptions,
        seed: u64,
        interruption: &'a dyn Fn() -> Option<Ending>,
    ) -> ScheduledRun<'a> {
        scheduler.start(seed);
        let (mut trail, mut effects) = (Trail::default(), Effects::default());
        let (machine, outcome) =
            Machine::boot(runtime, &mut trail.recording(scheduler), &mut effects);
        trail.end_start();
        ScheduledRun {
            machine,
            steps: 0,
            cost: 0,
            trail,
            transcript: Transcript::default(),
            stops_at_clash: true,
            stops_at_finish: true,
            is_silent: false,
            scheduler,
            options,
            interruption,
            actors: Vec::new(),
            effects,
            scratch: Effects::default(),
            start_outcome: Some(outcome),
            advanced_at: Vec::new(),
            next_clock: 0,
            next_probe: FIRST_PROBE,
        }
    }

    /// Goes on until something ends the run, or it has taken `max_steps` or cost `max_cost` in all.
    pub fn go_on(&mut self, max_steps: u64, max_cost: u64) -> RunEnd {
        if let Some(end) = self
            .start_outcome
            .take()
            .and_then(|outcome| self.observe(outcome))
        {
            return end;
        }
        loop {
            self.machine.list_actors(&mut self.actors);
            if !self.actors.iter().copied().any(deadlock::follows) {
                // Where nobody is stalled either, the run stays in this state for all its steps.
                let end = dead_end(&self.machine, |_| true, &mut Fuel::new(0, &|| false));
                return end.unwrap_or(RunEnd::plain(Ending::StepLimit));
            }
            if self.steps >= max_steps || self.cost >= max_cost {
                return RunEnd::plain(Ending::StepLimit);
            }
            if self.steps >= self.next_clock
                && let Some(end) = self.take_stock()
            {
                return end;
            }
            let outcome = self.step(max_steps - self.steps);
            if let Some(end) = self.observe(outcome) {
                return end;
            }
        }
    }

    #[inline]
    fn step(&mut self, steps_left: u64) -> Outcome {
        let ScheduledRun {
            machine,
            actors,
            effects,
            scratch,
            steps,
            ..
        } = self;
        let index = self.scheduler.pick(&mut Turn {
            machine,
            actors,
            last: effects,
            scratch,
            steps: *steps,
        });
        let actor = actors[index.min(actors.len() - 1)];
        let most = if actors.len() == 1 {
            steps_left.min(*steps).clamp(1, STRIDE_STEPS)
        } else {
            1
        };
        let (taken, outcome) = machine.stride(
            actor,
            most,
            &mut self.trail.recording(self.scheduler),
            effects,
        );
        self.steps += taken;
        self.cost += taken / 4;
        if matches!(outcome, Outcome::Unable) {
            // Its guard makes a choice, and this one made it false.
            self.trail.drop_step();
            effects.clear();
        } else {
            self.trail.end_steps(actor, taken);
        }
        outcome
    }

    #[inline]
    fn observe(&mut self, outcome: Outcome) -> Option<RunEnd> {
        self.cost += step_cost(&self.effects) + self.machine.state.processes.len() as u64 / 8;
        self.transcript.print(
            &self.effects.output,
            (!self.is_silent).then_some(self.options),
        );
        if let Outcome::Failed(failure) = outcome {
            return Some(RunEnd::failed(*failure));
        }
        let (mut entered, mut ended) = (false, false);
        for (pid, event) in self
            .effects
            .events
            .iter()
            .filter(|(_, event)| event.is_advance())
        {
            if self.advanced_at.len() <= pid.index() {
                self.advanced_at.resize(pid.index() + 1, 0);
            }
            self.advanced_at[pid.index()] = self.steps;
            entered |= matches!(event, Event::GotInside(_));
            ended |= matches!(event, Event::Ended);
        }
        let state = &self.machine.state;
        if entered
            && self.stops_at_clash
            && let Some(pair) = clash_after(self.machine.code(), state, &self.effects)
        {
            return Some(RunEnd::two_inside(pair));
        }
        (ended && self.stops_at_finish && state.is_finished())
            .then(|| RunEnd::plain(Ending::Finished))
    }

    fn take_stock(&mut self) -> Option<RunEnd> {
        let interruption = self.interruption;
        if let Some(ending) = interruption() {
            return Some(RunEnd::plain(ending));
        }
        self.next_clock = self.steps + CLOCK_STEPS;
        if self.steps < self.next_probe {
            return None;
        }
        self.next_probe = 2 * self.steps;
        let weight = weight(&self.machine.state);
        if weight > HEAVY_STATE && self.steps < STEPS_FOR_WEIGHT * weight {
            return None;
        }
        let (units, is_interrupted) = ((self.cost / 64).clamp(PROBE_FUEL.0, PROBE_FUEL.1), || {
            interruption().is_some()
        });
        self.probe(&mut Fuel::new(units, &is_interrupted))
            .or_else(|| {
                (self.scheduler.policy() == Policy::ByPriority).then_some(())?;
                let (spinner, holder) = shut_out(
                    &self.machine,
                    must_progress(&self.machine),
                    &mut Fuel::new(units, &is_interrupted),
                )?;
                Some(RunEnd::of(Ending::ShutOut, vec![spinner, holder]))
            })
    }

    /// Looks for a deadlock among those that have not advanced in the second half of the run.
    pub fn probe(&self, fuel: &mut Fuel<'_>) -> Option<RunEnd> {
        let is_suspect = |pid: Pid| {
            self.advanced_at
                .get(pid.index())
                .is_none_or(|&step| step <= self.steps / 2)
        };
        dead_end(&self.machine, is_suspect, fuel)
    }
}
