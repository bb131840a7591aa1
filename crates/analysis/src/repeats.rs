//! Finds the inputs that are one run, under one name or several.

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::hash::{DefaultHasher, Hash, Hasher};

use facetflow_format::Reader;

use crate::error::Error;
use crate::run::Run;

/// Leaves out, with a warning, each run that starts and ends exactly as an earlier one of its group.
pub fn without_repeats(runs: Vec<Run>, warnings: &mut Vec<String>) -> Result<Vec<Run>, Error> {
    // Only runs whose indexes agree need their frames read.
    let mut alike = HashMap::<_, usize>::new();
    runs.iter().for_each(|run| *alike.entry(outline(run)).or_default() += 1);

    let mut seen = HashMap::new();
    let mut kept = Vec::new();
    for run in runs {
        let outline = outline(&run);
        let shape = if alike[&outline] > 1 { fingerprint(&run)? } else { 0 };
        match seen.entry((outline, shape)) {
            Entry::Vacant(entry) => {
                entry.insert(run.path.display().to_string());
                kept.push(run);
            }
            Entry::Occupied(first) => warnings.push(format!(
                "{}: the same run as {}, so it is no second sample and is left out",
                run.path.display(),
                first.get()
            )),
        }
    }
    Ok(kept)
}

fn ends(run: &Run) -> [usize; 2] {
    [0, run.frames.len() - 1]
}

fn outline(run: &Run) -> impl Hash + Eq + use<> {
    let frames = ends(run).map(|frame| &run.frames[frame].summary);
    let measured = run.provenance.window.map(|window| window.map(f64::to_bits));
    (run.group.clone(), measured, frames.map(|frame| (frame.time.to_bits(), frame.facets)))
}

/// A hash of every corner of the first and the last frame.
fn fingerprint(run: &Run) -> Result<u64, Error> {
    let (mut reader, _) = Reader::recover(&run.path)?;
    let mut hasher = DefaultHasher::new();
    for frame in ends(run) {
        let surface = reader.frame(frame)?.surface;
        for index in 0..surface.facet_count() {
            for corner in surface.facet(index).outline().corners() {
                corner.position.map(f64::to_bits).hash(&mut hasher);
            }
        }
    }
    Ok(hasher.finish())
}
