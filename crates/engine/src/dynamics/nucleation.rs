//! Hillocks and pits that appear on level facets.
//!
//! *Sites* are a Poisson process over the whole box and all time, fixed by the seed alone, so no
//! step changes them. One becomes a nucleus if it lies on bare floor at its time.
//!
//! A nucleus is set on the surface at the start of its step, too small to see. Its faces then owe
//! the floor the head start that this gives them, and so end the step where they would have been.

use facetflow_kernel::{FacetId, scramble, uniform};
use facetflow_surface::{Island, IslandShape, Outline, Surface};

use super::swept_floor::SweptFloor;
use super::{Accounting, Changeover, Reading, StepControl, VelocityHistory};
use crate::{Error, Nucleus, Settings};

/// Time is cut into slabs that hold so many sites on average, each with draws of its own.
const SITES_IN_SLAB: f64 = 64.0;

/// The most sites that may lie between time zero and a run's end. Beyond it their times run together.
const MOST_SITES: f64 = 1e14;

/// At the default accuracy, a step brings at most this many nuclei, and one more for each four facets.
const FEW_NUCLEI: f64 = 16.0;

/// A step looks at no more than this many sites for each facet and for `FEW_NUCLEI` more.
const SITES_FOR_FACET: f64 = 64.0;

/// Each step is at most this many times `accuracy` longer than the last, since young nuclei change
/// in a time that is their own age.
const LENGTHENING: f64 = 4.0;

/// The first step only finds out how long the next may be, and is this much shorter than the most.
const FIRST_STEP: f64 = 1e-6;

/// A nucleus that has been set on the surface.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Birth {
    pub time: f64,
    pub place: [f64; 2],
    pub floor: FacetId,
    /// Its faces are numbered on from this one.
    pub first_face: usize,
}

/// The nuclei of one step.
#[derive(Debug, Default)]
pub(crate) struct Births {
    pub all: Vec<Birth>,
    face_count: usize,
    nucleus: Nucleus,
}

#[derive(Debug)]
pub(crate) struct Nucleation {
    shape: IslandShape,
    settings: Settings,
    /// Sites in the box for each unit of time.
    frequency: f64,
}

impl Nucleation {
    /// None if the settings ask for no nuclei.
    pub fn new(surface: &Surface, settings: &Settings) -> Result<Option<Self>, Error> {
        if settings.nucleation_rate == 0.0 {
            return Ok(None);
        }
        let shape = IslandShape::of(surface, settings.nucleus == Nucleus::Pit)
            .map_err(|error| Error::Invalid(format!("nothing can nucleate: {error}")))?;
        let [width, depth] = surface.domain();
        Ok(Some(Self {
            shape,
            settings: *settings,
            frequency: settings.nucleation_rate * width * depth,
        }))
    }

