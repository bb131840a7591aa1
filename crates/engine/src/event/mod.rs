//! One procedure for every event: collapse, tidy, unfold, regroup.
//!
//! It works on the geometry of the instant, and changes the mesh only once it has succeeded.

mod choice;
mod collapse;
mod direct;
mod naming;
mod regroup;
mod scene;
mod shoot;
mod trial;

use facetflow_kernel::Lattice;
use facetflow_kernel::surgery::{Patch, Stuck, Unfolder};
use facetflow_plugin::Policy;

use crate::Error;
use crate::dynamics::Clock;
use crate::kinetic::{Instant, Mesh, Predictor, View};
use crate::scheme::Tuning;
use regroup::Regrouper;
use scene::{Scene, Theatre};

/// Gives the rates, in lattice units per tick, that the law wants for some facets at a rough tick.
pub(crate) type Consultation<'a> =
    dyn Fn(View<'_>, &[u32], f64) -> Result<Vec<f64>, Error> + Sync + 'a;

/// What events need to know of the step that they happen in.
pub(crate) struct Context<'a> {
    pub policy: &'a dyn Policy,
    /// Present if the policy asks how the law would treat each resolution.
    pub law: Option<&'a Consultation<'a>>,
    pub clock: Clock,
    pub seed: u64,
    pub has_strips: bool,
    pub tuning: &'a Tuning,
}

impl Context<'_> {
    /// Whether all events go through the seams' pass, in order of time. A trial lets the law see
    /// facets that the event does not touch, so none of them may have run ahead.
    pub fn is_serial(&self) -> bool {
        self.law.is_some() || self.tuning.audit.is_some()
    }
}

/// Why an event was not performed. The mesh is valid and the event still pending.
#[derive(Debug)]
pub(crate) enum Interrupt {
    /// It touches a facet of another tile.
    Outside,
    /// This facet, which it touches, fails earlier.
    After(u32),
    /// It comes after the next pause.
    NotYet,
    /// It falls exactly on the next pause.
    AtPause,
    /// More fails at this instant than was known at first.
    Restart,
    /// The policy wants so many resolutions tried.
    Trial(usize),
    /// No resolution fits.
    NoFit,
    Failed(Box<Error>),
}

impl From<Stuck> for Interrupt {
    fn from(stuck: Stuck) -> Self {
        match stuck {
            Stuck::Wraps(_) => Self::Failed(Box::new(Error::Wrapped { time: f64::NAN })),
            Stuck::NoFit(_) => Self::NoFit,
        }
    }
}

impl From<Error> for Interrupt {
    fn from(error: Error) -> Self {
        Self::Failed(Box::new(error))
    }
}

/// Performs events. It keeps its buffers, so that an ordinary event allocates nothing.
pub(crate) struct Surgeon {
    patch: Patch,
    scene: Scene,
    unfolder: Unfolder,
    regrouper: Regrouper,
    attempts: u8,
}

impl Surgeon {
    /// For events between two pauses.
    pub fn new(lattice: &Lattice, pauses: [Instant; 2]) -> Self {
        let (patch, unfolder, regrouper) = Default::default();
        Self { patch, scene: Scene::new(lattice, pauses), unfolder, regrouper, attempts: 0 }
    }

    pub fn predictor(&mut self) -> &mut Predictor {
        &mut self.scene.predictor
    }

    /// The time of the latest event attempted.
    pub fn time(&self) -> &Instant {
        &self.scene.time
    }

    /// Its place, in lattice coordinates.
    pub fn place(&self) -> [f64; 3] {
        self.scene.place
    }

    /// The facets that took part in it.
    pub fn facets(&self) -> impl Iterator<Item = u32> {
        self.patch.sheets.iter().map(|sheet| sheet.facet)
    }

    /// Performs the event at which `facet` first fails, with all else that it touches at that instant.
    pub fn perform(
        &mut self,
        mesh: &mut Mesh<'_>,
        context: &Context<'_>,
        facet: u32,
    ) -> Result<(), Interrupt> {
        // Only a facet of some hundred thousand edges can fill a store, and seldom looking is enough.
        self.attempts = self.attempts.wrapping_add(1);
        if self.attempts == 0 && mesh.is_crowded() {
            let cause = "a facet has too many edges for so long a step; choose a finer accuracy";
            return Err(Error::Invalid(cause.into()).into());
        }
        if context.tuning.has_direct_paths && self.perform_directly(mesh, facet)? {
            return Ok(());
        }
        self.scene.begin(mesh, facet)?;
        loop {
            match self.attempt(mesh, context) {
                Err(Interrupt::Restart) => self.scene.ballot.forget(),
                Err(Interrupt::Trial(count)) => self.try_each(mesh, context, count)?,
                Err(Interrupt::Failed(error)) if matches!(*error, Error::Wrapped { .. }) => {
                    return Err(
                        Error::Wrapped { time: context.clock.time(self.scene.time.rough) }.into()
                    );
                }
                outcome => return outcome,
            }
        }
    }

    fn attempt(&mut self, mesh: &mut Mesh<'_>, context: &Context<'_>) -> Result<(), Interrupt> {
        let (patch, mut theatre) =
            (&mut self.patch, Theatre { scene: &mut self.scene, mesh, context });
        theatre.collapse(patch)?;
        let resolved = theatre
            .tidy(patch)
            .and_then(|()| self.unfolder.unfold(patch, &mut theatre, context.has_strips));
        let resolved = resolved.and_then(|()| self.regrouper.regroup(&mut theatre, patch));
        // Two events of one instant may share a facet, so long as each keeps to its own points.
        let reaches_afar = theatre.scene.has_looked_afar || self.regrouper.has_joins();
        if matches!(resolved, Err(Interrupt::NoFit)) || (resolved.is_ok() && reaches_afar) {
            theatre.merge_simultaneous(patch)?;
        }
        resolved?;
        let happening = theatre.scene.name(patch, self.unfolder.ribbons(), &self.regrouper.outcome);
        self.regrouper.commit(&mut theatre, patch, happening);
        Ok(())
    }
}
