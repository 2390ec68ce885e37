//! The built-in operations: output, input, choice and assertions here, the primitives each in its
//! own file.

use super::arithmetic::{self, convert_scalar, integer, wrong_kind};
use super::interpreter::{Flow, Interpreter, Stop};
use super::limits::{MAX_STEP_OUTPUT, MAX_TEXT_BYTES};
use super::primitives::{
    Audience, Barrier, ChannelState, Container, Primitive, ReadWriteLock, Semaphore, SemaphoreKind,
};
use super::{ChoiceKind, Event, Fault, Object, Update, World};
use crate::bytecode::{Args, Builtin, Dest, Dests, Reference, Scalar, Shape, ShapeId, Value};
use crate::settings::Cpus;

impl<W: World> Interpreter<'_, W> {
    pub(super) fn builtin(&mut self, op: Builtin, to: Dests, args: Args) -> Flow<()> {
        let code = self.code;
        let [first, second, third] =
            [0, 1, 2].map(|at| self.values(args).get(at).copied().unwrap_or(Value::ZERO));
        let only = (args.count > 0).then_some(first);
        // A process that blocks keeps these registers, and what they held before must not tell
        // states apart.
        (to.first..to.first + to.count).for_each(|register| self.set(Dest(register), Value::ZERO));
        let done = |()| Value::ZERO;
        let result = match op {
            Builtin::Print => done(self.print(args)?),
            Builtin::Pad => self.pad(first, integer(code, second)?, third.is_true())?,
            Builtin::ToInt => convert_scalar(code, Scalar::Int, first)?,
            Builtin::ToChar => convert_scalar(code, Scalar::Char, first)?,
            Builtin::ToHex => arithmetic::text(code, &format!("{:x}", integer(code, first)?))?,
            Builtin::ParseInt => Value::Int(leading_integer(&code.spell(first))?),
            Builtin::Arguments => self.command_line(first.is_true())?,
            Builtin::Input => done(self.input(args)?),
            Builtin::Choose => self.choose(u64::from(args.count), |this, pick| {
                this.values(args)[pick as usize]
            })?,
            Builtin::Random => self.random(integer(code, first)?, integer(code, second)?)?,
            Builtin::Sleep => done(self.sleep(integer(code, first)?)?),
            Builtin::Assert if first.is_true() => Value::ZERO,
            Builtin::Assert => {
                return Err(Fault::Assertion((args.count > 1).then(|| code.spell(second))).into());
            }
            Builtin::Fault => return Err(Fault::Misuse(code.spell(first)).into()),
            Builtin::Swap => self.update(first, Update::Swap(second))?,
            Builtin::FetchAndAdd => self.update(first, Update::Add(second))?,
            Builtin::CompareAndSwap => self.update(
                first,
                Update::CompareAndSwap {
                    expected: second,
                    new: third,
                },
            )?,
            Builtin::Fence => done(self.fence()?),
            Builtin::DisableInterrupts => done(self.set_interrupts(false)?),
            Builtin::EnableInterrupts => done(self.set_interrupts(true)?),
            Builtin::NewSemaphore => self.new_semaphore(SemaphoreKind::Counting, first)?,
            Builtin::NewBinarySemaphore => self.new_semaphore(SemaphoreKind::Binary, first)?,
            Builtin::SetSemaphore => done(self.set_semaphore(first, integer(code, second)?)?),
            Builtin::NewMutex => self.new_semaphore(SemaphoreKind::Mutex, Value::Int(1))?,
            Builtin::DestroySemaphore => done(self.destroy_semaphore(first)?),
            Builtin::NewReentrantLock => {
                self.new_primitive(Primitive::Semaphore(Semaphore::reentrant()))?
            }
            Builtin::SetMutex => done(self.set_mutex(first, second.is_true())?),
            Builtin::NewReadWriteLock => {
                self.new_primitive(Primitive::ReadWriteLock(ReadWriteLock {
                    is_javas: first.is_true(),
                    ..ReadWriteLock::default()
                }))?
            }
            Builtin::ReadSide => self.read_side(first)?,
            Builtin::NewBarrier | Builtin::NewLatch => self.new_primitive(Barrier::primitive(
                op == Builtin::NewLatch,
                integer(code, first)?,
            )?)?,
            Builtin::NewCondition => self.new_condition(only)?,
            Builtin::WaitSetOf => self.wait_set_of(first)?,
            Builtin::LockOf => self.lock_of(first)?,
            Builtin::NewQueue => self.new_primitive(Primitive::Container(Container::queue()))?,
            Builtin::NewStack => self.new_primitive(Primitive::Container(Container::stack()))?,
            Builtin::NewChannel => {
                self.new_primitive(Primitive::Channel(ChannelState::default()))?
            }
            Builtin::Free => done(self.free(first)?),
            Builtin::Wait => return self.wait(first, to),
            Builtin::WaitUnlocking => return self.wait_unlocking(first, second, to),
            Builtin::Relock => done(self.relock(first)?),
            Builtin::RestoreDepth => done(self.restore_depth(first, second)?),
            Builtin::WaitRanked => done(self.wait_ranked(first, integer(code, second)?)?),
            Builtin::MinRank => self.least_rank(first)?,
            Builtin::TryWait => Value::Bool(self.try_wait(first)?),
            Builtin::Units => Value::Int(self.units(first)?),
            Builtin::SignalMany => done(self.signal_many(first, integer(code, second)?)?),
            Builtin::Signal => done(self.signal(first)?),
            Builtin::Notify => done(self.notify(first, Audience::First)?),
            Builtin::NotifyAny => done(self.notify(first, Audience::Anyone)?),
            Builtin::NotifyAll | Builtin::Broadcast => done(self.notify(first, Audience::All)?),
            Builtin::Insert => done(self.insert(first, second)?),
            Builtin::Remove => self.with_container(first, Container::remove)?,
            Builtin::Peek => self.with_container(first, |container| container.peek())?,
            Builtin::IsEmpty => Value::Bool(self.length(first)? == 0),
            Builtin::Length => Value::Int(self.length(first)? as i64),
            Builtin::List(operation) => {
                self.with_container(first, |list| list.apply(code, operation, [second, third]))?
            }
            Builtin::Create(branch) => done(self.create_thread(branch, args)?),
            Builtin::JoinThread => self.join_thread(first, true)?,
            Builtin::AwaitThread => match self.handle_at(first)? {
                Some(handle) => self.join_thread(handle, false)?,
                None => Value::ZERO,
            },
            Builtin::WriteQuietly => {
                done(self.initialise(self.reference(first, "a variable")?, second)?)
            }
            Builtin::IsAlive => Value::Bool(self.is_alive(first)?),
            Builtin::Detach => done(self.detach(first)?),
            Builtin::ExitThread => return self.exit_thread(first),
            Builtin::Exit => return self.exit(),
            Builtin::MainReturns => done(self.main_returns()?),
            Builtin::AwaitThreads => done(self.await_threads()?),
            Builtin::ReadQuietly => self.peek(self.reference(first, "a variable")?)?,
            Builtin::GetPid => Value::Int(self.pid.number()),
            Builtin::Suspend => done(self.suspend(only)?),
            Builtin::Wakeup => done(self.wakeup(first)?),
            Builtin::Send => done(self.send(first, self.values(args)[1..].to_vec())?),
            Builtin::Receive => return self.receive(first, to),
            Builtin::SendAsync => done(self.send_to(second, first, false)?),
            Builtin::SendSync => done(self.send_to(second, first, true)?),
            Builtin::ChooseGuard => self.choose_guard(args)?,
            Builtin::Select => return self.select(args, to),
            Builtin::ReceiveFrom => self.receive_from(only)?,
        };
        if to.count > 0 {
            self.set(Dest(to.first), result);
        }
        Ok(())
    }

    fn print(&mut self, args: Args) -> Flow<()> {
        self.operate()?;
        if W::REAL
            && self
                .values(args)
                .iter()
                .any(|value| matches!(value, Value::Ref(_)))
        {
            return self.atomically(|this| this.print_now(args));
        }
        self.print_now(args)
    }

    fn print_now(&mut self, args: Args) -> Flow<()> {
        let mut text = String::new();
        for at in 0..args.count as usize {
            self.write_out(self.values(args)[at], &mut text)?;
        }
        self.pace.printed += text.len();
        if self.pace.printed > MAX_STEP_OUTPUT {
            return Err(
                Fault::Limit("this step prints too many bytes", MAX_STEP_OUTPUT as u64).into(),
            );
        }
        self.note(Event::Synchronised);
        self.world.print(&text);
        Ok(())
    }

    /// An array is written whole, as it is at that moment.
    fn write_out(&mut self, value: Value, text: &mut String) -> Result<(), Fault> {
        let array = match value {
            Value::Ref(at) => self.array(at).ok().map(|layout| (at, layout)),
            _ => None,
        };
        let Some((array, (_, length, shape, stride))) = array else {
            text.push_str(&self.code.spell(value));
            return Ok(());
        };
        text.push('[');
        for index in 0..length {
            text.push_str(if index > 0 { ", " } else { "" });
            let element = Reference {
                home: array.home,
                offset: array.offset + index * stride,
                shape,
            };
            match self.code.shapes.get(shape) {
                Shape::Scalar(_) => {
                    self.note_access(|| Event::Peeked(element));
                    text.push_str(&self.code.spell(self.peek(element)?))
                }
                _ => self.write_out(Value::Ref(element), text)?,
            }
        }
        text.push(']');
        Ok(())
    }

    fn pad(&self, value: Value, width: i64, zeros: bool) -> Result<Value, Fault> {
        let (spelt, columns) = (
            self.code.spell(value),
            width.unsigned_abs().min(MAX_TEXT_BYTES as u64) as usize,
        );
        let fill = |with: &str| with.repeat(columns.saturating_sub(spelt.chars().count()));
        let padded = match spelt.strip_prefix('-') {
            _ if width < 0 => format!("{spelt}{}", fill(" ")),
            Some(digits) if zeros => format!("-{}{digits}", fill("0")),
            _ => format!("{}{spelt}", fill(if zeros { "0" } else { " " })),
        };
        arithmetic::text(self.code, &padded)
    }

    fn input(&mut self, args: Args) -> Flow<()> {
        self.synchronise()?;
        self.note(Event::Synchronised);
        self.atomically(|this| {
            (0..args.count as usize).try_for_each(|at| {
                let target = this.reference(this.values(args)[at], "a variable")?;
                let item = this.next_item(target)?;
                this.store(target, item)
            })
        })
    }

    fn next_item(&mut self, target: Reference) -> Result<Value, Fault> {
        let position = self.world.with_kernel(|kernel| {
            kernel.input_taken += 1;
            kernel.input_taken - 1
        });
        let item = self
            .code
            .input
            .get(position as usize)
            .ok_or(Fault::EndOfInput)?;
        match (
            self.code.shapes.scalar_at(target.shape, 0),
            item.parse(),
            item.parse(),
        ) {
            (Scalar::Text | Scalar::Char, ..) | (_, Err(_), Err(_)) => {
                arithmetic::text(self.code, item)
            }
            (_, Ok(number), _) => Ok(Value::Int(number)),
            (_, _, Ok(truth)) => Ok(Value::Bool(truth)),
        }
    }

    /// The input as `argv`, or as Java's `args`, which lacks the program's name.
    fn command_line(&mut self, has_name: bool) -> Result<Value, Fault> {
        let code = self.code;
        let items = has_name
            .then_some("program")
            .into_iter()
            .chain(code.input.iter().map(String::as_str));
        let cells = items
            .map(|item| arithmetic::text(code, item))
            .collect::<Result<_, _>>()?;
        let object = self
            .world
            .allocate(Object::Cells(ShapeId::ANY_ARRAY, cells))?;
        Ok(Value::Ref(Reference::to_object(object, ShapeId::ANY_ARRAY)))
    }

    fn choose(&mut self, count: u64, value: impl FnOnce(&Self, u64) -> Value) -> Flow<Value> {
        if count == 0 {
            return Err(Fault::misuse("there is no value to choose from").into());
        }
        self.before_choice(count)?;
        let pick = self.world.chooser().choose(ChoiceKind::Value, count);
        let value = value(self, pick);
        self.note(Event::Chose(value));
        Ok(value)
    }

    fn random(&mut self, first: i64, last: i64) -> Flow<Value> {
        let count = if first > last {
            0
        } else {
            last.abs_diff(first).saturating_add(1)
        };
        self.choose(count, |_, pick| {
            Value::Int(first.wrapping_add_unsigned(pick))
        })
    }

    /// Only OS threads come here. It is a step of its own, so that they can be stopped meanwhile.
    fn sleep(&mut self, milliseconds: i64) -> Flow<()> {
        self.act()?;
        if self.world.sleep(milliseconds) {
            Ok(())
        } else {
            Err(Stop::Paused)
        }
    }

    fn fence(&mut self) -> Flow<()> {
        self.synchronise()?;
        self.world.fence();
        Ok(())
    }

    fn set_interrupts(&mut self, enabled: bool) -> Flow<()> {
        self.synchronise()?;
        if self.code.settings.cpus == Cpus::One {
            let holder = (!enabled).then_some(self.pid);
            self.world
                .with_kernel(|kernel| kernel.uninterrupted = holder);
            self.note(Event::Synchronised);
        }
        Ok(())
    }

    fn new_semaphore(&mut self, kind: SemaphoreKind, units: Value) -> Result<Value, Fault> {
        self.new_primitive(Primitive::Semaphore(Semaphore::new(
            kind,
            integer(self.code, units)?,
        )?))
    }

    /// The size of an array, a text, a container, a channel or a condition's queue.
    fn length(&mut self, value: Value) -> Flow<usize> {
        match value {
            Value::Text(text) => return Ok(self.code.texts.get(text).chars().count()),
            Value::Ref(at) if let Ok((_, length, ..)) = self.array(at) => {
                return Ok(length as usize);
            }
            _ => {}
        }
        const WANTED: &str = "a container, a channel or a condition";
        self.synchronise()?;
        let object = self.primitive(value, WANTED)?;
        self.note(Event::Used(object));
        let length = self
            .world
            .with_primitive(object, |primitive, _| match primitive {
                Primitive::Container(container) => Ok(container.items.len()),
                Primitive::Channel(channel) => Ok(channel.messages.len()),
                Primitive::Condition(condition) => Ok(condition.waiting.len()),
                other => Err(other.is_not(WANTED)),
            });
        Ok(length?)
    }

    pub(super) fn primitive(
        &self,
        value: Value,
        wanted: &'static str,
    ) -> Result<crate::bytecode::ObjectId, Fault> {
        let at = self.reference(value, wanted)?;
        let object = at
            .home
            .object()
            .filter(|_| *self.code.shapes.get(at.shape) == Shape::Primitive);
        object.ok_or_else(|| wrong_kind(self.code, wanted, value))
    }
}

/// As `atoi` reads a text.
fn leading_integer(text: &str) -> Result<i64, Fault> {
    let text = text.trim_start();
    let digits = text.strip_prefix(['-', '+']).unwrap_or(text);
    let rest = digits.trim_start_matches(|letter: char| letter.is_ascii_digit());
    if rest.len() == digits.len() {
        return Ok(0);
    }
    text[..text.len() - rest.len()]
        .parse()
        .map_err(|_| Fault::Overflow)
}
