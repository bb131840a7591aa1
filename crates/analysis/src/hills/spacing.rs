//! The distance from each top to its nearest neighbour.

/// In a scan, only tops inside it are neighbours, and a distance is known only if the border is
/// further off.
pub fn to_nearest(
    places: &[[f64; 2]],
    domain: [f64; 2],
    window: Option<[f64; 4]>,
) -> Vec<Option<f64>> {
    let grid = Grid::new(places, domain);
    let spacing = |(index, &[x, y]): (usize, &[f64; 2])| {
        let clearance = |[x0, y0, x1, y1]: [f64; 4]| (x - x0).min(x1 - x).min(y - y0).min(y1 - y);
        grid.nearest(index).filter(|&distance| window.is_none_or(|w| distance <= clearance(w)))
    };
    places.iter().enumerate().map(spacing).collect()
}

/// Places in a periodic box, filed in cells that hold about one each.
struct Grid<'a> {
    places: &'a [[f64; 2]],
    domain: [f64; 2],
    counts: [i64; 2],
    cells: Vec<Vec<u32>>,
}

impl<'a> Grid<'a> {
    fn new(places: &'a [[f64; 2]], domain: [f64; 2]) -> Grid<'a> {
        let pitch = (domain[0] * domain[1] / places.len() as f64).sqrt();
        let counts = domain.map(|side| ((side / pitch) as i64).max(1));
        let cells = vec![Vec::new(); (counts[0] * counts[1]) as usize];
        let mut grid = Grid { places, domain, counts, cells };
        for (index, &place) in places.iter().enumerate() {
            let cell = grid.index(grid.cell(place));
            grid.cells[cell].push(index as u32);
        }
        grid
    }

    fn cell(&self, place: [f64; 2]) -> [i64; 2] {
        [0, 1].map(|k| (place[k] / self.domain[k] * self.counts[k] as f64).floor() as i64)
    }

    fn index(&self, cell: [i64; 2]) -> usize {
        let [column, row] = [0, 1].map(|k| cell[k].rem_euclid(self.counts[k]));
        (row * self.counts[0] + column) as usize
    }

    /// Searches ever wider rings of cells, until none can hold anything nearer.
    fn nearest(&self, index: usize) -> Option<f64> {
        if self.places.len() < 2 {
            return None;
        }
        let place = self.places[index];
        let [column, row] = self.cell(place);
        let pitch = [0, 1].map(|k| self.domain[k] / self.counts[k] as f64);
        let distance = |other: &u32| {
            let [x, y] = [0, 1].map(|k| {
                let gap = self.places[*other as usize][k] - place[k];
                gap - (gap / self.domain[k]).round() * self.domain[k]
            });
            (x * x + y * y).sqrt()
        };
        let mut least = f64::INFINITY;
        for ring in 0_i64.. {
            for dy in -ring..=ring {
                let stride = if dy.abs() == ring { 1 } else { 2 * ring as usize };
                for dx in (-ring..=ring).step_by(stride) {
                    let others = self.cells[self.index([column + dx, row + dy])].iter();
                    let others = others.filter(|&&other| other as usize != index);
                    least = others.map(distance).fold(least, f64::min);
                }
            }
            if least <= ring as f64 * pitch[0].min(pitch[1]) {
                break;
            }
        }
        Some(least)
    }
}
