//! Shares a facet out among the tops that its points climb to.
//!
//! Seen along the slope, the facet is a row of strips, each between a lower edge and an upper one.
//! A strip goes where the higher end of its upper edge does.

use facetflow_surface::{Facet, Outline};

use super::ascent::Ascent;
use super::network::Network;
use super::sides;
use crate::band;

/// A part of a facet. For a pit, its heights are those of the surface turned over.
pub struct Piece {
    pub top: usize,
    /// Seen from above.
    pub area: f64,
    pub mean_height: f64,
    pub lowest: f64,
}

/// An edge in the coordinates (across the slope, height), from left to right.
struct Span {
    ends: [[f64; 2]; 2],
    is_upper: bool,
    top: Option<usize>,
}

impl Span {
    fn height_at(&self, across: f64) -> f64 {
        let [left, right] = self.ends;
        left[1] + (right[1] - left[1]) * (across - left[0]) / (right[0] - left[0])
    }

    /// Its parts, each moved by whole periods to lie between zero and one period.
    fn folded(self, period: f64) -> impl Iterator<Item = Span> {
        let [left, right] = self.ends.map(|end| end[0]);
        ((left / period).floor() as i64..(right / period).ceil() as i64).filter_map(move |turn| {
            let shift = turn as f64 * period;
            let ends = [left.max(shift), right.min(shift + period)];
            let ends = ends.map(|across| [across - shift, self.height_at(across)]);
            (ends[0][0] < ends[1][0]).then_some(Span { ends, ..self })
        })
    }
}

/// Adds the parts of the facet that belong to a hill.
pub fn divide(
    facet: Facet<'_>,
    outline: &Outline,
    network: &Network,
    ascent: &Ascent,
    pieces: &mut Vec<Piece>,
) {
    let sign = ascent.relief.sign();
    let (corners, junctions) = (outline.corners(), network.corners(facet));
    let whole = |top| Piece {
        top,
        area: outline.projected_area().max(0.0),
        mean_height: sign * outline.centroid()[2],
        lowest: corners.iter().map(|corner| sign * corner.position[2]).fold(f64::MAX, f64::min),
    };
    if network.is_level(facet) {
        return pieces.extend(junctions.first().and_then(|&at| ascent.top(at)).map(whole));
    }

    let [p, q] = facet.gradient().map(|component| sign * component);
    let slope = p.hypot(q);
    let across = |x: f64, y: f64| (q * x - p * y) / slope;
    let seen = |[x, y, z]: [f64; 3]| [across(x, y), sign * z];
    // The facet is on an edge's left, so an upper edge runs from right to left.
    let spans = || {
        sides(outline).filter_map(|side| {
            let (start, end) = (seen(corners[side.start].position), seen(side.end_position));
            let is_upper = end[0] < start[0];
            let higher = if end[1] > start[1] { side.end } else { side.start };
            let ends = if is_upper { [end, start] } else { [start, end] };
            (start[0] != end[0]).then(|| Span {
                ends,
                is_upper,
                top: ascent.top(junctions[higher]),
            })
        })
    };
    let mut tops = spans().filter(|span| span.is_upper).map(|span| span.top);
    let Some(first) = tops.next() else { return };
    if tops.all(|top| top == first) {
        pieces.extend(first.map(whole));
    } else if facet.wraps() > 0 {
        let [east, north] = band::period(outline);
        let period = across(east, north).abs();
        let folded = spans().flat_map(|span| span.folded(period));
        sweep(folded.collect(), slope, network.negligible, pieces);
    } else {
        sweep(spans().collect(), slope, network.negligible, pieces);
    }
}

/// Cuts the facet into trapezoids at each corner, from left to right.
fn sweep(mut spans: Vec<Span>, slope: f64, negligible: f64, pieces: &mut Vec<Piece>) {
    spans.sort_by(|a, b| a.ends[0][0].total_cmp(&b.ends[0][0]));
    let mut cuts: Vec<f64> = spans.iter().flat_map(|span| span.ends.map(|end| end[0])).collect();
    cuts.sort_by(f64::total_cmp);
    // A strip of no width must not lend a hill its lowest point.
    cuts.dedup_by(|next, kept| *next - *kept < negligible);
    let mut waiting = spans.iter().peekable();
    let mut crossed: [Vec<&Span>; 2] = Default::default();
    for pair in cuts.windows(2) {
        let (left, right) = (pair[0], pair[1]);
        let middle = (left + right) / 2.0;
        while let Some(span) = waiting.next_if(|span| span.ends[0][0] <= middle) {
            crossed[usize::from(span.is_upper)].push(span);
        }
        for spans in &mut crossed {
            spans.retain(|span| span.ends[1][0] > middle);
            spans.sort_by(|a, b| a.height_at(middle).total_cmp(&b.height_at(middle)));
        }
        for (lower, upper) in crossed[0].iter().zip(&crossed[1]) {
            let Some(top) = upper.top else { continue };
            let within =
                |span: &Span, at: f64| span.height_at(at.clamp(span.ends[0][0], span.ends[1][0]));
            let [low, high] = [lower, upper].map(|span| [left, right].map(|at| within(span, at)));
            let rises = [0, 1].map(|side| (high[side] - low[side]).max(0.0));
            let centres = [0, 1].map(|side| (high[side] + low[side]) / 2.0);
            let total = rises[0] + rises[1];
            if total > 0.0 {
                // The centroid lies nearer the longer of the two parallel sides.
                let share = (rises[0] + 2.0 * rises[1]) / (3.0 * total);
                pieces.push(Piece {
                    top,
                    area: (right - left) * total / (2.0 * slope),
                    mean_height: centres[0] + share * (centres[1] - centres[0]),
                    lowest: low[0].min(low[1]),
                });
            }
        }
    }
}
