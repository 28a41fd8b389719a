//! Portable SIMD: arithmetic on a few numbers at once.
//!
//! Each operation is whole and has no branch, which the compiler turns into one instruction of
//! whatever SIMD set the caller is built for, so `multiversion` can choose the set at run time.
//! The crate `wide` would fix it at compile time.

use crate::{larger, smaller};
use std::ops::{Add, Div, Mul, Sub};

/// A SIMD vector of `N` numbers.
#[derive(Clone, Copy)]
pub(crate) struct Lanes<T, const N: usize>(pub [T; N]);

impl<T: Copy + PartialOrd, const N: usize> Lanes<T, N> {
    /// The same value in every lane.
    #[inline(always)]
    pub fn splat(value: T) -> Self {
        Self([value; N])
    }

    #[inline(always)]
    fn zip_with(mut self, other: Self, combine: impl Fn(T, T) -> T) -> Self {
        for lane in 0..N {
            self.0[lane] = combine(self.0[lane], other.0[lane]);
        }
        self
    }

    /// Applies a function to each lane.
    #[inline(always)]
    pub fn map(self, change: impl Fn(T) -> T) -> Self {
        self.zip_with(self, |value, _| change(value))
    }

    /// Lane by lane. Neither may hold NaN.
    #[inline(always)]
    pub fn min(self, other: Self) -> Self {
        self.zip_with(other, smaller)
    }

    /// Lane by lane. Neither may hold NaN.
    #[inline(always)]
    pub fn max(self, other: Self) -> Self {
        self.zip_with(other, larger)
    }

    /// The numbers one by one. Without the barrier, the compiler works back from their separate
    /// uses and splits all that made them.
    #[inline(always)]
    pub fn into_array(self) -> [T; N] {
        std::hint::black_box(self.0)
    }

    /// `yes` in the lanes that are below `limit`, and `no` in the others.
    #[inline(always)]
    pub fn select_below(self, limit: Self, yes: Self, mut no: Self) -> Self {
        for lane in 0..N {
            let (yes, other) = (yes.0[lane], no.0[lane]);
            no.0[lane] = if self.0[lane] < limit.0[lane] { yes } else { other };
        }
        no
    }
}

impl Lanes<f32, 8> {
    /// One bit for each lane whose sign is negative. The compiler would gather them one by one.
    #[inline(always)]
    pub fn negative_lanes(self) -> u32 {
        #[cfg(target_arch = "x86_64")]
        {
            use std::arch::x86_64::{__m128, _mm_movemask_ps};
            let [low, high]: [__m128; 2] = bytemuck::cast(self.into_array());
            // SAFETY: every x86-64 processor has SSE.
            unsafe { (_mm_movemask_ps(low) | _mm_movemask_ps(high) << 4) as u32 }
        }
        #[cfg(not(target_arch = "x86_64"))]
        self.0.iter().rfold(0, |lanes, value| lanes << 1 | value.to_bits() >> 31)
    }
}

macro_rules! operators {
    ($($name:ident $method:ident),*) => {$(
        impl<T: Copy + PartialOrd + $name<Output = T>, const N: usize> $name for Lanes<T, N> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                self.zip_with(other, T::$method)
            }
        }
    )*};
}

operators!(Add add, Sub sub, Mul mul, Div div);
