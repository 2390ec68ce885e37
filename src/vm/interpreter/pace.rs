//! How much a step has done so far, in all the processes that have a part in it.

use crate::vm::Pid;

/// A process with the place of a loop's turn. It is never 0, which stands for none.
type LoopKey = u64;

#[derive(Debug, Default)]
pub struct Pace {
    /// The first loop that has turned since the action. It is kept apart from the later ones, so
    /// that most steps allocate nothing.
    first_turned: LoopKey,
    pub(in crate::vm) work: u64,
    later_turned: Vec<LoopKey>,
    pub(super) combinations: u64,
    pub(in crate::vm) printed: usize,
}

impl Pace {
    /// Begins the next step of the same process. It is done so often that it writes no more than it
    /// must.
    #[inline(always)]
    pub(super) fn reset(&mut self) {
        (self.first_turned, self.work) = (0, 0);
        if self.later_turned.len() as u64 | self.combinations | self.printed as u64 != 0 {
            std::hint::cold_path();
            self.later_turned.clear();
            (self.combinations, self.printed) = (0, 0);
        }
    }

    #[inline(always)]
    pub(super) fn has_turned(&self, pid: Pid, pc: u32) -> bool {
        let key = key(pid, pc);
        self.first_turned != 0 && (self.first_turned == key || self.later_turned.contains(&key))
    }

    #[inline(always)]
    pub(super) fn note_turn(&mut self, pid: Pid, pc: u32) {
        if self.first_turned == 0 {
            self.first_turned = key(pid, pc);
        } else {
            self.later_turned.push(key(pid, pc));
        }
    }
}

#[inline(always)]
fn key(pid: Pid, pc: u32) -> LoopKey {
    u64::from(pid.0) << 32 | (u64::from(pc) + 1)
}
