//! Checks that a value can be used as what is wanted, and explains it when it cannot.

use super::{Lowerer, Value};
use crate::analysis::build;
use crate::analysis::ir::{Expr, ExprKind, Literal, Place};
use crate::analysis::types::Ty;
use crate::diagnostic::Diagnostic;
use crate::diagnostic::codes::analysis::{
    CHANGED_CONSTANT, NEEDS_VARIABLE, NO_VALUE_GIVEN, POINTER_ARITHMETIC, SEMAPHORE_AS_NUMBER, WRONG_TYPE,
};
use crate::source::Span;

impl Lowerer<'_> {
    /// A value that is to be stored in `target`, a variable or a parameter of type `ty`.
    pub(super) fn convert(&mut self, value: Value, ty: &Ty, target: &str) -> Expr {
        let span = value.span();
        match (&value.expr.kind, &value.ty, ty) {
            (_, Ty::Placeholder, _) if !ty.is_number() && !ty.is_unknown() => {
                let blank = self.blank(ty, span);
                return build::after(vec![value.expr], blank, span);
            }
            (ExprKind::Literal(Literal::Int(0)), Ty::Int, Ty::Object(_) | Ty::Pointer(_)) => {
                return build::literal(Literal::Null, span);
            }
            (ExprKind::Literal(Literal::Null), _, Ty::Text) => return build::text("", span),
            (_, _, Ty::Char) => {
                if let Some(letter) = only_letter(&value.expr) {
                    return build::literal(Literal::Char(letter), span);
                }
            }
            _ => {}
        }
        if ty.accepts(&value.ty) {
            return value.expr;
        }
        if value.ty == Ty::Void || ty.is_number() && value.ty.is_semaphore() {
            return self.number(value);
        }
        let (wanted, given) = (self.describe(ty), self.describe(&value.ty));
        let text = self.quote(span);
        let help = match (ty, &value.ty) {
            (_, Ty::Array(_, element)) if ty.accepts(element) => {
                format!("Pick one of its elements, as in `{text}[0]`.")
            }
            (_, Ty::Pointer(_)) => format!("Write `*{text}` for the value that it points to."),
            (Ty::Pointer(_), _) => {
                format!("Write `*{target} = …` to change what it points to, or `&x` to point it at `x`.")
            }
            (Ty::Condition, _) => "A condition has no value: it is only a queue of waiting processes.".to_owned(),
            _ if ty.is_semaphore() => {
                "Hand over the semaphore itself, such as `s` or `s[i]`, and not a number.".to_owned()
            }
            _ => format!("Give it {wanted}, or change the type that it is declared with."),
        };
        let error = Diagnostic::new(&WRONG_TYPE, span, format!("`{target}` must be {wanted}, but is given {given}"));
        self.refuse(error.label(format!("this is {given}")).help(help)).expr
    }

    /// The value that a variable of a type starts with.
    pub(super) fn blank(&mut self, ty: &Ty, span: Span) -> Expr {
        match ty {
            Ty::Text => build::text("", span),
            Ty::Range(lowest, _) => build::int(*lowest, span),
            _ if ty.is_number() || ty.is_unknown() => build::int(0, span),
            _ => self.default_object(ty, span).unwrap_or_else(|| build::literal(Literal::Null, span)),
        }
    }

    /// An operand of arithmetic.
    pub(super) fn number(&mut self, value: Value) -> Expr {
        if value.ty.is_number() || value.ty.is_unknown() { value.expr } else { self.unfit(&value, "a number") }
    }

    /// A number or text: something that can be printed or put in order.
    pub(super) fn scalar(&mut self, value: Value) -> Expr {
        if value.ty == Ty::Text { value.expr } else { self.number(value) }
    }

    /// Something that is true or false. As in C, a reference is true unless it is null.
    pub(super) fn truth_value(&mut self, value: Value) -> Expr {
        let is_fit = value.ty.is_number()
            || value.ty.is_unknown()
            || matches!(value.ty, Ty::Object(_) | Ty::Pointer(_) | Ty::Null);
        if is_fit { value.expr } else { self.unfit(&value, "true or false") }
    }

    /// Anything but the result of a function that gives none.
    pub(super) fn any_value(&mut self, value: Value) -> Expr {
        if value.ty == Ty::Void { self.unfit(&value, "a value") } else { value.expr }
    }

    pub(super) fn unfit(&mut self, value: &Value, wanted: &str) -> Expr {
        let (span, text, given) = (value.span(), self.quote(value.span()), self.describe(&value.ty));
        let error = match &value.ty {
            Ty::Void => Diagnostic::new(&NO_VALUE_GIVEN, span, format!("`{text}` gives no value"))
                .label(format!("{wanted} is needed here"))
                .help(
                    "Call it as a statement of its own. A function that gives a value has a type other than `void`, \
                     and a `return`.",
                ),
            Ty::Pointer(_) => pointer_arithmetic(&text, span),
            ty if ty.is_semaphore() => {
                Diagnostic::new(&SEMAPHORE_AS_NUMBER, span, format!("the semaphore `{text}` cannot be read"))
                    .label("used as a number")
                    .help(format!(
                        "A semaphore has only two operations, `P({text})` and `V({text})`: a value read from it \
                         could be stale at once.\n\
                         If you need the count, keep it in an `int` of its own, under a lock."
                    ))
            }
            ty => {
                let help = match ty {
                    Ty::Array(..) => format!("Pick one of its elements, as in `{text}[0]`."),
                    Ty::Condition => {
                        format!("A condition has no value. `empty({text})` says whether nobody waits on it.")
                    }
                    Ty::Channel(_) => {
                        format!("`receive {text}(x)` takes a message, and `empty({text})` says whether there is none.")
                    }
                    Ty::Queue(_) | Ty::Stack(_) => {
                        format!("Ask it something, such as `{text}.size()` or `{text}.isEmpty()`.")
                    }
                    Ty::Object(_) | Ty::Struct(_) => "Use one of its fields or methods.".to_owned(),
                    _ => "Use a number, a variable, or a comparison such as `count > 0`.".to_owned(),
                };
                Diagnostic::new(&WRONG_TYPE, span, format!("`{text}` is {given}, where {wanted} is needed"))
                    .label(given)
                    .help(help)
            }
        };
        self.refuse(error).expr
    }

    /// The variable that a value was read from, for `changer` to change.
    pub(super) fn place_of(&mut self, value: Value, changer: &str) -> Option<Place> {
        let (span, text) = (value.span(), self.quote(value.span()));
        let error = match (value.expr.kind, value.constant) {
            _ if value.ty == Ty::Error && value.constant.is_none() => return None,
            (_, Some(declared)) => {
                let error =
                    Diagnostic::new(&CHANGED_CONSTANT, span, format!("`{text}` is a constant, and cannot be changed"))
                        .label(format!("{changer} would change it"))
                        .help(
                            "A constant has one value for the whole run. If it should change, declare it as a \
                             variable, with `int`.",
                        );
                if declared == span { error } else { error.also(declared, "declared as a constant here") }
            }
            (ExprKind::Read(place), None) => return Some(place),
            _ => Diagnostic::new(&NEEDS_VARIABLE, span, format!("{changer} needs a variable here"))
                .label("this is only a value")
                .help(
                    "Something will be stored in it, so it must be a variable, an element such as `a[i]`, or a field.",
                ),
        };
        self.report(error);
        None
    }

    /// A reference to a variable, whether it is written `x` or `&x`.
    pub(super) fn address_of(&mut self, value: Value, changer: &str) -> Expr {
        let span = value.span();
        if matches!(value.ty, Ty::Pointer(_)) {
            return value.expr;
        }
        self.place_of(value, changer).map_or_else(|| build::int(0, span), |place| build::address(place, span))
    }
}

/// The character of a text such as `"a"`.
pub fn only_letter(text: &Expr) -> Option<char> {
    if let ExprKind::Literal(Literal::Text(text)) = &text.kind { text.parse().ok() } else { None }
}

/// `s` for `&s`, where an object is wanted.
pub fn without_ampersand(value: Value) -> Value {
    match (value.expr.kind, value.ty) {
        (ExprKind::Address(place), Ty::Pointer(target)) => {
            Value::new(build::read(place, value.expr.span), (*target).clone())
        }
        (kind, ty) => Value { expr: Expr { kind, span: value.expr.span }, ty, constant: value.constant },
    }
}

pub fn pointer_arithmetic(pointer: &str, span: Span) -> Diagnostic {
    Diagnostic::new(&POINTER_ARITHMETIC, span, "pointer arithmetic is not in the language")
        .label(format!("`{pointer}` is a pointer"))
        .help(format!(
            "Write `*{pointer}` for the value that it points to. To move along an array, pass the array and index \
             it: `a[i + 1]`."
        ))
}
