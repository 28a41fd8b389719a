//! Voxels as runs of equal values, found while a file is unpacked.
//!
//! A labelmap is mostly long runs. Held so, it takes a few MB whatever its type, and no array of
//! the whole volume is ever made.

use crate::io::bytes::append;
use crate::io::inflate::damaged;
use crate::{limits, Monitor, Result};
use std::io::Read;
use std::ops::Range;

/// This many voxels are unpacked at a time, which the processor's cache can hold.
const PART: usize = 1 << 16;

pub struct RunLengths {
    /// The bytes of one voxel.
    size: usize,
    /// For each run, the position of the voxel after it, and its value as the file stores it.
    ends: Vec<usize>,
    stored: Vec<u8>,
}

impl RunLengths {
    /// Of `count` voxels of `size` bytes. `None` if there are fewer, or if runs would take over a
    /// quarter of the voxels' memory.
    pub fn read(
        mut source: impl Read,
        count: usize,
        size: usize,
        monitor: &Monitor,
    ) -> Result<Option<Self>> {
        let most_runs = count * size / (4 * (size_of::<usize>() + size));
        let (mut ends, mut stored, mut part) = (Vec::new(), Vec::new(), Vec::new());
        for first in (0..count).step_by(PART) {
            let voxels = PART.min(count - first);
            part.clear();
            append(&mut source, voxels * size, &mut part, damaged, monitor)?;
            if part.len() < voxels * size {
                return Ok(None);
            }
            ends.try_reserve(voxels)
                .and(stored.try_reserve(part.len()))
                .map_err(|_| limits::no_memory((count * size / 4) as f64))?;
            let mut done = 0;
            while done < voxels {
                let rest = &part[done * size..];
                done += run_length(rest, size);
                ends.push(first + done);
                stored.extend_from_slice(&rest[..size]);
            }
            if ends.len() > most_runs {
                return Ok(None);
            }
        }
        Ok(Some(Self { size, ends, stored }))
    }

    /// Visits the runs of some whole rows, with the column and the row where each starts, its
    /// length and its stored value. No run passes the end of a row.
    #[inline]
    pub fn in_rows(
        &self,
        rows: Range<usize>,
        width: usize,
        mut visit: impl FnMut([usize; 2], usize, &[u8]),
    ) {
        let mut run = self.ends.partition_point(|&end| end <= rows.start * width);
        for (j, row) in rows.enumerate() {
            let mut i = 0;
            while i < width {
                let end = self.ends[run] - row * width;
                visit([i, j], end.min(width) - i, &self.stored[run * self.size..]);
                run += usize::from(end <= width);
                i = end;
            }
        }
    }
}

/// How many voxels of `size` bytes at the start of `bytes` equal the first.
#[inline]
pub fn run_length(bytes: &[u8], size: usize) -> usize {
    // Within a run, each byte equals the one that lies a whole voxel further on.
    let (a, b) = (bytes, &bytes[size..]);
    let blocks = a.chunks_exact(32).zip(b.chunks_exact(32));
    let start = 32 * blocks.take_while(|(a, b)| a == b).count();
    let equal = start + a[start..].iter().zip(&b[start..]).take_while(|(a, b)| a == b).count();
    1 + equal / size
}
