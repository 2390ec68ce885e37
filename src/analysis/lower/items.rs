//! The variables, constants and types of the top level and of classes, each worked out when it is first needed.

use super::declare::Declared;
use super::scope::{Frame, Home, Meaning, Role, Symbol, Variable};
use super::survey::Assignment;
use super::{Lowerer, SETUP, Word};
use crate::analysis::build;
use crate::analysis::ir::{self, ClassId, EnumId, GlobalId, Initialiser, Literal, Place, StmtKind};
use crate::analysis::limits::{self, MAX_DEFINITION_DEPTH, MAX_SHARED_CELLS};
use crate::analysis::types::Ty;
use crate::diagnostic::Diagnostic;
use crate::diagnostic::codes::analysis::CIRCULAR_DEFINITION;
use crate::source::Span;
use crate::syntax::ast;

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct ItemId(pub usize);

pub struct Item<'a> {
    pub name: Word<'a>,
    pub source: Source<'a>,
    pub class: Option<ClassId>,
    pub is_constant: bool,
    state: State<'a>,
}

#[derive(Clone, Copy)]
pub enum Source<'a> {
    Variable(&'a ast::Declaration, &'a ast::Declarator),
    Channel(&'a ast::Channel),
    /// `s = Semaphore(1)` at top level.
    NewObject(&'a ast::Expr),
    /// Any other top-level assignment to a name that is not declared.
    Assigned(Assignment<'a>),
    /// With the member before it, and its own value if it has one.
    Enumerator(EnumId, Option<ItemId>, Option<&'a ast::Expr>),
    Define(&'a ast::Define),
    Typedef(&'a ast::Declaration, &'a ast::Declarator),
    /// The name of the type whose definition has this header.
    Type(Span),
    DefaultInstance(ClassId),
}

enum State<'a> {
    Waiting,
    Busy,
    Known(Symbol<'a>),
}

impl<'a> Lowerer<'a> {
    pub(super) fn add_item(&mut self, name: Word<'a>, source: Source<'a>, class: Option<ClassId>) -> ItemId {
        let is_constant = match source {
            Source::Variable(declaration, _) => declaration.modifiers.constant.is_some(),
            _ => matches!(source, Source::Define(_)),
        };
        self.names.add(name.text);
        self.items.push(Item { name, source, class, is_constant, state: State::Waiting });
        ItemId(self.items.len() - 1)
    }

    pub(super) fn resolve_items(&mut self) {
        let mut in_order: Vec<_> = (0..self.items.len()).map(ItemId).collect();
        in_order.sort_by_key(|item| {
            let Item { name, source, .. } = self.items[item.0];
            // Names that are only assigned come last, to be compared with all that are declared.
            (!self.is_library(name.span), matches!(source, Source::Assigned(_)), name.span)
        });
        for item in in_order {
            self.resolve(item, self.items[item.0].name.span);
        }
    }

    pub(super) fn resolve(&mut self, id: ItemId, needed_at: Span) -> Symbol<'a> {
        if let Some(class) = self.items[id.0].class {
            self.resolve_members(class);
        }
        let Item { name, source, class, ref state, .. } = self.items[id.0];
        let refusal = match state {
            State::Known(symbol) => return symbol.clone(),
            State::Busy => Some(circular(name, needed_at)),
            State::Waiting => (self.spent.definition_depth >= MAX_DEFINITION_DEPTH).then(|| too_deep(needed_at)),
        };
        if let Some(error) = refusal {
            self.report(error);
            return Symbol { meaning: Meaning::Broken, span: name.span, description: name.text.into() };
        }
        self.items[id.0].state = State::Busy;
        self.spent.definition_depth += 1;
        let is_field = class.is_some() && !is_static(source);
        let frame = class
            .filter(|_| is_field)
            .map_or_else(|| self.setup_frame(name.span, class), |class| self.members_frame(class));
        let meaning = self.within(frame, |this| this.work_out(name, source));
        self.spent.definition_depth -= 1;
        let declaration = self.declaration_of(name, &meaning);
        let description = match (class, &meaning, source) {
            (_, _, Source::DefaultInstance(_)) => format!("monitor {name}"),
            (Some(class), ..) => format!("{declaration}, in {}", self.class_title(class)),
            (None, Meaning::Variable(_), _) => format!("shared {declaration}"),
            _ => declaration,
        };
        let symbol = self.symbol(name, meaning, description);
        self.items[id.0].state = State::Known(symbol.clone());
        symbol
    }

    pub(super) fn meaning_so_far(&self, id: ItemId) -> Option<&Meaning<'a>> {
        if let State::Known(symbol) = &self.items[id.0].state { Some(&symbol.meaning) } else { None }
    }

    /// Whether this very mention of a name is the target of `s = Semaphore(1)` at top level.
    pub(super) fn is_declaration_of_object(&self, name: Word) -> bool {
        let item = self.item_named(name.text).map(|item| &self.items[item.0]);
        item.is_some_and(|item| matches!(item.source, Source::NewObject(_)) && item.name.span == name.span)
    }

    pub(super) fn setup_frame(&self, at: Span, class: Option<ClassId>) -> Frame<'a> {
        let mut frame = Frame::new(SETUP, Role::TopLevel, self.is_library(at));
        frame.class = class;
        frame
    }

    fn work_out(&mut self, name: Word<'a>, source: Source<'a>) -> Meaning<'a> {
        let declared = match source {
            Source::Variable(declaration, declarator) => self.declarator(declaration, declarator),
            Source::Channel(channel) => self.channel(channel),
            Source::NewObject(value) => self.inferred(name, value),
            Source::Assigned(assignment) if self.admit_undeclared(assignment, "shared") => {
                Declared::variable(Ty::Any, None)
            }
            Source::Assigned(_) => return Meaning::Broken,
            Source::Enumerator(enumeration, before, value) => {
                let before = before.map(|before| self.resolve(before, name.span).meaning);
                return self.enumerator(name, enumeration, before, value);
            }
            Source::Define(define) => {
                return self.supplied_constant(name).map_or(Meaning::Macro(define), |given| given.meaning);
            }
            Source::Typedef(declaration, declarator) => return Meaning::Type(self.typedef(declaration, declarator)),
            Source::Type(header) => return Meaning::Type(self.defined_types[&header].clone()),
            Source::DefaultInstance(class) => {
                let instance = self.construct(class, Vec::new(), name.span);
                Declared::variable(instance.ty, Some(Initialiser::Each(instance.expr)))
            }
        };
        let hidden = self.frame.in_library || is_static(source) && self.frame.class.is_some();
        self.settle(name, declared, hidden || matches!(source, Source::DefaultInstance(_)))
    }

    pub(super) fn enumerator(
        &mut self,
        name: Word<'a>,
        enumeration: EnumId,
        before: Option<Meaning>,
        value: Option<&'a ast::Expr>,
    ) -> Meaning<'a> {
        let number = match (value, before) {
            (Some(value), _) => self.constant(value, "the value of an enumeration's member").unwrap_or_default(),
            (None, Some(Meaning::Constant(Literal::Int(before), _))) => before.wrapping_add(1),
            (None, _) => 0,
        };
        self.unit.enums[enumeration.0].push((name.to_string(), number));
        Meaning::Constant(Literal::Int(number), Ty::Enum(enumeration))
    }

    /// Gives what is declared its home: a field of the object under construction, or else a global.
    pub(super) fn settle(&mut self, name: Word<'a>, declared: Declared, hidden: bool) -> Meaning<'a> {
        let (ty, initialiser, read_only) = match declared {
            Declared::Constant(value, ty) => return Meaning::Constant(value, ty),
            Declared::Variable { ty, initialiser, read_only } => (ty, initialiser, read_only),
        };
        self.spend_shared_cells(name, &ty);
        let variable = ir::Variable { name: name.to_string(), ty: ty.storage(), span: name.span, hidden };
        let (home, place) = match self.this(name.span).zip(self.frame.class) {
            Some((this, class)) => {
                self.unit.classes[class.0].fields.push(ir::Variable { hidden: false, ..variable });
                (Home::Field, build::field(this.expr, name.text))
            }
            None => {
                self.unit.globals.push(variable);
                let global = GlobalId(self.unit.globals.len() - 1);
                (Home::Global(global), Place::Global(global))
            }
        };
        let fixed = match &initialiser {
            Some(Initialiser::Each(value)) if matches!(ty, Ty::Int | Ty::Any) && !self.survey.may_change(name.text) => {
                build::number(value).map(Literal::Int)
            }
            _ => None,
        };
        let declare = build::stmt(StmtKind::Declare(place, initialiser), name.span);
        self.unit.functions[self.frame.function.0].body.push(declare);
        Meaning::Variable(Variable { home, ty, read_only, fixed })
    }

    fn spend_shared_cells(&mut self, name: Word, ty: &Ty) {
        let was_within = self.spent.shared_cells <= MAX_SHARED_CELLS;
        self.spent.shared_cells = self.spent.shared_cells.saturating_add(ty.cells());
        if was_within && self.spent.shared_cells > MAX_SHARED_CELLS {
            let what = format!("with `{name}`, the size of all shared variables");
            let help = "Every state holds a copy of them. A mistake in an algorithm shows with small arrays too.";
            self.report(limits::exceeded(name.span, &what, MAX_SHARED_CELLS, "cells", help));
        }
    }
}

fn is_static(source: Source) -> bool {
    matches!(source, Source::Variable(declaration, _) if declaration.modifiers.is_static.is_some())
}

pub fn circular(name: Word, needed_at: Span) -> Diagnostic {
    Diagnostic::new(&CIRCULAR_DEFINITION, needed_at, format!("`{name}` is defined in terms of itself"))
        .label(format!("`{name}` has no value yet"))
        .also(name.span, "this is the definition that needs it")
        .help(format!("Give `{name}` a value that does not depend on `{name}`."))
}

pub fn too_deep(span: Span) -> Diagnostic {
    let help = "Use fewer links, or write them as `const`, each after the one that it needs.";
    limits::exceeded(span, "a chain of definitions that each need the next", MAX_DEFINITION_DEPTH, "links", help)
}
