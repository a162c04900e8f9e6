//! `sup` and `inf`.
//!
//! Zones are exact, so every value seen is reachable; and if a clock's bound in the abstraction is
//! at least the value seen, no better one was dropped. So the bound is raised until that is so. A
//! clock may grow for ever, though, which a search for cycles decides.

use std::sync::{Mutex, PoisonError};

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::{Dfs, EdgeRef, Reversed};
use rustc_hash::FxHashMap;

use super::{Explorer, Frame, Halt, Observer, Precision, Search, Sight, Space, satisfying};
use crate::budget::{self, Budget, Spent};
use crate::finding::{Extremum, Finding};
use crate::ir::{ClockId, Formula, Measure, Value};
use crate::limits;
use crate::semantics::{Key, Semantics};
use crate::zone::{Bound, Difference, NO_BOUND, Origin, Zone};

/// Grows with the quality of a value: for `sup`, twice the value, plus 1 if it is taken. For `inf`, that of its negation.
type Score = Value;

struct Gauge<'a> {
    upper: bool,
    condition: &'a Formula,
    measures: &'a [Measure],
    /// Empty until a state satisfies the condition.
    best: Mutex<Vec<Score>>,
}

impl Observer for Gauge<'_> {
    fn look(&self, sight: &mut Sight<'_, '_>) -> Result<(), Halt> {
        for zone in sight.satisfying(self.condition).map_err(|fault| Halt::Fault(fault, sight.path()))? {
            let mut best = self.best.lock().unwrap_or_else(PoisonError::into_inner);
            best.resize(self.measures.len(), Score::MIN);
            for (measure, best) in self.measures.iter().zip(best.iter_mut()) {
                *best = (*best).max(match measure {
                    Measure::Integer(expr) => {
                        let value = sight.state.machine.run(expr).map_err(|fault| Halt::Fault(fault, sight.path()))?;
                        2 * if self.upper { value } else { -value } + 1
                    }
                    Measure::Clock(clock) => {
                        let place = sight.frame.place(*clock);
                        match if self.upper { zone.get(place, 0) } else { zone.get(0, place) } {
                            Bound::INFINITE => Score::MAX,
                            bound => 2 * Score::from(bound.value()) + Score::from(!bound.is_strict()),
                        }
                    }
                });
            }
        }
        Ok(())
    }

    fn needs_deadlock(&self) -> bool {
        self.condition.has_deadlock()
    }

    fn open(&self) -> u32 {
        let best = self.best.lock().unwrap_or_else(PoisonError::into_inner);
        (best.is_empty() || best.iter().any(|&score| score != Score::MAX)).into()
    }
}

pub fn extrema(
    semantics: &dyn Semantics,
    upper: bool,
    condition: &Formula,
    measures: &[Measure],
    budget: &Budget,
) -> Finding {
    measure(semantics, upper, condition, measures, budget).unwrap_or_else(Finding::from)
}

fn measure(
    semantics: &dyn Semantics,
    upper: bool,
    condition: &Formula,
    measures: &[Measure],
    budget: &Budget,
) -> Result<Finding, Halt> {
    let clocks: Vec<_> = measures
        .iter()
        .enumerate()
        .filter_map(|(index, m)| if let Measure::Clock(clock) = m { Some((index, *clock)) } else { None })
        .collect();
    let (mut horizons, mut unbounded) = (vec![0; measures.len()], vec![false; measures.len()]);
    for round in 0.. {
        let bound = |&(index, clock): &(usize, ClockId)| {
            if upper { (clock, horizons[index], NO_BOUND) } else { (clock, NO_BOUND, horizons[index]) }
        };
        let precision = Precision {
            formulas: vec![condition],
            runs: condition.has_deadlock(),
            widened: false,
            clocks: clocks.iter().map(bound).collect(),
        };
        let (best, approximate, widened, greatest) = Space::search(semantics, &precision, |space| {
            let gauge = Gauge { upper, condition, measures, best: Mutex::default() };
            let mut search = Search::new(space, budget);
            search.run(&gauge)?;
            let best = gauge.best.into_inner().unwrap_or_else(PoisonError::into_inner);
            Ok((best, search.is_approximate(), search.is_widened(), space.greatest))
        })?;
        let mut settled = true;
        for &(index, clock) in clocks.iter().filter(|_| !best.is_empty()) {
            let seen = (best[index] >> 1).abs();
            unbounded[index] |= best[index] == Score::MAX && !widened;
            // Widening turns any lower bound beyond the horizon into one just above it.
            let blurred = widened && !upper && seen == Score::from(horizons[index]) && best[index] & 1 == 0;
            if unbounded[index] || (seen <= horizons[index].into() && !blurred) {
                continue;
            }
            if upper
                && (round == 2 || best[index] == Score::MAX)
                && grows_for_ever(semantics, condition, clock, budget)?
            {
                unbounded[index] = true;
            } else if seen >= limits::CLOCK_CONSTANT {
                return Err(Spent(format!(
                    "the bound lies beyond the limit of {} on clock constants",
                    limits::CLOCK_CONSTANT
                ))
                .into());
            } else {
                let wanted = if upper || blurred { 2 * seen.max(greatest.into()).max(1) } else { seen + 1 };
                (horizons[index], settled) = (wanted.min(limits::CLOCK_CONSTANT) as i32, false);
            }
        }
        if settled {
            let extremum = |(&score, &unbounded): (&Score, &bool)| match unbounded {
                true => Extremum::Unbounded,
                false => Extremum::At { value: if upper { score >> 1 } else { -(score >> 1) }, strict: score & 1 == 0 },
            };
            return Ok(Finding::Extrema { values: best.iter().zip(&unbounded).map(extremum).collect(), approximate });
        }
    }
    Err(Spent("the bound was not found".into()).into())
}

