//! Termination: every fair run ends with every process but daemons ended.

use super::GraphChecker;
use crate::explore::steps::{Interruption, StateLabels};
use crate::verdict::{Cause, Property, Violation};

impl GraphChecker<'_, '_> {
    pub fn non_termination(&self) -> Result<Option<Violation>, Interruption> {
        let monitor = self.monitor(Property::Termination);
        let is_unfinished = |it: &StateLabels| monitor.victims_in(&it.standings) != 0;
        if let Some(lasso) = self
            .fair_runs_where(Property::Termination, is_unfinished, |_| true)?
            .nearest()
        {
            return self.looping(&lasso, Cause::Endless).map(Some);
        }
        if let Some(failure) = self.failing_at_once() {
            return Ok(Some(failure));
        }
        let stops_early =
            |node| self.stops_at(node) && is_unfinished(self.graph.state_labels(node));
        let path = self
            .graph
            .nodes()
            .any(stops_early)
            .then(|| self.graph.path_to(stops_early))
            .flatten();
        path.map(|path| self.failing(&path)).transpose()
    }
}
