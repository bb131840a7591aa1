//! A scene as an image, for what vector polygons cannot do well: hidden faces, height that varies
//! across a facet, and facets by the million.

use rayon::prelude::*;

use super::camera::Camera;
use super::palette;
use super::scene::{Edge, Patch, Scene, edges};
use crate::page::{Image, Rgb};

/// Rows painted at a time. Bands share nothing, so the image is the same on any number of threads.
const BAND: usize = 32;
const NOTHING: u32 = u32::MAX;

/// Where colours come from.
pub enum Fill<'a> {
    Flat(&'a (dyn Fn(&Patch) -> Rgb + Sync)),
    /// The heights at the two ends of the colour bar.
    Height([f64; 2]),
}

pub struct Painter<'a> {
    pub scene: &'a Scene,
    pub camera: Camera,
    pub fill: Fill<'a>,
    /// Whether to darken facets that face away from the lamp.
    pub shaded: bool,
    /// The height of the block's underside, and how far the picture must reach above that.
    pub floor: f64,
    pub relief: f64,
    /// The width of ridges and valleys, as a share of the image's.
    pub line_width: Option<f64>,
}

/// A piece of the block's cut side.
struct Wall {
    corners: [[f64; 3]; 4],
    colour: Rgb,
}

/// The supersampled pixels of some rows.
struct Band {
    width: usize,
    rows: std::ops::Range<usize>,
    samples: Vec<Sample>,
    crossings: Vec<(usize, f64)>,
}

#[derive(Clone, Copy)]
struct Sample {
    /// Seen from above the horizon, the nearest point on a line of sight is the highest.
    height: f32,
    patch: u32,
    colour: Rgb,
}

impl Painter<'_> {
    pub fn image(&self, [width, height]: [usize; 2]) -> Image {
        let fine = if width * height < 2_000_000 { 3 } else { 2 };
        let (low, size) = self.camera.bounds(self.scene.size, self.relief);
        let scale = [(fine * width) as f64 / size[0], (fine * height) as f64 / size[1]];
        let screen = |[x, y, z]: [f64; 3]| {
            let [right, up] = self.camera.project([x, y, z - self.floor]);
            [(right - low[0]) * scale[0], (low[1] + size[1] - up) * scale[1], z - self.floor]
        };
        let mut members = vec![Vec::new(); height.div_ceil(BAND)];
        for (index, patch) in self.scene.patches.iter().enumerate() {
            let rows = self
                .scene
                .loops(patch)
                .flatten()
                .map(|vertex| screen(self.scene.point(patch, vertex.at))[1]);
            let (top, bottom) = rows
                .fold((f64::MAX, f64::MIN), |(top, bottom), row| (top.min(row), bottom.max(row)));
            let [first, last] = [top, bottom].map(|row| row as usize / (fine * BAND));
            members.iter_mut().take(last + 1).skip(first).for_each(|band| band.push(index as u32));
        }
        let (walls, ramp) = (
            self.walls(),
            (0..=255).map(|step| palette::height(f64::from(step) / 255.0)).collect::<Vec<_>>(),
        );

        let mut rgb = vec![0; 3 * width * height];
        rgb.par_chunks_mut(3 * width * BAND).zip(&members).enumerate().for_each(
            |(index, (pixels, members))| {
                let top = index * BAND * fine;
                let mut band =
                    Band::new(fine * width, top..top + fine * pixels.len() / (3 * width));
                for &member in members {
                    self.paint_patch(&mut band, member, &screen, &ramp);
                }
                for wall in &walls {
                    let corners = wall.corners.map(screen);
                    let Some(plane) = height_plane([corners[0], corners[1], corners[2]]) else {
                        continue;
                    };
                    let sides = (0..4).map(|side| (corners[side], corners[(side + 1) % 4]));
                    band.cover(sides, plane, NOTHING, |_| wall.colour);
                }
                if let Some(share) = self.line_width {
                    members.iter().for_each(|&member| {
                        self.paint_edges(&mut band, member, &screen, share * (fine * width) as f64)
                    });
                }
                band.average_into(pixels, fine);
            },
        );
        Image { width, height, rgb }
    }

    fn paint_patch(
        &self,
        band: &mut Band,
        index: u32,
        screen: &impl Fn([f64; 3]) -> [f64; 3],
        ramp: &[Rgb],
    ) {
        let (scene, patch) = (self.scene, &self.scene.patches[index as usize]);
        let place = |at| screen(scene.point(patch, at));
        let Some(plane) = height_plane([[0.0, 0.0], [1.0, 0.0], [0.0, 1.0]].map(place)) else {
            return;
        };
        let gradient = self.camera.turned(scene.gradients[patch.orientation as usize]);
        let brightness = if self.shaded { palette::shade(gradient) } else { 1.0 };
        let sides =
            scene.loops(patch).flat_map(edges).map(|(from, to)| (place(from.at), place(to.at)));
        match self.fill {
            Fill::Flat(colour) => {
                let colour = dimmed(colour(patch), brightness);
                band.cover(sides, plane, index, |_| colour);
            }
            Fill::Height([low, high]) => band.cover(sides, plane, index, |height| {
                let step = 255.0 * (height + self.floor - low) / (high - low) + 0.5;
                dimmed(ramp[(step as usize).min(255)], brightness)
            }),
        }
    }

    /// Each patch paints its own half of an edge, and only where it is itself in view.
    fn paint_edges(
        &self,
        band: &mut Band,
        index: u32,
        screen: &impl Fn([f64; 3]) -> [f64; 3],
        width: f64,
    ) {
        let patch = &self.scene.patches[index as usize];
        for (from, to) in self.scene.loops(patch).flat_map(edges) {
            let colour = match from.edge {
                Edge::Ridge => palette::RIDGE,
                Edge::Valley => palette::VALLEY,
                Edge::Cut => continue,
            };
            let [a, b] = [from, to].map(|vertex| screen(self.scene.point(patch, vertex.at)));
            let reach = width / 2.0 / (b[0] - a[0]).hypot(b[1] - a[1]).max(1e-9);
            let (x, y) = ((b[1] - a[1]) * reach, (a[0] - b[0]) * reach);
            let corners = [(a, 1.0), (b, 1.0), (b, -1.0), (a, -1.0)]
                .map(|(end, side)| [end[0] + side * x, end[1] + side * y, 0.0]);
            band.scan(
                (0..4).map(|side| (corners[side], corners[(side + 1) % 4])),
                |sample, _, _| {
                    if sample.patch == index {
                        sample.colour = colour;
                    }
                },
            );
        }
    }

    /// The sides of the block that face the viewer.
    fn walls(&self) -> Vec<Wall> {
        let mut walls = Vec::new();
        for (axis, level) in [(0, 0.0), (0, 1.0), (1, 0.0), (1, 1.0)] {
            let outward = f64::from(2.0 * level - 1.0f32);
            let [right, away] =
                self.camera.turned(if axis == 0 { [outward, 0.0] } else { [0.0, outward] });
            if !self.camera.oblique || away > -1e-6 {
                continue;
            }
            let colour = dimmed(palette::WALL, (0.85 - 0.25 * right).min(1.0) as f32);
            for patch in &self.scene.patches {
                for stretch in self.scene.stretches(patch, axis, level) {
                    let [a, b] = stretch.map(|share| {
                        self.scene
                            .point(patch, if axis == 0 { [level, share] } else { [share, level] })
                    });
                    walls.push(Wall {
                        corners: [[a[0], a[1], self.floor], [b[0], b[1], self.floor], b, a],
                        colour,
                    });
                }
            }
        }
        walls
    }
}

