//! The fine histograms of a frame's scaled measures.

use std::collections::BTreeMap;

use super::{Census, Name, Totals};
use crate::Statistic::{self, *};
use crate::bins::{Bins, Histogram};
use crate::tally::Tally;

const SIDE_CLASSES: [&str; 11] = ["3", "4", "5", "6", "7", "8", "9", "10", "11", "12", "13+"];
const EDGE_CLASSES: [&str; 2] = ["valley", "ridge"];

/// The histograms that are stored. Each density is one of them, or a sum of several.
#[derive(Debug, Default)]
pub struct Histograms(pub BTreeMap<Name, Histogram>);

impl Histograms {
    pub fn measure(census: &Census, totals: &Totals) -> Histograms {
        let shapes = || census.measured().map(|(_, shape)| shape);
        let class = |sides: u32| sides.clamp(3, 13) as usize - 3;
        let mean_area = totals.mean_area();
        let mean_perimeter = totals.perimeter / totals.facets as f64;
        let mean_length = totals.edge_length / totals.edges as f64;

        let mut histograms = Histograms::default();
        let areas = shapes().map(|shape| (class(shape.sides), shape.area / mean_area));
        histograms.count(AreaBySides, SIDE_CLASSES, areas);
        let perimeters = shapes().map(|s| (class(s.sides), s.perimeter / mean_perimeter));
        histograms.count(PerimeterBySides, SIDE_CLASSES, perimeters);
        let lengths = census.edges().map(|(_, e)| (usize::from(e.convex), e.length / mean_length));
        histograms.count(EdgeLength, EDGE_CLASSES, lengths);
        // A scan may hold nothing whole but one level terrace.
        if totals.roughness > 1e-9 * totals.length() {
            let scaled = |height: f64| (height - totals.mean_height) / totals.roughness;
            histograms.count(MeanHeight, [""], shapes().map(|s| (0, scaled(s.centroid[2]))));
        }
        histograms
    }

    fn count<const N: usize>(
        &mut self,
        statistic: Statistic,
        series: [&'static str; N],
        values: impl Iterator<Item = (usize, f64)>,
    ) {
        let names = series.into_iter().map(|series| (statistic, series));
        let histograms = names.zip(Histogram::by_class::<N>(values));
        self.0.extend(histograms.filter(|(_, histogram)| !histogram.0.is_empty()));
    }

    /// The statistic under which a density's counts are stored, and the series stored there.
    pub fn source(density: Statistic) -> (Statistic, &'static [&'static str]) {
        match density {
            Area | AreaBySides => (AreaBySides, &SIDE_CLASSES),
            Perimeter | PerimeterBySides => (PerimeterBySides, &SIDE_CLASSES),
            EdgeLength => (EdgeLength, &EDGE_CLASSES),
            other => (other, &[""]),
        }
    }

    /// The stored histograms that make up one series of a density.
    pub fn parts(&self, density: Statistic, series: &str) -> impl Iterator<Item = &Histogram> {
        let (source, is_whole) = (Self::source(density).0, ["", "all"].contains(&series));
        let ours = move |name: &Name| name.0 == source && (is_whole || name.1 == series);
        self.0.iter().filter(move |(name, _)| ours(name)).map(|(_, part)| part)
    }

    /// The share in each bin, for every density that these histograms make up.
    pub fn densities(&self, bins: &Bins) -> Vec<(Name, Tally)> {
        let parts = self.0.iter().map(|(&name, histogram)| (name, bins.tally([histogram])));
        let mut densities: Vec<_> = parts.collect();
        for name in [(Area, ""), (Perimeter, ""), (EdgeLength, "all")] {
            let parts: Vec<_> = self.parts(name.0, name.1).collect();
            if !parts.is_empty() {
                densities.push((name, bins.tally(parts)));
            }
        }
        densities
    }
}
