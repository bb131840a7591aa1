//! What a fit tells its user.

use std::fmt;

use serde::Serialize;

/// The numbers of a fit. Lengths are in the map's unit.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Report {
    /// The root-mean-square difference between the levelled map and the surface, over `roughness`.
    pub residual: f64,
    /// The standard deviation of the levelled map's heights.
    pub roughness: f64,
    /// The map's unit of length, if it has one.
    pub unit: Option<String>,
    /// The orientations. If they do not surround zero, the surface has more in its margin.
    pub gradients: Vec<[f64; 2]>,
    /// All facets, the margin's too.
    pub facets: usize,
    /// The facets wholly inside the scan and at least a pixel large, which alone enter statistics.
    pub measured_facets: usize,
    /// The width along x of the margin that closes the border.
    pub margin: f64,
    /// The map's heights are the surface's plus `offset + tilt · (x, y)`, and the bow,
    /// line offsets and tip's widening below, if any.
    pub offset: f64,
    /// See `offset`.
    pub tilt: [f64; 2],
    /// The scanner's bow that was subtracted, from its lowest point to its highest; 0 if none.
    pub bow: f64,
    /// The root mean square of the offsets that were subtracted from the scan's lines; 0 if none.
    pub line_offsets: f64,
    /// The radius of the tip whose widening of hills on a floor was undone; 0 if none.
    pub tip_radius: f64,
    /// What else the user should know, the map's own notes first.
    pub notes: Vec<String>,
}

/// Four significant digits.
pub(crate) fn brief(value: f64) -> String {
    let rounded: f64 = format!("{value:.3e}").parse().unwrap_or(value);
    if rounded == 0.0 || (1e-4..1e6).contains(&rounded.abs()) {
        format!("{}", rounded + 0.0)
    } else {
        format!("{rounded:e}")
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let unit = self.unit.as_ref().map_or(String::new(), |unit| format!(" {unit}"));
        let pair = |pair: &[f64; 2]| {
            let [x, y] = pair.map(|x| (x * 1e4).round() / 1e4 + 0.0);
            format!("({x}, {y})")
        };
        let gradients: Vec<_> = self.gradients.iter().map(pair).collect();
        writeln!(
            f,
            "residual      {} of the roughness, which is {}{unit}",
            brief(self.residual),
            brief(self.roughness)
        )?;
        writeln!(f, "orientations  {}: {}", gradients.len(), gradients.join(" "))?;
        writeln!(
            f,
            "facets        {}, of which {} lie wholly inside the scan and enter statistics",
            self.facets, self.measured_facets
        )?;
        writeln!(
            f,
            "border        closed by a margin {}{unit} wide, where the outer facets run on",
            brief(self.margin)
        )?;
        write!(f, "subtracted    a height of {}{unit}", brief(self.offset))?;
        if self.tilt != [0.0; 2] {
            write!(f, " at the origin, and a tilt of {}", pair(&self.tilt))?;
        }
        if self.bow > 0.0 {
            write!(f, "\n              a bow {}{unit} high", brief(self.bow))?;
        }
        if self.line_offsets > 0.0 {
            write!(f, "\n              line offsets of {}{unit} rms", brief(self.line_offsets))?;
        }
        if self.tip_radius > 0.0 {
            let radius = brief(self.tip_radius);
            write!(f, "\n              the widening by a tip of radius {radius}{unit}")?;
        }
        self.notes.iter().try_for_each(|note| write!(f, "\nnote          {note}"))
    }
}
