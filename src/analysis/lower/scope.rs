//! What names mean, and where the code being lowered stands.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::items::ItemId;
use super::macros::Expansion;
use super::survey::Assignment;
use super::undefined::Elsewhere;
use super::{Lowerer, Value, Word};
use crate::analysis::ir::{self, ClassId, ExprKind, FunctionId, GlobalId, Literal, LocalId, Place, Type};
use crate::analysis::limits::{self, MAX_LOCAL_CELLS};
use crate::analysis::types::Ty;
use crate::analysis::{NameUse, build};
use crate::diagnostic::Diagnostic;
use crate::diagnostic::codes::analysis::DEFINED_TWICE;
use crate::source::Span;
use crate::syntax::ast;

#[derive(Clone)]
pub struct Symbol<'a> {
    pub meaning: Meaning<'a>,
    pub span: Span,
    pub description: Rc<str>,
}

#[derive(Clone)]
pub enum Meaning<'a> {
    Variable(Variable),
    Constant(Literal, Ty),
    Macro(&'a ast::Define),
    Type(Ty),
    /// Its error has been reported.
    Broken,
}

impl Meaning<'_> {
    /// Whether it is a variable that a plain value can be assigned to.
    pub fn takes_a_value(&self) -> bool {
        let Meaning::Variable(Variable { ty, read_only: false, .. }) = self else { return false };
        !ty.synchronises() && !ty.is_container() && ty.rank() == 0
    }
}

#[derive(Clone)]
pub struct Variable {
    pub home: Home,
    pub ty: Ty,
    pub read_only: bool,
    /// Its first value, if nothing can change it. It then serves where a constant is needed.
    pub fixed: Option<Literal>,
}

#[derive(Clone, Copy)]
pub enum Home {
    Global(GlobalId),
    Local(LocalId),
    /// A parameter, or the variable of a `for` or a `co`.
    Bound(LocalId),
    /// The variable that this local refers to.
    Referent(LocalId),
    Field,
}

/// Variables, functions, processes and types may share a name.
#[derive(Default)]
pub struct Namespace<'a> {
    pub values: FxHashMap<&'a str, ItemId>,
    pub types: FxHashMap<&'a str, ItemId>,
    /// Functions of one name differ in their number of parameters.
    pub functions: FxHashMap<&'a str, Vec<FunctionId>>,
    pub processes: FxHashMap<&'a str, usize>,
}

#[derive(Clone, Copy)]
pub enum Role<'a> {
    TopLevel,
    Claim,
    Process(&'a ast::Process),
    Function(&'a ast::Function),
    Constructor,
    /// The fields and initial statements of a class or a monitor.
    Members,
}

/// How the expression being lowered is used.
#[derive(Clone, Copy, Default)]
pub struct Usage {
    pub decides_condition: bool,
    /// It is an argument of a placeholder, so its names need no declaration.
    pub is_exempt: bool,
    pub wants_constant: bool,
}

/// The innermost branch of a `cobegin`, or else the function's own body.
#[derive(Default)]
pub struct Strand {
    pub is_branch: bool,
    /// Locals before this one belong to the code round the branch, and are shared with its siblings.
    pub first_local: usize,
    /// Locals that have no declaration of their own.
    pub undeclared: Vec<LocalId>,
    pub loops: usize,
}

/// The function being lowered.
pub struct Frame<'a> {
    pub function: FunctionId,
    pub role: Role<'a>,
    pub in_library: bool,
    /// The class that it belongs to, and the local that holds its object, if it has one.
    pub class: Option<ClassId>,
    pub this: Option<LocalId>,
    pub result: Ty,
    pub strand: Strand,
    pub usage: Usage,
    pub expansions: Vec<Expansion<'a>>,
    /// The first assignment to each name that the body does not declare.
    pub assignments: FxHashMap<&'a str, Assignment<'a>>,
    /// The variables that those have declared so far.
    pub implicit: FxHashMap<&'a str, Symbol<'a>>,
    pub implicit_locals: Vec<LocalId>,
    /// The variables of the range loops that the code is in.
    pub counters: Vec<LocalId>,
    /// Each name's declarations, innermost last, with the depth of their scope.
    locals: FxHashMap<&'a str, Vec<(usize, Symbol<'a>)>>,
    scopes: Vec<Vec<&'a str>>,
    cells: usize,
}

