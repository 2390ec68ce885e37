//! Values that grow for ever: which they are, and what of them a state can do without.
//!
//! `flow` finds where values go, `counters` judges from that what can be abstracted, and
//! `abstraction` does it to a state. `probe` finds what grows all the same, and `magnitudes`
//! measures it.

mod abstraction;
mod control;
mod counters;
mod flow;
mod limits;
mod magnitudes;
mod partition;
mod places;
mod probe;
mod regular_run;

pub use abstraction::{Abstraction, ObjectKind, WholeState, is_lap};
pub use magnitudes::{Gauges, OBJECTS, boundable_names, largest_in, of_object, of_value};
pub use probe::{Growing, growing, may_grow};
