//! The tables' columns. `docs/statistics.md` defines each one.

use serde_json::Value;

use super::column::row;
use crate::interval::{ErrorKind, Estimate};

row! {
    /// An input file.
    RunRow in "runs.parquet" {
        run: u32,
        frame: Option<u32>,
        group: String,
        frames: u32,
        length_unit: Option<String>,
        time_unit: Option<String>,
        crystal: Option<String>,
        provenance: String,
    }
}

row! {
    /// A frame. Its means are null if no facet lies within the scan.
    FrameRow in "frames.parquet" {
        run: u32,
        frame: u32,
        group: String,
        time: f64,
        fraction: f64,
        in_window: bool,
        facets: u64,
        edges: u64,
        junctions: u64,
        mean_height: Option<f64>,
        roughness: Option<f64>,
        edge_length: f64,
        area: f64,
        projected_area: f64,
        length: Option<f64>,
        edge_spacing: Option<f64>,
        held_edges: Option<u64>,
        volume_asked: Option<f64>,
        volume_gained: Option<f64>,
        hills: Option<u64>,
        pits: Option<u64>,
    }
}

row! {
    FacetRow in "facets.parquet" {
        run: u32,
        frame: u32,
        facet: u32,
        area: f64,
        projected_area: f64,
        perimeter: f64,
        sides: u32,
        holes: u32,
        mean_height: f64,
        centroid_x: f64,
        centroid_y: f64,
        gradient_x: f64,
        gradient_y: f64,
        wraps: u32,
        period: f64,
    }
}

row! {
    EdgeRow in "edges.parquet" {
        run: u32,
        frame: u32,
        facet: u32,
        neighbour: u32,
        length: f64,
        convex: bool,
        endless: bool,
    }
}

row! {
    /// A hill, or in [`PITS`] a pit.
    HillRow in "hills.parquet" {
        run: u32,
        frame: u32,
        tip: String,
        x: f64,
        y: f64,
        z: f64,
        height: f64,
        base_area: f64,
        volume: f64,
        spacing: Option<f64>,
    }
}

/// The table of pits, whose rows are [`HillRow`]s.
pub const PITS: &str = "pits.parquet";
/// The table of [`HistogramRow`]s in the surface's own units.
pub const REAL_HISTOGRAMS: &str = "real-histograms.parquet";

row! {
    OrientationRow in "orientations.parquet" {
        run: u32,
        frame: u32,
        gradient_x: f64,
        gradient_y: f64,
        plane: Option<String>,
        family: String,
        projected_share: f64,
    }
}

row! {
    /// The events of one kind since the frame before.
    EventRow in "events.parquet" {
        run: u32,
        frame: u32,
        kind: String,
        count: u64,
    }
}

row! {
    /// A fine bin that holds something.
    HistogramRow in "histograms.parquet" {
        run: u32,
        frame: u32,
        statistic: String,
        series: String,
        x_low: f64,
        x_high: f64,
        count: u64,
    }
}

row! {
    /// A point of a curve.
    CurveRow in "curves.parquet" {
        run: Option<u32>,
        frame: Option<u32>,
        group: String,
        statistic: String,
        series: String,
        x: f64,
        x_low: Option<f64>,
        x_high: Option<f64>,
        x_error: Option<f64>,
        label: Option<String>,
        plane: Option<String>,
        y: f64,
        error: Option<f64>,
        error_kind: String,
        runs: u32,
        count: u64,
    }
}

row! {
    /// A single number.
    SummaryRow in "summary.parquet" {
        run: Option<u32>,
        frame: Option<u32>,
        group: String,
        quantity: String,
        value: f64,
        error: Option<f64>,
        low: Option<f64>,
        high: Option<f64>,
        error_kind: String,
        runs: u32,
    }
}

row! {
    /// A law of growth.
    FitRow in "fits.parquet" {
        run: Option<u32>,
        frame: Option<u32>,
        group: String,
        quantity: String,
        law: String,
        chosen: bool,
        value: f64,
        error: Option<f64>,
        low: Option<f64>,
        high: Option<f64>,
        error_kind: String,
        runs: u32,
        from_time: f64,
        to_time: f64,
        start: f64,
        origin: Option<f64>,
        residual: Option<f64>,
        ruled_out: Option<bool>,
        misfit: Option<f64>,
        misfit_limit: Option<f64>,
    }
}

row! {
    /// A law of the area or perimeter distribution.
    DistributionFitRow in "distribution-fits.parquet" {
        run: Option<u32>,
        frame: Option<u32>,
        group: String,
        statistic: String,
        law: String,
        shape: f64,
        shape_error: Option<f64>,
        shape_low: Option<f64>,
        shape_high: Option<f64>,
        scale: f64,
        scale_error: Option<f64>,
        scale_low: Option<f64>,
        scale_high: Option<f64>,
        error_kind: String,
        runs: u32,
        count: u64,
        log_likelihood: f64,
        distance: f64,
        distance_limit: f64,
    }
}

row! {
    /// One event.
    LogRow in "event-log.parquet" {
        run: u32,
        frame: u32,
        time: f64,
        x: f64,
        y: f64,
        z: f64,
        kind: String,
        resolutions: u32,
        chosen: u32,
    }
}

impl RunRow {
    /// How the run was made.
    pub fn recipe(&self) -> Value {
        serde_json::from_str::<Value>(&self.provenance).unwrap_or_default()["recipe"].clone()
    }
}

impl SummaryRow {
    pub fn estimate(&self) -> Estimate {
        Estimate {
            value: self.value,
            error: self.error,
            interval: self.low.zip(self.high).map(Into::into),
            error_kind: ErrorKind::named(&self.error_kind),
            runs: self.runs,
        }
    }
}
