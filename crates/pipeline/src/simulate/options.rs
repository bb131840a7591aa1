use super::inheritance::{check_for_any_crystal, is_left_to_surface};
use crate::error::{Error, Result};
use facetflow_engine::{Nucleus, Scheme, Settings, Simulation};
use facetflow_host::{Module, stale_note};
use facetflow_surface::Surface;
use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

const MOST_FRAMES: usize = 100_000;
const TIME_UNITS: [&str; 4] = ["ms", "s", "min", "h"];
const SCHEMES: [&str; 3] = ["localized", "event-to-event", "late-correction"];
const NUCLEI: [&str; 2] = ["hillock", "pit"];

/// The settings of a run. Exactly one of `until_time` and `until_fraction` must be set.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[cfg_attr(feature = "clap", derive(clap::Args), command(allow_negative_numbers = true))]
#[serde(rename_all = "kebab-case", default, deny_unknown_fields)]
#[non_exhaustive]
pub struct SimulateOptions {
    /// Stop at exactly this time. Frames are spaced evenly in time
    #[cfg_attr(feature = "clap", arg(long, value_name = "T"))]
    pub until_time: Option<f64>,
    /// Stop once this share of the facets remains, such as 0.01. Frames are spaced geometrically
    /// in facet count
    #[cfg_attr(feature = "clap", arg(long, value_name = "F"))]
    pub until_fraction: Option<f64>,
    /// The unit of time: ms, s, min or h. Measured rates are converted to it, and figures name it
    #[cfg_attr(feature = "clap", arg(long, value_name = "UNIT"))]
    pub time_unit: Option<String>,
    /// The facet velocity law: a name from `facetflow plugin list`, or the path of a library
    #[cfg_attr(feature = "clap", arg(long, value_name = "NAME|LIBRARY", default_value_t = Self::default().law))]
    pub law: String,
    /// Parameters of the law, as `facetflow plugin info` lists them
    #[cfg_attr(feature = "clap", arg(long, value_name = "KEY=VALUE", value_parser = parameters::parse))]
    #[serde(with = "parameters")]
    #[schemars(schema_with = "parameters::schema")]
    pub law_param: Vec<(String, String)>,
    /// What settles an event that has several resolutions: a name, or the path of a library
    #[cfg_attr(feature = "clap", arg(long, value_name = "NAME|LIBRARY", default_value_t = Self::default().policy))]
    pub policy: String,
    /// Parameters of the policy
    #[cfg_attr(feature = "clap", arg(long, value_name = "KEY=VALUE", value_parser = parameters::parse))]
    #[serde(with = "parameters")]
    #[schemars(schema_with = "parameters::schema")]
    pub policy_param: Vec<(String, String)>,
    /// How many pyramids appear on level facets, for each unit of bare area and of time
    #[cfg_attr(feature = "clap", arg(long, value_name = "J"))]
    pub nucleation_rate: Option<f64>,
    /// What appears; by default hillock
    #[cfg_attr(feature = "clap", arg(long, value_parser = nucleus_parser()))]
    #[schemars(schema_with = "nucleus_schema")]
    pub nucleus: Option<Nucleus>,
    /// The time-stepping scheme
    #[cfg_attr(feature = "clap", arg(long, default_value_t, value_parser = scheme_parser()))]
    #[schemars(schema_with = "scheme_schema")]
    pub scheme: Scheme,
    /// A fixed time step, in place of one chosen from the accuracy
    #[cfg_attr(feature = "clap", arg(long))]
    pub dt: Option<f64>,
    /// Sets the automatic step, from 1e-6 to 1; smaller is finer
    #[cfg_attr(feature = "clap", arg(long, value_name = "A", default_value_t = Self::default().accuracy))]
    pub accuracy: f64,
    /// How many frames to store, the first and the last included
    #[cfg_attr(feature = "clap", arg(long, value_name = "N", default_value_t = Self::default().frames))]
    pub frames: usize,
    /// Seeds the randomness that laws, policies and nucleation draw on
    #[cfg_attr(feature = "clap", arg(long, value_name = "S", default_value_t))]
    pub seed: u64,
    /// Also write every event's time, place, kind and resolution to NAME.events.parquet
    #[cfg_attr(feature = "clap", arg(long))]
    pub event_log: bool,
    /// Seconds between checkpoints. Unless set, as often as costs about 2% of the run's time
    #[cfg_attr(feature = "clap", arg(long, value_name = "SECONDS"))]
    pub checkpoint_every: Option<f64>,
    /// A law and a policy of the calling program's own. Each is used if `law` or `policy` names it.
    #[doc(hidden)]
    #[cfg_attr(feature = "clap", arg(skip))]
    #[serde(skip)]
    pub supplied: Vec<Module>,
}

