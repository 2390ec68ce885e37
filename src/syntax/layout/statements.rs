//! Tells which kind of statement comes next, and reads the simple ones.

use super::blocks::Closer;
use super::expressions::Context;
use super::{Layout, Parsed, Place};
use crate::syntax::keywords::{COMMANDS, RESERVED};
use crate::syntax::phrases::label_length;
use crate::syntax::token::{Kind, LineLabel, Token};
use crate::syntax::{errors, foreign, warnings};

impl<'a> Layout<'a, '_> {
    /// Reads one statement, or reports it and skips it. Tells whether there was more than a `;`.
    pub(super) fn statement(&mut self, place: Place) -> bool {
        if self.drop_if(|token| token.kind == Kind::Semicolon) {
            return false;
        }
        if place == Place::TopLevel || place == Place::Members {
            self.forget_mark_comments();
        }
        let (start, written, reported) = (self.at, self.out.len(), self.diagnostics.len());
        self.resume = start;
        if let Err(error) = self.nested(|layout| layout.labelled(place)) {
            self.out.truncate(written);
            if self.diagnostics.len() > reported || !self.mend_keyword(start, place, &error) {
                self.out.truncate(written);
                self.recover(start, *error);
            }
        }
        if self.out.len() > written {
            self.trail(Kind::End);
        }
        self.drop_if(|token| token.follows_as(Kind::Semicolon));
        true
    }

    pub(super) fn labelled(&mut self, place: Place) -> Parsed {
        let (token, written) = (self.peek(), self.out.len());
        if let Some(label) = token.label.filter(|_| token.starts_line) {
            self.emit(Kind::Label, self.source(label.span), label.span);
            self.check_label_is_no_process(place, label);
        } else if let Some(length) = label_length(&self.tokens[self.at..], |name| self.survey.is_type(name)) {
            self.pass_as(Kind::Label);
            self.at += length - 1;
        }
        let labelled = self.out.len();
        if labelled == written || !(self.at_closer() || self.at_kind(Kind::Semicolon)) {
            self.unlabelled(place)?;
        }
        if labelled > written && self.out.len() == labelled {
            self.trail(Kind::Skip);
        }
        Ok(())
    }

    fn check_label_is_no_process(&mut self, place: Place, label: LineLabel) {
        let next = self.ahead(1);
        let heads_lines = next.kind == Kind::LeftCurly || (next.indent > label.column && next.label.is_none());
        let heads_a_block = self.at_block() || (self.at_kind(Kind::Skip) && next.starts_line && heads_lines);
        if place == Place::TopLevel && heads_a_block {
            self.diagnostics.push(warnings::label_as_process(label.span, self.source(label.span)));
        }
    }

    fn unlabelled(&mut self, place: Place) -> Parsed {
        let (start, token, next) = (self.at, self.peek(), self.ahead(1));
        self.refuse_misspelt_mark()?;
        match token.kind {
            Kind::Word => return self.worded(place),
            Kind::LeftCurly => self.block(Place::Code),
            Kind::Less | Kind::ShiftLeft => return self.angled(),
            Kind::Define => return self.define(),
            Kind::Include => self.include(),
            Kind::Mark => return self.mark(),
            Kind::Skip => _ = self.pass(),
            Kind::Dots | Kind::Colon => _ = self.pass_as(Kind::Placeholder),
            Kind::Text
                if next.starts_line
                    || !(next.kind.is_binary() && next.kind != Kind::Greater && next.kind != Kind::Or) =>
            {
                self.pass_as(Kind::Placeholder);
            }
            _ if foreign::starts_guard(token, next) => return Err(foreign::guarded_command(token.span).into()),
            _ => return self.expression_statement(start, place),
        }
        Ok(())
    }

    /// A statement that starts with a word.
    fn worded(&mut self, place: Place) -> Parsed {
        let (start, token, next) = (self.at, self.peek(), self.ahead(1));
        if let Some(error) = foreign::statement(self.phrase_ahead(), self.survey) {
            return Err(error.into());
        }
        if self.at_begin() {
            self.block(Place::Code);
            return Ok(());
        }
        let is_assigned = self.is_name(start) && !next.starts_line && self.assignment_length(start + 1).is_some();
        if !is_assigned && (self.control()? || self.concurrent()? || self.directive()?) {
            return Ok(());
        }
        self.refuse_misspelt_bracket_word()?;
        if self.definition(place)? {
            return Ok(());
        }
        if next.follows_as(Kind::Colon) && self.is_name(start) {
            return self.named_label(place);
        }
        if token.is_any(RESERVED) {
            return Err(errors::misplaced_keyword(token).into());
        }
        self.expression_statement(start, place)
    }

    /// `private:`, the name of a branch as in Dijkstra's `producer: begin`, or a label that is not letters and digits.
    fn named_label(&mut self, place: Place) -> Parsed {
        let token = self.peek();
        if place == Place::Branches && (self.ahead(2).is("begin") || self.ahead(2).kind == Kind::LeftCurly) {
            self.pass_as(Kind::Label);
            self.drop_token();
            self.block(Place::Code);
            return Ok(());
        }
        if !token.is_any(&["private", "public", "protected"]) && !self.survey.mentions("goto") {
            return Err(errors::named_label(token).into());
        }
        self.at += 2;
        Ok(())
    }

    /// Imports, options, claims and the operations that need no brackets. Tells whether one was there.
    fn directive(&mut self) -> Parsed<bool> {
        let (start, token, next) = (self.at, self.peek(), self.ahead(1));
        let has_operand = !next.starts_line
            && self.starts_operand(start + 1)
            && !(next.kind == Kind::Increment && self.is_used_as_name(start));
        match token.text.to_ascii_lowercase().as_str() {
            "import" if has_operand && next.kind != Kind::LeftRound => {
                self.pass_as(Kind::Import);
                if !self.pass_if(Kind::Text) {
                    self.hyphenated_word("the name of a module, or of a file in quotes")?;
                }
            }
            "option" if next.follows_as(Kind::Word) => {
                self.pass_as(Kind::Option);
                self.hyphenated_word("the name of a setting")?;
                self.drop_if(|token| token.follows_as(Kind::Equal));
                self.hyphenated_word("the setting's value, as in `option atomicity statement`")?;
            }
            word @ ("invariant" | "eventually") if has_operand => {
                self.pass_as(if word == "invariant" { Kind::Invariant } else { Kind::Eventually });
                self.expression(Context::PLAIN)?;
            }
            "skip" if !self.is_used_as_name(start) => _ = self.pass_as(Kind::Skip),
            "null" if self.ends_statement(start + 1) => _ = self.pass_as(Kind::Skip),
            "entry" | "exit"
                if next.is_any(&["section", "protocol"]) && !next.starts_line && self.ends_statement(start + 2) =>
            {
                self.emit(Kind::Skip, token.text, token.span.to(next.span));
                self.at += 2;
            }
            "no" if next.kind == Kind::Minus && self.ahead(2).is("op") => {
                self.emit(Kind::Skip, "no-op", token.span.to(self.ahead(2).span));
                self.at += 3;
            }
            "call"
                if next.follows_as(Kind::Word)
                    && self.is_name(start + 1)
                    && self.ahead(2).kind != Kind::Equal
                    && !self.survey.is_type(token.text) =>
            {
                self.drop_token();
                self.expression(Context::PLAIN)?;
            }
            "using" if next.is("namespace") => self.at = (self.at + 3).min(self.limit),
            "cout" if next.kind == Kind::ShiftLeft => self.stream(Kind::Cout, "cout")?,
            "cin" if next.kind == Kind::ShiftRight => self.stream(Kind::Command, "read")?,
            word if COMMANDS.contains(&word) && has_operand && self.lacks_brackets() => self.command()?,
            _ => return Ok(false),
        }
        self.end_simple(start).map(|()| true)
    }

    /// A word or a number, with what touches it: `binary-up`, `ben-ari`.
    fn hyphenated_word(&mut self, what: &str) -> Parsed {
        let start = self.at;
        let belongs =
            |token: &Token| matches!(token.kind, Kind::Word | Kind::Integer | Kind::Minus) && !token.starts_line;
        if !self.drop_if(belongs) {
            return Err(self.expected(what));
        }
        while self.previous().touches(&self.peek()) && self.drop_if(belongs) {}
        let span = self.span_from(start);
        self.emit(Kind::Word, self.source(span), span);
        Ok(())
    }

    /// `cout << a << b`, or `cin >> a`.
    fn stream(&mut self, kind: Kind, name: &'a str) -> Parsed {
        let word = self.drop_token();
        self.emit(kind, name, word.span);
        let arrows = self.drop_token().kind;
        loop {
            self.expression(Context { before_shift: true, ..Context::PLAIN })?;
            if !self.at_kind(arrows) {
                return Ok(());
            }
            self.pass_as(Kind::Comma);
        }
    }

    /// Whether a command's arguments stand bare, as in `print x` and `print (a + b) * 2`.
    fn lacks_brackets(&self) -> bool {
        let (token, next) = (self.peek(), self.ahead(1));
        if next.kind != Kind::LeftRound {
            let is_operator = next.kind.is_binary() && next.kind != Kind::Minus;
            return next.kind != Kind::Increment && !is_operator && (!token.is("signal") || next.kind == Kind::Word);
        }
        self.after_group(self.at + 1).is_some_and(|after| {
            let goes_on = self.token(after).kind == Kind::Comma || self.operator_at(after, Context::PLAIN).is_some();
            goes_on && !self.token(after).starts_line && self.token(after).kind != Kind::Or
        })
    }

    fn command(&mut self) -> Parsed {
        let word = self.pass_as(Kind::Command);
        if word.is("throw") && self.peek().is("new") && self.ahead(2).kind == Kind::LeftRound {
            self.at += 2;
            let open = self.drop_token();
            if !self.at_kind(Kind::RightRound) {
                self.expression(Context::BRACKETED)?;
            }
            return self.drop_closing(open);
        }
        self.separated(|layout| layout.expression(Context::PLAIN)).map(drop)
    }

    fn include(&mut self) {
        let word = self.drop_token();
        if self.at_kind(Kind::Text) && self.peek().text.contains(".conc") {
            self.emit(Kind::Import, word.text, word.span);
            self.pass();
        } else {
            self.drop_token();
        }
    }

    fn expression_statement(&mut self, start: usize, place: Place) -> Parsed {
        if self.survey.mentions("leadsto") && self.leads_to()? {
            return self.end_simple(start);
        }
        self.simple(Context { in_branch: place == Place::Branches, ..Context::PLAIN })?;
        let is_listed = place == Place::Branches
            && self.open.last() != Some(&Closer::Oc)
            && self.drop_if(|token| token.kind == Kind::Comma);
        if is_listed { Ok(()) } else { self.end_simple(start) }
    }

    /// `e leadsto f`, whose first `=` compares. Tells whether it was there.
    fn leads_to(&mut self) -> Parsed<bool> {
        let (start, written) = (self.at, self.out.len());
        if self.expression(Context::PLAIN).is_ok() && self.peek().is("leadsto") {
            self.pass_as(Kind::LeadsTo);
            return self.expression(Context::PLAIN).map(|_| true);
        }
        self.at = start;
        self.out.truncate(written);
        Ok(false)
    }

    /// An assignment, or an expression on its own.
    pub(super) fn simple(&mut self, context: Context) -> Parsed {
        let start = self.at;
        let target = Context { is_target: true, ..context };
        if self.pass_if(Kind::Increment) {
            return self.expression(target).map(drop);
        }
        if !self.starts_operand(start) {
            return Err(errors::no_statement(self.peek()).into());
        }
        self.expression(target)?;
        let token = self.peek();
        if token.follows_as(Kind::Increment) {
            if self.tokens[start].kind == Kind::Star {
                return Err(foreign::pointer_arithmetic(self.span_from(start).to(token.span)).into());
            }
            self.pass();
        } else if self.pass_if(Kind::Update) {
            self.expression(context)?;
        } else if self.assignment_length(self.at).is_some() {
            self.assigned_value(start, context)?;
        }
        Ok(())
    }

    /// How many tokens the sign of assignment at `index` takes, if there is one: `<-` is two.
    pub(super) fn assignment_length(&self, index: usize) -> Option<usize> {
        let (token, next) = (self.token(index), self.token(index + 1));
        match token.kind {
            Kind::Assign | Kind::Equal => Some(1),
            Kind::Less if next.kind == Kind::Minus && token.touches(&next) && !token.starts_line => Some(2),
            _ => None,
        }
    }

    /// Hands on the sign of assignment that comes next, if one does.
    pub(super) fn pass_assignment(&mut self) -> bool {
        let Some(length) = self.assignment_length(self.at) else { return false };
        self.pass_as(Kind::Assign);
        self.at += length - 1;
        true
    }

    /// The sign of assignment and the value, for the target that starts at `target`.
    pub(super) fn assigned_value(&mut self, target: usize, context: Context) -> Parsed {
        let (target, sign) = (self.span_from(target), self.peek());
        self.pass_assignment();
        let (start, after_place) = (self.at, self.after_place(self.at));
        let second = self.token(after_place);
        // In `same := a = b` the two signs differ, so the second compares.
        let is_chain = second.kind == sign.kind && self.assignment_length(after_place).is_some();
        if after_place > start && is_chain {
            let place = self.tokens[start].span.to(self.tokens[after_place - 1].span);
            if self.tokens[start].starts_line {
                return Err(self.missing_value());
            }
            let parts = [target, place, self.span_ahead(start)].map(|span| self.source(span));
            return Err(errors::chained_assignment(second, parts).into());
        }
        self.value(Context { is_assigned: true, ..context }).map(drop)
    }

    /// The index after the variable, element or field that starts at `index`.
    pub(super) fn after_place(&self, mut index: usize) -> usize {
        if !self.is_name(index) {
            return index;
        }
        index += 1;
        loop {
            index = match (self.token(index).kind, self.after_group(index)) {
                (Kind::LeftSquare, Some(after)) => after,
                (Kind::Dot | Kind::Arrow, _) if self.is_name(index + 1) => index + 2,
                _ => return index,
            };
        }
    }
}
