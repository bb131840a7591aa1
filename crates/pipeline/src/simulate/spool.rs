//! Holds the event log while a run lasts, since a Parquet file cannot be cut back and continued.

use crate::{
    error::{Error, Result},
    files,
};
use facetflow_analysis::EventLog;
use facetflow_format::sync_to_disk;
use facetflow_surface::{EventKind, EventRecord};
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};
use std::{
    fs::File,
    io::{self, BufReader, BufWriter, Read, Seek, SeekFrom, Write},
    path::{Path, PathBuf},
};

/// A record is eight little-endian doubles, which hold its integers exactly.
const RECORD_BYTES: usize = 64;

/// How much of the spool belongs to a checkpoint.
#[derive(Serialize, Deserialize)]
pub(super) struct Mark {
    records: u64,
    sha256: String,
}

impl Mark {
    /// Before any event.
    pub fn start() -> Self {
        Self { records: 0, sha256: files::hex(Sha256::new()) }
    }
}

pub(super) struct Spool {
    path: PathBuf,
    file: BufWriter<File>,
    records: u64,
    hasher: Sha256,
}

impl Spool {
    pub fn create(path: &Path) -> Result<Self> {
        let file = File::create(path).map_err(|e| Error::io("create", path, e))?;
        Ok(Self {
            path: path.into(),
            file: BufWriter::new(file),
            records: 0,
            hasher: Sha256::new(),
        })
    }

    /// Goes back to `mark`, dropping whatever was written after it.
    pub fn reopen(path: &Path, mark: &Mark) -> Result<Self> {
        let failed = |e| Error::io("reopen", path, e);
        // Windows cannot shorten a file through a handle that only appends.
        let mut file = File::options().read(true).write(true).open(path).map_err(failed)?;
        let length = mark.records.saturating_mul(RECORD_BYTES as u64);
        let hasher = files::digest((&file).take(length)).map_err(failed)?;
        if files::hex(hasher.clone()) != mark.sha256 {
            return Err(Error::input(format!("{} is damaged", path.display())));
        }
        file.set_len(length).and_then(|()| file.seek(SeekFrom::End(0))).map_err(failed)?;
        Ok(Self { path: path.into(), file: BufWriter::new(file), records: mark.records, hasher })
    }

    /// Adds events that lead up to `frame`.
    pub fn append(&mut self, frame: usize, events: &[EventRecord]) -> Result<()> {
        for event in events {
            let kind = EventKind::ALL.iter().take_while(|&&kind| kind != event.kind).count();
            let [x, y, z] = event.position;
            let (resolutions, chosen) = (event.resolutions.into(), event.chosen.into());
            let fields = [frame as f64, event.time, x, y, z, kind as f64, resolutions, chosen];
            let bytes = fields.map(f64::to_le_bytes);
            self.hasher.update(bytes.as_flattened());
            self.file.write_all(bytes.as_flattened()).map_err(|e| self.failed(e))?;
            self.records += 1;
        }
        Ok(())
    }

    /// Puts everything so far on the disk.
    pub fn mark(&mut self) -> Result<Mark> {
        let synced = self.file.flush().and_then(|()| sync_to_disk(self.file.get_ref()));
        synced.map_err(|e| self.failed(e))?;
        Ok(Mark { records: self.records, sha256: files::hex(self.hasher.clone()) })
    }

    pub fn write_table(&mut self, table: &Path, provenance: &str) -> Result<()> {
        self.file.flush().map_err(|e| self.failed(e))?;
        let failed = |e| Error::io("read", &self.path, e);
        let mut spool = BufReader::new(File::open(&self.path).map_err(failed)?);
        let mut log = EventLog::create(table, provenance)?;
        for _ in 0..self.records {
            let mut bytes = [[0; 8]; RECORD_BYTES / 8];
            spool.read_exact(bytes.as_flattened_mut()).map_err(failed)?;
            let [frame, time, x, y, z, kind, resolutions, chosen] = bytes.map(f64::from_le_bytes);
            let kind = EventKind::ALL.get(kind as usize).copied();
            let kind = kind.ok_or_else(|| failed(io::ErrorKind::InvalidData.into()))?;
            let (resolutions, chosen) = (resolutions as u32, chosen as u32);
            let event = EventRecord { time, position: [x, y, z], kind, resolutions, chosen };
            log.write(frame as u32, &[event])?;
        }
        log.finish()?;
        Ok(())
    }

    fn failed(&self, error: io::Error) -> Error {
        Error::io("write", &self.path, error)
    }
}
