//! Violations told as a scenario and a few sentences in the program's own names.

mod deadlock;
mod liveness;
mod safety;
mod solo_run;
mod waits;

pub use safety::failure_words;
pub use waits::{Reason, WaitGraph};

use super::state::{DisplayNames, SourcePlace};
use super::trace::{ScenarioTable, ShownSteps, Trace, Walk};
use super::{bounds, verdicts, words};
use crate::verdict::{Cause, Finding, Property, Scenario, Verdict, Violation, confirm};
use crate::vm::{Move, Runtime};

/// One scenario, and all that it shows.
#[derive(Clone, Debug)]
pub struct Case {
    /// Such as "deadlock" or "a race condition".
    pub title: String,
    /// The properties that it violates, each with a phrase for its line of the report.
    pub violates: Vec<(Property, String)>,
    pub table: ScenarioTable,
    /// For a deadlock.
    pub waits: Option<WaitGraph>,
    pub explanation: Vec<String>,
    /// The run that the table shows.
    pub scenario: Scenario,
    /// For a deadlock, the steps that the table shows after that.
    pub aftermath: Vec<Move>,
}

/// What one cause comes to.
struct Story {
    title: String,
    headline: String,
    sentences: Vec<String>,
    waits: Option<WaitGraph>,
}

/// A case for each distinct scenario among the violations; those that set the exit status come
/// first.
pub fn cases(runtime: &Runtime, findings: &[Finding], most_steps: usize) -> Vec<Case> {
    let mut groups: Vec<Vec<&Finding>> = Vec::new();
    for finding in findings
        .iter()
        .filter(|finding| finding.violation.is_some())
    {
        let shares = |first: &Finding| {
            first
                .violation
                .as_ref()
                .zip(finding.violation.as_ref())
                .is_some_and(show_one_run)
        };
        match groups.iter_mut().find(|group| shares(group[0])) {
            Some(group) => group.push(finding),
            None => groups.push(vec![finding]),
        }
    }
    groups.sort_by_key(|group| !group.iter().any(|finding| finding.required));
    let nobody_starves = findings
        .iter()
        .any(|it| (it.property, it.verdict) == (Property::StarvationFreedom, Verdict::Holds));
    groups
        .iter()
        .filter_map(|group| Case::of(runtime, group, most_steps, nobody_starves))
        .collect()
}

/// One cause has the same steps for every property, but only for some is it said that they last.
fn show_one_run((one, other): (&Violation, &Violation)) -> bool {
    let (first, second) = (&one.scenario, &other.scenario);
    let is_race = |violation: &Violation| matches!(violation.cause, Cause::Race(_));
    (first.start == second.start && first.moves == second.moves)
        && (one.cause == other.cause
            && matches!(one.cause, Cause::Deadlock { .. } | Cause::Failure)
            || first.loop_start == second.loop_start && !is_race(one) && !is_race(other))
}

impl Case {
    /// A run that violates nothing.
    pub fn plain(runtime: &Runtime, scenario: &Scenario, most_steps: usize) -> Option<Case> {
        let table = Trace::of(
            runtime,
            ShownSteps {
                scenario,
                aftermath: &[],
                most_steps,
            },
        )?
        .table;
        let (title, scenario) = ("the run".to_owned(), scenario.clone());
        Some(Case {
            title,
            violates: Vec::new(),
            table,
            waits: None,
            explanation: Vec::new(),
            scenario,
            aftermath: Vec::new(),
        })
    }

    /// All the steps that it shows.
    pub fn moves(&self) -> impl Iterator<Item = &Move> {
        self.scenario.moves.iter().chain(&self.aftermath)
    }

    /// "Scenario 2: deadlock (violates progress)". The only one of a report has no number.
    pub fn heading(&self, number: Option<usize>) -> String {
        let number = number
            .map(|number| format!(" {number}"))
            .unwrap_or_default();
        let violates = match words::and(
            self.violates
                .iter()
                .map(|(property, _)| verdicts::in_words(*property)),
        ) {
            properties if properties.is_empty() => properties,
            properties => format!(" (violates {properties})"),
        };
        format!("Scenario{number}: {}{violates}", self.title)
    }

