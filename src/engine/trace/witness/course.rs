//! A run whose moves are chosen, and whose times are still open.

use crate::engine::trace::Action;
use crate::lang::ir::{ClockId, Constraint, Reset};

/// An instant of a run, and the wait that follows it. Every set in it is convex, so what holds at both ends of a
/// wait holds all the way.
#[derive(Clone, Debug, Default)]
pub struct Stage {
    /// What the clocks satisfy at that instant, before the resets.
    pub before: Vec<Constraint>,
    pub event: StageEvent,
    pub resets: Vec<Reset>,
    /// What they satisfy after the resets.
    pub after: Vec<Constraint>,
    /// No time passes until the next stage.
    pub urgent: bool,
    /// The clocks that stand still until then.
    pub stopped: Vec<ClockId>,
}

/// What happens at the instant of a stage.
#[derive(Clone, Debug, Default)]
pub enum StageEvent {
    /// The run begins, ends, or passes from one convex piece of its formula to another.
    #[default]
    None,
    Move(Action),
    /// The premise of `p --> q` holds.
    Premise,
}

/// How a course ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CourseEnd {
    Goal,
    Error,
    Idle,
    Stuck,
    /// The stages from this one on can repeat for ever. The first of them is a move.
    Loop(usize),
}

impl Stage {
    pub fn is_move(&self) -> bool {
        matches!(self.event, StageEvent::Move(_))
    }

    pub fn constraints(&self) -> impl Iterator<Item = &Constraint> {
        self.before.iter().chain(&self.after)
    }
}
