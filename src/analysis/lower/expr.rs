//! Names, literals and operators.

use std::rc::Rc;

use super::convert::only_letter;
use super::items::Source;
use super::macros::Position;
use super::scope::{Home, Meaning, Symbol, Usage};
use super::{Lowerer, Value, Word};
use crate::analysis::ast_walk::indexed;
use crate::analysis::build;
use crate::analysis::ir::{self, Expr, Literal, Operation, Place};
use crate::analysis::types::Ty;
use crate::diagnostic::Diagnostic;
use crate::diagnostic::codes::analysis::{AMBIGUOUS, BAD_INITIALISER, SINGLE_EQUALS, WRONG_TYPE};
use crate::source::Span;
use crate::syntax::ast::{self, BinaryOp, ExprKind, UnaryOp};

impl<'a> Lowerer<'a> {
    pub(super) fn expr(&mut self, expr: &'a ast::Expr) -> Value {
        self.expr_for(expr, &Ty::Any)
    }

    /// `wanted` only settles what a list or the `new` of an undefined type makes.
    pub(super) fn expr_for(&mut self, expr: &'a ast::Expr, wanted: &Ty) -> Value {
        if !self.has_room_for(expr.span) {
            return Value::error(expr.span);
        }
        self.spent.expression_depth += 1;
        let value = self.by_kind(expr, wanted);
        self.spent.expression_depth -= 1;
        value
    }

    fn by_kind(&mut self, expr: &'a ast::Expr, wanted: &Ty) -> Value {
        let span = expr.span;
        match &expr.kind {
            ExprKind::Int(value) => Value::literal(Literal::Int(*value), span),
            ExprKind::Bool(value) => Value::literal(Literal::Bool(*value), span),
            ExprKind::Char(value) => Value::literal(Literal::Char(*value), span),
            ExprKind::Text(value) => Value::literal(Literal::Text(value.clone()), span),
            ExprKind::Null => Value::literal(Literal::Null, span),
            ExprKind::Name(text) => self.name(Word { text, span }, wanted),
            ExprKind::Bracketed(inner) => self.expr_for(inner, wanted),
            ExprKind::Unary(operator, operand) => self.unary(*operator, operand, span),
            ExprKind::Binary { operator, operator_span, left, right } => {
                self.binary(*operator, *operator_span, left, right, span)
            }
            ExprKind::Conditional(condition, then, otherwise) => self.conditional(condition, then, otherwise, span),
            ExprKind::Call(callee, arguments) => self.call(callee, arguments, span),
            ExprKind::Index(array, index) => {
                self.family_member(indexed(expr), span).unwrap_or_else(|| self.index(array, index, span))
            }
            ExprKind::Field(object, name) => self.field(object, name.into(), span),
            ExprKind::New(written, arguments) => self.new_object(written, arguments, wanted, span),
            ExprKind::NewArray(written, lengths) => {
                let element = self.ty(written);
                let lengths = lengths.iter().map(|length| self.integer(length)).collect();
                self.new_array(element, lengths, None, span)
            }
            ExprKind::List(_) | ExprKind::Repeat(..) => self.list_value(expr, wanted),
            ExprKind::Placeholder => self.dots(span),
            ExprKind::Error => Value::error(span),
        }
    }

    pub(super) fn integer(&mut self, expr: &'a ast::Expr) -> Expr {
        let value = self.expr(expr);
        self.number(value)
    }

    /// The test of an `if`, a loop, an `await` or a claim.
    pub(super) fn condition(&mut self, expr: &'a ast::Expr) -> Expr {
        let value = self.used_as(Usage { decides_condition: true, ..self.frame.usage }, |this| this.expr(expr));
        self.truth_value(value)
    }

    fn name(&mut self, name: Word<'a>, wanted: &Ty) -> Value {
        if let Some(argument) = self.macro_argument(name, wanted) {
            return argument;
        }
        if let Some(symbol) = self.look_up(name).or_else(|| self.declare_by_assignment(name, Ty::Any)) {
            return self.symbol_value(symbol, name, None, wanted);
        }
        let this = self.this(name.span).filter(|_| matches!(name.text, "this" | "self"));
        this.or_else(|| self.process_value(name))
            .or_else(|| self.enumerator_of_a_class(name))
            .unwrap_or_else(|| self.undefined_name(name))
    }

    /// As in C, the members of an enumeration inside a struct are known outside it, and so are those in a monitor.
    fn enumerator_of_a_class(&mut self, name: Word<'a>) -> Option<Value> {
        let &[class] = &self.field_owners.get(name.text)?[..] else { return None };
        let item = self.classes[class.0].values[name.text];
        matches!(self.items[item.0].source, Source::Enumerator(..)).then(|| {
            let symbol = self.resolve(item, name.span);
            self.symbol_value(symbol, name, None, &Ty::Any)
        })
    }

