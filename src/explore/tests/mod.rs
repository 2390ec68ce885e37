//! Holds the fast explorer to the reference on random programs, with and without reductions, on 1, 2 and 4 threads.

mod programs;
mod reference;

use std::collections::BTreeMap;

use super::{Exploration, ExploreOptions, Reduction, explore};
use crate::verdict::{Property, PropertySet, Verdict, confirm};
use crate::vm::{Locals, Runtime};
use reference::Reference;

/// `CONCVM_PROGRAMS=10000` tries more, and `CONCVM_FIRST_SEED` others.
const PROGRAMS: u64 = 100;
const MAX_STATES: usize = 1_500;

/// Asking for few properties lets more reductions apply.
const CHECKS: [Option<&[Property]>; 5] = [
    None,
    Some(&[Property::Assertions, Property::MutualExclusion, Property::Determinism]),
    Some(&[Property::MutualExclusion, Property::DeadlockFreedom]),
    Some(&[Property::Assertions]),
    Some(&[Property::Progress, Property::NoUnnecessaryDelay, Property::Termination, Property::DeadlockFreedom]),
];

fn from_environment(name: &str, default: u64) -> u64 {
    std::env::var(name).map_or(default, |value| value.parse().unwrap())
}

fn compiled(text: &str) -> Runtime {
    let sources = [crate::Source::new("random.conc", text)];
    crate::compile(&sources, &Default::default(), &mut crate::NoImports)
        .unwrap_or_else(|errors| panic!("{errors}"))
        .runtime
}

fn compare(runtime: &Runtime, reference: &Reference<'_>, check: Option<&[Property]>, found: &Exploration) {
    assert_eq!(found.cut_short, None);
    for (property, _) in PropertySet::new(runtime, check).iter() {
        let Some(finding) = found.finding(property) else {
            assert!(property == Property::Determinism && reference.finals().is_empty(), "{property:?} is missing");
            continue;
        };
        let verdict = if reference.is_violated(property) { Verdict::Violated } else { Verdict::Holds };
        assert_eq!(finding.verdict, verdict, "{property:?}");
        match property {
            Property::Assertions | Property::MutualExclusion => {
                assert_eq!(
                    finding.scenario().map(|it| it.steps()),
                    reference.shortest(property),
                    "steps to {property:?}"
                );
            }
            Property::BoundedWaiting => assert_eq!(finding.bound, reference.bound()),
            Property::Determinism => {
                assert_eq!(found.finals, reference.finals());
                assert_eq!(found.outputs, reference.outputs());
            }
            _ => {}
        }
        if let Some(violation) = finding.violation.as_ref().filter(|_| finding.own_scenario.is_none()) {
            assert!(confirm(runtime, property, violation), "the scenario for {property:?} does not replay");
        }
    }
}

fn check_program(runtime: &Runtime, reference: &Reference<'_>, tally: &mut BTreeMap<String, u64>) {
    for (check, reduce) in CHECKS.into_iter().map(|check| (check, true)).chain([(None, false)]) {
        let run = |jobs| {
            explore(runtime, &ExploreOptions { check: check.map(Vec::from), jobs, reduce, ..Default::default() })
        };
        let alone = run(1);
        compare(runtime, reference, check, &alone);
        for shared in [run(2), run(4)] {
            let whole =
                |it: &Exploration| format!("{:?}", (&it.findings, it.states, it.transitions, &it.finals, &it.outputs));
            assert_eq!(whole(&shared), whole(&alone), "the number of jobs shows, with {check:?}");
        }
        if !reduce && let Some(textbook) = Reference::explore(runtime, Locals::Named, MAX_STATES) {
            assert_eq!((alone.states, alone.transitions), textbook.size());
        }
        let verdicts = alone.findings.iter().map(|it| format!("{} {}", it.property.name(), it.verdict.name()));
        let reductions = alone.reductions.iter().map(|it| match it {
            Reduction::Symmetry(_) => "Symmetry".to_owned(),
            other => format!("{other:?}"),
        });
        verdicts.chain(reductions).for_each(|seen| *tally.entry(seen).or_default() += 1);
    }
}

#[test]
fn the_fast_explorer_agrees_with_the_reference_on_random_programs() {
    let (wanted, mut compared, mut tally) = (from_environment("CONCVM_PROGRAMS", PROGRAMS), 0, BTreeMap::new());
    let mut seeds = from_environment("CONCVM_FIRST_SEED", 0)..;
    while compared < wanted {
        let seed = seeds.next().unwrap();
        let text = programs::random_program(seed);
        let outcome = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| {
            let runtime = compiled(&text);
            let reference = Reference::explore(&runtime, Locals::Live, MAX_STATES)?;
            check_program(&runtime, &reference, &mut tally);
            Some(())
        }));
        compared += u64::from(outcome.unwrap_or_else(|_| panic!("with seed {seed}:\n{text}")).is_some());
    }
    println!("{compared} programs, up to seed {}: {tally:#?}", seeds.start);
    assert_eq!(tally.len(), 2 * Property::ALL.len() + 3, "every verdict and reduction should be met: {tally:#?}");
}
