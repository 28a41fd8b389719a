//! What every codec is asked for, what it gives, and how it refuses.

use crate::io::fault;
use crate::{Error, Result};

/// The size of a frame, as the DICOM header states it. It has been checked against the limits.
#[derive(Clone, Copy, PartialEq)]
pub struct FrameSize {
    pub columns: usize,
    pub rows: usize,
}

impl FrameSize {
    pub fn pixels(self) -> usize {
        self.columns * self.rows
    }

    /// Refuses a stream that states another size, before anything is allocated for it.
    pub(super) fn expect(self, columns: usize, rows: usize) -> Result<()> {
        if self == (Self { columns, rows }) {
            return Ok(());
        }
        Err(fault(format!(
            "it declares {} x {} pixels, but a compressed frame holds {columns} x {rows}.",
            self.columns, self.rows
        ))
        .hint("Export the file again."))
    }
}

/// A decoded frame, row by row.
pub(super) struct Samples {
    pub values: Vec<u16>,
    /// How many of each value's low bits are used.
    pub precision: usize,
    /// Whether the stream itself says that they are in two's complement.
    pub signed: bool,
}

pub(super) fn damaged() -> Error {
    fault("a frame of its pixels is damaged.").hint("Copy or export the file again.")
}

pub(super) fn unsupported(what: &str) -> Error {
    fault(format!("its pixels are compressed as {what}, which cannot be decoded."))
        .hint("Export it uncompressed.")
}

/// Takes `count` bytes from the front.
pub(super) fn take<'a>(rest: &mut &'a [u8], count: usize) -> Result<&'a [u8]> {
    let front;
    (front, *rest) = rest.split_at_checked(count).ok_or_else(damaged)?;
    Ok(front)
}

/// Takes a big-endian number of `count` bytes from the front.
pub(super) fn take_number(rest: &mut &[u8], count: usize) -> Result<usize> {
    Ok(take(rest, count)?.iter().fold(0, |number, &byte| number << 8 | usize::from(byte)))
}

/// Takes the content of a marker segment, which starts with its length in every JPEG standard.
pub(super) fn take_segment<'a>(rest: &mut &'a [u8]) -> Result<&'a [u8]> {
    let length = take_number(rest, 2)?.checked_sub(2).ok_or_else(damaged)?;
    take(rest, length)
}