    fn of(
        runtime: &Runtime,
        group: &[&Finding],
        most_steps: usize,
        nobody_starves: bool,
    ) -> Option<Case> {
        let violations = || {
            group
                .iter()
                .filter_map(|finding| Some((finding.property, finding.violation.as_ref()?)))
        };
        let (_, first) = violations().next()?;
        let (scenario, other_end) = match &first.cause {
            Cause::Race(other) => {
                more_telling(runtime, &first.scenario, other).map(|(run, end)| (run, Some(end)))?
            }
            _ => (&first.scenario, None),
        };
        let aftermath = violations().find_map(|(_, violation)| match &violation.cause {
            Cause::Deadlock { aftermath, .. } => Some(&aftermath[..]),
            _ => None,
        });
        let trace = Trace::of(
            runtime,
            ShownSteps {
                scenario,
                aftermath: aftermath.unwrap_or_default(),
                most_steps,
            },
        )?;
        let (mut stories, mut violates) = (Vec::<(Cause, Story)>::new(), Vec::new());
        for (property, violation) in violations() {
            let cause = own_cause(runtime, property, violation);
            if let Some((cause, story)) = stories.iter().find(|(told, _)| *told == cause) {
                violates.push((property, consequence(property, cause, story)));
                continue;
            }
            let story = match &cause {
                Cause::Failure => safety::failure(&trace.walk)?,
                Cause::Exclusion(one, other) => safety::exclusion(&trace.walk, *one, *other),
                Cause::Race(_) => safety::race(&trace.walk, other_end.as_ref()?),
                Cause::Deadlock { stalled, .. } => deadlock::tell(&trace.walk, stalled),
                Cause::Stall(victim) => liveness::stall(&trace, *victim, property),
                Cause::Overtaking(victim) => liveness::overtaking(&trace, *victim, nobody_starves),
                Cause::Endless => liveness::endless(&trace),
                Cause::Claim(index) => liveness::claim(&trace, *index),
            };
            let is_aftereffect = matches!(cause, Cause::Deadlock { .. } | Cause::Failure)
                && property > Property::DeadlockFreedom;
            violates.push((
                property,
                if is_aftereffect {
                    consequence(property, &cause, &story)
                } else {
                    story.headline.clone()
                },
            ));
            // That a starving process is overtaken needs no sentence of its own.
            if stories.is_empty() || !matches!(cause, Cause::Overtaking(_)) {
                stories.push((cause, story));
            }
        }
        // One run is explained once: by its first cause, and by what each other cause says first.
        let mut stories = stories.into_iter().map(|(_, story)| story);
        let Story {
            title,
            sentences: mut explanation,
            mut waits,
            ..
        } = stories.next()?;
        for story in stories {
            explanation.extend(
                story
                    .sentences
                    .into_iter()
                    .take(1)
                    .filter(|it| !explanation.contains(it))
                    .collect::<Vec<_>>(),
            );
            waits = waits.or(story.waits);
        }
        explanation.extend(bounds::drift(runtime, scenario));
        explanation.retain(|sentence| !sentence.is_empty());
        let (scenario, aftermath) = (scenario.clone(), aftermath.unwrap_or_default().to_vec());
        Some(Case {
            title,
            violates,
            table: trace.table,
            waits,
            explanation,
            scenario,
            aftermath,
        })
    }
}

/// A loop that starves a process may be the evidence against another property too, which tells it
/// in its own way.
fn own_cause(runtime: &Runtime, property: Property, violation: &Violation) -> Cause {
    let shows = |cause: &Cause| {
        confirm(
            runtime,
            property,
            &Violation {
                scenario: violation.scenario.clone(),
                cause: cause.clone(),
            },
        )
    };
    match (property, &violation.cause) {
        (Property::BoundedWaiting, Cause::Stall(victim)) => Some(Cause::Overtaking(*victim)),
        (Property::Claims, Cause::Stall(_) | Cause::Endless) => {
            let claims = runtime
                .code
                .claims
                .iter()
                .enumerate()
                .filter(|(_, claim)| !claim.kind.is_invariant());
            claims.map(|(index, _)| Cause::Claim(index)).find(shows)
        }
        _ => None,
    }
    .unwrap_or_else(|| violation.cause.clone())
}

/// The phrase for a property that a cause violates after it has been told for another.
fn consequence(property: Property, cause: &Cause, story: &Story) -> String {
    let event = match cause {
        Cause::Failure => "a run that fails".to_owned(),
        _ if story.title.ends_with("lock") => format!("a {}", story.title),
        _ => "the same run".to_owned(),
    };
    match property {
        Property::Progress => format!("in {event} nobody gets inside"),
        Property::NoUnnecessaryDelay => {
            format!("in {event} one is kept out while nobody else wants in")
        }
        Property::StarvationFreedom => format!("in {event} a process waits for ever"),
        Property::Termination if *cause == Cause::Failure => {
            "a run that fails does not end properly".to_owned()
        }
        Property::Termination => format!("in {event} the program never ends"),
        Property::Claims => format!("in {event} a claim never comes true"),
        _ => story.headline.clone(),
    }
}

/// Of a race's two runs, the one that shows how it goes wrong, and how the other ends.
fn more_telling<'s>(
    runtime: &Runtime,
    one: &'s Scenario,
    other: &'s Scenario,
) -> Option<(&'s Scenario, safety::RunResult)> {
    let judge = |scenario: &Scenario| {
        let mut walk = Walk::start(runtime, &scenario.start, DisplayNames::default())?;
        scenario
            .moves
            .iter()
            .try_for_each(|step| walk.take(step).map(drop))?;
        let switches = scenario
            .moves
            .windows(2)
            .filter(|pair| pair[0].actor != pair[1].actor)
            .count();
        Some((
            (!walk.history.lost_updates.is_empty(), switches),
            safety::RunResult::of(&walk),
        ))
    };
    let ((first, first_end), (second, second_end)) = (judge(one)?, judge(other)?);
    Some(if first >= second {
        (one, second_end)
    } else {
        (other, first_end)
    })
}

/// A sentence on the processes that have crashed, if any has.
fn crashes(walk: &Walk<'_>) -> Option<String> {
    let scene = walk.scene();
    let crashed = walk.history.pasts.iter().filter_map(|(&pid, past)| {
        let (step, place) = (
            past.crashed?,
            SourcePlace::in_own_code(scene.code, scene.state.process(pid)?),
        );
        Some(format!(
            "{} crashed at step {step}, before {}",
            scene.process(pid),
            place.in_full()
        ))
    });
    let crashes = Some(words::and(crashed)).filter(|crashes| !crashes.is_empty())?;
    Some(format!(
        "{crashes}, and a crashed process gives nothing back."
    ))
}
