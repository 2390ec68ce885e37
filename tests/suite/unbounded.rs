//! Programs without a bound, as their reports, saved scenarios and the library show them.

use concvm::{Bound, CompileOptions, ExploreOptions, Limit, NoImports, Property, Source, Verdict};

use crate::support::{Desk, Done, concvm, concvm_on};

const BAKERY: &str = "cases/unbounded/bakery-of-two.conc";

/// What it printed, with its lines joined.
fn prose(done: &Done) -> String {
    Vec::from_iter(done.stdout.split_whitespace()).join(" ")
}

#[test]
fn every_format_says_how_far_a_bound_reaches() {
    for (format, words) in [
        ("text", "holds while `np` ≤ 8"),
        ("markdown", "holds while `np` ≤ 8"),
        ("latex", "holds while \\texttt{np} $\\leq$ 8"),
    ] {
        let done = concvm(&format!(
            "run --explore --bound np=8 --format {format} {BAKERY}"
        ));
        assert_eq!(done.status, 3);
        assert!(prose(&done).contains(words), "{}", done.stdout);
    }
    let report = concvm(&format!(
        "run --explore --bound np=8 --format json {BAKERY}"
    ))
    .json();
    assert_eq!(report["bounds"], serde_json::json!({"np": 8}));
    assert_eq!(
        (&report["cut_short"], &report["complete"]),
        (&"bound".into(), &false.into())
    );
    let waiting = &report["properties"]["bounded-waiting"];
    assert_eq!(
        *waiting,
        serde_json::json!({"verdict": "unknown", "required": false, "within_bound": true})
    );
}

#[test]
fn the_bound_that_is_picked_is_the_same_for_any_jobs() {
    let [one, two] = [1, 2].map(|jobs| {
        concvm(&format!(
            "run --explore --format json --jobs {jobs} {BAKERY}"
        ))
    });
    assert_eq!(one.stdout, two.stdout);
    assert_eq!(one.json()["growing"], serde_json::json!(["np", "nq"]));
}

#[test]
fn no_bound_is_picked_beside_a_limit() {
    let report = concvm(&format!(
        "run --explore --max-states 500 --format json {BAKERY}"
    ))
    .json();
    assert_eq!(report["cut_short"], "max-states");
    assert_eq!(report["growing"], serde_json::json!(["np", "nq"]));
    assert!(report["properties"]["mutual-exclusion"]["within_bound"].is_null());
}

#[test]
fn a_bound_is_picked_above_the_constants_that_its_variable_meets() {
    let program =
        "int n; bool rang; process P { while (true) { n++; if (n == 700) rang = true; } }";
    let report = concvm_on("run --explore --check assertions --format json", program).json();
    assert!(report["bounds"]["n"].as_u64().unwrap() > 700, "{report}");
}

#[test]
fn a_loop_that_ends_is_not_said_to_grow() {
    let program = "int bit; process Fill { for (int i = 0; i < 5000; i++) bit = 1 - bit; } process Clear { bit = 0; }";
    let report = concvm_on("run --explore --max-states 4000 --format json", program).json();
    assert_eq!(report["cut_short"], "max-states");
    assert_eq!(report["growing"], serde_json::json!([]));
}

#[test]
fn a_bound_that_cannot_be_meant_is_refused_with_advice() {
    for (bound, advice) in [
        ("numbr=3", "did you mean `number`?"),
        ("number[0]=3", "write `number`"),
        ("N=3", "`choosing`"),
        ("number", "--bound number=8"),
        ("number=-1", "from 0 up"),
    ] {
        let done = concvm(&format!(
            "run --explore --bound {bound} cases/unbounded/bakery-of-three.conc"
        ));
        assert_eq!(done.status, 2);
        assert!(done.stderr.contains(advice), "{}", done.stderr);
    }
    assert_eq!(concvm(&format!("run --bound np=3 {BAKERY}")).status, 2);
}

#[test]
fn the_report_says_that_an_abstraction_is_exact_but_for_overflow() {
    let done = concvm("run --explore cases/unbounded/tickets-for-ever.conc");
    let text = prose(&done);
    assert!(
        text.contains("`mine`, `next` and `serving` are kept as differences"),
        "{text}"
    );
    assert!(text.contains("exact but for overflow"), "{text}");
    let plain =
        concvm("run --explore --no-reduce --max-states 2000 cases/unbounded/tickets-for-ever.conc");
    assert_eq!(plain.status, 3);
}

#[test]
fn a_loop_whose_counters_rise_is_explained_saved_and_replayed() {
    let program = include_str!("../cases/unbounded/starving-while-the-count-rises.conc");
    let desk = Desk::with(&[("p.conc", program)]);
    let found = desk.concvm("run --explore --save-scenario s.txt --html p.html p.conc");
    let drift = "Each time round, `entered` and `left` move on to new values.";
    assert!(prose(&found).contains(drift), "{}", found.stdout);
    let replayed = desk.concvm("run --replay s.txt --format json p.conc");
    assert_eq!(
        replayed.json()["properties"]["starvation-freedom"]["verdict"],
        "violated"
    );
    // With a constant in sight, the same steps are no loop.
    desk.write("p.conc", program.replace("left == entered", "left != 50"));
    assert_eq!(desk.concvm("run --replay s.txt p.conc").status, 2);
}

#[test]
fn what_runs_printed_before_they_got_stuck_has_the_real_values() {
    let program = "int n; semaphore s = 2; process P { while (true) { P(s); n++; print(n); } }";
    let report = concvm_on("run --explore --format json", program).json();
    assert_eq!(report["stuck_outputs"], serde_json::json!(["1\n2\n"]));
}

#[test]
fn the_library_takes_bounds() {
    let source = Source::new(
        "p.conc",
        "semaphore s = 0; process P { while (true) V(s); }",
    );
    let program = concvm::compile(&[source], &CompileOptions::default(), &mut NoImports).unwrap();
    let mut options = ExploreOptions::default();
    options.bounds.push(Bound::new("s", 5));
    let found = concvm::explore(&program, &options);
    assert_eq!((found.states, found.cut_short), (6, Some(Limit::Bound)));
    assert_eq!(found.bounds, options.bounds);
    let finding = found.finding(Property::DeadlockFreedom).unwrap();
    assert_eq!(
        (finding.verdict, finding.within_bound),
        (Verdict::Unknown, true)
    );
}
