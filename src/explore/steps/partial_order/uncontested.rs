//! Steps on shared things that are left movers because no other process competes for those.
//!
//! They rest on assumptions about who uses what, like the `xr` and `xs` of Spin (Holzmann and
//! Peled, "An improvement in formal verification", 1994). Nobody has to declare those here:
//! [`Sharing`] checks them. Here and in [`messages`](super::messages) and
//! [`monitors`](super::monitors), a process stands at the step *t*, and *u* is what the others do
//! before it takes that step.
//!
//! **Steps that commute.**
//!
//! - *The first process is alone.* Then *u* is empty.
//! - *An access to a global that is not shared.* Nothing in *u* writes the cell, and if *t* writes
//!   it, nothing in *u* reads it. A claim may read any cell, so with claims no write qualifies.
//! - *A choice within a mover.* The edge forks, and each alternative either qualifies or ends its
//!   edge in front of the step.
//!
//! **Steps that hasten.** After a branch's last step, the parent may go on when another branch
//! ends. So it does its local work in an earlier step than it would have, and some messages have
//! that effect too. Local work is itself a left mover unless its timing shows. It shows if the work
//! fails, since that stops the run; if it touches shared data, as the rest of a statement can; if
//! it takes or frees the number of a process while others do; or if it ends the run while daemons
//! change the final values. Once any of these is seen, no step hastens. A failure does no harm
//! where only assertions are checked, since it is the violation.
//!
//! **What is kept.** For any run, the search has one with the same steps and results, and perhaps
//! more movers. The steps that are not movers keep their order, and only those change what a claim
//! reads, print beside others, or leave a critical section. So failures, clashes, final values and
//! outputs are kept, and so is whether a process can still advance, which decides deadlock. A mover
//! is always enabled, so a weakly or strongly fair run takes it, and no mover changes whether
//! another's `await` can pass. So the fair runs are kept too. Two things are not, and the plan
//! leaves these movers out for them: liveness with no fairness, where a mover may never be taken,
//! and bounded waiting, where a process that blocks starts to wait.

use super::ledger::Resource;
use super::reference_in;
use super::sharing::{Before, Sharing};
use crate::bytecode::{Builtin, Code, Instruction, ListOperation, Operand, Value};
use crate::explore::steps::MAX_PROCESSES;
use crate::settings::Memory;
use crate::vm::{Event, Process, Status, Wait};

/// Whether a program has messages or monitors, and these arguments cover it.
pub fn has_uncontested_steps(code: &Code) -> bool {
    let has_channels = has_builtin(&code.instructions, |op| op == Builtin::NewChannel);
    let has_monitors = code.shapes.classes.iter().any(|class| class.is_monitor);
    (has_channels || code.features.mail || has_monitors)
        && code.settings.memory == Memory::Sc
        && !code.features.exits
        && code.retested_selects.is_empty()
        && !claims_may_see_queues(code)
}

pub fn has_builtin(instructions: &[Instruction], is_wanted: impl Fn(Builtin) -> bool) -> bool {
    instructions
        .iter()
        .any(|it| matches!(*it, Instruction::Builtin { op, .. } if is_wanted(op)))
}

fn claims_may_see_queues(code: &Code) -> bool {
    let mut pending = Vec::from_iter(code.claims.iter().flat_map(|it| it.kind.conditions()));
    let mut is_seen = vec![false; code.functions.len()];
    while let Some(function) = pending.pop() {
        if std::mem::replace(&mut is_seen[function as usize], true) {
            continue;
        }
        let range = &code.functions[function as usize].code;
        let body = &code.instructions[range.start as usize..range.end as usize];
        if has_builtin(body, looks_at_queue) {
            return true;
        }
        pending.extend(body.iter().filter_map(|it| match *it {
            Instruction::Call { function, .. } => Some(function),
            _ => None,
        }));
    }
    false
}

/// Whether an operation only looks at a channel, a container or a condition.
fn looks_at_queue(op: Builtin) -> bool {
    use Builtin::*;
    matches!(
        op,
        IsEmpty | Length | Peek | MinRank | List(ListOperation::Item | ListOperation::Contains)
    )
}

/// The rules for the next step of one process.
#[derive(Clone, Copy)]
pub struct UncontestedRules<'a> {
    pub(super) sharing: &'a Sharing,
    /// It is the only process, and no claim watches it.
    is_alone: bool,
    /// What it does to the final values can be hurried. A run has its outcome wherever its daemons
    /// then stand.
    pub(super) may_change: bool,
}

impl<'a> UncontestedRules<'a> {
    pub fn new(sharing: &'a Sharing, before: Before, is_daemon: bool) -> UncontestedRules<'a> {
        UncontestedRules {
            sharing,
            is_alone: before.is_alone && !sharing.has_claims,
            may_change: !is_daemon || sharing.may_hasten,
        }
    }

    /// Whether the action that a process stands at can qualify, as far as its own state tells.
    pub fn is_worth_trying(self, code: &Code, process: &Process) -> bool {
        let reference = |operand| reference_in(code, process, operand);
        let object = |at| reference(Operand::Register(at))?.home.object();
        let event = match code.instructions[process.pc as usize] {
            _ if self.is_alone => return true,
            Instruction::LeaveMonitor => process.monitors.last().map(|it| Event::Left(it.lock)),
            Instruction::Load { from, .. } => {
                reference(from).map(|it| Event::Read(it, Value::ZERO))
            }
            Instruction::Store { at, .. } => reference(at).map(|it| Event::Wrote(it, Value::ZERO)),
            Instruction::Builtin { op, args, .. } => {
                use Builtin::*;
                match op {
                    Send => object(args.first).map(Event::Sent),
                    Receive => object(args.first).map(Event::Received),
                    SendAsync | SendSync | ReceiveFrom => return self.sharing.may_hasten,
                    Wait | WaitRanked | Signal | Notify | NotifyAll | IsEmpty | Length
                    | MinRank | Insert | Remove | Peek | List(_) => {
                        let queue = object(args.first).map(Resource::Queue);
                        return queue.is_some_and(|it| self.sharing.is_unshared(it));
                    }
                    _ => None,
                }
            }
            _ => None,
        };
        event.is_some_and(|event| self.allows(&event))
    }

    #[inline]
    pub fn allows(self, event: &Event) -> bool {
        match *event {
            Event::Chose(_) | Event::TookGuard(_) | Event::Woke(_) => true,
            Event::Ended => self.may_end(),
            Event::Started(pid, _) => self.is_alone && pid.0 <= MAX_PROCESSES,
            Event::Read(..)
            | Event::Wrote(..)
            | Event::Peeked(_)
            | Event::Sent(_)
            | Event::Received(_)
            | Event::Used(_)
            | Event::Entered(_)
            | Event::Synchronised
                if self.is_alone =>
            {
                true
            }
            Event::Read(at, _) => self.sharing.is_own_global(at, false),
            Event::Wrote(at, _) => self.may_change && self.sharing.is_own_global(at, true),
            _ => self.allows_message(event) || self.allows_in_monitor(event),
        }
    }

    fn may_end(self) -> bool {
        self.is_alone || self.sharing.may_hasten
    }

    /// Whether a mover may leave its process unable to go on, in this way.
    pub fn allows_status(self, status: Status) -> bool {
        match status {
            Status::Joining => self.is_alone,
            Status::Blocked(Wait::Condition(_) | Wait::Urgent(_)) => true,
            Status::Ended
            | Status::Gone
            | Status::Blocked(Wait::Channel(_) | Wait::Message(_) | Wait::Delivery(_)) => {
                self.may_end()
            }
            _ => false,
        }
    }
}
