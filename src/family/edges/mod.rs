//! Families with one variable per edge, whose states track the components on the frontier.

mod labels;
mod published;
mod rooted;
mod sweep;

use published::Published;
use rooted::RootedForests;
use sweep::Sweep;

use super::Built;
use super::race::{self, Limit, Part};
use crate::diagram::Legend;
use crate::order::{Component, Graph};
use crate::zdd::Spec;
use crate::{Control, NodeId, Result, Scenario};

/// Shortest-path forests by the published method.
pub(super) fn published(scenario: &Scenario, limit: Limit, control: &Control) -> Result<Built> {
    let routes = scenario.routes(control)?;
    build(scenario, |_| false, limit, control, |sweep| Published::new(sweep, scenario, routes))
}

/// All rooted spanning forests. Which shelter a tree hangs from does not matter to them, so the
/// shelters act as one root that is never on the frontier.
pub(super) fn rooted(scenario: &Scenario, limit: Limit, control: &Control) -> Result<Built> {
    build(scenario, |node| scenario.shelter_at(node).is_some(), limit, control, RootedForests)
}

fn build<S: Spec + Send>(
    scenario: &Scenario,
    grounded: impl Fn(NodeId) -> bool + Sync,
    limit: Limit,
    control: &Control,
    spec: impl Fn(Sweep) -> S + Sync,
) -> Result<Built> {
    let streets = scenario.streets();
    let ends = streets.list().iter().map(|street| street.ends);
    let links = ends.filter(|&(u, v)| !grounded(u) && !grounded(v)).map(|(u, v)| (u.0, v.0));
    let components = Graph::plain(scenario.network().nodes().len(), links).components();
    let sweep =
        |component: &Component, order: &[u32]| Sweep::new(streets, &grounded, component, order);
    let parts =
        race::build_all(&components, limit, control, |c, order| Ok(spec(sweep(c, order)?)))?;

    let mut edges = Vec::with_capacity(streets.list().len());
    for (component, Part { order, .. }) in components.iter().zip(&parts) {
        edges.extend(sweep(component, order)?.edges.iter().map(|[u, v]| (u.node, v.node)));
    }
    Ok(Built { parts, legend: Legend::Edges(edges) })
}
