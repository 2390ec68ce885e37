//! Explores every interleaving.
//!
//! `packed` makes a state a few words, `steps` finds its successors, `search` finds all states,
//! `graph` links them and `properties` reads that. This file chooses the plans and puts their
//! results together.

mod absences;
mod budget;
mod deadlock_walk;
mod dive;
mod endings;
mod exploration;
mod graph;
mod judging;
mod memory;
mod occupancy;
mod options;
mod packed;
mod plan;
mod properties;
mod safety;
mod safety_first;
mod search;
mod search_pass;
mod statistics;
mod steps;
mod telling_endings;
#[cfg(test)]
pub(crate) mod tests;
mod threads;
mod thresholds;
mod trace;
mod unbounded;
mod violations;

pub use absences::Absences;
pub use exploration::{Exploration, Limit, Reduction, Statistics};
pub use occupancy::Occupancy;
pub use options::{ExploreOptions, Progress};
pub use unbounded::Bound;

use crate::schedule::hunt;
use crate::verdict::{Doubt, MAX_OUTCOMES, Property, PropertySet, Replay, Verdict};
use crate::vm::Runtime;
use budget::Budget;
use plan::SearchPlan;
use search_pass::{SearchPass, Task, run_pass, run_sound_pass};
use steps::{Interruption, LeftMovers, Protected};
use thresholds::{STATES_FOR_ACTIVITIES, STATES_FOR_SHORTEST, STATES_FOR_SHORTEST_DEADLOCK};
use violations::Violations;

pub fn explore(runtime: &Runtime, options: &ExploreOptions) -> Exploration {
    unbounded::explore(runtime, options)
}

/// Explores under the bounds and abstractions that the options already have.
fn explore_restrained(runtime: &Runtime, options: &ExploreOptions) -> Exploration {
    let set = PropertySet::new(runtime, options.check.as_deref());
    let properties: Vec<Property> = set.iter().map(|(property, _)| property).collect();
    let (opening, budget) = (plan::opening(runtime), Budget::new(options));
    let first_plan = SearchPlan::new(runtime, &set, options.reduce, &opening);
    let (jobs, max_states, salvages) = (options.jobs.max(1), options.max_states, options.salvages);
    let task = Task {
        opening: &opening,
        properties: &properties,
        plan: &first_plan,
        budget: &budget,
        jobs,
        max_states,
        salvages,
    };
    let (plan, mut result) = run_sound_pass(task);
    let task = Task {
        plan: &plan,
        ..task
    };
    settle_deadlock(task, &mut result);
    let found = &mut result.exploration;
    if options.check.is_none()
        && salvages
        && found.cut_short.is_none()
        && !options.restraints.has_left_out()
        && found.states <= STATES_FOR_ACTIVITIES
    {
        found.activities = occupancy::of_placeholders(runtime, &budget, jobs, found.has_failure);
    }
    found.limit_met = budget
        .limit_met()
        .filter(|_| found.cut_short == Some(Limit::Machine));
    budget.be_patient();
    let is_cut_short = (found.cut_short).is_some_and(|limit| limit != Limit::AllViolated);
    let proved = if is_cut_short {
        result.keep_safety(task)
    } else {
        Vec::new()
    };
    if is_cut_short || result.exploration.states > STATES_FOR_SHORTEST {
        sample(task, &proved, &mut result);
    }
    trace_witnesses(task, &mut result);
    conclude(runtime, &set, &proved, result)
}

/// Decides deadlock freedom from the graph where the walks could not, and shortens a deadlock's
/// scenario.
fn settle_deadlock(task: Task<'_>, result: &mut SearchPass) {
    let task = Task {
        properties: &[Property::DeadlockFreedom],
        ..task
    };
    let mut plan = task.plan.with_graph();
    if result.deadlock_undecided
        && let Some(whole) = run_pass(Task {
            plan: &plan,
            ..task
        })
    {
        // Every state was found before, so a deadlock that ends this search leaves nothing open.
        let limit = whole.exploration.cut_short;
        result.exploration.cut_short = limit.filter(|&it| it != Limit::AllViolated);
        result.exploration.stuck_outputs = whole.exploration.stuck_outputs;
        result.violations.adopt(whole.violations);
    }
    if !result.violations.has(Property::DeadlockFreedom) || !took_left_movers(result) {
        return;
    }
    result
        .violations
        .unshortened
        .insert(Property::DeadlockFreedom);
    if result.exploration.cut_short.is_none()
        && result.exploration.states < STATES_FOR_SHORTEST_DEADLOCK
    {
        plan.left_movers = LeftMovers::default();
        let task = Task {
            plan: &plan,
            max_states: Some(STATES_FOR_SHORTEST_DEADLOCK),
            salvages: false,
            ..task
        };
        if let Some(plain) = task.budget.impatiently(|| run_pass(task)) {
            result.violations.adopt(plain.violations);
        }
    }
}

