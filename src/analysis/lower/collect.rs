//! Gathers every definition of the program under its name, before any is worked out.

use rustc_hash::FxHashSet;

use super::items::{ItemId, Source};
use super::objects::ClassKind;
use super::survey::{Assignment, undeclared_assignments};
use super::undefined::Elsewhere;
use super::{Lowerer, Word};
use crate::analysis::ast_walk::{self, name_of};
use crate::analysis::imports::ParsedFile;
use crate::analysis::ir::{ClassId, EnumId, FunctionId};
use crate::analysis::program::Origin;
use crate::analysis::spellings;
use crate::analysis::types::Ty;
use crate::diagnostic::Diagnostic;
use crate::diagnostic::codes::analysis::MISPLACED;
use crate::syntax::ast::{self, DefinitionKind, ExprKind, Stmt, StmtKind};

type Enumerator = (ast::Name, Option<ast::Expr>);

impl<'a> Lowerer<'a> {
    pub(super) fn collect(&mut self, files: &'a [ParsedFile]) {
        let everywhere = |each: &mut dyn FnMut(&'a Stmt)| {
            for file in files {
                ast_walk::statements(&file.tree.statements, &mut |stmt| {
                    each(stmt);
                    true
                });
            }
        };
        everywhere(&mut |stmt| self.collect_type_or_define(stmt));
        for file in files {
            file.tree.statements.iter().for_each(|stmt| self.collect_member(stmt, None, file.is_root));
        }
        for class in (0..self.classes.len()).map(ClassId) {
            self.classes[class.0].members.iter().for_each(|stmt| self.collect_member(stmt, Some(class), false));
            self.collect_default_instance(class);
        }
        everywhere(&mut |stmt| self.collect_shared_locals(stmt, false));
        files.iter().for_each(|file| self.collect_assigned(&file.tree.statements));
        everywhere(&mut |stmt| self.collect_shared_locals(stmt, true));
        files.iter().for_each(|file| self.collect_processes(&file.tree.statements));
    }

    /// Types and `#define`s are known in the whole program, wherever they stand.
    fn collect_type_or_define(&mut self, stmt: &'a Stmt) {
        let alias = match &stmt.kind {
            StmtKind::Typedef(declaration) => declaration.declarators.first().map(|declarator| &declarator.name),
            _ => None,
        };
        let definition = ast_walk::defined_type(stmt);
        if let Some(definition) = definition {
            self.collect_type(definition, alias.or(definition.name.as_ref()));
        }
        match &stmt.kind {
            StmtKind::Define(define) => self.name_value((&define.name).into(), Source::Define(define), None),
            StmtKind::Typedef(declaration) => {
                let own_name = match declaration.ty.as_ref().map(|ty| &ty.kind) {
                    Some(ast::TypeKind::Named { name, .. }) => Some(name),
                    _ => definition.and_then(|definition| definition.name.as_ref()),
                };
                for declarator in &declaration.declarators {
                    let name = &declarator.name.text;
                    // `typedef struct node node` and `typedef int semaphore` leave the name as it was.
                    let keeps_builtin = definition.is_none() && spellings::builtin_type(name, Ty::Any).is_some();
                    if !keeps_builtin && own_name.is_none_or(|own| own.text != *name) {
                        self.name_type((&declarator.name).into(), Source::Typedef(declaration, declarator));
                    }
                }
            }
            _ => {}
        }
    }

    fn collect_type(&mut self, definition: &'a ast::TypeDefinition, shown_as: Option<&'a ast::Name>) {
        let name = shown_as.map_or(Word { text: "struct", span: definition.header }, Word::from);
        let members = ast_walk::members(definition);
        let ty = match definition.kind {
            DefinitionKind::Enum(_) => {
                self.unit.enums.push(Vec::new());
                self.enum_names.push(shown_as.map_or("enum", |name| &name.text));
                Ty::Enum(EnumId(self.unit.enums.len() - 1))
            }
            DefinitionKind::Struct(_) if !self.survey.is_used_as_class(name.text) => {
                Ty::Struct(self.add_class(name, ClassKind::Struct, members))
            }
            DefinitionKind::Struct(_) | DefinitionKind::Class(_) => {
                Ty::Object(self.add_class(name, ClassKind::Class, members))
            }
            DefinitionKind::Monitor(_) => Ty::Object(self.add_class(name, ClassKind::Monitor, members)),
        };
        self.defined_types.insert(definition.header, ty);
        if let Some(name) = &definition.name {
            self.name_type(name.into(), Source::Type(definition.header));
        }
    }

