//! The commands and their help.

use clap::{Args, Parser, Subcommand};
use facetflow::pipeline::{
    RunOptions,
    stage::{ConvertOptions, SimulateOptions},
};
use std::path::PathBuf;

macro_rules! examples {
    ($($line:literal),+ $(,)?) => {
        concat!("Examples:" $(, "\n  facetflow ", $line)+)
    };
}

fn hidden(argument: clap::Arg) -> clap::Arg {
    argument.hide(true)
}

/// Simulates, measures and draws the coarsening of completely faceted surfaces
#[derive(Parser)]
#[command(name = "facetflow", version, propagate_version = true, max_term_width = 120)]
#[command(after_help = examples!("init", "run pipeline.toml", "simulate --help"))]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
    /// Print no progress, remarks or lists of files written; warnings and errors remain
    #[arg(long, short, global = true, help_heading = "General")]
    pub quiet: bool,
    /// Print the result as JSON
    #[arg(long, global = true, help_heading = "General")]
    pub json: bool,
    /// How many threads to use; results do not depend on it [default: one for each core]
    #[arg(long, global = true, value_name = "N", help_heading = "General")]
    #[arg(value_parser = clap::value_parser!(u16).range(1..=1024))]
    pub threads: Option<u16>,
}

#[derive(Subcommand)]
pub enum Command {
    /// Make a random starting surface
    #[command(after_help = examples!(
        "generate --symmetry threefold --facets 25000 --seed 1 -o start.facets",
        "generate --gradients \"1,0;0,1;-1,0;0,-1\" --facets 1000 --seed 1 -o square.facets",
        "generate --miller \"111;001\" --start hillocks --count 200 --size 50um -o wafer.facets",
    ))]
    Generate {
        /// The .facets file to write
        #[arg(long, short, value_name = "FILE")]
        output: PathBuf,
        #[command(flatten)]
        options: facetflow::generate::Options,
    },
    /// Evolve a surface under a facet velocity law
    #[command(after_help = examples!(
        "simulate start.facets -o run.facets --until-fraction 0.01 --frames 9",
        "simulate start.facets -o back.facets --until-time 0.5 --law-param rate=-1",
        "simulate wafer.facets -o etched.facets --until-time 2 --law constant --law-param rates=koh --nucleation-rate 0.1",
    ))]
    Simulate {
        /// A .facets file, whose last frame is the start, or surface JSON
        input: PathBuf,
        /// The .facets file to write
        #[arg(long, short, value_name = "FILE")]
        output: PathBuf,
        #[command(flatten)]
        options: SimulateOptions,
        /// Go on from the checkpoint that this same command left, if there is one
        #[arg(long)]
        resume: bool,
    },
    /// Repeat a run at finer steps and by a second scheme, and say what accuracy it needs
    #[command(after_help = examples!(
        "converge start.facets --until-time 0.5",
        "converge start.facets --until-time 0.01 --law annealing --tolerance 0.003",
    ))]
    #[command(
        mut_arg("frames", hidden),
        mut_arg("event_log", hidden),
        mut_arg("checkpoint_every", hidden)
    )]
    Converge {
        /// A .facets file, whose last frame is the start, or surface JSON
        input: PathBuf,
        #[command(flatten)]
        options: SimulateOptions,
        /// The difference in height to allow, as a share of the roughness
        #[arg(long, value_name = "SHARE", default_value_t = 0.01)]
        tolerance: f64,
    },
    /// Write the statistics of one or many runs as Parquet tables
    #[command(after_help = examples!("analyze run.facets -o tables"))]
    Analyze {
        /// The runs to pool
        #[arg(required = true)]
        inputs: Vec<PathBuf>,
        /// The folder to write the tables in
        #[arg(long, short, value_name = "DIR")]
        output: PathBuf,
        #[command(flatten)]
        options: facetflow::analysis::Options,
    },
    /// Draw surfaces or their statistics
    #[command(after_help = examples!(
        "render run.facets --plot surface -o surface.png",
        "render tables --plot area --y-scale log -o area.pdf",
    ))]
    Render {
        /// .facets files, height maps, or folders that `analyze` wrote
        #[arg(required = true)]
        inputs: Vec<PathBuf>,
        /// The figure to write: .png, .svg or .pdf, or .gif for an animation
        #[arg(long, short, value_name = "FILE")]
        output: PathBuf,
        #[command(flatten)]
        options: Box<facetflow::render::Options>,
    },
    /// Import or export a surface, fit one to a height map, or write tables as CSV
    #[command(after_help = examples!(
        "convert run.facets first.json --frame 0",
        "convert run.facets series.pvd",
        "convert tables/frames.parquet frames.csv",
        "convert scan.csv scan.facets --width 20um",
    ))]
    Convert {
        /// .facets, .json, a height map (.gwy .gsf .npy, or text), .parquet, or a folder of tables
        input: PathBuf,
        /// .facets, .json, .vtp .vtk .pvd .obj .stl, a height map, .csv for a table, or a folder
        output: PathBuf,
        #[command(flatten)]
        options: Box<ConvertOptions>,
    },
    /// Show a file's frames and how it was made, what is read from a height map, or the numbers in
    /// a folder of tables
    #[command(after_help = examples!("inspect run.facets", "inspect run.facets --json"))]
    Inspect {
        /// A .facets file, a height map, or a folder that `analyze` wrote
        input: PathBuf,
        #[command(flatten, next_help_heading = "Height maps")]
        options: facetflow::format::MapOptions,
    },
    /// Check every invariant of every frame
    #[command(after_help = examples!("check run.facets"))]
    Check {
        /// .facets files
        #[arg(required = true)]
        inputs: Vec<PathBuf>,
    },
    /// Write a commented pipeline to start from
    #[command(after_help = examples!("init", "init study.toml"))]
    Init {
        /// The file to write, or a folder to write pipeline.toml in
        #[arg(default_value = "pipeline.toml")]
        file: PathBuf,
    },
    /// Run whatever in a pipeline is not up to date
    #[command(after_help = examples!(
        "run pipeline.toml",
        "run pipeline.toml --dry-run",
        "run pipeline.toml --executor slurm --out results",
    ))]
    Run {
        #[command(flatten)]
        study: Study,
        /// Only print what would run, and why
        #[arg(long, short = 'n')]
        dry_run: bool,
        #[command(flatten)]
        options: RunOptions,
    },
    /// Show which of a pipeline's jobs are made, failed, missing, or held by Slurm
    #[command(after_help = examples!("status pipeline.toml"))]
    Status {
        #[command(flatten)]
        study: Study,
    },
    /// Submit a pipeline's missing and failed jobs to Slurm
    #[command(after_help = examples!("resubmit pipeline.toml --wait"))]
    Resubmit {
        #[command(flatten)]
        study: Study,
        /// Wait for the jobs to end
        #[arg(long)]
        wait: bool,
    },
    /// List, describe or start writing laws and policies
    #[command(subcommand, after_help = examples!("plugin list", "plugin info annealing"))]
    Plugin(PluginCommand),
    /// Print the JSON Schema of pipeline files, for editors
    #[command(after_help = examples!("schema > facetflow.schema.json"))]
    Schema,
    /// Print the licence of the typeface that is built in
    #[command(alias = "license", after_help = examples!("licence"))]
    Licence,
    /// Print a shell's completion script
    #[command(after_help = examples!("completions bash > facetflow.bash"))]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
    /// What a Slurm job runs
    #[command(hide = true)]
    SlurmTask { submission: PathBuf, array: Option<usize> },
}

#[derive(Args)]
pub struct Study {
    /// The pipeline file. The plugins it names are loaded, and run with your rights
    #[arg(default_value = "pipeline.toml")]
    pub pipeline: PathBuf,
    /// The output folder, in place of the file's `out`
    #[arg(long, value_name = "DIR")]
    pub out: Option<PathBuf>,
}

#[derive(Subcommand)]
pub enum PluginCommand {
    /// List the stock laws and policies
    #[command(after_help = examples!("plugin list"))]
    List,
    /// Describe a law or policy and its parameters
    #[command(after_help = examples!("plugin info mean-height"))]
    Info {
        /// A stock name, or the path of a library
        #[arg(value_name = "NAME|LIBRARY")]
        plugin: String,
    },
    /// Write a plugin's source to start from: a law in Rust, unless told otherwise
    #[command(after_help = examples!("plugin new drift", "plugin new choosy --policy"))]
    New {
        /// The folder to create, which also names the plugin
        folder: PathBuf,
        /// A policy in Rust
        #[arg(long)]
        policy: bool,
        /// A law in C
        #[arg(long, conflicts_with = "policy")]
        c: bool,
    },
}
