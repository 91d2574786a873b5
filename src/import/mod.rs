//! Reads networks from files.

mod field;
mod input;
mod json;
mod node_link;
mod options;
mod record;
mod stp;
mod write;

pub use input::Input;
pub use options::{Column, Decimal, Hazard, Options};
pub use write::write_json;

use crate::{Error, Network, NetworkBuilder, Result};

/// A network, and what its user should know about how it was made.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Imported {
    /// The network.
    pub network: Network,
    /// Whatever was moved, pooled or left out, a sentence each.
    pub notes: Vec<String>,
}

/// Reads a network that needs no other file.
pub fn read_network(network: impl Into<Input>) -> Result<Network> {
    Ok(read(network, &Options::default())?.network)
}

/// Reads a network.
pub fn read(network: impl Into<Input>, options: &Options) -> Result<Imported> {
    let input = network.into();
    if options.nodes.is_some() || options.shelters.is_some() || options.population.is_some() {
        return Err(Error::invalid("tables are not supported"));
    }
    let mut builder = NetworkBuilder::default();
    fill(&input, &mut builder).map_err(|error| error.at(input.name()))?;
    builder.origin.nodes.file = Some(input.name());
    builder.origin.edges.file = Some(input.name());
    Ok(Imported { network: builder.finish(), notes: Vec::new() })
}

fn fill(input: &Input, builder: &mut NetworkBuilder) -> Result<()> {
    let bytes = input.bytes()?;
    let text = str::from_utf8(&bytes).map_err(|error| Error::invalid(error.to_string()))?;
    if text.starts_with("33D32945") {
        stp::read(text, builder)
    } else {
        node_link::read(text, builder)
    }
}

/// Reads a plan as pairs of a node's id and its shelter's.
pub fn read_plan(plan: impl Into<Input>, _options: &Options) -> Result<Vec<(String, String)>> {
    #[derive(serde::Deserialize)]
    struct Plan {
        assignment: std::collections::BTreeMap<String, String>,
    }
    let input = plan.into();
    let parse = || {
        serde_json::from_slice::<Plan>(&input.bytes()?).map_err(|e| Error::invalid(e.to_string()))
    };
    Ok(parse().map_err(|error| error.at(input.name()))?.assignment.into_iter().collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn written_json_reads_back_as_the_same_network() {
        let network = read_network(concat!(env!("CARGO_MANIFEST_DIR"), "/examples/helsinki.json"));
        let (network, mut json) = (network.unwrap(), Vec::new());
        write_json(&network, &mut json).unwrap();
        assert_eq!(read_network(Input::memory("copy", json)).unwrap().id(), network.id());
    }
}
