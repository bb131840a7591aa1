//! A surface as triangles over shared points.

use std::collections::HashMap;
use std::iter::{repeat, repeat_n};

use facetflow_surface::{Facet, Outline, Surface};

use super::tile::Tile;
use super::triangulate::Triangulator;
use crate::Provenance;

/// Triangles, and the facets that they belong to.
pub(super) struct Mesh<'a> {
    pub surface: &'a Surface,
    pub provenance: &'a Provenance,
    pub points: Vec<[f64; 3]>,
    /// Counter-clockwise from above, facet by facet. Those of no facet close a solid, and come last.
    pub triangles: Vec<[u32; 3]>,
    pub facets: Vec<Measures>,
}

/// What is said of one facet, and repeated on each of its triangles.
pub(super) struct Measures {
    pub triangles: usize,
    pub area: f64,
    pub projected_area: f64,
    pub perimeter: f64,
    pub mean_height: f64,
    pub measured: bool,
}

impl Measures {
    fn of(outline: &Outline, triangles: usize, provenance: &Provenance, domain: [f64; 2]) -> Self {
        Measures {
            triangles,
            area: outline.area(),
            projected_area: outline.projected_area(),
            perimeter: outline.perimeter(),
            mean_height: outline.centroid()[2],
            measured: provenance.is_measured(outline, domain),
        }
    }
}

impl<'a> Mesh<'a> {
    /// The measures are still those of whole facets.
    pub fn of_tile(surface: &'a Surface, provenance: &'a Provenance, tile: Tile) -> Self {
        let measures =
            |facet: Facet<'_>| Measures::of(&facet.outline(), 0, provenance, surface.domain());
        let mut facets: Vec<Measures> = surface.facets().map(measures).collect();
        tile.owners.iter().for_each(|&owner| facets[owner as usize].triangles += 1);
        Self { surface, provenance, points: tile.points, triangles: tile.triangles, facets }
    }

    /// Every facet whole and once, so that those on the border stick out of the periodic box.
    pub fn of(surface: &'a Surface, provenance: &'a Provenance) -> Self {
        let mut welder = Welder { domain: surface.domain(), ..Welder::default() };
        let mut triangles = Vec::new();
        let mut facets = Vec::with_capacity(surface.facet_count());
        let mut outline = Outline::default();
        let mut triangulator = Triangulator::default();
        let mut points = Vec::new();
        for facet in surface.facets() {
            let before = triangles.len();
            facet.for_each_polygon(&mut outline, |polygon| {
                points.clear();
                for corners in polygon.loops() {
                    let mut before = corners[corners.len() - 1].neighbour;
                    for corner in corners {
                        let around = [facet.index(), before, corner.neighbour];
                        points.push(welder.point(around, corner.position));
                        before = corner.neighbour;
                    }
                }
                let cut = triangulator.triangles(polygon);
                triangles.extend(cut.iter().map(|three| three.map(|at| points[at as usize])));
            });
            if facet.wraps() > 0 {
                facet.outline_into(&mut outline);
            }
            facets.push(Measures::of(
                &outline,
                triangles.len() - before,
                provenance,
                surface.domain(),
            ));
        }
        Self { surface, provenance, points: welder.points, triangles, facets }
    }

    /// The index of each triangle's facet, if it has one.
    pub fn owners(&self) -> impl Iterator<Item = Option<usize>> + '_ {
        let facets = self.facets.iter().enumerate();
        let owned = facets.flat_map(|(index, facet)| repeat_n(Some(index), facet.triangles));
        owned.chain(repeat(None)).take(self.triangles.len())
    }

    /// One line of ASCII for formats with no place for the time or the unit.
    pub fn title(&self) -> String {
        let mut title = format!("facetflow surface, t = {:?}", self.surface.time());
        if let Some(unit) = &self.provenance.length_unit {
            let unit = unit.replace('µ', "u").replace('Å', "angstrom");
            title.push_str(", unit ");
            title.extend(unit.chars().filter(char::is_ascii_alphanumeric).take(16));
        }
        title
    }
}

/// Gives the three facets at a junction the same point, unless they lie in different boxes.
#[derive(Default)]
struct Welder {
    domain: [f64; 2],
    points: Vec<[f64; 3]>,
    /// For each junction that some of its facets have yet to reach: its points so far, and how
    /// many have. A closed junction is dropped, so the map stays small.
    open: HashMap<[usize; 3], Vec<(u32, u8)>>,
}

impl Welder {
    fn point(&mut self, mut facets: [usize; 3], position: [f64; 3]) -> u32 {
        facets.sort_unstable();
        let copies = self.open.entry(facets).or_default();
        let same = |&(point, _): &(u32, u8)| {
            (0..2).all(|k| {
                (self.points[point as usize][k] - position[k]).abs() < 1e-9 * self.domain[k]
            })
        };
        let Some(at) = copies.iter().position(same) else {
            copies.push((self.points.len() as u32, 1));
            self.points.push(position);
            return self.points.len() as u32 - 1;
        };
        copies[at].1 = copies[at].1.saturating_add(1);
        let (point, visits) = copies[at];
        if visits == 3 && copies.len() == 1 {
            self.open.remove(&facets);
        }
        point
    }
}
