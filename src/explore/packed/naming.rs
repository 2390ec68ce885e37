//! What the parts of a state name, and a canonical form renumbers.

use super::Part;
use crate::vm::primitives::Primitive;
use crate::vm::{HoldsObjects, Pid};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Naming {
    /// The objects that are not pinned.
    Objects,
    /// The processes; those in one group are interchangeable. There must then be no such objects.
    Processes {
        groups: Vec<Vec<Pid>>,
        weak_semaphores: bool,
    },
}

impl Naming {
    /// Visits what a part names, and lets it be renumbered. So many objects are `pinned`.
    pub fn visit(&self, pinned: u32, part: &mut Part, visit: &mut impl FnMut(&mut u32)) {
        match *self {
            Naming::Objects => part.visit_objects(&mut |object| {
                if object.0 >= pinned {
                    visit(&mut object.0);
                }
            }),
            Naming::Processes {
                weak_semaphores, ..
            } => {
                let Some(primitive) = part.primitive_mut() else {
                    return;
                };
                primitive
                    .processes_mut()
                    .into_iter()
                    .for_each(|pid| visit(&mut pid.0));
                if let (Primitive::Semaphore(semaphore), true) = (primitive, weak_semaphores) {
                    semaphore.waiting.sort_unstable();
                    semaphore.giving.sort_unstable();
                }
            }
        }
    }

    /// How many of a part's first names tell apart those that they name. The rest are a set.
    pub fn ranked(&self, part: &Part, names: usize) -> usize {
        match (self, part.primitive()) {
            (
                Naming::Processes {
                    weak_semaphores: true,
                    ..
                },
                Some(Primitive::Semaphore(semaphore)),
            ) => usize::from(semaphore.owner.is_some()),
            _ => names,
        }
    }
}
