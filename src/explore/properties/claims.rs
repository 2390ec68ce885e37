//! `eventually` and `leadsto`: no fair run leaves a claim open for ever.

use super::Judge;
use crate::bytecode::ClaimKind;
use crate::explore::graph::{Edge, Node};
use crate::explore::steps::{Expander, Flags, Halt};
use crate::verdict::{Cause, Property, Violation};

impl Judge<'_, '_> {
    pub fn broken_claim(&self, expander: &mut Expander<'_>) -> Result<Option<Violation>, Halt> {
        for (index, claim) in self.code().claims.iter().enumerate() {
            let (cause, goal) = match claim.kind {
                ClaimKind::Invariant(_) => continue,
                ClaimKind::Eventually(_) if let Some(failure) = self.failing_at_once() => return Ok(Some(failure)),
                ClaimKind::Eventually(goal) => (None, self.truths(expander, goal)?),
                ClaimKind::LeadsTo(cause, goal) => (Some(self.truths(expander, cause)?), self.truths(expander, goal)?),
            };
            if let Some(violation) = self.left_open(index, cause.as_deref(), &goal)? {
                return Ok(Some(violation));
            }
        }
        Ok(None)
    }

    fn truths(&self, expander: &mut Expander<'_>, function: u32) -> Result<Vec<bool>, Halt> {
        let condition = expander.condition(function);
        self.graph.nodes().map(|node| expander.is_true(condition, self.search.state(node as usize))).collect()
    }

    /// With no cause, the claim is open from the start.
    fn left_open(&self, index: usize, cause: Option<&[bool]>, goal: &[bool]) -> Result<Option<Violation>, Halt> {
        let graph = self.graph;
        let mut pending: Vec<Node> = match cause {
            Some(cause) => graph.nodes().filter(|&node| cause[node as usize]).collect(),
            None => graph.starts.iter().map(|start| start.target).collect(),
        };
        let mut can_be_open = vec![false; goal.len()];
        while let Some(node) = pending.pop() {
            if !goal[node as usize]
                && !graph.facts(node).flags.has(Flags::OPEN)
                && !std::mem::replace(&mut can_be_open[node as usize], true)
            {
                pending.extend(graph.edges(node).iter().map(|edge| edge.target));
            }
        }
        let is_open_after = |open: u32, edge: Edge| {
            let node = edge.target as usize;
            Some(u32::from((open == 1 || cause.is_some_and(|cause| cause[node])) && !goal[node]))
        };
        let path_to = |wanted: &dyn Fn(Node) -> bool| {
            let exists = graph.nodes().any(|node| can_be_open[node as usize] && wanted(node));
            exists.then(|| {
                graph.path_with(cause.is_none().into(), is_open_after, |(node, open)| open == 1 && wanted(node))
            })?
        };
        let runs = self.fair_runs(Property::Claims, &can_be_open, |_| true)?;
        match path_to(&|node| runs.begin_at(node)) {
            Some(lead_in) => self.looping(&runs.after(lead_in), Cause::Claim(index)).map(Some),
            None => path_to(&|node| self.stops_at(node)).map(|path| self.failing(&path)).transpose(),
        }
    }
}
