//! Sweeps, the cache, failures and interruptions of `run`.

use crate::support::*;
use serde_json::Value;
use std::{fs, process::Stdio};

const STUDY: &str = r#"
out = "out"
[generate.start]
facets = 300
sweep.seed = [1, 2]
[simulate.grow]
input = "start"
law = "./restless.so"
law-param = { broken-from = 50 }
until-time = 0.5
dt = 0.02
[analyze.tables]
input = "grow"
[render.area]
input = "tables"
x-label = "A"
[render.top]
input = "start"
only = { seed = 1 }
dpi = 60
"#;

const AFTER_START: [&str; 4] = ["grow/seed-1", "grow/seed-2", "tables", "area"];

fn study() -> Desk {
    let desk = Desk::new();
    desk.build_restless(1.0);
    desk.write("pipeline.toml", STUDY);
    desk
}

fn jobs_in(report: &Value, state: &str) -> Vec<String> {
    let jobs = report["jobs"].as_array().unwrap().iter().filter(|job| job["state"] == state);
    jobs.map(|job| job["id"].as_str().unwrap().to_owned()).collect()
}

/// A dry run must foretell these jobs and this reason, and a run must then do just them.
#[track_caller]
fn assert_reruns(desk: &Desk, jobs: &[&str], why: &str) {
    let foretold = desk.json("run --dry-run");
    assert_eq!(jobs_in(&foretold, "to-run"), jobs);
    assert_says(&foretold.to_string(), &[why]);
    assert_eq!(jobs_in(&desk.json("run"), "ran"), jobs);
}

#[test]
fn only_what_an_edit_touches_is_rerun() {
    let desk = study();
    desk.ok("run --dry-run");
    assert!(!desk.has("out"));
    assert_eq!(jobs_in(&desk.json("run"), "ran").len(), 7);

    let mut text = STUDY.to_owned();
    let mut edit = |from: &str, to: &str| {
        assert!(text.contains(from));
        text = text.replace(from, to);
        desk.write("pipeline.toml", &text);
    };
    edit("facets = 300", "facets = 3e2 # a comment");
    edit("dt = 0.02", "dt = 0.02\nframes = 2\ncheckpoint-every = 9\nslurm.time = '5'");
    assert_reruns(&desk, &[], "");
    edit("x-label = \"A\"", "x-label = \"B\"");
    assert_reruns(&desk, &["area"], "`x-label` changed");
    edit("broken-from = 50", "broken-from = 60");
    assert_reruns(&desk, &AFTER_START, "`law-param` changed");
    desk.build_restless(1.5);
    assert_reruns(&desk, &AFTER_START, "the law's code changed");
    edit("[1, 2]", "[1, 2, 3]");
    assert_reruns(&desk, &["start/seed-3", "grow/seed-3", "tables", "area"], "its inputs changed");

    fs::remove_file(desk.path("out/area/area.png")).unwrap();
    assert_reruns(&desk, &["area"], "area.png is missing");
    let mut bytes = desk.read("out/grow/seed-2.facets");
    bytes[900] ^= 1;
    desk.write("out/grow/seed-2.facets", bytes);
    assert_reruns(&desk, &["grow/seed-2"], "was altered");
}

#[test]
fn a_stage_writes_what_its_subcommand_does_and_the_manifest_says_how() {
    let desk = study();
    desk.ok("run");
    desk.ok("generate --facets 300 --seed 2 -o a.facets");
    desk.ok("simulate a.facets -o b.facets --law ./restless.so --law-param broken-from=50 --until-time 0.5 --dt 0.02");
    desk.assert_same("b.facets", "out/grow/seed-2.facets");

    let manifest: Value = serde_json::from_slice(&desk.read("out/manifest.json")).unwrap();
    assert_eq!(manifest["pipeline"], STUDY);
    let (start, grow) = (&manifest["jobs"][1], &manifest["jobs"][3]);
    assert_eq!(grow["inputs"][0]["sha256"], start["outputs"][0]["sha256"]);
    assert_eq!(grow["settings"], desk.json("inspect b.facets")["provenance"]["settings"]);
}

