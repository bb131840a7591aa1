//! From a height map to a surface.

use facetflow_format::{HeightMap, Provenance, Wafer, sample_window};
use facetflow_surface::Surface;

use crate::grid::Grid;
use crate::hills::{self, Closed, Search};
use crate::levelling::{Distortion, Lines, Survey};
use crate::orient::{Oriented, orient};
use crate::orientations::fitted_wafer;
use crate::report::brief;
use crate::{Error, Level, Options, Report, Vector, distance, median, minus, steepest};

/// A fit that leaves more than this share of the roughness, noise aside, does not describe the map.
const WORST_RESIDUAL: f64 = 0.5;
/// The same for ridges whose orientations were found. Ripples have two peaks too, and leave 0.12.
const WORST_OF_RIDGES: f64 = 0.1;
/// The steepest facets that a probe can follow, at 84°, and a thousandth of usual ones.
const MEASURABLE: std::ops::RangeInclusive<f64> = 0.003..=10.0;

/// A surface fitted to a height map.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Fit {
    /// The periodic surface. The scan lies at the origin of its box.
    pub surface: Surface,
    /// The map, less all that the report says was subtracted.
    pub scan: HeightMap,
    /// The surface at the map's points.
    pub fitted: HeightMap,
    /// The residual, and what was done.
    pub report: Report,
    /// The crystal and how it lies in the map, if the orientations were given by Miller indices.
    pub wafer: Option<Wafer>,
}

impl Fit {
    /// What to store with the surface: its unit, and what keeps the margin and facets smaller than
    /// a pixel out of statistics.
    pub fn provenance(&self, recipe: impl Into<String>) -> Provenance {
        let mut provenance = Provenance::new(recipe.into());
        provenance.length_unit.clone_from(&self.scan.unit);
        provenance.wafer.clone_from(&self.wafer);
        provenance.window = Some([0.0, 0.0, self.scan.size[0], self.scan.size[1]]);
        provenance.smallest_area = Some(self.scan.pitch().iter().product());
        provenance
    }
}

/// Fits a valid periodic faceted surface to a map, or says that it is flat or not faceted.
pub fn fit(map: &HeightMap, options: &Options) -> Result<Fit, Error> {
    fit_with_progress(map, options, &|_, _| {})
}

/// As [`fit`], calling `progress` with about the share that is done and a few words on the step.
pub fn fit_with_progress(
    map: &HeightMap,
    options: &Options,
    progress: &(dyn Fn(f64, &str) + Sync),
) -> Result<Fit, Error> {
    options.validate()?;
    progress(0.0, "levelling");
    let mut notes = map.notes.clone();
    let whole = Grid::new(map)?;
    let levelled = Levelled::new(&whole, options, &mut notes)?;
    let search = Search {
        free: options.orientations()?.is_none(),
        detail: options.detail.unwrap_or(1.0),
        noise: levelled.noise,
        removes_tip: options.level == Level::Auto,
        progress: &|done| progress(0.1 + 0.8 * done, "fitting facets"),
    };
    let relief = hills::fit(&levelled.grid, &levelled.oriented.gradients, &search)?;
    progress(0.9, "closing the border");
    let closed = relief.close(map.size, &mut notes)?;

    if whole.points().count() < map.heights.len() {
        notes.push("over missing points, the facets around them are continued".into());
    }
    if whole.stride() > 1 {
        notes.push(format!(
            "one point in {} each way was fitted; the residual is over all",
            whole.stride()
        ));
    }
    notes.extend(doubt_of_slopes(&closed.gradients));
    notes.extend(options.notes()?);
    let mut fit = assess(map, &whole, &levelled, options, closed, notes)?;
    fit.wafer = fitted_wafer(options, &mut fit.report);
    Ok(fit)
}

/// The points that are fitted, and what was taken from them.
struct Levelled {
    grid: Grid,
    oriented: Oriented,
    offset: f64,
    distortion: Distortion,
    noise: f64,
}

impl Levelled {
    fn new(whole: &Grid, options: &Options, notes: &mut Vec<String>) -> Result<Levelled, Error> {
        let mut grid = whole.thinned(whole.stride());
        let spikes = grid.remove_spikes();
        if spikes > 0 {
            notes.push(format!(
                "{spikes} isolated spikes were left out of the fit, but count in the residual"
            ));
        }
        let magnitude = grid.points().map(|(_, height)| height.abs()).fold(0.0, f64::max);
        let mut offset = grid.subtract_tilt([0.0; 2]);
        let plane = grid.sums().scatter().gradient().unwrap_or([0.0; 2]);
        offset += grid.subtract_tilt(plane);
        // Single precision, in which many maps are stored, rounds a plane by this much.
        if grid.roughness([0.0; 2]) <= 1e-7 * magnitude {
            return Err(Error::Flat("all its points lie on one plane".into()));
        }
        let survey = Survey::new(&grid, options.level == Level::Auto)?;
        let mut grid = survey.distortion.removed_from(&grid);
        let oriented = orient(&grid, plane, &survey, options, notes)?;
        offset += grid.subtract_tilt(minus(oriented.tilt, plane));
        Ok(Levelled {
            grid,
            oriented,
            offset,
            noise: survey.slopes.noise,
            distortion: survey.distortion,
        })
    }

