//! The frames of a segmentation, as runs of equal pixels.
//!
//! Frames are decoded one at a time, since a hundred segments of a CT would not fit in memory.

use super::super::big_endian::from_big_endian;
use super::super::dataset::{Dataset, Encoding};
use super::super::fault;
use super::super::file::File;
use super::super::pixels::{pixel_data, PixelFormat};
use crate::{limits, Monitor, Result};
use rayon::prelude::*;
use std::borrow::Cow;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

/// Pixels of one value in one row. `end` is the column after them.
#[derive(Clone, Copy)]
pub struct Run {
    pub row: u16,
    pub start: u16,
    pub end: u16,
    pub value: u16,
}

/// For each frame, the runs whose value is not `background`.
pub fn read_runs(
    file: &File,
    data: &Dataset,
    format: PixelFormat,
    background: u16,
    monitor: &Monitor,
) -> Result<Vec<Vec<Run>>> {
    let (stored, bits) = (pixel_data(data)?, format.cell.bits_allocated);
    if ![1, 8, 16].contains(&bits) {
        return Err(fault("a segmentation's pixels must have 1, 8 or 16 bits."));
    }
    let pixels = limits::SLICE_PIXELS.check(format.size.pixels() as f64)?;
    let compressed = stored.delimited.then(|| format.encapsulated(&stored, file)).transpose()?;
    // The value representation stands eight bytes before the value.
    let in_words =
        file.bytes[file.range_of(stored.bytes).start.saturating_sub(8)..].starts_with(b"OW");
    let plain = match data.encoding == Encoding::BigEndian && in_words {
        true => Cow::Owned(from_big_endian(stored.bytes, 2, &mut Vec::new())?),
        false => Cow::Borrowed(stored.bytes),
    };
    let frame_bits = if stored.delimited { 0 } else { frame_bits(format, plain.len())? };

    let held = AtomicUsize::new(0);
    monitor.plan(format.frames);
    let read = |frame: usize| {
        monitor.step()?;
        let cells = match &compressed {
            Some(compressed) => Cow::Owned(compressed.decode(frame, monitor)?),
            None if bits == 1 => Cow::Owned(unpack_bits(&plain, frame * frame_bits, pixels)),
            None => Cow::Borrowed(&plain[frame * frame_bits / 8..][..frame_bits / 8]),
        };
        let runs = match bits {
            16 => runs_of(&cells, format.size.columns, background, u16::from_le_bytes),
            _ => runs_of(&cells, format.size.columns, background, |[byte]| u16::from(byte)),
        };
        let bytes = size_of_val(&runs[..]);
        if (held.fetch_add(bytes, Relaxed) + bytes) as f64 > limits::INFLATED_BYTES.most() {
            return Err(limits::INFLATED_BYTES.passed("its number of"));
        }
        Ok(runs)
    };
    (0..format.frames).into_par_iter().map(read).collect()
}

/// The bits from one frame to the next. Frames of single bits follow one another without a break
/// (PS3.5 8.1.1), but some programs start each on a new byte. The length shows which.
fn frame_bits(format: PixelFormat, length: usize) -> Result<usize> {
    let packed = format.size.pixels() * format.cell.bits_allocated;
    let needed = |bits: usize| bits.saturating_mul(format.frames).div_ceil(8);
    let fits =
        |&bits: &usize| length == needed(bits) || length == needed(bits).saturating_add(1) & !1;
    let exact =
        [packed, packed.next_multiple_of(8), packed.next_multiple_of(16)].into_iter().find(fits);
    // A few spare bytes at the end do no harm where frames end on a byte.
    let spare = length.checked_sub(needed(packed)).filter(|_| packed % 8 == 0);
    exact
        .or(spare.filter(|&spare| spare < packed / 8).map(|_| packed))
        .ok_or_else(|| format.mismatch(length * 8 / format.cell.bits_allocated))
}

/// `count` bits from bit `first` on, a byte for each. The lowest bit of a byte comes first.
fn unpack_bits(bytes: &[u8], first: usize, count: usize) -> Vec<u8> {
    let mut cells = vec![0; count];
    let in_frame = &bytes[first / 8..(first + count).div_ceil(8)];
    for (index, &byte) in in_frame.iter().enumerate().filter(|(_, &byte)| byte != 0) {
        for bit in 0..8 {
            if let Some(cell) = cells.get_mut((8 * index + bit).wrapping_sub(first % 8)) {
                *cell = byte >> bit & 1;
            }
        }
    }
    cells
}

fn runs_of<const N: usize>(
    cells: &[u8],
    columns: usize,
    background: u16,
    value_of: impl Fn([u8; N]) -> u16,
) -> Vec<Run>
where
    [u8; N]: bytemuck::Pod,
{
    let mut runs = Vec::new();
    for (row, bytes) in cells.chunks_exact(columns * N).enumerate() {
        if background == 0 && bytes.iter().fold(0, |any, byte| any | byte) == 0 {
            continue;
        }
        let mut start = 0;
        for equal in bytemuck::cast_slice::<u8, [u8; N]>(bytes).chunk_by(|a, b| a == b) {
            let (end, value) = (start + equal.len() as u16, value_of(equal[0]));
            if value != background {
                runs.push(Run { row: row as u16, start, end, value });
            }
            start = end;
        }
    }
    runs
}
