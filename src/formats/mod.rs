//! Models as files: one reader and one writer for each format, and the coordinates that some formats need.
//!
//! Readers know no writer, and writers no reader. `document` loads a file with the reader that its content calls for.

pub mod document;
pub mod layout;
pub mod readers;
pub mod writers;
