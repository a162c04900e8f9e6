//! Writers. Each takes a valid model, and knows no reader.

pub mod hdta;
pub mod json;
pub mod q;
pub mod review;
pub mod tchecker;
pub mod xml;
pub mod xta;
