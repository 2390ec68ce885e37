//! Deadlock freedom: no state from which some process is stalled in every run.
//!
//! SCCs are visited after all those that they lead to. So one pass finds, for each node, the
//! processes that some run from it spares: those spared beyond its SCC, and those spared within it
//! if a run can stay there. That pass is needed only after a quicker one has failed to show that
//! every node leads to where each process is spared.

use super::GraphChecker;
use crate::explore::Limit;
use crate::explore::graph::{Edge, EdgeKind, Node, Path, SccFinder, lanes_where};
use crate::explore::steps::{Interruption, Mask, bit, members};
use crate::explore::thresholds::LANES;
use crate::verdict::{Cause, Property, Violation, deadlock};

pub struct Deadlock {
    pub violation: Violation,
    /// The same run gone on into a fair loop, as the liveness properties need it.
    pub endless: Option<Violation>,
    /// For each node, whether a run that comes to it is stuck and prints no more.
    pub is_silent_end: Vec<bool>,
}

impl GraphChecker<'_, '_> {
    pub fn deadlock(&self) -> Result<Option<Deadlock>, Interruption> {
        let graph = self.graph;
        let is_step = graph.labels_where(|label| label.counts_for_deadlock());
        if self.all_are_spared(&is_step)? {
            return Ok(None);
        }
        let keeps = |edge: Edge| is_step[edge.label as usize];
        // For each node, the processes that some run from it does not stall; and whether no step
        // leaves its component.
        let (mut spared, mut is_final) = (
            vec![0 as Mask; graph.nodes().len()],
            vec![false; graph.nodes().len()],
        );
        let mut is_silent_end = is_final.clone();
        SccFinder::new(graph, self.search.space.budget)?.each(graph.nodes(), keeps, |scc| {
            let (mut within, mut beyond, mut has_exit, mut prints) = (0, 0, false, false);
            for node in graph.fetching(scc.nodes) {
                let state_labels = graph.state_labels(node);
                within |= state_labels.spared();
                // A run that stops here need not be able to stay here.
                beyond |= deadlock::spared_in(Mask::MAX, state_labels.may_stop());
                for &edge in graph.edges(node).iter().filter(|edge| keeps(**edge)) {
                    if scc.contains(edge.target) {
                        within |= graph.label(edge).step.advanced;
                        prints |= !graph.label(edge).output.is_empty();
                    } else {
                        (beyond, has_exit) = (beyond | spared[edge.target as usize], true);
                    }
                }
            }
            let can_stay = scc.is_cyclic || !has_exit;
            for &node in scc.nodes {
                spared[node as usize] = beyond | if can_stay { within } else { 0 };
                is_final[node as usize] = !has_exit;
                is_silent_end[node as usize] =
                    !has_exit && !prints && spared[node as usize] != Mask::MAX;
            }
        })?;
        if spared.iter().all(|&processes| processes == Mask::MAX) {
            return Ok(None);
        }
        let Some(stem) = graph.path_to(|node| spared[node as usize] != Mask::MAX) else {
            return Ok(None);
        };
        let aftermath = graph.hops_from(
            graph.end_of(&stem),
            |_, edge| keeps(edge).then_some(0),
            |(node, _)| is_final[node as usize],
        );
        let aftermath = aftermath.expect("every node leads to a component with no way out");
        let whole = Path {
            start: stem.start,
            hops: [&stem.hops[..], &aftermath[..]].concat(),
        };
        let stalled: Vec<_> = members(!spared[graph.end_of(&whole) as usize]).collect();
        let competitors = members(graph.state_labels(graph.end_of(&whole)).standings.competes);
        let victim = competitors
            .filter(|pid| stalled.contains(pid))
            .chain(stalled.iter().copied())
            .next();
        let endless = victim
            .map(|victim| self.go_round(whole, &is_final, Cause::Stall(victim)))
            .transpose()?
            .flatten();
        let cause = Cause::Deadlock {
            stalled,
            aftermath: self.moves(&aftermath)?,
        };
        Ok(Some(Deadlock {
            violation: Violation {
                scenario: self.scenario(&stem)?,
                cause,
            },
            endless,
            is_silent_end,
        }))
    }

    /// False also if finding out takes too long.
    fn all_are_spared(&self, is_step: &[bool]) -> Result<bool, Limit> {
        let (graph, budget) = (self.graph, self.search.space.budget);
        for pids in self.ever(|it| !it.spared()).chunks(LANES) {
            let lanes = |processes: Mask| lanes_where(pids, |&pid| processes & bit(pid) != 0);
            let spares = EdgeKind {
                states: graph
                    .state_labels
                    .iter()
                    .map(|it| lanes(it.spared()))
                    .collect(),
                labels: graph
                    .labels
                    .iter()
                    .map(|it| lanes(it.step.advanced))
                    .collect(),
            };
            if !graph.all_lead_to(lanes(Mask::MAX), is_step, &spares, budget)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn go_round(
        &self,
        path: Path,
        is_final: &[bool],
        cause: Cause,
    ) -> Result<Option<Violation>, Interruption> {
        let runs = self.fair_runs(Property::DeadlockFreedom, is_final, |label| {
            label.counts_for_deadlock()
        })?;
        let end: Node = self.graph.end_of(&path);
        runs.begin_at(end)
            .then(|| self.looping(&runs.after(path), cause))
            .transpose()
    }
}
