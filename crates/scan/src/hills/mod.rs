//! Fits the upper envelope of convex hills to a map. Pits are hills of the map upside down.
//!
//! The [`search`] starts from the [`floor`], if there is one. It adds hills where the map stands
//! above the envelope ([`grow`]), moves the planes by least squares ([`polish`]), and takes away
//! what does not pay its price ([`simplify`]), allowing for the [`rounding`] of edges.
//! The [`tip`]'s widening is undone, and the [`border`] makes the result periodic.

mod border;
mod envelope;
mod fence;
mod floor;
mod grow;
mod mixed;
mod model;
mod polish;
mod rounding;
mod search;
mod simplify;
mod tip;

use facetflow_surface::Surface;

use crate::grid::Grid;
use crate::{Error, Vector, minus};
use envelope::Envelope;
use mixed::Pits;
pub(crate) use search::Search;

/// A floor of this share of the map settles whether it has hills or pits.
const WIDE_FLOOR: f64 = 0.1;

/// The hills or pits that fit a map.
pub(crate) struct Relief {
    envelope: Envelope,
    is_upside_down: bool,
    tip_radius: Option<f64>,
    /// The pits, upside down, of a floor that has hills too.
    pits: Option<Envelope>,
    /// How many hills and pits were dropped as the unevenness of their floor.
    ripples: usize,
}

/// A fit as a periodic surface.
pub(crate) struct Closed {
    pub surface: Surface,
    /// The orientations that were fitted.
    pub gradients: Vec<Vector>,
    /// If a tip's widening was undone: its radius, and the surface as that tip saw it.
    pub tip: Option<(f64, Surface)>,
}

pub(crate) fn fit(grid: &Grid, gradients: &[Vector], search: &Search) -> Result<Relief, Error> {
    if let Some([hills, pits]) = mixed::split(grid, gradients, search.noise) {
        let fixed = Search { free: false, ..*search };
        let hills = Envelope::on_floor(&hills, gradients.to_vec(), search.noise);
        let pits = Envelope::on_floor(&pits.upside_down(), negated(gradients), search.noise);
        if hills.floor_share > WIDE_FLOOR && pits.floor_share > WIDE_FLOOR {
            let (mut envelope, mut pits) =
                rayon::join(|| hills.fitted(&fixed), || pits.fitted(&fixed.unwatched()));
            let ripples = envelope.drop_ripples(search.noise) + pits.drop_ripples(search.noise);
            return Ok(Relief {
                envelope,
                is_upside_down: false,
                tip_radius: None,
                pits: Some(pits),
                ripples,
            });
        }
    }
    let (mut envelope, is_upside_down) = hills_or_pits(grid, gradients, search);
    if envelope.plane_count() < 2 {
        return Err(Error::NotFaceted("no hill or pit of these orientations fits it".into()));
    }
    let mut is_free = search.free;
    if is_free {
        envelope = envelope.without_spurious_orientations(&search.unwatched());
        is_free = !envelope.snap_gradients();
    }
    let tip_radius = envelope.tip_radius(up(is_upside_down)).filter(|_| search.removes_tip);
    envelope.forget_rounding();
    if tip_radius.is_none() {
        envelope.polish(is_free, 20);
    }
    Ok(Relief { envelope, is_upside_down, tip_radius, pits: None, ripples: 0 })
}

/// The better of the two fits, and whether it is that of the map upside down.
fn hills_or_pits(grid: &Grid, gradients: &[Vector], search: &Search) -> (Envelope, bool) {
    let hills = Envelope::on_floor(grid, gradients.to_vec(), search.noise);
    let pits = Envelope::on_floor(&grid.upside_down(), negated(gradients), search.noise);
    let is_upside_down = match [&hills, &pits].map(|envelope| envelope.floor_share > WIDE_FLOOR) {
        [true, false] => Some(false),
        [false, true] => Some(true),
        _ => trial_part(&hills).map(|part| hills_or_pits(&part, gradients, &search.unwatched()).1),
    };
    match is_upside_down {
        Some(false) => (hills.fitted(search), false),
        Some(true) => (pits.fitted(search), true),
        None => {
            let (hills, pits) =
                rayon::join(|| hills.fitted(search), || pits.fitted(&search.unwatched()));
            if pits.cost() < hills.cost() { (pits, true) } else { (hills, false) }
        }
    }
}

/// Of a large map, enough to tell hills from pits: the middle, thinned to some 32 points a hill.
fn trial_part(whole: &Envelope) -> Option<Grid> {
    const SIDE: usize = 256;
    let grid = &whole.grid;
    let points_across_hill = 5.0 * whole.roughness / whole.rise();
    let stride = (points_across_hill as usize / 32).min(grid.columns.min(grid.rows) / SIDE).max(1);
    let part =
        (grid.heights.len() > 2 * SIDE * SIDE).then(|| grid.thinned(stride).cropped(SIDE))?;
    (2 * part.points().count() > part.heights.len()).then_some(part)
}

impl Relief {
    /// Closes the border of a scan of `size`.
    pub fn close(self, size: Vector, notes: &mut Vec<String>) -> Result<Closed, Error> {
        let Relief { mut envelope, is_upside_down, tip_radius, pits, ripples } = self;
        if ripples > 0 {
            notes.push(format!(
                "warning: the floor is still uneven after levelling, and {ripples} shallow hills or \
                 pits on it were dropped; others may be false too"
            ));
        }
        let pits = pits.map_or_else(Pits::default, |pits| pits.into_pits(size));
        let upright =
            |surface: Surface| if is_upside_down { surface.upside_down() } else { surface };
        let mut tip = None;
        if let Some(radius) = tip_radius {
            tip = Some((radius, upright(envelope.clone().close(size, &pits, &mut Vec::new())?)));
            envelope.remove_tip(radius, up(is_upside_down));
        }
        let fitted = envelope.model.gradients.len();
        let surface = upright(envelope.close(size, &pits, notes)?);
        Ok(Closed { gradients: surface.gradients()[..fitted].to_vec(), surface, tip })
    }
}

fn up(is_upside_down: bool) -> f64 {
    if is_upside_down { -1.0 } else { 1.0 }
}

fn negated(gradients: &[Vector]) -> Vec<Vector> {
    gradients.iter().map(|&gradient| minus([0.0; 2], gradient)).collect()
}
