//! Finds the values that decide nothing, and the families of counters.
//!
//! **Values that decide nothing.** A place *decides* if its value can flow into a condition, an
//! address, a claim, a synchronisation or an operation that can fail. No value of any other place
//! reaches one that decides, so states that differ only there take the same steps, to states that
//! again differ only there. Only the kind of a value, such as number or text, can make the other
//! operations fail, and that is kept.
//!
//! **Counters.** Deciding places form a *class* if values are copied, stepped or compared between
//! them. Adding one number to every value of a class changes no step, but for two things:
//!
//! - An *anchor* is an instruction that gives the class a constant, compares it with one, or uses
//!   its value in any other way. A class is shifted only in a state from which no process can come
//!   to an anchor, and that stays so for the rest of the run.
//! - A remainder is kept by a shift that is a multiple of the modulus, if the dividend is not
//!   negative before or after. Each place has a *slack*: the most that can be subtracted from its
//!   value on any way onward. The least of value less slack, over a state, never falls along a run.
//!   So a shift down that leaves it at 0 or above leaves every later dividend so too.
//!
//! Both are bisimulations, so every verdict is kept, but for the overflow of a value that has grown
//! past 64 bits. Whatever could come to that in few steps, as doubling does, counts as deciding.

use std::collections::BTreeMap;

use super::control::closure;
use super::flow::{Fact, FlowGraph, Node};
use super::partition::Partition;
use super::places::Place;
use crate::bytecode::BinaryOp;
use crate::settings::Memory;

/// A family whose moduli have no common multiple up to this would have too many states to gain.
const GREATEST_PERIOD: i64 = 1 << 20;

/// A class of counters that grow, and can be kept as differences.
pub struct Family {
    /// Each with its slack.
    pub members: BTreeMap<Node, i64>,
    /// Every shift is a multiple of this.
    pub period: i64,
    /// Its values can fall without end, so it is shifted up as well as down. It has no moduli.
    pub falls: bool,
    /// For each instruction, whether it leads to an anchor.
    pub is_anchored: Vec<bool>,
}

pub struct Growth {
    pub decides: Vec<bool>,
    /// The places that can be added to again and again, each with whether an endless loop does so.
    pub accumulators: BTreeMap<Node, bool>,
    /// Whether a place can get its value from one that an endless loop adds to.
    pub grows: Vec<bool>,
    /// The flows that can pass on a large value.
    pub carriers: Vec<Vec<Node>>,
}

impl Growth {
    pub fn of(graph: &FlowGraph<'_>) -> Growth {
        use BinaryOp::*;
        let carriers = graph.edges(|fact| match fact {
            Fact::Binary { op, .. } => !is_comparison(op) && !matches!(op, Remainder | BitAnd),
            _ => true,
        });
        let (mut deciding, mut accumulators) = (unfollowed(graph), BTreeMap::new());
        for &(pc, fact) in &graph.facts {
            let Fact::Binary {
                op,
                left,
                right,
                to,
            } = fact
            else {
                deciding.extend(if let Fact::Decides(it) = fact {
                    Some(it)
                } else {
                    None
                });
                continue;
            };
            if matches!(op, Divide | Remainder) {
                deciding.push(right);
            }
            if !matches!(op, Add | Subtract | Multiply | ShiftLeft | ShiftRight) {
                continue;
            }
            let onward = closure(&carriers, [to]);
            let is_constant = |node| graph.constants(node).is_some();
            let may_fail = match op {
                Add | Subtract => onward[left] && onward[right],
                Multiply => {
                    onward[left] || onward[right] || !(is_constant(left) || is_constant(right))
                }
                _ => true,
            };
            deciding.extend([left, right].into_iter().filter(|_| may_fail));
            // `turn = 1 - turn` goes nowhere.
            if matches!(op, Add | Subtract) && (onward[left] || (op == Add && onward[right])) {
                *accumulators.entry(to).or_default() |= graph.control.recurs[pc as usize];
            }
        }
        let endless = accumulators.iter().filter(|it| *it.1).map(|it| *it.0);
        Growth {
            decides: graph.flowing_into(deciding),
            grows: closure(&carriers, endless),
            accumulators,
            carriers,
        }
    }

