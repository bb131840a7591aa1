//! Finding the boxes that meet a given one, in any periodic image.
//!
//! Places here are in *box coordinates*, in which the periodic box is the unit square. Each entry
//! lies in one cell, of the finest level whose cells are no smaller than it, so that a search costs
//! about as much as it finds.

use crate::ring::Bounds;
use crate::{Image, MAX_IMAGE, Periods};

/// Covers the rounding of the map to box coordinates.
const SLACK: f64 = 1e-9;

/// The most cells along the box, as a power of two.
const FINEST: u32 = 20;

const NONE: u32 = u32::MAX;

/// The linear map from lattice coordinates to box coordinates.
#[derive(Clone, Copy, Debug)]
pub struct BoxChart([[f64; 2]; 2]);

impl BoxChart {
    /// For a box with these sides.
    pub fn new(periods: &Periods) -> Self {
        let [a, b] = periods.map(|side| side.map(|x| x as f64));
        let scale = 1.0 / (a[0] * b[1] - a[1] * b[0]);
        Self([[b[1] * scale, -b[0] * scale], [-a[1] * scale, a[0] * scale]])
    }

    /// A point or a vector.
    #[inline]
    pub fn place(&self, [x, y]: [f64; 2]) -> [f64; 2] {
        self.0.map(|row| row[0] * x + row[1] * y)
    }

    /// A box that is sure to hold the given one.
    #[inline]
    pub fn bounds(&self, Bounds { low, high }: Bounds) -> Bounds {
        let middle = self.place([0, 1].map(|axis| 0.5 * (low[axis] + high[axis])));
        let [x, y] = [0, 1].map(|axis| 0.5 * (high[axis] - low[axis]));
        let reach = self.0.map(|row| row[0].abs() * x + row[1].abs() * y + SLACK);
        Bounds {
            low: [0, 1].map(|axis| middle[axis] - reach[axis]),
            high: [0, 1].map(|axis| middle[axis] + reach[axis]),
        }
    }
}

/// Every move by whole boxes, within the bit budget, that makes `moved` meet `fixed`.
#[inline]
pub fn shifts_between(fixed: &Bounds, moved: &Bounds) -> impl Iterator<Item = Image> + use<> {
    let most = f64::from(MAX_IMAGE);
    let [across, up] = [0, 1].map(|axis| {
        let least = (fixed.low[axis] - moved.high[axis]).max(-most);
        let greatest = (fixed.high[axis] - moved.low[axis]).min(most);
        -floor(-least)..floor(greatest) + 1
    });
    across.flat_map(move |i| up.clone().map(move |j| [i as i8, j as i8]))
}

/// `f64::floor` is a call on processors that lack the instruction.
#[inline]
fn floor(value: f64) -> i64 {
    let whole = value as i64;
    whole - i64::from((whole as f64) > value)
}

fn size(bounds: &Bounds) -> f64 {
    (bounds.high[0] - bounds.low[0]).max(bounds.high[1] - bounds.low[1])
}

#[derive(Clone, Copy, Debug)]
struct Entry<T> {
    bounds: Bounds,
    item: T,
    cell: u64,
    /// The next entry in its bucket.
    next: u32,
}

/// Items by their boxes. Nothing is ever taken out.
#[derive(Clone, Debug)]
pub struct PeriodicGrid<T> {
    entries: Vec<Entry<T>>,
    /// The first entry of each bucket of cells.
    buckets: Vec<u32>,
    /// The entries of each level. Level `k` has `1 << k` cells along the box.
    levels: Vec<Vec<u32>>,
}

impl<T: Copy> PeriodicGrid<T> {
    /// A grid of these items, with cells that suit them.
    pub fn new(items: &[(Bounds, T)]) -> Self {
        let count = items.len().max(1) as f64;
        let all = items.iter().map(|item| item.0).reduce(Bounds::with);
        let spacing = all.map_or(1.0, |all| size(&all).min(1.0)) / count.sqrt();
        let mean = items.iter().map(|item| size(&item.0).min(1.0)).sum::<f64>() / count;
        let mut grid = Self {
            entries: Vec::with_capacity(items.len()),
            buckets: vec![NONE; (2 * items.len()).next_power_of_two()],
            levels: vec![Vec::new(); 1 + level_for(1.5 * mean.max(spacing)) as usize],
        };
        items.iter().for_each(|&(bounds, item)| grid.insert(bounds, item));
        grid
    }

