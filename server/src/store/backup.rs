//! The backup file, which does not depend on sled. Numbers are little-endian.
//!
//! ```text
//! file  = "HINANBAK", format: u32, item*, end
//! item  = head length: u64, head, body length: u64, body, checksum
//! end   = 0: u64, checksum
//! ```
//!
//! Heads and bodies are those of the store. Each checksum is the 16-byte [`ContentId`] of the one
//! before it, the head's id and the body's id, so an item that is lost or moved is noticed too.
//! Tasks are left out.

use std::io::{self, BufReader, Read, Seek, Write};

use hinan::{ContentId, Diagram};
use hinan_proto::v1::{Reason, RestoreResponse};
use prost::Message;

use super::record::{FORMAT, check_format};
use super::{Answer, Head, Item, Store, decode_network};
use crate::error::{Error, Result};

const MAGIC: &[u8; 8] = b"HINANBAK";

/// A restore syncs once for this many bytes.
const BATCH_BYTES: usize = 8 << 20;

#[derive(Default)]
struct Checksum([u8; 16]);

impl Checksum {
    fn add(&mut self, head: &[u8], body: &[u8]) -> [u8; 16] {
        let parts = [self.0, ContentId::of(head).to_bytes(), ContentId::of(body).to_bytes()];
        self.0 = ContentId::of(parts.as_flattened()).to_bytes();
        self.0
    }
}

impl Store {
    /// Writes every item that is stored now, and is still there when its turn comes.
    pub fn back_up(&self, mut out: impl Write) -> Result<()> {
        out.write_all(MAGIC)?;
        out.write_all(&FORMAT.to_le_bytes())?;
        let mut checksum = Checksum::default();
        for entry in self.entries(|entry| !matches!(entry.head, Head::Task(_))) {
            let Some(body) = self.load(&entry, Ok)? else { continue };
            let head = entry.head.to_bytes();
            for bytes in [&head, &body] {
                out.write_all(&(bytes.len() as u64).to_le_bytes())?;
                out.write_all(bytes)?;
            }
            out.write_all(&checksum.add(&head, &body))?;
        }
        out.write_all(&0u64.to_le_bytes())?;
        out.write_all(&checksum.add(&[], &[]))?;
        Ok(out.flush()?)
    }

    /// Adds the items that the store lacks. A backup with any fault adds nothing.
    pub fn restore(&self, mut file: impl Read + Seek) -> Result<RestoreResponse> {
        file.rewind()?;
        let contents = check(BufReader::new(&mut file))?;
        file.rewind()?;
        let mut reader = Reader::new(BufReader::new(file))?;
        let (mut batch, mut bytes) = (Vec::new(), 0);
        while let Some((head, body)) = reader.next(|_, _| Ok(()))? {
            if self.entry(&head.key()).is_none() {
                bytes += body.len();
                batch.push(Item::new(head, body));
            }
            if bytes >= BATCH_BYTES {
                self.commit(None, std::mem::take(&mut batch))?;
                bytes = 0;
            }
        }
        self.commit(None, batch).map(|()| contents)
    }
}

/// Reads a whole backup, decodes all that it holds, and counts it.
pub fn check(file: impl Read) -> Result<RestoreResponse> {
    let mut reader = Reader::new(file)?;
    let mut contents = RestoreResponse::default();
    while let Some((head, _)) = reader.next(check_item)? {
        match head {
            Head::Network(_) => contents.networks += 1,
            Head::Diagram(_) => contents.diagrams += 1,
            Head::Answer(_) => contents.results += 1,
            Head::Name(_) | Head::Task(_) => {}
        }
    }
    Ok(contents)
}

fn check_item(head: &Head, body: &[u8]) -> Result<()> {
    let sound = match head {
        Head::Network(info) => decode_network(body)?.id().to_string() == info.id,
        Head::Diagram(info) => Diagram::decode(body)?.count().to_string() == info.count,
        Head::Answer(_) => Answer::decode(body).is_ok(),
        Head::Name(_) => body.is_empty(),
        Head::Task(_) => false,
    };
    if sound { Ok(()) } else { Err(Error::damaged("it does not match its description")) }
}

struct Reader<R> {
    file: R,
    checksum: Checksum,
    items: usize,
}

impl<R: Read> Reader<R> {
    fn new(file: R) -> Result<Self> {
        let mut reader = Self { file, checksum: Checksum::default(), items: 0 };
        if reader.array().ok().as_ref() != Some(MAGIC) {
            return Err(Error::invalid("this is not a hinan backup"));
        }
        check_format("backup", u32::from_le_bytes(reader.array()?))?;
        Ok(reader)
    }

    /// The next item, which `inspect` sees before the checksum does, so that a fuzzer reaches it.
    fn next(&mut self, inspect: fn(&Head, &[u8]) -> Result<()>) -> Result<Option<(Head, Vec<u8>)>> {
        self.items += 1;
        self.item(inspect).map_err(|error| match error.reason {
            Reason::Damaged | Reason::InvalidInput => {
                Error::invalid(format!("the backup is damaged at item {}: {error}", self.items))
            }
            _ => error,
        })
    }

    fn item(&mut self, inspect: fn(&Head, &[u8]) -> Result<()>) -> Result<Option<(Head, Vec<u8>)>> {
        let head_bytes = self.bytes()?;
        if head_bytes.is_empty() {
            self.verify(&[], &[])?;
            return match self.file.read(&mut [0])? {
                0 => Ok(None),
                _ => Err(Error::damaged("there is more after its end")),
            };
        }
        let (head, body) = (Head::from_bytes(&head_bytes)?, self.bytes()?);
        let inspected = inspect(&head, &body);
        self.verify(&head_bytes, &body).and(inspected).map(|()| Some((head, body)))
    }

    fn verify(&mut self, head: &[u8], body: &[u8]) -> Result<()> {
        if self.array()? != self.checksum.add(head, body) {
            return Err(Error::damaged("the checksum does not match"));
        }
        Ok(())
    }

    /// Memory grows with the bytes that are there, not with the length that is claimed.
    fn bytes(&mut self) -> Result<Vec<u8>> {
        let length = u64::from_le_bytes(self.array()?);
        let mut bytes = Vec::new();
        let read = self.file.by_ref().take(length).read_to_end(&mut bytes)?;
        if (read as u64) < length { Err(cut_short()) } else { Ok(bytes) }
    }

    fn array<const N: usize>(&mut self) -> Result<[u8; N]> {
        let mut bytes = [0; N];
        match self.file.read_exact(&mut bytes) {
            Err(error) if error.kind() == io::ErrorKind::UnexpectedEof => Err(cut_short()),
            read => Ok(read.map(|()| bytes)?),
        }
    }
}

fn cut_short() -> Error {
    Error::invalid("the file is cut short")
}
