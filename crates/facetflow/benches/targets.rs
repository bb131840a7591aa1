//! Prints the table of docs/performance.md: V = ⟨h⟩ down to 1% of the facets, at the default step.
//!
//! `cargo bench --bench targets`

mod common;

use std::path::Path;
use std::process::Command;

use common::{Result, SYMMETRIES, error, heights_at_one, median, simulation, start, timed};
use facetflow::analysis::{self, analyze};
use facetflow::engine::{Goal, Scheme, Settings};
use facetflow::format::{Provenance, Reader, write_surface};
use facetflow::generate::Symmetry;
use facetflow::surface::Surface;

const SMALL: usize = 25_000;
const LARGE: usize = 1_000_000;

/// Set for a child process, which runs that file and prints its own peak memory.
const CHILD: &str = "FACETFLOW_BENCH_CHILD";

const ROWS: [(&str, &str); 13] = [
    ("25,000 facets, seconds", ""),
    ("1,000,000 facets, seconds", ""),
    ("`late-correction`, 25,000 facets, seconds", ""),
    ("error of `localized` at time 1, in thousandths", ""),
    ("error of `late-correction` at time 1, in thousandths", ""),
    ("`late-correction` time over `localized`", "at least 20"),
    ("time per starting facet, 1,000,000 over 25,000", "at most 1.5"),
    ("whole run over bare motion", "at most 3"),
    ("one thread over two, 1,000,000 facets", "at least 1.5"),
    ("peak memory per facet, bytes", "at most 600"),
    ("`generate` over the simulation", "under 1"),
    ("`analyze` of one frame over the simulation", "under 1"),
    ("writing and reading over the simulation", "under 1"),
];

fn one_percent(start: &Surface) -> Goal {
    Goal { time: None, facets: Some(start.facet_count() / 100) }
}

fn run(start: &Surface, settings: Settings) -> Result<f64> {
    let mut simulation = simulation(start.clone(), settings)?;
    Ok(timed(|| simulation.run(one_percent(start)))?.1)
}

/// The whole run and its bare motion, timed turn and turn about.
fn run_and_rehearse(start: &Surface) -> Result<[f64; 2]> {
    let (mut simulation, goal) =
        (simulation(start.clone(), Settings::default())?, one_percent(start));
    let [mut whole, mut bare] = [0.0; 2];
    while !simulation.reached(goal) {
        bare += timed(|| simulation.rehearse(goal))?.1;
        whole += timed(|| simulation.step(goal))?.1;
    }
    Ok([whole, bare])
}

/// Refines `late-correction` until it is as accurate as `localized`, and gives both errors.
fn equal_error(start: &Surface) -> Result<(Settings, [f64; 2])> {
    let (mut fine, mut late) = (Settings::default(), Settings::default());
    (fine.accuracy, late.scheme, late.accuracy) =
        (fine.accuracy / 50.0, Scheme::LateCorrection, 2.0 * late.accuracy);
    let (reference, _) = heights_at_one(start, fine)?;
    let wanted = error(&heights_at_one(start, Settings::default())?.0, &reference);
    loop {
        let reached = error(&heights_at_one(start, late)?.0, &reference);
        if reached <= wanted || late.accuracy < 5.0 * fine.accuracy {
            return Ok((late, [wanted, reached]));
        }
        late.accuracy /= std::f64::consts::SQRT_2;
    }
}

fn peak_memory_of_child(file: &Path) -> Result<f64> {
    let output = Command::new(std::env::current_exe()?).env(CHILD, file).output()?;
    Ok(String::from_utf8(output.stdout)?.trim().parse().unwrap_or(f64::NAN))
}

fn be_the_child(file: &Path) -> Result<()> {
    let start = Reader::open(file)?.last_frame()?.surface;
    let goal = one_percent(&start);
    simulation(start, Settings::default())?.run(goal)?;
    let status = std::fs::read_to_string("/proc/self/status")?;
    let peak =
        status.lines().find_map(|line| line.strip_prefix("VmHWM:")?.trim().strip_suffix(" kB"));
    println!("{}", 1024 * peak.ok_or("this system does not report peak memory")?.parse::<u64>()?);
    Ok(())
}

fn column(symmetry: Symmetry, folder: &Path) -> Result<[f64; 13]> {
    let small = start(symmetry, SMALL, 1)?;
    let (late, errors) = equal_error(&small)?;
    // Taken in turns, so that a busy spell of the machine falls on both.
    let (mut quick, mut slow) = (Vec::new(), Vec::new());
    for _ in 0..5 {
        quick.push(run(&small, Settings::default())?);
        slow.push(run(&small, late)?);
    }
    let (quick, slow) = (median(quick), median(slow));

    let (large, generating) = timed(|| start(symmetry, LARGE, 1))?;
    let [whole, bare] = run_and_rehearse(&large)?;
    let alone = rayon::ThreadPoolBuilder::new()
        .num_threads(1)
        .build()?
        .install(|| run(&large, Settings::default()))?;
    let file = folder.join("start.facets");
    let (_, writing) = timed(|| write_surface(&file, &Provenance::default(), &large))?;
    let (_, reading) = timed(|| Reader::open(&file)?.last_frame())?;
    let (_, analyzing) = timed(|| {
        analyze(std::slice::from_ref(&file), &folder.join("tables"), &analysis::Options::default())
    })?;
    let [few, many] = [&small, &large].map(|surface| surface.facet_count() as f64);
    Ok([
        quick,
        whole,
        slow,
        1e3 * errors[0],
        1e3 * errors[1],
        slow / quick,
        (whole / many) / (quick / few),
        whole / bare,
        alone / whole,
        peak_memory_of_child(&file)? / many,
        generating / whole,
        analyzing / whole,
        (writing + reading) / whole,
    ])
}

fn main() -> Result<()> {
    rayon::ThreadPoolBuilder::new().num_threads(2).build_global()?;
    if let Some(file) = std::env::var_os(CHILD) {
        return be_the_child(file.as_ref());
    }
    let folder = tempfile::tempdir()?;
    let columns = SYMMETRIES
        .iter()
        .map(|&symmetry| column(symmetry, folder.path()))
        .collect::<Result<Vec<_>>>()?;
    println!("| measure | target | threefold | fourfold | sixfold |\n|---|---|---|---|---|");
    for (row, (measure, target)) in ROWS.iter().enumerate() {
        let cell = |column: &[f64; 13]| {
            format!("{:.*}", if column[row] < 10.0 { 2 } else { 0 }, column[row])
        };
        println!(
            "| {measure} | {target} | {} |",
            columns.iter().map(cell).collect::<Vec<_>>().join(" | ")
        );
    }
    Ok(())
}
