//! Pixel data to numbers (DICOM PS3.3 C.7.6.3, PS3.5 8.1).

use super::big_endian::from_big_endian;
use super::codec::{Cell, Encapsulated, FrameSize};
use super::dataset::{missing, Dataset, Element, Encoding};
use super::fault;
use super::file::File;
use crate::{limits, Error, Monitor, Result, Warning};
use dicom_dictionary_std::tags;
use ndarray::ArrayViewMut2;
use rayon::prelude::*;
use std::ops::Range;
use std::sync::Arc;

/// What a header says of its pixels.
#[derive(Clone, Copy)]
pub struct PixelFormat {
    pub size: FrameSize,
    pub frames: usize,
    pub cell: Cell,
}

impl PixelFormat {
    pub fn read(data: &Dataset) -> Result<Self> {
        let positive = |tag| data.short(tag).filter(|&size| size > 0).ok_or_else(|| missing(tag));
        let size = FrameSize { columns: positive(tags::COLUMNS)?, rows: positive(tags::ROWS)? };
        let bits_allocated = positive(tags::BITS_ALLOCATED)?;
        if data.short(tags::SAMPLES_PER_PIXEL).unwrap_or(1) != 1 {
            return Err(unusable_cells());
        }
        let stated = data.short(tags::BITS_STORED);
        let bits_stored = stated.filter(|bits| (1..=bits_allocated).contains(bits));
        let cell = Cell {
            bits_allocated,
            bits_stored: bits_stored.unwrap_or(bits_allocated),
            signed: data.short(tags::PIXEL_REPRESENTATION) == Some(1),
        };
        let frames = data.number(tags::NUMBER_OF_FRAMES)?.unwrap_or(1.0).max(1.0) as usize;
        Ok(Self { size, frames, cell })
    }

    /// The frames of pixel data that are in fragments.
    pub fn encapsulated<'a>(self, stored: &Element<'a>, file: &File) -> Result<Encapsulated<'a>> {
        // The first item is the table of offsets.
        let fragments: Vec<&[u8]> = stored.items()?.iter().skip(1).map(|item| item.bytes).collect();
        Encapsulated::new(&fragments, &file.syntax, self.frames, self.size, self.cell)
    }

    /// The refusal of pixel data that hold another number of pixels.
    pub fn mismatch(self, held: usize) -> Error {
        let Self { size: FrameSize { columns, rows }, frames, .. } = self;
        fault(format!("it declares {columns} x {rows} x {frames} pixels but holds {held}."))
            .hint("Copy or export the file again.")
    }
}

fn unusable_cells() -> Error {
    fault("its pixels must be single samples of 8, 16 or 32 bits.")
}

/// The element that holds the pixels.
pub fn pixel_data<'a>(data: &Dataset<'a>) -> Result<Element<'a>> {
    let stored = data.element(tags::PIXEL_DATA).filter(|stored| !stored.bytes.is_empty());
    stored.copied().ok_or_else(|| missing(tags::PIXEL_DATA))
}

/// From a stored integer to its value.
#[derive(Clone, Copy)]
pub struct Rescale {
    pub slope: f64,
    pub intercept: f64,
}

impl Rescale {
    pub fn read(data: &Dataset) -> Result<Self> {
        Ok(Self {
            slope: data.number(tags::RESCALE_SLOPE)?.unwrap_or(1.0),
            intercept: data.number(tags::RESCALE_INTERCEPT)?.unwrap_or(0.0),
        })
    }

    #[inline(always)]
    pub fn apply(self, stored: f64) -> f64 {
        stored * self.slope + self.intercept
    }
}

/// Little-endian cells.
enum Store {
    /// One frame after another. Where the file has them so, this is the file.
    Joined(Arc<Vec<u8>>, Range<usize>),
    Decoded(Vec<Vec<u8>>),
}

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
    store: Store,
    pub slope: f64,
    pub intercept: f64,
}

