//! The command line.

mod check;
mod export;
mod format;
mod output;
mod plot;
mod sarif;
mod test;
mod text;

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use clap::{Args, CommandFactory, Parser, Subcommand, ValueEnum};
use paramata_engine::model::Method;
use paramata_project::Options;
use paramata_project::batch::Inputs;
use paramata_project::files::Disk;
use paramata_syntax::Severity;

pub use output::tell;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Exit {
    Clean = 0,
    Findings = 1,
    BadUsage = 2,
    OurFault = 3,
}

/// Live, exact checking of probabilistic models with intervals and parameters
#[derive(Parser)]
#[command(name = "paramata", version)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Run the language server on standard input and output
    Lsp {
        /// Accepted because editors pass it; there is no other transport
        #[arg(long)]
        stdio: bool,
        /// The editor's process; the server ends when that does
        #[arg(long = "clientProcessId", value_name = "ID")]
        client_process: Option<i32>,
    },
    /// Print the diagnostics and answers for models
    Check(CheckOptions),
    /// Compare the answers with what the comments before the properties expect
    Test(test::TestOptions),
    /// Write a model with its labels, rewards and properties as PRISM or JANI, or its states as DOT
    Export(export::ExportOptions),
    /// Draw, as SVG, the values of one or two parameters for which an answer is true
    Plot(plot::PlotOptions),
    /// Lay out models and property files in place, keeping comments and line breaks
    Fmt(format::FormatOptions),
    /// Print a script with which a shell completes these commands
    Completions { shell: clap_complete::Shell },
}

#[derive(Args)]
struct CheckOptions {
    /// Models, property files, or folders to search for models. A model and a property file belong together
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    #[arg(long, value_enum, default_value_t = Format::Text)]
    format: Format,
    /// Run only the checks that need no state space
    #[arg(long = "static")]
    static_only: bool,
    /// Use this property file and no other
    #[arg(long, value_name = "FILE")]
    props: Option<PathBuf>,
    /// Ask this and not the files' properties; may be repeated
    #[arg(long = "property", value_name = "TEXT", allow_hyphen_values = true)]
    properties: Vec<String>,
    /// Values for undefined constants or parameters, such as N=4,p=0.3,q=1/3
    #[arg(long = "const", value_name = "VALUES")]
    constants: Vec<String>,
    /// A parameter's range or role, such as 'p in [0.1,0.9]' or 'd upper'; may be repeated
    #[arg(long = "param", value_name = "RANGE")]
    ranges: Vec<String>,
    /// The time for each model; when it runs out, partial answers are printed
    #[arg(long, value_name = "SECONDS", default_value = "60", value_parser = seconds)]
    timeout: Duration,
    /// The memory for each model; when it runs out, partial answers are printed
    #[arg(long, value_name = "MIB", default_value_t = 4096, value_parser = clap::value_parser!(u32).range(1..))]
    memory: u32,
    /// How a timed model is made finite for probabilities: auto, digital or backward
    #[arg(long, default_value = "auto", value_parser = method)]
    method: Method,
    /// The share of the parameters' box to classify for a bound on a probability or a reward
    #[arg(long, value_name = "SHARE", default_value_t = Options::default().coverage, value_parser = share)]
    coverage: f64,
    /// Also give each number as a fraction, or for a chain with parameters as a closed form
    #[arg(long)]
    exact: bool,
    /// Search for faults until the budget ends, even where the states may never end
    #[arg(long)]
    all_faults: bool,
    /// Let warnings fail the run too
    #[arg(long)]
    deny_warnings: bool,
    /// Fail if a property is answered only in part, is not analysed, or is never asked
    #[arg(long)]
    require_answers: bool,
    /// Print only the answers, one a line
    #[arg(short, long)]
    quiet: bool,
    /// Also print an implementation of each consistent model, under the witness valuation
    #[arg(long, conflicts_with = "static_only")]
    implementation: bool,
}

impl CheckOptions {
    /// The mildest severity that fails the run.
    fn fatal(&self) -> Severity {
        if self.deny_warnings { Severity::Warning } else { Severity::Error }
    }

    fn for_library(&self) -> Options {
        let mut options = Options::default();
        (options.constants, options.ranges) = (self.constants.clone(), self.ranges.clone());
        (options.property_file, options.properties) = (self.props.clone(), self.properties.clone());
        (options.timeout, options.memory) = (self.timeout, (self.memory as usize).saturating_mul(1 << 20));
        (options.method, options.coverage) = (self.method, self.coverage);
        (options.is_static, options.wants_implementation) = (self.static_only, self.implementation);
        (options.seeks_all_faults, options.wants_exact) = (self.all_faults, self.exact);
        options.reports_unpaired = self.require_answers;
        options
    }

    fn inputs(&self) -> Result<Inputs, String> {
        Inputs::gather(Arc::new(Disk), &self.paths, &self.for_library())
    }
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Format {
    /// Source excerpts with the editor's hints beside them
    Text,
    /// One object on standard output
    Json,
    /// The diagnostics as SARIF 2.1.0, for code review systems
    Sarif,
}

fn seconds(text: &str) -> Result<Duration, String> {
    let time = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    time.filter(|time| !time.is_zero()).ok_or_else(|| "expected a positive number of seconds".to_owned())
}

fn method(name: &str) -> Result<Method, &'static str> {
    paramata_project::pipeline::method_named(name).ok_or("expected auto, digital or backward")
}

fn share(text: &str) -> Result<f64, &'static str> {
    text.parse()
        .ok()
        .filter(|share| *share > 0.0 && *share <= 1.0)
        .ok_or("expected a number above 0 and at most 1")
}

pub fn run() -> Exit {
    let outcome = match Arguments::parse().command {
        Command::Lsp { stdio: _, client_process } => Ok(crate::lsp::serve(client_process)),
        Command::Check(options) => check::run(&options),
        Command::Test(options) => test::run(&options),
        Command::Export(options) => export::run(options),
        Command::Plot(options) => plot::run(&options),
        Command::Fmt(options) => format::run(&options),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "paramata", &mut script);
            output::print(&String::from_utf8_lossy(&script)).map(|()| Exit::Clean)
        }
    };
    outcome.unwrap_or_else(|message| {
        tell(&format!("paramata: {message}"));
        Exit::BadUsage
    })
}
