//! A few of a file's attributes, read in one pass that seeks past all other values.
//!
//! Memory stays at one buffer and the attributes that are kept, whatever the file's size. Every
//! element's length is still checked against the file's, so a truncated file is noticed.

use super::dataset::{cut_short, Dataset, Elements, Encoding, Header};
use super::file::{Layout, HEAD_BYTES};
use crate::io::bytes::unreadable;
use crate::{limits, Error, Monitor, Result};
use dicom_core::Tag;
use flate2::bufread::DeflateDecoder;
use std::fs::File;
use std::io::{self, BufRead, BufReader, Read};
use std::path::Path;

/// An attribute to keep is passed over after all once this many bytes are kept.
const MOST_KEPT: usize = 1 << 24;

/// What was read of a DICOM file.
pub struct Skimmed {
    pub layout: Layout,
    pub size: u64,
    /// The attributes that were asked for, still encoded.
    kept: Vec<u8>,
    /// Why the file could not be followed to its end.
    pub fault: Option<Error>,
}

impl Skimmed {
    /// `None` for a file that is not DICOM.
    pub fn open(path: &Path, wanted: &[Tag], monitor: &Monitor) -> Result<Option<Self>> {
        let metadata = path.metadata().map_err(unreadable)?;
        // Opening a pipe would wait for ever.
        if !metadata.is_file() {
            return Ok(None);
        }
        let file = File::open(path).map_err(unreadable)?;
        let mut reader = BufReader::with_capacity(HEAD_BYTES as usize, file);
        let Some(layout) = Layout::of(reader.fill_buf().map_err(unreadable)?) else {
            return Ok(None);
        };
        reader.consume(layout.start);
        let size = metadata.len();
        let input = match layout.is_deflated() {
            true => Input::Deflated(Box::new(BufReader::new(DeflateDecoder::new(reader)))),
            false => Input::Plain { reader, left: size.saturating_sub(layout.start as u64) },
        };
        let mut stream = Stream { input, kept: Vec::new(), whole: 0, is_keeping: false };
        let fault = stream.keep(wanted, layout.encoding, monitor).err();
        monitor.check()?;
        stream.kept.truncate(stream.whole);
        Ok(Some(Self { layout, size, kept: stream.kept, fault }))
    }

    pub fn dataset(&self) -> Dataset<'_> {
        let encoding = self.layout.encoding;
        let elements = Elements { rest: &self.kept, encoding };
        Dataset::new(elements.map_while(Result::ok).collect(), encoding)
    }
}

enum Input {
    Plain { reader: BufReader<File>, left: u64 },
    Deflated(Box<BufReader<DeflateDecoder<BufReader<File>>>>),
}

/// A data set's bytes. While `is_keeping`, all that is read goes into `kept` too.
struct Stream {
    input: Input,
    kept: Vec<u8>,
    /// How much of `kept` is whole attributes.
    whole: usize,
    is_keeping: bool,
}

impl Read for Stream {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let count = match &mut self.input {
            Input::Plain { left: 0, .. } => 0,
            Input::Plain { reader, left } => {
                let count = reader.read(out)?;
                *left = left.saturating_sub(count as u64);
                count
            }
            Input::Deflated(reader) => reader.read(out)?,
        };
        if self.is_keeping {
            self.kept.extend_from_slice(&out[..count]);
        }
        Ok(count)
    }
}

impl Stream {
    fn keep(&mut self, wanted: &[Tag], encoding: Encoding, monitor: &Monitor) -> Result<()> {
        while !self.is_at_end() {
            self.is_keeping = true;
            let header = Header::read(self, encoding);
            if self.kept[self.whole..].iter().all(|&byte| byte == 0) {
                return self.check_padding(monitor);
            }
            let header = header?;
            self.is_keeping = wanted.contains(&header.tag);
            self.pass_value(header, monitor)?;
            if self.is_keeping {
                self.whole = self.kept.len();
            }
            self.kept.truncate(self.whole);
        }
        Ok(())
    }

    fn is_at_end(&mut self) -> bool {
        match &mut self.input {
            Input::Plain { left, .. } => *left == 0,
            Input::Deflated(reader) => reader.fill_buf().is_ok_and(<[u8]>::is_empty),
        }
    }

    /// Some writers pad a file with zeros. Amid data they are a hole that a failed copy left.
    fn check_padding(&mut self, monitor: &Monitor) -> Result<()> {
        self.is_keeping = false;
        let mut chunk = [0; 4096];
        while let count @ 1.. = self.read(&mut chunk).map_err(|_| cut_short())? {
            monitor.check()?;
            if chunk[..count].iter().any(|&byte| byte != 0) {
                return Err(cut_short());
            }
        }
        Ok(())
    }

    /// Moves past the value that follows a header, and past all that is nested in it.
    fn pass_value(&mut self, mut header: Header, monitor: &Monitor) -> Result<()> {
        let mut open: Vec<Header> = Vec::new();
        loop {
            monitor.check()?;
            match header.length {
                None => open.push(header),
                Some(_) if open.last().is_some_and(|holder| header.ends(holder)) => {
                    open.pop();
                }
                Some(length) => self.pass(length.into(), monitor)?,
            }
            let Some(holder) = open.last() else { return Ok(()) };
            limits::SEQUENCE_DEPTH.check(open.len().div_ceil(2) as f64)?;
            self.is_keeping &= self.kept.len() < MOST_KEPT;
            header = Header::read(self, holder.inner)?;
        }
    }

    fn pass(&mut self, mut length: u64, monitor: &Monitor) -> Result<()> {
        self.is_keeping &= self.kept.len() as u64 + length < MOST_KEPT as u64;
        if let (Input::Plain { reader, left }, false) = (&mut self.input, self.is_keeping) {
            *left = left.checked_sub(length).ok_or_else(cut_short)?;
            // The pixels come last, and then even the seek is saved.
            return match left {
                0 => Ok(()),
                _ => reader.seek_relative(length as i64).map_err(unreadable),
            };
        }
        let mut chunk = [0; 512];
        while length > 0 {
            monitor.check()?;
            let step = length.min(chunk.len() as u64);
            self.read_exact(&mut chunk[..step as usize]).map_err(|_| cut_short())?;
            length -= step;
        }
        Ok(())
    }
}
