//! Channels: unbounded, and first in, first out for messages and for receivers.

use std::collections::VecDeque;

use super::{Primitive, has_room, take_first};
use crate::bytecode::{Dest, Dests, ObjectId, Value};
use crate::vm::access::shareable;
use crate::vm::interpreter::{Flow, Interpreter};
use crate::vm::{Event, Fault, Pid, Wait, World};

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct ChannelState {
    pub messages: VecDeque<Vec<Value>>,
    /// Each with the number of fields that it expects.
    pub receivers: Vec<(Pid, u32)>,
}

pub(super) fn fits(message: &[Value], expected: u32) -> Result<(), Fault> {
    match message.len() {
        length if length == expected as usize => Ok(()),
        length => Err(Fault::Misuse(format!(
            "the message has {length} fields, but the receive takes {expected}"
        ))),
    }
}

impl<W: World> Interpreter<'_, W> {
    fn with_channel<R>(
        &mut self,
        value: Value,
        event: fn(ObjectId) -> Event,
        act: impl FnOnce(&mut ChannelState) -> Result<R, Fault>,
    ) -> Flow<(R, ObjectId)> {
        self.synchronise()?;
        let object = self.primitive(value, "a channel")?;
        self.note(event(object));
        let result = self
            .world
            .with_primitive(object, |primitive, _| match primitive {
                Primitive::Channel(channel) => act(channel),
                other => Err(other.is_not("a channel")),
            });
        Ok((result?, object))
    }

    pub(in crate::vm) fn send(&mut self, channel: Value, message: Vec<Value>) -> Flow<()> {
        let (delivery, _) = self.with_channel(channel, Event::Sent, |channel| {
            message
                .iter()
                .try_for_each(|&field| shareable(field).map(drop))?;
            let Some((receiver, expected)) = take_first(&mut channel.receivers) else {
                has_room(channel.messages.len())?;
                channel.messages.push_back(message);
                return Ok(None);
            };
            fits(&message, expected)?;
            Ok(Some((receiver, message)))
        })?;
        if let Some((receiver, message)) = delivery {
            self.wake(receiver, message);
        }
        Ok(())
    }

    pub(in crate::vm) fn receive(&mut self, channel: Value, to: Dests) -> Flow<()> {
        let me = self.pid;
        let (message, object) = self.with_channel(channel, Event::Received, |channel| {
            let message = channel.messages.pop_front();
            channel
                .receivers
                .extend(message.is_none().then_some((me, to.count)));
            Ok(message)
        })?;
        let Some(message) = message else {
            return Err(self.block(Wait::Channel(object)));
        };
        fits(&message, to.count)?;
        (to.first..)
            .zip(message)
            .for_each(|(register, field)| self.set(Dest(register), field));
        Ok(())
    }
}
