//! `hinan export`

use std::io::Write;
use std::path::PathBuf;

use hinan_proto::v1::{EnumerateRequest, ExportFormat, ExportRequest};
use serde_json::json;

use crate::args::Question;
use crate::daemon::Daemon;
use crate::failure::{Failure, Result};
use crate::files::{self, Draft};
use crate::print::json::PlanLines;
use crate::print::{self, Out, json};

#[derive(clap::Args)]
pub struct Export {
    /// What to write
    #[arg(long, value_enum, default_value_t)]
    format: Format,

    /// Stop after this many members
    #[arg(long, value_name = "N")]
    limit: Option<u64>,

    /// Write to this file, not to standard output
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,

    /// Where Graphillion's edge order goes, as JSON [default: the --out file + .edges.json]
    #[arg(long, value_name = "FILE")]
    edge_order: Option<PathBuf>,

    #[command(flatten)]
    question: Question,
}

#[derive(Clone, Copy, Default, PartialEq, clap::ValueEnum)]
enum Format {
    /// Every plan that keeps the rules, as a line of JSON each
    #[default]
    Members,
    /// Graphillion's dump, for rooted-forests and for forests with --method published
    Graphillion,
    /// Graphviz DOT, for a small diagram
    Dot,
}

impl Export {
    pub fn run(self, daemon: &mut Daemon, out: &mut Out) -> Result {
        self.check(out)?;
        let mut draft = self.out.as_deref().map(Draft::new).transpose()?;
        let write = |bytes: &[u8]| match &mut draft {
            Some(draft) => draft.append(|file| file.write_all(bytes)),
            None => out.bytes(bytes).and_then(|()| out.keep_up()),
        };
        match self.format {
            Format::Members => self.members(daemon, write)?,
            Format::Graphillion => self.diagram(ExportFormat::Graphillion, daemon, write)?,
            Format::Dot => self.diagram(ExportFormat::Dot, daemon, write)?,
        }
        draft.map_or(Ok(()), Draft::publish)
    }

    fn check(&self, out: &Out) -> Result {
        let (members, graphillion) =
            (self.format == Format::Members, self.format == Format::Graphillion);
        let fault = if self.limit.is_some() && !members {
            "--limit is only for --format members"
        } else if self.edge_order.is_some() && !graphillion {
            "--edge-order is only for --format graphillion"
        } else if graphillion && self.edge_order_path().is_none() {
            "a dump loads only with its edge order: give --out FILE or --edge-order FILE"
        } else if out.wants_json() && !members && self.out.is_none() {
            "this format is not JSON: leave out --json, or give --out FILE"
        } else {
            return Ok(());
        };
        Err(Failure::bad_input(fault))
    }

    fn edge_order_path(&self) -> Option<PathBuf> {
        let beside_dump = || Some(files::with_suffix(self.out.as_ref()?, ".edges.json"));
        self.edge_order.clone().or_else(beside_dump).filter(|_| self.format == Format::Graphillion)
    }

    fn members(&self, daemon: &mut Daemon, mut write: impl FnMut(&[u8]) -> Result) -> Result {
        let subject = self.question.subject(false);
        let mut answers = subject.ask(daemon, async |mut hinan, query| {
            hinan.enumerate(EnumerateRequest { query, limit: self.limit }).await
        })?;
        let network = subject.network(daemon, &answers.context)?;
        let mut lines = PlanLines::new(network, &answers.context)?;
        while let Some(plan) = answers.next()? {
            write(lines.line(&json!({}), &plan)?)?;
        }
        Ok(())
    }

    fn diagram(
        &self,
        format: ExportFormat,
        daemon: &mut Daemon,
        mut write: impl FnMut(&[u8]) -> Result,
    ) -> Result {
        let subject = self.question.subject(false);
        let mut answers = subject.ask(daemon, async |mut hinan, query| {
            hinan.export(ExportRequest { query, format: format.into() }).await
        })?;
        let mut ends = Vec::new();
        while let Some(part) = answers.next()? {
            write(&part.data)?;
            ends.extend(part.edge_order);
        }
        if let Some(path) = self.edge_order_path() {
            let order = json::edges(subject.network(daemon, &answers.context)?, &ends);
            files::write(&path, |file| {
                json::write(&mut *file, &order).and_then(|()| writeln!(file))
            })?;
            print::note(format!("the edge order is in {}", path.display()));
        }
        Ok(())
    }
}
