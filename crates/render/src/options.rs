use std::path::{Path, PathBuf};

use facetflow_analysis::DistributionLaw;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::axis::check_range;
use crate::choices::{Colour, Edges, Legend, Overlay, Plot, Scale};
use crate::error::{Error, Result, refuse};
use crate::page::FileFormat;
use crate::text::{self, Font};

pub(crate) const MOST_PANELS: usize = 100;
const LONGEST_LABEL: usize = 500;

/// How to draw a figure. Whatever is left unset is chosen to suit the plot and the data.
///
/// Labels print as typed, except that `$...$` holds mathematics such as `$A/\langle A\rangle$`.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[cfg_attr(feature = "clap", derive(clap::Args), command(about = None, long_about = None), group(skip))]
#[serde(rename_all = "kebab-case", default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Options {
    /// What to draw [default: surface for .facets files, area for folders]
    #[cfg_attr(feature = "clap", arg(long, value_enum))]
    pub plot: Option<Plot>,
    /// A title above the figure; here and in other labels, $...$ holds mathematics
    #[cfg_attr(feature = "clap", arg(long, value_name = "TEXT"))]
    pub title: Option<String>,
    /// A name for each input, for the legend or the panels
    #[cfg_attr(feature = "clap", arg(long = "label", alias = "labels", value_name = "TEXT"))]
    pub labels: Vec<String>,
    /// Which frames to show, counting from 0, or back from -1 for the last
    #[cfg_attr(
        feature = "clap",
        arg(long, value_name = "K,...", value_delimiter = ',', allow_hyphen_values = true)
    )]
    pub frame: Vec<i64>,
    /// How many evenly spaced frames to show [default: 3 in a grid, 5 in an overlay of times]
    #[cfg_attr(feature = "clap", arg(long, value_name = "N"))]
    pub snapshots: Option<usize>,
    /// Also write the figure's numbers beside it, as CSV
    #[cfg_attr(feature = "clap", arg(long))]
    pub save_data: bool,

    /// Width in millimetres [default: 85, or 175 for several panels]
    #[cfg_attr(feature = "clap", arg(long, value_name = "MM", help_heading = "Page"))]
    pub width: Option<f64>,
    /// Height in millimetres [default: to suit the contents]
    #[cfg_attr(feature = "clap", arg(long, value_name = "MM", help_heading = "Page"))]
    pub height: Option<f64>,
    /// Pixels per inch of a PNG, and of images within SVG and PDF [default: 600, animations 200]
    #[cfg_attr(feature = "clap", arg(long, help_heading = "Page"))]
    pub dpi: Option<u32>,
    /// Size of the type in points [default: 8]
    #[cfg_attr(feature = "clap", arg(long, value_name = "PT", help_heading = "Page"))]
    pub font_size: Option<f64>,
    /// Panels in a row
    #[cfg_attr(feature = "clap", arg(long, value_name = "N", help_heading = "Page"))]
    pub columns: Option<usize>,
    /// Where the legend goes [default: auto]
    #[cfg_attr(feature = "clap", arg(long, value_enum, help_heading = "Page"))]
    pub legend: Option<Legend>,

    /// Label of the horizontal axis
    #[cfg_attr(feature = "clap", arg(long, value_name = "TEXT", help_heading = "Charts"))]
    pub x_label: Option<String>,
    /// Label of the vertical axis
    #[cfg_attr(feature = "clap", arg(long, value_name = "TEXT", help_heading = "Charts"))]
    pub y_label: Option<String>,
    /// Ends of the horizontal axis, and of a distribution's bins
    #[cfg_attr(feature = "clap", arg(long, value_name = "LOW,HIGH", value_parser = numbers::<2>, allow_hyphen_values = true, help_heading = "Charts"))]
    pub x_range: Option<[f64; 2]>,
    /// Ends of the vertical axis
    #[cfg_attr(feature = "clap", arg(long, value_name = "LOW,HIGH", value_parser = numbers::<2>, allow_hyphen_values = true, help_heading = "Charts"))]
    pub y_range: Option<[f64; 2]>,
    /// Spacing of the horizontal axis, and of a distribution's bins
    #[cfg_attr(feature = "clap", arg(long, value_enum, help_heading = "Charts"))]
    pub x_scale: Option<Scale>,
    /// Spacing of the vertical axis
    #[cfg_attr(feature = "clap", arg(long, value_enum, help_heading = "Charts"))]
    pub y_scale: Option<Scale>,
    /// Number of bins in a distribution
    #[cfg_attr(feature = "clap", arg(long, value_name = "N", help_heading = "Charts"))]
    pub bins: Option<usize>,
    /// Draw a distribution in the surface's unit of length, and not scaled by its mean
    #[cfg_attr(feature = "clap", arg(long, help_heading = "Charts"))]
    pub real_units: bool,
    /// What the curves stand for [default: groups, or times if frames are picked]
    #[cfg_attr(feature = "clap", arg(long, value_enum, help_heading = "Charts"))]
    pub overlay: Option<Overlay>,
    /// Which series of a split statistic to draw: side counts, ridge or valley, kinds of event
    #[cfg_attr(
        feature = "clap",
        arg(long, value_name = "NAME,...", value_delimiter = ',', help_heading = "Charts")
    )]
    pub series: Vec<String>,
    /// Laws to fit to the area or perimeter distribution, by maximum likelihood, and draw
    #[cfg_attr(
        feature = "clap",
        arg(
            long,
            value_enum,
            value_name = "LAW,...",
            value_delimiter = ',',
            help_heading = "Charts"
        )
    )]
    pub fit: Vec<DistributionLaw>,
    /// Your own CSV to draw over the chart: one column of values, or x, y and optionally y's error
    #[cfg_attr(feature = "clap", arg(long, value_name = "FILE", help_heading = "Charts"))]
    pub compare: Vec<PathBuf>,
    /// Which of its columns to read, by title or by number from 1 [default: all]
    #[cfg_attr(
        feature = "clap",
        arg(
            long,
            alias = "compare-column",
            value_name = "NAME,...",
            value_delimiter = ',',
            help_heading = "Charts"
        )
    )]
    pub compare_columns: Vec<String>,
    /// A name for each such file in the legend [default: the file's]
    #[cfg_attr(
        feature = "clap",
        arg(
            long = "compare-label",
            alias = "compare-labels",
            value_name = "TEXT",
            help_heading = "Charts"
        )
    )]
    pub compare_labels: Vec<String>,

    /// What the colours stand for [default: orientation]
    #[cfg_attr(
        feature = "clap",
        arg(long, alias = "color", value_enum, help_heading = "Surfaces")
    )]
    pub colour: Option<Colour>,
    /// Whether to draw ridges light and valleys dark [default: auto]
    #[cfg_attr(feature = "clap", arg(long, value_enum, help_heading = "Surfaces"))]
    pub edges: Option<Edges>,
    /// The rectangle to show; it may cross the periodic edge [default: the whole box]
    #[cfg_attr(feature = "clap", arg(long, value_name = "X0,Y0,X1,Y1", value_parser = numbers::<4>, allow_hyphen_values = true, help_heading = "Surfaces"))]
    pub window: Option<[f64; 4]>,
    /// Heights at the two ends of the colour bar
    #[cfg_attr(feature = "clap", arg(long, value_name = "LOW,HIGH", value_parser = numbers::<2>, allow_hyphen_values = true, help_heading = "Surfaces"))]
    pub height_range: Option<[f64; 2]>,
    /// Look obliquely, from this many degrees above the horizon [default: 50]
    #[cfg_attr(feature = "clap", arg(long, value_name = "DEGREES", help_heading = "Surfaces"))]
    pub elevation: Option<f64>,
    /// Look obliquely, from this many degrees anticlockwise of the -y side [default: 20]
    #[cfg_attr(
        feature = "clap",
        arg(long, value_name = "DEGREES", allow_hyphen_values = true, help_heading = "Surfaces")
    )]
    pub azimuth: Option<f64>,
    /// A panel showing more facets than this is an image, even in SVG and PDF [default: 10000]
    #[cfg_attr(feature = "clap", arg(long, value_name = "N", help_heading = "Surfaces"))]
    pub vector_limit: Option<usize>,
    /// Frames a second in an animation [default: 8]
    #[cfg_attr(feature = "clap", arg(long, help_heading = "Surfaces"))]
    pub fps: Option<f64>,
}

