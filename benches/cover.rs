//! The cover problem: one flow per node against n² flows, growth with size, and the cheapest cover.
//!
//! The parts are `earlier`, `growth` and `cheapest`. Paths to network files replace the generated
//! networks of the last. Each time is of a whole solve, with the verifier.

mod support;

use std::time::Duration;

use hinan::locate::cover::{Method, Options};
use hinan::locate::{Problem, Solution};
use hinan::{Control, Edge, Network, NetworkBuilder, Node, NodeId, Result};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

const TIME_LIMIT: Duration = Duration::from_secs(20);

/// A kind of planar network, made from a square grid with capacities from 1 to 8.
struct Kind {
    name: &'static str,
    /// The chance that a block has a diagonal.
    diagonals: f64,
    /// The chance that a north-south street is there. Those on the west edge always are.
    streets: f64,
    most_demand: u32,
}

/// Three edges meet at a node, on average, as on roads.
const ROADS: Kind = Kind { name: "roads", diagonals: 0.0, streets: 0.5, most_demand: 8 };
/// Demands so low that one facility serves all, and flows have farthest to go.
const QUIET: Kind = Kind { name: "roads, low demand", most_demand: 1, ..ROADS };
const MESH: Kind = Kind { name: "triangulated", diagonals: 1.0, streets: 1.0, most_demand: 24 };

fn generate(kind: &Kind, nodes: u32) -> Result<Network> {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    let mut builder = NetworkBuilder::default();
    let side = nodes.isqrt();
    for index in 0..nodes {
        let mut node = Node::new(index.to_string());
        node.demand = Some(rng.random_range(0..=kind.most_demand).into());
        node.setup_cost = Some(rng.random_range(1..=300).into());
        let node = builder.add_node(node)?;
        let chances = match index % side {
            0 => [0.0, 1.0, 0.0],
            _ => [1.0, kind.streets, kind.diagonals],
        };
        for (back, chance) in [1, side, side + 1].into_iter().zip(chances) {
            if index >= back && rng.random_bool(chance) {
                let mut edge = Edge::new(NodeId::new(index - back), node);
                edge.capacity = Some(rng.random_range(1..=8).into());
                builder.add_edge(edge)?;
            }
        }
    }
    Ok(builder.finish())
}

/// The solution, and the median of the milliseconds that `runs` solves took.
fn solve(
    network: &Network,
    method: Method,
    min_cost: bool,
    runs: usize,
) -> Result<(Solution, f64)> {
    let mut options = Options::default();
    (options.method, options.min_cost) = (method, min_cost);
    let problem = Problem::Cover(options);
    let work = || problem.solve(network, &Control::default().with_time_limit(TIME_LIMIT));
    let (solution, seconds) = support::median_of(runs, work);
    Ok((solution?, seconds * 1e3))
}

fn against_the_earlier_algorithm() -> Result<()> {
    let columns = "Network | Facilities | `tamura`, ms | `greedy`, ms | Ratio";
    support::table("Cover: n² flows against n, at 1,000 nodes", columns);
    for kind in [ROADS, QUIET, MESH] {
        let network = generate(&kind, 1000)?;
        let (earlier, slow) = solve(&network, Method::Tamura, false, 3)?;
        let (greedy, fast) = solve(&network, Method::Greedy, false, 21)?;
        assert_eq!(earlier.nodes, greedy.nodes);
        let (name, count) = (kind.name, greedy.nodes.len());
        println!("| {name} | {count} | {slow:.0} | {fast:.2} | {:.0} |", slow / fast);
    }
    Ok(())
}

fn growth() -> Result<()> {
    let columns = "Network | 1,000 nodes | 10,000 | 100,000 | Last over first";
    support::table("Cover: microseconds per node", columns);
    for kind in [ROADS, QUIET, MESH] {
        let per_node = |nodes| -> Result<f64> {
            let (solution, time) = solve(&generate(&kind, nodes)?, Method::Greedy, false, 7)?;
            assert!(solution.optimal);
            Ok(time * 1e3 / f64::from(nodes))
        };
        let (name, a, b, c) = (kind.name, per_node(1000)?, per_node(10_000)?, per_node(100_000)?);
        println!("| {name} | {a:.2} | {b:.2} | {c:.2} | {:.2} |", c / a);
    }
    Ok(())
}

fn cheapest() -> Result<()> {
    let title = format!("Cheapest cover, with {}", hinan::mip::backend());
    support::table(
        &title,
        "Network | Nodes | Cost | Proved | `cuts`, ms | `ratio`, ms | Its excess",
    );
    let files: Vec<_> =
        support::arguments().into_iter().filter(|word| word.contains('.')).collect();
    for file in &files {
        cheapest_row(file, &hinan::import::read_network(file.as_str())?)?;
    }
    for kind in [ROADS, MESH].iter().filter(|_| files.is_empty()) {
        for nodes in [200, 1000, 10_000, 100_000] {
            cheapest_row(kind.name, &generate(kind, nodes)?)?;
        }
    }
    Ok(())
}

fn cheapest_row(name: &str, network: &Network) -> Result<()> {
    let (exact, slow) = solve(network, Method::Cuts, true, 1)?;
    let (ratio, fast) = solve(network, Method::Ratio, true, 1)?;
    let [cost, rough] = [&exact, &ratio].map(|solution| solution.value.unwrap_or_default());
    let (nodes, excess) = (network.nodes().len(), 100.0 * (rough / cost - 1.0));
    let proved = if exact.optimal { "yes" } else { "no" };
    println!("| {name} | {nodes} | {cost} | {proved} | {slow:.1} | {fast:.1} | {excess:.1}% |");
    Ok(())
}

fn main() -> Result<()> {
    if support::wanted("earlier") {
        against_the_earlier_algorithm()?;
    }
    if support::wanted("growth") {
        growth()?;
    }
    if support::wanted("cheapest") {
        cheapest()?;
    }
    Ok(())
}
