//! Ties, high orders, extreme speeds and the end of the box.

use std::f64::consts::TAU;

use facetflow_engine::{Error, Scheme, Settings};
use facetflow_generate::Symmetry;
use facetflow_kernel::scramble;
use facetflow_plugin::Needs;
use facetflow_surface::{Polygon, Surface};

use crate::scenery::{BOX, Plane, Scenery};
use crate::support::*;
use crate::terrace::terrace;

/// Runs scenery from the given start, and holds it to its formula at many times.
fn follows_formula(
    scenery: &Scenery,
    start: Surface,
    formula: &str,
    end: f64,
    tolerance: f64,
) -> u64 {
    let mut simulation = scenery.simulation(start, "highest", 0.25);
    for frame in 1..=16 {
        let time = end * f64::from(frame) / 16.0;
        simulation.run(until(time)).unwrap();
        simulation.surface().check().unwrap();
        let gap = largest_gap_to(simulation.surface(), scenery.height(formula, time));
        assert!(gap < tolerance, "{formula} at time {time}: {gap:e}");
    }
    events(&mut simulation)
}

#[test]
fn convex_hills_and_pits_stay_the_envelope_of_their_planes() {
    for seed in 0..6 {
        let draw =
            |index: u64, kind: u64| (scramble(seed, 4 * index + kind) % 1000) as f64 / 1000.0;
        let is_pit = seed % 2 == 1;
        // Each plane starts tangent to one paraboloid, so all show. The shallow ones, in the middle,
        // leave faster, so none that has vanished is due to come back.
        let planes: Vec<Plane> = (0..16u8)
            .map(|index| {
                let (k, slope) = (u64::from(index), if index < 8 { 0.3 } else { 1.0 });
                let (sine, cosine) = (TAU * (k as f64 + 0.5 * draw(k, 0)) / 8.0).sin_cos();
                let (level, velocity) = (
                    slope * slope + 0.002 * draw(k, 2),
                    if index < 8 { 0.5 + draw(k, 1) } else { 0.05 * draw(k, 1) },
                );
                let sign = if is_pit { -1.0 } else { 1.0 };
                let gradient = [cosine, sine].map(|x| (x * slope * 256.0).round() / 256.0);
                (char::from(b'a' + index), gradient, sign * (level + velocity), sign * velocity)
            })
            .collect();
        let names = Vec::from_iter(planes.iter().map(|plane| plane.0.to_string()));
        let (scenery, formula) = (Scenery::new(&planes), names.join(if is_pit { "|" } else { "" }));
        assert!(follows_formula(&scenery, scenery.surface(&formula), &formula, 2.0, 1e-5) >= 8);
    }
}

fn t_mesa(degrees: f64) -> Scenery {
    let (sine, cosine) = degrees.to_radians().sin_cos();
    let wall = |name, [p, q]: [f64; 2], reach: f64| {
        (name, [p * cosine - q * sine, p * sine + q * cosine], reach - 0.5, -0.5)
    };
    Scenery::new(&[
        ('t', [0.0, 0.0], 0.0, 0.0),
        wall('n', [0.0, -1.0], 0.5),
        wall('s', [0.0, 1.0], 0.5),
        wall('e', [-1.0, 0.0], 1.5),
        wall('w', [1.0, 0.0], 1.5),
        wall('r', [-1.0, 0.0], 0.5),
        wall('l', [1.0, 0.0], 0.5),
        wall('f', [0.0, 1.0], 1.5),
    ])
}

#[test]
fn a_t_shaped_mesa_with_equal_arms_wears_down_to_its_ridges() {
    let (scenery, formula) = (t_mesa(0.0), "tnsew|tnrlf");
    let exact = scenery.surface(formula);
    let converted = Surface::from_polygons([BOX; 2], 0.0, &exact.to_polygons()).unwrap();
    for start in [exact, converted] {
        assert!(follows_formula(&scenery, start, formula, 1.7, 1e-5) > 0);
    }
}

#[test]
fn the_planes_that_stay_concurrent_there_are_parted_by_a_counted_retake() {
    let scenery = t_mesa(0.0);
    let mut simulation = scenery.simulation(scenery.surface("tnsew|tnrlf"), "highest", 0.25);
    for frame in 1..=16 {
        simulation.run(until(1.7 * f64::from(frame) / 16.0)).unwrap();
    }
    assert!(retaken(&simulation, "concurrent-planes") > 0);
}

