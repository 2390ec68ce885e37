//! The interpreter's main loop. It holds the registers apart from the process, so that they stay
//! near at hand.

use super::access::stack_cell;
use super::arithmetic::{self, convert};
use super::interpreter::{Flow, Interpreter, Stop};
use super::limits::{MAX_CALL_DEPTH, MAX_STACK_CELLS};
use super::process::Frame;
use super::superinstruction::{Call, IntegerOperand, Superinstruction, branch};
use super::{Event, Fault, World};
use crate::bytecode::{BinaryOp, Code, Home, Instruction, Operand, Reference, Shape, Value};

impl<W: World> Interpreter<'_, W> {
    /// Runs the common instructions. It succeeds when the process stands at another.
    #[inline(always)]
    pub(super) fn execute_common(&mut self) -> Flow<()> {
        let mut stack = std::mem::take(&mut self.process.registers);
        let flow = self.execute_on(&mut stack);
        self.process.registers = stack;
        flow
    }

    /// Runs superinstructions for as long as they apply.
    #[inline(never)]
    fn run_superinstructions(&mut self, stack: &mut Vec<Value>) -> Flow<()> {
        let superinstructions = &self.runtime.superinstructions[..];
        let mut pc = self.process.pc as usize;
        let mut registers = &mut stack[self.process.base as usize..];
        let mut is_direct = self.has_direct_access();
        // These leave the loop, with the process standing at the instruction.
        macro_rules! or_decline {
            ($option:expr) => {
                match $option {
                    Some(value) => value,
                    None => break Ok(()),
                }
            };
        }
        macro_rules! or_stop {
            ($flow:expr) => {
                match $flow {
                    Ok(value) => value,
                    Err(stop) => break Err(stop),
                }
            };
        }
        // The process stands at the `LoopTurn`, `count` instructions on.
        macro_rules! turn {
            ($turn:expr, $count:expr, $next:expr) => {{
                pc += $count;
                self.world.visit(pc);
                or_stop!(self.turn(&$turn.info, pc as u32));
                self.world.visit($turn.target as usize);
                $next
            }};
        }
        // The process stands at the access, which may begin a step.
        macro_rules! read {
            ($at:expr) => {
                if is_direct {
                    self.begin_next_step().map(|()| self.world.load($at))
                } else {
                    let value = self.read_plain($at);
                    is_direct = self.has_direct_access();
                    value
                }
            };
        }
        macro_rules! write {
            ($at:expr, $value:expr) => {
                if is_direct {
                    self.begin_next_step()
                        .map(|()| self.world.store($at, $value))
                } else {
                    let flow = self.write_plain($at, $value);
                    is_direct = self.has_direct_access();
                    flow
                }
            };
        }
        // The element's register is read by this access alone, so it is set only if the process
        // stops in front of that.
        macro_rules! or_stop_at {
            ($element:expr, $at:expr, $flow:expr) => {{
                pc += 1;
                or_stop!($flow.inspect_err(|_| $element.keep($at, registers)))
            }};
        }
        use BinaryOp::{Add, Divide, Multiply, Remainder, Subtract};
        let flow = loop {
            self.world.visit(pc);
            pc = match &superinstructions[pc] {
                Superinstruction::None => break Ok(()),
                Superinstruction::Number { to, number } => set_integer(registers, *to, *number, pc),
                Superinstruction::Copy { to, from } => {
                    set_integer(registers, *to, or_decline!(from.integer(registers)), pc)
                }
                Superinstruction::Add(sum) => or_decline!(sum.take(Add, registers, pc)),
                Superinstruction::AddNumber(sum) => or_decline!(sum.take(Add, registers, pc)),
                Superinstruction::Subtract(sum) => or_decline!(sum.take(Subtract, registers, pc)),
                Superinstruction::Multiply(sum) => or_decline!(sum.take(Multiply, registers, pc)),
                Superinstruction::MultiplyNumber(sum) => {
                    or_decline!(sum.take(Multiply, registers, pc))
                }
                Superinstruction::DivideNumber(sum) => or_decline!(sum.take(Divide, registers, pc)),
                Superinstruction::RemainderNumber(sum) => {
                    or_decline!(sum.take(Remainder, registers, pc))
                }
                Superinstruction::Count(sum, turn) => {
                    let counter = or_decline!(sum.count(registers));
                    turn!(turn, 2, turn.begin_next_with(counter, registers))
                }
                Superinstruction::CountByNumber(sum, turn) => {
                    let counter = or_decline!(sum.count(registers));
                    turn!(turn, 2, turn.begin_next_with(counter, registers))
                }
                Superinstruction::LoopTurn(turn) => turn!(turn, 0, turn.begin_next(registers)),
                Superinstruction::Less(test) => or_decline!(test.take(i64::lt, registers, pc)),
                Superinstruction::LessThanNumber(test) => {
                    or_decline!(test.take(i64::lt, registers, pc))
                }
                Superinstruction::Equal(test) => or_decline!(test.take(i64::eq, registers, pc)),
                Superinstruction::EqualToNumber(test) => {
                    or_decline!(test.take(i64::eq, registers, pc))
                }
                Superinstruction::JumpIf(jump) => or_decline!(jump.take(registers, pc)),
                Superinstruction::Element(element) => {
                    element.keep(or_decline!(element.find(registers)), registers);
                    pc + 1
                }
                Superinstruction::LoadElement { element, to } => {
                    let at = or_decline!(element.find(registers));
                    element.keep(at, registers);
                    pc += 1;
                    registers[*to as usize].set(&or_stop!(read!(at)));
                    pc + 1
                }
                Superinstruction::TestElement(element, jump) => {
                    let at = or_decline!(element.find(registers));
                    let value = or_stop_at!(element, at, read!(at));
                    jump.take_on(value == Value::Bool(true), pc + 1)
                }
                Superinstruction::StoreElement { element, value } => {
                    let at = or_decline!(element.find(registers));
                    let &Value::Int(number) = operand(self.code, registers, value) else {
                        break Ok(());
                    };
                    or_stop_at!(element, at, write!(at, Value::Int(number)));
                    pc + 1
                }
                Superinstruction::SetElement { element, truth } => {
                    let at = or_decline!(element.find(registers));
                    or_stop_at!(element, at, write!(at, Value::Bool(*truth)));
                    pc + 1
                }
                Superinstruction::Load { to, from, plain } => {
                    let at = or_decline!(from.find(registers).filter(|&at| plain.holds(at)));
                    registers[*to as usize].set(&or_stop!(read!(at)));
                    pc + 1
                }
                Superinstruction::Store { at, value, plain } => {
                    let at = or_decline!(at.find(registers));
                    or_stop!(match *operand(self.code, registers, value) {
                        Value::Int(it) if at.shape == plain.int => write!(at, Value::Int(it)),
                        Value::Bool(it) if at.shape == plain.bool => write!(at, Value::Bool(it)),
                        _ => break Ok(()),
                    });
                    pc + 1
                }
                Superinstruction::Jump(target) => *target as usize,
                Superinstruction::Call(call) => {
                    let start = or_stop!(self.call(stack, call, pc as u32));
                    registers = &mut stack[self.process.base as usize..];
                    start
                }
                Superinstruction::Return(register) => {
                    let number = or_decline!(register.integer(registers));
                    let next = or_decline!(self.give_back(stack, Value::Int(number)));
                    registers = &mut stack[self.process.base as usize..];
                    next
                }
            };
        };
        self.process.pc = pc as u32;
        flow
    }

    /// Reads a top-level integer or truth value, under any settings.
    #[inline(never)]
    fn read_plain(&mut self, at: Reference) -> Flow<Value> {
        self.access()?;
        let value = self.newest(at);
        self.note_access(|| Event::Read(at, value));
        Ok(value)
    }

    /// Writes a top-level variable, with a value that needs no converting.
    #[inline(never)]
    fn write_plain(&mut self, at: Reference, value: Value) -> Flow<()> {
        self.access()?;
        self.write(at, value);
        Ok(())
    }

    fn execute_on(&mut self, stack: &mut Vec<Value>) -> Flow<()> {
        let code = self.code;
        loop {
            if !matches!(
                self.runtime.superinstructions[self.process.pc as usize],
                Superinstruction::None
            ) {
                self.run_superinstructions(stack)?;
            }
            let (pc, base) = (self.process.pc as usize, self.process.base);
            self.world.visit(pc);
            let get = |from: &Operand| *operand(code, &stack[base as usize..], from);
            let (to, value) = match &code.instructions[pc] {
                Instruction::Move { to, from } => (to, get(from)),
                Instruction::Convert { to, from, shape } => (to, convert(code, *shape, get(from))?),
                Instruction::Unary { op, to, from } => {
                    (to, arithmetic::unary(code, *op, get(from))?)
                }
                Instruction::Binary {
                    op,
                    to,
                    left,
                    right,
                } => (to, binary(code, *op, get(left), get(right))?),
                Instruction::LocalAddress {
                    to,
                    register,
                    shape,
                } => (
                    to,
                    Value::Ref(Reference {
                        home: Home::STACK,
                        offset: base + register,
                        shape: *shape,
                    }),
                ),
                Instruction::Element { to, array, index } => {
                    (to, Value::Ref(self.element(get(array), get(index))?))
                }
                Instruction::FieldOf { to, object, name } => {
                    (to, Value::Ref(self.field(get(object), *name)?))
                }
                Instruction::Load { to, from } => {
                    let at = self.reference(get(from), "a reference")?;
                    match code.shapes.get(at.shape) {
                        Shape::Scalar(_) if at.home == Home::STACK => (to, *stack_cell(stack, at)?),
                        Shape::Scalar(scalar) => (to, self.load_shared(at, scalar)?),
                        _ => (to, Value::Ref(at)),
                    }
                }
                other => {
                    let next = match other {
                        Instruction::Store { at, value } => {
                            let (at, value) = (self.reference(get(at), "a reference")?, get(value));
                            match at.home {
                                Home::STACK => {
                                    *stack_cell(stack, at)? = convert(code, at.shape, value)?
                                }
                                _ => self.store_shared(at, value)?,
                            }
                            pc + 1
                        }
                        Instruction::JumpIf {
                            when,
                            condition,
                            target,
                        } => branch(get(condition).is_true() == *when, target.0, pc),
                        Instruction::JumpIfCompare {
                            when,
                            op,
                            left,
                            right,
                            target,
                        } => branch(
                            binary(code, *op, get(left), get(right))?.is_true() == *when,
                            target.0,
                            pc,
                        ),
                        Instruction::JumpIfUntimed { target } => branch(!W::REAL, target.0, pc),
                        Instruction::LoopStart => {
                            self.note_loop(Event::LoopStarted);
                            pc + 1
                        }
                        Instruction::Return { value } => {
                            let value = get(value);
                            self.give_back(stack, value)
                                .ok_or_else(|| self.finish(value))?
                        }
                        _ => return Ok(()),
                    };
                    self.process.pc = next as u32;
                    continue;
                }
            };
            stack[(base + to.0) as usize].set(&value);
            self.process.pc += 1;
        }
    }

    /// Gives the function's first instruction.
    #[inline(always)]
    fn call(&mut self, stack: &mut Vec<Value>, call: &Call, pc: u32) -> Flow<usize> {
        self.spend_work()?;
        let (process, base) = (&mut *self.process, stack.len());
        if process.callers.len() >= MAX_CALL_DEPTH {
            return Err(Fault::Limit(
                "the recursion seems endless: too many calls deep",
                MAX_CALL_DEPTH as u64,
            )
            .into());
        }
        if base + call.registers as usize > MAX_STACK_CELLS {
            return Err(Fault::Limit(
                "the calls' locals take too many cells",
                MAX_STACK_CELLS as u64,
            )
            .into());
        }
        // A block of a fixed size is filled with a few moves, and any other by a call.
        const BLOCK: [Value; 8] = [Value::ZERO; 8];
        stack.extend(BLOCK);
        if call.registers as usize <= BLOCK.len() {
            stack.truncate(base + call.registers as usize);
        } else {
            stack.resize(base + call.registers as usize, Value::ZERO);
        }
        let (args, mut start) = (call.args, call.start_with_integers);
        let (callers, own) = stack.split_at_mut(base);
        for (parameter, argument) in own
            .iter_mut()
            .zip(&callers[(process.base + args.first) as usize..][..args.count as usize])
        {
            match *argument {
                Value::Int(number) => *parameter = Value::Int(number),
                _ => {
                    parameter.set(argument);
                    start = call.start;
                }
            }
        }
        process.callers.push(Frame {
            pc,
            base: process.base,
        });
        process.base = base as u32;
        Ok(start as usize)
    }

    /// The outermost call returns.
    fn finish(&mut self, value: Value) -> Stop {
        self.result = value;
        self.process.pc = self.code.function_at(self.process.pc).code.end - 1;
        if self.process.role.is_thread
            && let Err(fault) = self.keep_result(value)
        {
            return fault.into();
        }
        self.end();
        Stop::Parked
    }

    /// Gives the instruction after the call, if there was one.
    #[inline(always)]
    fn give_back(&mut self, stack: &mut Vec<Value>, value: Value) -> Option<usize> {
        let caller = self.process.callers.pop()?;
        stack.truncate(self.process.base as usize);
        (self.process.base, self.statement_open) = (caller.base, false);
        if let Superinstruction::Call(call) = &self.runtime.superinstructions[caller.pc as usize] {
            stack[(caller.base + call.to) as usize].set(&value);
        }
        Some(caller.pc as usize + 1)
    }
}

#[inline(always)]
fn set_integer(registers: &mut [Value], to: u32, number: i64, pc: usize) -> usize {
    registers[to as usize] = Value::Int(number);
    pc + 1
}

#[inline(always)]
fn operand<'a>(code: &'a Code, registers: &'a [Value], operand: &Operand) -> &'a Value {
    match *operand {
        Operand::Register(register) => &registers[register as usize],
        Operand::Constant(constant) => &code.constants[constant as usize],
    }
}

#[inline(always)]
fn binary(code: &Code, op: BinaryOp, left: Value, right: Value) -> Result<Value, Fault> {
    match (left, right) {
        (Value::Int(a), Value::Int(b)) if let Some(result) = arithmetic::on_integers(op, a, b) => {
            Ok(result)
        }
        _ => arithmetic::binary(code, op, left, right),
    }
}
