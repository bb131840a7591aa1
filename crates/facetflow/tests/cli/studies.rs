//! A study from its file to its numbers.

use crate::support::*;

const SWEEP: &str = r#"
out = "out"
[generate.start]
facets = 300
[simulate.run]
input = "start"
law = "formula"
law-param.expression = "k*mean_height"
sweep.law-param.constants.k = [0.5, 2]
until-time = 0.3
frames = 4
[analyze.tables]
input = "run"
"#;

#[test]
fn a_constant_is_swept_and_each_groups_numbers_end_the_run() {
    let desk = Desk::new();
    desk.write("pipeline.toml", SWEEP);
    let printed = desk.ok("run");
    let (_, ending) = printed.split_once("jobs in out: 5 ran").unwrap();
    assert_says(ending, &["tables/k-0.5: 1 run", "tables/k-2: 1 run", "area, std/mean"]);
    assert!(desk.ok("run").ends_with(ending));

    let plain = "--law formula --law-param expression=2*mean_height --until-time 0.3 --frames 4";
    desk.ok(&format!("simulate out/start/start.facets -o b.facets {plain}"));
    let analysed = desk.ok("analyze b.facets -o b");
    let inspected = desk.ok("inspect out/tables/k-2");
    assert_eq!(analysed.split("\nwrote").next(), inspected.split("\n\ntables:").next());
    let groups = &desk.json("inspect out/tables/k-2")["groups"];
    assert_eq!(*groups, desk.json("analyze b.facets -o b")["result"]["groups"]);

    let said = exits(0, &mut desk.shell("facetflow analyze out/run/*.facets -o mixed")).1;
    assert_says(&said, &["not the same law parameter `constants`", "(k=2 against k=0.5)"]);
    let said = exits(0, &mut desk.command("render mixed -o mixed.svg")).1;
    assert!(said.contains("differ in law parameter") && !said.contains("independent"), "{said}");
}

#[test]
fn a_dry_run_catches_labels_that_are_miscounted_or_swallowed() {
    let desk = Desk::new();
    for (stage, parts) in [
        ("[render.a]\ninput = 'tables'\nlabels = ['one']", ["toml:16", "not 1 for 2"]),
        ("[analyze.a]\ninput = 'run'\ngroup = ['a', 'b']", ["toml:16", "not 2 for 1"]),
        ("[render.a]\ninput = 'tables'\nx-label = \"$\\tau$\"", ["toml:1", "single quotes"]),
    ] {
        desk.write("pipeline.toml", format!("{SWEEP}{stage}"));
        desk.refuses("run --dry-run", &parts);
    }
}

#[test]
fn convert_counts_frames_back_from_the_last() {
    let desk = Desk::with_surface(100);
    desk.ok("simulate a.facets -o b.facets --until-time 0.1 --frames 3");
    for (back, forward) in [(-1, 2), (-3, 0)] {
        desk.ok(&format!("convert b.facets back.json --frame {back}"));
        desk.ok(&format!("convert b.facets forward.json --frame {forward}"));
        desk.assert_same("back.json", "forward.json");
    }
    desk.refuses("convert b.facets c.json --frame -4", &["no frame -4"]);
    desk.write("pipeline.toml", "convert.a = { input = 'b.facets', frame = -3, formats = 'json' }");
    desk.ok("run --out out");
    desk.assert_same("out/a/a.json", "forward.json");
}

#[test]
fn the_program_carries_its_fonts_licence() {
    assert_says(&Desk::new().ok("licence"), &["Bitstream Vera Fonts Copyright", "Tavmjong Bah"]);
}
