//! The graph that `layers` builds, `crossings` orders and `columns` spreads. Its links join only neighbouring layers.

use super::geometry::{Rect, Xy};

/// The two sides of a vertex, as indices of [`LayerVertex::joined`].
pub const ABOVE: usize = 0;
pub const BELOW: usize = 1;

/// A block of nodes, or the passage of an arrow through a layer.
#[derive(Default)]
pub struct LayerVertex {
    pub layer: usize,
    /// The number of passages of its arrow; 0 for a block.
    pub length: usize,
    /// The room that it needs around `at`.
    pub room: Rect,
    pub at: Xy,
    /// The vertices that it is joined to, above and below, and how far right of each it would like to be.
    pub joined: [Vec<(usize, f64)>; 2],
}
