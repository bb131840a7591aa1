//! Wavefront OBJ.

use std::io::{self, Write};

use super::mesh::Mesh;

pub(super) fn write(out: &mut dyn Write, mesh: &Mesh) -> io::Result<()> {
    writeln!(out, "# {}", mesh.title())?;
    for [x, y, z] in &mesh.points {
        writeln!(out, "v {x:?} {y:?} {z:?}")?;
    }
    for [a, b, c] in &mesh.triangles {
        writeln!(out, "f {} {} {}", a + 1, b + 1, c + 1)?;
    }
    Ok(())
}
