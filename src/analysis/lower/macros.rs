//! `#define` and `-D`.

use super::items::{Source, circular, too_deep};
use super::scope::{Meaning, Symbol};
use super::undefined::no_value;
use super::{Lowerer, Value, Word, counted};
use crate::analysis::ast_walk::{as_call, name_of};
use crate::analysis::ir::{ExprKind, Literal};
use crate::analysis::limits::{self, MAX_DEFINITION_DEPTH, MAX_EXPANDED_DEPTH, MAX_EXPANSION};
use crate::analysis::near_miss;
use crate::analysis::types::Ty;
use crate::diagnostic::codes::analysis::{ARGUMENT_COUNT, DEFINE_NEEDS_BRACKETS, UNUSED_DEFINE};
use crate::diagnostic::{Diagnostic, Label};
use crate::source::Span;
use crate::syntax::ast::{self, BinaryOp, UnaryOp};

/// A use of a `#define` whose value is being lowered.
pub struct Expansion<'a> {
    define: &'a ast::Define,
    arguments: &'a [ast::Expr],
    used_at: Span,
}

/// Where an operand stands.
#[derive(Clone, Copy)]
pub enum Position {
    Prefix(UnaryOp),
    Left(BinaryOp),
    Right(BinaryOp),
}

impl<'a> Lowerer<'a> {
    /// The value that `-D` gives a name. The last one wins.
    pub(super) fn supplied_value(&mut self, name: Word<'a>) -> Option<Value> {
        let (_, text) = self.options.defines.iter().rfind(|(defined, _)| defined == name.text)?;
        self.used_defines.insert(name.text);
        let text = text.trim();
        if let Some(item) = self.item_named(text).filter(|item| {
            self.items[item.0].is_constant || matches!(self.items[item.0].source, Source::Enumerator(..))
        }) {
            let symbol = self.resolve(item, name.span);
            return Some(self.symbol_value(symbol, name, None, &Ty::Any));
        }
        let quoted = |quote| text.strip_prefix(quote)?.strip_suffix(quote);
        let value = (text.parse().ok().map(Literal::Int))
            .or_else(|| text.to_ascii_lowercase().parse().ok().map(Literal::Bool))
            .or_else(|| quoted('\'')?.parse().ok().map(Literal::Char))
            .unwrap_or_else(|| Literal::Text(quoted('"').unwrap_or(text).to_owned()));
        Some(Value::literal(if text.is_empty() { Literal::Int(1) } else { value }, name.span))
    }

    pub(super) fn supplied_constant(&mut self, name: Word<'a>) -> Option<Symbol<'a>> {
        let value = self.supplied_value(name)?;
        let ExprKind::Literal(literal) = value.expr.kind else { return None };
        let meaning = Meaning::Constant(literal, value.ty);
        let description = format!("{}, given by -D", self.declaration_of(name, &meaning)).into();
        Some(Symbol { meaning, span: name.span, description })
    }

    pub(super) fn report_unused_defines(&mut self, start: Span) {
        for (name, given) in &self.options.defines {
            if self.used_defines.contains(&**name) {
                self.blame_text(name, given.trim());
                continue;
            }
            let constants = self.items.iter().filter(|item| item.is_constant).map(|item| item.name.text);
            let (span, label, help) = match (self.own.values.get(&**name), near_miss::among(name, constants)) {
                (Some(item), _) => {
                    (self.items[item.0].name.span, "this is no constant", format!("Declare it as `const {name} = …`."))
                }
                (None, Some(meant)) => (start, "in this program", format!("Did you mean `-D {meant}=…`?")),
                (None, None) => {
                    (start, "in this program", "Check its spelling against the program's constants.".to_owned())
                }
            };
            let message = format!("`-D {name}` changes nothing, since the program has no constant `{name}`");
            let help =
                format!("`-D` gives a value to a `const`, a `#define`, or a name that is declared nowhere.\n{help}");
            self.report(Diagnostic::new(&UNUSED_DEFINE, span, message).label(label).help(help));
        }
    }

    /// Says where text came from, in the errors that a `-D` with a bare word may have caused.
    fn blame_text(&mut self, name: &str, given: &str) {
        let is_word = given.starts_with(char::is_alphabetic) && given.to_ascii_lowercase().parse::<bool>().is_err();
        if is_word && self.item_named(given).is_none() {
            for error in self.diagnostics.iter_mut().filter(|error| error.is_error() && error.message.contains("text"))
            {
                error.help += &format!(
                    "\n`-D {name}={given}` makes `{name}` text, since `{given}` is no number, constant or member of an enumeration."
                );
            }
        }
    }

    /// The `#define` that a name stands for here.
    pub(super) fn define_named(&self, name: &str) -> Option<&'a ast::Define> {
        let is_hidden = self.frame.local(name).is_some() || self.options.defines.iter().any(|(given, _)| given == name);
        match self.items[self.item_named(name).filter(|_| !is_hidden)?.0].source {
            Source::Define(define) => Some(define),
            _ => None,
        }
    }

