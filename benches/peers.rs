//! mep beside Fast Downward's `lama-first` and LAPKT's BFWS, in one run.
//!
//!     cargo bench --bench peers                        the usual problems
//!     cargo bench --bench peers -- gossip-6-2          these only
//!     cargo bench --bench peers -- --print gossip-6-2  the problem's text
//!     cargo bench --bench peers -- --shipped           Fast Downward on each export of `domains/`
//!
//! The peers get the task as `mep compile` writes it, and mep validates their plans. They are
//! installed from PyPI into a virtual environment under `target/`.

mod generators;

use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode, Output};
use std::time::Instant;

const MEP: &str = env!("CARGO_BIN_EXE_mep");
const PACKAGES: [&str; 3] = ["up-fast-downward==1.0.0", "lapkt==0.2.1", "clingo"];
const LIMIT_SECONDS: &str = "60";
const USUAL: [&str; 11] = [
    "gossip-8-1",
    "gossip-16-1",
    "gossip-32-1",
    "gossip-8-2",
    "grapevine-8-1",
    "grapevine-16-1",
    "grapevine-8-2",
    "grapevine-16-2",
    "rescue-3-3",
    "rescue-4-4",
    "rescue-8-10",
];

struct Planner {
    name: &'static str,
    /// The program and its arguments. It writes its plan to the file `plan`.
    command: Vec<String>,
    /// What stands before the time of its search alone, in its output.
    search_time: &'static str,
}

struct Solved {
    seconds: f64,
    search_seconds: f64,
    steps: usize,
}

fn succeed(command: &mut Command) -> Output {
    let output = command.output().unwrap_or_else(|error| panic!("{command:?}: {error}"));
    assert!(
        output.status.success(),
        "{command:?}: {}{}",
        String::from_utf8_lossy(&output.stdout),
        String::from_utf8_lossy(&output.stderr)
    );
    output
}

fn planners() -> [Planner; 3] {
    let home = Path::new(env!("CARGO_TARGET_TMPDIR")).join("peers");
    let tool = |name: &str| home.join("bin").join(name).display().to_string();
    if !home.join("bin/lapkt_cmd.py").exists() {
        succeed(Command::new("python3").args(["-m", "venv"]).arg(&home));
        succeed(Command::new(tool("pip")).args(["install", "--quiet"]).args(PACKAGES));
    }
    let packages = succeed(
        Command::new(tool("python"))
            .args(["-c", "import site; print(site.getsitepackages()[0], end='')"]),
    );
    let downward = format!(
        "{}/up_fast_downward/downward/fast-downward.py",
        String::from_utf8_lossy(&packages.stdout)
    );
    let planner = |name, program: &[&str], arguments: &str, search_time| Planner {
        name,
        command: program.iter().copied().chain(arguments.split(' ')).map(String::from).collect(),
        search_time,
    };
    // Without the last option, Fast Downward's translator swamps the figure.
    let lama = "--plan-file plan --alias lama-first domain.pddl problem.pddl --translate-options --invariant-generation-max-candidates 0";
    [
        planner("mep", &[MEP], "solve problem --plan-file plan --format json", "\"search\":"),
        planner("lama-first", &[&tool("python"), &downward], lama, "] Search time: "),
        planner(
            "LAPKT BFWS",
            &[&tool("lapkt_cmd.py")],
            "BFWS -d domain.pddl -p problem.pddl --plan_file plan",
            "search completed in ",
        ),
    ]
}

/// A folder with the problem and its export.
fn exported(text: &str) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("problem"), text).unwrap();
    succeed(
        Command::new(MEP).current_dir(folder.path()).args(["compile", "problem", "--out", "."]),
    );
    folder
}

