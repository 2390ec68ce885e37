//! The further left movers of a program that passes messages, and why they are sound.
//!
//! They rest on assumptions about who uses what, like the `xr` and `xs` of Spin (Holzmann and
//! Peled, "An improvement in formal verification", 1994). Nobody has to declare those here:
//! [`Sharing`] checks them. In each case below, a process stands at the step *t*, and *u* is what
//! the others do before it takes that step.
//!
//! **Steps that commute.**
//!
//! - *The first process is alone.* Then *u* is empty.
//! - *An access to a global that is not shared.* Nothing in *u* writes the cell, and if *t* writes
//!   it, nothing in *u* reads it. A claim may read any cell, so with claims no write qualifies.
//! - *A receive by the only receiver, of a message that is there.* Sends in *u* add to the other
//!   end of the queue.
//! - *A send by the only sender.* Receives in *u* get the same messages, but for those that block.
//!   A blocked process does nothing that others can see, so those receives can be put off until
//!   just after the place where *t* was. They then leave the same state. Asking whether a channel
//!   is empty counts as a use of both its ends. So does a receive that cannot be put off, because
//!   its step has already touched something shared.
//! - *A choice within such a step.* The edge forks, and each alternative either qualifies or ends
//!   its edge in front of the step.
//!
//! **Steps that hasten.** After one of these, some process does its local work in an earlier step
//! of another process than it would have.
//!
//! - *A receive by the only receiver that blocks.* The next send in *u* completes it.
//! - *A branch's last step.* The parent may then go on when another branch ends.
//! - *A message to a process by its number.* A mailbox keeps each sender's messages apart, and a
//!   receive from anyone chooses among the senders, so an early message only adds an alternative.
//!   Only a receive from anyone, and a send that ends one, need the mailbox to have one sender.
//!
//! Local work is itself a left mover unless its timing shows. It shows if the work fails, since
//! that stops the run; if it touches shared data, as the rest of a statement can; if it takes or
//! frees the number of a process while others do; or if it ends the run while daemons change the
//! final values. Once any of these is seen, no step hastens. A failure does no harm where only
//! assertions are checked, since it is the violation.
//!
//! **What is kept.** For any run, the search has one with the same steps and results, and perhaps
//! more movers. The steps that are not movers keep their order, and only those change what a claim
//! reads, print, or leave a critical section. So failures, clashes, final values and outputs are
//! kept, and so is whether a process can still advance, which decides deadlock. A mover is always
//! enabled, so a weakly or strongly fair run takes it, and no mover changes whether an `await` can
//! pass. So the fair runs are kept too. Two things are not, and the plan leaves these movers out
//! for them: liveness with no fairness, where a mover may never be taken, and bounded waiting,
//! where a process that blocks starts to wait.

use super::ledger::Resource;
use super::sharing::Sharing;
use crate::bytecode::{Builtin, Code, Instruction, Operand, Value};
use crate::explore::steps::MAX_PROCESSES;
use crate::settings::Memory;
use crate::vm::{Event, Process, Status, Wait};

/// Whether a program passes messages, in a way that these arguments cover.
pub fn passes_messages(code: &Code) -> bool {
    let has_channels = has_builtin(&code.instructions, |op| op == Builtin::NewChannel);
    (has_channels || code.features.mail)
        && code.settings.memory == Memory::Sc
        && !code.features.exits
        && !claims_may_see_channels(code)
}

pub fn has_builtin(instructions: &[Instruction], is_wanted: impl Fn(Builtin) -> bool) -> bool {
    instructions
        .iter()
        .any(|it| matches!(*it, Instruction::Builtin { op, .. } if is_wanted(op)))
}

fn claims_may_see_channels(code: &Code) -> bool {
    let mut pending = Vec::from_iter(code.claims.iter().flat_map(|it| it.kind.conditions()));
    let mut is_seen = vec![false; code.functions.len()];
    while let Some(function) = pending.pop() {
        if std::mem::replace(&mut is_seen[function as usize], true) {
            continue;
        }
        let range = &code.functions[function as usize].code;
        let body = &code.instructions[range.start as usize..range.end as usize];
        if has_builtin(body, |op| matches!(op, Builtin::IsEmpty | Builtin::Length)) {
            return true;
        }
        pending.extend(body.iter().filter_map(|it| match *it {
            Instruction::Call { function, .. } => Some(function),
            _ => None,
        }));
    }
    false
}

