//! Every member, one after another.

use super::{Ref, Var, Zdd};

/// A depth-first walk through a chain of parts, in memory proportional to one member.
#[derive(Default)]
pub(crate) struct Members {
    /// The nodes on the current path that were left by `lo`, whose `hi` is still to be walked.
    forks: Vec<Fork>,
    member: Vec<Var>,
    started: bool,
}

struct Fork {
    part: usize,
    node: Ref,
    /// How many variables were taken above it.
    taken: usize,
}

impl Members {
    /// The next member of `parts`, which must be the same on every call.
    pub(crate) fn next(&mut self, parts: &[Zdd]) -> Option<&[Var]> {
        let (first, mut resumed) = if std::mem::replace(&mut self.started, true) {
            let Fork { part, node, taken } = self.forks.pop()?;
            self.member.truncate(taken);
            self.member.push(parts[part].variable(node));
            (part, Some(parts[part].node(node).hi))
        } else if parts.iter().any(|part| part.root == Ref::EMPTY) {
            return None;
        } else {
            (0, None)
        };
        for (index, part) in parts.iter().enumerate().skip(first) {
            let mut at = resumed.take().unwrap_or(part.root);
            while !at.is_terminal() {
                let node = part.node(at);
                if node.lo == Ref::EMPTY {
                    self.member.push(part.variable(at));
                    at = node.hi;
                } else {
                    self.forks.push(Fork { part: index, node: at, taken: self.member.len() });
                    at = node.lo;
                }
            }
        }
        Some(&self.member)
    }
}
