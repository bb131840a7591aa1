//! Reads a pipeline file into jobs, refusing it whole if any part is wrong.

mod expand;
mod naming;
mod schema;
mod stage;
mod sweep;
mod tree;

pub use schema::schema;

use crate::{
    Executor,
    error::{Error, Result},
    run::{Plan, slurm::Resources},
    stage::Kind,
};
use stage::Stage;
use std::path::{Component, Path, PathBuf};
use tree::Entry;

const LARGEST_FILE: u64 = 4 << 20;

/// What is wrong, and on which line.
#[derive(Debug)]
struct Fault {
    line: usize,
    error: Error,
}

impl Fault {
    fn new(line: usize, message: impl Into<String>) -> Self {
        Self { line, error: Error::input(message) }
    }

    /// `name` is not among `known`; suggests the nearest.
    fn unknown(line: usize, what: &str, name: &str, known: &[impl AsRef<str>]) -> Self {
        let known: Vec<&str> = known.iter().map(AsRef::as_ref).collect();
        let likeness = |other: &&str| strsim::jaro_winkler(&name.to_lowercase(), other);
        let advice = match known.iter().copied().max_by(|a, b| likeness(a).total_cmp(&likeness(b)))
        {
            Some(nearest) => format!("the nearest is `{nearest}`\n    valid: {}", known.join(", ")),
            None => "there are none here".into(),
        };
        Self::new(line, format!("unknown {what} `{name}`; {advice}"))
    }
}

pub(crate) fn load(path: &Path, out: Option<&Path>) -> Result<Plan> {
    let size = path.metadata().map_err(|e| Error::io("read", path, e))?.len();
    if size > LARGEST_FILE {
        return Err(Error::input(format!("{} is over 4 MiB: not a pipeline", path.display())));
    }
    let text = facetflow_format::read_text(path)?;
    let folder = path.parent().filter(|folder| *folder != Path::new("")).unwrap_or(Path::new("."));
    let folder = Folder(folder.canonicalize().map_err(|e| Error::io("read", folder, e))?);
    let default_out = Path::new("out").join(path.file_stem().unwrap_or_default());
    read(text, &folder, out, &default_out)
        .map_err(|fault| fault.error.before(format_args!("{}:{}", path.display(), fault.line)))
}

fn read(
    text: String,
    folder: &Folder,
    forced_out: Option<&Path>,
    default_out: &Path,
) -> std::result::Result<Plan, Fault> {
    let mut out = folder.0.join(default_out);
    let mut executor = Executor::Local;
    let mut resources = Resources::default();
    let mut stages = Vec::new();
    for entry in tree::parse(&text)? {
        match (entry.key.as_str(), Kind::named(&entry.key)) {
            (_, Some(kind)) => {
                for table in entry.table(&format!("[{}.NAME]", entry.key))? {
                    stages.push(Stage::read(kind, table)?);
                }
            }
            ("out", _) => out = folder.resolve(entry.text()?, entry.line)?,
            ("slurm", _) => resources = read_resources(&entry)?,
            ("executor", _) => {
                executor = match entry.text()? {
                    "local" => Executor::Local,
                    "slurm" => Executor::Slurm,
                    name => Err(Fault::unknown(entry.line, "executor", name, &["local", "slurm"]))?,
                }
            }
            (key, _) => {
                let known =
                    [&Kind::ALL.map(Kind::name)[..], &["out", "executor", "slurm"]].concat();
                return Err(Fault::unknown(entry.line, "key", key, &known));
            }
        }
    }
    if stages.is_empty() {
        return Err(Fault::new(1, "there are no stages; `facetflow init` writes a starter"));
    }
    stages.sort_by_key(|stage| stage.line);
    let out = forced_out.map_or_else(|| shortened(out), Path::to_owned);
    let jobs = expand::jobs(&stages, folder, &out)?;
    let resources = stages.iter().map(|s| (s.name.clone(), s.resources.or(&resources))).collect();
    Ok(Plan { text, out, executor, resources, jobs })
}

fn read_resources(entry: &Entry) -> std::result::Result<Resources, Fault> {
    let keys = schema::keys(&schemars::schema_for!(Resources));
    for setting in entry.table("[slurm]")? {
        if !keys.contains(&setting.key) {
            return Err(Fault::unknown(setting.line, "Slurm key", &setting.key, &keys));
        }
        serde_json::from_value::<Resources>(serde_json::json!({ &setting.key: setting.value() }))
            .map_err(|error| error.to_string())
            .and_then(|resources| resources.check())
            .map_err(|why| setting.fault(format!("`{}`: {why}", setting.key)))?;
    }
    serde_json::from_value(entry.value()).map_err(|error| entry.fault(error.to_string()))
}

/// The folder of the pipeline file, which its paths start from.
struct Folder(PathBuf);

impl Folder {
    fn resolve(&self, given: &str, line: usize) -> std::result::Result<PathBuf, Fault> {
        // "out\new" is valid TOML, with a line feed in it.
        if given.is_empty() || given.contains(char::is_control) {
            let advice = "write paths with / or in 'single quotes'";
            return Err(Fault::new(line, format!("{given:?} is not a path; {advice}")));
        }
        if let (Some(rest), Some(home)) = (given.strip_prefix("~/"), std::env::home_dir()) {
            return Ok(home.join(rest));
        }
        let mut path = self.0.clone();
        let mut parts = Path::new(given).components().peekable();
        while let Some(part) =
            parts.next_if(|p| matches!(p, Component::CurDir | Component::ParentDir))
        {
            if part == Component::ParentDir {
                path.pop();
            }
        }
        path.extend(parts);
        Ok(path)
    }
}

/// The path as seen from the working folder, if it lies within.
fn shortened(path: PathBuf) -> PathBuf {
    let inside = std::env::current_dir().ok().and_then(|here| path.strip_prefix(here).ok());
    inside.map_or_else(
        || path.clone(),
        |inside| if inside == Path::new("") { ".".into() } else { inside.into() },
    )
}