/// The rules for the next step of one process.
#[derive(Clone, Copy)]
pub struct MessageRules<'a> {
    sharing: &'a Sharing,
    /// It is the only process, and no claim watches it.
    is_alone: bool,
    /// What it does to the final values can be hurried. A run has its outcome wherever its daemons
    /// then stand.
    may_change: bool,
    may_end: bool,
}

impl<'a> MessageRules<'a> {
    pub fn new(sharing: &'a Sharing, is_alone: bool, is_daemon: bool) -> MessageRules<'a> {
        let is_alone = is_alone && !sharing.has_claims;
        MessageRules {
            sharing,
            is_alone,
            may_change: !is_daemon || sharing.may_hasten,
            may_end: is_alone || sharing.may_hasten,
        }
    }

    /// Whether the action that a process stands at can qualify, as far as its own state tells.
    pub fn is_worth_trying(self, code: &Code, process: &Process) -> bool {
        let register = |register: u32| process.registers[(process.base + register) as usize];
        let reference = |operand| {
            let value = match operand {
                Operand::Register(at) => register(at),
                Operand::Constant(constant) => code.constants[constant as usize],
            };
            match value {
                Value::Ref(at) => Some(at),
                _ => None,
            }
        };
        let channel = |at| reference(Operand::Register(at))?.home.object();
        let event = match code.instructions[process.pc as usize] {
            _ if self.is_alone => return true,
            Instruction::Load { from, .. } => {
                reference(from).map(|it| Event::Read(it, Value::ZERO))
            }
            Instruction::Store { at, .. } => reference(at).map(|it| Event::Wrote(it, Value::ZERO)),
            Instruction::Builtin { op, args, .. } => match op {
                Builtin::Send => channel(args.first).map(Event::Sent),
                Builtin::Receive => channel(args.first).map(Event::Received),
                Builtin::SendAsync | Builtin::SendSync | Builtin::ReceiveFrom => {
                    return self.sharing.may_hasten;
                }
                _ => None,
            },
            _ => None,
        };
        event.is_some_and(|event| self.allows(&event))
    }

    #[inline]
    pub fn allows(self, event: &Event) -> bool {
        let (sharing, is_unshared) = (self.sharing, |it| self.sharing.is_unshared(it));
        match *event {
            Event::Chose(_) | Event::TookGuard(_) | Event::Woke(_) => true,
            Event::Ended => self.may_end,
            Event::Started(pid, _) => self.is_alone && pid.0 <= MAX_PROCESSES,
            Event::Synchronised | Event::Used(_) | Event::Peeked(_) => self.is_alone,
            Event::Read(..) | Event::Wrote(..) | Event::Sent(_) | Event::Received(_)
                if self.is_alone =>
            {
                true
            }
            Event::Read(at, _) => sharing.is_own_global(at, false),
            Event::Wrote(at, _) => self.may_change && sharing.is_own_global(at, true),
            Event::Sent(it) => self.may_change && is_unshared(Resource::SendingEnd(it)),
            Event::Received(it) => self.may_change && is_unshared(Resource::ReceivingEnd(it)),
            Event::Mailed { mailbox, is_race } | Event::Collected { mailbox, is_race } => {
                sharing.may_hasten && (!is_race || is_unshared(Resource::Mailbox(mailbox)))
            }
            _ => false,
        }
    }

    /// Whether a mover may leave its process unable to go on, in this way.
    pub fn allows_status(self, status: Status) -> bool {
        match status {
            Status::Joining => self.is_alone,
            Status::Ended
            | Status::Gone
            | Status::Blocked(Wait::Channel(_) | Wait::Message(_) | Wait::Delivery(_)) => {
                self.may_end
            }
            _ => false,
        }
    }
}
