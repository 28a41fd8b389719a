//! Coefficient bit modelling (T.800 annex D): three coding passes for each bit-plane of a block.
//!
//! A block is scanned in stripes of four rows. One word holds the state of a stripe's column:
//!
//! | bits | meaning |
//! |---|---|
//! | 0 to 17 | significance of 3 x 6 coefficients, by rows: the column and all around it |
//! | 18 to 23 | signs of the column, from the coefficient above it to the one below |
//! | 24 to 27 | which of its four have been refined |
//! | 28 to 31 | which of its four were coded in this bit-plane's first pass |

use super::super::samples::damaged;
use super::bits::StuffedBits;
use super::codestream::BlockStyle;
use super::contexts::{self, Contexts, RUN_LENGTH, UNIFORM};
use super::layout::{Band, CodeBlock};
use super::mq::{Context, MqDecoder};
use crate::Result;

const ALL_SIGNIFICANCE: u32 = (1 << 18) - 1;
const SIGNS: usize = 18;
const REFINED: usize = 24;
const VISITED: usize = 28;
/// In a 3 x 3 window of significance: the coefficient itself, and its eight neighbours.
const CENTRE: u32 = 0b000_010_000;
const NEIGHBOURS: u32 = 0b111_101_111;
/// The significance of the column's own four.
const COLUMN: u32 = CENTRE | CENTRE << 3 | CENTRE << 6 | CENTRE << 9;

/// Where a pass gets its decisions from.
trait Source: Copy {
    const IS_RAW: bool;
    fn next(&mut self, context: &mut Context) -> u32;
}

impl Source for MqDecoder<'_> {
    const IS_RAW: bool = false;
    #[inline(always)]
    fn next(&mut self, context: &mut Context) -> u32 {
        self.decide(context)
    }
}

impl Source for StuffedBits<'_> {
    const IS_RAW: bool = true;
    #[inline(always)]
    fn next(&mut self, _: &mut Context) -> u32 {
        u32::from(self.bit())
    }
}

/// Memory that one block after another is decoded in.
#[derive(Default)]
pub struct BlockDecoder {
    width: usize,
    /// For each column of each stripe, with a border of one all round.
    states: Vec<u32>,
    /// Twice each magnitude, so that the middle of what is not known is a whole number.
    magnitudes: Vec<[u32; 4]>,
}

impl BlockDecoder {
    pub fn decode(&mut self, block: &CodeBlock, band: &Band, style: BlockStyle) -> Result<()> {
        let planes = band.bit_planes - block.zero_planes;
        if !(1..=30).contains(&planes) || block.passes as i32 > 3 * planes - 2 {
            return Err(damaged());
        }
        let [width, height] = block.area.size();
        let columns = (width + 2) * (height.div_ceil(4) + 2);
        self.width = width;
        self.states.clear();
        self.states.resize(columns, 0);
        self.magnitudes.clear();
        self.magnitudes.resize(columns, [0; 4]);
        let mut passes = Passes {
            states: &mut self.states,
            magnitudes: &mut self.magnitudes,
            contexts: contexts::initial(),
            significance_labels: contexts::significance_labels(band.high_pass),
            width,
            height,
            vertically_causal: style.vertically_causal,
            half_bit: 0,
        };
        let mut first = 0;
        for (count, bytes) in &block.segments {
            let (mut coded, mut raw) = (MqDecoder::new(bytes), StuffedBits::new(bytes));
            for pass in first..first + count {
                passes.half_bit = 1 << (planes as usize - 1 - pass.div_ceil(3));
                match (pass % 3, style.is_raw(pass)) {
                    (1, false) => coded = passes.propagate_significance(coded),
                    (1, true) => raw = passes.propagate_significance(raw),
                    (2, false) => coded = passes.refine_magnitudes(coded),
                    (2, true) => raw = passes.refine_magnitudes(raw),
                    _ => coded = passes.clean_up(coded),
                }
                let marked = style.segmentation_symbols && pass % 3 == 0;
                if marked && passes.uniform_number(&mut coded, 4) != 0b1010 {
                    return Err(damaged());
                }
                if style.reset_contexts {
                    passes.contexts = contexts::initial();
                }
            }
            first += count;
        }
        Ok(())
    }

    /// Twice the coefficients of one row of the last block.
    pub fn row(&self, y: usize) -> impl Iterator<Item = i32> + '_ {
        let (start, row) = ((y / 4 + 1) * (self.width + 2) + 1, y % 4);
        let columns = self.states[start..][..self.width].iter().zip(&self.magnitudes[start..]);
        columns.map(move |(state, magnitudes)| {
            let negative = (state >> (SIGNS + 1 + row) & 1) as i32;
            magnitudes[row] as i32 * (1 - 2 * negative)
        })
    }
}

struct Passes<'a> {
    states: &'a mut [u32],
    magnitudes: &'a mut [[u32; 4]],
    contexts: Contexts,
    significance_labels: &'static [u8; 512],
    width: usize,
    height: usize,
    vertically_causal: bool,
    /// Half the value of a bit in this plane, in doubled magnitudes.
    half_bit: u32,
}

/// Runs the code for each of a stripe's rows, written out so that its shifts are constants.
macro_rules! for_each_row {
    ($row:ident < $rows:expr, $code:block) => {
        for_each_row!($row, $rows, $code, 0 1 2 3)
    };
    ($row:ident, $rows:expr, $code:block, $($index:literal)*) => {
        $(if $index < $rows {
            let $row: usize = $index;
            $code
        })*
    };
}