impl Pixels {
    /// Compressed frames are decoded here, side by side.
    pub fn read(
        file: &File,
        data: &Dataset,
        warnings: &mut Vec<Warning>,
        monitor: &Monitor,
    ) -> Result<Self> {
        let stored = pixel_data(data)?;
        let format = PixelFormat::read(data)?;
        let PixelFormat { size, frames, cell } = format;
        let big_endian = data.encoding == Encoding::BigEndian;
        // Big-endian files may hold 8-bit pixels in either order.
        if !matches!((cell.bits_allocated, big_endian), (16 | 32, _) | (8, false)) {
            return Err(unusable_cells());
        }
        let count = limits::VOXELS.check(frames as f64 * size.pixels() as f64)?;
        let (bytes_each, mut used) = (cell.bytes(), cell.bits_stored);

        let store = if stored.delimited {
            let compressed = format.encapsulated(&stored, file)?;
            limits::INFLATED_BYTES.check((count * bytes_each) as f64)?;
            if compressed.fills_cells() {
                used = cell.bits_allocated;
            }
            let decode = |frame| compressed.decode(frame, monitor);
            Store::Decoded((0..frames).into_par_iter().map(decode).collect::<Result<_>>()?)
        } else {
            // A frame too many means that the declared shape is not the real one.
            let most = (count + size.pixels()) * bytes_each - 1 + count % 2;
            if !(count * bytes_each..=most).contains(&stored.bytes.len()) {
                return Err(format.mismatch(stored.bytes.len() / bytes_each));
            }
            if big_endian {
                let bytes = from_big_endian(stored.bytes, bytes_each, warnings)?;
                Store::Joined(Arc::new(bytes), 0..stored.bytes.len())
            } else {
                Store::Joined(file.bytes.clone(), file.range_of(stored.bytes))
            }
        };
        // Earlier editions of PS3.5 let the value lie anywhere in its cell.
        let fits = |high_bit: &usize| (used - 1..cell.bits_allocated).contains(high_bit);
        let high_bit = data.short(tags::HIGH_BIT).filter(fits).unwrap_or(used - 1);
        let Rescale { slope, intercept } = Rescale::read(data)?;
        Ok(Self {
            columns: size.columns,
            rows: size.rows,
            frames,
            bytes_each,
            bits_above: 31 - high_bit as u32,
            spare_bits: 32 - used as u32,
            signed: cell.signed,
            store,
            slope,
            intercept,
        })
    }

    fn cells(&self, frame: usize) -> &[u8] {
        let length = self.columns * self.rows * self.bytes_each;
        match &self.store {
            Store::Joined(bytes, range) => &bytes[range.start + frame * length..][..length],
            Store::Decoded(frames) => &frames[frame],
        }
    }

    pub fn is_blank(&self) -> bool {
        let mut chunks = (0..self.frames).flat_map(|frame| self.cells(frame).chunks(4096));
        chunks.all(|chunk| chunk.iter().fold(0, |any, byte| any | byte) == 0)
    }

    /// Writes one frame's values into a view indexed by column and row.
    pub fn write(&self, frame: usize, out: ArrayViewMut2<f64>) {
        self.write_rescaled(frame, Rescale { slope: self.slope, intercept: self.intercept }, out);
    }

    /// As [`Self::write`], for a frame that has its own slope and intercept.
    pub fn write_rescaled(&self, frame: usize, rescale: Rescale, mut out: ArrayViewMut2<f64>) {
        let rows = self.cells(frame).chunks_exact(self.columns * self.bytes_each);
        let mut turned = Vec::new();
        for (mut line, row) in out.columns_mut().into_iter().zip(rows) {
            match line.as_slice_mut() {
                Some(line) => convert(self, rescale, row, line),
                None => {
                    turned.resize(self.columns, 0.0);
                    convert(self, rescale, row, &mut turned);
                    line.iter_mut().zip(&turned).for_each(|(slot, &value)| *slot = value);
                }
            }
        }
    }

    /// Plain loops, since a closure would be compiled without the caller's vector instructions.
    #[inline(always)]
    fn convert_samples<const N: usize>(&self, rescale: Rescale, row: &[u8], out: &mut [f64])
    where
        [u8; N]: bytemuck::Pod,
    {
        let Self { bits_above, spare_bits, signed, .. } = *self;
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
            *slot = rescale.apply(stored);
        }
    }
}

#[multiversion::multiversion(targets("x86_64+avx2"))]
fn convert(pixels: &Pixels, rescale: Rescale, row: &[u8], out: &mut [f64]) {
    match pixels.bytes_each {
        1 => pixels.convert_samples::<1>(rescale, row, out),
        2 => pixels.convert_samples::<2>(rescale, row, out),
        _ => pixels.convert_samples::<4>(rescale, row, out),
    }
}
