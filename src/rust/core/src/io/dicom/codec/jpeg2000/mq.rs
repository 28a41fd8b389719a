//! The MQ arithmetic decoder (T.800 annex C).
//!
//! The low bit-planes of a medical image are noise, on which a processor cannot predict branches.
//! So a decision selects between values, and the code register is filled several bytes ahead.

/// Table C.2: the less probable symbol's probability, and the next state after each symbol.
#[rustfmt::skip]
const STATES: [(u32, usize, usize); 47] = [
    (0x5601, 1, 1), (0x3401, 2, 6), (0x1801, 3, 9), (0x0AC1, 4, 12), (0x0521, 5, 29),
    (0x0221, 38, 33), (0x5601, 7, 6), (0x5401, 8, 14), (0x4801, 9, 14), (0x3801, 10, 14),
    (0x3001, 11, 17), (0x2401, 12, 18), (0x1C01, 13, 20), (0x1601, 29, 21), (0x5601, 15, 14),
    (0x5401, 16, 14), (0x5101, 17, 15), (0x4801, 18, 16), (0x3801, 19, 17), (0x3401, 20, 18),
    (0x3001, 21, 19), (0x2801, 22, 19), (0x2401, 23, 20), (0x2201, 24, 21), (0x1C01, 25, 22),
    (0x1801, 26, 23), (0x1601, 27, 24), (0x1401, 28, 25), (0x1201, 29, 26), (0x1101, 30, 27),
    (0x0AC1, 31, 28), (0x09C1, 32, 29), (0x08A1, 33, 30), (0x0521, 34, 31), (0x0441, 35, 32),
    (0x02A1, 36, 33), (0x0221, 37, 34), (0x0141, 38, 35), (0x0111, 39, 36), (0x0085, 40, 37),
    (0x0049, 41, 38), (0x0025, 42, 39), (0x0015, 43, 40), (0x0009, 44, 41), (0x0005, 45, 42),
    (0x0001, 45, 43), (0x5601, 46, 46),
];
/// In these states the less probable symbol becomes the more probable one when it occurs.
const SWITCHING: [usize; 3] = [0, 6, 14];

/// A context's state: from the top, the probability (16 bits), the state's index (7 bits of 15)
/// and the more probable symbol.
#[derive(Clone, Copy)]
pub struct Context(u32);

impl Context {
    pub const fn new(state: usize, likely: usize) -> Self {
        Self(STATES[state].0 << 16 | (2 * state + likely) as u32)
    }
}

/// By a context's low byte: itself, then what follows the likely symbol and the unlikely one.
static NEXT: [[Context; 4]; 128] = {
    let mut next = [[Context(0); 4]; 128];
    let mut index = 0;
    while index < 2 * STATES.len() {
        let (state, likely) = (index / 2, index % 2);
        let switches = state == SWITCHING[0] || state == SWITCHING[1] || state == SWITCHING[2];
        next[index][0] = Context::new(state, likely);
        next[index][1] = Context::new(STATES[state].1, likely);
        next[index][2] = Context::new(STATES[state].2, likely ^ switches as usize);
        index += 1;
    }
    next
};

#[derive(Clone, Copy)]
pub struct MqDecoder<'a> {
    rest: &'a [u8],
    after_ff: bool,
    /// The register A.
    interval: u32,
    /// The register C in the highest 16 bits, and the bits that come next below them.
    code: u64,
    /// How many of those bits have been read.
    filled: u32,
}

impl<'a> MqDecoder<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        Self { rest: bytes, after_ff: false, interval: 0x8000, code: 0, filled: 1 }
    }

    /// A byte after 0xFF has seven bits and a carry. At a marker or the end, ones follow for ever.
    #[inline(always)]
    fn fill(&mut self) {
        while self.filled <= 56 {
            let byte = match self.rest {
                [byte, rest @ ..] if !self.after_ff || *byte <= 0x8F => {
                    self.filled += 8 - u32::from(self.after_ff);
                    (self.rest, self.after_ff) = (rest, *byte == 0xFF);
                    *byte
                }
                _ => {
                    self.filled += 8;
                    0xFF
                }
            };
            self.code = self.code.wrapping_add(u64::from(byte) << (64 - self.filled));
        }
    }

    /// The next decision, 0 or 1.
    #[inline(always)]
    pub fn decide(&mut self, context: &mut Context) -> u32 {
        if self.filled < 24 {
            self.fill();
        }
        let probability = context.0 >> 16;
        let (upper_size, boundary) = (self.interval - probability, u64::from(probability) << 48);
        let in_lower = self.code < boundary;
        // The larger part of the interval always stands for the likely symbol.
        let unlikely = u32::from(in_lower != (upper_size < probability));
        let lower_mask = u64::from(in_lower).wrapping_neg();
        let size = upper_size ^ ((upper_size ^ probability) & lower_mask as u32);
        let shift = (size | 1).leading_zeros() - 16;
        self.code = (self.code - (boundary & !lower_mask)) << shift;
        self.interval = size << shift;
        self.filled -= shift;
        let decision = (context.0 & 1) ^ unlikely;
        // The state moves on only when the interval is renormalised.
        let outcome = u32::from(size < 0x8000) + unlikely;
        *context = NEXT[context.0 as usize & 127][outcome as usize];
        decision
    }
}
