//! Finds the junction nearest to a position.

use std::cell::OnceCell;

use itertools::Itertools;
use rstar::primitives::{GeomWithData, Line};
use rstar::{PointDistance, RTree};

use super::islands::Islands;
use crate::{NetworkBuilder, NodeId, Position};

/// Metres from the Earth's centre. Across a town a chord is as long as its arc, and no meridian or
/// pole is a special case.
type Space = [f64; 3];

const EARTH_RADIUS: f64 = 6_371_008.8;

/// How many metres farther a junction of the main network may be, and still be chosen over one on
/// an island. Maps are full of scraps, such as a path in a schoolyard behind a private gate.
const MAINLAND_PULL: f64 = 50.0;

fn in_space(at: Position) -> Space {
    let ((sin_lon, cos_lon), (sin_lat, cos_lat)) =
        (at.lon.to_radians().sin_cos(), at.lat.to_radians().sin_cos());
    [cos_lat * cos_lon, cos_lat * sin_lon, sin_lat].map(|part| part * EARTH_RADIUS)
}

pub(super) struct Snapper<'a> {
    network: &'a NetworkBuilder,
    mainland: RTree<GeomWithData<Space, NodeId>>,
    islands: RTree<GeomWithData<Space, NodeId>>,
    /// Needed only for places that are far from every junction.
    streets: OnceCell<RTree<Line<Space>>>,
}

impl<'a> Snapper<'a> {
    pub(super) fn new(network: &'a NetworkBuilder, islands: &Islands) -> Self {
        let junctions = (0..)
            .map(NodeId)
            .zip(&network.nodes)
            .filter_map(|(id, node)| Some(GeomWithData::new(in_space(node.position?), id)));
        let (mainland, islands) =
            junctions.partition(|junction| islands.is_mainland(junction.data));
        let (mainland, islands) = (RTree::bulk_load(mainland), RTree::bulk_load(islands));
        Self { network, mainland, islands, streets: OnceCell::new() }
    }

    /// The junction for a position, and the metres to it. `None` if no node has a position.
    pub(super) fn junction(&self, at: Position) -> Option<(NodeId, f64)> {
        let at = in_space(at);
        let nearest = |tree: &RTree<GeomWithData<Space, NodeId>>| {
            let (tied, squared) = tree.nearest_neighbors_with_distance_2(&at)?;
            let first =
                tied.iter().map(|j| j.data).min_by_key(|j| &self.network.nodes[j.index()].id)?;
            Some((first, squared.sqrt()))
        };
        match (nearest(&self.mainland), nearest(&self.islands)) {
            (Some(main), Some(island)) if main.1 > island.1 + MAINLAND_PULL => Some(island),
            (main, island) => main.or(island),
        }
    }

    /// Whether a junction or a street lies within `reach` metres.
    pub(super) fn is_near(&self, at: Position, reach: f64) -> bool {
        let point = in_space(at);
        let street = || self.streets.get_or_init(|| self.index_streets()).nearest_neighbor(point);
        self.junction(at).is_some_and(|(_, metres)| metres <= reach)
            || street().is_some_and(|street| street.distance_2(&point).sqrt() <= reach)
    }

    fn index_streets(&self) -> RTree<Line<Space>> {
        let stretches = self.network.edges.iter().flat_map(|edge| {
            let [from, to] =
                [edge.source, edge.target].map(|end| self.network.nodes[end.index()].position);
            let points = from.into_iter().chain(edge.shape.iter().copied()).chain(to).map(in_space);
            points.dedup().tuple_windows().map(|(from, to)| Line::new(from, to))
        });
        RTree::bulk_load(stretches.collect())
    }
}
