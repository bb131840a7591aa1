//! Scans of known surfaces, spoilt as a probe microscope spoils them. Lengths are in pixels.
//!
//! The true facets are found by painting the surface on a finer grid, so they owe nothing to the
//! code that builds the fitted surface.

use std::f64::consts::TAU;

use facetflow_format::HeightMap;
use facetflow_generate::internal::Random;
use facetflow_scan::Fit;

/// Painted points to a pixel, each way. It is odd, so that one lies at the pixel's centre.
const FINE: usize = 5;
/// Pixels painted beyond the border, where the probe can still touch.
const RIM: usize = 2;
/// How many pixels from its axis the probe touches a facet.
const CONTACT: f64 = 1.5;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Pyramids,
    Huts,
    Pits,
    Mesas,
}

pub const KINDS: [Kind; 4] = [Kind::Pyramids, Kind::Huts, Kind::Pits, Kind::Mesas];

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Artefact {
    Noise,
    Tip,
    Lines,
    Bow,
    Drift,
    Tilt,
}

pub const CONDITIONS: [(&str, &[Artefact]); 8] = {
    use Artefact::*;
    [
        ("none", &[]),
        ("noise", &[Noise]),
        ("tip", &[Noise, Tip]),
        ("lines", &[Noise, Lines]),
        ("bow", &[Noise, Bow]),
        ("drift", &[Noise, Drift]),
        ("tilt", &[Noise, Tilt]),
        ("all", &[Noise, Tip, Lines, Bow, Drift, Tilt]),
    ]
};

pub struct Scan {
    pub map: HeightMap,
    /// The projected areas of the true facets that lie wholly inside and cover a pixel or more.
    pub areas: Vec<f64>,
}

/// A convex hill: its middle, how far it may show from there, and its faces' gradients and heights.
struct Hill {
    middle: [f64; 2],
    reach: f64,
    faces: Vec<([f64; 2], f64)>,
}

impl Kind {
    fn slope(self) -> f64 {
        match self {
            Kind::Pyramids | Kind::Pits => 2f64.sqrt(),
            Kind::Huts => 0.2,
            Kind::Mesas => 1.0,
        }
    }

    /// One hill at a random place in each cell of a grid, all turned by one random angle.
    fn hills(self, side: f64, cell: f64, random: &mut Random) -> Vec<Hill> {
        let (turn, slope) = (TAU * random.uniform(), self.slope());
        let sides = if self == Kind::Pyramids && random.uniform() < 0.4 { 3 } else { 4 };
        let cells = (side / cell).ceil() as usize + 2;
        let hill = |index: usize| {
            let middle = [index % cells, index / cells]
                .map(|at| (at as f64 - 1.0 + random.uniform()) * cell);
            let radius = cell
                * if self == Kind::Pyramids {
                    1.0 + 0.4 * random.uniform()
                } else {
                    0.14 + 0.22 * random.uniform()
                };
            let stretch = if self == Kind::Huts { 1.0 + random.uniform() } else { 1.0 };
            let long_axis = usize::from(random.uniform() < 0.5);
            let face = |k: usize| {
                let (sine, cosine) = (turn + TAU * k as f64 / sides as f64).sin_cos();
                let radius = if k % 2 == long_axis { radius * stretch } else { radius };
                ([slope * cosine, slope * sine], slope * radius)
            };
            let mut faces: Vec<_> = (0..sides).map(face).collect();
            if self == Kind::Mesas {
                faces.push(([0.0; 2], slope * radius * (0.4 + 0.3 * random.uniform())));
            }
            Hill { middle, reach: 2.0 * radius * stretch, faces }
        };
        (0..cells * cells).map(hill).collect()
    }
}

/// Heights, and the number of the plane that shows, on the fine grid.
struct Painting {
    side: usize,
    heights: Vec<f64>,
    planes: Vec<usize>,
}

impl Painting {
    fn new(hills: &[Hill], pixels: usize, shear: f64) -> Painting {
        let side = (pixels + 2 * RIM) * FINE;
        let mut painting =
            Painting { side, heights: vec![0.0; side * side], planes: vec![0; side * side] };
        let place = |at: usize| (at as f64 + 0.5) / FINE as f64 - RIM as f64;
        let near = |middle: f64, reach: f64| {
            let [low, high] =
                [-reach, reach].map(|x| ((middle + x + RIM as f64) * FINE as f64) as usize);
            low..high.min(side)
        };
        for (number, Hill { middle, reach, faces }) in hills.iter().enumerate() {
            for j in near(middle[1], *reach) {
                let (y, x0) = (place(j) - middle[1], middle[0] - shear * place(j));
                for i in near(x0, *reach) {
                    let heights =
                        faces.iter().map(|([p, q], top)| top + p * (place(i) - x0) + q * y);
                    let (face, height) =
                        heights.enumerate().min_by(|a, b| a.1.total_cmp(&b.1)).unwrap();
                    if height > painting.heights[j * side + i] {
                        painting.heights[j * side + i] = height;
                        painting.planes[j * side + i] = 1 + 8 * number + face;
                    }
                }
            }
        }
        painting
    }

