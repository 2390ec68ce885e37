//! Bounds on variables, and the test of a step against them.
//!
//! A step that passes a bound has no edge, but its process still counts as able to move, and its
//! state as one from which anything may follow. So every run that is found is a run of the program,
//! fair if it is fair here, and nobody is called stuck for want of the step.

use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use crate::bytecode::{Code, Home, ObjectId, Reference, ShapeId};
use crate::explore::packed::{Part, PartKey};
use crate::explore::steps::Recorder;
use crate::growth::{Gauges, OBJECTS, largest_in, of_object, of_value};
use crate::vm::{Object, Pid, State, Store};

/// A search leaves out every step that takes a magnitude past its bound.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Bound {
    /// It applies to every variable, element, semaphore and queue of this name.
    pub name: String,
    /// The greatest absolute value, number of units or length.
    pub most: u64,
}

impl Bound {
    /// As `--bound NAME=MOST`.
    pub fn new(name: impl Into<String>, most: u64) -> Bound {
        let name = name.into();
        Bound { name, most }
    }
}

pub struct BoundCheck<'r> {
    code: &'r Code,
    bounds: &'r [(Bound, AtomicBool)],
    least: u64,
    /// It knows the names of the pinned objects.
    gauges: Gauges<'r>,
}

impl<'r> BoundCheck<'r> {
    pub fn new(code: &'r Code, bounds: &'r [(Bound, AtomicBool)], first: &State) -> Option<Self> {
        Some(BoundCheck {
            code,
            bounds,
            least: bounds.iter().map(|(bound, _)| bound.most).min()?,
            gauges: Gauges::new(code, first),
        })
    }

    /// A value that starts out past its bound may stay or fall.
    pub fn is_passed(&self, store: &mut Recorder<'_>) -> bool {
        let mut is_passed = false;
        for key in store.touched_keys() {
            if self.largest(store.part(key)) <= self.least {
                continue;
            }
            let (new, renamed) = (store.part(key).clone(), self.gauges_for(store, key));
            let gauges = renamed.as_ref().unwrap_or(&self.gauges);
            for (bound, has_left_out) in self.bounds {
                let magnitude = measure(gauges, store.codec.blank(), key, &new, &bound.name);
                if magnitude > bound.most {
                    let old = store.original(key);
                    if magnitude > measure(gauges, store.codec.blank(), key, &old, &bound.name) {
                        has_left_out.store(true, Relaxed);
                        is_passed = true;
                    }
                }
            }
        }
        is_passed
    }

    fn largest(&self, part: &Part) -> u64 {
        match part {
            Part::Cell(value) => of_value(self.code, *value),
            Part::Process(Some(process)) => largest_in(self.code, &process.registers),
            Part::Object(Some(object)) => of_object(self.code, object),
            Part::Port(port) => port.letters.len() as u64,
            Part::HeapLength(length) => (*length).into(),
            _ => 0,
        }
    }

    /// An object made as the program runs has the names of whatever refers to it now. Finding those
    /// reads the whole state, so it is done only for an object that has changed.
    fn gauges_for(&self, store: &mut Recorder<'_>, key: PartKey) -> Option<Gauges<'r>> {
        let PartKey::Object(object) = key else {
            return None;
        };
        let names_itself = matches!(store.part(key), Part::Object(Some(it))
            if matches!(**it, Object::Cells(shape, _) if self.gauges.has_named_fields(shape)));
        if !store.codec.is_loose(object) || names_itself || store.original(key) == *store.part(key)
        {
            return None;
        }
        let mut gauges = self.gauges.clone();
        gauges.name_objects(&variables_of(store));
        Some(gauges)
    }
}

/// The greatest magnitude that has this name within a part.
fn measure(gauges: &Gauges<'_>, blank: &State, key: PartKey, part: &Part, wanted: &str) -> u64 {
    let mut greatest = 0;
    let report = &mut |name: &str, magnitude: u64| {
        if name == wanted {
            greatest = greatest.max(magnitude);
        }
    };
    match (key, part) {
        (PartKey::Cell(home, offset), &Part::Cell(value)) => match home.object() {
            None => gauges.global(offset, value, report),
            Some(id) => {
                if let Object::Cells(shape, _) = blank.heap[id.0 as usize] {
                    gauges.cell((id, shape), offset, value, report)
                }
            }
        },
        (PartKey::Object(id), Part::Object(Some(object))) => gauges.object(id, object, report),
        (_, Part::Process(Some(process))) => gauges.process(process, report),
        // What this step has made garbage is still counted.
        (_, Part::HeapLength(length)) => report(OBJECTS, (length - blank.pinned).into()),
        (_, Part::Port(port)) => gauges.port(port, report),
        _ => {}
    }
    greatest
}

/// The state in the store, as far as it has variables.
fn variables_of(store: &mut Recorder<'_>) -> State {
    let mut state = store.codec.blank().clone();
    let pinned = (0..state.pinned).map(|id| Home::of(ObjectId(id)));
    for home in pinned.chain([Home::GLOBALS]) {
        for offset in 0..state.cells(home).len() as u32 {
            let shape = ShapeId::ANY;
            let at = Reference {
                home,
                offset,
                shape,
            };
            state.set_cell(at, store.cell(at));
        }
    }
    for id in store.loose_objects() {
        if let Part::Object(Some(object)) = store.part(PartKey::Object(ObjectId(id))) {
            state.heap.push((**object).clone());
        }
    }
    let pids = (0..store.process_count()).map(Pid);
    state.processes = pids.map(|pid| store.process(pid).clone()).collect();
    state
}
