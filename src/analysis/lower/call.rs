//! Finds what a call means, and passes arguments to the program's own functions.

use std::ops::RangeInclusive;

use super::convert::without_ampersand;
use super::function::{Parameter, Passing};
use super::scope::Usage;
use super::{Lowerer, Value, Word, counted};
use crate::analysis::build;
use crate::analysis::ir::{self, ClassId, Expr, FunctionId, Place};
use crate::analysis::spellings::{self, Builtin};
use crate::analysis::types::Ty;
use crate::diagnostic::Diagnostic;
use crate::diagnostic::codes::analysis::{AMBIGUOUS, ARGUMENT_COUNT, WRONG_TYPE};
use crate::source::Span;
use crate::syntax::ast::{self, ExprKind};

/// The program's own functions that a bare name can call.
pub enum Callable {
    /// Methods of the object that the code belongs to.
    Own(Vec<FunctionId>),
    Free(Vec<FunctionId>),
    /// A procedure of each of these monitors.
    InMonitors(Vec<ClassId>),
}

impl<'a> Lowerer<'a> {
    pub(super) fn call(&mut self, callee: &'a ast::Expr, arguments: &'a [ast::Expr], span: Span) -> Value {
        if let Some(name) = Word::of(callee) {
            return self.call_by_name(name, arguments, span);
        }
        if let Some((builtin, text)) = self.dotted_builtin(callee) {
            return self.builtin(builtin, Word { text, span: callee.span }, arguments, span);
        }
        if self.is_math_random(callee) {
            return self.refuse(super::builtin::real_random(span));
        }
        if let ExprKind::Field(object, name) = &callee.kind {
            return self.method_call(object, name.into(), arguments, span);
        }
        let value = self.expr(callee);
        self.not_callable(&value)
    }

    pub(super) fn not_callable(&mut self, value: &Value) -> Value {
        if value.ty == Ty::Error {
            return Value::error(value.span());
        }
        let text = self.quote(value.span());
        let help = match value.ty {
            Ty::Array(..) => format!("An array takes square brackets: `{text}[i]`."),
            Ty::Channel(_) => format!("Say which way the message goes: `send {text}(…)` or `receive {text}(…)`."),
            _ => "Only a function can be called. If an operator is missing before the bracket, add it.".to_owned(),
        };
        let error = Diagnostic::new(&WRONG_TYPE, value.span(), format!("`{text}` is not a function"));
        self.refuse(error.label(format!("this is {}", self.describe(&value.ty))).help(help))
    }

    /// `System.out.println`, unless the program has a `System` of its own.
    fn dotted_builtin(&self, callee: &'a ast::Expr) -> Option<(Builtin, &'a str)> {
        Some((spellings::builtin(&self.dotted_name(callee)?)?, self.sources.text(callee.span)))
    }

    pub(super) fn dotted_name(&self, path: &ast::Expr) -> Option<String> {
        match &path.kind {
            ExprKind::Name(root) => (!self.is_declared(root)).then(|| root.clone()),
            ExprKind::Field(before, name) => Some(format!("{}.{}", self.dotted_name(before)?, name.text)),
            _ => None,
        }
    }

    /// Innermost first.
    pub(super) fn callables(&self, name: &str) -> Vec<Callable> {
        let own = self
            .frame
            .class
            .filter(|_| self.frame.this.is_some())
            .and_then(|class| self.classes[class.0].methods.get(name));
        let in_program = (!self.frame.in_library).then(|| self.own.functions.get(name)).flatten();
        let owners = self.method_owners.get(name).into_iter().flatten().copied();
        let is_in_sight = |class: ClassId| self.is_library(self.classes[class.0].name.span) == self.frame.in_library;
        // A monitor that has no instance of its own name cannot take a built-in's place.
        let is_meant =
            |class: ClassId| self.classes[class.0].default_instance.is_some() || spellings::builtin(name).is_none();
        let monitors: Vec<_> = owners
            .filter(|&class| self.is_monitor(class) && is_in_sight(class) && is_meant(class))
            .take(MAX_RIVALS)
            .collect();
        let monitors = Some(monitors).filter(|monitors| !monitors.is_empty() && own.is_none());
        let in_library = self.library.functions.get(name).filter(|_| in_program.is_none());
        let free = |functions: Option<&Vec<FunctionId>>| functions.cloned().map(Callable::Free);
        [own.cloned().map(Callable::Own), free(in_program), monitors.map(Callable::InMonitors), free(in_library)]
            .into_iter()
            .flatten()
            .collect()
    }