    /// The value of a symbol. A field is one of `object`, or else of the object that the code belongs to.
    pub(super) fn symbol_value(
        &mut self,
        symbol: Symbol<'a>,
        name: Word<'a>,
        object: Option<Expr>,
        wanted: &Ty,
    ) -> Value {
        let span = name.span;
        let variable = match symbol.meaning {
            Meaning::Variable(variable) => variable,
            Meaning::Constant(value, ty) => {
                return Value { expr: build::literal(value, span), ty, constant: Some(symbol.span) };
            }
            Meaning::Macro(define) => return self.expand(define, None, span, wanted),
            Meaning::Type(_) | Meaning::Broken => return Value::error(span),
        };
        if let Some(value) = variable.fixed.filter(|_| self.frame.usage.wants_constant) {
            return Value::literal(value, span);
        }
        let place = match variable.home {
            Home::Global(global) => Place::Global(global),
            Home::Local(local) | Home::Bound(local) => Place::Local(local),
            Home::Referent(local) => Place::Deref(Box::new(build::local(local, span))),
            Home::Field => match object.or_else(|| Some(self.this(span)?.expr)) {
                Some(object) => build::field(object, name.text),
                None => return self.needs_an_object(name, symbol.span),
            },
        };
        Value { expr: build::read(place, span), ty: variable.ty, constant: variable.read_only.then_some(symbol.span) }
    }

    fn index(&mut self, array: &'a ast::Expr, index: &'a ast::Expr, span: Span) -> Value {
        let (array, index) = (self.expr(array), self.integer(index));
        let ty = match &array.ty {
            Ty::Array(_, element) | Ty::Pointer(element) => (**element).clone(),
            Ty::Text => Ty::Char,
            Ty::Any | Ty::Placeholder | Ty::Error => array.ty.clone(),
            // `T *a` may be handed an array of objects as well as one.
            ty if ty.is_reference() && self.is_starred_parameter(&array.expr) => ty.clone(),
            other => {
                let text = self.quote(array.span());
                let help = match other {
                    Ty::Queue(_) | Ty::Stack(_) => {
                        format!("Only its next element can be reached: `{text}.peek()` or `{text}.remove()`.")
                    }
                    _ => format!("Leave the index out, or declare it with a size: `{} {text}[N]`.", self.spell(other)),
                };
                let error = Diagnostic::new(&WRONG_TYPE, array.span(), format!("`{text}` is not an array"));
                return self.refuse(error.label(format!("this is {}", self.describe(other))).help(help));
            }
        };
        let constant = array.constant.filter(|_| matches!(array.ty, Ty::Array(Some(_), _)));
        Value { expr: build::read(build::element(array.expr, index), span), ty, constant }
    }

    /// A list anywhere but in the declaration of an array.
    fn list_value(&mut self, list: &'a ast::Expr, wanted: &Ty) -> Value {
        let span = list.span;
        match (&list.kind, wanted) {
            (ExprKind::List(items), Ty::Struct(class)) => {
                let made = self.construct(*class, Vec::new(), span).expr;
                let made = self
                    .with_fields(*class, made, items.len(), span, &mut |this, at, ty| this.expr_for(&items[at], ty));
                Value { ty: if made.ty == Ty::Error { Ty::Error } else { wanted.clone() }, ..made }
            }
            (ExprKind::List(items), Ty::Array(..) | Ty::Any) => {
                let element =
                    if let Ty::Array(_, element) = wanted { (**element).clone().referred_to() } else { Ty::Any };
                let mut steps = Vec::new();
                let array = self.new_array(element.clone(), vec![build::int(items.len() as i64, span)], None, span);
                let kept = self.keep(array.expr, &mut steps);
                for (at, item) in (0..).zip(items) {
                    if let Some(value) = self.initialiser(Word { text: "each element", span }, &element, item) {
                        self.spell_out(
                            build::element(kept.clone(), build::int(at, span)),
                            &element,
                            &value,
                            &mut steps,
                            span,
                        );
                    }
                }
                Value::new(build::after(steps, kept, span), array.ty)
            }
            (ExprKind::Repeat(count, item), Ty::Array(_, element)) => {
                let (count, item) = (self.integer(count), self.expr_for(item, element));
                self.new_array((**element).clone().referred_to(), vec![count], Some(item), span)
            }
            (_, Ty::Error) => Value::error(span),
            _ => self.refuse(
                Diagnostic::new(
                    &BAD_INITIALISER,
                    span,
                    format!("a list of values cannot stand for {}", self.describe(wanted)),
                )
                .label("this fills an array")
                .help("Give a single value, or declare the variable with a size: `int a[2] = {1, 2}`."),
            ),
        }
    }

