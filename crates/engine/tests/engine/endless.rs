//! Runs in which facets wrap the box.

use facetflow_engine::{Error, Settings, Simulation};
use facetflow_generate::Symmetry;
use facetflow_kernel::{scramble, uniform};
use facetflow_surface::{Island, IslandShape, Polygon, Surface};

use crate::support::*;

fn wraps(surface: &Surface) -> usize {
    surface.facets().map(|facet| facet.wraps()).max().unwrap()
}

#[test]
fn each_symmetry_runs_to_its_last_few_facets_and_stays_valid() {
    let mut wrapped = 0;
    for symmetry in SYMMETRIES {
        for seed in 0..12 {
            let mut simulation =
                solidifying(&random_surface(symmetry, 150, seed), Settings::default());
            let mut has_wrapped = false;
            while simulation.surface().time() < 14.0 {
                simulation
                    .step(until(14.0))
                    .unwrap_or_else(|error| panic!("{symmetry:?} {seed}: {error}"));
                simulation.surface().check().unwrap();
                has_wrapped |= wraps(simulation.surface()) > 0;
            }
            assert!(simulation.surface().facet_count() <= 8, "{symmetry:?} {seed}");
            wrapped += usize::from(has_wrapped);
        }
    }
    assert!(wrapped >= 8, "{wrapped}");
}

/// Separate pyramids of random heights on a floor at z = 0.
fn hillocks(symmetry: Symmetry, count: u64, side: f64) -> (Surface, Vec<Island>) {
    let floor = Surface::level([side; 2], &symmetry.gradients(None)).unwrap();
    let island = |index: u64| {
        let draw = |purpose: u64| uniform(scramble(index, purpose));
        Island { place: [side * draw(0), side * draw(1)], height: 0.02 + 0.1 * draw(2) }
    };
    let islands: Vec<Island> = (0..count).map(island).collect();
    let (surface, floors) = floor.with_islands(&IslandShape::of(&floor, false).unwrap(), &islands);
    let kept = islands.into_iter().zip(floors).filter_map(|(island, floor)| floor.map(|_| island));
    (surface, kept.collect())
}

fn etching(surface: &Surface, rates: &str, settings: Settings) -> Simulation {
    stock(surface, "constant", &[("rates", rates)], "highest", settings)
}

#[test]
fn a_sinking_floor_uncovers_the_highest_of_the_pyramids() {
    // With one, a pyramid meets only its own images. With 300, the floor's ring is long.
    for (count, side) in [(1, 1.3), (3, 2.0), (300, 17.0)] {
        for symmetry in [Symmetry::Threefold, Symmetry::Fourfold] {
            let (start, islands) = hillocks(symmetry, count, side);
            let tips: Vec<[f64; 3]> =
                islands.iter().map(|i| [i.place[0], i.place[1], i.height]).collect();
            let mut simulation = etching(&start, "0,0=-1;*=0", Settings::default());
            for time in [0.3, 0.6, 3.0] {
                simulation.run(until(time)).unwrap();
                simulation.surface().check().unwrap();
                let highest = |place| envelope(&start, &tips, place).max(-time);
                let gap = largest_gap_to(simulation.surface(), highest);
                assert!(gap < 1e-6, "{symmetry:?} {count} {time}: {gap}");
            }
            assert!(simulation.surface().facets().all(|facet| facet.gradient() != [0.0; 2]));
        }
    }
}

#[test]
fn a_rising_floor_drowns_every_pyramid_and_goes_on_as_a_single_plane() {
    let mut simulation =
        etching(&hillocks(Symmetry::Fourfold, 100, 10.0).0, "0,0=1;*=0", Settings::default());
    simulation.run(until(50.0)).unwrap();
    let surface = simulation.surface().clone();
    surface.check().unwrap();
    assert_eq!((surface.facet_count(), wraps(&surface)), (1, 2));
    assert!((mean_height(&surface) - 50.0).abs() < 1e-6);

    let mut simulation = solidifying(&surface, Settings::default());
    simulation.run(until(51.0)).unwrap();
    assert!((mean_height(simulation.surface()) / 50.0 / 1f64.exp() - 1.0).abs() < 5e-3);
    assert!(matches!(simulation.run(down_to(0)), Err(Error::Stalled { facets: 1, .. })));
}

