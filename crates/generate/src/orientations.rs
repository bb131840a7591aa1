//! Orientation sets: named, listed, or as Miller families.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::error::{Error, invalid};
use crate::hull::{Hull, length};
use crate::lists::{Families, Gradients};

pub(crate) const MOST: usize = 4096;
pub(crate) const SLOPES: std::ops::RangeInclusive<f64> = 1e-6..=1e6;

/// A named orientation set.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[cfg_attr(feature = "clap", derive(clap::ValueEnum))]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Symmetry {
    /// Three gradients 120° apart.
    Threefold,
    /// Four gradients 90° apart.
    Fourfold,
    /// Six gradients 60° apart.
    Sixfold,
    /// Fourfold, and level terraces.
    Terraced,
}

impl Symmetry {
    /// The gradients, counter-clockwise from the x axis. Their magnitude is `slope`, which by
    /// default is √2 for threefold (the corner of a cube) and otherwise 1.
    pub fn gradients(self, slope: Option<f64>) -> Vec<[f64; 2]> {
        let s = 3f64.sqrt() / 2.0;
        let (directions, default): (&[[f64; 2]], f64) = match self {
            Symmetry::Threefold => (&[[1., 0.], [-0.5, s], [-0.5, -s]], 2f64.sqrt()),
            Symmetry::Fourfold => (&[[1., 0.], [0., 1.], [-1., 0.], [0., -1.]], 1.0),
            Symmetry::Sixfold => {
                (&[[1., 0.], [0.5, s], [-0.5, s], [-1., 0.], [-0.5, -s], [0.5, -s]], 1.0)
            }
            Symmetry::Terraced => (&[[1., 0.], [0., 1.], [-1., 0.], [0., -1.], [0., 0.]], 1.0),
        };
        directions.iter().map(|g| g.map(|x| x * slope.unwrap_or(default))).collect()
    }
}

/// The crystal system that Miller indices refer to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[cfg_attr(feature = "clap", derive(clap::ValueEnum))]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Crystal {
    /// Three indices.
    Cubic,
    /// Three or four indices, and a ratio c/a.
    Hexagonal,
}

/// The options that choose an orientation set, as in [`crate::Options`].
#[allow(missing_docs)]
pub struct Choice<'a> {
    pub symmetry: Option<Symmetry>,
    pub slope: Option<f64>,
    pub gradients: Option<&'a Gradients>,
    pub miller: Option<&'a Families>,
    pub substrate: Option<&'a str>,
    pub crystal: Option<Crystal>,
    pub c_over_a: Option<f64>,
    pub miscut: Option<f64>,
    pub miscut_direction: Option<&'a str>,
    pub max_slope: Option<f64>,
}

impl Choice<'_> {
    /// The chosen gradients, distinct and surrounding zero, or `None` if nothing is chosen.
    pub fn resolve(&self) -> Result<Option<Vec<[f64; 2]>>, Error> {
        let gradients = self.gradients()?;
        gradients.as_deref().map(Hull::new).transpose()?;
        Ok(gradients)
    }

    /// As [`Choice::resolve`], but they need not surround zero.
    pub fn gradients(&self) -> Result<Option<Vec<[f64; 2]>>, Error> {
        if self.miller.is_none()
            && (self.substrate.is_some() || self.crystal.is_some() || self.c_over_a.is_some())
        {
            return invalid("`substrate`, `crystal` and `c-over-a` only go with `miller`");
        }
        if self.miller.is_none()
            && (self.miscut.is_some()
                || self.miscut_direction.is_some()
                || self.max_slope.is_some())
        {
            return invalid("`miscut`, `miscut-direction` and `max-slope` only go with `miller`");
        }
        if let Some(slope) = self.slope {
            if self.symmetry.is_none() {
                return invalid("`slope` only goes with `symmetry`");
            }
            if !SLOPES.contains(&slope) {
                return invalid(format!("`slope` must be between 1e-6 and 1e6, not {slope}"));
            }
        }
        let gradients = match (self.symmetry, self.gradients, self.miller) {
            (None, None, None) => return Ok(None),
            (Some(symmetry), None, None) => symmetry.gradients(self.slope),
            (None, Some(gradients), None) => checked(&gradients.0)?,
            (None, None, Some(families)) => checked(&self.members(families)?.gradients)?,
            _ => return invalid("give only one of `symmetry`, `gradients` and `miller`"),
        };
        Ok(Some(gradients))
    }
}

fn checked(gradients: &[[f64; 2]]) -> Result<Vec<[f64; 2]>, Error> {
    if gradients.is_empty() || gradients.len() > MOST {
        return invalid(format!(
            "an orientation set holds 2 to {MOST} gradients, not {}",
            gradients.len()
        ));
    }
    for (index, gradient @ [x, y]) in gradients.iter().enumerate() {
        if !x.is_finite() || !y.is_finite() {
            return invalid(format!("gradient {}, ({x}, {y}), is not finite", index + 1));
        }
        if gradients[..index].contains(gradient) {
            return invalid(format!("the gradient ({x}, {y}) is given twice"));
        }
    }
    let steepest = gradients.iter().map(|&g| length(g)).fold(0.0, f64::max);
    if steepest != 0.0 && !SLOPES.contains(&steepest) {
        return invalid(format!(
            "the steepest slope must be between 1e-6 and 1e6, not {steepest:e}"
        ));
    }
    Ok(gradients.to_vec())
}