    fn unary(&mut self, operator: UnaryOp, operand: &'a ast::Expr, span: Span) -> Value {
        if operator == UnaryOp::ToInt
            && let Some(random) = self.scaled_random(operand, span)
        {
            return random;
        }
        let value = self.operand(operand, Position::Prefix(operator));
        let known = |ty| if value.ty == Ty::Error { Ty::Error } else { ty };
        let (ty, expr) = match operator {
            UnaryOp::Negate => (known(Ty::Int), build::unary(ir::UnaryOp::Negate, self.number(value), span)),
            UnaryOp::Complement => (known(Ty::Int), build::unary(ir::UnaryOp::Complement, self.number(value), span)),
            UnaryOp::Not => (known(Ty::Bool), build::unary(ir::UnaryOp::Not, self.truth_value(value), span)),
            UnaryOp::ToInt => match build::number(&value.expr) {
                Some(number) => (known(Ty::Int), build::int(number, span)),
                None => (Ty::Int, build::operation(Operation::ToInt, vec![self.scalar(value)], span)),
            },
            UnaryOp::Address if value.ty.is_reference() || value.ty == Ty::Error => {
                (value.ty.pointer(), Expr { span, ..value.expr })
            }
            UnaryOp::Address => {
                let ty = Ty::Pointer(Rc::new(value.ty.clone()));
                let Some(place) = self.place_of(value, "`&`") else { return Value::error(span) };
                (ty, Expr { span, ..build::address(place, span) })
            }
            UnaryOp::Deref => return self.dereference(value, span),
        };
        Value::new(expr, ty)
    }

    fn dereference(&mut self, pointer: Value, span: Span) -> Value {
        let through = |pointer: Value, ty| Value::new(build::read(Place::Deref(Box::new(pointer.expr)), span), ty);
        match pointer.ty.clone() {
            Ty::Pointer(target) => through(pointer, (*target).clone()),
            Ty::Object(class) if self.is_struct(class) => Value::new(pointer.expr, Ty::Struct(class)),
            ty if ty.is_unknown() => through(pointer, ty),
            ty if ty.is_reference() && !matches!(ty, Ty::Array(..)) => pointer,
            ty => {
                let text = self.quote(pointer.span());
                self.refuse(
                    Diagnostic::new(&WRONG_TYPE, span, format!("`{text}` is not a pointer"))
                        .label(format!("`{text}` is {}", self.describe(&ty)))
                        .help(format!(
                            "A `*` goes only before a name that is declared with one, as in `int *{text}`. Leave it \
                             out here."
                        )),
                )
            }
        }
    }

    fn binary(&mut self, operator: BinaryOp, at: Span, left: &'a ast::Expr, right: &'a ast::Expr, span: Span) -> Value {
        let orders = |operator| {
            matches!(operator, BinaryOp::Less | BinaryOp::LessOrEqual | BinaryOp::Greater | BinaryOp::GreaterOrEqual)
        };
        if let ExprKind::Binary { operator: before, right: middle, .. } = &left.kind
            && orders(operator)
            && orders(*before)
        {
            let (first, rest) = (self.quote(left.span), self.quote(at.to(right.span)));
            let error = Diagnostic::new(
                &AMBIGUOUS,
                span,
                "two comparisons in a row mean one thing in mathematics and another in C",
            );
            return self.refuse(error.label("which is meant?").help(format!(
                "For both to hold, write `{first} && {} {rest}`. To compare the first one's answer, as C does, write \
                 `({first}) {rest}`.",
                self.quote(middle.span)
            )));
        }
        let (left, right) =
            (self.operand(left, Position::Left(operator)), self.operand(right, Position::Right(operator)));
        if operator == BinaryOp::SingleEqual {
            self.warn_of_single_equals(at);
        }
        self.combine(operator, left, right, span)
    }

    pub(super) fn combine(&mut self, operator: BinaryOp, left: Value, right: Value, span: Span) -> Value {
        let reported = self.diagnostics.len();
        let either = |ty: Ty| left.ty == ty || right.ty == ty;
        let (is_broken, has_text, has_unknown) = (either(Ty::Error), either(Ty::Text), either(Ty::Any));
        let (ty, expr) = match arithmetic(operator) {
            None => {
                let join = if operator == BinaryOp::And { build::and } else { build::or };
                (Ty::Bool, join(self.truth_value(left), self.truth_value(right), span))
            }
            Some(operator @ (ir::BinaryOp::Equal | ir::BinaryOp::NotEqual)) => {
                (Ty::Bool, self.equality(operator, left, right, span))
            }
            Some(
                operator @ (ir::BinaryOp::Less
                | ir::BinaryOp::LessOrEqual
                | ir::BinaryOp::Greater
                | ir::BinaryOp::GreaterOrEqual),
            ) => (Ty::Bool, build::binary(operator, self.scalar(left), self.scalar(right), span)),
            Some(ir::BinaryOp::Add) if has_text => {
                (Ty::Text, build::binary(ir::BinaryOp::Add, self.printable(left), self.printable(right), span))
            }
            Some(operator) => {
                let ty = if operator == ir::BinaryOp::Add && has_unknown { Ty::Any } else { Ty::Int };
                (ty, build::binary(operator, self.number(left), self.number(right), span))
            }
        };
        Value::new(expr, if is_broken || self.diagnostics.len() > reported { Ty::Error } else { ty })
    }

