//! Picks bounds for a program that has been seen to grow without end.
//!
//! The bounds double for as long as the states within them are few. That is a count and no time,
//! so every machine picks the same.

use super::{Bound, Treatment};
use crate::explore::budget::Budget;
use crate::explore::plan::{self, SearchPlan};
use crate::explore::search::Search;
use crate::explore::steps::{Interruption, StateSpace};
use crate::growth::{self, Growing};
use crate::verdict::PropertySet;

/// All the passes over so many states take about a second, since few of their steps repeat.
const FEW_STATES: u64 = if cfg!(test) { 1_000 } else { 60_000 };
/// Where even the least bounds leave more than this, the search is cut short there.
const MOST_STATES: u64 = 32 * FEW_STATES;
/// Most programs have fewer states than this, which shows sooner than any runs that nothing grows.
const VERY_FEW_STATES: u64 = FEW_STATES / 60;
const LEAST_BOUND: u64 = 2;
/// Higher ones seldom show anything new.
const HIGHEST_BOUND: u64 = 256;
/// Every object makes each state longer.
const HIGHEST_BOUND_ON_OBJECTS: u64 = 32;

pub struct Picked {
    pub bounds: Vec<Bound>,
    pub max_states: u64,
    /// The names of all that keeps growing, whether or not a bound can hold it.
    pub growing: Vec<String>,
}

impl Treatment<'_> {
    /// None if nothing that can be bounded is seen to grow.
    pub(super) fn pick_bounds(&mut self) -> Option<Picked> {
        let growing = self.find_growth();
        let at = |height: u64| {
            Vec::from_iter(growing.iter().filter_map(|it| {
                let least = it.constant?.saturating_add(1).checked_next_power_of_two()?;
                Some(Bound::new(&it.name, height.max(least)))
            }))
        };
        let highest = match growing.iter().any(|it| it.name == growth::OBJECTS) {
            true => HIGHEST_BOUND_ON_OBJECTS,
            false => HIGHEST_BOUND,
        };
        let mut bounds = at(LEAST_BOUND);
        let mut height = bounds.iter().map(|it| it.most).min()?;
        let (mut states, mut earlier) = (self.count_states(&bounds, FEW_STATES), None);
        while let Some(now) = states
            && height < highest
            // The next count is not begun if the last two show that it would be too large.
            && earlier.map_or(2 * now, |earlier: u64| now * now / earlier.max(1) * 3 / 4) <= FEW_STATES
        {
            height *= 2;
            (earlier, states) = (Some(now), self.count_states(&at(height), FEW_STATES));
            if states.is_some() {
                bounds = at(height);
            }
        }
        Some(Picked {
            bounds,
            max_states: MOST_STATES,
            growing: growing.into_iter().map(|it| it.name).collect(),
        })
    }

    /// A bound on a counter that is only ever shifted down admits every run in which the real value
    /// keeps it. One that is shifted up as well would not, so it goes back to its real value.
    fn find_growth(&mut self) -> Vec<Growing> {
        if !growth::may_grow(&self.runtime.code)
            || self.count_states(&[], VERY_FEW_STATES).is_some()
        {
            return Vec::new();
        }
        loop {
            let growing = growth::growing(self.runtime, self.abstraction.as_ref());
            let falling = self.abstraction.iter().flat_map(|it| &it.falling);
            let is_growing = |name: &&String| growing.iter().any(|it| it.name == **name);
            let unfit = Vec::from_iter(falling.filter(is_growing).cloned());
            if unfit.is_empty() {
                return growing;
            }
            self.abstract_all_but([self.kept.clone(), unfit].concat());
        }
    }

    /// None if there are more than `most`.
    fn count_states(&self, bounds: &[Bound], most: u64) -> Option<u64> {
        let (runtime, options) = (self.runtime, self.options_with(bounds));
        let set = PropertySet::new(runtime, options.check.as_deref());
        let mut plan = SearchPlan::new(runtime, &set, options.reduce, &plan::opening(runtime));
        let budget = Budget::new(&options);
        let count = |plan: &SearchPlan| {
            let space = StateSpace::new(runtime, plan, &budget);
            let mut search = Search::new(&space, options.jobs, Some(most), false)?;
            while !search.is_complete() {
                search.advance()?;
            }
            Ok(search.found)
        };
        loop {
            match count(&plan) {
                Err(Interruption::LooseObjects) => plan.symmetry.clear(),
                Err(Interruption::Revised) => {}
                states => return states.ok(),
            }
        }
    }
}
