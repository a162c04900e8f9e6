//! Picks the reductions for one search, and lets those whose gain cannot be foreseen compete.

use super::reduce::{Mode, Persistent, RandomWalker, Symmetry, Timelines};
use super::{Halt, Observer, Precision, Reduction, Reductions, Search, Space};
use crate::engine::semantics::{Semantics, Ties};
use crate::lang::ir::ProcessId;
use crate::limits::budget::Budget;

/// Zones that a plain search expands before anything else is tried. Most models have no more.
pub const PROBE: u64 = 256;
/// If local time has not won by this many zones, it is dropped.
const LAST_HEAT: u64 = 8_192;
/// The exhaustive search expands so many zones for each step of a random run.
const ZONES_PER_STEP: u64 = 2;
/// The most zones between two turns of the random runs.
const LONGEST_ROUND: u64 = 1 << 18;

#[derive(Clone, Copy)]
pub struct Plan<'a> {
    pub reductions: &'a Reductions,
    pub budget: &'a Budget,
    pub ties: Option<&'a Ties>,
    /// The processes that move.
    pub members: &'a [ProcessId],
    /// The observer wants no more than a state in which each of the formulas holds.
    pub goals_only: bool,
    pub walks: bool,
    /// The observer will ask how it got there.
    pub paths: bool,
}

/// Runs a search to its end, and hands it to `finish`. The observer must read nothing but the formulas of `precision`.
pub fn explore<T>(
    semantics: &dyn Semantics,
    precision: &Precision<'_>,
    plan: &Plan<'_>,
    observer: &dyn Observer,
    finish: impl Fn(&Search<'_>) -> T,
) -> Result<T, Halt> {
    let compiled = semantics.compiled();
    let members = plan.members;
    let formulas = &precision.formulas;
    let ties = |reduction| plan.ties.filter(|_| plan.reductions.uses(reduction));
    let symmetry =
        ties(Reduction::Symmetry).and_then(|ties| Symmetry::find(compiled, ties, members, formulas, plan.budget));
    let timelines = ties(Reduction::LocalTime).and_then(|ties| Timelines::new(compiled, ties, members));
    // Which process goes first depends on its name, so a run could not be retraced among the images of a state.
    let persistent = ties(Reduction::PartialOrder)
        .filter(|_| plan.goals_only && !(plan.paths && symmetry.is_some()))
        .and_then(|ties| Persistent::new(semantics, ties, members, formulas));
    let reduced = persistent.as_ref().map_or(semantics, |persistent| persistent);
    Space::search(reduced, precision, |space| {
        let symmetry = symmetry.as_ref();
        let timelines = timelines.as_ref();
        let (symmetry, timelines) = if space.diagonals.is_empty() { (symmetry, timelines) } else { (None, None) };
        race(space, symmetry, timelines, plan, observer).map(|search| finish(&search))
    })
}

fn race<'a>(
    space: &'a Space<'a>,
    symmetry: Option<&'a Symmetry>,
    timelines: Option<&'a Timelines>,
    plan: &Plan<'a>,
    observer: &dyn Observer,
) -> Result<Search<'a>, Halt> {
    let gain = symmetry.map_or(1.0, Symmetry::order);
    let start = |mode| Search::reduced(space, plan.budget, mode);
    let mut leader = start(symmetry.map_or(Mode::Plain, Mode::Symmetric));
    let mut rival = timelines.filter(|_| gain < 10.0).map(|timelines| start(Mode::Local(timelines)));
    let mut walker =
        (plan.walks && plan.reductions.uses(Reduction::RandomRuns)).then(|| RandomWalker::new(space, plan.budget));
    if plan.reductions.eager {
        leader = rival.take().filter(|_| symmetry.is_none()).unwrap_or(leader);
        walker.iter_mut().for_each(|walker| walker.walk(PROBE, observer));
    }
    let mut limit = 0;
    let mut round = 2 * PROBE;
    loop {
        limit += round;
        if leader.advance(observer, limit)? {
            return Ok(leader);
        }
        // Local time saves zones, not discrete states: the better search finds more of those with as many zones.
        if let Some(mut local) = rival.take_if(|_| 2 * leader.zones() > 3 * leader.states()) {
            if local.advance(observer, limit)? {
                return Ok(local);
            }
            let lead = local.states() as f64 / (leader.states() as f64 * gain);
            if lead > 1.4 {
                leader = local;
            } else if limit < LAST_HEAT && (lead > 1.05 || limit < 4 * PROBE) {
                rival = Some(local);
            }
        }
        rival = rival.filter(|_| limit < LAST_HEAT);
        walker.iter_mut().for_each(|walker| walker.walk(round / ZONES_PER_STEP, observer));
        round = if rival.is_none() && walker.is_none() { u64::MAX - limit } else { limit.min(LONGEST_ROUND) };
    }
}
