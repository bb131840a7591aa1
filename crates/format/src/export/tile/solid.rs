//! Closing a tile into a solid.

use super::{RESOLUTION, Tile, longer_side};

/// The solid's thickness under its lowest point unless told, as a share of the longer side.
const USUAL_THICKNESS: f64 = 0.05;

impl Tile {
    /// Adds four upright sides, and a level bottom `thickness` below the lowest point.
    pub fn close(&mut self, thickness: Option<f64>) -> Result<(), String> {
        let side = longer_side(self.window);
        let thickness = thickness.unwrap_or(USUAL_THICKNESS * side);
        // Single precision must tell the bottom from the surface, which may be taller than wide.
        let heights = || self.points.iter().map(|point| point[2]);
        let lowest = heights().fold(f64::INFINITY, f64::min);
        let least = 100.0 * RESOLUTION * side.max(heights().fold(lowest, f64::max) - lowest);
        if thickness < least {
            return Err(format!("the thickness {thickness} is too small; it needs {least:.1e}"));
        }
        let bottom = lowest - thickness;

        let count = self.rim.len() as u32;
        let first_foot = self.points.len() as u32;
        let centre = first_foot + count;
        for &point in &self.rim {
            let [x, y, _] = self.points[point as usize];
            self.points.push([x, y, bottom]);
        }
        let [x0, y0, x1, y1] = self.window;
        self.points.push([(x0 + x1) / 2.0, (y0 + y1) / 2.0, bottom]);
        for index in 0..count {
            let ends = [index, (index + 1) % count];
            let [a, b] = ends.map(|end| self.rim[end as usize]);
            let [under_a, under_b] = ends.map(|end| first_foot + end);
            self.triangles.extend([
                [a, under_a, under_b],
                [a, under_b, b],
                [centre, under_b, under_a],
            ]);
        }
        Ok(())
    }
}
