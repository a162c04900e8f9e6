//! Declarations, statements and calls.

use std::ops::RangeInclusive;
use std::rc::Rc;

use super::names::{Meaning, Names, Place, Type};
use super::{Run, Stop};
use crate::lang::syntax::ast::{
    self, Binder, Declaration, DeclarationKind, Declarator, Dimension, Expr, Initialiser, Parameter, Statement,
    TypeKind,
};

/// A loop that takes more rounds is taken for endless. A shrinker makes many of those.
const ROUNDS: usize = 1_000;
/// The most values of a range that are tried one by one.
const VALUES: usize = 100;

/// `clock = from + plus`, where a missing `from` is 0.
#[derive(Clone, Copy)]
pub struct ClockUpdate {
    pub clock: usize,
    pub from: Option<usize>,
    pub plus: i32,
}

#[derive(Default)]
pub struct Machine {
    /// The variables of the network, and after them those of the running calls.
    pub memory: Vec<i32>,
    /// The location of each process.
    pub locations: Vec<usize>,
    /// How many clocks have been declared.
    pub clocks: usize,
    /// No expression reads a clock, so the updates of clocks are only noted, in their order.
    pub clock_updates: Vec<ClockUpdate>,
}

/// How a statement ends.
enum Flow {
    Next,
    Return(Vec<i32>),
}

impl Machine {
    pub fn resolve(&mut self, ty: &ast::Type, dimensions: &[Dimension], names: &Names<'_>) -> Run<Type> {
        let mut resolved = match &ty.kind {
            TypeKind::Bool => Type::Bool,
            TypeKind::Clock if !ty.hybrid => Type::Clock,
            TypeKind::Chan => Type::Channel { urgent: ty.urgent, broadcast: ty.broadcast },
            TypeKind::Int(None) if ty.constant => Type::Integer(i32::MIN..=i32::MAX),
            TypeKind::Int(None) => Type::Integer(-32768..=32767),
            TypeKind::Int(Some(ends)) => Type::Integer(self.number(&ends[0], names)?..=self.number(&ends[1], names)?),
            TypeKind::Scalar(count) => Type::Integer(0..=self.number(count, names)? - 1),
            TypeKind::Struct(groups) => {
                let mut fields = Vec::new();
                for group in groups {
                    for field in &group.names {
                        fields.push((field.name.name.clone(), self.resolve(&group.ty, &field.dimensions, names)?));
                    }
                }
                Type::Struct(fields.into())
            }
            TypeKind::Named(name) => match names.get(&name.name) {
                Some(Meaning::Type(ty)) => ty.clone(),
                _ => return Err(Stop::Beyond("a double or a string")),
            },
            _ => return Err(Stop::Beyond("a hybrid clock")),
        };
        for dimension in dimensions.iter().rev() {
            let indices = match dimension {
                Dimension::Type(ty) => self.range(ty, names)?,
                Dimension::Size(size) => match size.as_name().and_then(|name| names.get(name)) {
                    Some(Meaning::Type(Type::Integer(range))) => range.clone(),
                    _ => 0..=self.number(size, names)? - 1,
                },
            };
            resolved = Type::Array(indices, Rc::new(resolved));
        }
        Ok(resolved)
    }

    pub fn range(&mut self, ty: &ast::Type, names: &Names<'_>) -> Run<RangeInclusive<i32>> {
        match self.resolve(ty, &[], names)? {
            Type::Integer(range) if range.clone().nth(VALUES).is_none() => Ok(range),
            _ => Err(Stop::Beyond("a wide range")),
        }
    }