#[test]
fn the_mesa_wears_down_the_same_when_turned_and_rounded_to_seven_decimals() {
    let (scenery, formula) = (t_mesa(30.0), "tnsew|tnrlf");
    let mut polygons = scenery.surface(formula).to_polygons();
    for Polygon { gradient, loops } in &mut polygons {
        let numbers = loops.iter_mut().flatten().flatten().chain(gradient);
        numbers.for_each(|number| *number = (*number * 1e7).round() / 1e7);
    }
    let start = Surface::from_polygons([BOX; 2], 0.0, &polygons).unwrap();
    assert!(follows_formula(&scenery, start, formula, 1.7, 1e-3) > 0);
}

#[test]
fn a_pit_a_hundred_times_faster_eats_through_its_mesa() {
    let wall = |name, gradient, reach: f64| (name, gradient, reach - 0.02, -0.02);
    let pit = |name, gradient| (name, gradient, -2.25, -2.0);
    let scenery = Scenery::new(&[
        ('t', [0.0, 0.0], 0.0, 0.0),
        wall('n', [0.0, -1.0], 1.5),
        wall('s', [0.0, 1.0], 1.5),
        wall('e', [-1.0, 0.0], 1.5),
        wall('w', [1.0, 0.0], 1.5),
        pit('a', [2.0, 0.0]),
        pit('b', [0.0, 2.0]),
        pit('c', [-2.0, 0.0]),
        pit('d', [0.0, -2.0]),
    ]);
    // Only a pit whose walls are not quite concurrent is a surface of triple junctions.
    let formula = "tnsewa|tnsewb|tnsewc|tnsewd";
    let start =
        Surface::from_polygons([BOX; 2], 0.0, &scenery.rough_surface(formula).to_polygons())
            .unwrap();
    assert!(follows_formula(&scenery, start, formula, 2.5, 1e-5) >= 4);
}

/// Pyramids over the cells of a tiling, with junctions of high order at every apex and corner.
fn pyramids(cells: impl Iterator<Item = Vec<[f64; 2]>>, slope: f64) -> Vec<Polygon> {
    let mut polygons = Vec::new();
    for cell in cells {
        let [x, y] = [0, 1]
            .map(|axis| cell.iter().map(|corner| corner[axis]).sum::<f64>() / cell.len() as f64);
        for (a, b) in cell.iter().zip(cell.iter().cycle().skip(1)) {
            let length = (b[0] - a[0]).hypot(b[1] - a[1]);
            let gradient = [slope * (a[1] - b[1]) / length, slope * (b[0] - a[0]) / length];
            let apex = [x, y, gradient[0] * (x - a[0]) + gradient[1] * (y - a[1])];
            polygons.push(Polygon {
                gradient,
                loops: vec![vec![[a[0], a[1], 0.0], [b[0], b[1], 0.0], apex]],
            });
        }
    }
    polygons
}

fn square_lattice(side: u8) -> Surface {
    let corners = (0..side).flat_map(|i| (0..side).map(move |j| [i, j].map(f64::from)));
    let cells = corners.map(|[x, y]| vec![[x, y], [x + 1.0, y], [x + 1.0, y + 1.0], [x, y + 1.0]]);
    Surface::from_polygons([f64::from(side); 2], 0.0, &pyramids(cells, 1.0)).unwrap()
}

#[test]
fn a_perfect_lattice_rises_as_one_even_with_one_speed_off_by_a_trillionth() {
    let start = square_lattice(6);
    assert_eq!((start.facet_count(), start.junction_count()), (144, 288));
    for (difference, scheme) in [0.0, 1e-12].into_iter().flat_map(|d| SCHEMES.map(|s| (d, s))) {
        let is_marked = |[x, y]: [f64; 2]| (x - 0.5).abs() < 0.1 && y < 0.3;
        let law = law(Needs::MEAN_HEIGHT | Needs::CENTROID, move |facets, i| {
            facets.mean_height[i] + if is_marked(facets.centroid[i]) { difference } else { 0.0 }
        });
        let mut settings = Settings::default();
        settings.scheme = scheme;
        let mut simulation = with_law(&start, law, settings);
        simulation.run(until(2.0)).unwrap();
        simulation.surface().check().unwrap();
        assert_eq!(events(&mut simulation), 0, "{scheme}, {difference}");
        let rise = mean_height(simulation.surface()) - 1.0 / 6.0;
        assert!(rise > 2.0);
        let to_wall = |x: f64| 0.5 - (x.fract() - 0.5).abs();
        let gap = largest_gap_to(simulation.surface(), |[x, y]| rise + to_wall(x).min(to_wall(y)));
        assert!(gap < 1e-9, "{gap:e}");
    }
}

