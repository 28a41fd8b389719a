//! A tile's division into resolutions, sub-bands, precincts and code-blocks (T.800 B.5 to B.7).

use super::super::samples::damaged;
use super::codestream::{Area, Coding, Tile};
use super::tag_tree::TagTree;
use crate::{limits, Result};

pub struct Resolution {
    pub area: Area,
    pub precincts: Vec<Precinct>,
}

pub struct Precinct {
    /// Its corner on the reference grid, which orders the packets of some progressions.
    pub corner: [u64; 2],
    pub parts: Vec<PrecinctPart>,
}

/// A precinct's code-blocks in one sub-band.
pub struct PrecinctPart {
    pub band: Band,
    pub blocks: Vec<CodeBlock>,
    /// The first layer that includes each block.
    pub inclusion: TagTree,
    pub zero_planes: TagTree,
}

#[derive(Clone, Copy)]
pub struct Band {
    /// Along x and along y.
    pub high_pass: [bool; 2],
    pub bit_planes: i32,
    /// The quantisation step.
    pub step: f32,
}

pub struct CodeBlock {
    pub area: Area,
    /// How many of the band's highest bit-planes are all 0 here.
    pub zero_planes: i32,
    /// The coding passes read so far.
    pub passes: usize,
    /// `Lblock`: the bits in which a packet's header gives a length.
    pub length_bits: u32,
    /// Codeword segments: each one's number of passes, and its bytes.
    pub segments: Vec<(usize, Vec<u8>)>,
}

/// The cells of a partition into powers of two that meet an area, as an area of their indices.
fn cells_meeting(area: Area, log_size: [u32; 2]) -> Area {
    if area.size().contains(&0) {
        return Area { low: [0; 2], high: [0; 2] };
    }
    Area {
        low: [0, 1].map(|k| area.low[k] >> log_size[k]),
        high: [0, 1].map(|k| area.high[k].div_ceil(1 << log_size[k])),
    }
}

fn in_raster_order(cells: Area) -> impl Iterator<Item = [u64; 2]> {
    let row = move |y| (cells.low[0]..cells.high[0]).map(move |x| [x, y]);
    (cells.low[1]..cells.high[1]).flat_map(row)
}

fn cell_area(cell: [u64; 2], log_size: [u32; 2]) -> Area {
    Area {
        low: [0, 1].map(|k| cell[k] << log_size[k]),
        high: [0, 1].map(|k| (cell[k] + 1) << log_size[k]),
    }
}

/// From the coarsest to the finest.
pub fn resolutions(tile: &Tile, precision: usize) -> Result<Vec<Resolution>> {
    /// A generous bound on the memory that a precinct takes beside its code-blocks.
    const PRECINCT_BYTES: f64 = 2000.0;
    let coding = &tile.coding;
    if coding.layers == 0 || coding.precinct_sizes.is_empty() {
        return Err(damaged());
    }
    let (mut resolutions, mut packets) = (Vec::new(), 0.0);
    for (level, &precinct_size) in coding.precinct_sizes.iter().enumerate() {
        let halvings = coding.precinct_sizes.len() - 1 - level;
        let reduce = |ends: [u64; 2]| ends.map(|end| end.div_ceil(1 << halvings));
        let area = Area { low: reduce(tile.area.low), high: reduce(tile.area.high) };
        let cells = cells_meeting(area, precinct_size);
        // Each packet takes a byte or more, so a small file cannot ask for many.
        let count = cells.size()[0] as f64 * cells.size()[1] as f64;
        packets += count * coding.layers as f64;
        if packets > tile.packets.len() as f64 {
            return Err(damaged());
        }
        limits::room(PRECINCT_BYTES * count)?;
        let bands = bands(coding, level, precision)?;
        let precinct = |cell: [u64; 2]| {
            let whole = cell_area(cell, precinct_size);
            let part = |&band: &Band| precinct_part(whole.within(area), band, level, coding);
            Precinct {
                corner: [0, 1].map(|k| (whole.low[k] << halvings).max(tile.area.low[k])),
                parts: bands.iter().map(part).collect(),
            }
        };
        let precincts = in_raster_order(cells).map(precinct).collect();
        resolutions.push(Resolution { area, precincts });
    }
    Ok(resolutions)
}

/// LL at the coarsest resolution, else HL, LH and HH, with their quantisation (E.1).
fn bands(coding: &Coding, level: usize, precision: usize) -> Result<Vec<Band>> {
    let band = |index: usize, high_pass: [bool; 2]| {
        let listed = if coding.derived_steps { 0 } else { index };
        let (mut exponent, mantissa) = *coding.steps.get(listed).ok_or_else(damaged)?;
        if coding.derived_steps {
            exponent -= level.saturating_sub(1) as i32;
        }
        let range = precision as i32 + i32::from(high_pass[0]) + i32::from(high_pass[1]);
        let step = 2_f32.powi(range - exponent) * (1.0 + f32::from(mantissa) / 2048.0);
        Ok(Band { high_pass, bit_planes: coding.guard_bits + exponent - 1, step })
    };
    if level == 0 {
        return Ok(vec![band(0, [false; 2])?]);
    }
    let details = [[true, false], [false, true], [true, true]];
    (3 * level - 2..).zip(details).map(|(index, high_pass)| band(index, high_pass)).collect()
}

fn precinct_part(precinct: Area, band: Band, level: usize, coding: &Coding) -> PrecinctPart {
    // Low-pass coefficients come from the even places, and high-pass ones from the odd.
    let halve = |ends: [u64; 2]| [0, 1].map(|k| (ends[k] + u64::from(!band.high_pass[k])) / 2);
    let area = match level {
        0 => precinct,
        _ => Area { low: halve(precinct.low), high: halve(precinct.high) },
    };
    let cells = cells_meeting(area, coding.block_size);
    let block = |cell| CodeBlock {
        area: cell_area(cell, coding.block_size).within(area),
        zero_planes: 0,
        passes: 0,
        length_bits: 3,
        segments: Vec::new(),
    };
    PrecinctPart {
        band,
        blocks: in_raster_order(cells).map(block).collect(),
        inclusion: TagTree::new(cells.size()),
        zero_planes: TagTree::new(cells.size()),
    }
}
