//! The places in which the analysis knows a value to lie.
//!
//! The compiler uses one register for many things. So a register is cut into *webs*, as a register
//! allocator has them: the writes and the reads that can see each other.

use std::ops::Range;

use super::partition::Partition;
use crate::bytecode::{Code, Field, Instruction, ShapeId};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Place {
    Web(usize),
    /// Registers of a function that are used through references, by the first of them.
    Addressed {
        function: u32,
        first: u32,
    },
    /// All the cells of the global that begins at this offset.
    Global(u32),
    /// The field that begins at this offset, in every record of a class.
    Field {
        class: u32,
        offset: u32,
    },
    /// Every object of this shape, or for an array its elements.
    Object(ShapeId),
    /// The items of every queue, stack and list.
    Items,
    /// This field of every message in a channel.
    Message(u32),
    /// This field of every message that is offered in a rendezvous.
    Offered(u32),
    /// Every message in a mailbox.
    Letters,
    /// What a function returns.
    Result(u32),
    /// An instruction's use of a constant.
    Constant {
        pc: u32,
        index: u32,
    },
    /// What an instruction works out and nothing keeps.
    Passing {
        pc: u32,
        register: u32,
    },
    /// Everything that the analysis does not follow.
    Outside,
}

pub fn written_by(instruction: &Instruction) -> Range<u32> {
    let mut fields = instruction.parts().1.into_iter();
    let written = fields.find_map(|(_, field)| match field {
        Field::Writes(registers) => Some(registers),
        _ => None,
    });
    written.unwrap_or_default()
}

pub struct Registers<'c> {
    code: &'c Code,
    /// For each instruction, where its live registers begin in `webs`.
    firsts: Vec<usize>,
    webs: Vec<usize>,
    /// For each function, the runs of addressed registers. Those that overlap are one.
    addressed: Vec<Vec<Range<u32>>>,
}

impl<'c> Registers<'c> {
    pub fn of(code: &'c Code) -> Registers<'c> {
        let (mut firsts, mut count) = (Vec::new(), 0);
        for pc in 0..code.instructions.len() as u32 {
            firsts.push(count);
            count += code.live_registers(pc).len();
        }
        let mut webs = Partition::new(count);
        for (pc, instruction) in (0..).zip(&code.instructions) {
            let written = written_by(instruction);
            for next in instruction.successors(pc) {
                for (after, register) in code.live_registers(next).iter().enumerate() {
                    if !written.contains(register)
                        && let Ok(before) = code.live_registers(pc).binary_search(register)
                    {
                        webs.join(firsts[pc as usize] + before, firsts[next as usize] + after);
                    }
                }
            }
        }
        let functions = 0..code.functions.len();
        Registers {
            code,
            firsts,
            webs: webs.into_roots(),
            addressed: functions.map(|it| addressed_runs(code, it)).collect(),
        }
    }

    /// Where a register's value lies before an instruction. It must be live there, or addressed.
    pub fn before(&self, pc: u32, register: u32) -> Place {
        let function = self.code.origin(pc).function;
        let mut runs = self.addressed[function as usize].iter();
        if let Some(run) = runs.find(|run| run.contains(&register)) {
            let first = run.start;
            return Place::Addressed { function, first };
        }
        match self.code.live_registers(pc).binary_search(&register) {
            Ok(at) => Place::Web(self.webs[self.firsts[pc as usize] + at]),
            Err(_) => Place::Passing { pc, register },
        }
    }
}

fn addressed_runs(code: &Code, function: usize) -> Vec<Range<u32>> {
    let function = &code.functions[function];
    let locals = function.locals.iter().filter(|it| it.addressed);
    let taken = function.code.clone().filter_map(|pc| {
        let Instruction::LocalAddress {
            register, shape, ..
        } = code.instructions[pc as usize]
        else {
            return None;
        };
        Some((register, shape))
    });
    let mut runs: Vec<_> = (locals.map(|it| (it.variable.offset, it.variable.shape)))
        .chain(taken)
        .map(|(first, shape)| first..first + code.shapes.cells(shape).max(1))
        .collect();
    runs.sort_by_key(|run| run.start);
    runs.dedup_by(|later, earlier| {
        let overlaps = later.start < earlier.end;
        if overlaps {
            earlier.end = earlier.end.max(later.end);
        }
        overlaps
    });
    runs
}
