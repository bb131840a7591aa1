//! Noticing a library that was not built again after its source changed.

use std::env::consts::DLL_PREFIX;
use std::fs;
use std::path::{Path, PathBuf};
use std::time::Duration;

use crate::search;

/// Files copied or checked out together get times this close, in any order.
const SLACK: Duration = Duration::from_secs(2);

/// A note for the user, if `spec` names a library that is older than one of its source files.
///
/// This loads nothing.
pub fn stale_note(spec: &str) -> Option<String> {
    let library = search::library(spec)?;
    let changed = |path: &Path| path.metadata().and_then(|about| about.modified()).ok();
    let built = changed(&library)?;
    let is_newer = |source: &PathBuf| changed(source).is_some_and(|time| time > built + SLACK);
    let source = sources(&library).into_iter().find(is_newer)?;
    Some(format!(
        "{} is older than its source {}; build it again to use the changes",
        library.display(),
        source.display()
    ))
}

/// Where the library's source may be: in its crate, beside it, or where its compiler listed it.
fn sources(library: &Path) -> Vec<PathBuf> {
    let mut sources = Vec::new();
    let target = library.ancestors().nth(2).filter(|folder| folder.ends_with("target"));
    sources.extend(target.map(|target| target.with_file_name("src").join("lib.rs")));
    let stem = library.file_stem().unwrap_or_default().to_string_lossy();
    for name in ["plugin", &stem, stem.strip_prefix(DLL_PREFIX).unwrap_or(&stem)] {
        let files = ["c", "cc", "cpp"].map(|extension| format!("{name}.{extension}"));
        sources.extend(files.map(|file| library.with_file_name(file)));
    }
    let rule = fs::read_to_string(library.with_extension("d")).unwrap_or_default();
    sources.extend(prerequisites(&rule));
    sources
}

/// The files that the first rule of a makefile depends on, as cargo writes one for each library.
/// Relative paths are left out, since it does not say what they start from.
fn prerequisites(makefile: &str) -> Vec<PathBuf> {
    let rule = makefile.lines().next().and_then(|line| line.split_once(": "));
    let list = rule.map_or("", |(_, list)| list).replace("\\ ", "\0");
    let paths = list.split_whitespace().map(|word| PathBuf::from(word.replace('\0', " ")));
    paths.filter(|path| path.is_absolute()).collect()
}
