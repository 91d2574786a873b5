//! Partitions and shortest-path forests, by propagation.
//!
//! Distance to a shelter falls strictly along a route, so no cycle can form and components need no
//! tracking: a plan is valid exactly when every node shares its shelter with one of its parents.
//! That constraint is local. [`ties`] settles what it can before any search, [`model`] states the
//! rest as decisions that constrain each other in pairs, and [`spec`] walks them in order.

mod bits;
mod model;
mod spec;
mod ties;

use model::Model;
use spec::Propagation;
use ties::Ties;

use super::Built;
use super::race::{self, Limit};
use crate::diagram::{Changes, Legend};
use crate::lists::Lists;
use crate::{Control, Family, Result, Scenario};

pub(super) fn build(scenario: &Scenario, limit: Limit, control: &Control) -> Result<Built> {
    let nodes = scenario.network().nodes().len();
    let ties = Ties::new(scenario.routes(control)?, nodes, control)?;
    let model = Model::new(ties, nodes, scenario.rules().family == Family::Forests);
    let components = model.graph().components();
    let parts = race::build_all(&components, limit, control, |component, order| {
        Propagation::new(&model, component, order, control)
    })?;

    let mut by_variable = Lists::default();
    for (component, part) in components.iter().zip(&parts) {
        for decision in part.order.iter().map(|&vertex| component.members[vertex as usize]) {
            for &choice in &model.choices(decision)[1..] {
                by_variable.push(model.changes(decision, choice));
            }
        }
    }
    Ok(Built { parts, legend: Legend::Changes(Changes { base: model.base(nodes), by_variable }) })
}
