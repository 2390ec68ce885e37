//! Finds where an expression stops. How its operators bind is left to the grammar.
//!
//! Each reader gives a bound on the depth of the tree that the grammar will build.

use super::blocks::Closer;
use super::{Layout, MAX_NESTING, Parsed};
use crate::diagnostic::Diagnostic;
use crate::syntax::keywords::{CLOSERS, OPERATOR_WORDS};
use crate::syntax::token::{Kind, Token};
use crate::syntax::{errors, foreign};

/// What stands round an expression.
#[derive(Clone, Copy)]
pub struct Context {
    /// Line ends and the closers of statements mean nothing.
    pub is_bracketed: bool,
    /// It starts a statement, so `=` assigns.
    pub is_target: bool,
    /// It is the value of an assignment.
    pub is_assigned: bool,
    /// Its statement is a branch or stands in an arm, where `||` may be meant to part them.
    pub in_branch: bool,
    /// It is a condition, which ` -> ` ends.
    pub before_arrow: bool,
    /// It ends a header, and a body may follow on its line.
    pub before_body: bool,
    /// It is an item of `cout`, which `<<` ends.
    pub before_shift: bool,
}

impl Context {
    pub const PLAIN: Context = Context {
        is_bracketed: false,
        is_target: false,
        is_assigned: false,
        in_branch: false,
        before_arrow: false,
        before_body: false,
        before_shift: false,
    };
    pub const BRACKETED: Context = Context { is_bracketed: true, ..Context::PLAIN };
}

