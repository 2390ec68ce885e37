//! Makes many runs and judges them.

use std::time::Instant;

use super::fuel::weight;
use super::runner::ScheduledRun;
use super::{
    Adversarial, Ending, Fuel, Policy, RunEnd, RunJudge, RunOptions, Runs, Scheduler, Seen, seeds,
};
use crate::verdict::{Property, PropertySet, Violation};
use crate::vm::Runtime;

/// The fuel for a last search for a deadlock in runs that reach their step limit. Searches that
/// fail use it up, so the first runs get a thorough one, and a thousand runs still end soon.
const LAST_PROBES: u64 = 4_000_000;
/// How many steps daemons get to fail in, once a hostile run has finished.
const DAEMON_STEPS: u64 = 200;
/// The steps searched for loops: this many in all, but in each run at least so many for each
/// process.
const LOOP_STEPS: (u64, usize) = (20_000, 50);
/// The fuel for searching one run for loops, and shortening them.
const LOOP_FUEL: u64 = 1_000_000;
/// The shortest runs of a hunt in a program that does not end. Half as many are twice as long, and
/// so on.
const HUNT_STEPS: u64 = 256;
/// The fuel of a whole hunt. Tests hunt after very many small searches.
const HUNT_FUEL: u64 = if cfg!(test) { 20_000 } else { 2_000_000 };

/// Runs a program under a scheduler.
pub fn run(runtime: &Runtime, scheduler: &mut dyn Scheduler, options: &RunOptions) -> Runs {
    let properties = PropertySet::new(runtime, options.check.as_deref());
    let mut sampler = Sampler::new(runtime, properties, scheduler.policy(), options);
    let (began, max_steps) = (Instant::now(), options.step_limit(runtime));
    let interruption = || options.interruption(began);
    let is_interrupted = || interruption().is_some();
    let mut kept = None;
    for (seed, _) in seeds(options.seed).zip(0..options.runs) {
        let mut run = ScheduledRun::start(runtime, scheduler, options, seed, &interruption);
        let fuel = &mut Fuel::new(u64::MAX, &is_interrupted);
        let end = sampler.take_to_end(&mut run, max_steps, u64::MAX, fuel);
        let seen = Seen {
            end: &end,
            machine: &run.machine,
            output: &run.transcript.text,
            scenario: &|| None,
        };
        sampler.judge.ledger.count(&seen, seed, run.steps);
        if options.keep_scenario && kept.is_none() {
            kept = Some((run.trail.beginning(usize::MAX), run.trail.is_partial()));
        }
        sampler.look_further(&mut run, &end, max_steps, u64::MAX, fuel);
        if is_interrupted() || end.ending == Ending::OutOfRoom {
            break;
        }
    }
    let scenario_is_partial = kept.as_ref().is_some_and(|kept| kept.1);
    Runs {
        scenario: kept.map(|kept| kept.0),
        scenario_is_partial,
        ..sampler.judge.into_runs()
    }
}

/// The violations that adversarial runs find in a fraction of a second. They are the same every
/// time, unless the hunt is stopped.
pub fn hunt(
    runtime: &Runtime,
    properties: &PropertySet,
    is_stopped: &dyn Fn() -> bool,
) -> Vec<(Property, Violation)> {
    hunt_with(HUNT_FUEL, runtime, properties, is_stopped)
}

/// The same, where the search before it was meant to be quick.
pub fn brief_hunt(
    runtime: &Runtime,
    properties: &PropertySet,
    is_stopped: &dyn Fn() -> bool,
) -> Vec<(Property, Violation)> {
    hunt_with(HUNT_FUEL / 4, runtime, properties, is_stopped)
}

