//! Facets that wrap the box: floors, ridges and a single plane.

use facetflow_kernel::torus::{Wrap, Wraps};
use facetflow_kernel::{FacetId, scramble, uniform};
use facetflow_surface::{Island, IslandShape, Outline, Polygon, Surface};

const FOURFOLD: [[f64; 2]; 4] = [[1.0, 0.0], [0.0, 1.0], [-1.0, 0.0], [0.0, -1.0]];

fn assert_near(value: f64, expected: f64) {
    assert!((value - expected).abs() <= 1e-8, "{value} is not {expected}");
}

/// A ridge of slope 1 that runs along `[i, j]` boxes of size 4, in a parallelogram for each side.
/// The second is cut `stagger` further along.
fn ridge([i, j]: [f64; 2], stagger: f64) -> Vec<Polygon> {
    let length = i.hypot(j);
    let across = [j / length, -i / length];
    let half = 2.0 / length;
    let side = |from: f64, slope: f64, start: f64| {
        let point = |distance: f64, along: f64| {
            let [x, y] = [0, 1].map(|axis| across[axis] * distance + 4.0 * [i, j][axis] * along);
            [x, y, half - (distance - half).abs()]
        };
        let corners = [(from, 0.0), (from + half, 0.0), (from + half, 1.0), (from, 1.0)];
        let outer = corners.map(|(distance, along)| point(distance, start + along));
        Polygon { gradient: across.map(|x| slope * x), loops: vec![outer.to_vec()] }
    };
    vec![side(0.0, 1.0, 0.0), side(half, -1.0, stagger)]
}

/// The surface read back from its polygons, whose areas must each be positive and fill the box.
fn through_polygons(surface: &Surface) -> Surface {
    let mut outline = Outline::default();
    for facet in surface.facets() {
        let mut area = 0.0;
        facet.for_each_polygon(&mut outline, |polygon| area += polygon.projected_area());
        assert_near(area, facet.outline().projected_area());
    }
    Surface::from_polygons(surface.domain(), 0.0, &surface.to_polygons()).unwrap()
}

#[test]
fn ridges_along_any_direction_of_the_box_have_no_junction_wherever_they_are_cut() {
    for direction in [[0.0, 1.0], [1.0, 0.0], [1.0, 1.0], [1.0, -2.0], [3.0, 2.0]] {
        for stagger in [0.0, 0.37] {
            let imported =
                Surface::from_polygons([4.0; 2], 0.0, &ridge(direction, stagger)).unwrap();
            for surface in [through_polygons(&imported), imported] {
                let counts =
                    [surface.facet_count(), surface.edge_count(), surface.junction_count()];
                assert_eq!(counts, [2, 2, 0]);
                let length = direction[0].hypot(direction[1]);
                for facet in surface.facets() {
                    let outline = facet.outline();
                    assert_eq!((facet.wraps(), outline.holes()), (1, 0));
                    assert!(outline.corners().iter().all(|corner| corner.endless));
                    assert_near(outline.projected_area(), 8.0);
                    assert_near(outline.perimeter(), 8.0 * length);
                    assert_near(outline.centroid()[2], 1.0 / length);
                    assert_near(outline.relief(), 8.0 * (2.0 / length).powi(2) / 12.0);
                }
            }
        }
    }
}

#[test]
fn a_single_plane_is_one_facet_with_no_edge_however_it_is_cut() {
    let strip = |from: f64, to: f64| Polygon {
        gradient: [0.0; 2],
        loops: vec![vec![[from, 0.0, 7.0], [to, 0.0, 7.0], [to, 2.0, 7.0], [from, 2.0, 7.0]]],
    };
    for polygons in [vec![strip(0.0, 3.0)], vec![strip(-1.0, 0.5), strip(0.5, 2.0)]] {
        let imported = Surface::from_polygons([3.0, 2.0], 0.0, &polygons).unwrap();
        for surface in [through_polygons(&imported), imported] {
            let outline = surface.facet(0).outline();
            assert_eq!(
                (surface.facet_count(), surface.edge_count(), surface.facet(0).wraps()),
                (1, 0, 2)
            );
            assert_near(outline.area(), 6.0);
            assert_near(outline.centroid()[2], 7.0);
        }
    }
    assert!(Surface::from_polygons([3.0, 2.0], 0.0, &[strip(0.0, 2.0)]).is_err());
    assert!(Surface::from_polygons([3.0, 2.0], 0.0, &[strip(0.0, 3.0), strip(0.0, 3.0)]).is_err());
}

