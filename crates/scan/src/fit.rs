//! From a height map to a surface.

use facetflow_format::{HeightMap, Provenance, Wafer, sample_window};
use facetflow_generate::internal::Hull;
use facetflow_surface::Surface;

use crate::grid::Grid;
use crate::hills::Envelope;
use crate::orientations::{Slopes, align, fitted_wafer, peaks};
use crate::report::brief;
use crate::{Error, Level, Options, Report, Vector, dot, length, mean, minus};

/// A map is faceted if at least this share of its local gradients lie near an orientation.
const FACETED: f64 = 0.35;
/// A fit that leaves more than this share of the roughness does not describe the map.
const WORST_RESIDUAL: f64 = 0.5;
/// A map is tilted if levelling lowers its roughness by this factor. Less may be the chance of
/// where its few largest hills stand.
const TILTED: f64 = 1.1;

/// A surface fitted to a height map.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Fit {
    /// The periodic surface. The scan lies at the origin of its box.
    pub surface: Surface,
    /// The map, less the report's offset and tilt.
    pub scan: HeightMap,
    /// The surface at the map's points.
    pub fitted: HeightMap,
    /// The residual, and what was done.
    pub report: Report,
    /// The crystal and how it lies in the map, if the orientations were given by Miller indices.
    pub wafer: Option<Wafer>,
}

impl Fit {
    /// What to store with the surface: its unit, and the window that keeps the margin out of statistics.
    pub fn provenance(&self, recipe: impl Into<String>) -> Provenance {
        let mut provenance = Provenance::new(recipe.into());
        provenance.length_unit.clone_from(&self.scan.unit);
        provenance.wafer.clone_from(&self.wafer);
        provenance.window = Some([0.0, 0.0, self.scan.size[0], self.scan.size[1]]);
        provenance
    }
}

/// Fits a valid periodic faceted surface to a map, or says that it is flat or not faceted.
pub fn fit(map: &HeightMap, options: &Options) -> Result<Fit, Error> {
    options.validate()?;
    let mut whole = Grid::new(map)?;
    let mut notes = map.notes.clone();
    let mut grid = whole.thinned();
    let spikes = grid.remove_spikes();
    if spikes > 0 {
        notes.push(format!(
            "{spikes} isolated spikes were left out of the fit, but count in the residual"
        ));
    }
    let magnitude = grid.points().map(|(_, height)| height.abs()).fold(0.0, f64::max);
    let datum = grid.sums().mean()[2];
    grid.subtract(datum, [0.0; 2]);
    let (gradients, levelling) = orient(&grid, magnitude, options, &mut notes)?;
    let mut tilt = levelling.tilt;
    let [x, y, _] = grid.sums().mean();
    let mut offset = datum - dot(tilt, [x, y]);
    grid.subtract(offset - datum, tilt);

    let free = options.orientations()?.is_none();
    let detail = options.detail.unwrap_or(1.0);
    let negated = gradients.iter().map(|&gradient| minus([0.0; 2], gradient)).collect();
    let (hills, pits) = rayon::join(
        || Envelope::fit(&grid, gradients, free, detail),
        || Envelope::fit(&grid.upside_down(), negated, free, detail),
    );

    let (mut envelope, sign) = if pits.cost() < hills.cost() { (pits, -1.0) } else { (hills, 1.0) };
    if envelope.plane_count() == 0 {
        return Err(Error::NotFaceted("no hill or pit of these orientations fits it".into()));
    }
    if free {
        envelope = envelope.without_rare_orientations(detail);
    }
    if levelling.centred {
        let rest = envelope.centre();
        envelope.untilt(rest);
        tilt = [0, 1].map(|axis| tilt[axis] + sign * rest[axis]);
    }
    if free {
        envelope.snap_gradients();
    }
    let mut surface = envelope.close(map.size)?;
    if sign < 0.0 {
        surface = surface.upside_down();
    }
    whole.subtract(offset, tilt);
    let lift = if options.level == Level::None { offset } else { -whole.sums().mean()[2] };
    whole.subtract(-lift, [0.0; 2]);
    offset -= lift;

    if whole.points().count() < map.heights.len() {
        notes.push("over missing points, the facets around them are continued".into());
    }
    if whole.stride() > 1 {
        notes.push(format!(
            "one point in {} each way was fitted; the residual is over all",
            whole.stride()
        ));
    }
    notes.extend(options.notes()?);
    let mut fit = assess(map, whole, surface.raised(lift), offset, tilt, notes)?;
    fit.wafer = fitted_wafer(options, &mut fit.report);
    Ok(fit)
}

struct Levelling {
    tilt: Vector,
    /// Whether the tilt is the middle of the gradients, and so can be refined along with them.
    centred: bool,
}

