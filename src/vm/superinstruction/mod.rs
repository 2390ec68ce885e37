//! Superinstructions: the commonest instructions and short runs of them, decoded ahead for the main
//! loop. The idea is from Proebsting, "Optimizing an ANSI C interpreter with superoperators" (POPL
//! 1995).
//!
//! Most are for operands that turn out to be integers or truth values. Where one is anything else,
//! or the result is a fault, the superinstruction stops there and the instruction itself runs.
//!
//! The next place is nearly always found by a branch, and not read from the superinstruction. The
//! processor can then go on before that read is done.

mod decode;

pub use decode::superinstructions;

use super::arithmetic::on_integers;
use crate::bytecode::{Args, BinaryOp, Home, LoopInfo, Operand, Reference, ShapeId, Value};

#[derive(Clone, Copy, Debug)]
#[repr(u32)]
pub enum Superinstruction {
    None,
    Number {
        to: u32,
        number: i64,
    },
    Copy {
        to: u32,
        from: u32,
    },
    Add(Sum<u32>),
    AddNumber(Sum<i32>),
    Subtract(Sum<u32>),
    Multiply(Sum<u32>),
    MultiplyNumber(Sum<i32>),
    DivideNumber(Sum<i32>),
    RemainderNumber(Sum<i32>),
    /// An addition and its copy, and then the end of a loop's turn.
    Count(Sum<u32>, Turn),
    CountByNumber(Sum<i32>, Turn),
    Less(CompareAndJump<u32>),
    LessThanNumber(CompareAndJump<i32>),
    Equal(CompareAndJump<u32>),
    EqualToNumber(CompareAndJump<i32>),
    Element(Element),
    /// Finds an element that holds an integer or a truth value, and reads it.
    LoadElement {
        element: Element,
        to: u32,
    },
    /// The same, and then a jump on that truth value.
    TestElement(Element, JumpIf),
    /// Finds an element that holds an integer, and writes it.
    StoreElement {
        element: Element,
        value: Operand,
    },
    /// Finds an element that holds a truth value, and writes a constant.
    SetElement {
        element: Element,
        truth: bool,
    },
    Load {
        to: u32,
        from: SharedPlace,
        plain: Plain,
    },
    Store {
        at: SharedPlace,
        value: Operand,
        plain: Plain,
    },
    JumpIf(JumpIf),
    Jump(u32),
    LoopTurn(Turn),
    Call(Call),
    /// Returns an integer, which may first be copied.
    Return(u32),
}

/// `right` is a register, or the number itself.
#[derive(Clone, Copy, Debug)]
pub struct Sum<Right> {
    to: u32,
    left: u32,
    right: Right,
    /// If the next instruction only copies the result to another register, that is done too, and
    /// this is where to. Otherwise it is `to`.
    copy: u32,
}

#[derive(Clone, Copy, Debug)]
pub struct CompareAndJump<Right> {
    left: u32,
    right: Right,
    when: bool,
    target: u32,
}

#[derive(Clone, Copy, Debug)]
pub struct JumpIf {
    when: bool,
    condition: u32,
    target: u32,
}

/// The end of a loop's turn, with the test that begins the next.
#[derive(Clone, Copy, Debug)]
pub struct Turn {
    pub info: LoopInfo,
    pub target: u32,
    test: LoopTest,
}

#[derive(Clone, Copy, Debug)]
enum LoopTest {
    LessThanNumber(CompareAndJump<i32>),
    Less(CompareAndJump<u32>),
    Other,
}

#[derive(Clone, Copy, Debug)]
pub struct Call {
    /// The function's first instruction.
    pub start: u32,
    /// Where it can start if all the arguments are integers, which then need no converting.
    pub start_with_integers: u32,
    pub registers: u32,
    pub args: Args,
    /// The caller's register for the result.
    pub to: u32,
}

/// An element of a top-level array.
#[derive(Clone, Copy, Debug)]
pub struct Element {
    to: u32,
    index: u32,
    first: i32,
    length: u32,
    /// Of the first element.
    offset: u32,
    shape: ShapeId,
}

/// A top-level variable, or whatever a register refers to, if that is one.
#[derive(Clone, Copy, Debug)]
pub enum SharedPlace {
    Global { offset: u32, shape: ShapeId },
    Through(u32),
}

impl SharedPlace {
    #[inline(always)]
    pub fn find(&self, registers: &[Value]) -> Option<Reference> {
        let (offset, shape) = match *self {
            SharedPlace::Global { offset, shape } => (offset, shape),
            SharedPlace::Through(register) => match registers[register as usize] {
                Value::Ref(at) if at.home == Home::GLOBALS => (at.offset, at.shape),
                _ => return None,
            },
        };
        Some(global(offset, shape))
    }
}

