//! A plain interpreter of a network's syntax tree: the oracle for what all engines and translations share.
//!
//! It follows Uppaal's manual, and docs/uppaal.md where the manual is silent. It looks names up as it runs, folds no
//! constant, and uses nothing of the crate but `syntax::ast` and `model`. It trusts that the network is valid.
//!
//! | file | job |
//! |---|---|
//! | `names` | types, places, and what a name stands for |
//! | `machine` | declarations, statements and calls |
//! | `expressions` | operators |
//! | `conditions` | what a guard, an invariant or a query says about the clocks, once the data is known |
//! | `processes` | instantiation, `select` and branchpoints |
//! | `moves` | synchronisation, and the committed rule |
//! | `regions` | time |
//! | `graph` | the search, priorities, and run-time errors |
//! | `verdicts` | queries |

mod conditions;
mod expressions;
mod graph;
mod machine;
mod moves;
mod names;
mod processes;
mod regions;
mod verdicts;

pub use graph::{Errors, Graph};
pub use verdicts::Expected;

/// Why there is no value.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Stop {
    /// A run-time error of the model.
    Error(&'static str),
    /// The model needs something that the interpreter lacks, so it has no opinion.
    Beyond(&'static str),
}

type Run<T> = Result<T, Stop>;
