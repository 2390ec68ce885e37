//! Where the first process is sure to be the only one: before it starts others, and after it has
//! joined them.

use crate::bytecode::{Builtin, Code, Instruction};
use crate::vm::{Pid, Process};

pub struct Solitude {
    /// For each instruction, whether a process started earlier in the same call may still exist.
    has_company: Vec<bool>,
}

impl Solitude {
    pub fn of(code: &Code) -> Solitude {
        let is_create = |it: &Instruction| matches!(it, Instruction::Builtin { op, .. } if matches!(op, Builtin::Create(_)));
        // No `Reap` waits for a daemon or a thread, so with those, company never surely ends.
        let all_are_joined =
            !code.branches.iter().any(|it| it.daemon) && !code.instructions.iter().any(is_create);
        let outlived = if all_are_joined {
            vec![false; code.functions.len()]
        } else {
            functions_that_start(code)
        };
        let mut pending: Vec<u32> = (0..)
            .zip(&code.instructions)
            .filter(|(_, it)| may_start(**it, &outlived))
            .map(|(pc, _)| pc + 1)
            .collect();
        let mut has_company = vec![false; code.instructions.len()];
        while let Some(pc) = pending.pop() {
            let instruction = code.instructions[pc as usize];
            let ends_company = all_are_joined && instruction == Instruction::Reap;
            if !std::mem::replace(&mut has_company[pc as usize], true) && !ends_company {
                pending.extend(instruction.successors(pc));
            }
        }
        Solitude { has_company }
    }

    /// Whether no other process exists, in any state in which this one stands where it does.
    pub fn is_alone(&self, pid: Pid, process: &Process) -> bool {
        pid == Pid::MAIN && !process.frames().any(|it| self.has_company[it.pc as usize])
    }
}

fn may_start(instruction: Instruction, functions: &[bool]) -> bool {
    match instruction {
        Instruction::Call { function, .. } => functions[function as usize],
        _ => instruction.started().is_some(),
    }
}

/// For each function, whether it or one that it calls starts a process.
fn functions_that_start(code: &Code) -> Vec<bool> {
    let (mut starts, mut is_growing) = (vec![false; code.functions.len()], true);
    while std::mem::take(&mut is_growing) {
        for (pc, &instruction) in (0..).zip(&code.instructions) {
            if may_start(instruction, &starts) {
                let function = code.origin(pc).function as usize;
                is_growing |= !std::mem::replace(&mut starts[function], true);
            }
        }
    }
    starts
}
