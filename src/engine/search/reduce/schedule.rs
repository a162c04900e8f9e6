//! Puts the moves of separate timelines into one order, by finding a time for each.

use rustc_hash::FxHashMap;

use super::Timelines;
use super::local::lines;
use crate::engine::search::{Arrival, Frame};
use crate::engine::semantics::{Key, Layout, Semantics, State};
use crate::lang::ir::{CellId, ClockId, Constraint, Reset, Value};
use crate::limits::budget;

/// What a discrete state asks of time.
#[derive(Default)]
pub struct Stage {
    invariant: Vec<Constraint>,
    urgent: bool,
}

#[derive(Default)]
pub struct Step {
    /// The timelines that take part.
    lines: u64,
    guard: Vec<Constraint>,
    resets: Vec<Reset>,
    /// By how much cells change. All timelines count their events in one cell, so values would not commute.
    changes: Vec<(CellId, Value)>,
    to: Stage,
}

/// The moves of a run, and what their times must satisfy.
#[derive(Default)]
pub struct Strand {
    changes: Vec<Vec<(CellId, Value)>>,
    /// The first moment is at most so much after the second.
    limits: Vec<(Moment, Moment, Length)>,
}

/// The start, the end, and then each step.
type Moment = usize;
const START: Moment = 0;
const END: Moment = 1;
/// Whole units, and a number of infinitesimals.
type Length = (i64, i64);

impl Stage {
    pub fn of(frame: &Frame) -> Self {
        Self { invariant: frame.invariant.iter().map(|&own| frame.constraint(own)).collect(), urgent: frame.urgent }
    }
}

impl Step {
    pub fn of(arrival: &Arrival<'_, '_>, timelines: Option<&Timelines>) -> Self {
        let machine = &arrival.state.machine;
        let before: FxHashMap<CellId, Value> = machine.journal.iter().rev().copied().collect();
        Self {
            lines: timelines.map_or(1, |timelines| timelines.of_move(arrival.moves, arrival.by)),
            guard: arrival.moves.guard(arrival.by).to_vec(),
            resets: machine.resets.clone(),
            changes: before.into_iter().map(|(cell, old)| (cell, machine.get(cell).wrapping_sub(old))).collect(),
            to: Stage::of(arrival.frame),
        }
    }
}

impl Strand {
    /// `end` is what the clocks satisfy once all timelines have come to the same time.
    pub fn new(start: Stage, steps: Vec<Step>, end: &[Constraint], timelines: Option<&Timelines>) -> Self {
        let all = u64::MAX >> (64 - timelines.map_or(1, |timelines| timelines.count));
        let mut strand = Self::default();
        let mut last = [START; 64];
        let mut set = FxHashMap::default();
        // The timelines that have been held up since their last move.
        let mut held = if start.urgent { all } else { 0 };
        let mut stage = start;
        let numbered = steps.into_iter().zip(END + 1..);
        for (step, now) in numbered.chain([(Step { lines: all, guard: end.to_vec(), ..Step::default() }, END)]) {
            let own = |c: &&Constraint| step.lines >> timelines.map_or(0, |lines| lines.of_constraint(c)) & 1 == 1;
            for line in lines(step.lines) {
                let before = std::mem::replace(&mut last[line as usize], now);
                strand.limits.push((before, now, (0, 0)));
                strand.limits.extend((held >> line & 1 == 1).then_some((now, before, (0, 0))));
            }
            stage.invariant.iter().filter(own).chain(&step.guard).for_each(|c| strand.require(c, now, &set));
            set.extend(step.resets.iter().map(|reset| (reset.clock, (now, reset.value))));
            step.to.invariant.iter().filter(own).for_each(|constraint| strand.require(constraint, now, &set));
            (held, stage) = (if step.to.urgent { held | step.lines } else { 0 }, step.to);
            strand.changes.extend((now != END).then_some(step.changes));
        }
        strand
    }

    /// `set` says when each clock was last set, and to what.
    fn require(&mut self, constraint: &Constraint, now: Moment, set: &FxHashMap<ClockId, (Moment, i64)>) {
        let since = |clock| if clock == ClockId::ZERO { (now, 0) } else { *set.get(&clock).unwrap_or(&(START, 0)) };
        let (left, right) = (since(constraint.left), since(constraint.right));
        let units = constraint.value - left.1 + right.1;
        self.limits.push((right.0, left.0, (units, -i64::from(constraint.strict))));
    }
}

/// The discrete states of one run that makes the moves of all strands, which start and end together.
pub fn weave(semantics: &dyn Semantics, strands: Vec<Strand>) -> Option<Vec<Key>> {
    let mut changes = Vec::new();
    let mut limits = Vec::new();
    for strand in strands {
        let shifted = |moment: Moment| if moment > END { moment + changes.len() } else { moment };
        limits.extend(strand.limits.into_iter().map(|(a, b, length)| (shifted(a), shifted(b), length)));
        changes.extend(strand.changes);
    }
    // Bellman and Ford, sweeping the run in both directions by turns.
    let mut times: Vec<Length> = vec![(0, 0); changes.len() + 2];
    (0..=times.len()).find(|_| {
        budget::checkpoint();
        limits.reverse();
        limits.iter().fold(true, |settled, &(a, b, length)| {
            let latest = (times[b].0 + length.0, times[b].1 + length.1);
            let fits = times[a] <= latest;
            times[a] = times[a].min(latest);
            settled && fits
        })
    })?;
    let mut order: Vec<_> = (0..changes.len()).collect();
    order.sort_by_key(|step| times[step + 2]);
    let layout = Layout::new(&semantics.compiled().program);
    let mut state = State::initial(semantics.compiled());
    let mut path = vec![layout.pack(&state)];
    for step in order {
        budget::checkpoint();
        let mut key = path.last()?.clone();
        for &(cell, change) in &changes[step] {
            state.machine.set(cell, state.machine.get(cell).wrapping_add(change));
            layout.write(&mut key, cell, state.machine.get(cell));
        }
        path.push(key);
    }
    Some(path)
}
