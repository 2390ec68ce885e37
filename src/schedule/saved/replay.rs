//! Fits a saved scenario to a program, and judges the run afresh.

use std::time::Instant;

use super::{SavedRun, SavedScenario, SavedStep, ScenarioError, is_same_statement, statement_of};
use crate::growth::is_lap;
use crate::schedule::{
    Ending, Fuel, MoveKind, RunEnd, RunJudge, RunOptions, Runs, Seen, Transcript, dead_end, stall,
};
use crate::verdict::{Cause, Finding, Property, PropertySet, Replay, Scenario, Violation};
use crate::vm::{Actor, Move, Pid, Runtime, Status};

/// The fuel for proving again that a scenario ends in a deadlock.
const PROOF: u64 = 4_000_000;
/// How many processes that do not advance in a loop are tried as its victim.
const MAX_VICTIMS: usize = 64;

/// A saved run that has been taken to its end.
struct Fitted<'r> {
    scenario: Scenario,
    replay: Replay<'r>,
    output: String,
    /// Those that advance in its loop.
    advancing: Vec<Pid>,
}

impl SavedScenario {
    /// The result always keeps the scenario.
    pub(crate) fn replay(
        &self,
        runtime: &Runtime,
        options: &RunOptions,
    ) -> Result<Runs, ScenarioError> {
        let fit = |run: &SavedRun| {
            if self.is_format_1 {
                run.migrated(runtime)?.fit(runtime)
            } else {
                run.fit(runtime)
            }
        };
        let runs = self.runs.iter().map(fit).collect::<Result<Vec<_>, _>>()?;
        let mut judge = RunJudge::new(runtime, PropertySet::new(runtime, options.check.as_deref()));
        let began = Instant::now();
        let is_interrupted = || options.interruption(began).is_some();
        for (run, listeners) in runs.iter().zip([Some(options), None]) {
            let fuel = &mut Fuel::new(2 * PROOF, &is_interrupted);
            Transcript::default().print(&run.output, listeners);
            let (end, machine) = (
                &fuel.with_at_most(PROOF, |fuel| run.end(fuel)),
                &run.replay.machine,
            );
            let seen = Seen {
                end,
                machine,
                output: &run.output,
                scenario: &|| Some(run.scenario.clone()),
            };
            judge
                .ledger
                .count(&seen, options.seed, run.scenario.steps() as u64);
            judge.judge(&seen, fuel);
            run.judge_loop(&mut judge);
            if end.ending != Ending::Deadlock
                && self
                    .shows
                    .iter()
                    .any(|it| it == Property::DeadlockFreedom.name())
            {
                run.follow_into_deadlock(&mut judge, fuel);
            }
        }
        let (judged, saved) = (
            judge.into_runs(),
            runs.into_iter().next().map(|run| run.scenario),
        );
        // Where the run had to be followed further, that longer run is the one to show.
        let followed = judged
            .finding(Property::DeadlockFreedom)
            .and_then(Finding::scenario)
            .filter(|longer| {
                saved.as_ref().is_some_and(|saved| {
                    saved.loop_start.is_none() && longer.moves.starts_with(&saved.moves)
                })
            });
        Ok(Runs {
            scenario: followed.cloned().or(saved),
            ..judged
        })
    }
}

impl SavedRun {
    pub(super) fn start<'r>(&self, runtime: &'r Runtime) -> Result<Replay<'r>, ScenarioError> {
        let why = "the program makes other choices as it starts".to_owned();
        Replay::start(runtime, &self.start).map_err(|_| ScenarioError::Misfit { step: 0, why })
    }

    fn fit<'r>(&self, runtime: &'r Runtime) -> Result<Fitted<'r>, ScenarioError> {
        let (misfit, mut replay) = (
            |step, why| ScenarioError::Misfit { step, why },
            self.start(runtime)?,
        );
        let mut scenario = Scenario {
            start: self.start.clone(),
            moves: Vec::new(),
            loop_start: self.loop_start,
        };
        let (mut transcript, mut advancing, mut loop_state) =
            (Transcript::default(), Vec::new(), None);
        transcript.print(&replay.effects.output, None);
        for (at, step) in self.steps.iter().enumerate() {
            if self.loop_start == Some(at) {
                loop_state = Some(replay.machine.normal_form());
            }
            scenario
                .moves
                .push(step.take(&mut replay).map_err(|why| misfit(at + 1, why))?);
            transcript.print(&replay.effects.output, None);
            let advances = replay
                .effects
                .events
                .iter()
                .filter(|(_, event)| loop_state.is_some() && event.is_advance());
            advancing.extend(advances.map(|(pid, _)| *pid));
        }
        if loop_state.is_some_and(|state| {
            replay.failure.is_some()
                || !is_lap(&runtime.code, &state, &replay.machine.normal_form())
        }) {
            return Err(misfit(
                self.steps.len(),
                "the loop does not lead back to the state that it began in".to_owned(),
            ));
        }
        Ok(Fitted {
            scenario,
            replay,
            output: transcript.text,
            advancing,
        })
    }
}

