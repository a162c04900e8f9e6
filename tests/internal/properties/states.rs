//! Sets of reachable discrete states, by name, so that those of different models can be compared.

use std::collections::{BTreeMap, BTreeSet};

use super::plain;
use crate::engine::search::{Halt, Observer, Precision, ReachedZone, Search, Space};
use crate::engine::semantics::{self, Depth, State};
use crate::formats::document::Document;
use crate::lang::ir::{Cells, FaultKind, Role, System};

/// The location of each process and the value of each variable.
pub type Named = BTreeMap<String, String>;

pub fn named(system: &System, state: &State<'_>) -> Named {
    let node = |process| system.shape(process).nodes[state.node(process)].name.clone();
    let locations = system.processes.pairs().map(|(id, process)| (process.name.clone(), node(id)));
    let cells = system.program.roles.pairs().filter(|(_, role)| matches!(role, Role::Integer(..)));
    let values = cells.filter_map(|(cell, _)| Some((system.cell_name(cell)?, state.machine.get(cell).to_string())));
    locations.chain(values).collect()
}

/// What a search of a whole model comes to.
pub enum Reached {
    States(BTreeSet<Named>),
    /// The message of a run-time error of the model.
    Error(String),
}

/// It lets a search run to its end.
struct Bystander;

impl Observer for Bystander {
    fn look(&self, _: &mut ReachedZone<'_, '_>) -> Result<(), Halt> {
        Ok(())
    }
}

/// What the zone engine reaches, or why it cannot tell.
pub fn reached(document: &Document) -> Result<Reached, String> {
    let budget = plain().budget();
    let semantics = semantics::of(&document.model, Depth::States, &Cells::default()).map_err(Halt::from);
    let searched = semantics.and_then(|semantics| {
        Space::search(&*semantics, &Precision::default(), |space| {
            let mut search = Search::new(space, &budget);
            search.run(&Bystander)?;
            let mut state = State::initial(semantics.compiled());
            let mut states = BTreeSet::new();
            search.for_each_key(|key| {
                space.layout.unpack(key, &mut state);
                states.insert(named(document.model.system(), &state));
            });
            Ok(states)
        })
    });
    match searched {
        Ok(states) => Ok(Reached::States(states)),
        Err(Halt::Fault(fault, _)) if fault.kind == FaultKind::Error => Ok(Reached::Error(fault.message.clone())),
        Err(Halt::Fault(fault, _)) => Err(fault.message.clone()),
        Err(_) => Err("the search is cut short".into()),
    }
}

/// Names a state that only one of two sides reaches. Each side is a name and its states.
pub fn same_states(one: (&str, &BTreeSet<Named>), other: (&str, &BTreeSet<Named>)) -> Result<(), String> {
    for ((side, states), (other_side, others)) in [(one, other), (other, one)] {
        if let Some(state) = states.difference(others).next() {
            let unlike = |near: &Named| -> Named {
                near.iter()
                    .filter(|(name, value)| state.get(*name) != Some(value))
                    .map(|(a, b)| (a.clone(), b.clone()))
                    .collect()
            };
            let nearest = others.iter().map(unlike).min_by_key(Named::len).unwrap_or_default();
            return Err(format!("only {side} reaches {state:?};\nthe nearest state of {other_side} has {nearest:?}"));
        }
    }
    Ok(())
}
