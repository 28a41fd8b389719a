//! The direction in which one cloud lies from the other.
//!
//! Between distant clouds, where a point stands along that line hardly affects its best partner.
//! Clusters and search boxes should then be long that way and thin across it.

use super::problem::Cloud;
use crate::{Matrix, Point};

/// How two clouds are turned and clustered before they are solved.
pub struct Drift {
    /// A rotation that takes the direction to x.
    pub rotation: Matrix,
    /// How much a length along x counts when a cluster is halved.
    pub weight_of_x: f64,
}

impl Drift {
    /// Clouds that are close for their size are left as they are.
    pub fn between(from: &Cloud, to: &Cloud) -> Self {
        let [(start, from_spread), (end, to_spread)] = [from, to].map(mean_and_spread);
        // Scaled first, so that no square underflows and spoils the rotation.
        let step = (end - start) / from_spread.max(to_spread);
        let apart = step.norm();
        if !(0.5..1e100).contains(&apart) {
            return Self { rotation: Matrix::identity(), weight_of_x: 1.0 };
        }
        let x = step / apart;
        let y = x.cross(&Point::ith(x.iamin(), 1.0)).normalize();
        Self {
            rotation: Matrix::from_columns(&[x, y, x.cross(&y)]).transpose(),
            weight_of_x: (1.0 + 2.0 * apart * apart).recip().max(0.01),
        }
    }
}

fn mean_and_spread(cloud: &Cloud) -> (Point, f64) {
    let total: f64 = cloud.weights.iter().sum();
    let shares = || cloud.points.iter().zip(cloud.weights.iter().map(move |weight| weight / total));
    let mean: Point = shares().map(|(point, share)| point * share).sum();
    (mean, shares().map(|(point, share)| (point - mean).norm() * share).sum())
}
