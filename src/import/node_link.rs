//! NetworkX's node-link JSON, the native format.

use std::fmt;

use serde::de::{self, DeserializeSeed, Deserializer, IgnoredAny, MapAccess, SeqAccess, Visitor};

use super::field::Field;
use super::json::Key;
use super::record::{Cell, Record};
use crate::network::RowKind;
use crate::{Error, NetworkBuilder, Position, Result};

pub(super) fn read(text: &str, builder: &mut NetworkBuilder) -> Result<()> {
    let mut document = Document { builder, nodes: false, edges: false, graph: None, error: None };
    document.pass(text)?;
    if !document.nodes {
        return Err(Error::invalid("there is no \"nodes\" list"));
    }
    if !document.edges {
        // Edges that stand before the nodes were skipped.
        document.pass(text)?;
    }
    if !document.edges {
        return Err(Error::invalid("there is no \"edges\" or \"links\" list"));
    }
    let Graph { name, credit, root } = document.graph.unwrap_or_default();
    name.text().into_iter().for_each(|name| builder.set_name(name));
    credit.text().into_iter().for_each(|credit| builder.set_credit(credit));
    if let Some(id) = root.text() {
        let unknown = || Error::invalid(format!("graph.root is the unknown node {id:?}"));
        builder.set_root(builder.find(&id).ok_or_else(unknown)?)?;
    }
    Ok(())
}

#[derive(Default, serde::Deserialize)]
#[serde(default)]
struct Graph<'a> {
    #[serde(borrow)]
    name: Cell<'a>,
    credit: Cell<'a>,
    root: Cell<'a>,
}

struct Document<'a, 'de> {
    builder: &'a mut NetworkBuilder,
    nodes: bool,
    edges: bool,
    graph: Option<Graph<'de>>,
    error: Option<Error>,
}

impl<'de> Document<'_, 'de> {
    fn pass(&mut self, text: &'de str) -> Result<()> {
        let mut json = serde_json::Deserializer::from_str(text);
        let outcome = json.deserialize_map(&mut *self).and_then(|()| json.end());
        outcome.map_err(|error| self.error.take().unwrap_or(Error::invalid(error.to_string())))
    }

    fn add(&mut self, list: &str, row: usize, record: &mut Record) -> Result<()> {
        let here = |error: Error| error.at(format_args!("{list}[{row}]"));
        if list == "nodes" {
            self.builder.add_node_at(row, record.node().map_err(here)?).map(drop)
        } else {
            self.builder.add_edge_at(row, record.edge(self.builder).map_err(here)?)
        }
    }
}

impl<'de> Visitor<'de> for &mut Document<'_, 'de> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object with \"nodes\" and \"edges\"")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut object: A) -> Result<(), A::Error> {
        while let Some(Key(key)) = object.next_key()? {
            match &*key {
                "graph" => self.graph = object.next_value()?,
                "nodes" if !self.nodes => {
                    self.nodes = true;
                    self.builder.origin.nodes.kind = Some(RowKind::Element("nodes"));
                    object.next_value_seed(List(self, "nodes"))?;
                }
                "edges" | "links" if self.nodes => {
                    let list = if key == "edges" { "edges" } else { "links" };
                    self.edges = true;
                    self.builder.origin.edges.kind = Some(RowKind::Element(list));
                    object.next_value_seed(List(self, list))?;
                }
                _ => drop(object.next_value::<IgnoredAny>()?),
            }
        }
        Ok(())
    }
}

struct List<'d, 'a, 'de>(&'d mut Document<'a, 'de>, &'static str);

impl<'de> DeserializeSeed<'de> for List<'_, '_, 'de> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, json: D) -> Result<(), D::Error> {
        json.deserialize_seq(self)
    }
}

impl<'de> Visitor<'de> for List<'_, '_, 'de> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "a list of {}", self.1)
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> Result<(), A::Error> {
        for row in 0.. {
            let mut record = Record::default();
            let Some(()) = list.next_element_seed(&mut record)? else { break };
            if let Err(error) = self.0.add(self.1, row, &mut record) {
                self.0.error = Some(error);
                return Err(de::Error::custom("refused"));
            }
        }
        Ok(())
    }
}

impl<'de> DeserializeSeed<'de> for &mut Record<'de> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, json: D) -> Result<(), D::Error> {
        json.deserialize_map(self)
    }
}

impl<'de> Visitor<'de> for &mut Record<'de> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut object: A) -> Result<(), A::Error> {
        while let Some(Key(key)) = object.next_key()? {
            match Field::named(&key) {
                Some(field) => self.set(field, object.next_value()?),
                None if key == "shape" => {
                    let points: Vec<[f64; 2]> = object.next_value()?;
                    self.shape = points.iter().map(|&[lon, lat]| Position { lon, lat }).collect();
                }
                None => drop(object.next_value::<IgnoredAny>()?),
            }
        }
        Ok(())
    }
}
