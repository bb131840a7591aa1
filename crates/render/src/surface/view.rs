//! Drawing one surface in its rectangle.

use plotters::prelude::*;

use super::camera::Camera;
use super::paint::{Fill, Painter};
use super::palette;
use super::scene::{Edge, Heights, Patch, Scene, Vertex, edges};
use crate::choices::{Colour, Edges};
use crate::error::Result;
use crate::options::Options;
use crate::page::{Area, MM, Picture, Rect, Rgb, Spot};
use crate::sheet::rule;

/// Below this width on the page, a facet's edges would hide its colour.
const SMALLEST_OUTLINED: f64 = 1.2 * MM as f64;

/// The width of each panel's ridges and valleys, given how wide its facets are on the page.
pub fn line_widths(facets: &[f64], edges: Edges) -> Vec<Option<f64>> {
    // Panels of about the same grain must look alike, even on either side of the limit.
    let large_enough = facets.iter().copied().filter(|&facet| facet >= SMALLEST_OUTLINED);
    let limit = large_enough.fold(f64::MAX, f64::min) / 1.5;
    let drawn = |facet: f64| edges == Edges::On || (edges == Edges::Auto && facet >= limit);
    facets.iter().map(|&facet| drawn(facet).then(|| (0.05 * facet).clamp(9.0, 28.0))).collect()
}

pub fn colour([red, green, blue]: Rgb) -> RGBColor {
    RGBColor(red, green, blue)
}

/// A scene with what is needed to draw it.
pub struct View<'a> {
    pub scene: Scene,
    pub heights: Heights,
    pub camera: Camera,
    pub options: &'a Options,
    /// The width of ridges and valleys on the page, if they are drawn.
    pub line_width: Option<f64>,
}

impl View<'_> {
    /// The height of the block in an oblique view, with a plinth under the deepest valley.
    pub fn relief(&self) -> f64 {
        self.heights.highest - self.floor()
    }

    fn floor(&self) -> f64 {
        self.heights.lowest - 0.015 * self.scene.size[0].max(self.scene.size[1])
    }

    /// The mean facet's width on the page, at `scale` page units to the unit of length.
    pub fn facet_width(&self, scale: f64) -> f64 {
        let scene = &self.scene;
        let (wrapping, bounded): (Vec<&Patch>, Vec<&Patch>) =
            scene.patches.iter().partition(|patch| patch.wraps);
        let share = if bounded.is_empty() {
            // The sides of endless ridges lie in one row, not in as many rows as columns.
            (wrapping.len() as f64).powi(-2)
        } else {
            // A floor says nothing of the size of the facets on it.
            let loops = wrapping.iter().flat_map(|patch| scene.loops(patch));
            (1.0 - loops.map(signed_area).sum::<f64>()).max(0.0) / bounded.len() as f64
        };
        scale * (scene.size[0] * scene.size[1] * share).sqrt()
    }

    /// `range` holds the heights at the ends of the colour bar, and `steepest` the slope of full contrast.
    pub fn draw(
        &self,
        area: &Area,
        place: Rect,
        dpi: u32,
        relief: f64,
        range: [f64; 2],
        steepest: f64,
    ) -> Result<()> {
        let (scene, camera) = (&self.scene, self.camera);
        let scheme = self.options.colour.unwrap_or(Colour::Orientation);
        let table: Vec<Rgb> = match scheme {
            Colour::Sides => (0..=*palette::SIDES.end()).map(palette::sides).collect(),
            _ if camera.oblique => scene
                .gradients
                .iter()
                .map(|&gradient| palette::lit(camera.turned(gradient)))
                .collect(),
            _ => scene
                .gradients
                .iter()
                .map(|&gradient| palette::orientation(gradient, steepest))
                .collect(),
        };
        let flat = |patch: &Patch| {
            table[(if scheme == Colour::Sides { patch.sides } else { patch.orientation } as usize)
                .min(table.len() - 1)]
        };
        let line_width = self.line_width;
        let vector =
            !camera.oblique && scene.patches.len() <= self.options.vector_limit.unwrap_or(10_000);

        if vector && scheme != Colour::Height {
            fill_polygons(area, place, scene, &flat, line_width.is_none())?;
        } else {
            let painter = Painter {
                scene,
                camera,
                fill: if scheme == Colour::Height {
                    Fill::Height(range)
                } else {
                    Fill::Flat(&flat)
                },
                shaded: camera.oblique && scheme != Colour::Orientation,
                floor: self.floor(),
                relief,
                line_width: line_width
                    .filter(|_| !vector)
                    .map(|width| width / f64::from(place.width)),
            };
            area.draw(&Picture::new(place, painter.image(place.pixels(dpi))))?;
        }
        if let Some(width) = line_width.filter(|_| vector) {
            stroke_edges(area, place, scene, width.round() as u32)?;
        }
        if !camera.oblique {
            area.draw(&Rectangle::new(place.corners(), rule()))?;
        }
        Ok(())
    }
}

fn spot(place: Rect, vertex: &Vertex) -> Spot {
    let along = |axis: usize, length: i32| (vertex.at[axis] * length as f32).round() as i32;
    (place.left + along(0, place.width), place.bottom() - along(1, place.height))
}

/// As a share of the window; negative for a hole.
fn signed_area(ring: &[Vertex]) -> f64 {
    let cross = |(a, b): (&Vertex, &Vertex)| {
        f64::from(a.at[0]) * f64::from(b.at[1]) - f64::from(a.at[1]) * f64::from(b.at[0])
    };
    edges(ring).map(cross).sum::<f64>() / 2.0
}

/// plotters' polygons have no holes, so facets with holes go first, largest first, and the facets
/// that stand in the holes cover them.
fn fill_polygons(
    area: &Area,
    place: Rect,
    scene: &Scene,
    fill: &impl Fn(&Patch) -> Rgb,
    seal: bool,
) -> Result<()> {
    let mut order = Vec::new();
    for patch in &scene.patches {
        let areas: Vec<f64> = scene.loops(patch).map(signed_area).collect();
        // Cut to the window, nested outer loops can be the same; the one with less of its own goes under.
        let rank = if areas.len() > 1 {
            (areas[0], areas[0] - areas.iter().sum::<f64>())
        } else {
            (0.0, 0.0)
        };
        order.push((rank, fill(patch), patch));
    }
    order.sort_by(|a, b| b.0.0.total_cmp(&a.0.0).then(b.0.1.total_cmp(&a.0.1)).then(a.1.cmp(&b.1)));
    for (_, fill, patch) in order {
        let mut outline: Vec<Spot> =
            scene.loops(patch).take(1).flatten().map(|vertex| spot(place, vertex)).collect();
        area.draw(&Polygon::new(outline.clone(), colour(fill)))?;
        // Viewers let the paper show between abutting polygons, unless a line covers the seam.
        if seal || patch.wraps {
            outline.push(outline[0]);
            area.draw(&PathElement::new(outline, colour(fill).stroke_width(4)))?;
        }
    }
    Ok(())
}

fn stroke_edges(area: &Area, place: Rect, scene: &Scene, width: u32) -> Result<()> {
    for (kind, ink) in [(Edge::Ridge, palette::RIDGE), (Edge::Valley, palette::VALLEY)] {
        for (from, to) in scene.patches.iter().flat_map(|patch| scene.loops(patch)).flat_map(edges)
        {
            let ends = [spot(place, from), spot(place, to)];
            // Both facets list the edge, in opposite directions.
            if from.edge == kind && ends[0] < ends[1] {
                area.draw(&PathElement::new(ends, colour(ink).stroke_width(width)))?;
            }
        }
    }
    Ok(())
}
