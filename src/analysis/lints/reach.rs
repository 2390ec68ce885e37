//! Which processes can reach each function, critical mark, call and down.

use rustc_hash::FxHashMap;

use crate::analysis::ir::{BranchBody, ExprKind, FunctionId, Operation, Quantifier, Stmt, StmtKind};
use crate::analysis::program::Program;
use crate::analysis::walk::Node;
use crate::source::Span;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Who {
    #[default]
    Nobody,
    /// The process that is started at this place.
    One(Span),
    Several,
}

impl Who {
    pub fn and(self, other: Who) -> Who {
        match (self, other) {
            (Who::Nobody, who) | (who, Who::Nobody) => who,
            _ if self == other => self,
            _ => Who::Several,
        }
    }
}

pub struct Reach {
    functions: Vec<Who>,
    places: FxHashMap<Span, Who>,
    /// Functions to walk again. Each is walked at most twice: for one process, and for several.
    pending: Vec<FunctionId>,
}

impl Reach {
    pub fn of(program: &Program) -> Reach {
        let functions = vec![Who::Nobody; program.unit.functions.len()];
        let mut reach = Reach { functions, places: FxHashMap::default(), pending: Vec::new() };
        reach.enter(program.unit.setup, Who::One(Span::default()));
        reach.enter(program.unit.entry, Who::One(Span::default()));
        while let Some(function) = reach.pending.pop() {
            let who = reach.functions[function.0];
            program.function(function).body.iter().for_each(|stmt| reach.visit(Node::Stmt(stmt), who));
        }
        reach
    }

    pub fn function(&self, function: FunctionId) -> Who {
        self.functions[function.0]
    }

    pub fn place(&self, span: Span) -> Who {
        self.places.get(&span).copied().unwrap_or_default()
    }

    fn enter(&mut self, function: FunctionId, who: Who) {
        let joined = self.functions[function.0].and(who);
        if std::mem::replace(&mut self.functions[function.0], joined) != joined {
            self.pending.push(function);
        }
    }

    fn visit(&mut self, node: Node, who: Who) {
        if let Node::Stmt(Stmt { kind: StmtKind::Cobegin(branches), .. }) = node {
            for branch in branches {
                let alone = who != Who::Several && branch.quantifiers.iter().all(has_one_value);
                let who = if alone { Who::One(branch.span) } else { Who::Several };
                match &branch.body {
                    BranchBody::Call(function, _) => self.enter(*function, who),
                    BranchBody::Inline(body) => body.iter().for_each(|stmt| self.visit(Node::Stmt(stmt), who)),
                }
            }
            return;
        }
        let callees = node.callees();
        let is_mark = matches!(node, Node::Stmt(Stmt { kind: StmtKind::CriticalMark | StmtKind::Critical { .. }, .. }));
        if is_mark || !callees.is_empty() || matches!(node.operation(), Some((Operation::Wait, _))) {
            self.places.insert(node.span(), self.place(node.span()).and(who));
        }
        callees.into_iter().for_each(|callee| self.enter(callee, who));
        node.children(&mut |child| self.visit(child, who));
    }
}

fn has_one_value(quantifier: &Quantifier) -> bool {
    matches!((&quantifier.first.kind, &quantifier.last.kind), (ExprKind::Literal(a), ExprKind::Literal(b)) if a == b)
}
