//! What a run says of its own soundness, and `converge`.

use crate::support::*;

#[test]
fn held_edges_are_reported_and_are_no_edges_in_the_tables() {
    let desk = Desk::with_surface(200);
    let run = desk.json("simulate a.facets -o b.facets --law annealing --until-time 0.02");
    let result = &run["result"];
    let held = result["held_edges"].as_f64().unwrap();
    assert!(held > 10.0 && result["steps"].as_u64() > Some(10), "{run}");
    assert!(result["retaken_steps"].is_u64() && run["notes"] == serde_json::json!([]), "{run}");
    let frame = &desk.json("inspect b.facets")["frames"][1];
    assert_eq!(frame["held_edges"], result["held_edges"]);
    assert_eq!(frame["stepping"]["volume_gained"], result["volume_gained"]);

    desk.ok("analyze b.facets -o tables");
    desk.ok("convert tables csv");
    let last_frame = |table: &str, column: &str| -> Vec<f64> {
        let text = String::from_utf8(desk.read(&format!("csv/{table}.csv"))).unwrap();
        let mut rows = text.lines().map(|line| line.split(',').collect::<Vec<_>>());
        let header = rows.next().unwrap();
        let [frame, wanted] =
            ["frame", column].map(|name| header.iter().position(|h| *h == name).unwrap());
        rows.filter(|row| row[frame] == "1").map(|row| row[wanted].parse().unwrap()).collect()
    };
    let [edges, junctions] = ["edges", "junctions"].map(|key| frame[key].as_f64().unwrap() - held);
    assert_eq!(
        (last_frame("frames", "edges"), last_frame("frames", "junctions")),
        (vec![edges], vec![junctions])
    );
    assert_eq!(last_frame("frames", "held_edges"), [held]);
    assert_eq!(last_frame("facets", "sides").iter().sum::<f64>(), 2.0 * edges);
    let tiny = last_frame("edges", "length").into_iter().filter(|&length| length < 2e-4).count();
    assert!((tiny as f64) < 0.1 * held, "{tiny} of {held}");
}

#[test]
fn a_run_that_is_off_balance_or_moves_nothing_says_so() {
    let desk = Desk::with_surface(200);
    let notes = |flags: &str| {
        desk.json(&format!("simulate a.facets -o b.facets {flags}"))["notes"].to_string()
    };
    assert_says(&notes("--until-time 2 --dt 1"), &["off balance", "converge"]);
    assert_says(
        &notes("--until-time 1 --law crystalline-curvature"),
        &["changed no facet's shape", "terraced"],
    );
    assert_says(&notes("--until-fraction 0.5 --law constant"), &["only shift the surface"]);
    assert_eq!(notes("--until-time 1e-4"), "[]");
}

#[test]
fn converge_advises_an_accuracy_or_says_that_there_is_none() {
    let desk = Desk::with_surface(80);
    let study = &desk.json("converge a.facets --until-time 0.6 --accuracy 0.016")["result"];
    assert_eq!(
        (&study["verdict"], &study["accuracy"]),
        (&"converged".into(), &0.016.into()),
        "{study}"
    );
    assert!(study["order"].as_f64() > Some(1.3), "{study}");
    assert_eq!(column(&study["runs"], "scheme")[4], "event-to-event");

    let strict = desk.ok("converge a.facets --until-fraction 0.8 --dt 0.04 --tolerance 1e-6");
    assert_says(&strict, &["not yet converged", "--dt"]);
    // This law holds edges in clusters, at which its motion is not unique.
    desk.ok("generate --symmetry sixfold --facets 60 --seed 2 -o c.facets");
    let clustering = desk.ok(
        "converge c.facets --until-time 0.5 --law formula --law-param expression=0.1*(sides-6)",
    );
    assert_says(&clustering, &["DOES NOT CONVERGE"]);

    desk.refuses("converge a.facets --until-time 1 --frames 5", &["stores nothing"]);
    desk.refuses("converge a.facets --until-time 1 --tolerance 0", &["`tolerance`"]);
    desk.refuses(
        "converge a.facets --until-fraction 0.5 --law constant",
        &["stopped coarsening", "all of them reach"],
    );
}

#[test]
fn what_another_build_of_this_version_made_is_made_again() {
    let desk = Desk::new();
    desk.write("pipeline.toml", "[generate.start]\nfacets = 50\n");
    desk.ok("run --out made");
    let record = exits(0, &mut desk.shell("grep -rl '\"key\"' made/.facetflow")).0;
    let mut made: serde_json::Value = serde_json::from_slice(&desk.read(record.trim())).unwrap();
    let build = made["version"].as_str().unwrap().to_string();
    assert_eq!(build.split_once('+').map(|(_, digest)| digest.len()), Some(16), "{build}");

    let other = format!("{}+0123456789abcdef", env!("CARGO_PKG_VERSION"));
    made["version"] = other.as_str().into();
    made["key"] = "that of the other build".into();
    desk.write(record.trim(), made.to_string());
    assert_says(&desk.ok("run --out made --dry-run"), &[&other, &build]);
}
