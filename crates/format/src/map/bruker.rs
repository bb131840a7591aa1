//! The header that Bruker's NanoScope Analysis may write above its columns: `"\Name: value"` lines,
//! first for the scan and then for each image.

use super::cell::number;
use super::header::Header;
use super::keys::bare;
use super::layout::RowOrder;
use super::table::Line;
use super::units::{Extent, Unit};
use crate::error::quoted;

pub(super) const ORIGIN: (&str, RowOrder) = ("Bruker ASCII", RowOrder::BottomFirst);

pub(super) fn header(lines: &[Line]) -> Result<Header, String> {
    let field = |name: &str| {
        lines.iter().find_map(|&(line, text)| {
            let (key, value) = bare(text).strip_prefix('\\')?.split_once(':')?;
            key.eq_ignore_ascii_case(name).then_some((line, value.trim()))
        })
    };
    let count = |name: &str| {
        let parse = |(line, value): Line| {
            let count = value.split_whitespace().next().and_then(|count| count.parse().ok());
            count.ok_or_else(|| format!("line {line}: {} is not a count", quoted(value)))
        };
        field(name).map(parse).transpose()
    };
    let planned_rows: Option<usize> = count("Lines")?;
    let rows = count("Number of lines")?.or(planned_rows);
    let mut header = Header::default();
    header.counts = [count("Samps/line")?, rows];
    header.z_unit = field("Exported image units")
        .map(|(line, unit)| Unit::parse(unit).map_err(|why| format!("line {line}: {why}")));
    if let Some((line, size)) = field("Scan Size") {
        let aspect = field("Aspect Ratio").map(aspect).transpose()?.unwrap_or(1.0);
        let [width, depth] = sides(size, aspect).map_err(|why| format!("line {line}: {why}"))?;
        // A scan that was stopped early has fewer lines than were planned.
        let done = rows.zip(planned_rows).map_or(1.0, |(rows, of)| rows as f64 / of as f64);
        header.size = [Some(width), Some(depth.times(done))];
    }
    Ok(header)
}

/// Reads `500 nm` or `2 1 ~m`. A scan that is not square may still state its width twice.
fn sides(text: &str, aspect: f64) -> Result<[Extent; 2], String> {
    let [width, depth] = match text.split_whitespace().collect::<Vec<_>>()[..] {
        [width, depth, unit] => [width, depth].map(|side| Extent::parse(&format!("{side}{unit}"))),
        _ => [text; 2].map(Extent::parse),
    };
    let (width, depth) = (width?, depth?);
    Ok([width, if depth == width { width.times(1.0 / aspect) } else { depth }])
}

/// Reads `4:1` or `4`.
fn aspect((line, text): Line) -> Result<f64, String> {
    let (width, depth) = text.split_once(':').unwrap_or((text, "1"));
    let ratio = number(width.trim()).zip(number(depth.trim())).map(|(width, depth)| width / depth);
    let ratio = ratio.filter(|ratio| ratio.is_normal() && *ratio > 0.0);
    ratio.ok_or_else(|| format!("line {line}: {} is not an aspect ratio", quoted(text)))
}
