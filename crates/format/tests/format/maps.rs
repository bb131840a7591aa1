//! One small height map, saved in all the ways that people save them.

use facetflow_format::*;

use crate::support::*;

pub const COLUMNS: usize = 6;
pub const ROWS: usize = 5;
const HEADER: &str = "# Channel: Z\n# Width: 3.0 µm\n# Height: 2.5 µm\n# Value units: m\n";

/// In µm, on pixels of 0.5 µm.
pub fn z(column: usize, row: usize) -> f64 {
    ((column * column * 7 + row * row * 3 + column * row) % 23) as f64 / 16.0 - 0.0625
}

fn matrix(separator: &str, cell: impl Fn(f64) -> String) -> String {
    let row =
        |row| (0..COLUMNS).map(|column| cell(z(column, row))).collect::<Vec<_>>().join(separator);
    (0..ROWS).map(|index| row(index) + "\n").collect()
}

pub fn top_first(separator: &str, cell: impl Fn(f64) -> String) -> String {
    matrix(separator, cell).lines().rev().map(|line| format!("{line}\n")).collect()
}

pub fn csv() -> String {
    matrix(",", |z| z.to_string())
}

pub fn gwyddion() -> String {
    HEADER.to_owned() + &top_first("\t", |z| format!("{:e}", z * 1e-6))
}

/// The points in a scrambled order.
fn xyz(line: impl Fn(f64, f64, f64) -> String) -> String {
    let point = |at: usize| (at % COLUMNS, at / COLUMNS);
    let points = (0..COLUMNS * ROWS).map(|k| point(k * 7 % (COLUMNS * ROWS)));
    points.map(|(i, j)| line(i as f64 / 2.0 - 1.0, j as f64 / 2.0 + 10.0, z(i, j)) + "\n").collect()
}

fn each_line(text: &str, change: impl Fn(usize, &str) -> String) -> String {
    text.lines().enumerate().map(|(index, line)| change(index, line) + "\n").collect()
}

fn npy(kind: &str, order: &str, shape: &str, data: impl Iterator<Item = u8>) -> Vec<u8> {
    let header = format!("{{'descr': '{kind}', 'fortran_order': {order}, 'shape': ({shape}), }}\n");
    b"\x93NUMPY\x01\0"
        .iter()
        .copied()
        .chain([header.len() as u8, 0])
        .chain(header.bytes())
        .chain(data)
        .collect()
}

pub fn by_row() -> impl Iterator<Item = f64> {
    (0..COLUMNS * ROWS).map(|at| z(at % COLUMNS, at / COLUMNS))
}

pub fn by_row_from_top() -> impl Iterator<Item = f64> {
    (0..COLUMNS * ROWS).map(|at| z(at % COLUMNS, ROWS - 1 - at / COLUMNS))
}

fn gsf(fields: &str) -> Vec<u8> {
    let mut bytes = format!("Gwyddion Simple Field 1.0\nXRes = 6\nYRes=5\n{fields}").into_bytes();
    bytes.resize(bytes.len() / 4 * 4 + 4, 0);
    bytes.extend(by_row_from_top().flat_map(|z| (z as f32 * 1e-6).to_le_bytes()));
    bytes
}

pub fn read(name: &str, bytes: impl AsRef<[u8]>, options: &str) -> Result<HeightMap, Error> {
    let options = serde_json::from_str(&format!("{{{options}}}")).unwrap();
    read_height_map(Scratch::new().file(name, bytes), &options)
}

pub const WIDTH: &str = r#""width": "3um""#;

#[track_caller]
pub fn same(name: &str, bytes: impl AsRef<[u8]>, options: &str) {
    let map = read(name, bytes, options).unwrap();
    assert_eq!((map.columns, map.rows, map.unit.as_deref()), (COLUMNS, ROWS, Some("µm")));
    assert_eq!(map.size, [3.0, 2.5]);
    assert!(
        map.heights.iter().zip(by_row()).all(|(a, b)| (a - b).abs() < 1e-6),
        "{:?}",
        map.heights
    );
}

