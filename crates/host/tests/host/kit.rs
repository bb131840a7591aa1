//! What `plugin new` writes builds outside this checkout, offline, and loads.

use std::fs;
use std::path::Path;
use std::process::Command;
use std::time::{Duration, SystemTime};

use facetflow_host::{Module, Template, new_crate, stale_note};
use facetflow_plugin::{Event, Resolution};

use crate::support::*;

#[test]
fn a_new_rust_law_builds_and_loads() {
    let outside = tempfile::tempdir().unwrap();
    let folder = outside.path().join("it's here").join("my-drift");
    assert!(new_crate(&folder, Template::Law).unwrap().iter().all(|file| file.is_file()));
    assert_says(refusal(text(&folder), &[]), "Build it first");
    cargo_build(&folder);
    assert_eq!(Module::open(text(&folder)).unwrap().description().name, "my-drift");
    assert_eq!(velocities(&*law(text(&folder), &[("rate", "2")]), &sample()), Ok(vec![100.0]));
    for source in ["src/lib.rs", "facetflow-plugin/src/law.rs"] {
        assert_is_stale_once_edited(&folder, source);
    }
}

/// Edits a source of the plugin in `folder`, as far as its time shows, and puts that back.
fn assert_is_stale_once_edited(folder: &Path, source: &str) {
    assert_eq!(stale_note(text(folder)), None);
    let file = fs::File::options().write(true).open(folder.join(source)).unwrap();
    let written = file.metadata().unwrap().modified().unwrap();
    file.set_modified(SystemTime::now() + Duration::from_secs(60)).unwrap();
    let note = stale_note(text(folder)).unwrap();
    assert_says(&note, "is older than its source");
    assert_says(&note, source);
    file.set_modified(written).unwrap();
}

#[test]
fn a_new_policy_builds_and_loads() {
    let outside = tempfile::tempdir().unwrap();
    let folder = outside.path().join("coin");
    new_crate(&folder, Template::Policy).unwrap();
    cargo_build(&folder);
    let resolutions =
        [true, false].map(|keeps_neighbours| Resolution { keeps_neighbours, ..Default::default() });
    let mut event = Event::default();
    (event.random, event.resolutions) = (0.3, &resolutions);
    assert_eq!(policy(text(&folder), &[("chance", "0.2")]).choose(&event), Ok(0));
    assert_eq!(policy(text(&folder), &[("chance", "0.4")]).choose(&event), Ok(1));
}

#[test]
fn a_new_c_law_builds_by_the_printed_command() {
    let outside = tempfile::tempdir().unwrap();
    let folder = outside.path().join("it's here").join("c-drift");
    new_crate(&folder, Template::C).unwrap();
    let steps = Template::C.next_steps(&folder);
    run(Command::new("sh").args(["-c", steps.lines().nth(1).unwrap()]));
    assert_eq!(velocities(&*law(text(&folder), &[("rate", "2")]), &sample()), Ok(vec![100.0]));
    assert_says(refusal(text(&folder), &[("rate", "fast")]), "`rate` must be a number");
    assert_is_stale_once_edited(&folder, "plugin.c");
}

#[test]
fn nothing_is_overwritten_and_bad_names_write_nothing() {
    let outside = tempfile::tempdir().unwrap();
    let manifest = outside.path().join("mine").join("Cargo.toml");
    fs::create_dir(manifest.parent().unwrap()).unwrap();
    fs::write(&manifest, "my work").unwrap();
    for name in
        ["mine", "2fast", "Drift", "my law", "a\"b", "facetflow_plugin", "mine/Cargo.toml/law"]
    {
        assert!(new_crate(&outside.path().join(name), Template::Law).unwrap_err().is_input_error());
    }
    assert_eq!(fs::read_to_string(manifest).unwrap(), "my work");
    assert_eq!(fs::read_dir(outside.path()).unwrap().count(), 1);
}
