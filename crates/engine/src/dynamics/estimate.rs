//! Sizing up the law at the start of a step, by what it does and not by what it asks to see.

use facetflow_kernel::{FacetId, Parts};
use facetflow_plugin::Needs;
use rayon::prelude::*;

use super::speeds::CHUNK;
use super::{Accounting, LawEvaluator, Reading, Speeds, StepControl, VelocityHistory};
use crate::Error;
use crate::kinetic::{Clock, KineticMesh, TICKS, Tick, par_resize};

/// How far a typical facet is moved, before the first step, to see how its velocity responds: a
/// share of its rise.
const FIRST_PROBE: f64 = 1e-4;

/// Later probes last this share of a step, in which a velocity that changes by over `LEAP` of itself
/// has met a jump of the law.
const LATER_PROBE: f64 = 1.0 / 1024.0;
const LEAP: f64 = 1.0 / 16.0;

/// So many facets, and all fast ones, are shown to the law again with their lengths times `DILATION`.
const SAMPLE: usize = 256;
const DILATION: f64 = 1.0 + 1.0 / 64.0;

/// A speed diverges if it goes as the area to a power below minus this.
const DIVERGENT: f64 = 0.25;

/// What is known of the law at the start of a step.
#[derive(Clone, Debug)]
pub(crate) struct StepEstimate {
    pub speeds: Speeds,
    /// The rate of change of the mean velocity.
    pub drift_trend: f64,
    /// The time in which velocities change by as much as they are.
    pub memory: f64,
    /// The same without the law's own jumps. It is measured only where it could shorten the step.
    pub smooth_memory: f64,
    /// Whether, measured with that, velocities are turning back on their last change.
    pub is_swinging: bool,
    /// Whether the velocities depend on the random draws.
    pub is_noisy: bool,
    /// Whether the law has made a jump of its own in the last step, as `sign` does.
    pub has_leapt: bool,
    /// How much speeds fall as facets grow: 1 for `V = F/A`, and 0 for a law blind to size.
    pub divergence: f64,
    /// The fast facets whose speed diverges, in order.
    pub diverging: Vec<FacetId>,
    /// How many times faster than a typical facet the most hurried of them changes its size.
    pub urgency: f64,
}

impl StepEstimate {
    pub fn accounting(&self, parts: &Parts, last: &StepControl) -> Accounting {
        let [width, depth] = parts.lattice.domain;
        let in_volume = self.depends_on_size();
        Accounting {
            speeds: self.speeds,
            in_volume,
            is_irregular: in_volume || last.jump_size > 0.0 || last.leaping(self) > 0.0,
            box_area: width * depth,
            unit: parts.lattice.unit,
        }
    }

    pub fn depends_on_size(&self) -> bool {
        self.divergence > 0.0 || !self.diverging.is_empty()
    }

    /// Whether a facet's velocity is too fast for its size, so that it goes by swept volume.
    #[inline]
    pub fn is_diverging(&self, facet: FacetId) -> bool {
        self.diverging.binary_search(&facet).is_ok()
    }
}

