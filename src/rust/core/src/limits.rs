//! Sizes past which a job is refused before it allocates: a failed allocation would end R.
//!
//! The limits belong to the process. R's help page for them is in `R/limits.R`.

use crate::{Error, Kind, Result};
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

pub struct Limit {
    /// Its name in R's option.
    pub name: &'static str,
    what: &'static str,
    default: u64,
    /// It cannot be raised past this, which is what the code's indices can count.
    ceiling: u64,
    /// The least memory that one of the things counted takes.
    bytes_each: f64,
    chosen: AtomicU64,
}

const INDEX: u64 = i32::MAX as u64 - 2;
/// The solver gives each point one tiny unit, and rounds away fewer than 2^23 of those.
const PERTURBED: u64 = 8_000_000;
const LENGTH: u64 = 1 << 50;

macro_rules! limits {
    ($($id:ident: $name:literal, $what:literal, $default:expr, $ceiling:expr, $bytes:expr;)*) => {
        $(pub static $id: Limit = Limit {
            name: $name,
            what: $what,
            default: $default as u64,
            ceiling: $ceiling,
            bytes_each: $bytes as f64,
            chosen: AtomicU64::new($default as u64),
        };)*
        pub static ALL: &[&Limit] = &[$(&$id),*];
    };
}

limits! {
    FILE_BYTES: "file.bytes", "bytes in one file", 2e9, LENGTH, 1;
    INFLATED_BYTES: "inflated.bytes", "bytes after decompression", 2e9, LENGTH, 1;
    TEXT_BYTES: "text.bytes", "bytes in one text file", 2e8, INDEX, 1;
    SEQUENCE_DEPTH: "nesting", "levels of nested sequences", 64, INDEX, 0;
    ELEMENTS: "elements", "elements or items in one list", 4e6, INDEX, 0;
    LABELS: "labels", "structures, labels or layers in one file", 1e4, INDEX, 0;
    CONTOUR_POINTS: "contour.points", "contour points", 2e7, INDEX, 24;
    TRIANGLES: "triangles", "triangles or vertices in one mesh", 5e7, INDEX / 3, 12;
    VOXELS: "voxels", "voxels in one grid", 1e9, LENGTH, 1;
    SLICE_PIXELS: "slice.pixels", "pixels in one slice", 5e7, INDEX, 8;
    AXIS_CELLS: "axis.cells", "cells along one axis", 1e6, INDEX, 8;
    BINS: "bins", "bins in one histogram", 1e7, INDEX, 32;
    DVH_CELLS: "dvh.cells", "cells in one DVH", 1e11, LENGTH, 0;
    LATTICE_VALUES: "lattice.values", "values in the lattice's table", 3e8, INDEX, 8;
    TRANSPORT_POINTS: "transport.points", "points on one side", 2e6, PERTURBED, 200;
    SCENARIO_VALUES: "scenario.values", "values over all scenarios", 1e8, INDEX, 24;
}

/// No patient coordinate comes near a kilometre, and squares of larger ones lose the millimetres.
pub const COORDINATE_MM: f64 = 1e6;

impl Limit {
    pub fn most(&self) -> f64 {
        self.chosen.load(Relaxed) as f64
    }

    /// `None` restores the default.
    pub fn set(&self, most: Option<f64>) {
        let most = most.map_or(self.default, |most| most as u64);
        self.chosen.store(most.min(self.ceiling), Relaxed);
    }

    /// The count as an integer, if it is within the limit and there is memory for that many.
    #[inline]
    pub fn check(&self, count: f64) -> Result<usize> {
        if count <= self.most() {
            room(count * self.bytes_each).map(|()| count as usize)
        } else if count.is_finite() {
            Err(self.passed(&figure(count)))
        } else {
            Err(self.passed("the number of"))
        }
    }

    /// The refusal, for a count that is given in words.
    #[cold]
    pub fn passed(&self, count: &str) -> Error {
        let (what, name, most) = (self.what, self.name, figure(self.most()));
        let message = format!(
            "{count} {what} is past the limit of {most} (\"{name}\" in ?planimeterLimits)."
        );
        Error::new(Kind::Limit, message)
    }
}

/// Fails unless the system would grant this many bytes now. Nothing is kept, or written to.
#[inline]
pub fn room(bytes: f64) -> Result<()> {
    if bytes < 6.4e7 {
        return Ok(());
    }
    let mut trial = Vec::<u8>::new();
    let granted = trial.try_reserve_exact(bytes as usize);
    // An allocation that is never used would be optimised away.
    std::hint::black_box(&mut trial);
    granted.map_err(|_| no_memory(bytes))
}

#[cold]
pub fn no_memory(bytes: f64) -> Error {
    let megabytes = figure((bytes / 1e6).ceil());
    Error::new(Kind::Limit, format!("it needs {megabytes} MB of memory, which is not available."))
}

fn figure(count: f64) -> String {
    if !(0.0..1e13).contains(&count) {
        return format!("{count:.1e}");
    }
    let mut digits = format!("{:.0}", count.ceil());
    (1..digits.len()).rev().skip(2).step_by(3).for_each(|at| digits.insert(at, ','));
    digits
}
