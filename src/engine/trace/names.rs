//! How to recognise a model's names and states in a translation of it.

use crate::lang::ir::{NodeId, ProcessId};
use crate::lang::model::Id;
use crate::lang::valid::Timed;

/// What is left of a name in every format: `P(1).x` and `P_1_x` are the same, and so are `select` and `select_`.
pub fn plain_name(name: &str) -> String {
    name.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).collect::<Vec<_>>().join("_")
}

/// The comment on a location or cube. In a multiplied-out tensor, it is a [`crate::lang::model::Legend`].
pub fn node_comment(model: &Timed, process: ProcessId, node: NodeId) -> &str {
    let template = model.system().processes[process].template;
    match model {
        Timed::Network(network) => &network.templates[template].locations[Id::new(node.index())].comment,
        Timed::Hdta(hdta) => &hdta.automata[template].cubes[Id::new(node.index())].comment,
    }
}
