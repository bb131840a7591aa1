//! Gather: finding all that fails at one instant and is connected.
//!
//! Afterwards the patch has a sheet for every facet that touches a failure, and every failure of
//! those sheets at this instant is listed. It has no darts yet.

use facetflow_kernel::surgery::SheetId;
use facetflow_kernel::torus::Flanked;
use facetflow_kernel::{FacetId, turn};
use smallvec::SmallVec;

use super::builder::PatchBuilder;
use super::interrupt::{Closing, Interrupt};
use crate::invariant::Invariant;
use crate::predict::Failure;

/// A facet whose failures the predictor still holds, so that they need not be found twice.
pub(super) struct Predicted(FacetId);

#[derive(Default)]
pub(super) struct Gathered {
    pub failures: SmallVec<[(SheetId, Failure); 16]>,
}

impl PatchBuilder<'_, '_> {
    /// Makes the first failure of `facet` the event in hand, and the facet its only seed.
    pub fn begin(&mut self, facet: FacetId) -> Result<Predicted, Interrupt> {
        let state = &mut *self.state;
        state.predict(self.mesh, facet);
        let failure =
            state.predictor.earliest.failures.first().ok_or(Invariant::QueuedFacetFails)?;
        let (Failure::Edge(side) | Failure::Contact { corner: side, .. }) = *failure;
        let time = state.predictor.earliest.time;
        state.place = self.mesh.view().junction(facet, side, time.rough);
        state.set_time(time)?;
        state.seeds.clear();
        state.seeds.push(facet);
        Ok(Predicted(facet))
    }

    /// The planes that meet at the first failure of `facet`.
    pub fn closing(&mut self, facet: FacetId) -> Result<Closing, Invariant> {
        self.state.predict(self.mesh, facet);
        let view = self.mesh.view();
        let earliest = &self.state.predictor.earliest;
        let sides = match *earliest.failures.first().ok_or(Invariant::QueuedFacetFails)? {
            Failure::Edge(side) => {
                let Flanked { before, side, after } = view.flanked(facet, side);
                [before, side, after]
            }
            Failure::Contact { corner, side, .. } => {
                let arms = view.flanked(facet, corner);
                [arms.before, arms.side, view.flanked(facet, side).side]
            }
        };
        let facets = [facet, sides[0].neighbour, sides[1].neighbour, sides[2].neighbour];
        let planes = facets.map(|facet| view.plane(facet).motion());
        // The cofactors of the rates in the determinant of four planes.
        let weights = [[1, 2, 3], [2, 0, 3], [0, 1, 3], [1, 0, 2]]
            .map(|[a, b, c]| turn(planes[a], planes[b], planes[c]) as f64);
        let growth: f64 = (0..4).map(|i| weights[i] * (planes[i].c - planes[0].c) as f64).sum();
        Ok(Closing {
            facets: facets.map(|facet| view.ancestor(facet)),
            weights: weights.map(|weight| -weight * growth.signum()),
            rate: growth.abs(),
            tick: earliest.time.rough,
        })
    }

    /// Starts a new patch from the seeds.
    #[inline]
    pub fn gather(&mut self, predicted: Option<Predicted>) -> Result<Gathered, Interrupt> {
        self.state.clear_patch();
        let mut gathered = Gathered::default();
        if let Some(Predicted(facet)) = predicted {
            let sheet = self.state.add_sheet(self.mesh, facet, true, false);
            self.list_failures(sheet, &mut gathered);
        } else {
            for index in 0..self.state.seeds.len() {
                let seed = self.state.seeds[index];
                // A seed from an undone event may be a piece that is no more.
                if self.mesh.view().record(seed).sides > 0 {
                    self.gather_facet(seed, &mut gathered)?;
                }
            }
        }
        let mut done = 0;
        while let Some(&(sheet, failure)) = gathered.failures.get(done) {
            done += 1;
            let touching = match failure {
                Failure::Edge(side) => {
                    let Flanked { before, side, after } = self.flanked(sheet, side);
                    [side, before, after]
                }
                Failure::Contact { corner, side, .. } => {
                    let arms = self.flanked(sheet, corner);
                    [arms.side, arms.before, self.side(sheet, side)]
                }
            };
            for facet in touching.map(|side| side.neighbour) {
                self.gather_facet(facet, &mut gathered)?;
            }
        }
        Ok(gathered)
    }

    #[inline]
    fn gather_facet(&mut self, facet: FacetId, gathered: &mut Gathered) -> Result<(), Interrupt> {
        if self.known_sheet(facet).is_none() {
            let sheet = self.take_in(facet)?;
            if self.state.sheets[sheet].is_failing {
                self.list_failures(sheet, gathered);
            }
        }
        Ok(())
    }

    fn list_failures(&self, sheet: SheetId, gathered: &mut Gathered) {
        for &failure in &self.state.predictor.earliest.failures {
            gathered.failures.push((sheet, failure));
        }
    }
}
