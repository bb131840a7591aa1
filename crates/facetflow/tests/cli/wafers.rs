//! A surface's size, crystal and units, from `generate` or a fit to the law.

use crate::support::{Desk, assert_says};
use facetflow::{format::Reader, surface::Surface};
use serde_json::{Value, json};

const KOH: &str = "--law constant --law-param rates=koh";

fn frame(desk: &Desk, name: &str, index: usize) -> Surface {
    Reader::open(desk.path(name)).unwrap().frame(index).unwrap().surface
}

/// The mean normal velocity of the facets that are gentler than `slope`, in a run with no event.
fn velocity(desk: &Desk, run: &str, slope: f64) -> f64 {
    let [before, after] = [0, 1].map(|index| frame(desk, run, index));
    assert_eq!(before.facet_count(), after.facet_count());
    let offsets = |surface: &Surface| -> Vec<f64> {
        let gentle = surface.facets().filter(|f| f.gradient()[0].hypot(f.gradient()[1]) < slope);
        gentle.map(|facet| facet.outline().centroid()[2] * facet.normal()[2]).collect()
    };
    let [start, end] = [&before, &after].map(offsets);
    (end.iter().sum::<f64>() - start.iter().sum::<f64>()) / start.len() as f64 / after.time()
}

fn notes(answer: &Value) -> String {
    answer["notes"].to_string()
}

#[test]
fn a_size_magnifies_the_same_surface() {
    let desk = Desk::new();
    for start in ["--start mix", "--start lattice --symmetry sixfold"] {
        desk.ok(&format!("generate {start} --facets 300 -o plain.facets"));
        desk.ok(&format!("generate {start} --facets 300 --size 50um -o sized.facets"));
        let [plain, sized] = ["plain.facets", "sized.facets"].map(|name| frame(&desk, name, 0));
        let factor = 50.0 / plain.domain()[0];
        assert_eq!((sized.domain()[0], sized.facet_count()), (50.0, plain.facet_count()));
        let heights = |surface: &Surface| {
            surface.facets().map(|facet| facet.outline().centroid()[2].abs()).sum::<f64>()
        };
        assert!((heights(&sized) / heights(&plain) / factor - 1.0).abs() < 1e-6);
        assert_eq!(desk.json("inspect sized.facets")["length_unit"], "µm");
    }
    desk.refuses("generate --size 5furlong -o a.facets", &["furlong", "unit of length"]);
    desk.refuses("generate --size -5um -o a.facets", &["positive length"]);
    desk.refuses("generate --size 1e40 -o a.facets", &["1e30"]);
}

#[test]
fn koh_etches_at_one_real_rate_in_any_units() {
    let desk = Desk::new();
    for (size, time, units, expected) in [
        ("8um", "1e-4", ["µm", "min"], -0.797),
        ("8000nm", "1e-4", ["nm", "min"], -797.0),
        ("8000nm", "6e-3 --time-unit s", ["nm", "s"], -797.0 / 60.0),
        ("8", "1e-4", ["µm", "min"], -0.797),
    ] {
        desk.ok(&format!("generate --miller 111;001 --facets 60 --size {size} -o a.facets"));
        let said = desk.json(&format!("simulate a.facets -o b.facets --until-time {time} {KOH}"));
        assert_eq!(notes(&said).contains("no unit of length"), size == "8");
        let about = desk.json("inspect b.facets");
        assert_eq!([&about["length_unit"], &about["time_unit"]], units);
        assert!((velocity(&desk, "b.facets", 0.1) / expected - 1.0).abs() < 1e-6, "{size}");
    }
    let again = "simulate b.facets -o c.facets --until-time 1";
    desk.refuses(&format!("{again} --time-unit s"), &["time-unit", "already min"]);
    desk.refuses(&format!("{again} --time-unit week"), &["time-unit", "week"]);
    desk.refuses(&format!("{again} {KOH} --law-param length-unit=nm"), &["already µm"]);
}

#[test]
fn a_law_needs_nothing_of_the_crystal_retyped() {
    let desk = Desk::new();
    let crystal = "crystal=hexagonal c-over-a=1.626 miscut=2 miscut-direction=[1-100]";
    let flags: String = crystal.split(' ').map(|setting| format!(" --{setting}")).collect();
    desk.ok(&format!("generate --miller 10-11;0001{flags} --facets 100 --size 2um -o a.facets"));
    desk.ok("convert a.facets a.json");
    desk.ok("convert a.json again.facets");
    let cut = desk.json("inspect a.facets")["crystal_cut"].clone();
    assert_eq!([&cut["substrate"], &cut["c_over_a"]], [&json!("(0001)"), &json!(1.626)]);
    assert_eq!(desk.json("inspect again.facets")["crystal_cut"], cut);

    let law = "--until-time 0.01 --law constant --law-param rates={10-11}=1;(0001)=0.5";
    let typed: String = crystal.split(' ').map(|pair| format!(" --law-param {pair}")).collect();
    desk.ok(&format!("simulate a.facets -o inherited.facets {law}"));
    let said = desk.json(&format!("simulate a.facets -o typed.facets {law}{typed}"));
    assert_eq!(notes(&said), "[]");
    assert_eq!(frame(&desk, "inherited.facets", 1), frame(&desk, "typed.facets", 1));

    let run = "simulate a.facets -o b.facets --until-time 0.01";
    let said = desk.json(&format!("{run} --law constant --law-param rotation=10"));
    assert_says(&notes(&said), &["hexagonal (0001)", "rotation=10"]);
    desk.refuses(&format!("{run} {KOH}"), &["cubic crystal"]);
}

