//! `print` and its kin. A `printf` is taken apart here, so its format is never read at run time.

use super::{Lowerer, Value, counted};
use crate::analysis::ast_walk::name_of;
use crate::analysis::build;
use crate::analysis::ir::{Expr, ExprKind, Literal, Operation};
use crate::analysis::types::Ty;
use crate::diagnostic::Diagnostic;
use crate::diagnostic::codes::analysis::{BAD_FORMAT, SPARE_ARGUMENTS};
use crate::source::Span;
use crate::syntax::ast;

/// The widest field of a format. No terminal is wider, and the padding is held in memory.
const MAX_WIDTH: i64 = 1_000;

enum Piece {
    Text(String),
    /// A negative width pads on the right.
    Field {
        conversion: Option<Operation>,
        width: i64,
        zeros: bool,
    },
}

impl<'a> Lowerer<'a> {
    /// A semaphore cannot be read, not even to print it.
    pub(super) fn printable(&mut self, value: Value) -> Expr {
        if value.ty.synchronises() { self.unfit(&value, "something to print") } else { self.any_value(value) }
    }

    pub(super) fn print(&mut self, values: Vec<Value>, spaced: bool, ends_line: bool, span: Span) -> Value {
        let mut parts = Vec::new();
        for value in values {
            if spaced && !parts.is_empty() {
                parts.push(build::text(" ", span));
            }
            parts.push(self.printable(value));
        }
        parts.extend(ends_line.then(|| build::text("\n", span)));
        Value::new(build::operation(Operation::Print, parts, span), Ty::Void)
    }

    pub(super) fn cout(&mut self, operands: &'a [ast::Expr], span: Span) -> Expr {
        let operand = |operand: &'a ast::Expr| match name_of(operand) {
            Some(name) if name.eq_ignore_ascii_case("endl") && !self.is_declared(name) => {
                Value::literal(Literal::Text("\n".to_owned()), operand.span)
            }
            _ => self.expr(operand),
        };
        let values = operands.iter().map(operand).collect();
        self.print(values, false, false, span).expr
    }

    pub(super) fn printf(&mut self, arguments: &'a [ast::Expr], span: Span) -> Value {
        let mut values = self.arguments(arguments);
        let at = arguments[0].span;
        let refusal =
            |message: String, help: &str| Diagnostic::new(&BAD_FORMAT, at, message).label("this format").help(help);
        let pieces = match &values[0].expr.kind {
            ExprKind::Literal(Literal::Text(format)) => pieces(format),
            _ if values.len() == 1 || values[0].ty == Ty::Error => return self.print(values, false, false, span),
            _ => {
                let help = "Write it out, as in `printf(\"%d\\n\", x)`, or use `print`, which needs none.";
                return self.refuse(refusal("the format of `printf` must be text in quotes".to_owned(), help));
            }
        };
        let pieces = match pieces {
            Ok(pieces) => pieces,
            Err(field) => {
                let help = "It has `%d` for integers, `%s` for anything, `%c` for characters and `%%`, with widths \
                            such as `%3d`.\n\
                            There are no real numbers.";
                return self.refuse(refusal(format!("`printf` does not know `{field}`"), help));
            }
        };
        let (fields, given) =
            (pieces.iter().filter(|piece| matches!(piece, Piece::Field { .. })).count(), values.len() - 1);
        let mismatch = format!("this format has room for {}, and is given {given}", counted(fields, "value"));
        if given < fields {
            return self.refuse(refusal(mismatch, "Give one argument for each `%`. A per cent sign is written `%%`."));
        }
        if let Some(spare) = arguments.get(fields + 1) {
            let help = "Add a `%d` or a `%s` for each value, or use `print`, which prints all its arguments.";
            self.report(Diagnostic::new(&SPARE_ARGUMENTS, spare.span, mismatch).label("not printed").help(help));
        }
        let mut values = values.drain(1..);
        let part = |piece| match piece {
            Piece::Text(text) => Some(build::text(&text, at)),
            Piece::Field { conversion, width, zeros } => {
                let mut part = self.printable(values.next()?);
                let span = part.span;
                if let Some(conversion) = conversion {
                    part = build::operation(conversion, vec![part], span);
                }
                let padding = [build::int(width, span), build::literal(Literal::Bool(zeros), span)];
                Some(if width == 0 {
                    part
                } else {
                    build::operation(Operation::Pad, [part].into_iter().chain(padding).collect(), span)
                })
            }
        };
        Value::new(build::operation(Operation::Print, pieces.into_iter().filter_map(part).collect(), span), Ty::Void)
    }
}

/// The parts of a format, or the field that is not understood.
fn pieces(mut format: &str) -> Result<Vec<Piece>, String> {
    let mut pieces = Vec::new();
    while let Some((before, field)) = format.split_once('%') {
        pieces.push(Piece::Text(before.to_owned()));
        let rest = field.trim_start_matches(|letter: char| letter.is_ascii_digit() || "-.".contains(letter));
        let digits = &field[..field.len() - rest.len()];
        let mut letters = rest.trim_start_matches(['l', 'h', 'z']).chars();
        let letter = letters.next();
        format = letters.as_str();
        let unknown = || format!("%{}", &field[..field.len() - format.len()]);
        let width = if digits.is_empty() { Some(0) } else { digits.parse().ok() };
        let width = width.filter(|width| (-MAX_WIDTH..=MAX_WIDTH).contains(width)).ok_or_else(unknown)?;
        let with = |conversion| Piece::Field { conversion, width, zeros: digits.starts_with('0') };
        pieces.push(match letter {
            Some('%') => Piece::Text("%".to_owned()),
            Some('n') => Piece::Text("\n".to_owned()),
            Some('d' | 'i' | 'u') => with(Some(Operation::ToInt)),
            Some('c') => with(Some(Operation::ToChar)),
            Some('s' | 'b') => with(None),
            _ => return Err(unknown()),
        });
    }
    pieces.push(Piece::Text(format.to_owned()));
    pieces.retain(|piece| !matches!(piece, Piece::Text(text) if text.is_empty()));
    Ok(pieces)
}
