//! Pixel data in fragments (DICOM PS3.5 A.4), as the frames that an uncompressed file would hold.

use super::samples::{damaged, unsupported, FrameSize, Samples};
use super::{jpeg, jpeg2000, run_length};
use crate::io::{excerpt, fault};
use crate::{limits, Monitor, Result};
use std::borrow::Cow;
use std::io::Read;

/// How one pixel is stored, as the DICOM header states it.
#[derive(Clone, Copy)]
pub struct Cell {
    /// 1, 8, 16 or 32.
    pub bits_allocated: usize,
    pub bits_stored: usize,
    pub signed: bool,
}

impl Cell {
    /// The bytes that a decoded pixel takes. A single bit takes a whole one.
    pub fn bytes(self) -> usize {
        self.bits_allocated.div_ceil(8)
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Compression {
    None,
    Deflate,
    RunLength,
    /// JPEG, JPEG-LS or JPEG 2000. The stream says which, and is right more often than the header.
    JpegFamily,
}

impl Compression {
    fn of(syntax: &str) -> Result<Self> {
        let name = match syntax.strip_prefix("1.2.840.10008.1.2.").unwrap_or_default() {
            "1.98" => return Ok(Self::None),
            "8.1" => return Ok(Self::Deflate),
            "5" => return Ok(Self::RunLength),
            other => match other.strip_prefix("4.").and_then(|number| number.parse().ok()) {
                Some(50..=70 | 80 | 81 | 90..=93) => return Ok(Self::JpegFamily),
                Some(100..=108) => "video",
                Some(110..=112) => "JPEG XL",
                Some(201..=203) => "High-Throughput JPEG 2000",
                _ => "an unknown transfer syntax",
            },
        };
        Err(unsupported(&format!("{name} ({})", excerpt(syntax))))
    }
}

/// Compressed frames, each of which can be decoded on its own.
pub struct Encapsulated<'a> {
    compression: Compression,
    size: FrameSize,
    cell: Cell,
    /// The fragments of each frame.
    frames: Vec<Vec<&'a [u8]>>,
}

impl<'a> Encapsulated<'a> {
    /// `fragments` leaves out the table of offsets, which is often empty or wrong.
    pub fn new(
        fragments: &[&'a [u8]],
        syntax: &str,
        frame_count: usize,
        size: FrameSize,
        cell: Cell,
    ) -> Result<Self> {
        let compression = Compression::of(syntax)?;
        // The others cannot decode to much more than their own length.
        if matches!(compression, Compression::JpegFamily | Compression::Deflate) {
            limits::SLICE_PIXELS.check(size.pixels() as f64)?;
        }
        let fragments: Vec<&[u8]> = fragments.iter().copied().filter(|f| !f.is_empty()).collect();
        let frames: Vec<Vec<&[u8]>> = if compression == Compression::JpegFamily {
            let continues =
                |next: &[u8]| !jpeg::starts_stream(next) && !jpeg2000::starts_stream(next);
            fragments.chunk_by(|_, next| continues(next)).map(<[_]>::to_vec).collect()
        } else {
            fragments.iter().take(frame_count).map(|&fragment| vec![fragment]).collect()
        };
        if frames.len() != frame_count {
            let message = format!("it declares {frame_count} frames but holds {}.", frames.len());
            return Err(fault(message).hint("Copy or export the file again."));
        }
        Ok(Self { compression, size, cell, frames })
    }

    /// Whether decoded values fill their cells, so that no bits must be masked off.
    pub fn fills_cells(&self) -> bool {
        self.compression == Compression::JpegFamily
    }

    /// One frame's cells, little-endian.
    pub fn decode(&self, frame: usize, monitor: &Monitor) -> Result<Vec<u8>> {
        monitor.check()?;
        let stream = match &self.frames[frame][..] {
            [only] => Cow::Borrowed(*only),
            several => Cow::Owned(several.concat()),
        };
        let (pixels, bytes) = (self.size.pixels(), self.cell.bytes());
        let single_bits = self.cell.bits_allocated == 1;
        let length = if single_bits { pixels.div_ceil(8) } else { pixels * bytes };
        let plain = match self.compression {
            Compression::JpegFamily => return self.decode_jpeg_family(&stream, monitor),
            Compression::None => stream.get(..length).map(<[u8]>::to_vec),
            Compression::Deflate => {
                let mut plain = vec![0; length];
                let read = flate2::bufread::DeflateDecoder::new(&*stream).read_exact(&mut plain);
                read.ok().map(|()| plain)
            }
            // Some programs give each bit a byte before they code it, and others pack them first.
            Compression::RunLength => match run_length::unpack(&stream, pixels, bytes) {
                None if single_bits => run_length::unpack(&stream, length, 1),
                cells => return cells.ok_or_else(damaged),
            },
        };
        let plain = plain.ok_or_else(damaged)?;
        if single_bits {
            return Ok((0..pixels).map(|bit| plain[bit / 8] >> (bit % 8) & 1).collect());
        }
        Ok(plain)
    }

    /// The header says whether values are signed, since many programs code signed values as if
    /// they were not. The stream says how many bits they have.
    fn decode_jpeg_family(&self, stream: &[u8], monitor: &Monitor) -> Result<Vec<u8>> {
        // The most that a codec holds at once.
        limits::room(16.0 * self.size.pixels() as f64)?;
        let Cell { bits_stored, signed, .. } = self.cell;
        let samples = if jpeg2000::starts_stream(stream) {
            jpeg2000::decode(stream, self.size, monitor)?
        } else {
            jpeg::decode(stream, self.size, bits_stored, monitor)?
        };
        let Samples { values, precision, .. } = samples;
        let bits = if signed && !samples.signed { precision.min(bits_stored) } else { precision };
        let spare_bits = 32 - bits as u32;
        let widened = values.iter().map(|&value| u32::from(value) << spare_bits).map(|word| {
            if signed {
                word as i32 >> spare_bits
            } else {
                (word >> spare_bits) as i32
            }
        });
        match self.cell.bytes() {
            1 if bits > 8 && values.iter().any(|&value| value > 255) => Err(damaged()),
            1 => Ok(widened.map(|value| value as u8).collect()),
            2 => Ok(widened.flat_map(|value| (value as u16).to_le_bytes()).collect()),
            _ => Ok(widened.flat_map(i32::to_le_bytes).collect()),
        }
    }
}
