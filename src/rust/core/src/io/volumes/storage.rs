//! Decodes a file's voxels (raw, gzip or zlib, text or hex), from wherever in it they start.

use super::detached::Place;
use super::run_lengths::RunLengths;
use crate::io::bytes::{number, Sample};
use crate::io::fault;
use crate::io::inflate::{damaged, inflate_all, inflate_first, inflater, measure};
use crate::{limits, Monitor, Result};
use std::io::{self, Read};

#[derive(Clone, Copy, PartialEq)]
pub enum Encoding {
    Raw,
    /// By gzip or zlib.
    Packed,
    Text,
    Hex,
}

/// What a header says of how its voxels are stored.
pub struct Storage {
    pub encoding: Encoding,
    pub sample: Sample,
    pub big_endian: bool,
    /// The number of voxels in all layers.
    pub count: f64,
    /// What precedes the voxels, in this order: lines, bytes, and bytes once unpacked. A skip of
    /// -1 bytes puts the voxels at the very end.
    pub skip_lines: usize,
    pub skip_stored: f64,
    pub skip_unpacked: f64,
}

pub enum Content {
    Plain(Vec<u8>),
    /// Only where the layers follow one another.
    Runs(RunLengths),
}

/// Exactly as many numbers as were declared.
pub struct Voxels {
    pub content: Content,
    pub sample: Sample,
    pub big_endian: bool,
}

impl Storage {
    /// From what follows `start` in the header's own file.
    pub fn attached(&self, content: Vec<u8>, start: usize, monitor: &Monitor) -> Result<Voxels> {
        let count = limits::VOXELS.check(self.count)?;
        self.decode(content, start, count, monitor).map(|bytes| self.voxels(bytes))
    }

    /// From a file that is packed as a whole, and whose layers follow one another. A labelmap is
    /// kept as runs. An image soon shows that it has too many, and is then unpacked afresh.
    pub fn packed(&self, content: Vec<u8>, monitor: &Monitor) -> Result<Voxels> {
        let &Self { sample, big_endian, .. } = self;
        let count = limits::VOXELS.check(self.count)?;
        let end = self.skip_unpacked + (count * sample.size()) as f64;
        let (end, mut source) = (limits::INFLATED_BYTES.check(end)?, inflater(&content));
        let mut header = source.by_ref().take(self.skip_unpacked as u64);
        io::copy(&mut header, &mut io::sink()).map_err(damaged)?;
        if let Some(runs) = RunLengths::read(&mut source, count, sample.size(), monitor)? {
            // The checksum comes last.
            measure(source, end, monitor)?;
            return Ok(Voxels { content: Content::Runs(runs), sample, big_endian });
        }
        drop(source);
        self.attached(content, 0, monitor)
    }

    /// From files that each hold an equal part.
    pub fn detached(&self, place: Place, names: &[String], monitor: &Monitor) -> Result<Voxels> {
        let (count, files) = (limits::VOXELS.check(self.count)?, names.len());
        if files == 0 || count % files != 0 {
            return Err(fault(format!(
                "its {count} voxels cannot be divided evenly among {files} data files."
            )));
        }
        let part =
            |name: &String| self.decode(place.read(name, monitor)?, 0, count / files, monitor);
        let mut bytes = part(&names[0])?;
        let total = bytes.len() * files;
        bytes
            .try_reserve_exact(total - bytes.len())
            .map_err(|_| limits::no_memory(total as f64))?;
        for name in &names[1..] {
            bytes.extend(part(name)?);
        }
        Ok(self.voxels(bytes))
    }

    fn voxels(&self, bytes: Vec<u8>) -> Voxels {
        let content = Content::Plain(bytes);
        match self.encoding {
            Encoding::Text => Voxels { content, sample: Sample::Float(8), big_endian: false },
            _ => Voxels { content, sample: self.sample, big_endian: self.big_endian },
        }
    }

    fn decode(
        &self,
        mut content: Vec<u8>,
        mut start: usize,
        count: usize,
        monitor: &Monitor,
    ) -> Result<Vec<u8>> {
        let lines = content[start..].split_inclusive(|&byte| byte == b'\n');
        start += lines.take(self.skip_lines).map(<[u8]>::len).sum::<usize>();
        let mut needed = count * self.sample.size();
        let past = |start: usize, skip: f64, length: usize| {
            let from_end = length.saturating_sub(needed).max(start);
            if skip < 0.0 { from_end } else { start.saturating_add(skip as usize) }.min(length)
        };
        start = past(start, self.skip_stored, content.len());
        let stored = &content[start..];
        match self.encoding {
            Encoding::Raw => {}
            Encoding::Packed => {
                content = if self.skip_unpacked < 0.0 {
                    inflate_all(|| inflater(stored), monitor)?
                } else {
                    inflate_first(inflater(stored), self.skip_unpacked + needed as f64, monitor)?
                };
                start = past(0, self.skip_unpacked, content.len());
            }
            Encoding::Text => {
                (content, start, needed) = (from_text(stored, count, monitor)?, 0, 8 * count)
            }
            Encoding::Hex => (content, start) = (from_hex(stored, needed, monitor)?, 0),
        }
        let present = content.len() - start;
        if present < needed {
            return Err(fault(format!(
                "it declares {needed} bytes of voxels but holds {present}, so it is truncated or damaged."
            )));
        }
        content.truncate(start + needed);
        content.drain(..start);
        Ok(content)
    }
}

fn from_text(text: &[u8], count: usize, monitor: &Monitor) -> Result<Vec<u8>> {
    let most = 8 * count.min(text.len().div_ceil(2));
    limits::room(most as f64)?;
    let mut bytes = Vec::with_capacity(most);
    let words = text.split(|&byte| byte.is_ascii_whitespace() || byte == b',');
    for word in words.filter(|word| !word.is_empty()).take(count) {
        monitor.check()?;
        bytes.extend(number(word)?.to_le_bytes());
    }
    Ok(bytes)
}

fn from_hex(text: &[u8], needed: usize, monitor: &Monitor) -> Result<Vec<u8>> {
    limits::room(needed.min(text.len() / 2) as f64)?;
    let mut bytes = Vec::with_capacity(needed.min(text.len() / 2));
    let digits = text.iter().filter(|byte| !byte.is_ascii_whitespace());
    let mut digits = digits.map_while(|&byte| char::from(byte).to_digit(16));
    while let Some((high, low)) = digits.next().zip(digits.next()).filter(|_| bytes.len() < needed)
    {
        monitor.check()?;
        bytes.push((high << 4 | low) as u8);
    }
    Ok(bytes)
}
