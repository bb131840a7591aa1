//! Finding a file's frames by hopping from one record header to the next.

use std::ops::Range;

use super::FrameSummary;
use super::record::{DONE, FRAME, MESH, PREAMBLE_BYTES, PROVENANCE, Record, Source};
use super::stored::{self, BLOCK_FACETS};
use crate::{Error, Provenance};

#[derive(Debug, Default)]
pub(super) struct Index {
    pub provenance: Provenance,
    pub records: Vec<Record>,
    /// The records of each whole frame: its head, then its blocks.
    pub frames: Vec<Range<usize>>,
    pub summaries: Vec<FrameSummary>,
    pub ending: Option<String>,
}

impl Index {
    /// Lists the whole frames, and what stopped the listing short of a proper end.
    pub fn scan(source: &mut Source) -> Result<(Self, Option<Error>), Error> {
        let Some(first) = source.record(PREAMBLE_BYTES, 0)? else {
            return Err(Error::Incomplete { path: source.path.clone(), whole_frames: 0 });
        };
        let provenance = read_provenance(source, &first)?;
        let mut index = Self { provenance, records: vec![first], ..Self::default() };
        match index.scan_frames(source) {
            Ok(()) => Ok((index, None)),
            Err(loss @ Error::Incomplete { .. }) => Ok((index, Some(loss))),
            Err(Error::Damaged { path, message }) => {
                let message = format!("{message}; whole frames before it: {}", index.frames.len());
                Ok((index, Some(Error::Damaged { path, message })))
            }
            Err(error) => Err(error),
        }
    }

    fn scan_frames(&mut self, source: &mut Source) -> Result<(), Error> {
        loop {
            let record = self.next(source)?;
            match record.kind {
                FRAME => self.scan_frame(source, &record)?,
                DONE => return self.scan_end(source, &record),
                PROVENANCE | MESH => return Err(source.damage(record.start, "is out of place")),
                // A lower-case kind is one that a reader may skip.
                [b'a'..=b'z', ..] => drop(source.payload(&record)?),
                kind => {
                    let message = format!("it has a record of kind {}", kind.escape_ascii());
                    return Err(Error::Newer { path: source.path.clone(), message });
                }
            }
        }
    }

    fn scan_frame(&mut self, source: &mut Source, record: &Record) -> Result<(), Error> {
        let first = self.records.len() - 1;
        let payload = source.payload(record)?;
        let (head, additions): (stored::Head, _) =
            stored::decode_grown(&payload, source.version)
                .map_err(|fault| source.damage(record.start, &fault))?;
        let mut bytes = 0;
        for _ in 0..(head.facets as usize).div_ceil(BLOCK_FACETS) {
            let block = self.next(source)?;
            if block.kind != MESH {
                return Err(source.damage(block.start, "is out of place"));
            }
            bytes += block.length;
        }
        // Bounds the memory that reading the frame sets aside by the size of the file.
        if 3 * u64::from(head.facets) + u64::from(head.sides) > bytes {
            return Err(source.damage(record.start, "counts more facets or sides than follow it"));
        }
        self.frames.push(first..self.records.len());
        self.summaries.push(head.summary(&additions));
        Ok(())
    }

    fn scan_end(&mut self, source: &mut Source, record: &Record) -> Result<(), Error> {
        if record.end() != source.length {
            return Err(source.damage(record.start, "ends the file, but more bytes follow"));
        }
        let payload = source.payload(record)?;
        let stored::Done { ending } =
            stored::decode(&payload).map_err(|fault| source.damage(record.start, &fault))?;
        self.ending = ending.map(String::from);
        Ok(())
    }

    fn next(&mut self, source: &mut Source) -> Result<Record, Error> {
        let last = self.records[self.records.len() - 1];
        let Some(record) = source.record(last.end(), last.number.wrapping_add(1))? else {
            let whole_frames = self.frames.len();
            return Err(Error::Incomplete { path: source.path.clone(), whole_frames });
        };
        self.records.push(record);
        Ok(record)
    }
}

fn read_provenance(source: &mut Source, record: &Record) -> Result<Provenance, Error> {
    if record.kind != PROVENANCE {
        return Err(source.damage(record.start, "is out of place"));
    }
    let payload = source.payload(record)?;
    let (stored, additions): (stored::Provenance, stored::ProvenanceAdditions<&str>) =
        stored::decode_grown(&payload, source.version)
            .map_err(|fault| source.damage(record.start, &fault))?;
    let wafer = additions.crystal_cut.map(|cut| cut.wafer()).transpose();
    let provenance = Provenance {
        recipe: stored.recipe.into(),
        length_unit: stored.length_unit.map(String::from),
        window: stored.window,
        smallest_area: additions.smallest_area,
        time_unit: additions.time_unit.map(String::from),
        wafer: wafer.map_err(|message| Error::damaged(&source.path, message))?,
    };
    provenance.check().map_err(|message| Error::damaged(&source.path, message))?;
    Ok(provenance)
}
