//! What must be true of any program's verdicts. These laws also test the machine, which the
//! reference shares.

use super::{Counts, MAX_STATES, check_programs, compiled, count, programs};
use crate::explore::dive::can_find;
use crate::explore::thresholds::{FIRST_WORD_BITS, NODES_FOR_THREADS, STATES_FOR_SHORTEST};
use crate::explore::{Exploration, ExploreOptions, Limit, explore};
use crate::verdict::{Property, Replay, Verdict, confirm};
use crate::vm::Runtime;

const PROGRAMS: u64 = 150;
/// Calls add states, and so does leaving out the reductions.
const MAX_VARIANT_STATES: u64 = 20 * MAX_STATES as u64;

fn options(max_states: u64) -> ExploreOptions {
    ExploreOptions {
        jobs: 1,
        max_states: Some(max_states),
        salvages: false,
        ..Default::default()
    }
}

/// The verdicts of a search that was not cut short. None of them is unknown, and every scenario
/// replays.
fn verdicts(runtime: &Runtime, found: &Exploration) -> Option<Vec<(Property, Verdict)>> {
    matches!(found.cut_short, None | Some(Limit::AllViolated)).then_some(())?;
    for finding in &found.findings {
        assert_ne!(finding.verdict, Verdict::Unknown, "{finding:?}");
        assert_eq!(
            finding.scenario().is_some(),
            finding.verdict == Verdict::Violated,
            "{finding:?}"
        );
        assert!(
            finding
                .scenario()
                .is_none_or(|it| Replay::of(runtime, it).is_ok()),
            "{finding:?}"
        );
        let own = finding
            .violation
            .as_ref()
            .filter(|_| finding.own_scenario.is_none());
        assert!(
            own.is_none_or(|violation| confirm(runtime, finding.property, violation)),
            "{finding:?}"
        );
    }
    Some(
        found
            .findings
            .iter()
            .map(|finding| (finding.property, finding.verdict))
            .collect(),
    )
}

fn check_program(seed: u64, runtime: &Runtime, counts: &mut Counts) -> Option<()> {
    let full = explore(runtime, &options(MAX_STATES as u64));
    let expected = verdicts(runtime, &full)?;

    let plain = explore(
        runtime,
        &ExploreOptions {
            reduce: false,
            ..options(MAX_VARIANT_STATES)
        },
    );
    assert_eq!(verdicts(runtime, &plain)?, expected, "without reductions");

    let moved = compiled(&programs::with_statements_moved(seed));
    let with_calls = explore(&moved, &options(MAX_VARIANT_STATES));
    assert_eq!(
        verdicts(&moved, &with_calls)?,
        expected,
        "moved:\n{}",
        programs::with_statements_moved(seed)
    );
    assert_eq!(
        with_calls.finals,
        full.finals,
        "moved:\n{}",
        programs::with_statements_moved(seed)
    );

    for &(property, verdict) in &expected {
        let options = ExploreOptions {
            check: Some(vec![property]),
            salvages: true,
            ..options(MAX_VARIANT_STATES)
        };
        let alone = explore(runtime, &options);
        assert_eq!(
            verdicts(runtime, &alone),
            Some(vec![(property, verdict)]),
            "alone"
        );
        check_absences(&alone, &plain);
        note_paths(&alone, counts);
    }
    check_cut_short(runtime, &full);
    Some(())
}

/// Reductions change nothing of what is said to be left out. Left movers may pass a broken
/// invariant.
fn check_absences(reduced: &Exploration, plain: &Exploration) {
    if let (Some(one), Some(other)) = (&reduced.absences, &plain.absences) {
        assert_eq!(reduced.processes, plain.processes, "the most processes");
        assert!(
            one.never_inside
                .iter()
                .all(|name| other.never_inside.contains(name)),
            "{one:?} {other:?}"
        );
        let [one, other] = [one, other]
            .map(|it| Vec::from_iter(it.unreached.iter().map(|statement| statement.span)));
        assert!(
            one.iter().all(|span| other.contains(span)),
            "said to be unreached: {one:?} {other:?}"
        );
        assert!(
            plain.has_failure || one == other,
            "unreached: {one:?} {other:?}"
        );
    }
}

/// A search that is cut short proves no liveness, and all that it says is true.
fn check_cut_short(runtime: &Runtime, full: &Exploration) {
    let cut = explore(
        runtime,
        &ExploreOptions {
            salvages: true,
            ..options(full.states / 2)
        },
    );
    for finding in cut.findings.iter().filter(|_| cut.cut_short.is_some()) {
        assert_eq!(finding.doubt, None, "cut short: {finding:?}");
        let is_right = (finding.verdict == Verdict::Violated || can_find(finding.property))
            && full.verdict(finding.property) == Some(finding.verdict);
        assert!(
            finding.verdict == Verdict::Unknown || is_right,
            "cut short: {finding:?}"
        );
    }
}

fn note_paths(found: &Exploration, counts: &mut Counts) {
    let paths = [
        ("stops early", found.cut_short == Some(Limit::AllViolated)),
        (
            "too large for the shortest scenario",
            found.states > STATES_FOR_SHORTEST,
        ),
        (
            "a scenario that may not be the shortest",
            found.findings.iter().any(|it| it.may_have_shorter_scenario),
        ),
        (
            "large enough for threads",
            found.states > NODES_FOR_THREADS as u64,
        ),
        (
            "states of one word",
            found.statistics.state_bits <= FIRST_WORD_BITS,
        ),
        (
            "states of several words",
            found.statistics.state_bits > FIRST_WORD_BITS,
        ),
    ];
    paths
        .into_iter()
        .filter(|(_, is_taken)| *is_taken)
        .for_each(|(path, _)| count(counts, path));
}

#[test]
fn verdicts_keep_their_laws_on_random_programs() {
    let counts = check_programs(PROGRAMS, check_program);
    assert_eq!(counts.len(), 6, "every path should be taken: {counts:#?}");
}

/// Whichever `one` ends last, its number goes to a new branch within the same step.
#[test]
fn a_scenario_is_traced_through_a_step_that_reuses_the_number_of_its_own_process() {
    let runtime = compiled(
        "option atomicity statement
        option semaphores weak
        int x = 0, y = 0;
        class Gate {
            semaphore bar = 1;
            int level = 0;
            int pass() { P(bar); level = 1 - level; V(bar); return level; }
        }
        Gate gate = new Gate();
        void one() {
            int k = 0;
            noncritical section;
            for j in 0..0 { if (TestAndSet(&y)) j = -1; }
            if (x == 0) { critical section; }
            y = 0;
        }
        void other() {
            int k = 0;
            for (int j = 0; j < 2; j++) k = (k + j) % 3;
            for j in 0..0 { if (TestAndSet(&y)) j = -1; }
            critical section;
            y = 0;
            { Gate same = gate; y = same.pass(); }
        }
        void main() { cobegin one(); one(); coend cobegin other(); one(); coend }",
    );
    let options = ExploreOptions {
        check: Some(vec![Property::Determinism]),
        ..options(MAX_VARIANT_STATES)
    };
    assert_eq!(
        verdicts(&runtime, &explore(&runtime, &options)),
        Some(vec![(Property::Determinism, Verdict::Violated)])
    );
}
