//! Binary STL.

use std::io::{self, Write};

use super::mesh::Mesh;

/// `datum` is taken off every height.
pub(super) fn write(out: &mut dyn Write, mesh: &Mesh, datum: f64) -> io::Result<()> {
    let count = u32::try_from(mesh.triangles.len()).map_err(io::Error::other)?;
    write!(out, "{:80.80}", mesh.title())?;
    out.write_all(&count.to_le_bytes())?;
    for (triangle, facet) in mesh.triangles.iter().zip(mesh.owners()) {
        let [a, b, c] =
            triangle.map(|at| mesh.points[at as usize]).map(|[x, y, z]| [x, y, z - datum]);
        let normal = facet.map_or_else(|| normal([a, b, c]), |f| mesh.surface.facet(f).normal());
        let vectors = [normal, a, b, c];
        // Twelve numbers, then two bytes that must be zero.
        let mut record = [0; 50];
        for (bytes, &value) in record.as_chunks_mut().0.iter_mut().zip(vectors.as_flattened()) {
            *bytes = (value as f32).to_le_bytes();
        }
        out.write_all(&record)?;
    }
    Ok(())
}

fn normal([a, b, c]: [[f64; 3]; 3]) -> [f64; 3] {
    let [u, v] = [b, c].map(|point| [0, 1, 2].map(|k| point[k] - a[k]));
    let cross = [[1, 2], [2, 0], [0, 1]].map(|[i, j]| u[i] * v[j] - u[j] * v[i]);
    let length = cross[0].hypot(cross[1]).hypot(cross[2]);
    cross.map(|component| component / length)
}
