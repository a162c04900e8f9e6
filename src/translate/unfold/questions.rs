//! What the queries of a model ask, before it is multiplied out.

use crate::lang::ir::Cells;
use crate::lang::model::{Hdta, Query};
use crate::lang::valid::{Question, Valid};
use crate::source::Diagnostics;

/// None for a blank or faulty query, which keeps its text.
pub fn question(hdta: &Valid<Hdta>, query: &Query) -> Option<Question> {
    hdta.checked().question(query, &mut Diagnostics::default()).ok()
}

/// The cells, clocks among them, that the model's queries read.
pub fn observed(hdta: &Valid<Hdta>) -> Cells {
    hdta.checked().read_by(&hdta.setting.queries)
}
