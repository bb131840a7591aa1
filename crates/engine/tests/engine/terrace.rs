//! One terrace with many islands: a facet of thousands of edges.

use facetflow_generate::{Face, Relief, Solid, sculpt};
use facetflow_kernel::scramble;
use facetflow_surface::Surface;

const GRADIENTS: [[f64; 2]; 8] = [
    [0.0, 0.0],
    [1.0, 0.5],
    [-1.0, 0.5],
    [0.0, -1.0],
    [5.0, 1.0],
    [-1.0, 5.0],
    [-5.0, -1.0],
    [1.0, -5.0],
];

/// A level terrace at z = 0 with `side`² triangular hills, whose apexes are returned too.
pub fn terrace(side: u32) -> (Surface, Vec<[f64; 3]>) {
    let (width, size) = (f64::from(side), 2.0 * f64::from(side) + 8.0);
    let draw =
        |island: u32, kind: u64| (scramble(kind, u64::from(island)) % 10_000) as f64 / 10_000.0;
    let place =
        |index: u32, jitter: f64| 0.5 * (size - width) + f64::from(index) + 0.4 + 0.2 * jitter;
    let apex = |i: u32| {
        [place(i % side, draw(i, 0)), place(i / side, draw(i, 1)), 0.02 + 0.15 * draw(i, 2)]
    };
    let apexes: Vec<[f64; 3]> = (0..side * side).map(apex).collect();

    let steep = |[x, y, z]: [f64; 3]| {
        (4..8)
            .map(move |face| Face::new(face, [x * size, y * size, z + 0.01 * (face * face) as f64]))
    };
    let top = Face::new(0, [0.5 * size, 0.5 * size, 0.0]);
    let mesa = Solid::new(Relief::Hill, steep([0.5, 0.5, 3.0 * width + 12.0]).chain([top]));
    let hills = [[0.02, 0.47, 0.1], [0.52, 0.03, 0.3], [0.01, 0.02, 0.2]]
        .map(|apex| Solid::new(Relief::Hill, steep(apex)));
    // Steep skirts under the terrace keep each island from showing beyond the mesa.
    let island = |&[x, y, z]: &[f64; 3]| {
        let skirt = (4..8).map(move |face| Face::new(face, [x, y, 8.0]));
        Solid::new(Relief::Hill, (1..4).map(|face| Face::new(face, [x, y, z])).chain(skirt))
    };
    let solids: Vec<Solid> =
        [mesa].into_iter().chain(hills).chain(apexes.iter().map(island)).collect();
    (sculpt(&GRADIENTS, [size; 2], &solids).unwrap(), apexes)
}
