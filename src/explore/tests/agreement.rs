//! The explorer agrees with the reference, with and without reductions, on 1, 2 and 4 threads.

use super::reference::ReferenceChecker;
use super::{Counts, MAX_STATES, check_programs, count};
use crate::explore::{Exploration, ExploreOptions, Limit, Reduction, explore};
use crate::verdict::{Property, PropertySet, Verdict};
use crate::vm::{Locals, Runtime};

const PROGRAMS: u64 = 100;

/// Asking for few properties lets more reductions apply.
const CHECKS: [Option<&[Property]>; 5] = [
    None,
    Some(&[
        Property::Assertions,
        Property::MutualExclusion,
        Property::Determinism,
    ]),
    Some(&[Property::MutualExclusion, Property::DeadlockFreedom]),
    Some(&[Property::Assertions]),
    Some(&[
        Property::Progress,
        Property::NoUnnecessaryDelay,
        Property::Termination,
        Property::DeadlockFreedom,
    ]),
];

fn compare(
    runtime: &Runtime,
    reference: &ReferenceChecker<'_>,
    check: Option<&[Property]>,
    found: &Exploration,
) {
    assert!(
        matches!(found.cut_short, None | Some(Limit::AllViolated)),
        "{:?}",
        found.cut_short
    );
    for (property, _) in PropertySet::new(runtime, check).iter() {
        let Some(finding) = found.finding(property) else {
            assert!(
                property == Property::Determinism && reference.finals().is_empty(),
                "{property:?} is missing"
            );
            continue;
        };
        let verdict = if reference.is_violated(property) {
            Verdict::Violated
        } else {
            Verdict::Holds
        };
        assert_eq!(finding.verdict, verdict, "{property:?} with {check:?}");
        match property {
            Property::Assertions | Property::MutualExclusion
                if !finding.may_have_shorter_scenario =>
            {
                let steps = finding.scenario().map(|it| it.steps());
                assert_eq!(steps, reference.shortest(property), "steps to {property:?}");
            }
            Property::BoundedWaiting => assert_eq!(finding.bound, reference.bound()),
            Property::Determinism => {
                assert_eq!(found.finals, reference.finals());
                assert_eq!(found.outputs, reference.outputs());
            }
            _ => {}
        }
    }
}

fn compare_activities(runtime: &Runtime, found: &Exploration) -> Option<()> {
    let marked = ReferenceChecker::explore(
        runtime.with_placeholders_marked.as_ref()?,
        Locals::Live,
        MAX_STATES,
    )?;
    assert_eq!(found.activities.len(), runtime.code.placeholders.len());
    for (section, activity) in (0..).zip(&found.activities) {
        assert_eq!(
            activity.most,
            marked.most_inside(section),
            "{:?}",
            runtime.code.placeholders[section as usize]
        );
    }
    Some(())
}

fn check_program(_: u64, runtime: &Runtime, counts: &mut Counts) -> Option<()> {
    let reference = ReferenceChecker::explore(runtime, Locals::Live, MAX_STATES)?;
    for (check, reduce) in CHECKS
        .into_iter()
        .map(|check| (check, true))
        .chain([(None, false)])
    {
        let run = |jobs| {
            explore(
                runtime,
                &ExploreOptions {
                    check: check.map(Vec::from),
                    jobs,
                    reduce,
                    ..Default::default()
                },
            )
        };
        let alone = run(1);
        compare(runtime, &reference, check, &alone);
        for shared in [run(2), run(4)] {
            let whole = |it: &Exploration| {
                let beside = (
                    it.processes,
                    &it.absences,
                    &it.activities,
                    &it.stuck_outputs,
                );
                format!(
                    "{:?}",
                    (
                        &it.findings,
                        it.states,
                        it.transitions,
                        &it.finals,
                        &it.outputs,
                        beside
                    )
                )
            };
            assert_eq!(
                whole(&shared),
                whole(&alone),
                "the number of jobs shows, with {check:?}"
            );
        }
        if !reduce
            && let Some(textbook) = ReferenceChecker::explore(runtime, Locals::Named, MAX_STATES)
        {
            assert_eq!((alone.states, alone.transitions), textbook.size());
        }
        if check.is_none() && reduce && compare_activities(runtime, &alone).is_some() {
            count(counts, "activities");
        }
        alone.findings.iter().for_each(|it| {
            count(
                counts,
                format!("{} {}", it.property.name(), it.verdict.name()),
            )
        });
        for reduction in &alone.reductions {
            count(
                counts,
                if let Reduction::Symmetry(_) = reduction {
                    "Symmetry".into()
                } else {
                    format!("{reduction:?}")
                },
            );
        }
    }
    Some(())
}

#[test]
fn the_fast_explorer_agrees_with_the_reference_on_random_programs() {
    let counts = check_programs(PROGRAMS, check_program);
    assert_eq!(
        counts.len(),
        2 * Property::ALL.len() + 6,
        "every verdict and reduction should be met: {counts:#?}"
    );
}

/// The deadlock walks give up here, and the search for the graph is then ended by a dive.
#[test]
fn a_deadlock_that_a_dive_finds_leaves_the_other_verdicts_standing() {
    let text = super::programs::random_program(100_428);
    let checked = check_program(0, &super::compiled(&text), &mut Counts::new());
    assert!(checked.is_some(), "{text}");
}
