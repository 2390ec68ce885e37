//! Types, variables and parameters.

use super::expressions::Context;
use super::indentation::Role;
use super::{Layout, Parsed, Place};
use crate::syntax::keywords::*;
use crate::syntax::token::{Kind, Token};
use crate::syntax::{errors, foreign};

/// How far to look for the `:` after a list of names, which keeps the time linear.
const MAX_LISTED: usize = 100;

impl Layout<'_, '_> {
    /// Whether a name that is being defined stands at `index`, after a `*` or `&` if any.
    fn declares_at(&self, index: usize, is_basic: bool) -> bool {
        let is_indirect = matches!(self.token(index).kind, Kind::Star | Kind::Ampersand);
        let name = index + usize::from(is_indirect);
        let is_keyword = self.token(name).is_any(CLOSERS) || self.token(name).is_any(OPERATOR_WORDS);
        // A keyword after a built-in type is meant as a name, and is refused as one.
        let is_name = self.is_name(name) || (is_basic && self.token(name).follows_as(Kind::Word));
        is_name && (is_basic || !(self.token(index).starts_line || is_keyword))
    }

    /// The index after the type whose name stands at `index`.
    pub(super) fn after_type(&self, mut index: usize) -> usize {
        let word = self.token(index);
        index += 1;
        if word.is_any(CONTAINERS) {
            index = self.after_type_arguments(index).unwrap_or(index);
        }
        if self.token(index).is("array") && self.token(index + 1).kind == Kind::LeftSquare && self.is_array_word(index)
        {
            index += 1;
        }
        while let Some(after) = self.after_group(index).filter(|_| self.token(index).follows_as(Kind::LeftSquare)) {
            index = after;
        }
        index
    }

    /// Whether `array` is the keyword of Ben-Ari's `integer array[1..N] a`, and no variable.
    fn is_array_word(&self, index: usize) -> bool {
        self.after_group(index + 1).is_some_and(|after| self.declares_at(after, false))
    }

    pub(super) fn after_type_arguments(&self, mut index: usize) -> Option<usize> {
        const LONGEST: usize = 40;
        if self.token(index).is("of") && self.token(index + 1).follows_as(Kind::Word) {
            return Some(index + 2);
        }
        let mut depth = 0;
        for _ in 0..LONGEST {
            depth += match self.token(index).kind {
                Kind::Less => 1,
                Kind::NotEqual if depth == 0 && self.token(index).text == "<>" => 0,
                Kind::Greater => -1,
                Kind::ShiftRight => -2,
                Kind::Word | Kind::Comma | Kind::Star | Kind::LeftSquare | Kind::RightSquare if depth > 0 => 0,
                _ => return None,
            };
            index += 1;
            if depth <= 0 {
                return (depth == 0).then_some(index);
            }
        }
        None
    }

    /// Whether a type and then a name start at `index`.
    pub(super) fn at_type(&self, index: usize) -> bool {
        let token = self.token(index);
        let is_record = token.is_any(&["struct", "enum"]) && !self.is_used_as_name(index);
        let is_basic = token.is_any(BASIC_TYPES) || token.is_any(INTEGER_SIZES);
        is_record || (self.is_name(index) && self.declares_at(self.after_type(index), is_basic))
    }

    /// Whether `x, y: integer` starts at `index`, as on the later lines of a `var`.
    pub(super) fn at_typed_afterwards(&self, mut index: usize) -> bool {
        while self.is_name(index) && self.token(index + 1).kind == Kind::Comma && index < self.at + MAX_LISTED {
            index += 2;
        }
        let ty = self.token(index + 2);
        let is_type = ty.is_any(BASIC_TYPES) || ty.is_any(SYNCHRONISERS) || self.survey.is_type(ty.text);
        let is_whole = self.ends_statement(index + 3) || self.assignment_length(index + 3).is_some();
        self.is_name(index) && self.token(index + 1).follows_as(Kind::Colon) && !ty.starts_line && is_type && is_whole
    }

