//! How much of the surface each orientation covers, and what it is called.

use std::collections::BTreeMap;

use facetflow_format::Provenance;
use facetflow_surface::{Corner, Facet, Outline, Surface};

use super::Census;

/// One orientation in one frame.
pub struct Cover {
    pub gradient: [f64; 2],
    /// Such as `(1-11)`, if the crystal is known.
    pub plane: Option<String>,
    /// Such as `{111}`, or with no crystal `slope 1.4` or `level`.
    pub family: String,
    /// Of the box or the whole scan, seen from above. Facets that the border cuts count in part.
    pub share: f64,
}

pub fn measure(surface: &Surface, census: &Census, provenance: &Provenance) -> Vec<Cover> {
    let areas = match provenance.window {
        Some(window) => areas_within(surface, window),
        None => census.shapes.iter().map(|shape| shape.projected_area).collect(),
    };
    let total: f64 = areas.iter().sum();
    let mut covers: Vec<Cover> =
        surface.gradients().iter().map(|&g| Cover::named(g, provenance)).collect();
    for (facet, area) in surface.facets().zip(areas) {
        covers[facet.orientation()].share += area / total;
    }
    covers
}

/// The share of each family.
pub fn by_family(covers: &[Cover]) -> BTreeMap<String, f64> {
    let mut shares = BTreeMap::new();
    for cover in covers {
        *shares.entry(cover.family.clone()).or_default() += cover.share;
    }
    shares
}

impl Cover {
    fn named(gradient: [f64; 2], provenance: &Provenance) -> Cover {
        let plane = provenance.wafer.as_ref().and_then(|wafer| wafer.plane_of(gradient));
        // Equal slopes differ by rounding, and must not part at a number such as 1.25.
        let slope = gradient[0].hypot(gradient[1]) * (1.0 + 1e-5);
        let by_slope = || match format!("{slope:.1e}").parse().unwrap_or(slope) {
            0.0 => "level".into(),
            rounded => format!("slope {rounded}"),
        };
        let family = plane.map_or_else(by_slope, |plane| plane.family());
        Cover { gradient, plane: plane.map(|plane| plane.to_string()), family, share: 0.0 }
    }
}

/// Each facet's projected area inside the window.
fn areas_within(surface: &Surface, window: [f64; 4]) -> Vec<f64> {
    let domain = surface.domain();
    // Beyond one box, a window shows nothing new.
    let [x1, y1] = [0, 1].map(|k| window[k + 2].min(window[k] + domain[k]));
    let window = [window[0], window[1], x1, y1];
    let mut outline = Outline::default();
    let area_within = |facet: Facet<'_>| {
        let mut area = 0.0;
        facet.for_each_polygon(&mut outline, |polygon| {
            area += polygon
                .loops()
                .map(|corners| loop_area_within(corners, window, domain))
                .sum::<f64>();
        });
        area.max(0.0)
    };
    surface.facets().map(area_within).collect()
}

/// The signed area that a loop's periodic images have inside the window.
fn loop_area_within(corners: &[Corner], window: [f64; 4], domain: [f64; 2]) -> f64 {
    let size = [window[2] - window[0], window[3] - window[1]];
    let shifts = |axis: usize| {
        let along = || corners.iter().map(move |corner| corner.position[axis] - window[axis]);
        let first = (-along().fold(f64::MIN, f64::max) / domain[axis]).ceil();
        let last = ((size[axis] - along().fold(f64::MAX, f64::min)) / domain[axis]).floor();
        (first as i64..=last as i64).map(move |boxes| boxes as f64 * domain[axis] - window[axis])
    };
    let mut area = 0.0;
    for (dx, dy) in shifts(0).flat_map(|dx| shifts(1).map(move |dy| (dx, dy))) {
        let moved = |corner: &Corner| [corner.position[0] + dx, corner.position[1] + dy];
        let mut polygon: Vec<[f64; 2]> = corners.iter().map(moved).collect();
        for axis in 0..2 {
            polygon = clip(&polygon, |point| point[axis]);
            polygon = clip(&polygon, |point| size[axis] - point[axis]);
        }
        area += edges(&polygon).map(|(a, b)| (a[0] * b[1] - a[1] * b[0]) / 2.0).sum::<f64>();
    }
    area
}

fn edges(polygon: &[[f64; 2]]) -> impl Iterator<Item = ([f64; 2], [f64; 2])> {
    polygon.iter().copied().zip(polygon.iter().copied().cycle().skip(1))
}

/// The part of a polygon where the linear function `depth` is not negative.
fn clip(polygon: &[[f64; 2]], depth: impl Fn([f64; 2]) -> f64) -> Vec<[f64; 2]> {
    let mut kept = Vec::new();
    for (a, b) in edges(polygon) {
        kept.extend((depth(a) >= 0.0).then_some(a));
        if (depth(a) >= 0.0) != (depth(b) >= 0.0) {
            let share = depth(a) / (depth(a) - depth(b));
            kept.push([0, 1].map(|k| a[k] + share * (b[k] - a[k])));
        }
    }
    kept
}
