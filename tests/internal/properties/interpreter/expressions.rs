//! Operators. Operands are evaluated from left to right, and integers are those of C with 32 bits that wrap around.

use super::machine::{ClockUpdate, Machine};
use super::names::{Meaning, Names, Place, Type};
use super::{Run, Stop};
use crate::lang::syntax::ast::{Expr, ExprKind, Operator, Quantifier, Relation};

/// The type of an expression that denotes a variable or a part of one. Nothing is evaluated.
pub fn type_of_place(expr: &Expr, names: &Names<'_>) -> Option<Type> {
    let of_variable = |meaning: &Meaning<'_>| match meaning {
        Meaning::Place(place) => Some(place.ty.clone()),
        _ => None,
    };
    match &expr.bare().kind {
        ExprKind::Name(name) => of_variable(names.get(name)?),
        ExprKind::Index(array, _) => match type_of_place(array, names)? {
            Type::Array(_, element) => Some(Type::clone(&element)),
            _ => None,
        },
        ExprKind::Field(whole, field) => match type_of_place(whole, names) {
            Some(Type::Struct(fields)) => Some(fields.iter().find(|(name, _)| *name == field.name)?.1.clone()),
            _ => {
                // The members of all processes of a set have the same types, and the set's name stands for the first.
                let process = if let ExprKind::Call(set, _) = &whole.kind { set } else { whole };
                let Meaning::Process(members) = names.get(process.as_name()?)? else { return None };
                of_variable(members.get(&field.name)?)
            }
        },
        ExprKind::Conditional(parts) => type_of_place(&parts[1], names).and(type_of_place(&parts[2], names)),
        _ => None,
    }
}

pub fn is_clock(expr: &Expr, names: &Names<'_>) -> bool {
    matches!(type_of_place(expr, names), Some(Type::Clock))
}

pub fn compare(left: i64, relation: Relation, right: i64) -> bool {
    match relation {
        Relation::Less => left < right,
        Relation::LessEqual => left <= right,
        Relation::Equal => left == right,
        Relation::NotEqual => left != right,
        Relation::GreaterEqual => left >= right,
        Relation::Greater => left > right,
    }
}

/// Computes with 64 bits, and keeps the lower 32.
fn apply(left: i32, operator: Operator, right: i32) -> Run<i32> {
    let left = i64::from(left);
    let right = i64::from(right);
    let exact = match operator {
        Operator::Divide | Operator::Remainder if right == 0 => return Err(Stop::Error("division by zero")),
        Operator::ShiftLeft | Operator::ShiftRight if !(0..32).contains(&right) => {
            return Err(Stop::Error("a shift is out of range"));
        }
        Operator::Power if right < 0 => return Err(Stop::Error("an exponent is negative")),
        Operator::Add => left + right,
        Operator::Subtract => left - right,
        Operator::Multiply => left * right,
        Operator::Divide => left / right,
        Operator::Remainder => left % right,
        Operator::Power => left.wrapping_pow(right as u32),
        Operator::ShiftLeft => left * (1 << right),
        Operator::ShiftRight => left.div_euclid(1 << right),
        Operator::Min => left.min(right),
        Operator::Max => left.max(right),
        Operator::BitAnd => left & right,
        Operator::BitOr => left | right,
        Operator::BitXor => left ^ right,
        Operator::Compare(relation) => compare(left, relation, right).into(),
    };
    Ok(exact as i32)
}

/// A literal, or a function of one. There are no variables of type `double`.
fn real(expr: &Expr) -> Run<f64> {
    let beyond = Stop::Beyond("a double");
    match &expr.bare().kind {
        ExprKind::Double(value) => Ok(*value),
        ExprKind::Call(function, arguments) => {
            let argument = real(arguments.first().ok_or(beyond)?)?;
            match function.as_name() {
                Some("log" | "log10") => Ok(argument.log10()),
                Some("log2") => Ok(argument.log2()),
                Some("ln") => Ok(argument.ln()),
                Some("sqrt") => Ok(argument.sqrt()),
                Some("ceil") => Ok(argument.ceil()),
                Some("round") => Ok(argument.round()),
                _ => Err(beyond),
            }
        }
        _ => Err(beyond),
    }
}

