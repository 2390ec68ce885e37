//! A guarded command tests its conditions once and then waits for a partner. So no other process
//! may change what they read, or it would go on waiting by conditions that are out of date.
//!
//! This refuses the cases that the text shows. The machine finds the others, by testing the
//! conditions again, and for that they must do nothing but read.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{SideEffect, claims, effect_of_callee, pointing_at};
use crate::analysis::guard_conditions::{may_read_shared, tested_in};
use crate::analysis::ir::{
    BranchBody, Expr, ExprKind, FunctionId, GlobalId, Operation, Place, Quantifier, Stmt, StmtKind,
    Type,
};
use crate::analysis::lowered::LoweredProgram;
use crate::analysis::{build, walk};
use crate::diagnostic::Diagnostic;
use crate::diagnostic::codes::syntax::GUARDED_COMMAND;
use crate::source::Span;
use walk::IrNode;

/// What one process, or one family, does with the globals.
#[derive(Default)]
struct Uses {
    tested: Vec<(GlobalId, Span)>,
    changed: FxHashMap<GlobalId, Span>,
    is_family: bool,
}

pub fn check(program: &LoweredProgram, diagnostics: &mut Vec<Diagnostic>) {
    let mut has_guards = false;
    program.walk(&mut |_, node| has_guards |= conditions(node).next().is_some());
    if !has_guards {
        return;
    }
    refuse_side_effects(program, diagnostics);
    let (processes, mut reported) = (processes(program), FxHashSet::default());
    for (at, own) in processes.iter().enumerate() {
        for &(global, span) in &own.tested {
            let variable = &program.unit.globals[global.0];
            // The members of a family usually keep to an element each.
            let has_rivals = own.is_family && !matches!(variable.ty, Type::Array { .. });
            let mut others = (processes.iter().enumerate()).filter(|it| it.0 != at || has_rivals);
            if let Some(&change) = others.find_map(|(_, other)| other.changed.get(&global))
                && reported.insert(change)
            {
                diagnostics.push(shared_condition(&variable.name, span, change));
            }
        }
    }
}

fn shared_condition(name: &str, test: Span, change: Span) -> Diagnostic {
    let message = format!("another process can change `{name}` while this command waits");
    Diagnostic::new(&GUARDED_COMMAND, test, message)
        .label("a command that communicates tests its conditions once, when it begins")
        .also(change, "it is changed here")
        .help(format!(
            "In CSP a process keeps its variables to itself. Let the other process send a \
             message, and change `{name}` in the guard that receives it.\n\
             To go by the value at the start, copy it into a local first."
        ))
}

fn refuse_side_effects(program: &LoweredProgram, diagnostics: &mut Vec<Diagnostic>) {
    let effect = |function, node: IrNode| match node.operation() {
        Some((Operation::GetPid, _)) => None,
        _ => claims::effect(program, function, node),
    };
    let effects = program.find_through_calls(effect, |_, _| true);
    let mut reported = FxHashSet::default();
    program.walk(&mut |function, node| {
        for condition in conditions(node) {
            let found = IrNode::Expr(condition).find(&mut |part| {
                let side_effect = (changed_local(program, function, part))
                    .or_else(|| effect(function, part))
                    .or_else(|| effect_of_callee(&effects, part));
                Some((part.span(), side_effect?))
            });
            if let Some((span, side_effect)) = found
                && may_read_shared(program.unit, function, condition)
                && reported.insert(span)
            {
                diagnostics.push(acting_condition(span, side_effect));
            }
        }
    });
}

fn changed_local(
    program: &LoweredProgram,
    function: FunctionId,
    node: IrNode,
) -> Option<SideEffect> {
    let IrNode::Expr(Expr {
        kind: ExprKind::Assign(place, ..),
        span,
    }) = node
    else {
        return None;
    };
    let locals = &program.function(function).locals;
    matches!(walk::without_indices(place), Place::Local(it) if !locals[it.0].hidden).then_some(
        SideEffect {
            span: *span,
            what: "changes a variable",
        },
    )
}

