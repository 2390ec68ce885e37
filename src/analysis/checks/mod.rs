//! The errors that show only in a whole program, through its calls.

mod atomic;
mod claims;
mod signal_return;

use super::ir::{Expr, ExprKind};
use super::program::Program;
use super::walk::Node;
use crate::diagnostic::Diagnostic;
use crate::source::Span;

pub fn check(program: &Program, diagnostics: &mut Vec<Diagnostic>) {
    atomic::check(program, diagnostics);
    claims::check(program, diagnostics);
    signal_return::check(program, diagnostics);
}

/// Something that code does, and a phrase for it such as "waits for a message".
#[derive(Clone, Copy)]
struct Deed {
    span: Span,
    what: &'static str,
}

/// What the function does that this very node calls.
fn deed_of_callee(deeds: &[Option<Deed>], node: Node) -> Option<Deed> {
    match node {
        Node::Expr(Expr { kind: ExprKind::Call(callee, _), .. }) => deeds[callee.0],
        _ => None,
    }
}

/// Labels a diagnostic with a deed, which is done at its own place or in what is called there.
fn pointing_at(diagnostic: Diagnostic, deed: Deed) -> Diagnostic {
    if diagnostic.primary.span == deed.span {
        diagnostic.label(format!("this {}", deed.what))
    } else {
        diagnostic.label("through this call").also(deed.span, format!("this {}", deed.what))
    }
}
