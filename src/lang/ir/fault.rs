//! What can go wrong while the code of a model runs.

use super::Value;
use crate::source::Span;

/// The result of anything that runs a model's code.
pub type Evaluated<T = Value> = Result<T, Box<Fault>>;

/// Why an evaluation has no value.
#[derive(Clone, Debug)]
pub struct Fault {
    pub kind: FaultKind,
    pub message: String,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FaultKind {
    /// A run-time error of the model, such as an assignment out of range.
    Error,
    /// Behaviour that no symbolic state can hold.
    Unsupported,
    /// One of our limits.
    Limit,
}

impl Fault {
    #[cold]
    pub fn new(kind: FaultKind, span: Span, message: impl Into<String>) -> Box<Self> {
        Box::new(Self { kind, message: message.into(), span })
    }

    pub fn error(span: Span, message: impl Into<String>) -> Box<Self> {
        Self::new(FaultKind::Error, span, message)
    }

    pub fn unsupported(span: Span, message: impl Into<String>) -> Box<Self> {
        Self::new(FaultKind::Unsupported, span, message)
    }

    pub fn limit(span: Span, message: impl Into<String>) -> Box<Self> {
        Self::new(FaultKind::Limit, span, message)
    }
}
