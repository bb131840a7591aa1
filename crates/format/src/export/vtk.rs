//! VTK PolyData, as XML and in the legacy format, and ParaView's time series.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use facetflow_surface::Surface;

use super::mesh::Mesh;
use super::{ExportOptions, Exported, mesh_of};
use crate::{Error, Provenance, write_atomically};

/// A value that each triangle takes from its facet. With no facet, it is −1 or NaN.
enum Value {
    Count(fn(&Mesh, usize) -> usize),
    Real(fn(&Mesh, usize) -> f64),
}

/// Named as the columns of `facets.parquet` are.
const VALUES: [(&str, Value); 10] = [
    ("facet", Value::Count(|_, facet| facet)),
    ("orientation", Value::Count(|mesh, facet| mesh.surface.facet(facet).orientation())),
    ("sides", Value::Count(|mesh, facet| mesh.surface.facet(facet).sides())),
    ("measured", Value::Count(|mesh, facet| mesh.facets[facet].measured.into())),
    ("area", Value::Real(|mesh, facet| mesh.facets[facet].area)),
    ("projected_area", Value::Real(|mesh, facet| mesh.facets[facet].projected_area)),
    ("perimeter", Value::Real(|mesh, facet| mesh.facets[facet].perimeter)),
    ("mean_height", Value::Real(|mesh, facet| mesh.facets[facet].mean_height)),
    ("gradient_x", Value::Real(|mesh, facet| mesh.surface.facet(facet).gradient()[0])),
    ("gradient_y", Value::Real(|mesh, facet| mesh.surface.facet(facet).gradient()[1])),
];

// The legacy format must be big-endian and the XML one may be, so they share their arrays.
fn reals(out: &mut dyn Write, mut values: impl Iterator<Item = f64>) -> io::Result<()> {
    values.try_for_each(|value| out.write_all(&value.to_be_bytes()))
}

fn counts(out: &mut dyn Write, mut values: impl Iterator<Item = usize>) -> io::Result<()> {
    values.try_for_each(|value| {
        out.write_all(&i32::try_from(value).map_err(io::Error::other)?.to_be_bytes())
    })
}

impl Value {
    /// The type's name in XML and in the legacy format, and its bytes.
    fn kind(&self) -> (&str, &str, usize) {
        match self {
            Self::Count(_) => ("Int32", "int", 4),
            Self::Real(_) => ("Float64", "double", 8),
        }
    }

    fn write(&self, out: &mut dyn Write, mesh: &Mesh) -> io::Result<()> {
        match self {
            Self::Count(value) => mesh.owners().try_for_each(|owner| match owner {
                Some(facet) => counts(out, std::iter::once(value(mesh, facet))),
                None => out.write_all(&(-1_i32).to_be_bytes()),
            }),
            Self::Real(value) => {
                reals(out, mesh.owners().map(|owner| owner.map_or(f64::NAN, |f| value(mesh, f))))
            }
        }
    }
}

