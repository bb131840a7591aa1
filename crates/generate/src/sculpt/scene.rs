//! The solids, as exact planes in flat arrays.

use std::collections::HashMap;
use std::ops::Range;

use facetflow_kernel::{Image, Lattice, Plane, minus, plus};
use facetflow_surface::Surface;

use super::frame::Frame;
use super::{Face, Relief, link, tiles};
use crate::error::{Error, invalid};
use crate::hull::Hull;
use crate::random::Random;

/// The nudge that breaks ties, as a share of the height a steep plane gains across the box.
const NUDGE: f64 = 1e-9;

/// A solid whose planes are in the scene.
pub(super) struct Placed {
    pub relief: Relief,
    /// Solids are applied in order of turn, then of index.
    pub turn: u32,
    pub planes: Range<u32>,
    /// A point near the tip, in box coordinates from 0 to 1.
    pub centre: [f64; 2],
    /// The height there of a pyramid that contains the solid.
    pub tip: f64,
}

/// Solids on their way to becoming a surface.
pub(crate) struct Scene {
    pub(super) lattice: Lattice,
    pub(super) frame: Frame,
    pub(super) solids: Vec<Placed>,
    pub(super) orientation: Vec<u16>,
    pub(super) offset: Vec<i64>,
    /// The first plane of each label, and how many boxes its solid was moved back.
    labels: HashMap<usize, (u32, Image)>,
    /// For a later plane of a label, the image of the first that stands in for it.
    stand_ins: HashMap<u32, (u32, Image)>,
    /// Bounds on every solid's [`Hull::extent`].
    pub(super) extent: [[f64; 2]; 2],
    /// The least and the greatest height of any solid at its centre.
    pub(super) heights: [f64; 2],
    /// The highest tip of a hill, and the lowest of a pit.
    tips: [f64; 2],
    /// The turn and relief of the solid that comes first.
    first: (u32, Relief),
    /// The sum of the solids' [`Hull::depth`].
    pub(super) depths: f64,
    /// The orientations of the solid before, and their depth: most solids are alike.
    last: (Vec<u16>, f64),
    faces: Vec<Face>,
    random: Random,
}

impl Scene {
    pub fn new(lattice: Lattice, seed: u64) -> Scene {
        Scene {
            frame: Frame::new(&lattice),
            lattice,
            solids: Vec::new(),
            orientation: Vec::new(),
            offset: Vec::new(),
            labels: HashMap::new(),
            stand_ins: HashMap::new(),
            extent: [[0.0; 2]; 2],
            heights: [f64::INFINITY, f64::NEG_INFINITY],
            tips: [f64::NEG_INFINITY, f64::INFINITY],
            first: (0, Relief::Hill),
            depths: 0.0,
            last: (Vec::new(), 0.0),
            faces: Vec::new(),
            random: Random::new(seed, 0),
        }
    }

    pub fn add(
        &mut self,
        relief: Relief,
        turn: u32,
        faces: impl Iterator<Item = Face>,
    ) -> Result<(), Error> {
        self.faces.clear();
        self.faces.extend(faces);
        self.measure().or_else(|error| invalid(format!("solid {}: {error}", self.solids.len())))?;
        let (lattice, first) = (&self.lattice, self.offset.len() as u32);
        let mean = |axis: usize| {
            self.faces.iter().map(|face| face.point[axis]).sum::<f64>() / self.faces.len() as f64
        };
        let centre = [mean(0), mean(1)];
        let boxes = [0, 1].map(|axis| (centre[axis] / lattice.domain[axis]).floor());
        let (mut low, mut high) = (f64::INFINITY, f64::NEG_INFINITY);
        for &Face { orientation, point: [x, y, z], label } in &self.faces {
            if let Some(label) = label {
                let (own, moved) = (self.offset.len() as u32, boxes.map(|count| count as i8));
                let (original, its_move) = *self.labels.entry(label).or_insert((own, moved));
                if original != own {
                    self.stand_ins.insert(own, (original, minus(its_move, moved)));
                }
            }
            let [gx, gy] = lattice.gradients[orientation];
            let height = z + gx * (centre[0] - x) + gy * (centre[1] - y);
            (low, high) = (low.min(height), high.max(height));
            let point = [x - boxes[0] * lattice.domain[0], y - boxes[1] * lattice.domain[1], z];
            let nudge = (NUDGE * self.frame.rise * self.random.centred()) as i64;
            self.orientation.push(orientation as u16);
            let plane = lattice.plane_through(orientation, point);
            self.offset.push(plane.c + nudge);
            if label.is_some() {
                let (original, image) = self.resolve(self.offset.len() as u32 - 1, [0, 0]);
                let first = self.plane(original, image);
                if !first.is_parallel_to(plane)
                    || (first.c - plane.c).abs() as f64 > NUDGE * self.frame.rise
                {
                    return invalid(format!(
                        "solid {}: faces that share a label are not coplanar",
                        self.solids.len()
                    ));
                }
            }
        }
        let (own, tip) = if relief == Relief::Hill { (low, high) } else { (high, low) };
        self.heights = [self.heights[0].min(own), self.heights[1].max(own)];
        match relief {
            Relief::Hill => self.tips[0] = self.tips[0].max(tip),
            Relief::Pit => self.tips[1] = self.tips[1].min(tip),
        }
        if self.solids.is_empty() || turn < self.first.0 {
            self.first = (turn, relief);
        }
        self.solids.push(Placed {
            relief,
            turn,
            planes: first..self.offset.len() as u32,
            centre: [0, 1].map(|axis| centre[axis] / lattice.domain[axis] - boxes[axis]),
            tip,
        });
        Ok(())
    }

