//! A place in the user's files.

/// A stretch of one of the [`Sources`](super::Sources). The default points nowhere.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Span {
    pub start: u32,
    pub end: u32,
}
