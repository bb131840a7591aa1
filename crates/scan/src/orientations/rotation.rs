//! How a crystal lies in a scan, told from the gradients that were fitted.

use facetflow_format::Wafer;

use crate::{Options, Report, Vector, dot, length, minus};

/// How far a fitted gradient may be from its plane's, as a share of the steepest slope.
const ROUNDING: f64 = 1e-5;

/// The wafer that the options name, turned so that its planes have the gradients fitted. The
/// report gains a note of it.
pub(crate) fn fitted_wafer(options: &Options, report: &mut Report) -> Option<Wafer> {
    let (wafer, unturned) = options.wafer()?;
    let rotation = least_rotation(&unturned, &report.gradients);
    let wafer = rotation.and_then(|angle| wafer.with_rotation(angle.to_degrees()).ok());
    report.notes.push(match &wafer {
        Some(wafer) => format!("the crystal is {wafer}"),
        None => "no crystal is stored, since not all gradients are those of `miller`".into(),
    });
    wafer
}

/// The least of the angles that turn some member of `set` onto each of `fitted`.
fn least_rotation(set: &[Vector], fitted: &[Vector]) -> Option<f64> {
    let steepest = fitted.iter().copied().max_by(|&a, &b| length(a).total_cmp(&length(b)))?;
    let onto_steepest =
        |&g: &Vector| (g[0] * steepest[1] - g[1] * steepest[0]).atan2(dot(g, steepest));
    let fits = |angle: &f64| {
        let (sin, cos) = angle.sin_cos();
        let turned = || set.iter().map(|[x, y]| [cos * x - sin * y, sin * x + cos * y]);
        let is_met = |&g| turned().any(|own| length(minus(own, g)) <= ROUNDING * length(steepest));
        fitted.iter().all(is_met)
    };
    set.iter().map(onto_steepest).filter(fits).min_by(|a, b| a.abs().total_cmp(&b.abs()))
}
