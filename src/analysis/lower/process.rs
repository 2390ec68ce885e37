//! Declared processes and families: their numbers, their names as values, and their bodies.

use super::scope::{Frame, Home, Role};
use super::{Lowerer, Value, Word};
use crate::analysis::ir::{BinaryOp, Expr, FunctionId, StmtKind};
use crate::analysis::limits::{self, MAX_PROCESSES};
use crate::analysis::program::Origin;
use crate::analysis::types::Ty;
use crate::analysis::{ast_walk, build};
use crate::diagnostic::Diagnostic;
use crate::diagnostic::codes::analysis::{AMBIGUOUS, FAMILY_BY_NAME};
use crate::source::Span;
use crate::syntax::ast;

pub struct ProcessInfo<'a> {
    pub name: Word<'a>,
    /// None for a function that one branch starts, and whose name is used as that process's.
    pub written: Option<&'a ast::Process>,
    pub function: FunctionId,
    /// Whether its body is still to be lowered as a function. One inside a `cobegin` is lowered there.
    pub is_top_level: bool,
    numbering: Option<Numbering>,
}

#[derive(Clone)]
pub struct Numbering {
    pub first: usize,
    /// The ends of each of a family's indices.
    pub ranges: Vec<(i64, i64)>,
}

impl<'a> Lowerer<'a> {
    /// Those at top level, and those in a `cobegin` there or in `main`, where each runs once at a time.
    pub(super) fn collect_processes(&mut self, top_level: &'a [ast::Stmt]) {
        for outermost in top_level {
            ast_walk::statements(std::slice::from_ref(outermost), &mut |stmt| match &stmt.kind {
                ast::StmtKind::Process(process) => {
                    let function = self.add_process_function(process);
                    self.add_process((&process.name).into(), Some(process), function, std::ptr::eq(stmt, outermost));
                    false
                }
                ast::StmtKind::Function(function) => function.name.text == "main",
                ast::StmtKind::Replicated { .. } => false,
                ast::StmtKind::Expr(started) => {
                    self.collect_function_as_process(ast_walk::as_call(started).0);
                    false
                }
                _ => !ast_walk::is_definition(stmt),
            });
        }
    }

    /// `wakeup(consumer)`, where `consumer` is a function that one branch starts.
    fn collect_function_as_process(&mut self, callee: &'a ast::Expr) {
        let Some(name) = Word::of(callee) else { return };
        let is_named = self.survey.started.get(name.text) == Some(&1) && self.survey.used_as_values.contains(name.text);
        let is_free = !self.own.processes.contains_key(name.text) && !self.own.values.contains_key(name.text);
        if let Some(&[function]) = self.own.functions.get(name.text).filter(|_| is_named && is_free).map(Vec::as_slice)
        {
            self.add_process(name, None, function, false);
        }
    }

    pub(super) fn add_process_function(&mut self, process: &'a ast::Process) -> FunctionId {
        let function = self.add_function(&process.name.text, process.name.span, Origin::Other);
        let routine = &mut self.routines[function.0];
        (routine.header, routine.parameters) = (process.header, &process.parameters);
        function
    }

    fn add_process(
        &mut self,
        name: Word<'a>,
        written: Option<&'a ast::Process>,
        function: FunctionId,
        is_top_level: bool,
    ) {
        let index = self.processes.len();
        let first = *self.namespace(name.span).processes.entry(name.text).or_insert(index);
        self.processes.push(ProcessInfo { name, written, function, is_top_level, numbering: None });
        self.process_at.insert(name.span, index);
        if is_top_level {
            self.facts.origins[function.0] = Origin::Process;
        }
        if first != index && is_top_level {
            self.defined_twice(name, self.processes[first].name.span);
        }
    }

    pub(super) fn process_named(&self, name: &str) -> Option<usize> {
        self.top_level(|names| names.processes.get(name).copied())
    }

