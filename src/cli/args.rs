//! The flags, as given. Flags and their values stay working in every later release.

use std::path::PathBuf;
use std::time::Duration;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, Parser, Subcommand, ValueEnum};

use crate::Semantics;
use crate::search::{Config, Heuristic, Search};
use crate::session::{Overrides, Request, Show};
use crate::support::options::Detail;
use crate::support::options::Representation;
use crate::support::options::Solver;
use crate::task::policy::PolicyKind;

const EXAMPLES: &str = "\
Examples:
  mep example grapevine > grapevine.pdkbddl     write out a shipped problem
  mep solve grapevine.pdkbddl                   find a plan, and show who believes what
  mep solve grapevine.pdkbddl --optimal --explain --html trace.html
  mep validate grapevine.pdkbddl --plan plan.txt --as bea
  mep step grapevine.pdkbddl                    take steps and ask questions
  mep solve domain.pddl problem.pddl            plain PDDL, classical or with oneof

Exit status:
  0 solved or valid, 1 invalid, 2 usage, 11 unsolvable, 12 gave up,
  22 out of memory, 23 out of time, 33 bad input";

/// An epistemic planner: finds plans whose goals are about what agents believe.
#[derive(Parser)]
#[command(name = "mep", version, after_help = EXAMPLES, max_term_width = 100)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
pub enum Command {
    /// Find a plan or a policy; on a `valid_assessment` problem, check its plan
    #[command(after_help = "Examples:\n  mep solve problem.pdkbddl --plan-file plan.txt\n  \
        mep solve problem.pdkbddl --anytime --time-limit 10\n  mep solve problem.pdkbddl --search gbfs --heuristic hadd\n  \
        mep solve team.pdkbddl --policy strong --format dot")]
    Solve(Solve),
    /// Check a plan or a policy, and say why it fails
    #[command(
        after_help = "Examples:\n  mep validate problem.pdkbddl --plan plan.txt --states\n  \
        mep validate team.pdkbddl --policy-file policy.json"
    )]
    Validate(Validate),
    /// Report errors, likely mistakes and the problem's size, without solving
    Check(Check),
    /// Take steps one at a time, and ask who believes what and why
    #[command(after_help = super::command::help(["(move a l1 l2)", "[a](p)"]))]
    Step(Step),
    /// Run problems under several engines and heuristics, and tabulate the results
    #[command(
        after_help = "Example:\n  mep compare *.pdkbddl --search bfws,gbfs --heuristic hff,landmarks --format csv"
    )]
    Compare(Compare),
    /// Write the compiled task as domain.pddl and problem.pddl
    #[command(after_help = "Example:\n  mep compile problem.pdkbddl --out pddl --full --annotate")]
    Compile(Compile),
    /// Solve an EPDDL task as the International Epistemic Planning Competition runs a planner
    Iepc {
        /// A JSON file that names the domain, the problem and the libraries
        spec: PathBuf,
        /// Gets a JSON array of ground action names, or `null` if there is no plan
        plan: PathBuf,
        /// Forbid steps that leave an agent believing everything
        #[arg(long)]
        consistent: bool,
        #[command(flatten)]
        limits: Limits,
    },
    /// List the shipped problems, or write one out
    Example(Example),
    /// Print a completion script for a shell
    #[command(after_help = "Example:\n  source <(mep completions bash)")]
    Completions { shell: clap_complete::Shell },
}

