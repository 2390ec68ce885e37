//! The limits that are in sight of each variable: the constants that could stop its growth.
//!
//! Nothing here bears on a verdict. It tells how far a value must be seen to grow before it is
//! called endless, and how low a bound for it may be.

use std::collections::{BTreeMap, BTreeSet};

use super::control::closure;
use super::counters::{Growth, is_comparison};
use super::flow::{Fact, FlowGraph, Node};
use super::partition::Partition;
use super::places::Place;
use crate::bytecode::{BinaryOp, Scalar, Shape, Value};

#[derive(Clone, Copy, Debug, Default)]
pub struct Sight {
    /// The greatest constant that it, or a value that it meets, is given or compared with.
    pub constant: u64,
    /// The farthest that those constants can put a limit, by products and by several moduli.
    pub reach: u64,
}

impl Sight {
    fn with(self, other: Sight) -> Sight {
        Sight {
            constant: self.constant.max(other.constant),
            reach: self.reach.max(other.reach),
        }
    }
}

#[derive(Default)]
pub struct LimitsInSight<'c> {
    named: BTreeMap<&'c str, Sight>,
    /// For each name, the numbers of the meetings that its places are in.
    meetings: BTreeMap<&'c str, BTreeSet<usize>>,
    /// The meeting of the sizes of semaphores and queues.
    of_sizes: usize,
    /// For semaphores and queues, whose sizes a program may ask for.
    sizes: Sight,
    /// For the counters that have no name.
    pub unnamed: Sight,
}

/// What is known of the places that meet one another.
#[derive(Clone, Default)]
struct Meeting {
    constant: u64,
    steps: BTreeSet<u64>,
    moduli: BTreeSet<u64>,
    factors: BTreeSet<u64>,
    has_unknown_factor: bool,
    /// A loop or a recursion works one of its values out, so that could be of any size.
    has_computed_value: bool,
}

impl Meeting {
    fn sight(&self) -> Sight {
        let product = |set: &BTreeSet<u64>| {
            set.iter()
                .fold(1, |all: u64, &it| all.saturating_mul(it.max(1)))
        };
        // Counters that go at different speeds meet late.
        let speed = self.steps.last().filter(|_| self.steps.len() > 1);
        let scales = [product(&self.factors), speed.copied().unwrap_or(1)].into_iter();
        let scales = scales.chain(self.has_unknown_factor.then_some(self.constant));
        let scales = scales.chain(self.has_computed_value.then_some(u64::MAX));
        Sight {
            constant: self.constant,
            reach: scales
                .fold(self.constant, u64::saturating_mul)
                .max(product(&self.moduli)),
        }
    }
}

