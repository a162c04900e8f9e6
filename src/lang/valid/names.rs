//! Scopes, and what a name can stand for.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::term::Located;
use crate::lang::ir::{FunctionId, Interval, ProcessId, Type, Value};
use crate::lang::model::List;

#[derive(Clone, Debug)]
pub enum Symbol {
    Constant(Value, Type),
    /// A selected or quantified name: a slot that is only read.
    Bound(u32, Type),
    Variable(Located),
    Type(Qualified),
    Function(Arc<Signature>),
    /// A name whose declaration has an error. Using it fails without a further message.
    Broken,
}

#[derive(Clone, Debug)]
pub struct Qualified {
    pub ty: Type,
    pub constant: bool,
    pub meta: bool,
}

#[derive(Debug)]
pub struct Signature {
    /// None for a function of an imported library.
    pub id: Option<FunctionId>,
    pub result: Type,
    pub parameters: Vec<Parameter>,
    pub reads_state: bool,
    pub writes_state: bool,
    /// The length of the longest chain of calls from here.
    pub depth: usize,
}

#[derive(Debug)]
pub struct Parameter {
    pub name: String,
    pub ty: Qualified,
    pub reference: bool,
    pub slot: u32,
    pub written: bool,
}

pub type Scope = FxHashMap<String, Symbol>;

/// The processes that one name on the `system` line stands for.
#[derive(Clone, Debug)]
pub struct ProcessSet {
    pub first: ProcessId,
    pub parameters: Vec<Interval>,
}

/// The names that outlive validation, because queries use them.
#[derive(Clone, Debug, Default)]
pub struct Names {
    /// Each with its number in the order of declaration.
    pub globals: FxHashMap<String, (usize, Symbol)>,
    pub sets: FxHashMap<String, ProcessSet>,
    pub members: List<ProcessId, Scope>,
    pub strings: FxHashMap<String, Value>,
    pub dynamic_templates: Vec<String>,
}

/// "did you mean ...?", if one of `candidates` is close to `name`.
pub fn suggestion<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<String> {
    let lower = name.to_lowercase();
    let reach = (name.len() / 3).clamp(1, 4);
    let near = candidates.into_iter().filter(|other| other.len().abs_diff(name.len()) <= reach && other.len() < 100);
    let (distance, best) = near.map(|other| (strsim::osa_distance(&lower, &other.to_lowercase()), other)).min()?;
    (distance <= reach && (distance == 0 || name.len() > 1)).then(|| format!("did you mean `{best}`?"))
}
