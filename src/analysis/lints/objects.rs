//! Which semaphore or condition an operation acts on, where the text shows it.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::analysis::ir::{
    ClassId, Expr, ExprKind, FunctionId, GlobalId, Initialiser, Literal, Operation, Place, Stmt, StmtKind,
};
use crate::analysis::program::Program;
use crate::analysis::walk::{self, Node};

/// A variable that outlives calls.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Variable {
    Global(GlobalId),
    Field(ClassId, String),
}

impl Variable {
    /// The global, or the field of the function's own object, that a place is or lies in.
    pub fn at(program: &Program, function: FunctionId, place: &Place) -> Option<Variable> {
        match walk::without_indices(place) {
            Place::Global(global) => Some(Variable::Global(*global)),
            Place::Field(object, name) => Some(Variable::Field(program.own_class(function, object)?, name.clone())),
            _ => None,
        }
    }
}

/// One semaphore or condition: a variable, or an element of one at constant indices.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Object {
    pub variable: Variable,
    indices: Vec<i64>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    /// With the units that it starts with. A mutex has one.
    Semaphore(i64),
    Condition,
}

#[derive(Default)]
pub struct Objects {
    kinds: FxHashMap<Variable, Kind>,
    /// Those that are assigned, passed or stored, and so may go by another name.
    aliased: FxHashSet<Variable>,
    /// The names of fields that are reached from outside their object.
    exposed_fields: FxHashSet<String>,
    /// Arrays that are indexed by something that varies.
    blurred: FxHashSet<Variable>,
}

impl Objects {
    pub fn of(program: &Program) -> Objects {
        let mut objects = Objects::default();
        for (id, function) in program.functions() {
            function.body.iter().for_each(|stmt| objects.visit(program, id, Node::Stmt(stmt)));
        }
        objects
    }

    fn visit(&mut self, program: &Program, function: FunctionId, node: Node) {
        if let Node::Stmt(Stmt { kind: StmtKind::Declare(place, Some(initialiser)), .. }) = node
            && let Some((variable, kind)) = Variable::at(program, function, place).zip(kind_of(initialiser))
        {
            self.kinds.insert(variable, kind);
        } else if let Some(place) = operand(node)
            && let Some(variable) = Variable::at(program, function, place)
        {
            if indices(place).is_none() {
                self.blurred.insert(variable);
            }
            return;
        } else if let Some(place) = node.place() {
            match (Variable::at(program, function, place), place) {
                (Some(variable), _) => self.aliased.insert(variable),
                (None, Place::Field(_, name)) => self.exposed_fields.insert(name.clone()),
                (None, _) => false,
            };
        }
        node.children(&mut |child| self.visit(program, function, child));
    }

    /// What a variable holds, where every use of it is in plain sight.
    pub fn kind(&self, variable: &Variable) -> Option<Kind> {
        let exposed = matches!(variable, Variable::Field(_, name) if self.exposed_fields.contains(name));
        self.kinds.get(variable).copied().filter(|_| !exposed && !self.aliased.contains(variable))
    }

    /// The variable that holds the condition that a node acts on.
    pub fn condition(&self, program: &Program, function: FunctionId, node: Node) -> Option<Variable> {
        Variable::at(program, function, operand(node)?).filter(|variable| self.kind(variable) == Some(Kind::Condition))
    }

    /// The one semaphore that a node acts on.
    pub fn semaphore(&self, program: &Program, function: FunctionId, node: Node) -> Option<Object> {
        let place = operand(node)?;
        let variable = Variable::at(program, function, place)?;
        let known = matches!(self.kind(&variable), Some(Kind::Semaphore(_))) && !self.blurred.contains(&variable);
        known.then_some(Object { variable, indices: indices(place)? })
    }

    pub fn starts_at(&self, semaphore: &Object, units: i64) -> bool {
        self.kind(&semaphore.variable) == Some(Kind::Semaphore(units))
    }
}

/// The text that names what a wait or a signal acts on.
pub fn operand_name<'a>(program: &Program<'a>, node: Node) -> &'a str {
    let operand = node.operation().and_then(|(_, arguments)| arguments.first());
    operand.map_or("", |operand| program.text(operand.span).trim_start_matches('&'))
}

pub fn wakes(node: Node) -> bool {
    matches!(node.operation(), Some((Operation::Signal | Operation::Notify | Operation::NotifyAll, _)))
}

fn operand(node: Node<'_>) -> Option<&Place> {
    match node.operation()? {
        (operation, [Expr { kind: ExprKind::Read(place), .. }])
            if wakes(node) || matches!(operation, Operation::Wait | Operation::IsEmpty) =>
        {
            Some(place)
        }
        _ => None,
    }
}

fn indices(mut place: &Place) -> Option<Vec<i64>> {
    let mut indices = Vec::new();
    while let Place::Index(array, index) = place {
        let (ExprKind::Read(whole), ExprKind::Literal(Literal::Int(at))) = (&array.kind, &index.kind) else {
            return None;
        };
        indices.push(*at);
        place = whole;
    }
    Some(indices)
}

fn kind_of(initialiser: &Initialiser) -> Option<Kind> {
    match initialiser {
        Initialiser::Each(value) => match Node::Expr(value).operation()? {
            (Operation::NewCondition, _) => Some(Kind::Condition),
            (Operation::NewMutex, _) => Some(Kind::Semaphore(1)),
            (
                Operation::NewSemaphore | Operation::NewBinarySemaphore,
                [Expr { kind: ExprKind::Literal(Literal::Int(units)), .. }],
            ) => Some(Kind::Semaphore(*units)),
            _ => None,
        },
        Initialiser::List(items) => {
            let first = kind_of(items.first()?)?;
            items[1..].iter().all(|item| kind_of(item) == Some(first)).then_some(first)
        }
    }
}
