//! One `[KIND.NAME]` table.

use super::{
    Fault, Folder, read_resources, schema,
    sweep::{Axis, Choice, Setting},
    tree::{Entry, Node},
};
use crate::{
    error::Error,
    run::slurm::Resources,
    stage::{Kind, Options},
};
use serde_json::{Value, json};

/// A list of texts, and its line.
pub(super) struct Listed {
    pub line: usize,
    pub items: Vec<String>,
}

pub(super) struct Stage {
    pub kind: Kind,
    pub name: String,
    pub line: usize,
    pub input: Option<Listed>,
    pub per: Option<Listed>,
    pub only: Vec<Setting>,
    pub formats: Listed,
    pub axes: Vec<Axis>,
    pub resources: Resources,
    settings: Vec<Setting>,
}

impl Stage {
    pub fn read(kind: Kind, table: &Entry) -> Result<Self, Fault> {
        let Node::Table(entries) = &table.node else {
            let kind = kind.name();
            return Err(table.fault(format!("a stage needs a name: write [{kind}.NAME]")));
        };
        if !is_stage_name(&table.key) {
            return Err(table.fault("a stage's name is up to 64 letters, digits, - and _"));
        }
        let format = if kind == Kind::Render { "png" } else { "facets" };
        let mut stage = Self {
            kind,
            name: table.key.clone(),
            line: table.line,
            input: None,
            per: None,
            only: Vec::new(),
            formats: Listed { line: table.line, items: vec![format.into()] },
            axes: Vec::new(),
            resources: Resources::default(),
            settings: Vec::new(),
        };
        let options = kind.schema();
        let known = [schema::keys(&options), schema::stage_keys(kind)].concat();
        for entry in entries {
            let listed = || entry.texts().map(|items| Listed { line: entry.line, items });
            match entry.key.as_str() {
                key if !known.contains(&entry.key) => {
                    return Err(Fault::unknown(
                        entry.line,
                        &format!("{} key", kind.name()),
                        key,
                        &known,
                    ));
                }
                "input" => stage.input = Some(listed()?),
                "per" => stage.per = Some(listed()?),
                "formats" => stage.formats = listed()?,
                "only" => {
                    let wanted = entry.table("only = { seed = 1 }")?;
                    stage.only = wanted.iter().flat_map(Setting::all_in).collect();
                }
                "sweep" => stage.axes.extend(Axis::swept(entry)?),
                "variant" => stage.axes.push(Axis::of_variants(entry)?),
                "slurm" => stage.resources = read_resources(entry)?,
                _ => stage.settings.extend(Setting::all_in(entry)),
            }
        }
        let varied = stage.axes.iter().flat_map(|axis| &axis.choices).flat_map(|c| &c.settings);
        for setting in stage.settings.iter().chain(varied) {
            check_alone(kind, &options, setting)?;
        }
        stage.check_overlaps()?;
        Ok(stage)
    }

    /// The checked options for one choice along each axis, and what of them decides the result.
    pub fn options(&self, choices: &[&Choice], folder: &Folder) -> Result<(Options, Value), Fault> {
        let settings: Vec<_> =
            self.settings.iter().chain(choices.iter().flat_map(|c| &c.settings)).collect();
        let mut table = json!({});
        for setting in &settings {
            setting.apply(&mut table);
            if let ([key], Some(spec)) = (&setting.path[..], setting.value.as_str())
                && (key == "law" || key == "policy")
                && facetflow_host::is_path(spec)
            {
                table[key] = folder.resolve(spec, setting.line)?.to_string_lossy().into();
            }
            if setting.path == ["compare"] {
                for file in table["compare"].as_array_mut().into_iter().flatten() {
                    let path = folder.resolve(file.as_str().unwrap_or_default(), setting.line)?;
                    *file = path.to_string_lossy().into();
                }
            }
        }
        let checked = self.kind.options(table).and_then(|options| {
            let recipe = options.recipe()?;
            Ok((options, recipe))
        });
        checked.map_err(|error| Fault { line: self.line_blamed(&error, &settings), error })
    }

