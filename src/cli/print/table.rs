//! Tables: the results of `mep compare`, and the list of examples.

use serde::Serialize;

use crate::report::Status;
use crate::support::decimal::Decimal;

#[derive(Serialize)]
pub struct Row {
    pub problem: String,
    pub search: String,
    pub heuristic: Option<&'static str>,
    pub status: Status,
    /// Steps in the plan, or actions in the policy.
    pub length: Option<usize>,
    pub expanded: u64,
    pub generated: u64,
    pub seconds: f64,
    pub cost: Option<Decimal>,
    #[serde(skip)]
    pub has_costs: bool,
}

#[derive(Serialize)]
pub struct Comparison {
    pub status: Status,
    pub results: Vec<Row>,
    pub diagnostics: Vec<crate::report::diagnostic::DiagnosticView>,
}

const HEADER: [&str; 9] = [
    "problem",
    "search",
    "heuristic",
    "status",
    "length",
    "expanded",
    "generated",
    "seconds",
    "cost",
];
/// The columns from here on are numbers.
const FIRST_NUMBER: usize = 4;

/// The last column would only repeat the length, unless some problem has costs.
fn cells(rows: &[Row], missing: &str) -> Vec<Vec<String>> {
    let columns = HEADER.len() - usize::from(!rows.iter().any(|row| row.has_costs));
    let line = |row: &Row| {
        [
            row.problem.clone(),
            row.search.clone(),
            row.heuristic.unwrap_or(missing).into(),
            row.status.name().into(),
            row.length.map_or(missing.into(), |it| it.to_string()),
            row.expanded.to_string(),
            row.generated.to_string(),
            format!("{:.4}", row.seconds),
            row.cost.map_or(missing.into(), |it| it.to_string()),
        ]
    };
    let lines = std::iter::once(HEADER.map(String::from)).chain(rows.iter().map(line));
    lines.map(|line| line.into_iter().take(columns).collect()).collect()
}

pub fn aligned(rows: &[Row]) -> String {
    let mut lines = cells(rows, "-");
    lines.iter_mut().for_each(|line| line[0] = line[0].replace(char::is_control, "\u{fffd}"));
    let widths: [usize; 9] = std::array::from_fn(|column| {
        lines.iter().filter_map(|it| it.get(column)).map(|it| it.chars().count()).max().unwrap_or(0)
    });
    let pad = |(column, cell): (usize, &String)| {
        let width = widths[column];
        if column < FIRST_NUMBER { format!("{cell:<width$}") } else { format!("{cell:>width$}") }
    };
    lines
        .iter()
        .map(|line| line.iter().enumerate().map(pad).collect::<Vec<_>>().join("  ") + "\n")
        .collect()
}

pub fn csv(rows: &[Row]) -> String {
    let quote = |cell: String| {
        // A spreadsheet would run these as formulas.
        let is_formula = cell != "-" && cell.trim_start().starts_with(['=', '+', '-', '@']);
        let cell =
            if is_formula || cell.starts_with(['\t', '\r']) { format!("'{cell}") } else { cell };
        if cell.contains([',', ';', '\t', '"', '\n', '\r']) {
            format!("\"{}\"", cell.replace('"', "\"\""))
        } else {
            cell
        }
    };
    let line = |cells: Vec<String>| Vec::from_iter(cells.into_iter().map(quote)).join(",") + "\n";
    cells(rows, "").into_iter().map(line).collect()
}

#[derive(Serialize)]
pub struct Entry {
    pub name: &'static str,
    pub summary: &'static str,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub text: Option<&'static str>,
}

#[derive(Serialize)]
pub struct Catalogue {
    pub status: Status,
    pub examples: Vec<Entry>,
}

pub fn catalogue(entries: &[Entry]) -> String {
    let width = entries.iter().map(|entry| entry.name.len()).max().unwrap_or(0);
    entries
        .iter()
        .map(|Entry { name, summary, .. }| format!("{name:width$}  {summary}\n"))
        .collect()
}
