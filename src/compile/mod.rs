//! The analysed tree to bytecode.

mod branches;
mod builder;
mod expressions;
mod features;
mod jumps;
mod loops;
mod operations;
mod placeholders;
mod places_ahead;
mod retests;
mod statements;
mod steps;
mod usage;

use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use crate::analysis::ir::{self, FunctionId, Type};
use crate::analysis::walk::{self, IrNode};
use crate::bytecode::{
    Claim, ClaimKind, Class, Code, Features, Function, Home, Reference, Scalar, Section, Shape,
    ShapeId, Shapes, Statement, StatementKind, Texts, Value, VariableInfo,
};

use crate::source::{Sources, Span};
use builder::Builder;
use usage::Usage;

/// Compiles the functions that the program can reach. For an editor it compiles all of them and
/// records their steps, and the result is only for looking at.
pub fn compile(unit: &ir::Unit, sources: Sources, input: Vec<String>, for_editor: bool) -> Code {
    let mut code = Compiler::new(unit, sources, input).run(for_editor);
    if !code.features.critical_marks {
        code.placeholders = placeholders::gather(unit, &code);
    }
    if !code.placeholders.is_empty() {
        let mut compiler = Compiler::new(unit, code.sources.clone(), code.input.clone());
        compiler.mark_placeholders(&code.placeholders);
        code.with_placeholders_marked = Some(Box::new(compiler.run(false)));
    }
    code
}

/// A function whose number is given out, and whose code is yet to be made.
struct Job<'a> {
    index: u32,
    source: FunctionId,
    /// For a branch of a `cobegin`: its statements, and the locals of `source` that it takes as
    /// parameters.
    branch: Option<(&'a [ir::Stmt], Vec<ir::LocalId>)>,
}

struct Compiler<'a> {
    unit: &'a ir::Unit,
    usage: Usage,
    code: Code,
    jobs: Vec<Job<'a>>,
    numbers: FxHashMap<FunctionId, u32>,
    constants: IndexSet<Value>,
    field_names: IndexSet<String>,
    sections: IndexSet<Section>,
    records_steps: bool,
    /// The shared locals that lie among the globals, because their function runs only once.
    promoted: FxHashMap<(FunctionId, ir::LocalId), Reference>,
    /// The placeholders that are compiled as critical marks, in order, each with its section.
    marked_placeholders: Vec<(Span, u32)>,
}

