//! The signatures and bodies of functions, methods, constructors and processes.

use std::rc::Rc;

use super::objects::THIS;
use super::scope::{Frame, Home, Role};
use super::survey::undeclared_assignments;
use super::{Lowerer, Word};
use crate::analysis::ir::{
    self, ClassId, Expr, ExprKind, FunctionId, FunctionKind, LocalId, Place, Stmt, StmtKind, Type,
};
use crate::analysis::program::Origin;
use crate::analysis::spellings::{self, Builtin};
use crate::analysis::types::Ty;
use crate::analysis::{ast_walk, build};
use crate::diagnostic::Diagnostic;
use crate::diagnostic::codes::analysis::{MISPLACED, OWN_INSTRUCTION};
use crate::source::Span;
use crate::syntax::ast::{self, Indirection};

/// How a function of the unit was written.
pub struct Routine<'a> {
    pub header: Span,
    pub parameters: &'a [ast::Parameter],
    pub is_constructor: bool,
    pub written: Option<&'a ast::Function>,
    class: Option<ClassId>,
    signature: Option<Rc<Signature<'a>>>,
}

pub struct Signature<'a> {
    pub parameters: Vec<Parameter<'a>>,
    pub result: Ty,
}

pub struct Parameter<'a> {
    pub name: Word<'a>,
    pub ty: Ty,
    pub passing: Passing,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Passing {
    /// For an array, an object or a pointer, the value is a reference.
    Value,
    /// The address of the caller's variable.
    Reference,
}

impl<'a> Lowerer<'a> {
    pub(super) fn add_function(&mut self, name: &str, span: Span, origin: Origin) -> FunctionId {
        let (locals, body) = Default::default();
        let (name, kind) = (name.to_owned(), FunctionKind::Plain);
        self.unit.functions.push(ir::Function { name, span, parameters: 0, locals, result: Type::Any, kind, body });
        self.facts.origins.push(origin);
        let (parameters, is_constructor, written, class, signature) = Default::default();
        self.routines.push(Routine { header: span, parameters, is_constructor, written, class, signature });
        FunctionId(self.routines.len() - 1)
    }

    pub(super) fn add_written_function(
        &mut self,
        function: &'a ast::Function,
        class: Option<ClassId>,
        origin: Origin,
    ) -> FunctionId {
        let name = &function.name;
        let id = self.add_function(&name.text, name.span, origin);
        let is_constructor = class.is_some_and(|class| {
            self.classes[class.0].name.text == name.text || spellings::is_one_of(&name.text, spellings::CONSTRUCTORS)
        });
        let (header, parameters) = (function.header, &function.parameters[..]);
        self.routines[id.0] =
            Routine { header, parameters, is_constructor, written: Some(function), class, signature: None };
        if class.is_some_and(|class| self.is_monitor(class)) && !is_constructor {
            self.unit.functions[id.0].kind = FunctionKind::MonitorProcedure;
        } else if function.modifiers.atomic.is_some() && !is_constructor && !starts_with_await(&function.body) {
            self.unit.functions[id.0].kind = FunctionKind::Atomic;
        }
        id
    }

