//! Starvation freedom, progress and no unnecessary delay: no fair run stalls a process in a certain way.

use super::Judge;
use crate::explore::steps::{Facts, Halt, Label, bit};
use crate::verdict::{Cause, Property, Violation};
use crate::vm::Pid;

impl Judge<'_, '_> {
    pub fn stall(&self, property: Property) -> Result<Option<Violation>, Halt> {
        let any_process = property == Property::StarvationFreedom;
        let victims = self.ever(|facts| if any_process { facts.owed } else { facts.owed & facts.competes });
        let competitors = self.graph.facts.iter().fold(0, |all, facts| all | facts.competes);
        let find = |victim: Pid| {
            let (me, others) = (bit(victim), !bit(victim));
            let keeps_state = |facts: &Facts| match property {
                Property::StarvationFreedom => facts.owed & me != 0,
                Property::Progress => facts.owed & facts.competes & me != 0,
                _ => facts.owed & facts.competes & me != 0 && facts.competes & others & !facts.rests == 0,
            };
            let keeps_edge = |label: &Label| match property {
                _ if label.advanced & me != 0 => false,
                Property::StarvationFreedom => true,
                Property::Progress => label.entered.is_empty(),
                _ => label.moved() & label.advanced & competitors & others == 0,
            };
            Ok(self.fair_runs(property, &self.graph.nodes_where(keeps_state), keeps_edge)?.nearest())
        };
        let last = self.for_each_process(&victims, find, Option::is_some)?.pop();
        last.and_then(|(victim, lasso)| Some(self.looping(&lasso?, Cause::Stall(victim)))).transpose()
    }
}