    pub fn endless_accumulators(&self) -> impl Iterator<Item = Node> {
        self.accumulators.iter().filter(|it| *it.1).map(|it| *it.0)
    }
}

pub fn is_comparison(op: BinaryOp) -> bool {
    use BinaryOp::*;
    matches!(
        op,
        Equal | NotEqual | Less | LessOrEqual | Greater | GreaterOrEqual
    )
}

/// The places whose values cannot all be found in a state. A write in a store buffer does not say
/// which field it is for.
fn unfollowed(graph: &FlowGraph<'_>) -> Vec<Node> {
    let buffers = graph.code.settings.memory == Memory::Tso;
    let is_unfollowed = |&node: &Node| match graph.places[node] {
        Place::Outside => true,
        Place::Field { .. } | Place::Object(_) => buffers,
        _ => false,
    };
    (0..graph.places.len()).filter(is_unfollowed).collect()
}

/// What the instructions ask of the classes.
struct Demands<'g, 'c> {
    graph: &'g FlowGraph<'c>,
    growth: &'g Growth,
    may_be_text: Vec<bool>,
    classes: Partition,
    anchors: Vec<(Node, u32)>,
    moduli: Vec<(Node, i64)>,
    /// From, to, and the least that is added on the way, if that is known.
    steps: Vec<(Node, Node, Option<i64>)>,
}

pub fn families(graph: &FlowGraph<'_>, growth: &Growth) -> Vec<Family> {
    let texts = graph.facts.iter().filter_map(|(_, fact)| match fact {
        Fact::MayBeText(node) => Some(*node),
        _ => None,
    });
    let mut demands = Demands {
        graph,
        growth,
        may_be_text: closure(&growth.carriers, texts),
        classes: Partition::new(graph.places.len()),
        anchors: Vec::new(),
        moduli: Vec::new(),
        steps: Vec::new(),
    };
    graph
        .facts
        .iter()
        .for_each(|&(pc, fact)| demands.add(pc, fact));
    let roots = std::mem::replace(&mut demands.classes, Partition::new(0)).into_roots();
    let growing = growth
        .endless_accumulators()
        .filter(|&it| growth.decides[it]);
    let classes = std::collections::BTreeSet::from_iter(growing.map(|it| roots[it]));
    let family = |root| demands.family(|node| roots[node] == root);
    classes.into_iter().filter_map(family).collect()
}

impl Demands<'_, '_> {
    fn anchor(&mut self, pc: u32, nodes: &[Node]) {
        self.anchors.extend(nodes.iter().map(|&node| (node, pc)));
    }

    fn step(&mut self, from: Node, to: Node, least: Option<i64>) {
        self.classes.join(from, to);
        self.steps.push((from, to, least));
    }

    fn add(&mut self, pc: u32, fact: Fact) {
        let decides = &self.growth.decides;
        match fact {
            Fact::Decides(node) | Fact::Constant(node, _) | Fact::Unknown(node) => {
                self.anchor(pc, &[node])
            }
            Fact::Copy { from, to } if decides[to] => self.step(from, to, Some(0)),
            Fact::Derive { from, to } if decides[to] => self.anchor(pc, &[from, to]),
            Fact::Binary {
                op,
                left,
                right,
                to,
            } => {
                if decides[to] {
                    self.binary(pc, op, [left, right], to);
                }
                // An operand that can make it fail matters even where the result does not.
                match op {
                    BinaryOp::Divide | BinaryOp::Remainder => self.anchor(pc, &[right]),
                    BinaryOp::ShiftLeft | BinaryOp::ShiftRight => self.anchor(pc, &[left, right]),
                    _ => {}
                }
            }
            _ => {}
        }
    }

