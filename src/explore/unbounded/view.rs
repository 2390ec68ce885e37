//! What one search makes of each step that it learns: whether it is left out, and what of its
//! result is kept.

use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use super::bounds::{Bound, BoundCheck};
use crate::bytecode::ObjectId;
use crate::explore::packed::{Part, PartKey};
use crate::explore::steps::{MAX_PROCESSES, Recorder};
use crate::growth::{Abstraction, ObjectKind, WholeState};
use crate::vm::{Runtime, State};

/// What all the searches of one exploration do about values that grow.
#[derive(Default)]
pub struct Restraints {
    /// Each with whether it has left a step out.
    pub bounds: Vec<(Bound, AtomicBool)>,
    /// Where values are abstracted: the names of those that are not.
    pub kept: Option<Vec<String>>,
}

impl Restraints {
    pub fn has_left_out(&self) -> bool {
        self.bounds_met().next().is_some()
    }

    /// Those that have left a step out.
    pub fn bounds_met(&self) -> impl Iterator<Item = &Bound> {
        let met = self.bounds.iter().filter(|(_, has)| has.load(Relaxed));
        met.map(|(bound, _)| bound)
    }
}

pub struct StateView<'r> {
    bounds: Option<BoundCheck<'r>>,
    abstraction: Option<Abstraction<'r>>,
}

impl<'r> StateView<'r> {
    /// `first` is a state at the start.
    pub fn new(runtime: &'r Runtime, restraints: &'r Restraints, first: &State) -> StateView<'r> {
        let (code, kept) = (&runtime.code, restraints.kept.as_deref());
        StateView {
            bounds: BoundCheck::new(code, &restraints.bounds, first),
            abstraction: kept.and_then(|kept| Abstraction::of(code, kept)),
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
    pub fn normalise(&self, store: &mut Recorder<'_>) {
        if let Some(abstraction) = &self.abstraction {
            blank_touched_parts(abstraction, store);
            abstraction.shift(store);
        }
    }

    /// The same for a state at the start, which has no dead locals.
    pub fn normalise_start(&self, state: &mut State) {
        self.abstraction.iter().for_each(|it| it.normalise(state));
    }
}

/// The other parts were blanked when they were last written.
fn blank_touched_parts(abstraction: &Abstraction<'_>, store: &mut Recorder<'_>) {
    let (slots, blank) = (&abstraction.slots, &mut Abstraction::blank);
    for key in store.touched_keys() {
        let slot = match key {
            PartKey::Cell(home, offset) => match home.object().map(|it| store.kind_of(it)) {
                Some(ObjectKind::Cells(shape)) => slots.of_cell(shape, offset),
                _ => slots.of_global(offset),
            },
            _ => None,
        };
        let _ = match (store.part(key), slot) {
            (Part::Cell(value), Some(slot)) => blank(slot, value),
            (Part::Process(Some(process)), _) => slots.visit_process(process, blank),
            (Part::Object(Some(object)), _) => slots.visit_object(object, blank),
            (Part::Port(port), _) => slots.visit_port(port, blank),
            _ => continue,
        };
    }
}

impl WholeState for Recorder<'_> {
    fn object_count(&mut self) -> u32 {
        self.loose_objects().end
    }

    /// A pinned object keeps its kind, so it need not be read.
    fn kind_of(&mut self, object: ObjectId) -> ObjectKind {
        match self.codec.blank().heap.get(object.0 as usize) {
            Some(pinned) => ObjectKind::of(pinned),
            None => match self.part(PartKey::Object(object)) {
                Part::Object(Some(loose)) => ObjectKind::of(loose),
                _ => ObjectKind::Other,
            },
        }
    }

    fn port_count(&mut self) -> u32 {
        MAX_PROCESSES + 1
    }
}
