//! The top level: what runs in which order, and the claims.

use super::function::is_collected;
use super::scope::{Frame, Role};
use super::{ENTRY, Lowerer, Word};
use crate::analysis::imports::ParsedFile;
use crate::analysis::ir::{Claim, ClaimKind, Expr, ExprKind, FunctionId, Quantifier, Stmt, StmtKind, Type};
use crate::analysis::program::Origin;
use crate::analysis::{ast_walk, build};
use crate::diagnostic::Diagnostic;
use crate::diagnostic::codes::analysis::NOTHING_RUNS;
use crate::source::Span;
use crate::syntax::ast;

impl<'a> Lowerer<'a> {
    /// Lowers the statements of the top level, and says whether anything runs.
    pub(super) fn entry(&mut self, files: &'a [ParsedFile]) -> bool {
        let all: Vec<_> = files.iter().flat_map(|file| &file.tree.statements).collect();
        let last_process = all.iter().rposition(|stmt| matches!(stmt.kind, ast::StmtKind::Process(_)));
        let (leading, trailing) = all.split_at(last_process.map_or(all.len(), |at| at + 1));
        if let Some(last) = self.processes.len().checked_sub(1) {
            self.numbering(last);
        }
        let body = self.within(Frame::new(ENTRY, Role::TopLevel, false), |this| {
            let mut body = Vec::new();
            leading.iter().for_each(|stmt| this.top_level_statement(stmt, &mut body));
            let mut after = Vec::new();
            trailing.iter().for_each(|stmt| this.top_level_statement(stmt, &mut after));
            this.frame.in_library = false;
            let processes = this.start_processes();

            body.extend(this.call_main().into_iter().chain(processes).chain(after));
            body
        });
        let runs = body.iter().any(does_something);
        self.unit.functions[ENTRY.0].body = body;

        runs
    }

    fn top_level_statement(&mut self, stmt: &'a ast::Stmt, out: &mut Vec<Stmt>) {
        use ast::StmtKind::*;
        self.frame.in_library = self.is_library(stmt.span);
        let kind = match &stmt.kind {
            Invariant(condition) => ClaimKind::Invariant(self.claim(condition)),
            Eventually(condition) => ClaimKind::Eventually(self.claim(condition)),
            LeadsTo(cause, result) => ClaimKind::LeadsTo(self.claim(cause), self.claim(result)),
            Process(_) | ImportModule(_) | ImportFile(_) | Option { .. } => return,
            Assign { target, .. } if Word::of(target).is_some_and(|name| self.is_declaration_of_object(name)) => return,
            _ if is_collected(stmt) => return,
            _ => return self.stmt(stmt, out),
        };
        self.unit.claims.push(Claim { kind, span: stmt.span });
    }

    fn claim(&mut self, condition: &'a ast::Expr) -> FunctionId {
        let span = condition.span;
        let function = self.add_function("claim", span, Origin::Other);
        let condition =
            self.within(Frame::new(function, Role::Claim, self.is_library(span)), |this| this.condition(condition));
        let claim = &mut self.unit.functions[function.0];
        (claim.result, claim.body) = (Type::Bool, vec![build::stmt(StmtKind::Return(Some(condition)), span)]);
        function
    }

    /// `main` runs by itself, unless the program calls or starts it. Its parameters, if any, are 0.
    fn call_main(&mut self) -> Option<Stmt> {
        let main = *self.own.functions.get("main").filter(|_| !self.survey.calls_main)?.first()?;
        let span = self.unit.functions[main.0].span;
        let arguments =
            self.signature(main).parameters.iter().map(|parameter| self.blank(&parameter.ty, span)).collect();
        Some(build::perform(Expr { kind: ExprKind::Call(main, arguments), span }))
    }

    fn start_processes(&mut self) -> Option<Stmt> {
        let mut branches = Vec::new();
        for index in 0..self.processes.len() {
            let info = &self.processes[index];
            let Some(process) = info.written.filter(|process| info.is_top_level && process.parameters.is_empty())
            else {
                continue;
            };
            if !self.is_started_by_name(process) {
                let mut branch = self.start(index, &[], &[], process.header);
                branch.number = Some(self.numbering(index).first);
                self.start_directly(&mut branch, false);
                branches.push(branch);
            }
        }
        let span = branches.first()?.span;
        Some(build::stmt(StmtKind::Cobegin(branches), span))
    }

    /// `P(s)` as a branch is a down, and does not start the process `P`.
    fn is_started_by_name(&self, process: &ast::Process) -> bool {
        let with = |arguments| self.survey.started_with.contains(&(&*process.name.text, arguments));
        with(0) || with(process.family.len())
    }

    pub(super) fn nothing_runs(&mut self, files: &'a [ParsedFile], start: Span) {
        let own =
            || files.iter().filter(|file| !self.sources.file(file.id).built_in).flat_map(|file| &file.tree.statements);
        let call = |function: &ast::Function| {
            format!("{}({})", function.name.text, if function.parameters.is_empty() { "" } else { "…" })
        };
        let driven = own().find_map(|stmt| match &stmt.kind {
            ast::StmtKind::Function(function) => Some((function.header, call(function))),
            ast::StmtKind::Process(process) if !process.parameters.is_empty() => {
                Some((process.header, format!("cobegin {}(…); coend", process.name.text)))
            }
            _ => {
                let definition = ast_walk::defined_type(stmt)?;
                let method = ast_walk::members(definition).iter().find_map(|member| match &member.kind {
                    ast::StmtKind::Function(function) => Some(function),
                    _ => None,
                })?;
                let is_monitor = matches!(definition.kind, ast::DefinitionKind::Monitor(_));
                Some((
                    definition.header,
                    format!("{}.{}", if is_monitor { &definition.name.as_ref()?.text } else { "x" }, call(method)),
                ))
            }
        });

        let (span, label, action) = match (driven, own().next()) {
            (Some((header, action)), _) => (header, "defined, but never used by a process", action),
            (None, Some(first)) => (first.span, "no process starts, from here on", "print(i)".to_owned()),
            (None, None) => (start, "the file is empty", "print(i)".to_owned()),
        };
        let driver =
            if action.starts_with("cobegin") { action } else { format!("process Driver[i: 0..1] {{ {action}; }}") };
        self.report(
            Diagnostic::new(&NOTHING_RUNS, span, "nothing runs in this program: it starts no process")
                .label(label)
                .help(format!(
                    "A definition does nothing until a process uses it. Add a driver, such as\n    {driver}"
                )),
        );
    }
}

/// A placeholder does not, and nor does a family whose range is empty.
fn does_something(stmt: &Stmt) -> bool {
    let is_empty = |range: &Quantifier| {
        build::number(&range.first).zip(build::number(&range.last)).is_some_and(|(first, last)| last < first)
    };
    match &stmt.kind {
        StmtKind::Cobegin(branches) => branches.iter().any(|branch| !branch.quantifiers.iter().any(is_empty)),
        kind => !matches!(kind, StmtKind::Skip),
    }
}
