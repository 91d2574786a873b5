//! The least total distance under capacities, against HiGHS on the plain MIP.
//!
//! Paths to network files replace the generated towns, and a number replaces the detour of 300.
//! HiGHS runs only with `--features highs`. hinan's time covers routes, diagram and proof; that of
//! HiGHS covers the solve alone.

mod support;

use std::sync::Arc;
use std::time::Duration;

use hinan::query::{self, BestOptions};
use hinan::{
    Control, Diagram, Edge, Network, NetworkBuilder, Node, NodeId, Result, Rules, Scenario,
};
use itertools::{Itertools, iproduct};
use petgraph::algo::dijkstra;
use petgraph::graph::UnGraph;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

const DETOUR: f64 = 300.0;
/// Each generated shelter stands somewhere in the middle of a square with this many junctions a side.
const DISTRICT: usize = 10;

fn main() -> Result<()> {
    let (detours, paths): (Vec<_>, Vec<_>) =
        support::arguments().into_iter().partition(|word| word.parse::<f64>().is_ok());
    let detour = detours.last().and_then(|word| word.parse().ok()).unwrap_or(DETOUR);
    support::table(
        &format!("Least total distance at detour {detour}, in the {} build", hinan::mip::backend()),
        "Town | Nodes | Shelters | Total distance | Diagram, s | Search, s | HiGHS alone, s | Ratio",
    );
    for side in [30, 50, 70].into_iter().filter(|_| paths.is_empty()) {
        compare(
            &format!("made up, {side} by {side}"),
            town(side)?,
            detour,
            Duration::from_secs(30),
        )?;
    }
    for path in &paths {
        let name = path.rsplit('/').next().unwrap_or(path);
        compare(name, hinan::import::read_network(path)?, detour, Duration::from_secs(300))?;
    }
    Ok(())
}

fn compare(name: &str, network: Network, detour: f64, limit: Duration) -> Result<()> {
    let (network, mut rules) = (Arc::new(network), Rules::default());
    rules.max_detour = Some(detour);
    let control = Control::default().with_time_limit(limit);
    let scenario = Scenario::new(network.clone(), rules)?;
    let (diagram, building) = support::timed(|| Diagram::build_quickly(&scenario, &control));
    let (diagram, options) = (diagram?, BestOptions::default());
    let (best, searching) =
        support::timed(|| query::best(&scenario, diagram.as_ref(), &options, &control));
    let best = best?.remove(0);
    let ours = building + searching;
    let theirs = match plain::solve(&network, detour, limit) {
        None => "not built | ".to_owned(),
        Some((None, seconds)) => format!("no proof in {seconds:.0} | over {:.0}x", seconds / ours),
        Some((Some(optimum), seconds)) => {
            assert!(
                best.bound <= optimum + 0.01 && optimum <= best.value + 0.01,
                "HiGHS has {optimum}"
            );
            format!("{seconds:.1} | {:.1}x", seconds / ours)
        }
    };
    let (nodes, shelters) = (network.nodes().len(), scenario.shelters().len());
    let proof = if best.optimal { "proved".to_owned() } else { format!("bound {:.1}", best.bound) };
    println!(
        "| {name} | {nodes} | {shelters} | {:.1}, {proof} | {building:.2} | {searching:.2} | {theirs} |",
        best.value
    );
    Ok(())
}

/// A town whose capacities are those of a plan with uneven districts, and 3% more.
fn town(side: usize) -> Result<Network> {
    let mut random = ChaCha8Rng::seed_from_u64(0);
    let unlimited = grid(side, |_| None)?;
    let (_, distances) = distances(&unlimited);
    let handicaps = distances.iter().map(|_| micros(random.random_range(0.0..250.0))).collect_vec();
    let mut loads = vec![0.0; distances.len()];
    for (index, node) in unlimited.nodes().iter().enumerate() {
        let walks = distances.iter().zip(&handicaps).map(|(to, handicap)| to[index] + handicap);
        loads[walks.position_min().unwrap_or(0)] += node.population.unwrap_or(0.0);
    }
    grid(side, |shelter| Some((1.03 * loads[shelter]).floor()))
}

