//! What comes of asking an outside checker one query.

use crate::tasks::check::Verdict;

pub enum CheckerReply {
    /// The verdict, with the values of a `sup` or `inf` query.
    Answer(Verdict, Vec<String>),
    /// The checker stopped at a run-time error of the model.
    Error(String),
    /// It is known not to decide this.
    Beyond(String),
    /// It was stopped at its deadline, and may answer with a later one.
    OutOfTime(String),
    /// It ran into another limit, or said something that is not understood.
    Failure(String),
}
