//! Programs without a bound: what a search does about values that grow for ever.
//!
//! What can be abstracted is, and the verdicts are then exact. What grows all the same is held
//! within bounds, and a property that no run within them violates is unknown.

mod bounds;
mod picking;
#[cfg(test)]
mod tests;
mod view;

pub use bounds::Bound;
pub use view::{Restraints, StateView};

use std::sync::Arc;
use std::time::Instant;

use super::violations::Violations;
use super::{Exploration, ExploreOptions, Limit, Reduction, explore_restrained};
use crate::growth::{self, Abstraction};
use crate::schedule::brief_hunt;
use crate::verdict::{Finding, Property, PropertySet, Replay, Verdict};
use crate::vm::Runtime;

/// What runs printed before they got stuck is sought among this many states with the real values.
const STATES_FOR_REAL_OUTPUTS: u64 = 20_000;

pub fn explore(runtime: &Runtime, options: &ExploreOptions) -> Exploration {
    let started = Instant::now();
    let mut treatment = Treatment::new(runtime, options, started);
    if options.reduce && runtime.has_endless_loop() {
        treatment.abstract_all_but(options.bounds.iter().map(|it| it.name.clone()).collect());
    }
    let is_abstracted = treatment.abstraction.is_some();
    let found = treatment.explore();
    // The values that a run ends with are its outcome, so none of them may be left out.
    if is_abstracted && !found.finals.is_empty() {
        return Treatment::new(runtime, options, started).explore();
    }
    found
}

/// What is done about one program's growth.
struct Treatment<'a> {
    runtime: &'a Runtime,
    options: &'a ExploreOptions,
    started: Instant,
    abstraction: Option<Abstraction<'a>>,
    /// The names that the abstraction leaves alone.
    kept: Vec<String>,
}

impl<'a> Treatment<'a> {
    fn new(runtime: &'a Runtime, options: &'a ExploreOptions, started: Instant) -> Self {
        Treatment {
            runtime,
            options,
            started,
            abstraction: None,
            kept: Vec::new(),
        }
    }

    fn abstract_all_but(&mut self, kept: Vec<String>) {
        self.abstraction = Abstraction::of(&self.runtime.code, &kept);
        self.kept = kept;
    }

    /// The options for one more search, within what is left of the time.
    fn options_with(&self, bounds: &[Bound]) -> ExploreOptions {
        let restraints = Restraints {
            bounds: Vec::from_iter(bounds.iter().map(|it| (it.clone(), false.into()))),
            kept: self.abstraction.is_some().then(|| self.kept.clone()),
        };
        let elapsed = self.started.elapsed();
        ExploreOptions {
            restraints: Arc::new(restraints),
            max_time: (self.options.max_time).map(|most| most.saturating_sub(elapsed)),
            ..self.options.clone()
        }
    }

    fn explore(mut self) -> Exploration {
        let may_pick = self.options.picks_bounds && self.options.bounds.is_empty();
        let picked = may_pick.then(|| self.pick_bounds()).flatten();
        let mut options = self.options_with(
            picked
                .as_ref()
                .map_or(&self.options.bounds, |it| &it.bounds),
        );
        if let Some(picked) = &picked {
            options.max_states = options.max_states.map(|most| most.min(picked.max_states));
        }
        let mut found = explore_restrained(self.runtime, &options);
        if self.abstraction.is_some() && !found.finals.is_empty() {
            return found;
        }
        found.bounds = options.restraints.bounds_met().cloned().collect();
        found.has_picked_bounds = picked.is_some();
        if !found.bounds.is_empty() {
            self.confine_verdicts(&mut found);
        }
        found.growing = match (picked, found.cut_short) {
            (_, None | Some(Limit::AllViolated)) => Vec::new(),
            (Some(picked), _) => picked.growing,
            (None, _) => self.growing_past_the_bounds(&found),
        };
        if found.has_picked_bounds && found.cut_short == Some(Limit::Bound) {
            self.hunt_past_the_bounds(&mut found);
        }
        if let Some(abstraction) = &self.abstraction {
            if abstraction.changes_output && !found.stuck_outputs.is_empty() {
                found.stuck_outputs = self.real_stuck_outputs();
            }
            let unused = Some(&abstraction.unused).filter(|it| !it.is_empty());
            (found.reductions).extend(unused.cloned().map(Reduction::UnusedValues));
            let counters = abstraction.counters.iter().filter(|it| !it.is_empty());
            (found.reductions).extend(counters.cloned().map(Reduction::Differences));
        }
        found
    }

