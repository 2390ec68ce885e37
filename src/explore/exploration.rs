//! What exploring finds.

use super::{Absences, Bound, Occupancy};
use crate::verdict::{Extremes, Finals, Finding, Property, Verdict};
use crate::vm::Failure;

/// The result of exploring a program.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Exploration {
    /// One for each property that was checked and applies.
    pub findings: Vec<Finding>,
    /// How many states were found.
    pub states: u64,
    /// How many steps lead from one to another.
    pub transitions: u64,
    /// The distinct values of the top-level variables at the end of a run, in order, up to 1,000.
    pub finals: Vec<Finals>,
    /// The distinct texts printed by runs that end, in order, up to 1,000. Gathered with
    /// `determinism` only.
    pub outputs: Vec<String>,
    /// Whether there are more final values or outputs than are listed.
    pub more_outcomes: bool,
    /// Why not every state was seen, if so.
    pub cut_short: Option<Limit>,
    /// After a search that was cut short, the variables and queues that keep growing.
    pub growing: Vec<String>,
    /// The bounds, given or picked, that left a step out.
    pub bounds: Vec<Bound>,
    pub(crate) has_picked_bounds: bool,
    /// What made the number of states smaller than the textbook's.
    pub reductions: Vec<Reduction>,
    pub(crate) statistics: Statistics,
    pub(crate) extremes: Extremes,
    /// The texts printed by runs up to where they are stuck for good, shortest first; one more than
    /// are listed if there are more.
    pub(crate) stuck_outputs: Vec<String>,
    /// The most processes at once, waiting parents aside.
    pub(crate) processes: u64,
    /// Whether some run stops at a fault, whether or not `assertions` was checked.
    pub(crate) has_failure: bool,
    /// What no run does. Only a complete search knows.
    pub(crate) absences: Option<Absences>,
    /// One for each placeholder, if that was worked out.
    pub(crate) activities: Vec<Occupancy>,
    /// What met the limit, after [`Limit::Machine`].
    pub(crate) limit_met: Option<Failure>,
}

impl Exploration {
    /// The finding on a property, if it was checked.
    pub fn finding(&self, property: Property) -> Option<&Finding> {
        self.findings
            .iter()
            .find(|finding| finding.property == property)
    }

    /// The verdict on a property, if it was checked.
    pub fn verdict(&self, property: Property) -> Option<Verdict> {
        self.finding(property).map(|finding| finding.verdict)
    }
}

/// What cut a search short.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Limit {
    /// The most states allowed.
    States(u64),
    /// The most bytes allowed.
    Memory(u64),
    /// The time allowed.
    Time,
    /// It was asked to stop.
    Stopped,
    /// The most processes that a search can follow.
    Processes(u64),
    /// The most ways that one step can go.
    Choices(u64),
    /// The most bytes that the distinct values of variables, queues and locals may take.
    Values(u64),
    /// Every property asked for was violated already.
    AllViolated,
    /// A run met one of the limits on a running program, such as the depth of calls.
    Machine,
    /// Every state within the [bounds](Exploration::bounds) was seen, and some step passes them.
    Bound,
}

/// A way of leaving out states that keeps the verdicts asked for.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Reduction {
    /// A step that touches nothing shared is taken at once.
    LocalSteps,
    /// An up on a semaphore is taken at once.
    EarlyUps,
    /// A step that no other process competes for, such as a sole sender's send, is taken at once.
    UncontestedSteps,
    /// Successive accesses to data that nobody races for are taken together.
    Transactions,
    /// The processes of each of these groups, by name, are interchangeable.
    Symmetry(Vec<Vec<String>>),
    /// These variables decide nothing, and are left out. That is exact but for overflow.
    UnusedValues(Vec<String>),
    /// These counters are kept as differences. That is exact but for overflow.
    Differences(Vec<String>),
}

/// What `--stats` shows.
#[derive(Clone, Debug, Default)]
pub struct Statistics {
    /// Steps from the start to the farthest state.
    pub depth: u64,
    /// The bits of one packed state.
    pub state_bits: u32,
    /// The most memory that the search held.
    pub bytes: u64,
    /// Each process, variable or queue with how many distinct values it took, most first.
    pub parts: Vec<(String, u64)>,
}
