//! Which instructions can follow which, through jumps, calls and the starts of processes.

use crate::bytecode::{Code, Instruction};

/// For each of a graph's nodes, whether some path leads to it from one of the `sources`.
pub fn closure(edges: &[Vec<usize>], sources: impl IntoIterator<Item = usize>) -> Vec<bool> {
    let (mut is_reached, mut pending) = (vec![false; edges.len()], Vec::from_iter(sources));
    while let Some(node) = pending.pop() {
        if !std::mem::replace(&mut is_reached[node], true) {
            pending.extend(&edges[node]);
        }
    }
    is_reached
}

pub struct Control {
    earlier: Vec<Vec<usize>>,
    /// Whether a loop with no way out leads to each instruction.
    pub recurs: Vec<bool>,
    /// Whether it is in a loop that is no counted `for`, or is called or started from one.
    pub in_open_loop: Vec<bool>,
    /// Whether a claim leads to it, so that it can run in every state.
    pub in_claim: Vec<bool>,
}

impl Control {
    pub fn of(code: &Code) -> Control {
        let start_of = |function: u32| code.functions[function as usize].code.start as usize;
        let mut later = vec![Vec::new(); code.instructions.len()];
        let (mut earlier, mut loop_heads) = (later.clone(), Vec::new());
        for (pc, &instruction) in code.instructions.iter().enumerate() {
            later[pc].extend(code.possible_successors(pc as u32).map(|it| it as usize));
            match instruction {
                Instruction::Call { function, .. } => later[pc].push(start_of(function)),
                Instruction::LoopTurn { info, target } if code.loops[info as usize].endless => {
                    loop_heads.push(target.0 as usize)
                }
                _ => later[pc].extend(
                    (instruction.started())
                        .map(|(branch, _)| start_of(code.branches[branch as usize].function)),
                ),
            }
            later[pc].iter().for_each(|&next| earlier[next].push(pc));
        }
        let bodies = (0..)
            .zip(&code.instructions)
            .flat_map(|(pc, it)| match *it {
                Instruction::LoopTurn { info, target } if !code.loops[info as usize].counted => {
                    target.0..pc
                }
                _ => 0..0,
            });
        let bodies = Vec::from_iter(bodies.map(|pc| pc as usize));
        let function_of = |pc: usize| code.origin(pc as u32).function;
        let called = bodies.iter().flat_map(|&pc| {
            later[pc]
                .iter()
                .filter(move |&&it| function_of(it) != function_of(pc))
        });
        let mut in_open_loop = closure(&later, called.copied());
        bodies.iter().for_each(|&pc| in_open_loop[pc] = true);
        let conditions = code.claims.iter().flat_map(|it| it.kind.conditions());
        Control {
            recurs: closure(&later, loop_heads),
            in_open_loop,
            in_claim: closure(&later, conditions.map(start_of)),
            earlier,
        }
    }

    /// For each instruction, whether it leads to one of these without returning from its call.
    pub fn leading_to(&self, targets: impl IntoIterator<Item = u32>) -> Vec<bool> {
        closure(&self.earlier, targets.into_iter().map(|pc| pc as usize))
    }
}