#[test]
fn stages_chain_and_gather_with_paths_from_the_file() {
    let desk = Desk::with_surface(300);
    let pipeline = r#"
        [simulate.grow]
        input = "../a.facets"
        until-time = 0.2
        sweep.law-param.rate = [0.5, 1]
        sweep.seed = [1, 2]
        [simulate.then]
        input = "grow"
        until-time = 0.25
        variant.back = { law-param = { rate = -1 } }
        variant.formula = { law = "formula", law-param = { expression = "0.1" } }
        [analyze.tables]
        input = "then"
        [analyze.by-variant]
        input = "then"
        per = ["variant"]
        only = { rate = 1 }
        [convert.csv]
        input = "by-variant"
        formats = "csv"
        [render.area]
        input = "tables"
        per = ["rate"]
        formats = ["svg"]
    "#;
    desk.write("study/chain.toml", pipeline);
    desk.ok("run study/chain.toml");
    let manifest: Value =
        serde_json::from_slice(&desk.read("study/out/chain/manifest.json")).unwrap();
    let job =
        |id: &str| manifest["jobs"].as_array().unwrap().iter().find(|job| job["id"] == id).unwrap();
    assert_eq!(
        column(&job("tables/rate-0.5_variant-back")["inputs"], "name"),
        ["then/rate-0.5_seed-1_variant-back", "then/rate-0.5_seed-2_variant-back"]
    );
    assert_eq!(column(&job("by-variant/variant-formula")["inputs"], "name").len(), 2);
    assert_eq!(job("area/rate-1")["settings"]["labels"], serde_json::json!(["back", "formula"]));
    assert!(desk.has("study/out/chain/csv/variant-back/frames.csv"));

    desk.ok("generate --facets 300 --seed 9 -o a.facets");
    assert!(jobs_in(&desk.json("status study/chain.toml"), "up-to-date").is_empty());
}

#[test]
fn a_failed_run_is_reported_and_never_left_out_of_an_average() {
    let desk = study();
    let text = STUDY
        .replace("law-param = { broken-from = 50 }", "sweep.law-param.broken-from = [0.1, 50]");
    desk.write("pipeline.toml", text.replace("input = \"grow\"", "input = \"grow\"\nper = []"));
    let (out, err) = exits(2, &mut desk.command("run --json"));
    assert_says(&err, &["2 of 9 jobs failed", "NaN"]);
    for report in [serde_json::from_str(&out).unwrap(), desk.json("status")] {
        assert_eq!(
            jobs_in(&report, "failed"),
            ["grow/seed-1_broken-from-0.1", "grow/seed-2_broken-from-0.1"]
        );
        assert_eq!(jobs_in(&report, "blocked"), ["tables", "area"]);
    }
    desk.ok("check out/grow/seed-1_broken-from-50.facets out/grow/seed-2_broken-from-50.facets");
    assert!(desk.has("out/top/top.png"));
    assert!(!desk.has("out/tables") && !desk.has("out/grow/seed-1_broken-from-0.1.facets"));
}

#[test]
fn a_stopped_pipeline_resumes_by_itself() {
    let desk = study();
    desk.ok("run --out unbroken");
    let said = exits(1, desk.command("run").env("SIGNAL", "15").env("STEPS", "10")).1;
    assert_says(&said, &["run the pipeline again"]);
    assert_says(&exits(0, &mut desk.command("run")).1, &["resuming at time 0."]);
    desk.assert_same("out/manifest.json", "unbroken/manifest.json");
    desk.assert_same("out/tables/facets.parquet", "unbroken/tables/facets.parquet");
}

#[test]
fn processes_racing_for_one_folder_do_not_corrupt_it() {
    let desk = study();
    desk.ok("run --out alone");
    let racers = [(); 3].map(|()| desk.command("run -q").stderr(Stdio::piped()).spawn().unwrap());
    for output in racers.map(|racer| racer.wait_with_output().unwrap()) {
        if !output.status.success() {
            assert_says(&String::from_utf8_lossy(&output.stderr), &["another facetflow process"]);
        }
    }
    desk.assert_same("out/manifest.json", "alone/manifest.json");
    assert_reruns(&desk, &[], "");
}

#[test]
fn an_input_among_the_outputs_is_refused() {
    let desk = Desk::new();
    desk.ok("generate --facets 100 -o out/pipeline/grow/grow.facets");
    desk.write(
        "pipeline.toml",
        "[simulate.grow]\ninput = 'out/pipeline/grow/grow.facets'\nuntil-time = 1",
    );
    desk.refuses("run", &["pipeline.toml:2", "overwritten"]);
}
