//! Going on after a slip, so that each slip gives one error.

use super::blocks::Closer;
use super::indentation::{Header, Role};
use super::{Layout, MAX_NESTING, Parsed, Place};
use crate::diagnostic::Diagnostic;
use crate::diagnostic::codes::syntax::*;
use crate::source::Span;
use crate::syntax::keywords::{ELSE_IF, KEYWORDS, near_keyword};
use crate::syntax::token::{Kind, Token};
use crate::syntax::{errors, foreign};

/// Keywords that open or close a block, so that without them the error would show somewhere else.
const BRACKET_WORDS: &[&str] = &["cobegin", "coend", "parbegin", "parend", "repeat", "begin"];

impl Layout<'_, '_> {
    /// Records an error, unless it only follows from the last one.
    pub(super) fn report(&mut self, error: Diagnostic) {
        let last = self.diagnostics.iter().rfind(|last| last.is_error());
        let has_given_up = last.is_some_and(|last| *last.code == TOO_DEEP);
        let is_repeat = last.is_some_and(|last| {
            let between = last.primary.span.to(error.primary.span);
            let on_same_line = !self.source(between).contains('\n') && !self.source(between).contains(';');
            on_same_line || (last.code == error.code && foreign::is_reported_once(error.code))
        });
        if !has_given_up && !is_repeat {
            self.diagnostics.push(error);
        }
        self.last_slip = Some(self.at);
    }

    /// Reports the limit and stops reading: what lies beyond could only be misread.
    pub(super) fn give_up_too_deep(&mut self) -> Box<Diagnostic> {
        let error = errors::too_deep(self.peek().span, MAX_NESTING);
        self.diagnostics.retain(|earlier| !earlier.is_error() || *earlier.code != TOO_DEEP);
        self.diagnostics.push(error.clone());
        self.limit = self.tokens.len() - 1;
        self.at = self.limit;
        error.into()
    }

    /// Reports a statement, skips what is left of it, and reads on in any body that it has.
    pub(super) fn recover(&mut self, start: usize, error: Diagnostic) {
        let (code, written) = (error.code, self.out.len());
        self.report(error);
        if *code == TOO_DEEP {
            self.at = self.limit;
        } else if *code == GUARDED_COMMAND && self.tokens[start].is_any(&["do", "if"]) {
            while !self.at_kind(Kind::EndOfFile)
                && !self.drop_token().is_any(&["od", "fi"])
                && !self.at_kind(Kind::RightCurly)
            {}
        } else {
            self.skip_statement(start);
            let _ = self.nested(|layout| {
                layout.skip_bodies(Header { index: start, role: Role::Definition, c_like: false });
                Ok(())
            });
        }
        self.out.truncate(written);
        self.emit(Kind::Broken, "", self.tokens[start].span);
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

    /// Reads the body of a statement that could not be read, and its `else`, for the slips in them.
    fn skip_bodies(&mut self, header: Header) {
        let first = self.tokens[header.index];
        let is_header = !self.at_kind(Kind::Semicolon) && self.previous().kind != Kind::Semicolon;
        if is_header && !self.at_closer() && self.body_follows(header, self.at) {
            self.body(header, Place::Members);
        }
        let is_loop_foot = first.is("do") && self.peek().is("while");
        if is_loop_foot {
            self.resume = self.at;
            self.skip_statement(self.at);
        }
        self.last_slip = Some(self.at);
    }

    /// If a statement failed because its first word is a misspelt keyword, reports that and puts the keyword there.
    pub(super) fn mend_keyword(&mut self, start: usize, error: &Diagnostic) -> bool {
        let is_vague = [&RUN_ON, &MALFORMED, &BARE_PROSE, &MISSPELT_KEYWORD, &MISSING_VALUE].contains(&error.code);
        if !is_vague || self.resume > start {
            return false;
        }
        let candidates =
            start..=self.after_modifiers(start) + usize::from(self.tokens[start].is_any(&["loop", "daemon"]));
        let found = candidates.into_iter().find_map(|index| Some((index, self.misspelt_keyword(index)?)));
        let Some((index, keyword)) = found else { return false };
        self.at = start;
        self.mend(index, keyword);
        true
    }

    fn misspelt_keyword(&self, index: usize) -> Option<&'static str> {
        let token = self.token(index);
        let is_known = self.survey.is_type(token.text)
            || self.is_assigned(index)
            || token.is_any(&["lock", "wait", "char", "print"]);
        (token.kind == Kind::Word && !is_known).then(|| near_keyword(token.text)).flatten()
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
        let closes = keyword == "until" && self.open.last() == Some(&Closer::Until);
        let is_bracket = BRACKET_WORDS.contains(&keyword) && !self.is_used_as_name(self.at);
        if (is_bracket || closes) && !self.survey.defines(self.peek().text) {
            return Err(errors::misspelt_keyword(self.peek(), keyword).into());
        }
        Ok(())
    }

    /// The error for a token that follows a complete statement on its line.
    pub(super) fn run_on(&self, start: usize) -> Box<Diagnostic> {
        let (token, previous, first) = (self.peek(), self.previous(), self.tokens[start]);
        let line = crate::syntax::token::rest_of_line(&self.tokens[start..]);
        let words = line.iter().take_while(|token| token.kind == Kind::Word).count();
        let error = match token.kind {
            Kind::Bang => foreign::csp(token),
            Kind::Arrow => foreign::guarded_command(token.span),
            Kind::RightRound | Kind::RightSquare => errors::unopened(token),
            Kind::Word
                if words > 2
                    && self.at < start + words
                    && !first.is_any(KEYWORDS)
                    && !first.is_any(crate::syntax::keywords::BASIC_TYPES) =>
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
            let is_doubled = !token.starts_line && self.previous().kind == Kind::RightCurly;
            let stands_alone = token.starts_line || (is_doubled && self.tokens[self.at - 1].starts_line);
            if stands_alone && token.indent > self.tokens[opener].indent {
                return false;
            }
        }
        let parts_arms = token.kind == Kind::Or && self.open.contains(&Closer::Oc);
        token.kind == Kind::EndOfFile || parts_arms || self.open.iter().any(|closer| closer.matches(&token))
    }

    /// Whether the file lacks a `}`, and the indentation says that it belongs here.
    pub(super) fn brace_is_missing(&self, opener: usize) -> bool {
        let (token, indent) = (self.peek(), self.indent(&self.tokens[opener]));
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
        let (start, token, written) = (self.at, self.peek(), self.out.len());
        let is_brace = token.kind == Kind::RightCurly;
        if !(if is_brace { self.spare_braces >= 0 && self.last_slip.is_some() } else { self.slipped_nearby() }) {
            self.report(errors::unopened(token));
        }
        self.spare_braces += isize::from(is_brace);
        self.resume = start;
        if token.is_any(&["else", "until"]) || token.is_any(ELSE_IF) {
            self.skip_statement(start);
            let _ = self.nested(|layout| {
                layout.skip_bodies(Header { index: start, role: Role::Definition, c_like: false });
                Ok(())
            });
            self.out.truncate(written);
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
        let next = Some(self.peek()).filter(|token| token.kind != Kind::Semicolon && !self.at_closer());
        self.report(errors::missing_body(span, self.source(span), next, header.role == Role::Definition));
    }
}
