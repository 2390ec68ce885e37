//! Settles the safety properties apart from a search that builds the graph.
//!
//! They bear more reductions than liveness does, so their own search can be tiny where the graph is
//! too large. Its results are needed only if the search for the graph is cut short. It is made as
//! soon as that search turns out large, since the time may run out, or else after the cut.

use super::dive::can_find;
use super::plan::SearchPlan;
use super::search_pass::{SearchPass, Task, run_sound_pass};
use super::violations::Violations;
use crate::verdict::{Property, PropertySet};

pub struct SafetyResults {
    proved: Vec<Property>,
    violations: Violations,
}

impl SafetyResults {
    /// Whether the search for safety alone may have far fewer states than the task's.
    pub fn may_come_much_sooner(task: Task<'_>) -> bool {
        let features = task.opening.code().features;
        let can_release = features.semaphores || features.mutexes || features.conditions;
        plan_for(task).is_some_and(|(_, plan)| {
            !plan.symmetry.is_empty() || (plan.left_movers.ups && can_release)
        })
    }

    /// None if its search would be the task's own.
    pub fn of(task: Task<'_>) -> Option<SafetyResults> {
        let (properties, plan) = plan_for(task)?;
        let task = Task {
            properties: &properties,
            plan: &plan,
            salvages: false,
            ..task
        };
        let (plan, mut pass) = task.budget.impatiently(|| run_sound_pass(task));
        let is_proved = |it: &Property| match it {
            Property::DeadlockFreedom => {
                pass.exploration.cut_short.is_none() && !pass.deadlock_undecided
            }
            _ => pass.proves(*it),
        };
        let proved = properties.iter().copied().filter(is_proved).collect();
        let task = Task {
            plan: &plan,
            ..task
        };
        task.budget
            .impatiently(|| super::trace_witnesses(task, &mut pass));
        let violations = pass.violations;
        Some(SafetyResults { proved, violations })
    }
}

/// The task's safety properties with their own plan, if that has more reductions.
fn plan_for(task: Task<'_>) -> Option<(Vec<Property>, SearchPlan)> {
    let properties = Vec::from_iter(task.properties.iter().copied().filter(|&it| can_find(it)));
    (task.plan.builds_graph && !properties.is_empty()).then_some(())?;
    let (runtime, reduce) = (task.opening.runtime, task.budget.options.reduce);
    let set = PropertySet::new(runtime, Some(&properties));
    let plan = SearchPlan::new(runtime, &set, reduce, task.opening);
    let has_more = !plan.symmetry.is_empty() || plan.left_movers != task.plan.left_movers;
    has_more.then_some((properties, plan))
}

impl SearchPass {
    /// Whether its states alone show that the property holds.
    fn proves(&self, property: Property) -> bool {
        self.found_all_states
            && matches!(property, Property::Assertions | Property::MutualExclusion)
            && !self.witnessed.contains(&property)
    }

    /// After a cut: takes in what is known of safety all the same, and gives what is proved.
    pub fn keep_safety(&mut self, task: Task<'_>) -> Vec<Property> {
        let mut proved = Vec::from_iter(
            task.properties
                .iter()
                .copied()
                .filter(|&it| self.proves(it)),
        );
        let may_search = task.salvages && !self.found_all_states && !task.budget.is_exhausted();
        let safety = self.safety.take();
        if let Some(mut safety) = safety.or_else(|| may_search.then(|| SafetyResults::of(task))?) {
            proved.extend(safety.proved);
            self.witnessed.retain(|&it| !safety.violations.has(it));
            safety
                .violations
                .adopt(std::mem::take(&mut self.violations));
            self.violations = safety.violations;
        }
        proved
    }
}
