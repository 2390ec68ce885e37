//! Replays a violation on a plain state, and checks that it shows what it is said to show.

use super::{
    Cause, ClaimMonitor, Finals, LoopTally, ManyProcesses, Monitor, Phase, PhaseChange, ProcessSet,
};
use super::{Property, Replay, Scenario, Standing, Standings, StepSummary, Violation, finals_of};
use crate::bytecode::Code;
use crate::growth::is_lap;
use crate::vm::{Event, Pid, Runtime};

/// Whether the scenario replays and violates the property. That a deadlock leaves no way out takes
/// a search to know; here it is only seen that its processes must progress.
pub fn confirm(runtime: &Runtime, property: Property, violation: &Violation) -> bool {
    check(runtime, property, violation) == Some(true)
}

fn check(runtime: &Runtime, property: Property, violation: &Violation) -> Option<bool> {
    let (code, scenario) = (&runtime.code, &violation.scenario);
    let end = || Replay::of(runtime, scenario).ok();
    Some(match &violation.cause {
        Cause::Failure => end()?.failure.is_some(),
        Cause::Exclusion(..) => end()?.clash().is_some(),
        Cause::Race(other) => outcome(runtime, scenario)? != outcome(runtime, other)?,
        Cause::Deadlock { stalled, aftermath } => {
            let mut replay = end()?;
            aftermath
                .iter()
                .try_for_each(|step| replay.take(step))
                .ok()?;
            replay.failure.is_none()
                && stalled
                    .iter()
                    .all(|&pid| Standing::at(code, &replay.machine.state, pid).must_progress)
        }
        Cause::Overtaking(victim) => {
            ReplayedLoop::of(runtime, scenario, *victim, None)?.overtakes(code)
        }
        Cause::Stall(victim) => {
            let lasso = ReplayedLoop::of(runtime, scenario, *victim, None)?;
            let is_special = matches!(property, Property::Progress | Property::NoUnnecessaryDelay);
            let kind = if is_special {
                property
            } else {
                Property::StarvationFreedom
            };
            lasso.is_fair(code, property) && lasso.has_victim(code, kind)
        }
        Cause::Endless => {
            let lasso = ReplayedLoop::of(runtime, scenario, Pid::MAIN, None)?;
            lasso.is_fair(code, property) && lasso.has_victim(code, Property::Termination)
        }
        Cause::Claim(index) => {
            let claim = ClaimMonitor::of(code.claims.get(*index)?.kind)?;
            let lasso = ReplayedLoop::of(runtime, scenario, Pid::MAIN, Some(claim))?;
            lasso.is_fair(code, property) && lasso.claim_is_open && !lasso.claim_came_true
        }
    })
}

/// The final values and output of a run that ends with its last step.
fn outcome(runtime: &Runtime, scenario: &Scenario) -> Option<(Finals, String)> {
    let mut replay = Replay::start(runtime, &scenario.start).ok()?;
    let mut output = replay.effects.output.clone();
    for step in &scenario.moves {
        replay.take(step).ok()?;
        output.push_str(&replay.effects.output);
    }
    let state = &replay.machine.state;
    (state.is_finished() && replay.failure.is_none())
        .then(|| (finals_of(&runtime.code, state), output))
}

/// What is seen in a scenario's loop.
struct ReplayedLoop {
    victim: Pid,
    states: Vec<Standings<ManyProcesses>>,
    steps: Vec<StepSummary<ManyProcesses>>,
    victim_always_waits: bool,
    /// Somebody gets inside a section that excludes one of the victim's.
    has_rival_entry: bool,
    /// The claim waits for its goal when the loop begins, or comes to within it.
    claim_is_open: bool,
    claim_came_true: bool,
}

impl ReplayedLoop {
    /// None unless the scenario replays, and its loop leads back to the state that it began in,
    /// but for what the counters have gained.
    fn of(
        runtime: &Runtime,
        scenario: &Scenario,
        victim: Pid,
        claim: Option<ClaimMonitor>,
    ) -> Option<ReplayedLoop> {
        let (code, loop_start) = (&runtime.code, scenario.loop_start?);
        let mut replay = Replay::start(runtime, &scenario.start).ok()?;
        let (mut phase, mut first_state) = (Phase::SERVED, None);
        let mut lasso = ReplayedLoop {
            victim,
            states: Vec::new(),
            steps: Vec::new(),
            victim_always_waits: true,
            has_rival_entry: false,
            claim_is_open: claim.is_some_and(ClaimMonitor::starts_open),
            claim_came_true: false,
        };
        for at in 0..=scenario.moves.len() {
            let (machine, in_loop) = (&mut replay.machine, at >= loop_start);
            let standing = Standing::at(code, &machine.state, victim);
            phase = PhaseChange::NONE.then(&replay.effects, victim).apply(phase);
            phase = phase.with_delay(standing.delay(machine.is_enabled(victim)));
            if let Some(claim) = claim {
                let mut is_true = |condition| machine.holds(condition) == Ok(true);
                lasso.claim_came_true |= in_loop && is_true(claim.goal);
                lasso.claim_is_open = claim.is_open(lasso.claim_is_open, is_true);
            }
            if in_loop {
                first_state.get_or_insert_with(|| machine.normal_form());
                lasso.states.push(Standings::of_machine(machine));
                lasso.victim_always_waits &= phase == Phase::WAITING;
            }
            if let Some(step) = scenario.moves.get(at) {
                replay.take(step).ok()?;
                if let Some(before) = lasso.states.last() {
                    let mut summary =
                        StepSummary::by(Some(step.actor), before.competes.has(step.actor.pid()));
                    summary.add(&replay.effects);
                    lasso.steps.push(summary);
                    lasso.has_rival_entry |= lets_rival_in(code, &replay, victim);
                }
            }
        }
        let repeats = is_lap(code, &first_state?, &replay.machine.normal_form());
        (replay.failure.is_none() && repeats).then_some(lasso)
    }

    fn is_fair(&self, code: &Code, property: Property) -> bool {
        let rule = Monitor::of(property, &code.settings).rule;
        let mut tally = LoopTally::new(rule);
        self.states.iter().for_each(|state| tally.add_state(state));
        self.steps.iter().for_each(|step| tally.add_step(step));
        if self.steps.is_empty() {
            rule.may_stay(&self.states[0])
        } else {
            tally.is_fair()
        }
    }

    /// Whether the victim passes the property's monitor in every state and step.
    fn has_victim(&self, code: &Code, property: Property) -> bool {
        let monitor = Monitor::of(property, &code.settings);
        self.states
            .iter()
            .all(|state| monitor.victims_in(state).has(self.victim))
            && self
                .steps
                .iter()
                .all(|step| monitor.victims_across(step).has(self.victim))
    }

    fn overtakes(&self, code: &Code) -> bool {
        self.victim_always_waits
            && self.has_rival_entry
            && self.has_victim(code, Property::BoundedWaiting)
    }
}

/// Whether the step just taken got somebody inside a section that excludes one of the victim's.
fn lets_rival_in(code: &Code, replay: &Replay<'_>, victim: Pid) -> bool {
    let own_sections = replay
        .machine
        .state
        .process(victim)
        .map_or(&[][..], |process| &process.role.sections);
    let excludes = |section: u32| {
        own_sections
            .iter()
            .any(|&own| code.sections_exclude(own, section))
    };
    replay
        .effects
        .events
        .iter()
        .any(|(_, event)| matches!(*event, Event::GotInside(section) if excludes(section)))
}
