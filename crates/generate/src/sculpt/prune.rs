//! Discards the planes that cannot show over a patch.
//!
//! Heights are measured from the plane that shows at the patch's centre. Interval arithmetic
//! bounds the surface. A plane wholly beyond those bounds might as well be infinitely far, since
//! clamping commutes with both min and max; so it drops out of its solid, or takes the solid along.

use std::ops::Range;

use facetflow_kernel::Image;

use super::Relief;
use super::frame::MARGIN;

/// A rectangle in box coordinates.
#[derive(Clone, Copy)]
pub(super) struct Patch {
    pub centre: [f64; 2],
    pub half: [f64; 2],
}

impl Patch {
    pub fn quarters(self) -> [Patch; 4] {
        let (half, [u, v]) = (self.half.map(|x| x / 2.0), self.centre);
        [[-1., -1.], [1., -1.], [-1., 1.], [1., 1.]]
            .map(|[i, j]| Patch { centre: [u + i * half[0], v + j * half[1]], half })
    }

    /// The most that a plane of this slope differs from its height at the centre.
    #[inline]
    fn swing(&self, [a, b]: [f64; 2]) -> f64 {
        a.abs() * self.half[0] + b.abs() * self.half[1]
    }
}

/// One periodic image of a plane, in floats. A solid's planes follow each other.
#[derive(Clone, Copy)]
pub(super) struct Candidate {
    pub slope: [f64; 2],
    pub offset: f64,
    pub plane: u32,
    pub image: Image,
    pub relief: Relief,
    pub ends_solid: bool,
}

impl Candidate {
    #[inline]
    pub fn is(&self, other: &Candidate) -> bool {
        (self.plane == other.plane) & (self.image == other.image)
    }

    #[inline]
    pub fn height(&self, [u, v]: [f64; 2]) -> f64 {
        self.slope[0] * u + self.slope[1] * v + self.offset
    }

    #[inline]
    pub fn slope_from(&self, other: &Candidate) -> [f64; 2] {
        [self.slope[0] - other.slope[0], self.slope[1] - other.slope[1]]
    }
}

/// Solids to be applied in order to a ground that is infinitely low or high.
#[derive(Clone)]
pub(super) struct Stack {
    pub ground: f64,
    pub planes: Range<usize>,
}

/// A solid over one patch. Its heights are negated if it is a pit, so that it is always a hill.
struct Extent {
    planes: Range<usize>,
    sign: f64,
    /// The plane that the solid follows at the centre.
    active: usize,
    high: f64,
}

/// Scratch space for pruning.
pub(super) struct Pruner {
    /// Height differences beyond this are not due to rounding, nor to [`MARGIN`].
    pub tolerance: f64,
    solids: Vec<Extent>,
    /// For each plane, its height at the centre and then its lower bound, signed like [`Extent`].
    planes: Vec<[f64; 2]>,
}

impl Pruner {
    pub fn new(rise: f64) -> Pruner {
        Pruner { tolerance: 16.0 * MARGIN * rise, solids: Vec::new(), planes: Vec::new() }
    }

    /// Appends to `all` what matters of `stack` over `patch`, and bounds the surface's height there.
    pub fn prune(
        &mut self,
        all: &mut Vec<Candidate>,
        stack: &Stack,
        patch: Patch,
    ) -> Option<(Stack, [f64; 2])> {
        let (first, start) = (stack.planes.start, all.len());
        let given = &all[stack.planes.clone()];
        let (shown, height) = self.centre(given, stack.ground, patch)?;
        let [low, high] = self.bounds(given, stack.ground, patch, &shown, height);
        let mut ground = stack.ground;
        for solid in &self.solids {
            let [below, above] = if solid.sign > 0.0 { [low, high] } else { [-high, -low] };
            if solid.high < below {
                continue;
            }
            let (active, before) = (all[first + solid.active], all.len());
            for index in solid.planes.clone() {
                let (plane, [centre, least]) = (all[first + index], self.planes[index]);
                let lead = centre - self.planes[solid.active][0];
                if least <= above && lead <= patch.swing(plane.slope_from(&active)) + self.tolerance
                {
                    all.push(Candidate { ends_solid: false, ..plane });
                }
            }
            match all[before..].last_mut() {
                Some(last) => last.ends_solid = true,
                None => {
                    // The solid buries everything before it.
                    all.truncate(start);
                    ground = solid.sign * f64::INFINITY;
                }
            }
        }
        let swing = patch.swing(shown.slope);
        Some((
            Stack { ground, planes: start..all.len() },
            [height + low - swing, height + high + swing],
        ))
    }

    /// The plane that shows at the centre, and its height there.
    fn centre(
        &mut self,
        given: &[Candidate],
        ground: f64,
        patch: Patch,
    ) -> Option<(Candidate, f64)> {
        self.solids.clear();
        self.planes.clear();
        let (mut shown, mut height) = (usize::MAX, ground);
        let (mut start, mut active, mut least) = (0, 0, f64::INFINITY);
        for (index, plane) in given.iter().enumerate() {
            let sign = plane.relief.sign();
            let centre = sign * plane.height(patch.centre);
            self.planes.push([centre, 0.0]);
            if centre < least {
                (active, least) = (index, centre);
            }
            if plane.ends_solid {
                if least > sign * height {
                    (shown, height) = (active, sign * least);
                }
                self.solids.push(Extent { planes: start..index + 1, sign, active, high: 0.0 });
                (start, least) = (index + 1, f64::INFINITY);
            }
        }
        Some((*given.get(shown)?, height))
    }

    /// Bounds on the surface, measured from `shown`.
    fn bounds(
        &mut self,
        given: &[Candidate],
        ground: f64,
        patch: Patch,
        shown: &Candidate,
        height: f64,
    ) -> [f64; 2] {
        let [mut low, mut high] = [ground; 2];
        for solid in &mut self.solids {
            let [mut least, mut most] = [f64::INFINITY; 2];
            for index in solid.planes.clone() {
                let centre = self.planes[index][0] - solid.sign * height;
                let swing = patch.swing(given[index].slope_from(shown));
                self.planes[index][1] = centre - swing;
                (least, most) = (lesser(least, centre - swing), lesser(most, centre + swing));
            }
            solid.high = most;
            [low, high] = if solid.sign > 0.0 {
                [-lesser(-low, -least), -lesser(-high, -most)]
            } else {
                [lesser(low, -most), lesser(high, -least)]
            };
        }
        [low - self.tolerance, high + self.tolerance]
    }
}

/// One instruction, where `f64::min` spends several on NaN.
#[inline]
fn lesser(a: f64, b: f64) -> f64 {
    if a < b { a } else { b }
}
