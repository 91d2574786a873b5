//! A file, on disk or in memory, unpacked and told apart by its content.

use std::borrow::Cow;
use std::fmt;
use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use flate2::bufread::MultiGzDecoder;

use super::{Options, limits, text};
use crate::{Error, Result};

/// A file to read: any path converts into one. Its name plays no part in how it is read.
#[derive(Clone)]
pub struct Input {
    path: PathBuf,
    memory: Option<Cow<'static, [u8]>>,
}

/// What a file holds.
pub(super) enum Content<'a> {
    Pbf(Cow<'a, [u8]>),
    Xlsx(Cow<'a, [u8]>),
    Json(Cow<'a, str>),
    Xml(Cow<'a, str>),
    Stp(Cow<'a, str>),
    Delimited(Cow<'a, str>),
}

impl Input {
    /// A file that is already in memory. Messages call it `name`.
    pub fn memory(name: impl Into<String>, bytes: impl Into<Cow<'static, [u8]>>) -> Self {
        Self { path: name.into().into(), memory: Some(bytes.into()) }
    }

    pub(super) fn name(&self) -> String {
        self.path.display().to_string()
    }

    /// Hands the content to `reader`, and puts the file's name before any error.
    pub(super) fn read<T>(
        &self,
        options: &Options,
        reader: impl FnOnce(Content) -> Result<T>,
    ) -> Result<T> {
        let content = self.bytes().and_then(|bytes| Content::of(bytes, options));
        content.and_then(reader).map_err(|error| error.at(self.path.display()))
    }

    fn bytes(&self) -> Result<Cow<'_, [u8]>> {
        let bytes = match &self.memory {
            Some(bytes) => Cow::Borrowed(&**bytes),
            None => Cow::Owned(read_file(&self.path)?),
        };
        if bytes.starts_with(b"\x1f\x8b") { gunzip(&bytes).map(Cow::Owned) } else { Ok(bytes) }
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

fn read_file(path: &Path) -> Result<Vec<u8>> {
    let unreadable = |error| Error::invalid(format!("cannot be read: {error}"));
    let too_large = || limits::passed(limits::FILE_BYTES, "bytes");
    let file = File::open(path).map_err(unreadable)?;
    let size = file.metadata().map_err(unreadable)?.len();
    if size > limits::FILE_BYTES {
        return Err(too_large());
    }
    // A pipe has no size to check beforehand.
    at_most(limits::FILE_BYTES, file, size as usize).map_err(unreadable)?.ok_or_else(too_large)
}

fn gunzip(packed: &[u8]) -> Result<Vec<u8>> {
    at_most(limits::unpacked_bytes(packed.len()), MultiGzDecoder::new(packed), 0)
        .map_err(|error| Error::invalid(format!("the gzip data is damaged or cut short: {error}")))?
        .ok_or_else(|| limits::unpacks_too_far(packed.len()))
}

/// All of `source`, or `None` if it is longer than `limit`.
fn at_most(limit: u64, source: impl Read, expected: usize) -> io::Result<Option<Vec<u8>>> {
    let mut bytes = Vec::with_capacity(expected);
    source.take(limit + 1).read_to_end(&mut bytes)?;
    Ok((bytes.len() as u64 <= limit).then_some(bytes))
}

/// The first bytes of formats that are often mistaken for ones we read, and what to do about each.
const UNSUPPORTED: &[(&[u8], &str)] = &[
    (b"\xd0\xcf\x11\xe0", "an old or encrypted Excel workbook; save it as xlsx or CSV"),
    (b"\0\0\x27\x0a", "a shapefile; export it as GeoJSON in EPSG:4326"),
    (b"SQLite format 3", "a GeoPackage or database; export it as GeoJSON in EPSG:4326"),
    (b"BZh91AY", "packed with bzip2; unpack it first"),
    (b"\xfd7zXZ", "packed with xz; unpack it first"),
    (b"\x1f\x8b", "gzipped more than once; unpack it first"),
    (b"%PDF", "a PDF; save the table as xlsx or CSV"),
];

impl<'a> Content<'a> {
    fn of(bytes: Cow<'a, [u8]>, options: &Options) -> Result<Self> {
        if bytes.get(4..).is_some_and(|blob| blob.starts_with(b"\x0a\x09OSMHeader")) {
            return Ok(Self::Pbf(bytes));
        }
        if bytes.starts_with(b"PK\x03\x04") {
            return Ok(Self::Xlsx(bytes));
        }
        if let Some((_, advice)) = UNSUPPORTED.iter().find(|(start, _)| bytes.starts_with(start)) {
            return Err(Error::invalid(format!("it is {advice}")));
        }
        let text = text::decode(bytes, options.encoding.as_deref())?;
        let start = text.trim_start();
        let begins = |word: &str| {
            start.get(..word.len()).is_some_and(|start| start.eq_ignore_ascii_case(word))
        };
        // JSON in a list or under a comment is not read, but is best refused as JSON.
        let wrapped = ["[", "//", "/*", "```"].into_iter().any(begins)
            && start
                .trim_end_matches(|c: char| c.is_whitespace() || c == '`')
                .ends_with(['}', ']']);
        if start.is_empty() {
            Err(Error::invalid("the file is empty"))
        } else if begins("{") || begins("[[") || wrapped {
            Ok(Self::Json(text))
        } else if ["<?", "<!", "<osm", "<graphml"].into_iter().any(begins) {
            Ok(Self::Xml(text))
        } else if begins("33D32945") || begins("SECTION Comment") || begins("SECTION Graph") {
            Ok(Self::Stp(text))
        } else {
            Ok(Self::Delimited(text))
        }
    }
}