impl Command {
    pub fn format(&self) -> Format {
        match self {
            Self::Solve(Solve { format, .. })
            | Self::Validate(Validate { format, .. })
            | Self::Check(Check { format, .. })
            | Self::Step(Step { format, .. })
            | Self::Compare(Compare { format, .. })
            | Self::Compile(Compile { format, .. })
            | Self::Example(Example { format, .. }) => *format,
            Self::Iepc { .. } | Self::Completions { .. } => Format::Text,
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Format {
    Text,
    Json,
    Dot,
    Csv,
}

/// Parses one of some values by name.
fn named<T: Copy + Send + Sync + 'static>(
    values: &[T],
    name: fn(T) -> &'static str,
) -> impl TypedValueParser<Value = T> + use<T> {
    let values = values.to_vec();
    PossibleValuesParser::new(values.iter().map(|&it| name(it))).try_map(move |given| {
        values.iter().copied().find(|&it| name(it) == given).ok_or("unknown value")
    })
}

fn formats(extra: Option<Format>) -> impl TypedValueParser<Value = Format> {
    let all: Vec<_> = [Format::Text, Format::Json].into_iter().chain(extra).collect();
    named(&all, |format| match format {
        Format::Text => "text",
        Format::Json => "json",
        Format::Dot => "dot",
        Format::Csv => "csv",
    })
}

fn semantics() -> impl TypedValueParser<Value = Semantics> {
    named(&[Semantics::Standard, Semantics::Rpmep], |it| {
        if it == Semantics::Standard { "standard" } else { "rpmep" }
    })
}

fn seconds(text: &str) -> Result<Duration, String> {
    let seconds = text.parse().ok().and_then(|it| Duration::try_from_secs_f64(it).ok());
    seconds.ok_or_else(|| "expected a number of seconds, such as 10 or 0.5".into())
}

fn bytes(text: &str) -> Result<usize, String> {
    let upper = text.to_ascii_uppercase();
    let (number, unit) =
        upper.split_at(upper.find(|c: char| c.is_ascii_alphabetic()).unwrap_or(upper.len()));
    let shift = match unit {
        "B" => Some(0),
        "K" | "KB" | "KIB" => Some(10),
        "" | "M" | "MB" | "MIB" => Some(20),
        "G" | "GB" | "GIB" => Some(30),
        "T" | "TB" | "TIB" => Some(40),
        _ => None,
    };
    match (number.trim().parse::<f64>(), shift) {
        (Ok(number), Some(shift)) if number > 0.0 => Ok((number * (1u64 << shift) as f64) as usize),
        _ => Err("expected a size, such as 500M or 2G".into()),
    }
}

#[derive(Args)]
pub struct Input {
    /// The problem, or a domain and then a problem, or the files of an EPDDL task; `-` is standard input
    #[arg(value_name = "PROBLEM", required = true, num_args = 1..)]
    pub files: Vec<PathBuf>,
    #[command(flatten)]
    pub reading: Reading,
    #[command(flatten)]
    pub limits: Limits,
}

#[derive(Args, Default)]
#[command(next_help_heading = "Reading the problem")]
pub struct Reading {
    /// The rules of the paper, or those of the RP-MEP program
    #[arg(long, default_value = "standard", value_parser = semantics())]
    semantics: Semantics,
    /// How deeply beliefs may nest, in place of the problem's `:depth`
    #[arg(long, value_name = "N")]
    depth: Option<usize>,
    /// Reason as this agent; in PDKBDDL, `a,b` is a as b imagines a
    #[arg(long = "as", value_name = "AGENT,...", value_delimiter = ',')]
    projection: Option<Vec<String>>,
    /// Allow only the steps whose first agent argument is one of these, and those with none
    #[arg(long = "actor", value_name = "AGENT,...", value_delimiter = ',')]
    actors: Option<Vec<String>>,
    /// For EPDDL: hold states as lists of worlds, as decision diagrams, or as suits each
    #[arg(long, default_value = "auto", value_parser = named(&Representation::ALL, Representation::name))]
    representation: Representation,
}

impl Reading {
    pub fn overrides(&self, consistent: bool) -> Overrides {
        let named =
            |all: &Vec<String>| all.iter().filter(|name| !name.is_empty()).cloned().collect();
        Overrides {
            texts: None,
            semantics: self.semantics,
            depth: self.depth,
            projection: self.projection.as_ref().map(named),
            actors: self.actors.clone(),
            consistent,
            representation: self.representation,
        }
    }
}

#[derive(Args)]
#[command(next_help_heading = "Limits")]
pub struct Limits {
    /// Stop after this long
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    pub time_limit: Option<Duration>,
    /// Stop on using this much memory, such as 500M or 2G
    #[arg(long, value_name = "SIZE", value_parser = bytes)]
    pub memory_limit: Option<usize>,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Trace {
    None,
    Goal,
    All,
}

#[derive(Args)]
#[command(next_help_heading = "What to show")]
pub struct Showing {
    /// Which changes of belief to show: none, those that bear on the goal, or all
    #[arg(long, value_enum, default_value = "goal")]
    trace: Trace,
    /// Show the whole state before the first step and after each
    #[arg(long)]
    states: bool,
    /// Say which goal or later step each step serves
    #[arg(long)]
    explain: bool,
    /// Write the trace as a self-contained page
    #[arg(long, value_name = "FILE")]
    pub html: Option<PathBuf>,
}

impl Showing {
    pub fn show(&self, format: Format) -> Show {
        let detail = match self.trace {
            Trace::None => Detail::None,
            Trace::Goal => Detail::Goal,
            Trace::All => Detail::All,
        };
        Show {
            detail,
            states: self.states,
            causal_links: self.explain,
            timeline: self.html.is_some(),
            drawing: format == Format::Dot,
            second_opinion: true,
        }
    }
}

#[derive(Args)]
#[command(next_help_heading = "Search")]
pub struct Tuning {
    /// The greatest novelty that `iw`, `siw` and `k-bfws` keep [default: 2, 2, 1]
    #[arg(long, value_name = "K")]
    pub width: Option<usize>,
    /// The weight of the heuristic in `astar` [default: 1]
    #[arg(long, value_name = "W")]
    pub weight: Option<f64>,
    /// Find a cheapest plan (without costs, a shortest), and prove it so
    #[arg(long)]
    pub optimal: bool,
    /// Keep the engine's first plan as it is
    #[arg(long)]
    pub no_shorten: bool,
    /// The most threads to use, once a problem proves hard [default: one a core]
    #[arg(long, value_name = "N")]
    pub threads: Option<std::num::NonZeroUsize>,
    /// Find a policy of this kind [default: strong-cyclic, where the problem branches]
    #[arg(long, value_name = "KIND", value_parser = named(&PolicyKind::ALL, PolicyKind::name))]
    pub policy: Option<PolicyKind>,
    /// Skip steps that leave a contradiction that bears on the goal, or an agent believing everything
    #[arg(long)]
    pub consistent: bool,
}

impl Tuning {
    pub fn request(&self, search: Search, heuristic: Option<Heuristic>, show: Show) -> Request {
        let Self { width, weight, optimal, no_shorten, policy, consistent, .. } = *self;
        let config = Config {
            search,
            heuristic,
            width,
            weight,
            optimal,
            anytime: false,
            shorten: !no_shorten,
        };
        Request { config, policy, consistent, show, ..Request::default() }
    }
}

#[derive(Args)]
pub struct Solve {
    /// How to print the answer
    #[arg(long, default_value = "text", value_parser = formats(Some(Format::Dot)))]
    pub format: Format,
    /// Save the plan, or the policy as JSON
    #[arg(long, value_name = "FILE")]
    pub plan_file: Option<PathBuf>,
    /// The search engine
    #[arg(long, help_heading = "Search", default_value = "auto", value_parser = named(&Search::ALL, Search::name))]
    pub search: Search,
    /// The engine's heuristic
    #[arg(long, help_heading = "Search", value_parser = named(&Heuristic::ALL, Heuristic::name))]
    pub heuristic: Option<Heuristic>,
    /// For EPDDL: the approximation with an exact check, complete search, or both
    #[arg(long, help_heading = "Search", default_value = "auto", value_parser = named(&Solver::ALL, Solver::name))]
    pub solver: Solver,
    /// Keep improving the plan until a limit, Ctrl-C, or proof that it is optimal
    #[arg(long, help_heading = "Search")]
    pub anytime: bool,
    #[command(flatten)]
    pub input: Input,
    #[command(flatten)]
    pub tuning: Tuning,
    #[command(flatten)]
    pub showing: Showing,
}

#[derive(Args)]
pub struct Validate {
    /// How to print the answer
    #[arg(long, default_value = "text", value_parser = formats(Some(Format::Dot)))]
    pub format: Format,
    /// The plan to check, in place of the problem's `:plan`
    #[arg(long, value_name = "FILE")]
    pub plan: Option<PathBuf>,
    /// The policy to check
    #[arg(long, value_name = "FILE", conflicts_with = "plan")]
    pub policy_file: Option<PathBuf>,
    /// The kind to check for, in place of the kind that the policy claims
    #[arg(long, value_name = "KIND", value_parser = named(&PolicyKind::ALL, PolicyKind::name))]
    pub policy: Option<PolicyKind>,
    /// Forbid steps that leave an agent believing everything
    #[arg(long)]
    pub consistent: bool,
    #[command(flatten)]
    pub input: Input,
    #[command(flatten)]
    pub showing: Showing,
}

#[derive(Args)]
pub struct Check {
    /// How to print the answer
    #[arg(long, default_value = "text", value_parser = formats(None))]
    pub format: Format,
    #[command(flatten)]
    pub input: Input,
}

#[derive(Args)]
pub struct Step {
    /// With `json`, each command gets one line of JSON
    #[arg(long, default_value = "text", value_parser = formats(None))]
    pub format: Format,
    /// Forbid steps that leave an agent believing everything
    #[arg(long)]
    pub consistent: bool,
    #[command(flatten)]
    pub input: Input,
}

#[derive(Args)]
pub struct Compile {
    /// How to print the answer
    #[arg(long, default_value = "text", value_parser = formats(None))]
    pub format: Format,
    /// The folder to write to
    #[arg(long, value_name = "DIR")]
    pub out: PathBuf,
    /// Write the whole encoding, not only what the goal needs
    #[arg(long)]
    pub full: bool,
    /// Give each effect a comment that names its rules and its source
    #[arg(long)]
    pub annotate: bool,
    #[command(flatten)]
    pub input: Input,
}

#[derive(Args)]
pub struct Compare {
    /// Problems; a file that holds only a domain or a library serves those after it
    #[arg(value_name = "PROBLEM", required = true)]
    pub files: Vec<PathBuf>,
    /// How to print the table
    #[arg(long, default_value = "text", value_parser = formats(Some(Format::Csv)))]
    pub format: Format,
    /// The engines [default: auto,bfws,gbfs]
    #[arg(long, value_name = "S,...", value_delimiter = ',', value_parser = named(&Search::ALL, Search::name))]
    pub search: Vec<Search>,
    /// For EPDDL: the solvers
    #[arg(long, value_name = "S,...", value_delimiter = ',', default_value = "auto", value_parser = named(&Solver::ALL, Solver::name))]
    pub solver: Vec<Solver>,
    /// The heuristics; each engine runs with those that it can use
    #[arg(long, value_name = "H,...", value_delimiter = ',', value_parser = named(&Heuristic::ALL, Heuristic::name))]
    pub heuristic: Vec<Heuristic>,
    #[command(flatten)]
    pub tuning: Tuning,
    #[command(flatten)]
    pub reading: Reading,
    #[command(flatten)]
    pub limits: Limits,
}

#[derive(Args)]
pub struct Example {
    /// The problem to print; with none, list them all
    pub name: Option<String>,
    /// Write it to this file, or into this folder
    #[arg(long, value_name = "PATH", requires = "name")]
    pub out: Option<PathBuf>,
    /// How to print the answer
    #[arg(long, default_value = "text", value_parser = formats(None))]
    pub format: Format,
}
