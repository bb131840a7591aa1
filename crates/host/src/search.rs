//! From what the user wrote to a library's file.

use std::env;
use std::path::{Path, PathBuf};

use libloading::library_filename;

/// Whether a law or policy is given by its path, rather than by a name.
pub fn is_path(spec: &str) -> bool {
    let extension = Path::new(spec).extension().unwrap_or_default();
    !spec.starts_with("lib:")
        && (spec.contains(std::path::is_separator)
            || ["so", "dylib", "dll"].iter().any(|known| extension.eq_ignore_ascii_case(known)))
}

/// The library that a path or `lib:NAME` stands for.
pub(crate) fn library(spec: &str) -> Option<PathBuf> {
    if is_path(spec) { Some(at_path(Path::new(spec))) } else { by_name(spec.strip_prefix("lib:")?) }
}

/// The file at `path`. So that one pipeline serves every platform, `x/drift` also finds
/// `x/libdrift.so`, and a crate's folder finds its release build.
fn at_path(path: &Path) -> PathBuf {
    let Some(name) = path.file_name().and_then(|name| name.to_str()).filter(|_| !path.is_file())
    else {
        return path.into();
    };
    let file = library_filename(name.replace('-', "_"));
    let places = [
        path.with_file_name(&file),
        path.join("target").join("release").join(&file),
        path.join(&file),
    ];
    places.into_iter().find(|place| place.is_file()).unwrap_or_else(|| path.into())
}

/// The folders in which `lib:NAME` is looked for, in order.
pub(crate) fn folders() -> Vec<PathBuf> {
    let listed = env::var_os("FACETFLOW_PLUGIN_PATH").unwrap_or_default();
    let mut folders: Vec<_> =
        env::split_paths(&listed).filter(|folder| !folder.as_os_str().is_empty()).collect();
    if let Some(home) = env::current_exe().ok().as_deref().and_then(Path::parent) {
        // `cargo run` refreshes only deps/, so a copy beside the program may be older.
        folders.extend([home.join("deps"), home.into()]);
    }
    folders
}

/// The file names that `lib:NAME` stands for.
pub(crate) fn file_names(name: &str) -> [PathBuf; 2] {
    let name = name.replace('-', "_");
    [format!("facetflow_{name}"), name].map(|stem| library_filename(stem).into())
}

fn by_name(name: &str) -> Option<PathBuf> {
    let files = file_names(name);
    let folders = folders();
    let mut places = folders.iter().flat_map(|folder| files.iter().map(|file| folder.join(file)));
    places.find(|place| place.is_file())
}
