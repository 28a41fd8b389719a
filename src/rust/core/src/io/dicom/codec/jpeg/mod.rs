//! JPEG (ITU-T T.81) and JPEG-LS (ITU-T T.87), for one component.
//!
//! The crate jpeg-decoder gives wrong lossless values after a restart marker or with a point
//! transform, and refuses the 12-bit samples of lossy CT. pure_jpegls is half as fast as CharLS.

mod dct; // the baseline and extended processes
mod golomb; // the codes of JPEG-LS
mod header; // the marker segments before the scan
mod huffman; // codes, and the bits of a scan
mod jpeg_ls; // the LOCO-I process
mod lossless; // the predictive process

use super::samples::{FrameSize, Samples};
use crate::{Monitor, Result};
use header::{Header, Process};

pub fn starts_stream(bytes: &[u8]) -> bool {
    bytes.starts_with(&[0xFF, 0xD8, 0xFF])
}

pub(super) fn decode(
    stream: &[u8],
    size: FrameSize,
    bits_stored: usize,
    monitor: &Monitor,
) -> Result<Samples> {
    let header = Header::read(stream, size)?;
    let (values, precision) = match header.process {
        // Whole cells are coded, whatever lies in their spare bits.
        Process::Lossless => (lossless::decode(&header, size, monitor)?, bits_stored.min(16)),
        Process::Dct => (dct::decode(&header, size, monitor)?, header.precision),
        Process::JpegLs => (jpeg_ls::decode(&header, size, monitor)?, header.precision),
    };
    Ok(Samples { values, precision, signed: false })
}