    fn facet_areas(&self) -> Vec<f64> {
        let inside = RIM * FINE..self.side - RIM * FINE;
        let mut seen = vec![false; self.planes.len()];
        let mut areas = Vec::new();
        for start in 0..seen.len() {
            let (mut front, mut points, mut is_inside) = (vec![start], 0.0, true);
            while let Some(at) = front.pop() {
                if self.planes[at] != self.planes[start] {
                    continue;
                }
                if !(inside.contains(&(at % self.side)) && inside.contains(&(at / self.side))) {
                    is_inside = false;
                } else if !std::mem::replace(&mut seen[at], true) {
                    points += 1.0;
                    front.extend([at - 1, at + 1, at - self.side, at + self.side]);
                }
            }
            areas.extend(
                Some(points / (FINE * FINE) as f64).filter(|&area| is_inside && area >= 1.0),
            );
        }
        areas
    }

    /// The height of a paraboloid's apex when it rests on the surface above a pixel.
    fn touched(&self, pixel: [usize; 2], sign: f64, curvature: Option<f64>) -> f64 {
        let reach = curvature.map_or(0, |_| (RIM * FINE) as isize);
        let [i, j] = pixel.map(|at| ((at + RIM) * FINE + FINE / 2) as isize);
        let offsets = (-reach..=reach).flat_map(|a| (-reach..=reach).map(move |b| (a, b)));
        let apex = |(a, b): (isize, isize)| {
            let rise = curvature.unwrap_or(0.0) * (a * a + b * b) as f64 / (2 * FINE * FINE) as f64;
            sign * self.heights[(j + b) as usize * self.side + (i + a) as usize] - rise
        };
        offsets.map(apex).fold(f64::MIN, f64::max)
    }
}

pub fn gaussian(random: &mut Random) -> f64 {
    (0..12).map(|_| random.centred()).sum()
}

/// A square scan with a hill to each `cell` pixels. A seed gives one surface under all artefacts.
pub fn scan(kind: Kind, artefacts: &[Artefact], pixels: usize, cell: f64, seed: u64) -> Scan {
    let mut random = Random::new(seed, kind as u64);
    let side = pixels as f64;
    let hills = kind.hills(side, cell, &mut random);
    // Heights of artefacts are in units of what a facet rises over one pixel.
    let size =
        |artefact, size: f64| if artefacts.contains(&artefact) { size * kind.slope() } else { 0.0 };
    let painting = Painting::new(&hills, pixels, size(Artefact::Drift, 0.03) / kind.slope());
    let curvature = artefacts.contains(&Artefact::Tip).then_some(kind.slope() / CONTACT);
    let sign = if kind == Kind::Pits { -1.0 } else { 1.0 };
    let mut heights = Vec::new();
    for j in 0..pixels {
        let line = size(Artefact::Lines, 0.3) * gaussian(&mut random);
        for i in 0..pixels {
            let [x, y] = [i, j].map(|at| at as f64 / side - 0.5);
            let bow = size(Artefact::Bow, 3.0) * (2.4 * x * x + 0.4 * x * y + 1.2 * y * y);
            let tilt = size(Artefact::Tilt, 0.05) * side * (0.8 * x - 0.6 * y);
            let noise = size(Artefact::Noise, 0.1) * gaussian(&mut random);
            heights.push(painting.touched([i, j], sign, curvature) + line + bow + tilt + noise);
        }
    }
    Scan { map: HeightMap::new(pixels, pixels, [side; 2], heights), areas: painting.facet_areas() }
}

/// How a fit's statistics differ from the truth.
#[derive(Debug)]
pub struct Score {
    /// The error in the number of facets, as a share of the true number.
    pub count: f64,
    /// The Kolmogorov-Smirnov distance between the two distributions of area.
    pub distance: f64,
}

impl Score {
    pub fn new(fit: &Fit, truth: &[f64]) -> Score {
        let (provenance, surface) = (fit.provenance("{}"), &fit.surface);
        let outlines = surface.facets().map(|facet| facet.outline());
        let measured = outlines.filter(|outline| provenance.is_measured(outline, surface.domain()));
        let found: Vec<f64> = measured.map(|outline| outline.projected_area()).collect();
        let below = |areas: &[f64], limit: f64| {
            areas.iter().filter(|&&area| area <= limit).count() as f64 / areas.len().max(1) as f64
        };
        let gaps =
            found.iter().chain(truth).map(|&area| (below(&found, area) - below(truth, area)).abs());
        Score {
            count: found.len() as f64 / truth.len() as f64 - 1.0,
            distance: gaps.fold(0.0, f64::max),
        }
    }

    pub fn is_good(&self) -> bool {
        self.count.abs() <= 0.1 && self.distance <= 0.08
    }
}
