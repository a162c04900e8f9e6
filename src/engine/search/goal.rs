//! What a search for reachable states is asked.

use crate::lang::ir::Formula;

/// Is some reachable state one in which `formula` holds?
pub struct Goal {
    pub formula: Formula,
    /// The answer is worth having if the search comes across it, but the search does not go on for this goal alone.
    pub optional: bool,
}
