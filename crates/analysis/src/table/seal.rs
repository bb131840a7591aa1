//! A checksum of the whole file, since a damaged Parquet page can decode to plausible numbers.
//!
//! It sits in the footer's `created_by` text. Other programs ignore that, and replace it when they
//! rewrite a table, so a table edited on purpose is not taken for a damaged one.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};

const MARK: &str = "(build crc32-";
const DIGITS: usize = 8;
/// Only a few bytes for each column follow `created_by`.
const TAIL: u64 = 512;

/// The `created_by` of a table that is not yet sealed.
pub fn created_by() -> String {
    format!("facetflow version {} {MARK}00000000)", env!("CARGO_PKG_VERSION"))
}

pub fn seal(mut file: &File) -> io::Result<()> {
    let (place, _) = find(file)?.ok_or_else(|| io::Error::other("the footer has no checksum"))?;
    let sum = checksum(file, place)?;
    file.seek(SeekFrom::Start(place))?;
    file.write_all(sum.as_bytes())
}

/// False only if the file has a seal, and does not match it.
pub fn is_intact(file: &File) -> io::Result<bool> {
    find(file)?.map_or(Ok(true), |(place, digits)| Ok(checksum(file, place)?.as_bytes() == digits))
}

/// Where the digits are, and what they are.
fn find(mut file: &File) -> io::Result<Option<(u64, Vec<u8>)>> {
    let start = file.seek(SeekFrom::Start(file.metadata()?.len().saturating_sub(TAIL)))?;
    let mut tail = Vec::new();
    file.take(TAIL).read_to_end(&mut tail)?;
    let mark =
        tail.windows(MARK.len() + DIGITS).rposition(|text| text.starts_with(MARK.as_bytes()));
    Ok(mark.map(|at| at + MARK.len()).map(|at| (start + at as u64, tail[at..][..DIGITS].to_vec())))
}

/// Of every byte but the digits themselves.
fn checksum(mut file: &File, digits: u64) -> io::Result<String> {
    let mut hasher = crc32fast::Hasher::new();
    let mut buffer = vec![0; 1 << 16];
    for (start, length) in [(0, digits), (digits + DIGITS as u64, TAIL)] {
        file.seek(SeekFrom::Start(start))?;
        let mut part = file.take(length);
        while let read @ 1.. = part.read(&mut buffer)? {
            hasher.update(&buffer[..read]);
        }
    }
    Ok(format!("{:08x}", hasher.finalize()))
}
