//! Compiles expressions and places.

use super::builder::{Builder, Storage};
use crate::analysis::ir::{
    BinaryOp, ClassId, Expr, ExprKind, Literal, LocalId, Place, Type, UnaryOp,
};
use crate::bytecode::{
    Args, Builtin, Dest, Home, Instruction, Operand, Reference, Scalar, Shape, ShapeId, Target,
    TextId, Value,
};

/// A place that has been found and can now be read or written.
#[derive(Clone, Copy)]
pub enum Found {
    Register(Dest, LocalId),
    At(Operand),
}

impl Builder<'_, '_> {
    pub fn value(&mut self, expression: &Expr) -> Operand {
        let outer = std::mem::replace(&mut self.origin.span, expression.span);
        let operand = self.value_of_kind(&expression.kind);
        self.origin.span = outer;
        operand
    }

    fn value_of_kind(&mut self, kind: &ExprKind) -> Operand {
        match kind {
            ExprKind::Literal(literal) => self.literal(literal),
            ExprKind::Read(place) if self.compiler.usage.is_constant(self.compiler.unit, place) => {
                let address = self.address(place);
                self.apply(Builtin::ReadQuietly, &[address])
            }
            ExprKind::Read(place) => {
                let found = self.find(place);
                self.read(found)
            }
            ExprKind::Address(place) => self.address(place),
            ExprKind::Assign(place, op, value) => self.assign(place, *op, value),
            ExprKind::Unary(op, operand) => {
                let from = self.value(operand);
                self.compute(|to| Instruction::Unary { op: *op, to, from })
            }
            ExprKind::Binary(op, left, right) => {
                let (left, right) = (self.value(left), self.value(right));
                self.compute(|to| Instruction::Binary {
                    op: *op,
                    to,
                    left,
                    right,
                })
            }
            ExprKind::And(..) | ExprKind::Or(..) => {
                let [yes, no] = [true, false].map(|truth| self.constant(Value::Bool(truth)));
                self.select(kind, |_| yes, |_| no)
            }
            ExprKind::Conditional(condition, then, otherwise) => self.select(
                &condition.kind,
                |this| this.value(then),
                |this| this.value(otherwise),
            ),
            ExprKind::Sequence(parts) => {
                let zero = self.constant(Value::ZERO);
                let last = parts.iter().fold(zero, |_, part| self.value(part));
                self.retest_conditions(parts, last);
                last
            }
            ExprKind::Call(callee, arguments) => {
                let (args, function) = (self.arguments(arguments), self.compiler.function(*callee));
                self.compute(|to| Instruction::Call { to, function, args })
            }
            ExprKind::NewRecord(class) => {
                let shape = self.record_shape(*class);
                self.compute(|to| Instruction::New { to, shape })
            }
            ExprKind::NewArray(element, length) => {
                let (element, length) = (
                    self.compiler.shape(element, Scalar::Reference),
                    self.value(length),
                );
                let shapes = &mut self.compiler.code.shapes;
                let shape = shapes.intern(Shape::OpenArray {
                    element,
                    stride: shapes.cells(element),
                });
                self.compute(|to| Instruction::NewArray { to, shape, length })
            }
            ExprKind::IsInstance(object, class) => {
                let (object, shape) = (self.value(object), self.record_shape(*class));
                self.compute(|to| Instruction::IsInstance { to, object, shape })
            }
            ExprKind::Operation(operation, arguments) => self.operation(*operation, arguments),
        }
    }

    pub fn literal(&mut self, literal: &Literal) -> Operand {
        self.constant(match literal {
            Literal::Int(number) => Value::Int(*number),
            Literal::Bool(truth) => Value::Bool(*truth),
            Literal::Char(letter) => Value::Char(*letter),
            // Source files are far smaller than the table of texts, so it has room.
            Literal::Text(text) => Value::Text(
                self.compiler
                    .code
                    .texts
                    .intern(text)
                    .unwrap_or(TextId::EMPTY),
            ),
            Literal::Null => Value::Null,
        })
    }

    fn record_shape(&mut self, class: ClassId) -> ShapeId {
        self.compiler
            .code
            .shapes
            .intern(Shape::Record(class.0 as u32))
    }

    /// Emits an instruction that writes a new temporary.
    pub fn compute(&mut self, make: impl FnOnce(Dest) -> Instruction) -> Operand {
        let to = self.temporary();
        self.emit(make(to));
        Operand::Register(to.0)
    }

    fn select(
        &mut self,
        condition: &ExprKind,
        then: impl FnOnce(&mut Self) -> Operand,
        otherwise: impl FnOnce(&mut Self) -> Operand,
    ) -> Operand {
        let to = self.temporary();
        let to_otherwise = self.jump_on_kind(condition, false);
        let from = then(self);
        self.emit(Instruction::Move { to, from });
        let to_end = self.jump();
        self.land(to_otherwise);
        let from = otherwise(self);
        self.emit(Instruction::Move { to, from });
        self.land([to_end]);
        Operand::Register(to.0)
    }

    /// Emits jumps, yet to be landed, that are taken when the condition's truth is `when`.
    pub fn jump_when(&mut self, condition: &Expr, when: bool) -> Vec<u32> {
        let outer = (
            std::mem::replace(&mut self.origin.span, condition.span),
            self.next_register,
        );
        let jumps = self.jump_on_kind(&condition.kind, when);
        (self.origin.span, self.next_register) = outer;
        jumps
    }

