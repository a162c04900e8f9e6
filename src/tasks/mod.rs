//! The jobs that users ask for, each put together from formats, engines and translations. Nothing here prints.

pub mod batch;
pub mod check;
pub mod compare;
pub mod convert;
pub mod random;
pub mod save;