#[test]
fn gwyddion_ascii_in_any_language_encoding_and_unit() {
    let text = gwyddion();
    let german =
        text.replace("Channel", "Kanal").replace("Width", "Breite").replace("Height", "Höhe");
    let german = german.replace("Value units", "Werteinheiten").replace('.', ",");
    same("a.txt", &text, "");
    same("a.txt", &german, "");
    same("a.txt", german.chars().map(|c| c as u8).collect::<Vec<_>>(), "");
    same("a.txt", german.replace('\t', ";"), "");
    same("a.txt", german.replace('\t', " "), "");
    same("a.TXT", utf16(&format!("\u{FEFF}{}", text.replace('\n', "\r\n")), u16::to_le_bytes), "");
    same("a.txt", text.replace("Width:", "Ширина:").replace("Height:", "Hauteur\u{A0}:"), "");
    same(
        "a.txt",
        text.replace("Width", "宽度").replace("Height", "高度").replace("Value units", "单位"),
        "",
    );
    same("a.txt", text.replace("3.0 µm", "3000 nm"), "");
    same("a.txt", text.replace("2.5 µm", "25000 Å").replace('µ', "\u{3BC}"), "");
    same("a.txt", text.replace("3.0 µm", "3e-6 m").replace("2.5 µm", "2.5e-06m"), "");
    same("a.txt", text.replace("# ", ""), "");
    same("a.txt", text.replace("# Value units: m\n", ""), r#""z-unit": "m""#);
    same("a.txt", text.replace("3.0", "6").replace("2.5 ", "5 "), r#""width": 3"#);
    same(
        "a.csv",
        HEADER.replace(": m", ": nm").replace('\n', ",,,,,\n")
            + &top_first(",", |z| (z * 1e3).to_string()),
        "",
    );
    let map = read("a.txt", &text, r#""unit": "nm""#).unwrap();
    assert_eq!((map.size, map.unit.as_deref()), ([3000.0, 2500.0], Some("nm")));
    assert!((map.heights[1] - 375.0).abs() < 1e-9);
}

#[test]
fn a_header_that_leaves_doubt_is_refused() {
    let with = |from, to: &str| read("a.txt", gwyddion().replace(from, to), "");
    refused(with("units: m", "units: V"), &["a.txt", "line 4", "\"V\" is not a unit of length"]);
    refused(with("# Value units: m\n", ""), &["--z-unit"]);
    refused(with("3.0 µm", "3.0 ?m"), &["line 2", "?m"]);
    refused(with("3.0 µm", "-3 µm"), &["line 2", "positive"]);
    refused(read("a.txt", gwyddion().repeat(2), ""), &["2 channels", "--channel"]);
    let unnamed = gwyddion().replace("# Channel: Z\n", "").repeat(2);
    refused(read("a.txt", unnamed, ""), &["line 9", "one channel"]);
    refused(read("a.csv", csv(), ""), &["a.csv", "--width"]);
    refused(read("a.csv", csv(), r#""width": 3, "z-unit": "nm""#), &["--unit"]);
    refused(read("a.csv", csv(), r#""unit": "feet""#), &["feet"]);
    refused("1,500".parse::<Length>(), &["thousands"]);
    refused("0".parse::<Length>(), &["positive"]);
}

#[test]
fn a_bare_matrix_as_programs_and_spreadsheets_save_it() {
    let text = csv();
    let forms = [
        text.clone(),
        text.trim_end().into(),
        text.replace(',', ", "),
        text.replace(',', ";").replace('.', ","),
        text.replace(',', "\t").replace('.', ","),
        format!("sep=|\n{}", text.replace(',', "|")),
        matrix(",", |z| format!("\"{z}\"").replace('.', ",")),
        matrix("", |z| format!("{z:12.4E}").replace('-', "\u{2212}")),
        text.replace('\n', ",\n\n"),
        format!("Sample 7, etched\nExported,2024-01-05\n,,,,,\n{text},,,,,\n"),
        format!("0,1,2,3,4,5\n{text}"),
        format!(",0,1,2,3,4,5\n{}", each_line(&text, |row, line| format!("{row},{line}"))),
        format!(
            "\"\",V1,V2,V3,V4,V5,V6\n{}",
            each_line(&text, |row, line| format!("\"{}\",{line}", row + 1))
        ),
    ];
    for form in forms {
        println!("{form}");
        same("a.csv", form, WIDTH);
    }
    let rows = each_line(&text, |row, line| format!("{},{line}", row as f64 / 2.0));
    same("a.csv", format!(",0,0.5,1,1.5,2,2.5\n{rows}"), r#""unit": "um""#);
    same("a.csv", matrix(",", |z| (z * 1e3).to_string()), r#""width": "3 µm", "z-unit": "nm""#);
    let map = read("a.csv", &text, r#""width": 3, "depth": 7"#).unwrap();
    assert_eq!((map.size, map.unit), ([3.0, 7.0], None));
    assert!(map.notes[0].contains("not square"));
    let map = read("a.csv", format!("0,0.5,1,1.5,2,2.5\n{text}"), WIDTH).unwrap();
    assert!(map.notes[0].contains("first row steps evenly"));
}

#[test]
fn missing_points_are_nan_and_counted() {
    for mark in ["", "NaN", "-nan", "n/a", "#N/A", "-9999", "3.4028235e38"] {
        let map = read("a.csv", csv().replacen("-0.0625", mark, 1), WIDTH).unwrap();
        assert!(map.heights[0].is_nan() && map.heights[1..].iter().copied().eq(by_row().skip(1)));
        assert!(map.notes.contains(&"missing points: 1 of 30".into()), "{mark}");
    }
    let lacking = xyz(|x, y, z| if x == 0.0 { String::new() } else { format!("{x} {y} {z}") });
    let map = read("a.xyz", lacking, "").unwrap();
    assert_eq!((map.columns, map.size), (COLUMNS, [3.0, 2.5]));
    assert!(map.heights.iter().enumerate().all(|(at, z)| z.is_nan() == (at % COLUMNS == 2)));
}

#[test]
fn a_matrix_that_could_be_misread_is_refused_with_its_place() {
    let text = csv();
    let bad = |text: String| read("a.csv", text, WIDTH);
    refused(bad(text.replace('.', ",")), &["line 1", "decimal commas"]);
    refused(bad(text.replacen("0.375", "0.375*", 1)), &["line 1, column 2", "0.375*"]);
    refused(bad(text.replacen("-0.0625", "#DIV/0!", 1)), &["line 1, column 1"]);
    refused(bad(text.replacen("0.375", "inf", 1)), &["line 1, column 2", "finite"]);
    refused(bad(text[..text.len() - 12].into()), &["line 5", "cut short"]);
    refused(bad(text.replacen('\n', "\n,,,,,\n", 1)), &["line 2", "empty cells"]);
    refused(bad(format!("{text}Total,1,2,3,4,5\n")), &["line 6", "Total"]);
    refused(bad(text.replace(',', ";").replacen('.', ",", 1)), &["one decimal mark"]);
    refused(
        bad(matrix("\t", |z| format!("{:.3}", z + 0.9).replace("0.", "").replace('.', ","))),
        &["thousands"],
    );
    refused(bad(matrix(",", |_| "nan".into())), &["every point is missing"]);
    refused(bad("1,2,3,4\n".into()), &["4 x 1"]);
    refused(bad("no numbers here\n".into()), &["no rows"]);
    refused(bad(String::new()), &["empty"]);
}

#[test]
fn xyz_rows_in_any_order() {
    let micrometres = r#""unit": "um""#;
    same("a.xyz", xyz(|x, y, z| format!("{x} {y} {z}")), micrometres);
    same("a.csv", xyz(|x, y, z| format!("{x};{y};{z}").replace('.', ",")), micrometres);
    same("a.txt", xyz(|x, y, z| format!("{x:.2} {y:.2} {z:.4}").replace('.', ",")), micrometres);
    same("a.xyz", xyz(|x, y, z| format!("{x} {y} {z}")).repeat(2), micrometres);
    let mixed = xyz(|x, y, z| format!("{},checked,{},{x}", z * 1e3, y * 1e3));
    same("a.csv", format!("Height (nm),phase,Y [nm],x_um\n{mixed}"), "");
    same("a.csv", format!("z,phase,y,x\nnm,deg,nm,µm\n{mixed}"), "");
    let metres = xyz(|x, y, z| format!("{:e}\t{:e}\t{:e}", x * 1e-6, y * 1e-6, z * 1e-6));
    same("a.xyz", format!("{HEADER}{metres}"), "");
    same("a.xyz", format!("# X (m) Y (m) Z (m)\n{metres}"), "");
    let plain = xyz(|x, y, z| format!("{x},{y},{z}"));
    same(
        "a.csv",
        format!(",x,y,z\n{}", each_line(&plain, |row, line| format!("{row},{line}"))),
        micrometres,
    );

    same("a.csv", format!("x,y,z\n-,-,-\n{plain}"), micrometres);
    refused(read("a.csv", format!("x,y,z\n{plain}0,10,high\n"), ""), &["line 32, column 3"]);

    let jittered =
        read("a.xyz", xyz(|x, y, z| format!("{} {} {z}", x + z / 50.0, y - z / 50.0)), "").unwrap();
    assert!(jittered.heights.iter().copied().eq(by_row()) && (jittered.size[0] - 3.0).abs() < 0.03);
    refused(
        read("a.xyz", format!("{plain}-1,10,5\n"), ""),
        &["line 1 and line 31", "different heights"],
    );
    refused(
        read("a.xyz", xyz(|x, y, z| format!("{} {} {z}", (x * y).sin(), (x + y * y).cos())), ""),
        &["regular grid"],
    );
    refused(read("a.xyz", format!("{plain}1e15,10,5\n"), ""), &["regular grid"]);
    refused(read("a.csv", format!("x (um),y (um),z\n{plain}"), ""), &["--z-unit"]);
}

#[test]
fn gsf_with_every_padding() {
    let fields = "XReal = 3e-6\nYReal = 2.5e-6\nXYUnits = m\nZUnits = m\n";
    for title in ["", "a", "ab", "abc"] {
        same("a.gsf", gsf(&format!("{fields}Title = {title}\n")), "");
    }
    same("a.gsf", gsf("ZUnits = m\n"), WIDTH);
    let whole = gsf(fields);
    for cut in 0..whole.len() {
        refused(read("a.gsf", &whole[..cut], ""), &["a.gsf"]);
    }
    refused(read("a.gsf", gsf(&fields.replace("ZUnits = m", "ZUnits = A")), ""), &["ZUnits"]);
    let huge = b"Gwyddion Simple Field 1.0\nXRes = 1152921504606846976\nYRes = 16\n\0\0\0\0";
    refused(read("a.gsf", huge, ""), &["limit"]);
}

#[test]
fn npy_of_any_order_and_number_type() {
    let whole = npy("<f8", "False", "5, 6", by_row().flat_map(f64::to_le_bytes));
    same("a.npy", &whole, WIDTH);
    same(
        "a.npy",
        npy(">f4", "False", "1, 5, 6", by_row().flat_map(|z| (z as f32).to_be_bytes())),
        WIDTH,
    );
    let by_column = (0..COLUMNS * ROWS).map(|at| z(at / ROWS, at % ROWS));
    same("a.npy", npy("<f8", "True", "5, 6", by_column.flat_map(f64::to_le_bytes)), WIDTH);
    let angstroms = by_row().flat_map(|z| ((z * 1e4) as i16).to_le_bytes());
    same("a.npy", npy("<i2", "False", "5, 6", angstroms), r#""width": "3um", "z-unit": "Å""#);
    for cut in 0..whole.len() {
        refused(read("a.npy", &whole[..cut], WIDTH), &["a.npy"]);
    }
    let empty = |kind, shape| read("a.npy", npy(kind, "False", shape, [].into_iter()), WIDTH);
    refused(empty("|O", "5, 6"), &["dtype"]);
    refused(empty("<f8", "5, 6, 3"), &["two axes"]);
    refused(empty("<f8", "1152921504606846976, 16"), &["limit"]);
    refused(empty("<f8", "0, 3"), &["2 x 2"]);
}
