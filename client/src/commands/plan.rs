//! `hinan plan`, and `hinan demo`, which is that on a built-in town.

use hinan::import::Input;
use hinan_proto::v1::{Choice, Criterion, PlanRequest, Query};
use serde_json::json;

use crate::args::{Goal, InputFlags, Question, TimeLimit};
use crate::daemon::Daemon;
use crate::failure::Result;
use crate::print::json::{PlanLines, merged};
use crate::print::{self, Out, describe, json};
use crate::source::{Source, Subject};

const HELSINKI: &[u8] = include_bytes!("../../../examples/helsinki.json");

#[derive(clap::Args)]
pub struct Plan {
    #[command(flatten)]
    goal: Goal,

    #[command(flatten)]
    question: Question,
}

impl Plan {
    pub fn run(self, daemon: &mut Daemon, out: &mut Out) -> Result {
        let from = self.goal.present_plan(&self.question.input)?;
        plan(&self.question.subject(true)?, self.goal.by(), &from, daemon, out)
    }
}

#[derive(clap::Args)]
pub struct Demo {}

impl Demo {
    pub fn run(self, daemon: &mut Daemon, out: &mut Out) -> Result {
        let network = InputFlags::default().read(Input::memory("helsinki.json", HELSINKI))?;
        let query = Query { summarize: true, ..TimeLimit::default().query() };
        let subject = Subject { source: Source::Read(network), query, problem: None };
        plan(&subject, Criterion::TotalDistance, &[], daemon, out)
    }
}

fn plan(
    subject: &Subject,
    by: Criterion,
    from: &[Choice],
    daemon: &mut Daemon,
    out: &mut Out,
) -> Result {
    let answers = subject.ask(daemon, async |mut hinan, query| {
        hinan.plan(PlanRequest { query, by: by.into(), from: from.to_vec() }).await
    })?;
    let (context, recommendation) = answers.only()?;
    let network = subject.network(daemon, &context)?;
    let mut best = recommendation.best.unwrap_or_default();
    let plan = best.plan.take().unwrap_or_default();
    let count = recommendation.count.as_ref();

    if out.wants_json() {
        let rules = context.rules.as_ref().map(json::rules);
        let keys = [
            json!({"count": null, "rules": rules, "detour_chosen": recommendation.detour_chosen}),
            json::context(&context),
            count.map(json::count).unwrap_or_default(),
            json::ranked(&best),
            plan.summary.as_ref().map(|it| json::summary(network, it)).unwrap_or_default(),
        ];
        let keys = keys.into_iter().fold(json!({}), merged);
        return out.bytes(PlanLines::new(network, &context)?.line(&keys, &plan)?);
    }

    let plans = match (count, &context.diagram) {
        (Some(count), _) => describe::count(count, &context),
        (None, Some(all)) => format!("{} before capacities", print::text::count(&all.count)),
        (None, None) => String::new(),
    };
    let chosen =
        if recommendation.detour_chosen { " (the detour was chosen by hinan)" } else { "" };
    out.facts(&[
        ("Network", describe::network(network)),
        ("Data", network.credit().unwrap_or_default().into()),
        ("Rules", describe::flags(context.rules.as_ref()) + chosen),
        ("Diagram", describe::diagram(&context)),
        (describe::members(&context), plans),
        ("Best", describe::score(by, &best)),
    ])?;
    out.line("")?;
    print::plan::districts(out, network, &plan)
}
