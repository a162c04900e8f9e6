//! Name resolution, type checking and instantiation.
//!
//! Each process is checked and compiled on its own, with its parameters as constants. A template
//! that has no process is checked once, with made-up arguments.

mod branches;
mod call;
mod checked;
mod checker;
mod clocks;
mod cubes;
mod declaration;
mod disturbance;
mod expression;
mod function;
mod hdta;
mod hybrid;
mod instance;
mod label;
mod label_resolver;
mod names;
mod network;
mod operator;
mod predicate;
mod priorities;
mod query;
mod term;
mod types;
mod users;
mod validated;

pub use checked::Checked;
pub use disturbance::{ExitReaders, WaitingExit};
pub use hybrid::{Hdha, Model};
pub use label_resolver::{LabelResolver, ScopedExpr};
pub use names::suggestion;
pub use query::{Meaning, Question};
pub use users::Users;
pub use validated::{Resolved, Structure, Timed, Valid};
