//! Programs without a bound: what a search does about values that grow for ever.

mod bounds;
mod view;

pub use bounds::Bound;
pub use view::{Restraints, StateView};

use super::{Exploration, ExploreOptions, explore_restrained};
use crate::vm::Runtime;

pub fn explore(runtime: &Runtime, options: &ExploreOptions) -> Exploration {
    explore_restrained(runtime, options)
}
