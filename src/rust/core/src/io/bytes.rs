//! Reading files, and the binary numbers in them.

use super::{excerpt, fault};
use crate::{limits, Error, Monitor, Result};
use rayon::prelude::*;
use std::io::{self, Read, Seek, SeekFrom};
use std::path::Path;

/// How much is read or written between two looks at the monitor.
pub const CHUNK: usize = 4 << 20;
/// No header has a line near this long, and the rest of one is dropped.
const LINE_BYTES: usize = 1 << 20;

pub fn unreadable(error: io::Error) -> Error {
    fault(format!("it cannot be read: {error}."))
}

pub fn read(path: &Path, monitor: &Monitor) -> Result<Vec<u8>> {
    let metadata = path.metadata().map_err(unreadable)?;
    if !metadata.is_file() {
        return Err(fault("it is not a file."));
    }
    let mut bytes = Vec::new();
    let source = std::fs::File::open(path).map_err(unreadable)?;
    read_rest(source, path, metadata.len(), &mut bytes, monitor).map(|()| bytes)
}

/// Completes what has been read of a file of this size.
pub fn read_rest(
    source: impl Read,
    path: &Path,
    size: u64,
    bytes: &mut Vec<u8>,
    monitor: &Monitor,
) -> Result<()> {
    let size = limits::FILE_BYTES.check(size as f64)?;
    if let Some(whole) = read_in_parts(path, size, monitor) {
        *bytes = whole;
        return Ok(());
    }
    let more = size.saturating_sub(bytes.len());
    bytes.try_reserve_exact(more).map_err(|_| limits::no_memory(size as f64))?;
    crate::pages::prefer_huge(bytes.spare_capacity_mut());
    append(source, size, bytes, unreadable, monitor)
}

/// The threads share a large file, whose fresh pages and copying take longer than decoding it.
/// `None` for a small one, and on any fault, which reading it in one go then names.
fn read_in_parts(path: &Path, size: usize, monitor: &Monitor) -> Option<Vec<u8>> {
    if size <= CHUNK {
        return None;
    }
    limits::room(size as f64).ok()?;
    let mut bytes = vec![0; size];
    crate::pages::prefer_huge(&mut bytes);
    let read_part = |(index, part): (usize, &mut [u8])| {
        monitor.check().ok()?;
        let mut source = std::fs::File::open(path).ok()?;
        source.seek(SeekFrom::Start((index * CHUNK) as u64)).ok()?;
        source.read_exact(part).ok()
    };
    bytes.par_chunks_mut(CHUNK).enumerate().try_for_each(read_part).map(|()| bytes)
}

/// Reads until there are `most` bytes or the source ends. Memory grows only with what comes.
pub fn append(
    mut source: impl Read,
    most: usize,
    bytes: &mut Vec<u8>,
    failed: fn(io::Error) -> Error,
    monitor: &Monitor,
) -> Result<()> {
    while let left @ 1.. = most.saturating_sub(bytes.len()) {
        monitor.check()?;
        if bytes.len() == bytes.capacity() {
            let more = left.min(bytes.len().max(1 << 16));
            bytes.try_reserve_exact(more).map_err(|_| limits::no_memory(most as f64))?;
        }
        let step = left.min(CHUNK).min(bytes.capacity() - bytes.len());
        if source.by_ref().take(step as u64).read_to_end(bytes).map_err(failed)? < step {
            break;
        }
    }
    Ok(())
}

/// The format that a file's name ends with, among those given with their endings.
pub fn format_of<T: Copy>(path: &Path, known: &[(&str, T)]) -> Result<T> {
    let name = path.to_string_lossy().to_lowercase();
    let entry = known.iter().find(|(ending, _)| name.ends_with(ending));
    entry.map(|&(_, format)| format).ok_or_else(|| {
        let endings: Vec<&str> = known.iter().map(|known| known.0).collect();
        fault(format!("its name must end in one of {}.", endings.join(", ")))
    })
}

/// The next line without its ending, taken off the front of the bytes.
pub fn next_line(rest: &mut &[u8]) -> Option<String> {
    let end = rest.iter().position(|&byte| byte == b'\n').map_or(rest.len(), |end| end + 1);
    let (line, after) = rest.split_at(end);
    let line = &line[..end.min(LINE_BYTES)];
    *rest = after;
    (end > 0)
        .then(|| String::from_utf8_lossy(line).trim_start_matches('\u{feff}').trim().to_owned())
}

/// A word that must be a number.
#[inline]
pub fn number(word: &[u8]) -> Result<f64> {
    fast_float2::parse(word).map_err(|_| {
        let word = excerpt(&String::from_utf8_lossy(&word[..word.len().min(500)]));
        fault(format!("it has \"{word}\" where a number is expected."))
    })
}

/// How one binary number is stored.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Sample {
    Unsigned(usize),
    Signed(usize),
    Float(usize),
}

impl Sample {
    /// By any of the names that NRRD, MetaImage and PLY use.
    pub fn named(name: &str) -> Result<Self> {
        let lower = name.to_lowercase().replace("unsigned ", "u").replace("signed ", "");
        let plain = lower
            .trim_start_matches("met_")
            .trim_end_matches("_array")
            .trim_end_matches("_t")
            .trim_end_matches(" int");
        let size = match plain.trim_start_matches('u') {
            "float" | "float32" => return Ok(Self::Float(4)),
            "double" | "float64" => return Ok(Self::Float(8)),
            "char" | "int8" => 1,
            "short" | "int16" => 2,
            "int" | "int32" | "long" => 4,
            "longlong" | "long long" | "long_long" | "int64" => 8,
            _ => {
                return Err(fault(format!(
                    "its numbers have the unknown type \"{}\".",
                    excerpt(name)
                )))
            }
        };
        Ok(if plain.starts_with('u') { Self::Unsigned(size) } else { Self::Signed(size) })
    }

    pub fn size(self) -> usize {
        let (Self::Unsigned(size) | Self::Signed(size) | Self::Float(size)) = self;
        size
    }

    /// The number at the start of `bytes`, which must be long enough.
    #[inline]
    pub fn value(self, bytes: &[u8], big_endian: bool) -> f64 {
        let (bytes, append) =
            (bytes[..self.size()].iter(), |word: u64, &byte: &u8| word << 8 | u64::from(byte));
        let word = if big_endian { bytes.fold(0, append) } else { bytes.rfold(0, append) };
        match self {
            Self::Unsigned(_) => word as f64,
            Self::Signed(size) => ((word << (64 - 8 * size)) as i64 >> (64 - 8 * size)) as f64,
            Self::Float(4) => f64::from(f32::from_bits(word as u32)),
            Self::Float(_) => f64::from_bits(word),
        }
    }
}
