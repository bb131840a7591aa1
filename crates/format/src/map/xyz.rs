//! Points in any order, put back on the grid that they were measured on.

use super::layout::RowOrder;
use super::raw::{Raw, point_count};
use super::units::{Extent, Unit};

/// Evenly spaced grid lines along one axis.
struct Axis {
    first: f64,
    pitch: f64,
    count: usize,
}

impl Axis {
    /// Coordinates may be rounded or jittered, and whole lines may be absent.
    fn through(mut values: Vec<f64>) -> Option<Self> {
        values.sort_unstable_by(f64::total_cmp);
        values.dedup();
        let span = values.last()? - values[0];
        // The gaps between lines, however few, make up most of the span; jitter makes up little.
        let mut gaps: Vec<f64> = values.windows(2).map(|pair| pair[1] - pair[0]).collect();
        gaps.sort_unstable_by(f64::total_cmp);
        let mut covered = 0.0;
        let usual = *gaps.iter().find(|&&gap| {
            covered += gap;
            covered >= span / 3.0
        })?;
        let lines: Vec<f64> = values
            .chunk_by(|a, b| b - a < usual / 2.0)
            .map(|line| (line[0] + line[line.len() - 1]) / 2.0)
            .collect();
        let mut gaps: Vec<f64> = lines.windows(2).map(|pair| pair[1] - pair[0]).collect();
        gaps.sort_unstable_by(f64::total_cmp);
        let median = *gaps.get(gaps.len().checked_sub(1)? / 2)?;
        let steps: f64 = gaps.iter().map(|gap| (gap / median).round()).sum();
        let pitch = (lines[lines.len() - 1] - lines[0]) / steps;
        let count = (steps as usize).saturating_add(1);
        pitch.is_normal().then_some(Self { first: lines[0], pitch, count })
    }

    fn line(&self, value: f64) -> Option<usize> {
        let along = (value - self.first) / self.pitch;
        let line = along.round();
        ((along - line).abs() <= 0.25 && line >= 0.0 && line < self.count as f64)
            .then_some(line as usize)
    }
}

/// `place` names a point, by its index, in messages.
pub(super) fn grid(
    points: &[[f64; 3]],
    units: [Option<Unit>; 2],
    place: impl Fn(usize) -> String,
) -> Result<Raw, String> {
    const RESAMPLE: &str =
        "XYZ rows must lie on a regular grid, so resample scattered points first";
    if let Some(at) = points.iter().position(|[x, y, _]| !(x.is_finite() && y.is_finite())) {
        return Err(format!("{}: the point has no x or no y", place(at)));
    }
    let axis = |axis: usize| {
        Axis::through(points.iter().map(|point| point[axis]).collect()).ok_or_else(|| {
            format!("read as XYZ rows, the points do not spread along {}", ["x", "y"][axis])
        })
    };
    let (x, y) = (axis(0)?, axis(1)?);
    let (columns, rows) = (x.count, y.count);
    if columns.saturating_mul(rows) / 4 > points.len() {
        return Err(format!(
            "its {} points fill under a quarter of the {columns} x {rows} grid through them; \
             {RESAMPLE}",
            points.len()
        ));
    }
    let mut heights = vec![f64::NAN; point_count(columns, rows)?];
    let pixel = |point: &[f64; 3]| Some(y.line(point[1])? * columns + x.line(point[0])?);
    for (at, point @ &[px, py, z]) in points.iter().enumerate() {
        let Some(index) = pixel(point) else {
            return Err(format!("{}: ({px}, {py}) is between grid lines; {RESAMPLE}", place(at)));
        };
        if heights[index].is_nan() {
            heights[index] = z;
        } else if !z.is_nan() && heights[index] != z {
            let first = points.iter().position(|other| pixel(other) == Some(index)).unwrap_or(at);
            return Err(format!(
                "{} and {} give different heights for the grid point at ({px}, {py}); {RESAMPLE}",
                place(first),
                place(at)
            ));
        }
    }
    let extent = |axis: &Axis, unit| Some(Extent { value: axis.pitch * axis.count as f64, unit });
    let size = [extent(&x, units[0]), extent(&y, units[1])];
    let row_order = Some(RowOrder::BottomFirst);
    Ok(Raw { format: "XYZ rows", columns, rows, heights, size, row_order, ..Raw::default() })
}
