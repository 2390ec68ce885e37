//! What the grammar's rules do to build the tree.

use super::ast::*;
use super::marks::mark_in;
use super::token::{Kind, Terminal};
use super::{errors, foreign};
use crate::diagnostic::Diagnostic;
use crate::source::{FileId, Span};

/// Builds the nodes that need the file or can be wrong.
pub struct Builder<'a> {
    pub text: &'a str,
    pub file: FileId,
    pub diagnostics: Vec<Diagnostic>,
}

impl Builder<'_> {
    pub fn span(&self, start: u32, end: u32) -> Span {
        Span { file: self.file, start, end: end.max(start) }
    }

    pub fn expr(&self, start: u32, kind: ExprKind, end: u32) -> Expr {
        Expr { kind, span: self.span(start, end) }
    }

    pub fn integer(&mut self, token: Terminal) -> ExprKind {
        let digits = token.text.to_ascii_lowercase().replace('_', "");
        let (digits, radix) = match digits.split_at_checked(2) {
            Some(("0x", digits)) => (digits, 16),
            Some(("0b", digits)) => (digits, 2),
            _ => (digits.as_str(), 10),
        };
        i64::from_str_radix(digits.trim_end_matches(['l', 'u']), radix).map(ExprKind::Int).unwrap_or_else(|error| {
            self.diagnostics.push(errors::bad_number(token, *error.kind() == std::num::IntErrorKind::PosOverflow));
            ExprKind::Error
        })
    }

    pub fn unary(&mut self, token: Terminal, operand: Expr) -> Expr {
        let operator = match token.kind {
            Kind::Minus => UnaryOp::Negate,
            Kind::Tilde => UnaryOp::Complement,
            Kind::Ampersand => UnaryOp::Address,
            Kind::Star => UnaryOp::Deref,
            Kind::Cast => UnaryOp::ToInt,
            _ => UnaryOp::Not,
        };
        let span = token.span.to(operand.span);
        if operator == UnaryOp::Deref && matches!(inside_brackets(&operand), Some(ExprKind::Binary { .. })) {
            self.diagnostics.push(foreign::pointer_arithmetic(span));
        }
        Expr { kind: ExprKind::Unary(operator, Box::new(operand)), span }
    }

    pub fn binary(&mut self, left: Expr, token: Terminal, right: Expr) -> Expr {
        let span = left.span.to(right.span);
        for (side, other) in [(&left, &right), (&right, &left)] {
            if matches!(token.kind, Kind::Plus | Kind::Minus)
                && matches!(side.kind, ExprKind::Unary(UnaryOp::Address, _))
            {
                self.diagnostics.push(foreign::pointer_arithmetic(span));
            }
            if token.kind.is_comparison() && token.kind != Kind::Equal && inside_brackets(other).is_none() {
                self.refuse_assignment(side, span);
            }
        }
        let (left, right) = (Box::new(left), Box::new(right));
        Expr {
            kind: ExprKind::Binary { operator: binary_operator(token.kind), operator_span: token.span, left, right },
            span,
        }
    }

    /// Reports C's `(m = f()) == null`, whose `=` would compare here.
    fn refuse_assignment(&mut self, side: &Expr, comparison: Span) {
        let Some(ExprKind::Binary { operator: BinaryOp::SingleEqual, left, right, .. }) = inside_brackets(side) else {
            return;
        };
        if matches!(left.kind, ExprKind::Name(_) | ExprKind::Index(..) | ExprKind::Field(..) | ExprKind::Unary(..)) {
            let assignment = left.span.to(right.span);
            let text = |start: u32, end: u32| &self.text[start as usize..end as usize];
            let (before, after) = (text(comparison.start, side.span.start), text(side.span.end, comparison.end));
            let test = format!("{before}{}{after}", &self.text[left.span.range()]);
            self.diagnostics.push(errors::assignment_in_comparison(assignment, &self.text[assignment.range()], &test));
        }
    }
}