    pub(super) fn expand(
        &mut self,
        define: &'a ast::Define,
        arguments: Option<&'a [ast::Expr]>,
        used_at: Span,
        wanted: &Ty,
    ) -> Value {
        let name = Word::from(&define.name);
        let (takes, arguments) = (define.parameters.as_ref().map_or(0, Vec::len), arguments.unwrap_or_default());
        let Some(body) = define.value.as_ref().filter(|body| !matches!(body.kind, ast::ExprKind::Placeholder)) else {
            return self.refuse(no_value(Word { span: used_at, ..name }));
        };
        if takes != arguments.len() {
            let message = format!("`{name}` takes {}, but is given {}", counted(takes, "argument"), arguments.len());
            let error =
                Diagnostic::new(&ARGUMENT_COUNT, used_at, message).label("in this use").also(name.span, "defined here");
            return self.refuse(error.help("Give one argument for each parameter of the `#define`."));
        }
        if self.frame.expansions.iter().any(|outer| std::ptr::eq(outer.define, define)) {
            return self.abandon_expansion(circular(name, used_at));
        }
        if self.frame.expansions.len() >= MAX_DEFINITION_DEPTH {
            return self.abandon_expansion(too_deep(used_at));
        }
        self.frame.expansions.push(Expansion { define, arguments, used_at });
        self.spent.open_expansions += 1;
        let mut value = self.expr_for(body, wanted);
        self.spent.open_expansions -= 1;
        self.frame.expansions.pop();
        if self.spent.open_expansions == 0 {
            self.spent.expansion = 0;
        }
        if self.facts.on_conditions.contains(&value.expr.span) {
            self.facts.on_conditions.insert(used_at);
        }
        value.expr.span = used_at;
        if matches!(value.expr.kind, ExprKind::Literal(_)) {
            value.constant = Some(name.span);
        }
        value
    }

    /// Reports an error, and has the rest of the outermost `#define` skipped.
    fn abandon_expansion(&mut self, error: Diagnostic) -> Value {
        self.spent.expansion = MAX_EXPANSION + 1;
        self.refuse(error)
    }

    /// Accounts for one more node of an expression. It is false, and an error, once a definition has grown too big.
    pub(super) fn has_room_for(&mut self, span: Span) -> bool {
        let is_expanding = self.spent.open_expansions > 0;
        if self.spent.expansion > MAX_EXPANSION || is_expanding && !self.generate(1, span) {
            return false;
        }
        let help = "Write it as a `const` or a function, which is worked out once and not pasted in.";
        let error =
            if self.spent.expression_depth >= MAX_EXPANDED_DEPTH && (is_expanding || self.spent.definition_depth > 1) {
                limits::exceeded(
                    span,
                    "the nesting of this expression, with its definitions put in,",
                    MAX_EXPANDED_DEPTH,
                    "levels",
                    help,
                )
            } else if is_expanding && self.spent.expansion == MAX_EXPANSION {
                limits::exceeded(span, "what this `#define` stands for", MAX_EXPANSION, "operators and operands", help)
            } else {
                self.spent.expansion += usize::from(is_expanding);
                return true;
            };
        self.report(error);
        self.spent.expansion = if is_expanding { MAX_EXPANSION + 1 } else { 0 };
        false
    }

