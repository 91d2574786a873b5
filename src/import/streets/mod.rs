//! Formats that draw streets as lines. Junctions are where lines end or share a point.

pub(super) mod lines;
pub(super) mod osm;

use std::collections::HashSet;

use itertools::Itertools;

use super::{geometry, limits};
use crate::lists::Lists;
use crate::{Edge, Error, NetworkBuilder, Node, Position, Result};

pub(super) const OSM_CREDIT: &str = "Streets © OpenStreetMap contributors, ODbL.";

/// A position in ten-millionths of a degree, about a centimetre, which is how OpenStreetMap
/// stores it. Lines meet where these are equal.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Spot {
    lon: i32,
    lat: i32,
}

impl Spot {
    fn new(at: Position) -> Result<Self> {
        let Position { lon, lat } = geometry::checked(at)?;
        Ok(Self { lon: (lon * 1e7).round() as i32, lat: (lat * 1e7).round() as i32 })
    }

    fn position(self) -> Position {
        Position { lon: f64::from(self.lon) / 1e7, lat: f64::from(self.lat) / 1e7 }
    }
}

/// A point that a street may pass through.
#[derive(Clone, Copy)]
struct Point {
    id: i64,
    at: Spot,
}

fn check_size(points: usize) -> Result<()> {
    if points > limits::POINTS { Err(limits::passed(limits::POINTS, "points")) } else { Ok(()) }
}

/// Cuts `streets`, which are lists of indexes into `points`, into edges between junctions. Other
/// points become the edges' shapes, unless their ids are `wanted`.
fn join(points: &[Point], streets: &Lists<u32>, wanted: &HashSet<i64>) -> Result<NetworkBuilder> {
    if streets.items().is_empty() {
        return Err(Error::invalid("it has no street that one may walk along"));
    }
    let mut visits = vec![0u8; points.len()];
    for street in streets.iter() {
        let ends = street.first().into_iter().chain(street.last());
        for &point in street.iter().chain(ends) {
            visits[point as usize] = visits[point as usize].saturating_add(1);
        }
    }

    let mut builder = NetworkBuilder::default();
    let mut junctions = vec![None; points.len()];
    for ((point, visits), junction) in points.iter().zip(visits).zip(&mut junctions) {
        if visits > 1 || visits == 1 && wanted.contains(&point.id) {
            let position = Some(point.at.position());
            *junction =
                Some(builder.add_node(Node { position, ..Node::new(point.id.to_string()) })?);
        }
    }

    for street in streets.iter() {
        let stops =
            street.iter().enumerate().filter_map(|(i, &p)| Some((i, junctions[p as usize]?)));
        for ((from, source), (to, target)) in stops.tuple_windows() {
            let at = |&point: &u32| points[point as usize].at.position();
            let length = Some(geometry::length(street[from..=to].iter().map(at)));
            let shape = street[from + 1..to].iter().map(at).collect();
            builder.add_edge(Edge { length, shape, ..Edge::new(source, target) })?;
        }
    }
    Ok(builder)
}

/// Adds a street, without repeats of a point, if it has any extent.
fn push_street(streets: &mut Lists<u32>, points: impl Iterator<Item = u32> + Clone) {
    if !points.clone().all_equal() {
        streets.push(points.dedup());
    }
}
