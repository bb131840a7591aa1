//! The log of single events.

use std::path::Path;

use facetflow_surface::EventRecord;

use super::Table;
use super::rows::LogRow;
use crate::Error;

/// Streams a run's events to a Parquet file, which appears only when [`finish`](Self::finish)ed.
pub struct EventLog {
    table: Table<LogRow>,
    provenance: String,
}

impl EventLog {
    /// Starts a log. `provenance` is the JSON text that says how the run was made.
    pub fn create(path: &Path, provenance: &str) -> Result<EventLog, Error> {
        Ok(EventLog { table: Table::create(path)?, provenance: provenance.into() })
    }

    /// Adds events that lead up to `frame`. The file does not depend on how they are batched.
    pub fn write(&mut self, frame: u32, events: &[EventRecord]) -> Result<(), Error> {
        self.table.extend(events.iter().map(|event| LogRow {
            run: 0,
            frame,
            time: event.time,
            x: event.position[0],
            y: event.position[1],
            z: event.position[2],
            kind: event.kind.name().into(),
            resolutions: event.resolutions,
            chosen: event.chosen,
        }))
    }

    /// Completes the file and moves it into place.
    pub fn finish(self) -> Result<(), Error> {
        self.table.finish(&self.provenance)?.publish()
    }
}
