//! `if`, the loops and the jumps.

use super::blocks::Closer;
use super::expressions::Context;
use super::indentation::{Header, Role};
use super::{Layout, Parsed, Place};
use crate::source::Span;
use crate::syntax::keywords::ELSE_IF;
use crate::syntax::token::{Kind, Terminal, Token, rest_of_line};
use crate::syntax::{errors, foreign, warnings};

impl Layout<'_, '_> {
    /// Reads an `if`, a loop or a jump, and tells whether one was there.
    pub(super) fn control(&mut self) -> Parsed<bool> {
        let (start, next) = (self.at, self.ahead(1));
        let header = self.header(Role::Loop);
        let opens_body = next.is("do") || next.follows_as(Kind::Colon) || self.body_follows(header, start + 1);
        match self.peek().text.to_ascii_lowercase().as_str() {
            "if" => self.if_statement()?,
            "while" => {
                self.pass_as(Kind::While);
                let c_like = self.condition(true)?;
                self.body(Header { c_like, ..header }, Place::Code);
            }
            "for" => self.for_loop()?,
            "loop" | "do" | "repeat" if next.is("forever") && !next.starts_line => {
                self.pass_as(Kind::Forever);
                self.drop_token();
                self.body(header, Place::Code);
            }
            "loop" | "forever" if opens_body || (self.peek().is("forever") && next.follows_as(Kind::Word)) => {
                self.pass_as(Kind::Forever);
                self.body(header, Place::Code);
            }
            "do" | "repeat" if self.ahead(2).is("times") && !self.ahead(2).starts_line && self.is_count(start + 1) => {
                self.pass_as(Kind::ForRange);
                self.pass();
                self.drop_token();
                self.body(header, Place::Code);
            }
            "do" => self.do_loop()?,
            "repeat" if !self.is_used_as_name(start) => self.repeat_loop()?,
            word @ ("break" | "continue") => {
                self.pass_as(if word == "break" { Kind::Break } else { Kind::Continue });
                self.end_simple(start)?;
            }
            "return" => {
                self.pass_as(Kind::Return);
                if !next.starts_line && self.starts_operand(self.at) && !self.at_closer() {
                    self.expression(Context::PLAIN)?;
                }
                self.end_simple(start)?;
            }
            _ => return Ok(false),
        }
        Ok(true)
    }

    /// Whether the `N` of Ben-Ari's `do N times` stands at `index`.
    fn is_count(&self, index: usize) -> bool {
        self.token(index).follows_as(Kind::Integer) || self.token(index).follows_as(Kind::Word) && self.is_name(index)
    }

    /// Reads a condition, and tells whether it is in brackets as in C.
    pub(super) fn condition(&mut self, body_follows: bool) -> Parsed<bool> {
        let context = Context { before_arrow: true, before_body: body_follows, ..Context::PLAIN };
        let bracketed = self.at_kind(Kind::LeftRound)
            && self.after_group(self.at).is_some_and(|after| {
                let next = self.token(after);
                let opens_atomic =
                    matches!(next.kind, Kind::Less | Kind::ShiftLeft) && !self.open.contains(&Closer::Angle);
                let may_start_statement = body_follows && (next.kind == Kind::Star || opens_atomic);
                let goes_on = self.operator_at(after, context).is_some() || next.follows_as(Kind::Question);
                !goes_on || (may_start_statement && !self.header_goes_on(after))
            });
        if bracketed {
            let open = self.pass();
            self.expression(Context::BRACKETED)?;
            self.pass_closing(open)?;
        } else {
            self.expression(context)?;
        }
        Ok(bracketed)
    }

    /// Whether the line from `index` is still a condition, as in `if (a + b) * 2 < c then`.
    fn header_goes_on(&self, index: usize) -> bool {
        let line = rest_of_line(&self.tokens[index..]);
        let ends_header =
            |token: &Token| matches!(token.kind, Kind::Colon | Kind::LeftCurly) || token.is_any(&["then", "do"]);
        let is_code = |token: &Token| {
            matches!(token.kind, Kind::Semicolon | Kind::Assign | Kind::Update | Kind::Increment | Kind::Question)
                || token.is_any(&["if", "else", "while", "for", "await", "atomic", "critical"])
        };
        match line.iter().find(|token| ends_header(token) || is_code(token)) {
            _ if !self.starts_operand(index + 1) => false,
            Some(token) => ends_header(token),
            None if line[0].kind == Kind::Star => !line.iter().any(|token| token.kind == Kind::Equal),
            None => {
                line.len() > 1
                    && !line.iter().any(|token| matches!(token.kind, Kind::Greater | Kind::Equal | Kind::ShiftRight))
            }
        }
    }