fn inside_brackets(expr: &Expr) -> Option<&ExprKind> {
    match &expr.kind {
        ExprKind::Bracketed(inner) => Some(&inner.kind),
        _ => None,
    }
}

fn binary_operator(kind: Kind) -> BinaryOp {
    match kind {
        Kind::Plus => BinaryOp::Add,
        Kind::Minus => BinaryOp::Subtract,
        Kind::Star => BinaryOp::Multiply,
        Kind::Slash => BinaryOp::Divide,
        Kind::Percent => BinaryOp::Remainder,
        Kind::Ampersand => BinaryOp::BitAnd,
        Kind::Bar => BinaryOp::BitOr,
        Kind::Caret => BinaryOp::BitXor,
        Kind::ShiftLeft => BinaryOp::ShiftLeft,
        Kind::ShiftRight => BinaryOp::ShiftRight,
        Kind::And => BinaryOp::And,
        Kind::Or => BinaryOp::Or,
        Kind::EqualEqual => BinaryOp::Equal,
        Kind::Equal => BinaryOp::SingleEqual,
        Kind::NotEqual => BinaryOp::NotEqual,
        Kind::Less => BinaryOp::Less,
        Kind::LessEqual => BinaryOp::LessOrEqual,
        Kind::Greater => BinaryOp::Greater,
        _ => BinaryOp::GreaterOrEqual,
    }
}

/// Takes apart what typesetting joined, and drops what it hid.
fn plain(text: &str) -> String {
    const TYPESET: &[(char, &str)] =
        &[('ﬀ', "ff"), ('ﬁ', "fi"), ('ﬂ', "fl"), ('ﬃ', "ffi"), ('ﬄ', "ffl"), ('ﬅ', "st"), ('ﬆ', "st"), ('\u{A0}', " ")];
    if text.is_ascii() {
        return text.to_owned();
    }
    TYPESET.iter().fold(text.to_owned(), |text, &(sign, letters)| text.replace(sign, letters))
}

pub fn name(token: Terminal) -> Name {
    Name { text: plain(token.text), span: token.span }
}

fn unquoted(text: &str) -> &str {
    let mut letters = text.chars();
    letters.next();
    letters.next_back();
    letters.as_str()
}

/// A file's name, in which a backslash is no escape.
pub fn path(token: Terminal) -> Name {
    Name { text: unquoted(token.text).to_owned(), span: token.span }
}

fn unescaped(quoted: &str) -> String {
    let text = plain(unquoted(quoted));
    let mut letters = text.chars();
    let mut result = String::new();
    while let Some(letter) = letters.next() {
        match (letter == '\\').then(|| letters.next()).flatten() {
            None => result.push(letter),
            Some('n') => result.push('\n'),
            Some('t') => result.push('\t'),
            Some('r') => result.push('\r'),
            Some('0') => result.push('\0'),
            Some(same @ ('\\' | '"' | '\'' | '“' | '”' | '’')) => result.push(same),
            Some(other) => result.extend(['\\', other]),
        }
    }
    result
}

pub fn quoted(text: &str) -> ExprKind {
    ExprKind::Text(unescaped(text))
}

/// Single quotes hold a character, or else a text.
pub fn character(text: &str) -> ExprKind {
    let text = unescaped(text);
    text.parse().map_or(ExprKind::Text(text), ExprKind::Char)
}

pub fn placeholder(text: &str) -> StmtKind {
    mark_in(text).map_or(StmtKind::Placeholder, StmtKind::Mark)
}

pub fn comment_mark(text: &str) -> StmtKind {
    mark_in(text).map_or(StmtKind::Placeholder, StmtKind::CommentMark)
}

/// From a statement's first word to its body, which opens where the header stops.
pub fn header(keyword: Terminal, body: &Block) -> Span {
    Span { end: body.span.start.max(keyword.span.end), ..keyword.span }
}

