//! Processes, functions, types, channels and `#define`, and how each is told from a declaration or a call.

use super::expressions::Context;
use super::indentation::{Header, Role};
use super::{Layout, Parsed, Place};
use crate::syntax::errors;
use crate::syntax::keywords::{BASIC_TYPES, COMMANDS, CONTAINERS, FUNCTION_WORDS, INTEGER_SIZES, SYNCHRONISERS};
use crate::syntax::token::{Kind, Token, rest_of_line};

impl Layout<'_, '_> {
    /// Reads a definition or a declaration, and tells whether one was there.
    pub(super) fn definition(&mut self, place: Place) -> Parsed<bool> {
        let (start, written) = (self.at, self.out.len());
        let index = self.after_modifiers(start);
        let (token, next) = (self.token(index), self.token(index + 1));
        let is_named = next.follows_as(Kind::Word) && self.is_name(index + 1);
        let is_keyword = |words: &[&str]| token.is_any(words) && is_named && !self.survey.is_type(token.text);
        if token.is_any(&["process", "thread"]) && is_named && !self.declares_process_variable(index, place) {
            self.process()?;
        } else if is_keyword(&["monitor", "class"]) {
            self.lead(Kind::Declare);
            self.pass_modifiers();
            self.record()?;
            let is_listed = matches!(self.ahead(1).kind, Kind::Semicolon | Kind::Comma);
            if self.peek().follows_as(Kind::Word) && is_listed && self.variables_follow() {
                self.declarators(written, true, Context::PLAIN)?;
            }
        } else if is_keyword(&["type"]) && self.token(index + 2).kind == Kind::Equal && self.token(index + 3).is("enum")
        {
            self.at = index + 1;
            self.enumeration_in_andrews_form()?;
        } else if is_keyword(&["typedef"]) && index == start {
            self.pass_as(Kind::Typedef);
            self.pass_modifiers();
            self.leading_type()?;
            self.declarators(written, true, Context::PLAIN)?;
            self.end_simple(start)?;
        } else if is_keyword(&["chan", "channel"]) && self.token(self.after_place(index + 1)).kind == Kind::LeftRound {
            self.at = index;
            self.channels()?;
            self.end_simple(start)?;
        } else if self.at_function(index, place) {
            self.function()?;
        } else if token.is_any(&["process", "thread"]) && next.follows_as(Kind::LeftCurly) {
            self.at = index + 1;
            return Err(self.expected("the process's name"));
        } else if self.at_type(index) || index > start || self.at_typed_afterwards(index) {
            self.declaration(place)?;
        } else {
            return Ok(false);
        }
        Ok(true)
    }

    /// Whether the `process` at `index` is a type, as in `Process next = waiting.remove()`.
    fn declares_process_variable(&self, index: usize, place: Place) -> bool {
        let after = self.after_place(index + 1);
        let has_body =
            self.token(after).follows_as(Kind::Colon) || self.body_follows(self.header(Role::Definition), after);
        let is_local = matches!(place, Place::Code | Place::Members) && self.token(after).kind == Kind::Semicolon;
        matches!(self.token(after).kind, Kind::Equal | Kind::Assign | Kind::Comma)
            || is_local
            || (self.survey.is_type(self.token(index).text) && !has_body)
    }

    /// Whether the `atomic` that comes next stands before a definition, and not before statements.
    pub(super) fn modifies_definition(&self) -> bool {
        let index = self.after_modifiers(self.at);
        let heads_lines = self.starts_body(self.header(Role::Other), self.at + 1);
        index > self.at && !heads_lines && (self.at_type(index) || self.at_function(index, Place::TopLevel))
    }

    fn declaration(&mut self, place: Place) -> Parsed {
        let (start, written) = (self.at, self.out.len());
        self.lead(Kind::Declare);
        self.pass_modifiers();
        let is_typed = self.at_type(self.at);
        if is_typed && self.leading_type()? && !self.variables_follow() {
            return Ok(());
        }
        if is_typed && self.at_prototype(start) {
            self.out.truncate(written);
            self.at = self.after_group(self.at + 1).unwrap_or(self.at);
            if !self.at_kind(Kind::Semicolon) {
                self.report_missing_body(Header { index: start, ..self.header(Role::Definition) });
            }
            return Ok(());
        }
        self.declarators(written, is_typed, Context { in_branch: place == Place::Branches, ..Context::PLAIN })?;
        self.end_simple(start)
    }

