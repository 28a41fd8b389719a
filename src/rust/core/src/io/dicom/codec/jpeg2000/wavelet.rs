//! One level of the inverse wavelet transform, by lifting (T.800 F.3): the reversible 5-3 filter on
//! integers, and the irreversible 9-7 filter on floats.

pub trait Coefficient: Copy + Default {
    /// From twice a quantised value.
    fn dequantise(doubled: i32, step: f32) -> Self;
    fn halved(self) -> Self;
    /// The steps of the filter, on signals of two samples or more.
    fn filter(signals: &mut Signals<Self>);
}

const EVEN: bool = false;
const ODD: bool = true;

// A damaged file may overflow these sums.
impl Coefficient for i32 {
    fn dequantise(doubled: i32, _: f32) -> Self {
        doubled / 2
    }

    fn halved(self) -> Self {
        self / 2
    }

    fn filter(signals: &mut Signals<Self>) {
        signals.lift(EVEN, |x, a, b| x.wrapping_sub(a.wrapping_add(b).wrapping_add(2) >> 2));
        signals.lift(ODD, |x, a, b| x.wrapping_add(a.wrapping_add(b) >> 1));
    }
}

impl Coefficient for f32 {
    fn dequantise(doubled: i32, step: f32) -> Self {
        doubled as f32 * 0.5 * step
    }

    fn halved(self) -> Self {
        self / 2.0
    }

    fn filter(signals: &mut Signals<Self>) {
        // Table F.4.
        const ALPHA: f32 = -1.586_134_3;
        const BETA: f32 = -0.052_980_118;
        const GAMMA: f32 = 0.882_911_1;
        const DELTA: f32 = 0.443_506_87;
        const K: f32 = 1.230_174_1;
        signals.lift(ODD, |x, _, _| x * (1.0 / K));
        signals.lift(EVEN, |x, a, b| x * K - DELTA * (a + b));
        signals.lift(ODD, |x, a, b| x - GAMMA * (a + b));
        signals.lift(EVEN, |x, a, b| x - BETA * (a + b));
        signals.lift(ODD, |x, a, b| x - ALPHA * (a + b));
    }
}

/// `count` signals side by side: one row, or all the columns.
pub struct Signals<'a, T> {
    samples: &'a mut [T],
    count: usize,
    starts_odd: bool,
}

impl<T: Coefficient> Signals<'_, T> {
    fn synthesise(&mut self) {
        if self.samples.len() > self.count {
            T::filter(self);
        } else if self.starts_odd {
            self.samples.iter_mut().for_each(|sample| *sample = sample.halved());
        }
    }

    /// Updates the odd or even samples from their two neighbours, which are mirrored at the ends.
    #[inline(always)]
    fn lift(&mut self, odd: bool, update: impl Fn(T, T, T) -> T) {
        let (samples, count) = (&mut *self.samples, self.count);
        let last = samples.len() / count - 1;
        let places = (usize::from(odd != self.starts_odd)..last + 1).step_by(2);
        if count == 1 {
            for place in places {
                let after = if place < last { place + 1 } else { last - 1 };
                samples[place] = update(samples[place], samples[place.abs_diff(1)], samples[after]);
            }
            return;
        }
        for place in places {
            let (front, rest) = samples.split_at_mut(place * count);
            let (row, back) = rest.split_at_mut(count);
            let before = if place > 0 { &front[(place - 1) * count..] } else { &*back };
            let after = if place < last { &*back } else { before };
            for ((sample, &before), &after) in row.iter_mut().zip(before).zip(after) {
                *sample = update(*sample, before, after);
            }
        }
    }
}

/// From interleaved coefficients to samples, in place. `starts_odd` is along x and along y.
pub fn inverse<T: Coefficient>(samples: &mut [T], width: usize, starts_odd: [bool; 2]) {
    if samples.is_empty() {
        return;
    }
    for row in samples.chunks_exact_mut(width) {
        Signals { samples: row, count: 1, starts_odd: starts_odd[0] }.synthesise();
    }
    Signals { samples, count: width, starts_odd: starts_odd[1] }.synthesise();
}