fn acting_condition(span: Span, side_effect: SideEffect) -> Diagnostic {
    let message = "a condition that may read shared data can do nothing else";
    pointing_at(
        Diagnostic::new(&GUARDED_COMMAND, span, message),
        side_effect,
    )
    .help(
        "A command that communicates waits by its conditions, so they must stay as they are, and \
         that can be checked only of a condition that just reads.\n\
         To go by the value at the start, put it in a local first.",
    )
}

/// The conditions of a choice that may wait.
fn conditions(node: IrNode<'_>) -> impl Iterator<Item = &Expr> {
    let sequence = match node {
        IrNode::Expr(Expr {
            kind: ExprKind::Sequence(parts),
            ..
        }) => &parts[..],
        _ => &[],
    };
    tested_in(sequence).map(|(_, condition)| condition)
}

fn processes(program: &LoweredProgram) -> Vec<Uses> {
    let is_single = |it: &Quantifier| {
        build::number(&it.first).is_some_and(|first| Some(first) == build::number(&it.last))
    };
    let mut all = Vec::new();
    program.walk(&mut |_, node| {
        if let IrNode::Stmt(Stmt {
            kind: StmtKind::Cobegin(branches),
            ..
        }) = node
        {
            for branch in branches {
                let body = match &branch.body {
                    BranchBody::Call(function, _) => &program.function(*function).body,
                    BranchBody::Inline(body) => body,
                };
                all.push(uses(
                    program,
                    body,
                    !branch.quantifiers.iter().all(is_single),
                ));
            }
        } else if let Some((Operation::Create(function), _)) = node.operation() {
            all.push(uses(program, &program.function(function).body, false));
        }
    });
    all
}

fn uses(program: &LoweredProgram, body: &[Stmt], is_family: bool) -> Uses {
    let mut uses = Uses {
        is_family,
        ..Uses::default()
    };
    through_calls(
        program,
        body.iter().map(IrNode::Stmt).collect(),
        &mut |node| {
            let changed = node
                .changed_place()
                .or_else(|| object_acted_on(program, node));
            uses.changed
                .extend(changed.and_then(global_of).map(|it| (it, node.span())));
            let tests = conditions(node).map(IrNode::Expr).collect();
            through_calls(program, tests, &mut |part| {
                uses.tested
                    .extend(part.place().and_then(global_of).map(|it| (it, part.span())));
            });
        },
    );
    uses
}

/// Calls `each` on what one process may run from these nodes on.
fn through_calls<'a>(
    program: &LoweredProgram<'a>,
    mut pending: Vec<IrNode<'a>>,
    each: &mut dyn FnMut(IrNode<'a>),
) {
    let mut called = FxHashSet::default();
    while let Some(node) = pending.pop() {
        each(node);
        match node {
            IrNode::Stmt(Stmt {
                kind: StmtKind::Cobegin(_),
                ..
            }) => continue,
            IrNode::Expr(Expr {
                kind: ExprKind::Call(callee, _),
                ..
            }) if called.insert(*callee) => {
                pending.extend(program.function(*callee).body.iter().map(IrNode::Stmt));
            }
            _ => {}
        }
        node.children(&mut |child| pending.push(child));
    }
}

/// The variable that holds the queue or the object which an operation or a method may change.
fn object_acted_on<'a>(program: &LoweredProgram, node: IrNode<'a>) -> Option<&'a Place> {
    let IrNode::Expr(expr) = node else {
        return None;
    };
    let first = match &expr.kind {
        ExprKind::Operation(operation, arguments) if !walk::only_computes(*operation) => {
            arguments.first()?
        }
        ExprKind::Call(_, arguments) => arguments.first()?,
        _ => return None,
    };
    let is_object = |it: GlobalId| program.unit.globals[it.0].ty == Type::Reference;
    IrNode::Expr(first)
        .place()
        .filter(|it| global_of(it).is_some_and(is_object))
}

/// The global that a place is, or is a part of.
fn global_of(place: &Place) -> Option<GlobalId> {
    match place {
        Place::Global(global) => Some(*global),
        Place::Index(whole, _) | Place::Field(whole, ..) => global_of(IrNode::Expr(whole).place()?),
        Place::Local(_) | Place::Deref(_) => None,
    }
}
