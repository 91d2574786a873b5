//! Counts, samples and optimises evacuation plans with frontier-method ZDDs.

mod capacity;
mod control;
mod error;
mod id;
pub mod import;
mod lists;
pub mod locate;
mod memory;
pub mod mip;
mod network;
mod units;

pub use control::{Control, Progress};
pub use error::{Error, ErrorKind, Result};
pub use id::ContentId;
pub use memory::{MemoryBudget, Reservation};
pub use network::{Edge, Network, NetworkBuilder, Node, NodeId, Position};
