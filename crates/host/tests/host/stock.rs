use std::collections::BTreeSet;
use std::fs;

use facetflow_host::{Module, Origin, is_path, list};

use crate::support::*;

#[test]
fn every_stock_plugin_is_built_in_and_a_library_and_in_the_manual() {
    let folders = fs::read_dir("../../plugins").unwrap().map(|entry| entry.unwrap().file_name());
    let folders: BTreeSet<_> = folders.map(|name| name.into_string().unwrap()).collect();
    assert_eq!(folders, list().into_iter().map(|plugin| plugin.name).collect());
    let manual = fs::read_to_string("../../docs/laws-and-policies.md").unwrap();
    let mut fingerprints = BTreeSet::new();
    for plugin in list() {
        let built_in = Module::open(&plugin.name).unwrap();
        let loaded = Module::open(&format!("lib:{}", plugin.name)).unwrap();
        assert_eq!(built_in.origin(), &Origin::BuiltIn);
        assert!(matches!(loaded.origin(), Origin::Library(_)), "{loaded:?}");
        assert_eq!(loaded.description(), &plugin);
        for module in [built_in, loaded] {
            assert!(fingerprints.insert(module.fingerprint().to_string()));
        }
        for name in plugin.parameters.iter().map(|parameter| &parameter.name).chain([&plugin.name])
        {
            assert!(manual.contains(&format!("`{name}`")), "`{name}` is not in the manual");
        }
    }
}

#[test]
fn the_fingerprint_follows_the_bytes_and_not_the_path() {
    let [library, other] = ["", "p->help = \"new\""].map(faulty);
    let copy = format!("{}.copy", library.path);
    fs::copy(&library.path, &copy).unwrap();
    let fingerprint = |path: &str| Module::open(path).unwrap().fingerprint().to_string();
    assert_eq!(fingerprint(&library.path), fingerprint(&copy));
    assert_ne!(fingerprint(&library.path), fingerprint(&other.path));
}

#[test]
fn paths_are_told_from_names() {
    assert!(["./drift", "a/b", "drift.so", "drift.DLL", "libdrift.dylib"].into_iter().all(is_path));
    assert!(!["drift", "mean-height", "lib:drift"].into_iter().any(is_path));
    let library = faulty("");
    let short = std::path::Path::new(&library.path).with_file_name("plugin");
    assert_eq!(Module::open(text(&short)).unwrap().origin(), &Origin::Library(library.path.into()));
}

#[test]
fn mean_height_takes_either_sign_and_an_isotherm() {
    let speed = |given| velocities(&*law("mean-height", given), &sample()).unwrap()[0];
    assert_eq!(speed(&[]), 50.0);
    assert_eq!(speed(&[("rate", "-2"), ("isotherm", " 45 ")]), -10.0);
}
