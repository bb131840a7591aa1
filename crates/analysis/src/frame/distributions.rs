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
        let shapes = || census.measured().map(|(_, shape)| shape);
        let class = |sides: u32| sides.clamp(3, 13) as usize - 3;
        let area = divisor(AreaBySides, totals.mean_area());
        let perimeter = divisor(PerimeterBySides, totals.perimeter / totals.facets as f64);
        let length = divisor(EdgeLength, totals.edge_length / totals.edges as f64);

        let mut histograms = Histograms::default();
        let areas = shapes().map(|shape| (class(shape.sides), shape.area / area));
        histograms.count(AreaBySides, SIDE_CLASSES, areas);
        let perimeters = shapes().map(|s| (class(s.sides), s.perimeter / perimeter));
        histograms.count(PerimeterBySides, SIDE_CLASSES, perimeters);
        let lengths = census.edges().map(|(_, e)| (usize::from(e.convex), e.length / length));
        histograms.count(EdgeLength, EDGE_CLASSES, lengths);
        // A scan may hold nothing whole but one level terrace.
        if totals.roughness > 1e-9 * totals.length() {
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
