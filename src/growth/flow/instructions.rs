//! The facts of each instruction.

use super::{Fact, FlowGraph, Node};
use crate::bytecode::{
    Args, BinaryOp, Dest, Home, Instruction, Operand, Scalar, Shape, ShapeId, Value,
};
use crate::growth::places::Place;

pub struct FactFinder<'g, 'c> {
    pub(super) graph: &'g mut FlowGraph<'c>,
    pub(super) pc: u32,
}

impl<'g, 'c> FactFinder<'g, 'c> {
    pub fn find_all(graph: &'g mut FlowGraph<'c>) {
        let code = graph.code;
        let mut finder = FactFinder { graph, pc: 0 };
        for (pc, &instruction) in (0..).zip(&code.instructions) {
            finder.pc = pc;
            finder.instruction(instruction);
        }
        finder.pc = code.functions[code.setup as usize].code.start;
        for global in &code.globals {
            let node = finder.node(Place::Global(global.offset));
            finder.starts_blank(node, global.shape);
        }
        let outside = finder.node(Place::Outside);
        finder.add(Fact::Unknown(outside));
        finder.add(Fact::MayBeText(outside));
        let conditions = code.claims.iter().flat_map(|it| it.kind.conditions());
        for function in conditions.chain([code.setup, code.entry]) {
            finder.pc = code.functions[function as usize].code.start;
            finder.pass(Args { first: 0, count: 0 }, function);
        }
        for function in &code.functions {
            for local in function.locals.iter().filter(|it| it.addressed) {
                let place =
                    (finder.graph.registers).before(function.code.start, local.variable.offset);
                let node = finder.node(place);
                // A parameter's scope begins with the function, and its first value is the argument.
                finder.pc = local.scope.start.min(function.code.end - 1);
                finder.starts_blank(node, local.variable.shape);
            }
        }
    }

    pub(super) fn add(&mut self, fact: Fact) {
        self.graph.facts.push((self.pc, fact));
    }

    pub(super) fn node(&mut self, place: Place) -> Node {
        let (node, is_new) = self.graph.places.insert_full(place);
        self.graph.pointing.extend(is_new.then(Default::default));
        node
    }

    pub(super) fn register(&mut self, register: u32) -> Node {
        self.node(self.graph.registers.before(self.pc, register))
    }

    /// Every instruction that writes a register goes on to the next.
    pub(super) fn written(&mut self, to: Dest) -> Node {
        self.node(self.graph.registers.before(self.pc + 1, to.0))
    }

    fn operand(&mut self, operand: Operand) -> Node {
        let index = match operand {
            Operand::Register(register) => return self.register(register),
            Operand::Constant(index) => index,
        };
        let (code, pc) = (self.graph.code, self.pc);
        let (node, value) = (
            self.node(Place::Constant { pc, index }),
            code.constants[index as usize],
        );
        self.add(Fact::Constant(node, value));
        match value {
            Value::Text(_) => self.add(Fact::MayBeText(node)),
            Value::Ref(at) if at.home == Home::GLOBALS => self.points(
                node,
                Place::Global(code.global_at(at.offset).offset),
                at.shape,
            ),
            Value::Ref(at) => self.points(node, Place::Outside, at.shape),
            _ => {}
        }
        node
    }

    fn deciding(&mut self, operand: Operand) -> Node {
        let node = self.operand(operand);
        self.add(Fact::Decides(node));
        node
    }

    pub(super) fn points(&mut self, node: Node, place: Place, shape: ShapeId) {
        let target = self.node(place);
        self.add(Fact::Unknown(node));
        self.add(Fact::Points {
            node,
            target,
            shape,
        });
    }

    pub(super) fn targets(&self, address: Node) -> Vec<Node> {
        let mut targets = Vec::from_iter(self.references(address).into_iter().map(|it| it.0));
        targets.dedup();
        targets
    }

    fn references(&self, address: Node) -> Vec<(Node, ShapeId)> {
        let targets = self.graph.pointing[address].targets.iter();
        targets
            .map(|&(node, shape)| (node, ShapeId(shape)))
            .collect()
    }

    fn starts_blank(&mut self, node: Node, shape: ShapeId) {
        let blank = self.graph.code.shapes.default_at(shape, 0);
        self.add(Fact::Constant(node, blank));
        if matches!(blank, Value::Text(_)) {
            self.add(Fact::MayBeText(node));
        }
    }