impl LawEvaluator<'_> {
    /// Reads the law on a mesh at rest. Before the first step there are no `histories`, and they
    /// are made by moving every plane a little, with no events, and reading the law again.
    pub fn estimate(
        &self,
        mesh: &mut KineticMesh,
        parts: &Parts,
        last: &StepControl,
        time_left: Option<f64>,
        readings: &mut Vec<Reading>,
        histories: &mut Vec<VelocityHistory>,
    ) -> Result<StepEstimate, Error> {
        par_resize(readings, parts.offset.len());
        let at_rest = Clock::new(parts, 0.0, 0.0);
        self.read(mesh.view(parts), &at_rest, 0.0, FacetId::new, readings)?;
        let speeds = Speeds::of(parts, readings);
        let mut estimate = StepEstimate {
            speeds,
            drift_trend: 0.0,
            memory: f64::INFINITY,
            smooth_memory: f64::INFINITY,
            is_swinging: false,
            is_noisy: false,
            has_leapt: false,
            divergence: 0.0,
            diverging: Vec::new(),
            urgency: 0.0,
        };
        if self.needs.any(Needs::AREA | Needs::PERIMETER | Needs::EDGES | Needs::NEIGHBOURS) {
            self.measure_divergence(mesh, parts, readings, &mut estimate)?;
        }
        let accounting = estimate.accounting(parts, last);
        if last.dt > 0.0 {
            estimate.drift_trend = (speeds.drift - last.drift) / last.dt;
            let smooth_change = |facet: usize| {
                let (history, velocity) = (histories.get(facet)?, readings[facet].velocity);
                let is_smooth =
                    history.at == 0 && !history.has_jumped(velocity, last.dt, &accounting);
                is_smooth.then_some(velocity - history.read)
            };
            let change = relative_change(&speeds, last.drift, readings, smooth_change);
            estimate.memory = last.dt / change;
        } else if speeds.scale() > 0.0 {
            let moment = (FIRST_PROBE * speeds.rise / speeds.scale())
                .min(0.1 * time_left.unwrap_or(f64::INFINITY));
            let later = self.read_later(mesh, parts, &estimate, readings, moment)?;
            let later_speeds = Speeds::of(parts, &later);
            let change = |facet: usize| Some(later[facet].velocity - readings[facet].velocity);
            estimate.memory =
                moment / relative_change(&later_speeds, speeds.drift, readings, change);
            let trend = |change: f64| if accounting.in_volume { 0.0 } else { change / moment };
            estimate.drift_trend = trend(later_speeds.drift - speeds.drift);
            let history = |(now, later): (&Reading, &Reading)| VelocityHistory {
                trend: trend(later.velocity - now.velocity),
                ..VelocityHistory::first(now, &accounting)
            };
            readings
                .par_iter()
                .zip(&later)
                .with_min_len(CHUNK)
                .map(history)
                .collect_into_vec(histories);
        }
        estimate.is_noisy = self.needs.any(Needs::RANDOM)
            && last.dt > 0.0
            && self.is_noisy(mesh, parts, readings)?;
        if estimate.is_noisy {
            // Fresh draws are no change of the surface, and would shorten the step without end.
            estimate.memory = f64::INFINITY;
            estimate.drift_trend = 0.0;
        }
        Ok(estimate)
    }

    /// Fills in `smooth_memory` and `is_swinging`, after a step of about `step`.
    pub fn measure_stability(
        &self,
        mesh: &mut KineticMesh,
        parts: &Parts,
        estimate: &mut StepEstimate,
        readings: &[Reading],
        histories: &[VelocityHistory],
        step: f64,
    ) -> Result<(), Error> {
        let (speeds, moment) = (&estimate.speeds, LATER_PROBE * step);
        let later = self.read_later(mesh, parts, estimate, readings, moment)?;
        let smooth_change = |facet: usize| {
            let velocity = readings[facet].velocity;
            let size = speeds.typical + (velocity - speeds.drift).abs();
            Some(later[facet].velocity - velocity).filter(|change| change.abs() < LEAP * size)
        };
        estimate.smooth_memory =
            moment / relative_change(speeds, speeds.drift, readings, smooth_change);
        let undisturbed =
            readings.iter().zip(histories).filter(|(_, history)| history.change.is_none());
        let agreement = |(now, history): (&Reading, &VelocityHistory)| {
            now.projected_area * (now.velocity - history.read) * history.trend
        };
        estimate.is_swinging = undisturbed.map(agreement).sum::<f64>() < 0.0;
        Ok(())
    }

    /// The law a moment later, with no events, but on the present areas.
    fn read_later(
        &self,
        mesh: &mut KineticMesh,
        parts: &Parts,
        estimate: &StepEstimate,
        readings: &[Reading],
        moment: f64,
    ) -> Result<Vec<Reading>, Error> {
        let clock = Clock::new(parts, moment, estimate.speeds.drift);
        let planes = mesh.planes().par_iter_mut().zip(readings).enumerate().with_min_len(CHUNK);
        planes.for_each(|(facet, (plane, reading))| {
            let is_diverging = estimate.is_diverging(FacetId::new(facet));
            plane
                .set_rate(if is_diverging { 0 } else { clock.rate(reading.velocity) }, Tick::START);
        });
        let mut later: Vec<Reading> = readings.par_iter().with_min_len(CHUNK).copied().collect();
        let view = mesh.view(parts);
        self.with_draws_of_tick_zero().read(
            view,
            &clock,
            TICKS as f64,
            FacetId::new,
            &mut later,
        )?;
        let both = later.par_iter_mut().zip(readings).with_min_len(CHUNK);
        both.for_each(|(later, now)| later.projected_area = now.projected_area);
        for &facet in &estimate.diverging {
            later[facet].velocity = readings[facet].velocity;
        }
        Ok(later)
    }

    /// Whether other random draws change the velocities of a sample of facets.
    fn is_noisy(
        &self,
        mesh: &KineticMesh,
        parts: &Parts,
        readings: &[Reading],
    ) -> Result<bool, Error> {
        let facets = sample(readings.len());
        let clock = Clock::new(parts, 0.0, 0.0);
        let redrawn = Self::new(self.law, self.needs, self.normals, self.totals, !self.seed);
        let velocities = redrawn.try_out(self.moment(mesh.view(parts), &clock, 0.0), &facets)?;
        Ok(facets.iter().zip(velocities).any(|(&f, other)| other != readings[f].velocity))
    }

    fn measure_divergence(
        &self,
        mesh: &KineticMesh,
        parts: &Parts,
        readings: &[Reading],
        estimate: &mut StepEstimate,
    ) -> Result<(), Error> {
        let speeds = estimate.speeds;
        let mut facets = sample(readings.len());
        let sampled = facets.len();
        if speeds.fastest > speeds.fast() {
            let is_fast = |&facet: &FacetId| speeds.is_fast(readings[facet].velocity);
            facets.par_extend(
                (0..readings.len())
                    .into_par_iter()
                    .with_min_len(CHUNK)
                    .map(FacetId::new)
                    .filter(is_fast),
            );
        }
        let clock = Clock::new(parts, 0.0, 0.0);
        let moment = self.moment(mesh.view(parts), &clock, 0.0).dilated(DILATION);
        let dilated = self.try_out(moment, &facets)?;
        // How much a speed falls for each unit of the logarithm of the area. `max` passes over a NaN.
        let fall = |index: usize| {
            let speed = (readings[facets[index]].velocity - speeds.drift).abs();
            let fall = (speed - (dilated[index] - speeds.drift).abs()) / (2.0 * DILATION.ln());
            (fall.max(0.0).min(speed + speeds.typical), speed)
        };
        let area = |index: usize| readings[facets[index]].projected_area;
        let weighted: f64 = (0..sampled).map(|index| area(index) * fall(index).0).sum();
        if weighted > 0.0 {
            estimate.divergence = weighted / ((0..sampled).map(area).sum::<f64>() * speeds.typical);
        }
        let diverges =
            |&index: &usize| matches!(fall(index), (fall, speed) if fall > DIVERGENT * speed);
        estimate.diverging = (sampled..facets.len()).filter(diverges).map(|i| facets[i]).collect();
        let urgency = |&facet: &FacetId| {
            let Reading { velocity, projected_area } = readings[facet];
            (velocity - speeds.drift).abs()
                / speeds.typical
                / (projected_area / speeds.mean_area).sqrt()
        };
        estimate.urgency = estimate.diverging.iter().map(urgency).fold(0.0, f64::max);
        Ok(())
    }
}

/// Up to `SAMPLE` facets, evenly spread.
fn sample(count: usize) -> Vec<FacetId> {
    let taken = count.min(SAMPLE);
    (0..taken).map(|index| FacetId::new(index * count / taken)).collect()
}

/// By what share the velocities have changed since the mean velocity was `drift`, from the `change`
/// of each facet that counts.
fn relative_change(
    speeds: &Speeds,
    drift: f64,
    readings: &[Reading],
    change: impl Fn(usize) -> Option<f64> + Sync,
) -> f64 {
    let shift = speeds.drift - drift;
    let sum = |first: usize| -> f64 {
        let weighted =
            |facet: usize| Some(readings[facet].projected_area * (change(facet)? - shift).abs());
        (first..readings.len().min(first + CHUNK)).filter_map(weighted).sum()
    };
    let sums: Vec<f64> = (0..readings.len()).into_par_iter().step_by(CHUNK).map(sum).collect();
    let mean = sums.iter().sum::<f64>() / (speeds.mean_area * readings.len() as f64);
    // A spread far below the drift is rounding. `max` passes over the NaN of a surface at rest.
    (mean / (speeds.typical + 1e-6 * speeds.drift.abs())).max(shift.abs() / speeds.scale()).max(0.0)
}
