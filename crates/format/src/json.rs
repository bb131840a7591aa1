//! Surfaces as JSON, for other programs to read and write.

use std::fmt;
use std::io::{self, Write};
use std::path::Path;

use facetflow_surface::{Corner, Outline, Polygon, Surface};
use serde::de::{self, Deserializer, IgnoredAny, SeqAccess, Visitor};
use serde::{Deserialize, Serialize};

use crate::crystal_cut::CrystalCut;
use crate::error::quoted;
use crate::text::{decode_leniently, read_bytes};
use crate::{Error, Provenance, container, map, unused_gradients, write_atomically};

const FORMAT: &str = "facetflow-surface";
const VERSION: u32 = 1;

/// Enough of a document to tell whether the rest is worth reading.
#[derive(Deserialize)]
#[serde(expecting = "an object with \"domain\" and \"facets\"")]
struct Label {
    format: Option<String>,
    version: Option<f64>,
}

#[derive(Deserialize)]
struct Document {
    format: Option<String>,
    version: Option<f64>,
    #[serde(default)]
    time: f64,
    domain: Numbers<2>,
    length_unit: Option<String>,
    /// Anything but text is ignored, as it was before this key had a meaning.
    #[serde(default)]
    time_unit: serde_json::Value,
    window: Option<Numbers<4>>,
    crystal_cut: Option<CrystalCut<String>>,
    smallest_area: Option<f64>,
    #[serde(default)]
    unused_gradients: Vec<Numbers<2>>,
    facets: Vec<Facet>,
}

#[derive(Deserialize)]
#[serde(expecting = "an object with \"gradient\" and \"loops\"")]
struct Facet {
    gradient: Numbers<2>,
    loops: Vec<Vec<Numbers<3>>>,
    /// The junctions at which held edges start.
    #[serde(default)]
    held_edges: Vec<Numbers<2>>,
    /// Only its presence matters, since pieces in one plane are joined anyway.
    part_of: Option<IgnoredAny>,
}

/// An array of `N` numbers, with a plainer error than serde's when there are more or fewer.
struct Numbers<const N: usize>([f64; N]);

impl<'de, const N: usize> Deserialize<'de> for Numbers<N> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_seq(Self([0.0; N]))
    }
}

impl<'de, const N: usize> Visitor<'de> for Numbers<N> {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "a list of {N} numbers")
    }

    fn visit_seq<A: SeqAccess<'de>>(mut self, mut list: A) -> Result<Self, A::Error> {
        let mut count = 0;
        while let Some(number) = list.next_element()? {
            if let Some(slot) = self.0.get_mut(count) {
                *slot = number;
            }
            count += 1;
        }
        if count == N { Ok(self) } else { Err(de::Error::invalid_length(count, &self)) }
    }
}

/// Reads a surface from JSON and checks it. The provenance holds its units, window and crystal.
pub fn read_json(path: impl AsRef<Path>) -> Result<(Surface, Provenance), Error> {
    let path = path.as_ref();
    let document = parse(path)?;
    let invalid = |message| Error::invalid(path, message);
    let length_unit = document.length_unit.filter(|unit| !unit.trim().is_empty());
    let time_unit = document.time_unit.as_str().map(str::trim).filter(|unit| !unit.is_empty());
    let provenance = Provenance {
        length_unit: length_unit.map(|unit| map::unit_name(&unit)).transpose().map_err(invalid)?,
        window: document.window.map(|window| window.0),
        time_unit: time_unit.map(String::from),
        wafer: document.crystal_cut.map(|cut| cut.wafer()).transpose().map_err(invalid)?,
        smallest_area: document.smallest_area,
        ..Provenance::default()
    };
    provenance.check().map_err(invalid)?;
    // Only facets that do not wrap have held edges, and joining pieces keeps those in order.
    let whole = document.facets.iter().filter(|facet| facet.part_of.is_none()).enumerate();
    let held: Vec<(usize, [f64; 2])> = whole
        .flat_map(|(rank, facet)| facet.held_edges.iter().map(move |start| (rank, start.0)))
        .collect();
    let polygons: Vec<Polygon> = document.facets.into_iter().map(polygon).collect();
    let surface = Surface::from_polygons(document.domain.0, document.time, &polygons)
        .map_err(|error| invalid(error.to_string()))?;
    let unused = Vec::from_iter(document.unused_gradients.iter().map(|gradient| gradient.0));
    let surface = unused_gradients::add(surface, &unused)
        .map_err(|error| invalid(format!("unused_gradients: {error}")))?;
    let whole = surface.facets().filter(|facet| facet.wraps() == 0);
    let indices: Vec<usize> = whole.map(|facet| facet.index()).collect();
    let held = held.into_iter().filter_map(|(rank, start)| Some((*indices.get(rank)?, start)));
    Ok((surface.with_edges_held_at(&Vec::from_iter(held)), provenance))
}

