//! What a run leaves behind.

use serde::{Deserialize, Serialize};

use super::moves::Cubes;
use crate::lang::ir::{CellId, ProcessId};
use crate::lang::model::CubeId;
use crate::source::Span;

#[derive(Clone, Debug)]
pub struct Run {
    /// The variables that each sample holds.
    pub cells: Vec<CellId>,
    /// In the order of time. A move has one before it and one after.
    pub samples: Vec<Sample>,
    pub steps: Vec<Step>,
    pub ending: Ending,
    /// The looks ahead that it took, and the steps of the solver in them.
    pub work: usize,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Sample {
    pub time: f64,
    pub cubes: Cubes,
    pub values: Vec<f64>,
}

/// A factor starts or finishes an event.
#[derive(Clone, Debug)]
pub struct Step {
    pub time: f64,
    pub factor: ProcessId,
    pub from: CubeId,
    pub to: CubeId,
    /// The place of the event among the axes of the higher of the two cubes.
    pub axis: usize,
    pub starts: bool,
}

#[derive(Clone, Debug)]
pub struct Ending {
    pub kind: End,
    pub time: f64,
    pub reason: String,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum End {
    /// The time is up.
    Time,
    /// As many moves were made as were asked for.
    Steps,
    Goal,
    TimeLock,
    Zeno,
    /// A limit of the solver or of the record.
    Limit,
    /// A predicate gives neither a value nor an interval.
    Refused,
    /// A run-time error of the model.
    Error,
}

impl Step {
    /// The higher of the two cubes.
    pub fn cube(&self) -> CubeId {
        if self.starts { self.to } else { self.from }
    }
}
