//! Takes from each move the clock valuations at which a move of higher priority is possible.

use super::{Evaluated, Feasible, Move, MoveKind, Moves, State, outside};
use crate::lang::ir::{Constraint, System};
use crate::limits::budget;

/// Narrows the guards of `moves`, from the highest priority down.
///
/// `completes` adds what a move needs, beyond its guard, to be a real transition.
pub fn block(
    system: &System,
    state: &mut State<'_>,
    clocks: &mut dyn Feasible,
    moves: &mut Moves,
    completes: impl Fn(&mut State<'_>, &Moves, &Move, &mut Vec<Constraint>) -> Evaluated<bool>,
) -> Evaluated<()> {
    let level = |of: &Move| {
        let processes = moves.parts(of).iter().map(|part| system.processes[part.process].priority);
        (system.channel_priority(of.channel), processes.max())
    };
    // An event that has started neither blocks nor is blocked.
    let mut ranked: Vec<_> =
        moves.list.iter().filter(|of| of.kind != MoveKind::Finish).map(|of| (level(of), of.clone())).collect();
    ranked.sort_by_key(|(level, _)| std::cmp::Reverse(*level));
    let Some(lowest) = ranked.last().map(|last| last.0).filter(|lowest| *lowest != ranked[0].0) else { return Ok(()) };
    moves.list.retain(|of| of.kind == MoveKind::Finish);
    let mut blockers: Vec<Vec<Constraint>> = Vec::new();
    for group in ranked.chunk_by(|a, b| a.0 == b.0) {
        let higher = blockers.len();
        for (level, candidate) in group {
            budget::checkpoint();
            let mut guard = moves.guard(candidate).to_vec();
            if !clocks.allows(&guard) {
                continue;
            }
            let pieces = outside(&guard, blockers[..higher].iter().map(Vec::as_slice), clocks);
            pieces.iter().for_each(|piece| moves.emit_with(candidate, piece));
            if !pieces.is_empty() && *level != lowest && completes(state, moves, candidate, &mut guard)? {
                blockers.push(guard);
            }
        }
    }
    Ok(())
}
