//! A part as stored: the size of each layer from the bottom up, the root, and then the nodes.
//!
//! A child is written as 0 or 1 for a terminal, or else by how far below its parent's layer it
//! lies. That is small, so it makes a short variable-length integer.

use serde::ser::SerializeSeq;
use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

use super::{Node, Ref, TERMINALS, Zdd};

/// Turns a child's index into its distance below `layer_start`, and back: it is its own inverse.
fn reflect(child: u32, layer_start: u32) -> u32 {
    if Ref(child).is_terminal() { child } else { layer_start - child + 1 }
}

struct Children<'a>(&'a Zdd);

impl Serialize for Children<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut sequence = serializer.serialize_seq(Some(self.0.size()))?;
        for layer in self.0.variables().rev().map(|variable| self.0.layer(variable)) {
            for node in &self.0.nodes[layer.clone()] {
                let children = [node.lo, node.hi].map(|child| reflect(child.0, layer.start as u32));
                sequence.serialize_element(&children)?;
            }
        }
        sequence.end()
    }
}

impl Serialize for Zdd {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let sizes: Vec<u32> = self.bounds.windows(2).rev().map(|pair| pair[0] - pair[1]).collect();
        (sizes, self.root.0, Children(self)).serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Zdd {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let (sizes, root, children) = Deserialize::deserialize(deserializer)?;
        assemble(sizes, Ref(root), children).ok_or_else(|| de::Error::custom("not a ZDD"))
    }
}

/// `None` unless every arc leads to a lower layer, as all queries assume.
fn assemble(sizes: Vec<u32>, root: Ref, children: Vec<[u32; 2]>) -> Option<Zdd> {
    let raw = children.into_iter().map(|[lo, hi]| Node { lo: Ref(lo), hi: Ref(hi) });
    let mut nodes: Vec<Node> = raw.collect();
    nodes.splice(..0, TERMINALS);
    nodes.shrink_to_fit();
    let mut start = TERMINALS.len() as u32;
    let mut bounds = vec![start];
    for size in sizes {
        let end = start.checked_add(size)?;
        for node in nodes.get_mut(start as usize..end as usize)? {
            if node.hi == Ref::EMPTY || node.lo.max(node.hi).0 >= start {
                return None;
            }
            *node = Node { lo: Ref(reflect(node.lo.0, start)), hi: Ref(reflect(node.hi.0, start)) };
        }
        bounds.push(end);
        start = end;
    }
    bounds.reverse();
    let whole = start as usize == nodes.len() && root.0 < start;
    whole.then_some(Zdd { nodes, bounds, first_variable: 0, root })
}
