//! Big-endian pixel data, made little-endian.

use crate::{limits, Kind, Result, Warning};

/// PS3.5 8.1.1 stores a 32-bit sample as two 16-bit words, the low one first, but many programs
/// put the high one first. It is the high word that changes little from pixel to pixel.
pub fn from_big_endian(
    stored: &[u8],
    bytes_each: usize,
    warnings: &mut Vec<Warning>,
) -> Result<Vec<u8>> {
    limits::room(stored.len() as f64)?;
    let roughness = |half: usize| {
        let words =
            stored.chunks_exact(4).map(|cell| u16::from_be_bytes([cell[half], cell[half + 1]]));
        words.clone().zip(words.skip(1)).map(|(a, b)| u64::from(a.abs_diff(b))).sum::<u64>()
    };
    let mut unit = 2;
    if bytes_each == 4 {
        let (first, second) = (roughness(0), roughness(2));
        if first <= 4 * second {
            unit = 4;
            if second < 4 * first || first == second {
                let message = "the word order of its big-endian pixels is unclear; the high half is assumed to come first.";
                warnings.push(
                    Warning::new(Kind::File, message)
                        .hint("Export it in a little-endian transfer syntax."),
                );
            }
        }
    }
    let mut bytes = stored.to_vec();
    bytes.chunks_exact_mut(unit).for_each(<[u8]>::reverse);
    Ok(bytes)
}