/// Whether `clock` takes arbitrarily large values where `condition` holds.
///
/// Beyond its greatest constant M, all values of the clock behave alike. So we add a tick that sets it
/// back from 3M or more to 2M. The clock is unbounded exactly if a cycle has a tick and no real reset, and
/// leads on to the condition without one. Any tick beyond M would do, but one that is out of step with the
/// model's constants makes a zone for each unit of time.
fn grows_for_ever(
    semantics: &dyn Semantics,
    condition: &Formula,
    clock: ClockId,
    budget: &Budget,
) -> Result<bool, Halt> {
    let mut precision = Precision { formulas: vec![condition], runs: true, ..Precision::default() };
    let mut ceiling = Space::search(semantics, &precision, |space| Ok(space.greatest))?;
    loop {
        let (unit, most) = (ceiling.max(1), limits::CLOCK_CONSTANT as i32);
        let tick = if unit <= most / 3 { (2 * unit, 3 * unit) } else { (unit + 1, most.max(unit + 2)) };
        precision.clocks = vec![(clock, tick.1, tick.1)];
        let outcome = Space::search(semantics, &precision, |space| {
            if space.seen.diagonals.iter().any(|diagonal| diagonal.left == clock || diagonal.right == clock) {
                return Err(
                    Spent("the clock outgrows its constants, and occurs in a diagonal constraint".into()).into()
                );
            }
            // A bound that depends on data may turn out to be higher than the ceiling.
            let needed = space.seen.peaks.iter().copied().max().unwrap_or(0).max(space.seen.highest_reset);
            Ok(if needed > ceiling {
                Err(needed)
            } else {
                Ok(Ticks::default().cycle_reaches(space, condition, clock, tick, budget)?)
            })
        })?;
        match outcome {
            Ok(grows) => return Ok(grows),
            Err(needed) => ceiling = needed,
        }
    }
}

/// The zone graph without inclusion, less the moves that set the clock. An edge's weight says that it is a tick.
#[derive(Default)]
struct Ticks {
    graph: DiGraph<(), bool>,
    known: FxHashMap<(Key, Vec<u8>), NodeIndex>,
    pending: Vec<(NodeIndex, Key, Zone)>,
}

impl Ticks {
    fn add(
        &mut self,
        space: &Space<'_>,
        key: &[u64],
        frame: &mut Frame,
        mut zone: Zone,
        from: Option<(NodeIndex, bool)>,
    ) {
        frame.delay(&mut zone);
        for mut piece in frame.split(zone) {
            let (mut signature, magnitude) = (Vec::new(), piece.magnitude());
            frame.sign(space, &piece, &mut signature);
            frame.tame(&mut piece, magnitude);
            budget::reserve_growth(&self.known);
            let node = *self.known.entry((key.to_vec(), signature)).or_insert_with(|| {
                let node = self.graph.add_node(());
                self.pending.push((node, key.to_vec(), piece));
                node
            });
            from.into_iter().for_each(|(from, tick)| _ = self.graph.add_edge(from, node, tick));
        }
    }

    fn cycle_reaches(
        mut self,
        space: &Space<'_>,
        condition: &Formula,
        clock: ClockId,
        (early, late): (i32, i32),
        budget: &Budget,
    ) -> Result<bool, Halt> {
        let (mut explorer, goal) = (Explorer::new(space), self.graph.add_node(()));
        let zone = explorer.start()?;
        self.add(space, &explorer.key, &mut explorer.frame, zone, None);
        while let Some((node, key, zone)) = self.pending.pop() {
            explorer.load(&key)?;
            let live = if condition.has_deadlock() { explorer.live(&zone)? } else { Vec::new() };
            if space.semantics.is_observed(&explorer.state)
                && !satisfying(condition, &mut explorer.state, &explorer.frame, &zone, &live)?.is_empty()
            {
                self.graph.add_edge(node, goal, false);
            }
            let place = explorer.frame.place(clock);
            if let Some(due) =
                zone.within([Difference { left: 0, right: place as u32, bound: Bound::new(-late, false) }])
            {
                let (mut origin, mut ticked) = (Origin::default(), Zone::default());
                origin.reset(due.dim());
                (0..due.dim()).for_each(|other| origin.copy(other, other as u32));
                origin.set(place, early);
                due.project(&origin, &mut ticked);
                self.add(space, &key, &mut explorer.frame, ticked, Some((node, true)));
            }
            let listed = explorer.successors(std::slice::from_ref(&zone), |arrival| {
                let keeps = arrival.state.machine.resets.iter().all(|reset| reset.clock != clock);
                self.add(space, arrival.key, arrival.frame, arrival.zone.clone(), keeps.then_some((node, false)));
            });
            explorer.still_sound()?;
            listed.map_err(|(_, fault)| fault)?;
            budget.spend(1)?;
        }
        let mut component = vec![0; self.graph.node_count()];
        for (index, members) in kosaraju_scc(&self.graph).iter().enumerate() {
            members.iter().for_each(|member| component[member.index()] = index);
        }
        let mut before_goal = Dfs::new(Reversed(&self.graph), goal);
        let on_cycle = |node: NodeIndex| {
            self.graph
                .edges(node)
                .any(|edge| *edge.weight() && component[edge.target().index()] == component[node.index()])
        };
        Ok(std::iter::from_fn(|| before_goal.next(Reversed(&self.graph))).any(on_cycle))
    }
}
