//! A user's own CSV over a distribution.

use crate::support::*;

/// With the tables of one surface in `t`, and its facets in `facets.csv`.
fn analysed() -> Desk {
    let desk = Desk::with_surface(500);
    desk.ok("analyze a.facets -o t");
    desk.ok("convert t/facets.parquet facets.csv");
    desk
}

fn notes(desk: &Desk, flags: &str) -> String {
    desk.json(&format!("render t -o figure.svg {flags}"))["notes"].to_string()
}

fn distance(desk: &Desk, flags: &str) -> f64 {
    let notes = notes(desk, flags);
    notes.split_once("D = ").unwrap().1.split(' ').next().unwrap().parse().unwrap()
}

#[test]
fn a_distribution_is_at_no_distance_from_its_own_values_or_points() {
    let desk = analysed();
    for plot in ["area", "perimeter", "sides"] {
        let values = format!("--plot {plot} --compare facets.csv --compare-columns {plot}");
        assert_eq!(distance(&desk, &values), 0.0, "{plot}");
        desk.ok(&format!("render t --plot {plot} --save-data -o points.svg"));
        let points = format!("--plot {plot} --compare points.csv --compare-columns x,y,y_error");
        assert_eq!(distance(&desk, &points), 0.0, "{plot}");
    }
    desk.ok("render t --x-scale log --x-range 0.01,10 --bins 3 --save-data -o points.svg");
    assert_eq!(distance(&desk, "--compare points.csv --compare-columns x,y"), 0.0);
}

#[test]
fn the_distance_is_the_largest_gap_between_the_cumulative_shares() {
    let desk = analysed();
    let quantities = &desk.json("inspect t")["groups"][0]["quantities"];
    let share = |n: u32| quantities[format!("sides-{n}")]["value"].as_f64().unwrap();
    desk.write("squares.csv", "n\n4\n4\n4\n");
    let expected = share(3).max(1.0 - share(3) - share(4));
    assert!((distance(&desk, "--plot sides --compare squares.csv") - expected).abs() <= 0.0005);

    // Each point is two error bars off, and the first two add up.
    let row = |n: u32, off: f64| format!("{n},{},0.05\n", share(n) + off);
    desk.write("points.csv", row(3, 0.1) + &row(4, 0.1) + &row(5, -0.1));
    let said = notes(&desk, "--plot sides --compare points.csv --compare-label AFM");
    assert_says(&said, &["D = 0.200 from AFM", "off by 2 of their error bars"]);
}

#[test]
fn a_spreadsheets_spellings_are_read_and_doubtful_tables_are_refused() {
    let desk = analysed();
    for (text, columns) in [
        ("1.5\n2.25\n8.25\n", ""),
        ("\u{feff}Area (µm²)\r\n1.5\r\n\r\n2.25\r\nNaN\r\n8.25\r\n", ""),
        ("Sample 4\nGrain;Area (µm²)\n;µm²\na;1,5\nb;2,25\nc;8,25\n", "--compare-columns area"),
        (",area\n0,1.5\n1,2.25\n2,8.25\n", "--compare-columns 2"),
    ] {
        desk.write("own.csv", text);
        let said = notes(&desk, &format!("--compare own.csv {columns}"));
        assert_says(&said, &["3 values, each divided by their mean of 4\""]);
    }
    let hills = notes(&desk, "--plot hill-height --compare own.csv --compare-columns 2");
    assert_says(&hills, &["each divided by their mean of 4"]);
    for (text, flags, cause) in [
        (",area\n0,0.1\n1,0.2\n2,0.3\n", "", "only to number the rows"),
        ("area\n1,5\n1,25\n8,25\n", "", "commas mark decimals"),
        ("area\n1,5\n2,25\n8,25\n", "--compare-columns area", "write decimals with a point"),
        ("0.5,40\n1.5,30\n2.5,30\n", "", "hold 100 in all"),
        ("1.5\n-2\n", "", "line 2: -2 is not a size"),
        ("1.5\n2.5 um\n3\n", "", "line 2"),
        ("area\nabout 1.5\n2.5\n3\n", "", "line 2"),
        ("id,area\na,#DIV/0!\nb,2.5\nc,3\n", "--compare-columns area", "line 2"),
        ("id,area\na,1\nb,2.5\nMean,1.75\n", "--compare-columns area", "line 4"),
        ("1\n2\n3\n4\n5\n15\n", "", "line 6 is the total"),
        ("error,y,x\n0.1,0.5,0.5\n0.2,0.5,1.5\n", "", "do not seem to be x, y"),
        ("4\n4.5\n", "--plot sides", "line 2: 4.5 is not a number of sides"),
        ("a,b,c,d\n1,2,3,4\n5,6,7,8\n", "", "4 columns (a, b, c, d)"),
        ("a,b\n1,2\n5,6\n", "--compare-columns area", "there is no column"),
        ("1.5\n2.5\n", "--plot lewis", "takes points as x and y"),
    ] {
        desk.write("own.csv", text);
        desk.refuses(&format!("render t -o b.svg --compare own.csv {flags}"), &["own.csv", cause]);
    }
    desk.refuses("render t -o own.svg --save-data --compare own.csv", &["not be overwritten"]);
}

#[test]
fn a_pipeline_redraws_when_the_file_changes() {
    let desk = analysed();
    desk.write(
        "study/pipeline.toml",
        "render.area = { input = '../t', compare = ['own.csv'], dpi = 50 }",
    );
    desk.refuses("run study/pipeline.toml --dry-run", &["own.csv"]);
    desk.write("study/own.csv", "1\n2\n");
    desk.ok("run study/pipeline.toml");
    assert_says(&desk.ok("status study/pipeline.toml"), &["1 up to date"]);
    desk.write("study/own.csv", "1\n3\n");
    assert_says(&desk.ok("status study/pipeline.toml"), &["`compare` changed"]);
}
