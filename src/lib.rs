//! Counts, samples and optimises evacuation plans with frontier-method ZDDs.

mod capacity;
mod control;
mod diagram;
mod error;
mod family;
mod id;
pub mod import;
mod lists;
pub mod locate;
mod memory;
pub mod mip;
mod network;
mod order;
mod plan;
pub mod query;
mod scenario;
#[cfg(test)]
mod testing;
mod units;
mod zdd;

pub use control::{Control, Progress};
pub use diagram::{Diagram, Stats};
pub use error::{Error, ErrorKind, Result};
pub use id::ContentId;
pub use memory::{MemoryBudget, Reservation};
pub use network::{Edge, Network, NetworkBuilder, Node, NodeId, Position};
pub use plan::Plan;
pub use scenario::{District, Family, Method, Rules, Scenario, Summary};
pub use zdd::Natural;
