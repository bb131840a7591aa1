//! The programs whose text exports are a header of `name: value` lines, then numbers.
//!
//! Each is known by a line that it always writes. That tells where its header ends, what it leaves
//! unsaid, and that the lines which are not used do not matter.

use super::bruker;
use super::header::Header;
use super::keys::bare;
use super::layout::RowOrder;
use super::table::Line;
use super::units::Unit;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Dialect {
    Spip,
    Keyence,
    WsxmMatrix,
    WsxmXyz,
    Bruker,
}

/// How far down a file its program is looked for.
const FIRST_LINES: usize = 40;

impl Dialect {
    pub fn of(lines: &[Line]) -> Option<Self> {
        lines.iter().take(FIRST_LINES).find_map(|(_, text)| {
            let start: String = bare(text).chars().take(40).collect();
            let start = start.to_lowercase().replace([' ', '"'], "");
            Some(match start.as_str() {
                "fileformat=ascii" => Self::Spip,
                "wsxmasciimatrixfile" => Self::WsxmMatrix,
                "wsxmasciixyzfile" => Self::WsxmXyz,
                "\\*filelist" => Self::Bruker,
                other if other.ends_with("imagedatacsv") => Self::Keyence,
                other if other.starts_with("xycalibration") => Self::Keyence,
                _ => return None,
            })
        })
    }

    /// How many lines belong to the header for certain, however much they look like numbers.
    pub fn header_length(self, lines: &[Line]) -> usize {
        let last = match self {
            Self::Spip => lines.iter().position(|line| bare(line.1).starts_with("Start of Data")),
            Self::Keyence => lines.iter().position(|line| bare(line.1) == "Height"),
            Self::Bruker => lines.iter().rposition(|line| bare(line.1).starts_with('\\')),
            Self::WsxmMatrix | Self::WsxmXyz => None,
        };
        last.map_or(0, |last| last + 1)
    }

    pub fn header(self, lines: &[Line]) -> Result<Header, String> {
        let mut header =
            if self == Self::Bruker { bruker::header(lines)? } else { Header::parse(lines)? };
        if self == Self::Spip && header.lateral_units == [None; 2] {
            for side in header.size.iter_mut().flatten() {
                side.unit.get_or_insert(Unit::NANOMETRE);
                *side = side.in_metres();
            }
        }
        header.origin = Some(match self {
            Self::Spip => ("SPIP ASCII", RowOrder::TopFirst),
            Self::Keyence => ("Keyence CSV", RowOrder::TopFirst),
            Self::WsxmMatrix => ("WSxM matrix", RowOrder::TopFirst),
            Self::WsxmXyz => ("WSxM XYZ", RowOrder::BottomFirst),
            Self::Bruker => bruker::ORIGIN,
        });
        // Without the heights' unit, a line that was passed over may yet hold it.
        if header.z_unit.is_some() || matches!(self, Self::Spip | Self::WsxmXyz) {
            header.skipped.clear();
        }
        Ok(header)
    }
}
