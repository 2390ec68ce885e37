//! What is known of a state beside its successors.

use super::Mask;
use crate::verdict::{Standings, deadlock};

/// What is notable about a way, a step or a state.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Flags(pub(super) u16);

impl Flags {
    /// The actor is able to move, interrupts aside; or the condition is true.
    pub const YES: Flags = Flags(1);
    /// A step from here passes a critical mark within an atomic action.
    pub const PASSES: Flags = Flags(2);
    /// A step from here fails.
    pub const FAILS: Flags = Flags(4);
    /// With a step from here, every process but daemons has ended.
    pub const FINISHES: Flags = Flags(8);
    /// The way leads to a state.
    pub const MOVES: Flags = Flags(16);
    /// That is the state that it starts from.
    pub const STAYS: Flags = Flags(2048);
    /// It touches protected data.
    pub const TOUCHES: Flags = Flags(4096);
    /// The loose objects must be renumbered afterwards.
    pub const RELINKS: Flags = Flags(32);
    /// An invariant is false here, so the run has stopped.
    pub const INVALID: Flags = Flags(64);
    /// Two processes here may be inside sections that exclude each other.
    pub const CROWDED: Flags = Flags(128);
    /// The search was cut short before this state's steps were taken.
    pub const OPEN: Flags = Flags(256);
    /// A step from here may pass a mark while another process is inside.
    pub const INTRUDES: Flags = Flags(512);
    /// A step from here passes a bound, so it has no edge although it is possible.
    pub const LEFT_OUT: Flags = Flags(1024);
    /// What a search must look into.
    pub const NOTABLE: Flags = Flags(
        Flags::FAILS.0
            | Flags::FINISHES.0
            | Flags::INVALID.0
            | Flags::CROWDED.0
            | Flags::INTRUDES.0,
    );
    /// A way that takes more than setting bits.
    pub const INVOLVED: Flags = Flags(Flags::RELINKS.0 | Flags::PASSES.0);
    /// A run can stop here by failing.
    pub const STOPS: Flags = Flags(Flags::FAILS.0 | Flags::INVALID.0);

    /// Whether any of these is set.
    #[inline(always)]
    pub fn has(self, flags: Flags) -> bool {
        self.0 & flags.0 != 0
    }

    #[inline(always)]
    pub fn set(&mut self, flags: Flags, wanted: bool) {
        self.0 |= if wanted { flags.0 } else { 0 };
    }
}

impl std::ops::BitOrAssign for Flags {
    #[inline(always)]
    fn bitor_assign(&mut self, other: Flags) {
        self.0 |= other.0;
    }
}

/// What the properties need to know of a state.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct StateLabels {
    pub standings: Standings<Mask>,
    pub flags: Flags,
}

impl StateLabels {
    /// The processes that are not stuck here, whatever comes next.
    #[inline(always)]
    pub fn spared(&self) -> Mask {
        deadlock::spared_in(self.standings.must_progress, self.may_stop())
    }

    /// Whether a run can fail here, or its next steps are not known.
    #[inline(always)]
    pub fn may_stop(&self) -> bool {
        self.flags
            .has(Flags(Flags::STOPS.0 | Flags::OPEN.0 | Flags::LEFT_OUT.0))
    }
}