    fn jump_on_kind(&mut self, condition: &ExprKind, when: bool) -> Vec<u32> {
        let target = Target(0);
        match condition {
            ExprKind::Unary(UnaryOp::Not, operand) => self.jump_when(operand, !when),
            ExprKind::And(left, right) | ExprKind::Or(left, right) => {
                let decisive = matches!(condition, ExprKind::Or(..));
                let early = self.jump_when(left, decisive);
                let mut jumps = self.jump_when(right, when);
                if decisive == when {
                    jumps.extend(early);
                } else {
                    self.land(early);
                }
                jumps
            }
            ExprKind::Binary(op, left, right) if is_comparison(*op) => {
                let (left, right) = (self.value(left), self.value(right));
                vec![self.emit(Instruction::JumpIfCompare {
                    when,
                    op: *op,
                    left,
                    right,
                    target,
                })]
            }
            _ => {
                let condition = self.value_of_kind(condition);
                vec![self.emit(Instruction::JumpIf {
                    when,
                    condition,
                    target,
                })]
            }
        }
    }

    /// Evaluates the expressions into consecutive registers.
    pub fn arguments(&mut self, arguments: &[Expr]) -> Args {
        let args = Args {
            first: self.reserve(arguments.len() as u32),
            count: arguments.len() as u32,
        };
        for (register, argument) in (args.first..).zip(arguments) {
            self.scoped(|this| {
                let from = this.value(argument);
                this.emit(Instruction::Move {
                    to: Dest(register),
                    from,
                });
            });
        }
        args
    }

    /// Copies the operands into consecutive registers.
    pub fn gather(&mut self, operands: &[Operand]) -> Args {
        let first = self.reserve(operands.len() as u32);
        for (register, &from) in (first..).zip(operands) {
            self.emit(Instruction::Move {
                to: Dest(register),
                from,
            });
        }
        Args {
            first,
            count: operands.len() as u32,
        }
    }

    pub fn convert(&mut self, to: Dest, from: Operand, ty: &Type) {
        if *ty != Type::Any {
            let shape = self.compiler.shape(ty, Scalar::Reference);
            self.emit(Instruction::Convert { to, from, shape });
        } else if from != Operand::Register(to.0) {
            self.emit(Instruction::Move { to, from });
        }
    }

    fn assign(&mut self, place: &Place, op: Option<BinaryOp>, value: &Expr) -> Operand {
        let found = self.find(place);
        let old = op.map(|op| (op, self.read(found)));
        let mut new = self.value(value);
        if let Some((op, left)) = old {
            new = self.compute(|to| Instruction::Binary {
                op,
                to,
                left,
                right: new,
            });
        }
        self.write(found, new);
        new
    }

    /// The register of a local that is one cell and lies in its process.
    pub fn register_of(&self, local: LocalId) -> Option<Dest> {
        match (self.storage(local)?, &self.function.locals[local.0].ty) {
            (_, Type::Array { .. }) => None,
            (Storage::Registers(register), _) => Some(Dest(register)),
            _ => None,
        }
    }

    pub fn find(&mut self, place: &Place) -> Found {
        match *place {
            Place::Local(local) if let Some(register) = self.register_of(local) => {
                Found::Register(register, local)
            }
            _ => {
                let address = self.address(place);
                self.note_address(address, place);
                Found::At(address)
            }
        }
    }

    pub fn read(&mut self, found: Found) -> Operand {
        match found {
            // A later operand may change it through a reference.
            Found::Register(register, local)
                if self.compiler.usage.is_addressed((self.source, local)) =>
            {
                self.compute(|to| Instruction::Move {
                    to,
                    from: Operand::Register(register.0),
                })
            }
            Found::Register(register, _) => Operand::Register(register.0),
            Found::At(array)
                if matches!(self.known_shape(array), Some((_, Shape::Array { .. }))) =>
            {
                array
            }
            Found::At(from) => self.compute(|to| Instruction::Load { to, from }),
        }
    }

    pub fn write(&mut self, found: Found, value: Operand) {
        match found {
            Found::Register(to, local) => {
                self.convert(to, value, &self.function.locals[local.0].ty)
            }
            Found::At(at) => drop(self.emit(Instruction::Store { at, value })),
        }
    }

    /// The reference that a constant operand holds, with its shape.
    fn known_shape(&self, operand: Operand) -> Option<(Reference, Shape)> {
        let Operand::Constant(index) = operand else {
            return None;
        };
        let Value::Ref(reference) = self.compiler.constants[index as usize] else {
            return None;
        };
        Some((reference, *self.compiler.code.shapes.get(reference.shape)))
    }

    pub fn address(&mut self, place: &Place) -> Operand {
        match place {
            Place::Global(global) => {
                let global = &self.compiler.code.globals[global.0];
                self.constant(Value::Ref(Reference {
                    home: Home::GLOBALS,
                    offset: global.offset,
                    shape: global.shape,
                }))
            }
            Place::Local(local) => self.local_address(*local),
            Place::Index(array, index) => {
                let (array, index) = (self.value(array), self.value(index));
                self.compute(|to| Instruction::Element { to, array, index })
            }
            Place::Field(object, name, _) => {
                let (object, name) = (self.value(object), self.compiler.field_name(name));
                self.compute(|to| Instruction::FieldOf { to, object, name })
            }
            Place::Deref(pointer) => self.value(pointer),
        }
    }

    pub fn local_address(&mut self, local: LocalId) -> Operand {
        let shape = self.shape_of(local);
        match self
            .storage(local)
            .expect("the analysis resolves a name only to a local that is in scope")
        {
            Storage::Registers(register) => self.compute(|to| Instruction::LocalAddress {
                to,
                register,
                shape,
            }),
            Storage::Boxed(register) => Operand::Register(register),
            Storage::Global(global) => self.constant(Value::Ref(global)),
        }
    }
}

fn is_comparison(op: BinaryOp) -> bool {
    use BinaryOp::*;
    matches!(
        op,
        Equal | NotEqual | Less | LessOrEqual | Greater | GreaterOrEqual
    )
}
