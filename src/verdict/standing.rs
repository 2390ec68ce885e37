//! Where a process stands, as the properties see it.

use crate::bytecode::Code;
use crate::vm::{Pid, Process, State, Status};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Standing {
    /// It is stalled if it stays so and never advances: it has not ended or crashed, does not rest or wait for its
    /// branches, and is no daemon.
    pub owed: bool,
    /// It can reach a critical mark, and has not ended or crashed.
    pub competes: bool,
    pub inside: bool,
    pub rests: bool,
    /// Its place shows that it waits.
    pub waits: bool,
    /// It keeps the program from having terminated. A parent does so only through its branches.
    pub unfinished: bool,
    /// Its store buffer holds a write.
    pub buffers: bool,
}

impl Standing {
    pub fn of(code: &Code, process: &Process) -> Standing {
        let alive = !process.has_ended() && process.status != Status::Crashed;
        let unfinished = alive && !process.role.daemon && process.status != Status::Joining;
        let rests = alive && process.rests(code);
        Standing {
            owed: unfinished && !rests,
            competes: alive && !process.role.sections.is_empty(),
            inside: process.inside(code).next().is_some(),
            rests,
            waits: alive && !rests && process.status != Status::Draining && process.stands_waiting(code),
            unfinished,
            buffers: !process.buffer.is_empty(),
        }
    }

    pub fn at(code: &Code, state: &State, pid: Pid) -> Standing {
        state.process(pid).map(|process| Standing::of(code, process)).unwrap_or_default()
    }
}

/// The first two processes that are inside sections which exclude each other.
pub fn clash<'a>(code: &Code, processes: impl Iterator<Item = (Pid, &'a Process)>) -> Option<(Pid, Pid)> {
    let mut inside: Vec<(Pid, u32)> = Vec::new();
    for (pid, process) in processes {
        for section in process.inside(code) {
            let mut earlier = inside.iter();
            if let Some(other) = earlier.find(|other| other.0 != pid && code.sections_exclude(other.1, section)) {
                return Some((other.0, pid));
            }
            inside.push((pid, section));
        }
    }
    None
}

/// Whether every process but daemons has ended or crashed.
pub fn has_terminated(code: &Code, state: &State) -> bool {
    state.all_processes().all(|(_, process)| !Standing::of(code, process).unfinished)
}