    /// The index after the modifiers that start at `index`.
    pub(super) fn after_modifiers(&self, mut index: usize) -> usize {
        loop {
            let (token, next) = (self.token(index), self.token(index + 1));
            let may_stand_alone = token.is_any(&["var", "const", "atomic"]);
            let is_modifier = token.is_any(MODIFIERS) || token.is_any(IGNORED_MODIFIERS);
            let is_operator = next.is_any(OPERATOR_WORDS) && self.starts_operand(index + 2);
            if !(is_modifier && self.is_name(index + 1) && !is_operator && (may_stand_alone || !next.starts_line)) {
                return index;
            }
            index += 1;
        }
    }

    pub(super) fn pass_modifiers(&mut self) {
        for _ in self.at..self.after_modifiers(self.at) {
            if !self.drop_if(|token| token.is_any(IGNORED_MODIFIERS)) {
                self.pass_as(Kind::Modifier);
            }
        }
    }

    /// A type before a name. Tells whether it defines an enum or a struct.
    pub(super) fn leading_type(&mut self) -> Parsed<bool> {
        let token = self.peek();
        if token.is_any(&["struct", "enum"]) {
            let brace = self.at + 1 + usize::from(self.is_name(self.at + 1));
            let header = self.header(Role::Definition);
            let heads_lines = self.token(brace).kind == Kind::Colon || self.body_follows(header, brace);
            if token.is("struct") && heads_lines {
                return self.record().map(|()| true);
            } else if self.token(brace).kind == Kind::LeftCurly {
                return self.enumeration().map(|()| true);
            }
            self.drop_token();
        }
        self.named_type()?;
        if self.peek().is("array") && self.is_array_word(self.at) {
            self.drop_token();
        }
        self.dimensions().map(|()| false)
    }

    /// A type's name, with its `<T>`.
    pub(super) fn named_type(&mut self) -> Parsed {
        let (start, token) = (self.at, self.peek());
        if foreign::is_real_type(&token) && !self.survey.is_type(token.text) {
            return Err(foreign::real_number(token).into());
        }
        if token.is_any(INTEGER_SIZES) {
            while self.drop_if(|token| token.is_any(INTEGER_SIZES)) {}
            self.drop_if(|token| token.is_any(&["int", "char"]));
            self.emit(Kind::TypeName, "int", self.span_from(start));
            return Ok(());
        }
        if !self.is_name(start) {
            return Err(self.expected("a type, such as `int`"));
        }
        self.pass_as(Kind::TypeName);
        let Some(after) = self.after_type_arguments(self.at).filter(|_| token.is_any(CONTAINERS)) else {
            return Ok(());
        };
        // Only the outermost argument's name matters, since a container holds any value.
        if (self.at_kind(Kind::Less) || self.peek().is("of")) && self.is_name(self.at + 1) {
            self.pass_as(Kind::LeftCurly);
            self.pass_as(Kind::TypeName);
            self.at = after;
            self.trail(Kind::RightCurly);
        }
        self.at = after;
        Ok(())
    }

    /// A type after a `:`, which may be a range.
    pub(super) fn trailing_type(&mut self, context: Context) -> Parsed {
        let next = self.ahead(1);
        let is_bound = matches!(next.kind, Kind::DotDot | Kind::Minus | Kind::Plus) && !next.starts_line;
        if self.is_name(self.at) && !is_bound {
            return self.leading_type().map(drop);
        }
        if !self.starts_operand(self.at) {
            return Err(self.expected("a type, such as `int` or `0..1`"));
        }
        self.range_type(context)
    }

    fn range_type(&mut self, context: Context) -> Parsed {
        let context = Context { is_target: true, ..context };
        self.lead(Kind::RangeType);
        self.expression(context)?;
        if !self.rest_of_range(context)? {
            return Err(self.expected("the rest of a range such as `0..1`"));
        }
        self.trail(Kind::End);
        Ok(())
    }

