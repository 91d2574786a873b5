//! What a user asks of a plan.

/// The kind of object that is counted, sampled and ranked.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Family {
    /// Assignments of nodes to shelters that at least one of the `Forests` gives.
    #[default]
    Partitions,
    /// Spanning forests with one shelter per tree, in which every path to a shelter is shortest.
    Forests,
    /// Any spanning forests with one shelter per tree.
    RootedForests,
}

/// How the diagram of [`Family::Forests`] is built. Both give the same forests.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Method {
    /// Over each node's choice of shelter and parent, propagating what a choice implies.
    #[default]
    Propagation,
    /// The algorithm of Nakahata, Kawahara and Kasahara, with one variable per edge.
    Published,
}

/// A family, and the rules that narrow it. Nodes are named by their ids.
///
/// The last three fields apply when a diagram is queried, so changing them needs no new build.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Rules {
    /// The kind of member.
    pub family: Family,
    /// The algorithm.
    pub method: Method,
    /// The longest walk from any node to its shelter.
    pub max_distance: Option<f64>,
    /// How much farther than its nearest open shelter a node may be sent.
    pub max_detour: Option<f64>,
    /// Shelters that become ordinary nodes.
    pub close: Vec<String>,
    /// Whether to treat every shelter as unlimited.
    pub ignore_capacity: bool,
    /// Pairs `(node, shelter)` that must hold.
    pub assign: Vec<(String, String)>,
    /// Pairs `(node, shelter)` that must not.
    pub forbid: Vec<(String, String)>,
}
