//! Name resolution, type checking and instantiation.
//!
//! Each process is checked and compiled on its own, with its parameters as constants. A template
//! that has no process is checked once, with made-up arguments.

mod branches;
mod call;
mod checker;
mod clocks;
mod cubes;
mod declaration;
mod expression;
mod function;
mod hdta;
mod hybrid;
mod instance;
mod label;
mod label_resolver;
mod names;
mod network;
mod noise;
mod operator;
mod predicate;
mod priorities;
mod query;
mod term;
mod types;

use std::ops::Deref;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::lang::ir::System;
use crate::lang::model::{Hdta, Network, Query, Setting};
use crate::source::{Diagnostic, Span};
pub use hybrid::{Hdha, Model};
pub use label_resolver::{LabelResolver, ScopedExpr};
pub use names::suggestion;
pub use noise::{Users, WaitingExit};
pub use query::{Meaning, Question};

/// A model that has passed validation, with its compiled form. Only these reach a writer or a search.
#[derive(Debug)]
pub struct Valid<M>(Arc<M>, Arc<Checked>);

/// What validation found out.
#[derive(Debug, Default)]
pub struct Checked {
    pub system: System,
    /// For each variable whose range excludes 0 and that has no initialiser: the place of its name, and an
    /// initialiser for the value that it takes, if that is the same in all processes.
    pub implicit_values: FxHashMap<Span, Option<String>>,
    /// The declared names that are [awkward](crate::lang::syntax::words::is_awkward), and whether each names a type.
    pub awkward_names: FxHashMap<String, bool>,
    /// The first `inv` of an HDTA whose form a network could not have in the same place.
    pub beyond_networks: Option<Diagnostic>,
    names: names::Names,
    has_cubes: bool,
}

impl<M> Valid<M> {
    pub fn checked(&self) -> &Checked {
        &self.1
    }

    pub fn system(&self) -> &System {
        &self.1.system
    }
}

impl<M: Clone> Valid<M> {
    /// The model after a `change` to what validation does not read: looks, comments and queries.
    pub fn with_looks(mut self, change: impl FnOnce(&mut M)) -> Self {
        change(Arc::make_mut(&mut self.0));
        self
    }
}

impl<M> Clone for Valid<M> {
    fn clone(&self) -> Self {
        Self(self.0.clone(), self.1.clone())
    }
}

impl<M> Deref for Valid<M> {
    type Target = M;

    fn deref(&self) -> &M {
        &self.0
    }
}

/// A valid model of either kind.
#[derive(Clone, Debug)]
pub enum Timed {
    Network(Valid<Network>),
    Hdta(Valid<Hdta>),
}

impl Timed {
    pub fn checked(&self) -> &Checked {
        match self {
            Self::Network(network) => network.checked(),
            Self::Hdta(hdta) => hdta.checked(),
        }
    }

    pub fn system(&self) -> &System {
        &self.checked().system
    }

    /// Whether queries see 0-cubes only, and an event counts only if it can finish.
    pub fn observes_states(&self) -> bool {
        matches!(self, Self::Hdta(hdta) if hdta.observe_states)
    }

    pub fn with_queries(self, queries: Vec<Query>) -> Self {
        match self {
            Self::Network(network) => Self::Network(network.with_looks(|network| network.setting.queries = queries)),
            Self::Hdta(hdta) => Self::Hdta(hdta.with_looks(|hdta| hdta.setting.queries = queries)),
        }
    }

    pub fn setting(&self) -> &Setting {
        match self {
            Self::Network(network) => &network.setting,
            Self::Hdta(hdta) => &hdta.setting,
        }
    }
}
