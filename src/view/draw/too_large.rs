//! Why something is not drawn.

/// A template, an automaton or a trace has more parts than a picture can show.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{what} has {size} {parts}, and a picture holds at most {most}")]
pub struct TooLarge {
    pub(super) what: String,
    pub(super) size: usize,
    pub(super) parts: &'static str,
    pub(super) most: usize,
}