impl<'a> Compiler<'a> {
    fn new(unit: &'a ir::Unit, sources: Sources, input: Vec<String>) -> Compiler<'a> {
        let usage = Usage::of(unit);
        let features = Features {
            process_numbers: unit.names_processes,
            nested_branches: usage.nested_branches,
            claims_read_fields: usage.claims_read_fields,
            ..Features::default()
        };
        let code = Code {
            sources,
            settings: unit.settings,
            input,
            instructions: Vec::new(),
            origins: Vec::new(),
            sites: Vec::new(),
            statements: Vec::new(),
            statement_steps: FxHashMap::default(),
            functions: Vec::new(),
            constants: Vec::new(),
            texts: Texts::default(),
            shapes: Shapes::new(unit.enums.clone()),
            field_names: Vec::new(),
            globals: Vec::new(),
            loops: Vec::new(),
            branches: Vec::new(),
            sections: Vec::new(),
            claims: Vec::new(),
            setup: 0,
            entry: 0,
            declared_processes: unit.declared_processes as u32,
            thread_locals: unit.library.thread_locals.clone(),
            wait_sets: None,
            retested_selects: Vec::new(),
            features,
            placeholders: Vec::new(),
            with_placeholders_marked: None,
        };
        Compiler {
            unit,
            usage,
            code,
            jobs: Vec::new(),
            numbers: FxHashMap::default(),
            constants: IndexSet::new(),
            field_names: IndexSet::new(),
            sections: IndexSet::new(),
            records_steps: false,
            promoted: FxHashMap::default(),
            marked_placeholders: Vec::new(),
        }
    }

    fn run(mut self, for_editor: bool) -> Code {
        let unit = self.unit;
        self.records_steps = for_editor;
        self.lay_out_data();
        self.code.setup = self.function(unit.setup);
        self.code.entry = self.function(unit.entry);
        // Marks part steps that are one in the program, and a claim must not see the states in
        // between.
        for claim in if self.marked_placeholders.is_empty() {
            &unit.claims[..]
        } else {
            &[]
        } {
            let kind = match claim.kind {
                ir::ClaimKind::Invariant(holds) => ClaimKind::Invariant(self.function(holds)),
                ir::ClaimKind::Eventually(goal) => ClaimKind::Eventually(self.function(goal)),
                ir::ClaimKind::LeadsTo(cause, goal) => {
                    ClaimKind::LeadsTo(self.function(cause), self.function(goal))
                }
            };
            self.code.claims.push(Claim {
                kind,
                span: claim.span,
            });
        }
        for function in (0..unit.functions.len()).filter(|_| for_editor) {
            self.function(FunctionId(function));
        }
        while let Some(job) = self.jobs.pop() {
            Builder::build(&mut self, job);
        }
        self.list_uncalled_statements();
        self.finish()
    }

    fn list_uncalled_statements(&mut self) {
        for (id, function) in (0..).map(FunctionId).zip(&self.unit.functions) {
            if !self.numbers.contains_key(&id) {
                walk::walk(&function.body, &mut |node| {
                    if let IrNode::Stmt(statement) = node {
                        self.list_statement(statement, function, None);
                    }
                });
            }
        }
    }

    /// Notes a statement, unless it is one that nobody would miss.
    fn list_statement(
        &mut self,
        statement: &ir::Stmt,
        function: &ir::Function,
        entry: Option<u32>,
    ) {
        use ir::{ExprKind, Operation, StmtKind};
        let is_last = function
            .body
            .last()
            .is_some_and(|last| std::ptr::eq(last, statement));
        let kind = match &statement.kind {
            StmtKind::Declare(..) | StmtKind::Block(_) => return,
            _ if statement.is_made_up() => return,
            StmtKind::Return(value) if is_last && value.as_ref().is_none_or(walk::only_reads) => {
                return;
            }
            StmtKind::CriticalMark | StmtKind::Critical { .. } => StatementKind::CriticalMark,
            StmtKind::NonCriticalMark => StatementKind::NonCriticalMark,
            // `assert(false)` and `throw` are there not to be reached.
            StmtKind::Do(ir::Expr {
                kind: ExprKind::Operation(Operation::Assert, arguments),
                ..
            }) if walk::truth(&arguments[0]) != Some(false) => StatementKind::Assertion,
            _ => StatementKind::Other,
        };
        if !self.code.sources.file(statement.span.file).built_in {
            self.code.statements.push(Statement {
                span: statement.span,
                entry,
                kind,
            });
        }
    }

    fn lay_out_data(&mut self) {
        for class in &self.unit.classes {
            let mut cells = u32::from(class.is_monitor);
            let (mut fields, mut exposed) = (Vec::new(), Vec::new());
            for field in &class.fields {
                let shape = self.shape(&field.ty, self.usage.field_references(&field.name));
                let info = VariableInfo {
                    name: field.name.clone(),
                    offset: cells,
                    shape,
                    hidden: field.hidden,
                };
                fields.push((self.field_name(&field.name), info));
                let end = cells + self.code.shapes.cells(shape);
                let is_exposed = class.foreign_fields.contains(&field.name)
                    || self.usage.field_escapes(&field.name);
                exposed.extend((class.is_monitor && is_exposed).then_some(cells..end));
                cells = end;
            }
            let wait_set = fields.iter().find(|(_, field)| field.name == ir::WAIT_SET);
            let wait_set = wait_set.map(|(_, field)| field.offset);
            let is_box = matches!(&class.fields[..], [only, ..]
    if only.name == "value" && self.code.sources.file(only.span.file).built_in && class.name.starts_with("Atomic"));
            let name = class.name.clone();
            self.code.features.exposed_fields |= !exposed.is_empty();
            self.code.shapes.classes.push(Class {
                name,
                fields,
                is_monitor: class.is_monitor,
                cells,
                exposed,
                wait_set,
                is_box,
            });
        }
        for (index, global) in self.unit.globals.iter().enumerate() {
            let shape = self.shape(
                &global.ty,
                self.usage.global_references(ir::GlobalId(index)),
            );
            self.add_global(&global.name, shape, global.hidden);
        }
        if let Some(index) = self
            .unit
            .globals
            .iter()
            .position(|it| it.name == ir::WAIT_SET)
        {
            let global = &self.code.globals[index];
            self.code.wait_sets = Some(Reference {
                home: Home::GLOBALS,
                offset: global.offset,
                shape: global.shape,
            });
        }
    }

    fn add_global(&mut self, name: &str, shape: ShapeId, hidden: bool) -> Reference {
        let offset = self
            .code
            .globals
            .last()
            .map_or(0, |last| last.offset + self.code.shapes.cells(last.shape));
        self.code.globals.push(VariableInfo {
            name: name.to_owned(),
            offset,
            shape,
            hidden,
        });
        Reference {
            home: Home::GLOBALS,
            offset,
            shape,
        }
    }

    /// `references` is what the type's references become.
    fn shape(&mut self, ty: &Type, references: Scalar) -> ShapeId {
        let shape = match *ty {
            Type::Int => Shape::Scalar(Scalar::Int),
            Type::Bool => Shape::Scalar(Scalar::Bool),
            Type::Char => Shape::Scalar(Scalar::Char),
            Type::Text => Shape::Scalar(Scalar::Text),
            Type::Range(lowest, highest) => Shape::Scalar(Scalar::Range(lowest, highest)),
            Type::Enum(members) => Shape::Scalar(Scalar::Enum(members.0 as u32)),
            Type::Any => Shape::Scalar(Scalar::Any),
            Type::Reference => Shape::Scalar(references),
            Type::Array {
                first,
                length,
                ref element,
            } => {
                let element = self.shape(element, references);
                Shape::Array {
                    first,
                    length: length as u32,
                    element,
                    stride: self.code.shapes.cells(element),
                }
            }
        };
        self.code.shapes.intern(shape)
    }

    fn field_name(&mut self, name: &str) -> u32 {
        self.field_names.insert_full(name.to_owned()).0 as u32
    }

    fn section(&mut self, name: Option<String>, shared: bool) -> u32 {
        self.sections.insert_full(Section { name, shared }).0 as u32
    }

    /// A function's number in the bytecode.
    fn function(&mut self, source: FunctionId) -> u32 {
        if let Some(&index) = self.numbers.get(&source) {
            return index;
        }
        let index = self.add_job(self.unit.functions[source.0].name.clone(), source, None);
        self.numbers.insert(source, index);
        index
    }

    fn add_job(
        &mut self,
        name: String,
        source: FunctionId,
        branch: Option<(&'a [ir::Stmt], Vec<ir::LocalId>)>,
    ) -> u32 {
        let index = self.code.functions.len() as u32;
        let span = self.unit.functions[source.0].span;
        let liveness = std::sync::OnceLock::new();
        let (code, opening, locals) = Default::default();
        self.code.functions.push(Function {
            name,
            span,
            code,
            opening,
            registers: 0,
            locals,
            liveness,
        });
        self.jobs.push(Job {
            index,
            source,
            branch,
        });
        index
    }

    fn finish(self) -> Code {
        let mut code = self.code;
        code.constants = self.constants.into_iter().collect();
        code.field_names = self.field_names.into_iter().collect();
        code.sections = self.sections.into_iter().collect();
        features::find(&mut code, &self.unit.library);
        features::mark_guards(&mut code);
        places_ahead::find(&mut code);
        code
    }
}
