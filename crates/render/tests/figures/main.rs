//! Figures drawn through the public interface and read back with other decoders.

mod charts;
mod pedestals;
mod statistics;
mod surfaces;

use std::path::Path;

use facetflow_generate::Symmetry;
use facetflow_render::{Error, Options, Rendered};
use facetflow_surface::Surface;

fn options(set: impl FnOnce(&mut Options)) -> Options {
    let mut options = Options::default();
    options.dpi = Some(100);
    set(&mut options);
    options
}

fn surface(symmetry: Symmetry, facets: usize, seed: u64) -> Surface {
    let mut options = facetflow_generate::Options::default();
    (options.symmetry, options.facets, options.seed) = (Some(symmetry), facets, seed);
    facetflow_generate::generate(&options).unwrap()
}

/// The bytes of the figure that `draw` writes to the path it is given.
fn drawn(extension: &str, draw: impl FnOnce(&Path) -> Result<Rendered, Error>) -> Vec<u8> {
    let folder = tempfile::tempdir().unwrap();
    std::fs::read(&draw(&folder.path().join(format!("figure.{extension}"))).unwrap().files[0])
        .unwrap()
}

/// The message of a refusal, which must blame the input and leave no file.
fn refusal(extension: &str, draw: impl FnOnce(&Path) -> Result<Rendered, Error>) -> String {
    let folder = tempfile::tempdir().unwrap();
    let error = draw(&folder.path().join(format!("figure.{extension}"))).unwrap_err();
    assert!(error.is_input_error(), "{error}");
    assert_eq!(folder.path().read_dir().unwrap().count(), 0);
    error.to_string()
}

/// Every piece of text in an SVG, which must be well formed.
fn words(svg: &[u8]) -> Vec<String> {
    let document = roxmltree::Document::parse(std::str::from_utf8(svg).unwrap()).unwrap();
    let texts = document.descendants().filter(|node| node.has_tag_name("text"));
    texts.map(|node| node.text().unwrap().to_owned()).collect()
}

struct Picture {
    width: usize,
    height: usize,
    pixels: Vec<[u8; 3]>,
}

impl Picture {
    fn read(png: &[u8]) -> Picture {
        let mut reader = png::Decoder::new(std::io::Cursor::new(png)).read_info().unwrap();
        let mut bytes = vec![0; reader.output_buffer_size().unwrap()];
        let frame = reader.next_frame(&mut bytes).unwrap();
        Picture {
            width: frame.width as usize,
            height: frame.height as usize,
            pixels: bytes.as_chunks().0.to_vec(),
        }
    }

    /// The pixel at a place given in millimetres from the top left corner.
    fn at(&self, [x, y]: [f64; 2], dpi: u32) -> [u8; 3] {
        let [column, row] = [x, y].map(|place| (place / 25.4 * f64::from(dpi)) as usize);
        self.pixels[row * self.width + column]
    }
}
