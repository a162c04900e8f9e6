//! One command over many files. docs/batch.md is the manual.
//!
//! This process finds the files, and alone writes to the output folder. Models are only ever read by workers:
//! long-lived processes of the same program, which are replaced when they die or overrun.

mod cause;
pub mod export;
mod finder;
mod folder;
mod inputs;
mod job;
mod journal;
mod merge;
mod names;
mod record;
mod run;
mod shard;
mod summary;
mod supervisor;
mod worker;

use folder::Folder;
pub use inputs::Inputs;
pub use job::Job;
pub use merge::merge;
pub use record::{Command, Outcome, Record};
pub use run::{Batch, Progress};
pub use shard::Shard;
pub use summary::{Cause, Results};
pub use worker::serve;