impl<'c> LimitsInSight<'c> {
    pub fn of(graph: &FlowGraph<'c>) -> LimitsInSight<'c> {
        let (growth, count) = (Growth::of(graph), graph.places.len());
        let (indices, sizes) = (count, count + 1);
        let mut partition = Partition::new(count + 2);
        for &(_, fact) in &graph.facts {
            match fact {
                Fact::Binary {
                    op,
                    left,
                    right,
                    to,
                } if is_comparison(op) && growth.decides[to] => partition.join(left, right),
                Fact::Index(node) => partition.join(node, indices),
                Fact::Size(node) => partition.join(node, sizes),
                Fact::Limits { from, to } => partition.join(from, to),
                _ => (fact.flows().filter(|it| growth.decides[it.1]))
                    .for_each(|it| partition.join(it.0, it.1)),
            }
        }
        let roots = partition.into_roots();
        let mut meetings = vec![Meeting::default(); roots.len()];
        let input = graph
            .code
            .input
            .iter()
            .filter_map(|it| it.parse::<i64>().ok());
        let input = input
            .map(i64::unsigned_abs)
            .fold(graph.code.input.len() as u64, u64::max);
        for &(_, fact) in &graph.facts {
            let (node, constant) = match fact {
                Fact::Constant(node, Value::Int(number)) if growth.decides[node] => {
                    (node, number.unsigned_abs())
                }
                Fact::Unknown(node) => (node, input),
                Fact::Points { shape, .. } => match *graph.code.shapes.get(shape) {
                    Shape::Array { first, length, .. } => {
                        (indices, first.unsigned_abs() + u64::from(length))
                    }
                    _ => continue,
                },
                Fact::Binary {
                    op,
                    left,
                    right,
                    to,
                } if growth.decides[to] && !is_comparison(op) => {
                    let meeting = &mut meetings[roots[to]];
                    note_operation(graph, &growth, op, [left, right], meeting);
                    meeting.has_computed_value |= computes(graph, &growth, op, [left, right], to);
                    continue;
                }
                _ => continue,
            };
            meetings[roots[node]].constant = meetings[roots[node]].constant.max(constant);
        }
        for node in 0..count {
            for scalar in graph.scalars(node) {
                if let Scalar::Range(lowest, highest) = scalar {
                    let constant = &mut meetings[roots[node]].constant;
                    *constant = (*constant)
                        .max(lowest.unsigned_abs())
                        .max(highest.unsigned_abs());
                }
            }
        }
        let (names, mut limits) = (graph.names(), LimitsInSight::default());
        limits.sizes = meetings[roots[sizes]].sight();
        limits.of_sizes = roots[sizes];
        for (node, names) in names.iter().enumerate() {
            for name in names {
                limits.meetings.entry(name).or_default().insert(roots[node]);
                let sight = limits.named.entry(name).or_default();
                *sight = sight.with(meetings[roots[node]].sight());
            }
        }
        for &node in growth.accumulators.keys() {
            let onward = closure(&growth.carriers, [node]);
            let is_own = |it: Node| closure(&growth.carriers, [it])[node];
            if !(0..count).any(|it| onward[it] && !names[it].is_empty() && is_own(it)) {
                limits.unnamed = limits.unnamed.with(meetings[roots[node]].sight());
            }
        }
        limits
    }

    /// Whether the value of the variable `limit` could be what stops the growth of `name`.
    pub fn may_stop(&self, limit: &str, name: &str) -> bool {
        let own = self.meetings.get(name);
        let mut meetings = self.meetings.get(limit).into_iter().flatten();
        meetings.any(|it| *it == self.of_sizes || own.is_some_and(|own| own.contains(it)))
    }

    pub fn of_name(&self, name: &str) -> Sight {
        self.named
            .get(name)
            .copied()
            .unwrap_or_default()
            .with(self.sizes)
    }
}

/// Whether an operation builds a local's value up by more than fixed steps, as in a power or a sum.
/// A shared variable's value can be watched instead.
fn computes(
    graph: &FlowGraph<'_>,
    growth: &Growth,
    op: BinaryOp,
    operands: [Node; 2],
    to: Node,
) -> bool {
    let builds_up = match op {
        BinaryOp::Multiply | BinaryOp::ShiftLeft => true,
        BinaryOp::Add => operands.iter().all(|&it| graph.constants(it).is_none()),
        _ => false,
    };
    builds_up && {
        let (onward, earlier) = (closure(&growth.carriers, [to]), graph.flowing_into([to]));
        let mut cycle = (0..onward.len()).filter(|&it| onward[it] && earlier[it]);
        operands.iter().any(|&it| onward[it])
            && !cycle.any(|it| matches!(graph.places[it], Place::Global(_) | Place::Field { .. }))
    }
}

fn note_operation(
    graph: &FlowGraph<'_>,
    growth: &Growth,
    op: BinaryOp,
    [left, right]: [Node; 2],
    meeting: &mut Meeting,
) {
    let constants = graph.constants(right).or(graph.constants(left));
    let magnitudes = constants
        .into_iter()
        .flatten()
        .map(|it| it.unsigned_abs())
        .filter(|&it| it > 0);
    match op {
        BinaryOp::Add | BinaryOp::Subtract if growth.grows[left] || growth.grows[right] => {
            meeting.steps.extend(magnitudes)
        }
        BinaryOp::Remainder if growth.grows[left] => meeting.moduli.extend(magnitudes),
        BinaryOp::Multiply | BinaryOp::Divide if constants.is_some() => {
            meeting.factors.extend(magnitudes.max())
        }
        BinaryOp::Multiply | BinaryOp::Divide => meeting.has_unknown_factor = true,
        BinaryOp::ShiftLeft | BinaryOp::ShiftRight => {
            let places = graph.constants(right).and_then(|it| it.last().copied());
            meeting
                .factors
                .insert(1 << places.unwrap_or(63).clamp(0, 63));
        }
        _ => {}
    }
}
