//! Who has used what, in all the steps that a search has run.

use std::collections::BTreeSet;
use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::Relaxed;

use parking_lot::Mutex;

use crate::bytecode::ObjectId;
use crate::explore::steps::MAX_PROCESSES;
use crate::vm::Pid;

/// Something that is *shared* once two have used it and one has changed it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Resource {
    /// The cell of the globals at this offset.
    Global(u32),
    /// The end of a channel at which messages are sent.
    SendingEnd(ObjectId),
    ReceivingEnd(ObjectId),
    /// A condition or a container.
    Queue(ObjectId),
    /// The sending of messages to this process.
    Mailbox(Pid),
    /// The final values, which the end of a run uses and daemons change.
    Outcome,
    /// Shared if it can show how early a waiting process does the work after its wait.
    Timing,
    /// Shared if it can show how early a process gets into a monitor.
    Entries,
    /// Shared if some step made too many accesses for all to be listed.
    Everything,
}

/// Who uses a resource.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct User(u32);

impl User {
    const NOBODY: User = User(0);
    /// All the daemons, taken as one.
    pub const DAEMONS: User = User(0x7FFF_FFFE);
    pub const SEVERAL: User = User(0x7FFF_FFFF);

    pub fn process(pid: Pid) -> User {
        if pid.0 > MAX_PROCESSES {
            User::SEVERAL
        } else {
            User(pid.0 + 1)
        }
    }

    /// Whoever is in the monitor that has this pinned lock.
    pub fn monitor(lock: ObjectId) -> User {
        User(MAX_PROCESSES + 2 + lock.0)
    }
}

/// An entry is its resource's user, and this bit.
const CHANGED: u32 = 1 << 31;
const SHARED: u32 = CHANGED | User::SEVERAL.0;

pub struct Ledger {
    globals: usize,
    pinned: usize,
    /// What was known to be shared when the search began. It stays fixed, so that a step's edges
    /// do not depend on when it is run.
    known: Vec<bool>,
    entries: Vec<AtomicU32>,
    /// What has turned out to be shared since.
    found: Mutex<BTreeSet<Resource>>,
}

impl Ledger {
    pub fn new(globals: usize, pinned: usize, shared: impl Iterator<Item = Resource>) -> Ledger {
        let size = 4 + (1 + MAX_PROCESSES as usize) + 3 * pinned + globals;
        let mut ledger = Ledger {
            globals,
            pinned,
            known: vec![false; size],
            entries: (0..size).map(|_| AtomicU32::new(0)).collect(),
            found: Mutex::default(),
        };
        for resource in shared {
            if let Some(index) = ledger.index(resource) {
                (ledger.known[index], ledger.entries[index]) = (true, AtomicU32::new(SHARED));
            }
        }
        ledger
    }

    /// None for what cannot be followed: an object made at run time has no lasting number.
    #[inline]
    fn index(&self, resource: Resource) -> Option<usize> {
        let within = |first: usize, count: usize, at: u32| {
            ((at as usize) < count).then_some(first + at as usize)
        };
        let mailboxes = 1 + MAX_PROCESSES as usize;
        let objects = 4 + mailboxes;
        match resource {
            Resource::Outcome => Some(0),
            Resource::Timing => Some(1),
            Resource::Everything => Some(2),
            Resource::Entries => Some(3),
            Resource::Mailbox(pid) => within(4, mailboxes, pid.0),
            Resource::SendingEnd(it) => within(objects, self.pinned, it.0),
            Resource::ReceivingEnd(it) => within(objects + self.pinned, self.pinned, it.0),
            Resource::Queue(it) => within(objects + 2 * self.pinned, self.pinned, it.0),
            Resource::Global(offset) => within(objects + 3 * self.pinned, self.globals, offset),
        }
    }

    #[inline]
    pub fn is_assumed_unshared(&self, resource: Resource) -> bool {
        self.index(resource).is_some_and(|index| !self.known[index])
    }

    #[inline]
    pub fn note(&self, resource: Resource, user: User, changes: bool) {
        let Some(index) = self.index(resource) else {
            return;
        };
        let after = |entry: u32| {
            let users = match User(entry & !CHANGED) {
                earlier if earlier == User::NOBODY || earlier == user => user,
                _ => User::SEVERAL,
            };
            users.0 | entry & CHANGED | if changes { CHANGED } else { 0 }
        };
        // Nearly every use is nothing new, and then writes nothing that other threads read.
        let if_new = |entry| Some(after(entry)).filter(|&new| new != entry);
        if self.entries[index]
            .fetch_update(Relaxed, Relaxed, if_new)
            .is_ok_and(|before| after(before) == SHARED)
        {
            self.found.lock().insert(resource);
        }
    }

    pub fn note_shared(&self, resource: Resource) {
        self.note(resource, User::SEVERAL, true);
    }

    /// What was assumed to be unshared, and is not.
    pub fn take_found(&self) -> BTreeSet<Resource> {
        std::mem::take(&mut self.found.lock())
    }
}
