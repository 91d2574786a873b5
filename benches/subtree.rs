//! Time per node of the subtree problem, from 10⁵ to 10⁶ nodes.
//!
//! Each time is of a whole solve: reading the fields, the search, and the verifier.

mod support;

use hinan::locate::Problem;
use hinan::locate::subtree::{Method, Options};
use hinan::{Control, Edge, Network, NetworkBuilder, Node, NodeId, Result};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

const SIZES: [u32; 2] = [100_000, 1_000_000];

/// Chooses a node's parent among the earlier nodes.
type Shape = fn(u32, &mut ChaCha8Rng) -> u32;

const SHAPES: [(&str, Shape); 3] = [
    ("path", |node, _| node - 1),
    ("star", |_, _| 0),
    ("random", |node, rng| rng.random_range(0..node)),
];

/// Lengths and costs are drawn apart for each direction, from 1 to 100.
fn tree(nodes: u32, parent: Shape) -> Result<Network> {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    let mut builder = NetworkBuilder::default();
    builder.add_node(Node::new("0"))?;
    for node in 1..nodes {
        let child = builder.add_node(Node::new(node.to_string()))?;
        let mut edge = Edge::new(NodeId::new(parent(node, &mut rng)), child);
        [edge.length, edge.cost, edge.reverse_length, edge.reverse_cost] =
            std::array::from_fn(|_| Some(rng.random_range(1.0..100.0)));
        builder.add_edge(edge)?;
    }
    Ok(builder.finish())
}

fn variants() -> [(&'static str, Options); 4] {
    let with = |change: fn(&mut Options)| {
        let mut options = Options::default();
        change(&mut options);
        options
    };
    [
        ("contraction", with(|options| options.method = Method::Contraction)),
        ("median-search", with(|options| options.method = Method::MedianSearch)),
        ("partial edges", with(|options| options.partial_edges = true)),
        ("maximize", with(|options| options.maximize = true)),
    ]
}

fn nanoseconds_per_node(tree: &Network, mut options: Options) -> Result<f64> {
    let nodes = tree.nodes().len() as f64;
    // About a third of what the whole tree costs.
    options.budget = 17.0 * nodes;
    let problem = Problem::Subtree(options);
    let (solution, seconds) = support::median_of(5, || problem.solve(tree, &Control::default()));
    assert!(solution?.optimal);
    Ok(seconds * 1e9 / nodes)
}

fn main() -> Result<()> {
    support::table(
        "Subtree: nanoseconds per node",
        "Tree | Variant | 10⁵ nodes | 10⁶ nodes | Ratio",
    );
    for (shape, parent) in SHAPES.into_iter().filter(|(shape, _)| support::wanted(shape)) {
        let (small, large) = (tree(SIZES[0], parent)?, tree(SIZES[1], parent)?);
        for (variant, options) in variants() {
            let small = nanoseconds_per_node(&small, options.clone())?;
            let large = nanoseconds_per_node(&large, options)?;
            println!("| {shape} | {variant} | {small:.0} | {large:.0} | {:.2} |", large / small);
        }
    }
    Ok(())
}