    /// Whether the name that comes next is that of C's `int f(int);`, and not of `semaphore s(1)`.
    fn at_prototype(&self, start: usize) -> bool {
        let Some(after) = self.after_group(self.at + 1).filter(|_| self.ahead(1).kind == Kind::LeftRound) else {
            return false;
        };
        let is_basic = |token: &Token| token.is_any(BASIC_TYPES) || token.is_any(INTEGER_SIZES);
        let ty = self.previous();
        let is_object =
            ty.kind != Kind::Word || ty.is_any(CONTAINERS) || ty.is_any(SYNCHRONISERS) || self.survey.is_type(ty.text);
        let has_no_arguments = after == self.at + 3;
        self.tokens[start..self.at].iter().any(|token| token.is("void"))
            || (has_no_arguments && !is_object)
            || is_basic(&self.ahead(2))
            || (self.at_type(self.at + 2) && self.ahead(3).kind == Kind::Word && !self.ahead(2).is("new"))
    }

    /// Whether a function's header starts at `index`, after its modifiers.
    fn at_function(&self, mut index: usize, place: Place) -> bool {
        let header = self.header(Role::Definition);
        if self.at_function_word(index) {
            return true;
        }
        let is_typed = self.at_type(index);
        if is_typed {
            index = self.after_result_type(index);
        }
        let (name, open) = (self.token(index), self.token(index + 1));
        if place == Place::Members
            && !is_typed
            && name.is_any(&["init", "initialization_code"])
            && open.kind != Kind::LeftRound
        {
            return open.kind == Kind::Colon || self.body_follows(header, index + 1);
        }
        let may_define = is_typed || matches!(place, Place::TopLevel | Place::Members);
        if !(may_define && self.is_name(index) && open.follows_as(Kind::LeftRound)) {
            return false;
        }
        let has_types = self.at_type(index + 2)
            && self.token(index + 3).kind == Kind::Word
            && !self.token(index + 2).is_any(&["new", "not"]);
        let Some(after) = self.after_group(index + 1) else {
            let line = rest_of_line(&self.tokens[index..]);
            return has_types || (line.last().is_some_and(|last| last.kind == Kind::LeftCurly));
        };
        let next = self.token(after);
        if next.kind == Kind::Semicolon {
            // With a body after it, this is no prototype.
            return is_typed && self.tokens[index - 1].is_any(BASIC_TYPES) && self.body_follows(header, after + 1);
        }
        let is_indented = self.starts_body(header, after);
        // A call that happens to stand above an indented line names something that is known.
        let is_new = |token: &Token| {
            token.kind == Kind::Word && !self.survey.may_be_shared(token.text) && !self.survey.defines(token.text)
        };
        let names_parameters = is_new(&name)
            && !name.is_any(COMMANDS)
            && self.tokens[index + 2..after - 1].iter().all(|token| {
                token.kind == Kind::Comma
                    || (is_new(token)
                        && token.text.starts_with(char::is_lowercase)
                        && !token.is_any(&["true", "false", "null"]))
            });
        let is_plain = is_typed || has_types || after == index + 3 || (names_parameters && place == Place::TopLevel);
        next.follows_as(Kind::Colon)
            || next.kind == Kind::LeftCurly
            || (self.body_follows(header, after) && (is_plain || !is_indented))
    }

    fn at_function_word(&self, index: usize) -> bool {
        let (word, next) = (self.token(index), self.token(index + 1));
        let is_variable = word.is_any(&["entry", "operation", "proc"]) && {
            let after = self.token(self.after_place(index + 1));
            matches!(after.kind, Kind::Semicolon | Kind::Comma | Kind::Equal | Kind::Assign)
        };
        word.is_any(FUNCTION_WORDS) && next.follows_as(Kind::Word) && !is_variable && !self.survey.is_type(word.text)
    }

    /// The index of the name after a type that [`Self::at_type`] has found.
    fn after_result_type(&self, mut index: usize) -> usize {
        index += usize::from(self.token(index).is_any(&["struct", "enum"]));
        while self.token(index).is_any(INTEGER_SIZES)
            && (self.token(index + 1).is_any(INTEGER_SIZES) || self.token(index + 1).is_any(&["int", "char"]))
        {
            index += 1;
        }
        index = self.after_type(index);
        index + usize::from(matches!(self.token(index).kind, Kind::Star | Kind::Ampersand))
    }

    fn function(&mut self) -> Parsed {
        let header = self.header(Role::Definition);
        self.lead(Kind::Function);
        self.pass_modifiers();
        while self.at_function_word(self.at) {
            self.drop_token();
            self.pass_modifiers();
        }
        if self.at_type(self.at) && !self.ahead(1).is("begin") {
            self.leading_type()?;
            self.drop_if(|token| matches!(token.kind, Kind::Star | Kind::Ampersand));
        }
        let name = self.name("the function's name")?;
        if self.peek().follows_as(Kind::LeftRound) {
            self.parameters()?;
        } else if let Some(last) = self.out.last_mut().filter(|_| name.is("init")) {
            last.text = "initialization_code";
        }
        let is_result = self.ahead(1).follows_as(Kind::Word) && self.is_result_type(header, self.at + 1);
        if is_result && (matches!(self.peek().kind, Kind::Colon | Kind::Arrow) || self.peek().is("returns")) {
            self.pass_as(Kind::Colon);
            self.named_type()?;
        }
        self.definition_body(header)
    }