    fn argument_named(&self, name: &str) -> Option<&'a ast::Expr> {
        let expansion = self.frame.expansions.last()?;
        let at = expansion.define.parameters.as_ref()?.iter().position(|parameter| parameter.text == name)?;
        expansion.arguments.get(at)
    }

    /// The value of a parameter of the `#define` being expanded. Its argument belongs to the place of use.
    pub(super) fn macro_argument(&mut self, name: Word<'a>, wanted: &Ty) -> Option<Value> {
        let argument = self.argument_named(name.text)?;
        let expansion = self.frame.expansions.pop()?;
        let value = self.expr_for(argument, wanted);
        self.frame.expansions.push(expansion);
        Some(value)
    }

    /// A fault inside a `#define` is shown where it is used, since that is where its names are bound.
    pub(super) fn at_use_of_define(&self, mut diagnostic: Diagnostic) -> Diagnostic {
        if let Some(outermost) = self.frame.expansions.first() {
            let at_use =
                Label { span: outermost.used_at, text: format!("in this use of `{}`", outermost.define.name.text) };
            let inside = std::mem::replace(&mut diagnostic.primary, at_use);
            diagnostic.secondary.push(inside);
        }
        diagnostic
    }

    /// An operand, with a warning if it is a `#define` that C would let the operator reach into.
    pub(super) fn operand(&mut self, operand: &'a ast::Expr, position: Position) -> Value {
        let value = self.expr(operand);
        let Some(name) = name_of(as_call(operand).0) else { return value };
        let (mut pasted, mut links) = (self.argument_named(name), 0);
        let mut inner = operand;
        while let Some(body) = name_of(as_call(inner).0).and_then(|name| self.define_named(name)?.value.as_ref())
            && links < MAX_DEFINITION_DEPTH
            && self.argument_named(name).is_none()
        {
            (inner, pasted, links) = (body, Some(body), links + 1);
        }
        if let Some(pasted) = pasted.filter(|pasted| falls_apart(pasted, position)) {
            let text = self.quote(pasted.span);
            let (bracketed, needs_them) = if links == 0 {
                (format!("({name})"), operand.span)
            } else {
                (format!("({})", self.sources.text(pasted.span)), pasted.span)
            };
            self.report(
                Diagnostic::new(
                    &DEFINE_NEEDS_BRACKETS,
                    operand.span,
                    format!("`{name}` is read as `({text})`, where C would differ"),
                )
                .label("as if in brackets")
                .also(pasted.span, "C would paste this in without brackets")
                .help(format!(
                    "In C the operator next to it would take only a part of it. Write `{bracketed}` in the \
                     `#define`, and both agree."
                ))
                .edit(needs_them, bracketed),
            );
        }
        value
    }
}

/// Whether an expression, pasted in without brackets, would mean something else.
fn falls_apart(pasted: &ast::Expr, position: Position) -> bool {
    use BinaryOp::*;
    let inner = match pasted.kind {
        ast::ExprKind::Binary { operator, .. } => operator,
        ast::ExprKind::Conditional(..) => return true,
        _ => return false,
    };
    match position {
        Position::Prefix(UnaryOp::Negate) => !matches!(inner, Multiply | Divide | Remainder),
        Position::Prefix(_) => true,
        Position::Left(outer) => precedence(inner) < precedence(outer),
        Position::Right(outer) => {
            let regroups = matches!((outer, inner), (Add, Subtract))
                || outer == inner && matches!(outer, Add | Multiply | And | Or | BitAnd | BitOr | BitXor);
            precedence(inner) <= precedence(outer) && !regroups
        }
    }
}

fn precedence(operator: BinaryOp) -> u8 {
    use BinaryOp::*;
    match operator {
        Or => 0,
        And => 1,
        BitOr => 2,
        BitXor => 3,
        BitAnd => 4,
        Equal | SingleEqual | NotEqual => 5,
        Less | LessOrEqual | Greater | GreaterOrEqual => 6,
        ShiftLeft | ShiftRight => 7,
        Add | Subtract => 8,
        Multiply | Divide | Remainder => 9,
    }
}
