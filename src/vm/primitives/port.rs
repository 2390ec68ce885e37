//! What other processes reach by a process's number: its mailbox, its sleep, its count of
//! branches, and its end if it is a created thread.

use super::{Offers, Thread, has_room};
use crate::bytecode::Value;
use crate::vm::access::shareable;
use crate::vm::arithmetic::integer;
use crate::vm::interpreter::{Flow, Interpreter};
use crate::vm::limits::MAX_PROCESSES;
use crate::vm::{ChoiceKind, Chooser, Event, Fault, Pid, Wait, World};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Letter {
    pub sender: Pid,
    pub message: Value,
    /// The sender waits until it is received.
    pub synchronous: bool,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Port {
    /// How many of its branches have not ended.
    pub branches: u32,
    pub joining: bool,
    pub suspended: bool,
    /// It is blocked in a receive from this process, or from any.
    pub receiving: Option<Option<Pid>>,
    /// By sender, and for each sender oldest first: no order is kept between senders.
    pub letters: Vec<Letter>,
    /// Its process has ended. What is sent is lost, so that the next to have this number inherits
    /// nothing.
    pub closed: bool,
    pub offers: Offers,
    pub thread: Option<Thread>,
    /// In the first process's port: how many created threads have not ended, daemons aside.
    pub threads: u32,
    pub awaits_threads: bool,
}

impl Port {
    /// Whether the process must wait.
    pub(in crate::vm) fn join(&mut self) -> bool {
        self.joining = self.branches > 0;
        self.joining
    }

    /// Whether the process is to be woken.
    pub(in crate::vm) fn branch_ended(&mut self) -> bool {
        self.branches -= 1;
        self.branches == 0 && std::mem::take(&mut self.joining)
    }

    /// Whether the process was waiting for it.
    fn post(&mut self, letter: Letter) -> Result<bool, Fault> {
        if self
            .receiving
            .take_if(|from| from.is_none_or(|from| from == letter.sender))
            .is_some()
        {
            return Ok(true);
        }
        if self.closed {
            return Ok(false);
        }
        has_room(self.letters.len())?;
        self.letters.insert(
            self.letters
                .partition_point(|earlier| earlier.sender <= letter.sender),
            letter,
        );
        Ok(false)
    }

    fn collect(&mut self, from: Option<Pid>, chooser: &mut dyn Chooser) -> Option<Letter> {
        let mut oldest = Vec::new();
        let mut at = 0;
        while let Some(letter) = self.letters.get(at) {
            oldest.extend(from.is_none_or(|from| from == letter.sender).then_some(at));
            at = self
                .letters
                .partition_point(|other| other.sender <= letter.sender);
        }
        if oldest.is_empty() {
            self.receiving = Some(from);
            return None;
        }
        Some(
            self.letters
                .remove(oldest[chooser.choose(ChoiceKind::Sender, oldest.len() as u64) as usize]),
        )
    }
}

pub(super) fn no_such_process(number: i64) -> Fault {
    Fault::Misuse(format!("{number} is not the number of a process"))
}

impl<W: World> Interpreter<'_, W> {
    fn numbered(&self, number: Value) -> Result<Pid, Fault> {
        match integer(self.code, number)? {
            number if (-1..i64::from(MAX_PROCESSES)).contains(&number) => {
                Ok(Pid((number + 1) as u32))
            }
            number => Err(no_such_process(number)),
        }
    }

    pub(in crate::vm) fn set_mailbox_open(&mut self, whose: Pid, is_open: bool) {
        if self.code.features.mail && whose != Pid::MAIN {
            self.world.with_port(whose, |port, _| {
                port.closed = !is_open;
                port.letters.retain(|_| is_open);
            });
        }
    }

    pub(in crate::vm) fn suspend(&mut self, whom: Option<Value>) -> Flow<()> {
        self.synchronise()?;
        if whom
            .map(|number| self.numbered(number))
            .transpose()?
            .is_some_and(|whom| whom != self.pid)
        {
            return Err(Fault::misuse("a process can suspend only itself").into());
        }
        self.note(Event::Synchronised);
        self.world
            .with_port(self.pid, |port, _| port.suspended = true);
        Err(self.block(Wait::Wakeup))
    }

    pub(in crate::vm) fn wakeup(&mut self, whom: Value) -> Flow<()> {
        self.synchronise()?;
        let target = self.numbered(whom)?;
        let was_suspended = self
            .world
            .with_port(target, |port, _| std::mem::take(&mut port.suspended));
        self.note(Event::Wakeup {
            target,
            lost: !was_suspended,
        });
        if was_suspended {
            self.wake(target, Vec::new());
        }
        Ok(())
    }

    pub(in crate::vm) fn send_to(
        &mut self,
        whom: Value,
        message: Value,
        synchronous: bool,
    ) -> Flow<()> {
        self.synchronise()?;
        let (receiver, letter) = (
            self.numbered(whom)?,
            Letter {
                sender: self.pid,
                message: shareable(message)?,
                synchronous,
            },
        );
        let (is_race, posted) = self.world.with_port(receiver, |port, _| {
            (port.receiving == Some(None), port.post(letter))
        });
        self.note(Event::Mailed {
            mailbox: receiver,
            is_race,
        });
        if posted? {
            self.wake(receiver, vec![message]);
        } else if synchronous {
            return Err(self.block(Wait::Delivery(receiver)));
        }
        Ok(())
    }

    pub(in crate::vm) fn receive_from(&mut self, whom: Option<Value>) -> Flow<Value> {
        self.synchronise()?;
        let from = whom.map(|number| self.numbered(number)).transpose()?;
        self.note(Event::Collected {
            mailbox: self.pid,
            is_race: from.is_none(),
        });
        let Some(letter) = self
            .world
            .with_port(self.pid, |port, chooser| port.collect(from, chooser))
        else {
            return Err(self.block(Wait::Message(from)));
        };
        if letter.synchronous {
            self.wake(letter.sender, Vec::new());
        }
        Ok(letter.message)
    }
}
