//! The commands, flags and exit codes that outside scripts rely on.

use crate::support::*;

#[test]
fn a_surface_goes_from_generate_to_figures() {
    let desk = Desk::new();
    desk.ok("generate --gradients 1,0;0,1;-1,0;0,-1 --facets 600 --seed 2 -o a.facets");
    desk.ok("simulate a.facets -o b.facets --until-time 0.7 --law mean-height --law-param rate=1 \
         --policy energy --scheme localized --dt 0.05 --frames 3 --threads 2 --resume");
    let frames = &desk.json("inspect b.facets")["frames"];
    assert_eq!(column(frames, "time"), [0.0, 0.35, 0.7]);
    assert_says(&desk.ok("check b.facets"), &["3 of 3 frames valid"]);

    for (flag, frame) in [("", 2), ("--frame 1", 1)] {
        desk.ok(&format!("convert b.facets b.json {flag}"));
        let surface: serde_json::Value = serde_json::from_slice(&desk.read("b.json")).unwrap();
        assert_eq!(surface["time"], frames[frame]["time"]);
        assert_eq!(
            desk.json("convert b.json c.facets")["result"]["facets"],
            frames[frame]["facets"]
        );
    }

    desk.ok("analyze b.facets -o tables");
    desk.ok("convert tables/frames.parquet frames.csv");
    assert_eq!(String::from_utf8(desk.read("frames.csv")).unwrap().lines().count(), 4);
    desk.ok("convert tables csv");
    desk.assert_same("frames.csv", "csv/frames.csv");
    desk.ok("render b.facets --plot surface -o figures/surface.png");
    desk.ok("render tables --plot area -o figures/area.pdf");
    assert!(desk.read("figures/surface.png").starts_with(b"\x89PNG"));
    assert!(desk.read("figures/area.pdf").starts_with(b"%PDF"));
}

#[test]
fn a_scan_keeps_its_unit_and_window_through_a_run() {
    let desk = Desk::with_surface(60);
    desk.ok("convert a.facets map.csv --resolution 96");
    let fitted = desk.json("convert map.csv scan.facets --width 4um --z-unit um");
    assert_eq!(fitted["files"], serde_json::json!(["scan.facets", "scan.fit.png"]));
    desk.ok("simulate scan.facets -o later.facets --until-time 0.05");
    let (before, after) = (desk.json("inspect scan.facets"), desk.json("inspect later.facets"));
    assert!(before["length_unit"].is_string() && before["window"].is_array());
    assert_eq!(
        (&before["length_unit"], &before["window"]),
        (&after["length_unit"], &after["window"])
    );
    assert_eq!(after["provenance"]["input"]["recipe"], before["provenance"]);
}

#[test]
fn mistakes_exit_2_and_leave_nothing_behind() {
    let desk = Desk::with_surface(100);
    desk.ok("simulate a.facets -o late.facets --until-time 0.2");
    desk.write("text.facets", "not a surface");
    let before = desk.read("a.facets");
    for (arguments, says) in [
        ("simulate a.facets -o b.facets", "until-time"),
        ("simulate a.facets -o b.facets --until-time 1 --until-fraction 0.5", "exactly one"),
        ("simulate a.facets -o b.facets --until-fraction 10", "0.01 for 1%"),
        ("simulate a.facets -o b.facets --until-time nan", "finite"),
        ("simulate a.facets -o b.facets --until-time 1 --dt -1", "positive"),
        ("simulate a.facets -o b.facets --until-time 1 --frames 1", "from 2"),
        ("simulate a.facets -o b.facets --until-time 1 --threads 0", "--threads"),
        ("simulate a.facets -o b.facets --until-time 1 --law-param rate", "KEY=VALUE"),
        ("simulate a.facets -o b.facets --until-time 1 --law-param rat=1", "rate"),
        ("simulate a.facets -o b.facets --until-time 1 --law energy", "policy"),
        ("simulate a.facets -o b.json --until-time 1", ".facets"),
        ("simulate late.facets -o b.facets --until-time 0.1", "already at time 0.2"),
        ("simulate absent.facets -o b.facets --until-time 1", "absent.facets"),
        ("simulate a.facets -o ./a.facets --until-time 1", "also an input"),
        ("convert a.facets a.facets", "also an input"),
        ("convert a.facets b.docx", ".json"),
        ("convert a.facets b.json --width 3", "height map"),
        ("convert a.facets b.json --frame 1", "frame"),
        ("analyze a.facets -o a.facets", "also an input"),
        ("inspect text.facets", "text.facets"),
        ("check a.facets text.facets", "text.facets"),
        ("generate --gradients 1,0;0,1;1,1 --facets 100 -o b.facets", "direction"),
        ("run absent.toml", "absent.toml"),
    ] {
        desk.refuses(arguments, &[says]);
    }
    assert!(desk.read("a.facets") == before);
    assert_eq!(desk.path("").read_dir().unwrap().count(), 3);
}

#[test]
fn a_cut_file_gives_its_whole_frames_and_fails_check() {
    let desk = Desk::with_surface(200);
    desk.ok("simulate a.facets -o b.facets --until-time 0.2 --frames 3");
    let whole = desk.read("b.facets");
    desk.write("cut.facets", &whole[..whole.len() - 500]);
    let seen = desk.json("inspect cut.facets");
    assert_eq!(column(&seen["frames"], "time"), [0.0, 0.1]);
    let loss = seen["loss"].as_str().unwrap();
    desk.refuses("check cut.facets", &[loss]);
    desk.refuses("simulate cut.facets -o c.facets --until-time 1", &[loss]);
    assert_says(&exits(0, &mut desk.command("convert cut.facets c.facets -q")).1, &[loss]);
}

#[test]
fn piped_output_has_no_progress_and_quiet_has_nothing() {
    let desk = Desk::with_surface(200);
    let simulate = "simulate a.facets -o b.facets --until-time 0.2";
    let (out, err) = exits(0, &mut desk.command(simulate));
    assert!(out.ends_with("wrote b.facets\n") && err.is_empty(), "{out}{err}");
    assert_eq!(exits(0, &mut desk.command(&format!("{simulate} -q"))), Default::default());
    assert_eq!(desk.ok("--version").trim(), concat!("facetflow ", env!("CARGO_PKG_VERSION")));
    assert_says(&desk.ok("completions bash"), &["--until-fraction"]);
    assert!(column(&desk.json("plugin list"), "name").contains(&"mean-height".into()));
}

#[test]
#[cfg(target_os = "linux")]
fn a_file_name_need_not_be_utf8() {
    let script =
        r"facetflow generate --facets 50 -o $'\xb5.facets' --json; facetflow check *.facets";
    assert_says(&exits(0, &mut Desk::new().shell(script)).0, &["1 of 1 frames valid"]);
}

#[test]
fn init_never_overwrites() {
    let desk = Desk::new();
    desk.write("pipeline.toml", "mine");
    desk.refuses("init", &["already exists"]);
    assert_eq!(desk.read("pipeline.toml"), b"mine");
}
