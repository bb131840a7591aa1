//! Parallel projection, from above or obliquely, with heights at their true scale.

use crate::options::Options;

#[derive(Clone, Copy, Debug)]
pub struct Camera {
    /// Sine and cosine of each angle.
    azimuth: (f64, f64),
    elevation: (f64, f64),
    pub oblique: bool,
}

impl Camera {
    pub fn new(options: &Options) -> Camera {
        if options.plot == Some(crate::Plot::Oblique)
            || options.elevation.is_some()
            || options.azimuth.is_some()
        {
            let [azimuth, elevation] =
                [options.azimuth.unwrap_or(20.0), options.elevation.unwrap_or(50.0)];
            Camera {
                azimuth: azimuth.to_radians().sin_cos(),
                elevation: elevation.to_radians().sin_cos(),
                oblique: true,
            }
        } else {
            Camera { azimuth: (0.0, 1.0), elevation: (1.0, 0.0), oblique: false }
        }
    }

    /// A vector in the plane, as its parts to the viewer's right and away from the viewer.
    pub fn turned(&self, [x, y]: [f64; 2]) -> [f64; 2] {
        let (sin, cos) = self.azimuth;
        [cos * x + sin * y, cos * y - sin * x]
    }

    /// To the right and up, in the surface's units.
    pub fn project(&self, [x, y, z]: [f64; 3]) -> [f64; 2] {
        let [right, away] = self.turned([x, y]);
        [right, away * self.elevation.0 + z * self.elevation.1]
    }

    /// The lower left corner and the size of the picture of a block standing on z = 0.
    pub fn bounds(&self, [width, depth]: [f64; 2], height: f64) -> ([f64; 2], [f64; 2]) {
        let edges = [[width, 0.0, 0.0], [0.0, depth, 0.0], [0.0, 0.0, height]]
            .map(|edge| self.project(edge));
        let low = [0, 1].map(|axis| edges.iter().map(|edge| edge[axis].min(0.0)).sum());
        (low, [0, 1].map(|axis| edges.iter().map(|edge| edge[axis].abs()).sum()))
    }
}
