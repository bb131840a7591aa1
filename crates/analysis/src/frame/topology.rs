//! Side counts, and how a facet's size and sides go with its neighbours'.
//!
//! A variance, slope or correlation is tallied as the mean of one pseudo-value for each facet:
//! the value plus that facet's influence on it. Their scatter is then its counting error.

use std::collections::BTreeMap;
use std::f64::consts::SQRT_2;

use super::census::{Bounded, Shape};
use super::{Census, Sample, Totals};
use crate::Statistic;
use crate::interval::mean;
use crate::tally::{Cell, Tally};

/// Scaled values that spread less than this are equal but for rounding.
const LEAST_VARIANCE: f64 = 1e-14;
const AREA_BINS_PER_DECADE: f64 = 5.0;
const SMALLEST_AREA: f64 = 1e-4;

/// A single number that describes a frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Quantity {
    MeanSides,
    SideVariance,
    AreaSpread,
    PerimeterSpread,
    LewisSlope,
    AboavA,
    AreaCorrelation,
    SidesCorrelation,
    HeightCorrelation,
}

impl Quantity {
    /// In the order of the variants.
    pub const NAMES: [&str; 9] = [
        "mean-sides",
        "side-variance",
        "area-std-over-mean",
        "perimeter-std-over-mean",
        "lewis-slope",
        "aboav-a",
        "neighbour-correlation-area",
        "neighbour-correlation-sides",
        "neighbour-correlation-mean-height",
    ];

    pub fn name(self) -> &'static str {
        Self::NAMES[self as usize]
    }
}

/// A facet whose neighbours are all measured and bounded: scaled area, sides and scaled height.
struct Surrounded {
    own: [f64; 3],
    /// Summed over its edges.
    around: [f64; 3],
}

pub fn measure(census: &Census, totals: &Totals) -> Sample {
    let Some(Bounded { facets, mean_area, mean_perimeter }) = census.bounded_means() else {
        return Sample::default();
    };
    let length = totals.length();
    let traits = |shape: &Shape| {
        let height = (shape.centroid[2] - totals.mean_height) / length;
        [shape.area / mean_area, f64::from(shape.sides), height]
    };
    let shapes = census.bounded();
    let surrounded = shapes.clone().filter_map(|shape| {
        let mut around = [0.0; 3];
        for link in census.links(shape) {
            let neighbour =
                Some(&census.shapes[link.neighbour as usize]).filter(|n| n.is_bounded())?;
            around.iter_mut().zip(traits(neighbour)).for_each(|(sum, value)| *sum += value);
        }
        Some(Surrounded { own: traits(shape), around })
    });
    let surrounded: Vec<_> = surrounded.collect();

    let sides = shapes.clone().map(|shape| f64::from(shape.sides));
    let mean_sides = mean(sides.clone()).unwrap_or_default();
    let lewis = shapes.clone().map(|shape| [f64::from(shape.sides), shape.area / mean_area]);
    let aboav = surrounded.iter().map(|facet| [facet.own[1], facet.around[1]]);
    let sizes = surrounded.iter().map(|facet| [facet.own[0], facet.around[0] / facet.own[1]]);
    let quantities = [
        (Quantity::MeanSides, Some(cell(sides.clone()))),
        (Quantity::SideVariance, Some(cell(sides.map(|n| (n - mean_sides).powi(2))))),
        (Quantity::AreaSpread, spread(lewis.clone().map(|[_, area]| area))),
        (Quantity::PerimeterSpread, spread(shapes.map(|shape| shape.perimeter / mean_perimeter))),
        (Quantity::LewisSlope, slopes(lewis.clone()).map(|s| cell(s.map(|[_, slope]| slope)))),
        // n·m(n) rises with slope ⟨n⟩ − a.
        (Quantity::AboavA, slopes(aboav.clone()).map(|s| cell(s.map(|[n, slope]| n - slope)))),
        (Quantity::AreaCorrelation, correlation(&surrounded, 0)),
        (Quantity::SidesCorrelation, correlation(&surrounded, 1)),
        (Quantity::HeightCorrelation, correlation(&surrounded, 2)),
    ];
    let quantities = quantities.into_iter().filter_map(|(key, cell)| Some((key as i32, cell?)));

    let lewis = binned(lewis, |n| n as i32);
    let counts = Tally::counts(lewis.iter().map(|(&n, cell)| (n, cell.count)), facets);
    let area_bin =
        |area: f64| (area.max(SMALLEST_AREA).log10() * AREA_BINS_PER_DECADE + 1e-9).floor() as i32;
    let curves = [
        (Statistic::Sides, counts),
        (Statistic::Lewis, Tally::means(lewis)),
        (Statistic::AboavWeaire, Tally::means(binned(aboav, |n| n as i32))),
        (Statistic::NeighbourArea, Tally::means(binned(sizes, area_bin))),
    ];
    Sample {
        curves: curves.into_iter().map(|(statistic, tally)| ((statistic, ""), tally)).collect(),
        quantities: Tally::means(quantities),
    }
}