#[cfg(feature = "clap")]
fn numbers<const N: usize>(text: &str) -> Result<[f64; N], String> {
    let values = text.split(',').map(|part| part.trim().parse().ok()).collect::<Option<Vec<f64>>>();
    values
        .and_then(|values| values.try_into().ok())
        .ok_or_else(|| format!("expected {N} numbers separated by commas"))
}

pub(crate) fn check_window(window @ [x0, y0, x1, y1]: [f64; 4]) -> Result<()> {
    let (width, depth) = (x1 - x0, y1 - y0);
    if !(window.iter().all(|edge| edge.abs() < 1e100) && width > 0.0 && depth > 0.0) {
        refuse!(
            "`window` must be X0,Y0,X1,Y1 with X0 < X1 and Y0 < Y1, not {x0:?},{y0:?},{x1:?},{y1:?}"
        );
    }
    Ok(())
}

impl Options {
    /// Checks everything that can be checked without the data.
    pub fn validate(&self) -> Result<(), Error> {
        let count = |value: Option<usize>| value.map(|value| value as f64);
        for (key, value, low, high, unit) in [
            ("width", self.width, 20.0, 2000.0, " mm"),
            ("height", self.height, 20.0, 2000.0, " mm"),
            ("dpi", self.dpi.map(f64::from), 30.0, 2400.0, ""),
            ("font-size", self.font_size, 4.0, 72.0, " points"),
            ("columns", count(self.columns), 1.0, MOST_PANELS as f64, ""),
            ("snapshots", count(self.snapshots), 1.0, 10_000.0, ""),
            ("bins", count(self.bins), 1.0, 1000.0, ""),
            ("elevation", self.elevation, 5.0, 90.0, " degrees"),
            ("azimuth", self.azimuth, -360.0, 360.0, " degrees"),
            ("fps", self.fps, 0.1, 50.0, ""),
        ] {
            if let Some(value) = value.filter(|value| !(low..=high).contains(value)) {
                refuse!("`{key}` must be from {low} to {high}{unit}, not {value}");
            }
        }
        for (key, range, scale) in [
            ("x-range", self.x_range, self.x_scale),
            ("y-range", self.y_range, self.y_scale),
            ("height-range", self.height_range, None),
        ] {
            range.map_or(Ok(()), |range| check_range(key, range, scale == Some(Scale::Log)))?;
        }
        self.window.map_or(Ok(()), check_window)?;
        if !self.frame.is_empty() && self.snapshots.is_some() {
            refuse!("give `frame` or `snapshots`, not both");
        }
        if self.overlay == Some(Overlay::Groups) && self.picks_frames() {
            refuse!(
                "an overlay of groups pools the frames that were analysed, so `frame` and `snapshots` cannot pick among them"
            );
        }
        if self.real_units && !(self.fit.is_empty() && self.compare.is_empty()) {
            refuse!("`fit` and `compare` work on scaled distributions, so not with `real-units`");
        }
        if self.compare_columns.len() > 3 {
            refuse!("`compare-columns` names one column of values, or those of x, y and y's error");
        }
        let (labels, files) = (self.compare_labels.len(), self.compare.len());
        if labels != 0 && labels != files {
            refuse!(
                "give one of `compare-labels` for each file to compare, not {labels} for {files}"
            );
        }
        self.check_labels()
    }

