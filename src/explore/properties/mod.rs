//! The properties that read the whole graph, a file each.

mod claims;
mod deadlock;
mod outputs;
mod phases;
mod race;
mod stalls;
mod termination;
mod waiting;

use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use parking_lot::Mutex;

use super::Limit;
use super::graph::{FairRuns, Graph, Lasso, Node, Path};
use super::search::Search;
use super::steps::{EdgeLabel, Flags, Interruption, Mask, StateLabels, Stepper, members};
use super::threads::on_threads;
use super::thresholds::NODES_FOR_THREADS;
use crate::bytecode::Code;
use crate::verdict::{Cause, Monitor, Property, Scenario, Violation};
use crate::vm::{Move, Pid};

/// A graph, with what it takes to turn its paths into scenarios.
#[derive(Clone, Copy)]
pub struct GraphChecker<'a, 's> {
    pub graph: &'a Graph,
    pub search: &'a Search<'s>,
    pub jobs: usize,
    pub barren: &'a Mutex<Vec<GraphPart>>,
}

/// The states and edges with certain labels. Those that have been found *barren*, with no fair run,
/// are kept, since several properties ask about much the same part.
pub struct GraphPart {
    state_labels: Vec<bool>,
    labels: Vec<bool>,
    may_rest: bool,
}

impl GraphPart {
    /// Whether every fair run of the other is one of this.
    fn includes(&self, other: &GraphPart) -> bool {
        let includes =
            |all: &[bool], some: &[bool]| all.iter().zip(some).all(|(all, some)| all >= some);
        self.may_rest >= other.may_rest
            && includes(&self.state_labels, &other.state_labels)
            && includes(&self.labels, &other.labels)
    }
}

