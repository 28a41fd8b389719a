//! Bits in which each byte after 0xFF holds only seven (T.800 B.10.1 and D.6).

/// Gives ones past the end of its bytes, as the raw coding passes need.
#[derive(Clone, Copy)]
pub struct StuffedBits<'a> {
    bytes: &'a [u8],
    taken: usize,
    current: u8,
    bits_left: u8,
}

impl<'a> StuffedBits<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        Self { bytes, taken: 0, current: 0, bits_left: 0 }
    }

    #[inline]
    pub fn bit(&mut self) -> bool {
        if self.bits_left == 0 {
            self.bits_left = if self.current == 0xFF { 7 } else { 8 };
            self.current = self.bytes.get(self.taken).copied().unwrap_or(0xFF);
            self.taken += 1;
        }
        self.bits_left -= 1;
        self.current >> self.bits_left & 1 == 1
    }

    pub fn number(&mut self, bits: u32) -> usize {
        (0..bits).fold(0, |number, _| number << 1 | usize::from(self.bit()))
    }

    /// The bytes after a packet's header, which never ends in 0xFF. `None` if they ran out.
    pub fn rest(self) -> Option<&'a [u8]> {
        self.bytes.get(self.taken + usize::from(self.current == 0xFF)..)
    }
}
