//! The expanded text, and the way back from it to the files.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::support::error::Location;
use crate::support::id::{IdVec, id};
use crate::support::texts::Texts;

use super::Span;

id!(
    /// One reading of a file. A file that is included twice has two.
    FileId
);

struct File {
    name: String,
    /// `None` for a text in memory. The name may have lost some of its bytes.
    path: Option<PathBuf>,
    text: Arc<str>,
    line_starts: Vec<u32>,
    /// The directive that included it.
    included_at: Option<Span>,
}

/// From `start`, the expanded text runs in step with `file` from `offset`.
struct Segment {
    start: usize,
    file: FileId,
    offset: usize,
}

#[derive(Default)]
pub struct SourceMap {
    text: String,
    files: IdVec<FileId, File>,
    segments: Vec<Segment>,
}

/// The most of a line that is shown on either side of a place.
const WINDOW: usize = 400;

impl SourceMap {
    pub(super) fn add_file(
        &mut self,
        name: String,
        path: Option<&Path>,
        text: Arc<str>,
        at: Option<Span>,
    ) -> FileId {
        let breaks = text.match_indices('\n').map(|(index, _)| index as u32 + 1);
        let line_starts = std::iter::once(0).chain(breaks).collect();
        let path = path.map(Path::to_path_buf);
        self.files.push(File { name, path, text, line_starts, included_at: at })
    }

    /// Appends text that stands at `offset` in `file`.
    pub(super) fn append(&mut self, file: FileId, offset: usize, text: &str) -> Span {
        let start = self.text.len();
        self.segments.push(Segment { start, file, offset });
        self.text.push_str(text);
        Span::new(start, self.text.len())
    }

    /// Every file that was read. `-` is standard input.
    pub fn paths(&self) -> impl Iterator<Item = &Path> {
        self.files.iter().filter_map(|file| file.path.as_deref())
    }

    /// Adds what was read, each text under its path or else its name.
    pub fn keep_in(&self, texts: &mut Texts) {
        for File { name, path, text, .. } in self.files.iter() {
            texts.insert(path.as_deref().unwrap_or(name.as_ref()), Arc::clone(text));
        }
    }

    /// The text with includes expanded.
    pub fn text(&self) -> &str {
        &self.text
    }

    pub fn slice(&self, span: Span) -> &str {
        &self.text[span.start()..span.end()]
    }

    /// The text of a span on one line, without comments.
    pub fn quote(&self, span: Span) -> String {
        let code = self.slice(span).lines().map(|line| line.split(';').next().unwrap_or(line));
        code.flat_map(str::split_whitespace).collect::<Vec<_>>().join(" ")
    }

    fn segment(&self, position: usize) -> &Segment {
        &self.segments[self.segments.partition_point(|it| it.start <= position).saturating_sub(1)]
    }

    /// The file, line and byte of a position.
    fn place(&self, position: usize) -> (&File, usize, usize) {
        let segment = self.segment(position);
        let file = &self.files[segment.file];
        // A step in JSON is shorter without its escapes, so a place in it may fall within a character.
        let offset = file.text.floor_char_boundary(segment.offset + position - segment.start);
        (file, file.line_starts.partition_point(|&start| start as usize <= offset), offset)
    }

    /// `file:line`
    pub fn cite(&self, span: Span) -> String {
        let (file, line, _) = self.place(span.start());
        format!("{}:{line}", file.name)
    }

    pub fn locate(&self, span: Span) -> Location {
        let (file, line, offset) = self.place(span.start());
        let before = &file.text[file.line_starts[line - 1] as usize..offset];
        let after = file.text[offset..].split('\n').next().unwrap_or_default();
        let from = before.char_indices().rev().take(WINDOW).last().map_or(0, |(index, _)| index);
        let shown: String = after.chars().take(WINDOW).collect();
        let lengths = shown.char_indices().map(|(index, c)| index + c.len_utf8());
        let length = lengths.take_while(|&end| end <= span.end() - span.start()).last();
        let start = before.len() - from;
        Location {
            file: file.name.clone(),
            line,
            column: before.chars().count() + 1,
            text: format!("{}{shown}", &before[from..]),
            marked: start..start + length.unwrap_or(0),
        }
    }

    /// The includes that lead to a span, innermost first.
    pub(super) fn includes(&self, span: Span) -> impl Iterator<Item = Span> {
        let includer = |span: &Span| self.files[self.segment(span.start()).file].included_at;
        std::iter::successors(includer(&span), includer)
    }
}
