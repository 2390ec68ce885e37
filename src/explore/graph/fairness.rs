//! Finds the fair cycles in a part of the graph, by the method of Emerson and Lei, "Modalities for
//! model checking: branching time logic strikes back" (Science of Computer Programming, 1987).
//!
//! An endless run finally stays within one strongly connected component (SCC), and one cycle can
//! pass through all the states and edges of an SCC. If that cycle is fair, a fair run is found.
//!
//! If it is not, some process must move there and has no edge within the SCC. Under weak fairness
//! that process is enabled in all of the SCC's states, so every smaller cycle neglects it too.
//! Under strong fairness a smaller cycle is fair to it only by avoiding the states in which it is
//! enabled. Those states are removed, and the SCCs of the rest are judged in turn. Each round is
//! rid of one such process for good, so there are at most as many rounds as processes. Under either
//! fairness, a smaller cycle is also fair to a process that disabled interrupts hold off throughout.

use super::paths::Hop;
use super::{Edge, Graph, Node, Path, SccFinder};
use crate::explore::Limit;
use crate::explore::budget::Budget;
use crate::explore::steps::{Flags, Mask, StateLabels, bit, members};
use crate::settings::Fairness;
use crate::verdict::{FairnessRule, LoopTally, Standings};

/// A stem and a loop. With an empty loop, the run stays in its last state.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Lasso {
    pub stem: Path,
    pub cycle: Vec<Hop>,
}

/// The fair runs that stay within a part of the graph.
pub struct FairRuns<'g> {
    graph: &'g Graph,
    rule: FairnessRule,
    /// For each label, whether its edges are in the part.
    labels: Vec<bool>,
    /// For each node, the number from 1 of the set that a fair run can go round, or 0.
    sets: Vec<u32>,
    found: u32,
}