    /// Where there are two ways to read an operation, either is sound. It takes the one in which
    /// the operand that grows is the counter.
    fn binary(&mut self, pc: u32, op: BinaryOp, [left, right]: [Node; 2], to: Node) {
        let (graph, grows) = (self.graph, &self.growth.grows);
        let is_numeric = !self.may_be_text[left] && !self.may_be_text[right];
        match op {
            _ if is_comparison(op) => {
                self.classes.join(left, right);
                self.anchor(pc, &[to]);
            }
            BinaryOp::Min | BinaryOp::Max => {
                self.step(left, to, Some(0));
                self.step(right, to, Some(0));
            }
            BinaryOp::Add if is_numeric => {
                let (counter, amount) = if grows[left] || graph.constants(right).is_some() {
                    (left, right)
                } else {
                    (right, left)
                };
                self.step(
                    counter,
                    to,
                    graph.constants(amount).and_then(|it| it.first().copied()),
                );
                self.anchor(pc, &[amount]);
            }
            BinaryOp::Subtract if grows[right] => {
                self.classes.join(left, right);
                self.anchor(pc, &[to]);
            }
            BinaryOp::Subtract => {
                self.step(
                    left,
                    to,
                    graph
                        .constants(right)
                        .and_then(|it| it.last()?.checked_neg()),
                );
                self.anchor(pc, &[right]);
            }
            BinaryOp::Remainder | BinaryOp::BitAnd
                if let Some(constants) = graph.constants(right) =>
            {
                for &constant in constants.iter().filter(|&&it| it != 0) {
                    let modulus = match op {
                        BinaryOp::Remainder => constant.checked_abs(),
                        _ => (u64::try_from(constant).ok())
                            .and_then(|mask| i64::try_from((mask + 1).next_power_of_two()).ok()),
                    };
                    self.moduli.push((left, modulus.unwrap_or(i64::MAX)));
                }
                self.anchor(pc, &[right, to]);
            }
            _ => self.anchor(pc, &[left, right, to]),
        }
    }

    /// None if the class can never be shifted.
    fn family(&self, is_member: impl Fn(Node) -> bool) -> Option<Family> {
        let (graph, control) = (self.graph, &self.graph.control);
        let anchors = self
            .anchors
            .iter()
            .filter(|it| is_member(it.0))
            .map(|it| it.1);
        let lasts = |pc: u32| control.recurs[pc as usize] || control.in_claim[pc as usize];
        if anchors.clone().any(lasts) || unfollowed(graph).into_iter().any(&is_member) {
            return None;
        }
        let mut moduli = self.moduli.iter().filter(|it| is_member(it.0));
        let period = moduli.try_fold(1, |period, it| common_multiple(period, it.1))?;
        let members = (0..graph.places.len()).filter(|&it| is_member(it));
        let blank = BTreeMap::from_iter(members.map(|node| (node, 0)));
        let slacks = self.slacks(blank.clone());
        (slacks.is_some() || period == 1).then(|| Family {
            falls: slacks.is_none(),
            members: slacks.unwrap_or(blank),
            period,
            is_anchored: control.leading_to(anchors),
        })
    }

    /// The longest paths, by Bellman and Ford's method. None if there is no end to them.
    fn slacks(&self, mut slacks: BTreeMap<Node, i64>) -> Option<BTreeMap<Node, i64>> {
        let steps = Vec::from_iter(self.steps.iter().filter(|it| slacks.contains_key(&it.0)));
        for _ in 0..=slacks.len() {
            let mut has_changed = false;
            for &&(from, to, least) in &steps {
                let needed = slacks[&to].checked_sub(least?)?;
                if needed > slacks[&from] {
                    slacks.insert(from, needed);
                    has_changed = true;
                }
            }
            if !has_changed {
                return Some(slacks);
            }
        }
        None
    }
}

fn common_multiple(one: i64, other: i64) -> Option<i64> {
    let (mut divisor, mut rest) = (one, other);
    while rest != 0 {
        (divisor, rest) = (rest, divisor % rest);
    }
    (one / divisor)
        .checked_mul(other)
        .filter(|&it| it <= GREATEST_PERIOD)
}
