//! The files themselves: repeatable, complete, and exported faithfully.

use std::fs;

use facetflow_analysis::{EventLog, table_to_csv};
use facetflow_surface::{EventKind, EventRecord};
use serde_json::json;

use crate::support::*;

#[test]
fn tables_depend_on_neither_threads_nor_paths_and_carry_their_provenance() {
    let runs = [1, 2].map(|seed| [random("sixfold", 10_000, seed)]);
    let [one, three] = [1, 3].map(|threads| {
        let study = Study::of(&runs[0]).with(&runs[1]);
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        let tables = pool.install(|| study.analyze(json!({"to-frame": 7}))).tables;
        assert_eq!(tables.len(), 14);
        let bytes = tables.iter().map(|name| {
            let schema = read(&study.out().join(name)).schema();
            assert!(
                schema.field_with_name("run").is_ok() && schema.field_with_name("frame").is_ok()
            );
            let made = schema.metadata().get("facetflow.provenance").unwrap();
            let made: serde_json::Value = serde_json::from_str(made).unwrap();
            assert!(made["options"]["to-frame"] == 7 && made["runs"][1]["recipe"]["seed"] == 1);
            fs::read(study.out().join(name)).unwrap()
        });
        bytes.collect::<Vec<_>>()
    });
    assert!(one == three);
}

#[test]
fn a_skipped_table_does_not_linger_from_an_earlier_analysis() {
    let study = Study::of(&[pyramids(4, 0.0, 0.0)]);
    study.analyze(json!({}));
    study.analyze(json!({"skip": ["edges"]}));
    assert!(study.out().join("facets.parquet").exists());
    assert!(!study.out().join("edges.parquet").exists());
}

#[test]
fn the_event_log_is_the_same_however_it_is_batched() {
    let folder = tempfile::tempdir().unwrap();
    let event = |i: u32| EventRecord {
        time: f64::from(i) / 3.0,
        position: [1.0, 2.0, -3.5],
        kind: EventKind::SaddleSwitch,
        resolutions: 2,
        chosen: i % 2,
    };
    let events: Vec<_> = (0..40_000).map(event).collect();
    let path = folder.path().join("log.parquet");
    let [small, large] = [7, 30_000].map(|batch| {
        fs::remove_file(&path).ok();
        let mut log = EventLog::create(&path, "{}").unwrap();
        events.chunks(batch).for_each(|events| log.write(1, events).unwrap());
        assert!(!path.exists());
        log.finish().unwrap();
        fs::read(&path).unwrap()
    });
    assert!(small == large);

    let csv = folder.path().join("log.csv");
    assert_eq!(table_to_csv(&path, &csv).unwrap(), 40_000);
    let text = fs::read_to_string(csv).unwrap();
    let lines: Vec<_> = text.lines().collect();
    assert_eq!(lines[0], "run,frame,time,x,y,z,kind,resolutions,chosen");
    assert_eq!(lines[2], "0,1,0.3333333333333333,1.0,2.0,-3.5,saddle-switch,2,1");
    assert!(table_to_csv(&path, &path).unwrap_err().is_input_error());

    EventLog::create(&path, "{}").unwrap().finish().unwrap();
    assert_eq!(read(&path).num_rows(), 0);
}

#[test]
fn text_stays_text_in_csv() {
    let frame = [pyramids(4, 0.0, 0.0)];
    let study = Study::of(&frame).with(&frame).with(&frame);
    study.analyze(json!({"group": ["=1+1", "a, \"b\"\nc", "-2"]}));
    let csv = study.out().join("runs.csv");
    table_to_csv(&study.out().join("runs.parquet"), &csv).unwrap();
    let text = fs::read_to_string(csv).unwrap();
    for start in ["\n0,,\"'=1+1\",1,,", "\n1,,\"a, \"\"b\"\"\nc\",1,,", "\n2,,-2,1,,"] {
        assert!(text.contains(start), "{text}");
    }
}

#[test]
fn a_killed_writers_table_is_removed_by_the_next_and_a_live_ones_is_not() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("log.parquet");
    let files = || fs::read_dir(folder.path()).unwrap().map(|entry| entry.unwrap().path());
    let write = || EventLog::create(&path, "{}").unwrap().finish().unwrap();
    let leave_empty_and_old = |file| {
        fs::File::create(file).unwrap().set_modified(std::time::UNIX_EPOCH).unwrap();
    };

    let live = EventLog::create(&path, "{}").unwrap();
    let temporary = files().next().unwrap();
    leave_empty_and_old(&temporary);
    write();
    assert!(temporary.exists());

    drop(live);
    leave_empty_and_old(&temporary);
    write();
    assert_eq!(files().collect::<Vec<_>>(), [path]);
}