impl Machine {
    /// The cells of a value of any type.
    pub fn value(&mut self, expr: &Expr, names: &Names<'_>) -> Run<Vec<i32>> {
        match &expr.bare().kind {
            ExprKind::Conditional(parts) => {
                let chosen = self.chosen(parts, names)?;
                self.value(chosen, names)
            }
            ExprKind::Call(function, arguments) => match self.meaning(function, names) {
                Ok(Meaning::Function(function, own)) => self.call(function, &own, arguments, names),
                _ => Ok(vec![self.built_in(function, arguments, names)?]),
            },
            ExprKind::Assign(operator, target, value) => self.assign(target, *operator, value, names),
            ExprKind::Name(_) | ExprKind::Index(..) | ExprKind::Field(..) => match self.meaning(expr, names)? {
                Meaning::Place(Place { ty: Type::Clock, .. }) => Err(Stop::Beyond("a clock as a number")),
                Meaning::Place(place) => Ok(self.memory[place.cells()].to_vec()),
                Meaning::Number(value) => Ok(vec![value]),
                Meaning::Location(process, location) => Ok(vec![(self.locations[process] == location).into()]),
                _ => unreachable!("a valid model has no other values"),
            },
            _ => Ok(vec![self.number(expr, names)?]),
        }
    }

    pub fn number(&mut self, expr: &Expr, names: &Names<'_>) -> Run<i32> {
        Ok(match &expr.kind {
            ExprKind::Int(value) => *value,
            ExprKind::Bool(value) => (*value).into(),
            ExprKind::Parenthesised(inner) => self.number(inner, names)?,
            ExprKind::Not(inner) => (!self.holds(inner, names)?).into(),
            ExprKind::Negated(inner) => apply(0, Operator::Subtract, self.number(inner, names)?)?,
            ExprKind::Binary(Operator::Compare(relation @ (Relation::Equal | Relation::NotEqual)), left, right) => {
                let are_equal = self.value(left, names)? == self.value(right, names)?;
                (are_equal == (*relation == Relation::Equal)).into()
            }
            ExprKind::Binary(operator, left, right) => {
                apply(self.number(left, names)?, *operator, self.number(right, names)?)?
            }
            ExprKind::All(parts) => (!self.some_is(false, parts.iter().map(|part| (part, names)))?).into(),
            ExprKind::Any(parts) => self.some_is(true, parts.iter().map(|part| (part, names)))?.into(),
            ExprKind::Imply(left, right) => (!self.holds(left, names)? || self.holds(right, names)?).into(),
            ExprKind::Xor(left, right) => (self.holds(left, names)? != self.holds(right, names)?).into(),
            ExprKind::Step { by, postfix, target } => {
                let place = self.place(target, names)?;
                let before = self.memory[place.address];
                let after = apply(before, *by, 1)?;
                self.store(&place, &[after])?;
                if *postfix { before } else { after }
            }
            ExprKind::Quantified(quantifier, binder, body) => {
                let each = self.each(binder, names)?;
                let mut bodies = each.iter().map(|names| (&**body, names));
                match quantifier {
                    Quantifier::Forall => (!self.some_is(false, bodies)?).into(),
                    Quantifier::Exists => self.some_is(true, bodies)?.into(),
                    Quantifier::Sum => {
                        bodies.try_fold(0, |sum, (body, names)| apply(sum, Operator::Add, self.number(body, names)?))?
                    }
                }
            }
            ExprKind::Name(_)
            | ExprKind::Index(..)
            | ExprKind::Field(..)
            | ExprKind::Conditional(_)
            | ExprKind::Call(..)
            | ExprKind::Assign(..) => self.value(expr, names)?[0],
            _ => return Err(Stop::Beyond("a double, a string or a rate")),
        })
    }

    fn holds(&mut self, expr: &Expr, names: &Names<'_>) -> Run<bool> {
        Ok(self.number(expr, names)? != 0)
    }