fn dimmed(colour: Rgb, brightness: f32) -> Rgb {
    colour.map(|channel| (f32::from(channel) * brightness) as u8)
}

/// The coefficients of height = a x + b y + c through three points, unless they are seen edge on.
fn height_plane([origin, first, second]: [[f64; 3]; 3]) -> Option<[f64; 3]> {
    let [u, v] = [first, second].map(|point| [0, 1, 2].map(|axis| point[axis] - origin[axis]));
    let area = u[0] * v[1] - u[1] * v[0];
    let (a, b) = ((u[2] * v[1] - u[1] * v[2]) / area, (u[0] * v[2] - u[2] * v[0]) / area);
    (a.is_finite() && b.is_finite()).then(|| [a, b, origin[2] - a * origin[0] - b * origin[1]])
}

impl Band {
    fn new(width: usize, rows: std::ops::Range<usize>) -> Band {
        let blank = Sample { height: f32::MIN, patch: NOTHING, colour: [255; 3] };
        Band { width, samples: vec![blank; width * rows.len()], rows, crossings: Vec::new() }
    }

    /// Visits the samples whose centres lie inside the sides, by the even-odd rule.
    fn scan(
        &mut self,
        sides: impl Iterator<Item = ([f64; 3], [f64; 3])>,
        mut visit: impl FnMut(&mut Sample, f64, f64),
    ) {
        let first_centre = |place: f64| (place - 0.5).ceil() as usize;
        self.crossings.clear();
        for (from, to) in sides {
            let (upper, lower) = if from[1] < to[1] { (from, to) } else { (to, from) };
            let slope = (lower[0] - upper[0]) / (lower[1] - upper[1]);
            let rows = first_centre(upper[1]).max(self.rows.start)
                ..first_centre(lower[1]).min(self.rows.end);
            self.crossings
                .extend(rows.map(|row| (row, upper[0] + slope * (row as f64 + 0.5 - upper[1]))));
        }
        self.crossings.sort_unstable_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
        for pair in self.crossings.chunks_exact(2) {
            let (row, start) = (pair[0].0, (pair[0].0 - self.rows.start) * self.width);
            for column in first_centre(pair[0].1)..first_centre(pair[1].1).min(self.width) {
                visit(&mut self.samples[start + column], column as f64 + 0.5, row as f64 + 0.5);
            }
        }
    }

    /// Paints a flat shape where nothing nearer is painted already.
    fn cover(
        &mut self,
        sides: impl Iterator<Item = ([f64; 3], [f64; 3])>,
        [a, b, c]: [f64; 3],
        patch: u32,
        colour: impl Fn(f64) -> Rgb,
    ) {
        self.scan(sides, |sample, x, y| {
            let height = a * x + b * y + c;
            if height as f32 > sample.height {
                *sample = Sample { height: height as f32, patch, colour: colour(height) };
            }
        });
    }

    fn average_into(&self, pixels: &mut [u8], fine: usize) {
        let (width, count) = (self.width / fine, (fine * fine) as u32);
        for (row, samples) in
            pixels.chunks_exact_mut(3 * width).zip(self.samples.chunks_exact(fine * self.width))
        {
            for (column, pixel) in row.chunks_exact_mut(3).enumerate() {
                let mut sum = [count / 2; 3];
                for line in 0..fine {
                    for sample in &samples[line * self.width + column * fine..][..fine] {
                        (0..3)
                            .for_each(|channel| sum[channel] += u32::from(sample.colour[channel]));
                    }
                }
                pixel.copy_from_slice(&sum.map(|total| (total / count) as u8));
            }
        }
    }
}
