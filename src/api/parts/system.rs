//! What networks and HDTA have in common: processes, variables and queries.

use crate::api::Model;
use crate::lang::ir::Role;
use crate::lang::model::Id;
use crate::lang::valid::{self, Timed};

/// The three sorts of model.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ModelKind {
    /// A network of timed automata, from Uppaal or TChecker.
    Network,
    /// A higher-dimensional timed automaton, held as the factors of a tensor product.
    Hdta,
    /// A higher-dimensional hybrid automaton, held in the same way.
    Hybrid,
}

/// A process of a network, or a factor of a tensor.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Process {
    /// As a query spells it, such as `Train(2)`.
    pub name: String,
    /// The name of its template or automaton.
    pub template: String,
}

/// A variable, a clock or a channel. Each element of an array and each field of a struct is one.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Variable {
    /// As a query spells it, such as `Gate.list[2]`.
    pub name: String,
    /// The process that it belongs to, or none for a global one.
    pub process: Option<String>,
    /// What it holds.
    pub kind: VariableKind,
}

/// What a [`Variable`] holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum VariableKind {
    /// An integer, a `bool` or a scalar.
    #[non_exhaustive]
    Integer {
        /// The least value that it may hold.
        min: i64,
        /// The greatest value that it may hold.
        max: i64,
        /// The value that it is declared with.
        initial: i64,
    },
    /// A `double`.
    Real,
    /// A clock, hybrid or not.
    Clock,
    /// A channel.
    #[non_exhaustive]
    Channel {
        /// Time cannot pass while a synchronisation on it is possible.
        urgent: bool,
        /// One process sends, and all that can receive do.
        broadcast: bool,
    },
}

/// A query that is not empty.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Query {
    /// Its place among all, as in [`Answer::index`](crate::Answer::index).
    pub index: usize,
    /// Its text, which is not checked until it is asked.
    pub formula: String,
    /// The comment that goes with it.
    pub comment: String,
}

impl Model {
    /// What sort of model this is.
    pub fn kind(&self) -> ModelKind {
        match self.document.model {
            valid::Model::Timed(Timed::Network(_)) => ModelKind::Network,
            valid::Model::Timed(Timed::Hdta(_)) => ModelKind::Hdta,
            valid::Model::Hybrid(_) => ModelKind::Hybrid,
        }
    }

    /// The text of the global declarations.
    pub fn declarations(&self) -> &str {
        self.document.model.setting().globals.as_str()
    }

    /// The text that makes the processes, with the `system` line.
    pub fn system(&self) -> &str {
        self.document.model.setting().system.as_str()
    }

    /// The processes or factors, in the order of the `system` line.
    pub fn processes(&self) -> Vec<Process> {
        let structure = self.document.model.structure();
        let system = structure.system();
        let processes = system.processes.iter().map(|process| Process {
            name: process.name.clone(),
            template: system.shapes[process.template].name.clone(),
        });
        processes.collect()
    }

    /// The global variables, clocks and channels, and those of each process. Constants are left out.
    pub fn variables(&self) -> Vec<Variable> {
        let structure = self.document.model.structure();
        let system = structure.system();
        let variables = system.program.roles.pairs().filter_map(|(cell, &role)| {
            // The cells that hold the locations belong to no variable.
            let owner = system.program.variable(cell)?.owner;
            let kind = match role {
                Role::Constant => return None,
                Role::Integer(min, max) => {
                    let initial = system.program.initial[cell.index()];
                    VariableKind::Integer { min: min.into(), max: max.into(), initial }
                }
                Role::Real => VariableKind::Real,
                Role::Clock(_) | Role::HybridClock => VariableKind::Clock,
                Role::Channel { urgent, broadcast } => VariableKind::Channel { urgent, broadcast },
            };
            let process = owner.map(|owner| system.processes[owner].name.clone());
            Some(Variable { name: system.cell_name(cell)?, process, kind })
        });
        variables.collect()
    }

    /// The queries that [`check`](Self::check) answers.
    pub fn queries(&self) -> Vec<Query> {
        let queries = self.document.model.setting().queries.iter().enumerate();
        let queries = queries.filter(|(_, query)| !query.is_blank()).map(|(index, query)| Query {
            index,
            formula: query.formula.to_string(),
            comment: query.comment.clone(),
        });
        queries.collect()
    }
}
