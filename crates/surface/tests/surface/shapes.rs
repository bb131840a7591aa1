use facetflow_surface::Polygon;

/// The faces of a pyramid of slope 1 over a convex base at z = 0 whose sides all touch one circle.
pub fn pyramid(base: &[[f64; 2]], [x, y]: [f64; 2]) -> Vec<Polygon> {
    let face = |(a, b): (&[f64; 2], &[f64; 2])| {
        let length = (b[0] - a[0]).hypot(b[1] - a[1]);
        let gradient = [(a[1] - b[1]) / length, (b[0] - a[0]) / length];
        let apex = [x, y, gradient[0] * (x - a[0]) + gradient[1] * (y - a[1])];
        Polygon { gradient, loops: vec![vec![[a[0], a[1], 0.0], [b[0], b[1], 0.0], apex]] }
    };
    base.iter().zip(base.iter().cycle().skip(1)).map(face).collect()
}

pub fn square(x: f64, y: f64, side: f64) -> Vec<[f64; 2]> {
    vec![[x, y], [x + side, y], [x + side, y + side], [x, y + side]]
}

/// `side`² unit pyramids, in a box of that side.
pub fn lattice(side: u8) -> Vec<Polygon> {
    let corners = (0..side).flat_map(|i| (0..side).map(move |j| [i, j].map(f64::from)));
    corners.flat_map(|[x, y]| pyramid(&square(x, y, 1.0), [x + 0.5, y + 0.5])).collect()
}

/// A 3 by 3 lattice whose first cell is a level terrace with a pyramid of so many sides on it.
pub fn terrace_with_cone(sides: u32) -> Vec<Polygon> {
    let corner = |index: u32| {
        let (sine, cosine) =
            (std::f64::consts::TAU * (f64::from(index) + 0.3) / f64::from(sides)).sin_cos();
        [0.5 + 0.3 * cosine, 0.5 + 0.3 * sine]
    };
    let base: Vec<[f64; 2]> = (0..sides).map(corner).collect();
    let level = |&[x, y]: &[f64; 2]| [x, y, 0.0];
    let loops = vec![
        square(0.0, 0.0, 1.0).iter().map(level).collect(),
        base.iter().rev().map(level).collect(),
    ];
    let terrace = Polygon { gradient: [0.0; 2], loops };
    [terrace].into_iter().chain(pyramid(&base, [0.5; 2])).chain(lattice(3).split_off(4)).collect()
}
