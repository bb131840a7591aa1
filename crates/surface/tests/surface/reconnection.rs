use facetflow_kernel::scramble;
use facetflow_surface::reconnection::{
    FarFacet, Tree, consistent_reconnections, virtual_reconnections,
};

#[test]
fn trees_number_catalan_and_carry_the_appendix_words() {
    let counts: Vec<usize> =
        (3..=10).map(|order| virtual_reconnections(order).unwrap().len()).collect();
    assert_eq!(counts, [1, 2, 5, 14, 42, 132, 429, 1430]);
    let words = |order| {
        Vec::from_iter(virtual_reconnections(order).unwrap().into_iter().map(|tree| tree.word))
    };
    assert_eq!(words(4), ["BL", "LB"]);
    assert_eq!(words(5), ["BBLL", "BLBL", "BLLB", "LBBL", "LBLB"]);
    assert!(virtual_reconnections(2).is_err() && virtual_reconnections(1000).is_err());
}

#[test]
fn a_saddle_has_two_reconnections() {
    let facet = |gradient, z, convex| FarFacet { gradient, point: [0.0, 0.0, z], convex };
    let saddle = [
        facet([1.0, -1.0], 1.0, true),
        facet([-1.0, -1.0], 0.0, false),
        facet([-1.0, 1.0], 1.0, true),
        facet([1.0, 1.0], 0.0, false),
    ];
    let found = consistent_reconnections(&saddle).unwrap();
    assert_eq!(Vec::from_iter(found.iter().map(|found| found.positions[0][2])), [1.0, 0.0]);
}

/// Draws the tree in floats, and asks whether any two edges cross or any junction runs clockwise.
fn is_plane_drawing(far_field: &[FarFacet], tree: &Tree) -> bool {
    let line = |a: usize, b: usize| {
        [0, 1].map(|axis| far_field[b].gradient[axis] - far_field[a].gradient[axis])
    };
    let wedge = |a: [f64; 2], b: [f64; 2]| a[0] * b[1] - a[1] * b[0];
    let place = |[a, b, c]: [usize; 3]| {
        let ([u, v], [k, l]) = (
            [line(a, b), line(a, c)],
            [b, c].map(|other| far_field[other].point[2] - far_field[a].point[2]),
        );
        [(u[1] * l - v[1] * k) / wedge(u, v), (v[0] * k - u[0] * l) / wedge(u, v)]
    };
    let mut edges = Vec::new();
    for &junction in &tree.junctions {
        let from = place(junction);
        let ends = [0, 1, 2].map(|side| {
            let (right, left) = (junction[side], junction[(side + 1) % 3]);
            let other = tree.junctions.iter().find(|&&other| {
                other != junction && other.contains(&left) && other.contains(&right)
            });
            let ([x, y], far) =
                (line(left, right), if far_field[left].convex { 1e9 } else { -1e9 });
            other.map_or([from[0] + far * y, from[1] - far * x], |&other| place(other))
        });
        let angle = |side: usize| (ends[side][1] - from[1]).atan2(ends[side][0] - from[0]);
        if (0..3).filter(|&side| angle(side) < angle((side + 1) % 3)).count() != 2 {
            return false;
        }
        edges.extend(ends.map(|to| [from, to]));
    }
    let straddles = |[p, q]: [[f64; 2]; 2], ends: [[f64; 2]; 2]| {
        ends.map(|end| wedge([q[0] - p[0], q[1] - p[1]], [end[0] - p[0], end[1] - p[1]]))
            .iter()
            .product::<f64>()
            < 0.0
    };
    let cross = |a: [[f64; 2]; 2], b: [[f64; 2]; 2]| {
        !a.iter().any(|end| b.contains(end)) && straddles(a, b) && straddles(b, a)
    };
    edges.iter().all(|&a| edges.iter().all(|&b| !cross(a, b)))
}

#[test]
fn the_consistent_trees_are_those_that_can_be_drawn() {
    let mut ambiguous = 0;
    for seed in 0..400 {
        // A cone through random heights on a circle, with its planes then moved apart.
        let draw = |index: usize| (scramble(seed, index as u64) % 100_000) as f64 / 1e5;
        let order = 4 + seed as usize % 6;
        let ray = |index: usize| {
            let (sine, cosine) =
                (std::f64::consts::TAU * (index as f64 + 0.8 * draw(index % order)) / order as f64)
                    .sin_cos();
            [cosine, sine, draw(20 + index % order) - 0.5]
        };
        let gradient = |sector: usize| {
            let [a, b] = [ray(sector), ray(sector + 1)];
            [a[2] * b[1] - b[2] * a[1], b[2] * a[0] - a[2] * b[0]]
                .map(|x| x / (a[0] * b[1] - a[1] * b[0]))
        };
        let facet = |sector: usize| {
            let ([p, q], [x, y, z]) = (gradient(sector + order - 1), ray(sector + 1));
            FarFacet {
                gradient: gradient(sector),
                point: [0.0, 0.0, draw(40 + sector)],
                convex: z < p * x + q * y,
            }
        };
        let far_field: Vec<FarFacet> = (0..order).map(facet).collect();
        let found: Vec<Tree> = consistent_reconnections(&far_field)
            .unwrap()
            .into_iter()
            .map(|found| found.tree)
            .collect();
        let mut drawable = virtual_reconnections(order).unwrap();
        drawable.retain(|tree| is_plane_drawing(&far_field, tree));
        assert!(
            !found.is_empty() && found == drawable,
            "seed {seed}: {found:?} against {drawable:?}"
        );
        ambiguous += usize::from(found.len() > 1);
    }
    assert!(ambiguous > 100);
}
