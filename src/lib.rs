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

// The layers, from the lowest to the highest. Each uses only those before it: see docs/architecture.md.

mod source;

mod limits;

mod lang;

mod formats;

mod engine;

mod translate;

mod tasks;

mod view;

mod api;

mod cli;

#[cfg(any(fuzzing, test))]
#[path = "../tests/internal/fuzzing.rs"]
pub mod fuzzing;
#[cfg(test)]
#[path = "../tests/internal/mod.rs"]
mod internal_tests;

pub use api::{Answer, Comparison, Converted, Error, Message, Model, SearchOptions};
pub use tasks::check::Verdict;
pub use tasks::compare::Outcome;
pub use tasks::convert::{ConvertOptions, Format};

/// The `main` of the binary. It is no part of the interface.
#[doc(hidden)]
pub use cli::run_command_line;
