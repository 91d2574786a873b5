//! Members as a stream: at random, or all of them.

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use crate::zdd::{Members, Sampler};
use crate::{Control, Diagram, Plan, Result, Scenario};

/// An endless stream of independent, exactly uniform samples, the same for the same `seed`.
pub fn sample<'a>(
    scenario: &'a Scenario,
    diagram: &'a Diagram,
    seed: u64,
    control: &'a Control,
) -> Result<impl Iterator<Item = Result<Plan>> + Send + 'a> {
    let diagram = super::candidates(scenario, diagram, control)?;
    super::require_some(scenario, &diagram)?;
    let sampler: Sampler = Sampler::new(diagram.parts(), control)?;
    let reader = diagram.reader(scenario);
    let (mut random, mut member) = (ChaCha8Rng::seed_from_u64(seed), Vec::new());
    Ok(std::iter::repeat_with(move || {
        control.check()?;
        sampler.draw(diagram.parts(), &mut random, &mut member);
        Ok(reader.plan(&member))
    }))
}

/// Every member that keeps to the rules, once each.
pub fn members<'a>(
    scenario: &'a Scenario,
    diagram: &'a Diagram,
    control: &'a Control,
) -> Result<impl Iterator<Item = Result<Plan>> + Send + 'a> {
    let diagram = super::candidates(scenario, diagram, control)?;
    let reader = diagram.reader(scenario);
    let mut members = Members::default();
    Ok(std::iter::from_fn(move || {
        let member = members.next(diagram.parts())?;
        Some(control.check().map(|()| reader.plan(member)))
    }))
}
