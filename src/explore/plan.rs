//! Which reductions keep the properties that were asked for, and whether those need the whole
//! graph.

use super::steps::{Assumptions, LeftMovers, MAX_PROCESSES, Protected, has_uncontested_steps};
use crate::settings::{Cpus, Fairness, Memory};
use crate::verdict::{Property, PropertySet};
use crate::vm::{Locals, Machine, Outcome, Pid, Runtime};

/// How many steps the first process is followed to see which processes it starts.
const MAX_OPENING_STEPS: usize = 2_000;

#[derive(Clone, Debug)]
pub struct SearchPlan {
    pub locals: Locals,
    pub left_movers: LeftMovers,
    pub assumptions: Assumptions,
    /// The data that transactions are made of.
    pub protected: Protected,
    /// Transactions would keep the properties, and have not been tried yet.
    pub may_try_transactions: bool,
    /// The groups of interchangeable processes.
    pub symmetry: Vec<Vec<Pid>>,
    pub builds_graph: bool,
}

impl SearchPlan {
    pub fn new(
        runtime: &Runtime,
        properties: &PropertySet,
        reduce: bool,
        opening: &Machine<'_>,
    ) -> SearchPlan {
        let builds_graph = properties.iter().any(|(property, _)| match property {
            Property::Assertions | Property::MutualExclusion | Property::DeadlockFreedom => false,
            Property::Determinism => runtime.code.features.prints,
            _ => true,
        });
        let plain = SearchPlan {
            locals: Locals::Named,
            left_movers: LeftMovers::default(),
            assumptions: Assumptions::default(),
            protected: Protected::default(),
            may_try_transactions: false,
            symmetry: Vec::new(),
            builds_graph,
        };
        if !reduce {
            return plain;
        }
        let (features, settings) = (runtime.code.features, runtime.code.settings);
        let has_one_processor = settings.cpus == Cpus::One && features.interrupts;
        // A crash, an interrupt or a `free` can come between any two steps, and tell.
        let may_reorder = settings.crashes == 0 && !has_one_processor && !features.frees;
        let left_movers = LeftMovers {
            local_steps: may_reorder,
            // An `exit` may come first, and the final values then show that these steps were not
            // taken.
            own_variables: may_reorder && !features.claims_read_fields && !features.exits,
            // The step before an entry may break an invariant, and then there is no entry.
            entries: may_reorder
                && !properties.contains(Property::BoundedWaiting)
                && runtime.code.claims.is_empty(),
            rests: may_reorder && !builds_graph,
            ups: may_reorder && !builds_graph && !features.exits,
            uncontested: may_reorder
                && !properties.contains(Property::BoundedWaiting)
                && !(builds_graph && settings.fairness == Fairness::None)
                && has_uncontested_steps(&runtime.code),
        };
        let anonymous =
            !features.process_numbers && !features.nested_branches && !has_one_processor;
        let symmetry = if anonymous && !builds_graph {
            symmetry_groups(opening)
        } else {
            Vec::new()
        };
        SearchPlan {
            locals: Locals::Live,
            left_movers,
            assumptions: Assumptions::new(properties.iter().all(|it| it.0 == Property::Assertions)),
            protected: Protected::default(),
            // A claim, or the end of a run beside a daemon, could see into a transaction.
            may_try_transactions: left_movers.ups
                && !left_movers.uncontested
                && settings.memory == Memory::Sc
                && runtime.code.claims.is_empty()
                && !features.threads
                && !runtime.code.branches.iter().any(|branch| branch.daemon),
            symmetry,
            builds_graph,
        }
    }

    /// The plan that builds the graph, and so drops the reductions that fairness cannot bear.
    pub fn with_graph(&self) -> SearchPlan {
        let left_movers = LeftMovers {
            rests: false,
            ups: false,
            ..self.left_movers
        };
        SearchPlan {
            left_movers,
            protected: Protected::default(),
            may_try_transactions: false,
            symmetry: Vec::new(),
            builds_graph: true,
            ..self.clone()
        }
    }
}

/// A run up to where it has started its first processes.
pub fn opening(runtime: &Runtime) -> Machine<'_> {
    let mut start = Machine::starts(runtime)
        .next()
        .expect("there is always a first way to start");
    for _ in 0..MAX_OPENING_STEPS {
        if start.outcome != Outcome::Moved || start.machine.state.all_processes().count() > 1 {
            break;
        }
        let (actor, mut chooser) = (
            crate::vm::Actor::Process(Pid::MAIN),
            crate::vm::Odometer::default(),
        );
        start.outcome = start.machine.step(actor, &mut chooser, &mut start.effects);
    }
    start.machine
}

/// The groups of processes that start alike in all that they will ever read.
///
/// Where no process can learn a number, and only the first starts others, renumbering processes
/// throughout a state changes nothing that it can do. So any grouping would be sound; this one is
/// where it pays.
fn symmetry_groups(opening: &Machine<'_>) -> Vec<Vec<Pid>> {
    let state = opening.normal_form();
    let mut groups = indexmap::IndexMap::<_, Vec<Pid>>::new();
    for (pid, process) in state
        .all_processes()
        .filter(|(pid, _)| (1..=MAX_PROCESSES).contains(&pid.0))
    {
        groups.entry(process).or_default().push(pid);
    }
    groups
        .into_values()
        .filter(|group| group.len() > 1)
        .collect()
}
