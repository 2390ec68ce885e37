//! The conditions of the guarded commands that communicate, and which of them another process might
//! change.
//!
//! Such a command tests its conditions once and then waits. Only a run can tell for sure whether
//! they go out of date meanwhile, so the machine tests those again that this file cannot clear.

use rustc_hash::FxHashSet;

use super::ir::{
    BranchBody, Expr, ExprKind, Function, FunctionId, Initialiser, LocalId, Operation, Place, Stmt,
    StmtKind, Type, Unit,
};
use super::walk::{self, IrNode};

/// Of the parts of a sequence that ends in a choice that may wait: each condition, with the local
/// that keeps its value.
pub fn tested_in(sequence: &[Expr]) -> impl Iterator<Item = (&Place, &Expr)> {
    let tests = match sequence {
        [tests @ .., last] if matches!(last.kind, ExprKind::Operation(Operation::Select(_), _)) => {
            tests
        }
        _ => &[],
    };
    tests.iter().filter_map(|test| match &test.kind {
        ExprKind::Assign(kept, None, condition) => Some((kept, &**condition)),
        _ => None,
    })
}

/// Whether a condition of this function, or what it calls, reads anything that is not surely its
/// process's own.
pub fn may_read_shared(unit: &Unit, function: FunctionId, condition: &Expr) -> bool {
    let (mut pending, mut called) = (
        vec![(function, IrNode::Expr(condition))],
        FxHashSet::default(),
    );
    while let Some((function, node)) = pending.pop() {
        if reads_shared(&unit.functions[function.0], node) {
            return true;
        }
        for callee in node.callees().into_iter().filter(|&it| called.insert(it)) {
            let body = &unit.functions[callee.0].body;
            pending.extend(body.iter().map(|it| (callee, IrNode::Stmt(it))));
        }
        node.children(&mut |child| pending.push((function, child)));
    }
    false
}

/// About this very node.
fn reads_shared(function: &Function, node: IrNode<'_>) -> bool {
    if let Some((operation, arguments)) = node.operation() {
        use Operation::*;
        return !matches!(
            operation,
            Choose | Random | GetPid | Assert | Fault | ChooseGuard
        ) && !matches!(operation, Pad | ToInt | ToChar | ToHex | ParseInt)
            && !(arguments.first().and_then(local_read))
                .is_some_and(|it| is_own_collection(function, it));
    }
    match node.place().map(walk::root) {
        None => false,
        Some((&Place::Local(local), 0)) => is_lent(function, local),
        Some((&Place::Local(local), indices)) => {
            indices > dimensions(&function.locals[local.0].ty)
                || !is_own_collection(function, local)
        }
        Some(_) => true,
    }
}

fn local_read(expr: &Expr) -> Option<LocalId> {
    match expr.kind {
        ExprKind::Read(Place::Local(local)) => Some(local),
        _ => None,
    }
}

fn dimensions(ty: &Type) -> usize {
    match ty {
        Type::Array { element, .. } => 1 + dimensions(element),
        _ => 0,
    }
}

/// Whether a reference to a local is made, or a branch can use it.
fn is_lent(function: &Function, local: LocalId) -> bool {
    let is_it =
        |place: &Place| matches!(*walk::without_indices(place), Place::Local(it) if it == local);
    let mentions =
        |body: &[Stmt]| walk::find(body, &mut |node| node.place().filter(|it| is_it(it))).is_some();
    let mut lends = |node: IrNode<'_>| match node {
        IrNode::Expr(expr) => matches!(&expr.kind, ExprKind::Address(place) if is_it(place)),
        IrNode::Stmt(stmt) => matches!(&stmt.kind, StmtKind::Cobegin(branches)
            if branches.iter().any(|it| matches!(&it.body, BranchBody::Inline(body) if mentions(body)))),
    };
    function
        .body
        .iter()
        .any(|it| IrNode::Stmt(it).any(&mut lends))
}

/// Whether a local is an array of one dimension, or a new queue or stack, that is only ever used
/// through that local.
fn is_own_collection(function: &Function, local: LocalId) -> bool {
    use Operation::*;
    let is_it = |expr: &Expr| local_read(expr) == Some(local);
    let mut is_made_here = dimensions(&function.locals[local.0].ty) == 1;
    let (mut mentions, mut plain_uses) = (0, 0);
    walk::walk(&function.body, &mut |node| {
        if let IrNode::Stmt(stmt) = node
            && let StmtKind::Declare(Place::Local(it), Some(Initialiser::Each(value))) = &stmt.kind
        {
            is_made_here |=
                *it == local && matches!(value.kind, ExprKind::Operation(NewQueue | NewStack, _));
        }
        match (node.place(), node.operation()) {
            (Some(&Place::Local(it)), _) => mentions += usize::from(it == local),
            (Some(Place::Index(array, _)), _) => plain_uses += usize::from(is_it(array)),
            (_, Some((Insert | Remove | Peek | IsEmpty | Length | List(_), [first, ..]))) => {
                plain_uses += usize::from(is_it(first))
            }
            _ => {}
        }
    });
    is_made_here && mentions == plain_uses && !is_lent(function, local)
}
