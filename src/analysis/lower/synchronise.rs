//! Operations on semaphores, conditions and channels, and messages by process name.

use super::convert::without_ampersand;
use super::scope::{Meaning, Role};
use super::{Lowerer, Value, Word, counted};
use crate::analysis::ir::{Expr, ExprKind, Operation, Place};
use crate::analysis::spellings::SyncOperation;
use crate::analysis::types::Ty;
use crate::analysis::walk::Node;
use crate::analysis::{ast_walk, build, walk};
use crate::diagnostic::Diagnostic;
use crate::diagnostic::codes::analysis::{ARGUMENT_COUNT, CONDITION_OUTSIDE_MONITOR, WRONG_OPERAND};
use crate::source::Span;
use crate::syntax::ast;

impl<'a> Lowerer<'a> {
    pub(super) fn synchronise(&mut self, spelt: SyncOperation, name: Word<'a>, object: Value, span: Span) -> Value {
        use SyncOperation::*;
        let object = match without_ampersand(object) {
            // A pointer to a type that is never defined may refer to anything.
            Value { ty: Ty::Pointer(target), expr, .. } if target.is_unknown() => Value::new(expr, Ty::Any),
            object => object,
        };
        let (for_semaphores, for_conditions) =
            (matches!(spelt, Down | Up | Wait | Signal), !matches!(spelt, Down | Up));
        let fits = object.ty.is_unknown()
            || for_semaphores && object.ty.is_semaphore()
            || for_conditions && object.ty == Ty::Condition;
        if let Some(methods) = object.ty.class().and_then(|class| self.classes[class.0].methods.get(name.text)).cloned()
        {
            return self.call_one_of(name, &methods, Some(object.expr), Vec::new(), span);
        }
        if !fits {
            return self.wrong_operand(name, for_semaphores, for_conditions, &object);
        }
        if object.ty == Ty::Condition || !for_semaphores {
            self.facts.on_conditions.insert(span);
            self.require_monitor(name, &object, span);
        }
        let operation = match spelt {
            Down | Wait | ConditionWait => Operation::Wait,
            Up | Signal | ConditionSignal => Operation::Signal,
            Notify => Operation::Notify,
            NotifyAll => Operation::NotifyAll,
        };
        Value::new(build::operation(operation, vec![object.expr], span), Ty::Void)
    }

    fn wrong_operand(&mut self, name: Word, for_semaphores: bool, for_conditions: bool, object: &Value) -> Value {
        let text = self.quote(object.span());
        let text = text.trim_start_matches('&');
        let wanted = match (for_semaphores, for_conditions) {
            (true, true) => "a semaphore or a condition",
            (true, false) => "a semaphore",
            _ => "a condition",
        };
        let help = match &object.ty {
            Ty::Array(_, element) if element.innermost().synchronises() => {
                format!("Pick one of its elements: `{name}({text}[i])`.")
            }
            Ty::Condition => format!(
                "A condition has `wait({text})` and `signal({text})`. Unlike an up, a signal is lost if nobody waits."
            ),
            ty if ty.is_semaphore() => {
                format!("A semaphore has `P({text})` and `V({text})`. Conditions belong in monitors.")
            }
            Ty::Object(class) => {
                format!("The {} has no method `{name}`. Add one, or call one that it has.", self.class_title(*class))
            }
            _ if !matches!(object.expr.kind, ExprKind::Read(_)) => {
                format!("To wait until something is true, write `await {text}`.")
            }
            _ if for_semaphores => {
                format!(
                    "Only a semaphore has a queue for processes to wait in. Declare it as one: `semaphore {text} = 1`."
                )
            }
            _ => format!("Declare it in the monitor as `condition {text}`."),
        };
        let given = self.describe(&object.ty);
        let error =
            Diagnostic::new(&WRONG_OPERAND, object.span(), format!("`{name}` needs {wanted}, but `{text}` is {given}"));
        let operand = Word { text: self.sources.text(object.span()), span: object.span() };
        self.report_name(operand, error.label(format!("not {wanted}")).help(help));
        Value::error(operand.span)
    }

    /// A function that is handed a condition, or a class that holds one, may be called from inside a monitor.
    fn require_monitor(&mut self, name: Word, condition: &Value, span: Span) {
        let is_global =
            matches!(Node::Expr(&condition.expr).place().map(walk::without_indices), Some(Place::Global(_)));
        let is_in_monitor = self.frame.class.is_some_and(|class| self.is_monitor(class));
        let may_be_called_there = matches!(self.frame.role, Role::Function(_)) && !is_global;
        if !is_in_monitor && !may_be_called_there && condition.ty != Ty::Error {
            self.report(
                Diagnostic::new(
                    &CONDITION_OUTSIDE_MONITOR,
                    span,
                    format!("`{name}` on a condition works only inside a monitor"),
                )
                .label("in no monitor's procedure")
                .help(
                    "A wait gives up the monitor and a signal hands it on, so the process must be inside one.\n\
                     Move the condition and this code into a `monitor`, or use a `semaphore`, which needs none.",
                ),
            );
        }
    }

