//! Makes a run that ended badly into a violation, with as short a scenario as the fuel allows.

use super::shorten::{self, Goal};
use super::{Ending, Fuel, RunEnd, stall};
use crate::verdict::{Cause, Replay, Scenario, Violation};
use crate::vm::Runtime;

/// The most fuel that goes into shortening one scenario.
pub(super) const SHORTENING: u64 = 400_000;
/// The fuel for following a deadlock until it only goes in circles.
pub(super) const CIRCLING: u64 = 100_000;

/// A deadlock's scenario is always cut where the stall is certain. Steps before that are left out
/// only if it `shortens`.
pub fn evidence(
    runtime: &Runtime,
    (end, mut scenario): (&RunEnd, Scenario),
    shortens: bool,
    fuel: &mut Fuel<'_>,
) -> Option<Violation> {
    let (goal, mut stalled) = match end.ending {
        Ending::Failed => (Goal::Failure, Vec::new()),
        Ending::TwoInside => (Goal::Clash, Vec::new()),
        _ => (Goal::Deadlock, end.culprits.clone()),
    };
    let mut is_changed = false;
    if goal == Goal::Deadlock {
        is_changed |= fuel.with_at_most(SHORTENING / 2, |fuel| {
            shorten::cut_deadlock(runtime, &mut scenario, fuel)
        });
    }
    if shortens {
        is_changed |= shorten::shorten(runtime, &mut scenario, goal, fuel);
    }
    let replay = Replay::of(runtime, &scenario).ok()?;
    let machine = &replay.machine;
    let cause = match goal {
        Goal::Failure => Cause::Failure,
        Goal::Clash => replay
            .clash()
            .map(|(one, other)| Cause::Exclusion(one, other))?,
        _ => {
            if is_changed {
                stalled = shorten::proved_deadlock(machine)?;
            }
            let (mut aftermath, loop_start) =
                stall::circle(machine, &mut Fuel::new(CIRCLING, &|| false));
            aftermath.truncate(loop_start.unwrap_or(0));
            Cause::Deadlock { stalled, aftermath }
        }
    };
    Some(Violation { scenario, cause })
}
