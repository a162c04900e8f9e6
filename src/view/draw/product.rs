//! A small tensor, multiplied out.

use super::automaton;
use super::figure::Figure;
use crate::lang::ir::Role;
use crate::lang::model::Automaton;
use crate::lang::valid::Timed;
use crate::source::Diagnostics;
use crate::translate;

/// Those of a grid of four by four states.
const MOST_CUBES: usize = 49;

/// The reachable cubes of a small tensor without data, if they make a plain grid of squares.
pub fn product(model: &Timed) -> Option<Figure> {
    let (Timed::Hdta(hdta), system) = (model, model.system()) else { return None };
    let cubes = system.processes.iter().fold(1, |cubes: usize, factor| cubes.saturating_mul(factor.nodes.len()));
    let program = &system.program;
    let is_data = |cell| matches!(program.roles[cell], Role::Integer(..)) && program.variable(cell).is_some();
    let is_small = system.processes.len() > 1 && cubes <= MOST_CUBES && !program.roles.ids().any(is_data);
    if !is_small || !system.processes.iter().all(|factor| is_line(&hdta.automata[factor.template])) {
        return None;
    }
    let flat = translate::flatten(hdta, &mut Diagnostics::default()).ok()?;
    let automaton = flat.automata.first().filter(|automaton| automaton.dim() > 1)?;
    let factors: Vec<_> = system.processes.iter().map(|factor| factor.name.as_str()).collect();
    Some(Figure { title: factors.join(" ⊗ "), ..automaton::figure(automaton) })
}

/// With a cycle, or three edges at one state, the squares of a product would lie on one another.
fn is_line(automaton: &Automaton) -> bool {
    let ends: Vec<_> = automaton.cubes.iter().flat_map(|cube| cube.faces.as_flattened()).collect();
    automaton.cubes.len() == ends.len() + 1
        && ends.iter().all(|end| ends.iter().filter(|other| *other == end).count() <= 2)
}
