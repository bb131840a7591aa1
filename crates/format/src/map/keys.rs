//! The `name: value` lines of a header, in the words of each program that writes one.

/// What a line states. The number is the axis: 0 for x and 1 for y.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Key {
    Channel,
    /// `Width` or `Height`, as Gwyddion writes them in the user's language.
    GwyddionSize(usize),
    Size(usize),
    Count(usize),
    /// A size if it has a unit, and otherwise a count of pixels.
    SizeOrCount(usize),
    /// The distance between pixels, along one axis or both.
    Pitch(Option<usize>),
    /// The unit of sizes and coordinates, along one axis or both.
    LateralUnit(Option<usize>),
    ZUnit,
    /// The unit of the heights, and of other lengths that have none.
    Unit,
    /// WSxM's range of heights, which carries their unit.
    ZAmplitude,
    /// SPIP's nanometres per count.
    NanometresPerCount,
    /// SPIP's number of missing points, which a second matrix marks.
    VoidPixels,
}

pub(super) fn key(name: &str) -> Option<Key> {
    let name = name.trim_matches(|c: char| c.is_whitespace() || c == '"').to_lowercase();
    let name = name.replace(['-', '_', '\u{A0}'], " ");
    Some(match name.as_str() {
        "channel" | "kanal" | "kanál" | "canal" | "canale" | "канал" | "チャネル" | "채널"
        | "channel name" | "output image data" => Key::Channel,
        "width" | "breite" | "largeur" | "larghezza" | "anchura" | "ancho" | "largura"
        | "šířka" | "ширина" | "幅" | "폭" => Key::GwyddionSize(0),
        "height" | "höhe" | "ho\u{308}he" | "hoehe" | "hã¶he" | "hauteur" | "altezza"
        | "altura" | "alto" | "výška" | "высота" | "高さ" | "높이" => {
            Key::GwyddionSize(1)
        }
        "x length" | "x amplitude" | "x real" | "xreal" | "real width" => Key::Size(0),
        "y length" | "y amplitude" | "y real" | "yreal" | "real height" => Key::Size(1),
        "x pixels" | "xres" | "nx" | "columns" | "horizontal" => Key::Count(0),
        "y pixels" | "yres" | "ny" | "rows" | "vertical" => Key::Count(1),
        "image width" | "x size" => Key::SizeOrCount(0),
        "image height" | "y size" => Key::SizeOrCount(1),
        "xy calibration" | "pixel size" => Key::Pitch(None),
        "x calibration" => Key::Pitch(Some(0)),
        "y calibration" => Key::Pitch(Some(1)),
        "lateral units" | "lateral unit" | "xy unit" | "xy units" | "xyunits" => {
            Key::LateralUnit(None)
        }
        "x unit" | "x units" => Key::LateralUnit(Some(0)),
        "y unit" | "y units" => Key::LateralUnit(Some(1)),
        "value units" | "value unit" | "z unit" | "z units" | "zunits" | "height unit"
        | "height units" => Key::ZUnit,
        "unit" | "units" => Key::Unit,
        "z amplitude" => Key::ZAmplitude,
        "bit2nm" => Key::NanometresPerCount,
        "voidpixels" => Key::VoidPixels,
        other => return translated_unit(other),
    })
}

fn translated_unit(name: &str) -> Option<Key> {
    let says = |words: &[&str]| words.iter().any(|word| name.contains(word));
    let unit = ["einheit", "unité", "unità", "unidad", "jednotk", "единиц", "単位", "단위"];
    let lateral = ["xy", "lateral", "latéral", "laterál", "příčn", "латерал", "横", "水平"];
    says(&unit).then(|| match name.chars().next() {
        _ if says(&lateral) => Key::LateralUnit(None),
        Some('x') => Key::LateralUnit(Some(0)),
        Some('y') => Key::LateralUnit(Some(1)),
        _ => Key::ZUnit,
    })
}

/// A line without its comment sign, and the quotes and empty cells that a spreadsheet adds.
pub(super) fn bare(line: &str) -> &str {
    line.trim_matches(|c: char| c.is_whitespace() || "#%/\",;".contains(c))
}

/// Splits `Width: 5 µm`, `Width = 5 µm`, `Width 5 µm` or `Width (µm),5` into its key and `5 µm`.
pub(super) fn entry(line: &str) -> Option<(Key, String)> {
    let line = bare(line);
    let read = |(name, value): (&str, &str)| {
        let (name, unit) = name.split_once(['(', '[']).unwrap_or((name, ""));
        let unit = unit.trim_matches([')', ']', '"', ' ']);
        let value = bare(value).replace("\",", " ").replace([';', '\t', '"'], " ");
        Some((key(name)?, format!("{value} {unit}").trim().to_owned()))
    };
    let at_number = line.find(|c: char| c.is_ascii_digit()).map(|at| line.split_at(at));
    let marked = line.split_once([':', '：', '=', ',', ';', '\t']);
    marked.or(Some((line, ""))).and_then(read).or_else(|| read(at_number?))
}