    /// Processes are numbered in order of declaration, so this numbers all those before it too.
    pub(super) fn numbering(&mut self, index: usize) -> Numbering {
        while self.processes[index].numbering.is_none() {
            let next = self.processes.partition_point(|process| process.numbering.is_some());
            let (name, first) = (self.processes[next].name, self.unit.declared_processes);
            // This stands in while the family's own size is worked out, should that name a process.
            self.processes[next].numbering = Some(Numbering { first, ranges: Vec::new() });
            let family = self.few(self.processes[next].written.map_or(&[][..], |process| &process.family));
            let family = if self.is_named_as_member(name, family) { &[] } else { family };
            let frame = self.setup_frame(name.span, None);
            let mut ranges: Vec<_> =
                self.within(frame, |this| family.iter().map(|quantifier| this.family_range(quantifier)).collect());
            let members = ranges.iter().fold(1, |members: usize, &range| members.saturating_mul(size(range)));
            if first.saturating_add(members) > MAX_PROCESSES {
                if first <= MAX_PROCESSES {
                    self.report(too_many_processes(
                        self.processes[next].written.map_or(name.span, |process| process.header),
                    ));
                }
                ranges.fill((0, 0));
            }
            self.unit.declared_processes = first.saturating_add(members).min(MAX_PROCESSES + 1);
            self.processes[next].numbering = Some(Numbering { first, ranges });
        }
        self.processes[index].numbering.clone().unwrap_or(Numbering { first: 0, ranges: Vec::new() })
    }

    /// Reports `process P[0]` and `process P[i]`, by which a slide means one member, and not how many there are.
    fn is_named_as_member(&mut self, name: Word, family: &'a [ast::Quantifier]) -> bool {
        let [ast::Quantifier { range: ast::Range::Count(count), span, .. }] = family else { return false };
        let index = match &count.kind {
            ast::ExprKind::Int(0) => "i",
            ast::ExprKind::Name(index) if ["i", "j", "id"].contains(&&**index) && self.item_named(index).is_none() => {
                index
            }
            _ => return false,
        };
        let message = format!("`{name}[{}]` does not say which processes to start", self.quote(*span));
        let help = format!(
            "`process {name}[3]` starts three. To number them, write a family, `process {name}[{index}: 0..2]`; for one \
             process on its own, write `process {name}0`."
        );
        self.report_name(
            Word { text: index, span: *span },
            Diagnostic::new(&FAMILY_BY_NAME, *span, message).label("read as how many there are").help(help),
        );
        true
    }

    fn family_range(&mut self, quantifier: &'a ast::Quantifier) -> (i64, i64) {
        let ends = self.constant_ends(&quantifier.range);
        if ends.numbers().is_none() && !ends.is_broken {
            self.not_constant(ends.span(), "the size of a family of processes");
        }
        let (first, last) = ends.numbers().unwrap_or((0, 0));
        if self.counts_down(quantifier) { (last, first) } else { (first, last) }
    }

    pub(super) fn process_value(&mut self, name: Word<'a>) -> Option<Value> {
        self.named_process(name, &[], name.span)
    }

    /// `P[i]`.
    pub(super) fn family_member(
        &mut self,
        (root, indices): (&'a ast::Expr, Vec<&'a ast::Expr>),
        span: Span,
    ) -> Option<Value> {
        let name = Word::of(root).filter(|name| !self.is_declared(name.text))?;
        self.named_process(name, &indices, span)
    }

