//! Surfaces as JSON, for other programs to read and write.

use std::fmt;
use std::io::{self, Write};
use std::path::Path;

use facetflow_surface::{Outline, Polygon, Surface};
use serde::de::{self, Deserializer, SeqAccess, Visitor};
use serde::{Deserialize, Serialize};

use crate::crystal_cut::CrystalCut;
use crate::error::quoted;
use crate::text::{decode_leniently, read_bytes};
use crate::{Error, Provenance, container, map, write_atomically};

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
    let facets = document.facets.iter().enumerate();
    let held: Vec<(usize, [f64; 2])> = facets
        .flat_map(|(index, facet)| facet.held_edges.iter().map(move |start| (index, start.0)))
        .collect();
    let polygons: Vec<Polygon> = document.facets.into_iter().map(polygon).collect();
    let surface = Surface::from_polygons(document.domain.0, document.time, &polygons)
        .map_err(|error| invalid(error.to_string()))?;
    Ok((surface.with_edges_held_at(&held), provenance))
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

/// Writes a surface as JSON, one facet to a line, with the units, window and crystal of `provenance`.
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
        out.write_all(b"\"facets\": [")?;
        let mut outline = Outline::default();
        let mut line = Vec::new();
        for facet in surface.facets() {
            facet.outline_into(&mut outline);
            let loops: Vec<Vec<[f64; 3]>> = outline
                .loops()
                .map(|corners| corners.iter().map(|corner| corner.position).collect())
                .collect();
            line.clear();
            line.extend(if facet.index() == 0 { &b"\n"[..] } else { b",\n" });
            line.extend(b"{\"gradient\": ");
            serde_json::to_writer(&mut line, &facet.gradient())?;
            line.extend(b", \"loops\": ");
            serde_json::to_writer(&mut line, &loops)?;
            let held = outline.corners().iter().filter(|corner| corner.held);
            let held: Vec<&[f64]> = held.map(|corner| &corner.position[..2]).collect();
            if !held.is_empty() {
                line.extend(b", \"held_edges\": ");
                serde_json::to_writer(&mut line, &held)?;
            }
            line.push(b'}');
            out.write_all(&line)?;
        }
        out.write_all(b"\n]}\n")
    })
}