    /// Stops at the first condition whose truth is `wanted`.
    fn some_is<'e, 'n: 'e>(
        &mut self,
        wanted: bool,
        conditions: impl Iterator<Item = (&'e Expr, &'e Names<'n>)>,
    ) -> Run<bool> {
        for (condition, names) in conditions {
            if self.holds(condition, names)? == wanted {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn chosen<'e>(&mut self, [test, yes, no]: &'e [Expr; 3], names: &Names<'_>) -> Run<&'e Expr> {
        Ok(if self.holds(test, names)? { yes } else { no })
    }

    fn built_in(&mut self, function: &Expr, arguments: &[Expr], names: &Names<'_>) -> Run<i32> {
        match (function.as_name(), arguments) {
            (Some("abs"), [argument]) => Ok(self.number(argument, names)?.wrapping_abs()),
            (Some("fint"), [argument]) => Ok(real(argument)? as i32),
            _ => Err(Stop::Beyond("a built-in function")),
        }
    }

    /// The target is found first. With an operator, its old value is read last.
    fn assign(&mut self, target: &Expr, operator: Option<Operator>, value: &Expr, names: &Names<'_>) -> Run<Vec<i32>> {
        let place = self.place(target, names)?;
        if let Type::Clock = place.ty {
            return self.set_clock(self.memory[place.address] as usize, value, names);
        }
        let mut cells = self.value(value, names)?;
        if let Some(operator) = operator {
            cells = vec![apply(self.memory[place.address], operator, cells[0])?];
        }
        self.store(&place, &cells)?;
        Ok(self.memory[place.cells()].to_vec())
    }

    fn set_clock(&mut self, clock: usize, value: &Expr, names: &Names<'_>) -> Run<Vec<i32>> {
        let (from, plus) = match &value.bare().kind {
            _ if is_clock(value, names) => (Some(self.clock(value, names)?), 0),
            ExprKind::Binary(Operator::Add, from, plus) if is_clock(from, names) => {
                (Some(self.clock(from, names)?), self.number(plus, names)?)
            }
            _ => (None, self.number(value, names)?),
        };
        match from {
            None if plus < 0 => return Err(Stop::Error("a clock is set to a negative value")),
            Some(_) if plus < 0 => return Err(Stop::Beyond("a clock is set back")),
            _ => self.clock_updates.push(ClockUpdate { clock, from, plus }),
        }
        Ok(Vec::new())
    }

    /// The number of the clock that `expr` denotes.
    pub fn clock(&mut self, expr: &Expr, names: &Names<'_>) -> Run<usize> {
        let place = self.place(expr, names)?;
        Ok(self.memory[place.address] as usize)
    }

    pub fn place(&mut self, expr: &Expr, names: &Names<'_>) -> Run<Place> {
        match self.meaning(expr, names)? {
            Meaning::Place(place) => Ok(place),
            _ => Err(Stop::Beyond("a change to a bound name")),
        }
    }

    fn meaning<'a>(&mut self, expr: &Expr, names: &Names<'a>) -> Run<Meaning<'a>> {
        let named = |names: &Names<'a>, name: &str| names.get(name).cloned().ok_or(Stop::Beyond("a predeclared name"));
        match &expr.bare().kind {
            ExprKind::Name(name) => named(names, name),
            ExprKind::Conditional(parts) => {
                let chosen = self.chosen(parts, names)?;
                self.meaning(chosen, names)
            }
            ExprKind::Index(array, index) => {
                let array = self.place(array, names)?;
                let Type::Array(indices, element) = &array.ty else { unreachable!("only arrays have indices") };
                let index = self.number(index, names)?;
                let before =
                    indices.clone().position(|own| own == index).ok_or(Stop::Error("an index is out of range"))?;
                Ok(Meaning::Place(Place { address: array.address + before * element.size(), ty: Type::clone(element) }))
            }
            ExprKind::Field(whole, field) => match self.meaning(whole, names)? {
                Meaning::Process(members) => named(&members, &field.name),
                Meaning::Place(Place { address, ty: Type::Struct(fields) }) => {
                    let before = fields.iter().take_while(|(name, _)| *name != field.name).count();
                    let offset: usize = fields[..before].iter().map(|(_, ty)| ty.size()).sum();
                    Ok(Meaning::Place(Place { address: address + offset, ty: fields[before].1.clone() }))
                }
                _ => unreachable!("only processes and structs have members"),
            },
            ExprKind::Call(callee, arguments) => match self.meaning(callee, names)? {
                Meaning::Function(function, own) => {
                    let cells = self.call(function, &own, arguments, names)?;
                    let ty = self.resolve(&function.result, &[], &own)?;
                    self.copy(&cells, ty).map(Meaning::Place)
                }
                _ => {
                    let values = arguments.iter().map(|it| self.number(it, names)).collect::<Run<Vec<_>>>()?;
                    named(names, &super::processes::name_in_set(callee.as_name().unwrap_or_default(), &values))
                }
            },
            _ => Err(Stop::Beyond("a part of what is no variable")),
        }
    }
}
