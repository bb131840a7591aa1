//! Reading frames.

use std::path::Path;

use facetflow_surface::Surface;

use super::index::Index;
use super::record::Source;
use super::stored::{self, Block, BlockAdditions, Head, HeadAdditions};
use super::{Frame, FrameSummary};
use crate::{Error, Provenance};

/// An open `.facets` file with at least one frame. It holds no surface in memory.
#[derive(Debug)]
pub struct Reader {
    pub(super) source: Source,
    pub(super) index: Index,
}

impl Reader {
    /// Opens a finished file. One that is cut short or still being written is an error.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        let (reader, loss) = Self::recover(path)?;
        loss.map_or(Ok(reader), Err)
    }

    /// Opens a file that may be cut short, unfinished or damaged, as far as its frames are whole.
    ///
    /// The second value reports the loss, if there is one. With no whole frame, that is the error.
    pub fn recover(path: impl AsRef<Path>) -> Result<(Self, Option<Error>), Error> {
        let mut source = Source::open(path.as_ref())?;
        let (index, loss) = Index::scan(&mut source)?;
        if index.frames.is_empty() {
            return Err(loss.unwrap_or_else(|| Error::invalid(&source.path, "it holds no frame")));
        }
        Ok((Self { source, index }, loss))
    }

    /// The path that was opened.
    pub fn path(&self) -> &Path {
        &self.source.path
    }

    /// How the file was made.
    pub fn provenance(&self) -> &Provenance {
        &self.index.provenance
    }

    /// Why the run ended at its last frame, if its writer said.
    pub fn ending(&self) -> Option<&str> {
        self.index.ending.as_deref()
    }

    /// The number of whole frames.
    pub fn frame_count(&self) -> usize {
        self.index.frames.len()
    }

    /// The time and counts of every frame.
    pub fn summaries(&self) -> &[FrameSummary] {
        &self.index.summaries
    }

    /// Reads the frame with this index, from 0, and checks its checksums and every invariant.
    pub fn frame(&mut self, index: usize) -> Result<Frame, Error> {
        let Some(summary) = self.summaries().get(index) else {
            return Err(self.no_frame(index));
        };
        let events = summary.events.clone();
        let surface = self.surface(index).map_err(|error| in_frame(index, error))?;
        Ok(Frame { surface, events })
    }

    /// Reads the last whole frame.
    pub fn last_frame(&mut self) -> Result<Frame, Error> {
        self.frame(self.frame_count() - 1)
    }

    /// Reads the frames in order, one at a time.
    pub fn frames(&mut self) -> impl ExactSizeIterator<Item = Result<Frame, Error>> + '_ {
        (0..self.frame_count()).map(|index| self.frame(index))
    }

    /// Checks the checksum of every frame, which is much quicker than reading them.
    pub fn verify(&mut self) -> Result<(), Error> {
        for (index, records) in self.index.frames.iter().enumerate() {
            for record in &self.index.records[records.clone()] {
                self.source.payload(record).map_err(|error| in_frame(index, error))?;
            }
        }
        Ok(())
    }

    fn no_frame(&self, index: usize) -> Error {
        let held = match self.frame_count() {
            1 => "its only frame is number 0".into(),
            count => format!("its {count} frames are numbered 0 to {}", count - 1),
        };
        Error::invalid(self.path(), format!("there is no frame {index}; {held}"))
    }

    fn surface(&mut self, index: usize) -> Result<Surface, Error> {
        let source = &mut self.source;
        let records = &self.index.records[self.index.frames[index].clone()];
        let payload = source.payload(&records[0])?;
        let (head, additions): (Head, HeadAdditions) =
            stored::decode_grown(&payload, source.version)
                .map_err(|fault| source.damage(records[0].start, &fault))?;
        let counts = [head.facets, head.sides, additions.wrapping_facets].map(|n| n as usize);
        let held_sides = 2 * additions.held_edges as usize;
        let mut parts = head.into_parts().map_err(|cause| Error::read(&source.path, cause))?;
        let mut held = Vec::new();
        for record in &records[1..] {
            let (block, additions): (Block, BlockAdditions) =
                stored::decode_grown(&source.payload(record)?, source.version)
                    .map_err(|fault| source.damage(record.start, &fault))?;
            parts.wraps.0.extend(additions.wraps());
            held.extend(additions.held_sides);
            block
                .append_to(&mut parts)
                .ok_or_else(|| source.damage(record.start, "has lists that disagree"))?;
        }
        if [parts.offset.len(), parts.sides.len(), parts.wraps.0.len()] != counts
            || held.len() != held_sides
        {
            return Err(source.damage(records[0].start, "miscounts the facets or their sides"));
        }
        let surface = Surface::from_parts(parts)
            .and_then(|surface| surface.with_held_sides(held))
            .map_err(|error| Error::invalid(&source.path, format!("frame {index}: {error}")))?;
        if surface.junction_count() != self.index.summaries[index].junctions {
            return Err(source.damage(records[0].start, "miscounts the endless edges"));
        }
        Ok(surface)
    }
}

fn in_frame(index: usize, error: Error) -> Error {
    match error {
        Error::Damaged { path, message } => {
            Error::Damaged { path, message: format!("in frame {index}, {message}") }
        }
        other => other,
    }
}
