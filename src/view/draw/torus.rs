//! A square whose sides coincide, cut open as the paper draws its torus.

use crate::lang::model::{Automaton, Cube, CubeId, List};

/// The faces of the cubes of a plain square: four corners (bottom left and right, then top left and right), the bottom,
/// top, left and right edges, and the square itself.
const PLAIN_SQUARE: [&[[u32; 2]]; 9] =
    [&[], &[], &[], &[], &[[0, 1]], &[[2, 3]], &[[0, 2]], &[[1, 3]], &[[6, 7], [4, 5]]];

/// If the automaton is one square and its faces, and some of these are the same: a plain square, and for each of its
/// cubes the one that it shows. Only the first copy of a face has its clauses.
pub fn cut_open(whole: &Automaton) -> Option<(Automaton, List<CubeId, CubeId>)> {
    let (square, cube) = whole.cubes.pairs().find(|(_, cube)| cube.dim() == 2)?;
    let [[left, right], [bottom, top]] = cube.faces[..] else { return None };
    let ends = |edge: CubeId| whole.cubes[edge].faces[0];
    let origins = [&ends(bottom)[..], &ends(top), &[bottom, top, left, right, square]].concat();
    if whole.cubes.len() == origins.len() || !whole.cubes.ids().all(|id| origins.contains(&id)) {
        return None;
    }
    let cubes = origins.iter().zip(PLAIN_SQUARE).enumerate().map(|(index, (&origin, faces))| {
        let cube = whole.cubes[origin].clone();
        let faces = faces.iter().map(|pair| pair.map(CubeId)).collect();
        if origins[..index].contains(&origin) {
            Cube { faces, name: cube.name, label: cube.label, accepting: cube.accepting, ..Cube::default() }
        } else {
            Cube { faces, look: Default::default(), ..cube }
        }
    });
    Some((Automaton { cubes: cubes.collect(), initial: CubeId(0), ..whole.clone() }, origins.into_iter().collect()))
}
