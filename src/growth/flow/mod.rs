//! Where values can flow, and what is done with them on the way.
//!
//! Each instruction gives a few [`Fact`]s about [`Place`]s. The order of instructions plays no part
//! beyond the webs of registers, and all the calls of a function are one. References are followed as
//! in Andersen's points-to analysis ("Program analysis and specialization for the C programming
//! language", 1994). Every flow of every run is among the facts, and so are some that no run has.

mod builtins;
mod instructions;

use std::collections::{BTreeMap, BTreeSet};

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::control::{Control, closure};
use super::places::{Place, Registers};
use crate::bytecode::{BinaryOp, Code, Instruction, Scalar, Shape, ShapeId, Value};
use instructions::FactFinder;

/// A place's index.
pub type Node = usize;

/// A place with more values than this does not count as holding constants.
const MOST_CONSTANTS: usize = 8;

#[derive(Clone, Copy, Debug)]
pub enum Fact {
    Copy {
        from: Node,
        to: Node,
    },
    Binary {
        op: BinaryOp,
        left: Node,
        right: Node,
        to: Node,
    },
    /// Any other operation that cannot fail for the size of a number.
    Derive {
        from: Node,
        to: Node,
    },
    /// The value itself matters: it is a condition or an address, or may cause a fault.
    Decides(Node),
    Constant(Node, Value),
    /// It gets a value that the analysis does not follow.
    Unknown(Node),
    MayBeText(Node),
    Prints(Node),
    /// It is an index, or the length of a new array.
    Index(Node),
    /// It gets the length of a queue or the units of a semaphore.
    Size(Node),
    /// What `to` gets is limited by `from`, though not made of it.
    Limits {
        from: Node,
        to: Node,
    },
    /// `node` refers to cells of `target` that have this shape.
    Points {
        node: Node,
        target: Node,
        shape: ShapeId,
    },
    /// `to` may refer to whatever `from` does.
    Alias {
        from: Node,
        to: Node,
    },
}

impl Fact {
    /// Each place whose value goes into another's, with that other.
    pub fn flows(self) -> impl Iterator<Item = (Node, Node)> {
        let pair = match self {
            Fact::Copy { from, to } | Fact::Derive { from, to } => [Some((from, to)), None],
            Fact::Binary {
                left, right, to, ..
            } => [Some((left, to)), Some((right, to))],
            _ => [None, None],
        };
        pair.into_iter().flatten()
    }
}

/// What the references to a place, and those in it, have shown.
#[derive(Clone, Default)]
struct Pointing {
    /// Each with the number of the shape under which it is referred to.
    targets: BTreeSet<(Node, u32)>,
    /// The shapes under which its own cells are referred to.
    shapes: Vec<ShapeId>,
}

pub struct FlowGraph<'c> {
    pub code: &'c Code,
    pub control: Control,
    pub registers: Registers<'c>,
    pub places: IndexSet<Place, FxBuildHasher>,
    /// Each with its instruction.
    pub facts: Vec<(u32, Fact)>,
    pointing: Vec<Pointing>,
    /// For each node, all the numbers that it can hold, if they are a few constants.
    constants: Vec<Option<BTreeSet<i64>>>,
}

