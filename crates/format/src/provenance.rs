//! What a file says about where its surfaces came from.

use facetflow_miller::Wafer;
use facetflow_surface::Outline;

use crate::crystal_cut::CrystalCut;

/// How a file was made, and what its lengths, times and gradients mean.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Provenance {
    /// JSON text that describes how the file was made, or nothing. It is only ever data.
    pub recipe: String,
    /// The unit of x, y and z, such as `µm`, if they have one.
    pub length_unit: Option<String>,
    /// The measured rectangle `[x0, y0, x1, y1]` of an imported scan. The rest of the periodic box
    /// only closes its border.
    pub window: Option<[f64; 4]>,
    /// The unit of time, such as `min`, if it has one.
    pub time_unit: Option<String>,
    /// The crystal and how it lies, if the orientations are its planes.
    pub wafer: Option<Wafer>,
    /// The projected area of a pixel of an imported scan, which cannot show a smaller facet.
    pub smallest_area: Option<f64>,
}

impl Provenance {
    /// A provenance that holds nothing but the recipe.
    pub fn new(recipe: impl Into<String>) -> Self {
        Self { recipe: recipe.into(), ..Self::default() }
    }

    /// Whether a facet belongs in statistics: there is no window, or some periodic image of the
    /// facet lies wholly inside it; and the facet is not below the smallest area.
    pub fn is_measured(&self, outline: &Outline, domain: [f64; 2]) -> bool {
        if self.smallest_area.is_some_and(|smallest| outline.projected_area() < smallest) {
            return false;
        }
        let Some(window) = self.window else { return true };
        // A facet that wraps the box has no outer loop, or two, and runs out of any window.
        let outer_loops = outline.loops().count() - outline.holes();
        outer_loops == 1
            && (0..2).all(|axis| {
                let along = || outline.corners().iter().map(|corner| corner.position[axis]);
                let low = along().fold(f64::INFINITY, f64::min);
                let high = along().fold(f64::NEG_INFINITY, f64::max);
                let shift = ((low - window[axis]) / domain[axis]).floor() * domain[axis];
                high - shift <= window[axis + 2]
            })
    }

    /// The wafer as surface JSON writes it, or null.
    #[doc(hidden)]
    pub fn crystal_cut(&self) -> serde_json::Value {
        serde_json::json!(self.wafer.as_ref().map(CrystalCut::of))
    }

    pub(crate) fn check(&self) -> Result<(), String> {
        if let Some(area) = self.smallest_area.filter(|area| !(0.0..f64::INFINITY).contains(area)) {
            return Err(format!("the smallest area, {area}, is not an area"));
        }
        match self.window {
            Some(window @ [x0, y0, x1, y1])
                if !(window.iter().all(|x| x.is_finite()) && x0 < x1 && y0 < y1) =>
            {
                Err(format!("the window {window:?} is not a rectangle [x0, y0, x1, y1]"))
            }
            _ => Ok(()),
        }
    }
}
