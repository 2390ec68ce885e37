//! One state in a program's own names: its variables and queues, and where each process stands.

mod names;
mod place;
mod scene;
mod snapshot;
mod subject;

pub use names::Names;
pub use place::Place;
pub use scene::{Address, Scene, equation, is_reference};
pub use snapshot::{Entry, Snapshot, Stand};
pub use subject::{Kind, Subject};
