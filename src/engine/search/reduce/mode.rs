//! The two reductions that change what a stored zone means. A search uses at most one of them.

use super::{Symmetry, Timelines};

/// What the stored zones stand for.
#[derive(Clone, Copy)]
pub enum Mode<'a> {
    /// Themselves alone.
    Plain,
    /// All orders of the independent moves that lead to them.
    Local(&'a Timelines),
    /// All their images under a symmetry.
    Symmetric(&'a Symmetry),
}
