//! What the properties mean, and the evidence against them. Both sampling and exploring judge by these.

mod confirm;
mod ending;
mod finding;
mod property;
mod scenario;
mod standing;
mod waiting;

pub use confirm::confirm;
pub use ending::{FinalValue, Finals, MAX_OUTCOMES, finals_of};
pub use finding::{Cause, Finding, Verdict, Violation};
pub use property::{Property, PropertySet};
pub use scenario::{Replay, Scenario};
pub use standing::{Standing, clash, has_terminated};
pub use waiting::{Phase, PhaseChange};
