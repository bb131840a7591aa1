//! Reading the curves that a figure asks for.

use std::path::{Path, PathBuf};

use facetflow_analysis::{Curve, Distribution, Query, Statistic, Tables};

use crate::choices::Scale;
use crate::error::{Result, refuse};
use crate::options::Options;
use crate::text;

/// How many times, and how many side counts, one chart shows unless told.
const USUAL: usize = 5;

/// The curves of one folder, or of one group within it.
pub struct Group {
    pub name: String,
    pub unit: Option<String>,
    pub curves: Vec<Curve>,
    /// The values behind each curve of a density, if it is to be fitted or compared.
    pub distributions: Vec<Distribution>,
    /// Which input it is from.
    input: usize,
}

pub fn read(
    inputs: &[PathBuf],
    labels: &[String],
    statistic: Statistic,
    by_time: bool,
    options: &Options,
) -> Result<Vec<Group>> {
    let tables = inputs.iter().map(|folder| Tables::open(folder)).collect::<Result<Vec<_>, _>>()?;
    let mut query = Query::default();
    query.each_frame = by_time;
    query.real_units = options.real_units && statistic.is_density();
    if statistic.is_density() {
        (query.bins, query.range) = (options.bins, options.x_range);
        (query.log_bins, query.whole_tail) =
            (options.x_scale == Some(Scale::Log), options.y_scale == Some(Scale::Log));
    }
    let read = |query: &Query| {
        tables.iter().map(|tables| tables.curves(statistic, query)).collect::<Result<Vec<_>, _>>()
    };
    let mut folders = read(&query)?;
    let units = distinct(folders.iter().flatten().map(|curve| curve.length_unit.as_deref()));
    if query.real_units && units.len() > 1 {
        let units: Vec<_> = units.iter().map(|unit| unit.unwrap_or("no unit")).collect();
        refuse!(
            "`real-units` needs one unit of length, but the inputs have {}",
            units.join(" and ")
        );
    }
    // Distributions that are compared must have the same bins.
    if statistic.is_density() && folders.len() > 1 && query.range.is_none() {
        let bins =
            folders.iter().flatten().flat_map(|curve| &curve.points).filter_map(|point| point.bin);
        query.range = bins.reduce(|all, bin| [all[0].min(bin[0]), all[1].max(bin[1])]);
        folders = read(&query)?;
    }

    let mut groups = Vec::new();
    for (index, curves) in folders.into_iter().enumerate() {
        let names = distinct(curves.iter().map(|curve| curve.group.as_str()));
        for name in &names {
            let mut curves: Vec<Curve> =
                curves.iter().filter(|curve| curve.group == *name).cloned().collect();
            if by_time {
                keep_frames(&mut curves, &inputs[index], options)?;
            }
            // A label that the user gave to a lone group replaces the group's own name.
            let own = if names.len() == 1 && !options.labels.is_empty() {
                String::new()
            } else {
                text::literal(name)
            };
            let name = text::join(&[&labels[index], &own]);
            groups.push(Group {
                name,
                unit: curves.first().and_then(|curve| curve.length_unit.clone()),
                curves,
                distributions: Vec::new(),
                input: index,
            });
        }
    }
    keep_series(&mut groups, statistic, options)?;
    if statistic.is_density() && !(options.fit.is_empty() && options.compare.is_empty()) {
        for group in &mut groups {
            group.distributions = tables[group.input].distributions(statistic, &group.curves)?;
        }
    }
    Ok(groups)
}

/// Each item once, in the order first met.
pub fn distinct<T: PartialEq>(items: impl IntoIterator<Item = T>) -> Vec<T> {
    let mut seen = Vec::new();
    for item in items {
        if !seen.contains(&item) {
            seen.push(item);
        }
    }
    seen
}

/// Keeps the frames named, or else a few from the analysed window, or from all if it holds just one.
fn keep_frames(curves: &mut Vec<Curve>, folder: &Path, options: &Options) -> Result<()> {
    let frames = |windowed: bool| {
        let mut frames: Vec<_> = curves
            .iter()
            .filter(|curve| curve.in_window || !windowed)
            .filter_map(|curve| curve.frame)
            .collect();
        frames.sort_unstable();
        frames.dedup();
        frames
    };
    let (all, window) = (frames(false), frames(true));
    let kept: Vec<u32> = if options.frame.is_empty() {
        let pool = if window.len() >= options.snapshots.unwrap_or(2) { window } else { all };
        options.frames(pool.len(), USUAL, folder)?.into_iter().map(|index| pool[index]).collect()
    } else {
        let named =
            options.frames(all.last().map_or(0, |&last| last as usize + 1), USUAL, folder)?;
        if let Some(missing) = named.iter().find(|&&frame| !all.contains(&(frame as u32))) {
            refuse!("{} holds no curve of frame {missing}", folder.display());
        }
        named.into_iter().map(|frame| frame as u32).collect()
    };
    curves.retain(|curve| curve.frame.is_some_and(|frame| kept.contains(&frame)));
    Ok(())
}

/// Keeps the series named, or else all, except that only the commonest side counts are shown.
fn keep_series(groups: &mut Vec<Group>, statistic: Statistic, options: &Options) -> Result<()> {
    let known =
        distinct(groups.iter().flat_map(|group| &group.curves).map(|curve| curve.series.clone()));
    match options.series.iter().find(|name| !known.contains(name)) {
        Some(name) if known == [""] => {
            refuse!("the plot `{statistic}` is not split into series, so there is no `{name}`")
        }
        Some(name) => {
            refuse!("the plot `{statistic}` has no series `{name}`; it has {}", known.join(", "))
        }
        None => {}
    }
    for group in groups.iter_mut() {
        let mut kept =
            if options.series.is_empty() { known.clone() } else { options.series.clone() };
        if options.series.is_empty()
            && matches!(statistic, Statistic::AreaBySides | Statistic::PerimeterBySides)
        {
            let curves =
                |name: String| group.curves.iter().filter(move |curve| curve.series == name);
            let facets = |name: &String| {
                curves(name.clone())
                    .flat_map(|curve| &curve.points)
                    .map(|point| point.count)
                    .sum::<u64>()
            };
            kept.sort_by_cached_key(|name| std::cmp::Reverse(facets(name)));
            kept.truncate(USUAL);
        }
        group.curves.retain(|curve| kept.contains(&curve.series) && !curve.points.is_empty());
    }
    groups.retain(|group| !group.curves.is_empty());
    if groups.is_empty() {
        refuse!("nothing to draw: the tables hold no `{statistic}` points");
    }
    Ok(())
}