/// Ridges along y in a square box, with the slope and width of each facet.
fn ridges(facets: &[(f64, f64)]) -> Surface {
    let side: f64 = facets.iter().map(|facet| facet.1).sum();
    let mut start = [0.0; 2];
    let polygon = |&(slope, width): &(f64, f64)| {
        let [x, z] = start;
        start = [x + width, z + slope * width];
        let corners =
            [[x, 0.0, z], [start[0], 0.0, start[1]], [start[0], side, start[1]], [x, side, z]];
        Polygon { gradient: [slope, 0.0], loops: vec![corners.to_vec()] }
    };
    Surface::from_polygons([side; 2], 0.0, &Vec::from_iter(facets.iter().map(polygon))).unwrap()
}

#[test]
fn a_floor_between_endless_ridges_closes_and_a_ridge_on_a_floor_drowns() {
    let start = ridges(&[(1.0, 1.0), (-1.0, 1.0), (0.0, 1.0), (1.0, 0.5), (-1.0, 0.5), (0.0, 4.0)]);
    for scheme in SCHEMES {
        let mut settings = Settings::default();
        settings.scheme = scheme;
        for (rate, time, facets) in [(-1.0, 1.0, 5), (-1.0, 3.0, 4), (1.0, 0.75, 3), (1.0, 1.5, 1)]
        {
            let mut simulation = etching(&start, &format!("0,0={rate};*=0"), settings);
            simulation.run(until(time)).unwrap();
            simulation.surface().check().unwrap();
            let height = |[x, _]: [f64; 2]| {
                let tents = [(1.0, 1.0), (9.0, 1.0), (3.5, 0.5), (-4.5, 0.5f64)];
                tents.map(|(at, top)| top - (x - at).abs()).into_iter().fold(rate * time, f64::max)
            };
            assert!(largest_gap_to(simulation.surface(), height) < 1e-6);
            assert_eq!(
                (simulation.surface().facet_count(), simulation.surface().junction_count()),
                (facets, 0)
            );
        }
    }
}

#[test]
fn endless_edges_feel_no_force_under_annealing() {
    let start = ridges(&[(1.0, 1.0), (-1.0, 0.5), (1.0, 2.0), (-1.0, 2.5)]);
    let mut simulation = stock(&start, "annealing", &[], "energy", Settings::default());
    simulation.run(until(10.0)).unwrap();
    assert!(distance(&heights(simulation.surface()), &heights(&start)) < 1e-12);
}

#[test]
fn linked_rings_give_the_surface_that_stored_ones_do() {
    // Facets of one orientation have one rate here, so it does not matter which is kept at a join.
    for symmetry in SYMMETRIES.into_iter().chain([Symmetry::Terraced]) {
        let start = random_surface(symmetry, 2000, 3);
        let [stored, linked] = [usize::MAX, 0].map(|sides| {
            let by_orientation = |facets: &facetflow_plugin::Facets<'_>, facet: usize| {
                let [x, y, _] = facets.normal[facet];
                (7.0 * x + 3.0 * y * y).sin()
            };
            let law = law(facetflow_plugin::Needs::NOTHING, by_orientation);
            let mut simulation = with_law(&start, law, Settings::default());
            simulation.link_rings_above(sides);
            simulation.run(until(1.5)).unwrap();
            simulation.surface().check().unwrap();
            (
                heights(simulation.surface()),
                simulation.surface().facet_count(),
                events(&mut simulation),
            )
        });
        assert!(distance(&linked.0, &stored.0) < 1e-6, "{symmetry:?}");
        assert_eq!((linked.1, linked.2), (stored.1, stored.2), "{symmetry:?}");
        assert!(symmetry == Symmetry::Threefold || stored.2 > 300, "{symmetry:?}");
    }
}

#[test]
fn the_last_hillock_on_a_floor_vanishes_on_time_under_annealing() {
    let floor = Surface::level([1.0; 2], &Symmetry::Fourfold.gradients(None)).unwrap();
    let island = Island { place: [0.5; 2], height: 0.2 };
    let start = floor.with_islands(&IslandShape::of(&floor, false).unwrap(), &[island]).0;
    let [usual, fine] = [0.03, 0.003].map(|accuracy| {
        let mut simulation = stock(&start, "annealing", &[], "energy", at_accuracy(accuracy));
        while simulation.surface().facet_count() > 1 {
            simulation.step(until(1.0)).unwrap();
            assert!(simulation.steps() < 20_000);
        }
        simulation.surface().time()
    });
    assert!((usual / fine - 1.0).abs() < 0.05, "{usual} {fine}");
}
