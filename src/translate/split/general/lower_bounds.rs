//! Uppaal's invariants have no lower bounds. Decides what stands in for each, and writes it.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};

use super::conjuncts::{Atom, Conjunct};
use super::disturbance::Noisy;
use super::events::{Family, Move, effects};
use crate::lang::ir::{CellId, Cells, System};
use crate::lang::model::{CubeId, TemplateId};
use crate::lang::syntax::ast::{Expr, ExprKind};
use crate::lang::valid::Users;
use crate::source::{Edit, Text};

#[derive(Clone, Copy, PartialEq)]
pub enum Treatment {
    /// A guard on the entering edges. Once met, the bound stays met.
    Guard,
    /// As well, an invariant that the latest move has not reset this clock.
    Flag(CellId),
    /// An invariant on the difference to a clock that each move resets.
    Difference,
}

/// By the cube, and the place among its conjuncts.
pub struct Treatments(FxHashMap<(TemplateId, CubeId, usize), Treatment>);

impl Treatments {
    pub fn new(system: &System, families: &[Family<'_>], noisy: &Noisy) -> Self {
        let writers = Users::new(system, |_, process| {
            Cells::union(&process.edges.iter().map(|edge| effects(system, edge).1.writes).collect::<Vec<_>>())
        });
        let resetters = Users::new(system, |_, process| {
            let exits = process.nodes.iter().flat_map(|node| &node.exit).map(|&clock| system.program.clocks[clock]);
            let resets: Vec<_> = process.edges.iter().map(|edge| effects(system, edge).0).collect();
            Cells::union(resets.iter().chain([&Cells::of(exits)]))
        });
        let uneven = unevenly_reset(families);
        let mut all = FxHashMap::default();
        for family in families {
            let mut entries = FxHashMap::<_, Vec<_>>::default();
            family.moves().for_each(|step| entries.entry(step.to).or_default().push(step));
            for (cube, timing) in family.timings.pairs() {
                for (place, bound) in timing.conjuncts.iter().enumerate().filter(|(_, own)| own.has_lower_bound()) {
                    let guarded = || std::iter::once(bound).chain(premises(&timing.conjuncts, place));
                    let is_foreseen = |&step: &Move| {
                        let updates = &family.events[&step.edge].updates;
                        let spares =
                            |part: &Conjunct<'_>| part.reads.iter().zip(updates).all(|(r, u)| !r.meets(&u.writes));
                        (step.starts || guarded().all(spares)) && ahead(bound, &family.zeroed(step), false).is_some()
                    };
                    let is_steady = cube != family.automaton.initial
                        && !guarded().any(|part| is_changed_by_others(part, family, &writers))
                        && entries.get(&cube).into_iter().flatten().all(is_foreseen);
                    let is_noise = noisy.contains(&(family.id, cube))
                        && family.exit(cube).iter().zip(&bound.reads).any(|(exit, reads)| exit.meets(reads));
                    let treatment = match sole_clock(bound).filter(|clock| !uneven.contains(clock)) {
                        _ if is_steady && !is_noise && !is_changed_by_others(bound, family, &resetters) => {
                            Treatment::Guard
                        }
                        Some(clock) if is_steady => Treatment::Flag(clock),
                        _ => Treatment::Difference,
                    };
                    all.insert((family.id, cube, place), treatment);
                }
            }
        }
        Self(all)
    }

    /// None for a conjunct without a lower bound that can fail.
    pub fn of(&self, family: &Family<'_>, cube: CubeId, place: usize) -> Option<Treatment> {
        self.0.get(&(family.id, cube, place)).copied()
    }

    pub fn flagged(&self) -> BTreeSet<CellId> {
        self.0.values().filter_map(|how| if let Treatment::Flag(clock) = how { Some(*clock) } else { None }).collect()
    }

    pub fn are_any(&self) -> bool {
        !self.0.is_empty()
    }

    pub fn needs_differences(&self) -> bool {
        self.0.values().any(|how| *how == Treatment::Difference)
    }
}

fn is_changed_by_others(part: &Conjunct<'_>, family: &Family<'_>, users: &Users) -> bool {
    let mut reads = part.reads.iter().zip(&family.processes);
    reads.any(|(cells, &own)| cells.iter().any(|cell| users.other_than(own, cell).is_some()))
}

/// The conjuncts without clocks that may keep the one at `place` from a run-time error, as in `i < N && x >= a[i]`.
fn premises<'c, 'a>(conjuncts: &'c [Conjunct<'a>], place: usize) -> impl Iterator<Item = &'c Conjunct<'a>> {
    let is_constant = conjuncts[place].at_zero.is_some();
    conjuncts[..place].iter().filter(move |earlier| !is_constant && earlier.atoms.is_empty())
}

