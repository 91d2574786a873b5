//! What a question is about, and how that reaches the daemon in the fewest calls.

use std::sync::Arc;

use hinan::import::Imported;
use hinan::locate::Problem;
use hinan::{Network, Scenario};
use hinan_proto::Reply;
use hinan_proto::convert::whole_network;
use hinan_proto::v1::{Context, Query, Reason, query};
use tonic::Streaming;

use crate::daemon::{Answers, Client, Daemon, Rpc};
use crate::failure::{Failure, Result};

/// Up to this size, sending a network costs less than asking whether the daemon has it.
const ALWAYS_SENT_BYTES: usize = 120_000;

/// Up to this size a network goes inside the request, well within gRPC's usual limit.
const ONE_MESSAGE_BYTES: usize = 3_000_000;

/// Where a question's network comes from.
pub enum Source {
    /// Read from files. It lives until the process ends, which is quicker than freeing it.
    Read(&'static Imported),
    /// The name or id of a stored diagram, or the id of a stored network.
    Stored(String),
}

/// A network, with the rules and limits of a question about it.
pub struct Subject {
    pub source: Source,
    /// The request's `Query`, but for its source.
    pub query: Query,
    /// `None` for a question about shelter plans.
    pub problem: Option<Problem>,
}

/// Makes a request's `Query`, anew for each attempt, so that no network is ever copied twice.
type MakeQuery<'a> = &'a dyn Fn() -> Query;

impl Subject {
    /// Asks a question, and waits for its answer to begin.
    pub fn ask<R: Reply>(
        &self,
        daemon: &mut Daemon,
        rpc: impl AsyncFn(Client, Option<Query>) -> Rpc<Streaming<R>>,
    ) -> Result<Answers<R>> {
        self.send(daemon, |daemon, query| daemon.ask(async |hinan| rpc(hinan, Some(query())).await))
    }

    /// Makes a call that holds a `Query`, and uploads the network if the daemon lacks it.
    pub fn send<T>(
        &self,
        daemon: &mut Daemon,
        call: impl Fn(&mut Daemon, MakeQuery) -> Result<T>,
    ) -> Result<T> {
        let call = |daemon: &mut Daemon, source: &dyn Fn() -> query::Source| {
            call(daemon, &|| Query { source: Some(source()), ..self.query.clone() })
        };
        match &self.source {
            Source::Stored(name) => send_name(name, daemon, call),
            Source::Read(Imported { network, .. }) => {
                send_network(network, daemon, call).map_err(|failure| {
                    // The daemon never sees files, so it cannot name the file and row at fault. The
                    // same check here can.
                    let located = failure.is(Reason::InvalidInput).then(|| self.fault_in(network));
                    located.flatten().map_or(failure, Failure::from)
                })
            }
        }
    }

    fn fault_in(&self, network: &Network) -> Option<hinan::Error> {
        if let Some(problem) = &self.problem {
            return problem.check(network).err();
        }
        let rules = self.query.rules.as_ref()?.try_into().ok()?;
        Scenario::new(Arc::new(network.clone()), rules).err()
    }

    /// What was moved, pooled or left out when the files were read.
    pub fn notes(&self) -> &'static [String] {
        match self.source {
            Source::Read(imported) => &imported.notes,
            Source::Stored(_) => &[],
        }
    }

    /// The network that an answer's node indexes refer to.
    pub fn network(&self, daemon: &mut Daemon, context: &Context) -> Result<&'static Network> {
        match self.source {
            Source::Read(imported) => Ok(&imported.network),
            Source::Stored(_) => daemon.download(&context.network_id),
        }
    }
}

fn send_network<T>(
    network: &'static Network,
    daemon: &mut Daemon,
    call: impl Fn(&mut Daemon, &dyn Fn() -> query::Source) -> Result<T>,
) -> Result<T> {
    let whole = || query::Source::Network(whole_network(network));
    let by_id = || query::Source::NetworkId(network.id().to_string());
    daemon.route_by(|| network.id().to_string());
    let size = wire_size(network);
    if size <= ALWAYS_SENT_BYTES {
        return call(daemon, &whole);
    }
    match call(daemon, &by_id) {
        Err(failure) if failure.is(Reason::NetworkNotFound) && size <= ONE_MESSAGE_BYTES => {
            call(daemon, &whole)
        }
        Err(failure) if failure.is(Reason::NetworkNotFound) => {
            daemon.upload(network)?;
            call(daemon, &by_id)
        }
        outcome => outcome,
    }
}

fn send_name<T>(
    name: &str,
    daemon: &mut Daemon,
    call: impl Fn(&mut Daemon, &dyn Fn() -> query::Source) -> Result<T>,
) -> Result<T> {
    let is_missing = |outcome: &Result<T>| {
        outcome.as_ref().is_err_and(|it| it.is(Reason::NotFound) || it.is(Reason::NetworkNotFound))
    };
    let may_be_id = name.len() >= 4 && name.bytes().all(|byte| byte.is_ascii_hexdigit());
    daemon.route_by(|| name.into());
    let mut outcome = call(daemon, &|| query::Source::Diagram(name.into()));
    if is_missing(&outcome) && may_be_id {
        outcome = call(daemon, &|| query::Source::NetworkId(name.into()));
    }
    if is_missing(&outcome) {
        let cause = "there is no such file, and nothing stored has that name or id";
        return Err(Failure::bad_input(format!("{name}: {cause} (see `hinan list`)")));
    }
    outcome
}

/// About how many bytes the network takes in a message.
fn wire_size(network: &Network) -> usize {
    let text = |node: &hinan::Node| node.id.len() + node.name.as_ref().map_or(0, String::len);
    let nodes = network.nodes().iter().map(|node| 40 + text(node));
    let edges = network.edges().iter().map(|edge| 24 + 20 * edge.shape.len());
    nodes.chain(edges).sum()
}
