//! The report of an exploration.

use super::state::SourcePlace;
use super::{
    Listing, Overall, Report, Request, activities, assumptions, bounds, caveats, outcomes,
    readings, story, verdicts, words,
};
use crate::bytecode::Code;
use crate::explore::{Exploration, Limit, Reduction};
use crate::verdict::{Finding, Verdict};
use crate::vm::Runtime;

impl Report {
    pub fn of_exploration(runtime: &Runtime, found: &Exploration, request: Request<'_>) -> Report {
        let (code, findings) = (&runtime.code, &found.findings);
        let cases = story::cases(runtime, findings, request.most_steps);
        let size = format!(
            "{}, {}",
            words::count(found.states, "state"),
            words::count(found.transitions, "transition")
        );
        let race = outcomes::race(&found.finals, &found.extremes, &found.outputs);
        let passed = match findings
            .iter()
            .all(|finding| finding.verdict == Verdict::Holds)
        {
            true => "Every property that was checked holds",
            false => "Every required property holds",
        };
        let unsettled = match found.cut_short {
            Some(Limit::Bound) => &format!(
                "No verdict: nothing required is violated {}, but larger values were not explored",
                bounds::scope(found).replace('`', "")
            ),
            _ => "No verdict: the search was cut short, and found nothing required violated",
        };
        let (overall, caveats) = (
            Overall::of_exploration(found),
            caveats::of(runtime, found, request.check),
        );
        let is_partial = found.more_outcomes || found.cut_short.is_some();
        let listings = [
            activities::listing(code, &found.activities),
            outcomes::listing(&found.finals, &found.extremes, &found.outputs, is_partial),
            outcomes::stuck_listing(&found.stuck_outputs),
        ];
        let limit = (found.cut_short).filter(|it| !matches!(it, Limit::AllViolated | Limit::Bound));
        let notes = [
            limit.map(|it| cut_short(code, found, it)),
            bounds::note(found),
            reductions(&found.reductions),
            shorter(findings),
        ];
        let mut verdicts = verdicts::lines(code, findings, &cases, request, race);
        for line in &mut verdicts {
            if found
                .finding(line.property)
                .is_some_and(|it| it.within_bound)
            {
                line.words = format!("holds {}", bounds::scope(found));
            }
        }
        Report {
            title: request.title.to_owned(),
            summary: match found.cut_short {
                None => format!("every interleaving explored ({size})"),
                Some(Limit::AllViolated) => {
                    format!("explored until every property was violated ({size})")
                }
                Some(Limit::Bound) => format!("explored up to a bound ({size})"),
                Some(_) => format!("exploration cut short ({size})"),
            },
            verdicts,
            readings: readings::lines(request.readings),
            assumptions: assumptions::of(code, findings),
            notes: notes.into_iter().flatten().collect(),
            histogram: Vec::new(),
            listings: listings.into_iter().flatten().collect(),
            conclusion: overall.closing_line(findings, [passed, unsettled], &caveats),
            overall,
            caveats,
            cases,
        }
    }

    /// Adds what `--stats` shows.
    pub fn add_statistics(&mut self, found: &Exploration) {
        let statistics = &found.statistics;
        let per_state = statistics.bytes as f64 / found.states.max(1) as f64;
        let rows = [
            ("states", words::number(found.states)),
            ("transitions", words::number(found.transitions)),
            ("depth", words::count(statistics.depth, "step")),
            (
                "a packed state",
                words::count(statistics.state_bits.into(), "bit"),
            ),
            (
                "memory",
                format!(
                    "{}, or {per_state:.1} bytes a state",
                    words::bytes(statistics.bytes)
                ),
            ),
        ];
        let rows = rows.map(|(name, value)| (name.to_owned(), value)).to_vec();
        self.listings.push(Listing {
            title: "Statistics".to_owned(),
            rows,
        });
        let parts = statistics.parts.iter().filter(|(_, values)| *values > 1);
        let rows = outcomes::shortened(
            parts
                .map(|(name, values)| (name.clone(), words::count(*values, "value")))
                .collect(),
        );
        let title =
            "What makes the states many (a process's value is its place and its locals)".to_owned();
        self.listings
            .extend((!rows.is_empty()).then_some(Listing { title, rows }));
    }
}

