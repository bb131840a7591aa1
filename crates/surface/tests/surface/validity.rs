use facetflow_kernel::{Lattice, Parts, scramble};
use facetflow_surface::Surface;

use crate::shapes::terrace_with_cone;

#[test]
fn any_damage_to_the_mesh_is_caught_without_a_panic() {
    let surface = Surface::from_polygons([3.0; 2], 0.0, &terrace_with_cone(5)).unwrap();
    type Damage = fn(&mut Parts, usize, u64);
    let damages: [Damage; 7] = [
        |parts, side, _| parts.sides[side].ridge ^= true,
        |parts, side, _| parts.sides[side].ends_loop ^= true,
        |parts, side, draw| parts.sides[side].neighbour.0 ^= 1 << (draw % 32),
        |parts, side, draw| parts.sides[side].image[0] ^= 1 << (draw % 8),
        |parts, side, draw| parts.offset[side % 38] ^= 1 << (55 + draw % 9),
        |parts, side, draw| parts.orientation[side % 38] ^= 16 << (draw % 12),
        |parts, side, draw| parts.first_side[side % 39] ^= 1 << (draw % 32),
    ];
    for (index, damage) in damages.iter().enumerate() {
        for side in 0..surface.parts().sides.len() {
            let mut parts = surface.parts().clone();
            damage(&mut parts, side, scramble(0, side as u64));
            assert!(Surface::from_parts(parts).is_err(), "damage {index} at {side}");
        }
    }
}

#[test]
fn renumbering_recentring_and_inverting_keep_the_surface() {
    let surface = Surface::from_polygons([3.0; 2], 0.0, &terrace_with_cone(5)).unwrap();
    let volume = |surface: &Surface| -> f64 {
        surface.check().unwrap();
        surface
            .facets()
            .map(|facet| facet.outline())
            .map(|o| o.projected_area() * o.centroid()[2])
            .sum()
    };
    let cone = 0.045 * 5.0 * 72f64.to_radians().sin() * 0.3 * 36f64.to_radians().cos() / 3.0;
    let changed = [
        surface.clone().in_spatial_order(),
        surface.clone().recentred(),
        surface.upside_down().upside_down(),
    ];
    assert!(changed.iter().all(|surface| (volume(surface) - 8.0 / 6.0 - cone).abs() < 1e-5));
    assert!((volume(&surface.upside_down()) + volume(&surface)).abs() < 1e-12);
}

#[test]
fn collinear_gradients_stay_collinear_when_turned_and_rounded() {
    let (sine, cosine) = 0.3f64.sin_cos();
    let turned = (0..9)
        .map(|index| [index / 3 - 1, index % 3 - 1].map(f64::from))
        .map(|[p, q]| [p * cosine - q * sine, p * sine + q * cosine]);
    let gradients: Vec<[f64; 2]> =
        turned.map(|gradient| gradient.map(|x| (x * 1e7).round() / 1e7)).collect();
    let lattice = Lattice::new(&gradients, [1.0; 2]).unwrap();
    assert!(
        lattice.orientations.as_flattened().iter().all(|p| p.abs() <= 2) && lattice.rounding < 2e-7
    );
}
