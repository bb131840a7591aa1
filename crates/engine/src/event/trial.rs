//! Trying each resolution on the mesh, to see whether the law would undo it at once.

use facetflow_kernel::{OrientedLine, cross, ring};

use super::{Context, Interrupt, Surgeon};
use crate::kinetic::{Frozen, Instant, Mesh, View};

impl Surgeon {
    pub(super) fn try_each(
        &mut self,
        mesh: &mut Mesh<'_>,
        context: &Context<'_>,
        count: usize,
    ) -> Result<(), Interrupt> {
        let (settled, mut persistence) = (self.scene.ballot.made.len(), Vec::with_capacity(count));
        for choice in 0..count {
            self.scene.ballot.is_trial = true;
            self.scene.ballot.made.push(choice);
            match self.attempt(mesh, context) {
                Ok(()) => {
                    let facets = mesh.touched_with(self.scene.seeds[0]);
                    let measured = persistence_of(mesh.view(), context, facets, &self.scene.time);
                    mesh.undo(self.scene.seeds[0]);
                    persistence.push(measured?);
                }
                Err(Interrupt::Restart) => {
                    self.scene.ballot.forget();
                    return Ok(());
                }
                Err(other) => return Err(other),
            }
            self.scene.ballot.made.truncate(settled);
        }
        (self.scene.ballot.is_trial, self.scene.ballot.persistence) = (false, persistence);
        Ok(())
    }
}

/// The least growth of a new edge under the law's rates, over that under the present ones.
fn persistence_of(
    view: View<'_>,
    context: &Context<'_>,
    mut facets: Vec<u32>,
    time: &Instant,
) -> Result<f64, Interrupt> {
    facets.retain(|&facet| view.record(facet).sides > 0);
    let Some(law) = context.law else { return Ok(1.0) };
    let wanted = law(view, &facets, time.rough)?;
    let change = |facet: u32| {
        let index = facets.iter().position(|&known| known == facet);
        index.map_or(0.0, |index| wanted[index] - view.plane(facet).rate() as f64)
    };
    let mut least = None::<f64>;
    for &facet in &facets {
        let (plane, sides) = (view.plane(facet), view.ring(facet));
        for index in 0..sides.len() {
            let three =
                [ring::previous(sides, index), index, ring::next(sides, index)].map(|i| sides[i]);
            let lines = three.map(|side| view.line(plane, &side));
            if Frozen::determinant_sign(&lines[0].at(time), &lines[1].at(time), &lines[2].at(time))
                == 0
            {
                let weight =
                    |i: usize| cross(lines[(i + 1) % 3].normal, lines[(i + 2) % 3].normal) as f64;
                let sign = |i: usize| if three[i].ridge { 1.0 } else { -1.0 };
                let growth: f64 = (0..3).map(|i| weight(i) * lines[i].rate as f64).sum();
                let gain: f64 = (0..3)
                    .map(|i| weight(i) * sign(i) * (change(three[i].neighbour) - change(facet)))
                    .sum();
                least = Some((1.0 + gain / growth).min(least.unwrap_or(f64::INFINITY)));
            }
        }
    }
    Ok(least.filter(|ratio| ratio.is_finite()).unwrap_or(1.0))
}