#[test]
fn lattices_run_under_equal_and_unequal_speeds() {
    let triangles = (0..6u8)
        .flat_map(|i| (0..6u8).flat_map(move |j| [(i, j, false), (i, j, true)]))
        .map(|(i, j, is_upper)| {
            let at = |di: u8, dj: u8| {
                [f64::from(i + di) + 0.5 * f64::from(j + dj), 0.75f64.sqrt() * f64::from(j + dj)]
            };
            if is_upper {
                vec![at(1, 0), at(1, 1), at(0, 1)]
            } else {
                vec![at(0, 0), at(1, 0), at(0, 1)]
            }
        });
    let triangular =
        Surface::from_polygons([6.0, 27f64.sqrt()], 0.0, &pyramids(triangles, 1.0)).unwrap();
    for start in [square_lattice(5), triangular] {
        let mut uniform = with_law(&start, law(Needs::NOTHING, |_, _| 1.0), Settings::default());
        uniform.run(until(3.0)).unwrap();
        let risen = Vec::from_iter(heights(&start).iter().map(|z| z + 3.0 * 2f64.sqrt()));
        assert!(distance(&heights(uniform.surface()), &risen) < 1e-7);
        assert!(matches!(uniform.run(down_to(10)), Err(Error::Stalled { .. })));
        assert!(uniform.surface().time() < 100.0);

        let anisotropic = law(Needs::NOTHING, |facets, i| {
            facets.normal[i][0].powi(2) + 0.1 * facets.normal[i][1]
        });
        let mut simulation = with_law(&start, anisotropic, Settings::default());
        simulation.run(until(0.1)).unwrap();
        simulation.surface().check().unwrap();
        assert!(events(&mut simulation) > 10);
    }
}

#[test]
fn a_surface_that_settles_ends_the_run_even_with_a_fixed_step() {
    for scheme in [Scheme::Localized, Scheme::EventToEvent] {
        let mut settings = Settings::default();
        (settings.scheme, settings.dt) = (scheme, Some(0.1));
        let start = random_surface(Symmetry::Threefold, 60, 1);
        let flattening = law(Needs::MEAN_HEIGHT, |facets, i| -facets.mean_height[i]);
        let mut simulation = with_law(&start, flattening, settings);
        let end = (0..50_000).find_map(|_| simulation.step(down_to(6)).err());
        assert!(matches!(end, Some(Error::Stalled { .. })), "{scheme}: {end:?}");
    }
}

#[test]
fn a_pattern_that_drifts_for_many_boxes_keeps_its_shape() {
    let start = random_surface(Symmetry::Sixfold, 60, 5);
    let (width, mut settings) = (start.domain()[0], Settings::default());
    settings.dt = Some(0.05);
    let sliding = law(Needs::NOTHING, move |facets, i| {
        width * facets.normal[i][0] + 1e3 * facets.normal[i][2]
    });
    let mut simulation = with_law(&start, sliding, settings);
    simulation.run(until(100.0)).unwrap();
    simulation.surface().check().unwrap();
    assert!(
        distance(&heights(&simulation.surface().clone().raised(-1e5)), &heights(&start)) < 1e-5
    );
}

#[test]
fn terraces_that_all_settle_on_one_level_leave_a_valid_surface() {
    for seed in 0..4 {
        let settling = law(Needs::MEAN_HEIGHT, |facets, i| -facets.mean_height[i]);
        let mut simulation = with_law(
            &random_surface(Symmetry::Terraced, 1000, seed),
            settling,
            Settings::default(),
        );
        let end = simulation.run(until(40.0));
        assert!(matches!(end, Ok(()) | Err(Error::Wrapped { .. })), "{seed}: {end:?}");
        simulation.surface().check().unwrap();
    }
}

#[test]
fn a_terrace_of_thousands_of_edges_drowns_its_islands_or_lets_them_meet() {
    let (start, apexes) = terrace(30);
    assert_eq!(start.facets().map(|facet| facet.sides()).max(), Some(4 + 3 * 900));
    for level in [0.1, -0.35] {
        let rising = law(
            Needs::NOTHING,
            move |facets, i| if facets.normal[i][2] == 1.0 { level } else { 0.0 },
        );
        let mut simulation = with_law(&start, rising, Settings::default());
        simulation.run(until(1.0)).unwrap();
        simulation.surface().check().unwrap();
        assert!(events(&mut simulation) > 400);
        let map = facetflow_format::sample_window(
            simulation.surface(),
            [19.0, 19.0, 49.0, 49.0],
            120,
            120,
        );
        for (pixel, height) in map.heights.iter().enumerate() {
            let [x, y] = map.position(pixel % 120, pixel / 120).map(|along| along + 19.0);
            let hill = |&[a, b, z]: &[f64; 3]| z + (0.5 * (y - b) - (x - a).abs()).min(b - y);
            assert!(
                (height - apexes.iter().map(hill).fold(level, f64::max)).abs() < 1e-5,
                "{level}: ({x}, {y})"
            );
        }
    }
}
