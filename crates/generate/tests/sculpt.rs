//! Sculpted surfaces against the plain fold of their planes.

use facetflow_generate::internal::Random;
use facetflow_generate::{Face, Relief, Solid, Symmetry, sculpt};
use facetflow_surface::Surface;

/// A solid as the test knows it: each face is an orientation and a point.
type Known = (Relief, Vec<(usize, [f64; 3])>);

fn build(gradients: &[[f64; 2]], domain: [f64; 2], known: &[Known]) -> Surface {
    let solid = |(relief, faces): &Known| {
        Solid::new(*relief, faces.iter().map(|&(o, point)| Face::new(o, point)))
    };
    sculpt(gradients, domain, &known.iter().map(solid).collect::<Vec<_>>()).unwrap()
}

fn height(gradients: &[[f64; 2]], domain: [f64; 2], known: &[Known], [x, y]: [f64; 2]) -> f64 {
    let sign = |relief: Relief| if relief == Relief::Hill { 1.0 } else { -1.0 };
    let mut height = -sign(known[0].0) * f64::INFINITY;
    for (relief, faces) in known {
        let s = sign(*relief);
        for image in 0..25 {
            let x = x.rem_euclid(domain[0]) + f64::from(image % 5 - 2) * domain[0];
            let y = y.rem_euclid(domain[1]) + f64::from(image / 5 - 2) * domain[1];
            let plane = |&(o, p): &(usize, [f64; 3])| {
                s * (p[2] + gradients[o][0] * (x - p[0]) + gradients[o][1] * (y - p[1]))
            };
            height = s * faces.iter().map(plane).fold(f64::INFINITY, f64::min).max(s * height);
        }
    }
    height
}

/// Every corner and the middle of every edge has the height of the fold, and so has the mean.
fn assert_is_fold(surface: &Surface, known: &[Known]) {
    let (gradients, domain) = (surface.gradients(), surface.domain());
    surface.check().unwrap();
    let mut volume = 0.0;
    for facet in surface.facets() {
        let outline = facet.outline();
        volume += outline.projected_area() * outline.centroid()[2];
        for ring in outline.loops() {
            for (a, b) in ring.iter().zip(ring.iter().cycle().skip(1)) {
                for share in [0.0, 0.5] {
                    let [x, y, z] =
                        [0, 1, 2].map(|i| a.position[i] * (1.0 - share) + b.position[i] * share);
                    let expected = height(gradients, domain, known, [x, y]);
                    assert!((z - expected).abs() < 1e-7, "{z} for {expected} at ({x}, {y})");
                }
            }
        }
    }
    let sample = |i: i32| {
        let place = [f64::from(i) / 610.0, (f64::from(i) * 377.0 / 610.0).fract()];
        height(gradients, domain, known, [place[0] * domain[0], place[1] * domain[1]])
    };
    let mean = (0..610).map(sample).sum::<f64>() / 610.0;
    assert!((volume / (domain[0] * domain[1]) - mean).abs() < 0.02);
}

fn pointed(relief: Relief, apex: [f64; 3], count: usize) -> Known {
    (relief, (0..count).map(|orientation| (orientation, apex)).collect())
}

fn holes(surface: &Surface) -> usize {
    surface.facets().map(|facet| facet.outline().loops().count() - 1).sum()
}

#[test]
fn random_hills_and_pits_match_their_fold() {
    let nine = (0..9).map(|i| [f64::from(i % 3 - 1), f64::from(i / 3 - 1)]).collect();
    let odd = vec![[1.03, 0.11], [-0.57, 0.79], [0.13, 0.19], [-0.94, -0.123], [0.2, -0.917]];
    let named =
        [Symmetry::Threefold, Symmetry::Sixfold, Symmetry::Terraced].map(|s| s.gradients(None));
    let mut holes_seen = 0;
    for gradients in named.into_iter().chain([nine, odd]) {
        for seed in 0..3 {
            let mut random = Random::new(seed, 0);
            let solid = |_| {
                let hill = [true, false, random.uniform() < 0.5][seed as usize % 3];
                let (relief, sign) = if hill { (Relief::Hill, 1.0) } else { (Relief::Pit, -1.0) };
                let [x, y, z] = [10.0, 9.0, 0.8].map(|range| range * random.uniform());
                let breadth = 1.5 * random.uniform().powi(3);
                let face = |(o, g): (usize, &[f64; 2])| {
                    (o, [x, y, sign * (z + breadth * g[0].hypot(g[1]) + 0.2 * random.uniform())])
                };
                (relief, gradients.iter().enumerate().map(face).collect())
            };
            let known: Vec<Known> = (0..60).map(solid).collect();
            let surface = build(&gradients, [10.0, 9.0], &known);
            assert_is_fold(&surface, &known);
            holes_seen += holes(&surface);
        }
    }
    assert!(holes_seen > 0);
}

