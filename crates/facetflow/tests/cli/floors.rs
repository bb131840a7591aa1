//! Floors, ridges and nucleation, from the start to the figures.

use crate::support::{Desk, assert_says, root};
use facetflow::format::Reader;

const SINKING: &str = "--law constant --law-param rates=0,0=-1;*=0";

fn with_bare_floor() -> Desk {
    let desk = Desk::new();
    desk.ok("generate --start hillocks --count 0 --size 10 -o bare.facets");
    desk
}

/// The time of each frame, and the share of it that is level.
fn level_shares(desk: &Desk, run: &str) -> Vec<(f64, f64)> {
    let mut reader = Reader::open(desk.path(run)).unwrap();
    let surfaces = reader.frames().map(|frame| frame.unwrap().surface);
    let shares = surfaces.map(|surface| {
        let floors = surface.facets().filter(|facet| facet.gradient() == [0.0; 2]);
        let bare: f64 = floors.map(|floor| floor.outline().area()).sum();
        (surface.time(), bare / surface.domain().iter().product::<f64>())
    });
    shares.collect()
}

#[test]
fn nuclei_follow_the_seed_and_survive_json_and_a_restart() {
    let desk = with_bare_floor();
    let run = format!("--until-time 0.5 --nucleation-rate 3 {SINKING}");
    desk.ok(&format!("simulate bare.facets -o a.facets {run} --threads 1"));
    desk.ok(&format!("simulate bare.facets -o b.facets {run} --threads 2"));
    desk.assert_same("a.facets", "b.facets");
    assert!(desk.json("inspect a.facets")["events"]["nucleation"].as_u64().unwrap() > 80);

    desk.ok(&format!("simulate bare.facets -o c.facets {run} --seed 1"));
    desk.ok("convert bare.facets bare.json");
    desk.ok(&format!("simulate bare.json -o d.facets {run}"));
    let [first, reseeded, from_json] =
        ["a.facets", "c.facets", "d.facets"].map(|run| level_shares(&desk, run)[1].1);
    assert!((first - from_json).abs() < 1e-9 && (first - reseeded).abs() > 1e-6);

    desk.ok(&format!("simulate bare.facets -o a.facets {run} --nucleus hillock --resume"));
    let faster = run.replace("rate 3", "rate 4");
    desk.refuses(
        &format!("simulate bare.facets -o a.facets {faster} --resume"),
        &["`nucleation-rate` was 3.0 and is now 4.0"],
    );
    let study = desk.json(&format!("converge bare.facets {run}"));
    assert_says(&study["notes"].to_string(), &["cannot nucleate"]);
    assert_eq!(study["result"]["verdict"], "converged");
}

#[test]
fn nucleation_that_cannot_work_is_refused() {
    let desk = with_bare_floor();
    desk.ok("generate --facets 100 -o covered.facets");
    for (input, flags, cause) in [
        ("bare", "--until-fraction 0.5 --nucleation-rate 1", "`until-time`"),
        ("bare", "--until-time 1 --nucleus pit", "only goes with `nucleation-rate`"),
        ("bare", "--until-time 1 --nucleation-rate -1", "zero or a positive number"),
        ("bare", "--until-time 1 --nucleation-rate 1 --scheme event-to-event", "`localized`"),
        ("bare", "--until-time 1 --nucleation-rate 9 --nucleus pit", "cannot grow"),
        ("covered", "--until-time 1 --nucleation-rate 1", "level floor"),
    ] {
        desk.refuses(&format!("simulate {input}.facets -o b.facets {flags} {SINKING}"), &[cause]);
    }
}

#[test]
fn ridges_coarsen_and_are_measured_and_drawn() {
    let desk = Desk::new();
    desk.ok("generate --gradients 1,0;-0.5,0 --facets 200 -o a.facets");
    let run = desk.json(
        "simulate a.facets -o b.facets --until-fraction 0.2 --frames 5 --scheme late-correction",
    );
    assert_says(&run["notes"].to_string(), &["took `localized` steps"]);
    let moved = desk.json("simulate a.facets -o c.facets --until-time 0.001");
    assert_eq!(
        (moved["result"]["events"].as_u64(), moved["notes"].to_string()),
        (Some(0), "[]".into())
    );
    desk.ok("analyze b.facets -o tables --from-frame 1");
    desk.ok("render tables --plot band-width --real-units -o widths.svg");
    desk.refuses("render tables --plot area -o area.svg", &["wrap the box"]);
    desk.ok("render b.facets --plot oblique -o ridges.png");
}

#[test]
fn the_worked_examples_follow_their_closed_forms() {
    let desk = Desk::new();
    for name in ["koh-texturing", "gan-v-pits"] {
        desk.write(
            "example.toml",
            std::fs::read(root().join(format!("pipelines/{name}.toml"))).unwrap(),
        );
        desk.ok(&format!("run example.toml --out {name}"));
    }
    // The floor sinks faster than the {111} faces by this much, and their slope is √2.
    let speed = 0.797 - 0.005 * 3f64.sqrt();
    let runs = Vec::from_iter(
        (1..=5).map(|seed| level_shares(&desk, &format!("koh-texturing/etch/seed-{seed}.facets"))),
    );
    for (frame, &(time, _)) in runs[0].iter().enumerate() {
        let bare = runs.iter().map(|run| run[frame].1).sum::<f64>() / 5.0;
        let expected = (-4.0 * 0.5 * speed * speed * time.powi(3) / 6.0).exp();
        // Three standard errors of the mean of five such boxes, at their largest.
        assert!((bare - expected).abs() < 0.03, "{bare} for {expected} at {time}");
    }
    let filled = desk.json("inspect gan-v-pits/grow/seed-1.facets");
    assert_eq!(
        [0, 10].map(|frame| filled["frames"][frame]["facets"].as_u64()),
        [Some(901), Some(1)]
    );
}
