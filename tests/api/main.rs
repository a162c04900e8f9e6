//! The library as a Rust program sees it. These tests need no command line.

mod checking;
mod errors;
mod examples;
mod fixtures;
mod parts;
mod pictures;
mod release;
mod runs;
