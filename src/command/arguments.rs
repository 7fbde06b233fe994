//! The command line.

use std::path::PathBuf;

use clap::{Args, Parser, Subcommand, ValueEnum, value_parser};
use wellfield::Setting;

/// Finds where to drill and how much to pump at least cost.
#[derive(Debug, Parser)]
#[command(
    version,
    after_help = "Exit status: 0 done; 1 failed; 2 bad input or usage; 3 no feasible plan."
)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
    #[command(flatten)]
    pub common: Common,
}

#[derive(Debug, Args)]
#[command(next_help_heading = "Common options")]
pub struct Common {
    /// Change a key of the project: wells.count=auto, "wells.max_rate=30 L/s", aquifer.conductivity=x0.5
    #[arg(long = "set", value_name = "KEY=VALUE", global = true)]
    pub settings: Vec<Setting>,
    /// Seed the random choices [default: the project's search.seed, or 1]
    #[arg(long, value_name = "N", global = true)]
    pub seed: Option<u64>,
    /// Use so many threads; results do not depend on it [default: every core]
    #[arg(long, value_name = "N", global = true, value_parser = value_parser!(u16).range(1..=1024))]
    pub threads: Option<u16>,
    /// Print only warnings and errors
    #[arg(long, short, global = true)]
    pub quiet: bool,
}

/// A project, and where its results go.
#[derive(Debug, Args)]
pub struct Job {
    /// The project file in TOML or JSON, or a MODFLOW model's name file
    pub project: PathBuf,
    /// The folder for the results
    #[arg(long, value_name = "DIR")]
    pub out: PathBuf,
}

/// Running a study's tasks as a Slurm job array, over a folder that all nodes share.
#[derive(Debug, Args)]
#[group(multiple = false)]
#[command(next_help_heading = "On a cluster")]
pub struct Cluster {
    /// Write DIR/job.sh for sbatch, and do not run the tasks here
    #[arg(long)]
    pub slurm: bool,
    /// Put the result together from the finished tasks, or name those that are missing
    #[arg(long)]
    pub collect: bool,
    /// Run one task, as the job script does
    #[arg(long, value_name = "N")]
    pub task: Option<usize>,
}

impl Cluster {
    pub fn is_asked_for(&self) -> bool {
        self.slurm || self.collect || self.task.is_some()
    }
}

#[derive(Debug, Subcommand)]
pub enum Command {
    /// List the built-in examples, or write one out
    Example {
        /// The example to write
        #[arg(requires = "dir")]
        name: Option<String>,
        /// The folder to write it to
        dir: Option<PathBuf>,
    },
    /// Print the JSON Schema of a project file, with which editors complete its keys
    Schema,
    /// Read a project and all its files; report every error, or else what was understood
    Check {
        /// The project file in TOML or JSON, or a MODFLOW model's name file
        project: PathBuf,
        /// A folder for a page with maps of the inputs
        #[arg(long, value_name = "DIR")]
        out: Option<PathBuf>,
    },
    /// Solve for heads and the water budget
    Simulate {
        #[command(flatten)]
        job: Job,
        /// A table of wells to add, with x, y and rate
        #[arg(long, value_name = "FILE")]
        layout: Option<PathBuf>,
    },
    /// Find the cheapest layout of wells, and how near the best it is
    Site {
        #[command(flatten)]
        job: Job,
        /// Stop with the best layout so far after this long, as in 90s or "10 min"
        #[arg(long, value_name = "TIME")]
        time_limit: Option<String>,
    },
    /// Price the existing field and given layouts side by side
    Compare {
        #[command(flatten)]
        job: Job,
        /// Tables of wells, with x, y and rate; a layout column groups the rows
        #[arg(value_name = "FILE")]
        files: Vec<PathBuf>,
        /// Also search for the best layout, and list it last
        #[arg(long)]
        optimum: bool,
        #[command(flatten)]
        cluster: Cluster,
    },
    /// Optimise again for each value of some keys
    Sensitivity {
        #[command(flatten)]
        job: Job,
        /// The values to try, as in aquifer.recharge=x0.5,x2 [default: the published study]
        #[arg(long, value_name = "KEY=V1,V2", num_args = 1..)]
        vary: Vec<Setting>,
        /// Try every combination of the values, not one key at a time
        #[arg(long, requires = "vary")]
        grid: bool,
        #[command(flatten)]
        cluster: Cluster,
    },
    /// Fit the aquifer's properties to observed heads
    Calibrate {
        #[command(flatten)]
        job: Job,
        /// A table of heads, with x, y and head, and a time or date for a transient model
        /// [default: calibration.observations]
        #[arg(long, value_name = "FILE")]
        observations: Option<PathBuf>,
    },
    /// Plan how much each well pumps in each period
    Schedule {
        #[command(flatten)]
        job: Job,
    },
    /// Share rivers, reservoirs, imports and groundwater among towns and farms
    Allocate {
        #[command(flatten)]
        job: Job,
    },
    /// Write the project as a MODFLOW model
    Export {
        #[command(flatten)]
        job: Job,
        /// A table of wells to add, with x, y and rate
        #[arg(long, value_name = "FILE")]
        layout: Option<PathBuf>,
        /// Write an older MODFLOW model for this version, and say how far its heads move [default: its own]
        #[arg(long = "as", value_name = "VERSION")]
        version: Option<Version>,
    },
}

#[derive(Debug, Clone, Copy, ValueEnum)]
pub enum Version {
    Modflow6,
}

impl Command {
    pub fn job(&self) -> Option<&Job> {
        match self {
            Self::Example { .. } | Self::Schema | Self::Check { .. } => None,
            Self::Simulate { job, .. }
            | Self::Site { job, .. }
            | Self::Compare { job, .. }
            | Self::Sensitivity { job, .. }
            | Self::Calibrate { job, .. }
            | Self::Schedule { job }
            | Self::Allocate { job }
            | Self::Export { job, .. } => Some(job),
        }
    }
}