    fn if_statement(&mut self) -> Parsed {
        let mut header = self.header(Role::Other);
        let keyword = self.pass_as(Kind::If);
        header.c_like = self.condition(true)?;
        if self.at_kind(Kind::Arrow) {
            return Err(foreign::guarded_command(keyword.span.to(self.peek().span)).into());
        }
        let end = if self.peek().follows_as(Kind::Semicolon) { self.peek() } else { self.previous() };
        self.open_ifs.push(header);
        header.c_like = self.body(header, Place::Code);
        self.open_ifs.pop();
        if !self.owns_else(header) {
            self.closed_if = Some(keyword.span.to(end.span));
            return Ok(());
        }
        let is_chained = self.peek().is("else") && self.ahead(1).is("if") && self.ahead(1).column == self.peek().column;
        if self.peek().is_any(ELSE_IF) || is_chained {
            self.lead(Kind::Else);
            self.at += usize::from(is_chained);
            self.lead(Kind::Open);
            self.nested(Self::if_statement)?;
            self.trail(Kind::End);
            self.trail(Kind::Close);
        } else {
            let otherwise = Header { index: self.at, ..header };
            self.pass_as(Kind::Else);
            self.body(otherwise, Place::Code);
        }
        Ok(())
    }

    /// Whether an `else` comes next and belongs to this `if`: on one line the nearest, and otherwise the one in its
    /// column.
    fn owns_else(&mut self, header: Header) -> bool {
        let (token, keyword) = (self.peek(), self.tokens[header.index]);
        if !token.is("else") && !token.is_any(ELSE_IF) {
            return false;
        }
        if !token.starts_line || token.column == keyword.column {
            return true;
        }
        let lines_up = |header: &Header| {
            let other = self.tokens[header.index];
            [other.column, other.indent].contains(&token.column) || self.header_indent(*header) == self.indent(&token)
        };
        if let Some(outer) = self.open_ifs.iter().rfind(|outer| lines_up(outer)) {
            if header.c_like {
                self.diagnostics.push(warnings::else_by_column(
                    token.span,
                    self.tokens[outer.index].span,
                    keyword.span,
                ));
            }
            return false;
        }
        if lines_up(&header) {
            return true;
        }
        let is_left = self.indent(&token) < self.header_indent(header);
        if !self.open_ifs.is_empty() || (is_left && !header.c_like) {
            self.diagnostics.push(warnings::uneven_else(token.span, keyword.span));
        }
        true
    }

    fn do_loop(&mut self) -> Parsed {
        let header = self.header(Role::Other);
        let keyword = self.pass_as(Kind::Do);
        if self.survey.mentions("od") && self.phrase_ahead().iter().any(|token| token.kind == Kind::Arrow) {
            return Err(foreign::guarded_command(keyword.span).into());
        }
        self.body(header, Place::Code);
        if self.peek().is_any(&["while", "until", "forever"]) || self.mend_to(&["while", "until"]) {
            return self.loop_foot(header);
        }
        Err(errors::unclosed(keyword, self.previous().span).into())
    }

    fn repeat_loop(&mut self) -> Parsed {
        let header = self.header(Role::Other);
        self.pass_as(Kind::Do);
        self.trail(Kind::Open);
        self.drop_if(|token| token.follows_as(Kind::Colon));
        let is_indented = self.starts_body(header, self.at);
        let margin_after = if is_indented { self.find_margin(header, &self.peek()) } else { self.margin };
        let closed = self.statements_until(header.index, Closer::Until, Place::Code);
        self.margin = margin_after;
        self.trail(Kind::Close);
        if !closed {
            self.trail(Kind::Forever);
            return Ok(());
        }
        self.loop_foot(header)
    }

    /// `while c`, `until c` or `forever`. Its label names the loop, whose one step is this test.
    fn loop_foot(&mut self, header: Header) -> Parsed {
        let (start, token) = (self.at, self.peek());
        if let Some(label) = token.label.filter(|_| token.starts_line) {
            self.label_loop(header, label.span);
        }
        if token.is("forever") {
            self.pass_as(Kind::Forever);
        } else {
            self.pass_as(if token.is("while") { Kind::While } else { Kind::Until });
            self.condition(false)?;
        }
        self.end_simple(start)
    }

    fn label_loop(&mut self, header: Header, span: Span) {
        let keyword = self.tokens[header.index].span;
        let Some(at) = self.out.iter().rposition(|terminal| terminal.kind == Kind::Do && terminal.span == keyword)
        else {
            return;
        };
        let label = Terminal { kind: Kind::Label, text: self.source(span), span };
        match at.checked_sub(1).filter(|&before| self.out[before].kind == Kind::Label) {
            Some(before) => self.out[before] = label,
            None => self.out.insert(at, label),
        }
    }