    pub(super) fn dimensions(&mut self) -> Parsed {
        let mut rank = 0;
        while self.peek().follows_as(Kind::LeftSquare) {
            rank += 1 + self.square_items(|layout| {
                if layout.at_kind(Kind::RightSquare) {
                    return Ok(0);
                }
                layout.expression(Context::BRACKETED)?;
                layout.rest_of_range(Context::BRACKETED).map(|_| 0)
            })?;
            self.check_depth(rank)?;
        }
        Ok(())
    }

    fn enumeration(&mut self) -> Parsed {
        self.pass_as(Kind::Enum);
        self.pass_if(Kind::Word);
        self.enumerators()
    }

    /// `Kind = enum(A, B)`, after the word `type`.
    pub(super) fn enumeration_in_andrews_form(&mut self) -> Parsed {
        self.lead(Kind::Declare);
        self.lead(Kind::Enum);
        self.pass();
        self.at += 2;
        if !matches!(self.peek().kind, Kind::LeftRound | Kind::LeftCurly) {
            return Err(self.expected("its values, as in `enum(A, B)`"));
        }
        self.enumerators()
    }

    fn enumerators(&mut self) -> Parsed {
        let open = self.pass_as(Kind::LeftCurly);
        loop {
            self.name("the name of one of the enum's values")?;
            if self.pass_assignment() {
                self.expression(Context::BRACKETED)?;
            }
            if !self.comma_before_more(|token| token.kind == Kind::RightCurly) {
                self.drop_closing(open)?;
                self.trail(Kind::RightCurly);
                return Ok(());
            }
        }
    }

    /// Whether variables follow the `}` of an enum or a struct, on its line or the next.
    pub(super) fn variables_follow(&self) -> bool {
        let (token, next) = (self.peek(), self.ahead(1));
        if self.previous().kind != Kind::RightCurly || self.at_closer() || !self.declares_at(self.at, true) {
            return false;
        }
        let after = self.after_type(self.at);
        let is_listed =
            matches!(self.token(after).kind, Kind::Comma | Kind::Semicolon) || self.token(after).starts_line;
        let is_filled = self.assignment_length(after).is_some() && !self.survey.is_declared(token.text);
        let is_plain = !token.is_any(KEYWORDS) && !self.at_type(self.at) && next.kind != Kind::LeftCurly;
        if token.starts_line { is_plain && (is_listed || is_filled) } else { !next.follows_as(Kind::Word) }
    }

    /// The names of a declaration, each with its dimensions and value. `written` is where its tokens start.
    pub(super) fn declarators(&mut self, written: usize, is_typed: bool, context: Context) -> Parsed {
        let opening: Vec<_> = if is_typed { Vec::new() } else { self.out[written..].to_vec() };
        loop {
            let start = self.at;
            self.declarator()?;
            let is_constant =
                self.out[written..].iter().take(4).any(|word| word.kind == Kind::Modifier && word.text == "const");
            if is_constant && self.ahead(1).kind == Kind::Semicolon {
                // Stallings leaves the value to the reader: `const int n = /* number of processes */;`.
                self.drop_if(|token| token.kind == Kind::Equal);
            }
            let mut is_complete = self.assignment_length(self.at).is_some();
            if !is_typed && self.pass_if(Kind::Colon) {
                self.trailing_type(context)?;
                is_complete = true;
            } else if !is_typed && is_complete && self.range_is_assigned() {
                self.pass_as(Kind::Colon);
                self.at += self.assignment_length(self.at - 1).map_or(0, |length| length - 1);
                self.range_type(context)?;
            } else if self.peek().follows_as(Kind::LeftRound) {
                self.arguments()?;
                is_complete = false;
            }
            if self.assignment_length(self.at).is_some()
                && self.out.last().is_some_and(|last| last.kind != Kind::RightRound)
            {
                self.assigned_value(start, context)?;
            }
            if !self.at_kind(Kind::Comma) {
                return Ok(());
            }
            if is_complete && !is_typed {
                // Each of `var x: int, y: bool` has a type of its own, so each is a declaration.
                self.trail(Kind::End);
                self.drop_token();
                self.out.extend(&opening);
            } else {
                self.pass();
            }
        }
    }

