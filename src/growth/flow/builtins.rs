//! The facts of the built-in operations. One that is not named here is taken to depend on all that
//! it is given, and to give anything.

use super::instructions::{FactFinder, keeps_numbers};
use super::{Fact, Node};
use crate::bytecode::{
    Args, BinaryOp, Builtin, CREATE_OPTIONS, Dest, Dests, GuardKind, Instruction, ListOperation,
    Operand, ShapeId,
};
use crate::growth::places::{Place, written_by};

impl FactFinder<'_, '_> {
    pub(super) fn builtin(&mut self, op: Builtin, to: Dests, args: Args) {
        let given =
            Vec::from_iter((args.first..args.first + args.count).map(|it| self.register(it)));
        let results =
            Vec::from_iter((to.first..to.first + to.count).map(|it| self.written(Dest(it))));
        let result = results.first().copied();
        match (op, &given[..]) {
            (Builtin::Print, _) => {
                for &value in &given {
                    let printed = self.targets(value).into_iter().chain([value]);
                    printed.for_each(|it| self.add(Fact::Prints(it)));
                }
            }
            // Only OS threads come to it.
            (Builtin::Sleep, _) => {}
            (Builtin::Pad | Builtin::ToHex, [from, rest @ ..]) if let Some(to) = result => {
                self.all_decide(rest);
                self.add(Fact::Derive { from: *from, to });
                self.add(Fact::MayBeText(to));
            }
            // The reason is only shown, and that by a replay.
            (Builtin::Assert, [condition, ..]) => self.all_decide(&[*condition]),
            (Builtin::ToInt | Builtin::Choose, _) => return self.copy_all(&given, result),
            (
                Builtin::Swap | Builtin::CompareAndSwap | Builtin::FetchAndAdd,
                [address, rest @ ..],
            ) => {
                self.update(op, *address, rest);
                return self.read(*address, result);
            }
            (Builtin::ReadQuietly, &[address]) => return self.read(address, result),
            (Builtin::WriteQuietly, &[address, value]) => {
                self.all_decide(&[address]);
                self.store(value, address);
            }
            (Builtin::Insert, &[container, item]) => self.put(container, item, Place::Items),
            (Builtin::Remove | Builtin::Peek, _) => return self.take(&given, Place::Items, result),
            (Builtin::List(operation), [list, rest @ ..]) => {
                if self.list(operation, *list, rest, result) {
                    return;
                }
            }
            (Builtin::Send, [channel, fields @ ..]) => {
                self.all_decide(&[*channel]);
                for (position, &field) in (0..).zip(fields) {
                    self.put(*channel, field, Place::Message(position));
                }
            }
            (Builtin::Receive, _) => {
                self.all_decide(&given);
                for (position, &field) in (0..).zip(&results) {
                    self.take(&[], Place::Message(position), Some(field));
                }
                return;
            }
            (Builtin::SendAsync | Builtin::SendSync, &[message, whom]) => {
                self.put(whom, message, Place::Letters)
            }
            (Builtin::ReceiveFrom, _) => return self.take(&given, Place::Letters, result),
            (Builtin::Select, _) => {
                self.offer(args, &given);
                for (position, &field) in (0..).zip(&results[1..]) {
                    self.take(&[], Place::Offered(position), Some(field));
                }
                return self.add(Fact::Unknown(results[0]));
            }
            (Builtin::Length | Builtin::IsEmpty | Builtin::Units, _) => {
                self.all_decide(&given);
                results.iter().for_each(|&it| self.add(Fact::Size(it)));
            }
            (Builtin::Random, _) if let Some(to) = result => {
                self.all_decide(&given);
                given
                    .iter()
                    .for_each(|&from| self.add(Fact::Limits { from, to }));
            }
            (Builtin::Create(branch), _) => {
                self.unfollowed(&given[..CREATE_OPTIONS as usize], &[]);
                let (first, count) = (args.first + CREATE_OPTIONS, args.count - CREATE_OPTIONS);
                let function = self.graph.code.branches[branch as usize].function;
                self.pass(Args { first, count }, function);
            }
            (Builtin::Arguments, _) if let Some(node) = result => {
                self.points(node, Place::Object(ShapeId::ANY_ARRAY), ShapeId::ANY_ARRAY);
                self.unfollowed(&[node], &[]);
                self.all_decide(&given);
            }
            _ => self.unfollowed(&given, &results),
        }
        results.iter().for_each(|&it| self.add(Fact::Unknown(it)));
    }

    fn all_decide(&mut self, nodes: &[Node]) {
        nodes.iter().for_each(|&it| self.add(Fact::Decides(it)));
    }

