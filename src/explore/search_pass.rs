//! One search under one plan, and all that can be judged from it.

use super::absences::{Absences, unreached};
use super::budget::Budget;
use super::deadlock_walk::all_states_are_free;
use super::dive::{can_find, dive};
use super::endings::distinct_finals;
use super::plan::SearchPlan;
use super::safety_first::SafetyResults;
use super::search::Search;
use super::statistics::largest_parts;
use super::steps::{CellSet, Interruption, Protected, Sharing, StateSpace};
use super::thresholds::{STATES_BEFORE_STOPPING_EARLY, STATES_FOR_TRANSACTIONS};
use super::violations::Violations;
use super::{Exploration, Limit, Reduction, Statistics};
use crate::verdict::Property;
use crate::vm::{Machine, Pid};

/// A large search dives again when it has grown by this factor.
const GROWTH_A_DIVE: u64 = 32;
/// A search with fewer states than this to a level goes deep by itself.
const WIDTH_FOR_A_DIVE: u64 = 16;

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
    /// Every state was found, though the graph may not have been judged.
    pub found_all_states: bool,
    /// The search was given up, to be made again with these cells as the protected ones.
    wants_protected: Option<Protected>,
    /// Of a search for the safety properties alone, with all their reductions.
    pub safety: Option<SafetyResults>,
}

/// Searches again without each reduction that turns out not to apply, and gives the plan that did.
pub fn run_sound_pass(task: Task<'_>) -> (SearchPlan, SearchPass) {
    let mut plan = task.plan.clone();
    loop {
        match run_pass(Task {
            plan: &plan,
            ..task
        }) {
            None => plan.symmetry.clear(),
            Some(SearchPass {
                wants_protected: Some(protected),
                ..
            }) => (plan.protected, plan.may_try_transactions) = (protected, false),
            // A failure stops its run, so an early up may have hidden what others could do first.
            Some(it)
                if it.exploration.has_failure
                    && it.exploration.reductions.contains(&Reduction::EarlyUps)
                    && task.properties != [Property::Assertions] =>
            {
                plan.left_movers.ups = false;
            }
            Some(result) => return (plan, result),
        }
    }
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
    let (taken, sharing) = (space.taken(), space.sharing.as_ref());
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
        taken.local_steps.then_some(Reduction::LocalSteps),
        taken.ups.then_some(Reduction::EarlyUps),
        taken.transactions.then_some(Reduction::Transactions),
        sharing
            .is_some_and(Sharing::took_movers)
            .then_some(Reduction::UncontestedSteps),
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
        if self.wants_protected.is_some() {
            return Ok(());
        }
        self.found_all_states = self.exploration.cut_short.is_none();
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
            && !self.violations.has(Property::DeadlockFreedom)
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
        let (mut dives, mut next_pause, mut found_before) = (0, STATES_BEFORE_STOPPING_EARLY, 0);
        loop {
            // A level that is cut short is left out, since what was seen of it depends on timing.
            self.exploration.processes = search.space.observer.most_processes();
            self.wants_protected = other_protection(task.plan, search, found_before);
            found_before = search.found;
            if search.is_complete() || self.wants_protected.is_some() {
                return Ok(None);
            }
            if search.found > STATES_BEFORE_STOPPING_EARLY {
                let is_open = |it: &Property| !search.has_witness(*it) && !self.violations.has(*it);
                let open = Vec::from_iter(task.properties.iter().copied().filter(is_open));
                if open.is_empty() {
                    return Ok(Some(Limit::AllViolated));
                }
                if search.found > next_pause {
                    next_pause = search.found * GROWTH_A_DIVE;
                    self.pause(task, search, &open, dives);
                    dives += 1;
                    continue;
                }
            }
            match search.advance() {
                Ok(()) => {}
                Err(Interruption::Cut(limit)) => return Ok(Some(limit)),
                Err(halt) => return Err(halt),
            }
        }
    }

    /// The search has turned out to be large. Looks for a quicker way to the `open` properties.
    fn pause(&mut self, task: Task<'_>, search: &Search<'_>, open: &[Property], round: u32) {
        let is_wide = search.found >= WIDTH_FOR_A_DIVE * search.depth as u64;
        let is_bounded = !task.budget.options.restraints.bounds.is_empty();
        if !task.salvages {
            return;
        }
        if open.iter().all(|&it| can_find(it)) && is_wide && !is_bounded {
            self.violations.adopt(dive(task, open, round));
        } else if round == 0 && SafetyResults::may_come_much_sooner(task) {
            self.safety = SafetyResults::of(task);
        }
    }
}

/// The cells to protect in a new search, if this one should not go on with those of its plan.
/// Transactions are tried once a search has shown that it is not small, and kept if they occur.
fn other_protection(
    plan: &SearchPlan,
    search: &Search<'_>,
    found_before: u64,
) -> Option<Protected> {
    let (space, raced) = (search.space, search.raced());
    if raced != 0 {
        // Each further race could cost as much again.
        let is_early = search.found < STATES_BEFORE_STOPPING_EARLY;
        return Some(
            plan.protected
                .without(if is_early { raced } else { CellSet::MAX }),
        );
    }
    if !(found_before..search.found).contains(&STATES_FOR_TRANSACTIONS) || search.is_complete() {
        return None;
    }
    if plan.may_try_transactions
        && space.observer.most_processes() > 1
        && space.view.allows_reordering()
    {
        return Some(Protected::all_that_vary(&space.codec.read())).filter(|it| !it.is_empty());
    }
    (!plan.protected.is_empty() && !space.taken().transactions).then(Protected::default)
}
