//! Writing surfaces for other programs, in the format that the output's extension names.

mod mesh;
mod obj;
mod stl;
mod tile;
mod triangulate;
mod vtk;

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use facetflow_surface::Surface;
use serde::{Deserialize, Serialize};

use self::mesh::Mesh;
use self::tile::Tile;
use crate::map::{self, MAX_POINTS};
use crate::{Error, Provenance, Reader, extension, write_atomically, write_json, write_surface};

/// The extensions that [`export`] writes.
pub const EXPORT_EXTENSIONS: &[&str] =
    &["facets", "json", "vtp", "vtk", "pvd", "obj", "stl", "gsf", "npy", "csv", "txt", "xyz"];

const MESH_EXTENSIONS: [&str; 5] = ["vtp", "vtk", "pvd", "obj", "stl"];
const MAX_RESOLUTION: usize = MAX_POINTS.isqrt();

/// Which frame to export, how finely, and in what shape.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, schemars::JsonSchema)]
#[cfg_attr(feature = "clap", derive(clap::Args))]
#[serde(rename_all = "kebab-case", default, deny_unknown_fields)]
#[non_exhaustive]
pub struct ExportOptions {
    /// Frame to write, counting from 0, or back from -1 [default: the last, or all of them for .pvd]
    #[cfg_attr(feature = "clap", arg(long, value_name = "K", allow_negative_numbers = true))]
    #[cfg_attr(feature = "clap", arg(value_parser = |k: &str| k.parse().map(isize::cast_unsigned)))]
    #[serde(with = "signed")]
    #[schemars(with = "Option<isize>")]
    pub frame: Option<usize>,
    /// Pixels along the longer side of a height map [default: 8 to a facet, from 256 to 4096]
    #[cfg_attr(feature = "clap", arg(long, value_name = "PIXELS"))]
    pub resolution: Option<usize>,
    /// Clip a mesh to the periodic box, or to the scan, and leave no degenerate triangle
    #[cfg_attr(feature = "clap", arg(long))]
    pub tile: bool,
    /// As --tile, and close the mesh into a watertight solid
    #[cfg_attr(feature = "clap", arg(long))]
    pub solid: bool,
    /// Thickness of a solid under its lowest point, in the surface's unit [default: 5% of its width]
    #[cfg_attr(feature = "clap", arg(long, value_name = "T", allow_negative_numbers = true))]
    pub thickness: Option<f64>,
}

/// `frame` is unsigned in the released interface, so a negative one is held in two's complement.
mod signed {
    use serde::{Deserialize, Deserializer, Serialize, Serializer};

    pub fn serialize<S: Serializer>(frame: &Option<usize>, to: S) -> Result<S::Ok, S::Error> {
        frame.map(usize::cast_signed).serialize(to)
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(from: D) -> Result<Option<usize>, D::Error> {
        Ok(Option::<isize>::deserialize(from)?.map(isize::cast_unsigned))
    }
}

impl ExportOptions {
    /// The index of the frame asked for, in a file of `count` frames.
    fn frame_among(&self, count: usize) -> Result<usize, Error> {
        match self.frame.map_or(-1, usize::cast_signed) {
            from_start @ 0.. => Ok(from_start.cast_unsigned()),
            from_end => count.checked_add_signed(from_end).ok_or_else(|| {
                Error::Options(format!("there is no frame {from_end}; the input has {count}"))
            }),
        }
    }

    /// Checks the options without reading a file.
    pub fn validate(&self) -> Result<(), Error> {
        if let Some(thickness) = self.thickness {
            if !self.solid {
                return Err(Error::Options("`thickness` only goes with `solid`".into()));
            }
            if !(1e-30..=1e30).contains(&thickness) {
                let message = format!("`thickness` must be from 1e-30 to 1e30, not {thickness}");
                return Err(Error::Options(message));
            }
        }
        match self.resolution {
            Some(pixels) if !(2..=MAX_RESOLUTION).contains(&pixels) => Err(Error::Options(
                format!("resolution must be from 2 to {MAX_RESOLUTION} pixels, not {pixels}"),
            )),
            _ => Ok(()),
        }
    }
}

/// What an export wrote.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Exported {
    /// The files, with the one that was asked for first.
    pub files: Vec<PathBuf>,
    /// What the format could not hold, to be shown to the user.
    pub notes: Vec<String>,
}

/// Writes one frame of a file, or a ParaView time series of all of them if `output` ends in `.pvd`.
pub fn export(
    reader: &mut Reader,
    output: impl AsRef<Path>,
    options: &ExportOptions,
) -> Result<Exported, Error> {
    let output = output.as_ref();
    check(output, options)?;
    if output
        .canonicalize()
        .is_ok_and(|output| reader.path().canonicalize().is_ok_and(|input| input == output))
    {
        return Err(Error::invalid(output, "the output would overwrite its own input"));
    }
    let provenance = reader.provenance().clone();
    if extension(output) == "pvd" && options.frame.is_none() {
        let mut series = vtk::Series::new(output, options)?;
        for frame in reader.frames() {
            series.add(&frame?.surface, &provenance)?;
        }
        return series.finish();
    }
    let frame = reader.frame(options.frame_among(reader.frame_count())?)?;
    write(&frame.surface, &provenance, output, options)
}

