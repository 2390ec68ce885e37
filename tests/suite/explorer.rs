//! Exact counts, canonical forms and reductions, through the public API.

use concvm::{
    CompileOptions, Exploration, ExploreOptions, NoImports, Property, Reduction, Source, Verdict,
};

pub fn explored(text: &str, check: &[Property], reduce: bool) -> Exploration {
    let program = concvm::compile(
        &[Source::new("test.conc", text)],
        &CompileOptions::default(),
        &mut NoImports,
    );
    let mut options = ExploreOptions::default();
    (options.check, options.reduce) = ((!check.is_empty()).then(|| check.to_vec()), reduce);
    concvm::explore(&program.unwrap(), &options)
}

#[test]
fn the_order_of_allocation_tells_no_states_apart() {
    let text = "class Box { int v; } Box *a = null; Box *b = null;
        process P { <a = new Box()> } process Q { <b = new Box()> }";
    assert_eq!(explored(text, &[], false).states, 4);
}

#[test]
fn garbage_tells_no_states_apart() {
    let text =
        "class Box { int v; } Box *a = new Box(); process P { while (true) <a = new Box()> }";
    assert_eq!(explored(text, &[], false).states, 1);
}

#[test]
fn interchangeable_processes_are_counted_once_and_still_named_in_scenarios() {
    let text = "semaphore s = 2; process W[5] { while (true) { P(s); critical section; V(s); } }";
    let (reduced, plain) = [true, false]
        .map(|reduce| explored(text, &[Property::MutualExclusion], reduce))
        .into();
    let names: Vec<String> = (0..5).map(|index| format!("W[{index}]")).collect();
    assert!(
        reduced
            .reductions
            .contains(&Reduction::Symmetry(vec![names]))
    );
    assert!(
        reduced.states * 50 < plain.states,
        "{} beside {}",
        reduced.states,
        plain.states
    );
    let steps = |found: &Exploration| {
        found.findings[0]
            .scenario()
            .map(|scenario| scenario.steps())
    };
    assert_eq!((steps(&reduced), steps(&plain)), (Some(2), Some(2)));
}

#[test]
fn a_pipeline_of_channels_is_one_edge() {
    let text = "chan link[5](int);
        process Source { for (int n = 0; n < 3; n++) send link[0](n); }
        process Stage[i: 0..3] { int v; for (int n = 0; n < 3; n++) { receive link[i](v); send link[i + 1](v + 1); } }
        process Sink { int v; for (int n = 0; n < 3; n++) { receive link[4](v); assert(v == n + 4); } }";
    let found = explored(text, &[], true);
    assert_eq!(found.verdict(Property::Termination), Some(Verdict::Holds));
    assert_eq!(
        (found.states, &found.reductions[..]),
        (1, &[Reduction::UncontestedSteps][..])
    );
}

#[test]
fn tokens_that_circle_for_ever_stay_in_step() {
    let text = "const N = 8; chan link[N](int);
        process Node[i: 0..N-1] {
            if (i % 2 == 0) send link[(i + 1) % N](i);
            while (true) { int token; receive link[i](token); send link[(i + 1) % N](token); }
        }";
    let found = explored(text, &[Property::DeadlockFreedom], true);
    assert_eq!(
        found.verdict(Property::DeadlockFreedom),
        Some(Verdict::Holds)
    );
    assert!(found.states <= 16, "{}", found.states);
}

#[test]
fn no_entry_queue_forms_at_a_monitor_that_touches_nothing_else() {
    let text = "monitor Turns { int last; void take(int id) { last = id; } }
        process P[i: 0..5] { while (true) Turns.take(i); }";
    assert_eq!(explored(text, &[Property::DeadlockFreedom], true).states, 6);
}

#[test]
fn processes_that_know_their_numbers_are_not_interchangeable() {
    let text = "int last; process W[3] { last = getpid(); } assert(last != 2);";
    let found = explored(text, &[Property::Assertions], true);
    assert_eq!(
        (found.verdict(Property::Assertions), &found.reductions[..]),
        (Some(Verdict::Violated), &[][..])
    );
}

#[test]
fn states_that_outgrow_one_word_and_then_two_are_all_kept() {
    let text = "bool a[90], b[90];
        process P { for (int k = 0; k < 90; k++) a[k] = true; } process Q { for (int k = 0; k < 90; k++) b[k] = true; }";
    let found = explored(text, &[], true);
    assert_eq!(
        (found.states, found.verdict(Property::Termination)),
        (91 * 91, Some(Verdict::Holds))
    );
}

#[test]
fn a_run_that_fails_before_its_first_step_does_not_terminate_or_meet_its_claim() {
    let text = "bool x; eventually x; process P { assert(choose(0, 1) == 1); x = true; }";
    let found = explored(text, &[Property::Termination, Property::Claims], true);
    assert!(
        found
            .findings
            .iter()
            .all(|finding| finding.verdict == Verdict::Violated),
        "{:?}",
        found.findings
    );
}

#[test]
fn endless_output_is_listed_up_to_a_thousand_texts() {
    let text = "bool stop; process P { while (!stop) write(\"a\"); } process Q { stop = true; }";
    let found = explored(text, &[], true);
    assert_eq!(
        found.outputs,
        Vec::from_iter((0..1000).map(|count| "a".repeat(count)))
    );
    assert!(found.more_outcomes);
}

#[test]
fn a_run_can_end_before_a_daemon_gives_a_unit_or_changes_its_monitor() {
    let text = "option atomicity statement
        semaphore s = 1, t = 0; int x;
        monitor M { int n; void count() { n = 1; n = 2; } }
        process P { x = 1; } daemon process D { P(s); V(t); M.count(); }";
    let [reduced, plain] =
        [true, false].map(|reduce| explored(text, &[Property::Determinism], reduce).finals);
    assert_eq!((reduced.len(), &reduced), (5, &plain));
}
