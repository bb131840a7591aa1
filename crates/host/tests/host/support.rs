use std::env::consts::{DLL_PREFIX, DLL_SUFFIX};
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::OnceLock;

use facetflow_generate::{Options, Symmetry, generate};
use facetflow_host::{Template, load_law, load_policy, new_crate};
use facetflow_plugin::{Facets, Law, Policy, Totals};
use facetflow_surface::Surface;
use tempfile::TempDir;

pub const CURRENT_HEADER: &str = "../plugin/include";

pub fn pairs(given: &[(&str, &str)]) -> Vec<(String, String)> {
    given.iter().map(|&(key, value)| (key.into(), value.into())).collect()
}

pub fn law(spec: &str, given: &[(&str, &str)]) -> Box<dyn Law> {
    load_law(spec, &pairs(given)).unwrap_or_else(|error| panic!("{error}"))
}

pub fn policy(spec: &str, given: &[(&str, &str)]) -> Box<dyn Policy> {
    load_policy(spec, &pairs(given)).unwrap_or_else(|error| panic!("{error}"))
}

/// Why the law does not load, which must be the user's fault.
pub fn refusal(spec: &str, given: &[(&str, &str)]) -> String {
    let Err(error) = load_law(spec, &pairs(given)) else { panic!("{spec} {given:?} loaded") };
    assert!(error.is_input_error());
    error.to_string()
}

#[track_caller]
pub fn assert_says(message: impl ToString, part: &str) {
    let message = message.to_string();
    assert!(message.contains(part), "`{part}` is not in: {message}");
}

pub fn velocities(law: &dyn Law, facets: &Facets<'_>) -> Result<Vec<f64>, String> {
    let mut velocities = vec![0.0; facets.count];
    law.velocities(facets, &mut velocities).map(|()| velocities)
}

pub fn run(command: &mut Command) {
    let output = command.output().unwrap_or_else(|error| panic!("{command:?}: {error}"));
    assert!(output.status.success(), "{command:?}: {}", String::from_utf8_lossy(&output.stderr));
}

pub fn text(path: &Path) -> &str {
    path.to_str().unwrap()
}

/// A library compiled from C, in a folder that lasts as long as this does.
pub struct CLibrary {
    pub path: String,
    _folder: TempDir,
}

pub fn compile(source: &str, header_folder: &str, defines: &[&str]) -> CLibrary {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join(format!("{DLL_PREFIX}plugin{DLL_SUFFIX}"));
    run(Command::new("cc")
        .args(["-std=c99", "-Wall", "-Wextra", "-Werror", "-pedantic", "-shared", "-fPIC"])
        .args(["-fvisibility=hidden", "-I", header_folder, source, "-o", text(&path)])
        .args(defines.iter().map(|define| format!("-D{define}"))));
    CLibrary { path: text(&path).into(), _folder: folder }
}

pub fn faulty(fault: &str) -> CLibrary {
    compile("tests/fixtures/faulty.c", CURRENT_HEADER, &[&format!("FAULT={fault}")])
}

/// Builds a crate from `new_crate` as its author would, but refusing any warning.
pub fn cargo_build(folder: &Path) {
    run(Command::new(env!("CARGO"))
        .args(["build", "--release", "--offline", "--target-dir", "target"])
        .env("RUSTFLAGS", "-D warnings")
        .env("CARGO_PROFILE_RELEASE_OPT_LEVEL", "0")
        .current_dir(folder));
}

/// The folder of `fixtures/awkward.rs`, built once.
pub fn awkward() -> &'static str {
    static FOLDER: OnceLock<PathBuf> = OnceLock::new();
    text(FOLDER.get_or_init(|| {
        let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("awkward");
        if folder.exists() {
            fs::remove_dir_all(&folder).unwrap();
        }
        new_crate(&folder, Template::Law).unwrap();
        fs::copy("tests/fixtures/awkward.rs", folder.join("src/lib.rs")).unwrap();
        cargo_build(&folder);
        folder
    }))
}

/// One facet and two neighbours, with no two inputs alike. It is no real shape.
pub fn sample() -> Facets<'static> {
    let mut facets = Facets::default();
    facets.count = 1;
    facets.time = 0.25;
    facets.totals = Totals {
        facets: 100.0,
        area: 101.0,
        projected_area: 102.0,
        edge_length: 103.0,
        mean_height: 104.0,
        own: [105.0, 106.0, 107.0, 108.0],
    };
    facets.normal = &[[0.36, -0.48, 0.8], [1.0, 2.0, 3.0], [4.0, 5.0, 6.0]];
    facets.area = &[10.0, 11.0, 12.0];
    facets.perimeter = &[20.0, 21.0, 22.0];
    facets.sides = &[30, 31, 32];
    facets.centroid = &[[3.0, 41.0], [42.0, 43.0], [44.0, 45.0]];
    facets.mean_height = &[50.0, 51.0, 55.0];
    facets.random = &[0.125];
    facets.edge_start = &[0, 2];
    facets.edge_length = &[1.5, 4.5];
    facets.edge_convex = &[true, false];
    facets.edge_normal = &[[70.0, 71.0, 72.0], [73.0, 74.0, 75.0]];
    facets.edge_previous = &[1, 0];
    facets.edge_spoke_convex = &[false, true];
    facets.edge_neighbour = &[2, 1];
    facets
}

pub fn surface(symmetry: Symmetry, facets: usize) -> Surface {
    let mut options = Options::default();
    (options.symmetry, options.facets, options.seed) = (Some(symmetry), facets, 1);
    generate(&options).unwrap()
}
