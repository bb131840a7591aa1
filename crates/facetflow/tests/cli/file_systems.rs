//! Disks that lack locks or syncing, as `file_system.c` imitates them.
#![cfg(target_os = "linux")]

use crate::support::*;
use std::process::Command;

const ENOLCK: &str = "37";
const CRAY_DVS: &str = "524";
const ENOTSUP: &str = "95";
const EIO: &str = "5";

fn on_other_disk(desk: &Desk, arguments: &str) -> Command {
    let library = desk.path("file_system.so");
    if !library.exists() {
        let source = root().join("crates/facetflow/tests/cli/file_system.c");
        exits(0, Command::new("cc").args(["-shared", "-fPIC", "-o"]).arg(&library).arg(source));
    }
    let mut command = desk.command(arguments);
    command.env("LD_PRELOAD", library);
    command
}

#[test]
fn a_study_runs_without_locks_or_syncing() {
    let desk = Desk::new();
    let study = r#"
        generate.start = { facets = 200 }
        simulate.run = { input = "start", until-time = 0.2, event-log = true, checkpoint-every = 0 }
        analyze.tables = { input = "run" }
        convert.csv = { input = "tables", formats = "csv" }
    "#;
    desk.write("pipeline.toml", study);
    desk.ok("run --out usual");
    for error in [ENOLCK, CRAY_DVS] {
        let mut run = on_other_disk(&desk, &format!("run --out {error}"));
        let said = exits(0, run.env("LOCK_ERROR", error).env("SYNC_ERROR", ENOTSUP)).1;
        assert_says(&said, &["has no locks", &format!("os error {error}")]);
        desk.assert_same("usual/manifest.json", &format!("{error}/manifest.json"));
    }
    // A write that was lost is still an error.
    let mut generate = on_other_disk(&desk, "generate --facets 100 -o lost.facets");
    assert_says(&exits(1, generate.env("SYNC_ERROR", EIO)).1, &["lost.facets"]);
    assert!(!desk.has("lost.facets"));
}

#[test]
fn an_event_log_resumes_where_an_appending_handle_cannot_shorten_it() {
    let desk = Desk::with_surface(300);
    desk.build_restless(1.0);
    let run = "simulate a.facets --law ./restless.so --until-time 0.5 --dt 0.02 --event-log";
    desk.ok(&format!("{run} -o whole.facets"));
    exits(1, desk.command(&format!("{run} -o b.facets")).env("SIGNAL", "15").env("STEPS", "10"));
    let said = exits(0, &mut on_other_disk(&desk, &format!("{run} -o b.facets --resume"))).1;
    assert_says(&said, &["resuming at time 0."]);
    desk.assert_same("whole.events.parquet", "b.events.parquet");
}
