//! Where a chart's data land on the page.

use plotters::coord::ranged1d::Ranged;

use crate::axis::Axis;
use crate::clip;
use crate::page::{MM, Rect, Spot};
use crate::text;

/// A place in a chart, by its values along the two axes.
pub type Point = (f64, f64);

/// A chart's axes, at their place on the page.
pub struct Frame {
    pub place: Rect,
    pub axes: [Axis; 2],
    /// The room for tick labels and the axis label, to the left and below.
    pub margins: [i32; 2],
    /// Whether the x labels are too many to lie flat.
    pub upright_labels: bool,
}

impl Frame {
    /// A point beyond the frame is put on its edge, as plotters puts it.
    pub fn spot(&self, (x, y): Point) -> Spot {
        let place = self.place;
        (
            self.axes[0].map(&x, (place.left, place.right())),
            self.axes[1].map(&y, (place.bottom(), place.top)),
        )
    }

    pub fn holds(&self, (x, y): Point) -> bool {
        self.axes[0].holds(x) && self.axes[1].holds(y)
    }

    /// The part inside the frame of the line that joins two points on the page.
    pub fn cut(&self, from: Point, to: Point) -> Option<[Point; 2]> {
        let [across, up] = &self.axes;
        let shares = |(x, y): Point| [across.share(x), up.share(y)].map(|s| s.clamp(-1e12, 1e12));
        let ends = clip::segment(shares(from), shares(to), [-1e-9; 2], [1.0 + 1e-9; 2])?;
        Some(ends.map(|[x, y]| (across.value(x), up.value(y))))
    }

    /// Where the label of a vertical line at `x` starts: to the line's right if there is room.
    pub fn beside(&self, x: f64, words: &str, em: i32) -> Spot {
        let (line, width) = (self.spot((x, 0.0)).0, text::width(words, em));
        let fits = line + width + 2 * MM < self.place.right();
        (if fits { line + MM } else { line - MM - width }, self.place.top + em)
    }
}
