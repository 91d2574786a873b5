//! `hinan count`

use hinan_proto::v1::{CountMode, CountRequest};

use crate::args::Question;
use crate::daemon::Daemon;
use crate::failure::Result;
use crate::print::{Out, describe, json, text};

#[derive(clap::Args)]
pub struct Count {
    /// Count exactly under capacities, or fail at the limit
    #[arg(long, conflicts_with = "estimate")]
    exact: bool,

    /// Estimate the count under capacities
    #[arg(long)]
    estimate: bool,

    /// The seed of an estimate
    #[arg(long, default_value_t = 0)]
    seed: u64,

    #[command(flatten)]
    question: Question,
}

impl Count {
    pub fn run(self, daemon: &mut Daemon, out: &mut Out) -> Result {
        let mode = match (self.exact, self.estimate) {
            (true, _) => CountMode::Exact,
            (_, true) => CountMode::Estimate,
            _ => CountMode::Unspecified,
        };
        let answers = self.question.subject(false).ask(daemon, async |mut hinan, query| {
            hinan.count(CountRequest { query, mode: mode.into(), seed: self.seed }).await
        })?;
        let (context, count) = answers.only()?;
        if out.wants_json() {
            return out.json(&json::merged(json::context(&context), json::count(&count)));
        }
        let was_rounded = count.exact && text::count(&count.count).contains('e');
        out.facts(&[
            (describe::members(&context), describe::count(&count, &context)),
            ("Exactly", if was_rounded { count.count } else { String::new() }),
            ("Rules", describe::flags(context.rules.as_ref())),
            ("Diagram", describe::diagram(&context)),
        ])
    }
}
