//! Giving every plane its one velocity for a step, by the three passes of [`crate::dynamics`].

use facetflow_kernel::FacetId;
use facetflow_plugin::Needs;
use rayon::prelude::*;

use super::ties::Nudges;
use super::{Step, Workspace};
use crate::Error;
use crate::dynamics::swept_volume::AreaCurve;
use crate::dynamics::{Changeover, HoldingStep, Reading, TotalsShift, VelocityHistory};
use crate::kinetic::{TICKS, Tick, par_resize};

/// Facets handled by one thread at a time.
const CHUNK: usize = 2048;

/// The measured size of the law's jumps fades over about this many far sides.
const JUMP_MEMORY: f64 = 8.0;

impl Step<'_> {
    /// Gives the velocities, and shortens the step if the held edges then show it to be too long.
    pub(super) fn plan_velocities(&mut self, workspace: &mut Workspace) -> Result<(), Error> {
        self.give_velocities(workspace, None)?;
        let holding = workspace.held.holding;
        self.control.restraint = holding.restraint;
        if holding.examined > 0 {
            let remembered = if self.control.jump_size > 0.0 { JUMP_MEMORY } else { 0.0 };
            self.control.jump_size = (remembered * self.control.jump_size
                + holding.jump_sum.min(1e6))
                / (remembered + holding.examined as f64);
        }
        if self.control.shorten_if_misjudged(self.estimate, self.settings) {
            self.is_last = false;
            self.give_velocities(workspace, None)?;
        }
        self.measure_rates_from_first_facet(workspace);
        Ok(())
    }

    /// So that all facets with its velocity, to within rounding, get the same rate, zero.
    pub(super) fn measure_rates_from_first_facet(&mut self, workspace: &Workspace) {
        let speeds = &self.estimate.speeds;
        let first = workspace.histories[0].given;
        self.drift =
            if self.accounting.in_volume && speeds.is_fast(first) { speeds.drift } else { first };
    }

    /// The moment between the last step and this one.
    fn changeover(&self) -> Changeover {
        let ahead = self.control.dt;
        // Made up in a far shorter step, what is owed would outrun the held edges.
        let repaid = if self.accounting.is_irregular {
            (2.0 * ahead / self.control.full_dt).min(1.0)
        } else {
            1.0
        };
        Changeover {
            end: TICKS as f64,
            tick_length: self.last_dt / TICKS as f64,
            was_in_volume: self.control.was_in_volume,
            ahead,
            repaid,
        }
    }

    /// Starts the histories of this step. With `midway`, the law as read in the middle of the step
    /// takes the place of extrapolation.
    pub(super) fn give_velocities(
        &self,
        workspace: &mut Workspace,
        midway: Option<&[Reading]>,
    ) -> Result<(), Error> {
        let Workspace { mesh, readings, histories, slowed, held, totals_correction, .. } =
            workspace;
        let (changeover, accounting) = (self.changeover(), &self.accounting);
        par_resize(histories, readings.len());
        let facets = (&mut *histories, &*readings).into_par_iter().enumerate().with_min_len(CHUNK);
        facets.for_each(|(facet, (history, reading))| {
            *history = match self.histories.get(facet) {
                Some(last) => last.next(reading, &changeover, accounting),
                None => VelocityHistory::first(reading, accounting),
            };
            if let Some(midway) =
                midway.filter(|_| !self.estimate.is_diverging(FacetId::new(facet)))
            {
                history.given = midway[facet].velocity + history.repayment(&changeover, accounting);
            }
        });
        self.births.hold_back(self.parts.time, histories, &changeover, accounting);
        *slowed = self.go_by_swept_volume(readings, histories, &changeover);
        self.with_context(|context| {
            let step = HoldingStep {
                view: mesh.view(self.parts),
                evaluator: &self.evaluator,
                context,
                estimate: self.estimate,
                accounting,
                changeover: &changeover,
                readings,
                slowed,
                held_before: self.held_before,
                full_dt: self.control.full_dt,
                finest_dt: self.control.finest_dt,
                net_speed: self.control.net_speed(self.estimate),
            };
            held.hold(&step, histories)?;
            self.hold_off(readings, histories);
            let has_totals = self.evaluator.needs.any(Needs::TOTALS);
            totals_correction.far_sides =
                if has_totals { held.totals_shift(&step)? } else { TotalsShift::default() };
            Ok(())
        })
    }

    /// Sets every plane going at the law's velocity at the start of the step, and holds no edge.
    pub(super) fn set_out(&self, workspace: &mut Workspace) {
        let Workspace { readings, histories, .. } = workspace;
        let first = |reading: &Reading| VelocityHistory::first(reading, &self.accounting);
        readings.par_iter().with_min_len(CHUNK).map(first).collect_into_vec(histories);
        self.go_by_swept_volume(readings, histories, &self.changeover());
        self.set_rates(workspace, &Nudges::default());
    }

    /// Slows the facets that are fast only because they are small. Returns them in order, each with
    /// the share of its speed that it keeps.
    fn go_by_swept_volume(
        &self,
        readings: &[Reading],
        histories: &mut [VelocityHistory],
        changeover: &Changeover,
    ) -> Vec<(FacetId, f64)> {
        if !self.accounting.in_volume {
            return Vec::new();
        }
        let speeds = &self.estimate.speeds;
        let slow = |(facet, (history, reading)): (usize, (&mut VelocityHistory, &Reading))| {
            let is_too_fast = match speeds.is_fast(reading.velocity) {
                true => self.estimate.is_diverging(FacetId::new(facet)),
                false => speeds.is_fast(history.given),
            };
            let speed =
                reading.velocity - speeds.drift + history.repayment(changeover, &self.accounting);
            if !is_too_fast || speed == 0.0 {
                return None;
            }
            let area = reading.projected_area;
            let curve = AreaCurve::of(self.parts, facet, area, speeds.fast() * changeover.ahead);
            let most = speeds.furthest_rise(changeover.ahead);
            let kept = curve.rise_for(speed * changeover.ahead * area).clamp(-most, most)
                / changeover.ahead;
            history.given = speeds.drift + kept;
            Some((FacetId::new(facet), kept / speed))
        };
        (histories, readings)
            .into_par_iter()
            .enumerate()
            .with_min_len(CHUNK)
            .filter_map(slow)
            .collect()
    }

    pub(super) fn set_rates(
        &self,
        Workspace { mesh, histories, .. }: &mut Workspace,
        nudges: &Nudges,
    ) {
        let clock = self.clock();
        let facets = (mesh.planes(), &*histories).into_par_iter().enumerate().with_min_len(CHUNK);
        facets.for_each(|(facet, (plane, history))| {
            plane.set_rate(
                clock.rate(history.given) + nudges.of(FacetId::new(facet), FacetId::new(facet)),
                Tick::START,
            );
        });
    }
}
