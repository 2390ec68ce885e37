//! What the adversarial scheduler finds.

use concvm::{Adversarial, ExploreOptions, Program, Property, Runs, Verdict};

use super::{compiled, expectations, limited, program_at, seeded, try_compile, values_of};
use crate::support::{programs_in, tests_folder};

fn runs_against(program: &Program, property: Property, runs: u64) -> Runs {
    let mut options = limited(runs, 400);
    options.check = Some(vec![property]);
    concvm::run(program, &mut Adversarial::default(), &options)
}

/// The steps of the property's scenario, and where its loop starts.
fn shape_of(runs: &Runs, property: Property) -> Option<(usize, Option<usize>)> {
    runs.finding(property)?
        .scenario()
        .map(|scenario| (scenario.steps(), scenario.loop_start()))
}

/// Makes up to 1,000 runs with seed 1, but stops soon after the property is violated.
fn steps_against(program: &Program, property: Property) -> Option<(usize, Option<usize>)> {
    [4, 30, 250, 1_000]
        .into_iter()
        .find_map(|runs| shape_of(&runs_against(program, property, runs), property))
}

#[test]
fn it_finds_every_failure_clash_and_deadlock_in_the_cases() {
    // These go wrong only after more steps than a run takes here.
    const DEEP: [&str; 2] = ["doubling-overflows.conc", "three-hundredth-ticket.conc"];
    let mut found = 0;
    let mut cases = programs_in(&tests_folder().join("cases"));
    cases.retain(|path| !DEEP.iter().any(|name| path.ends_with(name)));
    for path in cases {
        let bytes = std::fs::read(&path).unwrap();
        for (flags, expected) in expectations(&String::from_utf8_lossy(&bytes)) {
            for property in [
                Property::Assertions,
                Property::MutualExclusion,
                Property::DeadlockFreedom,
            ] {
                if expected.contains(&format!("{}=violated", property.name())) {
                    let program = try_compile("case.conc", &bytes, flags).unwrap();
                    assert!(
                        steps_against(&program, property).is_some(),
                        "{} [{flags}] {property:?}",
                        path.display()
                    );
                    found += 1;
                }
            }
        }
    }
    assert!(found > 60, "{found}");
}

#[test]
fn it_deadlocks_fifty_philosophers_in_few_steps() {
    let program = program_at("suite/programs/fifty-philosophers.conc", "");
    let runs = runs_against(&program, Property::DeadlockFreedom, 30);
    let (steps, _) = shape_of(&runs, Property::DeadlockFreedom).unwrap();
    assert!((50..=100).contains(&steps), "{steps}");
}

#[test]
fn it_starves_a_process_at_a_test_and_set_lock_with_a_short_loop() {
    for (flags, most_steps) in [("", 12), ("--fairness strong", 12), ("-D N=8", 60)] {
        let program = program_at("cases/mutex/test-and-set-lock.conc", flags);
        let runs = runs_against(&program, Property::StarvationFreedom, 150);
        let (steps, loop_start) = shape_of(&runs, Property::StarvationFreedom).unwrap();
        assert!(
            loop_start.unwrap() < steps && steps <= most_steps,
            "[{flags}] {steps} {loop_start:?}"
        );
    }
}

#[test]
fn it_finds_each_kind_of_loop() {
    for (path, property) in [
        ("mutex/attempt-4-back-off", Property::Progress),
        ("mutex/attempt-1-take-turns", Property::NoUnnecessaryDelay),
        ("mutex/test-and-set-lock", Property::BoundedWaiting),
        ("interleaving/eventually-seen", Property::Claims),
        ("interleaving/eventually-seen", Property::Termination),
        ("semaphores/readers-first", Property::StarvationFreedom),
    ] {
        let found = steps_against(&program_at(&format!("cases/{path}.conc"), ""), property);
        assert!(
            found.is_some_and(|(_, loop_start)| loop_start.is_some()),
            "{path} {property:?}"
        );
    }
}

#[test]
fn it_loses_more_than_half_of_two_hundred_increments() {
    let program = program_at("cases/interleaving/turnstiles.conc", "-D EACH=100");
    let runs = concvm::run(&program, &mut Adversarial::default(), &seeded(60));
    assert!(
        values_of(&runs, "visitors")[0] < 100,
        "{:?}",
        values_of(&runs, "visitors")
    );
}

#[test]
fn it_shortens_a_clash_to_what_the_explorer_shows() {
    for path in ["attempt-2-look-then-flag", "hyman", "peterson-swapped"] {
        let program = program_at(&format!("cases/mutex/{path}.conc"), "");
        let explored = concvm::explore(&program, &ExploreOptions::default());
        let shortest = explored
            .finding(Property::MutualExclusion)
            .unwrap()
            .scenario()
            .unwrap()
            .steps();
        let (steps, _) = steps_against(&program, Property::MutualExclusion).unwrap();
        assert!(
            (shortest..=shortest + 2).contains(&steps),
            "{path}: {steps}, not {shortest}"
        );
    }
}

#[test]
fn it_lets_a_daemon_fail_after_the_others_have_ended() {
    let text = "int x; process P { x = 1; } daemon process D { await x == 1; assert(false); }";
    assert_eq!(
        steps_against(&compiled(text, ""), Property::Assertions),
        Some((2, None))
    );
}

#[test]
fn a_search_that_is_cut_short_hunts_on() {
    let mut options = ExploreOptions::default();
    (options.max_states, options.check) = (Some(100), Some(vec![Property::DeadlockFreedom]));
    let explored = concvm::explore(
        &program_at("suite/programs/fifty-philosophers.conc", ""),
        &options,
    );
    assert_eq!(
        explored.verdict(Property::DeadlockFreedom),
        Some(Verdict::Violated)
    );
}
