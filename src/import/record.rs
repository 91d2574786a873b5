//! One row of any file, and the node or edge that it describes.

use std::borrow::Cow;

use super::field::Field;
use crate::{Edge, Error, NetworkBuilder, Node, NodeId, Position, Result};

/// A value as the file gives it.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) enum Cell<'a> {
    #[default]
    Empty,
    Flag(bool),
    Whole(i64),
    Number(f64),
    Text(Cow<'a, str>),
    /// A list or an object.
    Nested,
}

impl Cell<'_> {
    pub(super) fn text(&self) -> Option<Cow<'_, str>> {
        match self {
            Self::Empty | Self::Nested => None,
            Self::Flag(flag) => Some(flag.to_string().into()),
            Self::Whole(number) => Some(number.to_string().into()),
            Self::Number(number) => Some(number.to_string().into()),
            Self::Text(text) => Some(Cow::Borrowed(text)),
        }
    }
}

/// A row's cells, by field.
#[derive(Debug, Default)]
pub(super) struct Record<'a> {
    cells: [Cell<'a>; Field::NAMES.len()],
    pub(super) shape: Vec<Position>,
}

impl<'a> Record<'a> {
    pub(super) fn set(&mut self, field: Field, cell: Cell<'a>) {
        self.cells[field as usize] = cell;
    }

    fn id(&self, field: Field) -> Result<Cow<'_, str>> {
        let problem = "is missing, or is not a string or a number";
        let id = self.cells[field as usize].text();
        id.ok_or_else(|| Error::invalid(format!("{} {problem}", field.name())))
    }

    fn number(&self, field: Field) -> Result<Option<f64>> {
        match &self.cells[field as usize] {
            Cell::Empty => Ok(None),
            Cell::Whole(number) => Ok(Some(*number as f64)),
            Cell::Number(number) => Ok(Some(*number)),
            _ => Err(Error::invalid(format!("{} is not a number", field.name()))),
        }
    }

    pub(super) fn node(&self) -> Result<Node> {
        let position = self.number(Field::Lon)?.zip(self.number(Field::Lat)?);
        Ok(Node {
            id: self.id(Field::Id)?.into_owned(),
            name: self.cells[Field::Name as usize].text().map(Cow::into_owned),
            position: position.map(|(lon, lat)| Position { lon, lat }),
            population: self.number(Field::Population)?,
            shelter: matches!(
                self.cells[Field::Shelter as usize],
                Cell::Flag(true) | Cell::Whole(1)
            ),
            capacity: self.number(Field::Capacity)?,
            demand: self.number(Field::Demand)?,
            setup_cost: self.number(Field::SetupCost)?,
            profit: self.number(Field::Profit)?,
        })
    }

    fn end(&self, field: Field, nodes: &NetworkBuilder) -> Result<NodeId> {
        let id = self.id(field)?;
        let unknown = || Error::invalid(format!("{} is the unknown node {id:?}", field.name()));
        nodes.find(&id).ok_or_else(unknown)
    }

    pub(super) fn edge(&mut self, nodes: &NetworkBuilder) -> Result<Edge> {
        Ok(Edge {
            source: self.end(Field::Source, nodes)?,
            target: self.end(Field::Target, nodes)?,
            length: self.number(Field::Length)?,
            cost: self.number(Field::Cost)?,
            capacity: self.number(Field::Capacity)?,
            reverse_length: self.number(Field::ReverseLength)?,
            reverse_cost: self.number(Field::ReverseCost)?,
            shape: std::mem::take(&mut self.shape),
        })
    }
}