pub(super) fn write_xml(out: &mut dyn Write, mesh: &Mesh) -> io::Result<()> {
    let (points, cells) = (mesh.points.len(), mesh.triangles.len());
    let mut offset = 0;
    let mut array = |kind: &str, name: &str, components: usize, bytes: usize| {
        let tag = format!(
            "<DataArray type=\"{kind}\" Name=\"{name}\" NumberOfComponents=\"{components}\" \
             format=\"appended\" offset=\"{offset}\"/>\n"
        );
        offset += 8 + bytes;
        tag
    };
    let positions = array("Float64", "Points", 3, 24 * points);
    let polygons =
        array("Int32", "connectivity", 1, 12 * cells) + &array("Int32", "offsets", 1, 4 * cells);
    let values: String = VALUES
        .iter()
        .map(|(name, value)| array(value.kind().0, name, 1, value.kind().2 * cells))
        .collect();
    write!(
        out,
        r#"<?xml version="1.0"?>
<!-- {title} -->
<VTKFile type="PolyData" version="1.0" byte_order="BigEndian" header_type="UInt64">
<PolyData>
<FieldData>
<DataArray type="Float64" Name="TimeValue" NumberOfTuples="1" format="ascii">{time:?}</DataArray>
</FieldData>
<Piece NumberOfPoints="{points}" NumberOfPolys="{cells}">
<Points>
{positions}</Points>
<Polys>
{polygons}</Polys>
<CellData Scalars="orientation">
{values}</CellData>
</Piece>
</PolyData>
<AppendedData encoding="raw">
_"#,
        title = mesh.title(),
        time = mesh.surface.time(),
    )?;
    let length = |out: &mut dyn Write, bytes: usize| out.write_all(&(bytes as u64).to_be_bytes());
    length(out, 24 * points)?;
    reals(out, mesh.points.iter().flatten().copied())?;
    length(out, 12 * cells)?;
    counts(out, mesh.triangles.iter().flatten().map(|&point| point as usize))?;
    length(out, 4 * cells)?;
    counts(out, (1..=cells).map(|cell| 3 * cell))?;
    for (_, value) in &VALUES {
        length(out, value.kind().2 * cells)?;
        value.write(out, mesh)?;
    }
    out.write_all(b"\n</AppendedData>\n</VTKFile>\n")
}

pub(super) fn write_legacy(out: &mut dyn Write, mesh: &Mesh) -> io::Result<()> {
    let cells = mesh.triangles.len();
    writeln!(out, "# vtk DataFile Version 3.0\n{}\nBINARY\nDATASET POLYDATA", mesh.title())?;
    writeln!(out, "POINTS {} double", mesh.points.len())?;
    reals(out, mesh.points.iter().flatten().copied())?;
    writeln!(out, "\nPOLYGONS {cells} {}", 4 * cells)?;
    counts(out, mesh.triangles.iter().flat_map(|&[a, b, c]| [3, a, b, c]).map(|n| n as usize))?;
    writeln!(out, "\nCELL_DATA {cells}\nFIELD facets {}", VALUES.len())?;
    for (name, value) in &VALUES {
        writeln!(out, "{name} 1 {cells} {}", value.kind().1)?;
        value.write(out, mesh)?;
        writeln!(out)?;
    }
    Ok(())
}

/// `run.pvd` and its frames `run_0000.vtp`, ... beside it. The list is written last.
pub(super) struct Series<'a> {
    path: &'a Path,
    stem: &'a str,
    options: &'a ExportOptions,
    files: Vec<PathBuf>,
    notes: Vec<String>,
    entries: String,
}

impl<'a> Series<'a> {
    pub fn new(path: &'a Path, options: &'a ExportOptions) -> Result<Self, Error> {
        let stem = path.file_stem().and_then(|stem| stem.to_str());
        let Some(stem) = stem.filter(|stem| !stem.contains(char::is_control)) else {
            return Err(Error::invalid(path, "the name of a time series must be printable text"));
        };
        Ok(Self {
            path,
            stem,
            options,
            files: vec![path.into()],
            notes: Vec::new(),
            entries: String::new(),
        })
    }

    pub fn add(&mut self, surface: &Surface, provenance: &Provenance) -> Result<(), Error> {
        let name = format!("{}_{:04}.vtp", self.stem, self.files.len() - 1);
        let path = self.path.with_file_name(&name);
        let mesh = mesh_of(surface, provenance, &path, self.options, &mut self.notes)?;
        write_atomically(&path, |out| write_xml(out, &mesh))?;
        self.files.push(path);
        let name = name.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
        let (time, name) = (surface.time(), name.replace('"', "&quot;"));
        self.entries += &format!("<DataSet timestep=\"{time:?}\" part=\"0\" file=\"{name}\"/>\n");
        Ok(())
    }

    pub fn finish(self) -> Result<Exported, Error> {
        write_atomically(self.path, |out| {
            writeln!(
                out,
                "<?xml version=\"1.0\"?>\n<VTKFile type=\"Collection\" version=\"0.1\">"
            )?;
            writeln!(out, "<Collection>\n{}</Collection>\n</VTKFile>", self.entries)
        })?;
        Ok(Exported { files: self.files, notes: self.notes })
    }
}
