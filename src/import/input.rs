//! A file, on disk or in memory.

use std::borrow::Cow;
use std::fmt;
use std::path::{Path, PathBuf};

use crate::{Error, Result};

/// A file to read: any path converts into one.
#[derive(Clone)]
pub struct Input {
    path: PathBuf,
    memory: Option<Cow<'static, [u8]>>,
}

impl Input {
    /// A file that is already in memory. Messages call it `name`.
    pub fn memory(name: impl Into<String>, bytes: impl Into<Cow<'static, [u8]>>) -> Self {
        Self { path: name.into().into(), memory: Some(bytes.into()) }
    }

    pub(super) fn name(&self) -> String {
        self.path.display().to_string()
    }

    pub(super) fn bytes(&self) -> Result<Cow<'_, [u8]>> {
        match &self.memory {
            Some(bytes) => Ok(Cow::Borrowed(bytes)),
            None => std::fs::read(&self.path)
                .map(Cow::Owned)
                .map_err(|error| Error::invalid(format!("cannot be read: {error}"))),
        }
    }
}

impl<P: AsRef<Path>> From<P> for Input {
    fn from(path: P) -> Self {
        Self { path: path.as_ref().to_owned(), memory: None }
    }
}

impl fmt::Debug for Input {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.path.fmt(f)
    }
}
