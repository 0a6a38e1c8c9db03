//! Textual expansion of `{include:FILE}`.

use std::ops::Range;
use std::path::{Path, PathBuf};

use super::decode::{normalise, read_text};
use super::{Diagnostics, RawDiagnostic, SourceMap, Span};
use crate::support::error::{Error, Result};
use crate::support::host::Files;
use crate::support::limits;

/// Where a text comes from.
#[derive(Clone, Debug)]
pub enum Source {
    /// A file, or standard input for `-`.
    File(PathBuf),
    /// A text in memory. It may include nothing, so that it cannot make mep read files.
    Text { name: String, text: String },
}

impl Source {
    pub fn text(name: &str, text: &str) -> Self {
        Self::Text { name: name.into(), text: text.into() }
    }
}

impl SourceMap {
    pub fn of_text(name: &str, text: &str) -> Result<Self> {
        Self::load(&[Source::text(name, text)], None)
    }

    /// Reads the sources one after another, and expands their includes.
    pub fn load(sources: &[Source], files: Option<&dyn Files>) -> Result<Self> {
        let (map, diagnostics, open, includes, bytes, stopped) = Default::default();
        let mut expander = Expander { files, map, diagnostics, open, includes, bytes, stopped };
        for source in sources {
            match source {
                Source::File(path) => {
                    let text = read_text(path, files).map_err(|cause| {
                        let message = format!("cannot read {}: {cause}", path.display());
                        Error::input("unreadable-file", message)
                    })?;
                    let name = path.display().to_string();
                    let name = if name == "-" { "<stdin>".into() } else { name };
                    expander.expand(name, Some(path), text, None);
                }
                Source::Text { name, text } if text.len() > limits::FILE_SIZE => {
                    let limit = limits::FILE_SIZE >> 20;
                    let message = format!("{name} is larger than the limit of {limit} MiB");
                    return Err(Error::input("limit", message));
                }
                Source::Text { name, text } => {
                    expander.expand(name.clone(), None, normalise(text.clone()), None);
                }
            }
        }
        expander.diagnostics.checkpoint(&expander.map)?;
        Ok(expander.map)
    }
}

struct Expander<'h> {
    files: Option<&'h dyn Files>,
    map: SourceMap,
    diagnostics: Diagnostics,
    /// The files being expanded, outermost first.
    open: Vec<PathBuf>,
    includes: usize,
    bytes: usize,
    /// Set at a limit or a cycle, where going on would repeat the error without end.
    stopped: bool,
}

impl Expander<'_> {
    fn expand(&mut self, name: String, path: Option<&Path>, text: String, at: Option<Span>) {
        let file = self.map.add_file(name, path, text.as_str().into(), at);
        self.bytes += text.len();
        self.open.extend(path.map(Path::to_path_buf));
        let mut done = 0;
        while let Some((range, target)) = next_directive(&text, done).filter(|_| !self.stopped) {
            self.map.append(file, done, &text[done..range.start]);
            // Blanks keep the directive a place that errors can point at.
            let span = self.map.append(file, range.start, &" ".repeat(range.len()));
            let included = self.include(path, target, span);
            self.diagnostics.keep(included);
            self.stopped |= self.diagnostics.is_full();
            done = range.end;
        }
        // The line end closes a comment on the last line.
        self.map.append(file, done, &format!("{}\n", &text[done..]));
        if path.is_some() {
            self.open.pop();
        }
    }

    fn include(
        &mut self,
        from: Option<&Path>,
        target: &str,
        span: Span,
    ) -> Result<(), RawDiagnostic> {
        let Some((from, files)) = from.zip(self.files) else {
            let diagnostic =
                RawDiagnostic::error("missing-include", span, "only a file can include files");
            return Err(diagnostic.hint("load the problem from a path, or paste the text in"));
        };
        let folder = from.parent().unwrap_or(Path::new(""));
        let path = folder.join(target.replace('\\', "/"));
        if let Some(refusal) = self.past_limit(span).or_else(|| self.cycle(files, &path, span)) {
            self.stopped = true;
            return Err(refusal);
        }
        // A pipe or a device could block for ever.
        let text = match files.is_file(&path) {
            Some(false) => Err("it is not a file".into()),
            _ => read_text(&Path::new(".").join(&path), self.files),
        };
        self.includes += 1;
        let text = text.map_err(|cause| missing(files, &path, &cause, span))?;
        if self.bytes + text.len() > limits::EXPANDED_SIZE {
            self.stopped = true;
            return Err(RawDiagnostic::limit(span, "bytes after includes", limits::EXPANDED_SIZE));
        }
        self.expand(path.display().to_string(), Some(&path), text, Some(span));
        Ok(())
    }

    fn past_limit(&self, span: Span) -> Option<RawDiagnostic> {
        if self.includes >= limits::INCLUDES {
            return Some(RawDiagnostic::limit(span, "includes", limits::INCLUDES));
        }
        (self.open.len() > limits::INCLUDE_NESTING)
            .then(|| RawDiagnostic::limit(span, "nested includes", limits::INCLUDE_NESTING))
    }

    /// A cycle repeats a file name sooner or later, so only namesakes cost a system call.
    fn cycle(&self, files: &dyn Files, path: &Path, span: Span) -> Option<RawDiagnostic> {
        let same = |open: &PathBuf| {
            open.file_name() == path.file_name()
                && files.canonical(open).is_some_and(|it| files.canonical(path) == Some(it))
        };
        let first = self.open.iter().position(same)?;
        let chain = self.open[first..].iter().map(PathBuf::as_path).chain([path]);
        let chain: Vec<_> = chain.map(|path| path.display().to_string()).collect();
        let message = format!("include cycle: {}", chain.join(" -> "));
        let diagnostic = RawDiagnostic::error("include-cycle", span, message);
        Some(diagnostic.hint("remove one of these includes"))
    }
}

fn missing(files: &dyn Files, path: &Path, cause: &str, span: Span) -> RawDiagnostic {
    let mut names = files.list(&Path::new(".").join(path.parent().unwrap_or(Path::new(""))));
    names.sort();
    let wanted = path.file_name().unwrap_or_default().to_string_lossy();
    let others = names.iter().map(String::as_str).filter(|&name| name != wanted);
    let message = format!("cannot include {}: {cause}", path.display());
    let hint = "the path is relative to the file that includes it";
    RawDiagnostic::error("missing-include", span, message).suggest(&wanted, others, hint)
}

/// The next directive that is not in a comment, and the file it names.
fn next_directive(text: &str, mut from: usize) -> Option<(Range<usize>, &str)> {
    loop {
        let start = from + text[from..].find(['{', ';'])?;
        let rest = &text[start + 1..];
        if text.as_bytes()[start] == b';' {
            from = start + 1 + rest.find('\n')?;
            continue;
        }
        let end = rest.find(['}', '{', '\n'])?;
        if let Some((keyword, target)) = rest[..end].split_once(':')
            && keyword.trim().eq_ignore_ascii_case("include")
            && rest.as_bytes()[end] == b'}'
        {
            return Some((start..start + end + 2, target.trim()));
        }
        from = start + 1;
    }
}
