//! Bounded waiting: how often others can enter while a competitor waits.
//!
//! Take the edges that the competitor can wait through. If an entry lies on a cycle of them, there
//! is no bound. Otherwise the bound is the greatest number of entries on a path. Peeling counts
//! those for several competitors at once. Where that leaves something, the entries are summed over
//! the SCCs in reverse topological order.

use super::GraphChecker;
use super::phases::waiting_lanes;
use crate::explore::Limit;
use crate::explore::graph::{Edge, EdgeKind, Lanes, Lasso, Node, SccFinder, lanes_where};
use crate::explore::packed::PartKey;
use crate::explore::steps::{Interruption, bit};
use crate::explore::thresholds::LANES;
use crate::verdict::{Cause, Delay, Phase, PhaseChange, Property, Violation};
use crate::vm::Pid;

/// The largest number of entries, or a run with no end of them.
pub type WaitingBound<Unbounded> = Result<u64, Unbounded>;

#[derive(Clone, Copy)]
struct Competitor<'a> {
    pid: Pid,
    /// The critical sections that it can reach.
    sections: &'a [u32],
    /// Whether a process that can reach other sections has this number at another time.
    shares_number: bool,
}

/// The graph as one competitor's waiting sees it.
struct WaitingGraph<'a, 's> {
    judge: &'a GraphChecker<'a, 's>,
    /// For each label.
    changes: Vec<PhaseChange>,
    /// For each label whose edges it waits through: how many others get inside what excludes it.
    entries: Vec<Option<u32>>,
    /// For each of the graph's distinct state labels.
    delays: Vec<Delay>,
    competitor: Competitor<'a>,
}

impl GraphChecker<'_, '_> {
    pub fn bound_on_waiting(&self) -> Result<WaitingBound<Violation>, Interruption> {
        let numbers = self.ever(|state_labels| state_labels.standings.competes);
        let roles = Vec::from_iter(
            numbers
                .iter()
                .map(|&pid| self.search.space.codec.read().competitors_numbered(pid)),
        );
        let competitors = numbers.iter().zip(&roles).flat_map(|(&pid, roles)| {
            roles.iter().map(move |sections| Competitor {
                pid,
                sections,
                shares_number: roles.len() > 1,
            })
        });
        let competitors = Vec::from_iter(competitors);
        let mut most = 0;
        for competitors in competitors.chunks(LANES) {
            let views = Vec::from_iter(competitors.iter().map(|&it| WaitingGraph::new(self, it)));
            match self.bound_among(&views)? {
                Ok(bound) => most = most.max(bound),
                Err((victim, lasso)) => {
                    return self.looping(&lasso, Cause::Overtaking(victim)).map(Err);
                }
            }
        }
        Ok(Ok(most))
    }

    fn bound_among(
        &self,
        views: &[WaitingGraph<'_, '_>],
    ) -> Result<WaitingBound<(Pid, Lasso)>, Limit> {
        let (graph, budget) = (self.graph, self.search.space.budget);
        let pids = Vec::from_iter(views.iter().map(|it| it.competitor.pid));
        let waiting = waiting_lanes(graph, &pids, budget)?;
        let labels_where = |test: &dyn Fn(Option<u32>) -> bool| {
            let lanes = |label| lanes_where(views, |it| test(it.entries[label]));
            Vec::from_iter((0..graph.labels.len()).map(lanes))
        };
        let entry = EdgeKind {
            states: vec![0; graph.state_labels.len()],
            labels: labels_where(&|entries| entries == Some(1)),
        };
        // A round counts one entry, and knows a competitor by its number alone.
        let countable = lanes_where(views, |it| {
            !it.competitor.shares_number && it.entries.iter().all(|&entries| entries <= Some(1))
        });
        let nodes = waiting.iter().map(|lanes| lanes & countable).collect();
        let peeled = graph.peel(nodes, &labels_where(&|it| it.is_some()), &[entry], budget)?;
        let has = |lanes: Lanes, lane: usize| lanes >> lane & 1 == 1;
        let bound = |lane: usize| match has(countable & !peeled.unsettled, lane) {
            true if !has(peeled.left, lane) => Ok(Ok(peeled.rounds[lane])),
            true => views[lane].bound(|node| has(peeled.nodes[node as usize], lane)),
            false => views[lane].bound(|node| has(waiting[node as usize], lane)),
        };
        let lanes = Vec::from_iter(0..views.len());
        let mut bounds = self
            .for_each_process(&lanes, bound, Result::is_err)?
            .into_iter();
        Ok(bounds.try_fold(0, |most, (lane, bound)| match bound {
            Ok(bound) => Ok(most.max(bound)),
            Err(lasso) => Err((pids[lane], lasso)),
        }))
    }
}

