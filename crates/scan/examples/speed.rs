//! Prints how much longer a fit of 1,024 x 1,024 points takes than one of 256 x 256.
//!
//! `cargo run --release -p facetflow-scan --example speed`

#[allow(dead_code)]
#[path = "../tests/scans/synthetic.rs"]
mod synthetic;

use std::time::Instant;

use synthetic::{CONDITIONS, Kind, scan};

fn main() -> Result<(), facetflow_scan::Error> {
    for (name, artefacts) in [CONDITIONS[1], CONDITIONS[7]] {
        let seconds = |pixels: usize, cell: f64| {
            let map = scan(Kind::Pyramids, artefacts, pixels, cell, 1).map;
            let start = Instant::now();
            facetflow_scan::fit(&map, &Default::default()).map(|_| start.elapsed().as_secs_f64())
        };
        let small = seconds(256, 40.0)?;
        let (finer, wider) = (seconds(1024, 160.0)? / small, seconds(1024, 40.0)? / small);
        println!("{name}: {small:.1} s; {finer:.0} times that if finer, {wider:.0} if wider");
    }
    Ok(())
}
