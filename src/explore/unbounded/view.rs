//! What one search makes of each step that it learns: whether it is left out, and what of its
//! result is kept.

use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use super::bounds::{Bound, BoundCheck};
use crate::explore::steps::Recorder;
use crate::vm::{Runtime, State};

/// What all the searches of one exploration do about values that grow.
#[derive(Default)]
pub struct Restraints {
    /// Each with whether it has left a step out.
    pub bounds: Vec<(Bound, AtomicBool)>,
}

impl Restraints {
    pub fn has_left_out(&self) -> bool {
        self.bounds.iter().any(|(_, has)| has.load(Relaxed))
    }
}

pub struct StateView<'r> {
    bounds: Option<BoundCheck<'r>>,
}

impl<'r> StateView<'r> {
    /// `first` is a state at the start.
    pub fn new(runtime: &'r Runtime, restraints: &'r Restraints, first: &State) -> StateView<'r> {
        StateView {
            bounds: BoundCheck::new(&runtime.code, &restraints.bounds, first),
        }
    }

    /// Whether steps may be reordered. A step that is taken early could pass a bound which the run
    /// that it stands for keeps, so no partial-order reduction is used beside a bound.
    #[inline]
    pub fn allows_reordering(&self) -> bool {
        self.bounds.is_none()
    }

    /// Whether the step whose effects are in the store passes a bound.
    #[inline]
    pub fn leaves_out(&self, store: &mut Recorder<'_>) -> bool {
        self.bounds.as_ref().is_some_and(|it| it.is_passed(store))
    }

    /// Brings the state after a step to the form that is stored. This may read and change any part,
    /// the processes that did not move included.
    #[inline]
    pub fn normalise(&self, _store: &mut Recorder<'_>) {}
}
