//! A compiled program and its source map.

use std::ops::Range;
use std::sync::OnceLock;

use rustc_hash::FxHashMap;

use super::{
    Instruction, Liveness, Operand, Reference, ShapeId, Shapes, StatementSteps, Texts, Value,
};
use crate::settings::Settings;
use crate::source::{Sources, Span};

/// Everything that running a program needs. The instructions of all functions lie in one list.
#[derive(Debug)]
pub struct Code {
    pub sources: Sources,
    pub settings: Settings,
    /// The items that `read` takes.
    pub input: Vec<String>,
    pub instructions: Vec<Instruction>,
    /// One for each instruction.
    pub origins: Vec<Origin>,
    pub sites: Vec<Site>,
    /// The statements of the program's own files, for telling which of them no run reaches.
    pub statements: Vec<Statement>,
    /// Filled only for an editor.
    pub statement_steps: FxHashMap<Span, StatementSteps>,
    pub functions: Vec<Function>,
    pub constants: Vec<Value>,
    pub texts: Texts,
    pub shapes: Shapes,
    pub field_names: Vec<String>,
    /// In order of their offsets.
    pub globals: Vec<VariableInfo>,
    pub loops: Vec<LoopInfo>,
    pub branches: Vec<BranchInfo>,
    pub sections: Vec<Section>,
    pub claims: Vec<Claim>,
    pub setup: u32,
    pub entry: u32,
    /// How many process numbers are kept for declared processes.
    pub declared_processes: u32,
    /// The variables that lie in the first registers of each process, below all its calls.
    pub thread_locals: Vec<String>,
    /// The global that lists the wait sets of the objects that have no field for one.
    pub wait_sets: Option<Reference>,
    /// Each `Select` whose conditions another process might change. Given [`RETEST`] as its result,
    /// the code after it tests them again, and then either faults or is unable to go on.
    pub retested_selects: Vec<u32>,
    pub features: Features,
    /// The placeholders of a program that has no critical mark, each text once.
    pub placeholders: Vec<Placeholder>,
    /// If there are any: the program again, with each placeholder as a critical mark whose section
    /// has its index.
    pub with_placeholders_marked: Option<Box<Code>>,
}

#[derive(Clone, Copy, Debug)]
pub struct Statement {
    pub span: Span,
    /// Its first instruction. None in a function that nothing calls.
    pub entry: Option<u32>,
    pub kind: StatementKind,
}

/// From the one whose absence from all runs matters most.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum StatementKind {
    CriticalMark,
    Assertion,
    NonCriticalMark,
    Other,
}

#[derive(Clone, Debug)]
pub struct Placeholder {
    /// Without the quotes or brackets round it.
    pub text: String,
    pub spans: Vec<Span>,
}

/// Where an instruction stands in the program.
#[derive(Clone, Copy, Debug)]
pub struct Origin {
    pub function: u32,
    /// Its statement, in [`Code::sites`].
    pub site: u32,
    /// Its own expression.
    pub span: Span,
    /// How many loops of its function enclose it and hold a critical mark.
    pub holding_loops: u8,
    /// Whether a loop encloses it that is no counted `for` and holds no critical mark, past that
    /// loop's request.
    pub in_waiting_loop: bool,
    /// What can come first from here, before a non-critical mark and the end of the turn of a loop
    /// that holds a mark.
    pub ahead: Ahead,
    /// Whether a process that stands here stands at an `await`.
    pub awaits: bool,
    /// Whether a process that stands here may be unable to move.
    pub guarded: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Ahead {
    pub critical_mark: bool,
    pub end_of_call: bool,
}

/// A statement, or the test of a condition, as scenarios show it.
#[derive(Clone, Debug)]
pub struct Site {
    pub span: Span,
    pub label: Option<String>,
}

#[derive(Debug)]
pub struct Function {
    pub name: String,
    pub span: Span,
    /// It ends in a `Return`.
    pub code: Range<u32>,
    /// Its first statement that does more than local work.
    pub opening: Range<u32>,
    pub registers: u32,
    pub locals: Vec<LocalInfo>,
    pub liveness: OnceLock<Liveness>,
}

/// A global or a field.
#[derive(Clone, Debug)]
pub struct VariableInfo {
    pub name: String,
    pub offset: u32,
    pub shape: ShapeId,
    /// Not among the final values: a library's own, a default monitor, or a local of `main` that
    /// branches share.
    pub hidden: bool,
}

#[derive(Clone, Debug)]
pub struct LocalInfo {
    /// Its offset is its first register.
    pub variable: VariableInfo,
    pub scope: Range<u32>,
    /// Whether it is used through references, so that it counts as live throughout its scope.
    pub addressed: bool,
    /// Whether its register only refers to it, because it lies in the heap.
    pub boxed: bool,
}

#[derive(Clone, Copy, Debug)]
pub struct LoopInfo {
    /// It has no way out.
    pub endless: bool,
    pub counted: bool,
    pub holds_critical_mark: bool,
    /// The start and end of its body's first statement that does more than local work.
    pub opening: (u32, u32),
}

#[derive(Clone, Debug)]
pub struct BranchInfo {
    pub name: String,
    pub function: u32,
    /// Whether its arguments are part of its name.
    pub shows_arguments: bool,
    pub number: Option<u32>,
    pub daemon: bool,
    pub priority: i64,
}

/// A kind of critical section.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Section {
    pub name: Option<String>,
    pub shared: bool,
}

impl Section {
    pub fn excludes(&self, other: &Section) -> bool {
        self.name == other.name && !(self.shared && other.shared)
    }
}

