//! Assignments.

use super::convert::pointer_arithmetic;
use super::expr::arithmetic;
use super::{Lowerer, Value, Word};
use crate::analysis::ast_walk::unbracketed;
use crate::analysis::build;
use crate::analysis::ir::{Expr, ExprKind, Initialiser, Operation, Place};
use crate::analysis::types::Ty;
use crate::diagnostic::Diagnostic;
use crate::diagnostic::codes::analysis::SEMAPHORE_AS_NUMBER;
use crate::source::Span;
use crate::syntax::ast::{self, BinaryOp};

impl<'a> Lowerer<'a> {
    pub(super) fn assignment(
        &mut self,
        target: &'a ast::Expr,
        operator: Option<BinaryOp>,
        value: &'a ast::Expr,
        span: Span,
    ) -> Expr {
        // An assignment that declares its variable gives it the type of a new object.
        if let Some(name) = Word::of(target).filter(|name| !self.is_declared(name.text) && self.makes_new(value)) {
            let value = self.expr(value);
            self.declare_by_assignment(name, value.ty.inferred());
            let target = self.expr(target);
            return self.store(target, value, span);
        }
        let target = self.expr(target);
        if target.ty.is_semaphore() && (operator.is_some() || is_arithmetic(value)) {
            return self.semaphore_assigned(&target, span);
        }
        match operator {
            Some(operator) => self.update(target, operator, value, span),
            None if matches!(target.ty, Ty::Array(Some(_), _)) => {
                let text = self.sources.text(target.span());
                let reported = self.diagnostics.len();
                let initialiser = self.initialiser(Word { text, span: target.span() }, &target.ty, value);
                if self.diagnostics[reported..].iter().any(Diagnostic::is_error) {
                    return build::int(0, span);
                }
                self.fill(target, initialiser.unwrap_or(Initialiser::List(Vec::new())), span)
            }
            None => {
                let value = self.expr_for(value, &target.ty);
                self.store(target, value, span)
            }
        }
    }

    /// `+=` and its like.
    fn update(&mut self, target: Value, operator: BinaryOp, value: &'a ast::Expr, span: Span) -> Expr {
        let value = self.expr(value);
        if matches!(target.ty, Ty::Pointer(_)) {
            return self.refuse(pointer_arithmetic(&self.quote(target.span()), span)).expr;
        }
        let outcome = self.combine(operator, target.clone(), value.clone(), span);
        let (ty, text) = (target.ty.clone(), self.quote(target.span()));
        let is_sound = outcome.ty != Ty::Error;
        let outcome = self.convert(outcome, &ty, &text);
        match (self.place_of(target, "this assignment").filter(|_| is_sound), arithmetic(operator)) {
            (Some(place), Some(operator)) => {
                Expr { kind: ExprKind::Assign(place, Some(operator), Box::new(value.expr)), span }
            }
            (Some(place), None) => build::assign(place, outcome, span),
            (None, _) => build::int(0, span),
        }
    }

    pub(super) fn store(&mut self, target: Value, value: Value, span: Span) -> Expr {
        let (ty, at) = (target.ty.clone(), target.span());
        let text = self.sources.text(at);
        if ty.is_semaphore() && value.ty.is_number() {
            return self.semaphore_assigned(&target, span);
        }
        if matches!(ty, Ty::Array(Some(_), _)) {
            let value = if value.ty == Ty::Any { Value { ty: ty.clone(), ..value } } else { value };
            let initialiser = self.single(Word { text, span: at }, &ty, value);
            return self.fill(target, initialiser, span);
        }
        if matches!(ty, Ty::Struct(_)) && self.is_copied_into(&target, &value) {
            let source = self.convert(value, &ty, text);
            return self.copy_struct(&ty, target.expr, source, span);
        }
        let value = if ty == Ty::Any { self.own_copy(value) } else { value };
        let value = self.convert(value, &ty, &self.quote(at));
        self.place_of(target, "this assignment")
            .map_or_else(|| build::int(0, span), |place| build::assign(place, value, span))
    }

    /// Whether a struct takes a value's fields. Otherwise its variable comes to refer to that value, as after `new`.
    fn is_copied_into(&self, target: &Value, value: &Value) -> bool {
        let parameters = self.unit.functions[self.frame.function.0].parameters;
        let is_callers = matches!(&target.expr.kind, ExprKind::Read(Place::Local(local)) if local.0 < parameters);
        let is_from_container = matches!(value.expr.kind, ExprKind::Operation(Operation::Remove | Operation::Peek, _));
        match value.ty {
            Ty::Null => false,
            Ty::Object(_) => !matches!(target.expr.kind, ExprKind::Read(_)),
            Ty::Any => is_callers || !is_from_container,
            _ => true,
        }
    }

    fn fill(&mut self, array: Value, mut initialiser: Initialiser, span: Span) -> Expr {
        let (ty, mut steps) = (array.ty.clone(), Vec::new());
        if let Some(place) = self.place_of(array, "this assignment") {
            self.evaluate_first(&ty, &mut initialiser, &mut steps);
            self.spell_out(place, &ty, &initialiser, &mut steps, span);
        }
        Expr { kind: ExprKind::Sequence(steps), span }
    }

    fn semaphore_assigned(&mut self, semaphore: &Value, span: Span) -> Expr {
        let name = self.quote(semaphore.span());
        let error =
            Diagnostic::new(&SEMAPHORE_AS_NUMBER, span, format!("the semaphore `{name}` cannot be assigned a number"))
                .label("this would wake none of the processes that wait on it")
                .help(format!(
                    "A semaphore changes only by `V({name})`, which adds 1 or wakes a waiter, and `P({name})`, which \
                     takes 1 or waits.\n\
                     Its first value goes in its declaration: `semaphore s = 1`, or for a whole array `semaphore \
                     s[N] = 1`. A constructor writes `{name} = new Semaphore(1)`."
                ));
        self.refuse(error).expr
    }
}

fn is_arithmetic(value: &ast::Expr) -> bool {
    matches!(unbracketed(value).kind, ast::ExprKind::Binary { .. })
}
