//! JPEG 2000 (ITU-T T.800), for one component of up to 16 bits.
//!
//! The safe Rust decoders that build on our oldest compiler put a quantised coefficient at the end
//! of its interval, not the middle. That moved the peak of a lossy CT slice by 142 HU.

mod bits; // bits with stuffing
mod block; // a code-block's bit-planes to coefficients
mod codestream; // marker segments and tiles
mod contexts; // what each decision is conditioned on
mod layout; // resolutions, sub-bands, precincts and code-blocks
mod mq; // the arithmetic decoder
mod packets; // which bytes belong to which code-block
mod tag_tree; // small numbers over a grid of code-blocks
mod wavelet; // the inverse transforms

use super::samples::{FrameSize, Samples};
use crate::{Monitor, Result};
use block::BlockDecoder;
use codestream::{Codestream, Tile};
use layout::Resolution;
use wavelet::Coefficient;

pub use codestream::starts_stream;

pub(super) fn decode(stream: &[u8], size: FrameSize, monitor: &Monitor) -> Result<Samples> {
    let Codestream { area, precision, signed, tiles } = Codestream::read(stream, size)?;
    let half = 1 << (precision - 1);
    let level_shift = if signed { 0 } else { half };
    let mut values = vec![0; size.pixels()];
    for tile in &tiles {
        let mut resolutions = layout::resolutions(tile, precision)?;
        packets::read(tile, &mut resolutions, monitor)?;
        let samples = if tile.coding.reversible {
            synthesise::<i32>(tile, &resolutions, monitor)?
        } else {
            let samples = synthesise::<f32>(tile, &resolutions, monitor)?;
            samples.into_iter().map(|sample| (sample + 0.5_f32.copysign(sample)) as i32).collect()
        };
        let [left, top] = [0, 1].map(|k| (tile.area.low[k] - area.low[k]) as usize);
        let rows = values.chunks_exact_mut(size.columns).skip(top);
        for (row, samples) in rows.zip(samples.chunks_exact(tile.area.size()[0])) {
            for (slot, &sample) in row[left..].iter_mut().zip(samples) {
                *slot = (sample.clamp(-half, half - 1) + level_shift) as u16;
            }
        }
    }
    Ok(Samples { values, precision, signed })
}

/// A tile's samples. Each resolution interleaves the one below with three sub-bands (F.3.2).
fn synthesise<T: Coefficient>(
    tile: &Tile,
    resolutions: &[Resolution],
    monitor: &Monitor,
) -> Result<Vec<T>> {
    let (mut decoder, mut coarser) = (BlockDecoder::default(), Vec::new());
    for (level, resolution) in resolutions.iter().enumerate() {
        let (area, [width, height]) = (resolution.area, resolution.area.size());
        let mut samples = vec![T::default(); width * height];
        let stride = if level == 0 { 1 } else { 2 };
        // Where a sub-band's coefficient at `place` lies among the samples.
        let index_of = |place: [u64; 2], high_pass: [bool; 2]| {
            let [x, y] =
                [0, 1].map(|k| stride as u64 * place[k] + u64::from(high_pass[k]) - area.low[k]);
            y as usize * width + x as usize
        };
        if !coarser.is_empty() {
            let below = resolutions[level - 1].area;
            let rows = samples[index_of(below.low, [false; 2])..].chunks_mut(2 * width);
            for (row, values) in rows.zip(coarser.chunks_exact(below.size()[0])) {
                row.iter_mut().step_by(2).zip(values).for_each(|(slot, &value)| *slot = value);
            }
        }
        for part in resolution.precincts.iter().flat_map(|precinct| &precinct.parts) {
            for block in part.blocks.iter().filter(|block| block.passes > 0) {
                monitor.check()?;
                decoder.decode(block, &part.band, tile.coding.block_style)?;
                let rows = samples[index_of(block.area.low, part.band.high_pass)..]
                    .chunks_mut(stride * width);
                for (y, row) in rows.take(block.area.size()[1]).enumerate() {
                    for (slot, doubled) in row.iter_mut().step_by(stride).zip(decoder.row(y)) {
                        *slot = T::dequantise(doubled, part.band.step);
                    }
                }
            }
        }
        if level > 0 {
            wavelet::inverse(&mut samples, width, area.low.map(|low| low % 2 == 1));
        }
        coarser = samples;
    }
    Ok(coarser)
}
