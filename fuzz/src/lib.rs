//! What the fuzz targets share. A finding is a panic, a failed assertion, a hang or too much memory.

use planimeter_core::limits;
use planimeter_core::plane::Point2;
use std::path::PathBuf;

/// One thread, and limits so low that any input which is slow or large within them is a fault.
pub fn prepare() {
    rayon::ThreadPoolBuilder::new().num_threads(1).use_current_thread().build_global().unwrap();
    for limit in limits::ALL {
        limit.set(Some(limit.most().min(2e5)));
    }
}

/// A file in a folder of this process's own.
pub fn saved(name: &str, bytes: &[u8]) -> PathBuf {
    let folder = std::env::temp_dir().join(format!("planimeter-fuzz-{}", std::process::id()));
    std::fs::create_dir_all(&folder).unwrap();
    std::fs::write(folder.join(name), bytes).unwrap();
    folder.join(name)
}

pub type Figure = Vec<Vec<Point2>>;

/// Plane figures, from two bytes a point.
///
/// Points lie on an 8 x 8 lattice, or a hair off it, so that they repeat, line up and graze.
pub fn figures(bytes: &[u8]) -> Vec<Figure> {
    const HAIRS: [f64; 8] = [0.0, 0.0, 1e-15, 1e-12, 1e-9, 1e-6, 1e-3, 0.07];
    let mut figures = vec![vec![Vec::new()]];
    for pair in bytes.chunks_exact(2) {
        let (place, nudge) = (pair[0], pair[1]);
        if place >> 6 == 3 {
            figures.push(Vec::new());
        }
        let figure = figures.last_mut().unwrap();
        if place >> 6 >= 2 {
            figure.push(Vec::new());
        }
        let hair = |bits: u8| HAIRS[usize::from(bits & 7)] * if bits & 8 == 0 { 1.0 } else { -1.0 };
        let point =
            [f64::from(place & 7) + hair(nudge), f64::from(place >> 3 & 7) + hair(nudge >> 4)];
        figure.last_mut().unwrap().push(point);
    }
    figures
}