#[inline(always)]
fn global(offset: u32, shape: ShapeId) -> Reference {
    Reference {
        home: Home::GLOBALS,
        offset,
        shape,
    }
}

/// The shapes of the cells that hold an integer or a truth value as it is, if the program has any.
#[derive(Clone, Copy, Debug)]
pub struct Plain {
    pub int: ShapeId,
    pub bool: ShapeId,
}

impl Plain {
    #[inline(always)]
    pub fn holds(&self, at: Reference) -> bool {
        at.shape == self.int || at.shape == self.bool
    }
}

/// A register, or a number.
pub trait IntegerOperand: Copy {
    fn integer(self, registers: &[Value]) -> Option<i64>;
}

impl IntegerOperand for u32 {
    #[inline(always)]
    fn integer(self, registers: &[Value]) -> Option<i64> {
        if let Value::Int(number) = registers[self as usize] {
            Some(number)
        } else {
            None
        }
    }
}

impl IntegerOperand for i32 {
    #[inline(always)]
    fn integer(self, _: &[Value]) -> Option<i64> {
        Some(self.into())
    }
}

impl<Right: IntegerOperand> Sum<Right> {
    #[inline(always)]
    pub fn take(&self, op: BinaryOp, registers: &mut [Value], pc: usize) -> Option<usize> {
        let result = on_integers(
            op,
            self.left.integer(registers)?,
            self.right.integer(registers)?,
        )?;
        registers[self.to as usize] = result;
        if self.copy == self.to {
            return Some(pc + 1);
        }
        registers[self.copy as usize] = result;
        Some(pc + 2)
    }

    /// Adds, where the turn ends next. No temporary outlasts a turn, so only the copy is made.
    #[inline(always)]
    pub fn count(&self, registers: &mut [Value]) -> Option<i64> {
        let sum = (self.left.integer(registers)?).checked_add(self.right.integer(registers)?)?;
        registers[self.copy as usize] = Value::Int(sum);
        Some(sum)
    }
}

impl<Right: IntegerOperand> CompareAndJump<Right> {
    #[inline(always)]
    pub fn take(
        &self,
        test: fn(&i64, &i64) -> bool,
        registers: &[Value],
        pc: usize,
    ) -> Option<usize> {
        self.take_with(test, self.left.integer(registers)?, registers, pc)
    }

    #[inline(always)]
    fn take_with(
        &self,
        test: fn(&i64, &i64) -> bool,
        left: i64,
        registers: &[Value],
        pc: usize,
    ) -> Option<usize> {
        let truth = test(&left, &self.right.integer(registers)?);
        Some(branch(truth == self.when, self.target, pc))
    }
}

impl JumpIf {
    #[inline(always)]
    pub fn take(&self, registers: &[Value], pc: usize) -> Option<usize> {
        let Value::Bool(truth) = registers[self.condition as usize] else {
            return None;
        };
        Some(self.take_on(truth, pc))
    }

    #[inline(always)]
    pub fn take_on(&self, truth: bool, pc: usize) -> usize {
        branch(truth == self.when, self.target, pc)
    }
}

impl Turn {
    /// Where the next turn goes on, past its test if that can be made here.
    #[inline(always)]
    pub fn begin_next(&self, registers: &[Value]) -> usize {
        let top = self.target as usize;
        let next = match &self.test {
            LoopTest::LessThanNumber(test) => test.take(i64::lt, registers, top),
            LoopTest::Less(test) => test.take(i64::lt, registers, top),
            LoopTest::Other => None,
        };
        next.unwrap_or(top)
    }

    /// The same after a count, whose result is the left side of any test.
    #[inline(always)]
    pub fn begin_next_with(&self, counter: i64, registers: &[Value]) -> usize {
        let top = self.target as usize;
        let next = match &self.test {
            LoopTest::LessThanNumber(test) => test.take_with(i64::lt, counter, registers, top),
            LoopTest::Less(test) => test.take_with(i64::lt, counter, registers, top),
            LoopTest::Other => None,
        };
        next.unwrap_or(top)
    }
}

impl Element {
    #[inline(always)]
    pub fn find(&self, registers: &[Value]) -> Option<Reference> {
        // An index so low that this wraps round is still far out of range.
        let place = self
            .index
            .integer(registers)?
            .wrapping_sub(self.first.into()) as u64;
        if place >= self.length.into() {
            return None;
        }
        Some(global(self.offset + place as u32, self.shape))
    }

    #[inline(always)]
    pub fn keep(&self, at: Reference, registers: &mut [Value]) {
        registers[self.to as usize] = Value::Ref(at);
    }
}

#[inline(always)]
pub fn branch(jumps: bool, target: u32, pc: usize) -> usize {
    if jumps {
        // Without this the choice is made with no branch, and then nothing after it can be
        // predicted.
        std::hint::cold_path();
        return target as usize;
    }
    pc + 1
}
