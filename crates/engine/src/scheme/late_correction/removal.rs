//! Removing small facets early, before their stiffness or their tangles shorten the step.
//!
//! A shrinking facet under the first threshold gathers its neighbours under the second into a near
//! field. The far field around it is reconnected, if that can be done in exactly one way that
//! leaves every facet valid. Otherwise it is skipped, and tried again in the next step.

use std::collections::BTreeMap;

use facetflow_kernel::surgery::{ChainLink, Forest, Forests, Sector};
use facetflow_kernel::{
    FacetId, Image, Inspector, Line, OrientedLine, Side, SideId, minus, plus, ring,
};
use facetflow_surface::EventKind;

use crate::dynamics::Reading;
use crate::kinetic::{PerformedEvent, TICKS, Tick, View};
use crate::scheme::{Step, Workspace};

/// The second threshold over the first.
const LIBERALITY: f64 = 16.0;

/// The most facets in a near field.
const LARGEST: usize = 12;

/// New rings, by facet.
type Rings = BTreeMap<FacetId, Vec<Side>>;

/// A facet of the far field.
#[derive(Clone, Copy)]
struct Border {
    facet: FacetId,
    /// Brings it to the near field's first facet.
    image: Image,
    /// Its first side along the hole.
    start: SideId,
    /// The first after that which is not.
    end: SideId,
}

impl Step<'_> {
    pub(super) fn remove_small_facets(
        &self,
        Workspace { mesh, readings, event_counts, .. }: &mut Workspace,
    ) {
        // A facet this small is about as wide as a typical facet moves in a full step.
        let threshold = self.estimate.speeds.area_crossed_in(self.control.full_dt);
        let mut mesh = mesh.whole(self.parts);
        for facet in
            FacetId::all(readings.len()).filter(|&f| readings[f].projected_area < threshold)
        {
            let view = mesh.view();
            if view.ring(facet).is_empty()
                || view.area(facet, TICKS as f64) >= view.area(facet, 0.0)
            {
                continue;
            }
            let Some(near) = near_field(view, readings, facet, LIBERALITY * threshold) else {
                continue;
            };
            let Some((kind, rings)) =
                far_field(view, &near).and_then(|far| close_hole(view, &near, &far))
            else {
                continue;
            };
            let event = PerformedEvent::unambiguous(kind, view.junction(facet, SideId(0), 0.0));
            event_counts.add(&[(0.0, event)], &self.clock(), self.settings.log_events);
            near.iter().for_each(|&(facet, _)| mesh.set_ring(facet, &[]));
            rings.iter().for_each(|(&facet, ring)| mesh.set_ring(facet, ring));
        }
    }
}

fn near_field(
    view: View<'_>,
    readings: &[Reading],
    first: FacetId,
    threshold: f64,
) -> Option<Vec<(FacetId, Image)>> {
    let mut near = vec![(first, [0, 0])];
    let mut done = 0;
    while let Some(&(facet, image)) = near.get(done) {
        for side in view.ring(facet) {
            if readings[side.neighbour].projected_area < threshold
                && near.iter().all(|n| n.0 != side.neighbour)
            {
                near.push((side.neighbour, plus(image, side.image)));
            }
        }
        done += 1;
        if near.len() > LARGEST {
            return None;
        }
    }
    Some(near)
}

/// The facets around the hole, counter-clockwise, if each borders it once and has no holes itself.
fn far_field(view: View<'_>, near: &[(FacetId, Image)]) -> Option<Vec<Border>> {
    let is_near = |side: &Side| near.iter().any(|near| near.0 == side.neighbour);
    let rim = || {
        near.iter().flat_map(|&(facet, image)| {
            view.ring(facet).iter().filter(|s| !is_near(s)).map(move |s| (s, image))
        })
    };
    let (side, image) = rim().next()?;
    let mut far = Vec::<Border>::new();
    let mut next = (side.neighbour, plus(image, side.image));
    while far.first().is_none_or(|first| (first.facet, first.image) != next) {
        let (facet, image) = next;
        let sides = view.ring(facet);
        let mut starts = SideId::all(sides.len())
            .filter(|&i| is_near(&sides[i]) && !is_near(&sides[ring::previous(sides, i)]));
        let (start, None) = (starts.next()?, starts.next()) else { return None };
        if ring::loops(sides).count() > 1 || far.iter().any(|border| border.facet == facet) {
            return None;
        }
        let end = (start.index()..)
            .map(|index| SideId::new(index % sides.len()))
            .find(|&index| !is_near(&sides[index]))?;
        far.push(Border { facet, image, start, end });
        let onward = sides[ring::previous(sides, start)];
        next = (onward.neighbour, plus(image, onward.image));
    }
    rim().all(|(side, _)| far.iter().any(|border| border.facet == side.neighbour)).then_some(far)
}

