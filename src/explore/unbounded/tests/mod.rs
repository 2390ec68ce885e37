//! Holds the abstractions and the bounds to plain runs and plain searches of the same programs.
//!
//! `CONCVM_PROGRAMS=20000` tries more programs, and `CONCVM_FIRST_SEED` others.

mod programs;

use std::collections::BTreeSet;

use indexmap::IndexSet;

use super::Bound;
use crate::explore::tests::programs::random_program;
use crate::explore::tests::{Counts, check_texts, count};
use crate::explore::{Exploration, ExploreOptions, Limit, explore};
use crate::growth::{self, Abstraction, Gauges};
use crate::schedule::RandomSource;
use crate::verdict::{Property, Verdict, clash_after};
use crate::vm::{Machine, Outcome, Runtime, State};
use programs::growing_program;

const MAX_STATES: u64 = 800;

fn options(change: impl FnOnce(&mut ExploreOptions)) -> ExploreOptions {
    let mut options = ExploreOptions {
        jobs: 1,
        max_states: Some(MAX_STATES),
        salvages: false,
        ..Default::default()
    };
    change(&mut options);
    options
}

fn has_met(counts: &Counts, wanted: &[&str]) {
    for what in wanted {
        assert!(counts.contains_key(*what), "no program had {what}");
    }
}

fn abstracted(machine: &Machine<'_>, abstraction: Option<&Abstraction<'_>>) -> State {
    let mut state = machine.normal_form();
    abstraction.inspect(|it| it.normalise(&mut state));
    state
}

/// Runs the program beside a copy that is abstracted after every step.
fn check_lockstep(seed: u64, runtime: &Runtime, counts: &mut Counts) -> Option<()> {
    const STEPS: usize = 150;
    let abstraction = Abstraction::of(&runtime.code, &[])?;
    let mut real = Machine::starts(runtime)
        .find(|it| it.outcome == Outcome::Moved)?
        .machine;
    let (mut copy, mut random) = (real.clone(), RandomSource::new(seed));
    for _ in 0..STEPS {
        copy.state = abstracted(&copy, Some(&abstraction));
        assert_eq!(copy.state, abstracted(&real, Some(&abstraction)));
        for condition in runtime
            .code
            .claims
            .iter()
            .flat_map(|it| it.kind.conditions())
        {
            assert_eq!(real.holds(condition), copy.holds(condition));
        }
        let [ours, theirs] = [&real, &copy].map(|it| Vec::from_iter(it.successors()));
        let [our_steps, their_steps] = [&ours, &theirs]
            .map(|all| Vec::from_iter(all.iter().map(|it| (&it.by, it.outcome == Outcome::Moved))));
        assert_eq!(our_steps, their_steps);
        let mut onward = Vec::from_iter(ours.into_iter().zip(theirs));
        onward.retain(|(it, _)| it.outcome == Outcome::Moved);
        if onward.is_empty() {
            break;
        }
        let (ours, theirs) = onward.swap_remove(random.index(onward.len()));
        (real, copy) = (ours.machine, theirs.machine);
    }
    if real.state.globals != copy.state.globals {
        let kind = match &abstraction {
            it if !it.falling.is_empty() => "counters that fall",
            it if !it.counters.is_empty() => "counters that rise",
            _ => "only unused values",
        };
        count(counts, kind);
    }
    Some(())
}

#[test]
fn an_abstracted_run_takes_the_steps_of_the_real_one_on_random_programs() {
    let counts = check_texts(200, growing_program, check_lockstep);
    has_met(
        &counts,
        &[
            "counters that fall",
            "counters that rise",
            "only unused values",
        ],
    );
}

fn is_settled(found: &Exploration) -> bool {
    matches!(found.cut_short, None | Some(Limit::AllViolated))
}

/// Whatever the partial search has found is in the complete one.
fn check_is_within(partial: &Exploration, complete: &Exploration) {
    for finding in &partial.findings {
        assert_eq!(finding.doubt, None, "{finding:?}");
        if finding.verdict != Verdict::Unknown {
            assert_eq!(
                complete.verdict(finding.property),
                Some(finding.verdict),
                "{finding:?}"
            );
        }
    }
}

fn check_verdicts(seed: u64, runtime: &Runtime, counts: &mut Counts) -> Option<()> {
    Abstraction::of(&runtime.code, &[])?;
    let found = explore(runtime, &options(|_| {}));
    is_settled(&found).then_some(())?;
    for finding in &found.findings {
        // A violation that does not replay with the real values would be unknown.
        assert_ne!(finding.verdict, Verdict::Unknown, "{finding:?}");
        count(
            counts,
            format!("{} {}", finding.property.name(), finding.verdict.name()),
        );
    }
    let bounds = ["a", "count", "seen"].map(|name| Bound::new(name, 6 + seed % 5));
    let plain = options(|it| (it.reduce, it.bounds) = (false, bounds.to_vec()));
    check_is_within(&explore(runtime, &plain), &found);
    let one = found.findings[seed as usize % found.findings.len()].property;
    let alone = options(|it| (it.check, it.jobs) = (Some(vec![one]), 2));
    check_is_within(&explore(runtime, &alone), &found);
    Some(())
}

