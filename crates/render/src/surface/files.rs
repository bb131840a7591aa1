//! Pictures of the frames in `.facets` files.

use std::path::{Path, PathBuf};

use facetflow_format::Reader;

use super::source::Source;
use super::{animation, figure};
use crate::choices::Plot;
use crate::error::{Result, refuse};
use crate::options::{MOST_PANELS, Options};
use crate::output::Rendered;

pub fn draw_files(
    inputs: &[PathBuf],
    labels: Vec<String>,
    plot: Plot,
    output: &Path,
    options: &Options,
) -> Result<Rendered> {
    let usual = match plot {
        Plot::Grid => 3,
        Plot::Animation => usize::MAX,
        _ => 1,
    };
    if inputs.len() > MOST_PANELS {
        refuse!("a figure takes at most {MOST_PANELS} panels, not {}", inputs.len());
    }
    let (mut sources, mut notes) = (Vec::new(), Vec::new());
    for (path, heading) in inputs.iter().zip(labels) {
        let (reader, loss) = Reader::recover(path)?;
        notes.extend(loss.map(|loss| loss.to_string()));
        let frames = options.frames(reader.frame_count(), usual, path)?;
        sources.push(Source { provenance: reader.provenance().clone(), reader, frames, heading });
    }
    let mut rendered = match plot {
        Plot::Animation => animation::draw(&mut sources, output, options)?,
        _ => still(&mut sources, output, options)?,
    };
    rendered.notes.append(&mut notes);
    Ok(rendered)
}

fn still(sources: &mut [Source], output: &Path, options: &Options) -> Result<Rendered> {
    let rows = sources.iter().map(|source| source.frames.len()).max().unwrap_or(0);
    let regular = sources.iter().all(|source| source.frames.len() == rows);
    let mut order: Vec<(usize, usize)> = sources
        .iter()
        .enumerate()
        .flat_map(|(file, source)| (0..source.frames.len()).map(move |row| (row, file)))
        .collect();
    if order.len() > MOST_PANELS {
        refuse!("a figure takes at most {MOST_PANELS} panels, not {}", order.len());
    }
    // Files with unequal numbers of frames cannot form columns, and follow one another instead.
    if regular {
        order.sort_unstable();
    }
    let mut surfaces = Vec::new();
    for &(row, file) in &order {
        let frame = sources[file].frames[row];
        surfaces.push(sources[file].surface(frame)?);
    }
    let panels: Vec<_> = order
        .iter()
        .zip(&surfaces)
        .map(|(&(_, file), surface)| sources[file].panel(surface, order.len() > 1, options))
        .collect();
    figure::draw(
        &panels,
        (regular && rows > 1 && sources.len() > 1).then_some(sources.len()),
        output,
        options,
    )
}