    fn check_labels(&self) -> Result<()> {
        let axes = [&self.x_label, &self.y_label].into_iter().flatten();
        let labels = axes.chain(&self.labels).chain(&self.compare_labels).map(String::as_str);
        let title = self.title.as_deref().unwrap_or_default();
        if labels.clone().chain([title]).any(|label| label.chars().count() > LONGEST_LABEL) {
            refuse!("a label may have at most {LONGEST_LABEL} characters");
        }
        for label in labels.chain(text::title_lines(title)) {
            text::typeset(label, Font::Regular).map_err(Error::Input)?;
        }
        Ok(())
    }

    /// Checks that this plot can be written in the format that the path's extension names.
    pub fn check_output(&self, output: &Path) -> Result<(), Error> {
        match (self.plot == Some(Plot::Animation), FileFormat::of(output)?) {
            (true, FileFormat::Svg | FileFormat::Pdf) => {
                refuse!("{}: an animation must be .gif or .png", output.display())
            }
            (false, FileFormat::Gif) => {
                refuse!("{}: only the plot `animation` can be a GIF", output.display())
            }
            _ => Ok(()),
        }
    }

    pub(crate) fn picks_frames(&self) -> bool {
        !self.frame.is_empty() || self.snapshots.is_some()
    }

    /// The frames asked for, out of `count`, or else `usual` evenly spaced ones that end on the last.
    pub(crate) fn frames(&self, count: usize, usual: usize, source: &Path) -> Result<Vec<usize>> {
        if count == 0 {
            refuse!("{} holds no frame", source.display());
        }
        if self.frame.is_empty() {
            let wanted = self.snapshots.unwrap_or(usual).min(count);
            let steps = (wanted - 1).max(1);
            return Ok((0..wanted)
                .rev()
                .map(|back| count - 1 - (back * (count - 1) + steps / 2) / steps)
                .collect());
        }
        let index = |&frame: &i64| match usize::try_from(if frame < 0 {
            frame + count as i64
        } else {
            frame
        }) {
            Ok(index) if index < count => Ok(index),
            _ => refuse!(
                "{} has no frame {frame}: its frames are 0 to {}",
                source.display(),
                count - 1
            ),
        };
        self.frame.iter().map(index).collect()
    }

