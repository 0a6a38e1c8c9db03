//! From files to a tree of words and lists, with spans that survive includes.
//!
//! Bytes are decoded and includes are expanded into one text, the [`SourceMap`]. Everything later
//! holds only a [`Span`] into that text, and a [`RawDiagnostic`] becomes a file, a line and a column
//! only when it is reported. The grammar knows brackets, words and prefixes, and nothing of their
//! meaning, so that the next stage can report many mistakes in one run.

mod brackets;
mod decode;
mod diagnostic;
pub mod epddl;
mod foreign;
mod include;
pub mod plan;
mod source_map;
mod span;
mod tree;

#[cfg(feature = "cli")]
pub use decode::read_text;
pub use diagnostic::{Diagnostics, RawDiagnostic, nearest};
pub use foreign::other_language;
pub use include::Source;
pub use source_map::SourceMap;
pub use span::Span;
pub use tree::{Kind, Node, Prefix, code_lines, parse, parse_within};