    fn name_type(&mut self, name: Word<'a>, source: Source<'a>) {
        match self.namespace(name.span).types.get(name.text).copied() {
            Some(first) => self.defined_twice(name, self.items[first.0].name.span),
            None => {
                let item = self.add_item(name, source, None);
                self.namespace(name.span).types.insert(name.text, item);
            }
        }
    }

    fn name_value(&mut self, name: Word<'a>, source: Source<'a>, class: Option<ClassId>) {
        let item = self.add_item(name, source, class);
        let values = match class {
            Some(class) => &mut self.classes[class.0].values,
            None => &mut self.namespace(name.span).values,
        };
        let first = *values.entry(name.text).or_insert(item);
        if first != item && !self.says_the_same(first, source) {
            self.defined_twice(name, self.items[first.0].name.span);
        }
        if let Some(class) = class {
            self.classes[class.0].items.push(item);
            self.field_owners.entry(name.text).or_default().push(class);
            if !self.is_library(name.span) {
                self.elsewhere.insert(name.text, Elsewhere::Member(name.span, class));
            }
        }
    }

    /// Whether a `#define` or a `const` only repeats an earlier one, as two files may.
    fn says_the_same(&self, first: ItemId, second: Source) -> bool {
        let value = |source| match source {
            Source::Define(ast::Define { value: Some(value), parameters: None, .. }) => {
                Some(self.sources.text(value.span))
            }
            Source::Variable(
                declaration,
                ast::Declarator { value: Some(ast::Initialiser::Value(value)), dimensions, .. },
            ) if declaration.modifiers.constant.is_some() && dimensions.is_empty() => {
                Some(self.sources.text(value.span))
            }
            _ => None,
        };
        value(second).is_some() && value(self.items[first.0].source) == value(second)
    }

    /// A definition at top level, or directly in a class.
    fn collect_member(&mut self, stmt: &'a Stmt, class: Option<ClassId>, in_root: bool) {
        if let Some((enumeration, members)) = self.enumeration_in(stmt) {
            let mut before = None;
            for (name, value) in members {
                self.name_value(name.into(), Source::Enumerator(enumeration, before, value.as_ref()), class);
                before = Some(ItemId(self.items.len() - 1));
            }
        }
        match &stmt.kind {
            StmtKind::Variables(declaration) => {
                if let Some(local) = declaration.modifiers.local.filter(|_| class.is_none()) {
                    self.report(
                        Diagnostic::new(
                            &MISPLACED,
                            local,
                            "a variable at top level is shared, but this one says `local`",
                        )
                        .label("outside every process")
                        .help("Declare it inside each process that needs its own copy, or remove `local` to share it."),
                    );
                }
                for declarator in &declaration.declarators {
                    self.name_value((&declarator.name).into(), Source::Variable(declaration, declarator), class);
                }
            }
            StmtKind::Channels(channels) => {
                channels
                    .iter()
                    .for_each(|channel| self.name_value((&channel.name).into(), Source::Channel(channel), class));
            }
            StmtKind::Function(function) => self.collect_function(function, class, in_root),
            _ => {}
        }
    }

    /// The enumeration that a statement defines, with its members.
    pub(super) fn enumeration_in(&self, stmt: &'a Stmt) -> Option<(EnumId, &'a [Enumerator])> {
        let definition = ast_walk::defined_type(stmt)?;
        match (&definition.kind, self.defined_types.get(&definition.header)?) {
            (DefinitionKind::Enum(members), Ty::Enum(enumeration)) => Some((*enumeration, members)),
            _ => None,
        }
    }

