//! A diagram in other tools' formats.

use std::io::{self, Write};

use itertools::Itertools;

use super::{Diagram, Legend};
use crate::zdd::{Ref, Var};
use crate::{Control, Error, NodeId, Result, Scenario};

/// Graphviz takes minutes to lay out more nodes than this, and nobody could read the result.
const MOST_DOT_NODES: u64 = 5000;

/// A node of the one ZDD that the parts stand for. Numbers 0 and 1 are the terminals.
struct Row {
    number: u64,
    variable: Var,
    lo: u64,
    hi: u64,
}

impl Diagram {
    /// The edge of each variable, first variable first. Only diagrams of `rooted-forests`, and of
    /// `forests` by the published method, have edges for variables.
    pub fn edge_order(&self, scenario: &Scenario) -> Result<&[(NodeId, NodeId)]> {
        self.check_answers(scenario)?;
        match self.legend() {
            Legend::Edges(edges) => Ok(edges),
            Legend::Changes(_) => Err(Error::invalid(
                "Graphillion needs one variable per edge: use --family forests --method published, \
                 or --family rooted-forests",
            )),
        }
    }

    /// Writes what Graphillion's `GraphSet.load` reads, once its universe has been set to
    /// [`edge_order`](Self::edge_order) with `traversal="as-is"`.
    ///
    /// Refuses capacities that are not ignored, `assign` and `forbid`: the diagram holds none of them.
    pub fn write_graphillion(&self, scenario: &Scenario, mut out: impl Write) -> Result<()> {
        self.edge_order(scenario)?;
        refuse_capacity(scenario)?;
        if scenario.pinned_nodes().next().is_some() {
            return Err(Error::invalid("a diagram of edges cannot hold --assign or --forbid"));
        }
        let name = |number| match number {
            0 => "B".to_owned(),
            1 => "T".to_owned(),
            _ => number.to_string(),
        };
        let root = self.for_each_row(|Row { number, variable, lo, hi }| {
            writeln!(out, "{number} {} {} {}", variable + 1, name(lo), name(hi))
        });
        let end =
            |root| if root < 2 { writeln!(out, "{}\n.", name(root)) } else { writeln!(out, ".") };
        root.and_then(end).map_err(write_failed)
    }

    /// Writes a small diagram for Graphviz. A dashed arc leaves its variable out, a solid one takes it.
    ///
    /// Keeps to `assign` and `forbid`, and refuses capacities that are not ignored.
    pub fn write_dot(&self, scenario: &Scenario, mut out: impl Write) -> Result<()> {
        refuse_capacity(scenario)?;
        let nodes = self.stats.zdd_nodes;
        if nodes > MOST_DOT_NODES {
            let message =
                format!("the diagram has {nodes} nodes, and DOT is for at most {MOST_DOT_NODES}");
            return Err(Error::invalid(message));
        }
        let diagram = self.pinned(scenario, &Control::default())?;
        let mut write = || {
            writeln!(out, "digraph zdd {{\n  0 [shape=box];\n  1 [shape=box];")?;
            diagram.for_each_row(|Row { number, variable, lo, hi }| {
                let label =
                    diagram.describe(variable, scenario).replace('\\', "\\\\").replace('"', "\\\"");
                writeln!(out, "  {number} [label=\"{label}\"];")?;
                writeln!(out, "  {number} -> {lo} [style=dashed];\n  {number} -> {hi};")
            })?;
            writeln!(out, "}}")
        };
        write().map_err(write_failed)
    }

    fn describe(&self, variable: Var, scenario: &Scenario) -> String {
        // DOT may go to a terminal, which obeys control characters and changes of direction.
        let acts = |c: char| {
            c.is_control() || matches!(c, '\u{202A}'..='\u{202E}' | '\u{2066}'..='\u{2069}')
        };
        let id = |node: NodeId| scenario.network().node(node).id.replace(acts, " ");
        match self.legend() {
            Legend::Edges(edges) => {
                let (u, v) = edges[variable as usize];
                format!("{} – {}", id(u), id(v))
            }
            Legend::Changes(changes) => {
                let changed = &changes.by_variable[variable as usize];
                let nodes = changed.iter().map(|(node, _)| id(*node)).join(", ");
                changed.first().map_or(String::new(), |(_, step)| {
                    let via =
                        step.parent.map_or(String::new(), |parent| format!(" via {}", id(parent)));
                    format!("{nodes} → {}{via}", id(scenario.shelters()[step.shelter.index()]))
                })
            }
        }
    }

    /// Visits every node, children first and the root last, and gives the root's number.
    fn for_each_row(&self, mut visit: impl FnMut(Row) -> io::Result<()>) -> io::Result<u64> {
        if self.is_empty() {
            return Ok(0);
        }
        let (mut offset, mut next_root) = (0, 1);
        for part in self.parts.iter().rev() {
            let number = |at: Ref| match at {
                Ref::EMPTY => 0,
                Ref::UNIT => next_root,
                _ => offset + u64::from(at.0),
            };
            for variable in part.variables().rev() {
                for at in part.layer(variable).map(|index| Ref(index as u32)) {
                    let node = part.node(at);
                    visit(Row {
                        number: number(at),
                        variable,
                        lo: number(node.lo),
                        hi: number(node.hi),
                    })?;
                }
            }
            next_root = number(part.root());
            offset += part.size() as u64;
        }
        Ok(next_root)
    }
}

fn refuse_capacity(scenario: &Scenario) -> Result<()> {
    if scenario.has_capacity() {
        return Err(Error::invalid(
            "a diagram holds plans that overfill shelters too: add --ignore-capacity to export it, \
             or export the members that fit",
        ));
    }
    Ok(())
}

fn write_failed(error: io::Error) -> Error {
    Error::internal(format!("cannot write the export: {error}"))
}
