//! Starvation freedom, progress and no unnecessary delay: no fair run stalls a process in a certain way.

use super::Judge;
use crate::explore::graph::FairRuns;
use crate::explore::steps::{Facts, Halt, Label, bit};
use crate::settings::Fairness;
use crate::verdict::{Cause, Property, Violation};
use crate::vm::Pid;

/// As many as [`nodes_fair_to`](crate::explore::graph::Graph::nodes_fair_to) takes.
const VICTIMS_AT_ONCE: usize = 8;

impl Judge<'_, '_> {
    pub fn stall(&self, property: Property) -> Result<Option<Violation>, Halt> {
        let (graph, watch, rule) = (self.graph, self.search.space.watch, self.rule(property));
        let competitors = graph.facts.iter().fold(0, |all, facts| all | facts.competes);
        let keeps_state = |facts: &Facts, victim: Pid| match property {
            Property::StarvationFreedom => facts.owed & bit(victim) != 0,
            Property::Progress => facts.owed & facts.competes & bit(victim) != 0,
            _ => facts.owed & bit(victim) != 0 && facts.competes & !facts.rests == bit(victim),
        };
        let keeps_edge = |label: &Label, victim: Pid| match property {
            _ if label.advanced & bit(victim) != 0 => false,
            Property::StarvationFreedom => true,
            Property::Progress => label.entered.is_empty(),
            _ => label.moved() & label.advanced & competitors == 0,
        };
        let mut victims = self.ever(|facts| facts.owed);
        victims.retain(|&victim| graph.facts.iter().any(|facts| keeps_state(facts, victim)));
        for victims in victims.chunks(VICTIMS_AT_ONCE) {
            let labels_for = |&victim: &Pid| {
                Ok((victim, graph.labels_on_loops(graph.labels_where(|it| keeps_edge(it, victim)), watch)?))
            };
            let labels: Vec<(Pid, Vec<bool>)> = victims.iter().map(labels_for).collect::<Result<_, Halt>>()?;
            let is_due = |facts: &Facts, pid| rule.due_now(facts) & bit(pid) != 0;
            // Without fairness nothing is owed, and few states are left when all others must rest.
            let pays = rule.fairness != Fairness::None && property != Property::NoUnnecessaryDelay;
            let fair = if pays { graph.nodes_fair_to(&labels, is_due, keeps_state, watch)? } else { None };
            let find = |victim: Pid| {
                let at = victims.partition_point(|&earlier| earlier < victim);
                let nodes = match &fair {
                    Some(fair) => fair.iter().map(|bits| bits >> at & 1 == 1).collect(),
                    None => graph.nodes_where(|facts| keeps_state(facts, victim)),
                };
                Ok(FairRuns::find(graph, watch, rule, &nodes, labels[at].1.clone())?.nearest())
            };
            if let Some((victim, Some(lasso))) = self.for_each_process(victims, find, Option::is_some)?.pop() {
                return self.looping(&lasso, Cause::Stall(victim)).map(Some);
            }
        }
        Ok(None)
    }
}
