//! Judges the properties that read the graph of a search.

use super::graph::build;
use super::properties::GraphChecker;
use super::search::Search;
use super::search_pass::{SearchPass, Task};
use super::steps::{Expander, Interruption};
use super::threads::both;
use super::thresholds::{
    PARTIAL_GRAPH_STATES, STATES_BEFORE_STOPPING_EARLY, STATES_FOR_STUCK_OUTPUTS,
};
use crate::settings::Cpus;
use crate::verdict::{Cause, Property, Violation};

impl SearchPass {
    pub fn judge_graph(
        &mut self,
        task: Task<'_>,
        search: &mut Search<'_>,
    ) -> Result<(), Interruption> {
        let mut expanded = search.levels.len() - 1;
        if self.exploration.cut_short.is_some() {
            search.catch_up()?;
            expanded = (0..=expanded)
                .take_while(|&depth| search.level(depth).end <= PARTIAL_GRAPH_STATES)
                .last()
                .unwrap_or(0);
        }
        let mut expanders = search.take_expanders()?;
        let graph = build(search, &mut expanders, expanded)?;
        search.drop_table()?;
        let judge = GraphChecker {
            graph: &graph,
            search,
            jobs: task.jobs,
            barren: &Default::default(),
        };
        // Bounded waiting has nothing in common with the rest, and takes about as long.
        let counts_waiting = task.properties.contains(&Property::BoundedWaiting);
        let at_once = counts_waiting && task.properties.len() > 1 && judge.threads() > 1;
        let share = |jobs| {
            if at_once {
                GraphChecker { jobs, ..judge }
            } else {
                judge
            }
        };
        let (judge, waiting_judge) = (share(task.jobs.div_ceil(2)), share(task.jobs / 2));
        let (others, waiting) = both(
            at_once,
            || self.judge_others(task, &judge, &mut expanders[0]),
            || counts_waiting.then(|| waiting_judge.bound_on_waiting()),
        );
        match waiting.transpose()? {
            Some(Ok(bound)) => self.bound = Some(bound),
            unbounded => {
                (self.violations).add(Property::BoundedWaiting, unbounded.and_then(Result::err))
            }
        }
        others
    }

    fn judge_others(
        &mut self,
        task: Task<'_>,
        judge: &GraphChecker<'_, '_>,
        expander: &mut Expander<'_>,
    ) -> Result<(), Interruption> {
        self.judge_stalls(task, judge)?;
        for &property in task.properties {
            let violation = match property {
                Property::Termination => judge.non_termination()?,
                Property::Claims => {
                    let results = judge.claims(expander)?;
                    if let Some(absences) = &mut self.exploration.absences {
                        absences.untriggered_claims = results.never_triggered;
                    }
                    results.violation
                }
                Property::Determinism if task.opening.code().features.prints => {
                    let outputs = judge.outputs()?;
                    self.exploration.outputs = outputs.texts;
                    outputs.race.map(|(scenario, other)| Violation {
                        scenario,
                        cause: Cause::Race(other),
                    })
                }
                // A smaller search is made again to find the race, without the needless steps of
                // left movers.
                Property::Determinism
                    if self.found_all_states
                        && self.exploration.states > STATES_BEFORE_STOPPING_EARLY
                        && self.witnessed.contains(&property) =>
                {
                    judge.race_for_values()?
                }
                _ => None,
            };
            self.violations.add(property, violation);
        }
        Ok(())
    }

    /// Starvation freedom goes first, since where it holds the others mostly follow.
    fn judge_stalls(
        &mut self,
        task: Task<'_>,
        judge: &GraphChecker<'_, '_>,
    ) -> Result<(), Interruption> {
        let (code, asks) = (task.opening.code(), |property| {
            task.properties.contains(&property)
        });
        let mut nobody_starves = false;
        if asks(Property::StarvationFreedom) {
            let starving = judge.stall(Property::StarvationFreedom)?;
            nobody_starves = starving.is_none();
            self.violations.add(Property::StarvationFreedom, starving);
        }
        // A deadlock has a fair run, unless interrupts keep the processor from one that must move.
        let deadlock_would_starve = !(code.settings.cpus == Cpus::One && code.features.interrupts);
        if asks(Property::DeadlockFreedom)
            && !(nobody_starves && deadlock_would_starve)
            && let Some(deadlock) = judge.deadlock()?
        {
            self.violations
                .add(Property::DeadlockFreedom, Some(deadlock.violation));
            self.violations.endless_deadlock = deadlock.endless;
            if code.features.prints && judge.graph.nodes().len() <= STATES_FOR_STUCK_OUTPUTS {
                self.exploration.stuck_outputs = judge.outputs_up_to(&deadlock.is_silent_end)?;
            }
        }
        for property in [Property::Progress, Property::NoUnnecessaryDelay]
            .into_iter()
            .filter(|&it| asks(it))
        {
            let may_rest =
                |property: Property| property.allows_endless_rest(code.settings.criteria);
            if !nobody_starves || (may_rest(property) && !may_rest(Property::StarvationFreedom)) {
                self.violations.add(property, judge.stall(property)?);
            }
        }
        Ok(())
    }
}
