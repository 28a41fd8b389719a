//! Pixel data that are not stored plainly, as little-endian frames.

use super::dataset::Element;
use super::{fault, run_length};
use crate::{limits, Kind, Monitor, Result, Warning};
use dicom_dictionary_std::uids;

/// Frames in fragments, as if compressed, but stored plainly.
const ENCAPSULATED_PLAIN: &str = "1.2.840.10008.1.2.1.98";

pub fn from_fragments(
    stored: &Element,
    syntax: &str,
    [count, frames, bytes_each]: [usize; 3],
    monitor: &Monitor,
) -> Result<Vec<u8>> {
    if syntax != uids::RLE_LOSSLESS && syntax != ENCAPSULATED_PLAIN {
        let (name, syntax) = (compression(syntax), crate::io::excerpt(syntax));
        let message =
            format!("its pixels are compressed as {name} ({syntax}), which cannot be decoded.");
        return Err(
            fault(message).hint("Export it uncompressed, or skip images with `modality = NULL`.")
        );
    }
    let size = (count * frames * bytes_each).min(run_length::most_from(stored.bytes.len()));
    let mut bytes = Vec::with_capacity(limits::INFLATED_BYTES.check(size as f64)?);
    // The first item is the offset table.
    for fragment in stored.items()?.iter().skip(1).take(frames) {
        monitor.check()?;
        let unpacked = if syntax == ENCAPSULATED_PLAIN {
            fragment.bytes.get(..count * bytes_each).map(|frame| bytes.extend(frame))
        } else {
            run_length::unpack(fragment.bytes, count, bytes_each, &mut bytes)
        };
        unpacked.ok_or_else(|| fault("a frame of its pixels is damaged."))?;
    }
    Ok(bytes)
}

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
                let message = "its big-endian pixels do not show which half of each comes first; the high half is assumed.";
                warnings.push(Warning::new(Kind::File, message).hint("Export it little-endian."));
            }
        }
    }
    let mut bytes = stored.to_vec();
    bytes.chunks_exact_mut(unit).for_each(<[u8]>::reverse);
    Ok(bytes)
}

fn compression(syntax: &str) -> &'static str {
    match syntax.strip_prefix("1.2.840.10008.1.2.4.").and_then(|number| number.parse().ok()) {
        Some(57 | 70) => "lossless JPEG",
        Some(50..=66) => "JPEG",
        Some(80 | 81) => "JPEG-LS",
        Some(90..=93 | 201..=203) => "JPEG 2000",
        Some(110..=112) => "JPEG XL",
        _ => "an unknown transfer syntax",
    }
}
