//! A claim only looks at a state.

use super::{SideEffect, effect_of_callee, pointing_at};
use crate::analysis::ir::{ClaimKind, ExprKind, FunctionId, Operation, Place, StmtKind, Type};
use crate::analysis::lowered::LoweredProgram;
use crate::analysis::walk::{self, IrNode};
use crate::diagnostic::Diagnostic;
use crate::diagnostic::codes::analysis::CLAIM_WITH_EFFECT;

pub fn check(program: &LoweredProgram, diagnostics: &mut Vec<Diagnostic>) {
    if program.unit.claims.is_empty() {
        return;
    }
    let effects = program.find_through_calls(
        |function, node| effect(program, function, node),
        |_, _| true,
    );
    let conditions = program
        .unit
        .claims
        .iter()
        .flat_map(|claim| match claim.kind {
            ClaimKind::Invariant(condition) | ClaimKind::Eventually(condition) => vec![condition],
            ClaimKind::LeadsTo(cause, result) => vec![cause, result],
        });
    for condition in conditions {
        let found = walk::find(&program.function(condition).body, &mut |node| {
            Some((
                node.span(),
                effect(program, condition, node).or_else(|| effect_of_callee(&effects, node))?,
            ))
        });
        if let Some((span, side_effect)) = found {
            let error = Diagnostic::new(
                &CLAIM_WITH_EFFECT,
                span,
                "a claim may only look at the program's variables",
            );
            diagnostics.push(pointing_at(error, side_effect).help(
                "A claim is tested in every state, by no process, so it cannot change anything \
                 or wait.\n\
                 Write it with variables, and with functions that only read. It may read a \
                 monitor's variable as `M.x`.",
            ));
        }
    }
}

/// What a node does beyond reading, and changing its function's own locals.
pub fn effect(program: &LoweredProgram, function: FunctionId, node: IrNode) -> Option<SideEffect> {
    let is_own = |place: &Place| match (place, walk::without_indices(place)) {
        (Place::Local(_), _) => true,
        (_, Place::Local(array)) => matches!(
            program.function(function).locals[array.0].ty,
            Type::Array { .. }
        ),
        _ => false,
    };
    let what = match node {
        IrNode::Stmt(stmt) => match stmt.kind {
            StmtKind::Await(_) | StmtKind::Atomic(Some(_), _) => "waits",
            StmtKind::Cobegin(_) => "starts processes",
            StmtKind::CriticalMark | StmtKind::NonCriticalMark | StmtKind::Critical { .. } => {
                "is a step of a process"
            }
            _ => return None,
        },
        _ if program.entered_by(function, node).is_some() => "enters a monitor",
        IrNode::Expr(expr) => match &expr.kind {
            ExprKind::Assign(place, ..) if !is_own(place) => "changes a variable",
            ExprKind::Operation(Operation::Fault | Operation::Assert, _) => return None,
            ExprKind::Operation(operation, _) if !walk::only_computes(*operation) => {
                "does more than read"
            }
            _ => return None,
        },
    };
    Some(SideEffect {
        span: node.span(),
        what,
    })
}
