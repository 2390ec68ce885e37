//! Going on after a slip, so that each slip gives one error.

use super::blocks::Closer;
use super::indentation::{Header, Role};
use super::{Layout, MAX_NESTING, Parsed, Place};
use crate::diagnostic::Diagnostic;
use crate::diagnostic::codes::syntax::*;
use crate::source::Span;
use crate::syntax::keywords::{BASIC_TYPES, CLOSERS, ELSE_IF, KEYWORDS, near_keyword};
use crate::syntax::marks::near_mark;
use crate::syntax::token::{Kind, Token, rest_of_line};
use crate::syntax::{errors, foreign};

impl Layout<'_, '_> {
    /// Records an error, unless it only follows from the last one.
    pub(super) fn report(&mut self, error: Diagnostic) {
        let is_repeat = self.diagnostics.last().filter(|last| last.is_error()).is_some_and(|last| {
            let between = self.source(last.primary.span.to(error.primary.span));
            !between.contains(['\n', ';']) || (last.code == error.code && foreign::is_reported_once(error.code))
        });
        if !self.has_given_up() && (!is_repeat || *error.code == TOO_DEEP) {
            self.errors_left = if *error.code == TOO_DEEP { 0 } else { self.errors_left - 1 };
            self.diagnostics.push(error);
        }
        if self.has_given_up() {
            self.at = self.limit;
        }
        self.last_slip = Some(self.at);
    }

    fn has_given_up(&self) -> bool {
        self.errors_left == 0
    }

    /// The error for the limit on nesting. Reading stops once it is reported: what lies beyond could only be misread.
    pub(super) fn too_deep(&self) -> Box<Diagnostic> {
        errors::too_deep(self.peek().span, MAX_NESTING).into()
    }

    /// Reports a statement, skips what is left of it, and reads on in any body that it has.
    pub(super) fn recover(&mut self, start: usize, error: Diagnostic) {
        let code = error.code;
        self.report(error);
        if *code == GUARDED_COMMAND && self.tokens[start].is_any(&["do", "if"]) {
            while !matches!(self.peek().kind, Kind::EndOfFile | Kind::RightCurly)
                && !self.drop_token().is_any(&["od", "fi"])
            {}
        } else if !self.has_given_up() {
            self.skip_with_body(start, *code == OTHER_LANGUAGE);
        }
        self.emit(Kind::Broken, "", self.tokens[start].span);
    }

    /// Skips a statement. Its body is read for the slips in it, unless it is `foreign` too.
    fn skip_with_body(&mut self, start: usize, is_foreign: bool) {
        let (header, written) = (Header { index: start, role: Role::Definition, c_like: false }, self.out.len());
        self.skip_statement(start);
        let is_over = self.at_kind(Kind::Semicolon) || self.at_closer();
        if is_foreign && self.at_kind(Kind::LeftCurly) {
            self.skip_braces();
        } else if !is_over && self.body_follows(header, self.at) {
            let read = self.nested(|layout| Ok(layout.body(header, Place::Members)));
            if let Err(error) = read {
                self.report(*error);
            }
        }
        self.out.truncate(written);
        if self.tokens[start].is("do") && self.peek().is("while") {
            self.resume = self.at;
            self.skip_statement(self.at);
        }
        self.last_slip = Some(self.at);
    }

    fn skip_braces(&mut self) {
        let mut depth = 0;
        loop {
            depth += match self.drop_token().kind {
                Kind::LeftCurly => 1,
                Kind::RightCurly => -1,
                Kind::EndOfFile => return,
                _ => 0,
            };
            if depth == 0 {
                return;
            }
        }
    }

