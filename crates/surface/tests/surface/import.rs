use facetflow_surface::{Error, Polygon, Surface};

use crate::shapes::*;

fn assert_near(value: f64, expected: f64, tolerance: f64) {
    assert!((value - expected).abs() <= tolerance, "{value} is not {expected}");
}

#[test]
fn a_lattice_unfolds_into_triple_junctions_and_keeps_its_measures() {
    for side in [2, 6, 40] {
        let surface = Surface::from_polygons([f64::from(side); 2], 1.5, &lattice(side)).unwrap();
        let count = 4 * usize::from(side).pow(2);
        assert_eq!(
            [surface.facet_count(), surface.edge_count(), surface.junction_count()],
            [count, 3 * count, 2 * count]
        );
        assert_eq!((surface.time(), surface.gradient_rounding()), (1.5, 0.0));
        for outline in surface.facets().map(|facet| facet.outline()) {
            assert_near(outline.projected_area(), 0.25, 1e-7);
            assert_near(outline.area(), 0.25 * 2f64.sqrt(), 1e-7);
            assert_near(outline.perimeter(), 1.0 + 3f64.sqrt(), 1e-6);
            assert_near(outline.centroid()[2], 1.0 / 6.0, 1e-7);
            let ridges = outline.corners().iter().filter(|corner| corner.convex);
            assert_near(ridges.map(|corner| corner.length).sum(), 3f64.sqrt(), 1e-6);
        }
    }
}

#[test]
fn a_hole_and_an_apex_of_any_order_are_kept() {
    for sides in [3, 7, 64, 200] {
        let surface = Surface::from_polygons([3.0; 2], 0.0, &terrace_with_cone(sides)).unwrap();
        assert_eq!(surface.facet_count(), 33 + sides as usize);
        let (terrace, count) = (surface.facet(0).outline(), f64::from(sides));
        assert_eq!(terrace.loops().count(), 2);
        assert_near(
            terrace.area(),
            1.0 - 0.045 * count * (std::f64::consts::TAU / count).sin(),
            1e-4,
        );
        assert!(surface.gradient_rounding() < 2e-6);
    }
}

#[test]
fn polygons_written_out_come_back_as_the_same_mesh() {
    let surface =
        Surface::from_polygons([3.0; 2], 0.0, &terrace_with_cone(4)).unwrap().raised(20.0);
    let again = Surface::from_polygons([3.0; 2], 0.0, &surface.to_polygons()).unwrap();
    assert_eq!(again.facet_count(), surface.facet_count());
    for (a, b) in surface.facets().zip(again.facets()) {
        assert_near(a.outline().area(), b.outline().area(), 1e-9);
        assert_near(a.outline().centroid()[2], b.outline().centroid()[2], 1e-9);
    }
}

#[test]
fn extra_corners_and_facets_given_in_parts_are_fused() {
    let mut polygons = lattice(3);
    let (gradient, [a, b, apex]) =
        (polygons[0].gradient, polygons[0].loops[0][..].try_into().unwrap());
    let (third, far) = ([1.0 / 3.0, 0.0, 0.0], |[x, y, z]: [f64; 3]| [x + 30.0, y - 3.0, z]);
    polygons[0].loops = vec![vec![a, third, apex, a]];
    polygons.push(Polygon {
        gradient,
        loops: vec![[third, [0.5, 0.0, 0.0], b, apex].map(far).to_vec()],
    });
    let surface = Surface::from_polygons([3.0; 2], 0.0, &polygons).unwrap();
    assert_eq!(surface.facet_count(), 36);
    assert_near(surface.facet(0).outline().projected_area(), 0.25, 1e-9);
}

#[test]
fn faults_name_the_facet_and_the_cause() {
    type Damage = fn(&mut Vec<Polygon>);
    let damages: [(Damage, &str); 7] = [
        (|all| all[17].loops[0].iter_mut().for_each(|corner| corner[2] += 0.01), "height jumps"),
        (|all| all[17].loops[0][2][2] += 0.01, "height jumps"),
        (
            |all| all[17].loops[0].iter_mut().for_each(|corner| corner[1] += 0.01),
            "gap or an overlap",
        ),
        (|all| all.insert(17, all[17].clone()), "gap or an overlap"),
        (|all| all[17].loops[0].reverse(), "clockwise"),
        (|all| all[17].loops[0][1][0] = f64::NAN, "not a finite number"),
        (|all| all[17].loops[0].truncate(2), "three corners"),
    ];
    for (damage, expected) in damages {
        let mut polygons = lattice(3);
        damage(&mut polygons);
        let error = Surface::from_polygons([3.0; 2], 0.0, &polygons).unwrap_err();
        assert!(
            matches!(error, Error::Facet { facet: 17 | 18, .. })
                && error.to_string().contains(expected),
            "{error}"
        );
    }
    let mut polygons = lattice(3);
    polygons.remove(17);
    let error = Surface::from_polygons([3.0; 2], 0.0, &polygons).unwrap_err();
    assert!(
        matches!(error, Error::Facet { place: Some([x, y]), .. } if (x - 1.8).hypot(y - 1.5) < 0.4),
        "{error}"
    );
    assert!(Surface::from_polygons([3.0, 0.0], 0.0, &lattice(3)).is_err());
    assert!(Surface::from_polygons([3.0; 2], 0.0, &[]).is_err());
}
