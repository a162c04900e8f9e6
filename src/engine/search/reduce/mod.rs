//! The ways in which a search avoids work. Each is used only where it preserves the answer.
//!
//! All but the random runs rest on [`Ties`](crate::engine::semantics::Ties): what the processes have to do with each other.

mod cases;
mod dead_variables;
mod local;
mod orbits;
mod persistent;
mod retrace;
mod schedule;
pub mod slices;
mod symmetry;
mod terms;
mod times;
mod walks;

pub use dead_variables::DeadVariables;
pub use local::{LocalTime, Timelines};
pub use orbits::Representative;
pub use persistent::Persistent;
pub use retrace::retrace;
pub use schedule::{Strand, weave};
pub use symmetry::Symmetry;
pub use walks::RandomWalker;

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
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

/// By default all are on.
#[derive(Clone, Debug, Default)]
pub struct Reductions {
    pub off: Vec<Reduction>,
    /// Reduce from the first state on, and where it does not pay. Otherwise small models would test nothing.
    pub eager: bool,
}

impl Reductions {
    pub fn none() -> Self {
        Self { off: <Reduction as clap::ValueEnum>::value_variants().to_vec(), eager: false }
    }

    pub fn uses(&self, reduction: Reduction) -> bool {
        !self.off.contains(&reduction)
    }
}

/// What the stored zones stand for.
#[derive(Clone, Copy)]
pub enum Mode<'a> {
    Plain,
    /// All orders of the independent moves that lead to them.
    Local(&'a Timelines),
    /// All their images under a symmetry.
    Symmetric(&'a Symmetry),
}
