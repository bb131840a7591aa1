//! Endless parallel ridges, from two gradients that point opposite ways.
//!
//! Ridges must meet themselves across the box. Those that run along neither axis follow its
//! diagonal, or wind a few times round it, and the box's depth is chosen to fit.

use facetflow_kernel::torus::Wrap;
use facetflow_kernel::{FacetId, Image, Lattice, Parts, Side};
use facetflow_surface::Surface;

use crate::error::{Error, invalid};
use crate::hull::length;
use crate::options::Options;
use crate::random::Random;

/// The most times that a ridge crosses the box one way while it crosses it once the other.
const MOST_TURNS: f64 = 6.0;
/// The largest ratio of the box's sides.
const LONGEST_BOX: f64 = 100.0;
/// How far from opposite two gradients may point, in radians. It allows for seven decimals.
const ROUNDING: f64 = 1e-6;
/// The range of the facets' widths, over their mean.
const SPREAD: f64 = 1.5;

pub(crate) struct Ridges {
    gradients: [[f64; 2]; 2],
    /// The unit vector along the first gradient.
    uphill: [f64; 2],
    /// How many periods of the pattern lie along each side of the box, signed as `uphill` is.
    periods: Image,
    /// The box's depth over its width.
    aspect: f64,
}

impl Ridges {
    pub fn new(gradients @ [first, second]: [[f64; 2]; 2]) -> Result<Ridges, Error> {
        let [uphill, downhill] = gradients.map(|gradient| gradient.map(|x| x / length(gradient)));
        let is_opposite = length([uphill[0] + downhill[0], uphill[1] + downhill[1]]) <= ROUNDING;
        if !is_opposite {
            return invalid(format!(
                "two gradients make ridges only if they point opposite ways, as \"1,0;-0.5,0\" do; \
                 between ({}, {}) and ({}, {}) the surface would keep rising, and never close \
                 round the box",
                first[0], first[1], second[0], second[1]
            ));
        }
        let [x, y] = uphill.map(f64::abs);
        let turns = |ratio: f64| ratio.round().clamp(1.0, MOST_TURNS);
        let (counts, aspect) = match (x <= 1e-12, y <= 1e-12) {
            (true, _) => ([0.0, 1.0], 1.0),
            (_, true) => ([1.0, 0.0], 1.0),
            _ => ([turns(x / y), turns(y / x)], x / y * turns(y / x) / turns(x / y)),
        };
        if aspect.max(aspect.recip()) > LONGEST_BOX {
            return invalid(format!(
                "ridges across ({}, {}) run so nearly along an axis that they close only in a box \
                 over {LONGEST_BOX} times as long as wide; put the gradients on the axis",
                first[0], first[1]
            ));
        }
        let periods = [0, 1].map(|axis| counts[axis].copysign(uphill[axis]) as i8);
        Ok(Ridges { gradients, uphill, periods, aspect })
    }

    /// `disorder` runs from 0, for equal ridges, to 1. Without a size, they are 1 apart on average.
    pub fn build(&self, options: &Options, disorder: f64) -> Result<Surface, Error> {
        let count = options.facets.next_multiple_of(2);
        // A move by one box along this axis is one period across the ridges.
        let axis = usize::from(self.periods[0].abs() != 1);
        let period_for_width = self.uphill[axis].abs() * [1.0, self.aspect][axis];
        let width = options.size.map_or(count as f64 / 2.0 / period_for_width, |size| size.value());
        let lattice = Lattice::new(&self.gradients, [width, width * self.aspect])?;
        let mut onward: Image = [0, 0];
        onward[axis] = self.periods[axis];

        let slopes = [0, 1].map(|side| length(lattice.gradients[side]));
        let widths = widths(count, slopes, width * period_for_width, disorder, options.seed);
        let mut offset = Vec::with_capacity(count);
        let (mut distance, mut height) = (0.0, 0.0);
        for (facet, width) in widths.into_iter().enumerate() {
            let [x, y] = self.uphill.map(|share| share * distance);
            offset.push(lattice.plane_through(facet % 2, [x, y, height]).c);
            distance += width;
            height += width * [slopes[0], -slopes[1]][facet % 2];
        }
        let borders = |facet: usize| {
            let rises = facet.is_multiple_of(2);
            let ahead = if facet + 1 == count { onward } else { [0, 0] };
            let behind = if facet == 0 { onward.map(|boxes| -boxes) } else { [0, 0] };
            [
                Side::new(FacetId::new((facet + 1) % count), ahead, rises, true),
                Side::new(FacetId::new((facet + count - 1) % count), behind, !rises, true),
            ]
        };
        let wrap = Wrap::Along([-self.periods[1], self.periods[0]]);
        Ok(Surface::from_parts(Parts {
            lattice,
            time: 0.0,
            datum: 0.0,
            orientation: (0..count).map(|facet| (facet % 2) as u16).collect(),
            offset,
            first_side: (0..=count).map(|facet| 2 * facet as u32).collect(),
            sides: (0..count).flat_map(borders).collect(),
            wraps: FacetId::all(count).map(|facet| (facet, wrap)).collect(),
        })?)
    }
}

/// Widths of rising and falling facets in turn, which fill `period` and end at the starting height.
///
/// The crests and the valleys are shifted from those of equal ridges, so heights do not wander as
/// they would if each width were drawn by itself.
fn widths(count: usize, slopes: [f64; 2], period: f64, disorder: f64, seed: u64) -> Vec<f64> {
    let mut random = Random::new(seed, 0);
    let level = |edge: usize| (edge % 2) as f64 + disorder * SPREAD / 2.0 * random.centred();
    let levels: Vec<f64> = (0..count).map(level).collect();
    let rise = |facet: usize| (levels[(facet + 1) % count] - levels[facet]).abs();
    let drawn: Vec<f64> = (0..count).map(|facet| rise(facet) / slopes[facet % 2]).collect();
    let scale = period / drawn.iter().sum::<f64>();
    drawn.into_iter().map(|width| width * scale).collect()
}