    /// The line that sets `key`, or else the stage's own.
    pub fn line_of(&self, key: &str) -> usize {
        self.settings.iter().find(|setting| setting.path[0] == key).map_or(self.line, |s| s.line)
    }

    /// The line of the setting that the message mentions first, or else the stage's own.
    fn line_blamed(&self, error: &Error, settings: &[&Setting]) -> usize {
        let message = error.to_string();
        let is_word = |c: char| c.is_alphanumeric() || c == '-' || c == '_';
        let words: Vec<_> =
            message.split(|c| !is_word(c)).map(|word| word.trim_start_matches('-')).collect();
        let mention = |setting: &&Setting| {
            let place =
                words.iter().position(|word| Some(*word) == setting.path.last().map(|k| &**k))?;
            // A complaint about a parameter also names its law, and the parameter is the closer.
            Some((setting.path.len() == 1, place, setting.line))
        };
        settings.iter().filter_map(mention).min().map_or(self.line, |(.., line)| line)
    }

    /// A swept setting would silently override the same one set elsewhere in the stage.
    fn check_overlaps(&self) -> Result<(), Fault> {
        let overlap = |a: &[String], b: &[String]| a.starts_with(b) || b.starts_with(a);
        for axis in &self.axes {
            let others = self.axes.iter().filter(|other| !std::ptr::eq(*other, axis));
            let varied = others.flat_map(|other| &other.choices).flat_map(|c| &c.settings);
            if let Some(set) =
                self.settings.iter().chain(varied).find(|s| overlap(&s.path, &axis.path))
            {
                let (key, line) = (axis.path.join("."), set.line);
                let message = format!("`{key}` is swept here and set on line {line}; keep one");
                return Err(Fault::new(axis.line, message));
            }
        }
        Ok(())
    }
}

pub(super) fn is_stage_name(name: &str) -> bool {
    (1..=64).contains(&name.len()) && name.chars().all(|c| c.is_alphanumeric() || "-_".contains(c))
}

/// Checks one setting's key and type apart from the rest, which gives a mistake its line.
fn check_alone(kind: Kind, options: &schemars::Schema, setting: &Setting) -> Result<(), Fault> {
    let key = &setting.path[0];
    if options.as_value()["properties"].get(key).is_none() {
        let what = format!("{} setting", kind.name());
        return Err(Fault::unknown(setting.line, &what, key, &schema::keys(options)));
    }
    let mut table = json!({});
    setting.apply(&mut table);
    let Err(error) = kind.options(table) else { return Ok(()) };
    let names = schema::named_values(options, key);
    let advice = match &setting.value {
        Value::String(name) if !names.is_empty() => {
            return Err(Fault::unknown(setting.line, key, name, &names));
        }
        Value::String(text) if text.parse::<f64>().is_ok() => "; write numbers without quotes",
        Value::Number(x) if x.is_f64() && x.to_string().ends_with(".0") => {
            "; a point does not separate thousands"
        }
        Value::Array(_) if error.to_string().contains("invalid type: sequence") => {
            &format!("; to try several values, write sweep.{} = [...]", setting.path.join("."))
        }
        Value::String(text) if error.to_string().contains("expected a sequence") => {
            &format!("; write it as a list: [{text:?}]")
        }
        _ => "",
    };
    let mut why = error.to_string();
    for (types, words) in [
        (&["usize", "u64", "u32", "u16", "u8"][..], "a whole number, 0 or more"),
        (&["isize", "i64", "i32"], "a whole number"),
        (&["f64"], "a number"),
    ] {
        for name in types {
            why = why.replace(&format!("expected {name}"), &format!("expected {words}"));
        }
    }
    Err(Fault::new(setting.line, format!("`{}`: {why}{advice}", setting.path.join("."))))
}
