//! Writing surfaces for other programs, in the format that the output's extension names.

mod mesh;
mod obj;
mod stl;
mod vtk;

use std::path::{Path, PathBuf};

use facetflow_surface::Surface;
use serde::{Deserialize, Serialize};

use self::mesh::Mesh;
use crate::map::{self, MAX_POINTS};
use crate::{Error, Provenance, Reader, extension, write_atomically, write_json, write_surface};

/// The extensions that [`export`] writes.
pub const EXPORT_EXTENSIONS: &[&str] =
    &["facets", "json", "vtp", "vtk", "pvd", "obj", "stl", "gsf", "npy", "csv", "txt", "xyz"];

const MAX_RESOLUTION: usize = MAX_POINTS.isqrt();

/// Which frame to export, and how finely.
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
        let mut series = vtk::Series::new(output)?;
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
    options.validate()
}

fn write(
    surface: &Surface,
    provenance: &Provenance,
    output: &Path,
    options: &ExportOptions,
) -> Result<Exported, Error> {
    let mesh = || Mesh::of(surface, provenance);
    let mut notes = Vec::new();
    match extension(output).as_str() {
        "facets" => write_surface(output, provenance, surface)?,
        "json" => write_json(output, provenance, surface)?,
        "vtp" => write_atomically(output, |out| vtk::write_xml(out, &mesh()))?,
        "vtk" => write_atomically(output, |out| vtk::write_legacy(out, &mesh()))?,
        "obj" => write_atomically(output, |out| obj::write(out, &mesh()))?,
        "stl" => {
            let mesh = mesh();
            let datum = map::single_precision_datum(mesh.points.iter().map(|point| point[2]));
            write_atomically(output, |out| stl::write(out, &mesh, datum))?;
            notes = map::datum_note(output, datum);
        }
        "pvd" => {
            let mut series = vtk::Series::new(output)?;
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

/// Samples the measured window, or else the box, with pixels as near to square as they can be.
fn height_map(
    surface: &Surface,
    provenance: &Provenance,
    resolution: Option<usize>,
) -> Result<map::HeightMap, String> {
    let domain = surface.domain();
    let window = provenance.window.unwrap_or([0.0, 0.0, domain[0], domain[1]]);
    let size = [window[2] - window[0], window[3] - window[1]];
    if size[0] > 2.0 * domain[0] || size[1] > 2.0 * domain[1] {
        return Err(format!("the window {window:?} is far larger than the domain {domain:?}"));
    }
    let longer = size[0].max(size[1]);
    let facet_width = (domain[0] * domain[1] / surface.facet_count() as f64).sqrt();
    let fitting = ((8.0 * longer / facet_width) as usize).clamp(256, 4096).next_power_of_two();
    let pixels = resolution.unwrap_or(fitting) as f64;
    let [columns, rows] = size.map(|side| ((pixels * side / longer).round() as usize).max(2));
    let mut map = map::sample_window(surface, window, columns, rows);
    map.unit.clone_from(&provenance.length_unit);
    Ok(map)
}
