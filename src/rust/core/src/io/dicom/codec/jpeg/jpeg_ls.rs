//! JPEG-LS (T.87 annex A), lossless and near-lossless: the LOCO-I algorithm.
//!
//! A sample is predicted from its neighbours, and the error is Golomb-coded with statistics that
//! depend on the gradients around it. Where those are flat, runs of equal samples are coded.

use super::super::samples::{damaged, unsupported, FrameSize};
use super::golomb::GolombBits;
use super::header::Header;
use crate::{Monitor, Result};

/// The table J: base-2 logarithms of the lengths in which a run is coded, as it grows.
const RUN_ORDERS: [u32; 32] = [
    0, 0, 0, 0, 1, 1, 1, 1, 2, 2, 2, 2, 3, 3, 3, 3, 4, 4, 5, 5, 6, 6, 7, 7, 8, 9, 10, 11, 12, 13,
    14, 15,
];

/// A context's statistics. The standard calls them A, B, C, N and Nn.
#[derive(Clone, Copy, Default)]
struct Context {
    magnitude: i64,
    bias: i32,
    correction: i32,
    count: i32,
    negatives: i32,
}

/// The least `k` for which `count * 2^k` reaches `magnitude`.
#[inline(always)]
fn golomb_parameter(count: i32, magnitude: i64) -> u32 {
    let count = i64::from(count);
    let k = count.leading_zeros().saturating_sub((magnitude | 1).leading_zeros());
    k + u32::from(count << k < magnitude)
}

/// MAXVAL, NEAR, RANGE, RESET, qbpp and the longest unary code (A.2.1).
#[derive(Clone, Copy)]
struct Parameters {
    highest: i32,
    near: i32,
    range: i32,
    reset: i32,
    error_bits: u32,
    escape: u32,
}

impl Parameters {
    fn of(header: &Header) -> Result<Self> {
        let preset = |index: usize, default| {
            Some(header.presets[index]).filter(|&v| v > 0).unwrap_or(default)
        };
        let (highest, near) = (preset(0, (1 << header.precision) - 1), i32::from(header.predictor));
        if highest >> header.precision > 0 || near > highest / 2 {
            return Err(damaged());
        }
        let range = (highest + 2 * near) / (2 * near + 1) + 1;
        let (sample_bits, error_bits) = ((highest.ilog2() + 1).max(2), (range - 1).ilog2() + 1);
        let escape = 2 * (sample_bits + sample_bits.max(8)) - error_bits - 1;
        Ok(Self { highest, near, range, reset: preset(4, 64), error_bits, escape })
    }

    /// The class, from -4 to 4, of each gradient from -T3 to T3 (A.3.3, C.2.4.1.1).
    fn gradient_classes(self, header: &Header) -> Vec<i32> {
        let Self { highest, near, .. } = self;
        let mut thresholds = [near + 1; 4];
        for (index, (basic, least)) in (1..).zip([(3, 2), (7, 3), (21, 4)]) {
            let margin = (2 * index as i32 + 1) * near;
            let default = match highest {
                128.. => (highest.min(4095) + 128) / 256 * (basic - least) + least + margin,
                _ => (basic / (256 / (highest + 1)) + margin).max(least),
            };
            let below = thresholds[index - 1];
            thresholds[index] = match header.presets[index] {
                0 if (below..=highest).contains(&default) => default,
                0 => below,
                preset => preset,
            };
        }
        let class = |gradient: i32| {
            gradient.signum() * thresholds.iter().filter(|&&t| gradient.abs() >= t).count() as i32
        };
        (-thresholds[3]..=thresholds[3]).map(class).collect()
    }

    /// From a prediction and its quantised error, which is known modulo the range.
    #[inline(always)]
    fn sample(self, prediction: i32, error: i32) -> i32 {
        let step = 2 * self.near + 1;
        let mut sample = prediction + error * step;
        if sample < -self.near {
            sample += self.range * step;
        } else if sample > self.highest + self.near {
            sample -= self.range * step;
        }
        sample.max(0).min(self.highest)
    }
}

struct Decoder<'a> {
    bits: GolombBits<'a>,
    parameters: Parameters,
    /// By the three gradients' classes; then the two for the sample that ends a run.
    contexts: Vec<Context>,
    run_index: usize,
}

const REGULAR_CONTEXTS: usize = 365;

pub fn decode(header: &Header, size: FrameSize, monitor: &Monitor) -> Result<Vec<u16>> {
    if header.point_transform > 0 || header.table_selectors > 0 || header.restart_interval > 0 {
        return Err(unsupported("JPEG-LS with a point transform, a palette or restart markers"));
    }
    let parameters = Parameters::of(header)?;
    let classes = parameters.gradient_classes(header);
    let magnitude = i64::from((parameters.range + 32) / 64).max(2);
    let contexts =
        vec![Context { magnitude, count: 1, ..Default::default() }; REGULAR_CONTEXTS + 2];
    let mut decoder =
        Decoder { bits: GolombBits::new(header.scan), parameters, contexts, run_index: 0 };
    // Each has a sample more at both ends.
    let (mut above, mut row) = (vec![0; size.columns + 2], vec![0; size.columns + 2]);
    let mut values = Vec::with_capacity(size.pixels());
    for _ in 0..size.rows {
        monitor.check()?;
        (row[0], above[size.columns + 1]) = (above[1], above[size.columns]);
        decoder.read_row(&above, &mut row, &classes).ok_or_else(damaged)?;
        values.extend(row[1..=size.columns].iter().map(|&sample| sample as u16));
        std::mem::swap(&mut above, &mut row);
    }
    decoder.bits.is_finished().then_some(values).ok_or_else(damaged)
}

