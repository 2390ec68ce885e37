//! Two runs that end with different values, read from the graph where there is one.

use super::GraphChecker;
use crate::explore::graph::{Edge, Node, Path};
use crate::explore::steps::{Flags, Interruption};
use crate::verdict::{Cause, Finals, Violation, finals_of};

impl GraphChecker<'_, '_> {
    pub fn race_for_values(&self) -> Result<Option<Violation>, Interruption> {
        let Some(one) = self.path_to_ending(|_| true) else {
            return Ok(None);
        };
        let finals = self.finals_at(self.graph.end_of(&one));
        let Some(other) = self.path_to_ending(|node| self.finals_at(node) != finals) else {
            return Ok(None);
        };
        Ok(Some(Violation {
            scenario: self.scenario(&one)?,
            cause: Cause::Race(self.scenario(&other)?),
        }))
    }

    fn path_to_ending(&self, is_wanted: impl Fn(Node) -> bool) -> Option<Path> {
        let graph = self.graph;
        let finishes = |_, edge: Edge| Some(graph.label(edge).finishes.into());
        graph.path_with(0, finishes, |(node, has_finished)| {
            has_finished == 1
                && !graph.state_labels(node).flags.has(Flags::INVALID)
                && is_wanted(node)
        })
    }

    fn finals_at(&self, node: Node) -> Finals {
        let codec = self.search.space.codec.read();
        finals_of(self.code(), &codec.unpack(self.search.state(node as usize)))
    }
}
