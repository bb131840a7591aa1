//! A surface with nested holes: a square mesa in each periodic cell, with a smaller mesa on its
//! top, and a third on top of that.

use facetflow_surface::{Polygon, Surface};

/// Half the width of the lowest mesa's top, and of the foot of the mesa that stands on it.
pub const RIM: f64 = 7.0;
pub const FOOT: f64 = 5.0;

pub fn surface() -> Surface {
    let square = |half: f64, z: f64| {
        [[1.0, -1.0], [1.0, 1.0], [-1.0, 1.0], [-1.0, -1.0]]
            .map(|[x, y]| [10.0 + half * x, 10.0 + half * y, z])
    };
    let mesas = [(10.0, RIM), (FOOT, 3.0), (1.0, 0.5)];
    let (mut polygons, mut z) = (Vec::new(), 0.0);
    for (index, (foot, rim)) in mesas.into_iter().enumerate() {
        let (below, above) = (square(foot, z), square(rim, z + foot - rim));
        z += foot - rim;
        for (side, gradient) in
            [[-1.0, 0.0], [0.0, -1.0], [1.0, 0.0], [0.0, 1.0]].into_iter().enumerate()
        {
            let next = (side + 1) % 4;
            polygons.push(Polygon {
                gradient,
                loops: vec![vec![below[side], below[next], above[next], above[side]]],
            });
        }
        let hole =
            mesas.get(index + 1).map(|&(foot, _)| square(foot, z).into_iter().rev().collect());
        polygons.push(Polygon {
            gradient: [0.0; 2],
            loops: std::iter::once(above.to_vec()).chain(hole).collect(),
        });
    }
    // One mesa alone would border itself through the periodic edge, so the box holds four.
    let tiled =
        [[0.0, 0.0], [20.0, 0.0], [0.0, 20.0], [20.0, 20.0]].into_iter().flat_map(|[dx, dy]| {
            polygons.iter().map(move |polygon| Polygon {
                gradient: polygon.gradient,
                loops: polygon
                    .loops
                    .iter()
                    .map(|ring| ring.iter().map(|&[x, y, z]| [x + dx, y + dy, z]).collect())
                    .collect(),
            })
        });
    Surface::from_polygons([40.0, 40.0], 0.0, &tiled.collect::<Vec<_>>()).unwrap()
}
