//! The two sizes in which a matrix holds its bounds.
//!
//! Entries of 32 bits serve nearly every model, and have vector code. Entries of 64 bits serve large clock constants.

use super::Bound;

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
}

/// Implements [`Entry`] for an integer type.
macro_rules! entry {
    ($integer:ty, $infinite:expr) => {
        impl Entry for $integer {
            const INFINITE: Self = $infinite;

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
        }
    };
}

entry!(i32, i32::MAX / 2 - 1);
entry!(i64, Bound::INFINITE.0);

impl std::ops::Add for Bound {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        if self == Self::INFINITE { self } else { Self(self.0.sum(other.0)) }
    }
}
