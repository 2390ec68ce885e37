//! The instruction set, a compiled program, its source map and the disassembler.

mod instruction;
mod listing;
mod liveness;
mod program;
mod shape;
mod steps;
mod texts;
mod value;

pub use crate::analysis::ir::{
    BinaryOp, CURRENT_THREAD, GuardKind, ListOperation, UnaryOp, WAIT_SET,
};
pub use instruction::{
    Args, Builtin, CREATE_OPTIONS, Dest, Dests, Field, Instruction, Operand, Target,
};
pub use listing::disassemble;
pub use liveness::Liveness;
pub use program::{
    Ahead, BranchInfo, Claim, ClaimKind, Code, Features, Function, LocalInfo, LoopInfo, Origin,
    Placeholder, RETEST, Section, Site, Statement, StatementKind, VariableInfo,
};
pub use shape::{Class, Scalar, Shape, ShapeId, Shapes};
pub use steps::{PlannedStep, StatementSteps, StepAction};
pub use texts::Texts;
pub use value::{Home, ObjectId, Reference, TextId, Value};
