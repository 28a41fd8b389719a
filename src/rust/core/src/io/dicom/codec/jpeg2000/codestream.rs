//! The marker segments of a codestream (T.800 annex A), and the tiles that they describe (B.3).

use super::super::samples::{damaged, take, take_number, take_segment, unsupported, FrameSize};
use crate::Result;
use std::collections::BTreeMap;

/// The markers SOC and SIZ.
const START: &[u8] = &[0xFF, 0x4F, 0xFF, 0x51];
/// DICOM forbids the JP2 file format's boxes, but some programs write them.
const JP2_SIGNATURE: &[u8] = b"\0\0\0\x0CjP  ";
const COD: usize = 0xFF52;
const COC: usize = 0xFF53;
const QCD: usize = 0xFF5C;
const QCC: usize = 0xFF5D;
const RGN: usize = 0xFF5E;
const POC: usize = 0xFF5F;
const PPM: usize = 0xFF60;
const PPT: usize = 0xFF61;
const SOT: [u8; 2] = [0xFF, 0x90];
const SOD: [u8; 2] = [0xFF, 0x93];

pub fn starts_stream(bytes: &[u8]) -> bool {
    bytes.starts_with(START) || bytes.starts_with(JP2_SIGNATURE)
}

/// From `low` up to, but without, `high`. x comes first.
#[derive(Clone, Copy)]
pub struct Area {
    pub low: [u64; 2],
    pub high: [u64; 2],
}

impl Area {
    pub fn size(self) -> [usize; 2] {
        [0, 1].map(|k| self.high[k].saturating_sub(self.low[k]) as usize)
    }

    pub fn within(self, other: Self) -> Self {
        Self {
            low: [0, 1].map(|k| self.low[k].max(other.low[k])),
            high: [0, 1].map(|k| self.high[k].min(other.high[k])),
        }
    }
}

/// The options of table A.19.
#[derive(Clone, Copy, Default)]
pub struct BlockStyle {
    pub bypass: bool,
    pub reset_contexts: bool,
    pub terminate_each_pass: bool,
    pub vertically_causal: bool,
    pub segmentation_symbols: bool,
}

impl BlockStyle {
    /// Whether a coding pass, counted from 0, bypasses the arithmetic coder (table D.9).
    pub fn is_raw(self, pass: usize) -> bool {
        self.bypass && pass >= 10 && pass % 3 != 0
    }

    /// Whether a coding pass starts a codeword segment.
    pub fn starts_segment(self, pass: usize) -> bool {
        pass == 0 || self.terminate_each_pass || self.is_raw(pass) != self.is_raw(pass - 1)
    }
}

/// The order of packets (table A.16), by what changes most slowly. One component leaves four.
#[derive(Clone, Copy, Default)]
pub enum Progression {
    #[default]
    Layer,
    ResolutionThenLayer,
    ResolutionThenPosition,
    Position,
}

/// How a tile is coded.
#[derive(Clone, Default)]
pub struct Coding {
    pub progression: Progression,
    pub layers: usize,
    /// Base-2 logarithms of a code-block's size, and of a precinct's at each resolution.
    pub block_size: [u32; 2],
    pub precinct_sizes: Vec<[u32; 2]>,
    pub block_style: BlockStyle,
    /// The 5-3 wavelet, and not the 9-7.
    pub reversible: bool,
    pub guard_bits: i32,
    /// The exponent and mantissa of each sub-band's quantisation step.
    pub steps: Vec<(i32, u16)>,
    /// Whether all the steps follow from the first.
    pub derived_steps: bool,
}

pub struct Tile {
    pub area: Area,
    pub coding: Coding,
    /// The packets of all its parts.
    pub packets: Vec<u8>,
}

pub struct Codestream {
    pub area: Area,
    pub precision: usize,
    pub signed: bool,
    pub tiles: Vec<Tile>,
}

impl Codestream {
    pub fn read(stream: &[u8], size: FrameSize) -> Result<Self> {
        let mut rest = without_boxes(stream)?.strip_prefix(START).ok_or_else(damaged)?;
        let mut sizes = take_segment(&mut rest)?;
        let _capabilities = take(&mut sizes, 2)?;
        let mut pair = || -> Result<[u64; 2]> {
            Ok([take_number(&mut sizes, 4)? as u64, take_number(&mut sizes, 4)? as u64])
        };
        let (high, low, tile_size, tile_origin) = (pair()?, pair()?, pair()?, pair()?);
        let area = Area { low, high };
        size.expect(area.size()[0], area.size()[1])?;
        let [0, 1, depth, 1, 1] = *sizes else {
            return Err(unsupported("JPEG 2000 in colour, or subsampled"));
        };
        let (precision, signed) = (usize::from(depth & 0x7F) + 1, depth > 0x7F);
        if precision > 16 {
            return Err(unsupported("JPEG 2000 of over 16 bits"));
        }
        if !(0..2).all(|k| (tile_origin[k]..tile_origin[k] + tile_size[k]).contains(&low[k])) {
            return Err(damaged());
        }
        let [across, down] = [0, 1].map(|k| (high[k] - tile_origin[k]).div_ceil(tile_size[k]));
        let tile_area = |index: u64| {
            let place = [index % across, index / across];
            let low = [0, 1].map(|k| tile_origin[k] + place[k] * tile_size[k]);
            Area { low, high: [0, 1].map(|k| low[k] + tile_size[k]) }.within(area)
        };

        let mut coding = Coding::default();
        coding.read_header(&mut rest, SOT)?;
        let mut tiles = BTreeMap::new();
        while rest.starts_with(&SOT) {
            let (index, mut part) = take_tile_part(&mut rest)?;
            if index >= across * down {
                return Err(damaged());
            }
            let tile = tiles.entry(index).or_insert_with(|| Tile {
                area: tile_area(index),
                coding: coding.clone(),
                packets: Vec::new(),
            });
            tile.coding.read_header(&mut part, SOD)?;
            tile.packets.extend(&part[SOD.len()..]);
        }
        if tiles.len() as u64 != across * down {
            return Err(damaged());
        }
        Ok(Self { area, precision, signed, tiles: tiles.into_values().collect() })
    }
}

