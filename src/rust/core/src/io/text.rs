//! Splits a text export into lines and reads its rows of numbers, in one pass.
//!
//! Nearly all of a DVH export is such rows. The parsers of the formats then only need to look at
//! the few other lines.

use crate::{limits, Monitor, Result};
use std::borrow::Cow;

/// A line that holds more than spaces and separators.
pub struct Line<'a> {
    /// Its place in the file, from 1.
    pub number: usize,
    /// Without the separators with which a spreadsheet pads a short row.
    pub text: Cow<'a, str>,
    /// Whether it is made of digits, signs, decimal marks and separators alone.
    pub is_numeric: bool,
    /// How many of [`Text::values`] are its own. It is 0 unless the whole line is numbers with
    /// decimal points and spaces or tabs between them, which can be read in one way only.
    pub values: usize,
}

/// The lines of a file, and the numbers of those lines in their order.
#[derive(Default)]
pub struct Text<'a> {
    pub lines: Vec<Line<'a>>,
    pub values: Vec<f64>,
}

/// Splits UTF-8 with any line ends. It gives `None` for bytes that are not such text.
pub fn split_text<'a>(bytes: &'a [u8], monitor: &Monitor) -> Result<Option<Text<'a>>> {
    let Ok(content) = std::str::from_utf8(bytes) else { return Ok(None) };
    // R's own text functions fail on these.
    if bytes.contains(&0) || content.contains("\u{fffe}") || content.contains("\u{ffff}") {
        return Ok(None);
    }
    // At worst, every two bytes are a line and a number, here and again in R.
    limits::room(64.0 * bytes.len() as f64)?;

    let mut text = Text::default();
    let pieces = content.split('\n').map(|piece| piece.strip_suffix('\r').unwrap_or(piece));
    for (index, raw) in pieces.flat_map(|piece| piece.split('\r')).enumerate() {
        if index % 4096 == 0 {
            monitor.check()?;
        }
        let line = cleaned(raw);
        if line.bytes().all(|byte| is_separator(byte) || byte == b'"') {
            continue;
        }
        let values = push_numbers(&line, &mut text.values);
        let is_numeric = values > 0 || is_numeric(&line);
        text.lines.push(Line { number: index + 1, text: line, is_numeric, values });
    }
    Ok(Some(text))
}

/// 0x1A ends a file that DOS wrote.
fn is_separator(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t' | 0x0B | 0x0C | b',' | b';' | 0x1A)
}

/// Without byte-order marks, no-break spaces and padding.
fn cleaned(line: &str) -> Cow<'_, str> {
    let is_padding = |one: char| one.is_ascii() && is_separator(one as u8);
    if line.is_ascii() {
        return line.trim_end_matches(is_padding).into();
    }
    let plain = line.replace('\u{feff}', "").replace(['\u{a0}', '\u{202f}'], " ");
    plain.trim_end_matches(is_padding).to_owned().into()
}

fn is_numeric(line: &str) -> bool {
    let fits = |byte: u8| byte.is_ascii_digit() || is_separator(byte) || b".+-eE\"".contains(&byte);
    line.bytes().all(fits) && line.bytes().any(|byte| byte.is_ascii_digit())
}

/// Adds a line's numbers and counts them. It adds none if anything else stands in the line.
fn push_numbers(line: &str, values: &mut Vec<f64>) -> usize {
    let before = values.len();
    for word in line.split_ascii_whitespace() {
        match word.parse::<f64>() {
            Ok(value) if value.is_finite() => values.push(value),
            _ => {
                values.truncate(before);
                break;
            }
        }
    }
    values.len() - before
}
