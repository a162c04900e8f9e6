//! An event of the tensor, in which several factors may take part.

use crate::engine::semantics::Part;
use crate::lang::ir::CellId;

/// A running event, with the parts that would finish it.
pub struct Event {
    pub parts: Vec<Part>,
    pub channel: Option<CellId>,
}
