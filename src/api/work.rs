//! Runs the work of a call on a thread of its own, since a deep model needs a larger stack than the caller may have.

use super::{Error, ErrorKind, SearchOptions};
use crate::limits::on_a_large_stack;
use crate::source::Sources;

/// For work that needs no limits, or that starts its own budgets.
pub fn run<T: Send>(work: impl FnOnce() -> Result<T, Error> + Send) -> Result<T, Error> {
    let no_thread = |error| Error::saying(ErrorKind::MemoryLimit, format!("cannot start a thread: {error}"));
    on_a_large_stack(work).map_err(no_thread)?
}

/// For work on the model of `sources` that has no result unless it ends within `limits`.
pub fn run_within<T: Send>(
    limits: &SearchOptions,
    sources: &Sources,
    work: impl FnOnce() -> Result<T, Error> + Send,
) -> Result<T, Error> {
    run(|| {
        let budget = limits.checking().budget();
        // Short work may pass no checkpoint, so the budget is asked before it begins.
        let result = budget.spend(0).and_then(|()| budget.run(work));
        result.map_err(|spent| Error::cut_short(budget.with_culprit(spent, sources), &budget))?
    })
}