    /// The width of the finest cells.
    pub fn cell_width(&self) -> f64 {
        1.0 / f64::from(1 << (self.levels.len() - 1))
    }

    /// Adds an item.
    pub fn insert(&mut self, bounds: Bounds, item: T) {
        let level = level_for(size(&bounds)).min(self.levels.len() as u32 - 1);
        let cell = cell(level, bounds.low.map(|place| floor(place * f64::from(1 << level))));
        let index = self.entries.len() as u32;
        let bucket = self.bucket(cell);
        let next = std::mem::replace(&mut self.buckets[bucket], index);
        self.entries.push(Entry { bounds, item, cell, next });
        self.levels[level as usize].push(index);
    }

    /// Calls `visit` once with each item and each move that makes it meet `bounds`.
    pub fn search(&self, bounds: &Bounds, mut visit: impl FnMut(T, Image)) {
        let mut offer = |entry: &Entry<T>| {
            shifts_between(bounds, &entry.bounds).for_each(|shift| visit(entry.item, shift));
        };
        for (level, members) in (0u32..).zip(&self.levels).filter(|level| !level.1.is_empty()) {
            let cells = f64::from(1 << level);
            let span = size(bounds) * cells + 3.0;
            if span > cells || span * span > members.len() as f64 {
                members.iter().for_each(|&index| offer(&self.entries[index as usize]));
                continue;
            }
            let [across, up] = [0, 1]
                .map(|axis| floor(bounds.low[axis] * cells) - 1..=floor(bounds.high[axis] * cells));
            for row in up {
                for column in across.clone() {
                    let cell = cell(level, [column, row]);
                    let mut index = self.buckets[self.bucket(cell)];
                    while let Some(entry) = self.entries.get(index as usize) {
                        if entry.cell == cell {
                            offer(entry);
                        }
                        index = entry.next;
                    }
                }
            }
        }
    }

    /// Cells that lie side by side get buckets that do.
    #[inline]
    fn bucket(&self, cell: u64) -> usize {
        let row = (cell >> FINEST).wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 32;
        (row + (cell & ((1 << FINEST) - 1))) as usize & (self.buckets.len() - 1)
    }
}

/// The finest level whose cells are at least this wide; the coarsest takes all that is wider.
fn level_for(width: f64) -> u32 {
    ((1.0 / width) as u32).clamp(1, 1 << FINEST).ilog2()
}

#[inline]
fn cell(level: u32, place: [i64; 2]) -> u64 {
    let [column, row] = place.map(|index| index as u64 & ((1 << level) - 1));
    (u64::from(level) << FINEST | row) << FINEST | column
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{scramble, uniform};

    #[test]
    fn a_search_finds_what_trying_every_image_does() {
        let random_box = |index: u64| {
            let draw = |purpose: u64| uniform(scramble(index, purpose));
            let low = [6.0 * draw(0) - 3.0, 6.0 * draw(1) - 3.0];
            let scale = 0.01 / draw(2).max(0.004);
            Bounds { low, high: [low[0] + scale * draw(3), low[1] + scale * draw(4)] }
        };
        let items: Vec<(Bounds, u64)> = (0..600).map(|index| (random_box(index), index)).collect();
        let grid = PeriodicGrid::new(&items);
        let mut total = 0;
        for bounds in (1000..1060).map(random_box) {
            let mut found = Vec::new();
            grid.search(&bounds, |item, shift| found.push((item, shift)));
            found.sort_unstable();
            let mut expected = Vec::new();
            for &(other, item) in &items {
                for shift in (-9..=9).flat_map(|i| (-9..=9).map(move |j| [i, j])) {
                    let moved = |at: [f64; 2]| [0, 1].map(|axis| at[axis] + f64::from(shift[axis]));
                    if bounds.meets(&Bounds { low: moved(other.low), high: moved(other.high) }) {
                        expected.push((item, shift));
                    }
                }
            }
            assert_eq!(found, expected);
            total += found.len();
        }
        assert!(total > 300);
    }
}
