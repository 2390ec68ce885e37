//! What one step does. The one interpreter acts on a [`World`]: a plain state, a recorded one, or
//! real atomics.

mod access;
mod arithmetic;
mod builtins;
mod choice;
mod coverage;
mod dispatch;
mod event;
mod fault;
mod heap;
mod interleaving;
mod interpreter;
mod journal;
pub mod limits;
mod machine;
pub mod primitives;
mod process;
mod reach;
mod state;
mod store;
mod successors;
mod superinstruction;
mod world;

pub use access::Update;
pub use arithmetic::on_integers;
pub use choice::{ChoiceKind, Chooser, Odometer, ScriptedChoices};
pub use coverage::Coverage;
pub use event::{Effects, Event};
pub use fault::{Failure, Fault};
pub use heap::{HoldsObjects, Object};
pub use interleaving::{Actor, Outcome, evaluate, is_held_off, set_up, step};
pub use interpreter::{Interpreter, Stop};
pub use machine::Machine;
pub use process::{Hold, Locals, Pid, Process, Role, Status, Wait};
pub use reach::Runtime;
pub use state::{Kernel, State};
pub use store::Store;
pub use successors::{Move, Successor};
pub use world::World;
