//! The fine histograms of a frame's measures, scaled and in real units.

use std::collections::BTreeMap;

use super::{Census, Name, Totals};
use crate::Statistic::{self, *};
use crate::bins::{Bins, Histogram, times_ten_to};
use crate::hills::Hill;
use crate::interval::mean;
use crate::tally::Tally;

const SIDE_CLASSES: [&str; 11] = ["3", "4", "5", "6", "7", "8", "9", "10", "11", "12", "13+"];
const EDGE_CLASSES: [&str; 2] = ["valley", "ridge"];

/// The histograms that are stored. Each density is one of them, or a sum of several.
#[derive(Debug, Default)]
pub struct Histograms(pub BTreeMap<Name, Histogram>);

/// The same in the surface's own units, each statistic's in multiples of a power of ten.
#[derive(Debug, Default)]
pub struct RealHistograms {
    pub histograms: Histograms,
    pub powers: BTreeMap<Statistic, i32>,
}

impl RealHistograms {
    pub fn measure(census: &Census, reliefs: &[Vec<Hill>; 2]) -> RealHistograms {
        let Some(totals) = &census.totals else { return RealHistograms::default() };
        let mut powers = BTreeMap::new();
        let mut divisor = |statistic, typical: f64| {
            let power = if typical.is_normal() { typical.log10().floor() as i32 } else { 0 };
            powers.insert(statistic, power);
            times_ten_to(1.0, power)
        };
        let histograms = Histograms::divided(census, totals, reliefs, &mut divisor);
        RealHistograms { histograms, powers }
    }
}

impl Histograms {
    pub fn measure(census: &Census, totals: &Totals, reliefs: &[Vec<Hill>; 2]) -> Histograms {
        Histograms::divided(census, totals, reliefs, &mut |_, typical| typical)
    }

    /// `divisor` is told each statistic's mean, or for heights the roughness.
    fn divided(
        census: &Census,
        totals: &Totals,
        reliefs: &[Vec<Hill>; 2],
        divisor: &mut dyn FnMut(Statistic, f64) -> f64,
    ) -> Histograms {
        let mut histograms = Histograms::default();
        if let Some(means) = census.bounded_means() {
            let class = |sides: u32| sides.clamp(3, 13) as usize - 3;
            let area = divisor(AreaBySides, means.mean_area);
            let areas = census.bounded().map(|shape| (class(shape.sides), shape.area / area));
            histograms.count(AreaBySides, SIDE_CLASSES, areas);
            let perimeter = divisor(PerimeterBySides, means.mean_perimeter);
            let perimeters = census.bounded().map(|s| (class(s.sides), s.perimeter / perimeter));
            histograms.count(PerimeterBySides, SIDE_CLASSES, perimeters);
        }
        let edges = || census.edges().map(|(_, edge)| edge).filter(|edge| !edge.endless);
        if let Some(typical) = mean(edges().map(|edge| edge.length)) {
            let length = divisor(EdgeLength, typical);
            let lengths = edges().map(|edge| (usize::from(edge.convex), edge.length / length));
            histograms.count(EdgeLength, EDGE_CLASSES, lengths);
        }
        let shapes = || census.measured().map(|(_, shape)| shape);
        let widths = || shapes().filter_map(|shape| shape.width());
        if let Some(typical) = mean(widths()) {
            let size = divisor(BandWidth, typical);
            histograms.count(BandWidth, [""], widths().map(|width| (0, width / size)));
        }
        if !totals.is_flat() {
            let height = divisor(MeanHeight, totals.roughness);
            let heights = shapes().map(|s| (0, (s.centroid[2] - totals.mean_height) / height));
            histograms.count(MeanHeight, [""], heights);
        }
        for (statistics, hills) in Statistic::OF_RELIEF.into_iter().zip(reliefs) {
            for (index, statistic) in statistics.into_iter().enumerate() {
                let values = hills.iter().filter_map(|hill| hill.measures()[index]);
                if let Some(typical) = mean(values.clone()) {
                    let size = divisor(statistic, typical);
                    histograms.count(statistic, [""], values.map(|value| (0, value / size)));
                }
            }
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
