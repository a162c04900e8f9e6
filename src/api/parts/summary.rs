//! What `hdta info` works out about a model.

use crate::api::work::run;
use crate::api::{Error, Message, Model, json};
use crate::tasks::info;

/// What `hdta info` works out about a model, beyond the parts that can be listed.
#[derive(Clone, Debug)]
pub struct Summary(info::Summary);

/// Faces of an automaton that fit together, with no cube between them: its events interleave, but never overlap.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct UnfilledCube {
    /// The name of the automaton.
    pub automaton: String,
    /// For each axis, the names of the lower and the upper face.
    pub faces: Vec<[String; 2]>,
}

impl Model {
    /// The sizes of the model and the features that it uses. It takes no search of the states.
    pub fn summary(&self) -> Result<Summary, Error> {
        run(|| Ok(Summary(info::Summary::of(&self.document.model.structure()))))
    }
}

impl Summary {
    /// The cubes of all factors together, from dimension 0 up. None for a network.
    pub fn cubes(&self) -> Option<&[usize]> {
        self.0.cubes.as_deref()
    }

    /// The cubes of the tensor product from dimension 0 up, reachable or not.
    ///
    /// None for a network, if edges synchronise or select, if more than the dimension is restricted, or if a count
    /// outgrows 64 bits.
    pub fn tensor_cubes(&self) -> Option<&[u64]> {
        self.0.tensor_cubes.as_deref()
    }

    /// The squares and higher cubes that the automata have the faces for, but lack.
    pub fn unfilled(&self) -> Vec<UnfilledCube> {
        let unfilled = self.0.unfilled.iter().flatten().cloned();
        unfilled.map(|cube| UnfilledCube { automaton: cube.automaton, faces: cube.faces }).collect()
    }

    /// The optional constructs of Uppaal's language that the model uses, such as `urgent channels`.
    pub fn features(&self) -> &[&'static str] {
        &self.0.features
    }

    /// One for each automaton that has too many diamonds for [`unfilled`](Self::unfilled) to list them all.
    pub fn warnings(&self) -> Vec<Message> {
        self.0.warnings.iter().map(|warning| Message::warning(warning)).collect()
    }

    /// All of it, as `hdta info --json` prints it.
    pub fn to_json(&self) -> String {
        json::pretty(&self.0)
    }
}
