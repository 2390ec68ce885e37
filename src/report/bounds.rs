//! The words for a search that left out the steps past its bounds, and for values that it
//! abstracted.

use super::words;
use crate::explore::{Bound, Exploration};
use crate::growth::Gauges;
use crate::verdict::{Replay, Scenario};
use crate::vm::Runtime;

fn in_code(names: &[String]) -> impl Iterator<Item = String> {
    names.iter().map(|name| format!("`{name}`"))
}

/// "while `np` ≤ 64".
pub fn scope(found: &Exploration) -> String {
    let each = found.bounds.iter();
    let each = each.map(|it| format!("`{}` ≤ {}", it.name, words::number(it.most)));
    format!("while {}", words::and(each))
}

/// What the bounds have left out, and where they come from.
pub fn note(found: &Exploration) -> Option<String> {
    found.bounds.first()?;
    let reach = format!("Runs were followed only {} in magnitude.", scope(found));
    let worth =
        "Every violation shown is real, but one that needs larger values may have been missed.";
    if !found.has_picked_bounds {
        return Some(format!("{reach} {worth}"));
    }
    let growing = words::they(in_code(&found.growing), "keeps", "keep");
    let flag = |it: &Bound| format!("--bound {}={}", it.name, 2 * it.most);
    let flags = Vec::from_iter(found.bounds.iter().map(flag)).join(" ");
    Some(format!(
        "{growing} growing, so concvm picked a bound. {reach} {worth} To go further, try {flags}."
    ))
}

pub fn unused_values(names: &[String]) -> String {
    match names.len() {
        1 => format!(
            "`{}` decides nothing, and is left out of the state",
            names[0]
        ),
        _ => format!(
            "{} decide nothing, and are left out of the state",
            words::and(in_code(names))
        ),
    }
}

pub fn differences(names: &[String]) -> String {
    match names.len() {
        1 => format!(
            "of `{}`, only differences and remainders are kept",
            names[0]
        ),
        _ => format!("{} are kept as differences", words::and(in_code(names))),
    }
}

/// Says why a loop repeats although it does not come back to the values that it began with.
pub fn drift(runtime: &Runtime, scenario: &Scenario) -> Option<String> {
    let (stem, lap) = scenario.moves.split_at(scenario.loop_start?);
    let mut replay = Replay::start(runtime, &scenario.start).ok()?;
    let [first, last] = [stem, lap].map(|moves| {
        moves.iter().try_for_each(|step| replay.take(step)).ok()?;
        let (state, mut magnitudes) = (replay.machine.normal_form(), Vec::new());
        Gauges::new(&runtime.code, &state)
            .state(&state, &mut |name, it| magnitudes.push((name, it)));
        Some(magnitudes)
    });
    let changed = first?
        .into_iter()
        .zip(last?)
        .filter(|(one, other)| one != other);
    let names =
        std::collections::BTreeSet::from_iter(changed.map(|(one, _)| format!("`{}`", one.0)));
    (!names.is_empty()).then(|| {
        format!(
            "Each time round, {} on to new values. That changes nothing that the processes do, so \
             the same steps can follow again.",
            words::they(names, "moves", "move")
        )
    })
}