    /// Moves to the end of the statement in which a slip was found, or to its body.
    fn skip_statement(&mut self, start: usize) {
        let slip = self.at.max(start + 1);
        let is_for = self.tokens[start].is("for");
        self.at = self.resume.max(start).min(self.at);
        let mut lists = 0_usize;
        let mut bracket_end = 0;
        loop {
            let (token, previous) = (self.peek(), self.previous());
            let is_past = self.at >= slip && self.at >= bracket_end;
            let goes_on = previous.kind.wants_more()
                || (token.kind.is_binary() && !matches!(token.kind, Kind::Less | Kind::Star | Kind::Or));
            let opens_list = lists > 0 || matches!(previous.kind, Kind::Equal | Kind::Assign) || self.at < slip;
            match token.kind {
                Kind::EndOfFile => return,
                _ if is_past && token.starts_line && lists == 0 && (!goes_on || self.at == slip) => return,
                Kind::Semicolon if is_past && !is_for => return,
                Kind::LeftCurly if opens_list && self.at > start => lists += 1,
                Kind::RightCurly if lists > 0 => lists -= 1,
                Kind::LeftCurly | Kind::RightCurly if is_past => return,
                Kind::LeftRound | Kind::LeftSquare => {
                    bracket_end = bracket_end.max(self.after_group(self.at).unwrap_or(0))
                }
                _ if is_past && self.closes_innermost(&token) => return,
                _ => {}
            }
            self.at += 1;
        }
    }

    fn closes_innermost(&self, token: &Token) -> bool {
        let is_comparison =
            token.kind == Kind::Greater && !self.ahead(1).starts_line && self.starts_operand(self.at + 1);
        self.open.last().is_some_and(|closer| closer.matches(token)) && !is_comparison
    }

    /// Reads a statement that failed again, if a keyword in place of one of its first words makes sense of it. Tells
    /// whether it did.
    pub(super) fn mend_keyword(&mut self, start: usize, place: Place, error: &Diagnostic) -> bool {
        let is_vague = [&RUN_ON, &MALFORMED, &BARE_PROSE, &MISSPELT_KEYWORD, &MISSING_VALUE].contains(&error.code);
        let last = self.after_modifiers(start) + usize::from(self.tokens[start].is_any(&["loop", "daemon"]));
        let found = (start..=last).find_map(|index| Some((index, self.misspelt_keyword(index)?)));
        let Some((index, keyword)) = found.filter(|_| is_vague && self.resume == start) else { return false };
        let (failed_at, token, last_slip) = (self.at, self.tokens[index], self.last_slip);
        let reported = self.diagnostics.len();
        self.at = start;
        self.mend(index, keyword);
        let is_closer = index == start && CLOSERS.contains(&keyword) && self.at_closer();
        if is_closer || self.nested(|layout| layout.labelled(place)).is_ok() {
            return true;
        }
        if self.resume == start && !self.has_given_up() {
            (self.at, self.tokens[index], self.last_slip) = (failed_at, token, last_slip);
            self.diagnostics.truncate(reported);
        }
        false
    }

