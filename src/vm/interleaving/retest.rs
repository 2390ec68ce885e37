//! Finds the guarded commands that wait by conditions that are out of date.
//!
//! In CSP no process can change what another's condition reads, so a command tests its conditions
//! once. Here a process can. No verdict on such a run would mean anything, so it stops with a fault.

use super::{Interleaving, Outcome};
use crate::bytecode::{Code, RETEST};
use crate::vm::{
    Effects, Event, Failure, Interpreter, Odometer, Pid, Process, Runtime, Status, Stop, Store,
};

/// Fails if a step has left some guarded command waiting by conditions that are out of date.
#[inline(never)]
pub fn retest_guards(
    runtime: &Runtime,
    store: &mut impl Store,
    actor: Pid,
    effects: &Effects,
) -> Outcome {
    let suspects = match may_outdate_conditions(effects) {
        true => 0..store.process_count(),
        // It may have begun to wait some steps after its tests.
        false => actor.0..actor.0 + 1,
    };
    for pid in suspects.map(Pid) {
        let Some(mut copy) = retester(&runtime.code, store, pid) else {
            continue;
        };
        let (mut chooser, mut unseen) = (Odometer::default(), Effects::default());
        let mut world = Interleaving::new(runtime, store, &mut chooser, &mut unseen);
        let stop = Interpreter::new(runtime, &mut world, &mut copy, pid).step();
        if let Stop::Failed(fault) = stop {
            return Outcome::Failed(Box::new(Failure {
                process: Some(pid),
                pc: copy.pc,
                fault: *fault,
            }));
        }
    }
    Outcome::Moved
}

/// Whether a step may have changed shared data.
fn may_outdate_conditions(effects: &Effects) -> bool {
    !effects.events.iter().all(|(_, event)| {
        matches!(
            event,
            Event::Read(..)
                | Event::Synchronised
                | Event::Met { .. }
                | Event::Woke(_)
                | Event::Chose(_)
                | Event::TookGuard(_)
                | Event::EndlessTurn
        )
    })
}

/// If a process offers to communicate by conditions that another might change: a copy of it that is
/// about to test them again, in one atomic action.
fn retester(code: &Code, store: &mut impl Store, pid: Pid) -> Option<Process> {
    if store.port(pid).offers.open.is_empty() {
        return None;
    }
    let process = store.process(pid).as_deref().filter(|it| {
        matches!(it.status, Status::Running | Status::Blocked(_))
            && code.retested_selects.contains(&it.place())
    })?;
    let mut copy = process.clone();
    let select = copy.place();
    copy.wake(code, &[RETEST]);
    (copy.pc, copy.atomic_depth) = (select + 1, 1);
    Some(copy)
}
