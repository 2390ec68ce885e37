//! Explores every interleaving.
//!
//! `packed` makes a state a few words, `steps` finds its successors, `search` finds all states, `graph` links them and
//! `properties` reads that. This file chooses the plans and puts their results together.

mod endings;
mod escape;
mod examination;
mod exploration;
mod graph;
mod options;
mod packed;
mod plan;
mod properties;
mod safety;
mod search;
mod statistics;
mod steps;
#[cfg(test)]
mod tests;
mod threads;
mod trace;
mod violations;
mod watch;

pub use exploration::{Exploration, Limit, Reduction, Statistics};
pub use options::{ExploreOptions, Progress};

use crate::schedule::{Budget, hunt};
use crate::verdict::{MAX_OUTCOMES, Property, PropertySet, Verdict};
use crate::vm::Runtime;
use examination::{Examination, Task, examine};
use plan::Plan;
use steps::{Eagerness, Halt};
use watch::Watch;

/// Taking steps at once can put needless ones in a scenario. It is sought again without, among this many states.
const STATES_FOR_SHORTEST: u64 = 2_000_000;
/// The same for a deadlock, which needs the whole graph.
const STATES_FOR_SHORTEST_DEADLOCK: u64 = 200_000;

pub fn explore(runtime: &Runtime, options: &ExploreOptions) -> Exploration {
    let set = PropertySet::new(runtime, options.check.as_deref());
    let properties: Vec<Property> = set.iter().map(|(property, _)| property).collect();
    let (opening, watch) = (plan::opening(runtime), Watch::new(options));
    let mut plan = Plan::new(runtime, &set, options.reduce, &opening);
    let first_plan = plan.clone();
    let (jobs, max_states, salvages) = (options.jobs.max(1), options.max_states, options.salvages);
    let task = Task {
        opening: &opening,
        properties: &properties,
        plan: &first_plan,
        watch: &watch,
        jobs,
        max_states,
        salvages,
    };

    let mut result = loop {
        match examine(Task { plan: &plan, ..task }) {
            None => plan.symmetry.clear(),
            // A failure stops its run, so an early up may have hidden what others could do first.
            Some(it)
                if it.has_failure
                    && it.exploration.reductions.contains(&Reduction::EarlyUps)
                    && properties != [Property::Assertions] =>
            {
                plan.eagerness.ups = false;
            }
            Some(result) => break result,
        }
    };
    let task = Task { plan: &plan, ..task };
    settle_deadlock(task, &mut result);
    watch.be_patient();
    if result.exploration.cut_short.is_some_and(|limit| limit != Limit::AllViolated)
        || result.exploration.states > STATES_FOR_SHORTEST
    {
        sample(task, &set, &mut result);
    }
    trace_sightings(task, &mut result);
    conclude(runtime, &set, result)
}

/// Decides deadlock freedom from the graph where the walks could not, and shortens a deadlock's scenario.
fn settle_deadlock(task: Task<'_>, result: &mut Examination) {
    let task = Task { properties: &[Property::DeadlockFreedom], ..task };
    let mut plan = task.plan.with_graph();
    if result.deadlock_undecided
        && let Some(whole) = examine(Task { plan: &plan, ..task })
    {
        result.exploration.cut_short = whole.exploration.cut_short;
        result.violations.adopt(whole.violations);
    }
    let is_small = result.exploration.cut_short.is_none() && result.exploration.states < STATES_FOR_SHORTEST_DEADLOCK;
    if result.violations.has(Property::DeadlockFreedom) && is_small && took_steps_at_once(result) {
        plan.eagerness = Eagerness::default();
        let plain = examine(Task { plan: &plan, max_states: Some(STATES_FOR_SHORTEST_DEADLOCK), ..task });
        plain.into_iter().for_each(|plain| result.violations.adopt(plain.violations));
    }
}

fn took_steps_at_once(result: &Examination) -> bool {
    result.exploration.reductions.iter().any(|it| matches!(it, Reduction::LocalSteps | Reduction::EarlyUps))
}

/// Looks in sampled runs for what a search that was cut short missed, and for the two endings of a large race.
fn sample(task: Task<'_>, set: &PropertySet, result: &mut Examination) {
    let is_cut_short = result.exploration.cut_short.is_some();
    let is_wanted = |property| match result.sighted.contains(&property) {
        true => property == Property::Determinism,
        false => is_cut_short,
    };
    let wanted: Vec<Property> =
        set.iter().map(|it| it.0).filter(|&it| is_wanted(it) && !result.violations.has(it)).collect();
    if wanted.is_empty() || !task.salvages {
        return;
    }
    let runtime = task.opening.runtime;
    // The hunt is short, and is wanted after Ctrl-C too.
    let never = std::sync::atomic::AtomicBool::new(false);
    for (property, violation) in hunt(runtime, &PropertySet::new(runtime, Some(&wanted)), Budget::quick(&never)) {
        result.sighted.retain(|&sighted| sighted != property);
        result.violations.add(property, Some(violation));
    }
}

fn trace_sightings(task: Task<'_>, result: &mut Examination) {
    let plain = Plan { eagerness: Eagerness::default(), builds_graph: false, ..task.plan.clone() };
    let reduced = Plan { builds_graph: false, ..task.plan.clone() };
    let attempts = [took_steps_at_once(result).then_some((plain, Some(STATES_FOR_SHORTEST))), Some((reduced, None))];
    let mut traced = violations::Violations::default();
    for (mut plan, max_states) in attempts.into_iter().flatten() {
        let wanted: Vec<Property> = result.sighted.iter().copied().filter(|&it| !traced.has(it)).collect();
        let mut attempt =
            |plan: &Plan| safety::trace(task.opening.runtime, plan, task.watch, &wanted, max_states, &mut traced);
        if !wanted.is_empty() && attempt(&plan) == Err(Halt::LooseObjects) {
            plan.symmetry.clear();
            let _ = attempt(&plan);
        }
    }
    result.violations.adopt(traced);
}

fn conclude(runtime: &Runtime, set: &PropertySet, result: Examination) -> Exploration {
    let Examination { mut exploration, mut violations, sighted, bound, .. } = result;
    violations.share_causes(runtime);
    let is_complete = exploration.cut_short.is_none();
    for (property, required) in set.iter() {
        let can_end = !exploration.finals.is_empty() || (!is_complete && !runtime.has_endless_loop());
        if property == Property::Determinism && !can_end && !violations.has(property) {
            continue;
        }
        // A violation whose scenario ran out of memory is at least not called "holds".
        let otherwise = if is_complete && !sighted.contains(&property) { Verdict::Holds } else { Verdict::Unknown };
        let mut finding = violations.finding(runtime, property, required, otherwise);
        finding.bound = bound.filter(|_| (property, finding.verdict) == (Property::BoundedWaiting, Verdict::Holds));
        exploration.findings.push(finding);
    }
    if !runtime.code.features.prints && !exploration.finals.is_empty() {
        exploration.outputs = vec![String::new()];
    }
    exploration.more_outcomes = exploration.finals.len().max(exploration.outputs.len()) > MAX_OUTCOMES;
    exploration.finals.truncate(MAX_OUTCOMES);
    exploration.outputs.truncate(MAX_OUTCOMES);
    exploration
}
