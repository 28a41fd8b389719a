//! A quantile of weighted distances, by quickselect (Hoare 1961).

/// The least distance that has the `wanted` weight at or below it. Each sample is a distance and
/// its weight, and there is at least one.
pub(crate) fn weighted_quantile(mut samples: &mut [(f64, f64)], mut wanted: f64) -> f64 {
    while samples.len() > 1 {
        let middle = samples.len() / 2;
        // No distance is negative, so they order as their bits do.
        samples.select_nth_unstable_by_key(middle, |sample| sample.0.to_bits());
        let (nearer, farther) = samples.split_at_mut(middle);
        let passed: f64 = nearer.iter().map(|sample| sample.1).sum();
        (samples, wanted) =
            if passed >= wanted { (nearer, wanted) } else { (farther, wanted - passed) };
    }
    samples[0].0
}
