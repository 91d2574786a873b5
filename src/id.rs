//! Ids derived from content.

use std::fmt;
use std::str::FromStr;

use crate::Error;

/// A 128-bit BLAKE3 digest of what it names, printed as 32 hexadecimal digits.
///
/// Stores are keyed by these, so the bytes that go into one may never change between releases.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ContentId([u8; 16]);

impl ContentId {
    /// The id of `bytes`.
    pub fn of(bytes: &[u8]) -> Self {
        let mut id = [0; 16];
        id.copy_from_slice(&blake3::hash(bytes).as_bytes()[..16]);
        Self(id)
    }

    /// The id that [`to_bytes`](Self::to_bytes) gave.
    pub fn from_bytes(bytes: [u8; 16]) -> Self {
        Self(bytes)
    }

    /// The digest itself.
    pub fn to_bytes(self) -> [u8; 16] {
        self.0
    }
}

impl fmt::Display for ContentId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:032x}", u128::from_be_bytes(self.0))
    }
}

impl FromStr for ContentId {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let well_formed = text.len() == 32 && text.bytes().all(|b| b.is_ascii_hexdigit());
        match u128::from_str_radix(text, 16) {
            Ok(number) if well_formed => Ok(Self(number.to_be_bytes())),
            _ => Err(Error::invalid(format!("{text:?} is not an id of 32 hexadecimal digits"))),
        }
    }
}

/// Spells content out unambiguously, to make its id.
pub(crate) struct Spelling(Vec<u8>);

impl Spelling {
    /// `kind` keeps things of different kinds from sharing an id.
    pub(crate) fn new(kind: &str) -> Self {
        let mut spelling = Self(Vec::new());
        spelling.text(kind);
        spelling
    }

    pub(crate) fn integer(&mut self, value: u64) {
        self.0.extend_from_slice(&value.to_le_bytes());
    }

    pub(crate) fn text(&mut self, text: &str) {
        self.integer(text.len() as u64);
        self.0.extend_from_slice(text.as_bytes());
    }

    /// An absent field spells nothing, so a field added by a later release changes no id.
    pub(crate) fn number_field(&mut self, tag: u8, value: Option<f64>) {
        if let Some(value) = value {
            self.0.push(tag);
            // Adding zero turns -0 into 0.
            self.integer((value + 0.0).to_bits());
        }
    }

    pub(crate) fn text_field(&mut self, tag: u8, text: Option<&str>) {
        if let Some(text) = text {
            self.0.push(tag);
            self.text(text);
        }
    }

    /// Ends a run of fields. Tags are never 0.
    pub(crate) fn end_fields(&mut self) {
        self.0.push(0);
    }

    pub(crate) fn id(&self) -> ContentId {
        ContentId::of(&self.0)
    }
}
