//! What happens within a step, for properties to judge and scenarios to show.

use super::Pid;
use crate::bytecode::{ObjectId, Reference, Value};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Event {
    Read(Reference, Value),
    Wrote(Reference, Value),
    /// A write went into the store buffer.
    Buffered(Reference, Value),
    /// A write went from the store buffer to memory.
    Drained(Reference, Value),
    /// It used a variable of the monitor that it is in.
    UsedOwn,
    /// It used a container, asked whether something is empty, or freed it.
    Used(ObjectId),
    /// It looked at a cell of an array that it printed.
    Peeked(Reference),
    /// It sent a message on this channel.
    Sent(ObjectId),
    /// It received from this channel, or joined its queue.
    Received(ObjectId),
    /// It sent a message to a process. `is_race` when that one waited for anyone's.
    Mailed {
        mailbox: Pid,
        is_race: bool,
    },
    /// It received from its mailbox, or began to wait there. `is_race` when anyone's message will
    /// do.
    Collected {
        mailbox: Pid,
        is_race: bool,
    },
    /// A down on a semaphore or mutex; it may have joined the queue.
    Down(ObjectId),
    /// It tried to take a semaphore or a lock without waiting, and could not.
    Refused(ObjectId),
    /// `lost` when a binary semaphore stayed at 1. `commutes` when doing it earlier changes no
    /// other step's result.
    Up {
        semaphore: ObjectId,
        lost: bool,
        commutes: bool,
    },
    /// It entered, or queued for, the monitor with this lock.
    Entered(ObjectId),
    Left(ObjectId),
    Waited(ObjectId),
    Signalled {
        condition: ObjectId,
        lost: bool,
    },
    /// Its signal moved waiters to the back of the monitor's entry queue.
    Requeued,
    Wakeup {
        target: Pid,
        lost: bool,
    },
    /// Any other operation that other processes can notice: a rendezvous, input, a fence, interrupts,
    /// a join.
    Synchronised,
    Woke(Pid),
    /// Its wait on a condition ended with no signal.
    WokeSpuriously,
    Chose(Value),
    /// Of several guards that need no partner, it took the one at this position.
    TookGuard(u32),
    /// It had a rendezvous with a process that was ready for it.
    Met {
        partner: Pid,
        sends: bool,
        port: Value,
        message: Box<[Value]>,
    },
    Started(Pid, String),
    Ended,
    /// It ended the run, at this instruction.
    Exited(u32),
    /// Another process ended the run while this one had work left.
    CutOff,
    Crashed,

    /// It came to a critical mark or entered a critical block, of this section.
    GotInside(u32),
    LeftSection,
    Rested,
    LeftRest,
    /// It is no competitor, and started another turn of a loop that has no way out.
    EndlessTurn,
    /// It came to a loop that holds a critical mark; that makes this many such loops round it.
    LoopStarted(u8),
    /// It started another turn of such a loop.
    LoopTurned(u8),
}

impl Event {
    /// Whether the process that it happens to advances by it.
    pub fn is_advance(&self) -> bool {
        matches!(
            self,
            Event::GotInside(_)
                | Event::LeftRest
                | Event::EndlessTurn
                | Event::Ended
                | Event::CutOff
        )
    }
}

/// An atomic action can make millions of accesses; nobody needs to see more than these.
const MAX_ACCESSES_KEPT: usize = 256;

/// All that one step did, in order. Processes that it woke or started have their part in it.
#[derive(Clone, Debug, Default)]
pub struct Effects {
    pub events: Vec<(Pid, Event)>,
    pub output: String,
    /// Its loop turns and calls, which tell how long it took.
    pub work: u64,
}

impl Effects {
    pub fn clear(&mut self) {
        self.events.clear();
        self.output.clear();
        self.work = 0;
    }

    /// Whether the step made so many accesses that some may not be listed.
    pub fn may_lack_accesses(&self) -> bool {
        self.events.len() >= MAX_ACCESSES_KEPT
    }

    #[inline]
    pub fn note(&mut self, process: Pid, event: Event) {
        let is_access = matches!(
            event,
            Event::Read(..)
                | Event::Wrote(..)
                | Event::Peeked(_)
                | Event::UsedOwn
                | Event::Used(_)
                | Event::Chose(_)
                | Event::TookGuard(_)
        );
        // The kind of access still shows past the limit, since reductions ask whether there was
        // any.
        let is_repeat = || {
            let mut recent = self.events.iter().rev().take(8);
            recent.any(|(_, earlier)| {
                std::mem::discriminant(earlier) == std::mem::discriminant(&event)
            })
        };
        if !(is_access && self.events.len() >= MAX_ACCESSES_KEPT && is_repeat()) {
            self.events.push((process, event));
        }
    }
}