    pub(super) fn load(&mut self, address: Node, to: Node) {
        for (from, shape) in self.references(address) {
            match self.graph.code.shapes.get(shape) {
                Shape::Scalar(_) => self.add(Fact::Copy { from, to }),
                // Loading an array gives the reference itself.
                _ => self.points(to, self.graph.places[from], shape),
            }
        }
    }

    pub(super) fn store(&mut self, from: Node, address: Node) {
        for to in self.targets(address) {
            self.add(Fact::Copy { from, to });
            if !self.graph.scalars(to).all(keeps_numbers) {
                self.add(Fact::Decides(from));
                self.add(Fact::Unknown(to));
            }
        }
    }

    /// A comparison whose result matters.
    pub(super) fn test(&mut self, op: BinaryOp, left: Node, right: Node) {
        let (pc, register) = (self.pc, u32::MAX);
        let to = self.node(Place::Passing { pc, register });
        self.add(Fact::Binary {
            op,
            left,
            right,
            to,
        });
        self.add(Fact::Decides(to));
    }

    /// Hands arguments to a function. Its other registers start at 0.
    pub(super) fn pass(&mut self, args: Args, function: u32) {
        let code = self.graph.code;
        let start = code.functions[function as usize].code.start;
        for parameter in 0..args.count {
            let from = self.register(args.first + parameter);
            let to = self.node(self.graph.registers.before(start, parameter));
            self.add(Fact::Copy { from, to });
        }
        for &register in code.live_registers(start) {
            if register >= args.count {
                let node = self.node(self.graph.registers.before(start, register));
                self.add(Fact::Constant(node, Value::ZERO));
            }
        }
    }

    fn convert(&mut self, from: Node, to: Node, shape: ShapeId) {
        match *self.graph.code.shapes.get(shape) {
            Shape::Scalar(scalar) if keeps_numbers(scalar) => self.add(Fact::Copy { from, to }),
            Shape::Scalar(Scalar::Bool) => self.add(Fact::Derive { from, to }),
            Shape::Scalar(Scalar::Text) => {
                self.add(Fact::Derive { from, to });
                self.add(Fact::Alias { from, to });
                self.add(Fact::MayBeText(to));
            }
            _ => {
                self.add(Fact::Copy { from, to });
                self.add(Fact::Decides(from));
                self.add(Fact::Unknown(to));
                if let Shape::Scalar(Scalar::Range(lowest, highest)) =
                    *self.graph.code.shapes.get(shape)
                {
                    for end in [lowest, highest] {
                        self.add(Fact::Constant(to, Value::Int(end)));
                    }
                }
            }
        }
    }

    fn make(&mut self, to: Dest, shape: ShapeId) {
        let (shapes, node) = (&self.graph.code.shapes, self.written(to));
        self.points(node, Place::Object(shape), shape);
        let Shape::Record(class) = *shapes.get(shape) else {
            let cells = self.node(Place::Object(shape));
            return self.starts_blank(cells, shape);
        };
        for (_, field) in &shapes.classes[class as usize].fields {
            let offset = field.offset;
            let cells = self.node(Place::Field { class, offset });
            self.starts_blank(cells, field.shape);
        }
    }

    fn leave(&mut self, value: Operand) {
        let (code, from) = (self.graph.code, self.operand(value));
        let function = code.origin(self.pc).function;
        let to = self.node(Place::Result(function));
        self.add(Fact::Copy { from, to });
        let conditions = code.claims.iter().flat_map(|it| it.kind.conditions());
        let mut roots = conditions.chain(code.branches.iter().map(|it| it.function));
        if roots.any(|root| root == function) {
            self.hand_out(from);
        }
    }

    /// The value goes where the analysis does not follow it.
    pub(super) fn hand_out(&mut self, from: Node) {
        let to = self.node(Place::Outside);
        self.add(Fact::Decides(from));
        self.add(Fact::Alias { from, to });
    }