fn shorter(findings: &[Finding]) -> Option<String> {
    let unshortened = findings
        .iter()
        .filter(|finding| finding.may_have_shorter_scenario);
    let properties = words::and(unshortened.map(|finding| verdicts::in_words(finding.property)));
    (!properties.is_empty())
        .then(|| format!("The search was large, so a shorter scenario may exist for {properties}."))
}

fn cut_short(code: &Code, found: &Exploration, limit: Limit) -> String {
    let why = match limit {
        Limit::States(states) => format!(
            "at the limit of {} (--max-states)",
            words::count(states, "state")
        ),
        Limit::Memory(bytes) => format!(
            "at the limit of {} of memory (--max-memory)",
            words::bytes(bytes)
        ),
        Limit::Time => "when its time ran out (--max-time)".to_owned(),
        Limit::Processes(most) => format!(
            "because it can follow at most {}",
            words::count(most, "process")
        ),
        Limit::Choices(most) => format!(
            "because one step can go more than {}",
            words::count(most, "way")
        ),
        Limit::Values(bytes) => {
            format!(
                "because the distinct values of variables, queues and locals passed {}",
                words::bytes(bytes)
            )
        }
        Limit::Machine => {
            found
                .limit_met
                .as_ref()
                .map_or("at a limit of concvm".to_owned(), |failure| {
                    format!(
                        "at a limit of concvm: at {}, {}",
                        SourcePlace::at(code, failure.pc).in_full(),
                        failure.fault
                    )
                })
        }
        Limit::Stopped | Limit::AllViolated | Limit::Bound => {
            "because it was interrupted".to_owned()
        }
    };
    let mut note = format!("The search stopped {why}.");
    if found
        .findings
        .iter()
        .any(|finding| finding.verdict == Verdict::Unknown)
    {
        note += " What is unknown may still be violated in a state that it did not reach.";
    }
    if !found.growing.is_empty() && !found.has_picked_bounds {
        let growing = words::they(
            found.growing.iter().map(|name| format!("`{name}`")),
            "keeps",
            "keep",
        );
        note += &format!(
            " {growing} growing, so the states may never run out: set a bound with --bound, or count \
             modulo a small number."
        );
    } else if matches!(limit, Limit::States(_) | Limit::Memory(_) | Limit::Time) {
        note += " Raise the limit, make the program smaller, or ask for less with --check; \
                 --stats shows what is large.";
    }
    note
}

pub(super) fn reduction_words(reduction: &Reduction) -> String {
    match reduction {
        Reduction::LocalSteps => "steps that touch nothing shared are taken at once".to_owned(),
        Reduction::EarlyUps => "an up on a semaphore is taken at once".to_owned(),
        Reduction::UncontestedSteps => {
            "steps that no other process competes for are taken at once".to_owned()
        }
        Reduction::Transactions => {
            "successive accesses to data that nobody races for are taken together".to_owned()
        }
        Reduction::UnusedValues(names) => bounds::unused_values(names),
        Reduction::Differences(names) => bounds::differences(names),
        Reduction::Symmetry(groups) => Vec::from_iter(
            groups
                .iter()
                .map(|group| format!("{} are interchangeable", words::and(group))),
        )
        .join("; "),
    }
}

fn reductions(reductions: &[Reduction]) -> Option<String> {
    let applied = Vec::from_iter(reductions.iter().map(reduction_words)).join("; ");
    let abstracts = |it| matches!(it, &Reduction::UnusedValues(_) | &Reduction::Differences(_));
    let worth = match reductions.iter().any(abstracts) {
        true => "are exact but for overflow",
        false => "change no verdict",
    };
    (!applied.is_empty())
        .then(|| format!("Reductions, which {worth} (--no-reduce turns them off): {applied}."))
}