    fn collect_function(&mut self, function: &'a ast::Function, class: Option<ClassId>, in_root: bool) {
        let name = Word::from(&function.name);
        let origin = if in_root { Origin::Function { gives_value: false } } else { Origin::Other };
        let id = self.add_written_function(function, class, origin);
        self.names.add(name.text);
        let overloads = match class {
            Some(class) if self.routines[id.0].is_constructor => &mut self.classes[class.0].constructors,
            Some(class) => {
                let owners = self.method_owners.entry(name.text).or_default();
                if owners.last() != Some(&class) {
                    owners.push(class);
                }
                self.classes[class.0].methods.entry(name.text).or_default()
            }
            None => {
                let names = if self.sources.file(name.span.file).built_in { &mut self.library } else { &mut self.own };
                names.functions.entry(name.text).or_default()
            }
        };
        let takes_as_many = |other: &&FunctionId| self.routines[other.0].parameters.len() == function.parameters.len();
        match overloads.iter().find(takes_as_many).copied() {
            Some(first) => self.defined_twice(name, self.unit.functions[first.0].span),
            None => overloads.push(id),
        }
    }

    fn collect_default_instance(&mut self, class: ClassId) {
        let info = &self.classes[class.0];
        let name = info.name;
        if info.kind == ClassKind::Monitor && self.has_plain_constructor(class) {
            let instance = self.add_item(name, Source::DefaultInstance(class), None);
            self.classes[class.0].default_instance = Some(instance);
            self.namespace(name.span).values.entry(name.text).or_insert(instance);
        }
    }

    /// `shared int x` inside a process or a function is a top-level variable, the same wherever it is declared.
    /// A bare `global x` comes last, since it declares `x` only if nothing else does.
    fn collect_shared_locals(&mut self, stmt: &'a Stmt, bare_ones: bool) {
        if ast_walk::defined_type(stmt).is_some() {
            return;
        }
        for inner in ast_walk::bodies(stmt).into_iter().flatten() {
            let StmtKind::Variables(declaration) = &inner.kind else { continue };
            for declarator in declaration.declarators.iter().filter(|_| declaration.modifiers.shared.is_some()) {
                let name = Word::from(&declarator.name);
                let is_bare =
                    declaration.ty.is_none() && declarator.value.is_none() && declarator.dimensions.is_empty();
                match self.namespace(name.span).values.get(name.text).copied() {
                    _ if is_bare != bare_ones => {}
                    Some(first) if is_bare || self.declares_alike(first, declaration, declarator) => {}
                    _ => self.name_value(name, Source::Variable(declaration, declarator), None),
                }
            }
        }
    }

    fn declares_alike(&self, first: ItemId, declaration: &ast::Declaration, declarator: &ast::Declarator) -> bool {
        let Source::Variable(first, its_declarator) = self.items[first.0].source else { return false };
        let text = |span| self.sources.text(span).split_whitespace().collect::<String>();
        let type_of = |declaration: &ast::Declaration| declaration.ty.as_ref().map(|ty| text(ty.span));
        let repeats = text(declarator.span) == text(its_declarator.span)
            || declarator.value.is_none() && text(its_declarator.span).starts_with(&text(declarator.span));
        type_of(first) == type_of(declaration) && repeats
    }

    /// Names that top-level statements assign, and that nothing declares.
    fn collect_assigned(&mut self, top_level: &'a [Stmt]) {
        let direct: FxHashSet<_> =
            top_level.iter().filter_map(Assignment::of).map(|assignment| assignment.name.span).collect();
        for assignment in undeclared_assignments(top_level) {
            let name = assignment.name;
            if !self.own.values.contains_key(name.text) && !self.library.values.contains_key(name.text) {
                let declares = direct.contains(&name.span) && !assignment.reads && self.makes_new(assignment.value);
                let source = if declares { Source::NewObject(assignment.value) } else { Source::Assigned(assignment) };
                self.name_value(name, source, None);
            }
        }
    }

    /// Whether an expression is a new object or a list, whose type is plain to see.
    pub(super) fn makes_new(&self, value: &ast::Expr) -> bool {
        match &value.kind {
            ExprKind::New(..) | ExprKind::NewArray(..) | ExprKind::List(_) | ExprKind::Repeat(..) => true,
            ExprKind::Call(callee, _) => name_of(callee).is_some_and(|name| self.is_constructible(name)),
            _ => false,
        }
    }
}
