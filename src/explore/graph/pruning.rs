//! Rules out most of a graph's edges before cycles are sought in it. A cycle of the whole program
//! is also a cycle of each process's own states.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::{Edge, Graph, SccFinder};
use crate::explore::Limit;
use crate::explore::budget::Budget;
use crate::vm::Pid;

impl Graph {
    /// Of the labels that are kept, those whose edges can be on a loop: there, each process comes
    /// back to its own state.
    pub fn labels_on_loops(
        &self,
        mut kept: Vec<bool>,
        budget: &Budget<'_>,
    ) -> Result<Vec<bool>, Limit> {
        if self.labels.iter().any(|label| label.relinks) {
            return Ok(kept);
        }
        let mut own_states = IndexSet::<(Pid, u32), FxBuildHasher>::default();
        let mut shifts = Vec::new();
        for (label, index) in self
            .labels
            .iter()
            .zip(0..)
            .filter(|&(_, index)| kept[index as usize])
        {
            for &(pid, from, to) in &label.shifts {
                let [from, target] =
                    [from, to].map(|code| own_states.insert_full((pid, code)).0 as u32);
                shifts.push((
                    from,
                    Edge {
                        target,
                        label: index,
                    },
                ));
            }
        }
        let projection = Graph::of_edges(own_states.len(), shifts)?;
        SccFinder::new(&projection, budget)?.each(
            projection.nodes(),
            |_| true,
            |scc| {
                let edges = scc.nodes.iter().flat_map(|&node| projection.edges(node));
                edges
                    .filter(|edge| !scc.contains(edge.target))
                    .for_each(|edge| kept[edge.label as usize] = false);
            },
        )?;
        Ok(kept)
    }
}
