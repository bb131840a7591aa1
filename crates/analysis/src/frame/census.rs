//! The measures of every facet and edge, and their totals.
//!
//! A held edge is no edge and no side here: its two ends count as one junction of four.
//!
//! The box sets the size of a facet that wraps it. So such a facet counts in totals, but only the
//! others, the *bounded* ones, in the statistics of a facet's size and sides.

use facetflow_format::Provenance;
use facetflow_surface::{Corner, Outline, Surface};
use rayon::prelude::*;

use crate::band;
use crate::interval::mean;

const CHUNK: usize = 4096;

/// One facet.
#[derive(Clone, Copy, Debug, Default)]
pub struct Shape {
    pub area: f64,
    pub projected_area: f64,
    pub perimeter: f64,
    pub centroid: [f64; 3],
    /// ∫ (h − mean height)² dx dy over the facet.
    pub relief: f64,
    first_link: usize,
    pub sides: u32,
    pub holes: u32,
    /// In how many directions it wraps the box.
    pub wraps: u8,
    /// The length of one period of a facet that wraps one way, and zero for any other.
    pub period: f64,
    /// False for a facet that a scan's border cuts.
    pub measured: bool,
}

/// One side of a facet.
#[derive(Clone, Copy, Debug, Default)]
pub struct Link {
    pub length: f64,
    pub neighbour: u32,
    pub convex: bool,
    pub endless: bool,
}

/// Sums and means over the measured facets.
#[derive(Clone, Copy, Debug, Default)]
pub struct Totals {
    pub facets: u64,
    pub edges: u64,
    pub junctions: u64,
    pub area: f64,
    pub projected_area: f64,
    pub perimeter: f64,
    pub edge_length: f64,
    pub mean_height: f64,
    pub roughness: f64,
    pub bands: u64,
    /// Their periods, added up.
    pub band_length: f64,
}

/// Means over the measured facets that do not wrap.
#[derive(Clone, Copy, Debug)]
pub struct Bounded {
    pub facets: u64,
    pub mean_area: f64,
    pub mean_perimeter: f64,
}

impl Totals {
    /// Projected area for each unit of edge length. A single plane has none.
    pub fn edge_spacing(&self) -> Option<f64> {
        // An edge on a scan's rim has a measured facet on one side only, and counts half.
        (self.perimeter > 0.0).then(|| 2.0 * self.projected_area / self.perimeter)
    }

    /// L, such that the area is covered if each band is L wide and each other facet L by L. With no
    /// bands it is the square root of the mean projected area; with only bands, their mean width.
    pub fn length(&self) -> f64 {
        let Self { projected_area: area, band_length, .. } = *self;
        let others = (self.facets - self.bands) as f64;
        if self.bands == 0 {
            return (area / others).sqrt();
        }
        2.0 * area / (band_length + (band_length * band_length + 4.0 * others * area).sqrt())
    }

    /// Whether the heights differ by no more than rounding.
    pub fn is_flat(&self) -> bool {
        self.roughness <= 1e-9 * self.length()
    }
}

/// A frame's facets, in the surface's order.
pub struct Census {
    pub shapes: Vec<Shape>,
    links: Vec<Link>,
    /// None if no area is measured.
    pub totals: Option<Totals>,
}

impl Census {
    pub fn take(surface: &Surface, provenance: &Provenance) -> Census {
        let mut shapes = vec![Shape::default(); surface.facet_count()];
        let mut links = vec![Link::default(); 2 * surface.edge_count()];
        let mut jobs = Vec::new();
        let (mut rest, mut first_link) = (&mut links[..], 0);
        for (start, shapes) in (0..).step_by(CHUNK).zip(shapes.chunks_mut(CHUNK)) {
            let sides = (start..start + shapes.len()).map(|i| surface.facet(i).sides()).sum();
            let (ours, others) = rest.split_at_mut(sides);
            jobs.push((start, shapes, first_link, ours));
            (rest, first_link) = (others, first_link + sides);
        }
        jobs.into_par_iter().for_each(|(start, shapes, mut first_link, links)| {
            let (mut outline, mut links) = (Outline::default(), links.iter_mut());
            for (index, shape) in (start..).zip(shapes) {
                let facet = surface.facet(index);
                facet.outline_into(&mut outline);
                let measured = provenance.is_measured(&outline, surface.domain());
                *shape = Shape { first_link, measured, ..Shape::of(&outline, facet.wraps()) };
                first_link += shape.sides as usize;
                for (corner, link) in sides(&outline).zip(&mut links) {
                    *link = Link::of(corner);
                }
            }
        });
        let mut census = Census { shapes, links, totals: None };
        census.totals = census.add_up(surface);
        census
    }

