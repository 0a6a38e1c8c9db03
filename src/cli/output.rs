//! Results to standard output; warnings, progress and timings to standard error; exit statuses.

use std::io::{ErrorKind, IsTerminal, Write};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::Duration;

use super::args::{Format, Limits};
use super::print::{self, diagnostic, dot};
use super::signals::termination_flag;
use crate::report::{self, Answer, Status, text};
use crate::support::budget::{Budget, Phase};
use crate::support::error::{Diagnostic, Error, Result, Severity, count};

pub const USAGE: u8 = 2;

pub fn exit_status(status: Status) -> u8 {
    match status {
        Status::Solved | Status::Valid => 0,
        Status::Invalid => 1,
        Status::Unsolvable => 11,
        Status::GaveUp => 12,
        Status::OutOfMemory => 22,
        Status::Timeout => 23,
        Status::Error => 33,
    }
}

/// When the progress line first shows, and how often it is redrawn.
const PROGRESS_AFTER: Duration = Duration::from_secs(1);
const PROGRESS_TICK_MS: u128 = 200;

#[derive(Clone)]
pub struct Output {
    pub format: Format,
    /// The tick at which the progress line was last drawn, or 0 if it is not showing.
    progress: Arc<AtomicU64>,
}

impl Output {
    pub fn new(format: Format) -> Self {
        Self { format, progress: Arc::default() }
    }

    /// Starts the clock, with a progress line where someone is watching.
    pub fn budget(&self, limits: &Limits) -> Budget {
        let budget = Budget::new(limits.time_limit, limits.memory_limit)
            .sparing_the_machine()
            .with_deadline(termination_flag());
        if !std::io::stderr().is_terminal() {
            return budget;
        }
        let drawn = Arc::clone(&self.progress);
        budget.with_progress(Arc::new(move |phase, elapsed: Duration, expanded| {
            let tick = (elapsed.as_millis() / PROGRESS_TICK_MS) as u64;
            if elapsed >= PROGRESS_AFTER && drawn.swap(tick, Relaxed) != tick {
                let states = if expanded == 0 {
                    String::new()
                } else {
                    format!(", {expanded} states expanded")
                };
                let doing = match phase {
                    Phase::Reading => "reading",
                    Phase::Compiling => "compiling",
                    Phase::Searching => "searching",
                    Phase::Checking => "checking",
                };
                let _ = write!(
                    std::io::stderr(),
                    "\r\x1b[K{doing}: {:.1} s{states}",
                    elapsed.as_secs_f64()
                );
            }
        }))
    }

    fn clear_progress(&self) {
        if self.progress.swap(0, Relaxed) != 0 {
            let _ = write!(std::io::stderr(), "\r\x1b[K");
        }
    }

    /// A reader that has gone away is no error.
    pub fn print(&self, text: &str) -> Result<()> {
        self.clear_progress();
        let send = |out: &mut dyn Write, text: &str| {
            out.write_all(text.as_bytes()).and_then(|()| out.flush())
        };
        let mut stdout = std::io::stdout().lock();
        let result = match self.format {
            Format::Text
                if anstream::AutoStream::choice(&stdout) != anstream::ColorChoice::Never =>
            {
                send(&mut anstream::stdout(), text)
            }
            // Stripped whole, as the stream would write each unstyled piece on its own.
            Format::Text => send(&mut stdout, &anstream::adapter::strip_str(text).to_string()),
            _ => send(&mut stdout, text),
        };
        match result {
            Err(error) if error.kind() != ErrorKind::BrokenPipe => {
                Err(Error::Usage(format!("cannot write the output: {error}")))
            }
            _ => Ok(()),
        }
    }

    pub fn aside(&self, text: &str) {
        self.clear_progress();
        let _ = anstream::stderr().write_all(text.as_bytes());
    }

    pub fn diagnostics(&self, all: &[Diagnostic]) {
        all.iter().for_each(|it| self.aside(&diagnostic::render(it)));
    }

    pub fn error(&self, error: &Error) {
        match error {
            Error::Input(all) => self.diagnostics(all),
            _ => {
                let style = anstyle::AnsiColor::BrightRed.on_default().bold();
                self.aside(&format!("{style}error{style:#}: {error}\n"));
            }
        }
    }

    /// Prints an answer, and gives its exit status.
    pub fn answer(&self, answer: &Answer) -> Result<u8> {
        self.diagnostics(&contradictions(answer).into_iter().collect::<Vec<_>>());
        match (self.format, &answer.policy) {
            (Format::Json, _) => self.print(&report::json(answer))?,
            (Format::Dot, None) if let Some(Some(drawing)) = answer.drawings.last() => {
                self.print(&dot::write_state(drawing))?
            }
            (Format::Dot, Some(policy)) => self.print(&dot::write(policy, answer))?,
            (Format::Dot, None) if answer.plan.is_some() => self.print(&dot::write_plan(answer))?,
            (Format::Dot, None) => self.aside(&text::answer(answer)),
            _ => self.print(&text::answer(answer))?,
        }
        if let Some(statistics) =
            answer.statistics.filter(|_| self.format == Format::Text && answer.size.is_none())
        {
            self.aside(&print::statistics(&statistics));
        }
        Ok(exit_status(answer.status))
    }

    /// Reports an error, with `answer` as its JSON, and gives the exit status.
    pub fn fail(&self, error: &Error, answer: Answer) -> u8 {
        self.error(error);
        if self.format == Format::Json {
            let _ = self.print(&report::json(&answer));
        }
        match error {
            Error::Usage(_) => USAGE,
            Error::Internal(_) => 32,
            Error::Interrupted => 130,
            _ => exit_status(answer.status),
        }
    }
}

/// One warning for all the steps that leave a contradiction.
fn contradictions(answer: &Answer) -> Option<Diagnostic> {
    let mut steps = answer
        .trace
        .iter()
        .chain(answer.policy_trace.iter().flatten())
        .filter(|it| !it.contradictions.is_empty());
    let first = steps.next()?;
    let ([belief, negation], more) = (&first.contradictions[0], steps.count());
    let others =
        if more == 0 { String::new() } else { format!(" (and {} more)", count(more, "step")) };
    let message = format!(
        "{}{others} leaves a contradiction: {belief} and {negation} are both held",
        first.action
    );
    let hint = Some("`mep solve --consistent` avoids those that bear on the goal".into());
    Some(Diagnostic { hint, ..Diagnostic::unplaced(Severity::Warning, "contradiction", message) })
}
