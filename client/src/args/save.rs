//! The flags that ask for an answer as files.

use std::path::PathBuf;

use hinan::Network;

use crate::failure::Result;
use crate::print::Out;
use crate::report::Folder;

#[derive(clap::Args)]
pub struct Save {
    /// Also write the answer to this folder, as maps and tables
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,

    /// The heading of those maps [default: the network's name]
    #[arg(long, value_name = "TEXT", requires = "out")]
    title: Option<String>,
}

impl Save {
    /// Whether files are asked for.
    pub fn is_wanted(&self) -> bool {
        self.out.is_some()
    }

    /// The folder for answers about this network, if one is asked for.
    pub fn folder<'a>(&'a self, network: &'a Network) -> Result<Option<Folder<'a>>> {
        let title = self.title.as_deref().or(network.name());
        self.out.as_deref().map(|path| Folder::new(path, network, title)).transpose()
    }

    /// Lets `fill` write to the folder, if one is asked for.
    pub fn write(
        &self,
        network: &Network,
        out: &mut Out,
        fill: impl FnOnce(&mut Folder) -> Result,
    ) -> Result {
        let Some(mut folder) = self.folder(network)? else { return Ok(()) };
        fill(&mut folder)?;
        folder.close(out)
    }
}