fn floor_with_islands(is_pit: bool) -> (Surface, Vec<Island>) {
    let floor = Surface::level([10.0, 8.0], &FOURFOLD).unwrap();
    let island = |index: u64| {
        let draw = |purpose: u64| uniform(scramble(index, purpose));
        Island { place: [10.0 * draw(0), 8.0 * draw(1)], height: 0.1 + 0.4 * draw(2) }
    };
    let islands: Vec<Island> = (0..200).map(island).collect();
    let (surface, floors) = floor.with_islands(&IslandShape::of(&floor, is_pit).unwrap(), &islands);
    let kept = islands.into_iter().zip(floors).filter_map(|(island, floor)| floor.map(|_| island));
    (surface, kept.collect())
}

#[test]
fn a_floor_has_the_area_that_its_islands_leave_and_reads_back_whole() {
    for is_pit in [false, true] {
        let (made, islands) = floor_with_islands(is_pit);
        made.check().unwrap();
        assert!((40..200).contains(&islands.len()));
        let covered: f64 = islands.iter().map(|island| 4.0 * island.height.powi(2)).sum();
        let volume: f64 = islands.iter().map(|island| 4.0 / 3.0 * island.height.powi(3)).sum();
        for surface in [through_polygons(&made), made] {
            let floor = surface.facet(0).outline();
            assert_eq!((surface.facet(0).wraps(), floor.holes()), (2, islands.len()));
            assert_eq!(surface.facet_count(), 1 + 4 * islands.len());
            assert_near(floor.projected_area(), 80.0 - covered);
            let outlines = surface.facets().map(|facet| facet.outline());
            let total: f64 = outlines.map(|o| o.projected_area() * o.centroid()[2]).sum();
            assert_near(total, if is_pit { -volume } else { volume });
        }
    }
}

#[test]
fn no_island_is_set_on_another_or_across_its_edge() {
    let (surface, islands) = floor_with_islands(false);
    let Island { place: [x, y], height } = islands[0];
    let wanted = [[x, y], [x + height, y]].map(|place| Island { place, height: 0.01 });
    let (_, floors) = surface.with_islands(&IslandShape::of(&surface, false).unwrap(), &wanted);
    assert_eq!(floors, [None, None]);
}

#[test]
fn a_wrap_that_is_misstated_is_refused() {
    let floor = floor_with_islands(false).0;
    let ridges = Surface::from_polygons([4.0; 2], 0.0, &ridge([0.0, 1.0], 0.0)).unwrap();
    let band = |winding| Wraps(vec![(FacetId(0), Wrap::Along(winding)), ridges.parts().wraps.0[1]]);
    let Wrap::Along([_, way]) = ridges.parts().wraps.0[0].1 else { panic!() };
    for (surface, wraps) in [
        (&floor, Wraps::default()),
        (&floor, Wraps(vec![(FacetId(0), Wrap::Along([1, 0]))])),
        (&floor, Wraps(vec![(FacetId(0), Wrap::Both), (FacetId(1), Wrap::Both)])),
        (&ridges, band([1, 0])),
        (&ridges, band([0, -way])),
        (&ridges, band([0, 2 * way])),
        (&ridges, band([0, 0])),
    ] {
        let mut parts = surface.parts().clone();
        parts.wraps = wraps.clone();
        assert!(Surface::from_parts(parts).is_err(), "{wraps:?}");
    }
}