impl<'a> GraphChecker<'a, '_> {
    fn code(&self) -> &'a Code {
        &self.search.space.runtime.code
    }

    /// How many threads it pays to judge on.
    pub fn threads(&self) -> usize {
        if self.graph.nodes().len() < NODES_FOR_THREADS {
            1
        } else {
            self.jobs
        }
    }

    /// The processes that are in this set in some state.
    fn ever(&self, set: impl Fn(&StateLabels) -> Mask) -> Vec<Pid> {
        members(
            self.graph
                .state_labels
                .iter()
                .fold(0, |all, state_labels| all | set(state_labels)),
        )
        .collect()
    }

    /// The fair runs, for a property, that stay among these nodes and take only edges that pass the
    /// test.
    fn fair_runs(
        &self,
        property: Property,
        nodes: &[bool],
        keeps: impl Fn(&EdgeLabel) -> bool,
    ) -> Result<FairRuns<'a>, Limit> {
        let budget = self.search.space.budget;
        let labels = self
            .graph
            .labels_on_loops(self.graph.labels_where(keeps), budget)?;
        FairRuns::find(
            self.graph,
            budget,
            self.monitor(property).rule,
            nodes,
            labels,
        )
    }

    /// The same, among the states whose labels pass a test.
    fn fair_runs_where(
        &self,
        property: Property,
        keeps_state: impl Fn(&StateLabels) -> bool,
        keeps: impl Fn(&EdgeLabel) -> bool,
    ) -> Result<FairRuns<'a>, Limit> {
        let (graph, budget, rule) = (
            self.graph,
            self.search.space.budget,
            self.monitor(property).rule,
        );
        let part = GraphPart {
            state_labels: graph.state_labels.iter().map(keeps_state).collect(),
            labels: graph.labels_on_loops(graph.labels_where(keeps), budget)?,
            may_rest: rule.may_rest,
        };
        let is_barren = self.barren.lock().iter().any(|it| it.includes(&part));
        let nodes = match is_barren {
            true => vec![false; graph.nodes().len()],
            false => graph.lanes_of_nodes(&part.state_labels),
        };
        let runs = FairRuns::find(graph, budget, rule, &nodes, part.labels.clone())?;
        self.barren.lock().extend((!runs.exist()).then_some(part));
        Ok(runs)
    }

    fn monitor(&self, property: Property) -> Monitor {
        Monitor::of(property, &self.code().settings)
    }

    /// Does the work for each process on all threads, and gives the results in order up to the
    /// first that `is_last`.
    fn for_each_process<P: Copy + Sync, R: Send>(
        &self,
        processes: &[P],
        work: impl Fn(P) -> Result<R, Limit> + Sync,
        is_last: impl Fn(&R) -> bool + Sync,
    ) -> Result<Vec<(P, R)>, Limit> {
        let (next, last) = (AtomicUsize::new(0), AtomicUsize::new(usize::MAX));
        let threads = self.threads().min(processes.len());
        let shares = on_threads(0..threads, |_| {
            let mut results = Vec::new();
            while let index = next.fetch_add(1, Relaxed)
                && index < processes.len().min(last.load(Relaxed))
            {
                let result = work(processes[index]);
                if result.as_ref().map_or(true, &is_last) {
                    last.fetch_min(index, Relaxed);
                }
                results.push((index, result));
            }
            results
        });
        let mut results: Vec<_> = shares
            .into_iter()
            .flatten()
            .filter(|it| it.0 <= last.load(Relaxed))
            .collect();
        results.sort_by_key(|result| result.0);
        results
            .into_iter()
            .map(|(index, result)| Ok((processes[index], result?)))
            .collect()
    }

    fn moves(&self, hops: &[(Node, u32)]) -> Result<Vec<Move>, Interruption> {
        let mut moves = Vec::new();
        for &(node, index) in hops {
            let actor_of = |&edge| self.graph.label(edge).actor;
            let (earlier, edge) = (
                &self.graph.edges(node)[..index as usize],
                self.graph.edge((node, index)),
            );
            let Some(actor) = actor_of(&edge) else {
                continue;
            };
            if self.graph.label(edge).is_one_plain_step {
                moves.push(Move {
                    actor,
                    choices: Vec::new(),
                });
                continue;
            }
            let way = earlier
                .iter()
                .filter(|edge| actor_of(edge) == Some(actor))
                .count();
            let state = self.search.state(node as usize);
            moves.extend(Stepper(self.search.space).moves(actor, way, state)?);
        }
        Ok(moves)
    }

    fn scenario(&self, path: &Path) -> Result<Scenario, Interruption> {
        let mut scenario = self.search.starts[path.start].scenario.clone();
        scenario.moves.extend(self.moves(&path.hops)?);
        Ok(scenario)
    }

    fn looping(&self, lasso: &Lasso, cause: Cause) -> Result<Violation, Interruption> {
        let mut scenario = self.scenario(&lasso.stem)?;
        scenario.loop_start = Some(scenario.moves.len());
        scenario.moves.extend(self.moves(&lasso.cycle)?);
        Ok(Violation { scenario, cause })
    }

    /// The run that fails before any step, if there is one. It has no state in the graph.
    fn failing_at_once(&self) -> Option<Violation> {
        self.search.failed_start.clone().map(|scenario| Violation {
            scenario,
            cause: Cause::Failure,
        })
    }

    /// Whether a run can stop here by failing.
    fn stops_at(&self, node: Node) -> bool {
        self.graph.state_labels(node).flags.has(Flags::STOPS)
    }

    /// The run that follows a path to where it [stops](Self::stops_at).
    fn failing(&self, path: &Path) -> Result<Violation, Interruption> {
        let (mut scenario, end) = (self.scenario(path)?, self.graph.end_of(path));
        if !self.graph.state_labels(end).flags.has(Flags::INVALID) {
            scenario
                .moves
                .extend(Stepper(self.search.space).failing_move(self.search.state(end as usize))?);
        }
        Ok(Violation {
            scenario,
            cause: Cause::Failure,
        })
    }
}
