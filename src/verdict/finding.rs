//! What was found out about one property.

use super::{Property, Scenario};
use crate::vm::{Move, Pid};

/// Whether a property holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// In every run. Only a complete exploration says so.
    Holds,
    /// A scenario shows it.
    Violated,
    /// No violation was found, but not every run was seen.
    Unknown,
}

impl Verdict {
    /// As the JSON spells it.
    pub fn name(self) -> &'static str {
        match self {
            Verdict::Holds => "holds",
            Verdict::Violated => "violated",
            Verdict::Unknown => "unknown",
        }
    }
}

/// The verdict on one property.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Finding {
    /// What was checked.
    pub property: Property,
    /// Whether it holds.
    pub verdict: Verdict,
    /// Whether it sets the exit status.
    pub required: bool,
    /// Where bounded waiting holds: how often others can enter while a competitor waits.
    pub bound: Option<u64>,
    /// It is unknown only because steps past a bound were left out: no run within the bounds
    /// violates it.
    pub within_bound: bool,
    /// What the report tells. Properties that are violated by one cause have the same.
    pub(crate) violation: Option<Violation>,
    /// Where that is another property's: the run as this property needs it, such as a deadlock gone
    /// on into its loop.
    pub(crate) own_scenario: Option<Scenario>,
    /// Its scenario comes of a hunt or of a reduced search, where the shortest was too dear.
    pub(crate) may_have_shorter_scenario: bool,
    /// Why it is unknown although the search met a violation.
    pub(crate) doubt: Option<Doubt>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Doubt {
    /// A limit was reached before its scenario was traced.
    Untraced,
    /// Its scenario does not show it when replayed. That is an error in concvm.
    FailedReplay,
}

impl Finding {
    /// `otherwise` is the verdict if there is no violation.
    pub(crate) fn new(
        property: Property,
        required: bool,
        violation: Option<Violation>,
        otherwise: Verdict,
    ) -> Finding {
        let verdict = if violation.is_some() {
            Verdict::Violated
        } else {
            otherwise
        };
        let (bound, own_scenario, may_have_shorter_scenario, doubt) = Default::default();
        Finding {
            property,
            verdict,
            required,
            bound,
            within_bound: false,
            violation,
            own_scenario,
            may_have_shorter_scenario,
            doubt,
        }
    }

    /// The run that violates the property.
    pub fn scenario(&self) -> Option<&Scenario> {
        self.own_scenario
            .as_ref()
            .or(self.violation.as_ref().map(|violation| &violation.scenario))
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Violation {
    pub scenario: Scenario,
    pub cause: Cause,
}

/// What a scenario shows. One cause can violate several properties: a deadlock starves too.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Cause {
    /// Its last step, or its start, fails. Replaying it gives the failure.
    Failure,
    /// It ends with these two inside, or with a step in which one passes a mark while the other is.
    Exclusion(Pid, Pid),
    /// From its last state, these never advance in any run. `aftermath` goes on from there until
    /// nothing changes but in circles: each of them is then blocked, or spins, for good.
    Deadlock {
        stalled: Vec<Pid>,
        aftermath: Vec<Move>,
    },
    /// In its loop, which is fair, this process never advances.
    Stall(Pid),
    /// In its loop, fair or not, others enter while this process waits.
    Overtaking(Pid),
    /// Its loop is fair, and the program has not ended.
    Endless,
    /// It ends, and this other run ends differently.
    Race(Scenario),
    /// Its loop is fair, and the claim with this index never comes true.
    Claim(usize),
}
