//! An upper bound on a difference of clocks.

use super::entry::{Entry, NARROW_MAGNITUDE};

/// `< value` or `<= value`, coded so that a tighter bound is a smaller number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Bound(pub(super) i64);

/// `x_left - x_right` is within `bound`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Difference {
    pub left: u32,
    pub right: u32,
    pub bound: Bound,
}

impl Bound {
    /// No bound.
    pub const INFINITE: Self = Self(i64::INFINITE);
    /// `<= 0`
    pub const ZERO: Self = Self(1);

    #[inline]
    pub fn new(value: i64, strict: bool) -> Self {
        Self(2 * value + i64::from(!strict))
    }

    pub fn value(self) -> i64 {
        self.0 >> 1
    }

    pub fn is_strict(self) -> bool {
        self.0 & 1 == 0
    }

    /// The bound on the opposite difference that holds exactly where this one fails.
    pub fn negated(self) -> Self {
        Self(1 - self.0)
    }

    pub fn weakened(self) -> Self {
        if self == Self::INFINITE { self } else { Self(self.0 | 1) }
    }

    /// Whether a zone needs entries of 64 bits to compute with this bound.
    #[inline]
    pub(super) fn is_wide(self) -> bool {
        self.value().abs() > NARROW_MAGNITUDE
    }
}

impl std::ops::Add for Bound {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        if self == Self::INFINITE { self } else { Self(self.0.sum(other.0)) }
    }
}

impl Difference {
    pub fn negated(self) -> Self {
        Self { left: self.right, right: self.left, bound: self.bound.negated() }
    }
}