    fn misspelt_keyword(&self, index: usize) -> Option<&'static str> {
        let token = self.token(index);
        let is_known = self.survey.is_type(token.text) || token.is_any(&["char", "cond"]);
        (token.kind == Kind::Word && !is_known && !self.is_assigned(index)).then(|| near_keyword(token.text)).flatten()
    }

    fn is_assigned(&self, index: usize) -> bool {
        self.assignment_length(self.after_place(index)).is_some()
    }

    fn mend(&mut self, index: usize, keyword: &'static str) {
        self.report(errors::misspelt_keyword(self.tokens[index], keyword));
        self.tokens[index].text = keyword;
    }

    /// Mends the next token if it is one slip from one of these keywords.
    pub(super) fn mend_to(&mut self, keywords: &[&str]) -> bool {
        let keyword = self.misspelt_keyword(self.at).filter(|keyword| keywords.contains(keyword));
        keyword.map(|keyword| self.mend(self.at, keyword)).is_some()
    }

    /// Refuses `cobgin` and its like, which would pass for a placeholder or a type.
    pub(super) fn refuse_misspelt_bracket_word(&self) -> Parsed {
        let Some(keyword) = self.misspelt_keyword(self.at) else { return Ok(()) };
        let is_bracket = match keyword {
            "until" => self.open.last() == Some(&Closer::Until) && !self.ends_statement(self.at + 1),
            "coend" | "parend" => self.open.last() == Some(&Closer::Coend) && self.ends_statement(self.at + 1),
            "cobegin" | "parbegin" => !self.is_used_as_name(self.at),
            "repeat" | "begin" => self.ahead(1).starts_line,
            _ => false,
        };
        if is_bracket && !self.survey.defines(self.peek().text) {
            return Err(errors::misspelt_keyword(self.peek(), keyword).into());
        }
        Ok(())
    }

    /// Refuses `critcal section`, bare or within quotes or angle brackets, which would pass for a declaration or prose.
    pub(super) fn refuse_misspelt_mark(&self) -> Parsed {
        let span = self.span_ahead(self.at);
        let is_words = |token: &Token| {
            matches!(token.kind, Kind::Word | Kind::Minus | Kind::Text | Kind::Less | Kind::Greater | Kind::Star)
        };
        let is_phrase =
            self.phrase_ahead().iter().all(is_words) && (self.phrase_ahead().len() > 1 || self.at_kind(Kind::Text));
        match is_phrase.then(|| near_mark(self.source(span))).flatten() {
            Some(meant) if !self.survey.is_type(self.peek().text) => {
                Err(errors::misspelt_mark(span, self.source(span), &meant).into())
            }
            _ => Ok(()),
        }
    }

    /// The error for a token that follows a complete statement on its line.
    pub(super) fn run_on(&self, start: usize) -> Box<Diagnostic> {
        let (token, previous, first) = (self.peek(), self.previous(), self.tokens[start]);
        let line = rest_of_line(&self.tokens[start..]);
        let words = line.iter().take_while(|token| token.kind == Kind::Word).count();
        let error = match token.kind {
            Kind::Bang => foreign::csp(token),
            Kind::Arrow => foreign::guarded_command(token.span),
            Kind::RightRound | Kind::RightSquare => errors::unopened(token),
            Kind::Text if self.at == start + 1 && strsim::osa_distance(first.text, "print") == 1 => {
                errors::misspelt_keyword(first, "print")
            }
            Kind::Word
                if words > 2 && self.at < start + words && !first.is_any(KEYWORDS) && !first.is_any(BASIC_TYPES) =>
            {
                let span = first.span.to(line[words - 1].span);
                errors::bare_prose(span, self.source(span))
            }
            _ => errors::unreadable(token).unwrap_or_else(|| errors::run_on(previous, token, self.starts_statement())),
        };
        error.into()
    }

    /// Whether what comes next is plainly a statement.
    fn starts_statement(&self) -> bool {
        let after = self.after_place(self.at);
        let acts = matches!(self.token(after).kind, Kind::LeftRound | Kind::Increment | Kind::Update)
            || self.is_assigned(self.at);
        self.peek().is_any(KEYWORDS) || self.at_kind(Kind::Mark) || (after > self.at && acts)
    }

    /// Whether the closer that comes next ends this block or one round it.
    pub(super) fn ends_open_block(&self, opener: usize) -> bool {
        let token = self.peek();
        if token.kind == Kind::RightCurly && self.spare_braces < 0 && self.open.last() == Some(&Closer::Brace) {
            // The file has a `}` too many, and this one is out of line with the `{` that it would close.
            let line = if token.starts_line { token } else { self.ahead(1) };
            let is_in_line = line.indent == self.tokens[opener].indent;
            if line.starts_line && line.indent > self.brace_indent(opener) && !is_in_line {
                return false;
            }
        }
        let parts_arms = token.kind == Kind::Or && self.open.contains(&Closer::Oc);
        token.kind == Kind::EndOfFile || parts_arms || self.open.iter().any(|closer| closer.matches(&token))
    }

    fn brace_indent(&self, opener: usize) -> u32 {
        self.indent(&self.tokens[self.survey.header_of(opener)])
    }

    /// Whether the file lacks a `}`, and the indentation says that it belongs here.
    pub(super) fn brace_is_missing(&self, opener: usize) -> bool {
        let (token, indent) = (self.peek(), self.brace_indent(opener));
        let first = self.token(opener + 1);
        let was_indented = !first.starts_line || self.indent(&first) > indent;
        let is_outside = match token.kind {
            Kind::RightCurly => token.indent < indent,
            _ => self.indent(&token) <= indent && (was_indented || token.is("process")) && token.kind != Kind::Define,
        };
        self.spare_braces > 0 && token.starts_line && is_outside
    }

    /// Tells whether a block's closer comes next, and reports the block if not.
    pub(super) fn check_closed(&mut self, opener: usize, closer: Closer) -> bool {
        if closer.matches(&self.peek()) && !(closer == Closer::Brace && self.brace_is_missing(opener)) {
            return true;
        }
        self.spare_braces -= isize::from(closer == Closer::Brace);
        // A slip inside may have swallowed the closer. Braces are counted, so they are known to be missing.
        let is_explained =
            self.last_slip.is_some_and(|slip| slip > opener) && (closer != Closer::Brace || self.spare_braces < 0);
        if !is_explained {
            self.report(errors::unclosed(self.tokens[opener], self.previous().span));
        }
        false
    }

    /// Reports a closer that closes nothing, and moves past it.
    pub(super) fn stray_closer(&mut self) {
        let (start, token) = (self.at, self.peek());
        let is_brace = token.kind == Kind::RightCurly;
        if !(if is_brace { self.spare_braces >= 0 && self.last_slip.is_some() } else { self.slipped_nearby() }) {
            let is_else = token.is("else") || token.is_any(ELSE_IF);
            self.report(match self.closed_if.filter(|_| is_else) {
                Some(header) => errors::late_else(token, header, self.source(header).ends_with(';')),
                None => errors::unopened(token),
            });
        }
        if self.has_given_up() {
            return;
        }
        self.spare_braces += isize::from(is_brace);
        self.resume = start;
        if token.is_any(&["else", "until"]) || token.is_any(ELSE_IF) {
            self.skip_with_body(start, false);
        } else {
            self.drop_token();
        }
    }

    /// Whether the last slip may have been the opener of the stray closer that comes next.
    fn slipped_nearby(&self) -> bool {
        let indent = self.peek().indent;
        self.last_slip.is_some_and(|slip| {
            let mut lines = self.tokens[slip.min(self.at)..self.at]
                .iter()
                .rev()
                .take(MAX_NESTING)
                .filter(|token| token.starts_line);
            !lines.any(|line| line.indent < indent || (line.indent == 0 && line.is_any(&["process", "void"])))
        })
    }

    /// In a file with a `}` too many, takes the one that closes an indented body, and reports the missing `{`.
    pub(super) fn drop_unopened_brace(&mut self, header: Header, span: Span) -> bool {
        let token = self.peek();
        let is_unopened =
            self.spare_braces < 0 && token.kind == Kind::RightCurly && token.indent == self.header_indent(header);
        if is_unopened {
            self.report(errors::unopened_body(span).also(token.span, "this `}` closes it"));
            self.spare_braces += 1;
            self.drop_token();
        }
        is_unopened
    }

    pub(super) fn report_missing_body(&mut self, header: Header) {
        let span = self.span_from(header.index);
        let next = (!self.at_kind(Kind::Semicolon) && !self.at_closer()).then(|| self.span_ahead(self.at));
        let next = next.map(|span| (span, self.source(span)));
        self.report(errors::missing_body(span, self.source(span), next, header.role == Role::Definition));
    }
}
