//! Writing frames.

use std::fs::{File, TryLockError};
use std::io::{self, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use facetflow_surface::Surface;

use super::index::Index;
use super::record::{DONE, FRAME, MESH, PROVENANCE, Sink, Source, preamble};
use super::stored::{self, BLOCK_FACETS, Block, BlockAdditions, Head, HeadAdditions};
use super::{FORMAT_VERSION, Stepping};
use crate::atomic::{sync_name, sync_to_disk};
use crate::crystal_cut::CrystalCut;
use crate::{Error, Provenance, write_atomically};

/// Appends frames to a `.facets` file, which it keeps locked against other writers.
///
/// Each frame is on the disk when [`write_frame`](Self::write_frame) returns. The file reads as
/// incomplete until [`finish`](Self::finish) is called.
#[derive(Debug)]
pub struct Writer {
    path: PathBuf,
    sink: Sink<File>,
    frames: usize,
}

impl Writer {
    /// Starts a file, in place of any that has this path.
    pub fn create(path: impl AsRef<Path>, provenance: &Provenance) -> Result<Self, Error> {
        let path = path.as_ref();
        let create = || {
            let file = File::options().write(true).create(true).truncate(false).open(path)?;
            lock(&file)?;
            if file.metadata()?.len() > 0 {
                file.set_len(0)?;
            }
            let sink = begin(file, provenance)?;
            sync_to_disk(&sink.out)?;
            Ok(sink)
        };
        provenance.check().map_err(|message| Error::invalid(path, message))?;
        let sink = create().map_err(|cause| Error::write(path, cause))?;
        sync_name(path);
        Ok(Self { path: path.into(), sink, frames: 0 })
    }

    /// Reopens a file, finished or torn, to go on after its first `keep_frames` frames.
    ///
    /// Everything after them is cut off. If they are not all whole, the file is left as it is.
    pub fn append(path: impl AsRef<Path>, keep_frames: usize) -> Result<Self, Error> {
        let path = path.as_ref();
        let failed = |cause| Error::write(path, cause);
        let mut file = File::options().write(true).open(path).map_err(|cause| {
            if path.exists() { failed(cause) } else { Error::read(path, cause) }
        })?;
        lock(&file).map_err(failed)?;
        let mut source = Source::open(path)?;
        let (index, loss) = Index::scan(&mut source)?;
        let Some(frames) = index.frames.get(..keep_frames) else {
            let message = format!("it has {} frames, not {keep_frames}", index.frames.len());
            return Err(loss.unwrap_or_else(|| Error::invalid(path, message)));
        };
        let kept = &index.records[..frames.last().map_or(1, |records| records.end)];
        kept.iter().try_for_each(|record| source.payload(record).map(drop))?;
        let last = kept[kept.len() - 1];
        file.set_len(last.end()).map_err(failed)?;
        if source.version < FORMAT_VERSION {
            // Older frames are valid as they stand in the version that will follow them.
            file.write_all(&preamble(FORMAT_VERSION)).map_err(failed)?;
        }
        file.seek(SeekFrom::End(0)).map_err(failed)?;
        let sink = Sink { out: file, next_number: last.number.wrapping_add(1) };
        Ok(Self { path: path.into(), sink, frames: keep_frames })
    }

    /// Appends a surface, with the count of each kind of event since the frame before.
    ///
    /// After an error, such as a full disk, the file ends with the frame before.
    pub fn write_frame(
        &mut self,
        surface: &Surface,
        events: &[(impl AsRef<str>, u64)],
    ) -> Result<(), Error> {
        self.write_run_frame(surface, events, None)
    }

    /// As [`write_frame`](Self::write_frame), with the account of the run that made the surface.
    pub fn write_run_frame(
        &mut self,
        surface: &Surface,
        events: &[(impl AsRef<str>, u64)],
        stepping: Option<&Stepping>,
    ) -> Result<(), Error> {
        self.commit(|sink| frame(sink, surface, events, stepping))?;
        self.frames += 1;
        Ok(())
    }

    /// The number of frames in the file.
    pub fn frame_count(&self) -> usize {
        self.frames
    }

    /// Marks the file as complete.
    pub fn finish(mut self) -> Result<(), Error> {
        self.commit(|sink| sink.value(DONE, &stored::Done { ending: None }))
    }

    /// Marks the file as complete, and says why the run ended at its last frame.
    pub fn finish_with(mut self, ending: &str) -> Result<(), Error> {
        self.commit(|sink| sink.value(DONE, &stored::Done { ending: Some(ending) }))
    }

    fn commit(
        &mut self,
        write: impl FnOnce(&mut Sink<File>) -> io::Result<()>,
    ) -> Result<(), Error> {
        let failed = |cause| Error::write(&self.path, cause);
        let sink = &mut self.sink;
        let (start, number) = (sink.out.stream_position().map_err(failed)?, sink.next_number);
        write(sink).and_then(|()| sync_to_disk(&sink.out)).map_err(|cause| {
            // If even this fails, readers still see the torn frame for what it is.
            sink.out.set_len(start).ok();
            sink.out.seek(SeekFrom::Start(start)).ok();
            sink.next_number = number;
            failed(cause)
        })
    }
}

fn lock(file: &File) -> io::Result<()> {
    match file.try_lock() {
        Err(TryLockError::WouldBlock) => {
            Err(io::Error::new(io::ErrorKind::ResourceBusy, "another process is writing it"))
        }
        // Cluster file systems are often mounted without locks, and must still be usable.
        Ok(()) | Err(TryLockError::Error(_)) => Ok(()),
    }
}

/// Writes a finished `.facets` file of one frame, whole or not at all.
pub fn write_surface(
    path: impl AsRef<Path>,
    provenance: &Provenance,
    surface: &Surface,
) -> Result<(), Error> {
    write_frame_alone(path.as_ref(), provenance, surface, &[])
}

/// Writes a finished file of one frame, followed by records of opaque bytes.
pub(super) fn write_frame_alone(
    path: &Path,
    provenance: &Provenance,
    surface: &Surface,
    extras: &[([u8; 4], &[u8])],
) -> Result<(), Error> {
    provenance.check().map_err(|message| Error::invalid(path, message))?;
    write_atomically(path, |out| {
        let mut sink = begin(out, provenance)?;
        frame(&mut sink, surface, &[] as &[(&str, u64)], None)?;
        extras.iter().try_for_each(|&(kind, bytes)| sink.bytes(kind, bytes))?;
        sink.value(DONE, &stored::Done { ending: None })
    })
}

fn begin<W: Write>(out: W, provenance: &Provenance) -> io::Result<Sink<W>> {
    let mut sink = Sink::start(out)?;
    let Provenance { recipe, length_unit, window, time_unit, wafer, smallest_area } = provenance;
    let stored =
        stored::Provenance { recipe, length_unit: length_unit.as_deref(), window: *window };
    let additions = stored::ProvenanceAdditions {
        time_unit: time_unit.clone(),
        crystal_cut: wafer.as_ref().map(CrystalCut::of),
        smallest_area: *smallest_area,
    };
    sink.value(PROVENANCE, &(stored, additions))?;
    Ok(sink)
}

fn frame(
    sink: &mut Sink<impl Write>,
    surface: &Surface,
    events: &[(impl AsRef<str>, u64)],
    stepping: Option<&Stepping>,
) -> io::Result<()> {
    sink.value(FRAME, &(Head::of(surface, events), HeadAdditions::of(surface, stepping)))?;
    let count = surface.facet_count();
    (0..count).step_by(BLOCK_FACETS).try_for_each(|first| {
        let facets = first..count.min(first + BLOCK_FACETS);
        let additions = BlockAdditions::of(surface, &facets);
        sink.value(MESH, &(Block::of(surface.parts(), facets), additions))
    })
}
