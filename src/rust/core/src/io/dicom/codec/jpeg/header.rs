//! The marker segments up to the first scan (T.81 annex B, which T.87 annex C follows).

use super::super::samples::{damaged, take, take_number, take_segment, unsupported, FrameSize};
use super::huffman::Table;
use crate::Result;

const HUFFMAN_TABLES: u8 = 0xC4;
const START_OF_SCAN: u8 = 0xDA;
const QUANTISATION_TABLES: u8 = 0xDB;
const RESTART_INTERVAL: u8 = 0xDD;
const JPEG_LS_PRESETS: u8 = 0xF8;

#[derive(Clone, Copy, Default, PartialEq)]
pub enum Process {
    #[default]
    Dct,
    Lossless,
    JpegLs,
}

#[derive(Default)]
pub struct Header<'a> {
    pub process: Process,
    /// Bits in a sample.
    pub precision: usize,
    /// Samples or blocks between restart markers; 0 if there are none.
    pub restart_interval: usize,
    /// In JPEG-LS, the largest error (NEAR).
    pub predictor: u8,
    /// MAXVAL, T1, T2, T3 and RESET of JPEG-LS; 0 for the default.
    pub presets: [i32; 5],
    /// How many low bits were dropped before coding.
    pub point_transform: usize,
    pub table_selectors: u8,
    /// The coded data, and whatever follows them.
    pub scan: &'a [u8],
    /// The DC tables, then the AC tables.
    huffman: [[Option<Table>; 4]; 2],
    quantisation: [Option<[f32; 64]>; 4],
    quantisation_selector: usize,
}

impl<'a> Header<'a> {
    pub fn read(stream: &'a [u8], size: FrameSize) -> Result<Self> {
        let mut rest = stream.strip_prefix(&[0xFF, 0xD8]).ok_or_else(damaged)?;
        let mut header = Self::default();
        loop {
            // Any number of 0xFF may fill the space before a marker.
            let fill = rest.iter().position(|&byte| byte != 0xFF).filter(|&fill| fill > 0);
            take(&mut rest, fill.ok_or_else(damaged)?)?;
            let marker = take(&mut rest, 1)?[0];
            let mut segment = take_segment(&mut rest)?;
            match marker {
                0xC0 | 0xC1 => header.read_frame(Process::Dct, segment, size)?,
                0xC3 => header.read_frame(Process::Lossless, segment, size)?,
                0xF7 => header.read_frame(Process::JpegLs, segment, size)?,
                HUFFMAN_TABLES => header.read_huffman_tables(segment)?,
                0xC2 | 0xC5..=0xCF => {
                    return Err(unsupported("progressive, hierarchical or arithmetic JPEG"));
                }
                QUANTISATION_TABLES => header.read_quantisation_tables(segment)?,
                RESTART_INTERVAL => header.restart_interval = take_number(&mut segment, 2)?,
                JPEG_LS_PRESETS if take(&mut segment, 1)? == [1] => {
                    for preset in &mut header.presets {
                        *preset = take_number(&mut segment, 2)? as i32;
                    }
                }
                START_OF_SCAN => return header.with_scan(segment, rest),
                _ => {}
            }
        }
    }

    fn read_frame(&mut self, process: Process, mut segment: &[u8], size: FrameSize) -> Result<()> {
        (self.process, self.precision) = (process, take_number(&mut segment, 1)?);
        let (rows, columns) = (take_number(&mut segment, 2)?, take_number(&mut segment, 2)?);
        // 0 rows means that their number follows the scan.
        size.expect(columns, if rows == 0 { size.rows } else { rows })?;
        let [1, _identifier, _sampling, selector] = *segment else {
            return Err(unsupported("JPEG in colour"));
        };
        self.quantisation_selector = usize::from(selector);
        Ok(())
    }

    fn read_huffman_tables(&mut self, mut segment: &[u8]) -> Result<()> {
        while !segment.is_empty() {
            let place = take_number(&mut segment, 1)?;
            let counts = take(&mut segment, 16)?;
            let symbols = take(&mut segment, counts.iter().map(|&n| usize::from(n)).sum())?;
            let slot = self.huffman.get_mut(place >> 4).and_then(|class| class.get_mut(place & 15));
            *slot.ok_or_else(damaged)? = Some(Table::new(counts, symbols)?);
        }
        Ok(())
    }

    fn read_quantisation_tables(&mut self, mut segment: &[u8]) -> Result<()> {
        while !segment.is_empty() {
            let place = take_number(&mut segment, 1)?;
            let bytes_each = if place >> 4 == 0 { 1 } else { 2 };
            let mut steps = [0.0; 64];
            for step in &mut steps {
                *step = take_number(&mut segment, bytes_each)? as f32;
            }
            *self.quantisation.get_mut(place & 15).ok_or_else(damaged)? = Some(steps);
        }
        Ok(())
    }

    fn with_scan(self, segment: &[u8], scan: &'a [u8]) -> Result<Self> {
        let [1, _component, table_selectors, predictor, _, approximation] = *segment else {
            return Err(damaged());
        };
        let point_transform = usize::from(approximation & 15);
        if !(2..=16).contains(&self.precision) || point_transform >= self.precision {
            return Err(damaged());
        }
        Ok(Self { table_selectors, predictor, point_transform, scan, ..self })
    }

    fn table(&self, class: usize, selector: u8) -> Result<&Table> {
        self.huffman[class].get(usize::from(selector)).and_then(Option::as_ref).ok_or_else(damaged)
    }

    pub fn dc_table(&self) -> Result<&Table> {
        self.table(0, self.table_selectors >> 4)
    }

    pub fn ac_table(&self) -> Result<&Table> {
        self.table(1, self.table_selectors & 15)
    }

    /// The step of each coefficient, in zigzag order.
    pub fn quantisation_steps(&self) -> Result<[f32; 64]> {
        self.quantisation.get(self.quantisation_selector).copied().flatten().ok_or_else(damaged)
    }
}