#[test]
fn the_abstractions_find_what_plain_searches_do_on_random_programs() {
    let counts = check_texts(60, growing_program, check_verdicts);
    for property in ["assertions", "deadlock-freedom", "starvation-freedom"] {
        has_met(
            &counts,
            &[
                &format!("{property} holds"),
                &format!("{property} violated"),
            ],
        );
    }
}

/// What a plain search finds within a bound that the first state keeps.
#[derive(Default)]
struct WithinBound {
    states: IndexSet<State>,
    violated: BTreeSet<Property>,
    has_left_out: bool,
}

fn search_plainly(runtime: &Runtime, bound: &Bound) -> Option<WithinBound> {
    let code = &runtime.code;
    let abstraction = Abstraction::of(code, std::slice::from_ref(&bound.name));
    let (mut found, mut pending) = (WithinBound::default(), Vec::new());
    let start = Machine::starts(runtime).find(|it| it.outcome == Outcome::Moved)?;
    found
        .states
        .insert(abstracted(&start.machine, abstraction.as_ref()));
    pending.push(start.machine);
    while let Some(machine) = pending.pop() {
        (found.states.len() as u64 <= MAX_STATES).then_some(())?;
        for next in machine.successors() {
            let (state, mut is_past) = (&next.machine.state, false);
            Gauges::new(code, state).state(state, &mut |name, it| {
                is_past |= name == bound.name && it > bound.most
            });
            if next.outcome != Outcome::Moved {
                found.violated.insert(Property::Assertions);
            } else if is_past {
                found.has_left_out = true;
            } else {
                let clash = clash_after(code, state, &next.effects);
                found
                    .violated
                    .extend(clash.map(|_| Property::MutualExclusion));
                if found
                    .states
                    .insert(abstracted(&next.machine, abstraction.as_ref()))
                {
                    pending.push(next.machine);
                }
            }
        }
    }
    Some(found)
}

fn check_bound(seed: u64, runtime: &Runtime, counts: &mut Counts) -> Option<()> {
    // A state that breaks an invariant is stored by one search and not by the other.
    runtime.code.claims.is_empty().then_some(())?;
    let bound = match seed % 7 {
        0 => Bound::new("line", 0),
        1 => Bound::new("lock", 1),
        other => Bound::new(
            ["a", "b", "count", "held", "own"][other as usize - 2],
            4 + seed % 3,
        ),
    };
    let plain = search_plainly(runtime, &bound)?;
    let found = explore(runtime, &options(|it| it.bounds = vec![bound.clone()]));
    assert_eq!(found.states, plain.states.len() as u64);
    assert_eq!(found.cut_short, plain.has_left_out.then_some(Limit::Bound));
    for finding in &found.findings {
        let is_violated = finding.verdict == Verdict::Violated;
        if finding.property <= Property::MutualExclusion {
            assert_eq!(
                is_violated,
                plain.violated.contains(&finding.property),
                "{finding:?}"
            );
        }
        assert_eq!(
            finding.within_bound,
            plain.has_left_out && !is_violated,
            "{finding:?}"
        );
        assert_eq!(
            finding.verdict == Verdict::Unknown,
            finding.within_bound,
            "{finding:?}"
        );
    }
    let whole = explore(runtime, &options(|_| {}));
    if is_settled(&whole) {
        check_is_within(&found, &whole);
    }
    count(
        counts,
        if plain.has_left_out {
            "a step left out"
        } else {
            "none left out"
        },
    );
    Some(())
}

#[test]
fn a_bound_leaves_out_just_the_steps_that_pass_it_on_random_programs() {
    let counts = check_texts(50, growing_program, check_bound);
    has_met(&counts, &["a step left out", "none left out"]);
}

fn check_finite(_: u64, runtime: &Runtime, _: &mut Counts) -> Option<()> {
    growth::may_grow(&runtime.code).then_some(())?;
    explore(runtime, &options(|it| it.reduce = false))
        .cut_short
        .is_none()
        .then_some(())?;
    assert_eq!(growth::growing(runtime, None), []);
    Some(())
}

#[test]
fn nothing_keeps_growing_in_a_finite_program_on_random_programs() {
    check_texts(20, random_program, check_finite);
}