    fn copy_all(&mut self, sources: &[Node], to: Option<Node>) {
        let copies = sources.iter().filter_map(|&from| Some((from, to?)));
        copies.for_each(|(from, to)| self.add(Fact::Copy { from, to }));
    }

    fn read(&mut self, address: Node, result: Option<Node>) {
        self.all_decide(&[address]);
        result.into_iter().for_each(|to| self.load(address, to));
    }

    fn put(&mut self, holder: Node, from: Node, place: Place) {
        let to = self.node(place);
        self.all_decide(&[holder]);
        self.add(Fact::Copy { from, to });
    }

    fn take(&mut self, deciding: &[Node], place: Place, result: Option<Node>) {
        let from = self.node(place);
        self.all_decide(deciding);
        self.copy_all(&[from], result);
    }

    /// What an atomic instruction does to its cell.
    fn update(&mut self, op: Builtin, address: Node, operands: &[Node]) {
        for cell in self.targets(address) {
            match (op, operands) {
                (Builtin::FetchAndAdd, &[right]) => {
                    self.add(Fact::Binary {
                        op: BinaryOp::Add,
                        left: cell,
                        right,
                        to: cell,
                    });
                    if !self.graph.scalars(cell).all(keeps_numbers) {
                        self.all_decide(&[cell]);
                    }
                }
                (Builtin::CompareAndSwap, &[expected, _]) => {
                    self.test(BinaryOp::Equal, cell, expected)
                }
                _ => {}
            }
        }
        if let (Builtin::Swap | Builtin::CompareAndSwap, Some(&new)) = (op, operands.last()) {
            self.store(new, address);
        }
    }

    /// The guards of a choice among communications. An input's fields only say how many there are.
    fn offer(&mut self, args: Args, given: &[Node]) {
        const HEAD: usize = 6;
        let mut at = 0;
        while at < given.len() {
            let [kind, count] =
                [1, HEAD - 1].map(|it| self.literal_in(args.first + (at + it) as u32));
            let (head, count) = match (kind, count) {
                (Some(kind), _) if kind == GuardKind::Alone as i64 => (2, 0),
                (Some(_), Some(count)) => (HEAD, count as usize),
                _ => return self.offer_anything(given),
            };
            self.all_decide(&given[at..at + head]);
            if kind == Some(GuardKind::Output as i64) {
                for (position, &field) in (0..).zip(&given[at + head..][..count]) {
                    self.put(given[at], field, Place::Offered(position));
                }
            }
            at += head + count;
        }
    }

    /// For guards whose kinds and counts are not literals.
    fn offer_anything(&mut self, given: &[Node]) {
        for position in 0..given.len() as u32 {
            given
                .iter()
                .for_each(|&it| self.put(it, it, Place::Offered(position)));
        }
    }

    /// The number that the last instruction to write an argument's register has put there.
    fn literal_in(&self, register: u32) -> Option<i64> {
        let code = self.graph.code;
        let earlier =
            &code.instructions[code.function_at(self.pc).code.start as usize..self.pc as usize];
        match earlier
            .iter()
            .rfind(|it| written_by(it).contains(&register))?
        {
            Instruction::Move {
                from: Operand::Constant(index),
                ..
            } => code.constants[*index as usize].as_int(),
            _ => None,
        }
    }

    /// Whether its result is always an item.
    fn list(
        &mut self,
        operation: ListOperation,
        list: Node,
        rest: &[Node],
        result: Option<Node>,
    ) -> bool {
        use ListOperation::*;
        self.all_decide(&[list]);
        match (operation, rest) {
            (RemoveValue | Contains, &[value]) => {
                let items = self.node(Place::Items);
                self.test(BinaryOp::Equal, items, value);
            }
            (SetItem | InsertAt, &[index, item]) => self.put(index, item, Place::Items),
            _ => self.all_decide(rest),
        }
        if matches!(operation, Item | SetItem | RemoveAt | Poll) {
            self.take(&[], Place::Items, result);
        }
        matches!(operation, Item | SetItem | RemoveAt)
    }

    /// It may read and write through the references that it is given, and pass them on.
    fn unfollowed(&mut self, given: &[Node], results: &[Node]) {
        let mut filled = results.to_vec();
        for &value in given {
            self.hand_out(value);
            for cell in self.targets(value) {
                self.hand_out(cell);
                filled.push(cell);
            }
        }
        let from = self.node(Place::Outside);
        for to in filled {
            self.add(Fact::Unknown(to));
            self.add(Fact::MayBeText(to));
            self.add(Fact::Alias { from, to });
        }
    }
}