/// The clock of a bound that fails at 0, if it is the same one in all processes.
fn sole_clock(bound: &Conjunct<'_>) -> Option<CellId> {
    let cells = &bound.atoms[0].lower().filter(|_| bound.at_zero == Some(false))?.cells;
    cells[0].iter().next().filter(|_| cells.iter().all(|own| *own == cells[0]))
}

/// The clocks that some edge of a template resets in some of its processes only.
fn unevenly_reset(families: &[Family<'_>]) -> FxHashSet<CellId> {
    let mut uneven = FxHashSet::default();
    for family in families {
        let exits = family.automaton.cubes.ids().map(|cube| family.exit(cube));
        for sets in exits.chain(family.moves().map(|step| family.zeroed(step))) {
            uneven.extend(Cells::union(&sets).iter().filter(|&clock| sets.iter().any(|set| !set.contains(clock))));
        }
    }
    uneven
}

/// A guard that says whether a conjunct will hold once the clocks of `zeroed` are reset; empty if it is sure to.
///
/// Unless it is to be `whole`, only the lower bounds count. None if no text says it for all processes.
pub fn ahead(conjunct: &Conjunct<'_>, zeroed: &[Cells], whole: bool) -> Option<Text> {
    let mut edits = Vec::new();
    let mut clocks_left = false;
    for atom in &conjunct.atoms {
        if atom.clocks.is_empty() || !(whole || atom.lower().is_some()) {
            edits.push((atom.at, "true".into()));
            continue;
        }
        for clock in &atom.clocks {
            let each = || clock.cells.iter().zip(zeroed);
            if each().all(|(cells, zeroed)| !cells.meets(zeroed)) {
                clocks_left = true;
            } else {
                each().all(|(cells, zeroed)| cells.iter().all(|cell| zeroed.contains(cell))).then_some(())?;
                edits.push((clock.at, "0".into()));
            }
        }
    }
    let at = conjunct.expr.at;
    Some(match conjunct.at_zero.filter(|_| !clocks_left) {
        Some(true) => Text::default(),
        Some(false) => conjunct.edited(at, vec![(at, "false".into())]),
        None if conjunct.is_atom() && conjunct.atoms[0].clocks.is_empty() => Text::default(),
        None => conjunct.edited(at, edits),
    })
}

/// What Uppaal can keep of a conjunct as an invariant; empty if nothing.
///
/// `since` is the clock that each move resets, if the lower bounds are to become differences.
pub fn invariant(conjunct: &Conjunct<'_>, since: Option<&str>) -> Text {
    let rewritten = |atom: &Atom<'_>| -> Option<Edit> {
        let [greater, less] = atom.sides.map(|side| conjunct.text.get(side.at));
        let upper = atom.is_equation.then(|| format!("{greater} <= {less}"));
        let lower = match atom.lower() {
            Some(_) => since.map(|since| difference(conjunct, atom, since)),
            None => Some(upper.as_ref().map(|_| format!("{less} <= {greater}"))?),
        };
        let text = match (upper, lower) {
            (Some(upper), Some(lower)) if conjunct.is_atom() => format!("{upper} && {lower}"),
            (Some(upper), Some(lower)) => format!("({upper} && {lower})"),
            (upper, lower) => upper.or(lower).unwrap_or("true".into()),
        };
        Some((atom.at, text))
    };
    match conjunct.atoms.iter().filter_map(rewritten).collect::<Vec<_>>() {
        edits if conjunct.is_atom() && edits.iter().any(|(_, text)| text == "true") => Text::default(),
        edits => conjunct.edited(conjunct.expr.at, edits),
    }
}

/// `x >= e` as `since - x <= -e`. It says the same right after a move, and no delay changes it.
fn difference(conjunct: &Conjunct<'_>, atom: &Atom<'_>, since: &str) -> String {
    let clock = atom.clocks[0].at;
    let rest = |side: &Expr| {
        let text = conjunct.edited(side.at, vec![(clock, "0".into())]);
        let is_plain = matches!(side.kind, ExprKind::Int(_) | ExprKind::Name(_) | ExprKind::Parenthesised(_));
        if is_plain || side.at == clock { text.to_string() } else { format!("({text})") }
    };
    let [greater, less] = atom.sides.map(rest);
    let bound = if greater == "0" { format!("-{less}") } else { format!("{greater} - {less}") };
    format!("{since} - {} <{} {bound}", atom.clocks[0].operand, if atom.strict { "" } else { "=" })
}
