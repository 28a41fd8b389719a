//! Run-length coded pixels (DICOM PS3.5 annex G).
//!
//! The decoder in dicom-rs takes no 32-bit samples, which is what doses have.

/// Two bytes unpack to 128 at most.
const GREATEST_RATIO: usize = 64;

/// A frame of `count` samples, little-endian. `None` if it is damaged, or holds fewer.
///
/// There is one PackBits segment for each byte of a sample, the most significant first.
pub fn unpack(fragment: &[u8], count: usize, bytes_each: usize) -> Option<Vec<u8>> {
    let word = |index: usize| {
        Some(u32::from_le_bytes(*fragment.get(4 * index..)?.first_chunk()?) as usize)
    };
    if word(0)? != bytes_each || count * bytes_each / GREATEST_RATIO > fragment.len() {
        return None;
    }
    let mut frame = vec![0; count * bytes_each];
    for segment in 0..bytes_each {
        let end = if segment + 1 < bytes_each { word(segment + 2)? } else { fragment.len() };
        let mut packed = fragment.get(word(segment + 1)?..end)?;
        let mut slots = frame[bytes_each - 1 - segment..].iter_mut().step_by(bytes_each);
        while slots.len() > 0 {
            let (&control, rest) = packed.split_first()?;
            let (used, length) = match usize::from(control) {
                128 => (0, 0),
                literal @ ..128 => (literal + 1, literal + 1),
                repeat => (1, 257 - repeat),
            };
            let run;
            (run, packed) = rest.split_at_checked(used)?;
            run.iter().cycle().take(length).zip(&mut slots).for_each(|(&byte, slot)| *slot = byte);
        }
    }
    Some(frame)
}
