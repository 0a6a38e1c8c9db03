//! Bytes, as editors save them, to plain text.

use std::io::Read;
use std::path::Path;

use encoding_rs::{Encoding, WINDOWS_1252};

use crate::support::host::Files;
use crate::support::limits;

/// Reads and decodes a file, or standard input for `-`. The error is a cause, for a message.
pub fn read_text(path: &Path, files: Option<&dyn Files>) -> Result<String, String> {
    let (mut bytes, most) = (Vec::with_capacity(8192), limits::FILE_SIZE as u64 + 1);
    let files = files.ok_or("there are no files here")?;
    let read = files.open(path).and_then(|file| file.take(most).read_to_end(&mut bytes));
    read.map_err(|error| error.kind().to_string().replace("entity not found", "no such file"))?;
    if bytes.len() > limits::FILE_SIZE {
        return Err(format!("it is larger than the limit of {} MiB", limits::FILE_SIZE >> 20));
    }
    let text = decode(bytes);
    if let Some(at) = text.find(['\0', '\x1b']) {
        let line = text[..at].split('\n').count();
        return Err(match text.as_bytes()[at] {
            0 => format!(
                "line {line} has a NUL, so it is not text, or is UTF-16 without a byte-order mark"
            ),
            _ => format!("line {line} has a terminal's colour code; save it as plain text"),
        });
    }
    Ok(normalise(text))
}

fn decode(bytes: Vec<u8>) -> String {
    if let Some((encoding, _)) = Encoding::for_bom(&bytes) {
        return encoding.decode(&bytes).0.into_owned();
    }
    String::from_utf8(bytes)
        .unwrap_or_else(|not| WINDOWS_1252.decode(not.as_bytes()).0.into_owned())
}

/// Leaves one kind of line end, and no blanks but space and tab.
pub(super) fn normalise(text: String) -> String {
    if text.bytes().all(|byte| matches!(byte, b' '..=b'~' | b'\n' | b'\t')) {
        return text;
    }
    let plain = |c: char| match c {
        '\r' | '\u{2028}' | '\u{2029}' => Some('\n'),
        '\n' | '\t' => Some(c),
        '\u{feff}' | '\u{200b}' | '\u{2060}' => None,
        _ if c.is_whitespace() || c.is_control() => Some(' '),
        _ => Some(c),
    };
    text.replace("\r\n", "\n").chars().filter_map(plain).collect()
}
