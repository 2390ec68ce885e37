//! Who can be where at once: how many processes can be in each placeholder, and which placeholders
//! never coincide.
//!
//! A process is in a placeholder from the step before it to the step after it. It does only local
//! work in between, so the others cannot tell that from its standing at the placeholder all that
//! time. That is what a process does at a critical mark. So this searches the program with its
//! placeholders compiled as marks, and reads who is inside.

use std::collections::BTreeSet;

use rustc_hash::FxHashSet;

use super::budget::Budget;
use super::plan::{self, SearchPlan};
use super::search::Search;
use super::steps::{BlockRow, Flags, Interruption, StateSpace, Stepper};
use super::thresholds::STATES_FOR_ACTIVITIES;
use crate::verdict::{Property, PropertySet, occupants};
use crate::vm::{Pid, Runtime};

/// About one placeholder. The others are named by their index.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Occupancy {
    /// The most processes in it at once.
    pub most: usize,
    /// The most processes at once whose code leads to it.
    pub candidates: usize,
    /// Those that another process can be in while one is in this.
    pub overlaps: BTreeSet<usize>,
    /// Those that another process's code leads to while one's leads to this.
    pub rivals: BTreeSet<usize>,
}

impl Occupancy {
    /// Those that the program keeps apart from this one.
    pub fn kept_apart(&self) -> impl Iterator<Item = usize> {
        self.rivals.difference(&self.overlaps).copied()
    }

    /// Whether anything keeps a process out of it.
    pub fn is_restricted(&self) -> bool {
        self.most < self.candidates || self.kept_apart().next().is_some()
    }
}

/// Processes, each with a section. A process may come more than once.
type Placing = Vec<(Pid, u32)>;

/// One for each placeholder, or none if the search is too large. `has_failure` is whether any run
/// fails.
pub fn of_placeholders(
    runtime: &Runtime,
    budget: &Budget<'_>,
    jobs: usize,
    has_failure: bool,
) -> Vec<Occupancy> {
    let Some(marked) = &runtime.with_placeholders_marked else {
        return Vec::new();
    };
    let properties = PropertySet::new(marked, Some(&[Property::MutualExclusion]));
    let mut plan = SearchPlan::new(marked, &properties, true, &plan::opening(marked));
    plan.left_movers.ups &= !has_failure;
    loop {
        match placings(&StateSpace::new(marked, &plan, budget), jobs) {
            Ok((inside, competing)) => {
                return tally(runtime.code.placeholders.len(), &inside, &competing);
            }
            Err(Interruption::LooseObjects) => plan.symmetry.clear(),
            Err(Interruption::Revised) => {}
            Err(_) => return Vec::new(),
        }
    }
}

/// Over all states: who is inside what, and whose code leads to what.
fn placings<'s>(
    space: &'s StateSpace<'s>,
    jobs: usize,
) -> Result<(FxHashSet<Placing>, FxHashSet<Placing>), Interruption> {
    let mut search = Search::new(space, jobs, Some(STATES_FOR_ACTIVITIES), true)?;
    while !search.is_complete() {
        search.advance()?;
    }
    let (mut inside, mut competing) = (FxHashSet::default(), FxHashSet::default());
    let (mut expanders, mut successors) = (search.take_expanders()?, Vec::new());
    for state in search.states.chunks_exact(search.words) {
        let standing = {
            let codec = space.codec.read();
            let alive = codec
                .processes(state)
                .filter(|(_, process)| !process.has_ended());
            competing.insert(
                alive
                    .flat_map(|(pid, it)| it.role.sections.iter().map(move |&to| (pid, to)))
                    .collect(),
            );
            Vec::from_iter(occupants(&space.runtime.code, codec.processes(state)))
        };
        successors.clear();
        if expanders[0]
            .successors::<0>(BlockRow::alone(state), &mut successors)?
            .has(Flags::PASSES)
        {
            let passes = Stepper(space).passes(state)?;
            inside.extend(
                passes
                    .into_iter()
                    .map(|(_, passer)| [&standing[..], &[passer]].concat()),
            );
        }
        inside.insert(standing);
    }
    Ok((inside, competing))
}

fn tally(
    placeholders: usize,
    inside: &FxHashSet<Placing>,
    competing: &FxHashSet<Placing>,
) -> Vec<Occupancy> {
    let each = (0..placeholders).map(|index| {
        let ((most, overlaps), (candidates, rivals)) =
            (company(index, inside), company(index, competing));
        Occupancy {
            most,
            candidates,
            overlaps,
            rivals,
        }
    });
    each.collect()
}

/// The most processes that are placed in a section together, and the other sections that others are
/// placed in then.
fn company(section: usize, placings: &FxHashSet<Placing>) -> (usize, BTreeSet<usize>) {
    let (mut most, mut others) = (0, BTreeSet::new());
    for placing in placings {
        let here = BTreeSet::from_iter(
            placing
                .iter()
                .filter(|it| it.1 as usize == section)
                .map(|it| it.0),
        );
        most = most.max(here.len());
        let elsewhere = placing
            .iter()
            .filter(|it| it.1 as usize != section && here.iter().any(|&pid| pid != it.0));
        others.extend(elsewhere.map(|it| it.1 as usize));
    }
    (most, others)
}
