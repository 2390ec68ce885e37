//! Turns what runs show into violations, each confirmed by a replay.

use std::collections::BTreeMap;

use super::evidence::{CIRCLING, SHORTENING, evidence};
use super::ledger::{self, Ledger, result_of};
use super::{Ending, Fuel, RunEnd, Runs, loops, shorten, stall};
use crate::verdict::confirm;
use crate::verdict::{
    Cause, Finding, Property, PropertySet, Replay, Scenario, Standing, Verdict, Violation,
};
use crate::vm::{Machine, Runtime};

/// A run that has come to an end.
pub struct Seen<'a, 'r> {
    pub end: &'a RunEnd,
    pub machine: &'a Machine<'r>,
    pub output: &'a str,
    /// Gives its steps, if they are known.
    pub scenario: &'a dyn Fn() -> Option<Scenario>,
}

pub struct RunJudge<'r> {
    runtime: &'r Runtime,
    properties: PropertySet,
    /// Whether scenarios are made as short as is cheaply possible.
    pub shortens: bool,
    /// None where the steps are not known.
    violations: BTreeMap<Property, Option<Violation>>,
    first_result: Option<(ledger::Result, Option<Scenario>)>,
    pub ledger: Ledger,
}

impl<'r> RunJudge<'r> {
    pub fn new(runtime: &'r Runtime, properties: PropertySet) -> RunJudge<'r> {
        let (violations, ledger) = Default::default();
        RunJudge {
            runtime,
            properties,
            shortens: false,
            violations,
            first_result: None,
            ledger,
        }
    }

    /// Whether the property is checked, and no scenario against it is known yet.
    pub fn wants(&self, property: Property) -> bool {
        self.properties.contains(property)
            && self.violations.get(&property).is_none_or(Option::is_none)
    }

    /// A scenario against the property is of use if it has fewer steps than this.
    fn bound(&self, property: Property) -> usize {
        match self.violations.get(&property) {
            _ if self.wants(property) => usize::MAX,
            Some(Some(known)) if self.shortens => known.scenario.steps(),
            _ => 0,
        }
    }

    /// The properties that a loop is sought for, each with its bound. A loop never takes the place
    /// of a deadlock.
    pub(super) fn loop_bounds(&self) -> Vec<(Property, usize)> {
        let is_loop = |known: &Violation| known.scenario.loop_start.is_some();
        let sought = Property::ALL.iter().copied().filter(|property| {
            loops::is_about_loops(*property)
                && self
                    .violations
                    .get(property)
                    .is_none_or(|it| it.as_ref().is_none_or(is_loop))
        });
        sought
            .map(|property| (property, self.bound(property)))
            .filter(|(_, bound)| *bound > 0)
            .collect()
    }

    pub fn checks(&self, property: Property) -> bool {
        self.properties.contains(property)
    }

    pub fn is_satisfied(&self) -> bool {
        !Property::ALL.iter().any(|&property| self.wants(property))
    }

    /// Notes a violation, if it is of use and replays.
    pub(super) fn record_violation(&mut self, property: Property, violation: Option<&Violation>) {
        let is_better = |it: &Violation| {
            it.scenario.steps() < self.bound(property) && confirm(self.runtime, property, it)
        };
        if violation.map_or(self.wants(property), is_better) {
            self.violations.insert(property, violation.cloned());
        }
    }

    pub fn judge(&mut self, seen: &Seen<'_, '_>, fuel: &mut Fuel<'_>) {
        use Property::*;
        let violated: &[Property] = match seen.end.ending {
            Ending::Failed if seen.machine.state.is_finished() => &[Assertions],
            Ending::Failed => &[Assertions, Termination],
            Ending::TwoInside => &[MutualExclusion],
            Ending::Deadlock => &[DeadlockFreedom, StarvationFreedom, Termination],
            Ending::Finished => return self.judge_result(seen),
            _ => return,
        };
        let bound = violated
            .iter()
            .map(|&property| self.bound(property))
            .max()
            .unwrap_or(0);
        let scenario = if bound > 0 { (seen.scenario)() } else { None };
        if scenario
            .as_ref()
            .map_or(bound > 0, |scenario| scenario.steps() < bound)
        {
            let violation = scenario.and_then(|it| {
                fuel.with_at_most(SHORTENING, |fuel| {
                    evidence(self.runtime, (seen.end, it), self.shortens, fuel)
                })
            });
            violated
                .iter()
                .for_each(|&property| self.record_violation(property, violation.as_ref()));
            if let Some(deadlock) = violation.filter(|_| seen.end.ending == Ending::Deadlock) {
                self.judge_deadlock(&deadlock);
            }
        }
    }

    /// A deadlock goes on in a fair loop, which may keep everybody out or leave a claim open.
    fn judge_deadlock(&mut self, deadlock: &Violation) -> Option<()> {
        let Cause::Deadlock { stalled, .. } = &deadlock.cause else {
            return None;
        };
        let machine = Replay::of(self.runtime, &deadlock.scenario).ok()?.machine;
        let (moves, loop_start) = stall::circle(&machine, &mut Fuel::new(CIRCLING, &|| false));
        let mut scenario = deadlock.scenario.clone();
        scenario.loop_start = Some(scenario.steps() + loop_start?);
        scenario.moves.extend(moves);
        self.judge_claims(&scenario);
        let victim = stalled
            .iter()
            .find(|&&pid| Standing::at(machine.code(), &machine.state, pid).competes)?;
        if confirm(
            self.runtime,
            Property::Progress,
            &Violation {
                scenario,
                cause: Cause::Stall(*victim),
            },
        ) {
            self.record_violation(Property::Progress, Some(deadlock));
        }
        Some(())
    }

    pub(super) fn judge_claims(&mut self, lasso: &Scenario) {
        for (index, claim) in self.runtime.code.claims.iter().enumerate() {
            if !claim.kind.is_invariant() {
                self.record_violation(
                    Property::Claims,
                    Some(&Violation {
                        scenario: lasso.clone(),
                        cause: Cause::Claim(index),
                    }),
                );
            }
        }
    }

    fn judge_result(&mut self, seen: &Seen<'_, '_>) {
        if self.wants(Property::Claims)
            && let Some(scenario) = (seen.scenario)()
        {
            self.judge_claims(&Scenario {
                loop_start: Some(scenario.steps()),
                ..scenario
            });
        }
        if !self.wants(Property::Determinism) {
            return;
        }
        let result = result_of(seen);
        let Some((first, first_scenario)) = &self.first_result else {
            self.first_result = Some((result, (seen.scenario)()));
            return;
        };
        if result != *first {
            let scenarios = first_scenario.clone().zip((seen.scenario)());
            let race = scenarios.map(|(scenario, other)| Violation {
                scenario,
                cause: Cause::Race(other),
            });
            self.record_violation(Property::Determinism, race.as_ref());
        }
    }

    /// Looks through a run for loops that violate what is still wanted.
    pub(super) fn seek_loops(&mut self, run: &Scenario, processes: usize, fuel: &mut Fuel<'_>) {
        for (property, mut violation) in
            loops::find(self.runtime, run, processes, self.loop_bounds(), fuel)
        {
            fuel.with_at_most(SHORTENING, |fuel| {
                shorten::tighten(self.runtime, property, &mut violation, fuel)
            });
            // Where there is no way out of the loop, it is a deadlock and must be called one.
            if let (Cause::Stall(_) | Cause::Endless, Ok(replay)) = (
                &violation.cause,
                Replay::of(self.runtime, &violation.scenario),
            ) && let Some(stalled) = shorten::proved_deadlock(&replay.machine)
            {
                let scenario = || {
                    Some(Scenario {
                        loop_start: None,
                        ..violation.scenario.clone()
                    })
                };
                let end = &RunEnd::of(Ending::Deadlock, stalled);
                self.judge(
                    &Seen {
                        end,
                        machine: &replay.machine,
                        output: "",
                        scenario: &scenario,
                    },
                    fuel,
                );
            }
            self.record_violation(property, Some(&violation));
        }
    }

    pub(super) fn into_violations(self) -> Vec<(Property, Violation)> {
        self.violations
            .into_iter()
            .filter_map(|(property, violation)| Some((property, violation?)))
            .collect()
    }

    pub fn into_runs(mut self) -> Runs {
        let can_end = self.first_result.is_some() || !self.runtime.has_endless_loop();
        let applying = self.properties.iter().filter(|&(property, required)| {
            property != Property::Determinism || can_end || required
        });
        let findings =
            applying.map(
                |(property, required)| match self.violations.remove(&property) {
                    Some(violation) => {
                        Finding::new(property, required, violation, Verdict::Violated)
                    }
                    None => Finding::new(property, required, None, Verdict::Unknown),
                },
            );
        Runs {
            findings: findings.collect(),
            ..self.ledger.close()
        }
    }
}
