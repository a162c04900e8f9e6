//! Seeded choices, the same on every platform.

use std::cell::RefCell;

/// Shared, so that one choice can be an argument of another.
pub struct Dice(RefCell<fastrand::Rng>);

impl Dice {
    pub fn new(seed: u64) -> Self {
        Self(fastrand::Rng::with_seed(seed).into())
    }

    /// Both ends are possible.
    pub fn between(&self, low: usize, high: usize) -> usize {
        self.0.borrow_mut().u32(low as u32..=high as u32) as usize
    }

    pub fn below(&self, count: usize) -> usize {
        self.between(0, count - 1)
    }

    pub fn chance(&self, percent: usize) -> bool {
        self.below(100) < percent
    }

    pub fn one<T: Copy, const N: usize>(&self, options: [T; N]) -> T {
        options[self.below(N)]
    }

    pub fn any<'a, T>(&self, options: &'a [T]) -> Option<&'a T> {
        (!options.is_empty()).then(|| &options[self.below(options.len())])
    }

    /// There must be at least one option.
    pub fn among<'a, T>(&self, options: &'a [T]) -> &'a T {
        &options[self.below(options.len())]
    }

    pub fn maybe<T>(&self, percent: usize, make: impl FnOnce() -> Option<T>) -> Option<T> {
        self.chance(percent).then(make).flatten()
    }
}
