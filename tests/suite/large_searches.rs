//! The methods that only a search of some size uses.

use concvm::{FinalValue, Limit, Property, Reduction, Verdict};

use crate::explorer::explored;

/// Two processes count under Peterson's lock.
fn counting(limit: u32) -> String {
    format!(
        "const int LIMIT = {limit}; bool want[2]; int turn = 0, counter = 0, entries = 0;
        process P[i: 0..1] {{
            for (bool done = false; !done; ) {{
                want[i] = true; turn = 1 - i;
                await !want[1 - i] || turn == i;
                if (counter < LIMIT) {{ counter++; entries++; }} else done = true;
                want[i] = false;
            }}
        }}
        assert(counter == entries);"
    )
}

#[test]
fn accesses_under_a_lock_of_plain_variables_are_one_edge() {
    let [reduced, plain] =
        [true, false].map(|reduce| explored(&counting(400), &[Property::Assertions], reduce));
    assert!(reduced.reductions.contains(&Reduction::Transactions));
    assert!(
        3 * reduced.states < 2 * plain.states,
        "{} beside {}",
        reduced.states,
        plain.states
    );
    assert_eq!(reduced.verdict(Property::Assertions), Some(Verdict::Holds));
    assert_eq!(reduced.finals, plain.finals);
}

#[test]
fn a_race_that_begins_late_is_not_hidden_by_a_transaction() {
    let text = "bool want[2], careless = false; int turn = 0, counter = 0;
        process P[i: 0..1] {
            while (!careless) {
                want[i] = true; turn = 1 - i;
                await !want[1 - i] || turn == i;
                if (counter < 400) counter++; else careless = true;
                want[i] = false;
            }
            counter++;
        }
        assert(counter == 402);";
    let found = explored(text, &[Property::Assertions], true);
    assert_eq!(found.verdict(Property::Assertions), Some(Verdict::Violated));
}

#[test]
fn a_counter_that_wraps_round_late_is_counted_once() {
    let text = "int n = 0; process P { while (true) <n = (n + 1) % 30000;> }";
    let found = explored(text, &[Property::DeadlockFreedom], false);
    assert_eq!((found.states, found.transitions), (30_000, 30_000));
    assert_eq!(
        found.verdict(Property::DeadlockFreedom),
        Some(Verdict::Holds)
    );
}

#[test]
fn the_graph_has_every_state_that_a_sweep_line_passed() {
    let text = "int n = 0; process P { for (int k = 0; k < 30000; k++) n = k; }";
    let found = explored(text, &[Property::Termination], false);
    assert_eq!(found.states, 30_001);
    assert_eq!(found.verdict(Property::Termination), Some(Verdict::Holds));
}

#[test]
fn a_dive_finds_a_deep_deadlock_long_before_the_search_would() {
    let text = "const int N = 12; bool taken[N];
        process Diner[i: 0..N-1] {
            while (true) {
                <await (!taken[i]) taken[i] = true;>
                <await (!taken[(i + 1) % N]) taken[(i + 1) % N] = true;>
                taken[i] = false; taken[(i + 1) % N] = false;
            }
        }";
    let found = explored(text, &[Property::DeadlockFreedom], true);
    assert_eq!(found.cut_short, Some(Limit::AllViolated));
    let finding = found.finding(Property::DeadlockFreedom).unwrap();
    assert_eq!(finding.scenario().unwrap().steps(), 12);
    assert!(found.states < 300_000, "{} states", found.states);
}

#[test]
fn of_many_final_values_the_least_are_listed_in_order() {
    let text = "int a = 0, b[2]; process P { <a = random(-20, 20); b[1] = random(50); b[0] = 1 - b[1] % 2;> }";
    let found = explored(text, &[Property::Assertions], true);
    let listed = |index: usize| Vec::from_iter(found.finals[index].iter().map(|it| it.1.clone()));
    let values = |a, b: [i64; 2]| {
        vec![
            FinalValue::Int(a),
            FinalValue::List(b.map(FinalValue::Int).into()),
        ]
    };
    assert!(found.more_outcomes);
    assert_eq!(
        (listed(0), listed(999)),
        (values(-20, [0, 1]), values(-1, [1, 48]))
    );
}