impl<'c> FlowGraph<'c> {
    pub fn of(code: &'c Code, control: Control) -> FlowGraph<'c> {
        let mut graph = FlowGraph {
            code,
            control,
            registers: Registers::of(code),
            places: IndexSet::default(),
            facts: Vec::new(),
            pointing: Vec::new(),
            constants: Vec::new(),
        };
        // What a reference may point to gives more copies, and those give more references.
        loop {
            graph.facts.clear();
            FactFinder::find_all(&mut graph);
            if !graph.follow_references() {
                break;
            }
        }
        graph.find_constants();
        graph
    }

    /// Whether it learnt anything.
    fn follow_references(&mut self) -> bool {
        let mut has_learnt = false;
        loop {
            let mut has_changed = false;
            for &(_, fact) in &self.facts {
                match fact {
                    Fact::Points {
                        node,
                        target,
                        shape,
                    } => {
                        has_changed |= self.pointing[node].targets.insert((target, shape.0));
                        if !self.pointing[target].shapes.contains(&shape) {
                            self.pointing[target].shapes.push(shape);
                            has_changed = true;
                        }
                    }
                    Fact::Copy { from, to } | Fact::Alias { from, to } => {
                        for target in self.pointing[from].targets.clone() {
                            has_changed |= self.pointing[to].targets.insert(target);
                        }
                    }
                    _ => {}
                }
            }
            if !has_changed {
                return has_learnt;
            }
            has_learnt = true;
        }
    }

    fn find_constants(&mut self) {
        let mut constants = vec![Some(BTreeSet::new()); self.places.len()];
        let (mut copies, mut pending) = (vec![Vec::new(); constants.len()], Vec::new());
        for &(_, fact) in &self.facts {
            match fact {
                Fact::Copy { from, to } => copies[from].push(to),
                Fact::Constant(to, Value::Int(number)) => pending.push((to, Some(number))),
                Fact::Constant(to, _)
                | Fact::Unknown(to)
                | Fact::Derive { to, .. }
                | Fact::Binary { to, .. } => pending.push((to, None)),
                _ => {}
            }
        }
        while let Some((node, number)) = pending.pop() {
            let Some(known) = &mut constants[node] else {
                continue;
            };
            if number.is_some_and(|number| !known.insert(number)) {
                continue;
            }
            let number = number.filter(|_| known.len() <= MOST_CONSTANTS);
            if number.is_none() {
                constants[node] = None;
            }
            pending.extend(copies[node].iter().map(|&to| (to, number)));
        }
        self.constants = constants;
    }

    /// All the numbers that a place can hold, if they are a few constants.
    pub fn constants(&self, node: Node) -> Option<&BTreeSet<i64>> {
        self.constants[node].as_ref().filter(|it| !it.is_empty())
    }

    pub fn node(&self, place: Place) -> Option<Node> {
        self.places.get_index_of(&place)
    }

    /// What the cells of a place are declared to hold.
    pub fn scalars(&self, node: Node) -> impl Iterator<Item = Scalar> {
        let shapes = self.pointing[node].shapes.iter();
        shapes.map(|&shape| self.code.shapes.scalar_at(shape, 0))
    }

    /// For each node, those that its value goes into by the facts that pass the test.
    pub fn edges(&self, passes: impl Fn(Fact) -> bool) -> Vec<Vec<Node>> {
        let mut edges = vec![Vec::new(); self.places.len()];
        let facts = self.facts.iter().filter(|(_, fact)| passes(*fact));
        for (from, to) in facts.flat_map(|(_, fact)| fact.flows()) {
            edges[from].push(to);
        }
        edges
    }

    /// For each node, whether its value can go into one of these.
    pub fn flowing_into(&self, sinks: impl IntoIterator<Item = Node>) -> Vec<bool> {
        let mut edges = vec![Vec::new(); self.places.len()];
        for (from, to) in self.facts.iter().flat_map(|(_, fact)| fact.flows()) {
            edges[to].push(from);
        }
        closure(&edges, sinks)
    }

    /// The names that the program has for each place. An array or a library's object has those of
    /// the variables that refer to it.
    pub fn names(&self) -> Vec<BTreeSet<&'c str>> {
        let (code, mut names) = (self.code, vec![BTreeSet::new(); self.places.len()]);
        for local in code.functions.iter().flat_map(|it| &it.locals) {
            let scope = local.scope.clone().filter(|_| !local.variable.hidden);
            for pc in scope.filter(|&pc| !code.is_built_in(pc)) {
                if let Some(node) = self.node(self.registers.before(pc, local.variable.offset)) {
                    names[node].insert(&*local.variable.name);
                }
            }
        }
        let library_fields = self.library_fields();
        for (node, place) in self.places.iter().enumerate() {
            names[node].extend(match *place {
                Place::Global(offset) => Some(&*code.global_at(offset).name),
                Place::Field { class, offset } if !library_fields.contains_key(&node) => {
                    code.shapes.field_at(class, offset).map(|it| &*it.name)
                }
                _ => None,
            });
        }
        // A local is mostly a parameter, whose name says less.
        for is_local in [false, true] {
            let earlier = names.clone();
            for (holder, place) in self.places.iter().enumerate() {
                for &(target, _) in &self.pointing[holder].targets {
                    if matches!(place, Place::Web(_)) == is_local
                        && matches!(self.places[target], Place::Object(_))
                        && earlier[target].is_empty()
                    {
                        names[target].extend(&earlier[holder]);
                    }
                }
            }
        }
        for (field, objects) in library_fields {
            let holders = Vec::from_iter(objects.iter().flat_map(|&it| names[it].clone()));
            names[field].extend(holders);
        }
        names
    }

    /// Each field of the library's classes, with the objects that have it.
    fn library_fields(&self) -> BTreeMap<Node, Vec<Node>> {
        let mut fields = BTreeMap::<Node, Vec<Node>>::new();
        for (pc, instruction) in (0..).zip(&self.code.instructions) {
            if let Instruction::New { shape, .. } = *instruction
                && let Shape::Record(class) = *self.code.shapes.get(shape)
                && self.code.is_built_in(pc)
            {
                for (_, field) in &self.code.shapes.classes[class as usize].fields {
                    let offset = field.offset;
                    if let Some(field) = self.node(Place::Field { class, offset }) {
                        let objects = fields.entry(field).or_default();
                        objects.extend(self.node(Place::Object(shape)));
                    }
                }
            }
        }
        fields
    }
}
