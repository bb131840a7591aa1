//! The lines above a text map: its size and units, and the names of XYZ columns.

use super::cell::Separator;
use super::units::{Extent, Unit};

#[derive(Clone, Copy, PartialEq)]
enum Key {
    Size(usize),
    ZUnit,
}

/// Gwyddion writes its header in the user's language.
fn key(name: &str) -> Option<Key> {
    Some(match name.trim().to_lowercase().as_str() {
        "width" | "breite" | "largeur" | "larghezza" | "anchura" | "ancho" | "largura"
        | "šířka" | "ширина" | "幅" => Key::Size(0),
        "height" | "höhe" | "ho\u{308}he" | "hoehe" | "hã¶he" | "hauteur" | "altezza"
        | "altura" | "alto" | "výška" | "высота" | "高さ" => Key::Size(1),
        "value units" | "value unit" | "z unit" | "z units" | "zunits" | "height unit"
        | "height units" => Key::ZUnit,
        other => {
            let says = |words: &[&str]| words.iter().any(|word| other.contains(word));
            let unit = says(&["einheit", "unité", "unità", "unidad", "jednotk", "единиц", "単位"]);
            let lateral = other.starts_with(['x', 'y']) || says(&["lateral", "latéral"]);
            return (unit && !lateral).then_some(Key::ZUnit);
        }
    })
}

/// A line without its comment sign, and the quotes and empty cells that a spreadsheet adds.
fn bare(line: &str) -> &str {
    line.trim_matches(|c: char| c.is_whitespace() || "#%/\",;".contains(c))
}

/// Splits `Width: 5 µm`, `Width = 5 µm` or `Width (µm),5` into its key and `5 µm`.
fn entry(line: &str) -> Option<(Key, String)> {
    let (name, value) = bare(line).split_once([':', '=', ',', ';', '\t'])?;
    let (name, unit) = name.split_once(['(', '[']).unwrap_or((name, ""));
    let value = bare(value).replace([';', '\t', '"'], " ");
    Some((key(name.trim_matches('"'))?, format!("{value} {unit}")))
}

pub(super) fn is_key(cell: &str) -> bool {
    key(cell.split([':', '=', '(', '[']).next().unwrap_or(cell)).is_some()
}

pub(super) fn states_size(line: &str) -> bool {
    matches!(entry(line), Some((Key::Size(_), value)) if Extent::parse(&value).is_ok())
}

#[derive(Default)]
pub(super) struct Header {
    pub size: [Option<Extent>; 2],
    pub z_unit: Option<Result<Unit, String>>,
}

impl Header {
    pub fn parse(lines: &[(usize, &str)]) -> Result<Self, String> {
        let mut header = Self::default();
        for &(line, text) in lines {
            let place = |why| format!("line {line}: {why}");
            match entry(text) {
                Some((_, value)) if value.trim().is_empty() => {}
                Some((Key::Size(axis), value)) => {
                    let extent = Extent::parse(&value).map_err(place)?;
                    if header.size[axis].replace(extent).is_some_and(|before| before != extent) {
                        return Err(place("the size is stated twice, differently".into()));
                    }
                }
                Some((Key::ZUnit, value)) => {
                    let hint = "; export the height channel, or give --z-unit";
                    header.z_unit = Some(Unit::parse(&value).map_err(|why| place(why) + hint));
                }
                None => {}
            }
        }
        if let (true, Some(([width, height], z_unit))) =
            (header.size.contains(&None), by_place(lines))
        {
            return Ok(Self { size: [Some(width), Some(height)], z_unit: Some(Ok(z_unit)) });
        }
        Ok(header)
    }
}

/// Gwyddion's four lines in a script or code page whose words are not known here: the channel,
/// two lengths and a unit. Keys in plain ASCII could be anything, so they are not guessed at.
fn by_place(lines: &[(usize, &str)]) -> Option<([Extent; 2], Unit)> {
    let entries = lines.iter().map(|(_, line)| line.strip_prefix('#')?.split_once([':', '：']));
    let [_, width, height, unit] = entries.collect::<Option<Vec<_>>>()?[..] else { return None };
    let length = |text| Extent::parse(text).ok().filter(|extent| extent.unit.is_some());
    let size = [length(width.1)?, length(height.1)?];
    (!height.0.is_ascii()).then_some((size, Unit::parse(unit.1).ok()?))
}

/// Where x, y and z are in a table, and their units.
pub(super) struct Columns {
    pub index: [usize; 3],
    pub units: [Option<Unit>; 3],
}

impl Columns {
    /// Finds a line such as `x (µm), y (µm), z (nm)`, or one of names and one of units.
    pub fn find(lines: &[(usize, &str)], separator: Separator) -> Result<Option<Self>, String> {
        for (at, &(line, text)) in lines.iter().enumerate().rev() {
            let titles = titles(text, separator);
            let named: Vec<_> = titles.iter().map(|title| axis_and_unit(title)).collect();
            let find = |axis| {
                named.iter().enumerate().find_map(|(column, title)| {
                    title.filter(|title| title.0 == axis).map(|title| (column, title.1))
                })
            };
            let (Some(x), Some(y), Some(z)) = (find(0), find(1), find(2)) else { continue };
            let below = lines.get(at + 1).map(|(_, text)| self::titles(text, separator));
            let mut columns = Self { index: [x.0, y.0, z.0], units: [None; 3] };
            for (slot, (column, unit)) in columns.units.iter_mut().zip([x, y, z]) {
                *slot = match unit {
                    Some(unit) => Some(Unit::parse(unit).map_err(|e| format!("line {line}: {e}"))?),
                    None => below.as_ref().and_then(|units| Unit::parse(units.get(column)?).ok()),
                };
            }
            return Ok(Some(columns));
        }
        Ok(None)
    }
}

fn titles(line: &str, separator: Separator) -> Vec<String> {
    let line = line.trim_start_matches(['#', '%', '/', ' ']);
    // A comment need not use the separator of the numbers.
    let marks = [separator, Separator::Mark('\t'), Separator::Mark(','), Separator::Mark(';')];
    let mut marks = marks.into_iter().filter(|&mark| mark != Separator::Spaces);
    if let Some(mark) = marks.find(|mark| mark.split(line).count() >= 3) {
        return mark.split(line).map(String::from).collect();
    }
    let joined = line.replace(" / ", "/").replace(" (", "(").replace(" [", "[");
    Separator::Spaces.split(&joined).map(String::from).collect()
}

/// Reads `X`, `x (µm)`, `y_nm`, `z/nm`, `Height [nm]` or `x position in mm`.
fn axis_and_unit(title: &str) -> Option<(usize, Option<&str>)> {
    let mut words = title.split(|c| " _-/([（".contains(c)).filter(|word| !word.is_empty());
    let axis = match words.next()?.to_lowercase().as_str() {
        "x" => 0,
        "y" => 1,
        "z" | "h" | "height" | "höhe" | "value" => 2,
        _ => return None,
    };
    let last = words.next_back().map(|word| word.trim_end_matches('）'));
    let bracketed = title.contains(['(', '[', '（', '/']);
    Some((axis, last.filter(|word| bracketed || Unit::parse(word).is_ok())))
}
