//! Visits the parts of the analysed tree.

use crate::analysis::ir::{BranchBody, Expr, ExprKind, Initialiser, Place, Stmt, StmtKind};

/// A statement or an expression.
#[derive(Clone, Copy)]
pub enum Node<'a> {
    Stmt(&'a Stmt),
    Expr(&'a Expr),
}

/// Visits the statements and all within them. `visit` says whether to go into the node that it is given.
pub fn walk_all<'a>(statements: &'a [Stmt], visit: &mut impl FnMut(Node<'a>) -> bool) {
    statements.iter().for_each(|statement| walk(Node::Stmt(statement), visit));
}

pub fn walk<'a>(node: Node<'a>, visit: &mut impl FnMut(Node<'a>) -> bool) {
    if visit(node) {
        children(node).into_iter().for_each(|child| walk(child, visit));
    }
}

/// Whether the node, or any within it, passes the test.
pub fn any<'a>(node: Node<'a>, test: &mut impl FnMut(Node<'a>) -> bool) -> bool {
    test(node) || children(node).into_iter().any(|child| any(child, test))
}

pub fn children(node: Node<'_>) -> Vec<Node<'_>> {
    let mut expressions: Vec<&Expr> = Vec::new();
    let mut statements: Vec<&Stmt> = Vec::new();
    match node {
        Node::Stmt(statement) => match &statement.kind {
            StmtKind::Declare(place, initialiser) => {
                expressions.extend(operands(place));
                expressions.extend(initialiser.iter().flat_map(values));
            }
            StmtKind::Do(expression) | StmtKind::Await(expression) => expressions.push(expression),
            StmtKind::Return(value) => expressions.extend(value),
            StmtKind::Block(body) | StmtKind::Critical { body, .. } => statements.extend(body),
            StmtKind::If(condition, then, otherwise) => {
                expressions.push(condition);
                statements.extend(then.iter().chain(otherwise));
            }
            StmtKind::Loop(repeated) => {
                expressions.extend(&repeated.condition);
                statements.extend(repeated.body.iter().chain(&repeated.update));
            }
            StmtKind::Atomic(guard, body) => {
                expressions.extend(guard);
                statements.extend(body);
            }
            StmtKind::Cobegin(branches) => {
                for branch in branches {
                    expressions.extend(branch.quantifiers.iter().flat_map(|range| [&range.first, &range.last]));
                    match &branch.body {
                        BranchBody::Call(_, arguments) => expressions.extend(arguments),
                        BranchBody::Inline(body) => statements.extend(body),
                    }
                }
            }
            StmtKind::Skip
            | StmtKind::Break
            | StmtKind::Continue
            | StmtKind::CriticalMark
            | StmtKind::NonCriticalMark => {}
        },
        Node::Expr(expression) => match &expression.kind {
            ExprKind::Literal(_) | ExprKind::NewRecord(_) => {}
            ExprKind::Read(place) | ExprKind::Address(place) => expressions.extend(operands(place)),
            ExprKind::Assign(place, _, value) => expressions.extend(operands(place).into_iter().chain([&**value])),
            ExprKind::Unary(_, operand) | ExprKind::NewArray(_, operand) | ExprKind::IsInstance(operand, _) => {
                expressions.push(operand);
            }
            ExprKind::Binary(_, left, right) | ExprKind::And(left, right) | ExprKind::Or(left, right) => {
                expressions.extend([&**left, right]);
            }
            ExprKind::Conditional(condition, then, otherwise) => expressions.extend([&**condition, then, otherwise]),
            ExprKind::Sequence(parts) | ExprKind::Call(_, parts) | ExprKind::Operation(_, parts) => {
                expressions.extend(parts);
            }
        },
    }
    expressions.into_iter().map(Node::Expr).chain(statements.into_iter().map(Node::Stmt)).collect()
}

/// The expressions that finding a place evaluates.
pub fn operands(place: &Place) -> Vec<&Expr> {
    match place {
        Place::Global(_) | Place::Local(_) => Vec::new(),
        Place::Index(array, index) => vec![array, index],
        Place::Field(object, _) | Place::Deref(object) => vec![object],
    }
}

pub fn values(initialiser: &Initialiser) -> Vec<&Expr> {
    match initialiser {
        Initialiser::Each(value) => vec![value],
        Initialiser::List(items) => items.iter().flat_map(values).collect(),
    }
}

/// The variable, field or referent that a place lies in, and how many indices lead from there to it.
pub fn root(mut place: &Place) -> (&Place, usize) {
    let mut indices = 0;
    while let Place::Index(array, _) = place
        && let ExprKind::Read(inner) = &array.kind
    {
        (place, indices) = (inner, indices + 1);
    }
    (place, indices)
}

/// The place that a node reads, writes, declares or refers to.
pub fn place_of(node: Node<'_>) -> Option<&Place> {
    match node {
        Node::Stmt(Stmt { kind: StmtKind::Declare(place, _), .. }) => Some(place),
        Node::Expr(Expr {
            kind: ExprKind::Read(place) | ExprKind::Address(place) | ExprKind::Assign(place, ..),
            ..
        }) => Some(place),
        _ => None,
    }
}