    pub(super) fn call_by_name(&mut self, mut name: Word<'a>, arguments: &'a [ast::Expr], span: Span) -> Value {
        match self.define_named(name.text) {
            Some(define) if define.parameters.is_some() => {
                self.look_up(name);
                return self.expand(define, Some(arguments), span, &Ty::Any);
            }
            Some(_) => name.text = self.alias_of(name.text).unwrap_or(name.text),
            None => {}
        }
        let builtin = spellings::builtin(name.text);
        let mut callables = self.callables(name.text);
        if callables.is_empty()
            && let Some(message) = self.message_as_call(name, arguments, span)
        {
            return message;
        }
        let fitting = callables.iter().position(|callable| self.taking(callable, name.text, arguments.len()).is_some());
        // The program's own function wins, unless only the built-in can take these arguments.
        let builtin =
            builtin.filter(|builtin| callables.is_empty() || builtin.signature().0.contains(&arguments.len()));
        if callables.is_empty() && self.is_constructible(name.text) && (builtin.is_none() || arguments.is_empty()) {
            let (ty, arguments) = (self.known_type(name, Ty::Any).unwrap_or(Ty::Error), self.arguments(arguments));
            return self.make(&ty, arguments, None, span);
        }
        let callable = match (fitting, builtin) {
            (None, Some(builtin)) => return self.builtin(builtin, name, arguments, span),
            (None, None) if callables.is_empty() => return self.undefined_call(name, arguments, span),
            _ => callables.swap_remove(fitting.unwrap_or_default()),
        };
        let mut values = self.arguments(arguments);
        if let (Some(Builtin::Sync(operation)), Some(function)) = (builtin, self.taking(&callable, name.text, 1))
            && values[0].ty.synchronises()
            && !self.is_meant_for(function, &values[0].ty)
        {
            return self.synchronise(operation, name, values.remove(0), span);
        }
        match callable {
            Callable::Own(methods) => {
                self.call_one_of(name, &methods, self.this(span).map(|this| this.expr), values, span)
            }
            Callable::Free(functions) => self.call_one_of(name, &functions, None, values, span),
            Callable::InMonitors(monitors) => self.call_in_monitor(name, &monitors, values, span),
        }
    }

    /// Whether the program's own `wait` or `signal` is for a semaphore or a condition, and not for a number, say.
    fn is_meant_for(&mut self, function: FunctionId, object: &Ty) -> bool {
        let parameter = &self.signature(function).parameters[0];
        let is_procedure = self.unit.functions[function.0].kind == ir::FunctionKind::MonitorProcedure;
        let is_unused =
            parameter.ty == Ty::Any && is_procedure && !self.survey.synchronised.contains(parameter.name.text);
        parameter.ty.accepts(object) && !is_unused
    }

    /// The one among them that takes so many arguments.
    pub(super) fn taking(&self, callable: &Callable, name: &str, count: usize) -> Option<FunctionId> {
        let among = |functions: &[FunctionId]| {
            functions.iter().copied().find(|id| self.routines[id.0].parameters.len() == count)
        };
        match callable {
            Callable::Own(functions) | Callable::Free(functions) => among(functions),
            Callable::InMonitors(monitors) => {
                monitors.iter().find_map(|class| among(&self.classes[class.0].methods[name]))
            }
        }
    }

    /// `f()` for `M.f()`.
    fn call_in_monitor(&mut self, name: Word<'a>, monitors: &[ClassId], arguments: Vec<Value>, span: Span) -> Value {
        let monitor = &self.classes[monitors[0].0];
        let (first, procedures) = (monitor.name, monitor.methods[name.text].clone());
        if let Some(rival) = monitors.get(1) {
            let second = self.classes[rival.0].name;
            return self.refuse(
                Diagnostic::new(
                    &AMBIGUOUS,
                    name.span,
                    format!("both `{first}` and `{second}` have a procedure `{name}`"),
                )
                .label("in which monitor?")
                .help(format!("Say which: `{first}.{name}(…)` or `{second}.{name}(…)`.")),
            );
        }
        let Some(item) = self.classes[monitors[0].0].default_instance else {
            return self.no_instance(monitors[0], name.span);
        };
        let instance = self.resolve(item, name.span);
        let instance = self.symbol_value(instance, name, None, &Ty::Any);
        self.call_one_of(name, &procedures, Some(instance.expr), arguments, span)
    }

