//! Remembers, beside the local store, which network some files gave.
//!
//! Parsing a city takes several times as long as the rest of a question whose answer is stored.
//! A memo only saves that time: one that is missing, torn or stale is passed over.

use std::fs::{self, DirBuilder, OpenOptions};
use std::io::Write;
use std::os::unix::fs::{DirBuilderExt, OpenOptionsExt};
use std::path::{Path, PathBuf};
use std::{env, io};

use hinan::ContentId;
use serde::{Deserialize, Serialize};

/// What came of reading some files.
#[derive(Serialize, Deserialize)]
pub struct Memo {
    pub network_id: String,
    pub notes: Vec<String>,
}

/// One of 256 small files. A memo replaces any other in its slot, so they never pile up.
pub struct Slot {
    path: PathBuf,
    key: String,
}

impl Slot {
    /// The slot for the files that have this digest.
    pub fn new(data_dir: &Path, digest: ContentId) -> Self {
        // Another build of the program may read the same files differently.
        let built = env::current_exe().and_then(|program| program.metadata()?.modified()).ok();
        let key = format!("{digest} {} {built:?}", env!("CARGO_PKG_VERSION"));
        Self { path: data_dir.join("memos").join(&key[..2]), key }
    }

    /// The memo, if it is for the same files.
    pub fn read(&self) -> Option<Memo> {
        let (key, memo): (String, _) = serde_json::from_slice(&fs::read(&self.path).ok()?).ok()?;
        (key == self.key).then_some(memo)
    }

    /// Keeps the memo, if that can be done.
    pub fn write(&self, memo: &Memo) {
        let _ = self.try_write(memo);
    }

    fn try_write(&self, memo: &Memo) -> io::Result<()> {
        // Notes quote the user's data, so they are as private as the store.
        DirBuilder::new().recursive(true).mode(0o700).create(self.path.with_file_name(""))?;
        let mut options = OpenOptions::new();
        let mut file =
            options.write(true).create(true).truncate(true).mode(0o600).open(&self.path)?;
        file.write_all(&serde_json::to_vec(&(&self.key, memo))?)
    }
}
