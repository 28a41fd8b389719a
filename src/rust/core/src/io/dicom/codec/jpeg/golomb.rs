//! The bits of a JPEG-LS scan, and its limited-length Golomb codes (T.87 A.5.3).

/// Each byte after 0xFF holds only seven bits. Zeros follow the end of the scan.
pub struct GolombBits<'a> {
    rest: &'a [u8],
    after_ff: bool,
    /// The next bits, in the highest places.
    window: u64,
    filled: u32,
    /// How many zeros have been added past the end.
    added: u64,
}

impl<'a> GolombBits<'a> {
    pub fn new(scan: &'a [u8]) -> Self {
        Self { rest: scan, after_ff: false, window: 0, filled: 0, added: 0 }
    }

    #[inline(always)]
    fn fill(&mut self) {
        while self.filled <= 56 {
            match *self.rest {
                [] | [0xFF] | [0xFF, 0x80..=0xFF, ..] => {
                    self.filled += 8;
                    self.added += 8;
                }
                [byte, ref rest @ ..] => {
                    self.filled += 8 - u32::from(self.after_ff);
                    self.window |= u64::from(byte) << (64 - self.filled);
                    (self.rest, self.after_ff) = (rest, byte == 0xFF);
                }
            }
        }
    }

    /// A number of up to 31 bits.
    #[inline(always)]
    pub fn number(&mut self, bits: u32) -> u32 {
        if self.filled < bits {
            self.fill();
        }
        let number = (self.window >> 1 >> (63 - bits)) as u32;
        self.window <<= bits;
        self.filled -= bits;
        number
    }

    /// A unary number, then `low_bits` more. After `escape` zeros, the whole value follows instead.
    #[inline(always)]
    pub fn code(&mut self, low_bits: u32, escape: u32, whole_bits: u32) -> Option<i32> {
        if self.window == 0 {
            self.fill();
        }
        let zeros = self.window.leading_zeros();
        if zeros > escape {
            return None;
        }
        self.window <<= zeros + 1;
        self.filled -= zeros + 1;
        let value = match zeros < escape {
            true => u64::from(zeros) << low_bits | u64::from(self.number(low_bits)),
            false => u64::from(self.number(whole_bits)) + 1,
        };
        // No error is as large as the range of the samples.
        (value <= 2 << whole_bits).then_some(value as i32)
    }

    /// Whether the scan was used up, and no more. There is no checksum, so this is how damage shows.
    pub fn is_finished(&self) -> bool {
        let mut unread = self.rest.iter().take_while(|&&byte| byte != 0xFF);
        self.added <= u64::from(self.filled) && unread.all(|&byte| byte == 0)
    }
}