    /// What held in the search holds only within its bounds.
    fn confine_verdicts(&self, found: &mut Exploration) {
        let is_whole = found.cut_short.is_none();
        found.cut_short.get_or_insert(Limit::Bound);
        found.absences = None;
        // No run within the bounds has ended, but a longer one may.
        let set = PropertySet::new(self.runtime, self.options.check.as_deref());
        if let Some((property, required)) = set.iter().find(|it| it.0 == Property::Determinism)
            && is_whole
            && found.finding(property).is_none()
            && !self.runtime.has_endless_loop()
        {
            (found.findings).push(Finding::new(property, required, None, Verdict::Holds));
            found.findings.sort_by_key(|finding| finding.property);
        }
        for finding in (found.findings.iter_mut()).filter(|it| it.verdict == Verdict::Holds) {
            (finding.verdict, finding.within_bound, finding.bound) = (Verdict::Unknown, true, None);
        }
    }

    fn growing_past_the_bounds(&self, found: &Exploration) -> Vec<String> {
        if !self.options.salvages || found.cut_short == Some(Limit::Bound) {
            return Vec::new();
        }
        let growing = growth::growing(self.runtime, self.abstraction.as_ref());
        let names = growing.into_iter().map(|it| it.name);
        let is_free = |name: &String| self.options.bounds.iter().all(|it| it.name != *name);
        names.filter(is_free).collect()
    }

    /// Nobody asked for these bounds, so sampled runs look beyond them while the program may yet
    /// pass.
    fn hunt_past_the_bounds(&self, found: &mut Exploration) {
        let (runtime, options) = (self.runtime, self.options_with(&[]));
        let open = found.findings.iter().filter(|it| it.within_bound);
        let wanted = Vec::from_iter(open.map(|it| it.property));
        let has_failed = |it: &Finding| it.required && it.verdict == Verdict::Violated;
        if wanted.is_empty() || !options.salvages || found.findings.iter().any(has_failed) {
            return;
        }
        let (budget, mut violations) = (super::Budget::new(&options), Violations::default());
        let set = PropertySet::new(runtime, Some(&wanted));
        for (property, violation) in brief_hunt(runtime, &set, &|| budget.is_exhausted()) {
            let failure = Replay::of(runtime, &violation.scenario).map(|it| it.failure);
            if !failure.is_ok_and(|it| it.is_some_and(|it| it.fault.is_limit())) {
                let is_safety = violation.scenario.loop_start.is_none();
                violations.unshortened.extend(is_safety.then_some(property));
                violations.add(property, Some(violation));
            }
        }
        violations.share_causes(runtime);
        for finding in (found.findings.iter_mut()).filter(|it| violations.has(it.property)) {
            *finding = violations.finding(
                runtime,
                finding.property,
                finding.required,
                Verdict::Unknown,
            );
        }
    }

    /// None are given where the real values make the states too many.
    fn real_stuck_outputs(&self) -> Vec<String> {
        let plain = Treatment::new(self.runtime, self.options, self.started);
        let options = ExploreOptions {
            check: Some(vec![Property::DeadlockFreedom]),
            max_states: Some(STATES_FOR_REAL_OUTPUTS),
            salvages: false,
            ..plain.options_with(&self.options.bounds)
        };
        explore_restrained(self.runtime, &options).stuck_outputs
    }
}
