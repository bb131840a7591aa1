//! Everything that is measured on one frame.

mod census;
pub mod coverage;
mod distributions;
mod spectrum;
mod topology;

use std::collections::BTreeMap;

pub use census::{Census, Totals};
pub use distributions::{Histograms, RealHistograms};
pub use topology::Quantity;

use facetflow_surface::Surface;

use crate::Statistic;
use crate::bins::Bins;
use crate::hills::Hill;
use crate::tally::{Cell, Tally};

/// A statistic and one of its series.
pub type Name = (Statistic, &'static str);

/// The sums of a frame, or of several frames of one run.
#[derive(Debug, Default)]
pub struct Sample {
    pub curves: BTreeMap<Name, Tally>,
    /// Keyed by [`Quantity`].
    pub quantities: Tally,
}

impl Sample {
    /// `orientations` gives the key of each of the surface's gradients.
    pub fn measure(
        surface: &Surface,
        census: &Census,
        reliefs: &[Vec<Hill>; 2],
        window: Option<[f64; 4]>,
        orientations: &[i32],
        grid: Option<usize>,
    ) -> (Sample, Histograms) {
        let Some(totals) = &census.totals else { return Default::default() };
        let ((histograms, mut sample), spectra) = rayon::join(
            || {
                rayon::join(
                    || Histograms::measure(census, totals, reliefs),
                    || topology::measure(census, totals),
                )
            },
            || spectrum::measure(surface, window, totals, grid),
        );
        sample.curves.extend(histograms.densities(&Bins::standard()));
        sample.curves.extend(spectra);
        let shares = area_shares(surface, census, totals, orientations);
        sample.curves.insert((Statistic::Orientation, ""), shares);
        sample.curves.retain(|_, tally| !tally.is_empty());
        (sample, histograms)
    }

    pub fn merge(&mut self, frame: &Sample) {
        for (&name, tally) in &frame.curves {
            self.curves.entry(name).or_default().merge(tally);
        }
        self.quantities.merge(&frame.quantities);
    }
}

/// Areas are scaled, so that a frame weighs as much as it has facets.
fn area_shares(surface: &Surface, census: &Census, totals: &Totals, keys: &[i32]) -> Tally {
    let mut cells = vec![Cell::default(); keys.len()];
    let mean_area = totals.area / totals.facets as f64;
    for (index, shape) in census.measured() {
        cells[surface.facet(index).orientation()].add(0.0, shape.area / mean_area);
    }
    let facets = totals.facets as f64;
    // A few large facets decide a share of area, so it is less certain than a share of facets.
    let independent = facets * facets / cells.iter().map(|cell| cell.squares).sum::<f64>();
    let mut by_key = BTreeMap::<i32, Cell>::new();
    keys.iter().zip(&cells).for_each(|(&key, cell)| by_key.entry(key).or_default().merge(cell));
    Tally::shares(by_key, facets, independent)
}