fn hunt_with(
    all_fuel: u64,
    runtime: &Runtime,
    properties: &PropertySet,
    is_stopped: &dyn Fn() -> bool,
) -> Vec<(Property, Violation)> {
    let options = RunOptions {
        runs: u64::MAX,
        ..RunOptions::default()
    };
    let mut sampler = Sampler::new(runtime, properties.clone(), Policy::Hostile, &options);
    let interruption = || is_stopped().then_some(Ending::Stopped);
    let (fuel, mut scheduler) = (&mut Fuel::new(all_fuel, is_stopped), Adversarial::default());
    let is_endless = runtime.has_endless_loop();
    for (seed, count) in seeds(1).zip(1u64..) {
        let max_steps = if is_endless {
            HUNT_STEPS << count.trailing_zeros()
        } else {
            u64::MAX
        };
        let max_cost = all_fuel / 4;
        let mut run = ScheduledRun::start(runtime, &mut scheduler, &options, seed, &interruption);
        let end = sampler.take_to_end(&mut run, max_steps, max_cost, fuel);
        sampler.look_further(&mut run, &end, max_steps, max_cost, fuel);
        if fuel
            .spend(run.cost + 4 * weight(&run.machine.state))
            .is_none()
            || sampler.judge.is_satisfied()
        {
            break;
        }
    }
    sampler.judge.into_violations()
}

struct Sampler<'a> {
    judge: RunJudge<'a>,
    is_hostile: bool,
    last_probes: u64,
    loop_steps: usize,
}

impl<'a> Sampler<'a> {
    fn new(
        runtime: &'a Runtime,
        properties: PropertySet,
        policy: Policy,
        options: &RunOptions,
    ) -> Sampler<'a> {
        let (mut judge, is_hostile) = (
            RunJudge::new(runtime, properties),
            policy == Policy::Hostile,
        );
        judge.shortens = is_hostile;
        let loop_steps = (LOOP_STEPS.0 / options.runs.max(1)) as usize;
        Sampler {
            judge,
            is_hostile,
            last_probes: LAST_PROBES,
            loop_steps,
        }
    }

    fn take_to_end(
        &mut self,
        run: &mut ScheduledRun<'_>,
        max_steps: u64,
        max_cost: u64,
        fuel: &mut Fuel<'_>,
    ) -> RunEnd {
        run.stops_at_clash &= self.judge.checks(Property::MutualExclusion);
        let mut end = run.go_on(max_steps, max_cost);
        if matches!(end.ending, Ending::StepLimit | Ending::ShutOut) {
            let before = fuel.left();
            match fuel.with_at_most((self.last_probes / 2).min(before / 16), |fuel| {
                run.probe(fuel)
            }) {
                Some(certain) => end = certain,
                None => self.last_probes = self.last_probes.saturating_sub(before - fuel.left()),
            }
        }
        let scenario = &|| run.trail.scenario();
        self.judge.judge(
            &Seen {
                end: &end,
                machine: &run.machine,
                output: &run.transcript.text,
                scenario,
            },
            fuel,
        );
        end
    }

    /// A hostile run goes on past two inside, lets daemons go on past the finish, and is searched
    /// for loops.
    fn look_further(
        &mut self,
        run: &mut ScheduledRun<'_>,
        end: &RunEnd,
        max_steps: u64,
        max_cost: u64,
        fuel: &mut Fuel<'_>,
    ) {
        if !self.is_hostile {
            return;
        }
        run.is_silent = true;
        if end.ending == Ending::TwoInside {
            run.stops_at_clash = false;
            self.take_to_end(run, max_steps, max_cost, fuel);
        } else if end.ending == Ending::Finished {
            run.stops_at_finish = false;
            let end = &run.go_on(max_steps.min(run.steps + DAEMON_STEPS), max_cost);
            if matches!(end.ending, Ending::Failed | Ending::TwoInside) {
                self.judge.judge(
                    &Seen {
                        end,
                        machine: &run.machine,
                        output: "",
                        scenario: &|| run.trail.scenario(),
                    },
                    fuel,
                );
            }
        }
        if let Some(bound) = self
            .judge
            .loop_bounds()
            .into_iter()
            .map(|(_, bound)| bound)
            .max()
        {
            let processes = run.machine.state.processes.len();
            let steps = self.loop_steps.max(LOOP_STEPS.1 * processes).min(bound);
            fuel.with_at_most(LOOP_FUEL.min(fuel.left() / 8), |fuel| {
                self.judge
                    .seek_loops(&run.trail.beginning(steps), processes, fuel)
            });
        }
    }
}