// Each pass takes its source by value and gives it back, which keeps it in registers.
impl Passes<'_> {
    /// Each stripe's columns, and its number of rows.
    fn stripes(&self) -> impl Iterator<Item = (std::ops::Range<usize>, usize)> {
        let (width, height) = (self.width, self.height);
        (0..height.div_ceil(4)).map(move |stripe| {
            let start = (stripe + 1) * (width + 2) + 1;
            (start..start + width, (height - 4 * stripe).min(4))
        })
    }

    #[inline(always)]
    fn decide(&mut self, source: &mut impl Source, label: u8) -> u32 {
        source.next(&mut self.contexts[usize::from(label) % contexts::SLOTS])
    }

    #[inline(always)]
    fn uniform_number(&mut self, source: &mut MqDecoder, bits: usize) -> usize {
        let mut number = 0;
        for _ in 0..bits {
            number = number << 1 | self.decide(source, UNIFORM) as usize;
        }
        number
    }

    #[inline(always)]
    fn is_significant(&mut self, source: &mut impl Source, window: u32) -> bool {
        self.decide(source, self.significance_labels[window as usize & 511]) == 1
    }

    /// Reads a coefficient's sign (D.3.2), and tells its neighbours. Gives its column's new state.
    #[inline(always)]
    fn make_significant<S: Source>(
        &mut self,
        source: &mut S,
        column: usize,
        row: usize,
        state: u32,
    ) -> u32 {
        let sign_of = |state: u32| state >> (SIGNS + 1 + row) & 1;
        let (label, flip) = contexts::sign_label(
            state >> (3 * row),
            state >> (SIGNS + row),
            [sign_of(self.states[column - 1]), sign_of(self.states[column + 1])],
        );
        let negative = self.decide(source, label) ^ if S::IS_RAW { 0 } else { flip };
        self.magnitudes[column][row] = 3 * self.half_bit;
        self.states[column - 1] |= CENTRE << 1 << (3 * row);
        self.states[column + 1] |= CENTRE >> 1 << (3 * row);
        if row == 0 && !self.vertically_causal {
            self.tell_stripe(column - (self.width + 2), 5, negative);
        } else if row == 3 {
            self.tell_stripe(column + (self.width + 2), 0, negative);
        }
        state | CENTRE << (3 * row) | negative << (SIGNS + 1 + row)
    }

    /// Marks a coefficient in the first or last of the six rows that another stripe knows of.
    #[inline(always)]
    fn tell_stripe(&mut self, column: usize, known_row: usize, negative: u32) {
        let states = &mut self.states[column - 1..=column + 1];
        states[0] |= 0b100 << (3 * known_row);
        states[1] |= 0b010 << (3 * known_row) | negative << (SIGNS + known_row);
        states[2] |= 0b001 << (3 * known_row);
    }

    /// D.3.1: the coefficients that are not yet significant, but have a neighbour that is.
    #[inline(never)]
    fn propagate_significance<S: Source>(&mut self, start: S) -> S {
        let mut source = start;
        for (columns, rows) in self.stripes() {
            for column in columns {
                let mut state = self.states[column];
                if state & ALL_SIGNIFICANCE == 0 {
                    continue;
                }
                for_each_row!(row < rows, {
                    let window = state >> (3 * row);
                    if window & CENTRE == 0 && window & NEIGHBOURS != 0 {
                        if self.is_significant(&mut source, window) {
                            state = self.make_significant(&mut source, column, row, state);
                        }
                        state |= 1 << (VISITED + row);
                    }
                });
                self.states[column] = state;
            }
        }
        source
    }

    /// D.3.3: one more bit of those that were significant before this plane.
    #[inline(never)]
    fn refine_magnitudes<S: Source>(&mut self, start: S) -> S {
        let mut source = start;
        for (columns, _) in self.stripes() {
            for column in columns {
                let mut state = self.states[column];
                if state & COLUMN == 0 {
                    continue;
                }
                for_each_row!(row < 4, {
                    let window = state >> (3 * row);
                    if window & CENTRE != 0 && state >> (VISITED + row) & 1 == 0 {
                        let refined = state >> (REFINED + row) & 1 == 1;
                        let label = contexts::refinement_label(refined, window & NEIGHBOURS != 0);
                        let bit = self.decide(&mut source, label);
                        let magnitude = &mut self.magnitudes[column][row];
                        *magnitude = *magnitude - self.half_bit + 2 * self.half_bit * bit;
                        state |= 1 << (REFINED + row);
                    }
                });
                self.states[column] = state;
            }
        }
        source
    }

    /// D.3.4: all the others. A column with nothing significant near it is coded as a run.
    #[inline(never)]
    fn clean_up<'b>(&mut self, start: MqDecoder<'b>) -> MqDecoder<'b> {
        let mut source = start;
        for (columns, rows) in self.stripes() {
            for column in columns {
                let mut state = self.states[column];
                if state == 0 && rows == 4 {
                    if self.decide(&mut source, RUN_LENGTH) == 0 {
                        continue;
                    }
                    let run = self.uniform_number(&mut source, 2);
                    state = self.make_significant(&mut source, column, run, state);
                    state |= ((1 << run) - 1) << VISITED;
                }
                for_each_row!(row < rows, {
                    if state & (CENTRE << (3 * row) | 1 << (VISITED + row)) == 0
                        && self.is_significant(&mut source, state >> (3 * row))
                    {
                        state = self.make_significant(&mut source, column, row, state);
                    }
                });
                self.states[column] = state & ((1 << VISITED) - 1);
            }
        }
        source
    }
}
