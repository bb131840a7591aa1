//! A surface's heights on a grid, found by filling each facet row by row.

use facetflow_surface::{Outline, Surface};

use super::HeightMap;

/// Where in a pixel, from its centre, to ask which facet covers it. Two facets may round their
/// shared edge differently, and a centre exactly on that edge could then belong to neither. The
/// later probes fill any pixel that the first one misses in the same way.
const PROBES: [[f64; 2]; 3] = [[1.37e-9, 0.83e-9], [-2.9e-7, 4.7e-7], [6.1e-5, -3.4e-5]];

/// The surface's heights at the pixel centres of a grid over its whole periodic box.
///
/// The time taken grows with the number of facets plus the number of pixels.
pub fn sample(surface: &Surface, columns: usize, rows: usize) -> HeightMap {
    let [width, depth] = surface.domain();
    sample_window(surface, [0.0, 0.0, width, depth], columns, rows)
}

/// As [`sample`], over the rectangle `[x0, y0, x1, y1]`, which may stick out of the box.
///
/// # Panics
///
/// If the rectangle is empty or not finite.
pub fn sample_window(
    surface: &Surface,
    window: [f64; 4],
    columns: usize,
    rows: usize,
) -> HeightMap {
    let size = [window[2] - window[0], window[3] - window[1]];
    assert!(size.iter().all(|side| side.is_finite() && *side > 0.0), "the window is a rectangle");
    let mut map = HeightMap::new(columns, rows, size, vec![f64::NAN; columns * rows]);
    let mut outline = Outline::default();
    let mut crossings = Vec::new();
    for probe in PROBES {
        if !map.heights.iter().any(|z| z.is_nan()) {
            break;
        }
        let mut canvas =
            Canvas { pitch: map.pitch(), map: &mut map, probe, crossings: &mut crossings };
        for facet in surface.facets() {
            facet.for_each_polygon(&mut outline, |polygon| {
                canvas.fill_images(polygon, facet.gradient(), window, surface.domain());
            });
        }
    }
    map
}

struct Canvas<'a> {
    map: &'a mut HeightMap,
    pitch: [f64; 2],
    probe: [f64; 2],
    /// The row, and the place along it, of each crossing of a facet's edges with a row of probes.
    crossings: &'a mut Vec<(usize, f64)>,
}

impl Canvas<'_> {
    fn fill_images(
        &mut self,
        outline: &Outline,
        gradient: [f64; 2],
        window: [f64; 4],
        domain: [f64; 2],
    ) {
        let images = |axis: usize| {
            let along = outline.corners().iter().map(|corner| corner.position[axis]);
            let (low, high) = along.fold((f64::MAX, f64::MIN), |(l, h), x| (l.min(x), h.max(x)));
            let first = ((window[axis] - high) / domain[axis]).ceil() as i64;
            first..=((window[axis + 2] - low) / domain[axis]).floor() as i64
        };
        let along_x = images(0);
        for j in images(1) {
            for i in along_x.clone() {
                let origin = [window[0] - i as f64 * domain[0], window[1] - j as f64 * domain[1]];
                self.fill(outline, gradient, origin);
            }
        }
    }

    /// Fills the pixels inside the outline, by the even-odd rule, with the grid's corner at `origin`.
    fn fill(&mut self, outline: &Outline, gradient: [f64; 2], origin: [f64; 2]) {
        let Self { pitch, probe, .. } = *self;
        let (columns, rows) = (self.map.columns, self.map.rows);
        // In these coordinates the probes lie at whole numbers.
        let on_grid =
            |point: [f64; 3]| [0, 1].map(|k| (point[k] - origin[k]) / pitch[k] - 0.5 - probe[k]);
        // The cast takes negative numbers to zero.
        let next = |at: f64, count: usize| (at.ceil() as usize).min(count);
        self.crossings.clear();
        for corners in outline.loops() {
            let mut from = on_grid(corners[corners.len() - 1].position);
            for corner in corners {
                let to = on_grid(corner.position);
                let (low, high) = if from[1] < to[1] { (from, to) } else { (to, from) };
                for row in next(low[1], rows)..next(high[1], rows) {
                    let share = (row as f64 - low[1]) / (high[1] - low[1]);
                    self.crossings.push((row, low[0] + share * (high[0] - low[0])));
                }
                from = to;
            }
        }
        self.crossings.sort_unstable_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
        let [x0, y0, z0] = outline.corners()[0].position;
        for &[(row, start), (_, end)] in self.crossings.as_chunks().0 {
            let y = origin[1] + (row as f64 + 0.5) * pitch[1];
            for column in next(start, columns)..next(end, columns) {
                let height = &mut self.map.heights[row * columns + column];
                if height.is_nan() {
                    let x = origin[0] + (column as f64 + 0.5) * pitch[0];
                    *height = z0 + (gradient[0] * (x - x0) + gradient[1] * (y - y0));
                }
            }
        }
    }
}
