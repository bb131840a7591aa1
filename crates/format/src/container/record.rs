//! The outer layer: a preamble, then numbered and checksummed records.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use serde::Serialize;

use super::{FORMAT_VERSION, stored};
use crate::Error;

/// The high bit and the line feed show a transfer that took the file for text.
pub(crate) const MAGIC: [u8; 8] = *b"\x89FACETS\n";
pub(super) const PREAMBLE_BYTES: u64 = 16;
const HEADER_BYTES: usize = 24;
const MAX_PAYLOAD_BYTES: u64 = 1 << 34;

pub(super) type Kind = [u8; 4];
pub(super) const PROVENANCE: Kind = *b"PROV";
pub(super) const FRAME: Kind = *b"FRAM";
pub(super) const MESH: Kind = *b"MESH";
pub(super) const DONE: Kind = *b"DONE";
pub(super) const ENGINE_STATE: Kind = *b"engi";
pub(super) const CALLER_STATE: Kind = *b"call";

/// A record's header, and where it lies.
#[derive(Clone, Copy, Debug)]
pub(super) struct Record {
    pub kind: Kind,
    pub number: u32,
    pub start: u64,
    pub length: u64,
    checksum: u32,
}

impl Record {
    pub fn end(&self) -> u64 {
        self.start + HEADER_BYTES as u64 + self.length
    }
}

pub(super) fn preamble(version: u32) -> Vec<u8> {
    let mut bytes = [&MAGIC[..], &version.to_le_bytes()].concat();
    bytes.extend(crc32fast::hash(&bytes).to_le_bytes());
    bytes
}

/// Writes records in sequence.
#[derive(Debug)]
pub(super) struct Sink<W> {
    pub out: W,
    pub next_number: u32,
}

impl<W: Write> Sink<W> {
    pub fn start(mut out: W) -> io::Result<Self> {
        out.write_all(&preamble(FORMAT_VERSION))?;
        Ok(Self { out, next_number: 0 })
    }

    pub fn value(&mut self, kind: Kind, value: &impl Serialize) -> io::Result<()> {
        self.bytes(kind, &stored::encode(value)?)
    }

    pub fn bytes(&mut self, kind: Kind, payload: &[u8]) -> io::Result<()> {
        if payload.len() as u64 > MAX_PAYLOAD_BYTES {
            return Err(io::Error::other("a record would pass the limit of 16 GiB"));
        }
        let mut header = Vec::with_capacity(HEADER_BYTES);
        header.extend(kind);
        header.extend(self.next_number.to_le_bytes());
        header.extend((payload.len() as u64).to_le_bytes());
        header.extend(crc32fast::hash(payload).to_le_bytes());
        header.extend(crc32fast::hash(&header).to_le_bytes());
        self.out.write_all(&header)?;
        self.next_number = self.next_number.wrapping_add(1);
        self.out.write_all(payload)
    }
}

/// Reads records at given places.
#[derive(Debug)]
pub(super) struct Source {
    pub path: PathBuf,
    pub length: u64,
    /// The format version that the preamble gives.
    pub version: u32,
    file: File,
}

impl Source {
    /// Opens a file and checks its preamble.
    pub fn open(path: &Path) -> Result<Self, Error> {
        let failed = |cause| Error::read(path, cause);
        if !std::fs::metadata(path).map_err(failed)?.is_file() {
            return Err(Error::invalid(path, "a .facets file is needed, not a folder or a pipe"));
        }
        let file = File::open(path).map_err(failed)?;
        let length = file.metadata().map_err(failed)?.len();
        let mut source = Self { path: path.into(), length, version: FORMAT_VERSION, file };
        let mut start = vec![0; length.min(PREAMBLE_BYTES) as usize];
        source.read_at(0, &mut start)?;
        if let Some(version) =
            (1..=FORMAT_VERSION).find(|&known| preamble(known).starts_with(&start))
        {
            return Ok(Self { version, ..source });
        }
        let Some(version) = start.strip_prefix(&MAGIC).and_then(|rest| rest.first_chunk()) else {
            let message = "this is not a .facets file (its first bytes are wrong); \
                           `facetflow convert` makes one from JSON or a height map";
            return Err(Error::invalid(path, message));
        };
        let version = u32::from_le_bytes(*version);
        if version <= FORMAT_VERSION {
            return Err(Error::damaged(path, "its first 16 bytes fail their checksum"));
        }
        let doubt =
            if start == preamble(version) { "" } else { " (or its first bytes are damaged)" };
        let message = format!(
            "it has format version {version}{doubt}, and this one reads up to {FORMAT_VERSION}"
        );
        Err(Error::Newer { path: path.into(), message })
    }

    fn read_at(&mut self, start: u64, into: &mut [u8]) -> Result<(), Error> {
        let read = self.file.seek(SeekFrom::Start(start)).and_then(|_| self.file.read_exact(into));
        read.map_err(|cause| Error::read(&self.path, cause))
    }

    /// The record at `start`, or nothing if the file ends before it does.
    pub fn record(&mut self, start: u64, number: u32) -> Result<Option<Record>, Error> {
        let mut header = [0; HEADER_BYTES];
        if start + HEADER_BYTES as u64 > self.length {
            return Ok(None);
        }
        self.read_at(start, &mut header)?;
        let words = header.as_chunks::<4>().0;
        let word = |index: usize| u32::from_le_bytes(words[index]);
        let length = u64::from(word(2)) | u64::from(word(3)) << 32;
        let fault = if crc32fast::hash(&header[..20]) != word(5) {
            "has a header that fails its checksum".into()
        } else if length > MAX_PAYLOAD_BYTES {
            format!("claims a length of {length} bytes, over the limit of 16 GiB")
        } else if word(1) != number {
            format!("has number {} where {number} should follow", word(1))
        } else {
            let record = Record { kind: words[0], number, start, length, checksum: word(4) };
            return Ok((record.end() <= self.length).then_some(record));
        };
        Err(self.damage(start, &fault))
    }

    /// A record's payload, checked. It takes no more memory than it does disk.
    pub fn payload(&mut self, record: &Record) -> Result<Vec<u8>, Error> {
        let mut payload = Vec::new();
        let length = usize::try_from(record.length).unwrap_or(usize::MAX);
        payload.try_reserve_exact(length).map_err(|cause| Error::read(&self.path, cause.into()))?;
        payload.resize(length, 0);
        self.read_at(record.end() - record.length, &mut payload)?;
        if crc32fast::hash(&payload) != record.checksum {
            return Err(self.damage(record.start, "fails its checksum"));
        }
        Ok(payload)
    }

    pub fn damage(&self, start: u64, fault: &str) -> Error {
        Error::damaged(&self.path, format!("the record at byte {start} {fault}"))
    }
}