#[test]
fn a_perfect_lattice_is_unfolded() {
    let known: Vec<_> = (0..16)
        .map(|i| pointed(Relief::Hill, [f64::from(i % 4), f64::from(i / 4), 0.0], 4))
        .collect();
    let surface = build(&Symmetry::Fourfold.gradients(None), [4.0, 4.0], &known);
    assert_eq!((surface.facet_count(), surface.junction_count()), (64, 128));
    assert_is_fold(&surface, &known);
}

#[test]
fn a_terrace_cut_in_two_keeps_each_island_in_its_own_half() {
    let gradients = Symmetry::Terraced.gradients(None);
    let mut known: Vec<_> = [[5.0, 5.0], [15.0, 5.3], [5.2, 15.0], [15.1, 15.4]]
        .map(|[x, y]| pointed(Relief::Hill, [x, y, 4.0], 4))
        .into();
    known[0].1.push((4, [5.0, 5.0, 1.0]));
    let groove = [[5.2, 5.0, 1.0], [5.0, 8.5, 1.0], [4.8, 5.0, 1.0], [5.0, 1.5, 1.0]];
    known.push((Relief::Pit, groove.into_iter().enumerate().collect()));
    known.push(pointed(Relief::Hill, [3.5, 4.0, 1.5], 4));
    known.push(pointed(Relief::Pit, [6.5, 4.0, 0.5], 4));
    known.push(pointed(Relief::Hill, [6.5, 6.0, 1.5], 4));
    let surface = build(&gradients, [20.0, 20.0], &known);
    assert_is_fold(&surface, &known);
    let terraces =
        surface.facets().filter(|facet| facet.orientation() == 4).map(|facet| facet.outline());
    let mut halves: Vec<_> =
        terraces.map(|t| (t.centroid()[0].rem_euclid(20.0) > 5.0, t.loops().count())).collect();
    halves.sort_unstable();
    assert_eq!(halves, [(false, 2), (true, 3)]);
}

#[test]
fn one_giant_among_many_small_solids() {
    let mut random = Random::new(1, 0);
    let mut known: Vec<_> =
        [[10.0, 10.0, 9.0], [30.0, 11.0, 0.0], [11.0, 30.0, 0.0], [31.0, 29.0, 0.0]]
            .map(|apex| pointed(Relief::Hill, apex, 6))
            .into();
    for _ in 0..200 {
        known.push(pointed(
            Relief::Hill,
            [20.0 + 5.0 * random.uniform(), 20.0 + 5.0 * random.uniform(), 0.0],
            6,
        ));
    }
    assert_is_fold(&build(&Symmetry::Sixfold.gradients(None), [40.0, 40.0], &known), &known);
}

#[test]
fn bad_solids_are_refused() {
    let gradients = Symmetry::Fourfold.gradients(None);
    for (solids, cause) in [
        (vec![], "at least one solid"),
        (vec![Solid::pointed(Relief::Hill, [0.0; 3], 0..3)], "direction (0, -1)"),
        (vec![Solid::pointed(Relief::Hill, [0.0; 3], 0..0)], "do not surround zero"),
        (vec![Solid::pointed(Relief::Pit, [0.0; 3], 0..5)], "no orientation 4"),
        (vec![Solid::pointed(Relief::Pit, [f64::NAN; 3], 0..4)], "NaN"),
    ] {
        let error = sculpt(&gradients, [1.0, 1.0], &solids).unwrap_err();
        assert!(error.is_input_error() && error.to_string().contains(cause), "{error}");
    }
}

#[test]
fn a_shared_plane_makes_one_facet_across_the_border() {
    // Two crossed mesas, centred in different images of the box, with one top between them.
    let mesa = |[x, y]: [f64; 2], [width, depth]: [f64; 2]| {
        let rims = [[x - width, y], [x, y - depth], [x + width, y], [x, y + depth]];
        let sides =
            (0..).zip(rims).map(|(orientation, [x, y])| Face::new(orientation, [x, y, 1.0]));
        Solid::new(Relief::Hill, sides.chain([Face::new(4, [x, y, 1.0]).shared(0)]))
    };
    let apart = Solid::pointed(Relief::Hill, [5.0, 0.0, 3.0], 0..4);
    let solids = [mesa([-0.5, 5.0], [3.0, 1.0]), mesa([0.5, 5.2], [1.0, 2.0]), apart];
    let surface = sculpt(&Symmetry::Terraced.gradients(None), [10.0, 10.0], &solids).unwrap();
    let tops: Vec<_> = surface.facets().filter(|facet| facet.orientation() == 4).collect();
    assert_eq!((tops.len(), tops[0].sides()), (1, 12));
    assert!((tops[0].outline().area() - (12.0 + 8.0 - 4.0)).abs() < 1e-6);
}