impl Decoder<'_> {
    fn read_row(&mut self, above: &[i32], row: &mut [i32], classes: &[i32]) -> Option<()> {
        let last = classes.len() as i32 - 1;
        let class = |gradient: i32| classes[(gradient + last / 2).max(0).min(last) as usize];
        let (mut x, end, mut left) = (1, row.len() - 1, row[0]);
        while x < end {
            let (corner, up, ahead) = (above[x - 1], above[x], above[x + 1]);
            let label = 81 * class(ahead - up) + 9 * class(up - corner) + class(corner - left);
            if label != 0 {
                // The median of `left`, `up` and the plane through all three neighbours.
                let prediction = (left + up - corner).max(left.min(up)).min(left.max(up));
                left = self.read_regular(label, prediction)?;
            } else {
                let length = self.read_run(end - x)?;
                row[x..x + length].fill(left);
                x += length;
                if x == end {
                    break;
                }
                left = self.read_end_of_run(left, above[x])?;
            }
            row[x] = left;
            x += 1;
        }
        Some(())
    }

    /// A.4 to A.6. Opposite gradients share a context, with the error's sign reversed.
    #[inline(always)]
    fn read_regular(&mut self, label: i32, prediction: i32) -> Option<i32> {
        let Parameters { highest, near, reset, error_bits, escape, .. } = self.parameters;
        let (sign, context) = (label >> 31 | 1, &mut self.contexts[label.unsigned_abs() as usize]);
        let Context { mut magnitude, mut bias, correction, mut count, .. } = *context;
        let k = golomb_parameter(count, magnitude);
        let mapped = self.bits.code(k, escape, error_bits)?;
        let is_swapped = (k == 0) & (near == 0) & (2 * bias <= -count);
        let error = (mapped >> 1) ^ -((mapped & 1) ^ i32::from(is_swapped));

        magnitude += i64::from(error.abs());
        bias += error * (2 * near + 1);
        if count == reset {
            (magnitude, bias, count) = (magnitude >> 1, bias >> 1, count >> 1);
        }
        count += 1;
        let change = i32::from(bias > 0) - i32::from(bias <= -count);
        (context.magnitude, context.count) = (magnitude, count);
        context.bias = (bias - change * count).max(1 - count).min(0);
        context.correction = (correction + change).clamp(-128, 127);
        let corrected = (prediction + sign * correction).max(0).min(highest);
        Some(self.parameters.sample(corrected, sign * error))
    }

    /// A.7.1: the length of a run, which ends with its row at the latest.
    #[inline(always)]
    fn read_run(&mut self, most: usize) -> Option<usize> {
        let mut length = 0;
        while self.bits.number(1) == 1 {
            length += 1 << RUN_ORDERS[self.run_index];
            if length <= most {
                self.run_index = (self.run_index + 1).min(RUN_ORDERS.len() - 1);
            }
            if length >= most {
                return Some(most);
            }
        }
        length += self.bits.number(RUN_ORDERS[self.run_index]) as usize;
        (length < most).then_some(length)
    }

    /// A.7.2: the sample that interrupts a run.
    #[inline(always)]
    fn read_end_of_run(&mut self, left: i32, up: i32) -> Option<i32> {
        let Parameters { near, reset, error_bits, escape, .. } = self.parameters;
        let level = i32::from((left - up).abs() <= near);
        let context = &mut self.contexts[REGULAR_CONTEXTS + level as usize];
        let k = golomb_parameter(
            context.count,
            context.magnitude + i64::from(level * (context.count >> 1)),
        );
        let escape = escape.checked_sub(RUN_ORDERS[self.run_index] + 1)?;
        let mapped = self.bits.code(k, escape, error_bits)?;
        let odd_is_positive = k == 0 && 2 * context.negatives < context.count;
        let size = (mapped + level + 1) / 2;
        let error = if ((mapped + level) % 2 == 1) == odd_is_positive { size } else { -size };

        context.negatives += i32::from(error < 0);
        context.magnitude += i64::from((mapped + 1 - level) >> 1);
        if context.count == reset {
            context.magnitude >>= 1;
            context.count >>= 1;
            context.negatives >>= 1;
        }
        context.count += 1;
        self.run_index = self.run_index.saturating_sub(1);
        Some(match level {
            1 => self.parameters.sample(left, error),
            _ => self.parameters.sample(up, if left > up { -error } else { error }),
        })
    }
}
