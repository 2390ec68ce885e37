//! The `Scheduler` trait, the schedulers that sample runs, the judging of those runs, and saved scenarios.

mod options;
mod runs;
mod scaffold;
mod scheduler;

pub use options::{ENDLESS_STEPS, FINITE_STEPS, RunOptions};
pub use runs::{Activity, Ending, Halt, Position, Runs, Tally};
pub use scaffold::{Adversarial, Budget, Priority, RandomFair, RoundRobin, SavedScenario, ScenarioError, hunt, run};
pub use scheduler::{Access, Candidate, MoveKind, Policy, Scheduler, Turn};
