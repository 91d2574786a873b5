//! The least total distance under capacities, against HiGHS on the plain MIP.
//!
//! Paths to network files replace the generated towns, and a number replaces the detour of 300.
//! HiGHS runs only with `--features highs`. hinan's time covers routes, diagram and proof; that of
//! HiGHS covers the solve alone.

mod support;

use std::sync::Arc;
use std::time::Duration;

use hinan::query::{self, BestOptions};
use hinan::{Control, Diagram, Network, NetworkBuilder, Result, Rules, Scenario};
use itertools::Itertools;
use petgraph::algo::dijkstra;
use petgraph::graph::UnGraph;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use support::towns::Recipe;

const DETOUR: f64 = 300.0;
/// The nodes and shelters of the made-up towns.
const TOWNS: [(usize, usize); 3] = [(900, 9), (2500, 25), (4900, 49)];

fn main() -> Result<()> {
    let (detours, paths): (Vec<_>, Vec<_>) =
        support::arguments().into_iter().partition(|word| word.parse::<f64>().is_ok());
    let detour = detours.last().and_then(|word| word.parse().ok()).unwrap_or(DETOUR);
    support::table(
        &format!("Least total distance at detour {detour}, in the {} build", hinan::mip::backend()),
        "Town | Nodes | Shelters | Total distance | Diagram, s | Search, s | HiGHS alone, s | Ratio",
    );
    for (nodes, shelters) in TOWNS.into_iter().filter(|_| paths.is_empty()) {
        compare("made up", town(Recipe::town(nodes, shelters))?, detour, Duration::from_secs(20))?;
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

/// Gives each shelter the load that it has in a plan with uneven districts, and 3% more.
fn town(recipe: Recipe) -> Result<Network> {
    let (streets, mut random) = (recipe.network(), ChaCha8Rng::seed_from_u64(0));
    let (mut nodes, (_, distances)) = (streets.nodes().to_vec(), distances(&streets));
    let sites = nodes.iter().positions(|node| node.shelter).collect_vec();
    // A handicap shorter than the way to the next shelter leaves each shelter in its own district.
    let handicap = |to: &Vec<i64>| {
        let others = sites.iter().map(|&site| to[site]).filter(|&distance| distance > 0);
        random.random_range(0..others.fold(micros(250.0), i64::min))
    };
    let handicaps = distances.iter().map(handicap).collect_vec();
    let mut loads = vec![0; sites.len()];
    for (index, node) in nodes.iter_mut().enumerate() {
        let walks = distances.iter().zip(&handicaps).map(|(to, handicap)| to[index] + handicap);
        let people: u32 = random.random_range(0..25);
        node.population = Some(people.into());
        loads[walks.position_min().unwrap_or(0)] += people;
    }
    for (site, load) in sites.into_iter().zip(loads) {
        nodes[site].capacity = Some((load * 103 / 100).into());
    }
    let mut builder = NetworkBuilder::default();
    nodes.into_iter().try_for_each(|node| builder.add_node(node).map(drop))?;
    streets.edges().iter().try_for_each(|edge| builder.add_edge(edge.clone()))?;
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
