//! Height maps on the command line.

use crate::support::*;
use serde_json::json;

fn desk_with(samples: &[&str]) -> Desk {
    let desk = Desk::new();
    for name in samples {
        std::fs::copy(root().join("tests/scans").join(name), desk.path(name)).unwrap();
    }
    desk
}

#[test]
fn a_map_is_inspected_drawn_and_converted_without_a_fit() {
    let desk = desk_with(&["spip.asc", "three-columns.txt"]);
    let seen = desk.json("inspect spip.asc");
    assert_eq!([&seen["points"], &seen["size"]], [&json!([20, 16]), &json!([2.0, 3.2])]);
    assert_eq!([&seen["length_unit"], &seen["missing_points"]], [&json!("µm"), &json!(0)]);
    desk.ok("convert spip.asc copy.xyz");
    assert_eq!(desk.json("inspect copy.xyz")["height_range"], seen["height_range"]);
    // It is too small to fit.
    desk.ok("convert three-columns.txt small.csv");
    assert_eq!(desk.json("inspect small.csv --width 3 --shape 3x4")["points"], json!([3, 4]));

    desk.ok("convert spip.asc bare.csv");
    desk.ok("render spip.asc bare.csv -o maps.svg --save-data");
    let numbers = std::fs::read_to_string(desk.path("maps.csv")).unwrap();
    assert_eq!(numbers.lines().count(), 1 + 2 * 20 * 16);
}

#[test]
fn a_native_file_is_told_the_way_out() {
    let desk = Desk::new();
    std::fs::write(desk.path("scan.tif"), b"II*\0\x08\0\0\0 and so on").unwrap();
    for command in ["convert scan.tif a.facets", "inspect scan.tif", "render scan.tif -o a.png"] {
        assert_says(&exits(2, &mut desk.command(command)).1, &["TIFF", "save it as .gwy"]);
    }
}

#[test]
fn impossible_slopes_are_warned_of_even_when_quiet() {
    let desk = desk_with(&["spip.asc"]);
    let command = "convert spip.asc a.facets --z-unit um --figure none -q";
    assert_says(&exits(0, &mut desk.command(command)).1, &["700", "check the units"]);
}