impl Default for SimulateOptions {
    fn default() -> Self {
        Self {
            until_time: None,
            until_fraction: None,
            time_unit: None,
            law: "mean-height".into(),
            law_param: Vec::new(),
            policy: "energy".into(),
            policy_param: Vec::new(),
            nucleation_rate: None,
            nucleus: None,
            scheme: Scheme::default(),
            dt: None,
            accuracy: Settings::DEFAULT_ACCURACY,
            frames: 2,
            seed: 0,
            event_log: false,
            checkpoint_every: None,
            supplied: Vec::new(),
        }
    }
}

/// A run's law and policy, opened.
pub(super) struct Modules {
    pub law: Module,
    pub policy: Module,
}

impl SimulateOptions {
    /// Checks every setting. This loads the law and the policy, to check their parameters.
    pub fn validate(&self) -> Result<()> {
        self.open().map(drop)
    }

    /// A note for each library named here that is older than its source.
    pub fn stale_plugins(&self) -> Vec<String> {
        [&self.law, &self.policy].into_iter().filter_map(|spec| stale_note(spec)).collect()
    }

    /// Everything here that decides the result. Plugins appear by name and hash, never by path.
    pub(crate) fn recipe(&self) -> Result<Value> {
        self.recipe_with(&self.open()?)
    }

    pub(super) fn open(&self) -> Result<Modules> {
        self.check_numbers()?;
        let law = self.module(&self.law).map_err(|e| Error::from(e).before("law"))?;
        check_for_any_crystal(&law, &self.law_param, |given| law.law(given))?;
        let policy = self.module(&self.policy).map_err(|e| Error::from(e).before("policy"))?;
        check_for_any_crystal(&policy, &self.policy_param, |given| policy.policy(given))?;
        Ok(Modules { law, policy })
    }

    fn module(&self, spec: &str) -> std::result::Result<Module, facetflow_host::Error> {
        let supplied = self.supplied.iter().find(|module| module.description().name == spec);
        supplied.cloned().map_or_else(|| Module::open(spec), Ok)
    }

    pub(super) fn recipe_with(&self, modules: &Modules) -> Result<Value> {
        let mut recipe = json!(self);
        for (key, module, given) in [
            ("law", &modules.law, &self.law_param),
            ("policy", &modules.policy, &self.policy_param),
        ] {
            recipe[key] = json!(module.description().name);
            let mut settings = module.settings(given)?;
            settings.retain(|(name, _)| !is_left_to_surface(module, given, name));
            recipe[format!("{key}-param")] = settings.into_iter().collect();
            recipe[format!("{key}-sha256")] = json!(module.fingerprint());
        }
        if let Some(settings) = recipe.as_object_mut() {
            settings.remove("checkpoint-every");
            if self.nucleates() {
                settings.insert("nucleus".into(), json!(self.settings().nucleus));
            }
        }
        Ok(recipe)
    }

    pub(super) fn simulation(&self, modules: &Modules, start: Surface) -> Result<Simulation> {
        let law = modules.law.law(&self.law_param)?;
        let policy = modules.policy.policy(&self.policy_param)?;
        Ok(Simulation::new(start, law, policy, self.settings())?)
    }

    pub(super) fn settings(&self) -> Settings {
        let mut settings = Settings::default();
        settings.scheme = self.scheme;
        settings.dt = self.dt;
        settings.accuracy = self.accuracy;
        settings.seed = self.seed;
        settings.log_events = self.event_log;
        settings.nucleation_rate = self.nucleation_rate.unwrap_or(0.0);
        settings.nucleus = self.nucleus.unwrap_or_default();
        settings
    }

    pub(super) fn nucleates(&self) -> bool {
        self.nucleation_rate.is_some_and(|rate| rate > 0.0)
    }