    fn instruction(&mut self, instruction: Instruction) {
        let code = self.graph.code;
        match instruction {
            Instruction::Move { to, from } => {
                let (from, to) = (self.operand(from), self.written(to));
                self.add(Fact::Copy { from, to });
            }
            Instruction::Convert { to, from, shape } => {
                let (from, to) = (self.operand(from), self.written(to));
                self.convert(from, to, shape);
            }
            Instruction::Unary { to, from, .. }
            | Instruction::IsInstance {
                to, object: from, ..
            } => {
                let (from, to) = (self.operand(from), self.written(to));
                self.add(Fact::Derive { from, to });
            }
            Instruction::Binary {
                op,
                to,
                left,
                right,
            } => {
                let (left, right, to) = (self.operand(left), self.operand(right), self.written(to));
                self.add(Fact::Binary {
                    op,
                    left,
                    right,
                    to,
                });
            }
            Instruction::JumpIfCompare {
                op, left, right, ..
            } => {
                let (left, right) = (self.operand(left), self.operand(right));
                self.test(op, left, right);
            }
            Instruction::JumpIf { condition: it, .. }
            | Instruction::Require { condition: it }
            | Instruction::EnterMonitor { monitor: it } => _ = self.deciding(it),
            Instruction::Call { to, function, args } => {
                self.pass(args, function);
                let (from, to) = (self.node(Place::Result(function)), self.written(to));
                self.add(Fact::Copy { from, to });
            }
            Instruction::Return { value } => self.leave(value),
            Instruction::LocalAddress {
                to,
                register,
                shape,
            } => {
                let node = self.written(to);
                self.points(node, self.graph.registers.before(self.pc, register), shape);
            }
            Instruction::Element { to, array, index } => {
                let (from, index, to) =
                    (self.deciding(array), self.deciding(index), self.written(to));
                self.add(Fact::Index(index));
                for (target, shape) in self.references(from) {
                    let element = match *code.shapes.get(shape) {
                        Shape::Array { element, .. } | Shape::OpenArray { element, .. } => element,
                        _ => shape,
                    };
                    self.points(to, self.graph.places[target], element);
                }
            }
            Instruction::FieldOf { to, object, name } => {
                let (object, node) = (self.deciding(object), self.written(to));
                for (_, shape) in self.references(object) {
                    if let Shape::Record(class) = *code.shapes.get(shape)
                        && let fields = &code.shapes.classes[class as usize].fields
                        && let Some((_, field)) = fields.iter().find(|it| it.0 == name)
                    {
                        let offset = field.offset;
                        self.points(node, Place::Field { class, offset }, field.shape);
                    }
                }
            }
            Instruction::Load { to, from } => {
                let (address, to) = (self.deciding(from), self.written(to));
                self.load(address, to);
            }
            Instruction::Store { at, value } | Instruction::Initialise { at, value } => {
                let (address, from) = (self.deciding(at), self.operand(value));
                self.store(from, address);
            }
            Instruction::Reset { at } => {
                let address = self.deciding(at);
                for (node, shape) in self.references(address) {
                    self.starts_blank(node, shape);
                }
            }
            Instruction::New { to, shape } => self.make(to, shape),
            Instruction::NewArray { to, shape, length } => {
                let length = self.deciding(length);
                self.add(Fact::Index(length));
                self.make(to, shape);
            }
            Instruction::Builtin { op, to, args } => self.builtin(op, to, args),
            Instruction::Start {
                branch,
                args,
                indices,
                ordinal,
            } => {
                self.deciding(ordinal);
                for index in indices.first..indices.first + indices.count {
                    self.deciding(Operand::Register(index));
                }
                self.pass(args, code.branches[branch as usize].function);
            }
            Instruction::Step
            | Instruction::Jump { .. }
            | Instruction::JumpIfUntimed { .. }
            | Instruction::LoopStart
            | Instruction::LoopTurn { .. }
            | Instruction::AtomicBegin { .. }
            | Instruction::AtomicEnd
            | Instruction::CriticalMark { .. }
            | Instruction::NonCriticalMark
            | Instruction::EnterSection { .. }
            | Instruction::LeaveSection
            | Instruction::LeaveMonitor
            | Instruction::Join
            | Instruction::Reap => {}
        }
    }
}

/// Whether a cell of this type holds every number as it is.
pub(super) fn keeps_numbers(scalar: Scalar) -> bool {
    matches!(scalar, Scalar::Int | Scalar::Any)
}
