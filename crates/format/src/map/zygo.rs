//! Zygo's XYZ export: a header whose fields go by place, then between two `#` lines each pixel's
//! column, row from the top, and height in micrometres or `No Data`.

use super::cell::number;
use super::layout::RowOrder;
use super::raw::Raw;
use super::table::Line;
use super::units::{Extent, Unit};
use super::xyz;
use crate::error::quoted;

pub(super) const MAGIC: &str = "Zygo XYZ Data File";

/// The line and the field, from 0, of the metres between pixels. It is 0 if not calibrated.
const CAMERA_RESOLUTION: (usize, usize) = (7, 6);

pub(super) fn parse(lines: &[Line]) -> Result<Raw, String> {
    let mut parts = lines.split(|(_, text)| text.trim() == "#");
    let (Some(header), Some(body), Some(_)) = (parts.next(), parts.next(), parts.next()) else {
        return Err("its points do not stand between two lines of `#`; is it cut short?".into());
    };
    let (line, field) = CAMERA_RESOLUTION;
    let pitch = header.get(line).and_then(|(_, text)| number(text.split_whitespace().nth(field)?));
    let pitch = pitch.filter(|pitch| *pitch >= 0.0).ok_or_else(|| {
        format!("line {}: field {} is not the camera's resolution", line + 1, field + 1)
    })?;
    let body: Vec<&Line> = body.iter().filter(|(_, text)| !text.trim().is_empty()).collect();
    let point = |&&(line, text): &&Line| {
        let cells = match text.split_whitespace().collect::<Vec<_>>()[..] {
            [x, y, "No", "Data"] => Some([x, y, "nan"]),
            [x, y, z] => Some([x, y, z]),
            _ => None,
        };
        match cells.map(|cells| cells.map(number)) {
            Some([Some(x), Some(y), Some(z)]) if x.fract() == 0.0 && y.fract() == 0.0 => {
                Ok([x, y, z])
            }
            _ => Err(format!("line {line}: {} is not a column, a row and a height", quoted(text))),
        }
    };
    let points = body.iter().map(point).collect::<Result<Vec<_>, _>>()?;
    let raw = xyz::grid(&points, [None; 2], |at| format!("line {}", body[at].0))?;
    let size = |pixels: Extent| Extent { value: pixels.value * pitch, unit: Some(Unit::METRE) };
    Ok(Raw {
        format: "Zygo XYZ",
        size: raw.size.map(|pixels| pixels.filter(|_| pitch > 0.0).map(size)),
        z_unit: Some(Ok(Unit::MICROMETRE)),
        row_order: Some(RowOrder::TopFirst),
        ..raw
    })
}
