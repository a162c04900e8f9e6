//! Which reductions a search may use.

/// One way to avoid work. The comments on the variants are also the help of the command line.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
pub enum Reduction {
    /// Processes keep their own time until they meet
    LocalTime,
    /// Of independent moves, only one order is followed
    PartialOrder,
    /// Values that will not be read are left out, and parts that share nothing are searched apart
    Slicing,
    /// States that differ only by swapping identical processes count as one
    Symmetry,
    /// Deadlock and liveness are first ruled out on larger zones, of which there are fewer
    Widening,
    /// Random runs look for a witness beside the exhaustive search
    RandomRuns,
}

impl Reduction {
    const ALL: [Self; 6] =
        [Self::LocalTime, Self::PartialOrder, Self::Slicing, Self::Symmetry, Self::Widening, Self::RandomRuns];
}

/// The reductions that are allowed. By default all are.
#[derive(Clone, Debug, Default)]
pub struct Reductions {
    pub off: Vec<Reduction>,
    /// Reduce from the first state on, even where it does not pay. Tests set this, because a small model is otherwise
    /// searched to its end before any reduction is tried.
    pub eager: bool,
}

impl Reductions {
    pub fn none() -> Self {
        Self { off: Reduction::ALL.to_vec(), eager: false }
    }

    pub fn uses(&self, reduction: Reduction) -> bool {
        !self.off.contains(&reduction)
    }
}
