//! Running the phases of one event, again as often as it takes.
//!
//! An attempt is given up and made afresh when more turns out to fail at its instant, and for each
//! trial of a resolution. Neither shows outside this module.

use facetflow_kernel::surgery::{CoplanarJoin, Unfolder};
use facetflow_kernel::{FacetId, Lattice, MAX_IMAGE};

use super::builder::PatchBuilder;
use super::choice::PolicyChoices;
use super::collapse::Collapsed;
use super::context::Context;
use super::direct::{Direct, DirectPath};
use super::gather::Predicted;
use super::interrupt::{Abort, Interrupt, Tie};
use super::naming::describe;
use super::regroup::Regrouper;
use super::state::EventState;
use super::trial::persistence_of;
use crate::error::Error;
use crate::invariant::Invariant;
use crate::kinetic::{Instant, Interval, MeshMut};
use crate::predict::Predictor;

/// Performs the events of one interval. It keeps its buffers, so that an ordinary event allocates
/// nothing.
pub(crate) struct EventHandler {
    state: EventState,
    joins: Vec<CoplanarJoin>,
    unfolder: Unfolder,
    choices: PolicyChoices,
    regrouper: Regrouper,
    /// Events since the mesh's stores were last looked at.
    unchecked: u8,
}

impl EventHandler {
    pub fn new(lattice: &Lattice, interval: Interval) -> Self {
        Self {
            state: EventState::new(lattice, interval),
            joins: Vec::new(),
            unfolder: Unfolder::default(),
            choices: PolicyChoices::default(),
            regrouper: Regrouper::default(),
            unchecked: 0,
        }
    }

    pub fn predictor(&mut self) -> &mut Predictor {
        &mut self.state.predictor
    }

    /// The time of the latest event attempted.
    pub fn time(&self) -> &Instant {
        &self.state.time
    }

    /// Its place, in lattice coordinates.
    pub fn place(&self) -> [f64; 3] {
        self.state.place
    }

    /// The error for an invariant that it found broken.
    pub fn bug(&self, context: &Context<'_>, invariant: Invariant) -> Error {
        let tick = self.time().rough;
        let [x, y, _] = context.clock.position(self.place(), tick);
        Error::Broken { time: context.clock.time(tick), place: [x, y], breach: invariant.breach() }
    }

    /// The facets of the latest patch.
    pub fn facets(&self) -> impl Iterator<Item = FacetId> {
        self.state.patch.sheets().iter().map(|sheet| sheet.facet)
    }

    /// Performs the event at which `facet` first fails, with all else that it touches at that instant.
    pub fn perform(
        &mut self,
        mesh: &mut MeshMut<'_>,
        context: &Context<'_>,
        facet: FacetId,
    ) -> Result<(), Interrupt> {
        // Only a facet of some hundred thousand edges can fill a store, and seldom looking is enough.
        self.unchecked = self.unchecked.wrapping_add(1);
        if self.unchecked == 0 && mesh.is_crowded() {
            let cause = "a facet has too many edges for so long a step; choose a finer accuracy";
            return Err(Error::Invalid(cause.into()).into());
        }
        let mut direct = DirectPath { state: &mut self.state, mesh };
        if context.tuning.has_direct_paths && direct.perform(facet)? == Direct::Performed {
            return Ok(());
        }
        self.perform_by_phases(mesh, context, facet)
    }

    fn perform_by_phases(
        &mut self,
        mesh: &mut MeshMut<'_>,
        context: &Context<'_>,
        facet: FacetId,
    ) -> Result<(), Interrupt> {
        let predicted = PatchBuilder { state: &mut self.state, mesh }.begin(facet)?;
        self.choices.forget();
        let mut outcome = self.attempt(mesh, context, Some(predicted));
        loop {
            outcome = match outcome {
                Ok(()) => return Ok(()),
                Err(Abort::Restart) => {
                    self.choices.forget();
                    self.attempt(mesh, context, None)
                }
                Err(Abort::NeedsTrials(count)) => self
                    .try_each(mesh, context, count)
                    .and_then(|()| self.attempt(mesh, context, None)),
                Err(Abort::Obstructed) => return Err(self.diagnose(mesh, context, facet)),
                Err(Abort::Interrupted(interrupt)) => return Err(interrupt),
            };
        }
    }

    /// Whether the box, a tie or the engine is to blame for a patch that has no resolution. Each of
    /// the first two has to be shown.
    #[cold]
    fn diagnose(
        &mut self,
        mesh: &mut MeshMut<'_>,
        context: &Context<'_>,
        facet: FacetId,
    ) -> Interrupt {
        let patch = &self.state.patch;
        // One long step can join a band round the box many times over, beyond what images can count.
        let is_far = |boxes: i8| boxes.unsigned_abs() > MAX_IMAGE;
        if patch.dart_ids().flat_map(|dart| patch[dart].across).any(is_far) {
            Error::Wrapped { time: context.clock.time(self.state.time.rough) }.into()
        } else if patch.has_sixfold_junction() {
            let closing = PatchBuilder { state: &mut self.state, mesh }.closing(facet);
            closing.map_or_else(Interrupt::from, |closing| {
                Interrupt::SixfoldJunction(Box::new(closing))
            })
        } else if patch.is_degenerate() {
            Interrupt::Tie(Tie::ConcurrentPlanes)
        } else {
            Invariant::PointHasResolution.into()
        }
    }

    fn attempt(
        &mut self,
        mesh: &mut MeshMut<'_>,
        context: &Context<'_>,
        predicted: Option<Predicted>,
    ) -> Result<(), Abort> {
        let mut builder = PatchBuilder { state: &mut self.state, mesh };
        let gathered = builder.gather(predicted)?;
        let collapsed = builder.collapse(&gathered)?;
        let outcome = self.resolve(mesh, context, &collapsed);
        // What does not fit may yet do so together with another event of this instant.
        if let Err(Abort::Obstructed | Abort::Interrupted(Interrupt::Broken(_))) = outcome {
            PatchBuilder { state: &mut self.state, mesh }.merge_simultaneous()?;
        }
        outcome
    }

    fn resolve(
        &mut self,
        mesh: &mut MeshMut<'_>,
        context: &Context<'_>,
        collapsed: &Collapsed,
    ) -> Result<(), Abort> {
        let mut builder = PatchBuilder { state: &mut self.state, mesh };
        let tidied = builder.tidy(collapsed, &mut self.joins)?;
        let unfolded = builder.unfold(&tidied, &mut self.unfolder, &mut self.choices, context)?;
        let regrouped = self.regrouper.regroup(&mut builder, &unfolded)?;
        // Two events of one instant may share a facet, so long as each keeps to its own points.
        if unfolded.has_looked_afar || regrouped.has_absorbed {
            builder.merge_simultaneous()?;
        }
        let event = describe(builder.state, &tidied, &regrouped);
        Ok(builder.commit(regrouped, event)?)
    }

    /// Performs, measures and undoes each of the next ambiguous point's `count` resolutions.
    fn try_each(
        &mut self,
        mesh: &mut MeshMut<'_>,
        context: &Context<'_>,
        count: usize,
    ) -> Result<(), Abort> {
        let mut persistence = Vec::with_capacity(count);
        for resolution in 0..count {
            self.choices.trial = Some(resolution);
            self.attempt(mesh, context, None)?;
            let seed = self.state.seeds[0];
            let facets = mesh.touched_with(seed);
            let measured = persistence_of(mesh.view(), context, facets, &self.state.time);
            mesh.undo(seed)?;
            persistence.push(measured?);
        }
        self.choices.trial = None;
        self.choices.persistence = persistence;
        Ok(())
    }
}
