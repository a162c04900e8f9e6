//! What a model is: from Uppaal's syntax to a valid model with its compiled form.
//!
//! `syntax` parses labels, `model` holds networks and HDTA as they are written, and `valid` checks them and lowers them
//! to `ir`, which the engines run.

pub mod ir;
pub mod model;
pub mod syntax;
pub mod valid;