pub fn command(word: Terminal, arguments: Vec<Expr>) -> StmtKind {
    let span = arguments.last().map_or(word.span, |last| word.span.to(last.span));
    let callee = Expr { kind: ExprKind::Name(word.text.to_owned()), span: word.span };
    StmtKind::Expr(Expr { kind: ExprKind::Call(Box::new(callee), arguments), span })
}

pub fn update(target: Expr, operator: Terminal, value: Expr) -> StmtKind {
    let operator = match operator.text.chars().next() {
        Some('+') => BinaryOp::Add,
        Some('*') => BinaryOp::Multiply,
        Some('/') => BinaryOp::Divide,
        Some('%') => BinaryOp::Remainder,
        Some('&') => BinaryOp::BitAnd,
        Some('|') => BinaryOp::BitOr,
        Some('^') => BinaryOp::BitXor,
        Some('<') => BinaryOp::ShiftLeft,
        Some('>') => BinaryOp::ShiftRight,
        _ => BinaryOp::Subtract,
    };
    StmtKind::Assign { target, operator: Some(operator), value }
}

pub fn increment(target: Expr, operator: Terminal) -> StmtKind {
    update(target, operator, Expr { kind: ExprKind::Int(1), span: operator.span })
}

/// One arm of a `co`.
pub fn arm(quantifiers: Vec<Quantifier>, body: Block) -> StmtKind {
    if quantifiers.is_empty() {
        return StmtKind::Block(body);
    }
    let block = Stmt { span: body.span, kind: StmtKind::Block(body), label: None };
    StmtKind::Replicated { quantifiers, body: Box::new(unwrapped(block)) }
}

pub fn branches(body: Block) -> Vec<Stmt> {
    body.statements.into_iter().map(unwrapped).collect()
}

/// The statement of a block that holds just one.
fn unwrapped(statement: Stmt) -> Stmt {
    match statement.kind {
        StmtKind::Block(mut block) if block.statements.len() == 1 && statement.label.is_none() => {
            block.statements.remove(0)
        }
        _ => statement,
    }
}

/// Parts `c[i](a, b)` into the channel and the fields.
pub fn message(expr: Expr) -> (Expr, Vec<Expr>) {
    match expr.kind {
        ExprKind::Call(channel, fields) => (*channel, fields),
        _ => (expr, Vec::new()),
    }
}

pub fn modifiers(words: &[Terminal]) -> Modifiers {
    let find = |spellings: &[&str]| {
        words
            .iter()
            .find(|word| spellings.iter().any(|text| word.text.eq_ignore_ascii_case(text)))
            .map(|word| word.span)
    };
    Modifiers {
        constant: find(&["const", "constant", "final"]),
        shared: find(&["shared", "global"]),
        local: find(&["local"]),
        is_static: find(&["static"]),
        atomic: find(&["atomic"]),
        daemon: find(&["daemon"]),
    }
}

/// `var x, y: int = 0`, whose value is that of each.
pub fn typed_afterwards(
    modifiers: Modifiers,
    mut declarators: Vec<Declarator>,
    ty: Type,
    value: Option<Expr>,
) -> Declaration {
    for declarator in &mut declarators {
        declarator.value = value.clone().map(Initialiser::Value).or(declarator.value.take());
    }
    Declaration { modifiers, ty: Some(ty), declarators }
}

pub fn array_type(element: Type, dimensions: Vec<(Option<Range>, Span)>) -> Type {
    dimensions.into_iter().rev().fold(element, |element, (range, span)| Type {
        span: element.span.to(span),
        kind: TypeKind::Array(Box::new(element), range.map(Box::new)),
    })
}

pub fn record(keyword: Terminal, name: Option<Name>, body: Block) -> TypeDefinition {
    let header = header(keyword, &body);
    let kind = match keyword.text.to_ascii_lowercase().as_str() {
        "monitor" => DefinitionKind::Monitor(body),
        "class" => DefinitionKind::Class(body),
        _ => DefinitionKind::Struct(body),
    };
    TypeDefinition { name, kind, header }
}
