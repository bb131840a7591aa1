//! Sizing up the law at the start of a step.

use facetflow_kernel::{FacetId, Parts};
use facetflow_plugin::Needs;

use super::{Control, Outlook, Pace, Reading, Speeds, Surveyor};
use crate::Error;
use crate::kinetic::{Clock, KineticMesh, TICKS, Tick};

/// How far a typical facet is moved to see how its velocity responds, as a share of its rise.
const PROBE: f64 = 1e-4;

impl Surveyor<'_> {
    /// Reads the law on a mesh at rest. Before the first step there are no `paces`, and they are
    /// made by moving every plane a little, with no events, and reading the law again.
    pub fn size_up(
        &self,
        mesh: &mut KineticMesh,
        parts: &Parts,
        last: &Control,
        time_left: Option<f64>,
        readings: &mut Vec<Reading>,
        paces: &mut Vec<Pace>,
    ) -> Result<Outlook, Error> {
        readings.resize(parts.offset.len(), Reading::default());
        self.read(mesh.view(parts), &Clock::new(parts, 0.0, 0.0), 0.0, FacetId::new, readings)?;
        let speeds = Speeds::of(parts, readings);
        let is_stiff = self
            .needs
            .any(Needs::AREA | Needs::PERIMETER | Needs::SIDES | Needs::EDGES | Needs::NEIGHBOURS);
        let mut outlook = Outlook { speeds, memory: f64::INFINITY, is_stiff };
        if self.needs.any(Needs::RANDOM) {
            return Ok(outlook);
        } else if last.dt > 0.0 {
            outlook.memory = last.dt / speeds.change(readings, paces, last.drift);
            return Ok(outlook);
        } else if speeds.scale() == 0.0 {
            return Ok(outlook);
        }
        let moment =
            (PROBE * speeds.rise / speeds.scale()).min(0.1 * time_left.unwrap_or(f64::INFINITY));
        let (clock, mut later) = (Clock::new(parts, moment, speeds.drift), readings.clone());
        for (plane, reading) in mesh.planes().iter_mut().zip(&*readings) {
            plane.set_rate(clock.rate(speeds.capped(reading.velocity)), Tick::START);
        }
        self.read(mesh.view(parts), &clock, TICKS as f64, FacetId::new, &mut later)?;
        *paces = readings.iter().map(|reading| Pace::first(reading.velocity)).collect();
        later
            .iter_mut()
            .zip(&*readings)
            .for_each(|(later, now)| later.projected_area = now.projected_area);
        outlook.memory = moment / Speeds::of(parts, &later).change(&later, paces, speeds.drift);
        for (pace, later) in paces.iter_mut().zip(&later) {
            pace.trend = if is_stiff { 0.0 } else { (later.velocity - pace.read) / moment };
        }
        Ok(outlook)
    }
}
