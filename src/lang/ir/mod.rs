//! A validated model, instantiated and compiled: names are addresses, and constants are folded.
//!
//! All data lives in one array of cells: variables, constant tables, the location of each process,
//! and one placeholder for each clock and channel. A reference is an address in it.

mod copies;
mod data_flow;
mod expr;
mod feature;
mod fold;
mod footprint;
mod formula;
mod hazard;
mod machine;
mod maths;
mod meta;
mod predicate;
mod specialise;
mod system;
mod transition;
mod types;
mod values;

pub use copies::{ClockSetting, diagonals_before};
pub use data_flow::DataFlow;
pub use expr::{
    Assign, Base, Call, ClockCopy, Copy, Evaluated, Expr, Fault, FaultKind, Function, FunctionId, Index, Place,
    Quantified, Statement,
};
pub use feature::Feature;
pub use footprint::{Cells, Footprint, FootprintBuilder};
pub use formula::{Atom, ClockId, ClockRef, Constraint, Formula, Measure, Property, Quantity, WatchId};
pub use hazard::Hazard;
pub use machine::{Conjunction, Machine, Reset, Seen};
pub use maths::{Maths, calculate};
pub use meta::LateRead;
pub use predicate::{Bound, Case, Factor, Predicates, WrittenExpr};
pub use specialise::Specialiser;
pub use system::{
    CellId, Edge, Node, NodeId, Process, ProcessId, Program, Role, Shape, ShapeNode, Sync, System, Variable,
};
pub use transition::{Compiled, Transition, TransitionId};
pub use types::{ArrayType, Field, Interval, Type, Value};
pub use values::{Point, Values};
