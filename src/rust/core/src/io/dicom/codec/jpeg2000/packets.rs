//! Packets (T.800 B.9 to B.12): each adds one layer to the code-blocks of one precinct.

use super::super::samples::{damaged, take};
use super::bits::StuffedBits;
use super::codestream::{BlockStyle, Progression, Tile};
use super::layout::{CodeBlock, Precinct, Resolution};
use crate::{Monitor, Result};

/// The markers that may start a packet and end its header. Neither can occur in coded data.
const SOP: [u8; 2] = [0xFF, 0x91];
const EPH: [u8; 2] = [0xFF, 0x92];
/// More than the 37 bit-planes that a sub-band can have.
const MOST_ZERO_PLANES: u32 = 64;

/// Hands all of a tile's bytes to its code-blocks.
pub fn read(tile: &Tile, resolutions: &mut [Resolution], monitor: &Monitor) -> Result<()> {
    let mut precincts: Vec<(usize, &mut Precinct)> = Vec::new();
    for (level, resolution) in resolutions.iter_mut().enumerate() {
        precincts.extend(resolution.precincts.iter_mut().map(|precinct| (level, precinct)));
    }
    let progression = tile.coding.progression;
    if let Progression::Position = progression {
        precincts.sort_by_key(|(_, precinct)| (precinct.corner[1], precinct.corner[0]));
    }
    // The precincts of a group get one layer each before any of them gets the next.
    let groups = precincts.chunk_by_mut(|(level, _), (next_level, _)| match progression {
        Progression::Layer => true,
        Progression::ResolutionThenLayer => level == next_level,
        Progression::ResolutionThenPosition | Progression::Position => false,
    });
    let mut rest = &tile.packets[..];
    for group in groups {
        for layer in 0..tile.coding.layers as u32 {
            for (_, precinct) in group.iter_mut() {
                monitor.check()?;
                read_packet(&mut rest, precinct, layer, tile.coding.block_style)?;
            }
        }
    }
    Ok(())
}

fn read_packet(
    rest: &mut &[u8],
    precinct: &mut Precinct,
    layer: u32,
    style: BlockStyle,
) -> Result<()> {
    if rest.starts_with(&SOP) {
        take(rest, 6)?;
    }
    let mut bits = StuffedBits::new(rest);
    // For each block in the packet: the segments that it adds to, and by how many bytes.
    let mut additions = Vec::new();
    let parts = if bits.bit() { &mut precinct.parts[..] } else { &mut [] };
    for part in parts {
        for (index, block) in part.blocks.iter_mut().enumerate() {
            if block.passes == 0 {
                if part.inclusion.below(layer + 1, index, &mut bits).is_none() {
                    continue;
                }
                let planes = part.zero_planes.below(MOST_ZERO_PLANES, index, &mut bits);
                block.zero_planes = planes.ok_or_else(damaged)? as i32;
            } else if !bits.bit() {
                continue;
            }
            let lengths = read_lengths(&mut bits, block, style)?;
            additions.push((block, lengths));
        }
    }
    *rest = bits.rest().ok_or_else(damaged)?;
    *rest = rest.strip_prefix(&EPH).unwrap_or(rest);
    for (block, lengths) in additions {
        for (segment, length) in lengths {
            block.segments[segment].1.extend_from_slice(take(rest, length)?);
        }
    }
    Ok(())
}

/// Table B.4.
fn read_pass_count(bits: &mut StuffedBits) -> usize {
    for (first, width) in [(1, 1), (2, 1), (3, 2), (6, 5)] {
        let more = bits.number(width);
        if more + 1 < 1 << width {
            return first + more;
        }
    }
    37 + bits.number(7)
}

/// Adds the new passes to a block. Gives each segment that they belong to, and its new bytes.
fn read_lengths(
    bits: &mut StuffedBits,
    block: &mut CodeBlock,
    style: BlockStyle,
) -> Result<Vec<(usize, usize)>> {
    const MOST_PASSES: usize = 3 * 37;
    const MOST_LENGTH_BITS: u32 = 24;
    let end = block.passes + read_pass_count(bits);
    while block.length_bits <= MOST_LENGTH_BITS && bits.bit() {
        block.length_bits += 1;
    }
    if end > MOST_PASSES || block.length_bits > MOST_LENGTH_BITS {
        return Err(damaged());
    }
    let mut lengths = Vec::new();
    while block.passes < end {
        if style.starts_segment(block.passes) {
            block.segments.push((0, Vec::new()));
        }
        let next = (block.passes + 1..end).find(|&pass| style.starts_segment(pass)).unwrap_or(end);
        let (segment, added) = (block.segments.len() - 1, next - block.passes);
        block.segments[segment].0 += added;
        lengths.push((segment, bits.number(block.length_bits + added.ilog2())));
        block.passes = next;
    }
    Ok(lengths)
}
