//! Finds where a cycle could be that passes certain edges, for eight processes at once. It is the
//! forward half of OWCTY, from Fisler, Fraer, Kamhi, Vardi and Yang, "Is there a best symbolic
//! cycle-detection algorithm?" (TACAS 2001).
//!
//! A round keeps only the nodes that can be reached, among those that are left, after an edge of
//! one kind. Every node of a cycle with such an edge is kept. So where nothing is left there is no
//! such cycle, and the number of rounds tells how many of those edges a path can have. This reads
//! memory nearly in order, which a search for SCCs cannot do.

use super::Graph;
use super::spreading::Spread;
use crate::explore::Limit;
use crate::explore::budget::Budget;
use crate::explore::thresholds::VISITS_A_LANE;

/// A bit for each of up to eight questions that are answered together.
pub type Lanes = u8;

/// The set of the lanes whose items pass a test.
pub fn lanes_where<T>(items: &[T], test: impl Fn(&T) -> bool) -> Lanes {
    (items.iter().rev()).fold(0, |lanes, item| lanes << 1 | Lanes::from(test(item)))
}

/// A kind of edge: one that leaves a state of this kind, or that has a label of this kind.
pub struct EdgeKind {
    /// For each of the graph's distinct state labels.
    pub states: Vec<Lanes>,
    pub labels: Vec<Lanes>,
}

pub struct Peeled {
    /// For each node, the lanes in which it may lie on a cycle that has an edge of every kind.
    pub nodes: Vec<Lanes>,
    /// The lanes that have any node left.
    pub left: Lanes,
    /// Those of them that further rounds might have emptied, had that not taken too long.
    pub unsettled: Lanes,
    /// For each lane, after how many rounds it still had a node.
    pub rounds: [u64; 8],
}

impl Graph {
    /// Peels the part of the graph that has these nodes and the edges with these labels.
    pub fn peel(
        &self,
        mut nodes: Vec<Lanes>,
        labels: &[Lanes],
        kinds: &[EdgeKind],
        budget: &Budget<'_>,
    ) -> Result<Peeled, Limit> {
        // The low byte has the lanes that have reached a node in this round. The high byte has
        // those that came by an edge of the kind that the next round starts from.
        let mut spread = Spread::<u16>::new(self, budget)?;
        let mut active = nodes.iter().fold(0, |all, lanes| all | lanes);
        spread.restart(0, |node, _| nodes[node].into());
        let most_visits = VISITS_A_LANE * u64::from(active.count_ones()) * nodes.len() as u64;
        // For each kind, the lanes that a round of it would leave as they are.
        let mut settled = vec![0; kinds.len()];
        let tables = Vec::from_iter(kinds.iter().map(|kind| {
            let both = |(&kept, &marked): (&Lanes, &Lanes)| [kept, kept & marked];
            Vec::from_iter(labels.iter().zip(&kind.labels).map(both))
        }));
        let (mut rounds, mut left, mut this_round) = ([0; 8], 0, None);
        loop {
            // The last kind is used for as long as it peels, and the others only in between.
            let last = kinds.len() - 1;
            let is_needed = |&kind: &usize| {
                let lanes = if this_round.is_some() {
                    settled[last]
                } else {
                    active
                };
                this_round != Some(kind) && lanes & active & !settled[kind] != 0
            };
            let next_round = (0..last).find(is_needed).unwrap_or(last);
            let (kind, table) = (&kinds[next_round], &tables[next_round][..]);
            if active == 0 || spread.visits > most_visits {
                break;
            }
            spread.run(
                |node, arrived| {
                    let lanes = arrived as Lanes & nodes[node as usize];
                    let marked = || lanes & kind.states[self.state_labels_index(node)];
                    (lanes != 0).then(|| u16::from_le_bytes([lanes, marked()]))
                },
                |bits, label| {
                    let [kept, marking] = table[label].map(u16::from);
                    (bits & (kept * 0x101)) | (bits & marking) << 8
                },
                Lanes::MAX.into(),
            )?;
            let (mut lost, mut alive) = (0, 0);
            for (lanes, &arrived) in nodes.iter_mut().zip(spread.arrived.iter()) {
                lost |= *lanes & active & !(arrived as Lanes);
                *lanes &= arrived as Lanes | !active;
                alive |= *lanes & active;
            }
            if let Some(kind) = this_round.replace(next_round) {
                settled[kind] = Lanes::MAX;
                settled.iter_mut().for_each(|lanes| *lanes &= !lost);
                (0..8).for_each(|lane| rounds[lane] += u64::from(alive >> lane & 1));
            }
            let is_settled = settled.iter().fold(Lanes::MAX, |all, lanes| all & lanes);
            left |= alive & is_settled;
            active = alive & !is_settled;
            spread.restart(0, |node, arrived| {
                arrived >> 8 & u16::from(nodes[node] & active)
            });
            spread.visits += nodes.len() as u64 / 8;
        }
        Ok(Peeled {
            nodes,
            left: left | active,
            unsettled: active,
            rounds,
        })
    }

