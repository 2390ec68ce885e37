//! Preempts a process between a read and the write that rests on it, and lets that write undo what others do meanwhile.

use super::any_process;
use crate::schedule::{Access, Dice, Turn};
use crate::vm::Pid;

/// How long it waits for a process to come to a read and a write, or for the others to finish a write.
const PATIENCE: u64 = 24;

#[derive(Clone, Debug)]
pub struct Ambush {
    /// The others run for up to 2 to this power of steps.
    bits: u64,
    /// Whether the write must be to what was read, as in `n++`, and not to anything, as after a test.
    same_variable: bool,
    runner: Option<Pid>,
    /// It stands before its write.
    lurker: Option<Pid>,
    /// When the lurker strikes, or when the runner was picked.
    moment: u64,
}

impl Ambush {
    pub fn new(dice: &mut Dice) -> Ambush {
        Ambush { bits: 2 + dice.below(9), same_variable: dice.one_in(2), runner: None, lurker: None, moment: 0 }
    }

    pub fn pick(&mut self, dice: &mut Dice, turn: &mut Turn<'_, '_>, last: Option<Pid>) -> Option<Pid> {
        let (now, access) = (turn.steps(), last.map_or(Access::Other, |pid| turn.last_access(pid)));
        let is_late = now >= self.moment + PATIENCE;
        self.lurker = self.lurker.filter(|&pid| turn.step_of(pid).is_some());
        if self.lurker.is_some() {
            if is_late || (now >= self.moment && matches!(access, Access::Write(_))) {
                self.moment = now;
                return self.lurker.take();
            }
            // Once its time is up the runner only finishes its write; before, others get a part too.
            self.runner = self.runner.filter(|_| now >= self.moment || !dice.one_in(4 * PATIENCE));
        } else if last.is_some_and(|pid| self.is_about_to_write(turn, pid, access)) && !dice.one_in(4) {
            (self.lurker, self.runner, self.moment) = (last, None, now + 1 + dice.below(1 << self.bits));
        } else if is_late {
            (self.runner, self.moment) = (None, now);
        }
        let runner = self.runner.filter(|&pid| turn.step_of(pid).is_some());
        self.runner = runner.or_else(|| any_process(dice, turn, self.lurker));
        self.lurker = self.lurker.filter(|_| self.lurker != self.runner);
        self.runner
    }

    fn is_about_to_write(&self, turn: &mut Turn<'_, '_>, pid: Pid, last: Access) -> bool {
        let (Access::Read(read), Some(index)) = (last, turn.step_of(pid)) else { return false };
        match turn.peek(index) {
            Access::Write(written) => written == read || !self.same_variable,
            Access::Read(_) => false,
            _ => !self.same_variable,
        }
    }
}
