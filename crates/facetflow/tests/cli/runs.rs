//! Frames, checkpoints, signals and failures of `simulate`.

use crate::support::*;
use std::{os::unix::process::ExitStatusExt, process::Stdio, thread::sleep, time::Duration};

/// 200 steps under a law with state and a policy that draws at random.
const RESTLESS: &str = "simulate a.facets --until-time 1 --dt 0.005 --frames 12 --event-log \
                        --law ./restless.so --policy random --seed 5";

fn desk_with_unbroken_run() -> Desk {
    let desk = Desk::with_surface(1000);
    desk.build_restless(1.0);
    desk.ok(&format!("{RESTLESS} -o unbroken.facets --threads 1"));
    desk
}

fn assert_as_unbroken(desk: &Desk) {
    desk.assert_same("b.facets", "unbroken.facets");
    desk.assert_same("b.events.parquet", "unbroken.events.parquet");
    for leftover in ["partial", "checkpoint", "events", "lock"] {
        assert!(!desk.has(&format!("b.facets.{leftover}")), "{leftover}");
    }
}

fn stop(desk: &Desk, signal: &str, steps: &str) {
    let mut command = desk.command(&format!("{RESTLESS} -o b.facets --resume"));
    let said = exits(1, command.env("SIGNAL", signal).env("STEPS", steps)).1;
    assert_says(&said, &["saved b.facets.checkpoint", "--resume"]);
    assert!(!desk.has("b.facets"));
}

#[test]
fn twenty_kills_at_random_moments_change_no_byte() {
    let desk = desk_with_unbroken_run();
    let resume = format!("{RESTLESS} -o b.facets --resume --checkpoint-every 0");
    let checkpoint = || std::fs::read(desk.path("b.facets.checkpoint")).ok();
    let mut random = 1u64;
    for _ in 0..20 {
        // Hanging after nine steps keeps the run from finishing, however late the kill comes.
        let (before, mut command) = (checkpoint(), desk.command(&resume));
        let mut child =
            command.env("SIGNAL", "0").env("STEPS", "9").stderr(Stdio::null()).spawn().unwrap();
        while checkpoint() == before && child.try_wait().unwrap().is_none() {
            sleep(Duration::from_millis(1));
        }
        random = random.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        sleep(Duration::from_micros(random >> 49));
        child.kill().unwrap();
        assert_eq!(child.wait().unwrap().signal(), Some(9));
        assert!(!desk.has("b.facets"));
    }
    assert_says(&exits(0, &mut desk.command(&resume)).1, &["resuming at time 0."]);
    assert_as_unbroken(&desk);
}

#[test]
fn ctrl_c_and_sigterm_save_and_exit() {
    let desk = desk_with_unbroken_run();
    stop(&desk, "2", "30");
    stop(&desk, "15", "70");
    let changed = RESTLESS.replace("--seed 5", "--seed 6");
    desk.refuses(&format!("{changed} -o b.facets --resume"), &["`seed` was 5 and is now 6"]);

    let resume = format!("{RESTLESS} -o b.facets --resume");
    assert_says(&exits(0, &mut desk.command(&resume)).1, &["resuming at time 0."]);
    assert_as_unbroken(&desk);
    assert_says(&exits(0, &mut desk.command(&resume)).1, &["already complete"]);
}

#[test]
fn damaged_leftovers_are_made_again() {
    let desk = desk_with_unbroken_run();
    for leftover in ["b.facets.checkpoint", "b.facets.partial", "b.facets.events"] {
        stop(&desk, "15", "60");
        let mut bytes = desk.read(leftover);
        let middle = bytes.len() / 2;
        bytes[middle] ^= 1;
        desk.write(leftover, bytes);
        let said = exits(0, &mut desk.command(&format!("{RESTLESS} -o b.facets --resume"))).1;
        assert_says(&said, &["starting over", leftover]);
        assert_as_unbroken(&desk);
        std::fs::remove_file(desk.path("b.facets")).unwrap();
    }
}

#[test]
fn a_second_process_is_turned_away() {
    let desk = desk_with_unbroken_run();
    let resume = format!("{RESTLESS} -o b.facets --resume");
    let mut first = desk
        .command(&resume)
        .env("SIGNAL", "0")
        .env("STEPS", "3")
        .stderr(Stdio::null())
        .spawn()
        .unwrap();
    while !desk.has("b.facets.partial") && first.try_wait().unwrap().is_none() {
        sleep(Duration::from_millis(5));
    }
    let second = desk.command(&resume).output().unwrap();
    first.kill().unwrap();
    first.wait().unwrap();
    assert_says(&String::from_utf8_lossy(&second.stderr), &["another facetflow process"]);
    desk.ok(&resume);
    assert_as_unbroken(&desk);
}

#[test]
fn a_write_that_fails_is_an_error_and_the_run_can_be_resumed() {
    let desk = desk_with_unbroken_run();
    let resume = format!("{RESTLESS} -o b.facets --resume --checkpoint-every 0.01");
    let blocks = desk.read("unbroken.facets").len() / 2048;
    let limited = format!("trap '' XFSZ; ulimit -f {blocks}; facetflow {resume}");
    assert_says(&exits(1, &mut desk.shell(&limited)).1, &["cannot write", "b.facets"]);
    assert!(!desk.has("b.facets"));
    desk.ok(&resume);
    assert_as_unbroken(&desk);
}

#[test]
fn a_plugin_error_keeps_the_frames_so_far_and_the_earlier_output() {
    let desk = desk_with_unbroken_run();
    let earlier = desk.read("unbroken.facets");
    let broken = format!("{RESTLESS} -o unbroken.facets --law-param broken-from=0.5");
    desk.refuses(&broken, &["NaN", "intact in unbroken.facets.partial"]);
    assert!(desk.read("unbroken.facets") == earlier);
    desk.ok("check unbroken.facets.partial");
    let frames = |file: &str| {
        desk.json(&format!("inspect {file}"))["frames"].as_array().unwrap()[..6].to_vec()
    };
    assert_eq!(frames("unbroken.facets.partial"), frames("unbroken.facets"));
}

#[test]
fn frames_by_fraction_are_geometric_and_the_log_matches_their_counts() {
    let desk = Desk::with_surface(4000);
    let run =
        desk.json("simulate a.facets -o b.facets --until-fraction 0.125 --frames 4 --event-log");
    let counts = column(&desk.json("inspect b.facets")["frames"], "facets");
    assert_eq!(counts.len(), 4);
    for (halvings, count) in counts.iter().enumerate() {
        let share =
            count.as_f64().unwrap() * f64::from(1 << halvings) / counts[0].as_f64().unwrap();
        assert!(share <= 1.0 && share > 0.95, "{counts:?}");
    }
    desk.ok("convert b.events.parquet events.csv");
    let rows = String::from_utf8(desk.read("events.csv")).unwrap().lines().count() - 1;
    assert_eq!(run["result"]["events"], rows);
}

#[test]
fn a_run_goes_on_once_facets_wrap_the_box() {
    let desk = Desk::with_surface(100);
    let run = desk.json("simulate a.facets -o b.facets --until-fraction 0.001");
    desk.ok("check b.facets");
    assert_says(run["result"]["ending"].as_str().unwrap(), &["stopped coarsening"]);
    let last = &desk.json("inspect b.facets")["frames"][1];
    assert!(last["facets"].as_u64().unwrap() <= 8 && last["wrapping_facets"] != 0, "{last}");
}
