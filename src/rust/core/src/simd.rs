//! Arithmetic on a few numbers at once.
//!
//! Each operation is whole and has no branch, which the compiler turns into one instruction of
//! whatever vector code the caller is built for. The crate `wide` would fix that at compile time.

use crate::{larger, smaller};
use std::ops::{Add, Div, Mul, Sub};

#[derive(Clone, Copy)]
pub(crate) struct Lanes<T, const N: usize>(pub [T; N]);

impl<T: Copy + PartialOrd, const N: usize> Lanes<T, N> {
    #[inline(always)]
    pub fn all(value: T) -> Self {
        Self([value; N])
    }

    #[inline(always)]
    fn with(mut self, other: Self, combine: impl Fn(T, T) -> T) -> Self {
        for lane in 0..N {
            self.0[lane] = combine(self.0[lane], other.0[lane]);
        }
        self
    }

    #[inline(always)]
    pub fn min(self, other: Self) -> Self {
        self.with(other, smaller)
    }

    #[inline(always)]
    pub fn max(self, other: Self) -> Self {
        self.with(other, larger)
    }

    /// The numbers one by one. Without the barrier, the compiler works back from their separate
    /// uses and splits all that made them.
    #[inline(always)]
    pub fn apart(self) -> [T; N] {
        std::hint::black_box(self.0)
    }

    /// `yes` in the lanes that are below `limit`, and `no` in the others.
    #[inline(always)]
    pub fn if_below(self, limit: Self, yes: Self, mut no: Self) -> Self {
        for lane in 0..N {
            let (yes, other) = (yes.0[lane], no.0[lane]);
            no.0[lane] = if self.0[lane] < limit.0[lane] { yes } else { other };
        }
        no
    }
}

macro_rules! operators {
    ($($name:ident $method:ident),*) => {$(
        impl<T: Copy + PartialOrd + $name<Output = T>, const N: usize> $name for Lanes<T, N> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                self.with(other, T::$method)
            }
        }
    )*};
}

operators!(Add add, Sub sub, Mul mul, Div div);