impl<'a> Frame<'a> {
    pub fn new(function: FunctionId, role: Role<'a>, in_library: bool) -> Frame<'a> {
        Frame {
            function,
            role,
            in_library,
            class: None,
            this: None,
            result: Ty::Void,
            strand: Strand::default(),
            usage: Usage::default(),
            expansions: Vec::new(),
            assignments: FxHashMap::default(),
            implicit: FxHashMap::default(),
            implicit_locals: Vec::new(),
            counters: Vec::new(),
            locals: FxHashMap::default(),
            scopes: vec![Vec::new()],
            cells: 0,
        }
    }

    pub fn local(&self, name: &str) -> Option<&Symbol<'a>> {
        self.locals.get(name).and_then(|all| all.last()).map(|(_, symbol)| symbol).or_else(|| self.implicit.get(name))
    }

    pub fn has_locals(&self) -> bool {
        self.scopes.iter().any(|scope| !scope.is_empty())
    }

    /// Such as "process P".
    pub fn owner(&self) -> String {
        match self.role {
            Role::Process(process) => format!("process {}", process.name.text),
            Role::Function(function) => format!("function {}", function.name.text),
            Role::Constructor | Role::Members => "a constructor".to_owned(),
            Role::TopLevel | Role::Claim => "a block".to_owned(),
        }
    }
}

impl<'a> Lowerer<'a> {
    pub(super) fn within<T>(&mut self, frame: Frame<'a>, lower: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.frame, frame);
        let lowered = lower(self);
        self.frame = outer;
        lowered
    }

    pub(super) fn scoped<T>(&mut self, lower: impl FnOnce(&mut Self) -> T) -> T {
        self.frame.scopes.push(Vec::new());
        let lowered = lower(self);
        for name in self.frame.scopes.pop().unwrap_or_default() {
            self.frame.locals.get_mut(name).and_then(Vec::pop);
        }
        lowered
    }

