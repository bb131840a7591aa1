//! Streams the frames of one group's runs into the tables.

use std::collections::BTreeSet;
use std::ops::ControlFlow;

use facetflow_format::Reader;

use crate::distribution::{Distribution, DistributionLaw, RunCounts};
use crate::ensemble::{Ensemble, Orientations, Scope};
use crate::frame::{Census, RealHistograms, Sample, coverage};
use crate::interval::mean;
use crate::output::Output;
use crate::run::{Moment, Run};
use crate::scaling::{self, Profile};
use crate::table::rows::CurveRow;
use crate::{
    BigTable, Error, Estimate, GrowthLaw, Options, Statistic, growth, hills, history, warnings,
};

/// The distributions that laws are fitted to.
const SIZES: [Statistic; 2] = [Statistic::Area, Statistic::Perimeter];

/// The work on one group.
pub struct Group<'a> {
    name: &'a str,
    options: &'a Options,
    output: &'a mut Output,
    orientations: Orientations,
    /// The keys of each run's orientations.
    sets: Vec<BTreeSet<i32>>,
    /// Frame k of the runs so far, until the last run that has one is read.
    frames: Vec<Ensemble>,
    profiles: Vec<Profile>,
    window: Ensemble,
    /// For each of [`SIZES`], the window of each run so far.
    sizes: [Vec<RunCounts>; 2],
    /// The numbers of the whole group.
    numbers: Vec<(String, Estimate)>,
}

impl<'a> Group<'a> {
    pub fn new(name: &'a str, options: &'a Options, output: &'a mut Output) -> Group<'a> {
        Group {
            name,
            options,
            output,
            orientations: Orientations::default(),
            sets: Vec::new(),
            frames: Vec::new(),
            profiles: Vec::new(),
            window: Ensemble::default(),
            sizes: Default::default(),
            numbers: Vec::new(),
        }
    }

    pub fn analyze(
        mut self,
        runs: &mut [&mut Run],
        progress: &mut dyn FnMut(usize, usize) -> ControlFlow<()>,
        warnings: &mut Vec<String>,
    ) -> Result<(), Error> {
        for index in 0..runs.len() {
            let (mut reader, _) = Reader::recover(&runs[index].path)?;
            let to_come = runs[index + 1..].iter().map(|run| run.frames.len()).max().unwrap_or(0);
            let mut window = Sample::default();
            self.sizes.iter_mut().for_each(|runs| runs.push(RunCounts::default()));
            for frame in 0..runs[index].frames.len() {
                let sample = self.measure(runs[index], &mut reader, frame)?;
                if runs[index].frames[frame].in_window {
                    window.merge(&sample);
                }
                self.frames.resize_with(self.frames.len().max(frame + 1), Ensemble::default);
                self.frames[frame].add(&sample);
                if frame >= to_come {
                    self.close_frame(runs, frame)?;
                }
                if progress(runs[index].number as usize, frame).is_break() {
                    return Err(Error::Stopped);
                }
            }
            self.window.add(&window);
            let mut alone = Ensemble::default();
            alone.add(&window);
            self.write(self.scope(Some(runs[index].number), None), &alone)?;
        }
        self.conclude(runs, warnings)
    }

    fn scope(&self, run: Option<u32>, frame: Option<usize>) -> Scope<'a> {
        Scope { group: self.name, run, frame: frame.map(|frame| frame as u32) }
    }

    fn measure(
        &mut self,
        run: &mut Run,
        reader: &mut Reader,
        frame: usize,
    ) -> Result<Sample, Error> {
        let surface = reader.frame(frame)?.surface;
        let (place, provenance) = ([run.number, frame as u32], &run.provenance);
        let finds_hills = !self.options.skip.contains(&BigTable::Hills);
        let (census, reliefs) = rayon::join(
            || Census::take(&surface, provenance),
            || {
                if finds_hills {
                    hills::find(&surface, provenance.window)
                } else {
                    Default::default()
                }
            },
        );
        let covers = coverage::measure(&surface, &census, provenance);
        let keys = self.orientations.keys(surface.gradients());
        self.orientations.name(&keys, &covers);
        if frame == 0 {
            self.sets.push(keys.iter().copied().collect());
        }
        let (written, (sample, histograms)) = rayon::join(
            || self.output.census(place, &surface, &census),
            || {
                Sample::measure(
                    &surface,
                    &census,
                    &reliefs,
                    provenance.window,
                    &keys,
                    self.options.grid,
                )
            },
        );
        written?;
        self.output.histograms(place, &histograms, &RealHistograms::measure(&census, &reliefs))?;
        self.output.reliefs(place, &reliefs)?;
        self.output.covers(place, &covers)?;
        let moment = &mut run.frames[frame];
        for (statistic, runs) in SIZES.into_iter().zip(&mut self.sizes) {
            if let Some(counts) = runs.last_mut().filter(|_| moment.in_window) {
                counts.add_frame(histograms.parts(statistic, ""));
            }
        }
        moment.totals = census.totals;
        moment.reliefs = reliefs.map(|hills| finds_hills.then_some(hills.len() as u64));
        moment.families = coverage::by_family(&covers);
        moment.quantities = std::array::from_fn(|key| sample.quantities.mean(key as i32));
        Ok(sample)
    }