    pub(super) fn named_process(&mut self, name: Word<'a>, indices: &[&'a ast::Expr], span: Span) -> Option<Value> {
        let index = self.process_named(name.text)?;
        let (declared, Numbering { first, ranges }) = (self.processes[index].name.span, self.numbering(index));
        self.note_use(name.span, declared, &format!("process {name}"));
        if self.frame.usage.is_exempt && indices.len() != ranges.len() {
            return Some(Value::error(span));
        }
        let is_started_often = ranges.is_empty() && self.survey.started.get(name.text).is_some_and(|&times| times > 1);
        if indices.len() != ranges.len() || is_started_often {
            let (message, help) = match ranges.len() {
                _ if is_started_often => (
                    "is started more than once",
                    format!("Make it a family, `process {name}[i: 0..1]`, and name one as `{name}[0]`."),
                ),
                0 => (
                    "is one process, and no family",
                    format!("Write `{name}` alone, or declare a family: `process {name}[i: 0..1]`."),
                ),
                rank => ("is a family of processes", format!("Name one of them: `{name}{}`.", "[i]".repeat(rank))),
            };
            let error = Diagnostic::new(&AMBIGUOUS, span, format!("`{name}` {message}")).label("which process?");
            return Some(self.refuse(error.also(declared, "declared here").help(help)));
        }
        self.unit.names_processes = true;
        let mut steps = Vec::new();
        let mut offset = build::int(0, span);
        for (&index, &range) in indices.iter().zip(&ranges) {
            let within = self.member_offset(name, index, range, &mut steps);
            let before = build::binary(BinaryOp::Multiply, offset, build::int(size(range) as i64, span), span);
            offset = build::binary(BinaryOp::Add, before, within, span);
        }
        let number = build::binary(BinaryOp::Add, build::int(first as i64, span), offset, span);
        Some(Value { expr: build::after(steps, number, span), ty: Ty::Process, constant: Some(declared) })
    }

    /// How far into its range an index is. One outside it is a fault, and never another process's number.
    fn member_offset(
        &mut self,
        family: Word,
        index: &'a ast::Expr,
        (first, last): (i64, i64),
        steps: &mut Vec<Expr>,
    ) -> Expr {
        let span = index.span;
        let index = self.integer(index);
        let index = self.keep(index, steps);
        let with = |operator, end| build::binary(operator, index.clone(), build::int(end, span), span);
        let is_member = build::and(with(BinaryOp::GreaterOrEqual, first), with(BinaryOp::LessOrEqual, last), span);
        let outside = build::fault(&format!("the family `{family}` has only the members {first} to {last}"), span);
        build::conditional(is_member, with(BinaryOp::Subtract, first), outside, span)
    }

    pub(super) fn process_body(&mut self, index: usize) {
        let ProcessInfo { written, function, is_top_level, .. } = self.processes[index];
        if let Some(process) = written.filter(|_| is_top_level) {
            self.process_as_function(process, function);
        }
    }

    pub(super) fn process_as_function(&mut self, process: &'a ast::Process, function: FunctionId) {
        let name = &process.name;
        self.note_use(name.span, name.span, &self.quote(process.header));
        self.within(Frame::new(function, Role::Process(process), self.is_library(name.span)), |this| {
            let mut indices = Vec::new();
            for (quantifier, index) in
                process.family.iter().filter_map(|quantifier| Some((quantifier, quantifier.variable.as_ref()?)))
            {
                let local = this.add_local(index.into(), &Ty::Int);
                this.bind_variable(index.into(), Home::Bound(local), Ty::Int);
                indices.push((quantifier, local));
            }
            this.bind_parameters();
            this.define_body(&process.body.statements, |this| {
                let takes_part = this.quantifier_filter(&indices);
                let body = this.statements(&process.body.statements);
                match takes_part {
                    Some(filter) => vec![build::stmt(StmtKind::If(filter, body, Vec::new()), process.header)],
                    None => body,
                }
            });
        });
    }
}

pub fn size((first, last): (i64, i64)) -> usize {
    if last < first { 0 } else { usize::try_from(last.abs_diff(first)).unwrap_or(usize::MAX).saturating_add(1) }
}

pub fn too_many_processes(span: Span) -> Diagnostic {
    let help = "The number of states grows steeply with each process, and most mistakes show with two or three.";
    limits::exceeded(span, "the number of processes", MAX_PROCESSES, "processes", help)
}
