//! Boxes in floats, which rule out pairs of edges that are sure to be apart.

/// An axis-aligned box.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bounds {
    /// The least X and Y.
    pub low: [f64; 2],
    /// The greatest X and Y.
    pub high: [f64; 2],
}

impl Bounds {
    /// The square that reaches `slack` from a point.
    #[inline]
    pub fn around(point: [f64; 2], slack: f64) -> Self {
        Self { low: point.map(|x| x - slack), high: point.map(|x| x + slack) }
    }

    /// The least box that holds both.
    #[inline]
    pub fn with(self, other: Self) -> Self {
        Self {
            low: [0, 1].map(|axis| self.low[axis].min(other.low[axis])),
            high: [0, 1].map(|axis| self.high[axis].max(other.high[axis])),
        }
    }

    /// Whether the closed boxes share a point.
    #[inline]
    pub fn meets(&self, other: &Self) -> bool {
        (self.low[0] <= other.high[0])
            & (other.low[0] <= self.high[0])
            & (self.low[1] <= other.high[1])
            & (other.low[1] <= self.high[1])
    }
}

/// Calls `visit` once with each pair of boxes that meet, by a sweep along X.
pub fn meeting_pairs(boxes: &[Bounds], order: &mut Vec<u32>, mut visit: impl FnMut(usize, usize)) {
    order.clear();
    order.extend(0..boxes.len() as u32);
    order.sort_unstable_by(|&a, &b| boxes[a as usize].low[0].total_cmp(&boxes[b as usize].low[0]));
    for (rank, &first) in order.iter().enumerate() {
        let bounds = &boxes[first as usize];
        for &second in &order[rank + 1..] {
            let other = &boxes[second as usize];
            if other.low[0] > bounds.high[0] {
                break;
            }
            if bounds.meets(other) {
                visit(first as usize, second as usize);
            }
        }
    }
}
