//! The `Scheduler` trait, the schedulers that sample runs, the judging of those runs, and saved
//! scenarios.

mod adversarial;
mod evidence;
mod fuel;
mod halt;
mod judge;
mod ledger;
mod loops;
mod options;
mod priority;
mod random;
mod random_fair;
mod round_robin;
mod runner;
mod runs;
mod sampler;
mod saved;
mod scheduler;
mod shorten;
mod stall;
mod trail;

pub use adversarial::Adversarial;
pub(crate) use evidence::evidence;
pub(crate) use fuel::{Fuel, step_cost, weight};
pub(crate) use halt::RunEnd;
pub(crate) use judge::{RunJudge, Seen};
pub use options::RunOptions;
pub use priority::Priority;
pub(crate) use random::{RandomSource, SPURIOUS_ODDS, seeds};
pub use random_fair::RandomFair;
pub use round_robin::RoundRobin;
pub use runs::{Activity, Ending, Halt, Position, Runs, Tally};
pub use sampler::{brief_hunt, hunt, run};
pub use saved::SavedScenario;
pub use scheduler::{Access, Candidate, MoveKind, Policy, Scheduler, Turn};
pub(crate) use stall::dead_end;
pub(crate) use trail::Transcript;
