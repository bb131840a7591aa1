//! Where the solids of a starting surface stand.

use crate::Error;
use crate::options::Start;
use crate::random::Random;
use crate::sculpt::{Relief, Scene};
use crate::shapes::Shapes;

/// The range of the apex heights, in depths.
const SPREAD: f64 = 0.55;
/// How far a mix's hills rise above zero and its pits sink below, in depths. They then overlap
/// nearly everywhere, so that their order alone decides which is seen.
const OVERLAP: f64 = 1.5;

/// Cells of about unit area, in rows whose lengths differ by at most one.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Layout {
    pub cells: usize,
    rows: usize,
    /// Whether odd rows are moved along by half a cell.
    staggered: bool,
    /// The box, in the cells' own units.
    extent: [f64; 2],
    /// The box's width in the surface's units.
    width: f64,
}

impl Layout {
    /// Exactly `cells` cells in a square box.
    pub fn square(cells: usize) -> Layout {
        let side = (cells as f64).sqrt().round();
        Layout { cells, rows: side as usize, staggered: false, extent: [side; 2], width: side }
    }

    /// A square or triangular lattice of about `cells` cells, in a box as near square as that allows.
    pub fn lattice(cells: f64, triangular: bool) -> Layout {
        let (pitch, step) = if triangular { (3f64.sqrt() / 2.0, 2) } else { (1.0, 1) };
        let fit = |rows: usize| {
            let columns = (cells / rows as f64).round().max(2.0);
            let extent = [columns, rows as f64 * pitch];
            let cells = columns as usize * rows;
            Layout { cells, rows, staggered: triangular, extent, width: columns }
        };
        let cost = |layout: &Layout| {
            let miss = (layout.cells as f64 / cells - 1.0).abs();
            let [width, height] = layout.extent;
            let stretch = width.max(height) / width.min(height);
            miss + 0.2 * stretch + if miss > 0.0499 { 1e3 * (1.0 + miss) } else { 0.0 }
        };
        let layouts = (2..4 + 2 * cells.sqrt() as usize).step_by(step).map(fit);
        layouts.min_by(|a, b| cost(a).total_cmp(&cost(b))).unwrap_or_else(|| fit(2))
    }

    /// The same layout, magnified to this width.
    pub fn with_width(self, width: f64) -> Layout {
        Layout { width, ..self }
    }

    /// The box, in the surface's units.
    pub fn domain(&self) -> [f64; 2] {
        let [columns, rows] = self.extent;
        [self.width, if columns == rows { self.width } else { rows * self.magnification() }]
    }

    fn magnification(&self) -> f64 {
        self.width / self.extent[0]
    }

    /// Puts a solid in each cell, or for a mix a hill and a pit. `spread` scales their heights' range.
    pub fn fill(
        &self,
        scene: &mut Scene,
        shapes: &Shapes,
        start: Start,
        [disorder, spread]: [f64; 2],
        random: &mut Random,
    ) -> Result<(), Error> {
        let (reliefs, rise): (&[Relief], f64) = match start {
            Start::Pyramids | Start::Lattice | Start::Hillocks => (&[Relief::Hill], 0.0),
            Start::Pits | Start::EtchPits => (&[Relief::Pit], 0.0),
            Start::Mix => (&[Relief::Hill, Relief::Pit], OVERLAP),
        };
        let depth = shapes.hull.depth();
        for row in 0..self.rows {
            let cells = self.cells * row / self.rows..self.cells * (row + 1) / self.rows;
            let size = [self.extent[0] / cells.len() as f64, self.extent[1] / self.rows as f64];
            let stagger = if self.staggered { (row % 2) as f64 / 2.0 } else { 0.0 };
            for (column, cell) in cells.enumerate() {
                for &relief in reliefs {
                    let apex = [
                        (column as f64 + stagger + 0.5 + disorder * random.centred()) * size[0],
                        (row as f64 + 0.5 + disorder * random.centred()) * size[1],
                        (rise + disorder * spread * SPREAD * random.centred())
                            * depth
                            * relief.sign(),
                    ];
                    let turn = if start == Start::Mix { random.bits() as u32 } else { 0 };
                    let faces = shapes.faces(cell, relief, apex, disorder, random);
                    scene.add(relief, turn, faces.map(|face| face.scaled(self.magnification())))?;
                }
            }
        }
        Ok(())
    }
}
