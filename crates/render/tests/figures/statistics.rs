use std::path::{Path, PathBuf};

use facetflow_analysis::{Statistic, Tables, analyze};
use facetflow_format::{Provenance, Writer};
use facetflow_generate::Symmetry;
use facetflow_render::{DistributionLaw, Options, Overlay, Plot, Scale, render};
use facetflow_surface::Surface;
use serde::Deserialize;

use crate::{drawn, options, refusal, surface, words};

/// The tables of a made-up run. Each frame has half the facets of the one before and is stretched
/// so that its length scale is exactly 2^(t/2).
fn tables(folder: &Path, symmetry: Symmetry, frames: u32) -> PathBuf {
    let (run, out) = (folder.join("run.facets"), folder.join(format!("{symmetry:?}-{frames}")));
    let mut writer = Writer::create(&run, &Provenance::default()).unwrap();
    for frame in 0..frames {
        let start = surface(symmetry, 3200 >> frame, u64::from(frame));
        let [width, depth] = start.domain();
        let stretch = (f64::from(1 << frame) * start.facet_count() as f64 / (width * depth)).sqrt();
        let mut polygons = start.to_polygons();
        let coordinates =
            polygons.iter_mut().flat_map(|polygon| &mut polygon.loops).flatten().flatten();
        coordinates.for_each(|coordinate| *coordinate *= stretch);
        let stretched =
            Surface::from_polygons([width * stretch, depth * stretch], f64::from(frame), &polygons);
        writer
            .write_frame(&stretched.unwrap(), &[("neighbour-switch", 100 * u64::from(frame))])
            .unwrap();
    }
    writer.finish().unwrap();
    let mut options = facetflow_analysis::Options::default();
    options.from_time = Some(0.0);
    analyze(&[run], &out, &options).unwrap();
    out
}

fn plot(statistic: Statistic) -> Option<Plot> {
    Some(
        Plot::deserialize(serde::de::value::StrDeserializer::<serde::de::value::Error>::new(
            statistic.name(),
        ))
        .unwrap(),
    )
}

/// The saved rows, split at commas.
fn numbers(inputs: &[PathBuf], set: impl FnOnce(&mut Options)) -> Vec<Vec<String>> {
    let (folder, mut options) = (tempfile::tempdir().unwrap(), options(set));
    options.save_data = true;
    let files = render(inputs, &folder.path().join("figure.svg"), &options).unwrap().files;
    let csv = std::fs::read_to_string(&files[1]).unwrap();
    csv.lines()
        .skip(1)
        .map(|row| row.split(',').map(|field| field.trim_matches('"').to_owned()).collect())
        .collect()
}

#[test]
fn every_statistic_has_a_figure_or_says_why_not() {
    let folder = tempfile::tempdir().unwrap();
    let runs = [
        tables(folder.path(), Symmetry::Threefold, 5),
        tables(folder.path(), Symmetry::Sixfold, 5),
    ];
    let one_frame = [tables(folder.path(), Symmetry::Fourfold, 1)];
    for &statistic in Statistic::ALL {
        if statistic == Statistic::BandWidth {
            let options = options(|o| o.plot = plot(statistic));
            assert!(refusal("svg", |path| render(&runs, path, &options)).contains("wrap the box"));
            continue;
        }
        for y_scale in [None, Some(Scale::Log)] {
            let options = options(|o| (o.plot, o.y_scale) = (plot(statistic), y_scale));
            let text = words(&drawn("svg", |path| render(&runs, path, &options))).join("\n");
            assert!(
                text.contains("Threefold-5") && text.contains("Sixfold-5"),
                "{statistic}: {text}"
            );
        }
        let options = options(|o| o.plot = plot(statistic));
        if matches!(statistic, Statistic::EventRate | Statistic::Scaling) {
            assert!(refusal("svg", |path| render(&one_frame, path, &options)).contains("it needs"));
        } else {
            assert!(
                words(&drawn("svg", |path| render(&one_frame, path, &options))).len() >= 6,
                "{statistic}"
            );
        }
    }
}

#[test]
fn bins_times_and_fits_reach_the_figure() {
    let folder = tempfile::tempdir().unwrap();
    let run = [tables(folder.path(), Symmetry::Fourfold, 5)];
    let value = |row: &[String], column: usize| row[column].parse::<f64>().unwrap();

    // The range holds every facet, so most of its bins are empty and the density sums to one.
    let rows = numbers(&run, |o| {
        (o.bins, o.x_range, o.y_scale) = (Some(20), Some([0.0, 40.0]), Some(Scale::Log))
    });
    assert_eq!(rows.len(), 20);
    assert_eq!(value(&rows[19], 6), 0.0);
    assert!(
        (rows.iter().map(|row| value(row, 6) * (value(row, 10) - value(row, 9))).sum::<f64>()
            - 1.0)
            .abs()
            < 1e-9
    );

    let mut times: Vec<_> =
        numbers(&run, |o| o.frame = vec![1, -1]).into_iter().map(|row| row[2].clone()).collect();
    times.dedup();
    assert_eq!(times, ["t = 1", "t = 4"]);

    // λ is the rate ln(2)/2 = 0.3466 times n_z = 1/√2, as `analyze` prints it.
    let coarsening = options(|o| o.plot = Some(Plot::Coarsening));
    let text = words(&drawn("svg", |path| render(&run, path, &coarsening))).join("\n");
    assert!(text.contains("L ∝ exp(λt/nz), λ = 0.245"), "{text}");

    let unknown = options(|o| (o.plot, o.series) = (Some(Plot::EdgeLength), vec!["crest".into()]));
    assert!(refusal("svg", |path| render(&run, path, &unknown)).contains("all, ridge, valley"));
    let twice = options(|o| (o.plot, o.overlay) = (Some(Plot::Coarsening), Some(Overlay::Times)));
    assert!(refusal("svg", |path| render(&run, path, &twice)).contains("already runs over time"));
}

#[test]
fn fitted_laws_are_drawn_with_the_numbers_that_analyze_prints() {
    let folder = tempfile::tempdir().unwrap();
    let run = [tables(folder.path(), Symmetry::Fourfold, 2)];
    let laws = [DistributionLaw::Gamma, DistributionLaw::LogNormal, DistributionLaw::Weibull];
    let rows = numbers(&run, |o| (o.plot, o.fit) = (Some(Plot::Perimeter), laws.into()));
    let stored = Tables::open(&run[0]).unwrap();
    let curves = stored.curves(Statistic::Perimeter, &Default::default()).unwrap();
    let values = stored.distributions(Statistic::Perimeter, &curves).unwrap().remove(0);
    for law in laws {
        let fit = values.fit(law).unwrap();
        // The label has two commas, which shift the columns.
        let line: Vec<_> = rows.iter().filter(|row| row[2] == law.to_string()).collect();
        assert_eq!(line.len(), 201);
        let shown: f64 = line[0][3].split(' ').nth(3).unwrap().parse().unwrap();
        assert!((shown - fit.shape.value).abs() < fit.shape.error.unwrap(), "{:?}", line[0]);
        for row in line {
            assert_eq!(row[8].parse::<f64>().unwrap(), fit.density(row[7].parse().unwrap()));
        }
    }
    let elsewhere = options(|o| (o.plot, o.fit) = (Some(Plot::Sides), laws.into()));
    let notes = render(&run, &folder.path().join("a.svg"), &elsewhere).unwrap().notes;
    assert!(notes.concat().contains("`fit` has no effect"));
}
