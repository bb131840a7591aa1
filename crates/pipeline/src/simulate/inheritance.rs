//! What a run takes from its surface: the crystal, and the units of length and time.
//!
//! They reach a plugin as parameters, and only if it declares a whole set of them. So a plugin
//! with a `rotation` of its own meaning is left alone.

use super::{SimulateOptions, options::Modules};
use crate::error::{Error, Result};
use facetflow_anisotropy::{MeasuredRates, wafer_parameters};
use facetflow_format::{Crystal, Length, Provenance, Wafer};
use facetflow_host::Module;

const CRYSTAL: [&str; 4] = ["crystal", "substrate", "c-over-a", "rotation"];
const MISCUT: [&str; 2] = ["miscut", "miscut-direction"];
const UNITS: [&str; 2] = ["length-unit", "time-unit"];

type Parameters = Vec<(String, String)>;

/// A run's options once the surface has filled in what they left out.
pub(super) struct Inherited {
    pub options: SimulateOptions,
    pub notes: Vec<String>,
}

/// Completes the plugins' parameters from `provenance`, which gains the units that the run sets.
pub(super) fn inherit(
    options: &SimulateOptions,
    modules: &Modules,
    provenance: &mut Provenance,
) -> Result<Inherited> {
    let mut options = options.clone();
    let mut notes = Vec::from_iter(settle_units(&options, &modules.law, provenance)?);
    for (module, given) in
        [(&modules.law, &mut options.law_param), (&modules.policy, &mut options.policy_param)]
    {
        if let Some(wafer) = &provenance.wafer {
            notes.extend(fill_crystal(module, given, wafer));
        }
        let units = UNITS.into_iter().zip([&provenance.length_unit, &provenance.time_unit]);
        for (key, unit) in units.filter(|_| declares(module, &UNITS)) {
            given.retain(|(name, _)| name != key);
            given.extend(unit.clone().map(|unit| (key.into(), unit)));
        }
    }
    modules.law.law(&options.law_param)?;
    modules.policy.policy(&options.policy_param)?;
    Ok(Inherited { options, notes })
}

/// Checks parameters before the surface is known, so Miller indices may be either crystal's.
pub(super) fn check_for_any_crystal<T>(
    module: &Module,
    given: &Parameters,
    create: impl Fn(&Parameters) -> std::result::Result<T, facetflow_host::Error>,
) -> Result<()> {
    let Err(as_cubic) = create(given) else { return Ok(()) };
    // Every family has members that face upward on this substrate.
    let hexagonal = Wafer::new(Crystal::Hexagonal { c_over_a: Crystal::IDEAL_C_OVER_A }, "123");
    let mut filled = given.clone();
    if let Ok(wafer) = hexagonal {
        fill_crystal(module, &mut filled, &wafer);
    }
    let names_measured_rates = value(given, "rates").and_then(MeasuredRates::named).is_some();
    if names_measured_rates { Err(as_cubic.into()) } else { Ok(create(&filled).map(drop)?) }
}

/// Whether the surface may supply this parameter, so that its default says nothing of a run.
pub(super) fn is_left_to_surface(module: &Module, given: &Parameters, key: &str) -> bool {
    let of_crystal =
        (CRYSTAL.contains(&key) || MISCUT.contains(&key)) && declares(module, &CRYSTAL);
    value(given, key).is_none()
        && (of_crystal || (UNITS.contains(&key) && declares(module, &UNITS)))
}

fn declares(module: &Module, keys: &[&str]) -> bool {
    let declared = &module.description().parameters;
    keys.iter().all(|key| declared.iter().any(|parameter| parameter.name == *key))
}

fn value<'a>(given: &'a Parameters, key: &str) -> Option<&'a str> {
    given.iter().find(|(name, _)| name == key).map(|(_, value)| value.trim())
}

/// Adds what `given` leaves out. Says so if the plugin will not see the wafer as it is.
fn fill_crystal(module: &Module, given: &mut Parameters, wafer: &Wafer) -> Option<String> {
    if !declares(module, &CRYSTAL) {
        return None;
    }
    let about = module.description();
    let warning = |fault: String| {
        Some(format!(
            "the surface's crystal is {wafer}, but {} `{}` {fault}",
            about.kind, about.name
        ))
    };
    if let Some(other) = value(given, "crystal").filter(|&name| name != wafer.crystal().name()) {
        return warning(format!("was told that it is {other}"));
    }
    let mut overridden = Vec::new();
    for (key, own) in wafer_parameters(wafer) {
        match value(given, key) {
            None if declares(module, &[key]) => given.push((key.into(), own)),
            None => return warning(format!("has no parameter `{key}`")),
            Some(typed) if !agrees(wafer, key, typed, &own) => {
                overridden.push(format!("{key}={typed}"));
            }
            Some(_) => {}
        }
    }
    if overridden.is_empty() {
        None
    } else {
        warning(format!("was given {}", overridden.join(", ")))
    }
}

/// Whether a value that the user typed is the wafer's `own`, however it is spelt.
fn agrees(wafer: &Wafer, key: &str, typed: &str, own: &str) -> bool {
    match key {
        "substrate" => Wafer::new(wafer.crystal(), typed)
            .is_ok_and(|other| other.substrate() == wafer.substrate()),
        "miscut-direction" => {
            wafer.clone().with_miscut(wafer.miscut()[0], typed).is_ok_and(|other| other == *wafer)
        }
        _ => typed == own || typed.parse::<f64>().is_ok_and(|number| own.parse() == Ok(number)),
    }
}

/// Gives `provenance` the units that the options state or imply, and says which were assumed.
fn settle_units(
    options: &SimulateOptions,
    law: &Module,
    provenance: &mut Provenance,
) -> Result<Option<String>> {
    let stated =
        |key| value(&options.law_param, key).filter(|v| !v.is_empty() && declares(law, &UNITS));
    if let Some(unit) = stated("length-unit") {
        let length = format!("1 {unit}").parse::<Length>();
        let symbol = length.map_err(|e| Error::from(e).before("`length-unit`"))?.unit();
        adopt(&mut provenance.length_unit, symbol.as_deref(), "length-unit")?;
    }
    adopt(&mut provenance.time_unit, options.time_unit.as_deref(), "time-unit")?;
    adopt(&mut provenance.time_unit, stated("time-unit"), "time-unit")?;

    let Some(rates) = stated("rates").filter(|rates| MeasuredRates::named(rates).is_some()) else {
        return Ok(None);
    };
    let assumed = provenance.length_unit.is_none();
    let length = provenance.length_unit.get_or_insert_with(|| MeasuredRates::UNITS[0].into());
    let time = provenance.time_unit.get_or_insert_with(|| MeasuredRates::UNITS[1].into());
    Ok(assumed.then(|| {
        format!("the surface has no unit of length, so the rates `{rates}` are in {length}/{time}")
    }))
}

fn adopt(own: &mut Option<String>, stated: Option<&str>, key: &str) -> Result<()> {
    let Some(stated) = stated else { return Ok(()) };
    match own.get_or_insert_with(|| stated.into()) {
        own if own == stated => Ok(()),
        own => Err(Error::input(format!(
            "`{key}` is {stated}, but the unit is already {own}; a run cannot change it"
        ))),
    }
}
