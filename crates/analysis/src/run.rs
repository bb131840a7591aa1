//! One input: what its index says before any frame is read, and what its frames leave behind.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use facetflow_format::{FrameSummary, Provenance, Reader};
use serde_json::Value;

use crate::frame::{Quantity, Totals};
use crate::table::rows::FrameRow;
use crate::{Error, Options};

/// A run, with a few numbers for each frame.
pub struct Run {
    pub number: u32,
    pub path: PathBuf,
    pub group: String,
    pub provenance: Provenance,
    pub frames: Vec<Moment>,
    /// The window is the default one, and the run stopped short of it.
    pub stopped_short: bool,
}

/// What is kept of a frame.
pub struct Moment {
    pub summary: FrameSummary,
    /// The share of the first frame's facets that remains.
    pub fraction: f64,
    /// False for a frame that repeats the one before.
    pub advances: bool,
    pub in_window: bool,
    /// Filled in once the frame is read.
    pub totals: Option<Totals>,
    pub quantities: [Option<f64>; Quantity::NAMES.len()],
    /// The number of hills, and of pits, unless they are skipped.
    pub reliefs: [Option<u64>; 2],
    /// Each family's share of the projected area.
    pub families: BTreeMap<String, f64>,
}

impl Run {
    /// Reads the file's index and chooses its window.
    pub fn plan(
        number: usize,
        path: &Path,
        options: &Options,
        warnings: &mut Vec<String>,
    ) -> Result<Run, Error> {
        let (reader, loss) = Reader::recover(path)?;
        warnings.extend(loss.map(|loss| loss.to_string()));
        let mut frames: Vec<Moment> = Vec::new();
        for (index, summary) in reader.summaries().iter().enumerate() {
            let before = frames.last().map(|before| (before.summary.time, before.in_window));
            if before.is_some_and(|(time, _)| summary.time < time) {
                return Err(Error::Invalid(format!(
                    "{}: frame {index} is earlier than the frame before it, so this is not one run",
                    path.display()
                )));
            }
            let fraction = summary.facets as f64 / reader.summaries()[0].facets as f64;
            let taken = frames.iter().rev().take_while(|f| f.summary.time == summary.time);
            let taken = taken.into_iter().any(|frame| frame.in_window);
            frames.push(Moment {
                summary: summary.clone(),
                fraction,
                advances: before.is_none_or(|(time, _)| summary.time > time),
                in_window: !taken && options.in_window(index, summary.time, fraction),
                totals: None,
                quantities: Default::default(),
                reliefs: [None; 2],
                families: BTreeMap::new(),
            });
        }
        let stopped_short = !options.has_window() && !frames.iter().any(|frame| frame.in_window);
        if let Some(last) = frames.last_mut().filter(|_| stopped_short) {
            last.in_window = true;
        }
        let group = options.group.get(number).or(options.group.first()).cloned();
        Ok(Run {
            number: number as u32,
            path: path.into(),
            group: group.unwrap_or_default(),
            provenance: reader.provenance().clone(),
            frames,
            stopped_short,
        })
    }

    /// How the run was made, as its file records it.
    pub fn recipe(&self) -> Value {
        let recipe = &self.provenance.recipe;
        serde_json::from_str(recipe).unwrap_or_else(|_| Value::from(recipe.as_str()))
    }

    pub fn window(&self) -> impl DoubleEndedIterator<Item = &Moment> + Clone {
        self.frames.iter().filter(|frame| frame.in_window)
    }

    /// The frames to which laws of growth are fitted. Where the default window holds too few for
    /// an interval, they are the later half of the run.
    pub fn fitted(&self, options: &Options) -> Vec<&Moment> {
        if options.has_window() || self.window().count() >= 3 {
            return self.window().collect();
        }
        let frames: Vec<_> = self.frames.iter().filter(|frame| frame.advances).collect();
        frames[(frames.len() / 2).min(frames.len().saturating_sub(3))..].to_vec()
    }

    /// What the file holds, for messages about windows.
    pub fn extent(&self) -> String {
        let (first, last) = (&self.frames[0], &self.frames[self.frames.len() - 1]);
        format!(
            "{} has frames 0 to {}, times {} to {}, and ends with a fraction {:.4} of its facets",
            self.path.display(),
            self.frames.len() - 1,
            first.summary.time,
            last.summary.time,
            last.fraction,
        )
    }

    pub fn row(&self, index: usize) -> FrameRow {
        let frame = &self.frames[index];
        let sums = frame.totals.unwrap_or_default();
        FrameRow {
            run: self.number,
            frame: index as u32,
            group: self.group.clone(),
            time: frame.summary.time,
            fraction: frame.fraction,
            in_window: frame.in_window,
            facets: sums.facets,
            edges: sums.edges,
            junctions: sums.junctions,
            mean_height: frame.totals.map(|totals| totals.mean_height),
            roughness: frame.totals.map(|totals| totals.roughness),
            edge_length: sums.edge_length,
            area: sums.area,
            projected_area: sums.projected_area,
            length: frame.totals.map(|totals| totals.length()),
            edge_spacing: frame.totals.and_then(|totals| totals.edge_spacing()),
            hills: frame.reliefs[0],
            pits: frame.reliefs[1],
            held_edges: Some(frame.summary.held_edges as u64),
            volume_asked: frame.summary.stepping.as_ref().map(|run| run.volume_asked),
            volume_gained: frame.summary.stepping.as_ref().map(|run| run.volume_gained),
        }
    }
}