    /// Writes out a frame that no later run has, so that its sums need not be kept.
    fn close_frame(&mut self, runs: &[&mut Run], frame: usize) -> Result<(), Error> {
        let pooled = std::mem::take(&mut self.frames[frame]);
        let over_runs = |value: fn(&Moment) -> f64| {
            mean(runs.iter().filter_map(|run| run.frames.get(frame)).map(value)).unwrap_or_default()
        };
        self.profiles.resize_with(self.frames.len(), Profile::default);
        self.profiles[frame] =
            Profile::new(over_runs(|f| f.summary.time), over_runs(|f| f.fraction), &pooled);
        self.write(self.scope(None, Some(frame)), &pooled)
    }

    fn write(&mut self, scope: Scope, ensemble: &Ensemble) -> Result<(), Error> {
        self.output.curves.extend(ensemble.points(scope, &self.orientations))?;
        let numbers = ensemble.numbers().into_iter();
        self.output.summary.extend(numbers.map(|(name, value)| scope.number(&name, value)))
    }

    fn conclude(mut self, runs: &[&mut Run], warnings: &mut Vec<String>) -> Result<(), Error> {
        let whole = self.scope(None, None);
        self.output.curves.extend(self.window.points(whole, &self.orientations))?;
        self.output.curves.extend(history::points(self.name, runs))?;
        self.numbers = self.window.numbers();

        let fits = growth::fit_all(runs, self.options);
        warnings.extend(warnings::about(runs, &self.sets, &fits, self.options));
        for fit in &fits {
            self.output.pooled.fits.extend(fit.rows(self.name, runs));
            if let Some(name) = growth::lambda_name(fit.quantity)
                && fit.pooled.law == GrowthLaw::Exponential
            {
                self.average(name, runs, fit.lambdas(runs, self.options))?;
            }
        }
        for (name, values) in history::event_totals(runs) {
            self.average(&name, runs, values.into_iter().map(|v| v.map(Estimate::bare)).collect())?;
        }
        self.test_scaling(runs)?;
        let rows = self.numbers.iter().map(|(name, value)| whole.number(name, *value));
        self.output.pooled.numbers.extend(rows.clone());
        self.output.summary.extend(rows)?;
        self.fit_distributions();
        Ok(())
    }

    /// A law that cannot be fitted, as to a perfect lattice, is left out.
    fn fit_distributions(&mut self) {
        let whole = self.scope(None, None);
        for (statistic, runs) in SIZES.into_iter().zip(std::mem::take(&mut self.sizes)) {
            let distribution = Distribution::of(runs);
            let fits = DistributionLaw::ALL.into_iter().flat_map(|law| distribution.fit(law));
            let rows = fits.map(|fit| whole.distribution_fit(statistic, &fit));
            self.output.pooled.distribution_fits.extend(rows);
        }
    }

    /// Records a number that each run gives once.
    fn average(
        &mut self,
        name: &str,
        runs: &[&mut Run],
        values: Vec<Option<Estimate>>,
    ) -> Result<(), Error> {
        for (run, value) in runs.iter().zip(&values) {
            let scope = self.scope(Some(run.number), None);
            self.output.summary.extend(value.map(|value| scope.number(name, value)))?;
        }
        let pooled = match &values.into_iter().flatten().collect::<Vec<_>>()[..] {
            [one] => Some(*one),
            many => Estimate::across_runs(&many.iter().map(|e| e.value).collect::<Vec<_>>()),
        };
        self.numbers.extend(pooled.map(|pooled| (name.into(), pooled)));
        Ok(())
    }

    fn test_scaling(&mut self, runs: &[&mut Run]) -> Result<(), Error> {
        let pooled = |value| Estimate { runs: runs.len() as u32, ..Estimate::bare(value) };
        let drifts = scaling::drifts(&self.profiles);
        for drift in &drifts {
            let (scope, time) =
                (self.scope(None, Some(drift.frame)), self.profiles[drift.frame].time);
            let series =
                [("area", drift.area), ("sides", drift.sides), ("threshold", drift.threshold)];
            self.output.curves.extend(series.map(|(series, y)| {
                let point = scope.point((Statistic::Scaling, series), time, pooled(y));
                CurveRow { count: runs.len() as u64, ..point }
            }))?;
        }
        if let Some(onset) = scaling::onset(&drifts) {
            let profile = &self.profiles[onset.frame];
            self.numbers.extend([
                ("scaling-time".into(), pooled(profile.time)),
                ("scaling-fraction".into(), pooled(profile.fraction)),
                ("scaling-threshold".into(), pooled(onset.threshold)),
            ]);
        }
        Ok(())
    }
}
