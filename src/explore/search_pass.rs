//! One search under one plan, and all that can be judged from it.

use super::absences::{Absences, unreached};
use super::budget::Budget;
use super::deadlock_walk::all_states_are_free;
use super::endings::distinct_finals;
use super::graph::build;
use super::plan::SearchPlan;
use super::properties::GraphChecker;
use super::search::Search;
use super::statistics::{census, growing, largest_parts};
use super::steps::{Interruption, Sharing, StateSpace};
use super::thresholds::{
    PARTIAL_GRAPH_STATES, STATES_BEFORE_STOPPING_EARLY, STATES_FOR_STUCK_OUTPUTS,
};
use super::violations::Violations;
use super::{Exploration, Limit, Reduction, Statistics};
use crate::settings::Cpus;
use crate::verdict::{Cause, Property, Violation};
use crate::vm::{Machine, Pid};

/// What to search, and how.
#[derive(Clone, Copy)]
pub struct Task<'a> {
    pub opening: &'a Machine<'a>,
    pub properties: &'a [Property],
    pub plan: &'a SearchPlan,
    pub budget: &'a Budget<'a>,
    pub jobs: usize,
    pub max_states: Option<u64>,
    pub salvages: bool,
}

#[derive(Default)]
pub struct SearchPass {
    /// All but the findings.
    pub exploration: Exploration,
    /// Those of the properties that read the graph.
    pub violations: Violations,
    /// The properties seen to be violated, whose scenarios are yet to be traced.
    pub witnessed: Vec<Property>,
    /// No deadlock was ruled out, for want of the graph.
    pub deadlock_undecided: bool,
    pub bound: Option<u64>,
}

/// None where the plan's symmetry turns out not to apply.
pub fn run_pass(task: Task<'_>) -> Option<SearchPass> {
    let space = StateSpace::new(task.opening.runtime, task.plan, task.budget);
    let mut result = SearchPass::default();
    match result.run(task, &space) {
        Ok(()) => {}
        Err(Interruption::LooseObjects) => return None,
        Err(Interruption::Revised) => {
            drop(space);
            return run_pass(task);
        }
        Err(Interruption::Cut(limit)) => {
            result.exploration.cut_short = result.exploration.cut_short.or(Some(limit))
        }
        Err(Interruption::Narrow | Interruption::Full) => {
            unreachable!("a search grows its own table, and later passes meet nothing new")
        }
    }
    let ((local_steps, ups), sharing) = (space.taken(), space.sharing.as_ref());
    if sharing.is_some_and(Sharing::hastened_a_failure) {
        result.exploration.absences = None;
    }
    let name_all = |group: &Vec<Pid>| {
        group
            .iter()
            .map(|&pid| task.opening.name(pid).to_owned())
            .collect()
    };
    let symmetry = (!task.plan.symmetry.is_empty())
        .then(|| Reduction::Symmetry(task.plan.symmetry.iter().map(name_all).collect()));
    let reductions = [
        local_steps.then_some(Reduction::LocalSteps),
        ups.then_some(Reduction::EarlyUps),
        sharing
            .is_some_and(Sharing::took_movers)
            .then_some(Reduction::Messages),
        symmetry,
    ];
    result.exploration.reductions = reductions.into_iter().flatten().collect();
    result.exploration.statistics.bytes = task.budget.memory.peak();
    Some(result)
}

