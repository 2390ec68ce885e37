//! The left movers of monitors, in the terms of [`uncontested`](super::uncontested). With them a
//! whole call is one edge, and no state has an entry queue unless something else holds the call up.
//!
//! The process is in a monitor all through *u*. So all that *u* can do to the monitor is to join
//! its entry queue, by a call or by a spurious wake-up.
//!
//! - *Leaving.* If somebody waits already, *t* hands the monitor to the same process wherever it
//!   stands. Otherwise the first to queue in *u* would now get in at once. A queued process does
//!   nothing that others can see, so the entries in *u* can be put off, in their order, until just
//!   after the place where *t* was. They then leave the same state.
//! - *A step on a condition or a container that is used in this monitor only*, or by this process
//!   only. Nothing in *u* touches it. A wait then leaves as above. A signal is lost, or hands the
//!   monitor to its waiter, who goes before the entry queue.
//!
//! A signal that moves its waiter to the entry queue is no mover, since the order of that queue
//! would change. A spurious wake-up takes a waiter from a condition at any time, so with those only
//! a wait and a lost signal qualify.
//!
//! Where statements are steps, an entry may first work out its arguments, and then it cannot be put
//! off. It is hastened instead: the process gets in earlier and stands at its first statement. That
//! shows only if it fails or starts a process on the way there, which [`Resource::Entries`] notes.

use super::ledger::Resource;
use super::uncontested::UncontestedRules;
use crate::vm::Event;

impl UncontestedRules<'_> {
    #[inline]
    pub(super) fn allows_in_monitor(self, event: &Event) -> bool {
        let sharing = self.sharing;
        let is_own = |queue| sharing.is_unshared(Resource::Queue(queue));
        let may_leave = || sharing.is_unshared(Resource::Entries);
        match *event {
            Event::Left(_) => may_leave(),
            Event::Waited(condition) => is_own(condition) && may_leave(),
            Event::Signalled { condition, lost } => {
                is_own(condition) && (lost || !sharing.has_spurious_wakeups)
            }
            Event::Used(queue) if sharing.is_condition(queue) => {
                is_own(queue) && !sharing.has_spurious_wakeups
            }
            Event::Used(queue) => is_own(queue) && self.may_change,
            _ => false,
        }
    }
}