impl SavedStep {
    /// Takes the step, or says why it cannot be taken.
    fn take(&self, replay: &mut Replay<'_>) -> Result<Move, String> {
        let step = Move {
            actor: self.actor(replay)?,
            choices: self.choices.clone(),
        };
        replay
            .take(&step)
            .map(|()| step)
            .map_err(|_| self.has_other_choices())
    }

    pub(super) fn has_other_choices(&self) -> String {
        format!(
            "`{}` has other choices to make at `{}`",
            self.process, self.statement
        )
    }

    /// Who takes the step, or why nobody can.
    pub(super) fn actor(&self, replay: &mut Replay<'_>) -> Result<Actor, String> {
        if let Some(failure) = &replay.failure {
            return Err(format!(
                "the run has already stopped, because {}",
                failure.fault
            ));
        }
        let (machine, name) = (&mut replay.machine, &self.process);
        let namesakes = machine
            .state
            .all_processes()
            .filter(|(pid, _)| machine.name(*pid) == name);
        let (pid, status) = namesakes
            .map(|(pid, process)| (pid, process.status))
            .min_by_key(|(_, status)| *status == Status::Gone)
            .ok_or_else(|| format!("there is no process `{name}`"))?;
        let (line, statement) = statement_of(machine, pid).unwrap_or_default();
        let here = format!("`{statement}` (line {line})");
        let mut actors = Vec::new();
        machine.list_actors(&mut actors);
        let actor = actors
            .into_iter()
            .find(|&actor| actor.pid() == pid && MoveKind::of(actor) == self.kind);
        let actor = actor.ok_or_else(|| match (self.kind, status) {
            (MoveKind::Drain, _) => format!("`{name}` has no write in its store buffer"),
            (MoveKind::Crash, _) => format!("`{name}` cannot crash here"),
            (MoveKind::SpuriousWakeup, _) => format!("`{name}` cannot wake with no signal here"),
            (_, Status::Draining | Status::Ended | Status::Gone) => format!("`{name}` has ended"),
            (_, Status::Crashed) => format!("`{name}` has crashed"),
            _ => format!("`{name}` cannot move: it waits at {here}"),
        })?;
        if matches!(actor, Actor::Process(_)) && !is_same_statement(&statement, &self.statement) {
            return Err(format!(
                "`{name}` should run `{}`, but stands at {here}",
                self.statement
            ));
        }
        Ok(actor)
    }
}

impl Fitted<'_> {
    fn end(&self, fuel: &mut Fuel<'_>) -> RunEnd {
        let machine = &self.replay.machine;
        if let Some(failure) = &self.replay.failure {
            return RunEnd::failed((**failure).clone());
        }
        if self.scenario.loop_start.is_some() && !machine.state.is_finished() {
            return RunEnd::plain(Ending::Loop);
        }
        match self.replay.clash() {
            Some(pair) => RunEnd::two_inside(pair),
            None if machine.state.is_finished() => RunEnd::plain(Ending::Finished),
            None => dead_end(machine, |_| true, fuel).unwrap_or(RunEnd::plain(Ending::StepLimit)),
        }
    }

    fn judge_loop(&self, judge: &mut RunJudge<'_>) {
        if self.scenario.loop_start.is_none() {
            return;
        }
        judge.judge_claims(&self.scenario);
        let mut victims = stall::must_progress(&self.replay.machine);
        victims.retain(|pid| !self.advancing.contains(pid));
        for property in [
            Property::Progress,
            Property::NoUnnecessaryDelay,
            Property::StarvationFreedom,
            Property::BoundedWaiting,
        ] {
            for &victim in victims.iter().take(MAX_VICTIMS) {
                let cause = if property == Property::BoundedWaiting {
                    Cause::Overtaking(victim)
                } else {
                    Cause::Stall(victim)
                };
                judge.record_violation(
                    property,
                    Some(&Violation {
                        scenario: self.scenario.clone(),
                        cause,
                    }),
                );
            }
        }
        judge.record_violation(
            Property::Termination,
            Some(&Violation {
                scenario: self.scenario.clone(),
                cause: Cause::Endless,
            }),
        );
    }

    /// The explorer can prove a deadlock certain long before a small search can, so this goes on
    /// until one can.
    fn follow_into_deadlock(&self, judge: &mut RunJudge<'_>, fuel: &mut Fuel<'_>) -> Option<()> {
        let mut scenario = Scenario {
            loop_start: None,
            ..self.scenario.clone()
        };
        scenario.moves.extend(
            fuel.with_at_most(PROOF / 8, |fuel| stall::circle(&self.replay.machine, fuel))
                .0,
        );
        let replay = Replay::of(self.replay.machine.runtime, &scenario)
            .ok()
            .filter(|it| it.failure.is_none())?;
        let end =
            &fuel.with_at_most(PROOF / 2, |fuel| dead_end(&replay.machine, |_| true, fuel))?;
        judge.judge(
            &Seen {
                end,
                machine: &replay.machine,
                output: "",
                scenario: &|| Some(scenario.clone()),
            },
            fuel,
        );
        Some(())
    }
}
