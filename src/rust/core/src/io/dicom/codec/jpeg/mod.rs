//! JPEG (ITU-T T.81) and JPEG-LS (ITU-T T.87), for one component.
//!
//! JPEG-LS is left to the crate pure_jpegls. The crate jpeg-decoder is not used for the rest: it
//! gives wrong lossless values after a restart marker or with a point transform, and it refuses the
//! 12-bit samples of lossy CT.

mod dct; // the baseline and extended processes
mod header; // the marker segments before the scan
mod huffman; // codes, and the bits of a scan
mod lossless; // the predictive process

use super::samples::{damaged, unsupported, FrameSize, Samples};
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
        Process::JpegLs => (decode_jpeg_ls(stream, &header, size)?, header.precision),
    };
    Ok(Samples { values, precision, signed: false })
}

fn decode_jpeg_ls(stream: &[u8], header: &Header, size: FrameSize) -> Result<Vec<u16>> {
    // The crate would pass over the first two in silence.
    if header.point_transform > 0 || header.table_selectors > 0 || header.restart_interval > 0 {
        return Err(unsupported("JPEG-LS with a point transform, a palette or restart markers"));
    }
    let decoded = jpegls::decode(stream, size.columns as u32, size.rows as u32);
    decoded.map(|(values, ..)| values).map_err(|_| damaged())
}
