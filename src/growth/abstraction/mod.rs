//! Brings a state to a form in which values that decide nothing are blank, and counters are as
//! near to 0 as their differences allow. [`super::counters`] says why that keeps every verdict.

mod dead_cells;
mod slots;

use std::collections::BTreeSet;
use std::ops::ControlFlow;

use super::control::{Control, closure};
use super::counters::{Family, Growth, families};
use super::flow::{Fact, FlowGraph, Node};
use super::partition::Partition;
use crate::bytecode::{BinaryOp, Builtin, Code, Instruction, TextId, Value};
use crate::vm::{Pid, Process, State, Status};
use dead_cells::DeadCells;
pub use slots::{ObjectKind, WholeState};
use slots::{Slot, Slots};

/// A larger number is left as it is, so that an overflow which is near is still found.
const GREATEST_ABSTRACTED: u64 = 1 << 40;
/// The analysis would take longer than the search of most programs that are larger.
const MOST_INSTRUCTIONS: usize = 20_000;

pub struct Abstraction<'c> {
    pub slots: Slots<'c>,
    families: Vec<Family>,
    dead_cells: DeadCells<'c>,
    /// The names of the variables that are left out.
    pub unused: Vec<String>,
    /// The names of each family's counters.
    pub counters: Vec<Vec<String>>,
    /// The names of the counters that are shifted up as well as down.
    pub falling: Vec<String>,
    /// Whether a value that it changes can be printed.
    pub changes_output: bool,
}

/// The flows of a program that is not too large to be analysed.
pub(super) fn flow_graph(code: &Code, control: Control) -> Option<FlowGraph<'_>> {
    (code.instructions.len() <= MOST_INSTRUCTIONS).then(|| FlowGraph::of(code, control))
}

pub(super) fn adds(instruction: &Instruction) -> bool {
    matches!(
        instruction,
        Instruction::Binary {
            op: BinaryOp::Add | BinaryOp::Subtract,
            ..
        } | Instruction::Builtin {
            op: Builtin::FetchAndAdd,
            ..
        }
    )
}

