//! Performing all events up to a tick.
//!
//! Each tile first performs, on its own thread, the events that stay inside it. One pass then
//! performs the rest in order of time, undoing any event that it finds to have come too early.
//! The tiles are fixed by the surface, so the result is the same on any number of threads.

use std::cmp::{Ordering, Reverse};

use facetflow_kernel::Parts;
use rayon::prelude::*;

use super::mesh::Queue;
use super::{Instant, Mesh, Stage, TICKS};
use crate::Error;
use crate::event::{Context, Interrupt, Surgeon};

/// Why a step could not be finished.
#[derive(Debug)]
pub(crate) enum Halt {
    /// These starting facets meet exactly at a pause, or stay concurrent for good. A nudge to
    /// their rates breaks the tie.
    Tie {
        facets: Vec<u32>,
        tick: f64,
        place: [f64; 3],
    },
    Failed(Error),
}

impl From<Error> for Halt {
    fn from(error: Error) -> Self {
        Self::Failed(error)
    }
}

/// Takes the next entry that may be due by `end`.
fn pop_due(queue: &mut Queue, end: i64) -> Option<(u64, u32)> {
    let &Reverse((time, _)) = queue.peek()?;
    let is_late = Instant::rough_order(f64::from_bits(time), end as f64) == Some(Ordering::Greater);
    if is_late { None } else { queue.pop().map(|entry| entry.0) }
}

fn is_current(mesh: &Mesh<'_>, (time, facet): (u64, u32)) -> bool {
    mesh.view().record(facet).forecast.time.to_bits() == time
}

impl Stage {
    /// Performs every event before the tick `end`.
    pub fn advance(&mut self, parts: &Parts, context: &Context<'_>, end: i64) -> Result<(), Halt> {
        let (shared, tile_count) = (&self.shared, self.tiles.len());
        let pauses = [self.tick, end].map(Instant::tick);
        let is_forecast = std::mem::replace(&mut self.is_forecast, true);
        let surgeon = || Surgeon::new(&parts.lattice, pauses);
        let tiles = self.tiles.par_chunks_mut(1).enumerate().with_max_len(1);
        tiles.for_each_init(surgeon, |surgeon, (first_tile, tiles)| {
            let mut mesh = Mesh { parts, shared, tiles, first_tile, seams: None };
            if !is_forecast {
                mesh.forecast_tile(surgeon, &pauses[0]);
            }
            while !context.is_serial()
                && let Some(entry) = pop_due(&mut mesh.tiles[0].queue, end)
            {
                // An error here may belong to a future that the seams will undo.
                if is_current(&mesh, entry) && surgeon.perform(&mut mesh, context, entry.1).is_err()
                {
                    mesh.tiles[0].deferred.push(entry.1);
                }
            }
        });

        let mut mesh = self.mesh(parts);
        for tile in 0..tile_count {
            while let Some(facet) = mesh.tiles[tile]
                .deferred
                .pop()
                .or_else(|| Some(pop_due(&mut mesh.tiles[tile].queue, end)?.1))
            {
                mesh.set_forecast(facet, mesh.view().record(facet).forecast);
            }
        }
        mesh.sweep_seams(&mut surgeon(), context, end)?;
        self.tick = end;
        Ok(())
    }

    /// The rough tick of the first failure at the present rates, if there is one in this step.
    pub fn first_failure(&self, parts: &Parts) -> Option<f64> {
        let (view, now) = (self.view(parts), Instant::tick(self.tick));
        let predictor = || super::Predictor::new(&parts.lattice);
        let facets = (0..parts.offset.len() as u32).into_par_iter().with_min_len(1024);
        let times = facets
            .map_init(predictor, |predictor, facet| predictor.predict(view, facet, &now).time);
        Some(times.reduce(|| f64::INFINITY, f64::min)).filter(|&time| time <= TICKS as f64)
    }
}

impl Mesh<'_> {
    fn forecast_tile(&mut self, surgeon: &mut Surgeon, now: &Instant) {
        let first = self.first_tile << self.shared.tile_bits;
        for slot in 0..self.tiles[0].records.len() {
            let (plane, ring) = (&self.shared.planes[first + slot], self.parts.ring(first + slot));
            let forecast = surgeon.predictor().predict_ring(self.view(), plane, ring, now);
            self.tiles[0].records[slot].forecast = forecast;
            self.tiles[0].schedule((first + slot) as u32, forecast);
        }
    }

    fn sweep_seams(
        &mut self,
        surgeon: &mut Surgeon,
        context: &Context<'_>,
        end: i64,
    ) -> Result<(), Halt> {
        let (mut tied, mut later) = (Vec::new(), Vec::new());
        while let Some(entry) = self.seams.as_mut().and_then(|seams| pop_due(&mut seams.queue, end))
        {
            let mut facet = entry.1;
            while is_current(self, entry) {
                let outcome = surgeon.perform(self, context, facet);
                if outcome.is_ok()
                    && let Some(audit) = &context.tuning.audit
                {
                    audit(self.view(), surgeon.time().rough);
                }
                match outcome {
                    Ok(()) if facet == entry.1 => break,
                    Ok(()) => facet = entry.1,
                    // The queue's rough order was wrong.
                    Err(Interrupt::After(earlier)) => facet = earlier,
                    Err(Interrupt::NotYet) => {
                        later.push(entry.1);
                        break;
                    }
                    Err(Interrupt::AtPause) => {
                        tied.push(self.view().ancestor(facet));
                        break;
                    }
                    Err(Interrupt::Failed(error)) => return Err(Halt::Failed(*error)),
                    Err(_) => {
                        let facets = surgeon.facets().map(|facet| self.view().ancestor(facet));
                        let (tick, place) = (surgeon.time().rough, surgeon.place());
                        return Err(Halt::Tie { facets: facets.collect(), tick, place });
                    }
                }
            }
        }
        if !tied.is_empty() {
            return Err(Halt::Tie { facets: tied, tick: end as f64, place: [0.0; 3] });
        }
        let left = self.seams.as_mut().map(|seams| std::mem::take(&mut seams.queue));
        for facet in left.into_iter().flatten().map(|entry| entry.0.1).chain(later) {
            let (tile, slot) = self.view().home(facet);
            let forecast = self.tiles[tile].records[slot].forecast;
            self.tiles[tile].schedule(facet, forecast);
        }
        Ok(())
    }
}
