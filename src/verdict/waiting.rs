//! Whether a competitor waits. That depends on how it came to its place, so it is followed along a
//! run and is no part of the state.

use crate::vm::{Effects, Event, Pid};

/// Whether a competitor is held up in a state: queued, unable to move, at an `await` or in a loop
/// that only waits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Delay {
    None,
    /// With a critical mark ahead, so this is no exit protocol.
    BeforeMark,
    Elsewhere,
}

/// How far a competitor is in its protocol. Below [`Phase::SERVED`] it counts the loops round its
/// critical mark, from the outside, in whose present turn it has been inside or rested.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Phase(pub u8);

impl Phase {
    pub const COUNT: usize = 8;
    /// It does not wait, and has been served in the present turn of every loop. A process starts
    /// so.
    pub const SERVED: Phase = Phase(5);
    /// It is inside, or in its exit protocol.
    pub const LEAVING: Phase = Phase(6);
    pub const WAITING: Phase = Phase(7);

    /// The phase once it has been seen in a state.
    #[inline(always)]
    pub fn with_delay(self, delay: Delay) -> Phase {
        match delay {
            Delay::None => self,
            Delay::Elsewhere if self == Phase::LEAVING => self,
            _ => Phase::WAITING,
        }
    }

    fn after(self, event: &Event) -> Phase {
        let unserved_from = |depth: u8| Phase(depth.clamp(1, Phase::SERVED.0) - 1);
        match *event {
            Event::GotInside(_) => Phase::LEAVING,
            Event::Rested | Event::LeftRest | Event::Ended | Event::CutOff | Event::Crashed => {
                Phase::SERVED
            }
            Event::LoopStarted(_) | Event::LoopTurned(_) if self == Phase::WAITING => self,
            Event::LoopStarted(depth) => Phase(self.0.min(unserved_from(depth).0)),
            Event::LoopTurned(depth) if self.0 <= unserved_from(depth).0 => Phase::WAITING,
            Event::LoopTurned(depth) => unserved_from(depth),
            _ => self,
        }
    }
}

/// What a step does to a process's phase, whichever it had.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct PhaseChange([Phase; Phase::COUNT]);

impl PhaseChange {
    pub const NONE: PhaseChange = PhaseChange([
        Phase(0),
        Phase(1),
        Phase(2),
        Phase(3),
        Phase(4),
        Phase(5),
        Phase(6),
        Phase(7),
    ]);

    /// Whether an event can change a phase.
    pub fn heeds(event: &Event) -> bool {
        // Every event that changes any phase changes one of these.
        [Phase(0), Phase::LEAVING]
            .into_iter()
            .any(|phase| phase.after(event) != phase)
    }

    /// This change, and then what the effects do to the process.
    pub fn then(self, effects: &Effects, pid: Pid) -> PhaseChange {
        let events = effects.events.iter().filter(|(whose, _)| *whose == pid);
        events.fold(self, |change, (_, event)| {
            PhaseChange(change.0.map(|phase| phase.after(event)))
        })
    }

    pub fn then_delayed(self, delay: Delay) -> PhaseChange {
        PhaseChange(self.0.map(|phase| phase.with_delay(delay)))
    }

    pub fn apply(self, phase: Phase) -> Phase {
        self.0[phase.0 as usize]
    }
}
