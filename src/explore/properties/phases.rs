//! Where each competitor can be waiting. That depends on the way there, so the phases that it can
//! have are spread along the edges, for eight competitors at once.

use crate::explore::Limit;
use crate::explore::budget::Budget;
use crate::explore::graph::{Graph, Lanes, Spread, lanes_where};
use crate::explore::steps::{EdgeLabel, StateLabels};
use crate::verdict::{Delay, Phase, PhaseChange};
use crate::vm::Pid;

/// A byte of lanes for each phase.
type Phases = u64;

/// The first lane of every phase.
const EVERY_PHASE: Phases = Phases::MAX / 0xFF;

fn in_phase(phase: Phase, lanes: Lanes) -> Phases {
    Phases::from(lanes) << (8 * phase.0)
}

fn all_phases() -> impl Iterator<Item = Phase> {
    (0..Phase::COUNT as u8).map(Phase)
}

/// For each node, the lanes whose competitors can be waiting there.
pub fn waiting_lanes(
    graph: &Graph,
    competitors: &[Pid],
    budget: &Budget<'_>,
) -> Result<Vec<Lanes>, Limit> {
    let changes = Vec::from_iter(graph.labels.iter().map(|it| Changes::of(it, competitors)));
    let delayed = Vec::from_iter(
        graph
            .state_labels
            .iter()
            .map(|it| delayed_phases(it, competitors)),
    );
    let seen_at = |node, arrived: Phases| {
        let delayed = arrived & delayed[graph.state_labels_index(node)];
        let lanes = delayed
            .to_le_bytes()
            .into_iter()
            .fold(0, |all, lanes| all | lanes);
        arrived & !delayed | in_phase(Phase::WAITING, lanes)
    };
    let mut spread = Spread::<Phases>::new(graph, budget)?;
    let served = in_phase(Phase::SERVED, lanes_where(competitors, |_| true));
    for start in &graph.starts {
        spread.add(start.target, changes[start.label as usize].apply(served));
    }
    spread.run(
        |node, arrived| Some(seen_at(node, arrived)),
        |phases, label| changes[label].apply(phases),
        Phases::MAX,
    )?;
    let waiting =
        |(node, &arrived)| seen_at(node, arrived).to_le_bytes()[Phase::WAITING.0 as usize];
    Ok(graph
        .nodes()
        .zip(spread.arrived.iter())
        .map(waiting)
        .collect())
}

/// The phases that a state turns into waiting.
fn delayed_phases(labels: &StateLabels, competitors: &[Pid]) -> Phases {
    let waits =
        |phase: Phase, delay| delay != Delay::None && phase.with_delay(delay) == Phase::WAITING;
    let lanes = |phase| {
        lanes_where(competitors, |&pid| {
            waits(phase, labels.standings.delay_of(pid))
        })
    };
    all_phases().fold(0, |all, phase| all | in_phase(phase, lanes(phase)))
}

/// What an edge does to the phases.
struct Changes {
    kept: Phases,
    /// The lanes that it changes, each with what its phases become.
    moved: Vec<(u32, [Phases; Phase::COUNT])>,
}

impl Changes {
    fn of(label: &EdgeLabel, competitors: &[Pid]) -> Changes {
        let mut changes = Changes {
            kept: Phases::MAX,
            moved: Vec::new(),
        };
        for (lane, &pid) in (0..).zip(competitors) {
            let change = label.phase_change(pid);
            if change != PhaseChange::NONE {
                let after = |phase| in_phase(change.apply(Phase(phase as u8)), 1 << lane);
                changes.kept &= !(EVERY_PHASE << lane);
                changes.moved.push((lane, std::array::from_fn(after)));
            }
        }
        changes
    }

    #[inline(always)]
    fn apply(&self, phases: Phases) -> Phases {
        let mut after = phases & self.kept;
        for (lane, becomes) in &self.moved {
            let mut before = phases >> lane & EVERY_PHASE;
            while before != 0 {
                after |= becomes[before.trailing_zeros() as usize / 8];
                before &= before - 1;
            }
        }
        after
    }
}
