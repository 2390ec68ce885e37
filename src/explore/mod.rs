//! Explores every interleaving.

mod exploration;
mod options;

pub use exploration::{Exploration, Limit, Reduction, Statistics};
pub use options::{ExploreOptions, Progress};

use crate::vm::Runtime;

pub fn explore(_runtime: &Runtime, _options: &ExploreOptions) -> Exploration {
    unimplemented!("SCAFFOLD")
}
