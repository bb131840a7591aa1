//! Prints the tables of docs/performance.md.
//!
//! `cargo bench --bench targets`, or with `-- TABLE` for one of `costs`, `schemes`, `floors`,
//! `annealing` and `phases [FACETS]`.

mod common;

use std::path::Path;
use std::process::Command;

use common::{Result, SYMMETRIES, error, heights_at_one, median, simulation, start, timed};
use facetflow::analysis::{self, analyze};
use facetflow::engine::{Goal, Pass, Phase, Scheme, Settings, Simulation};
use facetflow::format::{Provenance, Reader, write_surface};
use facetflow::generate::{Options, Start, Symmetry, generate};
use facetflow::host::{load_law, load_policy};
use facetflow::surface::Surface;

const SMALL: usize = 25_000;
const LARGE: usize = 1_000_000;

/// Set for a child process, which runs that file and prints its own peak memory.
const CHILD: &str = "FACETFLOW_BENCH_CHILD";

/// A table's column, with the name of each row.
type Column = Vec<(String, f64)>;

fn column<const ROWS: usize>(rows: [(&str, f64); ROWS]) -> Column {
    rows.map(|(name, value)| (name.into(), value)).into()
}

fn one_percent(start: &Surface) -> Goal {
    Goal { time: None, facets: Some(start.facet_count() / 100) }
}

fn on_one_thread<T: Send>(work: impl FnOnce() -> Result<T> + Send) -> Result<T> {
    rayon::ThreadPoolBuilder::new().num_threads(1).build()?.install(work)
}

/// The seconds that a run to 1% takes.
fn run(start: &Surface, law: &str) -> Result<f64> {
    let (law, policy) = (load_law(law, &[])?, load_policy("energy", &[])?);
    let mut simulation = Simulation::new(start.clone(), law, policy, Settings::default())?;
    Ok(timed(|| simulation.run(one_percent(start)))?.1)
}