/// The orientations of a map whose mean height is zero, once the tilt is taken out.
fn orient(
    grid: &Grid,
    magnitude: f64,
    options: &Options,
    notes: &mut Vec<String>,
) -> Result<(Vec<Vector>, Levelling), Error> {
    let plane = grid.sums().scatter().gradient().unwrap_or([0.0; 2]);
    let relief = grid.roughness(plane);
    // Single precision, in which many maps are stored, rounds a plane by this much.
    if relief <= 1e-7 * magnitude {
        return Err(Error::Flat("all its points lie on one plane".into()));
    }
    let mut level = grid.clone();
    level.subtract(0.0, plane);
    let slopes = Slopes::new(&level)?;
    if !(1e-5..=1e3).contains(&slopes.typical) {
        return Err(Error::Invalid(format!(
            "the map's typical slope is {}; check that its width and its heights have the right units",
            brief(slopes.typical)
        )));
    }
    let may_tilt = options.level == Level::Auto;
    let tilted = may_tilt && grid.roughness([0.0; 2]) > TILTED * relief;
    let moved = |gradients: &[Vector], by: Vector| -> Vec<Vector> {
        gradients.iter().map(|g| [g[0] + by[0], g[1] + by[1]]).collect()
    };
    if let Some(set) = options.orientations()? {
        let scale = options.symmetry.is_some() && options.slope.is_none();
        let (set, shift) = align(&slopes, &set, options.gradients.is_none(), scale);
        let share = |tilt: Vector| slopes.share(&moved(&set, minus(tilt, plane)));
        // Given gradients cannot absorb even a slight tilt, so it is removed wherever it is sure.
        // A wrong set can match some of the slopes too, but only by leaving the map sloping.
        let own = [plane[0] + shift[0], plane[1] + shift[1]];
        let sure = may_tilt
            && share(own) >= FACETED
            && length(own) > 1e-3 * slopes.typical
            && grid.roughness(own) < TILTED * relief;
        let tilt = if sure {
            own
        } else if tilted {
            plane
        } else {
            [0.0; 2]
        };
        if share(tilt) < FACETED {
            notes.push(format!(
                "only {:.0}% of the map slopes like one of the given orientations",
                100.0 * share(tilt)
            ));
        }
        return Ok((set, Levelling { tilt, centred: false }));
    }
    let found = peaks(&slopes);
    let share = slopes.share(&found);
    // Many peaks gather some weight by chance.
    let needed = (0.04 * found.len() as f64).clamp(FACETED, 0.8);
    if share < needed {
        return Err(Error::NotFaceted(format!(
            "only {:.0}% of it slopes like one of a few planes, where {:.0}% is needed; if its facets are \
             just a few points wide or very noisy, give their orientations",
            100.0 * share,
            100.0 * needed
        )));
    }
    let found = moved(&found, plane);
    // A symmetric set's middle is the crystal's own tilt, which the mean plane only estimates.
    let centred = tilted && grid.roughness(mean(&found)) < TILTED * relief;
    let tilt = if centred {
        mean(&found)
    } else if tilted {
        plane
    } else {
        [0.0; 2]
    };
    let found = moved(&found, minus([0.0; 2], tilt));
    match Hull::new(&found) {
        Ok(hull) if hull.depth() > 0.1 * slopes.typical => Ok((found, Levelling { tilt, centred })),
        _ => Err(Error::NotFaceted(format!(
            "its slopes gather at {} orientation{}, and hills or pits need three or more that surround \
             zero; it may be smooth, stepped or ridged",
            found.len(),
            if found.len() == 1 { "" } else { "s" }
        ))),
    }
}

/// Measures the finished surface, not the model it came from, against every point of the map.
fn assess(
    map: &HeightMap,
    levelled: Grid,
    surface: Surface,
    offset: f64,
    tilt: Vector,
    notes: Vec<String>,
) -> Result<Fit, Error> {
    let mut fitted =
        sample_window(&surface, [0.0, 0.0, map.size[0], map.size[1]], map.columns, map.rows);
    fitted.unit.clone_from(&map.unit);
    let roughness = levelled.roughness([0.0; 2]);
    let pairs = levelled.heights.iter().zip(&fitted.heights).filter(|(height, _)| !height.is_nan());
    let misfit: f64 =
        pairs.clone().map(|(height, fitted)| (height - fitted) * (height - fitted)).sum();
    let residual = (misfit / pairs.count() as f64).sqrt() / roughness;
    if residual.is_nan() || residual > WORST_RESIDUAL {
        return Err(Error::NotFaceted(format!(
            "the best fit with these orientations leaves {residual:.2} of the roughness, where {WORST_RESIDUAL} is the most"
        )));
    }
    let mut scan = map.clone();
    scan.heights = levelled.heights;
    let report = Report {
        residual,
        roughness,
        unit: map.unit.clone(),
        gradients: surface.gradients().to_vec(),
        facets: surface.facet_count(),
        measured_facets: 0,
        margin: surface.domain()[0] - map.size[0],
        offset,
        tilt,
        notes,
    };
    let mut fit = Fit { surface, scan, fitted, report, wafer: None };
    let (provenance, domain) = (fit.provenance("{}"), fit.surface.domain());
    fit.report.measured_facets = fit
        .surface
        .facets()
        .filter(|facet| provenance.is_measured(&facet.outline(), domain))
        .count();
    Ok(fit)
}
