//! A [`Wafer`] as files hold it.

use facetflow_miller::{Crystal, Wafer};
use serde::{Deserialize, Serialize};

/// The same fields serve surface JSON and the container, so none may change or move.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields, expecting = "an object with \"crystal\" and \"substrate\"")]
pub(crate) struct CrystalCut<Text> {
    crystal: Text,
    c_over_a: Option<f64>,
    substrate: Text,
    #[serde(default)]
    rotation: f64,
    #[serde(default)]
    miscut: f64,
    #[serde(default)]
    miscut_direction: f64,
}

impl CrystalCut<String> {
    pub fn of(wafer: &Wafer) -> Self {
        let [miscut, miscut_direction] = wafer.miscut();
        CrystalCut {
            crystal: wafer.crystal().name().into(),
            c_over_a: wafer.crystal().c_over_a(),
            substrate: wafer.substrate().to_string(),
            rotation: wafer.rotation(),
            miscut,
            miscut_direction,
        }
    }
}

impl<Text: AsRef<str>> CrystalCut<Text> {
    pub fn wafer(&self) -> Result<Wafer, String> {
        let crystal = match (&*self.crystal.as_ref().trim().to_lowercase(), self.c_over_a) {
            ("cubic", None) => Crystal::Cubic,
            ("hexagonal", Some(c_over_a)) => Crystal::Hexagonal { c_over_a },
            _ => {
                return Err("crystal_cut: the crystal is \"cubic\" with no c_over_a, or \
                            \"hexagonal\" with one"
                    .into());
            }
        };
        Wafer::new(crystal, self.substrate.as_ref())
            .and_then(|wafer| {
                wafer.with_miscut(self.miscut, &format!("{}deg", self.miscut_direction))
            })
            .and_then(|wafer| wafer.with_rotation(self.rotation))
            .map_err(|cause| format!("crystal_cut: {cause}"))
    }
}