impl<'g> FairRuns<'g> {
    /// `nodes` and `labels` say what is in the part.
    pub fn find(
        graph: &'g Graph,
        budget: &Budget<'_>,
        rule: FairnessRule,
        nodes: &[bool],
        labels: Vec<bool>,
    ) -> Result<FairRuns<'g>, Limit> {
        let mut runs = FairRuns {
            graph,
            rule,
            labels: labels.clone(),
            sets: vec![0; nodes.len()],
            found: 0,
        };
        let (mut sccs, mut doubtful) = (SccFinder::new(graph, budget)?, Vec::new());
        let (kept, keeps) = (
            graph.nodes().filter(|&node| nodes[node as usize]),
            |edge: Edge| labels[edge.label as usize],
        );
        let may_loop = labels.contains(&true);
        sccs.each(kept.clone().filter(|_| may_loop), keeps, |it| {
            if it.is_cyclic {
                doubtful.extend(
                    runs.judge(it.nodes, |node| it.contains(node))
                        .into_iter()
                        .flatten(),
                );
            }
        })?;
        while let Some(rest) = doubtful.pop() {
            sccs.each(rest.iter().copied(), keeps, |it| {
                if it.is_cyclic {
                    doubtful.extend(
                        runs.judge(it.nodes, |node| it.contains(node))
                            .into_iter()
                            .flatten(),
                    );
                }
            })?;
        }
        let lasts: Vec<bool> = graph
            .state_labels
            .iter()
            .map(|state_labels| runs.can_last(state_labels))
            .collect();
        if lasts.contains(&true) {
            for node in kept.filter(|&node| lasts[graph.state_labels_index(node)]) {
                runs.found += 1;
                if runs.sets[node as usize] == 0 {
                    runs.sets[node as usize] = runs.found;
                }
            }
        }
        Ok(runs)
    }

    /// Whether a fair run can stay in this state without a step.
    fn can_last(&self, state_labels: &StateLabels) -> bool {
        self.rule.may_stay(&state_labels.standings)
            && !state_labels.flags.has(Flags::OPEN)
            && !state_labels.flags.has(Flags::INVALID)
    }

    /// Notes a component that is fair. An unfair one may hold a fair one: gives where to look.
    fn judge(&mut self, nodes: &[Node], contains: impl Fn(Node) -> bool) -> [Option<Vec<Node>>; 2] {
        let (graph, mut tally) = (self.graph, LoopTally::new(self.rule));
        for node in graph.fetching(nodes) {
            tally.add_state(&graph.state_labels(node).standings);
            let inner = graph
                .edges(node)
                .iter()
                .filter(|edge| self.labels[edge.label as usize] && contains(edge.target));
            inner.for_each(|&edge| tally.add_step(&graph.label(edge).step));
        }
        if tally.is_fair() {
            self.found += 1;
            nodes
                .iter()
                .for_each(|&node| self.sets[node as usize] = self.found);
            return [None, None];
        }
        let nodes_where = |test: &dyn Fn(&Standings<Mask>) -> bool| {
            let passes = |&node: &Node| test(&graph.state_labels(node).standings);
            Vec::from_iter(nodes.iter().copied().filter(passes))
        };
        let neglected = tally.neglected();
        if let Some(process) = members(neglected & tally.ever_held_off()).next() {
            let owes_nothing = |it: &_| self.rule.must_move(it) & bit(process) == 0;
            return [
                Some(nodes_where(&|it| it.held_off & bit(process) != 0)),
                (self.rule.fairness == Fairness::Strong).then(|| nodes_where(&owes_nothing)),
            ];
        }
        let owes_nothing = |it: &_| self.rule.must_move(it) & neglected == 0;
        [
            tally
                .may_hold_fair_loop()
                .then(|| nodes_where(&owes_nothing)),
            None,
        ]
    }

    pub fn exist(&self) -> bool {
        self.found > 0
    }

    /// Whether a fair run can stay in the part for ever from here.
    pub fn begin_at(&self, node: Node) -> bool {
        self.sets[node as usize] != 0
    }

    /// The run with the shortest stem.
    pub fn nearest(&self) -> Option<Lasso> {
        let stem = self
            .exist()
            .then(|| self.graph.path_to(|node| self.begin_at(node)))??;
        Some(self.after(stem))
    }

    /// A short fair loop from the end of a path that [begins](Self::begin_at) one.
    pub fn after(&self, stem: Path) -> Lasso {
        let home = self.graph.end_of(&stem);
        let cycle = if self.can_last(self.graph.state_labels(home)) {
            Some(Vec::new())
        } else {
            self.cycle(home)
        };
        Lasso {
            stem,
            cycle: cycle.expect("a fair component has a fair loop through each of its nodes"),
        }
    }

    /// Goes to meet one unmet demand after another, until going straight home makes a fair loop.
    fn cycle(&self, home: Node) -> Option<Vec<Hop>> {
        let graph = self.graph;
        let inner = |edge: Edge| {
            self.labels[edge.label as usize]
                && self.sets[edge.target as usize] == self.sets[home as usize]
        };
        let mut out = Vec::new();
        loop {
            let end = out.last().map_or(home, |&hop| graph.edge(hop).target);
            let back = graph.hops_from(
                end,
                |_, edge| inner(edge).then_some(1),
                |(node, moved)| node == home && (moved == 1 || !out.is_empty()),
            )?;
            let whole = [&out[..], &back[..]].concat();
            let mut tally = LoopTally::new(self.rule);
            for &hop in &whole {
                tally.add_state(&graph.state_labels(hop.0).standings);
                tally.add_step(&graph.label(graph.edge(hop)).step);
            }
            let lowest = |mask: Mask| mask & mask.wrapping_neg();
            let process = lowest(tally.neglected());
            let buffer = if process == 0 {
                lowest(tally.undrained())
            } else {
                0
            };
            if process | buffer == 0 {
                return Some(whole);
            }
            let meets = |edge: Edge| {
                let (step, after) = (
                    graph.label(edge).step,
                    &graph.state_labels(edge.target).standings,
                );
                let is_excused = self.rule.must_move(after) & process == 0;
                step.moved & process != 0
                    || step.drained & buffer != 0
                    || (process != 0 && self.rule.fairness == Fairness::Weak && is_excused)
                    || !after.buffers & buffer != 0
            };
            out.extend(graph.hops_from(
                end,
                |_, edge| inner(edge).then(|| meets(edge).into()),
                |(_, met)| met == 1,
            )?);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::explore::ExploreOptions;
    use crate::explore::steps::EdgeLabel;
    use crate::vm::{Actor, Pid};

    /// Process 0 goes round two states; process 1 could leave for a third, from the states in
    /// `enabled_in`.
    fn has_fair_loop(fairness: Fairness, enabled_in: &[Node]) -> Option<usize> {
        let by = |pid| EdgeLabel::of(Some(Actor::Process(Pid(pid))), false);
        let node = |node: Node| {
            let leaves = enabled_in.contains(&node);
            let edges = [(1 - node, by(0))]
                .into_iter()
                .chain(leaves.then(|| (2, by(1))));
            let standings = Standings {
                enabled: if leaves { 3 } else { 1 },
                ..Standings::default()
            };
            (
                StateLabels {
                    standings,
                    ..StateLabels::default()
                },
                edges.collect(),
            )
        };
        let graph = Graph::made_up(vec![node(0), node(1), (StateLabels::default(), Vec::new())]);
        let options = ExploreOptions::default();
        let labels = graph.labels_where(|_| true);
        let runs = FairRuns::find(
            &graph,
            &Budget::new(&options),
            FairnessRule {
                fairness,
                may_rest: false,
            },
            &[true, true, false],
            labels,
        );
        runs.unwrap().nearest().map(|lasso| lasso.cycle.len())
    }

    #[test]
    fn a_process_that_stays_enabled_must_move_under_weak_fairness() {
        assert_eq!(has_fair_loop(Fairness::Weak, &[0, 1]), None);
        assert_eq!(has_fair_loop(Fairness::None, &[0, 1]), Some(2));
    }

    #[test]
    fn one_that_is_enabled_now_and_then_must_move_under_strong_fairness_only() {
        assert_eq!(has_fair_loop(Fairness::Weak, &[0]), Some(2));
        assert_eq!(has_fair_loop(Fairness::Strong, &[0]), None);
        assert_eq!(has_fair_loop(Fairness::Strong, &[]), Some(2));
    }
}