    /// Levels every point of the map. Where it was thinned, a line's offset is taken from the fit.
    fn applied_to(&self, whole: &Grid, fitted: &[f64]) -> Grid {
        let is_thinned = whole.stride() > 1;
        let mut distortion = self.distortion.clone();
        let lines: Option<Lines> = distortion.offsets.take_if(|_| is_thinned).map(|found| found.0);
        let mut grid = distortion.removed_about(whole, self.grid.middle());
        grid.subtract(self.offset, self.oriented.tilt);
        let Some(lines) = lines else { return grid };
        let misfits =
            Grid { heights: grid.heights.iter().zip(fitted).map(|(a, b)| a - b).collect(), ..grid };
        let offset = |line: usize| {
            let along = (0..lines.length(&grid)).map(|along| lines.height(&misfits, line, along));
            median(along.filter(|misfit| !misfit.is_nan()))
        };
        let offsets = Some((lines, (0..lines.count(&grid)).map(offset).collect()));
        Distortion { offsets, ..Distortion::default() }.removed_from(&grid)
    }
}

fn doubt_of_slopes(gradients: &[Vector]) -> Option<String> {
    // Tilt moves all gradients alike, so a slope is too gentle only if they are all close.
    let spread = gradients.iter().map(|&g| distance(g, crate::mean(gradients))).fold(0.0, f64::max);
    let (slope, kind) = match steepest(gradients) {
        slope if slope > *MEASURABLE.end() => (slope, "steeper than a probe can follow"),
        _ if spread < *MEASURABLE.start() => (spread, "gentler than facets are"),
        _ => return None,
    };
    Some(format!(
        "warning: a slope of {} ({}°) is {kind}; check the units of the width and the heights",
        brief(slope),
        brief(slope.atan().to_degrees())
    ))
}

/// Measures the finished surface, not the model it came from, against every point of the map.
fn assess(
    map: &HeightMap,
    whole: &Grid,
    levelled: &Levelled,
    options: &Options,
    closed: Closed,
    notes: Vec<String>,
) -> Result<Fit, Error> {
    let Closed { surface, gradients, tip } = closed;
    let window = [0.0, 0.0, map.size[0], map.size[1]];
    let sample = |surface: &Surface| sample_window(surface, window, map.columns, map.rows);
    let mut fitted = sample(&surface);
    fitted.unit.clone_from(&map.unit);
    let mut whole = whole.clone();
    if let Some((_, widened)) = &tip {
        let widening = sample(widened).heights.into_iter().zip(&fitted.heights).map(|(a, b)| a - b);
        whole.heights.iter_mut().zip(widening).for_each(|(height, widening)| *height -= widening);
    }
    let mut grid = levelled.applied_to(&whole, &fitted.heights);
    let roughness = grid.roughness([0.0; 2]);
    let pairs = grid.heights.iter().zip(&fitted.heights).filter(|(height, _)| !height.is_nan());
    let misfit: f64 =
        pairs.clone().map(|(height, fitted)| (height - fitted) * (height - fitted)).sum();
    let residual = (misfit / pairs.count() as f64).sqrt() / roughness;
    let noise = (levelled.noise / roughness).powi(2);
    let are_ridges =
        options.orientations()?.is_none() && surface.gradients().len() > gradients.len();
    let worst = if are_ridges { WORST_OF_RIDGES } else { WORST_RESIDUAL };
    if residual.is_nan() || residual.powi(2) - noise > worst.powi(2) * (1.0 - noise) {
        return Err(Error::NotFaceted(format!(
            "the best fit with these orientations leaves {residual:.2} of the roughness, where {worst} is the most beyond noise"
        )));
    }

    let lift = if options.level == Level::None { levelled.offset } else { -grid.sums().mean()[2] };
    grid.heights.iter_mut().chain(&mut fitted.heights).for_each(|height| *height += lift);
    let mut scan = map.clone();
    scan.heights = grid.heights;
    let report = Report {
        residual,
        roughness,
        unit: map.unit.clone(),
        gradients,
        facets: surface.facet_count(),
        measured_facets: 0,
        margin: surface.domain()[0] - map.size[0],
        offset: levelled.offset - lift,
        tilt: levelled.oriented.tilt,
        bow: levelled.distortion.bow_height(&levelled.grid),
        line_offsets: levelled.distortion.offset_size(),
        tip_radius: tip.map_or(0.0, |(radius, _)| radius),
        notes,
    };
    let mut fit = Fit { surface: surface.raised(lift), scan, fitted, report, wafer: None };
    count_measured(&mut fit);
    Ok(fit)
}

fn count_measured(fit: &mut Fit) {
    let count = |provenance: &Provenance| {
        let outlines = fit.surface.facets().map(|facet| facet.outline());
        outlines.filter(|outline| provenance.is_measured(outline, fit.surface.domain())).count()
    };
    let mut provenance = fit.provenance("{}");
    let measured = count(&provenance);
    provenance.smallest_area = None;
    let tiny = count(&provenance) - measured;
    fit.report.measured_facets = measured;
    if tiny > 0 {
        fit.report
            .notes
            .push(format!("facets smaller than a pixel, left out of statistics: {tiny}"));
    }
}