impl<'a> Layout<'a, '_> {
    pub(super) fn expression(&mut self, context: Context) -> Parsed<usize> {
        let mut deepest = self.operand(context)?;
        let mut operators = 0;
        let mut context = context;
        while let Some(kind) = self.operator_at(self.at, context) {
            let is_call = context.is_target
                && (self.previous().kind == Kind::RightRound || self.survey.defines(self.previous().text));
            if kind == Kind::Or && context.in_branch && is_call {
                // Nobody would work out `f() || g()` and throw the answer away.
                break;
            }
            if kind == Kind::Or && context.in_branch && (!context.is_assigned || self.assignment_starts(self.at + 1)) {
                return Err(errors::ambiguous_arms(self.peek().span).into());
            }
            self.pass_as(kind);
            context.is_target = false;
            operators += 1;
            deepest = deepest.max(self.operand(context)?);
            self.check_depth(operators + deepest)?;
        }
        let token = self.peek();
        if token.kind == Kind::Question {
            deepest = deepest.max(self.alternatives(context)?) + 1;
        } else if !context.is_target && matches!(token.kind, Kind::Assign | Kind::Update) && !token.starts_line {
            return Err(errors::assignment_in_expression(token).into());
        }
        self.check_depth(operators + deepest)
    }

    /// `? a : b`.
    fn alternatives(&mut self, context: Context) -> Parsed<usize> {
        let question = self.pass();
        let context = Context { is_target: false, ..context };
        let yes = self.nested(|layout| layout.expression(context))?;
        if !self.pass_if(Kind::Colon) {
            return Err(errors::no_alternative(question).into());
        }
        Ok(yes.max(self.nested(|layout| layout.expression(context))?))
    }

    pub(super) fn check_depth(&self, depth: usize) -> Parsed<usize> {
        if depth > MAX_NESTING { Err(self.too_deep()) } else { Ok(depth) }
    }

    fn assignment_starts(&self, index: usize) -> bool {
        let after = self.after_place(index);
        let changes = matches!(self.token(after).kind, Kind::Update | Kind::Increment);
        after > index && (changes || self.assignment_length(after).is_some())
    }

    /// The binary operator at `index`, if the expression goes on there.
    pub(super) fn operator_at(&self, index: usize, context: Context) -> Option<Kind> {
        let token = self.token(index);
        let words = [("and", Kind::And), ("or", Kind::Or), ("mod", Kind::Percent), ("div", Kind::Slash)];
        if let Some(&(_, kind)) = words.iter().find(|(word, _)| token.is(word)) {
            let is_variable = token.starts_line && token.touches(&self.token(index + 1)) && self.is_used_as_name(index);
            let has_operand = self.starts_operand(index + 1) || !token.starts_line;
            return (has_operand && !is_variable).then_some(kind);
        }
        let innermost = self.open.last().filter(|_| !context.is_bracketed);
        let stops = match token.kind {
            _ if context.is_target && self.assignment_length(index).is_some() => true,
            Kind::ShiftLeft | Kind::ShiftRight if context.before_shift => true,
            Kind::Less if context.before_body && self.opens_atomic_body(index) => true,
            Kind::Less | Kind::Star => token.starts_line && !context.is_bracketed,
            Kind::Greater | Kind::ShiftRight if innermost == Some(&Closer::Angle) => self.closes_angle(index),
            Kind::Or => token.starts_line && (context.in_branch || innermost == Some(&Closer::Oc)),
            kind => !kind.is_binary(),
        };
        (!stops).then_some(token.kind)
    }

    /// Whether the `<` at `index` is the second of `if n < 9 <n++>`: the last of a line that ends in `>`, and set apart
    /// from the word before it.
    fn opens_atomic_body(&self, index: usize) -> bool {
        let [open, inside @ .., close] = self.phrase_at(index) else { return false };
        let is_header = |token: &Token| matches!(token.kind, Kind::Less | Kind::Colon) || token.is_any(&["then", "do"]);
        let is_apart = !self.tokens[index - 1].touches(open) && inside.first().is_some_and(|first| open.touches(first));
        close.kind == Kind::Greater && is_apart && !inside.iter().any(is_header) && !self.open.contains(&Closer::Angle)
    }

    fn closes_angle(&self, index: usize) -> bool {
        let (token, next) = (self.token(index), self.token(index + 1));
        let goes_on = next.is_any(CLOSERS) && !self.survey.is_declared(next.text);
        !token.text.is_ascii()
            || next.starts_line
            || goes_on
            || next.kind == Kind::Dots
            || !self.starts_operand(index + 1)
    }

    pub(super) fn starts_operand(&self, index: usize) -> bool {
        use Kind::*;
        let token = self.token(index);
        match token.kind {
            Word => self.is_name(index) && !token.is_any(&["and", "or", "leadsto"]),
            Integer | Text | Character | Real | Dots | LeftRound | Increment | UnclosedText => true,
            kind => matches!(kind, Minus | Plus | Bang | Not | Tilde | Ampersand | Star),
        }
    }

    pub(super) fn operand(&mut self, context: Context) -> Parsed<usize> {
        let mut depth = 0;
        while self.prefix()? {
            depth = self.check_depth(depth + 1)?;
        }
        let start = self.at;
        depth += self.primary(context)?;
        loop {
            let token = self.peek();
            let on_line = !token.starts_line;
            depth = match token.kind {
                Kind::LeftRound if on_line && self.is_callable() => depth.max(self.arguments()?),
                Kind::LeftSquare if on_line && self.is_callable() => depth.max(self.indices()?),
                Kind::Dot | Kind::Arrow if token.kind == Kind::Dot || self.arrow_selects(context) => {
                    self.pass_as(Kind::Dot);
                    if !self.peek().follows_as(Kind::Word) {
                        return Err(self.expected("the name of a field or a method"));
                    }
                    self.pass();
                    depth
                }
                Kind::Increment if on_line && !context.is_target && !self.ahead(1).follows_as(Kind::Word) => {
                    return Err(errors::increment_in_expression(token, self.source(self.span_from(start))).into());
                }
                _ => return Ok(depth),
            } + 1;
            self.check_depth(depth)?;
        }
    }

    /// Whether the operand just read can take `(…)` or `[…]`, which a number cannot.
    fn is_callable(&self) -> bool {
        matches!(self.previous().kind, Kind::Word | Kind::RightRound | Kind::RightSquare)
    }

    /// Whether the `->` that comes next is C's, and no guard's.
    fn arrow_selects(&self, context: Context) -> bool {
        let (arrow, field) = (self.peek(), self.ahead(1));
        let is_tight = self.previous().touches(&arrow) && arrow.touches(&field) && arrow.text == "->";
        self.is_callable() && field.kind == Kind::Word && (is_tight || !context.before_arrow)
    }

    /// Hands on an operator that stands before its operand, and tells whether there was one.
    fn prefix(&mut self) -> Parsed<bool> {
        let token = self.peek();
        let is_cast = token.kind == Kind::LeftRound && self.ahead(2).kind == Kind::RightRound;
        match token.kind {
            Kind::Minus | Kind::Bang | Kind::Tilde | Kind::Ampersand | Kind::Star => _ = self.pass(),
            Kind::Plus => _ = self.drop_token(),
            Kind::Not | Kind::Word if token.kind == Kind::Not || token.is("not") => {
                // After a tighter operator, as in `a = not b`, it can only take the next operand.
                let tighter = |kind: Kind| kind.is_binary() && !matches!(kind, Kind::And | Kind::Or);
                let last = self.out.last().map(|last| last.kind);
                let is_tight =
                    last.is_some_and(|kind| tighter(kind) || matches!(kind, Kind::Bang | Kind::Tilde | Kind::Cast));
                self.pass_as(if is_tight { Kind::Bang } else { Kind::Not });
            }
            _ if is_cast && self.ahead(1).is_any(&["int", "integer"]) => {
                self.pass_as(Kind::Cast);
                self.at += 2;
            }
            _ if is_cast && foreign::is_real_type(&self.ahead(1)) && self.starts_operand(self.at + 3) => {
                return Err(foreign::real_number(self.ahead(1)).into());
            }
            Kind::Increment if self.is_name(self.at + 1) => {
                return Err(errors::increment_in_expression(token, self.ahead(1).text).into());
            }
            _ => return Ok(false),
        }
        Ok(true)
    }

    fn primary(&mut self, context: Context) -> Parsed<usize> {
        let (token, next) = (self.peek(), self.ahead(1));
        match token.kind {
            Kind::Integer | Kind::Text | Kind::Character | Kind::Dots => _ = self.pass(),
            Kind::LeftRound => return self.nested(Self::bracketed),
            Kind::Word if token.is_any(&["true", "false"]) => _ = self.pass_as(Kind::Truth),
            Kind::Word if token.is("null") => _ = self.pass_as(Kind::Null),
            Kind::Word
                if token.is("new")
                    && next.follows_as(Kind::Word)
                    && self.is_name(self.at + 1)
                    && !next.is_any(OPERATOR_WORDS) =>
            {
                return self.nested(Self::new_object);
            }
            Kind::Word if self.starts_operand(self.at) && !self.starts_declaration_line(context) => _ = self.pass(),
            Kind::Less if !token.starts_line && self.at_tuple() => return Err(errors::pair(token.span).into()),
            _ => return Err(self.missing_value()),
        }
        Ok(0)
    }

    /// Whether the `<` that comes next opens the `<sender, text>` of a message.
    fn at_tuple(&self) -> bool {
        let mut rest = self.phrase_ahead().iter().skip_while(|token| token.kind != Kind::Comma);
        rest.any(|token| token.kind == Kind::Greater)
    }

    /// Whether an operand would be taken from a line that is plainly a statement of its own.
    fn starts_declaration_line(&self, context: Context) -> bool {
        let (token, next) = (self.peek(), self.ahead(1));
        let names_follow = next.follows_as(Kind::Word) && self.is_name(self.at + 1) && !next.is_any(OPERATOR_WORDS);
        let is_statement =
            token.label.is_some() || (names_follow && !next.is_any(CLOSERS) && !next.is_any(&["to", "begin"]));
        token.starts_line && !context.is_target && is_statement
    }

    pub(super) fn missing_value(&self) -> Box<Diagnostic> {
        errors::missing_value(self.previous(), self.peek()).into()
    }

    /// `(e)`, or `([N] 0)`.
    fn bracketed(&mut self) -> Parsed<usize> {
        let open = self.pass();
        let mut depth = 0;
        if self.at_kind(Kind::LeftSquare) {
            let square = self.pass();
            depth = self.expression(Context::BRACKETED)?;
            self.pass_closing(square)?;
            depth = depth.max(self.value(Context::BRACKETED)?);
        } else {
            depth += self.expression(Context::BRACKETED)?;
            if self.at_kind(Kind::Comma) && self.is_closed(open) {
                return Err(errors::pair(self.peek().span).into());
            }
        }
        self.pass_closing(open).map(|()| depth + 1)
    }

    fn new_object(&mut self) -> Parsed<usize> {
        self.pass_as(Kind::New);
        self.named_type()?;
        // The `<T>` of a type that is never defined, as in `new LinkedList<Item>()`.
        self.at = self
            .after_type_arguments(self.at)
            .filter(|&after| self.token(after).kind == Kind::LeftRound)
            .unwrap_or(self.at);
        let mut depth = 0;
        if self.peek().follows_as(Kind::LeftRound) {
            depth = self.arguments()?;
        } else {
            while self.peek().follows_as(Kind::LeftSquare) {
                let deepest = self.indices()?;
                depth = self.check_depth(depth.max(deepest) + 1)?;
            }
        }
        self.trail(Kind::End);
        Ok(depth + 1)
    }

    pub(super) fn arguments(&mut self) -> Parsed<usize> {
        let open = self.pass();
        let mut depth = 0;
        if !self.at_kind(Kind::RightRound) && (self.is_closed(open) || self.starts_operand(self.at)) {
            depth = self.nested(|layout| layout.separated(|layout| layout.expression(Context::BRACKETED)))?;
        }
        self.pass_closing(open).map(|()| depth)
    }

    /// `[i]`, or `[i, j]` as `[i][j]`.
    fn indices(&mut self) -> Parsed<usize> {
        self.square_items(|layout| layout.expression(Context::BRACKETED))
    }

    /// Hands on each item between square brackets in brackets of its own.
    pub(super) fn square_items(&mut self, read: fn(&mut Self) -> Parsed<usize>) -> Parsed<usize> {
        let open = self.pass();
        let mut depth = self.nested(read)?;
        while self.at_kind(Kind::Comma) && self.is_closed(open) {
            self.trail(Kind::RightSquare);
            self.pass_as(Kind::LeftSquare);
            let deepest = self.nested(read)?;
            depth = self.check_depth(depth.max(deepest) + 1)?;
        }
        self.pass_closing(open).map(|()| depth)
    }

    /// An expression, or a list of values in braces or square brackets.
    pub(super) fn value(&mut self, context: Context) -> Parsed<usize> {
        let is_unsized = self.ahead(2).kind == Kind::LeftSquare && self.ahead(3).kind == Kind::RightSquare;
        if self.peek().is("new") && is_unsized && self.ahead(4).kind == Kind::LeftCurly {
            // Java's `new int[] {1, 2}`.
            self.at += 4;
        }
        if !matches!(self.peek().kind, Kind::LeftCurly | Kind::LeftSquare) {
            return self.expression(context);
        }
        let open = self.pass_as(Kind::LeftCurly);
        let closes = |token: &Token| matches!(token.kind, Kind::RightCurly | Kind::RightSquare);
        let mut depth = 0;
        while !closes(&self.peek()) {
            if self.at_kind(Kind::Dots) {
                return Err(errors::elided_values(self.peek().span).into());
            }
            depth = depth.max(self.nested(|layout| layout.value(Context::BRACKETED))?);
            if !self.comma_before_more(closes) {
                break;
            }
        }
        self.drop_closing(open)?;
        self.trail(Kind::RightCurly);
        Ok(depth + 1)
    }

    /// Hands on a comma and tells whether there was one. A comma after a list's last item is dropped.
    pub(super) fn comma_before_more(&mut self, closes: impl Fn(&Token) -> bool) -> bool {
        if self.at_kind(Kind::Comma) && closes(&self.ahead(1)) {
            self.drop_token();
        }
        self.pass_if(Kind::Comma)
    }

    /// Items parted by commas.
    pub(super) fn separated(&mut self, mut read: impl FnMut(&mut Self) -> Parsed<usize>) -> Parsed<usize> {
        let mut depth = read(self)?;
        while self.pass_if(Kind::Comma) {
            depth = depth.max(read(self)?);
        }
        Ok(depth)
    }

    pub(super) fn pass_closing(&mut self, open: Token) -> Parsed {
        self.drop_closing(open)?;
        let close = self.previous();
        self.emit(close.kind, close.text, close.span);
        Ok(())
    }

    /// Takes the bracket that closes `open`.
    pub(super) fn drop_closing(&mut self, open: Token) -> Parsed {
        let close = match open.kind {
            Kind::LeftRound => Kind::RightRound,
            Kind::LeftSquare => Kind::RightSquare,
            _ => Kind::RightCurly,
        };
        if self.drop_if(|token| token.kind == close) {
            return Ok(());
        }
        let token = self.peek();
        let is_over = token.starts_line || token.kind == Kind::Semicolon;
        let is_closed = if open.kind == Kind::LeftCurly { !is_over } else { self.is_closed(open) };
        if let Some(error) = errors::unreadable(token) {
            return Err(error.into());
        }
        Err(if is_closed {
            errors::in_brackets(self.previous(), token)
        } else {
            errors::unclosed(open, self.previous().span)
        }
        .into())
    }

    pub(super) fn is_closed(&self, open: Token) -> bool {
        self.survey.partner(self.tokens.partition_point(|token| token.span.start < open.span.start)).is_some()
    }
}