fn took_left_movers(result: &SearchPass) -> bool {
    result.exploration.reductions.iter().any(|it| {
        matches!(
            it,
            Reduction::LocalSteps
                | Reduction::EarlyUps
                | Reduction::UncontestedSteps
                | Reduction::Transactions
        )
    })
}

/// Looks in sampled runs for what a search that was cut short missed, and for the two endings of a
/// large race.
fn sample(task: Task<'_>, proved: &[Property], result: &mut SearchPass) {
    let is_cut_short = result.exploration.cut_short.is_some();
    let is_wanted = |property| match result.witnessed.contains(&property) {
        true => property == Property::Determinism,
        false => is_cut_short && !proved.contains(&property),
    };
    let wanted: Vec<Property> = (task.properties.iter().copied())
        .filter(|&it| is_wanted(it) && !result.violations.has(it))
        .collect();
    if wanted.is_empty() || !task.salvages {
        return;
    }
    let runtime = task.opening.runtime;
    for (property, violation) in hunt(runtime, &PropertySet::new(runtime, Some(&wanted)), &|| {
        task.budget.is_exhausted()
    }) {
        let failure = Replay::of(runtime, &violation.scenario)
            .ok()
            .and_then(|replay| replay.failure);
        if failure.is_none_or(|failure| !failure.fault.is_limit()) {
            result.witnessed.retain(|&witnessed| witnessed != property);
            let is_safety =
                violation.scenario.loop_start.is_none() && property <= Property::DeadlockFreedom;
            result
                .violations
                .unshortened
                .extend(is_safety.then_some(property));
            result.violations.add(property, Some(violation));
        }
    }
}

/// Finds the scenarios to the witnesses: the shortest if that is cheap, or else the reduced
/// search's own.
fn trace_witnesses(task: Task<'_>, result: &mut SearchPass) {
    if result.violations.has(Property::Determinism) && !task.opening.code().features.prints {
        result.witnessed.retain(|&it| it != Property::Determinism);
    }
    let (mut traced, is_reduced) = (Violations::default(), took_left_movers(result));
    let trace = |left_movers, max_states, traced: &mut Violations| {
        let mut plan = SearchPlan {
            left_movers,
            builds_graph: false,
            ..task.plan.clone()
        };
        if left_movers == LeftMovers::default() {
            plan.protected = Protected::default();
        }
        let wanted: Vec<Property> = result
            .witnessed
            .iter()
            .copied()
            .filter(|&it| !traced.has(it))
            .collect();
        let mut attempt = |plan: &SearchPlan| {
            safety::trace(
                task.opening.runtime,
                plan,
                task.budget,
                &wanted,
                max_states,
                traced,
            )
        };
        if !wanted.is_empty() && attempt(&plan) == Err(Interruption::LooseObjects) {
            plan.symmetry.clear();
            let _ = attempt(&plan);
        }
    };
    if is_reduced {
        task.budget.impatiently(|| {
            trace(
                LeftMovers::default(),
                Some(STATES_FOR_SHORTEST),
                &mut traced,
            )
        });
        let left = result
            .witnessed
            .iter()
            .filter(|&&it| !traced.has(it) && it != Property::Determinism);
        traced.unshortened = left.copied().collect();
    }
    trace(task.plan.left_movers, None, &mut traced);
    result.violations.adopt(traced);
}

/// `proved` are the properties that hold although the search was cut short.
fn conclude(
    runtime: &Runtime,
    set: &PropertySet,
    proved: &[Property],
    result: SearchPass,
) -> Exploration {
    let SearchPass {
        mut exploration,
        mut violations,
        witnessed,
        bound,
        ..
    } = result;
    violations.share_causes(runtime);
    let is_complete = exploration.cut_short.is_none();
    for (property, required) in set.iter() {
        let can_end =
            !exploration.finals.is_empty() || (!is_complete && !runtime.has_endless_loop());
        if property == Property::Determinism && !can_end && !violations.has(property) {
            continue;
        }
        let is_untraced = witnessed.contains(&property) && !violations.has(property);
        let otherwise = if (is_complete || proved.contains(&property)) && !is_untraced {
            Verdict::Holds
        } else {
            Verdict::Unknown
        };
        let mut finding = violations.finding(runtime, property, required, otherwise);
        finding.doubt = finding.doubt.or(is_untraced.then_some(Doubt::Untraced));
        finding.bound = bound
            .filter(|_| (property, finding.verdict) == (Property::BoundedWaiting, Verdict::Holds));
        exploration.findings.push(finding);
    }
    if !runtime.code.features.prints && !exploration.finals.is_empty() {
        exploration.outputs = vec![String::new()];
    }
    exploration.more_outcomes =
        exploration.finals.len().max(exploration.outputs.len()) > MAX_OUTCOMES;
    exploration.finals.truncate(MAX_OUTCOMES);
    exploration.outputs.truncate(MAX_OUTCOMES);
    exploration
}