    /// The names with the binder set to each of its values, in ascending order.
    pub fn each<'a>(&mut self, binder: &Binder, names: &Names<'a>) -> Run<Vec<Names<'a>>> {
        Ok(self.range(&binder.ty, names)?.map(|value| names.with(&binder.name.name, Meaning::Number(value))).collect())
    }

    /// A new variable with the given value.
    pub fn copy(&mut self, cells: &[i32], ty: Type) -> Run<Place> {
        let place = self.allocate(ty);
        self.store(&place, cells).map(|()| place)
    }

    /// A new variable. It starts at 0, or at its lower bound if 0 is outside its range.
    fn allocate(&mut self, ty: Type) -> Place {
        let address = self.memory.len();
        self.push_cells(&ty);
        Place { address, ty }
    }

    fn push_cells(&mut self, ty: &Type) {
        match ty {
            Type::Array(indices, element) => indices.clone().for_each(|_| self.push_cells(element)),
            Type::Struct(fields) => fields.iter().for_each(|(_, field)| self.push_cells(field)),
            Type::Integer(range) if !range.contains(&0) => self.memory.push(*range.start()),
            Type::Clock => {
                self.memory.push(self.clocks as i32);
                self.clocks += 1;
            }
            _ => self.memory.push(0),
        }
    }

    /// Every value is checked against the range of its cell.
    pub fn store(&mut self, place: &Place, cells: &[i32]) -> Run<()> {
        if cells.len() != place.ty.size() {
            return Err(Stop::Beyond("an initialiser of another length"));
        }
        let mut address = place.address;
        let mut store_part = |machine: &mut Self, ty: &Type| {
            let part = Place { address, ty: ty.clone() };
            address = part.cells().end;
            machine.store(&part, &cells[part.address - place.address..address - place.address])
        };
        match &place.ty {
            Type::Array(indices, element) => return indices.clone().try_for_each(|_| store_part(self, element)),
            Type::Struct(fields) => return fields.iter().try_for_each(|(_, field)| store_part(self, field)),
            Type::Bool => self.memory[place.address] = (cells[0] != 0).into(),
            Type::Integer(range) if range.contains(&cells[0]) => self.memory[place.address] = cells[0],
            Type::Integer(_) => return Err(Stop::Error("a value is out of range")),
            Type::Clock | Type::Channel { .. } => return Err(Stop::Beyond("a clock as a part of a value")),
        }
        Ok(())
    }

    fn initial_cells(&mut self, ty: &Type, initialiser: &Initialiser, names: &Names<'_>) -> Run<Vec<i32>> {
        let parts = match initialiser {
            Initialiser::Value(value) => return self.value(value, names),
            Initialiser::List(parts, _) => parts,
        };
        let mut cells = Vec::new();
        for (index, (label, part)) in parts.iter().enumerate() {
            let ty = match ty {
                Type::Array(_, element) => element,
                Type::Struct(fields) if label.as_ref().is_none_or(|it| it.name == fields[index].0) => &fields[index].1,
                _ => return Err(Stop::Beyond("an initialiser with fields in another order")),
            };
            cells.extend(self.initial_cells(ty, part, names)?);
        }
        Ok(cells)
    }

    /// Adds the declared names to `names`. A declaration of anything but data, types and functions is passed over.
    pub fn declare<'a>(&mut self, declaration: &'a Declaration, names: &mut Names<'a>) -> Run<()> {
        match &declaration.kind {
            DeclarationKind::Variables(group) => {
                for Declarator { name, dimensions, initialiser, .. } in &group.names {
                    let ty = self.resolve(&group.ty, dimensions, names)?;
                    let place = self.allocate(ty);
                    if let Some(initialiser) = initialiser {
                        let cells = self.initial_cells(&place.ty, initialiser, names)?;
                        self.store(&place, &cells)?;
                    }
                    *names = names.with(&name.name, Meaning::Place(place));
                }
            }
            DeclarationKind::Typedef(group) => {
                for Declarator { name, dimensions, .. } in &group.names {
                    *names = names.with(&name.name, Meaning::Type(self.resolve(&group.ty, dimensions, names)?));
                }
            }
            DeclarationKind::Function(function) => {
                *names = names.with(&function.name.name, Meaning::Function(function, names.clone()));
            }
            _ => {}
        }
        Ok(())
    }

    /// Binds parameters from left to right. The arguments see the names `outside`; the parameters join `inside`.
    pub fn bind<'a>(
        &mut self,
        parameters: &[Parameter],
        arguments: &[Expr],
        outside: &Names<'_>,
        mut inside: Names<'a>,
    ) -> Run<Names<'a>> {
        for (parameter, argument) in parameters.iter().zip(arguments) {
            let is_bool = matches!(parameter.ty.kind, TypeKind::Bool);
            let given = super::expressions::type_of_place(argument, outside);
            let can_refer = given.is_some_and(|ty| !(is_bool && matches!(ty, Type::Integer(_))));
            let place = if parameter.reference && can_refer {
                self.place(argument, outside)?
            } else {
                // A `const` reference to what is no variable, or to an integer in place of a `bool`, refers to a copy.
                let cells = self.value(argument, outside)?;
                let ty = self.resolve(&parameter.ty, &parameter.dimensions, &inside)?;
                self.copy(&cells, ty)?
            };
            inside = inside.with(&parameter.name.name, Meaning::Place(place));
        }
        Ok(inside)
    }

    /// The cells of the result. A `void` function has none.
    pub fn call(
        &mut self,
        function: &ast::Function,
        own: &Names<'_>,
        arguments: &[Expr],
        caller: &Names<'_>,
    ) -> Run<Vec<i32>> {
        let body = function.body.as_ref().ok_or(Stop::Beyond("a function of a library"))?;
        let frame = self.memory.len();
        let names = self.bind(&function.parameters, arguments, caller, own.clone())?;
        let result = match self.block(body, names)? {
            _ if matches!(function.result.kind, TypeKind::Void) => Vec::new(),
            Flow::Next => return Err(Stop::Error("a function ends without a result")),
            Flow::Return(cells) => {
                let ty = self.resolve(&function.result, &[], own)?;
                let result = self.copy(&cells, ty)?;
                self.memory[result.cells()].to_vec()
            }
        };
        self.memory.truncate(frame);
        Ok(result)
    }

    fn block<'a>(&mut self, statements: &'a [Statement], mut names: Names<'a>) -> Run<Flow> {
        for statement in statements {
            if let Statement::Declaration(declaration) = statement {
                self.declare(declaration, &mut names)?;
            } else if let Flow::Return(cells) = self.statement(statement, &names)? {
                return Ok(Flow::Return(cells));
            }
        }
        Ok(Flow::Next)
    }

    /// Evaluates a list with commas. It holds if its last value is not 0.
    pub fn sequence(&mut self, expressions: &[Expr], names: &Names<'_>) -> Run<bool> {
        let mut last = Vec::new();
        for expression in expressions {
            last = self.value(expression, names)?;
        }
        Ok(last != [0])
    }

    fn statement<'a>(&mut self, statement: &'a Statement, names: &Names<'a>) -> Run<Flow> {
        match statement {
            Statement::Declaration(_) => unreachable!("declarations stand in blocks"),
            Statement::Block(statements) => return self.block(statements, names.clone()),
            Statement::Expressions(expressions) => _ = self.sequence(expressions, names)?,
            Statement::If(test, yes, no) => {
                let chosen = if self.sequence(test, names)? { Some(yes) } else { no.as_ref() };
                return chosen.map_or(Ok(Flow::Next), |chosen| self.statement(chosen, names));
            }
            Statement::Loop { first, test_first, test, step, body, .. } => {
                self.sequence(first, names)?;
                let mut rounds = 0;
                while (rounds == 0 && !test_first) || self.sequence(test, names)? {
                    if let Flow::Return(cells) = self.statement(body, names)? {
                        return Ok(Flow::Return(cells));
                    }
                    self.sequence(step, names)?;
                    rounds += 1;
                    if rounds > ROUNDS {
                        return Err(Stop::Beyond("a long loop"));
                    }
                }
            }
            Statement::ForEach(binder, body) => {
                for names in self.each(binder, names)? {
                    if let Flow::Return(cells) = self.statement(body, &names)? {
                        return Ok(Flow::Return(cells));
                    }
                }
            }
            Statement::Return(None, _) => return Ok(Flow::Return(Vec::new())),
            Statement::Return(Some(value), _) => return Ok(Flow::Return(self.value(value, names)?)),
            Statement::Assert(test) if self.number(test, names)? == 0 => return Err(Stop::Error("an assertion fails")),
            Statement::Assert(_) => {}
        }
        Ok(Flow::Next)
    }
}
