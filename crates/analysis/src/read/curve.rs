//! What a figure needs.

use crate::interval::{ErrorKind, Estimate};
use crate::table::rows::CurveRow;

/// Which curves of a statistic to read. All fields but the first concern densities only.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Query {
    /// A curve for each frame, in place of the window's. Time series ignore it.
    pub each_frame: bool,
    /// The number of bins. By default it follows the amount of data.
    pub bins: Option<usize>,
    /// The range of the bins. Their edges are rounded to three significant digits, and a density
    /// stays normalised to all its data.
    pub range: Option<[f64; 2]>,
    /// Bins of equal width on a logarithmic axis.
    pub log_bins: bool,
    /// With no `range`, cover all the data, not just 99.5% of them.
    pub whole_tail: bool,
    /// Values in the surface's unit of length, and not over their frame's mean.
    pub real_units: bool,
}

/// One line of a figure.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Curve {
    /// The label of the runs pooled; empty if they had none.
    pub group: String,
    /// Which of the statistic's series it is; empty if there is only one.
    pub series: String,
    /// The frame, unless it pools the window or runs against time.
    pub frame: Option<u32>,
    /// False for a frame that is outside the window in most runs.
    pub in_window: bool,
    /// The frame's time, averaged over runs.
    pub time: Option<f64>,
    /// The share of the facets left at the frame, averaged over runs.
    pub fraction: Option<f64>,
    /// The unit of the group's lengths.
    pub length_unit: Option<String>,
    /// The unit of the group's times.
    pub time_unit: Option<String>,
    /// The most runs behind any point.
    pub runs: u32,
    /// What the points' errors are.
    pub error_kind: ErrorKind,
    /// In rising x. Every number is finite.
    pub points: Vec<Point>,
    /// The settings in which its runs differ, such as the law. If there are any, its errors are
    /// not those of a sample.
    pub varied: Vec<String>,
    /// The law fitted to it, unless none fits.
    pub fit: Option<Fit>,
    /// For [`Statistic::Scaling`](crate::Statistic::Scaling), when the scaling state sets in.
    pub onset: Option<f64>,
}

/// One point of a [`Curve`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Point {
    /// The middle of a density's bin, or the mean x of what was averaged.
    pub x: f64,
    /// The value.
    pub y: f64,
    /// The edges of a density's bin.
    pub bin: Option<[f64; 2]>,
    /// One standard error of y.
    pub error: Option<f64>,
    /// One standard error of x, where runs reach a frame at different times.
    pub x_error: Option<f64>,
    /// How many facets, edges, modes or runs it rests on.
    pub count: u64,
    /// An orientation's gradient, such as `(1, 0)`.
    pub label: Option<String>,
    /// An orientation's Miller indices, such as `(1-11)`, if the crystal is known.
    pub plane: Option<String>,
}

impl Point {
    pub(super) fn from_row(row: CurveRow) -> Point {
        let CurveRow { x, y, error, x_error, count, label, plane, .. } = row;
        let bin = row.x_low.zip(row.x_high).map(<[f64; 2]>::from);
        Point { x, y, bin, error, x_error, count, label, plane }
    }
}

/// A law, fitted to a [`Curve`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Fit {
    /// Which law.
    pub model: Model,
    /// Its main parameter.
    pub value: f64,
    /// That parameter's standard error.
    pub error: Option<f64>,
    /// That parameter's 95% confidence interval.
    pub interval: Option<[f64; 2]>,
    /// For an exponential, λ in y ∝ exp(λ t/n_z), as `analyze` prints it.
    pub lambda: Option<Estimate>,
    /// True for a law that was asked for by name, and that does not follow the curve.
    pub misses: bool,
    /// Points of the law, over the range fitted.
    pub line: Vec<[f64; 2]>,
}

/// The form of a [`Fit`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Model {
    /// y ∝ exp(value · t), in the time t itself and not t/n_z.
    Exponential,
    /// y ∝ t^value.
    Power,
    /// y ∝ (t − t₀)^value.
    ShiftedPower,
    /// ⟨A⟩ₙ/⟨A⟩ = 1 + value · (n − ⟨n⟩).
    Lewis,
    /// n·m(n) = (⟨n⟩ − value) · n + ⟨n⟩ · value + μ₂.
    AboavWeaire,
}
