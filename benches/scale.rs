//! `mep solve` on ladders of ever larger problems: its time, memory and phases.
//!
//!     cargo bench --bench scale                            every ladder
//!     cargo bench --bench scale -- gossip-64-1             these rungs only
//!     cargo bench --bench scale -- --plot docs/scale.svg   and time against size, as a picture
//!
//! `MEP_BINARY` names another build to measure.

mod generators;

use std::fmt::Write;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use serde_json::Value;

/// Each is a family, its own number, and the numbers of agents. The first five are plotted.
const LADDERS: [(&str, usize, &[usize]); 10] = [
    ("gossip", 1, &[16, 32, 64, 128]),
    ("gossip", 2, &[8, 12, 20, 32]),
    ("results", 1, &[16, 32, 64]),
    ("results", 2, &[6, 10, 16]),
    ("grapevine", 1, &[32, 64, 128, 256]),
    ("secrets", 4, &[16, 32]),
    ("rescue", 32, &[24]),
    ("whispers", 16, &[16, 64]),
    ("muddy", 30, &[40]),
    ("dining", 1, &[32]),
];
const COLOURS: [&str; 5] = ["#0072b2", "#56b4e9", "#d55e00", "#e69f00", "#009e73"];
const RUNS: usize = 3;

struct Run {
    seconds: f64,
    kilobytes: u64,
    answer: Value,
}

/// The most that a running process has held, where the system says.
fn peak_memory(process: u32) -> Option<u64> {
    let status = std::fs::read_to_string(format!("/proc/{process}/status")).ok()?;
    status.split("VmHWM:").nth(1)?.split_whitespace().next()?.parse().ok()
}

/// The run of median time.
fn measure(name: &str) -> Run {
    let folder = tempfile::tempdir().unwrap();
    let [problem, answer] = ["problem", "answer"].map(|it| folder.path().join(it));
    std::fs::write(&problem, generators::problem(name)).unwrap();
    let binary = std::env::var("MEP_BINARY").unwrap_or(env!("CARGO_BIN_EXE_mep").into());
    let run = |_| {
        let mut command = Command::new(&binary);
        command
            .arg("solve")
            .arg(&problem)
            .args("--trace none --format json --time-limit 30".split(' '));
        command.stdout(std::fs::File::create(&answer).unwrap()).stderr(Stdio::null());
        let (start, mut child, mut kilobytes) = (Instant::now(), command.spawn().unwrap(), 0);
        while child.try_wait().unwrap().is_none() {
            kilobytes = peak_memory(child.id()).unwrap_or(kilobytes);
            std::thread::sleep(Duration::from_millis(1));
        }
        let seconds = start.elapsed().as_secs_f64();
        Run {
            seconds,
            kilobytes,
            answer: serde_json::from_slice(&std::fs::read(&answer).unwrap()).unwrap(),
        }
    };
    let mut runs: Vec<_> = (0..RUNS).map(run).collect();
    runs.sort_by(|a, b| a.seconds.total_cmp(&b.seconds));
    runs.swap_remove(RUNS / 2)
}

/// Prints a rung's row, and gives its effects and seconds.
fn report(name: &str) -> (f64, f64) {
    let Run { seconds, kilobytes, answer } = measure(name);
    let (statistics, megabytes) = (&answer["statistics"], kilobytes >> 10);
    let share =
        |phase: &str| 100.0 * statistics["seconds"][phase].as_f64().unwrap_or(0.0) / seconds;
    let steps =
        answer["plan"].as_array().map_or(answer["status"].to_string(), |it| it.len().to_string());
    let effects = statistics["effects"].as_f64().unwrap_or(0.0);
    let [compile, search, check] = ["compile", "search", "check"].map(share);
    println!(
        "| {name} | {effects} | {seconds:.2} | {megabytes} | {compile:.0}, {search:.0}, {check:.0} | {steps} |"
    );
    (effects, seconds)
}

/// Both axes are logarithmic, so a line as steep as the dashed one grows as the size does.
fn plot(lines: &[(String, Vec<(f64, f64)>)]) -> Result<String, std::fmt::Error> {
    let x = |effects: f64| 70.0 + (effects.log10() - 3.0) * 120.0;
    let y = |seconds: f64| 340.0 - (seconds.log10() + 3.0) * 80.0;
    let mut svg = String::from(
        r##"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 700 390" font-family="sans-serif" font-size="13">
<title>Seconds against effects</title><rect width="700" height="390" fill="#fff"/>
<text x="310" y="380" text-anchor="middle">effects in the task</text>
"##,
    );
    for (power, (size, time)) in (0..).zip([
        ("1,000", "1 ms"),
        ("10,000", "10 ms"),
        ("100,000", "0.1 s"),
        ("1 million", "1 s"),
        ("10 million", "10 s"),
    ]) {
        let (across, up) = (x(10f64.powi(power + 3)), y(10f64.powi(power - 3)));
        writeln!(svg, r##"<path d="M{across} 20V340M70 {up}H550" stroke="#ddd"/>"##)?;
        writeln!(svg, r#"<text x="{across}" y="358" text-anchor="middle">{size}</text>"#)?;
        writeln!(svg, r#"<text x="62" y="{}" text-anchor="end">{time}</text>"#, up + 4.0)?;
    }
    writeln!(svg, r##"<path d="M70 340L550 20" stroke="#888" stroke-dasharray="4 4"/>"##)?;
    for (row, ((name, points), colour)) in lines.iter().zip(COLOURS).enumerate() {
        let points: Vec<_> =
            points.iter().map(|it| format!("{:.0},{:.0}", x(it.0), y(it.1))).collect();
        let points = points.join(" ");
        writeln!(
            svg,
            r#"<polyline points="{points}" fill="none" stroke="{colour}" stroke-width="2.5"/>"#
        )?;
        writeln!(svg, r#"<text x="565" y="{}" fill="{colour}">{name}</text>"#, 40 + 22 * row)?;
    }
    Ok(svg + "</svg>\n")
}

fn main() {
    let mut arguments: Vec<_> = std::env::args().skip(1).filter(|it| it != "--bench").collect();
    let picture = arguments.iter().position(|it| it == "--plot").map(|at| arguments.split_off(at));
    println!(
        "| problem | effects | seconds | MB | % compile, search, check | steps |\n|---|---|---|---|---|---|"
    );
    if !arguments.is_empty() {
        return arguments.iter().for_each(|name| _ = report(name));
    }
    let lines = LADDERS.map(|(family, number, counts)| {
        let rungs = counts.iter().map(|count| report(&format!("{family}-{count}-{number}")));
        (format!("{family}-N-{number}"), rungs.collect())
    });
    if let Some(words) = picture {
        std::fs::write(words.get(1).expect("a file after --plot"), plot(&lines).unwrap()).unwrap();
    }
}
