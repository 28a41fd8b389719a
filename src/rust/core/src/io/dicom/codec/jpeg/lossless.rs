//! Lossless JPEG (T.81 annex H): each sample is a prediction from its neighbours plus a difference.

use super::super::samples::{damaged, FrameSize};
use super::header::Header;
use super::huffman::Bits;
use crate::{Monitor, Result};

pub fn decode(header: &Header, size: FrameSize, monitor: &Monitor) -> Result<Vec<u16>> {
    let (table, columns) = (header.dc_table()?, size.columns);
    if header.restart_interval % columns != 0 || !(1..=7).contains(&header.predictor) {
        return Err(damaged());
    }
    let interval = match header.restart_interval {
        0 => size.pixels(),
        samples => samples,
    };
    let (mut values, mut bits) = (vec![0_u16; size.pixels()], Bits::new(header.scan));
    for rows in values.chunks_mut(interval) {
        bits.start_interval()?;
        let mut above: Option<&[u16]> = None;
        for row in rows.chunks_exact_mut(columns) {
            monitor.check()?;
            for slot in row.iter_mut() {
                *slot = match bits.next(table) {
                    Some((..16, difference)) => difference as u16,
                    Some((16, _)) => 1 << 15,
                    _ => return Err(damaged()),
                };
            }
            add_predictions(header, row, above);
            above = Some(row);
        }
    }
    bits.finish_interval()?;
    values.iter_mut().for_each(|value| *value <<= header.point_transform);
    Ok(values)
}

/// Turns a row's differences into samples, modulo 2^16. An interval's first row has none above it.
fn add_predictions(header: &Header, row: &mut [u16], above: Option<&[u16]>) {
    let middle = 1 << (header.precision - header.point_transform - 1);
    row[0] = row[0].wrapping_add(above.map_or(middle, |above| above[0]));
    let Some(above) = above.filter(|_| header.predictor != 1) else {
        let mut left = 0;
        for slot in row {
            left = slot.wrapping_add(left);
            *slot = left;
        }
        return;
    };
    for column in 1..row.len() {
        let [left, up, corner] = [row[column - 1], above[column], above[column - 1]].map(i32::from);
        let prediction = match header.predictor {
            2 => up,
            3 => corner,
            4 => left + up - corner,
            5 => left + ((up - corner) >> 1),
            6 => up + ((left - corner) >> 1),
            _ => (left + up) >> 1,
        };
        row[column] = row[column].wrapping_add(prediction as u16);
    }
}