    pub(super) fn used_as<T>(&mut self, usage: Usage, lower: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.frame.usage, usage);
        let lowered = lower(self);
        self.frame.usage = outer;
        lowered
    }

    /// Where a definition at this place goes.
    pub(super) fn namespace(&mut self, span: Span) -> &mut Namespace<'a> {
        if self.is_library(span) { &mut self.library } else { &mut self.own }
    }

    /// Looks among the top-level names. A program's own win over a module's, but a module does not see them.
    pub(super) fn top_level<'s, T>(&'s self, find: impl Fn(&'s Namespace<'a>) -> Option<T>) -> Option<T> {
        find(&self.own).filter(|_| !self.frame.in_library).or_else(|| find(&self.library))
    }

    pub(super) fn item_named(&self, name: &str) -> Option<ItemId> {
        let member = self.frame.class.and_then(|class| self.classes[class.0].values.get(name).copied());
        let item = member.or_else(|| self.top_level(|names| names.values.get(name).copied()));
        // A program's constant sizes a module, in place of the module's own.
        let own_constant = self.own.values.get(name).copied().filter(|own| self.items[own.0].is_constant);
        let gives_way =
            self.frame.in_library && member.is_none() && item.is_none_or(|item| self.items[item.0].is_constant);
        own_constant.filter(|_| gives_way).or(item)
    }

    pub(super) fn is_declared(&self, name: &str) -> bool {
        self.frame.local(name).is_some() || self.item_named(name).is_some()
    }

    /// What the name of a variable or a constant means here.
    pub(super) fn look_up(&mut self, name: Word<'a>) -> Option<Symbol<'a>> {
        let symbol = match self.frame.local(name.text) {
            Some(local) => local.clone(),
            None => match self.item_named(name.text) {
                Some(item) => self.resolve(item, name.span),
                None => self.supplied_constant(name)?,
            },
        };
        self.note_use(name.span, symbol.span, &symbol.description);
        Some(symbol)
    }

    pub(super) fn note_use(&mut self, span: Span, definition: Span, description: &str) {
        if !self.is_library(span) {
            self.uses.push(NameUse { span, definition, description: description.to_owned() });
        }
    }

    pub(super) fn symbol(&mut self, name: Word<'a>, meaning: Meaning<'a>, description: String) -> Symbol<'a> {
        self.names.add(name.text);
        self.note_use(name.span, name.span, &description);
        Symbol { meaning, span: name.span, description: description.into() }
    }

    /// The symbol of something that is local to the function being lowered.
    pub(super) fn local_symbol(&mut self, name: Word<'a>, meaning: Meaning<'a>) -> Symbol<'a> {
        let owner = self.frame.owner();
        let description = format!("{}, local to {owner}", self.declaration_of(name, &meaning));
        if !self.frame.in_library {
            self.elsewhere.entry(name.text).or_insert(Elsewhere::Local(name.span, self.frame.function, owner));
        }
        self.symbol(name, meaning, description)
    }

    /// Such as "int turn" or "const N = 3".
    pub(super) fn declaration_of(&self, name: Word, meaning: &Meaning) -> String {
        match meaning {
            Meaning::Variable(variable) => format!("{} {name}", self.spell(&variable.ty)),
            Meaning::Constant(Literal::Int(value), _) => format!("const {name} = {value}"),
            Meaning::Constant(Literal::Bool(value), _) => format!("const {name} = {value}"),
            Meaning::Constant(_, ty) => format!("const {} {name}", self.spell(ty)),
            Meaning::Macro(define) => {
                format!(
                    "#define {name} {}",
                    define.value.as_ref().map(|value| self.quote(value.span)).unwrap_or_default()
                )
            }
            Meaning::Type(_) => format!("type {name}"),
            Meaning::Broken => name.to_string(),
        }
    }

    /// Declares a name in the innermost scope.
    pub(super) fn bind(&mut self, name: Word<'a>, meaning: Meaning<'a>) {
        let symbol = self.local_symbol(name, meaning);
        let depth = self.frame.scopes.len();
        let declarations = self.frame.locals.entry(name.text).or_default();
        let twin = declarations.last().filter(|(at, _)| *at == depth).map(|(_, twin)| twin.span);
        declarations.push((depth, symbol));
        self.frame.scopes[depth - 1].push(name.text);
        if let Some(first) = twin {
            self.defined_twice(name, first);
        }
    }

    pub(super) fn bind_variable(&mut self, name: Word<'a>, home: Home, ty: Ty) {
        self.bind(name, Meaning::Variable(Variable { home, ty, read_only: false, fixed: None }));
    }

    pub(super) fn defined_twice(&mut self, name: Word, other: Span) {
        let (first, second) = (name.span.min(other), name.span.max(other));
        self.report(
            Diagnostic::new(&DEFINED_TWICE, second, format!("`{name}` is defined twice"))
                .label("defined again here")
                .also(first, "first defined here")
                .help(
                    "In one scope a name stands for one thing. Rename one of the two, or remove it.\n\
                     Any two words side by side declare a variable, so prose such as \"consume item\" goes in quotes.",
                ),
        );
    }

    pub(super) fn add_local(&mut self, name: Word, ty: &Ty) -> LocalId {
        let was_within = self.frame.cells <= MAX_LOCAL_CELLS;
        self.frame.cells = self.frame.cells.saturating_add(ty.cells());
        if was_within && self.frame.cells > MAX_LOCAL_CELLS {
            let what = format!("with `{name}`, the size of this code's local variables");
            let help = "Every call has its own copy of them. Make the arrays smaller, or declare them at top level.";
            self.report(limits::exceeded(name.span, &what, MAX_LOCAL_CELLS, "cells", help));
        }
        self.push_local(ir::Variable { name: name.to_string(), ty: ty.storage(), span: name.span, hidden: false })
    }

    pub(super) fn hidden_local(&mut self, name: &str, ty: Type, span: Span) -> LocalId {
        self.push_local(ir::Variable { name: name.to_owned(), ty, span, hidden: true })
    }

    fn push_local(&mut self, variable: ir::Variable) -> LocalId {
        let locals = &mut self.unit.functions[self.frame.function.0].locals;
        locals.push(variable);
        LocalId(locals.len() - 1)
    }

    /// A local for a value in the middle of an expression.
    pub(super) fn temporary(&mut self, span: Span) -> LocalId {
        let local = self.hidden_local("(value)", Type::Any, span);
        self.frame.strand.undeclared.push(local);
        local
    }

    /// An expression that gives `expr`'s value again and again, once `first` has been evaluated.
    pub(super) fn keep(&mut self, expr: ir::Expr, first: &mut Vec<ir::Expr>) -> ir::Expr {
        if matches!(expr.kind, ExprKind::Literal(_) | ExprKind::Read(Place::Local(_))) {
            return expr;
        }
        let (local, span) = (self.temporary(expr.span), expr.span);
        first.push(build::assign(Place::Local(local), expr, span));
        build::local(local, span)
    }

    pub(super) fn this(&self, span: Span) -> Option<Value> {
        Some(Value::new(build::local(self.frame.this?, span), Ty::Object(self.frame.class?)))
    }
}
