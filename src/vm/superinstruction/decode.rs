//! Finds the superinstruction that begins at each instruction.

use super::{
    Call, CompareAndJump, Element, JumpIf, LoopTest, Plain, SharedPlace, Sum, Superinstruction,
    Turn,
};
use crate::bytecode::{
    Args, BinaryOp, Code, Home, Instruction, Operand, Scalar, Shape, ShapeId, Value,
};

/// One for each instruction.
pub fn superinstructions(code: &Code) -> Vec<Superinstruction> {
    let shape_of = |scalar| {
        let shape = code.shapes.find(Shape::Scalar(scalar));
        shape.unwrap_or(ShapeId(u32::MAX))
    };
    let plain = Plain {
        int: shape_of(Scalar::Int),
        bool: shape_of(Scalar::Bool),
    };
    let decoder = Decoder { code, plain };
    (0..code.instructions.len() as u32)
        .map(|pc| decoder.at(pc).unwrap_or(Superinstruction::None))
        .collect()
}

struct Decoder<'a> {
    code: &'a Code,
    plain: Plain,
}

impl Decoder<'_> {
    fn instruction(&self, pc: u32) -> Instruction {
        self.code.instructions[pc as usize]
    }

    fn at(&self, pc: u32) -> Option<Superinstruction> {
        let plain = self.plain;
        Some(match self.instruction(pc) {
            Instruction::Jump { target } => Superinstruction::Jump(target.0),
            Instruction::JumpIf { .. } => Superinstruction::JumpIf(self.jump_if(pc)?),
            Instruction::JumpIfCompare { .. } => self.comparison(pc)?,
            Instruction::LoopTurn { .. } => Superinstruction::LoopTurn(self.turn(pc)?),
            Instruction::Call { to, function, args } => {
                Superinstruction::Call(self.call(to.0, function, args))
            }
            Instruction::Return {
                value: Operand::Register(it),
            } => Superinstruction::Return(it),
            Instruction::Load { to, from } => Superinstruction::Load {
                to: to.0,
                from: self.place(from)?,
                plain,
            },
            Instruction::Store { at, value } => Superinstruction::Store {
                at: self.place(at)?,
                value,
                plain,
            },
            Instruction::Element {
                to,
                array,
                index: Operand::Register(index),
            } => self.with_access(self.element(to.0, array, index)?, pc + 1),
            Instruction::Binary {
                op,
                to,
                left,
                right,
            } => self.sum(pc, op, to.0, [left, right])?,
            _ => match self.copy_at(pc)? {
                (to, Operand::Register(from)) if self.returns(pc, to) => {
                    Superinstruction::Return(from)
                }
                (to, Operand::Register(from)) => Superinstruction::Copy { to, from },
                (to, Operand::Constant(from)) => Superinstruction::Number {
                    to,
                    number: self.number(from)?.into(),
                },
            },
        })
    }

    fn number(&self, constant: u32) -> Option<i32> {
        match self.code.constants[constant as usize] {
            Value::Int(number) => i32::try_from(number).ok(),
            _ => None,
        }
    }

    fn place(&self, operand: Operand) -> Option<SharedPlace> {
        match operand {
            Operand::Register(register) => Some(SharedPlace::Through(register)),
            Operand::Constant(constant) => match self.code.constants[constant as usize] {
                Value::Ref(at) if at.home == Home::GLOBALS => Some(SharedPlace::Global {
                    offset: at.offset,
                    shape: at.shape,
                }),
                _ => None,
            },
        }
    }

    /// To which register and from what, if the instruction copies an integer unchanged.
    fn copy_at(&self, pc: u32) -> Option<(u32, Operand)> {
        match self.instruction(pc) {
            Instruction::Move { to, from } => Some((to.0, from)),
            Instruction::Convert { to, from, shape } if shape == self.plain.int => {
                Some((to.0, from))
            }
            _ => None,
        }
    }

    /// Whether the next instruction belongs to the same statement, so that a search need not see
    /// that it is reached.
    fn continues(&self, pc: u32) -> bool {
        self.code.origin(pc).site == self.code.origin(pc + 1).site
    }

    fn returns(&self, pc: u32, register: u32) -> bool {
        let value = Operand::Register(register);
        self.instruction(pc + 1) == Instruction::Return { value } && self.continues(pc)
    }

    fn jump_if(&self, pc: u32) -> Option<JumpIf> {
        match self.instruction(pc) {
            Instruction::JumpIf {
                when,
                condition: Operand::Register(condition),
                target,
            } => Some(JumpIf {
                when,
                condition,
                target: target.0,
            }),
            _ => None,
        }
    }

    /// Every comparison of integers is one for less or for equal, perhaps with the jump reversed.
    fn comparison(&self, pc: u32) -> Option<Superinstruction> {
        use BinaryOp::*;
        let Instruction::JumpIfCompare {
            when,
            op,
            left: Operand::Register(left),
            right,
            target,
        } = self.instruction(pc)
        else {
            return None;
        };
        let (when, target) = (when != matches!(op, NotEqual | GreaterOrEqual), target.0);
        Some(match right {
            Operand::Register(right) => {
                let jump = |left, right, when| CompareAndJump {
                    left,
                    right,
                    when,
                    target,
                };
                match op {
                    Equal | NotEqual => Superinstruction::Equal(jump(left, right, when)),
                    Less | GreaterOrEqual => Superinstruction::Less(jump(left, right, when)),
                    Greater => Superinstruction::Less(jump(right, left, when)),
                    LessOrEqual => Superinstruction::Less(jump(right, left, !when)),
                    _ => return None,
                }
            }
            Operand::Constant(right) => {
                let right = self.number(right)?;
                let jump = |right, when| CompareAndJump {
                    left,
                    right,
                    when,
                    target,
                };
                match op {
                    Equal | NotEqual => Superinstruction::EqualToNumber(jump(right, when)),
                    Less | GreaterOrEqual => Superinstruction::LessThanNumber(jump(right, when)),
                    Greater => Superinstruction::LessThanNumber(jump(right.checked_add(1)?, !when)),
                    LessOrEqual => {
                        Superinstruction::LessThanNumber(jump(right.checked_add(1)?, when))
                    }
                    _ => return None,
                }
            }
        })
    }

    fn turn(&self, pc: u32) -> Option<Turn> {
        let Instruction::LoopTurn { info, target } = self.instruction(pc) else {
            return None;
        };
        let test = match self.comparison(target.0) {
            Some(Superinstruction::LessThanNumber(test)) => LoopTest::LessThanNumber(test),
            Some(Superinstruction::Less(test)) => LoopTest::Less(test),
            _ => LoopTest::Other,
        };
        Some(Turn {
            info: self.code.loops[info as usize],
            target: target.0,
            test,
        })
    }

    fn call(&self, to: u32, function: u32, args: Args) -> Call {
        let function = &self.code.functions[function as usize];
        let start = function.code.start;
        let converts_parameter = |&pc: &u32| {
            (self.copy_at(pc))
                .is_some_and(|(to, from)| from == Operand::Register(to) && to < args.count)
                && self.code.origin(pc).span == function.span
        };
        let conversions = function.code.clone().take_while(converts_parameter).count();
        Call {
            start,
            start_with_integers: start + conversions as u32,
            registers: function.registers,
            args,
            to,
        }
    }

    fn element(&self, to: u32, array: Operand, index: u32) -> Option<Element> {
        let SharedPlace::Global { offset, shape } = self.place(array)? else {
            return None;
        };
        let Shape::Array {
            first,
            length,
            element,
            stride: 1,
        } = *self.code.shapes.get(shape)
        else {
            return None;
        };
        Some(Element {
            to,
            index,
            first: first.try_into().ok()?,
            length,
            offset,
            shape: element,
        })
    }

    /// An element, with the access to it if that is the instruction at `pc`.
    fn with_access(&self, element: Element, pc: u32) -> Superinstruction {
        let found = Operand::Register(element.to);
        let (is_int, is_bool) = (
            element.shape == self.plain.int,
            element.shape == self.plain.bool,
        );
        match self.instruction(pc) {
            Instruction::Load { to, from } if from == found && (is_int || is_bool) => {
                match self.jump_if(pc + 1) {
                    Some(jump) if is_bool && jump.condition == to.0 && self.continues(pc) => {
                        Superinstruction::TestElement(element, jump)
                    }
                    _ => Superinstruction::LoadElement { element, to: to.0 },
                }
            }
            Instruction::Store { at, value } if at == found && is_int => {
                Superinstruction::StoreElement { element, value }
            }
            Instruction::Store {
                at,
                value: Operand::Constant(constant),
            } if at == found
                && is_bool
                && let Value::Bool(truth) = self.code.constants[constant as usize] =>
            {
                Superinstruction::SetElement { element, truth }
            }
            _ => Superinstruction::Element(element),
        }
    }

    fn sum(
        &self,
        pc: u32,
        op: BinaryOp,
        to: u32,
        operands: [Operand; 2],
    ) -> Option<Superinstruction> {
        use BinaryOp::*;
        let (left, right) = match operands {
            [Operand::Register(left), right] => (left, right),
            [left, Operand::Register(right)] if matches!(op, Add | Multiply) => (right, left),
            _ => return None,
        };
        let copied = self
            .copy_at(pc + 1)
            .filter(|it| it.1 == Operand::Register(to));
        let copy = copied.map_or(to, |(copy, _)| copy);
        let turn = (copy != to)
            .then(|| self.turn(pc + 2))
            .flatten()
            .map(|mut turn| {
                turn.test = match turn.test {
                    LoopTest::LessThanNumber(test) if test.left == copy => turn.test,
                    LoopTest::Less(test) if test.left == copy => turn.test,
                    _ => LoopTest::Other,
                };
                turn
            });
        Some(match right {
            Operand::Register(right) => {
                let sum = Sum {
                    to,
                    left,
                    right,
                    copy,
                };
                match (op, turn) {
                    (Add, Some(turn)) => Superinstruction::Count(sum, turn),
                    (Add, None) => Superinstruction::Add(sum),
                    (Subtract, _) => Superinstruction::Subtract(sum),
                    (Multiply, _) => Superinstruction::Multiply(sum),
                    _ => return None,
                }
            }
            Operand::Constant(right) => {
                let (op, right) = match (op, self.number(right)?) {
                    (Subtract, number) => (Add, number.checked_neg()?),
                    other => other,
                };
                let sum = Sum {
                    to,
                    left,
                    right,
                    copy,
                };
                match (op, turn) {
                    (Add, Some(turn)) => Superinstruction::CountByNumber(sum, turn),
                    (Add, None) => Superinstruction::AddNumber(sum),
                    (Multiply, _) => Superinstruction::MultiplyNumber(sum),
                    (Divide, _) => Superinstruction::DivideNumber(sum),
                    (Remainder, _) => Superinstruction::RemainderNumber(sum),
                    _ => return None,
                }
            }
        })
    }
}
