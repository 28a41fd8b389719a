//! Pixel data to numbers, and where a frame lies.

use super::dataset::{missing, Dataset, Encoding};
use super::fault;
use crate::axis::Axis;
use crate::{limits, Point, Result};
use dicom_dictionary_std::{tags, uids};
use ndarray::ArrayViewMut2;

/// Frames of stored integers, and how to turn them into values.
pub struct Pixels {
    pub columns: usize,
    pub rows: usize,
    pub frames: usize,
    bytes_each: usize,
    /// The bits of a sample that are not part of its value.
    spare_bits: u32,
    signed: bool,
    /// Little-endian, one frame after another.
    bytes: Vec<u8>,
    pub slope: f64,
    pub intercept: f64,
}

impl Pixels {
    /// `None` if the data set has no pixel data.
    pub fn read(data: &Dataset, syntax: &str) -> Result<Option<Self>> {
        let Some(stored) = data.element(tags::PIXEL_DATA).filter(|stored| !stored.bytes.is_empty())
        else {
            return Ok(None);
        };
        let size = |tag| data.short(tag).filter(|&size| size > 0).ok_or_else(|| missing(tag));
        let (columns, rows, bits) =
            (size(tags::COLUMNS)?, size(tags::ROWS)?, size(tags::BITS_ALLOCATED)?);
        if ![8, 16, 32].contains(&bits) || data.short(tags::SAMPLES_PER_PIXEL).unwrap_or(1) != 1 {
            return Err(fault("its pixels must be single samples of 8, 16 or 32 bits."));
        }
        let frames = data.number(tags::NUMBER_OF_FRAMES)?.unwrap_or(1.0).max(1.0).floor();
        let count = limits::VOXELS.check(frames * (columns * rows) as f64)?;
        let (frames, bytes_each) = (frames as usize, bits / 8);

        let mut bytes = Vec::new();
        if stored.delimited {
            let fragments = stored.items()?;
            // The first item is the offset table.
            let fragments = fragments.get(1..).unwrap_or_default();
            if syntax != uids::RLE_LOSSLESS {
                let message = format!(
                    "its pixels are compressed as {} ({syntax}), which cannot be decoded.",
                    compression(syntax)
                );
                return Err(fault(message)
                    .hint("Export it uncompressed, or skip images with `modality = NULL`."));
            }
            for fragment in fragments.iter().take(frames) {
                run_length_frame(fragment.bytes, columns * rows, bytes_each, &mut bytes)
                    .ok_or_else(|| fault("its run-length coded pixels are damaged."))?;
            }
        } else {
            bytes.extend(stored.bytes);
            if data.encoding == Encoding::BigEndian {
                bytes.chunks_exact_mut(bytes_each).for_each(<[u8]>::reverse);
            }
        }
        // More than a frame too many means that the declared shape is not the real one.
        if bytes.len() < count * bytes_each
            || bytes.len() > (count + columns * rows) * bytes_each - 1 + count % 2
        {
            let found = bytes.len() / bytes_each;
            return Err(fault(format!(
                "it declares {columns} x {rows} x {frames} pixels but holds {found}."
            )));
        }
        let used = data.short(tags::BITS_STORED).filter(|used| (1..=bits).contains(used));
        Ok(Some(Self {
            columns,
            rows,
            frames,
            bytes_each,
            spare_bits: 32 - used.unwrap_or(bits) as u32,
            signed: data.short(tags::PIXEL_REPRESENTATION) == Some(1),
            bytes,
            slope: data.number(tags::RESCALE_SLOPE)?.unwrap_or(1.0),
            intercept: data.number(tags::RESCALE_INTERCEPT)?.unwrap_or(0.0),
        }))
    }

    pub fn is_blank(&self) -> bool {
        self.bytes.iter().all(|&byte| byte == 0)
    }

    /// Writes one frame's values into a view indexed by column and row.
    pub fn write(&self, frame: usize, out: ArrayViewMut2<f64>) {
        match self.bytes_each {
            1 => self.write_samples::<1>(frame, out),
            2 => self.write_samples::<2>(frame, out),
            _ => self.write_samples::<4>(frame, out),
        }
    }

