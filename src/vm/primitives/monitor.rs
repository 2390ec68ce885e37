//! Monitors and their conditions.

use super::condition::Audience;
use super::{Condition, Primitive, take_first};
use crate::bytecode::{ObjectId, Reference, ShapeId, Value};
use crate::settings::Signal;
use crate::vm::arithmetic::wrong_kind;
use crate::vm::interpreter::{Flow, Interpreter};
use crate::vm::{Chooser, Event, Fault, Hold, Pid, Wait, World};

/// Who is in a monitor and who waits to be.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Lock {
    pub owner: Option<Pid>,
    /// Signallers, newest last. They go before the entry queue.
    pub urgent: Vec<Pid>,
    pub entry: Vec<Pid>,
}

impl<W: World> Interpreter<'_, W> {
    pub(super) fn innermost_monitor(&self) -> Option<Hold> {
        self.process
            .monitors
            .last()
            .copied()
            .filter(|hold| !hold.given_away)
    }

    fn with_lock<R>(
        &mut self,
        lock: ObjectId,
        act: impl FnOnce(&mut Lock) -> R,
    ) -> Result<R, Fault> {
        self.world
            .with_primitive(lock, |primitive, _| match primitive {
                Primitive::Lock(lock) => Ok(act(lock)),
                other => Err(other.is_not("a monitor")),
            })
    }

    /// Acts on a condition from within the monitor that its waiters wait in, and gives that one's
    /// lock.
    fn with_waiters<R>(
        &mut self,
        object: ObjectId,
        act: impl FnOnce(&mut Condition, &mut dyn Chooser) -> R,
    ) -> Result<(R, ObjectId), Fault> {
        let hold = self.innermost_monitor();
        let result = self.with_condition(object, |condition, chooser| {
            let hold = hold.ok_or_else(|| {
                Fault::misuse("a condition is used outside a monitor, and with no lock")
            })?;
            if !condition.waiting.is_empty() && condition.lock != Some(hold.lock) {
                return Err(Fault::misuse("one condition is used in two monitors"));
            }
            let result = act(condition, chooser);
            condition.lock = (!condition.waiting.is_empty()).then_some(hold.lock);
            Ok((result, hold.lock))
        });
        // Whether it fails can depend on who waits.
        result.inspect_err(|_| self.note(Event::Used(object)))
    }

    /// Whether the process got in.
    pub(super) fn enter_or_queue(&mut self, lock: ObjectId) -> Result<bool, Fault> {
        let me = self.pid;
        self.with_lock(lock, |lock| {
            let is_free = lock.owner.is_none();
            if is_free {
                lock.owner = Some(me)
            } else {
                lock.entry.push(me)
            }
            is_free
        })
    }

    pub(in crate::vm) fn enter_monitor(&mut self, value: Value) -> Flow<()> {
        let at = self.reference(value, "a monitor")?;
        let monitor = at
            .home
            .object()
            .filter(|_| self.code.shapes.is_monitor(at.shape));
        let monitor = monitor.ok_or_else(|| wrong_kind(self.code, "a monitor", value))?;
        if self
            .innermost_monitor()
            .is_some_and(|hold| hold.monitor == monitor)
        {
            return Ok(());
        }
        self.synchronise()?;
        let first_cell = self.peek(Reference {
            shape: ShapeId::ANY,
            ..at
        })?;
        let lock = self.primitive(first_cell, "a monitor")?;
        let depth = self.process.callers.len() as u32;
        self.process.monitors.push(Hold {
            monitor,
            shape: at.shape,
            lock,
            depth,
            given_away: false,
        });
        self.note(Event::Entered(lock));
        if self.enter_or_queue(lock)? {
            Ok(())
        } else {
            Err(self.block(Wait::Entry(lock)))
        }
    }

    pub(in crate::vm) fn leave_monitor(&mut self) -> Flow<()> {
        let depth = self.process.callers.len() as u32;
        let Some(hold) = self
            .process
            .monitors
            .last()
            .copied()
            .filter(|hold| hold.depth == depth)
        else {
            return Ok(());
        };
        if !hold.given_away {
            self.act()?;
            self.drain_buffer();
            self.note(Event::Left(hold.lock));
            self.release(hold.lock)?;
        }
        self.process.monitors.pop();
        Ok(())
    }

    fn release(&mut self, lock: ObjectId) -> Result<(), Fault> {
        let next = self.with_lock(lock, |lock| {
            lock.owner = lock.urgent.pop().or_else(|| take_first(&mut lock.entry));
            lock.owner
        })?;
        if let Some(next) = next {
            self.wake(next, Vec::new());
        }
        Ok(())
    }

    pub(in crate::vm) fn wait_ranked(&mut self, condition: Value, rank: i64) -> Flow<()> {
        self.synchronise()?;
        self.wait_on_condition(self.primitive(condition, "a condition")?, Some(rank))
    }

    pub(super) fn wait_on_condition(&mut self, condition: ObjectId, rank: Option<i64>) -> Flow<()> {
        let (code, me) = (self.code, self.pid);
        let ((), lock) = self.with_waiters(condition, |it, _| it.enqueue(code, me, rank))?;
        self.note(Event::Waited(condition));
        self.release(lock)?;
        Err(self.block(Wait::Condition(condition)))
    }

    pub(super) fn signal_condition(&mut self, condition: ObjectId) -> Flow<()> {
        let (me, rule) = (self.pid, self.code.settings.signal);
        if self.is_used_with_lock(condition)? {
            return self.signal_with_lock(condition, Audience::First);
        }
        if rule == Signal::Continue {
            return self.requeue(condition, Audience::First);
        }
        let (woken, lock) = self.take_waiters(condition, Audience::First)?;
        let [waiter] = woken[..] else { return Ok(()) };
        self.with_lock(lock, |lock| {
            lock.owner = Some(waiter);
            lock.urgent.extend((rule == Signal::Urgent).then_some(me));
        })?;
        self.wake(waiter, Vec::new());
        if rule == Signal::Urgent {
            return Err(self.block(Wait::Urgent(lock)));
        }
        if let Some(hold) = self.process.monitors.last_mut() {
            hold.given_away = true;
        }
        Ok(())
    }

    /// Signal and continue: the woken go to the back of the entry queue.
    pub(super) fn requeue(&mut self, condition: ObjectId, audience: Audience) -> Flow<()> {
        let (woken, lock) = self.take_waiters(condition, audience)?;
        if !woken.is_empty() {
            self.note(Event::Requeued);
            self.with_lock(lock, |lock| lock.entry.extend(woken))?;
        }
        Ok(())
    }

    fn take_waiters(
        &mut self,
        condition: ObjectId,
        audience: Audience,
    ) -> Result<(Vec<Pid>, ObjectId), Fault> {
        let code = self.code;
        let (woken, lock) =
            self.with_waiters(condition, |it, chooser| it.dequeue(code, audience, chooser))?;
        self.note(Event::Signalled {
            condition,
            lost: woken.is_empty(),
        });
        Ok((woken, lock))
    }
}
