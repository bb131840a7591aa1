//! Hills and pits: one for each summit, roof or mesa top, and for each of these upside down.
//!
//! A point climbs its facet straight uphill to an edge, and then follows edges, at each junction
//! the steepest that rises. A hill is all that reaches one top. What reaches a level facet that is
//! not a top, such as a floor, belongs to no hill, and nor does that facet.

mod ascent;
mod junctions;
mod level_sets;
mod network;
mod spacing;
mod strips;

use facetflow_format::Provenance;
use facetflow_surface::{Corner, Outline, Surface};

use ascent::Ascent;
use network::Network;
use strips::Piece;

/// Lengths under this share of the box are those by which junctions of many facets are unfolded.
const NEGLIGIBLE: f64 = 1e-7;

/// Which way is up. A pit is measured as a hill of the surface turned over.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Relief {
    Hill,
    Pit,
}

impl Relief {
    fn sign(self) -> f64 {
        match self {
            Relief::Hill => 1.0,
            Relief::Pit => -1.0,
        }
    }
}

/// A hill, or a pit. Its measures are positive either way.
#[derive(Clone, Copy, Debug)]
pub struct Hill {
    /// `point`, `edge` or `facet`.
    pub tip: &'static str,
    /// The middle of its top, moved into the box or the scan.
    pub position: [f64; 3],
    /// From its lowest point to its top.
    pub height: f64,
    /// Seen from above.
    pub base_area: f64,
    /// Above the level of its lowest point.
    pub volume: f64,
    /// From above, to the nearest other top. None if there is none, or a scan may have missed it.
    pub spacing: Option<f64>,
}

impl Hill {
    /// Its height, base area, volume and spacing.
    pub fn measures(&self) -> [Option<f64>; 4] {
        [Some(self.height), Some(self.base_area), Some(self.volume), self.spacing]
    }
}

/// The hills and the pits that lie wholly inside the `window` of a scan, or else all of them.
pub fn find(surface: &Surface, window: Option<[f64; 4]>) -> [Vec<Hill>; 2] {
    let network = Network::of(surface);
    let measure = |relief| measure(surface, &network, relief, window);
    rayon::join(|| measure(Relief::Hill), || measure(Relief::Pit)).into()
}

/// The sums over what climbs to one top. Heights are measured from that top.
#[derive(Clone, Copy, Default)]
struct Catchment {
    area: f64,
    height_integral: f64,
    lowest: f64,
    is_cut: bool,
}

fn measure(
    surface: &Surface,
    network: &Network,
    relief: Relief,
    window: Option<[f64; 4]>,
) -> Vec<Hill> {
    let ascent = Ascent::of(network, relief);
    let mut scan = Provenance::default();
    scan.window = window;
    let mut catchments = vec![Catchment::default(); ascent.tops.len()];
    let (mut outline, mut pieces) = (Outline::default(), Vec::new());
    for facet in surface.facets() {
        facet.outline_into(&mut outline);
        let is_cut = !scan.is_measured(&outline, surface.domain());
        strips::divide(facet, &outline, network, &ascent, &mut pieces);
        for Piece { top, area, mean_height, lowest } in pieces.drain(..) {
            let summit = relief.sign() * ascent.tops[top].position[2];
            let catchment = &mut catchments[top];
            catchment.area += area;
            catchment.height_integral += area * (mean_height - summit);
            catchment.lowest = catchment.lowest.min(lowest - summit);
            catchment.is_cut |= is_cut;
        }
    }

    let domain = surface.domain();
    let corner = window.map_or([0.0; 2], |[x0, y0, ..]| [x0, y0]);
    let mut hills = Vec::new();
    for (top, catchment) in ascent.tops.iter().zip(&catchments) {
        let Catchment { area, height_integral, lowest, is_cut } = *catchment;
        if -lowest <= network.negligible {
            continue;
        }
        let [x, y] =
            [0, 1].map(|k| corner[k] + (top.position[k] - corner[k]).rem_euclid(domain[k]));
        let hill = Hill {
            tip: top.tip,
            position: [x, y, top.position[2]],
            height: -lowest,
            base_area: area,
            volume: height_integral - lowest * area,
            spacing: None,
        };
        hills.push((hill, is_cut));
    }
    let places: Vec<_> =
        hills.iter().map(|(hill, _)| [hill.position[0], hill.position[1]]).collect();
    let spaced = hills.into_iter().zip(spacing::to_nearest(&places, domain, window));
    spaced
        .filter(|((_, is_cut), _)| !is_cut)
        .map(|((hill, _), spacing)| Hill { spacing, ..hill })
        .collect()
}

/// A side of a facet. It runs from the corner `start` to `end`, and follows the side from `before`.
struct Side {
    before: usize,
    start: usize,
    end: usize,
    /// Where it ends. Round a band, the last side ends one period from the corner `end`.
    end_position: [f64; 3],
}

/// The sides in order, by their corners' places in [`Outline::corners`].
fn sides(outline: &Outline) -> impl Iterator<Item = Side> {
    let spans = outline.loops().map(<[Corner]>::len).scan(0, |next, count| {
        *next += count;
        Some((*next - count, *next - 1))
    });
    let places = spans.flat_map(|(first, last)| (first..=last).map(move |at| [first, at, last]));
    places.zip(outline.edges()).map(|([first, start, last], (_, end_position))| Side {
        before: if start == first { last } else { start - 1 },
        start,
        end: if start == last { first } else { start + 1 },
        end_position,
    })
}
