//! Reads the numbers that a problem needs from a network, and refuses those that it cannot use.
//!
//! The sizes of the amounts that one call returns add up to at most [`LARGEST`], so a solver can
//! add any of them, and several such sums, without overflow.

use crate::units::{Amount, LARGEST};
use crate::{Edge, Error, Network, Node, NodeId, Result};

/// The values that a field may take.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Sign {
    Any,
    NotNegative,
}

pub(super) fn require_nodes(network: &Network) -> Result<()> {
    if network.nodes().is_empty() {
        return Err(Error::invalid(network.in_file("the network has no nodes")));
    }
    Ok(())
}

/// One amount per node. For a field that may be left out, let `get` supply its default.
pub(super) fn node_amounts(
    network: &Network,
    field: &str,
    sign: Sign,
    get: impl Fn(&Node) -> Option<f64>,
) -> Result<Vec<Amount>> {
    let values = network.nodes().iter().map(|node| (field, get(node)));
    amounts(values, sign, |index| network.node_place(NodeId(index as u32)))
}

/// One amount per edge.
pub(super) fn edge_amounts(
    network: &Network,
    field: &str,
    sign: Sign,
    get: impl Fn(&Edge) -> Option<f64>,
) -> Result<Vec<Amount>> {
    let values = network.edges().iter().map(|edge| (field, get(edge)));
    amounts(values, sign, |index| network.edge_place(index))
}

/// Each edge's `cost`, which defaults to its `length`.
pub(super) fn edge_costs(network: &Network, sign: Sign) -> Result<Vec<Amount>> {
    let values = network.edges().iter().map(|edge| match (edge.cost, edge.length) {
        (None, Some(length)) => ("length, which stands in for cost,", Some(length)),
        (cost, _) => ("cost", cost),
    });
    amounts(values, sign, |index| network.edge_place(index))
}

fn amounts<'a>(
    values: impl ExactSizeIterator<Item = (&'a str, Option<f64>)>,
    sign: Sign,
    place: impl Fn(usize) -> String,
) -> Result<Vec<Amount>> {
    let mut amounts = Vec::with_capacity(values.len());
    let mut total = 0.0;
    for (index, (field, value)) in values.enumerate() {
        let refuse = |cause: String| Error::invalid(format!("{field} {cause}")).at(place(index));
        let value = value.ok_or_else(|| refuse("is missing".to_owned()))?;
        if sign == Sign::NotNegative && value < 0.0 {
            return Err(refuse(format!("is {value}, and must not be negative")));
        }
        total += value.abs();
        let amount = Amount::new(value).filter(|_| total <= LARGEST).ok_or_else(|| {
            refuse(format!("takes the network's total beyond {LARGEST:e}; use a larger unit"))
        })?;
        amounts.push(amount);
    }
    Ok(amounts)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::NetworkBuilder;

    /// A path with an edge for each `(length, cost)`.
    fn costs(edges: &[(Option<f64>, Option<f64>)]) -> Result<Vec<f64>, String> {
        let mut builder = NetworkBuilder::default();
        let mut last = builder.add_node(Node::new("0")).unwrap();
        for (id, &(length, cost)) in (1..).zip(edges) {
            let next = builder.add_node(Node::new(format!("{id}"))).unwrap();
            builder.add_edge(Edge { length, cost, ..Edge::new(last, next) }).unwrap();
            last = next;
        }
        match edge_costs(&builder.finish(), Sign::NotNegative) {
            Ok(costs) => Ok(costs.into_iter().map(Amount::to_f64).collect()),
            Err(error) => Err(error.to_string()),
        }
    }

    #[test]
    fn cost_defaults_to_length() {
        assert_eq!(costs(&[(Some(2.0), None), (Some(-1.0), Some(3.0))]), Ok(vec![2.0, 3.0]));
    }

    #[test]
    fn a_missing_or_negative_field_is_refused_with_its_name_and_place() {
        let refusal = |length, cost| costs(&[(Some(1.0), None), (length, cost)]).unwrap_err();
        assert_eq!(refusal(None, None), r#"edge "1" to "2": cost is missing"#);
        assert_eq!(
            refusal(None, Some(-2.0)),
            r#"edge "1" to "2": cost is -2, and must not be negative"#
        );
        assert!(refusal(Some(-2.0), None).contains("length, which stands in for cost, is -2"));
    }

    #[test]
    fn a_total_that_could_overflow_is_refused() {
        let refusal = costs(&[(Some(6e11), None); 2]).unwrap_err();
        assert!(refusal.contains("total beyond 1e12"), "{refusal}");
    }
}
