//! From files and folders to the figure asked for.

use std::path::{Path, PathBuf};

use crate::choices::Plot;
use crate::error::{Error, Result, refuse};
use crate::options::Options;
use crate::output::{Rendered, data_path};
use crate::{statistics, surface, text};

/// Draws one figure from `.facets` files, height maps or folders that `analyze` wrote, in the format
/// that `output` ends in. The file appears whole or not at all.
pub fn render(inputs: &[PathBuf], output: &Path, options: &Options) -> Result<Rendered, Error> {
    let Some(first) = inputs.first() else { refuse!("nothing to draw: no input was given") };
    let plot = options.plot.unwrap_or(if first.is_dir() { Plot::Area } else { Plot::Surface });
    options.validate()?;
    options.check_output(output)?;
    let written = [Some(output.to_owned()), options.save_data.then(|| data_path(output))];
    let written: Vec<PathBuf> =
        written.iter().flatten().filter_map(|path| path.canonicalize().ok()).collect();
    let is_written =
        |file: &&PathBuf| file.canonicalize().is_ok_and(|path| written.contains(&path));
    if let Some(file) = options.compare.iter().find(is_written) {
        refuse!("{} is an input, and will not be overwritten", file.display());
    }
    for input in inputs {
        let name = input.display();
        match input.canonicalize() {
            Err(cause) => refuse!("cannot read {name}: {cause}"),
            Ok(path) if written.contains(&path) => {
                refuse!("{name} is an input, and will not be overwritten")
            }
            Ok(path) if plot.reads_surfaces() && path.is_dir() => {
                refuse!("{name} is a folder, but the plot `{plot}` draws .facets files")
            }
            Ok(path) if !plot.reads_surfaces() && !path.is_dir() => {
                refuse!(
                    "{name} is a file, but the plot `{plot}` draws a folder of tables: make one with `facetflow analyze`"
                )
            }
            Ok(_) => {}
        }
    }
    let labels = labels(inputs, options)?;
    if inputs.iter().all(|input| facetflow_format::is_meant_as_height_map(input)) {
        return surface::draw_maps(inputs, labels, plot, output, options);
    }
    let draw = if plot.reads_surfaces() { surface::draw_files } else { statistics::draw };
    let mut rendered = draw(inputs, labels, plot, output, options)?;
    rendered.notes.extend(
        options
            .idle_keys(plot)
            .into_iter()
            .map(|key| format!("`{key}` has no effect on this plot")),
    );
    Ok(rendered)
}

/// The user's labels, or else the last part of the paths that tells them apart.
fn labels(inputs: &[PathBuf], options: &Options) -> Result<Vec<String>> {
    match (options.labels.len(), inputs.len()) {
        (0, 1) => return Ok(vec![String::new()]),
        (0, _) => {}
        (labels, inputs) if labels == inputs => return Ok(options.labels.clone()),
        (labels, inputs) => refuse!("give one label for each input, not {labels} for {inputs}"),
    }
    let part = |path: &PathBuf, back: usize| {
        let name = path.iter().nth_back(back).unwrap_or_default().to_string_lossy();
        text::literal(name.strip_suffix(".facets").unwrap_or(&name))
    };
    let names = |back: usize| inputs.iter().map(|path| part(path, back)).collect::<Vec<_>>();
    let differ = |names: &Vec<String>| {
        names.iter().collect::<std::collections::BTreeSet<_>>().len() == names.len()
    };
    let last_two = || {
        names(1)
            .iter()
            .zip(names(0))
            .map(|(folder, name)| Path::new(folder).join(name).display().to_string())
            .collect()
    };
    Ok((0..4).map(names).find(differ).unwrap_or_else(last_two))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn inputs_are_named_by_what_tells_them_apart() {
        let named = |paths: &[&str]| {
            labels(&paths.iter().map(PathBuf::from).collect::<Vec<_>>(), &Options::default())
                .unwrap()
        };
        assert_eq!(named(&["a/x.facets", "a/y.facets"]), ["x", "y"]);
        assert_eq!(named(&["a/run.facets", "b/run.facets"]), ["a", "b"]);
        assert_eq!(named(&["a/x", "a/y", "b/x"]), ["a/x", "a/y", "b/x"]);
    }
}
