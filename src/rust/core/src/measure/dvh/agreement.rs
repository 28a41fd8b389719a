//! Agreement between two DVH curves (Ebert et al. 2010).

use crate::plane::{nearest_on, Point2};
use crate::{Monitor, Result};

/// The share of the reference's points within distance 1 of the test curve, taken as a polyline.
/// Both ascend in dose, and are scaled so that each tolerance is 1.
pub fn agreement(reference: &[Point2], test: &[Point2], monitor: &Monitor) -> Result<f64> {
    let agrees = |point: &&Point2| {
        let first = test.partition_point(|other| other[0] < point[0] - 1.0).saturating_sub(1);
        let mut near = test[first..].windows(2).take_while(|pair| pair[0][0] <= point[0] + 1.0);
        near.any(|pair| nearest_on((pair[0], pair[1]), **point).1 <= 1.0 + 1e-9)
    };
    let agreeing = reference.iter().take_while(|_| monitor.check().is_ok()).filter(agrees).count();
    monitor.check().map(|()| agreeing as f64 / reference.len() as f64)
}