    pub(super) fn signature(&mut self, id: FunctionId) -> Rc<Signature<'a>> {
        let Routine { header, parameters, is_constructor, written, class, ref signature } = self.routines[id.0];
        if let Some(signature) = signature {
            return Rc::clone(signature);
        }
        let signature = Rc::new(self.within(self.setup_frame(header, class), |this| {
            let parameters = parameters.iter().map(|parameter| this.parameter(parameter)).collect();
            let result = match (written, class.filter(|_| is_constructor)) {
                (_, Some(class)) => Ty::Object(class),
                (Some(ast::Function { result: Some(result), name, .. }), _) => {
                    let between =
                        Span { start: result.span.end.min(name.span.start), end: name.span.start, ..name.span };
                    let (ty, is_pointer) = (this.ty(result).referred_to(), this.sources.text(between).contains('*'));
                    if is_pointer { ty.pointer() } else { ty }
                }
                (Some(function), _) if returns_a_value(&function.body) => Ty::Any,
                _ => Ty::Void,
            };
            Signature { parameters, result }
        }));
        self.routines[id.0].signature = Some(Rc::clone(&signature));
        signature
    }

    fn parameter(&mut self, parameter: &'a ast::Parameter) -> Parameter<'a> {
        let declarator = &parameter.declarator;
        let (element, dimensions) = self.element_and_dimensions(parameter.ty.as_ref(), &declarator.dimensions);
        let element = match declarator.indirection {
            Some(Indirection::Pointer) => element.pointer(),
            _ => element.referred_to(),
        };
        let array_of = |inner: Ty, _| if inner == Ty::Char { inner.pointer() } else { Ty::Array(None, Rc::new(inner)) };
        let ty = dimensions.iter().fold(element, array_of);
        // Assigning to a parameter that holds an object of a class makes it hold another, so `&` matters there.
        let needs_address = !ty.is_reference() || matches!(ty, Ty::Object(_));
        let by_reference = declarator.indirection == Some(Indirection::Reference) && needs_address;
        Parameter {
            name: (&declarator.name).into(),
            ty,
            passing: if by_reference { Passing::Reference } else { Passing::Value },
        }
    }

    /// Whether an expression reads a parameter that is declared as `T *x`.
    pub(super) fn is_starred_parameter(&self, expr: &Expr) -> bool {
        let (ExprKind::Read(Place::Local(local)), function) = (&expr.kind, self.frame.function.0) else { return false };
        let declared = self.unit.functions[function].locals[local.0].span;
        let is_it = |declarator: &ast::Declarator| {
            declarator.name.span == declared && declarator.indirection == Some(Indirection::Pointer)
        };
        self.routines[function].parameters.iter().any(|parameter| is_it(&parameter.declarator))
    }

    pub(super) fn lower_bodies(&mut self) {
        for id in (0..self.routines.len()).map(FunctionId) {
            if let Some(function) = self.routines[id.0].written {
                self.function_body(id, function);
            }
        }
        for process in 0..self.processes.len() {
            self.process_body(process);
        }
        // Lowering may add classes, for types that are never defined.
        let mut class = 0;
        while class < self.classes.len() {
            self.initial_statements(ClassId(class));
            class += 1;
        }
    }

    /// Makes locals of a function's parameters, after those that it has already.
    pub(super) fn bind_parameters(&mut self) {
        let function = self.frame.function;
        for parameter in &self.signature(function).parameters {
            let by_reference = parameter.passing == Passing::Reference;
            let stored = if by_reference { Ty::Pointer(Rc::new(Ty::Any)) } else { parameter.ty.clone() };
            let local = self.add_local(parameter.name, &stored);
            let home = if by_reference { Home::Referent(local) } else { Home::Bound(local) };
            self.bind_variable(parameter.name, home, parameter.ty.clone());
        }
        let function = &mut self.unit.functions[function.0];
        function.parameters = function.locals.len();
    }

    /// Lowers the whole body of the function in hand, and adds it to what that has so far.
    pub(super) fn define_body(&mut self, body: &'a [ast::Stmt], lower: impl FnOnce(&mut Self) -> Vec<Stmt>) {
        self.expect_assignments(body);
        let mut lowered = lower(self);
        self.unit.functions[self.frame.function.0].body.append(&mut lowered);
    }

    pub(super) fn expect_assignments(&mut self, body: &'a [ast::Stmt]) {
        let assignments = undeclared_assignments(body).into_iter().map(|assignment| (assignment.name.text, assignment));
        self.frame.assignments.extend(assignments);
    }

    fn function_body(&mut self, id: FunctionId, function: &'a ast::Function) {
        let Routine { is_constructor, class, .. } = self.routines[id.0];
        let (result, span) = (self.signature(id).result.clone(), function.name.span);
        self.note_use(span, span, &self.quote(function.header));
        self.unit.functions[id.0].result = result.storage();
        if let Origin::Function { gives_value } = &mut self.facts.origins[id.0] {
            *gives_value = result != Ty::Void;
        }
        let mut frame = Frame::new(
            id,
            if is_constructor { Role::Constructor } else { Role::Function(function) },
            self.is_library(span),
        );
        (frame.class, frame.result) = (class, result);
        self.within(frame, |this| {
            let object = |this: &mut Self| this.hidden_local("this", Type::Reference, span);
            let is_method = class.is_some() && !is_constructor;
            this.frame.this = is_method.then(|| object(this));
            this.bind_parameters();
            if let Some(class) = class {
                let local = this.frame.this.unwrap_or_else(|| object(this));
                (this.frame.this, this.facts.origins[id.0]) = (Some(local), Origin::Member(class, local));
            }
            this.define_body(&function.body.statements, |this| {
                match class.zip(this.frame.this).filter(|_| is_constructor) {
                    Some((class, object)) => this.constructor_body(class, object, function),
                    None if function.modifiers.atomic.is_some()
                        && this.unit.functions[id.0].kind != FunctionKind::Atomic =>
                    {
                        vec![this.atomic(&function.body, function.header)]
                    }
                    None => this.statements(&function.body.statements),
                }
            });
        });
        if class.is_none() {
            self.warn_if_not_atomic(function);
        }
    }

    fn constructor_body(&mut self, class: ClassId, object: LocalId, function: &'a ast::Function) -> Vec<Stmt> {
        let span = function.name.span;
        let made = Expr { kind: ExprKind::Call(self.classes[class.0].maker, Vec::new()), span };
        let mut body = vec![build::declare(object, made)];
        body.append(&mut self.statements(&function.body.statements));
        body.push(build::stmt(StmtKind::Return(Some(build::local(object, span))), span));
        body
    }

    fn initial_statements(&mut self, class: ClassId) {
        let (members, span) = (self.classes[class.0].members, self.classes[class.0].name.span);
        self.within(self.members_frame(class), |this| {
            this.define_body(members, |this| {
                let mut body = Vec::new();
                members.iter().filter(|stmt| !is_collected(stmt)).for_each(|stmt| this.stmt(stmt, &mut body));
                if let Some(first) =
                    body.iter().find(|stmt| !matches!(stmt.kind, StmtKind::Skip)).filter(|_| this.is_struct(class))
                {
                    let error = Diagnostic::new(&MISPLACED, first.span, "a struct holds only fields")
                        .label("this is a statement");
                    this.report(error.help("Give a field its first value where it is declared: `int count = 0`."));
                }
                body.retain(|stmt| !matches!(stmt.kind, StmtKind::Skip));
                body.push(build::stmt(StmtKind::Return(Some(build::local(THIS, span))), span));
                body
            });
        });
    }

    fn warn_if_not_atomic(&mut self, function: &'a ast::Function) {
        let name = &function.name;
        let mut is_atomic = function.modifiers.atomic.is_some();
        ast_walk::statements(&function.body.statements, &mut |stmt| {
            let callee = |expr| ast_walk::name_of(ast_walk::as_call(expr).0).and_then(spellings::builtin);
            let guards = |expr| matches!(callee(expr), Some(Builtin::Sync(_) | Builtin::DisableInterrupts));
            is_atomic |= matches!(stmt.kind, ast::StmtKind::Atomic(_))
                || ast_walk::own_expressions(stmt).into_iter().any(guards);
            true
        });
        if matches!(spellings::builtin(&name.text), Some(Builtin::Instruction(_))) && !is_atomic {
            let start = Span { end: function.header.start, ..function.header };
            self.report(
                Diagnostic::new(
                    &OWN_INSTRUCTION,
                    name.span,
                    format!("this `{}` is an ordinary function, and is not atomic", name.text),
                )
                .label("other processes can run between its statements")
                .help(
                    "A book shows the body to explain what the hardware does in one step. Write `atomic` before it \
                     to mean that.",
                )
                .edit(start, "atomic "),
            );
        }
    }
}

/// Whether a statement at top level or in a class is a definition, or a comment, and so nothing to run there.
pub fn is_collected(stmt: &ast::Stmt) -> bool {
    use ast::StmtKind::*;
    matches!(stmt.kind, Variables(_) | Function(_) | Type(_) | Typedef(_) | Define(_) | Channels(_) | CommentMark(_))
}

fn starts_with_await(body: &ast::Block) -> bool {
    body.statements.first().is_some_and(|first| match &first.kind {
        ast::StmtKind::Atomic(inner) => starts_with_await(inner),
        kind => matches!(kind, ast::StmtKind::Await { .. }),
    })
}

pub fn returns_a_value(body: &ast::Block) -> bool {
    let mut found = false;
    ast_walk::statements(&body.statements, &mut |stmt| {
        found |= matches!(stmt.kind, ast::StmtKind::Return(Some(_)));
        true
    });
    found
}
