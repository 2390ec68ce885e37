//! Starvation freedom, progress and no unnecessary delay: no fair run stalls a process in a certain
//! way.
//!
//! A search for SCCs for each victim would be slow, so most nodes are ruled out first, for all the
//! victims together. On a fair cycle either somebody advances, or nobody does. The first kind also
//! has a place where the victim moves or need not move, and peeling finds where those two can
//! alternate. The second kind is the same whoever the victim is, so one search finds them all.

use super::GraphChecker;
use crate::explore::Limit;
use crate::explore::graph::{EdgeKind, FairRuns, Lanes, lanes_where};
use crate::explore::steps::{Interruption, Mask, StateLabels, bit};
use crate::explore::threads::both;
use crate::explore::thresholds::LANES;
use crate::settings::Fairness;
use crate::verdict::{Cause, Monitor, Property, Violation};
use crate::vm::Pid;

struct Victim {
    pid: Pid,
    /// For each label, whether its edges can be on a cycle that stalls it.
    labels: Vec<bool>,
}

impl GraphChecker<'_, '_> {
    pub fn stall(&self, property: Property) -> Result<Option<Violation>, Interruption> {
        let (graph, budget, monitor) =
            (self.graph, self.search.space.budget, self.monitor(property));
        let victims_in = |it: &StateLabels| monitor.victims_in(&it.standings);
        let mut quiet_runs = None;
        for pids in self.ever(victims_in).chunks(LANES) {
            let victims = pids.iter().map(|&pid| {
                let kept =
                    graph.labels_where(|it| monitor.victims_across(&it.step) & bit(pid) != 0);
                let labels = graph.labels_on_loops(kept, budget)?;
                Ok(Victim { pid, labels })
            });
            let victims = victims.collect::<Result<Vec<_>, Limit>>()?;
            let lanes_in = |it| lanes_of(&victims, victims_in(it));
            let mut nodes =
                graph.lanes_of_nodes(&Vec::from_iter(graph.state_labels.iter().map(lanes_in)));
            // Few states are left when all others must rest.
            if property != Property::NoUnnecessaryDelay {
                let (peeled, quiet) = both(
                    self.threads() > 1,
                    || self.peel_for(&victims, monitor, &nodes),
                    || {
                        quiet_runs
                            .take()
                            .map_or_else(|| self.quiet_runs(property), Ok)
                    },
                );
                let (peeled, quiet) = (peeled?, quiet_runs.insert(quiet?));
                for (node, lanes) in (0..).zip(&mut nodes) {
                    if !quiet.begin_at(node) {
                        *lanes = peeled.get(node as usize).copied().unwrap_or(0);
                    }
                }
            }
            let left = nodes.iter().fold(0, |all, lanes| all | lanes);
            let lanes = Vec::from_iter((0..victims.len()).filter(|lane| left >> lane & 1 == 1));
            let find = |lane: usize| {
                let nodes = Vec::from_iter(nodes.iter().map(|lanes| lanes >> lane & 1 == 1));
                let labels = victims[lane].labels.clone();
                Ok(FairRuns::find(graph, budget, monitor.rule, &nodes, labels)?.nearest())
            };
            if let Some((lane, Some(lasso))) =
                self.for_each_process(&lanes, find, Option::is_some)?.pop()
            {
                return self.looping(&lasso, Cause::Stall(pids[lane])).map(Some);
            }
        }
        Ok(None)
    }

    /// For each node, the victims that a fair cycle through it could stall while somebody advances.
    /// Empty if there is no such edge.
    fn peel_for(
        &self,
        victims: &[Victim],
        monitor: Monitor,
        nodes: &[Lanes],
    ) -> Result<Vec<Lanes>, Limit> {
        let graph = self.graph;
        let steps = graph.labels.iter().map(|label| &label.step);
        let kept = (0..graph.labels.len()).map(|label| lanes_where(victims, |it| it.labels[label]));
        let kept = Vec::from_iter(kept);
        let advancing = steps
            .clone()
            .zip(&kept)
            .map(|(step, &kept)| if step.advanced != 0 { kept } else { 0 });
        let advance = EdgeKind {
            states: vec![0; graph.state_labels.len()],
            labels: advancing.collect(),
        };
        if advance.labels.iter().all(|&lanes| lanes == 0) {
            return Ok(Vec::new());
        }
        let excused = |it: &StateLabels| !monitor.rule.must_move_now(&it.standings);
        let fair_to_victim = (monitor.rule.fairness != Fairness::None).then(|| EdgeKind {
            states: Vec::from_iter(
                graph
                    .state_labels
                    .iter()
                    .map(|it| lanes_of(victims, excused(it))),
            ),
            labels: steps.map(|step| lanes_of(victims, step.moved)).collect(),
        });
        let kinds = Vec::from_iter(fair_to_victim.into_iter().chain([advance]));
        Ok(graph
            .peel(nodes.to_vec(), &kept, &kinds, self.search.space.budget)?
            .nodes)
    }

    /// The fair runs in which somebody could be stalled, and from some point on nobody advances.
    fn quiet_runs(&self, property: Property) -> Result<FairRuns<'_>, Limit> {
        let monitor = self.monitor(property);
        let has_victim = |it: &StateLabels| monitor.victims_in(&it.standings) != 0;
        self.fair_runs_where(property, has_victim, |label| label.step.advanced == 0)
    }
}

fn lanes_of(victims: &[Victim], processes: Mask) -> Lanes {
    lanes_where(victims, |it| processes & bit(it.pid) != 0)
}
