//! The things that processes synchronise through, one file each.

mod barrier;
mod channel;
mod condition;
mod container;
mod monitor;
mod port;
mod read_write_lock;
mod rendezvous;
mod semaphore;
mod thread;
mod wait_set;

pub use barrier::Barrier;
pub use channel::ChannelState;
pub use condition::{Audience, Condition};
pub use container::Container;
pub use monitor::Lock;
pub use port::Port;
pub use read_write_lock::{ReadWriteLock, Side};
pub use rendezvous::{Offer, Offers};
pub use semaphore::{Semaphore, SemaphoreKind};
pub use thread::{Claimant, Thread};

use super::limits::MAX_OBJECT_CELLS;
use super::{Fault, Pid};
use crate::bytecode::Code;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Primitive {
    Semaphore(Semaphore),
    Lock(Lock),
    ReadWriteLock(ReadWriteLock),
    Barrier(Barrier),
    Condition(Condition),
    Container(Container),
    Channel(ChannelState),
    Freed,
}

impl Primitive {
    pub fn kind_name(&self) -> &'static str {
        match self {
            Primitive::Semaphore(Semaphore {
                kind: SemaphoreKind::Mutex,
                ..
            }) => "mutex",
            Primitive::Semaphore(_) => "semaphore",
            Primitive::Lock(_) => "monitor",
            Primitive::ReadWriteLock(_) => "read-write lock",
            Primitive::Barrier(Barrier { is_latch: true, .. }) => "latch",
            Primitive::Barrier(_) => "barrier",
            Primitive::Condition(_) => "condition",
            Primitive::Container(Container {
                last_in_first_out: true,
                ..
            }) => "stack",
            Primitive::Container(_) => "queue",
            Primitive::Channel(_) => "channel",
            Primitive::Freed => "freed object",
        }
    }

    /// The processes that hold it, if it is a mutex or a read-write lock.
    pub fn holders(&self) -> Vec<Pid> {
        match self {
            Primitive::Semaphore(it) => Vec::from_iter(it.owner),
            Primitive::ReadWriteLock(it) => {
                it.holders().filter(|&it| it != Pid::FORGOTTEN).collect()
            }
            _ => Vec::new(),
        }
    }

    /// It stays held, but not by whoever gets this number next.
    pub fn disown(&mut self, holder: Pid) {
        match self {
            Primitive::Semaphore(it) => drop(it.owner.take_if(|owner| *owner == holder)),
            Primitive::ReadWriteLock(it) => {
                let holds = it.writer.iter_mut().chain(&mut it.readers);
                holds
                    .filter(|it| **it == holder)
                    .for_each(|it| *it = Pid::FORGOTTEN);
            }
            _ => {}
        }
    }

    /// The fault of using this where `wanted` is needed.
    pub(super) fn is_not(&self, wanted: &'static str) -> Fault {
        match self {
            Primitive::Freed => Fault::UseAfterFree,
            _ => Fault::WrongKind {
                wanted,
                found: format!("a {}", self.kind_name()),
            },
        }
    }

    /// Every process that it names, owner first and then in the order of its queues.
    pub fn processes_mut(&mut self) -> Vec<&mut Pid> {
        match self {
            Primitive::Semaphore(it) => it
                .owner
                .iter_mut()
                .chain(&mut it.waiting)
                .chain(&mut it.giving)
                .collect(),
            Primitive::Lock(it) => it
                .owner
                .iter_mut()
                .chain(&mut it.urgent)
                .chain(&mut it.entry)
                .collect(),
            Primitive::Condition(it) => it.waiting.iter_mut().collect(),
            Primitive::Barrier(it) => it.waiting.iter_mut().collect(),
            Primitive::ReadWriteLock(it) => {
                let waiting = it.waiting.iter_mut().map(|(pid, _)| pid);
                let all = it.writer.iter_mut().chain(&mut it.readers).chain(waiting);
                all.filter(|pid| **pid != Pid::FORGOTTEN).collect()
            }
            Primitive::Channel(it) => it
                .receivers
                .iter_mut()
                .map(|receiver| &mut receiver.0)
                .collect(),
            Primitive::Container(_) | Primitive::Freed => Vec::new(),
        }
    }
}

fn has_room(length: usize) -> Result<(), Fault> {
    if length < MAX_OBJECT_CELLS {
        Ok(())
    } else {
        Err(Fault::Limit(
            "too many items wait here",
            MAX_OBJECT_CELLS as u64,
        ))
    }
}

/// Adds a process to a set of them. Sorting it makes fewer states, but symmetry reduction would
/// undo the order, so it is sorted only in programs to which that never applies.
fn add_unordered(code: &Code, set: &mut Vec<Pid>, pid: Pid) {
    set.push(pid);
    if code.features.process_numbers {
        set.sort_unstable();
    }
}

fn take_first<T>(queue: &mut Vec<T>) -> Option<T> {
    (!queue.is_empty()).then(|| queue.remove(0))
}
