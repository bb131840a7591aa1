//! Faults planted in the engine, which only a debug build has.

use crate::support::{Desk, assert_says, exits};

/// The policy has each saddle tried and undone, so all four operations occur in every step.
const RUN: &str =
    "simulate a.facets --until-time 0.5 --frames 3 --policy self-reinforcing --resume";

/// What a run says when its first such operation after the first step goes wrong.
fn run_with_fault(desk: &Desk, command: &str, operation: &str) -> String {
    exits(1, desk.command(command).env("FACETFLOW_PLANTED_FAULT", operation)).1
}

/// Each fault strikes once, so a run that retried the step would succeed.
#[test]
fn a_fault_in_any_operation_is_reported_as_our_bug_and_not_retried() {
    let desk = Desk::with_surface(400);
    for (operation, breach) in [
        ("collapse", "a loop of edges does not close"),
        ("unfold", "a loop of edges does not close"),
        ("regroup", "an event breaks Euler's formula"),
        ("undo", "undoing an event breaks Euler's formula"),
    ] {
        let said = run_with_fault(&desk, &format!("{RUN} -o {operation}.facets"), operation);
        let reproducer = format!("{operation}.facets.reproducer");
        assert_says(&said, &[breach, "this is a bug in facetflow", &reproducer]);
        assert!(!desk.has(&format!("{operation}.facets")));
        desk.ok(&format!("check {reproducer}"));
    }
}

#[test]
fn a_fault_inside_a_tile_is_not_left_for_the_next_pass_to_hide() {
    let desk = Desk::with_surface(400);
    let said = run_with_fault(&desk, "simulate a.facets --until-time 0.5 -o b.facets", "unfold");
    assert_says(&said, &["a loop of edges does not close"]);
}

#[test]
fn the_reproducer_meets_the_same_fault_and_without_it_finishes_the_same_run() {
    let desk = Desk::with_surface(400);
    let run = format!("{RUN} -o b.facets");
    let report =
        |said: &str| said.lines().find(|line| line.contains("a bug in")).unwrap().to_owned();
    let use_reproducer = || {
        std::fs::rename(desk.path("b.facets.reproducer"), desk.path("b.facets.checkpoint")).unwrap()
    };
    let first = run_with_fault(&desk, &run, "regroup");

    use_reproducer();
    let again = run_with_fault(&desk, &run, "regroup");
    assert_says(&again, &["resuming at time"]);
    assert_eq!(report(&first), report(&again));

    use_reproducer();
    assert_says(&exits(0, &mut desk.command(&run)).1, &["resuming at time"]);
    desk.ok(&format!("{RUN} -o sound.facets"));
    desk.assert_same("b.facets", "sound.facets");
}

#[test]
fn an_invalid_frame_is_not_stored_and_leaves_a_reproducer() {
    let desk = Desk::with_surface(400);
    desk.ok(&format!("{RUN} --event-log -o sound.facets"));
    // The reproducer is the start if no checkpoint has been written.
    for (name, seconds) in [("b.facets", 1000), ("c.facets", 0)] {
        let run = format!("{RUN} --event-log --checkpoint-every {seconds} -o {name}");
        let reproducer = format!("{name}.reproducer");
        let said = run_with_fault(&desk, &run, "frame");
        assert_says(&said, &["at time 0.25 is invalid", "this is a bug in facetflow", &reproducer]);
        let partial = desk.json(&format!("inspect {name}.partial"));
        assert_eq!((desk.has(name), partial["frames"].as_array().unwrap().len()), (false, 1));

        std::fs::rename(desk.path(&reproducer), desk.path(&format!("{name}.checkpoint"))).unwrap();
        let said = exits(0, &mut desk.command(&run)).1;
        assert_eq!(said.contains("resuming at time 0 "), seconds > 0, "{said}");
        assert_says(&said, &["resuming at time"]);
        desk.assert_same(name, "sound.facets");
    }
}
