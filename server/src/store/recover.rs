//! Opens a database and reads its catalog, whatever state its file is in.
//!
//! sled checks most pages only when they are read, and damage there costs only the items on them.
//! But at the start it replays the end of its log, and damage there makes it fail or panic.

use std::fs;
use std::panic::catch_unwind;
use std::path::Path;

use hinan_proto::v1::Reason;

use super::catalog::{Catalog, Entry};
use super::disk::Disk;
use super::record::{Head, now};
use crate::error::{Error, Result};

pub struct Recovered {
    pub disk: Disk,
    pub catalog: Catalog,
    /// Whether what is whole should be copied to a new database.
    pub damaged: bool,
}

/// Tries ever stronger remedies until the database opens.
pub fn recover(database: &Path) -> Result<Recovered> {
    let mut outcome = read(database);
    for remedy in [forget_snapshots, set_aside] {
        if outcome.as_ref().is_err_and(|error| error.reason == Reason::Damaged) {
            remedy(database)?;
            outcome = read(database).map(|recovered| Recovered { damaged: true, ..recovered });
        }
    }
    outcome
}

fn read(database: &Path) -> Result<Recovered> {
    let outcome = catch_unwind(|| read_catalog(Disk::open(database)?));
    outcome.unwrap_or_else(|_| Err(Error::damaged("sled cannot make sense of the store's file")))
}

fn read_catalog(disk: Disk) -> Result<Recovered> {
    let manifests = disk.manifests()?;
    let mut damaged = disk.sweep(&manifests).is_err();
    let mut catalog = Catalog::default();
    for manifest in manifests {
        match disk.heads.read(&manifest.head).and_then(|bytes| Head::from_bytes(&bytes)) {
            Ok(head) => catalog.set(head.key(), Some(Entry::new(head, manifest))),
            Err(error) if error.reason == Reason::Damaged => damaged = true,
            Err(error) => return Err(error),
        }
    }
    Ok(Recovered { disk, catalog, damaged })
}

/// sled refuses a log that ends before its snapshot does. With none, it keeps what it can replay.
fn forget_snapshots(database: &Path) -> Result<()> {
    tracing::error!("the store's log is damaged; what was written after the damage may be lost");
    for file in fs::read_dir(database)? {
        let file = file?;
        if file.file_name().as_encoded_bytes().starts_with(b"snap.") {
            fs::remove_file(file.path())?;
        }
    }
    Ok(())
}

/// Clients can upload and build everything again, but only to a daemon that runs.
fn set_aside(database: &Path) -> Result<()> {
    let aside = database.with_file_name(format!("damaged-{}", now().as_micros()));
    tracing::error!(kept = %aside.display(), "the store is too damaged to open; starting empty");
    Ok(fs::rename(database, aside)?)
}
