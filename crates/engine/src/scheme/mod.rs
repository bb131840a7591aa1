//! The paper's three ways to take a step.

mod event_to_event;
mod localized;
mod tally;

use facetflow_plugin::Policy;
use facetflow_surface::exact::Parts;

use crate::dynamics::{Clock, Control, Pace, Reading, Speeds, Surveyor};
use crate::kinetic::{Harvest, Stage};
use crate::{Error, Scheme};
use tally::Tally;

/// Choices that change the work done but not the surface, so that tests can vary them.
pub(crate) struct Tuning {
    pub tile_bits: u32,
    pub has_direct_paths: bool,
    /// Called after each event, with the mesh and the rough tick. It makes the run serial.
    #[cfg(test)]
    pub audit: Option<Box<dyn Fn(crate::kinetic::View<'_>, f64) + Send + Sync>>,
}

impl Default for Tuning {
    fn default() -> Self {
        Self {
            // A tile fits a core's cache, and few of its events reach its border.
            tile_bits: 13,
            has_direct_paths: true,
            #[cfg(test)]
            audit: None,
        }
    }
}

/// Buffers that outlast a step. After one, they hold its result.
#[derive(Debug, Default)]
pub(crate) struct Workspace {
    pub stage: Stage,
    /// The law at the start of the step.
    pub readings: Vec<Reading>,
    /// By the stage's facet ids.
    pub paces: Vec<Pace>,
    pub tally: Tally,
    harvest: Harvest,
}

/// One step, planned but not yet taken. Nothing that it reads changes, so it can be taken again.
pub(crate) struct Step<'a> {
    pub parts: &'a Parts,
    pub surveyor: Surveyor<'a>,
    pub policy: &'a dyn Policy,
    pub wants_trials: bool,
    pub has_strips: bool,
    /// Whether the law depends on facets' sizes or edges, so that small ones can be very fast.
    pub is_stiff: bool,
    pub speeds: Speeds,
    pub control: Control,
    pub last_dt: f64,
    pub paces: &'a [Pace],
    pub tuning: &'a Tuning,
    pub logs_events: bool,
}

impl Step<'_> {
    pub fn clock(&self) -> Clock {
        Clock::new(self.parts, self.control.dt, self.speeds.drift)
    }

    /// Takes the step, which the scheme may shorten, on a stage loaded with the surface.
    pub fn take(&mut self, scheme: Scheme, workspace: &mut Workspace) -> Result<(), Error> {
        match scheme {
            Scheme::Localized | Scheme::LateCorrection => self.localized(workspace),
            Scheme::EventToEvent => self.event_to_event(workspace),
        }
    }
}