    /// The keys that are set but mean nothing to this plot.
    pub(crate) fn idle_keys(&self, plot: Plot) -> Vec<&'static str> {
        let (surface, chart) = (plot.reads_surfaces(), !plot.reads_surfaces());
        [
            ("x-label", self.x_label.is_some(), chart),
            ("y-label", self.y_label.is_some(), chart),
            ("x-range", self.x_range.is_some(), chart),
            ("y-range", self.y_range.is_some(), chart),
            ("x-scale", self.x_scale.is_some(), chart),
            ("y-scale", self.y_scale.is_some(), chart),
            ("bins", self.bins.is_some(), plot.has_bins()),
            ("real-units", self.real_units, plot.has_bins()),
            ("overlay", self.overlay.is_some(), chart),
            ("series", !self.series.is_empty(), chart),
            ("fit", !self.fit.is_empty(), plot.takes_fits()),
            ("compare", !self.compare.is_empty(), chart),
            ("compare-columns", !self.compare_columns.is_empty(), !self.compare.is_empty()),
            ("colour", self.colour.is_some(), surface),
            ("edges", self.edges.is_some(), surface),
            ("window", self.window.is_some(), surface),
            (
                "height-range",
                self.height_range.is_some(),
                surface && self.colour == Some(Colour::Height),
            ),
            ("elevation", self.elevation.is_some(), surface),
            ("azimuth", self.azimuth.is_some(), surface),
            ("vector-limit", self.vector_limit.is_some(), surface),
            ("fps", self.fps.is_some(), plot == Plot::Animation),
        ]
        .into_iter()
        .filter_map(|(key, set, used)| (set && !used).then_some(key))
        .collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn frames_are_evenly_spaced_and_end_on_the_last() {
        let pick = |count, usual| Options::default().frames(count, usual, Path::new("a")).unwrap();
        assert_eq!(pick(9, 3), [0, 4, 8]);
        assert_eq!(pick(9, 1), [8]);
        assert_eq!(pick(2, 3), [0, 1]);
        assert_eq!(pick(4, usize::MAX), [0, 1, 2, 3]);
    }

    #[test]
    fn frames_count_back_from_the_end() {
        let pick = |frame| Options { frame, ..Options::default() }.frames(5, 1, Path::new("a"));
        assert_eq!(pick(vec![0, -1, -5]).unwrap(), [0, 4, 0]);
        assert_eq!(
            pick(vec![-6]).unwrap_err().to_string(),
            "a has no frame -6: its frames are 0 to 4"
        );
    }
}