    /// Checks the faces about to be added, and takes their footprint into account.
    fn measure(&mut self) -> Result<(), Error> {
        let (lattice, count) = (&self.lattice, self.lattice.gradients.len());
        let [width, height] = lattice.domain;
        let limits = [8.0 * width, 8.0 * height, 8.0 * self.frame.rise * lattice.unit];
        for Face { orientation, point, .. } in &self.faces {
            if *orientation >= count {
                return invalid(format!(
                    "there is no orientation {orientation} in a set of {count}"
                ));
            }
            if !point.iter().zip(limits).all(|(x, limit)| x.abs() <= limit) {
                return invalid(format!("the point {point:?} is not within 8 boxes of the origin"));
            }
        }
        let orientations = self.faces.iter().map(|face| face.orientation as u16);
        if self.faces.is_empty() || !orientations.clone().eq(self.last.0.iter().copied()) {
            let gradients: Vec<_> =
                self.faces.iter().map(|face| lattice.gradients[face.orientation]).collect();
            let hull = Hull::new(&gradients)?;
            for (bounds, [low, high]) in self.extent.iter_mut().zip(hull.extent()) {
                *bounds = [bounds[0].min(low), bounds[1].max(high)];
            }
            self.last = (orientations.collect(), hull.depth());
        }
        self.depths += self.last.1;
        Ok(())
    }

    /// The tip that stands out most, for each relief there is.
    pub(super) fn extreme_tips(&self) -> impl Iterator<Item = (Relief, f64)> {
        [Relief::Hill, Relief::Pit].into_iter().zip(self.tips).filter(|(_, tip)| tip.is_finite())
    }

    /// The surface before any solid: infinitely low under a first hill, or high over a first pit.
    pub(super) fn ground(&self) -> f64 {
        -self.first.1.sign() * f64::INFINITY
    }

    pub(super) fn shares_planes(&self) -> bool {
        !self.stand_ins.is_empty()
    }

    /// The one name by which an image of a plane goes, even if solids share it.
    #[inline]
    pub(super) fn resolve(&self, index: u32, image: Image) -> (u32, Image) {
        if !self.shares_planes() {
            return (index, image);
        }
        self.stand_ins
            .get(&index)
            .map_or((index, image), |&(first, shift)| (first, plus(image, shift)))
    }

    /// A plane, moved by whole boxes.
    #[inline]
    pub(super) fn plane(&self, index: u32, image: Image) -> Plane {
        let [p, q] = self.lattice.orientations[self.orientation[index as usize] as usize];
        self.lattice.shifted(Plane { p, q, c: self.offset[index as usize] }, image)
    }

    pub fn carve(self) -> Result<Surface, Error> {
        if self.solids.is_empty() {
            return invalid("a surface needs at least one solid");
        }
        let junctions = tiles::junctions(&self)?;
        let parts = link::link(&self, junctions)?;
        drop(self);
        let surface =
            Surface::from_parts(parts).map_err(|error| Error::Degenerate(error.to_string()))?;
        Ok(surface.in_spatial_order())
    }
}