/// A border facet's sides away from the hole, from the one that leaves it to the one that arrives.
fn outer_sides(view: View<'_>, border: &Border) -> Vec<Side> {
    let sides = view.ring(border.facet);
    let [start, end] = [border.start, border.end].map(SideId::index);
    sides
        .iter()
        .cycle()
        .skip(end)
        .take((start + sides.len() - end) % sides.len())
        .copied()
        .collect()
}

fn close_hole(
    view: View<'_>,
    near: &[(FacetId, Image)],
    far: &[Border],
) -> Option<(EventKind, Rings)> {
    let plane = |border: &Border| {
        view.parts().lattice.shifted(view.plane(border.facet).start(), border.image)
    };
    if far.len() == 4
        && let Some(first) = (0..2).find(|&i| plane(&far[i]).is_parallel_to(plane(&far[i + 2])))
    {
        return valid(view, join_step(view, far, first)?)
            .map(|rings| (EventKind::StepRemoval, rings));
    }
    let sector = |border: &Border| Sector {
        plane: plane(border),
        ridge: view.ring(border.facet)[border.end].ridge,
        must_rejoin: false,
    };
    let mut forests = Forests::default();
    forests.find(far.iter().map(sector), 2);
    if forests.len() != 1 || forests.get(0).junctions.len() + 2 != far.len() {
        return None;
    }
    let kind = if near.len() == 1 { EventKind::FacetVanish } else { EventKind::GroupVanish };
    valid(view, reconnect(view, far, forests.get(0))).map(|rings| (kind, rings))
}

fn reconnect(view: View<'_>, far: &[Border], tree: Forest<'_>) -> Rings {
    let mut chain = Vec::new();
    let ring = |(sector, border): (usize, &Border)| {
        let mut sides = outer_sides(view, border);
        tree.chain(sector, &mut chain);
        let side = |&ChainLink { chord, across }: &ChainLink| {
            Side::new(
                far[across].facet,
                minus(far[across].image, border.image),
                tree.chords[chord].ridge,
                false,
            )
        };
        sides.extend(chain.iter().map(side));
        (border.facet, sides)
    };
    far.iter().enumerate().map(ring).collect()
}

/// Moves the facet with fewer edges above or below a step to the other's height, and joins them.
fn join_step(view: View<'_>, far: &[Border], first: usize) -> Option<Rings> {
    let mut pair = [far[first], far[first + 2]];
    pair.sort_by_key(|border| std::cmp::Reverse(view.ring(border.facet).len()));
    let [kept, absorbed] = pair;
    let shift = minus(absorbed.image, kept.image);
    let mut rings: Rings =
        far.iter().map(|border| (border.facet, outer_sides(view, border))).collect();
    let moved = rings.insert(absorbed.facet, Vec::new())?;
    for side in &moved {
        let sides =
            rings.entry(side.neighbour).or_insert_with(|| view.ring(side.neighbour).to_vec());
        if ring::loops(view.ring(side.neighbour)).count() > 1 {
            return None;
        }
        for side in sides.iter_mut().filter(|side| side.neighbour == absorbed.facet) {
            side.neighbour = kept.facet;
            side.image = minus(side.image, shift);
        }
    }
    rings
        .get_mut(&kept.facet)?
        .extend(moved.iter().map(|side| Side { image: plus(side.image, shift), ..*side }));

    // Each pair of parallel edges becomes one edge between their far junctions.
    for (&facet, sides) in &mut rings {
        let line = |side: &Side| {
            view.line(view.plane(facet), &Side { ridge: true, ..*side }).at_tick(Tick::START)
        };
        while let Some(index) = (0..sides.len()).find(|&i| {
            sides.len() > 3
                && sides[i].faces(
                    sides[(i + 1) % sides.len()].neighbour,
                    sides[(i + 1) % sides.len()].image,
                )
        }) {
            sides.remove(index);
            let count = sides.len();
            let [before, fused, after]: [Line; 3] =
                [index + count - 1, index, index + 1].map(|i| line(&sides[i % count]));
            sides[index % count].ridge = fused.run(&before, &after) > 0;
        }
    }
    Some(rings)
}

/// Closes each ring's one loop, and keeps the rings if all are valid facets.
fn valid(view: View<'_>, mut rings: Rings) -> Option<Rings> {
    let mut inspector = Inspector::default();
    let mut is_valid = |facet: FacetId, sides: &mut Vec<Side>| {
        ring::close_loop(sides, 0)
            && inspector
                .inspect(sides, |side| view.line(view.plane(facet), side).at_tick(Tick::START))
                .is_ok()
    };
    rings
        .iter_mut()
        .all(|(&facet, sides)| sides.is_empty() || is_valid(facet, sides))
        .then_some(rings)
}
