//! What is known of a state beside its successors.

use super::Mask;

/// What is notable about a way, a step or a state.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Flags(u16);

impl Flags {
    /// The actor is able to move, interrupts aside; or the condition is true.
    pub const YES: Flags = Flags(1);
    /// Some process but a daemon has neither ended nor crashed.
    pub const UNFINISHED: Flags = Flags(2);
    /// A step from here fails.
    pub const FAILS: Flags = Flags(4);
    /// With a step from here, every process but daemons has ended.
    pub const FINISHES: Flags = Flags(8);
    pub const SEVERAL: Flags = Flags(16);
    pub const RELINKS: Flags = Flags(32);
    /// An invariant is false here, so the run has stopped.
    pub const INVALID: Flags = Flags(64);
    /// Two processes here may be inside sections that exclude each other.
    pub const CROWDED: Flags = Flags(128);
    /// The search was cut short before this state's steps were taken.
    pub const OPEN: Flags = Flags(256);
    /// What a search must look into.
    pub const NOTABLE: Flags = Flags(Flags::FAILS.0 | Flags::FINISHES.0 | Flags::INVALID.0 | Flags::CROWDED.0);
    /// A step that takes more than setting bits once.
    pub const INVOLVED: Flags = Flags(Flags::SEVERAL.0 | Flags::RELINKS.0);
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

/// What the properties need to know of a state. The sets are those of [`Standing`](crate::verdict::Standing).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Facts {
    pub owed: Mask,
    pub competes: Mask,
    pub rests: Mask,
    pub waits: Mask,
    pub buffers: Mask,
    /// Able to move, interrupts aside.
    pub able: Mask,
    /// Kept from moving by disabled interrupts.
    pub held_off: Mask,
    pub flags: Flags,
}

impl std::ops::BitOrAssign<&Facts> for Facts {
    #[inline(always)]
    fn bitor_assign(&mut self, other: &Facts) {
        self.owed |= other.owed;
        self.competes |= other.competes;
        self.rests |= other.rests;
        self.waits |= other.waits;
        self.buffers |= other.buffers;
        self.able |= other.able;
        self.held_off |= other.held_off;
        self.flags |= other.flags;
    }
}
