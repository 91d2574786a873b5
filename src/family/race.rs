//! Builds each independent component in the best order that can be found for it.

use rayon::prelude::*;

use crate::order::{self, Component};
use crate::zdd::{Expansion, Spec, Zdd};
use crate::{Control, Error, ErrorKind, Result};

/// The most states that one component may take.
#[derive(Clone, Copy)]
pub(crate) struct Limit(pub(crate) u64);

impl Limit {
    pub(crate) const NONE: Self = Self(u64::MAX);
}

/// One component's diagram, and how it was come by.
pub(crate) struct Part {
    pub(crate) zdd: Zdd,
    pub(crate) order: Vec<u32>,
    pub(crate) frontier_width: usize,
    pub(crate) states: u64,
}

pub(super) fn build_all<S: Spec + Send>(
    components: &[Component],
    limit: Limit,
    control: &Control,
    spec: impl Fn(&Component, &[u32]) -> Result<S> + Sync,
) -> Result<Vec<Part>> {
    let build = |component: &Component| {
        let order = order::search(&component.graph, 1);
        let spec = spec(component, &order)?;
        let mut expansion = Expansion::new(&spec, control)?;
        if !expansion.advance(&spec, limit.0, control)? {
            return Err(Error::new(
                ErrorKind::MemoryLimit,
                "the diagram is too large to build quickly",
            ));
        }
        let (states, frontier_width) = (expansion.states(), component.graph.frontier_width(&order));
        Ok(Part { zdd: expansion.reduce(control)?, order, frontier_width, states })
    };
    components.par_iter().map(build).collect()
}