impl SearchPass {
    fn run<'s>(&mut self, task: Task<'_>, space: &'s StateSpace<'s>) -> Result<(), Interruption> {
        let mut search = Search::new(space, task.jobs, task.max_states, task.plan.builds_graph)?;
        self.exploration.cut_short = self.search_to_the_end(task, &mut search)?;
        (self.exploration.states, self.exploration.transitions) =
            (search.found, search.transitions);
        let (state_bits, parts) = {
            let codec = space.codec.read();
            (codec.bits_used, largest_parts(&codec, task.opening))
        };
        self.exploration.statistics = Statistics {
            depth: search.depth.saturating_sub(1) as u64,
            state_bits,
            bytes: 0,
            parts,
        };
        self.exploration.has_failure = search.has_witness(Property::Assertions);
        // Later passes also try the steps of states in which a run has stopped, so this is read
        // now.
        self.exploration.absences = self.exploration.cut_short.is_none().then(|| Absences {
            unreached: unreached(task.opening.code(), &space.observer.coverage),
            never_inside: space.observer.never_inside(),
            has_no_rivals: !space.observer.has_rivals(),
            early_exit: space.observer.early_exit(),
            untriggered_claims: Vec::new(),
        });
        self.witnessed = task
            .properties
            .iter()
            .copied()
            .filter(|&property| search.has_witness(property))
            .collect();
        if self.exploration.cut_short.is_some() {
            task.budget.be_patient();
            if !task.salvages {
                return Ok(());
            }
        }
        (self.exploration.finals, self.exploration.extremes) = distinct_finals(&search)?;
        if task.properties.contains(&Property::Determinism) && self.exploration.finals.len() > 1 {
            self.witnessed.push(Property::Determinism);
        }
        if task.plan.builds_graph {
            self.judge_graph(task, &mut search)?;
        } else if task.properties.contains(&Property::DeadlockFreedom)
            && self.exploration.cut_short.is_none()
        {
            self.deadlock_undecided = !all_states_are_free(&mut search)?;
        }
        Ok(())
    }

    fn search_to_the_end(
        &mut self,
        task: Task<'_>,
        search: &mut Search<'_>,
    ) -> Result<Option<Limit>, Interruption> {
        // The dictionaries' sizes when the search was last half and a quarter as large, or less.
        let (mut censuses, mut next_census) = ([Vec::new(), Vec::new()], 1);
        loop {
            // A level that is cut short is left out, since what was seen of it depends on timing.
            self.exploration.processes = search.space.observer.most_processes();
            if search.is_complete() {
                return Ok(None);
            }
            if search.found >= next_census {
                censuses = [
                    std::mem::take(&mut censuses[1]),
                    census(&search.space.codec.read()),
                ];
                next_census = 2 * search.found;
            }
            if search.found > STATES_BEFORE_STOPPING_EARLY
                && task.properties.iter().all(|&it| search.has_witness(it))
            {
                return Ok(Some(Limit::AllViolated));
            }
            match search.advance() {
                Ok(()) => {}
                Err(Interruption::Cut(limit)) => {
                    self.exploration.growing =
                        growing(&search.space.codec.read(), task.opening, &censuses[0]);
                    return Ok(Some(limit));
                }
                Err(halt) => return Err(halt),
            }
        }
    }

    fn judge_graph(&mut self, task: Task<'_>, search: &mut Search<'_>) -> Result<(), Interruption> {
        let mut expanded = search.levels.len() - 1;
        if self.exploration.cut_short.is_some() {
            search.catch_up()?;
            expanded = (0..=expanded)
                .take_while(|&depth| search.level(depth).end <= PARTIAL_GRAPH_STATES)
                .last()
                .unwrap_or(0);
        }
        let mut expanders = search.take_expanders();
        let graph = build(search, &mut expanders, expanded)?;
        search.drop_table()?;
        let judge = GraphChecker {
            graph: &graph,
            search,
            jobs: task.jobs,
        };
        self.judge_stalls(task, &judge)?;
        for &property in task.properties {
            let violation = match property {
                Property::Termination => judge.non_termination()?,
                Property::Claims => {
                    let results = judge.claims(&mut expanders[0])?;
                    if let Some(absences) = &mut self.exploration.absences {
                        absences.untriggered_claims = results.never_triggered;
                    }
                    results.violation
                }
                Property::BoundedWaiting => judge
                    .bound_on_waiting()?
                    .map(|bound| self.bound = Some(bound))
                    .err(),
                Property::Determinism if task.opening.code().features.prints => {
                    let outputs = judge.outputs()?;
                    self.exploration.outputs = outputs.texts;
                    outputs.race.map(|(scenario, other)| Violation {
                        scenario,
                        cause: Cause::Race(other),
                    })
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