    /// Whether the value after the sign of assignment is a range, as in `var turn = 0..1`.
    fn range_is_assigned(&self) -> bool {
        let mut value =
            self.phrase_ahead().iter().take_while(|token| !matches!(token.kind, Kind::Comma | Kind::LeftSquare));
        value.any(|token| token.kind == Kind::DotDot)
    }

    fn declarator(&mut self) -> Parsed {
        let _ = self.pass_if(Kind::Star) || self.pass_if(Kind::Ampersand);
        if self.peek().starts_line && self.previous().kind == Kind::Comma && self.at_type(self.at) {
            return Err(errors::expected("another variable's name", self.previous(), self.peek()).into());
        }
        self.name("a variable's name")?;
        self.dimensions()
    }

    /// Reads the declaration that starts C's `for`, and tells whether there is one.
    pub(super) fn declaration_in_header(&mut self) -> Parsed<bool> {
        let (after, written) = (self.after_modifiers(self.at), self.out.len());
        let is_typed = self.at_type(after);
        if !is_typed && after == self.at {
            return Ok(false);
        }
        self.lead(Kind::Declare);
        self.pass_modifiers();
        if is_typed {
            self.leading_type()?;
        }
        self.declarators(written, is_typed, Context::BRACKETED).map(|()| true)
    }

    pub(super) fn parameters(&mut self) -> Parsed {
        let open = self.drop_token();
        if self.peek().is("void") && self.ahead(1).kind == Kind::RightRound {
            self.drop_token();
        }
        while !self.at_kind(Kind::RightRound) && (self.is_closed(open) || self.is_name(self.at)) {
            self.parameter()?;
            let parts = |token: &Token| token.kind == Kind::Comma || token.kind == Kind::Semicolon;
            if !self.drop_if(parts) {
                break;
            }
        }
        self.drop_closing(open)
    }

    fn parameter(&mut self) -> Parsed {
        self.lead(Kind::Declare);
        let mut reference = None;
        while self.peek().is_any(&["var", "ref", "const", "final", "volatile", "shared"]) && self.is_name(self.at + 1) {
            let word = self.drop_token();
            reference = reference.or(word.is_any(&["var", "ref"]).then_some(word.span));
        }
        let is_typed = self.at_type(self.at);
        if is_typed {
            self.leading_type()?;
        }
        if let Some(span) = reference.filter(|_| self.at_kind(Kind::Word)) {
            self.emit(Kind::Ampersand, "&", span);
        }
        let _ = self.pass_if(Kind::Star) || self.pass_if(Kind::Ampersand);
        self.name("a parameter's name")?;
        self.dimensions()?;
        if !is_typed && self.pass_if(Kind::Colon) {
            self.trailing_type(Context::BRACKETED)?;
        }
        self.trail(Kind::End);
        Ok(())
    }

    /// `monitor M`, `class C` or `struct S`, with its members.
    pub(super) fn record(&mut self) -> Parsed {
        let header = self.header(Role::Definition);
        let keyword = self.pass_as(Kind::Record);
        self.drop_if(|token| token.is("class") && keyword.is("monitor"));
        if !keyword.is("struct") || self.is_name(self.at) {
            self.name(&format!("the {}'s name", keyword.text.to_lowercase()))?;
        }
        if self.peek().is("extends") {
            return Err(foreign::inheritance(self.peek().span).into());
        }
        if self.drop_if(|token| token.is("implements")) {
            while self.drop_if(|token| token.follows_as(Kind::Word) || token.kind == Kind::Comma) {}
        }
        if self.peek().follows_as(Kind::LeftRound) {
            if self.ahead(1).kind != Kind::RightRound {
                return Err(errors::record_parameters(self.peek().span, self.previous().text).into());
            }
            self.at += 2;
        }
        self.body(header, Place::Members);
        Ok(())
    }
}
