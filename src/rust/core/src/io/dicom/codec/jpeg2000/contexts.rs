//! Which context each decision is coded in (T.800 tables D.1 to D.4 and D.7).
//!
//! A window holds the significance of 3 x 3 coefficients, by rows, from its lowest bit.

use super::mq::Context;

pub const RUN_LENGTH: u8 = 17;
pub const UNIFORM: u8 = 18;
/// There are 19 contexts. With a power of two, a mask can stand in for each bounds check.
pub const SLOTS: usize = 32;

pub type Contexts = [Context; SLOTS];

pub fn initial() -> Contexts {
    let mut contexts = [Context::new(0, 0); SLOTS];
    contexts[0] = Context::new(4, 0);
    contexts[usize::from(RUN_LENGTH)] = Context::new(3, 0);
    contexts[usize::from(UNIFORM)] = Context::new(46, 0);
    contexts
}

/// The label for each window, in a sub-band.
pub fn significance_labels(high_pass: [bool; 2]) -> &'static [u8; 512] {
    static LABELS: [[u8; 512]; 3] = {
        let mut labels = [[0; 512]; 3];
        let mut window = 0_usize;
        while window < 512 {
            let horizontal = (window & 0b000_101_000).count_ones();
            let vertical = (window & 0b010_000_010).count_ones();
            let diagonal = (window & 0b101_000_101).count_ones();
            labels[0][window] = directional_label(horizontal, vertical, diagonal);
            labels[1][window] = directional_label(vertical, horizontal, diagonal);
            labels[2][window] = diagonal_label(horizontal + vertical, diagonal);
            window += 1;
        }
        labels
    };
    match high_pass {
        [false, _] => &LABELS[0],
        [true, false] => &LABELS[1],
        [true, true] => &LABELS[2],
    }
}

/// From the numbers of significant neighbours along the sub-band's edges, and across them.
const fn directional_label(along: u32, across: u32, diagonal: u32) -> u8 {
    match (along, across, diagonal) {
        (2, _, _) => 8,
        (1, 1.., _) => 7,
        (1, 0, 1..) => 6,
        (1, 0, 0) => 5,
        (_, 2, _) => 4,
        (_, 1, _) => 3,
        (_, _, 2..) => 2,
        _ => diagonal as u8,
    }
}

const fn diagonal_label(sides: u32, diagonal: u32) -> u8 {
    match (diagonal, sides) {
        (3.., _) => 8,
        (2, 1..) => 7,
        (2, 0) => 6,
        (1, 2..) => 5,
        (1, _) => 3 + sides as u8,
        (_, 2..) => 2,
        _ => sides as u8,
    }
}

/// The label, and the bit to add to the decision. `column_signs` has the signs above and below the
/// coefficient in bits 0 and 2.
#[inline(always)]
pub fn sign_label(window: u32, column_signs: u32, [left, right]: [u32; 2]) -> (u8, u32) {
    /// By the significance of the four nearest neighbours, with their signs in the bits between.
    static LABELS: [(u8, u8); 256] = {
        const fn vote(key: usize, significance: usize, sign: usize) -> i32 {
            (key >> significance & 1) as i32 * (1 - 2 * (key >> sign & 1) as i32)
        }
        let mut labels = [(0, 0); 256];
        let mut key = 0;
        while key < 256 {
            let horizontal = (vote(key, 3, 4) + vote(key, 5, 6)).signum();
            let vertical = (vote(key, 1, 0) + vote(key, 7, 2)).signum();
            let votes = 3 * horizontal + vertical;
            labels[key] = (9 + votes.unsigned_abs() as u8, (votes < 0) as u8);
            key += 1;
        }
        labels
    };
    let key = window & 0b010_101_010 | column_signs & 0b101 | left << 4 | right << 6;
    let (label, flip) = LABELS[key as usize & 255];
    (label, u32::from(flip))
}

#[inline(always)]
pub fn refinement_label(refined_before: bool, has_neighbours: bool) -> u8 {
    14 + u8::from(refined_before || has_neighbours) + u8::from(refined_before)
}
