//! Libraries as the program finds them, and as they go wrong.

use crate::support::*;

const RUN: &str = "simulate a.facets -o b.facets --until-time 1 --dt 0.02 --frames 11 --threads 4";

fn fixture(name: &str) -> Vec<u8> {
    std::fs::read(root().join("crates/host/tests/fixtures").join(name)).unwrap()
}

fn build_faulty(desk: &Desk, library: &str, define: &str) {
    desk.write("faulty.c", fixture("faulty.c"));
    let build = format!("cc -shared -fPIC -include stdio.h '-D{define}' faulty.c -o {library}");
    exits(0, desk.shell(&build).env("CPATH", root().join("crates/plugin/include")));
}

/// The frames that a failed run left, which must pass `check`.
fn frames_kept(desk: &Desk) -> usize {
    assert!(!desk.has("b.facets"));
    desk.ok("check b.facets.partial");
    desk.json("inspect b.facets.partial")["frames"].as_array().unwrap().len()
}

#[test]
fn a_plugin_that_cannot_be_used_is_refused_before_any_output() {
    let desk = Desk::with_surface(200);
    desk.write("text.so", "V = mean_height\n");
    build_faulty(&desk, "bare.so", "NO_SYMBOL");
    build_faulty(&desk, "newer.so", "FAULT=p->abi_version = 2");
    for (law, parts) in [
        ("absent.so", &["absent.so", "no such file"][..]),
        ("text.so", &["text.so", "not a shared library"]),
        ("bare.so", &["bare.so", "does not export `facetflow_plugin`"]),
        ("newer.so", &["newer.so", "ABI version 2"]),
        ("lib:energy", &["is a policy"]),
        ("mean-height --law-param rat=2", &["did you mean `rate`?"]),
        ("formula --law-param expression=2*hight", &["^^^^^", "mean_height"]),
    ] {
        desk.refuses(&format!("{RUN} --law {law}"), parts);
        assert!(!desk.has("b.facets") && !desk.has("b.facets.partial"), "{law}");
    }
}

#[test]
fn a_choice_out_of_range_keeps_the_frames_so_far() {
    let desk = Desk::with_surface(1000);
    let fault = "FAULT=p->kind = FACETFLOW_POLICY; p->choose = choose_one_too_far";
    build_faulty(&desk, "far.so", fault);
    desk.refuses(&format!("{RUN} --policy far.so"), &["out of range"]);
    assert!(frames_kept(&desk) >= 1);
}

#[test]
fn a_rust_plugin_may_panic_or_leave_destructors_on_threads() {
    let desk = Desk::with_surface(5000);
    desk.ok("plugin new awkward");
    desk.write("awkward/src/lib.rs", fixture("awkward.rs"));
    exits(0, &mut desk.shell("cd awkward && cargo build --release --offline"));

    let panics =
        format!("{RUN} --law ./awkward --law-param does=velocities --law-param after=0.55");
    let said = exits(2, desk.command(&panics).env_remove("RUST_BACKTRACE")).1;
    assert_says(&said, &["`awkward`: panicked at src/lib.rs", "trouble in velocities"]);
    assert_eq!(said.matches("panicked").count(), 1, "{said}");
    assert_eq!(frames_kept(&desk), 7, "six up to time 0.5, and the last whole state");

    desk.ok(&format!("{RUN} --law ./awkward"));
    desk.ok("check b.facets");
}

#[test]
fn opening_a_surface_never_loads_the_plugin_that_made_it() {
    let desk = Desk::with_surface(200);
    // A policy that leaves a mark when it is loaded, under a name that would find it again.
    let mark = r#"FAULT=fclose(fopen("loaded", "w")); p->name = "./marking.so";
        p->kind = FACETFLOW_POLICY; p->choose = choose_one_too_far"#;
    build_faulty(&desk, "marking.so", &mark.replace('\n', ""));
    desk.ok("simulate a.facets -o b.facets --until-time 1e-6 --policy ./marking.so");
    assert_says(&desk.ok("inspect b.facets --json"), &["./marking.so"]);
    std::fs::remove_file(desk.path("loaded")).unwrap();
    for command in [
        "inspect b.facets",
        "check b.facets",
        "convert b.facets b.json",
        "analyze b.facets -o tables",
        "render b.facets -o b.svg",
        "simulate b.facets -o c.facets --until-time 0.1 --resume",
    ] {
        desk.ok(command);
        assert!(!desk.has("loaded"), "{command}");
    }
}

#[test]
fn a_library_is_found_by_name_and_a_lone_program_has_the_stock_ones() {
    let desk = Desk::new();
    let origin = |script: &str| exits(0, desk.shell(script).env_remove("FACETFLOW_PLUGIN_PATH")).1;
    assert_says(&origin("facetflow plugin info lib:annealing"), &["loaded from"]);
    let alone = "cp \"$(command -v facetflow)\" alone; ./alone plugin info lib:annealing";
    assert_says(&origin(alone), &["built in"]);

    desk.write("mine/.keep", "");
    build_faulty(&desk, &format!("mine/libmy_law{}", std::env::consts::DLL_SUFFIX), "FAULT=");
    let listed = origin("FACETFLOW_PLUGIN_PATH=nowhere:mine facetflow plugin info lib:my-law");
    assert_says(&listed, &["loaded from mine/libmy_law"]);
}

#[test]
fn a_plugin_older_than_its_source_gets_a_note_even_when_nothing_runs() {
    let desk = Desk::with_surface(200);
    desk.ok("plugin new drift --c");
    exits(0, &mut desk.shell("cd drift && cc -shared -fPIC plugin.c -o libdrift.so"));
    let study = "[simulate.grow]\ninput = 'a.facets'\nlaw = 'drift/libdrift.so'\nuntil-time = 0.1";
    desk.write("study.toml", study);
    let notes_from_each = |expected: usize| {
        for command in [
            "simulate a.facets -o b.facets --until-time 0.1 --law drift/libdrift.so --quiet",
            "plugin info drift/libdrift.so",
            "run study.toml",
            "status study.toml",
        ] {
            let said = exits(0, &mut desk.command(command)).1;
            let notes = said.matches("libdrift.so is older than its source").count();
            assert_eq!(notes, expected, "{command}: {said}");
        }
    };
    notes_from_each(0);
    exits(0, &mut desk.shell("touch -t 200001010000 drift/libdrift.so"));
    notes_from_each(1);
}

#[test]
fn a_forgotten_need_is_named() {
    let desk = Desk::with_surface(2000);
    desk.ok("plugin new drift --c");
    let build_reading = |input: &str| {
        let edit =
            format!("sed 's/facets->mean_height.i./(& - facets->{input})/' plugin.c > mine.c");
        exits(
            0,
            &mut desk.shell(&format!("cd drift && {edit} && cc -shared -fPIC mine.c -o a.so")),
        );
    };
    build_reading("area[i]");
    desk.refuses(&format!("{RUN} --law drift/a.so"), &["`area`", "add FACETFLOW_NEEDS_AREA"]);
    build_reading("count * (facets->area ? facets->area[i] : 0)");
    desk.ok(&format!("{RUN} --law drift/a.so"));
    build_reading("totals.mean_height");
    let said = exits(0, &mut desk.command(&format!("{RUN} --law drift/a.so --quiet"))).1;
    assert_says(&said, &["note: law `drift`", "add FACETFLOW_NEEDS_TOTALS"]);
}
