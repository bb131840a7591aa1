//! What to generate.

use facetflow_format::{Length, Provenance};
use facetflow_kernel::Lattice;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::error::{Error, invalid};
use crate::hull::Hull;
use crate::orientations::{Choice, Symmetry};
use crate::ridges::Ridges;

const DEFAULT_FACETS: usize = 25_000;
const FACETS: std::ops::RangeInclusive<usize> = 24..=100_000_000;

/// How the solids of a starting surface are arranged.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[cfg_attr(feature = "clap", derive(clap::ValueEnum))]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Start {
    /// One pyramid of random height at a random place in each unit cell.
    #[default]
    Pyramids,
    /// The same with pits.
    Pits,
    /// Pyramids and pits cut into each other in random order, with no up/down bias.
    Mix,
    /// Equal pyramids on a square or triangular lattice, slightly perturbed.
    Lattice,
    /// Separate pyramids at random places on a level floor.
    Hillocks,
    /// The same with pits.
    EtchPits,
}

impl Start {
    pub(crate) fn has_floor(self) -> bool {
        matches!(self, Start::Hillocks | Start::EtchPits)
    }
}

crate::with_orientation_options! {
    /// A starting surface. Give at most one of `symmetry`, `gradients` and `miller`.
    #[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
    #[cfg_attr(feature = "clap", derive(clap::Args), group(id = "generate-options"))]
    #[serde(default, rename_all = "kebab-case", deny_unknown_fields)]
    #[non_exhaustive]
    pub struct Options {
        /// The kind of starting surface
        #[cfg_attr(feature = "clap", arg(long, value_enum, default_value_t))]
        pub start: Start,
        /// The disorder of a lattice start, from 0 (none) to 1 (that of random pyramids); by default 0.1
        #[cfg_attr(feature = "clap", arg(long, value_name = "SIZE", allow_negative_numbers = true))]
        pub perturbation: Option<f64>,
        /// How many facets, met within 5%
        #[cfg_attr(feature = "clap", arg(long, value_name = "N", default_value_t = DEFAULT_FACETS, value_parser = parse_count))]
        pub facets: usize,
        /// How many hillocks or etch pits, in place of `facets`; 0 gives a bare floor
        #[cfg_attr(feature = "clap", arg(long, value_name = "N", value_parser = parse_count, conflicts_with = "facets", allow_hyphen_values = true))]
        pub count: Option<usize>,
        /// The width of the box, such as 50um or 20; by default, so that each solid has unit area
        #[cfg_attr(feature = "clap", arg(long, value_name = "LENGTH", allow_hyphen_values = true))]
        pub size: Option<Length>,
        /// The same seed gives the same surface
        #[cfg_attr(feature = "clap", arg(long, default_value_t = 0))]
        pub seed: u64,
    }
}

impl Default for Options {
    fn default() -> Self {
        Options {
            symmetry: None,
            slope: None,
            gradients: None,
            miller: None,
            substrate: None,
            crystal: None,
            c_over_a: None,
            miscut: None,
            miscut_direction: None,
            max_slope: None,
            start: Start::default(),
            perturbation: None,
            facets: DEFAULT_FACETS,
            count: None,
            size: None,
            seed: 0,
        }
    }
}

impl Options {
    /// Checks the options without building anything.
    pub fn validate(&self) -> Result<(), Error> {
        let gradients = self.orientations()?;
        Lattice::new(&gradients, [self.size.map_or(1.0, Length::value); 2])?;
        self.validate_count(&gradients)?;
        let least = if gradients.len() == 2 { 2 } else { *FACETS.start() };
        if !(least..=*FACETS.end()).contains(&self.facets) {
            let (most, facets) = (FACETS.end(), self.facets);
            return invalid(format!("`facets` must be between {least} and {most}, not {facets}"));
        }
        if gradients.len() == 2 && self.facets % 2 == 1 && self.facets < 20 {
            return invalid(format!("a ridge has two facets, so {} cannot be met", self.facets));
        }
        if self.facets < gradients.len() {
            let (facets, count) = (self.facets, gradients.len());
            return invalid(format!(
                "{facets} facets cannot show {count} orientations; ask for more"
            ));
        }
        match self.perturbation {
            Some(_) if self.start != Start::Lattice => {
                invalid("`perturbation` only goes with the `lattice` start")
            }
            Some(size) if !(0.0..=1.0).contains(&size) => {
                invalid(format!("`perturbation` must be between 0 and 1, not {size}"))
            }
            _ => Ok(()),
        }
    }

    fn validate_count(&self, gradients: &[[f64; 2]]) -> Result<(), Error> {
        let Some(count) = self.count else { return Ok(()) };
        if !self.start.has_floor() {
            return invalid("`count` only goes with the `hillocks` and `etch-pits` starts");
        }
        if self.facets != DEFAULT_FACETS {
            return invalid("give only one of `count` and `facets`");
        }
        let most = FACETS.end() / Hull::new(gradients)?.corners().len();
        if count > most {
            return invalid(format!(
                "with these gradients `count` must be at most {most}, not {count}"
            ));
        }
        Ok(())
    }

    /// What to store with the surface: its unit of length and its crystal, if it has them.
    pub fn provenance(&self, recipe: impl Into<String>) -> Result<Provenance, Error> {
        let mut provenance = Provenance::new(recipe);
        provenance.length_unit = self.size.and_then(Length::unit);
        provenance.wafer = self.choice().wafer()?;
        Ok(provenance)
    }

    /// What the user may not expect of the orientations, such as near-vertical walls.
    pub fn notes(&self) -> Result<Vec<String>, Error> {
        let mut notes = self.choice().notes()?;
        if self.start.has_floor() {
            let gradients = self.orientations()?;
            let sloping = gradients.iter().filter(|&&gradient| gradient != [0.0; 2]).count();
            let faces = Hull::new(&gradients)?.corners().len();
            if faces < sloping {
                notes.push(format!(
                    "a pyramid has the {faces} outermost of the {sloping} sloping orientations; \
                     the others have no facet"
                ));
            }
            if self.miscut.is_some_and(|miscut| miscut != 0.0) {
                notes.push(
                    "the floor is level, so on a miscut wafer it is no low-index plane".into(),
                );
            }
        }
        Ok(notes)
    }

    /// The gradients that these options choose.
    pub fn orientations(&self) -> Result<Vec<[f64; 2]>, Error> {
        let unnamed = self.gradients.is_none() && self.miller.is_none();
        let symmetry = self.symmetry.or(unnamed.then_some(Symmetry::Fourfold));
        let choice = Choice { symmetry, ..self.choice() };
        let gradients = choice.gradients()?.unwrap_or_default();
        match gradients[..] {
            [first, second] if !self.start.has_floor() => Ridges::new([first, second]).map(drop)?,
            _ => Hull::new(&gradients).map(drop)?,
        }
        Ok(gradients)
    }
}

/// Reads `25000`, `25_000` or `25e3`.
#[cfg(feature = "clap")]
fn parse_count(text: &str) -> Result<usize, String> {
    match text.replace('_', "").parse::<f64>() {
        // "25.000" may be a thousands separator, so a point needs an exponent.
        Ok(count)
            if count >= 0.0
                && count.fract() == 0.0
                && (!text.contains('.') || text.contains(['e', 'E'])) =>
        {
            Ok(count as usize)
        }
        _ => Err("expected a whole number such as 25000 or 1e6".into()),
    }
}
