//! Between plain states and their parts.

use super::{Codec, Part, PartKey};
use crate::bytecode::{Home, ObjectId, Reference, ShapeId, Value};
use crate::vm::primitives::Primitive;
use crate::vm::{HoldsObjects, Object, Pid, State, Store};

/// The state whose bits are all 0: the data of a first state, with no processes and no loose
/// objects.
pub(super) fn blank_of(first: &State) -> State {
    let pinned = first.pinned;
    let mut blank = State {
        globals: first.globals.clone(),
        pinned,
        ..State::default()
    };
    blank.heap = first.heap[..pinned as usize].to_vec();
    let cells = blank
        .globals
        .iter_mut()
        .chain(blank.heap.iter_mut().flat_map(Object::cells_mut));
    for cell in cells {
        if names_loose(cell, pinned) {
            *cell = Value::Null;
        }
    }
    for object in &mut blank.heap {
        let names_process =
            matches!(object, Object::Primitive(it) if !it.clone().processes_mut().is_empty());
        if names_process || names_loose(object, pinned) {
            *object = Object::Primitive(Primitive::Freed);
        }
    }
    blank
}

impl Codec {
    /// The parts in which a state differs from the blank one.
    pub fn parts_of(&self, state: &State) -> Vec<(PartKey, Part)> {
        let mut parts = vec![(PartKey::Kernel, Part::Kernel(state.kernel))];
        parts.push((
            PartKey::HeapLength,
            Part::HeapLength(state.heap.len() as u32),
        ));
        parts.extend(
            (0..)
                .zip(&state.processes)
                .map(|(pid, it)| (PartKey::Process(Pid(pid)), Part::Process(it.clone()))),
        );
        parts.extend(
            (0..)
                .zip(&state.ports)
                .map(|(pid, it)| (PartKey::Port(Pid(pid)), Part::Port(Box::new(it.clone())))),
        );
        let mut homes = vec![Home::GLOBALS];
        for (id, object) in (0..).map(ObjectId).zip(&state.heap) {
            match object {
                Object::Cells(..) if !self.is_loose(id) => homes.push(Home::of(id)),
                _ => parts.push((
                    PartKey::Object(id),
                    Part::Object(Some(Box::new(object.clone()))),
                )),
            }
        }
        for home in homes {
            let cells = (0..).zip(state.cells(home).iter().zip(self.blank().cells(home)));
            parts.extend(
                cells
                    .filter(|(_, (new, old))| new != old)
                    .map(|(at, it)| (PartKey::Cell(home, at), Part::Cell(*it.0))),
            );
        }
        parts.retain(|(key, part)| *part != self.blank_part(*key));
        parts
    }

    pub fn unpack(&self, packed: &[u64]) -> State {
        let mut state = self.blank().clone();
        for key in self.keys() {
            match (key, self.part_in(key, packed)) {
                (PartKey::Process(pid), Part::Process(process)) => {
                    *Store::process(&mut state, pid) = process
                }
                (PartKey::Cell(home, offset), Part::Cell(value)) => {
                    state.set_cell(
                        Reference {
                            home,
                            offset,
                            shape: ShapeId::ANY,
                        },
                        value,
                    );
                }
                (PartKey::Object(ObjectId(id)), Part::Object(Some(object))) => {
                    let length = state.heap.len().max(id as usize + 1);
                    state
                        .heap
                        .resize(length, Object::Primitive(Primitive::Freed));
                    state.heap[id as usize] = *object;
                }
                (PartKey::Port(pid), Part::Port(port)) => *state.port(pid) = *port,
                (_, Part::Kernel(kernel)) => state.kernel = kernel,
                _ => {}
            }
        }
        state
    }
}

fn names_loose(holder: &mut impl HoldsObjects, pinned: u32) -> bool {
    let mut found = false;
    holder.visit_objects(&mut |object| found |= object.0 >= pinned);
    found
}