/// The codestream in a JP2 file (annex I), or the stream itself.
fn without_boxes(mut rest: &[u8]) -> Result<&[u8]> {
    while !rest.starts_with(START) {
        let length = take_number(&mut rest, 4)?;
        if take(&mut rest, 4)? == b"jp2c" {
            // A length of 1 means that a longer one follows.
            take(&mut rest, if length == 1 { 8 } else { 0 })?;
            break;
        }
        take(&mut rest, length.checked_sub(8).ok_or_else(damaged)?)?;
    }
    Ok(rest)
}

/// The tile's index, and the part's header and packets.
fn take_tile_part<'a>(rest: &mut &'a [u8]) -> Result<(u64, &'a [u8])> {
    const SOT_BYTES: usize = 12;
    let mut fields = &take(rest, SOT_BYTES)?[4..];
    let index = take_number(&mut fields, 2)? as u64;
    let length = match take_number(&mut fields, 4)? {
        0 => rest.len(),
        // A part may be empty, without even the marker that starts its data.
        SOT_BYTES => return Ok((index, &SOD)),
        length => length.checked_sub(SOT_BYTES).ok_or_else(damaged)?,
    };
    Ok((index, take(rest, length)?))
}

impl Coding {
    /// Takes in the marker segments before `end`.
    fn read_header(&mut self, rest: &mut &[u8], end: [u8; 2]) -> Result<()> {
        // What is said of the component wins over the default, in whichever order they come.
        let (mut component_style, mut component_steps) = (None, None);
        while !rest.starts_with(&end) {
            let marker = take_number(rest, 2)?;
            if (0xFF30..=0xFF3F).contains(&marker) {
                continue;
            }
            let segment = take_segment(rest)?;
            match (marker, segment) {
                (COD, _) => self.read_default_style(segment)?,
                (COC, [0, flags, style @ ..]) => component_style = Some((*flags, style)),
                (QCD, _) => self.read_quantisation(segment)?,
                (QCC, [0, steps @ ..]) => component_steps = Some(steps),
                (RGN, _) => return Err(unsupported("JPEG 2000 with a region of interest")),
                (POC, _) => return Err(unsupported("JPEG 2000 with a changing progression")),
                (PPM | PPT, _) => return Err(unsupported("JPEG 2000 with packed headers")),
                (COC | QCC | ..0xFF00, _) => return Err(damaged()),
                _ => {}
            }
        }
        component_style.map_or(Ok(()), |(flags, style)| self.read_style(flags, style))?;
        component_steps.map_or(Ok(()), |steps| self.read_quantisation(steps))
    }

    fn read_default_style(&mut self, mut segment: &[u8]) -> Result<()> {
        let flags = take(&mut segment, 1)?[0];
        self.progression = match take_number(&mut segment, 1)? {
            0 => Progression::Layer,
            1 => Progression::ResolutionThenLayer,
            2 => Progression::ResolutionThenPosition,
            3 | 4 => Progression::Position,
            _ => return Err(damaged()),
        };
        self.layers = take_number(&mut segment, 2)?;
        let _colour_transform = take(&mut segment, 1)?;
        self.read_style(flags, segment)
    }

    fn read_style(&mut self, flags: u8, segment: &[u8]) -> Result<()> {
        let [levels @ ..=32, width @ ..=8, height @ ..=8, style, wavelet, ref precincts @ ..] =
            *segment
        else {
            return Err(damaged());
        };
        if style > 0x3F || wavelet > 1 || flags > 7 {
            return Err(unsupported("High-Throughput or extended JPEG 2000"));
        }
        let resolutions = usize::from(levels) + 1;
        self.precinct_sizes = if flags & 1 == 0 {
            vec![[15, 15]; resolutions]
        } else {
            precincts.iter().map(|&sizes| [sizes & 15, sizes >> 4].map(u32::from)).collect()
        };
        let halvable = self.precinct_sizes.iter().skip(1).flatten().all(|&size| size > 0);
        if width + height > 8 || self.precinct_sizes.len() != resolutions || !halvable {
            return Err(damaged());
        }
        self.block_size = [width, height].map(|size| u32::from(size) + 2);
        self.reversible = wavelet == 1;
        self.block_style = BlockStyle {
            bypass: style & 0x01 != 0,
            reset_contexts: style & 0x02 != 0,
            terminate_each_pass: style & 0x04 != 0,
            vertically_causal: style & 0x08 != 0,
            segmentation_symbols: style & 0x20 != 0,
        };
        Ok(())
    }

    fn read_quantisation(&mut self, segment: &[u8]) -> Result<()> {
        const MOST_BANDS: usize = 3 * 32 + 1;
        let (&style, steps) = segment.split_first().ok_or_else(damaged)?;
        (self.guard_bits, self.derived_steps) = (i32::from(style >> 5), style & 31 == 1);
        let bytes_each = if style & 31 == 0 { 1 } else { 2 };
        let step = |bytes: &[u8]| {
            let mantissa = bytes.get(1).map_or(0, |&low| u16::from_be_bytes([bytes[0] & 7, low]));
            (i32::from(bytes[0] >> 3), mantissa)
        };
        self.steps = steps.chunks_exact(bytes_each).take(MOST_BANDS).map(step).collect();
        Ok(())
    }
}
