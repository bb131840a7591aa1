//! Fits synthetic scans of known surfaces, and prints the table of docs/scans.md.
//!
//! `cargo run --release -p facetflow-scan --example study [FIRST_SEED SEEDS]`

#[path = "../tests/scans/synthetic.rs"]
mod synthetic;

use synthetic::{CONDITIONS, KINDS, Score, scan};

const PIXELS: usize = 192;
const CELL: f64 = 32.0;

fn main() -> Result<(), std::num::ParseIntError> {
    let argument = |place, default| std::env::args().nth(place).map_or(Ok(default), |a| a.parse());
    let (first, count): (u64, u64) = (argument(1, 4)?, argument(2, 3)?);
    let (mut good, mut all) = (0, 0);
    println!("| artefacts | pyramids | huts | pits | mesas |\n|---|---|---|---|---|");
    for (name, artefacts) in CONDITIONS {
        let cells = KINDS.map(|kind| {
            let mut scores = Vec::new();
            for seed in first..first + count {
                let truth = scan(kind, artefacts, PIXELS, CELL, seed);
                match facetflow_scan::fit(&truth.map, &Default::default()) {
                    Ok(fit) => scores.push(Score::new(&fit, &truth.areas)),
                    Err(error) => eprintln!("{kind:?}, {name}, seed {seed}: {error}"),
                }
            }
            let passed = scores.iter().filter(|score| score.is_good()).count();
            good += passed;
            all += count;
            let errors = scores.iter().map(|score| score.count);
            let error = errors.max_by(|a, b| a.abs().total_cmp(&b.abs())).unwrap_or(f64::NAN);
            let distance = scores.iter().map(|score| score.distance).fold(f64::NAN, f64::max);
            format!("{passed}/{count}, {:+.0}%, {distance:.2}", 100.0 * error)
        });
        println!("| {name} | {} |", cells.join(" | "));
    }
    println!("{good} of {all} fits are within both limits");
    Ok(())
}
