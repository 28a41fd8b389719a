//! Compressed data, unpacked no further than the limits and the memory allow.

use super::bytes::{append, CHUNK};
use super::fault;
use crate::{limits, Error, Monitor, Result};
use flate2::bufread::{GzDecoder, ZlibDecoder};
use std::io::{self, Read};

/// Data of unknown size that pass this are measured before they are kept.
const UNMEASURED_BYTES: usize = 64 << 20;

pub fn is_gzip(packed: &[u8]) -> bool {
    packed.starts_with(&[0x1f, 0x8b])
}

/// For gzip or zlib, whichever it is.
pub fn inflater(packed: &[u8]) -> Box<dyn Read + '_> {
    if is_gzip(packed) {
        Box::new(Members(GzDecoder::new(packed)))
    } else {
        Box::new(ZlibDecoder::new(packed))
    }
}

/// The first `wanted` bytes, or as many as there are. The rest is read only for its checksum.
pub fn inflate_first(mut decoder: impl Read, wanted: f64, monitor: &Monitor) -> Result<Vec<u8>> {
    let (mut bytes, wanted) = (Vec::new(), limits::INFLATED_BYTES.check(wanted)?);
    append(&mut decoder, wanted, &mut bytes, damaged, monitor)?;
    measure(decoder, bytes.len(), monitor).map(|_| bytes)
}

/// All that a decompressor gives.
pub fn inflate_all<R: Read>(open: impl Fn() -> R, monitor: &Monitor) -> Result<Vec<u8>> {
    let (mut bytes, mut decoder) = (Vec::new(), open());
    append(&mut decoder, UNMEASURED_BYTES, &mut bytes, damaged, monitor)?;
    match measure(decoder, bytes.len(), monitor)? {
        size if size == bytes.len() => Ok(bytes),
        size => inflate_first(open(), size as f64, monitor),
    }
}

/// `size` and what is left to read together.
pub fn measure(mut decoder: impl Read, mut size: usize, monitor: &Monitor) -> Result<usize> {
    let limit = &limits::INFLATED_BYTES;
    while size as f64 <= limit.most() {
        monitor.check()?;
        match io::copy(&mut decoder.by_ref().take(CHUNK as u64), &mut io::sink()) {
            Ok(0) => return Ok(size),
            more => size += more.map_err(damaged)? as usize,
        }
    }
    Err(limit.passed("its number of"))
}

pub fn damaged(_: io::Error) -> Error {
    fault("its compressed data are truncated or damaged.")
}

/// One gzip member after another. As in gzip itself, anything else that follows is ignored.
struct Members<'a>(GzDecoder<&'a [u8]>);

impl Read for Members<'_> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        loop {
            match self.0.read(out)? {
                0 if !out.is_empty() && is_gzip(self.0.get_ref()) => {
                    self.0 = GzDecoder::new(*self.0.get_ref());
                }
                count => return Ok(count),
            }
        }
    }
}