fn cell(values: impl Iterator<Item = f64>) -> Cell {
    let mut cell = Cell::default();
    values.for_each(|value| cell.add(0.0, value));
    cell
}

fn binned(pairs: impl Iterator<Item = [f64; 2]>, key: impl Fn(f64) -> i32) -> BTreeMap<i32, Cell> {
    let mut cells = BTreeMap::<i32, Cell>::new();
    pairs.for_each(|[x, y]| cells.entry(key(x)).or_default().add(x, y));
    cells
}

/// The standard deviation of values that were divided by their mean.
fn spread(values: impl Iterator<Item = f64> + Clone) -> Option<Cell> {
    let variance = mean(values.clone().map(|value| (value - 1.0).powi(2)))?;
    let spread = variance.sqrt();
    Some(cell(values.map(|value| match value - 1.0 {
        _ if variance < LEAST_VARIANCE => 0.0,
        d => spread + (d * d - variance) / (2.0 * spread) - spread * d,
    })))
}

/// Each x with its pseudo-value of the least-squares slope of y on x.
fn slopes(pairs: impl Iterator<Item = [f64; 2]> + Clone) -> Option<impl Iterator<Item = [f64; 2]>> {
    let x0 = mean(pairs.clone().map(|[x, _]| x))?;
    let y0 = mean(pairs.clone().map(|[_, y]| y))?;
    let variance = mean(pairs.clone().map(|[x, _]| (x - x0).powi(2)))?;
    let slope = mean(pairs.clone().map(|[x, y]| (x - x0) * (y - y0)))? / variance;
    let pseudo =
        move |[x, y]: [f64; 2]| [x, slope + (x - x0) * (y - y0 - slope * (x - x0)) / variance];
    (variance > LEAST_VARIANCE).then(|| pairs.map(pseudo))
}

/// Pearson's r of one trait between the two facets at an edge.
fn correlation(facets: &[Surrounded], which: usize) -> Option<Cell> {
    let values = facets.iter().map(|facet| (facet.own[1], facet.own[which], facet.around[which]));
    let sides = mean(values.clone().map(|(n, ..)| n))?;
    let centre = mean(values.clone().map(|(n, own, _)| n * own))? / sides;
    let terms = values.map(|(n, own, around)| {
        [(own - centre) * (around - n * centre), n * (own - centre).powi(2)]
    });
    let variance = mean(terms.clone().map(|[_, square]| square)).filter(|&v| v > LEAST_VARIANCE)?;
    let r = mean(terms.clone().map(|[product, _]| product))? / variance;
    // Each edge's product is in two facets' terms, which doubles the variance of their sum.
    Some(cell(terms.map(|[product, square]| r + SQRT_2 * (product - r * square) / variance)))
}
