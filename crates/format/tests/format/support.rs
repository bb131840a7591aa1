//! A surface whose heights and area are known in closed form, and scratch files.

use std::path::PathBuf;

use facetflow_format::{Error, Provenance, Writer};
use facetflow_surface::{Polygon, Surface};

/// Each island's corners and apex, from the corner of its facet, and the gradient it adds there.
const BASE: [[f64; 2]; 3] = [[0.25, 0.25], [0.75, 0.25], [0.25, 0.75]];
const APEX: [f64; 2] = [0.375, 0.375];
const ISLAND_SLOPES: [[f64; 2]; 3] = [[0.0, 1.0], [-0.5, -0.5], [1.0, 0.0]];

/// The height of [`egg_crate`]: a zigzag in x plus a zigzag in y, plus one three-sided island.
pub fn height(x: f64, y: f64, side: f64) -> f64 {
    let zigzag = |x: f64| 1.0 - (x.rem_euclid(2.0) - 1.0).abs();
    let (u, v) = (x.rem_euclid(side), y.rem_euclid(side));
    zigzag(x) + zigzag(y) + (v - 0.25).min((1.0 - u - v) / 2.0).min(u - 0.25).max(0.0)
}

/// The true area of [`egg_crate`].
pub fn area(side: f64) -> f64 {
    let stretch = |[p, q]: [f64; 2]| (1.0 + (1.0 + p).powi(2) + (1.0 + q).powi(2)).sqrt();
    let island = ISLAND_SLOPES.map(stretch);
    (side * side - 0.125) * 3f64.sqrt() + 0.03125 * (island[0] + 2.0 * island[1] + island[2])
}

/// `side` by `side` unit squares; the first has a hole in which the island stands.
pub fn polygons(side: usize) -> Vec<Polygon> {
    let lift = |[x, y]: [f64; 2]| [x, y, height(x, y, side as f64)];
    let slope = |at: usize| if at.is_multiple_of(2) { 1.0 } else { -1.0 };
    let square = |index: usize| {
        let (i, j) = (index % side, index / side);
        let corners = [[i, j], [i + 1, j], [i + 1, j + 1], [i, j + 1]];
        let outer = corners.map(|corner| lift(corner.map(|x| x as f64)));
        Polygon { gradient: [slope(i), slope(j)], loops: vec![outer.to_vec()] }
    };
    let mut polygons: Vec<Polygon> = (0..side * side).map(square).collect();
    polygons[0].loops.push(BASE.into_iter().rev().map(lift).collect());
    polygons.extend((0..3).map(|k| Polygon {
        gradient: ISLAND_SLOPES[k].map(|slope| slope + 1.0),
        loops: vec![[BASE[k], BASE[(k + 1) % 3], APEX].map(lift).to_vec()],
    }));
    polygons
}

pub fn egg_crate(side: usize, time: f64) -> Surface {
    Surface::from_polygons([side as f64; 2], time, &polygons(side)).unwrap()
}

pub fn provenance() -> Provenance {
    let mut provenance = Provenance::new(r#"{"made-by":"a test"}"#);
    provenance.length_unit = Some("µm".into());
    provenance.window = Some([0.0, 0.0, 3.0, 2.0]);
    provenance
}

pub fn three_frames() -> [(Surface, Vec<(String, u64)>); 3] {
    let events = |count| vec![("neighbour-switch".into(), count), ("facet-join".into(), 2)];
    [
        (egg_crate(4, 0.0), Vec::new()),
        (egg_crate(4, 0.5).upside_down(), events(300)),
        (egg_crate(4, 1.25).raised(7.0), events(1 << 40)),
    ]
}

pub struct Scratch(tempfile::TempDir);

impl Scratch {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn file(&self, name: &str, bytes: impl AsRef<[u8]>) -> PathBuf {
        // Replacing a file's contents would make some file systems sync it.
        std::fs::remove_file(self.path(name)).ok();
        std::fs::write(self.path(name), bytes).unwrap();
        self.path(name)
    }

    /// The bytes of a finished file of [`three_frames`], and where each frame ends.
    pub fn run(&self) -> (Vec<u8>, [usize; 3]) {
        let path = self.path("run.facets");
        let mut writer = Writer::create(&path, &provenance()).unwrap();
        let ends = three_frames().map(|(surface, events)| {
            writer.write_frame(&surface, &events).unwrap();
            std::fs::metadata(&path).unwrap().len() as usize
        });
        writer.finish_with("the goal was reached").unwrap();
        (std::fs::read(path).unwrap(), ends)
    }
}

/// Asserts that the user's input was refused with a message that holds all these words.
#[track_caller]
pub fn refused<T>(result: Result<T, Error>, words: &[&str]) {
    let Err(error) = result else { panic!("accepted, where {words:?} was expected") };
    let message = error.to_string();
    assert!(error.is_input_error(), "{message}");
    assert!(words.iter().all(|word| message.contains(word)), "{words:?} not in: {message}");
}

pub fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}
