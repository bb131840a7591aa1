//! Pipeline files as people really type and save them.

use crate::support::*;

const CLEAN: &str = "[generate.start]
facets = 200
slope = 1.0
[simulate.grow]
input = \"start\"
until-time = 1.0
law-param = { rate = 0.25 }
";

#[test]
fn other_spellings_and_encodings_are_the_same_pipeline() {
    let desk = Desk::new();
    desk.write("pipeline.toml", CLEAN);
    desk.ok("run");
    let windows = format!("\u{feff}# µm\n{CLEAN}").replace('\n', "\r\n");
    for saved in [
        windows.clone().into_bytes(),
        windows.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        windows.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        CLEAN.replace("1.0", "1").replace("200", "2e2").replace("0.25", "25e-2").into_bytes(),
    ] {
        desk.write("pipeline.toml", saved);
        assert_eq!(column(&desk.json("run")["jobs"], "state"), ["up-to-date"; 2]);
    }
}

#[test]
fn a_mistake_is_named_with_its_line_before_any_work() {
    let desk = Desk::new();
    let check = |text: String, line: usize, says: &str| {
        desk.write("p.toml", text);
        desk.refuses("run p.toml", &[&format!("p.toml:{line}: "), says]);
        assert!(!desk.has("out"));
    };
    for (from, to, line, says) in [
        ("until-time", "until_time", 6, "the nearest is `until-time`"),
        ("simulate.", "simulat.", 4, "the nearest is `simulate`"),
        ("[generate.start]", "[generate]", 2, "needs a name"),
        ("generate.start", "generate.\"../start\"", 1, "letters, digits"),
        ("{ rate", "{ rat", 7, "`rate`"),
        ("0.25", "\"fast\"", 7, "`rate`"),
        ("\"start\"", "\"strat\"", 5, "the nearest is `start`"),
        ("\"start\"", "\"grow\"", 5, "above"),
        ("\"start\"", "\"absent.facets\"", 5, "absent.facets"),
        ("\"start\"", "\"data\\new.facets\"", 5, "with /"),
        ("\"start\"", "“start”", 5, "straight quotes"),
        ("\"start\"", "start", 5, "in quotes"),
        ("200", "200.5", 2, "whole number"),
        ("200", "\"200\"", 2, "without quotes"),
        ("200", "25,000", 2, "no comma"),
        ("200", "25.000", 2, "thousands"),
        ("200", "[100, 200]", 2, "sweep.facets"),
        ("200", "2", 2, "`facets`"),
        ("slope = 1.0", "symmetry = \"treefold\"", 3, "the nearest is `threefold`"),
        ("slope = 1.0", "slope = nan", 3, "finite"),
        ("slope = 1.0", "sweep.sed = [1]", 3, "the nearest is `seed`"),
        ("slope = 1.0", "sweep.seed = [1, 1.0]", 3, "twice"),
        ("slope = 1.0", "sweep.seed = []", 3, "from 1 to"),
        ("slope = 1.0", "sweep.seed = { from = 1, to = 1e15 }", 3, "100000"),
        ("slope = 1.0", "sweep.facets = [100]", 3, "set on line 2"),
        ("until-time = 1.0", "until-fraction = 5", 6, "0.01 for 1%"),
        ("until-time = 1.0", "", 4, "when to stop"),
    ] {
        check(CLEAN.replace(from, to), line, says);
    }
    for (more, line, says) in [
        ("policy = \"./absent.so\"", 8, "absent.so"),
        ("slurm.memory = \"lots\"", 8, "4G"),
        ("[slurm]\nmem = \"4G\"", 9, "the nearest is `memory`"),
        ("[analyze.grow]\ninput = \"start\"", 8, "two stages"),
        ("[analyze.a]\ninput = \"grow\"\nper = [\"seed\"]", 10, "swept setting `seed`"),
        ("[render.a]\ninput = \"grow\"\nplot = \"area\"", 9, "cannot read `grow`"),
        ("[render.a]\ninput = \"grow\"\nformats = [\"jpg\"]", 10, "`jpg`"),
        ("[simulate.a]\ninput = \"grow\"\nuntil-time = 0.5", 8, "already ends at time 1"),
    ] {
        check(format!("{CLEAN}{more}\n"), line, says);
    }
}
