//! From files to a tree of words and lists, with spans that survive includes.

mod brackets;
mod decode;
mod diagnostic;
mod include;
mod source_map;
mod span;
mod tree;

pub use decode::read_text;
pub use diagnostic::{Diagnostics, RawDiagnostic, nearest};
pub use include::Source;
pub use source_map::SourceMap;
pub use span::Span;
pub use tree::{Kind, Node, Prefix, code_lines, parse, parse_within};
