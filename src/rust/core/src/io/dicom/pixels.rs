//! Pixel data to numbers.

use super::dataset::{missing, Dataset, Encoding};
use super::fault;
use super::file::File;
use super::recode::{from_big_endian, from_fragments};
use crate::{limits, Monitor, Result, Warning};
use dicom_dictionary_std::tags;
use ndarray::ArrayViewMut2;
use std::ops::Range;
use std::sync::Arc;

/// Frames of stored integers, and how to turn them into values.
pub struct Pixels {
    pub columns: usize,
    pub rows: usize,
    pub frames: usize,
    bytes_each: usize,
    /// Of 32 bits, how many lie above a sample's value, and how many are no part of it at all.
    bits_above: u32,
    spare_bits: u32,
    signed: bool,
    /// Little-endian, one frame after another. Where the file has them so, this is the file.
    store: Arc<Vec<u8>>,
    range: Range<usize>,
    pub slope: f64,
    pub intercept: f64,
}

impl Pixels {
    pub fn read(
        file: &File,
        data: &Dataset,
        warnings: &mut Vec<Warning>,
        monitor: &Monitor,
    ) -> Result<Self> {
        let stored = data.element(tags::PIXEL_DATA).filter(|stored| !stored.bytes.is_empty());
        let stored = stored.ok_or_else(|| missing(tags::PIXEL_DATA))?;
        let size = |tag| data.short(tag).filter(|&size| size > 0).ok_or_else(|| missing(tag));
        let (columns, rows, bits) =
            (size(tags::COLUMNS)?, size(tags::ROWS)?, size(tags::BITS_ALLOCATED)?);
        let big_endian = data.encoding == Encoding::BigEndian;
        // No RT or slice module allows 8 bits, and big-endian files may hold those in either order.
        let known = [16, 32].contains(&bits) || bits == 8 && !big_endian;
        if !known || data.short(tags::SAMPLES_PER_PIXEL).unwrap_or(1) != 1 {
            return Err(fault("its pixels must be single samples of 16 or 32 bits."));
        }
        let frames = data.number(tags::NUMBER_OF_FRAMES)?.unwrap_or(1.0).max(1.0).floor();
        let count = limits::VOXELS.check(frames * (columns * rows) as f64)?;
        let (frames, bytes_each) = (frames as usize, bits / 8);

        let whole = |bytes: Vec<u8>| (0..bytes.len(), Arc::new(bytes));
        let (range, store) = if stored.delimited {
            whole(from_fragments(
                stored,
                &file.syntax,
                [columns * rows, frames, bytes_each],
                monitor,
            )?)
        } else if big_endian {
            whole(from_big_endian(stored.bytes, bytes_each, warnings)?)
        } else {
            (file.range_of(stored.bytes), file.bytes.clone())
        };
        // More than a frame too many means that the declared shape is not the real one.
        if range.len() < count * bytes_each
            || range.len() > (count + columns * rows) * bytes_each - 1 + count % 2
        {
            let found = range.len() / bytes_each;
            return Err(fault(format!(
                "it declares {columns} x {rows} x {frames} pixels but holds {found}."
            )));
        }
        let used = data.short(tags::BITS_STORED).filter(|used| (1..=bits).contains(used));
        let used = used.unwrap_or(bits);
        // Earlier editions of PS3.5 let the value lie anywhere in its cell.
        let high = data.short(tags::HIGH_BIT).filter(|high| (used - 1..bits).contains(high));
        Ok(Self {
            columns,
            rows,
            frames,
            bytes_each,
            bits_above: 31 - high.unwrap_or(used - 1) as u32,
            spare_bits: 32 - used as u32,
            signed: data.short(tags::PIXEL_REPRESENTATION) == Some(1),
            store,
            range,
            slope: data.number(tags::RESCALE_SLOPE)?.unwrap_or(1.0),
            intercept: data.number(tags::RESCALE_INTERCEPT)?.unwrap_or(0.0),
        })
    }

    fn bytes(&self) -> &[u8] {
        &self.store[self.range.clone()]
    }

    pub fn is_blank(&self) -> bool {
        self.bytes().chunks(4096).all(|chunk| chunk.iter().fold(0, |any, byte| any | byte) == 0)
    }

    /// Writes one frame's values into a view indexed by column and row.
    pub fn write(&self, frame: usize, mut out: ArrayViewMut2<f64>) {
        let row_bytes = self.columns * self.bytes_each;
        let rows = self.bytes()[frame * self.rows * row_bytes..].chunks_exact(row_bytes);
        let mut turned = Vec::new();
        for (mut line, row) in out.columns_mut().into_iter().zip(rows) {
            match line.as_slice_mut() {
                Some(line) => convert(self, row, line),
                None => {
                    turned.resize(self.columns, 0.0);
                    convert(self, row, &mut turned);
                    line.iter_mut().zip(&turned).for_each(|(slot, &value)| *slot = value);
                }
            }
        }
    }

    /// Plain loops, since a closure would be compiled without the caller's vector instructions.
    #[inline(always)]
    fn convert_samples<const N: usize>(&self, row: &[u8], out: &mut [f64])
    where
        [u8; N]: bytemuck::Pod,
    {
        let Self { bits_above, spare_bits, slope, intercept, signed, .. } = *self;
        let samples: &[[u8; N]] = bytemuck::cast_slice(row);
        for (slot, sample) in out.iter_mut().zip(samples) {
            let mut word = 0;
            for (place, &byte) in sample.iter().enumerate() {
                word |= u32::from(byte) << (8 * place);
            }
            word <<= bits_above;
            let stored = match signed {
                true => f64::from(word as i32 >> spare_bits),
                false => f64::from(word >> spare_bits),
            };
            *slot = stored * slope + intercept;
        }
    }
}

#[multiversion::multiversion(targets("x86_64+avx2"))]
fn convert(pixels: &Pixels, row: &[u8], out: &mut [f64]) {
    match pixels.bytes_each {
        1 => pixels.convert_samples::<1>(row, out),
        2 => pixels.convert_samples::<2>(row, out),
        _ => pixels.convert_samples::<4>(row, out),
    }
}