    /// Whether in each of these lanes, edges with the labels that are kept lead from every node to
    /// an edge of a kind, or to a state of that kind. False also if finding out takes too long.
    pub fn all_lead_to(
        &self,
        lanes: Lanes,
        kept: &[bool],
        kind: &EdgeKind,
        budget: &Budget<'_>,
    ) -> Result<bool, Limit> {
        let mut reached = self.lanes_of_nodes(&kind.states);
        let mut unfinished = Vec::from_iter(self.nodes().rev());
        let mut visits_left = 2 * VISITS_A_LANE as usize * unfinished.len();
        while !unfinished.is_empty() {
            budget.check()?;
            let mut has_changed = false;
            for node in self.fetching(&unfinished) {
                let old = reached[node as usize];
                let edges = self.edges(node).iter().filter(|it| kept[it.label as usize]);
                let new = edges.fold(old, |all, edge| {
                    all | kind.labels[edge.label as usize] | reached[edge.target as usize]
                });
                reached[node as usize] = new;
                has_changed |= new != old;
            }
            unfinished.retain(|&node| reached[node as usize] & lanes != lanes);
            match visits_left.checked_sub(unfinished.len()) {
                Some(left) if has_changed || unfinished.is_empty() => visits_left = left,
                _ => return Ok(false),
            }
        }
        Ok(true)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::explore::ExploreOptions;
    use crate::explore::steps::{EdgeLabel, StateLabels};

    /// Each node's targets, and the numbers from 1 of the edges that are of the kind.
    fn peeled(targets: &[&[u32]], marked: &[usize]) -> Peeled {
        let node = |targets: &&[u32]| {
            let edges = targets.iter().map(|&it| (it, EdgeLabel::default()));
            (StateLabels::default(), edges.collect())
        };
        let graph = Graph::made_up(targets.iter().map(node).collect());
        let labels = 0..graph.labels.len();
        // Only the first lane has edges of the kind. The others make room for more rounds.
        let kind = EdgeKind {
            states: vec![0; targets.len()],
            labels: labels
                .clone()
                .map(|it| marked.contains(&it).into())
                .collect(),
        };
        let (nodes, kept) = (vec![0xFF; targets.len()], vec![0xFF; labels.len()]);
        let options = ExploreOptions::default();
        graph
            .peel(nodes, &kept, &[kind], &Budget::new(&options))
            .unwrap()
    }

    #[test]
    fn the_rounds_count_the_marked_edges_on_a_path_that_may_go_round_other_cycles() {
        let found = peeled(&[&[1], &[2], &[1, 3], &[]], &[1, 4]);
        assert_eq!((found.left, found.rounds[0], found.rounds[1]), (0, 2, 0));
    }

    #[test]
    fn a_cycle_with_a_marked_edge_is_left_with_all_that_follows_it() {
        let found = peeled(&[&[1], &[2], &[1, 3], &[]], &[3]);
        assert_eq!((found.left, found.unsettled), (1, 0));
        assert_eq!(found.nodes, [0, 1, 1, 1]);
    }
}
