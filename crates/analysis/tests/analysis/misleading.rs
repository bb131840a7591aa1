//! Inputs that would give a plausible but wrong conclusion.

use facetflow_analysis::{DistributionLaw, ErrorKind, Statistic, Tables};
use facetflow_format::Provenance;
use serde_json::json;

use crate::support::*;

#[test]
fn what_differs_among_pooled_runs_is_named() {
    let made = |law: &str, accuracy: f64, seed: u64| {
        let settings = json!({"law": law, "accuracy": accuracy, "seed": seed});
        Provenance::new(json!({"command": "simulate", "settings": settings}).to_string())
    };
    let study = [("annealing", 0.03), ("annealing", 0.03), ("constant", 0.1)]
        .into_iter()
        .zip(1..)
        .fold(Study::new(), |study, ((law, accuracy), seed)| {
            study.with_run(&made(law, accuracy, seed), &[random("fourfold", 200, seed)], &[])
        });
    let summary = study.analyze(json!({}));
    assert_eq!(summary.warnings.len(), 2, "{:?}", summary.warnings);
    for part in
        ["run-2.facets: not the same `law`", "(constant against annealing)", "(0.1 against 0.03)"]
    {
        assert!(summary.warnings.concat().contains(part), "{:?}", summary.warnings);
    }
    let text = summary.to_string();
    assert!(
        text.contains("differ in `accuracy`, `law`") && !text.contains("independent"),
        "{text}"
    );
    assert_eq!(study.curve(Statistic::Area).varied, ["`accuracy`", "`law`"]);
    assert_eq!(study.analyze(json!({"group": ["a", "a", "b"]})).warnings, [""; 0]);
}

#[test]
fn a_run_given_twice_counts_once() {
    let run = [random("fourfold", 300, 1)];
    let alone = Study::of(&run).analyze(json!({}));
    let mut study = Study::of(&run).with_run(&Provenance::new("a converted copy"), &run, &[]);
    study.inputs.push(study.inputs[0].clone());
    let summary = study.analyze(json!({}));
    assert_eq!(summary.to_string(), alone.to_string());
    assert_eq!(summary.quantity("", "sides-4").unwrap().error_kind, ErrorKind::Counting);
    assert_eq!(summary.warnings.iter().filter(|text| text.contains("no second sample")).count(), 2);

    // The same counts at the same times are not enough to be the same run.
    let raised = Study::of(&[pyramids(4, 0.0, 0.0)]).with(&[pyramids(4, 0.0, 1.0)]);
    raised.analyze(json!({}));
    assert_eq!(raised.column("runs", "run"), [0.0, 1.0]);
}

#[test]
fn a_run_that_continues_another_is_not_independent_of_it() {
    let frames = doubling(&[0.0, 1.0, 2.0]);
    let summary = Study::of(&frames[..2]).with(&frames[1..]).analyze(json!({"from-frame": 0}));
    assert!(summary.warnings.concat().contains("run-1.facets: it goes on from where another"));
}

#[test]
fn a_law_that_misses_its_curve_gets_no_interval() {
    // L stands still, leaps, and stands still again, alike in both runs.
    let run = |base: f64| {
        let widths = [32, 32, 32, 16, 16, 16].into_iter().zip(0..);
        Vec::from_iter(widths.map(|(n, time)| pyramids(n, f64::from(time), base)))
    };
    let study = Study::of(&run(0.0)).with(&run(1.0));
    let summary = study.analyze(json!({"from-frame": 0}));
    let text = summary.to_string();
    // The line through 0, 0, 0, 1, 1, 1 misses the middle two by 13/35, and ln 2 of that is 25.7%.
    assert!(text.contains("none fits") && text.contains("misses L by 25.7%"), "{text}");
    assert!(!text.contains("95%") && summary.warnings.concat().contains("no coarsening law fits"));
    assert_eq!(study.curve(Statistic::Coarsening).fit, None);

    let forced = study.analyze(json!({"from-frame": 0, "fit": "exponential"}));
    let text = forced.to_string();
    assert!(text.contains("but it misses L") && !text.contains("95%"), "{text}");
    assert!(study.curve(Statistic::Coarsening).fit.unwrap().misses);
}

#[test]
fn the_tables_give_back_the_summary_and_the_fits() {
    let study =
        (1..4).fold(Study::new(), |study, seed| study.with(&[random("sixfold", 500, seed)]));
    let summary = study.analyze(json!({"group": ["a", "b", "a"]}));
    let tables = Tables::open(&study.out()).unwrap();
    assert_eq!(tables.summary().unwrap().to_string(), summary.to_string());

    let behind = tables.distributions(Statistic::Area, &study.curves(Statistic::Area)).unwrap();
    let shapes = behind.iter().map(|group| group.fit(DistributionLaw::Gamma).unwrap().shape);
    let (values, errors): (Vec<_>, Vec<_>) = shapes.map(|e| (e.value, e.error.unwrap())).unzip();
    let stored =
        |name| Vec::from_iter(study.column("distribution-fits", name).into_iter().step_by(6));
    assert_eq!((values, errors), (stored("shape"), stored("shape_error")));
}
