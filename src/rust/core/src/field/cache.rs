//! Gradients, kept by the content of their dose.
//!
//! The key is a 128-bit hash of every value and coordinate, taken on each call. An address or a
//! sample would be quicker, but could answer for a dose that has since been changed in place.

use super::grid::Grid;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};
use xxhash_rust::xxh3::{xxh3_128, Xxh3};

/// Small crops would otherwise pile up over a whole cohort, and none is asked for again.
const MOST_ENTRIES: usize = 16;

/// A gradient's planes, each computed when a measure first needs it.
pub(super) type Planes = Arc<[OnceLock<Vec<f64>>]>;

struct Entry {
    key: u128,
    bytes: usize,
    planes: Planes,
}

/// A least-recently-used cache of gradients.
pub struct GradientCache {
    /// The most recently used comes first.
    entries: Mutex<Vec<Entry>>,
    capacity: usize,
}

impl GradientCache {
    /// Holds at most `capacity` bytes, or the latest gradient alone if that is larger.
    pub const fn new(capacity: usize) -> Self {
        Self { entries: Mutex::new(Vec::new()), capacity }
    }

    /// Forgets every gradient.
    pub fn clear(&self) {
        self.entries.lock().unwrap_or_else(PoisonError::into_inner).clear();
    }

    /// The bytes that the kept gradients take once all their planes are computed.
    pub fn bytes(&self) -> usize {
        let entries = self.entries.lock().unwrap_or_else(PoisonError::into_inner);
        entries.iter().map(|entry| entry.bytes).sum()
    }

    /// `hashes` holds [`hash_plane`] of each of the dose's planes.
    pub(super) fn planes(&self, dose: &Grid, hashes: &[u128]) -> Planes {
        let key = fingerprint(dose, hashes);
        let mut entries = self.entries.lock().unwrap_or_else(PoisonError::into_inner);
        let entry = match entries.iter().position(|entry| entry.key == key) {
            Some(position) => entries.remove(position),
            None => Entry {
                key,
                bytes: dose.view().len() * size_of::<f64>(),
                planes: (0..dose.axes[2].count()).map(|_| OnceLock::new()).collect(),
            },
        };
        let (planes, mut bytes) = (entry.planes.clone(), entry.bytes);
        entries.retain(|older| {
            bytes += older.bytes;
            bytes <= self.capacity
        });
        entries.insert(0, entry);
        entries.truncate(MOST_ENTRIES);
        planes
    }
}

pub(super) fn hash_plane(plane: &[f64]) -> u128 {
    xxh3_128(bytemuck::cast_slice(plane))
}

fn fingerprint(dose: &Grid, hashes: &[u128]) -> u128 {
    let mut hasher = Xxh3::new();
    hasher.update(bytemuck::cast_slice(hashes));
    hasher.update(bytemuck::bytes_of(&dose.shape()));
    dose.axes.iter().for_each(|axis| hasher.update(bytemuck::cast_slice(axis.nodes())));
    hasher.digest128()
}