impl Planner {
    fn run(&self, folder: &Path) -> Option<Solved> {
        let _ = std::fs::remove_file(folder.join("plan"));
        let started = Instant::now();
        let output = Command::new("timeout")
            .current_dir(folder)
            .arg(LIMIT_SECONDS)
            .args(&self.command)
            .output()
            .unwrap();
        let seconds = started.elapsed().as_secs_f64();
        let plan = std::fs::read_to_string(folder.join("plan"))
            .ok()
            .filter(|it| output.status.success() && !it.is_empty())?;
        succeed(
            Command::new(MEP).current_dir(folder).args(["validate", "problem", "--plan", "plan"]),
        );
        let log = String::from_utf8_lossy(&output.stdout);
        let figure = log.rsplit(self.search_time).next()?.split([',', 's', ' ']).next()?;
        Some(Solved {
            seconds,
            search_seconds: figure.parse().ok()?,
            steps: plan.lines().filter(|it| it.starts_with('(')).count(),
        })
    }
}

fn compare(names: &[&str]) {
    let planners = planners();
    println!(
        "Each cell: seconds in all (in search alone), steps. Ratios are of the faster peer to mep.\n"
    );
    println!(
        "| problem | {} | ratio in all | ratio in search |",
        planners.each_ref().map(|it| it.name).join(" | ")
    );
    println!("|---|---|---|---|---|---|");
    for name in names {
        let folder = exported(&generators::problem(name));
        let results = planners.each_ref().map(|planner| planner.run(folder.path()));
        let cell = |result: &Option<Solved>| {
            result.as_ref().map_or("-".into(), |it| {
                format!("{:.3} ({:.3}), {}", it.seconds, it.search_seconds, it.steps)
            })
        };
        let ratio = |time: fn(&Solved) -> f64| match (
            &results[0],
            results[1..].iter().flatten().map(time).reduce(f64::min),
        ) {
            (Some(ours), Some(theirs)) => format!("{:.1}", theirs / time(ours)),
            _ => "-".into(),
        };
        println!(
            "| {name} | {} | {} | {} |",
            results.each_ref().map(cell).join(" | "),
            ratio(|it| it.seconds),
            ratio(|it| it.search_seconds)
        );
    }
}

/// Whether Fast Downward solves the export of just those deterministic shipped problems that mep
/// can find a plan for.
fn check_shipped() -> bool {
    let [_, downward, _] = planners();
    let domains = Path::new(env!("CARGO_MANIFEST_DIR")).join("domains");
    let mut paths: Vec<PathBuf> =
        domains.read_dir().unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    let mut all_agree = true;
    for (path, text) in paths
        .iter()
        .map(|it| (it, std::fs::read_to_string(it).unwrap()))
        .filter(|it| !it.1.contains("(oneof"))
    {
        let solvable = matches!(
            mep::Problem::parse(&text).and_then(|it| it.solve(&mep::SolveOptions::new())),
            Ok(mep::Solution::Plan(_))
        );
        let steps = downward.run(exported(&text).path()).map(|it| it.steps);
        let verdict =
            steps.map_or("no plan".into(), |steps| format!("a valid plan of length {steps}"));
        println!(
            "{} {}: {verdict}",
            if steps.is_some() == solvable { "ok   " } else { "FAULT" },
            path.file_name().unwrap().display()
        );
        all_agree &= steps.is_some() == solvable;
    }
    all_agree
}

fn main() -> ExitCode {
    let arguments: Vec<_> = std::env::args().skip(1).collect();
    // `cargo test --all-targets` runs benchmarks too, but without this flag.
    if !arguments.iter().any(|it| it == "--bench") {
        return ExitCode::SUCCESS;
    }
    match arguments.iter().map(String::as_str).filter(|&it| it != "--bench").collect::<Vec<_>>()[..]
    {
        [] => compare(&USUAL),
        ["--print", name] => print!("{}", generators::problem(name)),
        ["--shipped"] if !check_shipped() => return ExitCode::FAILURE,
        ["--shipped"] => {}
        ref names => compare(names),
    }
    ExitCode::SUCCESS
}