    /// The length of the next step towards `end`, which has to be known before the law is read. It
    /// is what step control asked of the last. None if no floor is left to nucleate on.
    pub fn step(
        &self,
        surface: &Surface,
        last: &StepControl,
        end: Option<f64>,
    ) -> Result<Option<f64>, Error> {
        let Some(end) = end else {
            return Err(Error::Invalid("a run with nucleation needs a time to stop at".into()));
        };
        let sites = self.frequency * end.abs().max(surface.time().abs());
        if sites > MOST_SITES {
            return Err(Error::Invalid(format!(
                "the nucleation rate, times the box's area and the time, is {sites:.1e}; the limit is {MOST_SITES:e}"
            )));
        }
        let mut outline = Outline::default();
        let floors = surface.facets().filter(|facet| facet.gradient() == [0.0; 2]);
        let area = |floor: facetflow_surface::Facet<'_>| {
            floor.outline_into(&mut outline);
            outline.projected_area()
        };
        let bare: f64 = floors.map(area).sum();
        if bare == 0.0 {
            return Ok(None);
        }
        let facets = surface.facet_count() as f64;
        let nuclei =
            self.settings.accuracy / Settings::DEFAULT_ACCURACY * (FEW_NUCLEI + facets / 4.0);
        let for_nuclei = nuclei / (self.settings.nucleation_rate * bare);
        let for_sites = SITES_FOR_FACET * (facets + FEW_NUCLEI) / self.frequency;
        let left = end - surface.time();
        let dt = match self.settings.dt {
            Some(dt) => dt,
            None if last.dt > 0.0 => {
                let lengthened = (1.0 + LENGTHENING * self.settings.accuracy) * last.dt;
                let dt = lengthened.max(for_nuclei.min(left) / FEW_NUCLEI);
                let dt = dt.min(last.natural_dt).min(for_nuclei);
                if left < 2.0 * dt && left > dt { 0.5 * left } else { dt }
            }
            None => FIRST_STEP * for_nuclei.min(left),
        };
        let dt = dt.min(for_sites);
        Ok(Some(if left <= 1.0001 * dt { left } else { dt }))
    }

    /// The sites from one time up to another, in order.
    fn sites(&self, from: f64, until: f64, domain: [f64; 2]) -> Vec<(f64, [f64; 2])> {
        let slab = |time: f64| (time * self.frequency / SITES_IN_SLAB).floor() as i64;
        let mut sites = Vec::new();
        for index in slab(from) - 1..=slab(until) + 1 {
            let seed = scramble(!self.settings.seed, index as u64);
            let draw = |site: u64, purpose: u64| uniform(scramble(seed, 3 * site + purpose));
            let mut passed = 0.0;
            for site in 0.. {
                passed -= (1.0 - draw(site, 0)).ln();
                if passed >= SITES_IN_SLAB {
                    break;
                }
                let time = (index as f64 * SITES_IN_SLAB + passed) / self.frequency;
                if (from..until).contains(&time) {
                    sites.push((time, [draw(site, 1) * domain[0], draw(site, 2) * domain[1]]));
                }
            }
        }
        sites
    }

    /// The surface with the nuclei of the step ahead. `histories` may be empty.
    pub fn seed(
        &self,
        surface: &Surface,
        dt: f64,
        histories: &[VelocityHistory],
    ) -> (Surface, Births) {
        let mut sites = self.sites(surface.time(), surface.time() + dt, surface.domain());
        if !histories.is_empty() && !sites.is_empty() {
            let swept = SweptFloor::new(surface.parts(), histories, dt);
            let [width, depth] = surface.domain();
            sites.retain(|&(time, [x, y])| {
                !swept.covers([x / width, y / depth], (time - surface.time()) / dt)
            });
        }
        let islands: Vec<Island> =
            sites.iter().map(|&(_, place)| Island { place, height: 0.0 }).collect();
        let (seeded, floors) = surface.with_islands(&self.shape, &islands);
        let face_count = self.shape.face_count();
        let placed = sites.into_iter().zip(floors).filter_map(|(site, floor)| Some((site, floor?)));
        let birth = |(rank, ((time, place), floor)): (usize, ((f64, [f64; 2]), usize))| Birth {
            time,
            place,
            floor: FacetId::new(floor),
            first_face: surface.facet_count() + rank * face_count,
        };
        let all = placed.enumerate().map(birth).collect();
        (seeded, Births { all, face_count, nucleus: self.settings.nucleus })
    }
}

impl Births {
    /// Slows the faces of each nucleus, which have just been given their first velocities.
    pub fn hold_back(
        &self,
        start: f64,
        histories: &mut [VelocityHistory],
        changeover: &Changeover,
        accounting: &Accounting,
    ) {
        for birth in &self.all {
            let floor = histories[birth.floor].given;
            let delay = (birth.time - start).min(0.999_999 * changeover.ahead);
            for face in &mut histories[birth.first_face..][..self.face_count] {
                face.owe((floor - face.given) * delay, accounting);
                face.given += face.repayment(changeover, accounting);
            }
        }
    }

    /// Refuses a law under which none of many nuclei can grow, since the run would be all in vain.
    pub fn check_growth(&self, readings: &[Reading]) -> Result<(), Error> {
        let sign = if self.nucleus == Nucleus::Pit { -1.0 } else { 1.0 };
        let may_grow = |birth: &Birth| {
            let outruns =
                |face: &Reading| sign * (face.velocity - readings[birth.floor].velocity) > 0.0;
            readings[birth.first_face..][..self.face_count].iter().any(outruns)
        };
        if (self.all.len() as f64) < FEW_NUCLEI / 2.0 || self.all.iter().any(may_grow) {
            return Ok(());
        }
        let way = if self.nucleus == Nucleus::Pit { "sink" } else { "rise" };
        Err(Error::Invalid(format!(
            "under this law a new {0} cannot grow: its faces must {way} relative to the floor; \
             change the rates, or the nucleus",
            self.nucleus
        )))
    }
}
