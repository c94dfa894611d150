//! Text as it comes from disk, and the places in it.
//!
//! Spans count bytes, ropes count characters and the protocol counts UTF-16 units. Only this module converts.

use std::path::PathBuf;
use std::sync::{Arc, OnceLock};

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use paramata_syntax::Language;
use ropey::Rope;

/// One version of one file.
#[derive(Debug)]
pub struct Source {
    /// The path as the user gave it.
    pub path: PathBuf,
    pub language: Language,
    pub text: Arc<str>,
    rope: OnceLock<Rope>,
}

/// A line and a column, both from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Place {
    pub line: usize,
    pub column: usize,
}

impl Source {
    pub fn new(path: PathBuf, language: Language, text: Arc<str>) -> Source {
        Source { path, language, text, rope: OnceLock::new() }
    }

    pub fn from_rope(path: PathBuf, language: Language, rope: &Rope) -> Source {
        Source { path, language, text: String::from(rope).into(), rope: rope.clone().into() }
    }

    fn rope(&self) -> &Rope {
        self.rope.get_or_init(|| Rope::from_str(&self.text))
    }

    /// The place of a byte offset, with the column in characters.
    pub fn place(&self, offset: u32) -> Place {
        let character = self.rope().byte_to_char((offset as usize).min(self.text.len()));
        let line = self.rope().char_to_line(character);
        Place { line, column: character - self.rope().line_to_char(line) }
    }

    /// The place of a byte offset, with the column in UTF-16 units.
    pub fn utf16_place(&self, offset: u32) -> Place {
        let Place { line, column } = self.place(offset);
        Place { line, column: self.rope().line(line).char_to_utf16_cu(column) }
    }

    /// The byte offset of a place whose column is in UTF-16 units.
    pub fn utf16_offset(&self, place: Place) -> u32 {
        u32::try_from(self.rope().char_to_byte(utf16_character(self.rope(), place))).unwrap_or(u32::MAX)
    }

    /// The byte offset at which a line starts, and its text without the line end.
    pub fn line(&self, line: usize) -> (usize, &str) {
        let [start, end] =
            [line, line + 1].map(|line| self.rope().try_line_to_byte(line).unwrap_or(self.text.len()));
        (start, self.text[start..end].trim_end_matches(['\n', '\r']))
    }
}

/// The index of the character at a place whose column is in UTF-16 units. A place past the end of its line or
/// of the text means that end, as the protocol says.
pub fn utf16_character(rope: &Rope, place: Place) -> usize {
    let Some(line) = rope.get_line(place.line) else { return rope.len_chars() };
    let line_end =
        line.chars_at(line.len_chars()).reversed().take_while(|c| matches!(c, '\n' | '\r')).count();
    let column = line.try_utf16_cu_to_char(place.column).unwrap_or(usize::MAX);
    rope.line_to_char(place.line) + column.min(line.len_chars() - line_end)
}

/// The encoding of a file and the length of its byte order mark: by that mark, else UTF-8, else Windows-1252.
///
/// Names and numbers are ASCII in every language, so a wrong guess can only garble a comment.
fn encoding_of(bytes: &[u8]) -> (&'static Encoding, usize) {
    Encoding::for_bom(bytes)
        .unwrap_or_else(|| (if std::str::from_utf8(bytes).is_ok() { UTF_8 } else { WINDOWS_1252 }, 0))
}

pub fn decode(bytes: &[u8]) -> String {
    encoding_of(bytes).0.decode(bytes).0.into_owned()
}

/// A text in the encoding of `original`, with its byte order mark.
pub fn encode_like(original: &[u8], text: &str) -> Vec<u8> {
    let (encoding, mark) = encoding_of(original);
    let content = match encoding {
        _ if encoding == UTF_16LE => text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        _ if encoding == UTF_16BE => text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        _ => encoding.encode(text).0.into_owned(),
    };
    [&original[..mark], &content].concat()
}

/// The text without the characters that would steer a terminal.
pub fn printable(text: &str) -> String {
    text.replace(char::is_control, " ")
}

#[cfg(test)]
mod tests {
    use super::*;

    fn source(text: &str) -> Source {
        Source::new(PathBuf::new(), Language::Prism, text.into())
    }

    #[test]
    fn columns_count_characters_or_utf16_units() {
        let source = source("a\r\né😀x\ry\u{2028}z");
        let x = source.text.find('x').unwrap() as u32;
        assert_eq!(source.place(x), Place { line: 1, column: 2 });
        assert_eq!(source.utf16_place(x), Place { line: 1, column: 3 });
        assert_eq!(source.utf16_offset(Place { line: 1, column: 3 }), x);
        assert_eq!(source.place(source.text.find('z').unwrap() as u32), Place { line: 2, column: 2 });
    }

    #[test]
    fn places_past_an_end_are_clamped() {
        let source = source("ab\r\n😀");
        assert_eq!(source.utf16_offset(Place { line: 0, column: 3 }), 2);
        assert_eq!(source.utf16_offset(Place { line: 1, column: 1 }), 4);
        assert_eq!(source.utf16_offset(Place { line: 7, column: 0 }), 8);
    }
}