fn polygon(facet: Facet) -> Polygon {
    let open = |points: Vec<Numbers<3>>| {
        let mut points: Vec<[f64; 3]> = points.into_iter().map(|point| point.0).collect();
        // GeoJSON and shapely repeat the first point to close a ring.
        if points.len() > 3 && points.first() == points.last() {
            points.pop();
        }
        points
    };
    Polygon { gradient: facet.gradient.0, loops: facet.loops.into_iter().map(open).collect() }
}

fn parse(path: &Path) -> Result<Document, Error> {
    let invalid = |message| Error::invalid(path, message);
    let bytes = read_bytes(path)?;
    if bytes.starts_with(&container::MAGIC) {
        return Err(invalid("this is a .facets file, not JSON; rename it".into()));
    }
    let text = decode_leniently(&bytes).map_err(invalid)?;
    drop(bytes);
    match text.trim_start().chars().next() {
        None => return Err(invalid("the file is empty".into())),
        Some('[') => {
            return Err(invalid("this is a JSON list; one surface object is needed".into()));
        }
        Some(_) => {}
    }
    match serde_json::from_str::<Document>(&text) {
        Ok(document) => {
            check_label(path, document.format.as_deref(), document.version).map(|()| document)
        }
        Err(error) => {
            if let Ok(label) = serde_json::from_str::<Label>(&text) {
                check_label(path, label.format.as_deref(), label.version)?;
            }
            Err(invalid(explain(&text, &error)))
        }
    }
}

fn check_label(path: &Path, format: Option<&str>, version: Option<f64>) -> Result<(), Error> {
    if let Some(format) = format.filter(|format| !format.trim().eq_ignore_ascii_case(FORMAT)) {
        let message = format!("\"format\" is {}, not \"{FORMAT}\"", quoted(format));
        return Err(Error::invalid(path, message));
    }
    match version {
        Some(version) if version > f64::from(VERSION) => {
            let message = format!("its \"version\" is {version}, and this one reads {VERSION}");
            Err(Error::Newer { path: path.into(), message })
        }
        Some(version) if version < f64::from(VERSION) => {
            Err(Error::invalid(path, format!("\"version\" is {version}, not {VERSION}")))
        }
        _ => Ok(()),
    }
}