    pub(super) fn arguments(&mut self, arguments: &'a [ast::Expr]) -> Vec<Value> {
        let usage = Usage { decides_condition: self.frame.usage.decides_condition, ..Usage::default() };
        self.used_as(usage, |this| arguments.iter().map(|argument| this.expr(argument)).collect())
    }

    pub(super) fn call_one_of(
        &mut self,
        name: Word<'a>,
        functions: &[FunctionId],
        receiver: Option<Expr>,
        arguments: Vec<Value>,
        span: Span,
    ) -> Value {
        let fitting = functions.iter().find(|id| self.routines[id.0].parameters.len() == arguments.len());
        let function = *fitting.unwrap_or(&functions[0]);
        let (signature, header) = (self.signature(function), self.routines[function.0].header);
        self.note_use(name.span, self.unit.functions[function.0].span, &self.quote(header));
        if fitting.is_none() {
            let takes = signature.parameters.len();
            let names: Vec<_> = signature.parameters.iter().map(|parameter| parameter.name.text).collect();
            let error =
                count_error(name, takes..=takes, arguments.len(), &format!("{name}({})", names.join(", ")), span);
            return self.refuse(error.also(header, "defined here"));
        }
        let mut first = Vec::new();
        let passed: Vec<_> = arguments
            .into_iter()
            .zip(&signature.parameters)
            .map(|(argument, to)| self.pass(argument, to, name, &mut first))
            .collect();
        let call = Expr { kind: ir::ExprKind::Call(function, receiver_first(receiver, passed)), span };
        Value::new(build::after(first, call, span), signature.result.clone())
    }

    fn pass(&mut self, argument: Value, parameter: &Parameter, function: Word, first: &mut Vec<Expr>) -> Expr {
        let (ty, target) = (&parameter.ty, parameter.name.text);
        let changer = format!("`{function}`, which takes `{target}` by reference,");
        let is_variable = matches!(argument.expr.kind, ir::ExprKind::Read(_));
        let referent = match (parameter.passing, ty) {
            (Passing::Reference, _) => ty,
            // A variable that is handed over without its `&` can only mean its address.
            (_, Ty::Pointer(referent)) if is_variable && argument.ty.is_scalar() => referent,
            _ if ty.is_reference() => return self.convert(without_ampersand(argument), ty, target),
            _ => return self.convert(argument, ty, target),
        };
        let mut argument = without_ampersand(argument);
        let span = argument.span();
        if !matches!(argument.ty, Ty::Pointer(_)) && !referent.accepts(&argument.ty) {
            return self.convert(argument, referent, target);
        }
        let lies_in_its_variable = matches!(argument.ty, Ty::Array(Some(_), _));
        if lies_in_its_variable || !is_variable && (argument.ty.is_reference() || argument.ty == Ty::Placeholder) {
            let holder = Place::Local(self.temporary(span));
            first.push(build::assign(holder.clone(), argument.expr, span));
            argument = Value::new(build::read(holder, span), Ty::Any);
        }
        self.address_of(argument, &changer)
    }

    pub(super) fn wrong_count(
        &mut self,
        name: Word,
        takes: RangeInclusive<usize>,
        given: usize,
        example: &str,
        span: Span,
    ) -> Value {
        self.refuse(count_error(name, takes, given, example, span))
    }
}

/// Two monitors with one procedure name are enough to make a bare call ambiguous.
const MAX_RIVALS: usize = 2;

fn count_error(name: Word, takes: RangeInclusive<usize>, given: usize, example: &str, span: Span) -> Diagnostic {
    let takes = match takes.into_inner() {
        (0, 0) => "no arguments".to_owned(),
        (least, usize::MAX) => format!("at least {}", counted(least, "argument")),
        (least, most) if least == most => counted(least, "argument"),
        (least, most) => format!("{least} to {most} arguments"),
    };
    Diagnostic::new(&ARGUMENT_COUNT, span, format!("`{name}` takes {takes}, but is given {given}"))
        .label(counted(given, "argument"))
        .help(format!("Write it as `{example}`."))
}

pub fn receiver_first(receiver: Option<Expr>, arguments: impl IntoIterator<Item = Expr>) -> Vec<Expr> {
    receiver.into_iter().chain(arguments).collect()
}
