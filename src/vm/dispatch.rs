//! The interpreter's main loop. It holds the registers apart from the process, so that they stay near at hand.

use super::access::stack_cell;
use super::arithmetic::{self, convert};
use super::interpreter::{Flow, Interpreter, Stop};
use super::limits::{MAX_CALL_DEPTH, MAX_STACK_CELLS};
use super::process::Frame;
use super::shortcut::{Place, Plain, Shortcut, Source, branch};
use super::{Event, Fault, World};
use crate::bytecode::{Args, BinaryOp, Code, Home, Instruction, Operand, Reference, Shape, Value};

impl<W: World> Interpreter<'_, W> {
    /// Runs the common instructions. It succeeds when the process stands at another.
    #[inline(always)]
    pub(super) fn execute_common(&mut self) -> Flow<()> {
        let mut stack = std::mem::take(&mut self.process.registers);
        let flow = self.execute_on(&mut stack);
        self.process.registers = stack;
        flow
    }

    /// Takes shortcuts for as long as they apply.
    #[inline(never)]
    fn take_shortcuts(&mut self, stack: &mut Vec<Value>) -> Flow<()> {
        let shortcuts = &self.runtime.shortcuts[..];
        let mut pc = self.process.pc;
        let mut registers = &mut stack[self.process.base as usize..];
        loop {
            let next = match &shortcuts[pc as usize] {
                Shortcut::None => None,
                Shortcut::Copy { to, from } => from.integer(registers).map(|number| {
                    registers[*to as usize] = Value::Int(number);
                    pc + 1
                }),
                Shortcut::Add(sum) => sum.take(BinaryOp::Add, registers),
                Shortcut::AddNumber(sum) => sum.take(BinaryOp::Add, registers),
                Shortcut::Subtract(sum) => sum.take(BinaryOp::Subtract, registers),
                Shortcut::SubtractNumber(sum) => sum.take(BinaryOp::Subtract, registers),
                Shortcut::Multiply(sum) => sum.take(BinaryOp::Multiply, registers),
                Shortcut::MultiplyNumber(sum) => sum.take(BinaryOp::Multiply, registers),
                Shortcut::DivideNumber(sum) => sum.take(BinaryOp::Divide, registers),
                Shortcut::RemainderNumber(sum) => sum.take(BinaryOp::Remainder, registers),
                Shortcut::Compare(test) => test.take(registers, pc),
                Shortcut::CompareNumber(test) => test.take(registers, pc),
                Shortcut::Element(element) => element.take(registers, pc),
                Shortcut::Load { to, from, plain } => self.load_plain(registers, pc, *to, from, plain)?,
                Shortcut::Store { at, value, plain } => self.store_plain(registers, pc, at, value, plain)?,
                Shortcut::JumpIf { when, condition, target } => match registers[*condition as usize] {
                    Value::Bool(truth) => Some(branch(truth == *when, *target, pc)),
                    _ => None,
                },
                Shortcut::Jump(target) => Some(*target),
                Shortcut::LoopTurn { info, target } => {
                    self.process.pc = pc;
                    self.turn(*info)?;
                    Some(*target)
                }
                Shortcut::Call { function, args } => {
                    self.process.pc = pc;
                    let start = self.call(stack, *function, *args)?;
                    registers = &mut stack[self.process.base as usize..];
                    Some(start)
                }
                Shortcut::Return(register) if let Some(number) = register.integer(registers) => {
                    self.process.pc = pc;
                    let next = self.give_back(stack, Value::Int(number))?;
                    registers = &mut stack[self.process.base as usize..];
                    Some(next)
                }
                Shortcut::Return(_) => None,
            };
            let Some(next) = next else {
                self.process.pc = pc;
                return Ok(());
            };
            pc = next;
        }
    }

    #[inline(always)]
    fn load_plain(
        &mut self,
        registers: &mut [Value],
        pc: u32,
        to: u32,
        from: &Place,
        plain: &Plain,
    ) -> Flow<Option<u32>> {
        let Some(at) = from.find(registers) else { return Ok(None) };
        if at.shape != plain.int && at.shape != plain.bool {
            return Ok(None);
        }
        self.process.pc = pc;
        self.access()?;
        match self.newest(at) {
            Value::Int(number) => self.receive_plain(&mut registers[to as usize], at, Value::Int(number)),
            Value::Bool(truth) => self.receive_plain(&mut registers[to as usize], at, Value::Bool(truth)),
            _ => unreachable!("a top-level variable holds only what its type allows"),
        }
        Ok(Some(pc + 1))
    }

    #[inline(always)]
    fn receive_plain(&mut self, register: &mut Value, at: Reference, value: Value) {
        *register = value;
        self.note_access(|| Event::Read(at, value));
    }

    #[inline(always)]
    fn store_plain(
        &mut self,
        registers: &[Value],
        pc: u32,
        at: &Place,
        value: &Operand,
        plain: &Plain,
    ) -> Flow<Option<u32>> {
        let Some(at) = at.find(registers) else { return Ok(None) };
        self.process.pc = pc;
        match *operand(self.code, registers, value) {
            Value::Int(number) if at.shape == plain.int => {
                self.access().map(|()| self.write(at, Value::Int(number)))?
            }
            Value::Bool(truth) if at.shape == plain.bool => {
                self.access().map(|()| self.write(at, Value::Bool(truth)))?
            }
            _ => return Ok(None),
        }
        Ok(Some(pc + 1))
    }

    fn execute_on(&mut self, stack: &mut Vec<Value>) -> Flow<()> {
        let code = self.code;
        loop {
            if !matches!(self.runtime.shortcuts[self.process.pc as usize], Shortcut::None) {
                self.take_shortcuts(stack)?;
            }
            let (pc, base) = (self.process.pc, self.process.base);
            let get = |from: &Operand| *operand(code, &stack[base as usize..], from);
            let (to, value) = match &code.instructions[pc as usize] {
                Instruction::Move { to, from } => (to, get(from)),
                Instruction::Convert { to, from, shape } => (to, convert(code, *shape, get(from))?),
                Instruction::Unary { op, to, from } => (to, arithmetic::unary(code, *op, get(from))?),
                Instruction::Binary { op, to, left, right } => (to, binary(code, *op, get(left), get(right))?),
                Instruction::LocalAddress { to, register, shape } => {
                    (to, Value::Ref(Reference { home: Home::STACK, offset: base + register, shape: *shape }))
                }
                Instruction::Element { to, array, index } => (to, Value::Ref(self.element(get(array), get(index))?)),
                Instruction::FieldOf { to, object, name } => (to, Value::Ref(self.field(get(object), *name)?)),
                Instruction::Load { to, from } => {
                    let at = self.reference(get(from), "a reference")?;
                    match code.shapes.get(at.shape) {
                        Shape::Scalar(_) if at.home == Home::STACK => (to, *stack_cell(stack, at)?),
                        Shape::Scalar(scalar) => (to, self.load_shared(at, scalar)?),
                        _ => (to, Value::Ref(at)),
                    }
                }
                other => {
                    self.process.pc = match other {
                        Instruction::Store { at, value } => {
                            let (at, value) = (self.reference(get(at), "a reference")?, get(value));
                            match at.home {
                                Home::STACK => *stack_cell(stack, at)? = convert(code, at.shape, value)?,
                                _ => self.store_shared(at, value)?,
                            }
                            pc + 1
                        }
                        Instruction::JumpIf { when, condition, target } => {
                            branch(get(condition).is_true() == *when, target.0, pc)
                        }
                        Instruction::JumpIfCompare { when, op, left, right, target } => {
                            branch(binary(code, *op, get(left), get(right))?.is_true() == *when, target.0, pc)
                        }
                        Instruction::JumpIfUntimed { target } => branch(!W::REAL, target.0, pc),
                        Instruction::LoopStart => {
                            self.note_loop(Event::LoopStarted);
                            pc + 1
                        }
                        Instruction::Return { value } => self.give_back(stack, get(value))?,
                        _ => return Ok(()),
                    };
                    continue;
                }
            };
            copy(&mut stack[(base + to.0) as usize], &value);
            self.process.pc += 1;
        }
    }

    /// Gives the function's first instruction.
    #[inline(always)]
    fn call(&mut self, stack: &mut Vec<Value>, function: u32, args: Args) -> Flow<u32> {
        self.spend_work()?;
        let function = &self.code.functions[function as usize];
        let (process, base) = (&mut *self.process, stack.len());
        if process.callers.len() >= MAX_CALL_DEPTH {
            return Err(Fault::Limit("the recursion seems endless: too many calls deep", MAX_CALL_DEPTH as u64).into());
        }
        if base + function.registers as usize > MAX_STACK_CELLS {
            return Err(Fault::Limit("the calls' locals take too many cells", MAX_STACK_CELLS as u64).into());
        }
        stack.extend(std::iter::repeat_n((), function.registers as usize).map(|()| Value::ZERO));
        let (callers, own) = stack.split_at_mut(base);
        for (parameter, argument) in
            own.iter_mut().zip(&callers[(process.base + args.first) as usize..][..args.count as usize])
        {
            copy(parameter, argument);
        }
        process.callers.push(Frame { pc: process.pc, base: process.base });
        process.base = base as u32;
        Ok(function.code.start)
    }

    /// Gives the instruction after the call.
    #[inline(always)]
    fn give_back(&mut self, stack: &mut Vec<Value>, value: Value) -> Flow<u32> {
        let Some(caller) = self.process.callers.pop() else {
            self.result = value;
            self.process.pc = self.code.function_at(self.process.pc).code.end - 1;
            self.end();
            return Err(Stop::Parked);
        };
        stack.truncate(self.process.base as usize);
        (self.process.base, self.statement_open) = (caller.base, false);
        if let Instruction::Call { to, .. } = self.code.instructions[caller.pc as usize] {
            copy(&mut stack[(caller.base + to.0) as usize], &value);
        }
        Ok(caller.pc + 1)
    }
}

#[inline(always)]
fn operand<'a>(code: &'a Code, registers: &'a [Value], operand: &Operand) -> &'a Value {
    match *operand {
        Operand::Register(register) => &registers[register as usize],
        Operand::Constant(constant) => &code.constants[constant as usize],
    }
}

/// An integer has just been written in two parts, and a processor stalls on reading those back as one.
#[inline(always)]
fn copy(to: &mut Value, from: &Value) {
    match *from {
        Value::Int(number) => *to = Value::Int(number),
        Value::Ref(Reference { home, offset, shape }) => *to = Value::Ref(Reference { home, offset, shape }),
        _ => {
            std::hint::cold_path();
            *to = *from;
        }
    }
}

#[inline(always)]
fn binary(code: &Code, op: BinaryOp, left: Value, right: Value) -> Result<Value, Fault> {
    match (left, right) {
        (Value::Int(a), Value::Int(b)) if let Some(result) = arithmetic::on_integers(op, a, b) => Ok(result),
        _ => arithmetic::binary(code, op, left, right),
    }
}
