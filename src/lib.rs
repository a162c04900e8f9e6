//! Converts Uppaal timed automata to higher-dimensional timed automata and back, and checks that they agree.
//!
//! A [`Model`] is loaded from any format, and can be converted, checked and compared.
//!
//! ```
//! use hdta::{ConvertOptions, Format, Model, Outcome, SearchOptions, Verdict};
//!
//! let network = Model::load("fixtures/fischer.xml")?;
//! let converted = network.convert(Format::Hdta, &ConvertOptions::default())?;
//!
//! let tensor = Model::parse("fischer.hdta", &converted.text)?.with_queries(["E<> @dim == 2"]);
//! let mut options = SearchOptions::default();
//! options.trace = true;
//! let answers = tensor.check(&options)?;
//! assert_eq!(answers[0].verdict(), Verdict::Satisfied);
//! println!("{}", answers[0].trace().unwrap());
//!
//! assert_eq!(network.compare(&options)?.outcome(), Outcome::Agree);
//! # Ok::<(), hdta::Error>(())
//! ```
#![warn(missing_docs)]

mod api;
mod back;
mod batch;
mod budget;
mod check;
mod cli;
mod compare;
mod convert;
mod document;
mod draw;
mod finding;
mod front;
#[cfg(any(fuzzing, test))]
pub mod fuzzing;
mod hybrid;
mod ir;
mod layout;
mod limits;
mod model;
#[cfg(test)]
mod properties;
mod random;
mod regions;
mod report;
mod save;
mod search;
mod semantics;
mod source;
mod syntax;
mod trace;
mod translate;
mod valid;
mod zone;

pub use api::{Answer, Comparison, Converted, Error, Message, Model, SearchOptions};
pub use check::Verdict;
pub use compare::Outcome;
pub use convert::{ConvertOptions, Format};

/// The `main` of the binary. It is no part of the interface.
#[doc(hidden)]
pub use cli::run_command_line;
