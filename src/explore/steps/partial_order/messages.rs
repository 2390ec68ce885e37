//! The left movers of channels and mailboxes, in the terms of [`uncontested`](super::uncontested).
//!
//! **Steps that commute.**
//!
//! - *A receive by the only receiver, of a message that is there.* Sends in *u* add to the other
//!   end of the queue.
//! - *A send by the only sender.* Receives in *u* get the same messages, but for those that block.
//!   A blocked process does nothing that others can see, so those receives can be put off until
//!   just after the place where *t* was. They then leave the same state.
//!
//! Asking whether a channel is empty counts as a use of both its ends. So does a receive that
//! cannot be put off, because its step has already touched something shared.
//!
//! **Steps that hasten.**
//!
//! - *A receive by the only receiver that blocks.* The next send in *u* completes it.
//! - *A message to a process by its number.* A mailbox keeps each sender's messages apart, and a
//!   receive from anyone chooses among the senders, so an early message only adds an alternative.
//!   Only a receive from anyone, and a send that ends one, need the mailbox to have one sender.

use super::ledger::Resource;
use super::uncontested::UncontestedRules;
use crate::vm::Event;

impl UncontestedRules<'_> {
    #[inline]
    pub(super) fn allows_message(self, event: &Event) -> bool {
        let is_unshared = |it| self.sharing.is_unshared(it);
        match *event {
            Event::Sent(it) => self.may_change && is_unshared(Resource::SendingEnd(it)),
            Event::Received(it) => self.may_change && is_unshared(Resource::ReceivingEnd(it)),
            Event::Mailed { mailbox, is_race } | Event::Collected { mailbox, is_race } => {
                self.sharing.may_hasten && (!is_race || is_unshared(Resource::Mailbox(mailbox)))
            }
            _ => false,
        }
    }
}
