//! Shortest scenarios to the witnesses of a search: a failure, two processes inside, or two
//! different endings.

use super::budget::Budget;
use super::endings::endings;
use super::plan::SearchPlan;
use super::search::Search;
use super::steps::{Interruption, StateSpace, Stepper};
use super::trace::Tracer;
use super::violations::Violations;
use crate::verdict::{Cause, Finals, Property, Violation};
use crate::vm::Runtime;

/// Searches again, on one thread and no further than needed, and adds a violation for each of
/// `wanted` that it meets within `max_states`.
pub fn trace(
    runtime: &Runtime,
    plan: &SearchPlan,
    budget: &Budget<'_>,
    wanted: &[Property],
    max_states: Option<u64>,
    violations: &mut Violations,
) -> Result<(), Interruption> {
    let space = StateSpace::new(runtime, plan, budget);
    let mut search = Search::new(&space, 1, max_states, true)?;
    search.in_step_order = true;
    let (mut race, mut endings_seen) = (Vec::<(usize, Finals)>::new(), 0);
    let halted = loop {
        if wanted.contains(&Property::Determinism) {
            for ending in endings(
                &search,
                std::mem::replace(&mut endings_seen, search.witnesses.endings.len()),
            ) {
                let (state, _, finals) = ending?;
                if race.len() < 2 && race.iter().all(|(_, earlier)| *earlier != finals) {
                    race.extend(
                        search
                            .witnesses
                            .endings
                            .get_index_of(state)
                            .map(|index| (index, finals)),
                    );
                }
            }
        }
        let is_witnessed = |&property: &Property| {
            search.has_witness(property) || (property == Property::Determinism && race.len() == 2)
        };
        if wanted.iter().all(is_witnessed) || search.is_complete() {
            break Ok(());
        }
        if let Err(halt) = search.advance() {
            break Err(halt);
        }
    };
    if halted == Err(Interruption::Revised) {
        drop(search);
        drop(space);
        return trace(runtime, plan, budget, wanted, max_states, violations);
    }
    let mut tracer = Tracer::new(&search);
    for &property in wanted {
        let violation = match (property, &race[..]) {
            (Property::Assertions, _) => failure(&search, &mut tracer)?,
            (Property::MutualExclusion, _) => clash(&search, &mut tracer)?,
            (Property::Determinism, [one, other]) => {
                let mut run_to = |index| {
                    let (ending, source) = search
                        .witnesses
                        .endings
                        .get_index(index)
                        .expect("endings are only added");
                    tracer.run_to_ending(ending, source.as_ref())
                };
                Some(Violation {
                    scenario: run_to(one.0)?,
                    cause: Cause::Race(run_to(other.0)?),
                })
            }
            _ => None,
        };
        violations.add(property, violation);
    }
    halted
}

fn clash(
    search: &Search<'_>,
    tracer: &mut Tracer<'_, '_>,
) -> Result<Option<Violation>, Interruption> {
    // Only the first level with either is noted, and an intrusion takes one step more.
    let Some(witness) = search
        .witnesses
        .clash
        .as_ref()
        .or(search.witnesses.intrusion.as_ref())
    else {
        return Ok(None);
    };
    let (mut scenario, state) = tracer.run_to(witness)?;
    let pair = match tracer.expander().clash(&state) {
        Some(pair) => Some(pair),
        None => tracer.expander().intrusion(&state)?.map(|(step, pair)| {
            scenario.moves.push(step);
            pair
        }),
    };
    Ok(pair.map(|(one, other)| Violation {
        scenario,
        cause: Cause::Exclusion(one, other),
    }))
}

fn failure(
    search: &Search<'_>,
    tracer: &mut Tracer<'_, '_>,
) -> Result<Option<Violation>, Interruption> {
    let scenario = match (
        &search.failed_start,
        &search.witnesses.invalid,
        &search.witnesses.failing,
    ) {
        (Some(start), ..) => start.clone(),
        (_, Some(invalid), failing)
            if failing
                .as_ref()
                .is_none_or(|failing| invalid.0 <= failing.0) =>
        {
            tracer.run_to(invalid)?.0
        }
        (_, _, Some(failing)) => {
            let (mut scenario, state) = tracer.run_to(failing)?;
            scenario
                .moves
                .extend(Stepper(search.space).failing_move(&state)?);
            scenario
        }
        _ => return Ok(None),
    };
    Ok(Some(Violation {
        scenario,
        cause: Cause::Failure,
    }))
}
