//! Splits a text export into lines and reads its rows of numbers, in one pass.
//!
//! Nearly all of a DVH export is such rows. The parsers of the formats then only need to look at
//! the few other lines.

use crate::{limits, Monitor, Result};
use std::borrow::Cow;

/// The lines of a file that hold more than spaces and separators, and their numbers.
#[derive(Default)]
pub struct Text<'a> {
    /// Each line's place in the file, from 1.
    pub line_numbers: Vec<u32>,
    /// Whether each is made of digits, signs, decimal marks and separators alone.
    pub is_numeric: Vec<bool>,
    /// How many of `values` are each line's own. It is 0 unless the whole line is numbers with
    /// decimal points and spaces or tabs between them, which can be read in one way only.
    pub counts: Vec<u32>,
    pub values: Vec<f64>,
    /// Lines by their position, in UTF-8, without the separators that pad a short row.
    pub lines: Vec<(usize, Cow<'a, [u8]>)>,
}

/// Splits UTF-8 with any line ends. It gives `None` for bytes that are not such text. Without
/// `all_lines`, a row of plain numbers is left out of [`Text::lines`] if another follows it.
pub fn split_text<'a>(
    bytes: &'a [u8],
    all_lines: bool,
    monitor: &Monitor,
) -> Result<Option<Text<'a>>> {
    // At worst, every two bytes are a line and a number, here and again in R.
    limits::room(64.0 * bytes.len() as f64)?;

    let (mut text, mut rest, mut number) = (Text::default(), bytes, 0);
    while !rest.is_empty() {
        if number % 4096 == 0 {
            monitor.check()?;
        }
        number += 1;
        let before = text.values.len();
        let length = if let Some(length) = push_plain_row(rest, &mut text.values) {
            let (row, count) = (rest[..length].trim_ascii_end(), text.values.len() - before);
            text.push(number, row.into(), (true, count), all_lines);
            length
        } else {
            text.values.truncate(before);
            let length = rest.iter().position(|byte| b"\r\n".contains(byte)).unwrap_or(rest.len());
            let Some(line) = as_text(&rest[..length]).map(cleaned) else { return Ok(None) };
            text.push_words(number, line, all_lines);
            length
        };
        let ending = if rest[length..].starts_with(b"\r\n") { 2 } else { 1 };
        rest = rest.get(length + ending..).unwrap_or_default();
    }
    Ok(Some(text))
}

impl<'a> Text<'a> {
    #[inline(always)]
    fn push(
        &mut self,
        number: u32,
        line: Cow<'a, [u8]>,
        (is_numeric, count): (bool, usize),
        all_lines: bool,
    ) {
        if !all_lines && count > 0 && self.counts.last().is_some_and(|&last| last > 0) {
            self.lines.pop();
        }
        self.lines.push((self.counts.len(), line));
        self.line_numbers.push(number);
        self.is_numeric.push(is_numeric);
        self.counts.push(count as u32);
    }

    fn push_words(&mut self, number: u32, line: Cow<'a, str>, all_lines: bool) {
        if line.bytes().all(|byte| is_separator(byte) || byte == b'"') {
            return;
        }
        let count = push_numbers(&line, &mut self.values);
        let is_numeric = count > 0 || is_numeric(&line);
        let bytes = match line {
            Cow::Borrowed(line) => line.as_bytes().into(),
            Cow::Owned(line) => line.into_bytes().into(),
        };
        self.push(number, bytes, (is_numeric, count), all_lines);
    }
}

fn as_text(bytes: &[u8]) -> Option<&str> {
    // R's own text functions fail on these.
    std::str::from_utf8(bytes).ok().filter(|text| !text.contains(['\0', '\u{fffe}', '\u{ffff}']))
}

/// The length of the first line, if it is only numbers, spaces and tabs. Its numbers are added.
fn push_plain_row(bytes: &[u8], values: &mut Vec<f64>) -> Option<usize> {
    let mut at = past_blanks(bytes, 0);
    loop {
        let (value, used) = fast_float2::parse_partial::<f64, _>(&bytes[at..]).ok()?;
        values.push(Some(value).filter(|value| value.is_finite())?);
        let end = at + used;
        at = past_blanks(bytes, end);
        match bytes.get(at) {
            None | Some(b'\r' | b'\n') => return Some(at),
            _ if at == end => return None,
            _ => {}
        }
    }
}

/// Columns are padded with long runs of spaces, so these are passed eight at a time.
#[inline(always)]
fn past_blanks(bytes: &[u8], mut at: usize) -> usize {
    while let Some(&word) = bytes[at..].first_chunk::<8>() {
        let others = u64::from_le_bytes(word) ^ u64::from_le_bytes([b' '; 8]);
        at += others.trailing_zeros() as usize / 8;
        if others != 0 {
            break;
        }
    }
    while matches!(bytes.get(at), Some(b' ' | b'\t')) {
        at += 1;
    }
    at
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