fn median_of(count: usize, measure: impl Fn() -> Result<f64>) -> Result<f64> {
    Ok(median((0..count).map(|_| measure()).collect::<Result<_>>()?))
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

/// The same surface, imported with its facets in no order.
fn shuffled(surface: &Surface) -> Result<Surface> {
    let mut polygons: Vec<_> = (0u64..).zip(surface.to_polygons()).collect();
    polygons.sort_by_key(|(index, _)| index.wrapping_mul(0x9E37_79B9_7F4A_7C15));
    let polygons: Vec<_> = polygons.into_iter().map(|(_, polygon)| polygon).collect();
    Ok(Surface::from_polygons(surface.domain(), 0.0, &polygons)?)
}

fn costs(symmetry: Symmetry) -> Result<Column> {
    let folder = tempfile::tempdir()?;
    let small = start(symmetry, SMALL, 1)?;
    let quick = median_of(5, || run(&small, "mean-height"))?;
    let (large, generating) = timed(|| start(symmetry, LARGE, 1))?;
    let unordered = shuffled(&large)?;
    let whole = run(&large, "mean-height")?;
    let imported = run(&unordered, "mean-height")?;
    let alone = on_one_thread(|| run(&large, "mean-height"))?;
    let file = folder.path().join("start.facets");
    let (_, writing) = timed(|| write_surface(&file, &Provenance::default(), &large))?;
    let (_, reading) = timed(|| Reader::open(&file)?.last_frame())?;
    let tables = folder.path().join("tables");
    let (_, analyzing) =
        timed(|| analyze(std::slice::from_ref(&file), &tables, &analysis::Options::default()))?;
    Ok(column([
        ("25,000 facets, seconds", quick),
        ("1,000,000 facets, seconds", whole),
        ("one thread over two", alone / whole),
        ("a shuffled import over an ordered one", imported / whole),
        ("peak memory per facet, bytes", peak_memory_of_child(&file)? / large.facet_count() as f64),
        ("`generate` over the run", generating / whole),
        ("`analyze` of one frame over the run", analyzing / whole),
        ("writing and reading a frame over the run", (writing + reading) / whole),
    ]))
}

/// Both schemes to time 1. The time of `late-correction` is interpolated, on logarithmic axes,
/// between the two steps whose errors lie either side of that of `localized`.
fn schemes(symmetry: Symmetry) -> Result<Column> {
    let small = start(symmetry, SMALL, 1)?;
    let mut fine = Settings::default();
    fine.accuracy /= 50.0;
    let (reference, _) = heights_at_one(&small, fine)?;
    let measure = |scheme: Scheme, accuracy: f64| -> Result<[f64; 2]> {
        let mut settings = Settings::default();
        settings.scheme = scheme;
        settings.accuracy = accuracy;
        let seconds = median_of(3, || Ok(heights_at_one(&small, settings)?.1))?;
        Ok([error(&heights_at_one(&small, settings)?.0, &reference), seconds])
    };
    let [wanted, quick] = measure(Scheme::Localized, Settings::DEFAULT_ACCURACY)?;
    let mut accuracy = Settings::DEFAULT_ACCURACY;
    let mut last = measure(Scheme::LateCorrection, accuracy)?;
    let factor = if last[0] > wanted { 0.5 } else { 2.0 };
    let slow = loop {
        accuracy *= factor;
        let next = measure(Scheme::LateCorrection, accuracy)?;
        if (next[0] > wanted) != (last[0] > wanted) {
            let share = (wanted / last[0]).ln() / (next[0] / last[0]).ln();
            break last[1] * (next[1] / last[1]).powf(share);
        } else if accuracy > 0.5 {
            // Repairs, and no longer the accuracy, set its step: this is as fast as it gets.
            break next[1];
        }
        last = next;
    };
    Ok(column([
        ("error at time 1, in thousandths", 1e3 * wanted),
        ("`localized`, seconds", quick),
        ("`late-correction` at that error, seconds", slow),
        ("`late-correction` over `localized`", slow / quick),
    ]))
}

/// Still hillocks on a sinking floor, from a sparse start until they cover it.
fn floors(symmetry: Symmetry) -> Result<Column> {
    let per_hillock = |count: usize| {
        let mut options = Options::default();
        options.symmetry = Some(symmetry);
        options.start = Start::Hillocks;
        options.count = Some(count);
        let law = load_law("constant", &[("rates".into(), "0,0=-1;*=0".into())])?;
        let policy = load_policy("energy", &[])?;
        let mut simulation =
            Simulation::new(generate(&options)?, law, policy, Settings::default())?;
        let mut seconds = 0.0;
        while simulation.surface().facets().any(|facet| facet.gradient() == [0.0; 2]) {
            seconds += timed(|| simulation.step(Goal::default()))?.1;
        }
        Ok(1e6 * seconds / count as f64)
    };
    let few = median_of(5, || per_hillock(2_500))?;
    let many = per_hillock(100_000)?;
    Ok(column([
        ("microseconds for each of 2,500 hillocks", few),
        ("microseconds for each of 100,000", many),
        ("their ratio", many / few),
    ]))
}

fn annealing(symmetry: Symmetry) -> Result<Column> {
    let [few, many] = [SMALL, LARGE].map(|facets| run(&start(symmetry, facets, 1)?, "annealing"));
    let [few, many] = [few?, many?];
    Ok(column([
        ("25,000 facets, seconds", few),
        ("1,000,000 facets, seconds", many),
        (
            "time per starting facet, 1,000,000 over 25,000",
            many / few * (SMALL as f64 / LARGE as f64),
        ),
    ]))
}

/// Where one thread's time goes, and what more cores would gain if memory kept up with them.
fn phases(symmetry: Symmetry, facets: usize) -> Result<Column> {
    let surface = start(symmetry, facets, 1)?;
    let goal = one_percent(&surface);
    let mut simulation = simulation(surface, Settings::default())?;
    simulation.start_profile();
    let ((), whole) = on_one_thread(|| Ok(timed(|| simulation.run(goal))?))?;
    let passes = simulation.profile();
    let serial = whole - passes.iter().map(|pass| pass.work).sum::<f64>();
    let share = |phase: Phase| {
        100.0 * passes.iter().filter(|pass| pass.phase == phase).map(|pass| pass.work).sum::<f64>()
            / whole
    };
    let gain = |cores: f64| {
        let shortest = |pass: &Pass| pass.longest.max(pass.work / cores);
        whole / (serial + passes.iter().map(shortest).sum::<f64>())
    };
    Ok(column([
        ("one thread, seconds", whole),
        ("laying out and storing, %", share(Phase::Storing)),
        ("reading the law and setting rates, %", share(Phase::Planning)),
        ("first predictions, %", share(Phase::Predicting)),
        ("events within tiles, %", share(Phase::TileEvents)),
        ("events within blocks of tiles, %", share(Phase::BlockEvents)),
        ("events left to one thread, %", share(Phase::RemainingEvents)),
        ("new velocities after joins and splits, %", share(Phase::Refreshing)),
        ("other serial work, %", 100.0 * serial / whole),
        ("projected gain on 8 cores", gain(8.0)),
        ("projected gain on 16 cores", gain(16.0)),
        ("projected gain on 64 cores", gain(64.0)),
    ]))
}

fn print_table(
    symmetries: &[Symmetry],
    measure: impl Fn(Symmetry) -> Result<Column>,
) -> Result<()> {
    let columns =
        symmetries.iter().map(|&symmetry| measure(symmetry)).collect::<Result<Vec<_>>>()?;
    let names: Vec<String> = symmetries.iter().map(|s| format!("{s:?}").to_lowercase()).collect();
    println!("| | {} |\n|---|{}", names.join(" | "), "--:|".repeat(names.len()));
    for (row, (name, _)) in columns[0].iter().enumerate() {
        let cell = |column: &Column| {
            let value = column[row].1;
            format!("{value:.*}", if value < 10.0 { 2 } else { 0 })
        };
        println!("| {name} | {} |", columns.iter().map(cell).collect::<Vec<_>>().join(" | "));
    }
    println!();
    Ok(())
}

fn main() -> Result<()> {
    rayon::ThreadPoolBuilder::new().num_threads(2).build_global()?;
    if let Some(file) = std::env::var_os(CHILD) {
        return be_the_child(file.as_ref());
    }
    let arguments: Vec<String> =
        std::env::args().skip(1).filter(|word| word != "--bench").collect();
    let all = ["costs", "schemes", "floors", "annealing", "phases"];
    let tables = arguments.first().map_or(all.to_vec(), |table| vec![table]);
    let facets = arguments.get(1).map_or(Ok(10 * LARGE), |facets| facets.parse())?;
    for table in tables {
        match table {
            "costs" => print_table(&SYMMETRIES, costs)?,
            "schemes" => print_table(&SYMMETRIES, schemes)?,
            "floors" => print_table(&[Symmetry::Fourfold], floors)?,
            "annealing" => print_table(&[Symmetry::Fourfold], annealing)?,
            "phases" => print_table(&[Symmetry::Fourfold], |symmetry| phases(symmetry, facets))?,
            _ => {
                return Err(
                    format!("there is no table `{table}`; they are {}", all.join(", ")).into()
                );
            }
        }
    }
    Ok(())
}
