//! The two sizes in which a matrix holds its bounds.
//!
//! Entries of 32 bits serve nearly every model, and have vector code. Entries of 64 bits serve large clock constants.

use super::Bound;
use super::vector::{self, portable};

/// The greatest magnitude that entries of 32 bits are meant to hold. They have room for four times as much, which
/// is what one step of a search may add up before it looks at the magnitude again.
pub const NARROW_MAGNITUDE: i64 = 1 << 27;
/// The same for entries of 64 bits. It leaves room for a chain of thousands of such bounds.
pub const WIDE_MAGNITUDE: i64 = 1 << 46;

/// A [`Bound`] in the same coding, as a matrix stores it.
pub trait Entry: Copy + Ord + Default {
    /// No bound. Twice this still fits the type, so sums need no check for overflow.
    const INFINITE: Self;

    /// `bound` must fit, or be infinite.
    fn of(bound: Bound) -> Self;

    fn bound(self) -> Bound;

    fn abs(self) -> Self;

    /// The sum of this finite bound and any other.
    fn sum(self, other: Self) -> Self;

    /// See [`vector::tighten`].
    fn tighten(cells: &mut [Self], stride: usize, i: usize, j: usize, bound: Self);

    /// See [`vector::close`].
    fn close(cells: &mut [Self], stride: usize);

    /// See [`vector::select`].
    fn select(from: &[Self], stride: usize, picks: &[i32], dim: usize, to: &mut [Self]);
}

/// Implements [`Entry`] for an integer type, with the inner loops of the module `$kernels`.
macro_rules! entry {
    ($integer:ty, $kernels:ident) => {
        impl Entry for $integer {
            const INFINITE: Self = Self::MAX / 2 - 1;

            #[inline(always)]
            fn of(bound: Bound) -> Self {
                bound.0.min(Self::INFINITE.into()) as Self
            }

            #[inline(always)]
            fn bound(self) -> Bound {
                if self == Self::INFINITE { Bound::INFINITE } else { Bound(self.into()) }
            }

            #[inline(always)]
            fn abs(self) -> Self {
                <$integer>::abs(self)
            }

            #[inline(always)]
            fn sum(self, other: Self) -> Self {
                if other == Self::INFINITE {
                    other
                } else {
                    (self + other - ((self | other) & 1)).clamp(-Self::INFINITE, Self::INFINITE)
                }
            }

            #[inline]
            fn tighten(cells: &mut [Self], stride: usize, i: usize, j: usize, bound: Self) {
                $kernels::tighten(cells, stride, i, j, bound)
            }

            #[inline]
            fn close(cells: &mut [Self], stride: usize) {
                $kernels::close(cells, stride)
            }

            #[inline]
            fn select(from: &[Self], stride: usize, picks: &[i32], dim: usize, to: &mut [Self]) {
                $kernels::select(from, stride, picks, dim, to)
            }
        }
    };
}

entry!(i32, vector);
entry!(i64, portable);
