//! Whatever a sampled run shows, the explorer knows of.

use std::path::Path;

use concvm::{
    Adversarial, Exploration, ExploreOptions, Priority, RandomFair, RoundRobin, Runs, Scheduler,
    Verdict,
};

use super::{expectations, limited, try_compile};
use crate::support::{programs_in, tests_folder};

/// Larger programs take too long in a debug build.
const MAX_STATES: u64 = 30_000;

fn assert_known(what: &str, runs: &Runs, explored: &Exploration) {
    for finding in &runs.findings {
        assert_ne!(finding.verdict, Verdict::Holds, "{what}");
        if finding.verdict == Verdict::Violated {
            assert_eq!(
                explored.verdict(finding.property),
                Some(Verdict::Violated),
                "{what}: {:?}",
                finding.property
            );
        }
    }
    if !explored.more_outcomes {
        runs.finals
            .iter()
            .for_each(|finals| assert!(explored.finals.contains(finals), "{what}: {finals:?}"));
        runs.outputs
            .iter()
            .for_each(|output| assert!(explored.outputs.contains(output), "{what}: {output:?}"));
    }
}

/// Gives the number of programs that end and were compared.
fn compare_all(folder: &Path) -> usize {
    let mut compared = 0;
    for path in programs_in(folder) {
        let bytes = std::fs::read(&path).unwrap();
        let text = String::from_utf8_lossy(&bytes);
        // A program that is meant to be cut short has nothing to be compared with.
        if text.contains("=unknown") {
            continue;
        }
        for flags in std::collections::BTreeSet::from_iter(
            expectations(&text).into_iter().map(|it| it.0).chain([""]),
        ) {
            let Ok(program) = try_compile(&path.display().to_string(), &bytes, flags) else {
                continue;
            };
            let mut options = ExploreOptions::default();
            (options.max_states, options.jobs) = (Some(MAX_STATES), 1);
            let explored = concvm::explore(&program, &options);
            if explored.cut_short.is_some() {
                continue;
            }
            let what = |how: &str| format!("{} [{flags}] under {how}", path.display());
            let schedulers: [(&str, &mut dyn Scheduler, u64); 5] = [
                ("random-fair", &mut RandomFair::default(), 8),
                ("round-robin", &mut RoundRobin::new(1), 1),
                ("round-robin with a quantum", &mut RoundRobin::new(3), 1),
                ("priority", &mut Priority::default(), 1),
                ("adversarial", &mut Adversarial::default(), 4),
            ];
            let ends = !explored.finals.is_empty();
            for (name, scheduler, runs) in schedulers {
                let runs = concvm::run(
                    &program,
                    scheduler,
                    &limited(runs, if ends { 2_000 } else { 200 }),
                );
                assert_known(&what(name), &runs, &explored);
            }
            // Threads do not notice when the condition of a waiting guard changes.
            let is_about_guards = path.to_string_lossy().contains("condition-")
                && path.parent().is_some_and(|it| it.ends_with("csp"));
            if !is_about_guards
                && let Ok(runs) =
                    concvm::run_on_threads(&program, &limited(if ends { 4 } else { 1 }, 2_000))
            {
                assert_known(&what("threads"), &runs, &explored);
            }
            compared += usize::from(ends);
        }
    }
    compared
}

#[test]
fn every_outcome_and_violation_in_the_cases_is_one_that_the_explorer_lists() {
    assert!(compare_all(&tests_folder().join("cases")) > 80);
}

#[test]
fn every_outcome_and_violation_in_the_examples_is_one_that_the_explorer_lists() {
    let folder = tests_folder().with_file_name("examples");
    assert!(compare_all(&folder) >= programs_in(&folder).len() / 10);
}
