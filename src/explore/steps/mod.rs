//! From a packed state to its successors. The bytecode runs once for each distinct step; after that
//! it is a look-up.

mod answer;
mod canonical;
mod expander;
mod label;
mod memo;
mod observer;
mod partial_order;
mod recorder;
mod renaming;
mod space;
mod state_labels;
mod stepper;
mod touched;

pub use expander::{Expander, Link};
pub use label::EdgeLabel;
pub use memo::{BLOCK, BlockRow};
pub use partial_order::{
    Assumptions, CellSet, LeftMovers, Protected, Sharing, has_uncontested_steps,
};
pub use recorder::Recorder;
pub use space::{Interruption, MAX_PROCESSES, Start, StateSpace};
pub use state_labels::{Flags, StateLabels};
pub use stepper::Stepper;

use crate::vm::Pid;

/// A set of processes.
pub type Mask = u64;

pub fn bit(pid: Pid) -> Mask {
    1 << pid.0
}

/// The processes in a set, in order.
pub fn members(mut mask: Mask) -> impl Iterator<Item = Pid> {
    std::iter::from_fn(move || {
        let lowest = (mask != 0).then(|| mask.trailing_zeros())?;
        mask &= mask - 1;
        Some(Pid(lowest))
    })
}