/// Streets of 40 to 160 metres, with a quarter of those from north to south left out.
fn grid(side: usize, capacity: impl Fn(usize) -> Option<f64>) -> Result<Network> {
    let (mut random, mut builder) = (ChaCha8Rng::seed_from_u64(1), NetworkBuilder::default());
    let corners = || (0..side).step_by(DISTRICT);
    let mut inside = |corner: usize| corner + random.random_range(2..DISTRICT - 2);
    let sites = iproduct!(corners(), corners()).map(|(y, x)| inside(y) * side + inside(x));
    let sites = sites.sorted().collect_vec();
    for index in 0..side * side {
        let (mut node, site) = (Node::new(index.to_string()), sites.binary_search(&index).ok());
        node.population = Some(random.random_range(0..25).into());
        (node.shelter, node.capacity) = (site.is_some(), site.and_then(&capacity));
        builder.add_node(node)?;
    }
    for index in 0..side * side {
        let west = (index % side > 0).then(|| index - 1);
        let north = index.checked_sub(side).filter(|_| west.is_none() || random.random_bool(0.75));
        for other in west.into_iter().chain(north) {
            let mut edge = Edge::new(NodeId::new(index as u32), NodeId::new(other as u32));
            edge.length = Some(f64::from(random.random_range(400..1600)) / 10.0);
            builder.add_edge(edge)?;
        }
    }
    Ok(builder.finish())
}

fn micros(length: f64) -> i64 {
    (length * 1e6).round() as i64
}

/// The streets, and each shelter's distance to each node, in millionths.
fn distances(network: &Network) -> (UnGraph<(), i64>, Vec<Vec<i64>>) {
    let graph = UnGraph::from_edges(network.edges().iter().map(|edge| {
        let [u, v] = [edge.source, edge.target].map(|end| end.index() as u32);
        (u, v, micros(edge.length.unwrap_or(1.0)))
    }));
    let from = |shelter: usize| {
        let found = dijkstra(&graph, (shelter as u32).into(), None, |edge| *edge.weight());
        graph.node_indices().map(|node| found.get(&node).copied().unwrap_or(i64::MAX / 2)).collect()
    };
    let distances = network.nodes().iter().positions(|node| node.shelter).map(from).collect();
    (graph, distances)
}

#[cfg(not(feature = "highs"))]
mod plain {
    use super::{Duration, Network};

    pub fn solve(_: &Network, _: f64, _: Duration) -> Option<(Option<f64>, f64)> {
        None
    }
}

/// One binary for each node and shelter within the detour. Each node takes one, each needs a
/// parent's, and each shelter's add up to at most its capacity.
#[cfg(feature = "highs")]
mod plain {
    use highs::{Col, HighsModelStatus, RowProblem, Sense};
    use petgraph::visit::EdgeRef;

    use super::{Duration, Itertools, Network, distances, micros, support};

    /// The optimum if it is proved in time, and the seconds that the solve took.
    pub fn solve(network: &Network, detour: f64, limit: Duration) -> Option<(Option<f64>, f64)> {
        let mut model = problem(network, detour).optimise(Sense::Minimise);
        model.set_option("mip_rel_gap", 0.0);
        model.set_option("time_limit", limit.as_secs_f64());
        let (solved, seconds) = support::timed(|| model.solve());
        let proved = solved.status() == HighsModelStatus::Optimal;
        Some((proved.then(|| solved.objective_value()), seconds))
    }

    fn problem(network: &Network, detour: f64) -> RowProblem {
        let ((graph, distances), nodes) = (distances(network), network.nodes());
        let shelters = nodes.iter().positions(|node| node.shelter).collect_vec();
        let people = |node: usize| nodes[node].population.unwrap_or(0.0);
        let mut problem = RowProblem::default();
        let mut columns: Vec<Vec<Option<Col>>> = Vec::new();
        for node in 0..nodes.len() {
            let nearest = distances.iter().map(|to| to[node]).min().unwrap_or(0);
            let reach = if nodes[node].shelter { 0 } else { nearest + micros(detour) };
            let mut binary = |walk| problem.add_integer_column(people(node) * walk / 1e6, 0..=1);
            let choices =
                distances.iter().map(|to| (to[node] <= reach).then(|| binary(to[node] as f64)));
            let choices = choices.collect_vec();
            problem.add_row(1..=1, choices.iter().flatten().map(|&column| (column, 1.0)));
            columns.push(choices);
        }
        for (shelter, (&site, to)) in shelters.iter().zip(&distances).enumerate() {
            let sent = (0..nodes.len()).filter_map(|node| Some((node, columns[node][shelter]?)));
            for (node, column) in sent.clone().filter(|&(node, _)| node != site) {
                let streets = graph.edges((node as u32).into());
                let parents =
                    streets.filter(|way| to[way.target().index()] + way.weight() == to[node]);
                let parents = parents.map(|way| way.target().index()).unique();
                let needs = parents.filter_map(|parent| Some((columns[parent][shelter]?, 1.0)));
                problem.add_row(0.., needs.chain([(column, -1.0)]));
            }
            if let Some(capacity) = nodes[site].capacity {
                problem.add_row(..=capacity, sent.map(|(node, column)| (column, people(node))));
            }
        }
        problem
    }
}
