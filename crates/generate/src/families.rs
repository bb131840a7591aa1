//! The orientations that Miller families and single planes have on a wafer.

use facetflow_miller::{self as miller, Wafer};

use crate::error::{Error, invalid};
use crate::hull::{Hull, length};
use crate::lists::Families;
use crate::orientations::{Choice, Crystal, MOST, SLOPES};

/// A facet inclined by more than this many degrees is a near-vertical wall.
const WALL: f64 = 80.0;
/// However large the miscut, a facet inclined by less than this is none.
const STEEP: f64 = 75.0;

/// Gradients, and what their user should know of how they were chosen.
#[derive(Default)]
pub(crate) struct Members {
    pub gradients: Vec<[f64; 2]>,
    notes: Vec<String>,
}

impl Choice<'_> {
    /// The crystal and how it is cut, if the orientations are given by Miller indices.
    pub fn wafer(&self) -> Result<Option<Wafer>, Error> {
        self.miller.map(|_| self.cut()).transpose()
    }

    /// What the user may not expect of the orientations chosen.
    pub fn notes(&self) -> Result<Vec<String>, Error> {
        self.miller.map_or(Ok(Vec::new()), |families| Ok(self.members(families)?.notes))
    }

    pub(crate) fn members(&self, families: &Families) -> Result<Members, Error> {
        if let Some(slope) = self.max_slope.filter(|slope| !SLOPES.contains(slope)) {
            return invalid(format!("`max-slope` must be between 1e-6 and 1e6, not {slope}"));
        }
        let wafer = self.cut()?;
        let as_written = self.gather(&wafer, &families.0)?;
        if Hull::new(&as_written.gradients).is_ok() || !families.0.iter().any(|n| is_plane(n)) {
            return Ok(as_written);
        }
        // Release 0.1 read round brackets as a family, and what it accepted must still work.
        let names: Vec<String> = families.0.iter().map(|name| as_family(name)).collect();
        let mut widened = self.gather(&wafer, &names)?;
        widened.notes.push(format!(
            "round brackets name one plane, but those planes alone make no surface, so they were \
             read as the families {}",
            names.join(" ")
        ));
        Ok(widened)
    }

    fn cut(&self) -> Result<Wafer, Error> {
        let (crystal, basal) = match (self.crystal.unwrap_or(Crystal::Cubic), self.c_over_a) {
            (Crystal::Cubic, None) => (miller::Crystal::Cubic, "001"),
            (Crystal::Cubic, Some(_)) => return invalid("`c-over-a` needs a hexagonal `crystal`"),
            (Crystal::Hexagonal, ratio) => {
                let c_over_a = ratio.unwrap_or(miller::Crystal::IDEAL_C_OVER_A);
                (miller::Crystal::Hexagonal { c_over_a }, "0001")
            }
        };
        let wafer = Wafer::new(crystal, self.substrate.unwrap_or(basal)).map_err(refusal)?;
        match (self.miscut, self.miscut_direction) {
            (None, None) => Ok(wafer),
            (None, Some(_)) => invalid("`miscut-direction` needs the angle `miscut`"),
            (Some(degrees), direction) => {
                wafer.with_miscut(degrees, direction.unwrap_or_default()).map_err(refusal)
            }
        }
    }

    fn gather(&self, wafer: &Wafer, names: &[String]) -> Result<Members, Error> {
        let mut all = Members::default();
        for name in names {
            let mut members = upward(wafer, name, &mut all.notes)?;
            match self.max_slope {
                Some(most) => all.notes.extend(drop_steeper(&mut members, most, name)?),
                None => all.notes.extend(wall_note(&members, wafer, name)),
            }
            // Families may coincide, as {111} and {222} do.
            for [x, y] in members {
                if all.gradients.iter().all(|g| length([g[0] - x, g[1] - y]) > 1e-9) {
                    all.gradients.push([x, y]);
                }
            }
            if all.gradients.len() > MOST {
                break;
            }
        }
        Ok(all)
    }
}

fn refusal(error: miller::Error) -> Error {
    Error::Invalid(error.to_string())
}

fn is_plane(name: &str) -> bool {
    name.trim_start().starts_with('(')
}

fn as_family(name: &str) -> String {
    format!("{{{}}}", name.trim().trim_matches(['(', ')', '{', '}']))
}

/// The gradients that a name stands for, of which there is at least one.
fn upward(wafer: &Wafer, name: &str, notes: &mut Vec<String>) -> Result<Vec<[f64; 2]>, Error> {
    let substrate = wafer.substrate();
    if is_plane(name) {
        if let Some(gradient) = wafer.gradient(name).map_err(refusal)? {
            return Ok(vec![gradient]);
        }
        notes.push(format!(
            "the plane {name} does not face upward on {substrate}, so it was read as the family {}",
            as_family(name)
        ));
    }
    let members = wafer.gradients(name).map_err(refusal)?;
    if members.is_empty() {
        return invalid(format!(
            "every plane of the family {name} is vertical on the substrate {substrate}, \
             and a surface z = h(x, y) has no vertical facets"
        ));
    }
    Ok(members)
}

/// Says how many members were too steep, if any were.
fn drop_steeper(
    members: &mut Vec<[f64; 2]>,
    max_slope: f64,
    name: &str,
) -> Result<Option<String>, Error> {
    let before = members.len();
    let gentlest = members.iter().map(|&gradient| length(gradient)).fold(f64::MAX, f64::min);
    members.retain(|&gradient| length(gradient) <= max_slope * (1.0 + 1e-12));
    if members.is_empty() {
        return invalid(format!(
            "`max-slope` {max_slope} leaves nothing of {name}, whose least slope is {gentlest:.4}"
        ));
    }
    let dropped = before - members.len();
    Ok((dropped > 0).then(|| {
        format!("`max-slope` leaves out {dropped} of the {before} planes of {}", as_family(name))
    }))
}

/// Names the members that are near vertical, or that would be vertical but for the miscut.
fn wall_note(members: &[[f64; 2]], wafer: &Wafer, name: &str) -> Option<String> {
    let inclination = |gradient: [f64; 2]| length(gradient).atan().to_degrees();
    let steepest_usual = WALL.min(90.0 - wafer.miscut()[0] - 1e-9).max(STEEP);
    let describe = |&gradient: &[f64; 2]| {
        let plane = wafer.plane_of(gradient).map_or("one".into(), |plane| plane.to_string());
        format!("{plane} at {:.1}°", inclination(gradient))
    };
    let walls = members.iter().filter(|&&gradient| inclination(gradient) > steepest_usual);
    let walls: Vec<String> = walls.map(describe).collect();
    (!walls.is_empty()).then(|| {
        format!(
            "{} brings in near-vertical walls: {}. To leave them out, set `max-slope`, or name \
             single planes in round brackets",
            if is_plane(name) { name.to_owned() } else { as_family(name) },
            walls.join(", ")
        )
    })
}