/// A result that no `Select` gives. See [`Code::retested_selects`].
pub const RETEST: Value = Value::Int(-2);

#[derive(Clone, Copy, Debug)]
pub struct Claim {
    pub kind: ClaimKind,
    pub span: Span,
}

/// Each with the functions that give its conditions.
#[derive(Clone, Copy, Debug)]
pub enum ClaimKind {
    Invariant(u32),
    Eventually(u32),
    LeadsTo(u32, u32),
}

impl ClaimKind {
    pub fn is_invariant(self) -> bool {
        matches!(self, ClaimKind::Invariant(_))
    }

    /// The functions of its conditions, in the order in which they are written.
    pub fn conditions(self) -> impl Iterator<Item = u32> {
        match self {
            ClaimKind::Invariant(only) | ClaimKind::Eventually(only) => {
                None.into_iter().chain([only])
            }
            ClaimKind::LeadsTo(cause, goal) => Some(cause).into_iter().chain([goal]),
        }
    }
}

/// What a program's code holds, which decides the properties, settings and reductions that bear on
/// it.
#[derive(Clone, Copy, Debug, Default)]
pub struct Features {
    pub critical_marks: bool,
    pub non_critical_marks: bool,
    pub prints: bool,
    pub frees: bool,
    pub semaphores: bool,
    pub binary_semaphores: bool,
    pub conditions: bool,
    /// Some condition may be a monitor's.
    pub monitor_conditions: bool,
    /// Some condition may be used with a lock, and so outside any monitor.
    pub lock_conditions: bool,
    /// A process can see that a lock or a semaphore is taken, without waiting for it.
    pub polls: bool,
    /// Threads are created.
    pub threads: bool,
    /// Something waits for a created thread, or asks whether it has ended.
    pub joins: bool,
    /// One process can end all the others.
    pub exits: bool,
    /// `main` takes the input as its arguments.
    pub arguments: bool,
    pub interrupts: bool,
    pub mutexes: bool,
    /// A call gives a semaphore its first value, so each must remember whether it has been used.
    pub sets_semaphores: bool,
    /// Messages are sent to processes by number.
    pub mail: bool,
    /// Some monitor's variable can be reached without its lock.
    pub exposed_fields: bool,
    /// A process can learn its own number or address another by number.
    pub process_numbers: bool,
    /// A process other than the first may start branches.
    pub nested_branches: bool,
    /// A claim reads a field, which may be a monitor's own variable.
    pub claims_read_fields: bool,
}

impl Code {
    pub fn origin(&self, pc: u32) -> &Origin {
        &self.origins[pc as usize]
    }

    pub fn site(&self, pc: u32) -> &Site {
        &self.sites[self.origin(pc).site as usize]
    }

    /// Whether an instruction belongs to a module of the standard library.
    pub fn is_built_in(&self, pc: u32) -> bool {
        self.sources.file(self.site(pc).span.file).built_in
    }

    pub fn function_at(&self, pc: u32) -> &Function {
        &self.functions[self.origin(pc).function as usize]
    }

    /// The registers whose values may still be read, for a call that stands at `pc`.
    pub fn live_registers(&self, pc: u32) -> &[u32] {
        let function = self.function_at(pc);
        function
            .liveness
            .get_or_init(|| Liveness::of(function, &self.instructions))
            .at(pc - function.code.start)
    }

    /// The places in its function that can run after an instruction. A branch on a constant goes
    /// only one way.
    pub fn possible_successors(&self, pc: u32) -> impl Iterator<Item = u32> + use<> {
        let instruction = self.instructions[pc as usize];
        let only = match instruction {
            Instruction::JumpIf {
                when,
                condition: Operand::Constant(constant),
                target,
            } => Some(if self.constants[constant as usize].is_true() == when {
                target.0
            } else {
                pc + 1
            }),
            _ => None,
        };
        instruction
            .successors(pc)
            .filter(move |&next| only.is_none_or(|only| only == next))
    }

    /// Whether a loop with no way out encloses an instruction, within its function.
    pub fn is_in_endless_loop(&self, pc: u32) -> bool {
        let rest = &self.instructions[pc as usize..self.function_at(pc).code.end as usize];
        rest.iter().any(|instruction| match *instruction {
            Instruction::LoopTurn { info, target } => {
                target.0 <= pc && self.loops[info as usize].endless
            }
            _ => false,
        })
    }

    pub fn sections_exclude(&self, one: u32, other: u32) -> bool {
        self.sections[one as usize].excludes(&self.sections[other as usize])
    }

    /// The globals as they are before the setup runs.
    pub fn blank_globals(&self) -> Vec<Value> {
        let cells = |global: &VariableInfo| {
            std::iter::repeat_n(
                self.shapes.default_at(global.shape, 0),
                self.shapes.cells(global.shape) as usize,
            )
        };
        self.globals.iter().flat_map(cells).collect()
    }

    /// The global that holds the cell at `offset`.
    pub fn global_at(&self, offset: u32) -> &VariableInfo {
        &self.globals[self
            .globals
            .partition_point(|global| global.offset <= offset)
            - 1]
    }

    /// A value as `print` writes it.
    pub fn spell(&self, value: Value) -> String {
        match value {
            Value::Int(number) => number.to_string(),
            Value::Bool(truth) => truth.to_string(),
            Value::Char(letter) => letter.to_string(),
            Value::Text(text) => self.texts.get(text).to_string(),
            Value::Null => "null".to_owned(),
            Value::Ref(_) => "<object>".to_owned(),
            Value::Freed => "<freed>".to_owned(),
        }
    }
}