impl<'a, 's> WaitingGraph<'a, 's> {
    fn new(judge: &'a GraphChecker<'a, 's>, competitor: Competitor<'a>) -> Self {
        let (graph, pid, monitor) = (
            judge.graph,
            competitor.pid,
            judge.monitor(Property::BoundedWaiting),
        );
        let excludes = |section: &&u32| {
            competitor
                .sections
                .iter()
                .any(|&own| judge.code().sections_exclude(own, **section))
        };
        let changes: Vec<_> = graph
            .labels
            .iter()
            .map(|label| label.phase_change(pid))
            .collect();
        let entries = graph.labels.iter().zip(&changes).map(|(label, change)| {
            let waits_on = monitor.victims_across(&label.step) & bit(pid) != 0
                && change.apply(Phase::WAITING) == Phase::WAITING;
            waits_on.then(|| label.entered.iter().filter(excludes).count() as u32)
        });
        let delays = graph
            .state_labels
            .iter()
            .map(|state_labels| state_labels.standings.delay_of(pid))
            .collect();
        WaitingGraph {
            judge,
            entries: entries.collect(),
            changes,
            delays,
            competitor,
        }
    }

    fn phase_after(&self, phase: Phase, edge: Edge) -> Phase {
        let delay = self.delays[self.judge.graph.state_labels_index(edge.target)];
        self.changes[edge.label as usize]
            .apply(phase)
            .with_delay(delay)
    }

    /// Whether the process that has the competitor's number in a state is the competitor.
    fn is_present(&self, node: Node) -> bool {
        let (
            search,
            Competitor {
                pid,
                sections,
                shares_number,
            },
        ) = (self.judge.search, self.competitor);
        !shares_number || {
            let codec = search.space.codec.read();
            let part = codec.peek(PartKey::Process(pid), search.state(node as usize));
            part.process()
                .is_some_and(|process| process.role.sections == sections)
        }
    }

    /// The bound among the nodes at which it can be waiting.
    fn bound(&self, can_wait: impl Fn(Node) -> bool + Copy) -> Result<WaitingBound<Lasso>, Limit> {
        let (graph, nodes) = (self.judge.graph, self.judge.graph.nodes());
        let waiting = nodes
            .clone()
            .filter(move |&node| can_wait(node) && self.is_present(node));
        // For each node, the most entries from there on; and the number of its component, if that
        // has one in a loop.
        let (mut most, mut endless) = (vec![0u32; nodes.len()], vec![0u32; nodes.len()]);
        let mut endless_count = 0;
        let keeps = |edge: Edge| self.entries[edge.label as usize].is_some();
        SccFinder::new(graph, self.judge.search.space.budget)?.each(waiting, keeps, |scc| {
            let (mut best, mut is_endless) = (0, false);
            for edge in graph.fetching(scc.nodes).flat_map(|node| graph.edges(node)) {
                match self.entries[edge.label as usize] {
                    Some(entries) if scc.contains(edge.target) => is_endless |= entries > 0,
                    Some(entries) => best = best.max(entries + most[edge.target as usize]),
                    None => {}
                }
            }
            endless_count += u32::from(is_endless);
            for &node in scc.nodes {
                most[node as usize] = best;
                if is_endless {
                    endless[node as usize] = endless_count;
                }
            }
        })?;
        Ok(
            match (endless_count > 0)
                .then(|| self.overtaking(&endless))
                .flatten()
            {
                Some(lasso) => Err(lasso),
                None => Ok(most.into_iter().max().unwrap_or(0).into()),
            },
        )
    }

    fn overtaking(&self, endless: &[u32]) -> Option<Lasso> {
        let graph = self.judge.graph;
        let follow = |phase: u32, edge| Some(self.phase_after(Phase(phase as u8), edge).0.into());
        let is_goal = |(node, phase): (Node, u32)| {
            phase == u32::from(Phase::WAITING.0) && endless[node as usize] != 0
        };
        let stem = graph.path_with(Phase::SERVED.0.into(), follow, is_goal)?;
        let home = graph.end_of(&stem);
        let overtaken = |so_far: u32, edge: Edge| {
            let entries = self.entries[edge.label as usize]?;
            (endless[edge.target as usize] == endless[home as usize])
                .then_some((so_far + entries).min(1))
        };
        Some(Lasso {
            cycle: graph.hops_from(home, overtaken, |position| position == (home, 1))?,
            stem,
        })
    }
}