#[test]
fn a_fit_remembers_how_its_crystal_lies() {
    let desk = Desk::new();
    let (sin, cos) = (45f64 + 17.0).to_radians().sin_cos();
    let turned = [[cos, sin], [-sin, cos], [-cos, -sin], [sin, -cos]];
    let gradients = turned.map(|g| format!("{},{}", g[0] * 2f64.sqrt(), g[1] * 2f64.sqrt()));
    let gradients = gradients.join(";");
    desk.ok(&format!("generate --gradients {gradients} --facets 40 --size 900nm -o a.facets"));
    desk.ok("convert a.facets map.gsf --resolution 96");
    desk.ok("convert map.gsf fit.facets --miller 111 --figure none");
    let about = desk.json("inspect fit.facets");
    assert!((about["crystal_cut"]["rotation"].as_f64().unwrap() - 17.0).abs() < 0.5, "{about}");
    desk.ok(&format!("simulate fit.facets -o run.facets --until-time 0.01 {KOH}"));
    // Equal slopes at one normal velocity only sink.
    assert!((velocity(&desk, "run.facets", 2.0) + 5.0).abs() < 1e-4);
}

#[test]
fn walls_are_named_and_can_be_left_out() {
    let desk = Desk::new();
    let make = |miller: &str| {
        let cut = "--miscut 4 --miscut-direction [110] --facets 300";
        let answer = desk.json(&format!("generate --miller {miller} {cut} -o a.facets"));
        (answer["result"]["orientations"].clone(), notes(&answer))
    };
    let (count, said) = make("111;100");
    assert_eq!(count, 7);
    assert_says(&said, &["{100} brings in near-vertical walls", "(100) at 87.2°", "(010)"]);
    let (count, said) = make("111;100 --max-slope 5");
    assert_eq!(count, 5);
    assert_says(&said, &["leaves out 2 of the 3"]);
    let (count, said) = make("111;(001)");
    assert!(count == 5 && !said.contains("walls"), "{said}");
    desk.ok(&format!("simulate a.facets -o b.facets --until-time 0.5 {KOH}"));
    desk.ok("check b.facets");

    desk.refuses("generate --miller 111 --max-slope 1 -o a.facets", &["nothing of 111", "1.4142"]);
    desk.refuses("generate --miscut 2 -o a.facets", &["only go with `miller`"]);
    desk.refuses("generate --miller 111 --miscut 2 --miscut-direction 45 -o a.facets", &["30deg"]);
}

#[test]
fn round_brackets_that_meant_a_family_still_give_its_surface() {
    let desk = Desk::new();
    desk.ok("generate --miller 111;001 --facets 100 -o bare.facets");
    for spelling in ["(111);(001)", "{111};(100)"] {
        let said = desk.json(&format!("generate --miller {spelling} --facets 100 -o round.facets"));
        assert_says(&notes(&said), &["read as the famil"]);
        assert_eq!(frame(&desk, "round.facets", 0), frame(&desk, "bare.facets", 0));
    }
}

#[test]
fn tables_and_figures_carry_units_and_miller_indices() {
    let desk = Desk::new();
    desk.ok("generate --miller 111;001 --facets 300 --size 9000nm -o a.facets");
    desk.ok(&format!(
        "simulate a.facets -o b.facets --until-time 9 --time-unit s --frames 3 {KOH}"
    ));
    assert_says(&desk.ok("analyze b.facets -o tables"), &["t = 9 s", " nm"]);
    let text = |command: &str, name: &str| {
        desk.ok(&format!("{command} {name}"));
        String::from_utf8(desk.read(name)).unwrap()
    };
    assert_says(&text("convert tables/runs.parquet", "runs.csv"), &["nm", "cubic (001)"]);
    assert_says(&text("convert tables/orientations.parquet", "o.csv"), &["(1-11)", "{100}"]);
    let figure = |plot: &str| text(&format!("render tables --plot {plot} -o"), "figure.svg");
    assert_says(&figure("family-share"), &["(s)", "{111}", "{100}"]);
    assert_says(&figure("orientation"), &["(111)", "(001)"]);
    assert_says(&figure("hill-height --real-units"), &["Hill height", "(nm)"]);
    assert_says(&text("render b.facets --plot grid -o", "grid.svg"), &["(111)", "(001)", "9 s"]);
    desk.refuses("render tables --plot area --real-units --fit gamma -o a.svg", &["real-units"]);

    desk.ok(&format!("simulate a.facets -o c.facets --until-time 0.1 {KOH}"));
    desk.refuses("analyze b.facets c.facets -o mixed", &["times in s", "(min)"]);
}