    pub fn measured(&self) -> impl Iterator<Item = (usize, &Shape)> + Clone {
        self.shapes.iter().enumerate().filter(|(_, shape)| shape.measured)
    }

    /// The measured facets that do not wrap.
    pub fn bounded(&self) -> impl Iterator<Item = &Shape> + Clone {
        self.shapes.iter().filter(|shape| shape.is_bounded())
    }

    /// None if they have no area.
    pub fn bounded_means(&self) -> Option<Bounded> {
        Some(Bounded {
            facets: self.bounded().count() as u64,
            mean_area: mean(self.bounded().map(|shape| shape.area)).filter(|&area| area > 0.0)?,
            mean_perimeter: mean(self.bounded().map(|shape| shape.perimeter))?,
        })
    }

    pub fn links(&self, shape: &Shape) -> &[Link] {
        &self.links[shape.first_link..][..shape.sides as usize]
    }

    /// Each edge of the measured facets once, with the facet that lists it.
    pub fn edges(&self) -> impl Iterator<Item = (usize, &Link)> {
        self.measured().flat_map(move |(index, shape)| {
            let ours = self.links(shape).iter().filter(move |link| self.lists(index, link));
            ours.map(move |link| (index, link))
        })
    }

    fn lists(&self, facet: usize, link: &Link) -> bool {
        facet < link.neighbour as usize || !self.shapes[link.neighbour as usize].measured
    }

    fn add_up(&self, surface: &Surface) -> Option<Totals> {
        let mut totals = Totals::default();
        // Heights are summed about one of them: the mean can be far larger than the roughness.
        let datum = self.measured().next()?.1.centroid[2];
        let mut volume = 0.0;
        for (_, shape) in self.measured() {
            totals.facets += 1;
            totals.area += shape.area;
            totals.projected_area += shape.projected_area;
            totals.perimeter += shape.perimeter;
            totals.bands += u64::from(shape.wraps == 1);
            totals.band_length += shape.period;
            volume += shape.projected_area * (shape.centroid[2] - datum);
        }
        if totals.projected_area <= 0.0 {
            return None;
        }
        totals.mean_height = datum + volume / totals.projected_area;
        let squares = self.measured().map(|(_, shape)| {
            shape.relief + shape.projected_area * (shape.centroid[2] - totals.mean_height).powi(2)
        });
        totals.roughness = (squares.sum::<f64>() / totals.projected_area).sqrt();
        for (_, link) in self.edges() {
            totals.edges += 1;
            totals.edge_length += link.length;
        }
        totals.junctions = if totals.facets == self.shapes.len() as u64 {
            (surface.junction_count() - surface.held_edge_count()) as u64
        } else {
            let listed = self.measured().map(|(index, _)| self.junctions_listed(surface, index));
            listed.sum::<i64>().max(0) as u64
        };
        Some(totals)
    }

    /// A junction is listed by the first of its measured facets. A held edge has two for one.
    fn junctions_listed(&self, surface: &Surface, facet: usize) -> i64 {
        let lists = |corner: &Corner| self.lists(facet, &Link::of(corner));
        let mut count = 0;
        for corners in surface.facet(facet).outline().loops() {
            let pairs = corners.iter().zip(corners.iter().cycle().skip(1));
            count += pairs.filter(|(a, b)| lists(a) && lists(b)).count() as i64;
            count -= corners.iter().filter(|corner| corner.held && lists(corner)).count() as i64;
        }
        count
    }
}

/// The corners at which a facet's sides start.
fn sides(outline: &Outline) -> impl Iterator<Item = &Corner> {
    outline.corners().iter().filter(|corner| !corner.held)
}

impl Link {
    fn of(corner: &Corner) -> Link {
        let Corner { length, convex, endless, .. } = *corner;
        Link { length, neighbour: corner.neighbour as u32, convex, endless }
    }
}

impl Shape {
    pub fn is_bounded(&self) -> bool {
        self.measured && self.wraps == 0
    }

    /// The mean width, seen from above, of a facet that wraps one way.
    pub fn width(&self) -> Option<f64> {
        (self.wraps == 1).then(|| self.projected_area / self.period)
    }

    fn of(outline: &Outline, wraps: usize) -> Shape {
        let [east, north] = if wraps == 1 { band::period(outline) } else { [0.0; 2] };
        // Rounding can take a facet that is about to vanish just below zero.
        Shape {
            area: outline.area().max(0.0),
            projected_area: outline.projected_area().max(0.0),
            perimeter: sides(outline).map(|corner| corner.length).sum(),
            centroid: outline.centroid(),
            relief: outline.relief(),
            sides: sides(outline).count() as u32,
            holes: outline.holes() as u32,
            wraps: wraps as u8,
            period: east.hypot(north),
            ..Shape::default()
        }
    }
}
