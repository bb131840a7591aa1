//! Which curve goes in which panel, and how it is told from the others.

use facetflow_analysis::{Curve, Distribution, Statistic};

use super::select::{Group, distinct};
use super::wording;
use crate::chart::Look;
use crate::text;

/// A curve, and the words that set it apart from others.
pub struct Entry<'a> {
    pub curve: &'a Curve,
    /// The values behind it, if they were read.
    pub distribution: Option<&'a Distribution>,
    pub group: &'a Group,
    /// The heading of its panel.
    pub panel: String,
    pub legend: String,
    pub look: Look,
}

impl Entry<'_> {
    /// A remark, after the curve's name if it has one.
    pub fn about(&self, remark: impl std::fmt::Display) -> String {
        match text::plain(&text::join(&[&self.panel, &self.legend])) {
            name if name.is_empty() => remark.to_string(),
            name => format!("{name}: {remark}"),
        }
    }
}

/// Overlays times if asked, else the series of a split statistic, else groups; the rest become panels.
pub fn arrange(groups: &[Group], statistic: Statistic, by_time: bool) -> Vec<Vec<Entry<'_>>> {
    let mut names =
        distinct(groups.iter().flat_map(|group| &group.curves).map(|curve| curve.series.as_str()));
    names.sort_by_key(|name| name.trim_end_matches('+').parse::<u32>().ok());
    let categories = |group: &Group| {
        group.curves[0].points.iter().map(|point| point.label.clone()).collect::<Vec<_>>()
    };
    let unlike = statistic == Statistic::Orientation
        && groups.iter().any(|group| categories(group) != categories(&groups[0]));

    let mut panels: Vec<((usize, usize), Vec<Entry>)> = Vec::new();
    for (index, group) in groups.iter().enumerate() {
        let frames = distinct(group.curves.iter().map(|curve| curve.frame));
        for (place, curve) in group.curves.iter().enumerate() {
            let rank = names.iter().position(|name| *name == curve.series).unwrap_or(0);
            let series = wording::series(&curve.series);
            let (key, panel, legend, look) = if by_time {
                let step = frames.iter().position(|frame| *frame == curve.frame).unwrap_or(0);
                let time = text::time(curve.time.unwrap_or(f64::NAN), curve.time_unit.as_deref());
                (
                    (index, rank),
                    text::join(&[&group.name, &series]),
                    time,
                    Look::in_sequence(step, frames.len()),
                )
            } else if names.len() > 1 || unlike {
                ((index, 0), group.name.clone(), series, Look::nth(rank))
            } else {
                ((0, 0), series, group.name.clone(), Look::nth(index))
            };
            let distribution = group.distributions.get(place);
            let entry = Entry { curve, distribution, group, panel, legend, look };
            match panels.iter_mut().find(|panel| panel.0 == key) {
                Some((_, entries)) => entries.push(entry),
                None => panels.push((key, vec![entry])),
            }
        }
    }
    panels.into_iter().map(|(_, entries)| entries).collect()
}
