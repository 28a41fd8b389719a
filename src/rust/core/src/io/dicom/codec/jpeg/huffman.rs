//! Huffman decoding (T.81 annex C and F.2.2): short codes by table, long ones by their length.

use super::super::samples::damaged;
use crate::Result;

/// Codes of up to this many bits are looked up in one step.
const SHORT: usize = 9;

pub struct Table {
    /// The length and symbol of the code that starts with these bits; length 0 if it is longer.
    short: Box<[(u8, u8); 1 << SHORT]>,
    /// For each length from 1: its first code, its number of codes, and its first symbol's index.
    lengths: Vec<[usize; 3]>,
    symbols: Vec<u8>,
}

impl Table {
    /// From the number of codes of each length, and their symbols in order.
    pub fn new(counts: &[u8], symbols: &[u8]) -> Result<Self> {
        let (mut short, mut lengths) = (Box::new([(0, 0); 1 << SHORT]), Vec::new());
        let (mut code, mut index) = (0, 0);
        for (length, count) in (1..).zip(counts.iter().map(|&count| usize::from(count))) {
            if code + count > 1 << length {
                return Err(damaged());
            }
            lengths.push([code, count, index]);
            if let Some(free) = SHORT.checked_sub(length) {
                for (code, &symbol) in (code..).zip(&symbols[index..index + count]) {
                    short[code << free..(code + 1) << free].fill((length as u8, symbol));
                }
            }
            (code, index) = ((code + count) << 1, index + count);
        }
        Ok(Self { short, lengths, symbols: symbols.to_vec() })
    }

    /// The length and symbol of the code in the highest bits of `window`.
    #[inline(always)]
    fn look_up(&self, window: u64) -> Option<(u8, u8)> {
        match self.short[(window >> (64 - SHORT)) as usize] {
            (0, _) => self.look_up_long(window),
            entry => Some(entry),
        }
    }

    fn look_up_long(&self, window: u64) -> Option<(u8, u8)> {
        (SHORT + 1..=16).find_map(|length| {
            let [first, count, index] = self.lengths[length - 1];
            let rank = ((window >> (64 - length)) as usize).wrapping_sub(first);
            (rank < count).then(|| (length as u8, self.symbols[index + rank]))
        })
    }
}

/// The bits of a scan, one restart interval at a time.
pub struct Bits<'a> {
    /// The scan from the marker that ends this interval.
    rest: &'a [u8],
    /// The interval without its stuffed bytes, and with `PADDING` zeros after it.
    bytes: Vec<u8>,
    /// In bits.
    position: usize,
    intervals: usize,
}

const PADDING: usize = 8;

impl<'a> Bits<'a> {
    pub fn new(scan: &'a [u8]) -> Self {
        Self { rest: scan, bytes: vec![0; PADDING], position: 0, intervals: 0 }
    }

    /// Moves to the first or next interval.
    pub fn start_interval(&mut self) -> Result<()> {
        if self.intervals > 0 {
            self.finish_interval()?;
            let restart = 0xD0 + ((self.intervals - 1) % 8) as u8;
            self.rest = self.rest.strip_prefix(&[0xFF, restart]).ok_or_else(damaged)?;
        }
        self.bytes.clear();
        loop {
            let plain = self.rest.iter().position(|&byte| byte == 0xFF).unwrap_or(self.rest.len());
            self.bytes.extend_from_slice(&self.rest[..plain]);
            self.rest = &self.rest[plain..];
            match self.rest {
                [0xFF, 0, rest @ ..] => {
                    self.bytes.push(0xFF);
                    self.rest = rest;
                }
                [0xFF, 0xFF, ..] => self.rest = &self.rest[1..],
                _ => break,
            }
        }
        self.bytes.extend([0; PADDING]);
        (self.position, self.intervals) = (0, self.intervals + 1);
        Ok(())
    }

    /// Fails unless the interval was used up. JPEG has no checksum, so this is how damage shows.
    pub fn finish_interval(&self) -> Result<()> {
        let coded = &self.bytes[..self.bytes.len() - PADDING];
        let unused = coded.get(self.position.div_ceil(8)..).ok_or_else(damaged)?;
        // Some programs pad the data.
        if unused.len() > 2 && unused.iter().any(|&byte| byte != 0 && byte != 0xFF) {
            return Err(damaged());
        }
        Ok(())
    }

    /// The next 57 bits or more, in the highest places.
    #[inline(always)]
    fn window(&self) -> Option<u64> {
        let bytes = self.bytes.get(self.position / 8..)?.first_chunk()?;
        Some(u64::from_be_bytes(*bytes) << (self.position % 8))
    }

    /// A symbol, and the signed number after it, whose length is the symbol's low four bits.
    #[inline(always)]
    pub fn next(&mut self, table: &Table) -> Option<(u8, i32)> {
        let window = self.window()?;
        let (length, symbol) = table.look_up(window)?;
        let size = symbol & 15;
        self.position += usize::from(length + size);
        let bits = (window << length >> 1 >> (63 - size)) as i32;
        // A number that starts with 0 is negative.
        let negative = bits < (1 << size) >> 1;
        Some((symbol, bits - i32::from(negative) * ((1 << size) - 1)))
    }
}