    fn check_numbers(&self) -> Result<()> {
        if self.until_time.is_some() == self.until_fraction.is_some() {
            return Err(Error::input(
                "say when to stop with exactly one of `until-time` and `until-fraction`",
            ));
        }
        let require =
            |key: &str, value: Option<f64>, holds: fn(f64) -> bool, rule: &str| match value
                .filter(|&value| !(value.is_finite() && holds(value)))
            {
                Some(value) => Err(Error::input(format!("`{key}` must be {rule}, not {value}"))),
                None => Ok(()),
            };
        let share = "above 0 and below 1 (0.01 for 1%)";
        require("until-time", self.until_time, |_| true, "a finite number")?;
        require("until-fraction", self.until_fraction, |f| f > 0.0 && f < 1.0, share)?;
        self.settings().validate()?;
        if self.nucleus.is_some() && self.nucleation_rate.is_none() {
            return Err(Error::input("`nucleus` only goes with `nucleation-rate`"));
        }
        if self.nucleates() && self.until_fraction.is_some() {
            return Err(Error::input(
                "nucleation adds facets, so say when to stop with `until-time`, not `until-fraction`",
            ));
        }
        require("checkpoint-every", self.checkpoint_every, |s| s >= 0.0, "0 or more seconds")?;
        if let Some(unit) = self.time_unit.as_deref().filter(|unit| !TIME_UNITS.contains(unit)) {
            let known = TIME_UNITS.join(", ");
            return Err(Error::input(format!("`time-unit` must be one of {known}, not `{unit}`")));
        }
        if !(2..=MOST_FRAMES).contains(&self.frames) {
            return Err(Error::input(format!(
                "`frames` counts the first and the last state, and must be from 2 to \
                 {MOST_FRAMES}, not {}",
                self.frames
            )));
        }
        Ok(())
    }
}

fn scheme_schema(_: &mut SchemaGenerator) -> Schema {
    json_schema!({ "type": "string", "enum": SCHEMES })
}

#[cfg(feature = "clap")]
fn scheme_parser() -> impl clap::builder::TypedValueParser<Value = Scheme> {
    use clap::builder::{PossibleValuesParser, TypedValueParser};
    PossibleValuesParser::new(SCHEMES).try_map(|name| name.parse::<Scheme>())
}

fn nucleus_schema(_: &mut SchemaGenerator) -> Schema {
    json_schema!({ "type": "string", "enum": NUCLEI })
}

#[cfg(feature = "clap")]
fn nucleus_parser() -> impl clap::builder::TypedValueParser<Value = Nucleus> {
    use clap::builder::{PossibleValuesParser, TypedValueParser};
    PossibleValuesParser::new(NUCLEI).try_map(|name| name.parse::<Nucleus>())
}

/// Plugin parameters are `KEY=VALUE` flags on the command line and a table in TOML.
mod parameters {
    use super::*;
    use serde::{Deserializer, Serializer, de::Error as _};

    #[cfg(feature = "clap")]
    pub fn parse(text: &str) -> std::result::Result<(String, String), &'static str> {
        let (key, value) = text.split_once('=').ok_or("write it as KEY=VALUE")?;
        Ok((key.trim().into(), value.trim().into()))
    }

    pub fn serialize<S: Serializer>(
        pairs: &[(String, String)],
        serializer: S,
    ) -> std::result::Result<S::Ok, S::Error> {
        serializer.collect_map(pairs.iter().map(|(key, value)| (key, value)))
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(
        deserializer: D,
    ) -> std::result::Result<Vec<(String, String)>, D::Error> {
        let pair = |(key, value)| match value {
            Value::String(text) => Ok((key, text)),
            Value::Number(_) | Value::Bool(_) => Ok((key, value.to_string())),
            // A table is the text `a=1; b=2`, written so that one entry can be swept.
            Value::Object(table) if table.values().all(Value::is_number) => {
                let entries: Vec<_> = table.iter().map(|(name, x)| format!("{name}={x}")).collect();
                Ok((key, entries.join("; ")))
            }
            _ => Err(D::Error::custom(format!(
                "`{key}` must be a number, text, true, false or a table of numbers"
            ))),
        };
        serde_json::Map::deserialize(deserializer)?.into_iter().map(pair).collect()
    }

    pub fn schema(_: &mut SchemaGenerator) -> Schema {
        json_schema!({
            "type": "object",
            "additionalProperties": { "type": ["string", "number", "boolean", "object"] },
        })
    }
}