/// Adds the key and the likely cause to serde's message. Tracking keys is slow, so it is done only
/// here, on a second pass.
fn explain(text: &str, error: &serde_json::Error) -> String {
    let mut again = serde_json::Deserializer::from_str(text);
    let key = match serde_path_to_error::deserialize::<_, Document>(&mut again) {
        Err(tracked) if tracked.path().iter().next().is_some() => {
            format!("{}: ", tracked.path()).replace(".?: ", ": ").replace("?: ", "")
        }
        _ => String::new(),
    };
    let line = text.lines().nth(error.line().saturating_sub(1)).unwrap_or_default();
    let at = line.get(error.column().saturating_sub(1)..).unwrap_or_default();
    let starts = |marks: &[&str]| marks.iter().any(|mark| at.starts_with(mark));
    let hint = if error.is_eof() {
        "; the file is cut short"
    } else if !error.is_syntax() {
        ""
    } else if starts(&["NaN", "Inf"]) {
        "; every number must be finite"
    } else if starts(&["//", "/*", "#"]) {
        "; JSON has no comments"
    } else if starts(&["'", "“", "”", "„"]) {
        "; JSON needs straight double quotes"
    } else if starts(&["```"]) {
        "; remove the Markdown fence"
    } else {
        ""
    };
    format!("{key}{}{hint}", error.to_string().replace("expected f64", "expected a number"))
}

/// Writes a surface as JSON, one polygon to a line, with the units, window and crystal of `provenance`.
///
/// Polygon `k` is facet `k`. If a facet that wraps is cut into several, its others come last.
pub fn write_json(
    path: impl AsRef<Path>,
    provenance: &Provenance,
    surface: &Surface,
) -> Result<(), Error> {
    fn entry(out: &mut dyn Write, key: &str, value: impl Serialize) -> io::Result<()> {
        write!(out, "\"{key}\": {}, ", serde_json::to_string(&value)?)
    }
    write_atomically(path, |out| {
        out.write_all(b"{")?;
        entry(out, "format", FORMAT)?;
        entry(out, "version", VERSION)?;
        entry(out, "time", surface.time())?;
        entry(out, "domain", surface.domain())?;
        provenance.length_unit.iter().try_for_each(|unit| entry(out, "length_unit", unit))?;
        provenance.time_unit.iter().try_for_each(|unit| entry(out, "time_unit", unit))?;
        let mut cuts = provenance.wafer.iter().map(CrystalCut::of);
        cuts.try_for_each(|cut| entry(out, "crystal_cut", cut))?;
        provenance.window.iter().try_for_each(|window| entry(out, "window", window))?;
        provenance.smallest_area.iter().try_for_each(|area| entry(out, "smallest_area", area))?;
        let unused = unused_gradients::for_nuclei(surface);
        if !unused.is_empty() {
            entry(out, "unused_gradients", unused)?;
        }
        out.write_all(b"\"facets\": [")?;
        let mut outline = Outline::default();
        let (mut line, mut further_pieces) = (Vec::new(), Vec::new());
        for facet in surface.facets() {
            line.clear();
            let mut written = Ok(());
            facet.for_each_polygon(&mut outline, |polygon| {
                let text = if line.is_empty() { &mut line } else { &mut further_pieces };
                text.extend(b",\n");
                if written.is_ok() {
                    written = write_polygon(text, facet, polygon);
                }
            });
            written?;
            out.write_all(&line[usize::from(facet.index() == 0)..])?;
        }
        out.write_all(&further_pieces)?;
        out.write_all(b"\n]}\n")
    })
}

fn write_polygon(
    text: &mut Vec<u8>,
    facet: facetflow_surface::Facet<'_>,
    polygon: &Outline,
) -> io::Result<()> {
    let positions = |corners: &[Corner]| Vec::from_iter(corners.iter().map(|c| c.position));
    text.extend(b"{\"gradient\": ");
    serde_json::to_writer(&mut *text, &facet.gradient())?;
    if facet.wraps() > 0 {
        write!(text, ", \"part_of\": {}", facet.index())?;
    }
    text.extend(b", \"loops\": ");
    serde_json::to_writer(&mut *text, &Vec::from_iter(polygon.loops().map(positions)))?;
    let held = polygon.corners().iter().filter(|corner| corner.held);
    let held: Vec<&[f64]> = held.map(|corner| &corner.position[..2]).collect();
    if !held.is_empty() {
        text.extend(b", \"held_edges\": ");
        serde_json::to_writer(&mut *text, &held)?;
    }
    text.push(b'}');
    Ok(())
}