    fn for_loop(&mut self) -> Parsed {
        let mut header = self.header(Role::Loop);
        let open = self.ahead(1);
        let inside = self.after_group(self.at + 1).map_or(self.phrase_ahead(), |after| &self.tokens[self.at..after]);
        let has_range =
            inside.iter().any(|token| token.kind == Kind::DotDot || token.is_any(&["to", "downto", "range"]));
        let has_parts = inside.iter().any(|token| token.kind == Kind::Semicolon);
        let commas: Vec<Span> =
            inside.iter().filter(|token| token.kind == Kind::Comma).map(|token| token.span).collect();
        if open.kind == Kind::LeftRound && (has_parts || !has_range) {
            if let (false, &[first, second]) = (has_parts, commas.as_slice())
                && self.after_group(self.at + 1).is_some()
            {
                return Err(errors::commas_in_for(first, second).into());
            }
            self.c_for_header()?;
        } else {
            self.pass_as(Kind::ForRange);
            self.at += usize::from(open.is_any(&["each", "all"]) && self.at_quantifier(self.at + 1));
            if matches!(open.kind, Kind::LeftRound | Kind::LeftSquare) {
                self.bracketed_quantifiers()?;
            } else {
                self.quantifier(Context { before_body: true, ..Context::PLAIN })?;
            }
        }
        header.c_like = open.kind == Kind::LeftRound;
        self.body(header, Place::Code);
        Ok(())
    }

    fn c_for_header(&mut self) -> Parsed {
        self.pass_as(Kind::For);
        let open = self.drop_token();
        if !self.at_kind(Kind::Semicolon) {
            if self.declaration_in_header()? {
                self.trail(Kind::End);
            } else {
                self.clauses()?;
            }
        }
        self.for_semicolon()?;
        if !self.at_kind(Kind::Semicolon) {
            self.expression(Context::BRACKETED)?;
        }
        self.for_semicolon()?;
        if self.starts_operand(self.at) {
            self.clauses()?;
        }
        self.pass_closing(open)
    }

    fn for_semicolon(&mut self) -> Parsed {
        if self.pass_if(Kind::Semicolon) {
            Ok(())
        } else {
            Err(errors::for_header(self.previous(), self.peek()).into())
        }
    }

    fn clauses(&mut self) -> Parsed {
        loop {
            self.simple(Context::BRACKETED)?;
            self.trail(Kind::End);
            if !self.drop_if(|token| token.kind == Kind::Comma) {
                return Ok(());
            }
        }
    }

    /// `[i = 1 to N, j = 1 to N]`.
    pub(super) fn bracketed_quantifiers(&mut self) -> Parsed {
        let open = self.drop_token();
        let mut count = 0;
        self.separated(|layout| {
            count += 1;
            layout.check_depth(count)?;
            layout.quantifier(Context::BRACKETED).map(|()| 0)
        })?;
        self.drop_closing(open)
    }

    /// Whether a variable and then a range start at `index`.
    pub(super) fn at_quantifier(&self, index: usize) -> bool {
        let index = index + usize::from(self.token(index).is_any(&["int", "integer", "var"]));
        let sign = self.token(index + 1);
        let joins = sign.kind == Kind::Colon || sign.is_any(&["in", "from"]) || sign.text == "∈";
        self.is_name(index) && (joins || self.assignment_length(index + 1).is_some())
    }

    /// `i in 0..N-1`, `i = 1 to N by 2 st i != j`, `i in range(N)`.
    pub(super) fn quantifier(&mut self, context: Context) -> Parsed {
        let start = self.at;
        if !self.at_quantifier(start) {
            return Err(errors::no_range(self.previous(), self.peek()).into());
        }
        self.drop_if(|token| token.is_any(&["int", "integer", "var"]));
        self.pass();
        if !self.pass_assignment() {
            self.pass_as(Kind::Assign);
        }
        if self.peek().is("range") && self.ahead(1).kind == Kind::LeftRound {
            self.python_range()?;
        } else if self.at_kind(Kind::LeftSquare) {
            let open = self.drop_token();
            self.expression(Context::BRACKETED)?;
            if !self.rest_of_range(Context::BRACKETED)? {
                return Err(errors::no_range(self.previous(), self.peek()).into());
            }
            self.drop_closing(open)?;
        } else {
            self.expression(context)?;
            if self.peek().is("downto") {
                self.pass_as(Kind::DownTo);
                self.expression(context)?;
            } else if !self.rest_of_range(context)? {
                return Err(errors::no_range(self.previous(), self.peek()).into());
            } else if self.peek().is_any(&["by", "step"]) && !self.peek().starts_line && !self.is_used_as_name(self.at)
            {
                self.pass_as(Kind::Step);
                self.expression(context)?;
            }
        }
        if self.peek().is("st") && context.is_bracketed {
            self.pass_as(Kind::SuchThat);
            self.expression(context)?;
        }
        Ok(())
    }

    fn python_range(&mut self) -> Parsed {
        self.pass_as(Kind::Range);
        let open = self.pass();
        self.expression(Context::BRACKETED)?;
        for _ in 0..2 {
            if self.pass_if(Kind::Comma) {
                self.expression(Context::BRACKETED)?;
            }
        }
        self.pass_closing(open)
    }

    /// Reads `.. b`, `to b` or in brackets `: b`, and tells whether one was there.
    pub(super) fn rest_of_range(&mut self, context: Context) -> Parsed<bool> {
        let token = self.peek();
        let is_word = token.is("to") && (context.is_bracketed || !token.starts_line);
        if !(token.kind == Kind::DotDot || is_word || (token.kind == Kind::Colon && context.is_bracketed)) {
            return Ok(false);
        }
        self.pass_as(Kind::DotDot);
        self.expression(context).map(|_| true)
    }
}