    /// The types of a channel's fields, where it is one and takes so many.
    fn message_fields(&mut self, channel: &Value, verb: &str, count: usize, span: Span) -> Option<Vec<Ty>> {
        let text = self.quote(channel.span());
        let error = match &channel.ty {
            Ty::Channel(Some(fields)) if fields.len() == count => return Some(fields.to_vec()),
            Ty::Channel(Some(fields)) => {
                let names: Vec<_> = fields.iter().map(|field| self.spell(field)).collect();
                let message =
                    format!("a message on `{text}` has {}, but this has {count}", counted(fields.len(), "field"));
                let help = format!("The channel is declared to carry `({})`. Give one for each.", names.join(", "));
                Diagnostic::new(&ARGUMENT_COUNT, span, message).label(counted(count, "field")).help(help)
            }
            ty if ty.is_unknown() || *ty == Ty::Channel(None) => return Some(vec![Ty::Any; count]),
            ty => {
                let help = match ty {
                    Ty::Array(..) => format!("Pick one of its elements: `{verb} {text}[i](…)`."),
                    Ty::Process => format!("To name a process, write `asend(message, {text})` or `arecv({text})`."),
                    _ => format!("Declare it as a channel: `chan {text}(int)`."),
                };
                let message = format!("`{verb}` needs a channel, but `{text}` is {}", self.describe(ty));
                Diagnostic::new(&WRONG_OPERAND, channel.span(), message).label("not a channel").help(help)
            }
        };
        self.report(error);
        None
    }

    pub(super) fn send(&mut self, channel: Value, values: Vec<Value>, span: Span) -> Expr {
        let fields = self.message_fields(&channel, "send", values.len(), span).unwrap_or_default();
        let mut operands = vec![channel.expr];
        for (value, ty) in values.into_iter().zip(fields) {
            let value = self.own_copy(value);
            operands.push(self.convert(value, &ty.referred_to(), "this field of the message"));
        }
        build::operation(Operation::Send, operands, span)
    }

    pub(super) fn receive(&mut self, channel: Value, targets: Vec<Value>, span: Span) -> Expr {
        let fields = self.message_fields(&channel, "receive", targets.len(), span).unwrap_or_default();
        let (mut operands, mut afterwards) = (vec![channel.expr], Vec::new());
        for (target, ty) in targets.into_iter().map(without_ampersand).zip(fields) {
            let at = target.span();
            if matches!(target.ty, Ty::Struct(_) | Ty::Array(Some(_), _)) || !target.ty.accepts(&ty) {
                let holder = self.temporary(at);
                operands.push(build::address(Place::Local(holder), at));
                afterwards.push(self.store(target, Value::new(build::local(holder, at), ty), span));
            } else {
                operands.push(self.address_of(target, "`receive`"));
            }
        }
        afterwards.insert(0, build::operation(Operation::Receive, operands, span));
        let last = afterwards.remove(afterwards.len() - 1);
        build::after(afterwards, last, span)
    }

    /// `send(c, x)` and `receive(c, x)`, where `c` is a channel.
    pub(super) fn message_as_call(&mut self, name: Word<'a>, arguments: &'a [ast::Expr], span: Span) -> Option<Value> {
        let sends = name.text.eq_ignore_ascii_case("send");
        let root = Word::of(ast_walk::indexed(arguments.first()?).0)
            .filter(|_| sends || name.text.eq_ignore_ascii_case("receive"))?;
        if !matches!(&self.look_up(root)?.meaning, Meaning::Variable(variable) if matches!(variable.ty.innermost(), Ty::Channel(_)))
        {
            return None;
        }
        let mut values = self.arguments(arguments);
        let channel = values.remove(0);
        Some(Value::new(
            if sends { self.send(channel, values, span) } else { self.receive(channel, values, span) },
            Ty::Void,
        ))
    }

    /// `asend(message, destination)`, or the other way round where only the first names a process.
    pub(super) fn send_to(&mut self, mut values: Vec<Value>, waits: bool, span: Span) -> Value {
        if values[0].ty == Ty::Process && values[1].ty != Ty::Process {
            values.reverse();
        }
        let (message, destination) = (values.remove(0), values.remove(0));
        let message = self.own_copy(message);
        let operands = vec![self.any_value(message), self.process_number(destination)];
        Value::new(
            build::operation(if waits { Operation::SendSync } else { Operation::SendAsync }, operands, span),
            Ty::Void,
        )
    }

    pub(super) fn receive_from(&mut self, sender: Option<&'a ast::Expr>, span: Span) -> Value {
        let is_anyone = |sender: &&ast::Expr| {
            ast_walk::name_of(sender).is_some_and(|name| {
                name.eq_ignore_ascii_case("any") && !self.is_declared(name) && self.process_named(name).is_none()
            })
        };
        let sender = sender.filter(|sender| !is_anyone(sender)).map_or(&[][..], std::slice::from_ref);
        let operands = self.arguments(sender).into_iter().map(|sender| self.process_number(sender)).collect();
        Value::new(build::operation(Operation::ReceiveFrom, operands, span), Ty::Any)
    }

    fn process_number(&mut self, value: Value) -> Expr {
        if value.ty.is_number() || value.ty.is_unknown() { value.expr } else { self.unfit(&value, "a process") }
    }
}
