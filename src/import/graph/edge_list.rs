//! A table of edges, with an optional table of nodes.

use super::{Row, add};
use crate::import::Input;
use crate::import::context::Context;
use crate::import::field::Field;
use crate::import::input::Content;
use crate::import::table::{Schema, Table};
use crate::{NetworkBuilder, Node, Result};

const EDGES: Schema = Schema {
    fields: Field::OF_EDGES,
    one_of: &[&[Field::Source, Field::Target]],
    all_of: &[],
    by_position: &[],
};
const NODES: Schema =
    Schema { fields: Field::OF_NODES, one_of: &[&[Field::Id]], all_of: &[], by_position: &[] };

pub(in crate::import) fn read_nodes(
    input: &Input,
    context: &mut Context,
) -> Result<NetworkBuilder> {
    input.read(context.options, |content| {
        let table = Table::read(&content, &input.name(), &NODES, context)?;
        let mut builder = NetworkBuilder::default();
        builder.origin.nodes.kind = Some(table.kind);
        table.credit.iter().for_each(|credit| builder.add_credit(credit));
        for (number, mut record) in table.into_records() {
            add(&mut builder, Row::Node, number, &mut record)?;
        }
        Ok(builder)
    })
}

/// Adds edges to `nodes`. With no node table, the nodes are whatever the edges name.
pub(in crate::import) fn read(
    content: &Content,
    file: &str,
    nodes: Option<NetworkBuilder>,
    context: &mut Context,
) -> Result<NetworkBuilder> {
    let table = Table::read(content, file, &EDGES, context)?;
    let (implied, mut builder) = (nodes.is_none(), nodes.unwrap_or_default());
    let kind = table.kind;
    builder.origin.edges.kind = Some(kind);
    table.credit.iter().for_each(|credit| builder.add_credit(credit));
    for (number, mut record) in table.into_records() {
        for end in [Field::Source, Field::Target].into_iter().filter(|_| implied) {
            let id = record.id(end).map_err(|error| error.at(kind.name(number)))?;
            if builder.find(&id).is_none() {
                builder.add_node(Node::new(id))?;
            }
        }
        add(&mut builder, Row::Edge, number, &mut record)?;
    }
    Ok(builder)
}
