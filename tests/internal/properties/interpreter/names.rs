//! Types, places, and what a name stands for.

use std::ops::{Range, RangeInclusive};
use std::rc::Rc;

use crate::lang::syntax::ast::Function;

#[derive(Clone, Debug)]
pub enum Type {
    Integer(RangeInclusive<i32>),
    Bool,
    /// Its cell holds the number of the clock.
    Clock,
    Channel {
        urgent: bool,
        broadcast: bool,
    },
    /// The indices, and the type of an element.
    Array(RangeInclusive<i32>, Rc<Type>),
    Struct(Rc<[(String, Type)]>),
}

impl Type {
    /// The number of cells that a value takes.
    pub fn size(&self) -> usize {
        match self {
            Self::Array(indices, element) => indices.clone().count() * element.size(),
            Self::Struct(fields) => fields.iter().map(|(_, field)| field.size()).sum(),
            _ => 1,
        }
    }

    /// The type of each cell, in order, with its name in a variable called `name`.
    pub fn cells(&self, name: &str) -> Vec<(String, &Self)> {
        match self {
            Self::Array(indices, element) => {
                indices.clone().flat_map(|index| element.cells(&format!("{name}[{index}]"))).collect()
            }
            Self::Struct(fields) => fields.iter().flat_map(|(own, ty)| ty.cells(&format!("{name}.{own}"))).collect(),
            _ => vec![(name.into(), self)],
        }
    }
}

/// A variable, or a part of one.
#[derive(Clone, Debug)]
pub struct Place {
    pub address: usize,
    pub ty: Type,
}

impl Place {
    pub fn cells(&self) -> Range<usize> {
        self.address..self.address + self.ty.size()
    }
}

#[derive(Clone)]
pub enum Meaning<'a> {
    /// A variable, a constant, or what a reference refers to.
    Place(Place),
    /// The value of a quantifier, a loop over a range, or a `select`.
    Number(i32),
    Type(Type),
    /// With the names that its body sees.
    Function(&'a Function, Names<'a>),
    /// The members of a process, as a query sees them.
    Process(Names<'a>),
    /// A process's number, and the number of one of its locations.
    Location(usize, usize),
}

/// A list of names, the innermost first.
#[derive(Clone, Default)]
pub struct Names<'a>(Option<Rc<(String, Meaning<'a>, Self)>>);

impl<'a> Names<'a> {
    pub fn with(&self, name: &str, meaning: Meaning<'a>) -> Self {
        Self(Some(Rc::new((name.into(), meaning, self.clone()))))
    }

    pub fn get(&self, name: &str) -> Option<&Meaning<'a>> {
        let mut names = self;
        while let Some((own, meaning, outer)) = names.0.as_deref() {
            if own == name {
                return Some(meaning);
            }
            names = outer;
        }
        None
    }

    /// The predeclared types.
    pub fn predeclared() -> Self {
        let types = [
            ("int8_t", -128..=127),
            ("uint8_t", 0..=255),
            ("int16_t", -32768..=32767),
            ("uint16_t", 0..=65535),
            ("int32_t", i32::MIN..=i32::MAX),
        ];
        let add = |names: Self, (name, range)| names.with(name, Meaning::Type(Type::Integer(range)));
        types.into_iter().fold(Self::default(), add)
    }
}
