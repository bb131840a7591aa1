//! The parameters that say which crystal Miller indices refer to.
//!
//! A run fills in those that its user leaves out, if the surface knows its crystal.

use facetflow_miller::{Crystal, Wafer};
use facetflow_plugin::{Parameter, Parameters, Result};

/// The substrate plane. A plugin that uses [`Table`](crate::Table) declares this, [`CRYSTAL`],
/// [`C_OVER_A`] and [`ROTATION`], and for miscut wafers [`MISCUT`] and [`MISCUT_DIRECTION`].
pub const SUBSTRATE: Parameter = Parameter::new(
    "substrate",
    "",
    "The substrate plane for Miller families; 001 or 0001 if empty. Unless given, this and the \
     next five are the surface's own.",
);
/// The crystal system.
pub const CRYSTAL: Parameter = Parameter::new("crystal", "cubic", "cubic or hexagonal.");
/// The axial ratio.
pub const C_OVER_A: Parameter =
    Parameter::new("c-over-a", "1.632993161855452", "The axial ratio of a hexagonal crystal.");
/// The crystal's turn about z.
pub const ROTATION: Parameter = Parameter::new(
    "rotation",
    "0",
    "Degrees counter-clockwise from the x axis to the crystal's a axis, seen from above.",
);
/// The angle between the cut and the substrate plane.
pub const MISCUT: Parameter =
    Parameter::new("miscut", "0", "Degrees between the cut and the substrate plane.");
/// The direction of the miscut.
pub const MISCUT_DIRECTION: Parameter = Parameter::new(
    "miscut-direction",
    "",
    "The direction of the miscut, such as [110] or 30deg; the a axis if empty.",
);

pub(crate) fn wafer(given: &Parameters) -> Result<Wafer> {
    let c_over_a = given.number("c-over-a")?;
    let (crystal, basal) = match given.text("crystal")?.trim() {
        "cubic" => (Crystal::Cubic, "001"),
        "hexagonal" => (Crystal::Hexagonal { c_over_a }, "0001"),
        other => return Err(format!("parameter `crystal` is cubic or hexagonal, not `{other}`")),
    };
    let substrate = given.text("substrate")?.trim();
    let mut wafer = Wafer::new(crystal, if substrate.is_empty() { basal } else { substrate })
        .map_err(|cause| format!("parameter `substrate` or `c-over-a`: {cause}"))?;
    // A plugin need not declare the miscut.
    if let Ok(direction) = given.text("miscut-direction") {
        wafer = wafer
            .with_miscut(given.number("miscut")?, direction)
            .map_err(|cause| format!("parameter `miscut` or `miscut-direction`: {cause}"))?;
    }
    wafer.with_rotation(given.number("rotation")?).map_err(|cause| cause.to_string())
}

/// The values of the parameters that describe this wafer.
pub fn wafer_parameters(wafer: &Wafer) -> Vec<(&'static str, String)> {
    let [miscut, azimuth] = wafer.miscut();
    let mut values = vec![
        ("crystal", wafer.crystal().name().to_owned()),
        ("substrate", wafer.substrate().to_string()),
        ("rotation", wafer.rotation().to_string()),
    ];
    values.extend(wafer.crystal().c_over_a().map(|ratio| ("c-over-a", ratio.to_string())));
    if miscut != 0.0 {
        values.push(("miscut", miscut.to_string()));
        values.push(("miscut-direction", format!("{azimuth}deg")));
    }
    values
}
