//! Values that grow for ever: what they are called, and how large they are.

mod magnitudes;

pub use magnitudes::{Gauges, largest_in, of_object, of_value};