/// Writes a surface that is not in a `.facets` file, as if it were frame 0 of one.
pub fn export_surface(
    surface: &Surface,
    provenance: &Provenance,
    output: impl AsRef<Path>,
    options: &ExportOptions,
) -> Result<Exported, Error> {
    let output = output.as_ref();
    check(output, options)?;
    provenance.check().map_err(|message| Error::invalid(output, message))?;
    if let frame @ 1.. = options.frame_among(1)? {
        return Err(Error::Options(format!("there is no frame {frame}; the input is one surface")));
    }
    write(surface, provenance, output, options)
}

fn check(output: &Path, options: &ExportOptions) -> Result<(), Error> {
    if !EXPORT_EXTENSIONS.contains(&extension(output).as_str()) {
        let known = EXPORT_EXTENSIONS.join(", .");
        return Err(Error::invalid(output, format!("the extension must be one of .{known}")));
    }
    if options.resolution.is_some() && !map::is_height_map(output) {
        return Err(Error::invalid(output, "resolution applies only to writing a height map"));
    }
    if (options.tile || options.solid) && !MESH_EXTENSIONS.contains(&extension(output).as_str()) {
        let known = MESH_EXTENSIONS.join(", .");
        return Err(Error::invalid(output, format!("`tile` and `solid` apply only to .{known}")));
    }
    options.validate()
}

fn write(
    surface: &Surface,
    provenance: &Provenance,
    output: &Path,
    options: &ExportOptions,
) -> Result<Exported, Error> {
    let mut notes = Vec::new();
    let mut mesh = || mesh_of(surface, provenance, output, options, &mut notes);
    let mut write_mesh = |write: fn(&mut dyn Write, &Mesh) -> io::Result<()>| {
        let mesh = mesh()?;
        write_atomically(output, |out| write(out, &mesh))
    };
    match extension(output).as_str() {
        "facets" => write_surface(output, provenance, surface)?,
        "json" => write_json(output, provenance, surface)?,
        "vtp" => write_mesh(vtk::write_xml)?,
        "vtk" => write_mesh(vtk::write_legacy)?,
        "obj" => write_mesh(obj::write)?,
        "stl" => {
            let mesh = mesh()?;
            let datum = map::single_precision_datum(mesh.points.iter().map(|point| point[2]));
            write_atomically(output, |out| stl::write(out, &mesh, datum))?;
            notes.extend(map::datum_note(output, datum));
        }
        "pvd" => {
            let mut series = vtk::Series::new(output, options)?;
            series.add(surface, provenance)?;
            return series.finish();
        }
        _ => {
            let map = height_map(surface, provenance, options.resolution)
                .map_err(|message| Error::invalid(output, message))?;
            notes = map::write_height_map(output, &map)?;
        }
    }
    Ok(Exported { files: vec![output.into()], notes })
}

/// Whole facets, a tile or a solid, as the options ask.
fn mesh_of<'a>(
    surface: &'a Surface,
    provenance: &'a Provenance,
    output: &Path,
    options: &ExportOptions,
    notes: &mut Vec<String>,
) -> Result<Mesh<'a>, Error> {
    if !options.tile && !options.solid {
        return Ok(Mesh::of(surface, provenance));
    }
    let refusal = |message| Error::invalid(output, message);
    let window = measured_window(surface, provenance).map_err(refusal)?;
    let mut tile = Tile::cut(surface, window).map_err(refusal)?;
    if options.solid {
        tile.close(options.thickness).map_err(refusal)?;
    }
    notes.extend(tile.notes.iter().map(|note| format!("{}: {note}", output.display())));
    Ok(Mesh::of_tile(surface, provenance, tile))
}

/// A scan's window, or else the box.
fn measured_window(surface: &Surface, provenance: &Provenance) -> Result<[f64; 4], String> {
    let domain = surface.domain();
    let window = provenance.window.unwrap_or([0.0, 0.0, domain[0], domain[1]]);
    if (0..2).any(|axis| window[axis + 2] - window[axis] > 2.0 * domain[axis]) {
        return Err(format!("the window {window:?} is far larger than the domain {domain:?}"));
    }
    Ok(window)
}

/// Samples the measured window, or else the box, with pixels as near to square as they can be.
fn height_map(
    surface: &Surface,
    provenance: &Provenance,
    resolution: Option<usize>,
) -> Result<map::HeightMap, String> {
    let domain = surface.domain();
    let window = measured_window(surface, provenance)?;
    let size = [window[2] - window[0], window[3] - window[1]];
    let longer = size[0].max(size[1]);
    let facet_width = (domain[0] * domain[1] / surface.facet_count() as f64).sqrt();
    let fitting = ((8.0 * longer / facet_width) as usize).clamp(256, 4096).next_power_of_two();
    let pixels = resolution.unwrap_or(fitting) as f64;
    let [columns, rows] = size.map(|side| ((pixels * side / longer).round() as usize).max(2));
    let mut map = map::sample_window(surface, window, columns, rows);
    map.unit.clone_from(&provenance.length_unit);
    Ok(map)
}