    fn equality(&mut self, operator: ir::BinaryOp, left: Value, right: Value, span: Span) -> Expr {
        let has_parts = |ty: &Ty| matches!(ty, Ty::Struct(_) | Ty::Array(..));
        let is_null = |value: &Value| value.ty == Ty::Int && build::number(&value.expr) == Some(0);
        for (one, other) in [(&left, &right), (&right, &left)] {
            let is_comparable = match &one.ty {
                Ty::Void => false,
                Ty::Object(_) | Ty::Pointer(_) if is_null(other) => true,
                Ty::Text => !other.ty.is_number() || other.ty == Ty::Char,
                ty if has_parts(ty) && has_parts(&other.ty) => false,
                ty => ty.is_scalar() || ty.is_unknown() || *ty == Ty::Null || !other.ty.is_scalar(),
            };
            if !is_comparable {
                return self.unfit(one, "a number");
            }
        }
        let (left_type, right_type) = (left.ty.clone(), right.ty.clone());
        let mut fitted = |value: Value, other: &Ty| match other {
            Ty::Object(_) | Ty::Pointer(_) if is_null(&value) => self.convert(value, other, "this"),
            Ty::Char if only_letter(&value.expr).is_some() => self.convert(value, other, "this"),
            _ => value.expr,
        };
        build::binary(operator, fitted(left, &right_type), fitted(right, &left_type), span)
    }

    fn warn_of_single_equals(&mut self, at: Span) {
        if self.frame.usage.decides_condition && self.survey.compare_with_double_equals.contains(&at.file) {
            self.report(
                Diagnostic::new(&SINGLE_EQUALS, at, "this `=` compares, though the file elsewhere compares with `==`")
                    .label("read as `==`")
                    .help("In C it would assign. Write `==` to compare; an assignment needs a statement of its own.")
                    .edit(at, "=="),
            );
        }
    }

    fn conditional(
        &mut self,
        condition: &'a ast::Expr,
        then: &'a ast::Expr,
        otherwise: &'a ast::Expr,
        span: Span,
    ) -> Value {
        let (condition, then, otherwise) = (self.condition(condition), self.expr(then), self.expr(otherwise));
        let ty = match (&then.ty, &otherwise.ty) {
            (Ty::Void, _) | (_, Ty::Void) => Ty::Void,
            (one, other) if one == other => one.clone(),
            _ => Ty::Any,
        };
        Value::new(Expr { span, ..build::conditional(condition, then.expr, otherwise.expr, span) }, ty)
    }
}

/// None for the two operators that stop early.
pub fn arithmetic(operator: BinaryOp) -> Option<ir::BinaryOp> {
    Some(match operator {
        BinaryOp::Add => ir::BinaryOp::Add,
        BinaryOp::Subtract => ir::BinaryOp::Subtract,
        BinaryOp::Multiply => ir::BinaryOp::Multiply,
        BinaryOp::Divide => ir::BinaryOp::Divide,
        BinaryOp::Remainder => ir::BinaryOp::Remainder,
        BinaryOp::BitAnd => ir::BinaryOp::BitAnd,
        BinaryOp::BitOr => ir::BinaryOp::BitOr,
        BinaryOp::BitXor => ir::BinaryOp::BitXor,
        BinaryOp::ShiftLeft => ir::BinaryOp::ShiftLeft,
        BinaryOp::ShiftRight => ir::BinaryOp::ShiftRight,
        BinaryOp::Equal | BinaryOp::SingleEqual => ir::BinaryOp::Equal,
        BinaryOp::NotEqual => ir::BinaryOp::NotEqual,
        BinaryOp::Less => ir::BinaryOp::Less,
        BinaryOp::LessOrEqual => ir::BinaryOp::LessOrEqual,
        BinaryOp::Greater => ir::BinaryOp::Greater,
        BinaryOp::GreaterOrEqual => ir::BinaryOp::GreaterOrEqual,
        BinaryOp::And | BinaryOp::Or => return None,
    })
}
