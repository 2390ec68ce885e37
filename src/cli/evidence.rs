//! A modest exploration, for commands that want a violation's scenario and give no verdict.

use super::memory;
use crate::report::story::{self, Case};
use crate::{ExploreOptions, Limit, Program, Property};

/// Keeps the wait to about a second. Past it, sampled runs still look for a scenario.
const MAX_STATES: u64 = 500_000;
/// The cases' tables are not shown.
const TABLE_STEPS: usize = 8;

pub struct Evidence {
    /// Those that violate a required property come first.
    pub cases: Vec<Case>,
    /// Whether there is no other violation to find.
    pub is_complete: bool,
}

pub fn find(program: &Program, check: Option<Vec<Property>>) -> Evidence {
    let (max_states, max_memory) = (Some(MAX_STATES), Some(memory::default_limit()));
    let found = crate::explore(
        program,
        &ExploreOptions {
            check,
            max_states,
            max_memory,
            picks_bounds: true,
            ..ExploreOptions::default()
        },
    );
    Evidence {
        cases: story::cases(&program.runtime, &found.findings, TABLE_STEPS),
        is_complete: found
            .cut_short
            .is_none_or(|limit| limit == Limit::AllViolated),
    }
}