    fn write_samples<const N: usize>(&self, frame: usize, mut out: ArrayViewMut2<f64>) {
        let value = |sample: &[u8]| {
            let mut word = [0; 4];
            word[..N].copy_from_slice(sample);
            let raised = u32::from_le_bytes(word) << self.spare_bits;
            let stored = if self.signed {
                f64::from(raised as i32 >> self.spare_bits)
            } else {
                f64::from(raised >> self.spare_bits)
            };
            stored * self.slope + self.intercept
        };
        let rows = self.bytes[frame * out.len() * N..].chunks_exact(self.columns * N);
        for (mut line, row) in out.columns_mut().into_iter().zip(rows) {
            let values = row.chunks_exact(N).map(value);
            match line.as_slice_mut() {
                Some(line) => line.iter_mut().zip(values).for_each(|(slot, value)| *slot = value),
                None => line.iter_mut().zip(values).for_each(|(slot, value)| *slot = value),
            }
        }
    }
}

fn compression(syntax: &str) -> &'static str {
    match syntax.strip_prefix("1.2.840.10008.1.2.4.").and_then(|number| number.parse().ok()) {
        Some(57 | 70) => "lossless JPEG",
        Some(50..=66) => "JPEG",
        Some(80 | 81) => "JPEG-LS",
        Some(90..=93 | 201..=203) => "JPEG 2000",
        Some(110..=112) => "JPEG XL",
        _ => "an unknown transfer syntax",
    }
}

/// PS3.5 annex G: one PackBits segment for each byte of a sample, the most significant first.
/// The decoder in dicom-rs takes no 32-bit samples, which is what doses have.
fn run_length_frame(
    fragment: &[u8],
    count: usize,
    bytes_each: usize,
    out: &mut Vec<u8>,
) -> Option<()> {
    let word = |index: usize| {
        Some(u32::from_le_bytes(*fragment.get(4 * index..)?.first_chunk()?) as usize)
    };
    // Two bytes unpack to 128 at most, so a short fragment cannot claim a large frame.
    if word(0)? != bytes_each || count * bytes_each > fragment.len() * 64 {
        return None;
    }
    let start = out.len();
    out.resize(start + count * bytes_each, 0);
    for segment in 0..bytes_each {
        let (mut packed, mut plain) =
            (fragment.get(word(segment + 1)?..)?, Vec::with_capacity(count));
        while plain.len() < count {
            let (&control, rest) = packed.split_first()?;
            let used = match control {
                0..=127 => usize::from(control) + 1,
                128 => 0,
                _ => 1,
            };
            let (run, rest) = rest.split_at_checked(used)?;
            let repeats = if control > 128 { 257 - usize::from(control) } else { 1 };
            (0..repeats).for_each(|_| plain.extend(run));
            packed = rest;
        }
        let slots = out[start + bytes_each - 1 - segment..].iter_mut().step_by(bytes_each);
        slots.zip(plain).for_each(|(slot, byte)| *slot = byte);
    }
    Some(())
}

/// Where a frame lies: its first pixel, and the direction and offsets of its columns and rows.
#[derive(Clone)]
pub struct Placement {
    pub origin: Point,
    pub directions: [Point; 2],
    pub axes: [Axis; 2],
}

impl Placement {
    pub fn read(data: &Dataset, pixels: &Pixels) -> Result<Self> {
        let cosines: [f64; 6] = data.required(tags::IMAGE_ORIENTATION_PATIENT)?;
        let directions = [0, 3].map(|first| Point::from_column_slice(&cosines[first..first + 3]));
        let unit = directions.iter().all(|direction| (direction.norm() - 1.0).abs() < 0.01);
        if !unit || directions[0].dot(&directions[1]).abs() > 0.01 {
            return Err(missing(tags::IMAGE_ORIENTATION_PATIENT));
        }
        // The spacing between rows comes first.
        let [down, across] = data.required(tags::PIXEL_SPACING)?;
        let axis = |step: f64, count: usize| {
            let nodes = Axis::regular(0.0, step, count).nodes().to_vec();
            Axis::new(nodes).map_err(|_| missing(tags::PIXEL_SPACING))
        };
        Ok(Self {
            origin: data.point(tags::IMAGE_POSITION_PATIENT)?,
            directions: directions.map(|direction| direction.normalize()),
            axes: [axis(across, pixels.columns)?, axis(down, pixels.rows)?],
        })
    }

    pub fn normal(&self) -> Point {
        self.directions[0].cross(&self.directions[1]).normalize()
    }

    /// The lattice of frames at these offsets along a direction.
    pub fn stacked(self, direction: Point, offsets: Axis) -> crate::io::Lattice {
        let ([across, down], [columns, rows]) = (self.directions, self.axes);
        crate::io::Lattice {
            origin: self.origin,
            directions: [across, down, direction],
            axes: [columns, rows, offsets],
        }
    }
}
