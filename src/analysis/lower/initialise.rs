//! The first values of variables: lists, repetitions, and one value for every element.

use super::declare::without_value;
use super::{Lowerer, Value, Word, counted};
use crate::analysis::ir::{ExprKind, Initialiser};
use crate::analysis::types::Ty;
use crate::analysis::{ast_walk, build, spellings};
use crate::diagnostic::Diagnostic;
use crate::diagnostic::codes::analysis::{BAD_INITIALISER, SEMAPHORE_WITHOUT_VALUE};
use crate::source::Span;
use crate::syntax::ast;

impl<'a> Lowerer<'a> {
    pub(super) fn initialiser(&mut self, name: Word<'a>, ty: &Ty, value: &'a ast::Expr) -> Option<Initialiser> {
        let Ty::Array(Some((_, length)), element) = ty else {
            let value = match &value.kind {
                // As in C, one value may stand in braces: `semaphore room = {4}`.
                ast::ExprKind::List(items) if items.len() == 1 && (ty.is_number() || ty.is_semaphore()) => &items[0],
                ast::ExprKind::Placeholder if ty.is_semaphore() => {
                    self.report(without_value(name.text, name.span));
                    value
                }
                _ => value,
            };
            let value = self.expr_for(value, ty);
            return Some(self.single(name, ty, value));
        };
        match &value.kind {
            ast::ExprKind::List(items) => self.list(name, *length, element, items, value.span),
            ast::ExprKind::Repeat(count, item) => {
                if let Some(count) =
                    self.constant(count, "the number of copies").filter(|&count| count != *length as i64)
                {
                    self.report(wrong_length(name, *length, count.max(0) as usize, value.span));
                }
                self.initialiser(name, element, item)
            }
            ast::ExprKind::NewArray(..) => {
                let made = self.expr(value);
                self.convert(made, ty, name.text);
                self.default_for(name, ty, false)
            }
            _ => {
                let value = self.expr_for(value, ty.innermost());
                Some(self.single(name, ty, value))
            }
        }
    }

    fn list(
        &mut self,
        name: Word<'a>,
        length: usize,
        element: &Ty,
        items: &'a [ast::Expr],
        span: Span,
    ) -> Option<Initialiser> {
        let is_row = |item: &ast::Expr| matches!(item.kind, ast::ExprKind::List(_) | ast::ExprKind::Repeat(..));
        // As in C, a flat list fills the rows one after another.
        if let Ty::Array(Some((_, width)), inner) = element
            && !items.iter().any(is_row)
            && items.len() <= length.saturating_mul(element.cells())
            && items.iter().all(|item| ast_walk::name_of(item).is_none() || items.len() > length)
        {
            let rows: Vec<_> =
                items.chunks(element.cells()).map(|row| self.list(name, *width, inner, row, span)).collect();
            return Some(self.completed(name, length, element, rows));
        }
        if items.len() > length {
            self.report(wrong_length(name, length, items.len(), span));
            return None;
        }
        if matches!(element, Ty::Semaphore | Ty::BinarySemaphore) && items.len() < length {
            let (fills, rest) = if items.len() == 1 {
                (true, "all of them start with that one")
            } else {
                (false, "the rest start at 0")
            };
            let message = format!("`{name}` has {length} semaphores and {}", counted(items.len(), "initial value"));
            self.report(
                Diagnostic::new(&SEMAPHORE_WITHOUT_VALUE, span, message)
                    .label(format!("so {rest}"))
                    .help("List a value for each, or give one for all without braces: `= 1`."),
            );
            if fills {
                return self.initialiser(name, element, &items[0]);
            }
        }
        let given = items.iter().map(|item| self.initialiser(name, element, item)).collect();
        Some(self.completed(name, length, element, given))
    }

    /// Elements that a list leaves out get their default object.
    fn completed(
        &mut self,
        name: Word<'a>,
        length: usize,
        element: &Ty,
        given: Vec<Option<Initialiser>>,
    ) -> Initialiser {
        let rest = if given.len() < length { self.default_for(name, element, false) } else { None };
        let blank = || {
            if element.rank() > 0 { Initialiser::List(Vec::new()) } else { Initialiser::Each(build::int(0, name.span)) }
        };
        let mut all: Vec<_> = given.into_iter().map(|item| item.unwrap_or_else(blank)).collect();
        if let Some(rest) = rest.filter(|_| self.generate(length, name.span)) {
            all.resize(length, rest);
        }
        Initialiser::List(all)
    }

    /// One value for a variable, or for every element of an array.
    pub(super) fn single(&mut self, name: Word<'a>, ty: &Ty, value: Value) -> Initialiser {
        match (ty, &value.ty) {
            (Ty::Array(Some(_), _), Ty::Array(..)) if value.ty.rank() >= ty.rank() => {
                self.copied_elements(name, ty, value)
            }
            (Ty::Array(Some(_), element), _) => self.single(name, element, value),
            _ if self.counts_units(ty) && (value.ty.is_number() || ty.is_semaphore() && self.is_count(&value)) => {
                let span = value.span();
                Initialiser::Each(self.make(ty, vec![value], Some(name.text), span).expr)
            }
            _ => {
                let value = if matches!(ty, Ty::Object(_)) { value } else { self.own_copy(value) };
                Initialiser::Each(self.convert(value, ty, name.text))
            }
        }
    }

    /// Whether a type is a semaphore, or the program's own class of that name.
    fn counts_units(&self, ty: &Ty) -> bool {
        let Ty::Object(class) = ty else { return ty.is_semaphore() };
        let info = &self.classes[class.0];
        !info.constructors.is_empty()
            && spellings::builtin_type(info.name.text, Ty::Any).is_some_and(|ty| ty.is_semaphore())
    }

    /// Whether a value of unknown type that starts a semaphore is its units, and not a semaphore from a container.
    fn is_count(&self, value: &Value) -> bool {
        value.ty.is_unknown()
            && !matches!(value.expr.kind, ExprKind::Operation(..) | ExprKind::Sequence(_) | ExprKind::Call(..))
    }
}

pub fn wrong_length(name: Word, length: usize, given: usize, span: Span) -> Diagnostic {
    let message = format!("`{name}` has room for {} here, and is given {given}", counted(length, "value"));
    Diagnostic::new(&BAD_INITIALISER, span, message)
        .label(counted(given, "value"))
        .help("Make the size and the number of values agree. One value without braces fills a whole array: `= 0`.")
}
