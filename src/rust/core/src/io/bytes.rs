//! Reading, inflating and safely replacing files, and the binary numbers in them.

use super::fault;
use crate::{limits, Result};
use std::io::{Read, Write};
use std::path::Path;

pub fn read(path: &Path) -> Result<Vec<u8>> {
    let unreadable = |error: std::io::Error| fault(format!("it cannot be read: {error}."));
    let metadata = path.metadata().map_err(unreadable)?;
    if !metadata.is_file() {
        return Err(fault("it is not a file."));
    }
    limits::FILE_BYTES.check(metadata.len() as f64)?;
    std::fs::read(path).map_err(unreadable)
}

/// All that a decompressor gives, up to the limit on a file's size.
pub fn inflate(decoder: impl Read) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    let read = decoder.take(limits::INFLATED_BYTES.most() as u64 + 1).read_to_end(&mut bytes);
    read.map_err(|_| fault("its compressed data are truncated or damaged."))?;
    limits::INFLATED_BYTES.check(bytes.len() as f64).map(|_| bytes)
}

/// Writes beside the file and then renames, so that a full disk or a kill leaves the old one whole.
pub fn replace(
    path: &Path,
    write: impl FnOnce(&mut dyn Write) -> std::io::Result<()>,
) -> Result<()> {
    let mut temporary = path.as_os_str().to_owned();
    temporary.push(format!(".{}.part", std::process::id()));
    let attempt = || {
        let mut out = std::io::BufWriter::new(std::fs::File::create(&temporary)?);
        write(&mut out)?;
        out.into_inner()?.sync_all()?;
        std::fs::rename(&temporary, path)
    };
    attempt().map_err(|error| {
        drop(std::fs::remove_file(&temporary));
        fault(format!("it cannot be written: {error}."))
    })
}

/// The format that a file's name ends with, among those given with their endings.
pub fn format_of<T: Copy>(path: &Path, known: &[(&str, T)]) -> Result<T> {
    let name = path.to_string_lossy().to_lowercase();
    let found = known.iter().find(|(ending, _)| name.ends_with(ending));
    found.map(|&(_, format)| format).ok_or_else(|| {
        let endings: Vec<&str> = known.iter().map(|known| known.0).collect();
        fault(format!("its name must end in one of {}.", endings.join(", ")))
    })
}

/// The next line without its ending, taken off the front of the bytes.
pub fn next_line(rest: &mut &[u8]) -> Option<String> {
    let end = rest.iter().position(|&byte| byte == b'\n').map_or(rest.len(), |end| end + 1);
    let (line, after) = rest.split_at(end);
    *rest = after;
    (end > 0)
        .then(|| String::from_utf8_lossy(line).trim_start_matches('\u{feff}').trim().to_owned())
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
        let plain =
            lower.trim_start_matches("met_").trim_end_matches("_t").trim_end_matches(" int");
        let size = match plain.trim_start_matches('u') {
            "float" | "float32" => return Ok(Self::Float(4)),
            "double" | "float64" => return Ok(Self::Float(8)),
            "char" | "int8" => 1,
            "short" | "int16" => 2,
            "int" | "int32" | "long" => 4,
            "longlong" | "long long" | "long_long" | "int64" => 8,
            _ => return Err(fault(format!("its numbers have the unknown type \"{name}\"."))),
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
