//! The incumbent of the branch and bound: the least gamma found so far.

/// The result is at most this far above the true minimum.
const ACCURACY: f64 = 1e-3;
/// The accuracy where it decides whether the point passes.
const ACCURACY_AT_ONE: f64 = 1e-6;
/// A dose that differs by exactly the tolerance must not fail by rounding.
const ROUNDING: f64 = 1e-9;

/// The least gamma found so far at one reference point.
pub(super) struct Minimum {
    squared: f64,
    /// A box needs no search if gamma squared is at least this throughout it.
    pub cutoff: f64,
}

impl Minimum {
    /// Starts from the greatest gamma that is of interest, which may be infinite.
    pub fn new(ceiling: f64) -> Self {
        Self { squared: ceiling * ceiling, cutoff: cutoff(ceiling) }
    }

    /// Takes in gamma squared at some point of the evaluated dose.
    #[inline(always)]
    pub fn offer(&mut self, squared: f64) {
        if squared < self.squared {
            *self = Self { squared, cutoff: cutoff(squared.sqrt()) };
        }
    }

    pub fn gamma(&self) -> f64 {
        let gamma = self.squared.sqrt();
        if (gamma - 1.0).abs() < ROUNDING {
            1.0
        } else {
            gamma
        }
    }

    /// Removes the lowest of eight lower bounds and gives its place, if it is below the cutoff.
    #[inline(always)]
    pub fn take_promising(&self, bounds: &mut [f64; 8]) -> Option<usize> {
        let (mut lowest, mut place) = (self.cutoff, None);
        for (index, &bound) in bounds.iter().enumerate() {
            if bound < lowest {
                (lowest, place) = (bound, Some(index));
            }
        }
        bounds[place?] = f64::INFINITY;
        place
    }
}

#[inline(always)]
fn cutoff(gamma: f64) -> f64 {
    let usual = (gamma - ACCURACY).max(0.0);
    let root = if gamma > 1.0 { usual.max((gamma - ACCURACY_AT_ONE).min(1.0)) } else { usual };
    root * root
}
