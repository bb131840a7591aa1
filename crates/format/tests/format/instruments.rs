//! The map of `maps`, which has no mirror line, as each instrument's software exports it.

use std::path::Path;

use facetflow_format::*;

use crate::maps::*;
use crate::support::*;

fn nanometres(z: f64) -> String {
    (z * 1e3).to_string()
}

/// One line for each point, with its column and its row from the bottom.
fn points(line: impl Fn(usize, usize) -> String) -> String {
    (0..COLUMNS * ROWS).map(|at| line(at % COLUMNS, at / COLUMNS) + "\n").collect()
}

#[track_caller]
fn lacks_only(map: Result<HeightMap, Error>, index: usize) {
    let heights = map.unwrap().heights;
    let is_right =
        |(at, z): (usize, f64)| if at == index { heights[at].is_nan() } else { heights[at] == z };
    assert!(by_row().enumerate().all(is_right), "{heights:?}");
}

const IN_MICROMETRES: &str = r#""unit": "um""#;

#[test]
fn spip() {
    let header = "# File Format = ASCII\n# Created by SPIP 6.7.5 2020-01-02 10:11\n# x-pixels = 6\n\
        # y-pixels = 5\n# x-length = 3000\n# y-length = 2500\n# scanspeed = 4 um/s\n# z-unit = nm\n\
        # voidpixels =0\n# Start of Data:\n";
    let rows = top_first("\t", nanometres);
    same("a.asc", format!("{header}{rows}"), IN_MICROMETRES);
    same("a.asc", format!("{header}{}", rows.replace('\n', "\t")), IN_MICROMETRES);
    same("a.asc", format!("{header}{}", rows.replace('\t', "\n")), IN_MICROMETRES);
    let counts = header.replace("z-unit = nm", "Bit2nm = 0.5");
    same("a.asc", counts + &top_first(" ", |z| (z * 2e3).to_string()), IN_MICROMETRES);
    let flags = points(|i, j| u8::from((i, j) == (2, ROWS - 1)).to_string());
    let void = header.replace("=0", "=1") + &rows.replace('\t', "\n");
    lacks_only(read("a.asc", void.clone() + &flags, IN_MICROMETRES), 2);
    refused(read("a.asc", void, ""), &["void pixels"]);
    refused(read("a.asc", header.replace("= nm", "= mV") + &rows, ""), &["line 8", "mV"]);
    refused(read("a.asc", header.replace("= 5", "= 6") + &rows, ""), &["36 values", "cut short"]);
    let swapped = header.replace("x-pixels = 6", "x-pixels = 5");
    let swapped = swapped.replace("y-pixels = 5", "y-pixels = 6") + &rows;
    refused(read("a.asc", &swapped, ""), &["--shape 6x5"]);
    same("a.asc", swapped, r#""shape": "6x5", "unit": "um""#);
}

#[test]
fn keyence() {
    let header = "\"Measurement date\",\"2024-01-05 10:11:12\"\n\"Data type\",\"ImageDataCsv\"\n\
        \"Lens\",\"50\",\"0.95\",\"1\"\n\"XY Calibration\",\"0.500\",\"µm\"\n\"Output image data\",\"Height\"\n\
        \"Horizontal\",\"6\"\n\"Vertical\",\"5\"\n\"Unit\",\"mm\"\n\n\"Height\"\n";
    let text = header.to_owned() + &top_first(",", |z| format!("\"{}\"", z / 1e3));
    same("a.csv", &text, "");
    same("a.csv", text.replace("\",\"", "\";\"").replace('.', ","), "");
    same("a.csv", text.replace('"', ""), "");
    let text = header.replace("\"mm\"", "\"um\"") + &top_first(",", |z| format!("\"{z}\""));
    lacks_only(read("a.csv", text.replace("\n\"-0.0625\"", "\n\"\""), ""), 0);
}

#[test]
fn wsxm() {
    let matrix = "WSxM file copyright UAM\nWSxM ASCII Matrix file\nX Amplitude: 3 µm\n\
        Y Amplitude: 2500 nm\nZ Amplitude: 1375 nm\n\n";
    same("a.txt", matrix.to_owned() + &top_first("\t", nanometres), "");
    refused(read("a.txt", matrix.replace("1375 nm", "3 pA") + &csv(), ""), &["line 5", "pA"]);
    let xyz = "WSxM file copyright UAM\nWSxM ASCII XYZ file\nX[µm]\t\tY[µm]\t\tZ[Å]\n\n";
    let rows = points(|i, j| format!("{}\t{}\t{}", i as f64 / 2.0, j as f64 / 2.0, z(i, j) * 1e4));
    same("a.txt", format!("{xyz}{rows}"), "");
    same("a.txt", format!("{xyz}{}", rows.replace('\t', "\t\t")), "");
}

#[test]
fn wyko() {
    let file = |in_nanometres: u8, scale: f64| {
        let line =
            |i| (0..ROWS).map(|j| format!("{}\t", z(i, j) * scale)).collect::<String>() + "\n";
        format!(
            "Wyko ASCII Data File Format 0\t{in_nanometres}\t1\nX Size\t6\nY Size\t5\n\
             Block Name\tType\tLength\tValue\nWavelength\t7\t4\t500\nMult\t7\t4\t4\n\
             RAW_DATA\t3\t120\t\n{}Pixel_size\t7\t4\t0.0005\nIntensity\t3\t30\t\n{}",
            (0..COLUMNS).map(line).collect::<String>(),
            "1\t2\t3\t4\t5\n".repeat(COLUMNS)
        )
    };
    same("a.asc", file(1, 1e3), "");
    same("a.asc", file(0, 8.0), "");
    same("a.asc", file(0, 8.0).replace('\t', ","), "");
    lacks_only(read("a.asc", file(1, 1e3).replacen("-62.5", "Bad", 1), ""), 0);
    assert_eq!(read("a.asc", file(1, 1e3) + "Aspect\t7\t4\t2\n", "").unwrap().size, [3.0, 5.0]);
    refused(read("a.asc", file(1, 1e3), r#""channel": "intensity""#), &["not hold heights"]);
    refused(read("a.asc", file(1, 1e3).replace("Format 0", "Format 1"), ""), &["standard format"]);
}

#[test]
fn zygo() {
    let header = "Zygo XYZ Data File - Format 1\n1 8 3 5 \"Thu May 23 15:36:21 2013\"\n0 0 640 480 1 255\n\
        10 20 6 5\n\" \"\n\" \"\n\" \"\n0 0.5 6.328e-007 0 1 0 5e-007 1369337781\n\
        640 480 1 0 5 0 \"Mirau\"\n0 0 0 0 0 0 0 0 0 0\n0 0 0 0 0 0 0 0 0\n0 0\n1 0\n\"None\"\n#\n";
    let rows = points(|i, j| format!("{} {} {}", i + 10, 24 - j, z(i, j)));
    let text = format!("{header}{rows}#\n");
    same("a.xyz", &text, "");
    lacks_only(read("a.xyz", text.replace("10 24 -0.0625", "10 24 No Data"), ""), 0);
    refused(read("a.xyz", text.replace("5e-007", "0"), ""), &["--width"]);
    same("a.xyz", text.replace("5e-007", "0"), WIDTH);
    refused(read("a.xyz", format!("{header}{rows}"), ""), &["cut short"]);
}

#[test]
fn bruker() {
    let header = "\"\\*File list\"\n\"\\Version: 0x09200201\"\n\"\\*Ciao scan list\"\n\"\\Scan Size: 3000 nm\"\n\
        \"\\Samps/line: 6\"\n\"\\Lines: 5\"\n\"\\Aspect Ratio: 1.2:1\"\n\"\\@2:Z scale: V [Sens. Zsens] 1.2 V\"\n\
        \"\\*Ciao image list\"\n\"\\Scan Size: 3 3 ~m\"\n\"\\*File list end\"\n";
    let one = "Height(nm)\n".to_owned() + &points(|i, j| nanometres(z(i, j)));
    let three = "Phase(°)   Height_Sensor(nm)   Height(µm)\n".to_owned()
        + &points(|i, j| format!("{}   {}   {}", i * j % 7, z(i, j) * 1e3, z(i, j) + 1.0));
    same("a.txt", format!("{header}{one}"), IN_MICROMETRES);
    same("a.txt", &one, r#""shape": "6x5", "width": "3um""#);
    refused(read("a.txt", &one, WIDTH), &["30 points", "--shape"]);
    refused(read("a.txt", &one, r#""shape": "5x5""#), &["30 points"]);
    let text = format!("{header}{three}");
    same("a.txt", &text, r#""channel": "height sensor", "unit": "um""#);
    same("a.txt", &text, r#""channel": 1, "unit": "um""#);
    refused(read("a.txt", &text, ""), &["--channel", "1 \"Height_Sensor(nm)\""]);
    refused(read("a.txt", &text, r#""channel": "Phase""#), &["not a unit of length"]);
    refused(read("a.txt", &text, r#""channel": 3"#), &["no channel 3"]);
}

#[test]
fn gwyddion_xyz_has_y_downwards() {
    let rows = points(|i, j| {
        format!("{:e}\t{:e}\t{:e}", i as f64 * 5e-7, (4 - j) as f64 * 5e-7, z(i, j) * 1e-6)
    });
    for [channel, lateral, values] in [
        ["Channel", "Lateral units", "Value units"],
        ["Canal ", "Unités latérales ", "Unités "],
        ["Kanal", "Seitliche Einheiten", "Einheiten"],
        ["通道", "横向单位", "数值单位"],
    ] {
        same("a.xyz", format!("# {channel}: Z\n# {lateral}: m\n# {values}: m\n{rows}"), "");
    }
}

#[test]
fn gwyddion_text_of_several_channels() {
    let phase = gwyddion().replace(": Z", ": Phase").replace("units: m", "units: deg");
    same("a.txt", phase.clone() + "\n" + &gwyddion(), "");
    same(
        "a.txt",
        gwyddion().replace(": Z", ": Y").replace("e-7", "e-6") + &gwyddion(),
        r#""channel": "z""#,
    );
    refused(read("a.txt", gwyddion(), r#""channel": "Phase""#), &["no channel named", "0 \"Z\""]);
}

fn object(kind: &str, components: &[(&str, u8, Vec<u8>)]) -> Vec<u8> {
    let component =
        |(name, kind, value): &(&str, u8, Vec<u8>)| [name.as_bytes(), &[0, *kind], value].concat();
    let body: Vec<u8> = components.iter().flat_map(component).collect();
    [kind.as_bytes(), &[0], &(body.len() as u32).to_le_bytes(), &body].concat()
}

fn gwy(channels: &[(&str, &str, f64)]) -> Vec<u8> {
    let text = |text: &str| format!("{text}\0").into_bytes();
    let unit = |symbol| object("GwySIUnit", &[("unitstr", b's', text(symbol))]);
    let field = |symbol, scale: f64| {
        let data = by_row_from_top().flat_map(|z| (z * scale).to_le_bytes());
        let components = [
            ("xres", b'i', 6_i32.to_le_bytes().into()),
            ("yres", b'i', 5_i32.to_le_bytes().into()),
            ("xreal", b'd', 3e-6_f64.to_le_bytes().into()),
            ("yreal", b'd', 2.5e-6_f64.to_le_bytes().into()),
            ("si_unit_xy", b'o', unit("m")),
            ("si_unit_z", b'o', unit(symbol)),
            ("data", b'D', 30_u32.to_le_bytes().into_iter().chain(data).collect()),
        ];
        object("GwyDataField", &components)
    };
    let names = [["/2/data", "/2/data/title"], ["/10/data", "/10/data/title"]];
    let mut components =
        vec![("/log", b'S', [&2_u32.to_le_bytes(), b"a\0b\0"].map(|x| *x).concat())];
    for (&(title, symbol, scale), [data, name]) in channels.iter().zip(names) {
        components.extend([(data, b'o', field(symbol, scale)), (name, b's', text(title))]);
    }
    [b"GWYP".to_vec(), object("GwyContainer", &components)].concat()
}

#[test]
fn gwyddions_own_files() {
    same("a.gwy", gwy(&[("Phase", "deg", 1.0), ("Height", "m", 1e-6)]), "");
    let both = gwy(&[("Trace", "m", 2e-6), ("Retrace", "m", 1e-6)]);
    same("a.gwy", &both, r#""channel": "retrace""#);
    same("a.gwy", &both, r#""channel": 1"#);
    refused(read("a.gwy", &both, ""), &["--channel", "0 \"Trace\", 1 \"Retrace\""]);
    refused(read("a.gwy", gwy(&[("Phase", "deg", 1.0)]), ""), &["deg"]);
    refused(read("a.gwy", gwy(&[]), ""), &["no image"]);
    for cut in 0..both.len() {
        refused(read("a.gwy", &both[..cut], r#""channel": 1"#), &["a.gwy"]);
    }
}

#[test]
fn other_native_files_are_told_the_way_out() {
    for (name, bytes) in [
        ("a.spm", b"\\*File list\r\n\\Version: 0x09\r\n\x1A\0\0\0".as_slice()),
        ("a.001", b"\\*File list\r\n\0\0"),
        ("a.ibw", b"\x05\0\x01\x02"),
        ("a.tif", b"II*\0\x08\0\0\0"),
        ("a.dat", b"\x88\x1B\x03\x6F\0\x01\0\0"),
        ("a.unheard", b"some words\n"),
    ] {
        refused(read(name, bytes, ""), &[name, ".gsf", "Keyence", "save it as .gwy"]);
    }
}

#[test]
fn an_unknown_header_is_quoted_and_its_units_are_heeded() {
    let with = |header: &str, options| read("a.csv", format!("{header}\n{}", csv()), options);
    let notes = with("Sample 7\n# 2024-01-05 3:15 pm, um", WIDTH).unwrap().notes.join("\n");
    assert!(notes.contains("line 1 \"Sample 7\", line 2"), "{notes}");
    assert!(notes.contains("assumed to be in µm") && notes.contains("--row-order"), "{notes}");
    for header in ["# topography in nm", "Z data [nanometers]", "Scale=1nm", "data: inches"] {
        refused(with(header, WIDTH), &["line 1", "µm", "--z-unit"]);
        same("a.csv", format!("{header}\n{}", csv()), r#""width": "3um", "z-unit": "um""#);
    }
    refused(with("scan of 3 um\nrange 80 nm", r#""width": 3"#), &["line 2", "nm"]);
    for header in
        ["Units: um", "Height (µm)", "Width 3 um\nZ unit = um", "Pixel size: 500 nm\nUnit,um"]
    {
        same("a.csv", format!("{header}\n{}", csv()), r#""width": "3um""#);
    }
}

#[test]
fn the_row_order_can_be_given() {
    let rows = top_first(",", |z| z.to_string());
    same("a.csv", &rows, r#""width": "3um", "row-order": "top-first""#);
    let of_0_1 = "# Channel: Height\n# Width: 3 µm\n# Height: 2.5 µm\n# Value units: µm\n";
    same("a.txt", of_0_1.to_owned() + &csv().replace(',', "\t"), r#""row-order": "bottom-first""#);
    let labelled: String = (0..)
        .zip(rows.lines())
        .map(|(k, row)| format!("{},{row}\n", 2.0 - f64::from(k) / 2.0))
        .collect();
    same("a.csv", format!(",0,0.5,1,1.5,2,2.5\n{labelled}"), IN_MICROMETRES);
}

#[test]
fn the_sample_exports() {
    let bruker = r#""shape": "20x16", "width": "2um", "channel": "Height_Sensor""#;
    for (name, options, points, size) in [
        ("spip.asc", "", [20, 16], [2.0, 3.2]),
        ("keyence.csv", "", [20, 16], [2.0, 1.6]),
        ("gwyddion.xyz", "", [20, 16], [2.0, 1.6]),
        ("wsxm-xyz.txt", "", [20, 16], [2.0, 1.6]),
        ("wyko.asc", "", [16, 20], [1.6, 2.0]),
        ("one-line.txt", "", [20, 16], [2.0, 1.6]),
        ("bruker-channels.txt", bruker, [20, 16], [2.0, 1.6]),
        ("three-columns.txt", "", [3, 4], [3.0, 4.0]),
    ] {
        let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../tests/scans").join(name);
        let map = read(name, std::fs::read(path).unwrap(), options).unwrap();
        let micrometres = if name == "wsxm-xyz.txt" { 1e3 } else { 1.0 };
        assert_eq!([map.columns, map.rows], points, "{name}");
        assert_eq!(map.size.map(|side| side / micrometres), size, "{name}");
        let highest = map.heights.iter().copied().fold(0.0, f64::max) / micrometres;
        let expected = if points == [3, 4] { 0.005 } else { 0.5037 };
        assert!((highest - expected).abs() < 1e-9, "{name}: {highest}");
    }
}
