//! The part of a periodic surface that a window shows, as flat polygons.

use std::ops::Range;

use facetflow_surface::{Corner, Facet, Outline, Surface};

use crate::clip;
use crate::error::{Result, refuse};
use crate::options::check_window;

/// How many times the window may repeat the box each way, and the facets it may hold in all.
const MOST_REPEATS: f64 = 20.0;
const MOST_FACETS: f64 = 50e6;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Edge {
    Ridge,
    Valley,
    /// Where the window cuts a facet, or one that wraps the box is cut open.
    Cut,
}

impl Edge {
    fn at(corner: &Corner) -> Edge {
        match (corner.cut, corner.convex) {
            (true, _) => Edge::Cut,
            (false, true) => Edge::Ridge,
            (false, false) => Edge::Valley,
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Vertex {
    /// From the window's lower left corner, as a share of its width and depth.
    pub at: [f32; 2],
    /// The edge that starts here.
    pub edge: Edge,
    ends_loop: bool,
}

/// One periodic image of a facet, cut to the window.
#[derive(Clone, Debug)]
pub struct Patch {
    pub orientation: u32,
    pub sides: u32,
    /// Whether it is a piece of a facet that wraps the box, and so may abut another with no edge.
    pub wraps: bool,
    /// The height of its plane at the window's lower left corner.
    base: f64,
    vertices: Range<u32>,
}

pub struct Scene {
    pub size: [f64; 2],
    pub gradients: Vec<[f64; 2]>,
    pub patches: Vec<Patch>,
    vertices: Vec<Vertex>,
}

/// Of the part in the window.
#[derive(Clone, Copy, Debug)]
pub struct Heights {
    pub lowest: f64,
    pub highest: f64,
    pub mean: f64,
    pub roughness: f64,
}

/// Each vertex of a loop with the one after it.
pub fn edges(ring: &[Vertex]) -> impl Iterator<Item = (&Vertex, &Vertex)> {
    ring.iter().zip(ring[1..].iter().chain(&ring[..1]))
}

impl Scene {
    pub fn new(surface: &Surface, window @ [x0, y0, x1, y1]: [f64; 4]) -> Result<Scene> {
        check_window(window)?;
        let (domain, size) = (surface.domain(), [x1 - x0, y1 - y0]);
        let repeats = [size[0] / domain[0], size[1] / domain[1]];
        let facets = repeats[0] * repeats[1] * surface.facet_count() as f64;
        if repeats.iter().any(|repeats| !(1e-9..=MOST_REPEATS).contains(repeats))
            || facets > MOST_FACETS
        {
            refuse!(
                "`window` must span from 1e-9 to {MOST_REPEATS} times the box, which is {} by {}, and hold at most 50 million facets",
                domain[0],
                domain[1]
            );
        }
        let origin = [x0.rem_euclid(domain[0]), y0.rem_euclid(domain[1])];
        let mut scene = Scene {
            size,
            gradients: surface.gradients().to_vec(),
            patches: Vec::new(),
            vertices: Vec::new(),
        };
        let (mut outline, mut ring) = (Outline::default(), Vec::new());
        for facet in surface.facets() {
            facet.for_each_polygon(&mut outline, |polygon| {
                scene.add_images(facet, polygon, [origin, domain], &mut ring);
            });
        }
        Ok(scene)
    }

    /// Adds a patch for each periodic image of the polygon that the window shows. `ring` is a buffer.
    fn add_images(
        &mut self,
        facet: Facet<'_>,
        polygon: &Outline,
        [origin, domain]: [[f64; 2]; 2],
        ring: &mut Vec<([f64; 2], Edge)>,
    ) {
        let size = self.size;
        let [across, along] = [0, 1].map(|axis| {
            let places =
                polygon.corners().iter().map(|corner| corner.position[axis] - origin[axis]);
            let (low, high) = places
                .fold((f64::MAX, f64::MIN), |(low, high), place| (low.min(place), high.max(place)));
            (-high / domain[axis]).floor() as i64 + 1
                ..((size[axis] - low) / domain[axis]).ceil() as i64
        });
        for image in across.flat_map(|i| along.clone().map(move |j| [i, j])) {
            let shifted = |position: [f64; 3]| {
                [0, 1].map(|axis| position[axis] - origin[axis] + image[axis] as f64 * domain[axis])
            };
            let first = self.vertices.len() as u32;
            for corners in polygon.loops() {
                ring.clear();
                ring.extend(
                    corners.iter().map(|corner| (shifted(corner.position), Edge::at(corner))),
                );
                clip::polygon(ring, size, Edge::Cut);
                self.push_loop(ring);
            }
            let (anchor, [p, q]) = (polygon.corners()[0].position, facet.gradient());
            let ([x, y], vertices) = (shifted(anchor), first..self.vertices.len() as u32);
            if !vertices.is_empty() {
                self.patches.push(Patch {
                    orientation: facet.orientation() as u32,
                    sides: facet.sides() as u32,
                    wraps: facet.wraps() > 0,
                    base: anchor[2] - p * x - q * y,
                    vertices,
                });
            }
        }
    }

    fn push_loop(&mut self, ring: &[([f64; 2], Edge)]) {
        if ring.len() > 2 {
            self.vertices.extend(ring.iter().enumerate().map(|(index, &(at, edge))| Vertex {
                at: [0, 1].map(|axis| (at[axis] / self.size[axis]) as f32),
                edge,
                ends_loop: index + 1 == ring.len(),
            }));
        }
    }

    /// The outer loop, then the holes.
    pub fn loops(&self, patch: &Patch) -> impl Iterator<Item = &[Vertex]> + use<'_> {
        self.vertices[patch.vertices.start as usize..patch.vertices.end as usize]
            .split_inclusive(|vertex| vertex.ends_loop)
    }

    /// The point of a patch's plane over a place in the window, measured from the window's corner.
    pub fn point(&self, patch: &Patch, at: [f32; 2]) -> [f64; 3] {
        let ([p, q], [x, y]) = (
            self.gradients[patch.orientation as usize],
            [0, 1].map(|axis| f64::from(at[axis]) * self.size[axis]),
        );
        [x, y, patch.base + p * x + q * y]
    }

    pub fn heights(&self) -> Heights {
        // Moments are taken about a height on the surface, since the mean may dwarf the roughness.
        let datum =
            self.patches.first().map_or(0.0, |patch| self.point(patch, self.vertices[0].at)[2]);
        let (mut lowest, mut highest, mut moments) = (f64::MAX, f64::MIN, [0.0; 3]);
        for patch in &self.patches {
            for ring in self.loops(patch) {
                let apex = self.point(patch, ring[0].at);
                for (from, to) in edges(ring) {
                    let corners = [apex, self.point(patch, from.at), self.point(patch, to.at)];
                    let [[x0, y0, _], [x1, y1, z], [x2, y2, _]] = corners;
                    // A corner of the window can be left in a loop that does not cover it.
                    if from.at.iter().any(|share| *share != 0.0 && *share != 1.0)
                        || self.covers(patch, from.at)
                    {
                        (lowest, highest) = (lowest.min(z), highest.max(z));
                    }
                    let area = ((x1 - x0) * (y2 - y0) - (x2 - x0) * (y1 - y0)) / 2.0;
                    let [a, b, c] = corners.map(|corner| corner[2] - datum);
                    moments[0] += area;
                    moments[1] += area * (a + b + c) / 3.0;
                    moments[2] += area * (a * a + b * b + c * c + a * b + b * c + c * a) / 6.0;
                }
            }
        }
        let mean = moments[1] / moments[0];
        Heights {
            lowest,
            highest,
            mean: datum + mean,
            roughness: (moments[2] / moments[0] - mean * mean).max(0.0).sqrt(),
        }
    }

    /// The stretches of one side of the window, where `at[axis]` is `level`, that the patch reaches.
    /// Cutting leaves doubled edges across gaps, which cancel when their ends are paired off in order.
    pub fn stretches(&self, patch: &Patch, axis: usize, level: f32) -> Vec<[f32; 2]> {
        let along_side = self
            .loops(patch)
            .flat_map(edges)
            .filter(|(from, to)| from.at[axis] == level && to.at[axis] == level);
        let mut ends: Vec<f32> =
            along_side.flat_map(|(from, to)| [from.at[1 - axis], to.at[1 - axis]]).collect();
        ends.sort_by(f32::total_cmp);
        ends.chunks_exact(2).map(|pair| [pair[0], pair[1]]).filter(|[from, to]| from < to).collect()
    }

    fn covers(&self, patch: &Patch, corner: [f32; 2]) -> bool {
        self.stretches(patch, 0, corner[0]).iter().any(|stretch| stretch.contains(&corner[1]))
    }
}