impl<'c> Abstraction<'c> {
    /// None if no endless loop has anything to abstract. The variables that are `kept`, and all
    /// that is abstracted together with them, keep their values.
    pub fn of(code: &'c Code, kept: &[String]) -> Option<Abstraction<'c>> {
        let control = Control::of(code);
        let mut instructions = code.instructions.iter().zip(&control.recurs);
        instructions.find(|(it, recurs)| **recurs && adds(it))?;
        let graph = flow_graph(code, control)?;
        let growth = Growth::of(&graph);
        let mut families = families(&graph, &growth);
        let unused = growth
            .endless_accumulators()
            .filter(|&it| !growth.decides[it]);
        let members = families.iter().flat_map(|it| it.members.keys().copied());
        let sources = Vec::from_iter(unused.chain(members));
        if sources.is_empty() {
            return None;
        }
        let onward = closure(&graph.edges(|_| true), sources);
        let mut is_unused =
            Vec::from_iter((0..onward.len()).map(|it| onward[it] && !growth.decides[it]));
        let names = graph.names();
        let is_named = |node: Node| kept.iter().any(|it| names[node].contains(&**it));
        keep(&graph, is_named, &mut is_unused, &mut families);

        let slot_of = |node: Node| {
            let mut counters = families.iter().enumerate().filter_map(|(family, it)| {
                let slack = *it.members.get(&node)?;
                Some(Slot::Counter { family, slack })
            });
            counters.next().or(is_unused[node].then_some(Slot::Unused))
        };
        (0..onward.len()).find_map(slot_of)?;
        let listed = |nodes: &mut dyn Iterator<Item = Node>| {
            let all = BTreeSet::from_iter(nodes.flat_map(|node| &names[node]));
            Vec::from_iter(all.into_iter().map(|it| it.to_string()))
        };
        let named = |family: &Family| listed(&mut family.members.keys().copied());
        let is_printed =
            |(_, fact): &(u32, Fact)| matches!(*fact, Fact::Prints(it) if slot_of(it).is_some());
        let dead_cells = DeadCells::new(&graph, &growth, &families);
        Some(Abstraction {
            slots: Slots::new(&graph, slot_of, dead_cells.offsets.clone()),
            dead_cells,
            unused: listed(&mut (0..onward.len()).filter(|&it| is_unused[it])),
            counters: families.iter().map(named).collect(),
            falling: families
                .iter()
                .filter(|it| it.falls)
                .flat_map(named)
                .collect(),
            changes_output: graph.facts.iter().any(is_printed),
            families,
        })
    }

    /// Blanks a value that decides nothing. Its kind stays.
    pub fn blank(slot: Slot, value: &mut Value) -> ControlFlow<()> {
        *value = match (slot, *value) {
            (Slot::Unused, Value::Int(it)) if it.unsigned_abs() <= GREATEST_ABSTRACTED => {
                Value::ZERO
            }
            (Slot::Unused, Value::Bool(_)) => Value::Bool(false),
            (Slot::Unused, Value::Char(_)) => Value::Char('\0'),
            (Slot::Unused, Value::Text(_)) => Value::Text(TextId::EMPTY),
            (_, other) => other,
        };
        ControlFlow::Continue(())
    }

    /// The state must have no dead locals.
    pub fn normalise(&self, state: &mut State) {
        let _ = self
            .slots
            .visit_all(state, None, 0, &mut Abstraction::blank);
        self.shift(state);
    }

    /// Shifts each family that can be. It stops reading as soon as it sees that one cannot.
    pub fn shift(&self, store: &mut impl WholeState) {
        for (index, family) in self.families.iter().enumerate() {
            let mut dead = 0;
            if self.dead_cells.follows(index) {
                if is_anchored(family, store) {
                    continue;
                }
                dead = self.dead_cells.clear(index, &self.slots, store);
            }
            let mut least = None;
            let scan = self
                .slots
                .visit_all(store, Some(index), dead, &mut |slot, value| {
                    let (Slot::Counter { slack, .. }, Value::Int(number)) = (slot, *value) else {
                        return ControlFlow::Break(());
                    };
                    let room = number.saturating_sub(slack);
                    least = Some(least.map_or(room, |least| room.min(least)));
                    let is_low = !family.falls && room < family.period;
                    match is_low || number.unsigned_abs() > GREATEST_ABSTRACTED {
                        true => ControlFlow::Break(()),
                        false => ControlFlow::Continue(()),
                    }
                });
            let distance = least.map_or(0, |least| least - least % family.period);
            if scan.is_continue() && distance != 0 && !is_anchored(family, store) {
                let _ = self
                    .slots
                    .visit_all(store, Some(index), dead, &mut |_, value| {
                        if let Value::Int(number) = value {
                            *number -= distance;
                        }
                        ControlFlow::Continue(())
                    });
            }
        }
    }
}

/// Gives up each group that has a place whose value is wanted. A group is joined by families and
/// by the flows into unused values, so what is left does not depend on what is given up.
fn keep(
    graph: &FlowGraph<'_>,
    is_wanted: impl Fn(Node) -> bool,
    is_unused: &mut [bool],
    families: &mut Vec<Family>,
) {
    let (mut groups, mut is_abstracted) = (Partition::new(is_unused.len()), is_unused.to_vec());
    for family in families.iter() {
        let members = Vec::from_iter(family.members.keys().copied());
        members.iter().for_each(|&it| is_abstracted[it] = true);
        members.iter().for_each(|&it| groups.join(members[0], it));
    }
    for (from, to) in graph.facts.iter().flat_map(|(_, fact)| fact.flows()) {
        if is_abstracted[from] && is_unused[to] {
            groups.join(from, to);
        }
    }
    let roots = groups.into_roots();
    let wanted = (0..roots.len()).filter(|&it| is_abstracted[it] && is_wanted(it));
    let kept = BTreeSet::from_iter(wanted.map(|it| roots[it]));
    for (node, is_unused) in is_unused.iter_mut().enumerate() {
        *is_unused &= !kept.contains(&roots[node]);
    }
    families.retain(|it| it.members.keys().all(|&node| !kept.contains(&roots[node])));
}

/// Whether it will run no more instructions.
fn has_stopped(process: &Process) -> bool {
    process.has_ended() || matches!(process.status, Status::Draining | Status::Crashed)
}

/// Whether some process can still come to one of the family's anchors.
fn is_anchored(family: &Family, store: &mut impl WholeState) -> bool {
    (0..store.process_count()).any(|pid| {
        let process = store.process(Pid(pid)).as_deref();
        process
            .filter(|it| !has_stopped(it))
            .is_some_and(|process| {
                let returns = process.callers.iter().map(|frame| frame.pc + 1);
                let mut places = returns.chain([process.place()]);
                places.any(|pc| family.is_anchored[pc as usize])
            })
    })
}

/// Whether the steps that lead from one state to the other can be taken again and again. Both must
/// have no dead locals and no garbage.
pub fn is_lap(code: &Code, first: &State, last: &State) -> bool {
    first == last
        || Abstraction::of(code, &[]).is_some_and(|abstraction| {
            let (mut first, mut last) = (first.clone(), last.clone());
            abstraction.normalise(&mut first);
            abstraction.normalise(&mut last);
            first == last
        })
}