    /// Whether the word at `index` is the `int` of `function f(): int {`, and no body of one word.
    fn is_result_type(&self, header: Header, index: usize) -> bool {
        let after = index + 1 + usize::from(self.token(index + 1).kind == Kind::Semicolon);
        self.is_name(index) && (self.token(after).follows_as(Kind::Colon) || self.body_follows(header, after))
    }

    fn definition_body(&mut self, header: Header) -> Parsed {
        let token = self.peek();
        let opens = token.starts_line
            || self.at_block()
            || matches!(token.kind, Kind::Colon | Kind::Semicolon | Kind::Less | Kind::Dots);
        if !opens && !token.is_any(&["while", "loop", "for", "do", "repeat", "forever"]) && self.spare_braces < 0 {
            return Err(errors::unopened_body(self.span_from(header.index)).into());
        }
        self.body(header, Place::Code);
        Ok(())
    }

    fn process(&mut self) -> Parsed {
        let header = self.header(Role::Definition);
        self.lead(Kind::Process);
        self.pass_modifiers();
        self.drop_token();
        self.name("the process's name")?;
        while self.peek().follows_as(Kind::LeftSquare) || self.at_family_in_round_brackets() {
            self.family()?;
        }
        if self.peek().follows_as(Kind::LeftRound) {
            self.parameters()?;
        }
        if self.peek().is("priority") && !self.peek().starts_line {
            self.pass_as(Kind::Priority);
            self.expression(Context::PLAIN)?;
        }
        self.definition_body(header)
    }

    fn at_family_in_round_brackets(&self) -> bool {
        let Some(after) = self.after_group(self.at).filter(|_| self.peek().follows_as(Kind::LeftRound)) else {
            return false;
        };
        let has_range =
            self.tokens[self.at + 2..after].iter().any(|token| token.kind == Kind::DotDot || token.is("to"));
        self.at_quantifier(self.at + 1) && has_range
    }

    fn family(&mut self) -> Parsed {
        let open = self.drop_token();
        loop {
            self.lead(Kind::Family);
            if self.at_quantifier(self.at) {
                self.quantifier(Context::BRACKETED)?;
            } else {
                self.expression(Context::BRACKETED)?;
                self.rest_of_range(Context::BRACKETED)?;
            }
            if !self.drop_if(|token| token.kind == Kind::Comma) {
                return self.drop_closing(open);
            }
        }
    }

    fn channels(&mut self) -> Parsed {
        self.pass_as(Kind::Chan);
        self.separated(|layout| {
            layout.name("the channel's name")?;
            layout.dimensions()?;
            if !layout.at_kind(Kind::LeftRound) {
                return Err(layout.expected("the types of its fields, as in `chan c(int)`"));
            }
            let open = layout.pass();
            if !layout.at_kind(Kind::RightRound) {
                layout.separated(Self::channel_field)?;
            }
            layout.pass_closing(open).map(|()| 0)
        })
        .map(drop)
    }

    /// `int`, `int x` or `x: int`.
    fn channel_field(&mut self) -> Parsed<usize> {
        if self.ahead(1).kind == Kind::Colon {
            self.at += 2;
        }
        self.leading_type()?;
        if self.drop_if(|token| token.kind == Kind::Word) {
            self.dimensions()?;
        }
        Ok(0)
    }

    /// `#define`, which stops at the end of its line.
    pub(super) fn define(&mut self) -> Parsed {
        let line = self.tokens[self.at + 1..].iter().take_while(|token| !token.starts_line).count();
        let limit = std::mem::replace(&mut self.limit, self.at + 1 + line);
        let result = self.define_line();
        self.limit = limit;
        result
    }

    fn define_line(&mut self) -> Parsed {
        self.pass();
        let name = self.name("the constant's name, as in `#define N 3`")?;
        if self.at_kind(Kind::LeftRound) && name.touches(&self.peek()) {
            let open = self.pass_as(Kind::LeftSquare);
            if !self.at_kind(Kind::RightRound) {
                self.separated(|layout| layout.name("a parameter's name").map(|_| 0))?;
            }
            self.drop_closing(open)?;
            self.trail(Kind::RightSquare);
        }
        self.drop_if(|token| token.kind == Kind::Equal);
        if !self.ends_statement(self.at) {
            self.value(Context::PLAIN)?;
        }
        if self.ends_statement(self.at) && self.ahead(1).starts_line {
            Ok(())
        } else {
            Err(errors::define_is_no_expression(self.peek()).into())
        }
    }
}
