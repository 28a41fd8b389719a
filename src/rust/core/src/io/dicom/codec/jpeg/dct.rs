//! Baseline and extended JPEG (T.81 annex F): 8 x 8 blocks of quantised cosine coefficients.
//!
//! The inverse transform is that of A.3.3, as two matrix products in floating point.

use super::super::samples::{damaged, FrameSize};
use super::header::Header;
use super::huffman::{Bits, Table};
use crate::{Monitor, Result};
use nalgebra::SMatrix;
use std::f32::consts::{FRAC_1_SQRT_2, PI};

type Block = SMatrix<f32, 8, 8>;

/// The run of sixteen zeros, as a symbol.
const SIXTEEN_ZEROS: u8 = 0xF0;

pub fn decode(header: &Header, size: FrameSize, monitor: &Monitor) -> Result<Vec<u16>> {
    let (dc_table, ac_table) = (header.dc_table()?, header.ac_table()?);
    let (steps, order) = (header.quantisation_steps()?, zigzag());
    let cosines = Block::from_fn(|place, frequency| {
        let scale = if frequency == 0 { FRAC_1_SQRT_2 } else { 1.0 };
        scale / 2.0 * (((2 * place + 1) * frequency) as f32 * PI / 16.0).cos()
    });
    let transposed = cosines.transpose();
    let middle = (1 << (header.precision - 1)) as f32;
    let (mut values, mut bits) = (vec![0_u16; size.pixels()], Bits::new(header.scan));
    let (across, mut dc) = (size.columns.div_ceil(8), 0_i32);
    for index in 0..across * size.rows.div_ceil(8) {
        monitor.check()?;
        if index == 0 || index.checked_rem(header.restart_interval) == Some(0) {
            bits.start_interval()?;
            dc = 0;
        }
        let Some((..16, difference)) = bits.next(dc_table) else { return Err(damaged()) };
        dc = dc.wrapping_add(difference);
        let mut block = Block::zeros();
        block[(0, 0)] = dc as f32 * steps[0];
        read_ac(&mut bits, ac_table, |rank, level| block[order[rank]] = level as f32 * steps[rank])
            .ok_or_else(damaged)?;
        let samples = cosines * block * transposed;
        let (left, top) = (index % across * 8, index / across * 8);
        for (y, row) in values[top * size.columns..].chunks_mut(size.columns).take(8).enumerate() {
            for (x, slot) in row[left..].iter_mut().take(8).enumerate() {
                *slot = (samples[(y, x)] + middle + 0.5).clamp(0.0, 2.0 * middle - 1.0) as u16;
            }
        }
    }
    bits.finish_interval()?;
    Ok(values)
}

/// Gives `put` each coefficient that is not 0, with its rank in the zigzag order.
fn read_ac(bits: &mut Bits, table: &Table, mut put: impl FnMut(usize, i32)) -> Option<()> {
    let mut rank = 1;
    while rank < 64 {
        let (symbol, level) = bits.next(table)?;
        if symbol & 15 == 0 && symbol != SIXTEEN_ZEROS {
            break;
        }
        rank += usize::from(symbol >> 4);
        (rank < 64).then(|| put(rank, level))?;
        rank += 1;
    }
    Some(())
}

/// The row and column of each coefficient: to and fro along the anti-diagonals.
fn zigzag() -> [(usize, usize); 64] {
    let mut order = std::array::from_fn(|index| (index / 8, index % 8));
    order.sort_by_key(|&(row, column)| {
        (row + column, if (row + column) % 2 == 0 { column } else { row })
    });
    order
}
