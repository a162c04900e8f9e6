//! Lowers expressions: names, places, assignments, logic and quantifiers.

use super::checker::{Lowered, TypeChecker};
use super::names::{Symbol, suggestion};
use super::term::{Form, Located, Root, Term};
use super::types::alike;
use crate::lang::ir::{Assign, Copy, Expr, Feature, Formula, Index, Maths, Place, Quantified, Type, Value};
use crate::lang::syntax::ast::{self, Binder, ExprKind, Ident, Operator, Quantifier, Relation};
use crate::source::Extent;

impl TypeChecker<'_> {
    pub fn term(&mut self, expr: &ast::Expr) -> Lowered<Term> {
        self.grow(1, expr.at)?;
        let at = expr.at;
        match &expr.kind {
            ExprKind::Int(value) => Ok(Term::Value(Expr::Const((*value).into()), Type::INT)),
            ExprKind::Bool(value) => Ok(Term::Value(Expr::Const((*value).into()), Type::Bool)),
            ExprKind::Double(value) => Ok(Term::Value(Expr::Const(Maths::double(*value)), Type::Double)),
            ExprKind::Str(text) => Ok(self.string(text)),
            ExprKind::Name(name) => self.name(name, at),
            ExprKind::At(word) => self.observation(word, at),
            ExprKind::Parenthesised(inner) => self.term(inner),
            ExprKind::Not(inner) => self.negation(inner, at),
            ExprKind::Negated(inner) => self.minus(inner, at),
            ExprKind::Binary(operator, a, b) => self.binary(*operator, a, b, at),
            ExprKind::All(parts) => self.conjunction(parts),
            ExprKind::Any(parts) => self.disjunction(None, parts, at),
            ExprKind::Imply(a, b) => self.disjunction(Some(a), std::slice::from_ref(b), at),
            ExprKind::Xor(a, b) => {
                let (a, b) = (self.integer(a), self.integer(b));
                Ok(Term::Value(Expr::compare(Relation::NotEqual, a?.truth(), b?.truth()), Type::Bool))
            }
            ExprKind::Conditional(three) => self.conditional(three, at),
            ExprKind::Assign(operator, target, value) => self.assignment(*operator, target, value, at),
            ExprKind::Step { by, postfix, target } => self.step(*by, *postfix, target, at),
            ExprKind::Index(array, index) => self.element(array, index),
            ExprKind::Field(owner, field) => self.field(owner, field),
            ExprKind::Call(callee, arguments) => self.call(callee, arguments, at),
            ExprKind::Rate(clock) => match self.term(clock)? {
                Term::Place(located) if matches!(located.ty, Type::Clock { .. }) => Ok(Term::Rate(located)),
                term => Err(self.mismatch(clock.at, "a clock", &term.ty())),
            },
            ExprKind::Quantified(quantifier, binder, body) => self.quantified(*quantifier, binder, body, at),
            ExprKind::Spawn(template, arguments) => self.spawn(template, arguments, at),
        }
    }

    fn string(&mut self, text: &str) -> Term {
        let next = (self.names.strings.len() + self.new_strings.len()) as Value + 1;
        let known = self.names.strings.get(text).copied();
        let id = known.unwrap_or_else(|| *self.new_strings.entry(text.into()).or_insert(next));
        Term::Value(Expr::Const(id), Type::Str)
    }

    fn name(&mut self, name: &str, at: Extent) -> Lowered<Term> {
        if self.query.is_some() {
            // A model may declare this word, but in a query it stays the keyword.
            if name == "deadlock" && !self.scopes.iter().any(|scope| scope.contains_key(name)) {
                return Ok(Term::Formula(Formula::Deadlock(true), Form::default()));
            } else if self.names.sets.contains_key(name) && self.lookup(name).is_none() {
                return Err(self.error(at, format!("`{name}` is a process; name one of its locations or variables")));
            }
        }
        let symbol = self.resolve(name, at, "clock or variable")?;
        self.symbol(symbol, at)
    }

    pub fn symbol(&mut self, symbol: Symbol, at: Extent) -> Lowered<Term> {
        match symbol {
            Symbol::Constant(value, ty) => Ok(Term::Value(Expr::Const(value), ty)),
            Symbol::Bound(slot, ty) => {
                self.note_read(Root::Slot(slot));
                Ok(Term::Value(Expr::Local(slot), ty))
            }
            Symbol::Variable(located) => Ok(Term::Place(located)),
            Symbol::Function(_) => {
                Err(self.error_with(at, format!("{} is a function", self.quote(at)), Some("call it with `()`")))
            }
            Symbol::Type(_) | Symbol::Broken => {
                Err(self.error(at, format!("{} is a type, not a value", self.quote(at))))
            }
        }
    }

    fn element(&mut self, array: &ast::Expr, index: &ast::Expr) -> Lowered<Term> {
        let whole = self.term(array);
        let position = self.term(index);
        let whole = whole?;
        let position = position?;
        let Term::Place(Located { place, ty: Type::Array(ty), root, mutable }) = whole else {
            return Err(self.mismatch(array.at, "an array", &whole.ty()));
        };
        let wanted = if ty.index.is_integral() { &Type::INT } else { &ty.index };
        let value = self.convert(position, wanted, index.at)?;
        let range = ty.index.range(false);
        let stride = ty.element.size() as u32;
        let place = place.index(Index { value, range, stride, span: self.span(index.at) });
        Ok(Term::Place(Located { place, ty: ty.element.clone(), root, mutable }))
    }

    fn field(&mut self, owner: &ast::Expr, name: &Ident) -> Lowered<Term> {
        if let Some(member) = self.member(owner, name, None) {
            return member;
        }
        let whole = self.term(owner)?;
        let Term::Place(Located { mut place, ty: Type::Struct(fields, _), root, mutable }) = whole else {
            return Err(self.mismatch(owner.at, "a struct", &whole.ty()));
        };
        let Some(field) = fields.iter().find(|field| field.name == name.name) else {
            let hint = suggestion(&name.name, fields.iter().map(|field| field.name.as_str()));
            return Err(self.error_with(
                name.at,
                format!("{} has no field `{}`", self.quote(owner.at), name.name),
                hint,
            ));
        };
        place.offset += field.offset;
        Ok(Term::Place(Located { place, ty: field.ty.clone(), root, mutable }))
    }

    /// A place that is about to be changed by the expression at `by`.
    pub fn target(&mut self, term: Term, at: Extent, by: Extent) -> Lowered<Located> {
        match term {
            Term::Place(located) if located.mutable => {
                self.effects.writes.push((located.root, by));
                Ok(located)
            }
            _ => Err(self.error(at, format!("{} is not a variable that can be changed", self.quote(at)))),
        }
    }

    fn assignment(
        &mut self,
        operator: Option<Operator>,
        target: &ast::Expr,
        value: &ast::Expr,
        at: Extent,
    ) -> Lowered<Term> {
        let (left, right) = (self.term(target), self.term(value));
        let located = self.target(left?, target.at, at)?;
        let right = right?;
        if operator.is_none() {
            return self.store(located, right, value.at, at);
        }
        if !located.ty.is_integral() || (located.ty == Type::Bool && operator == Some(Operator::Add)) {
            return Err(self.mismatch(target.at, "an integer variable", &located.ty));
        }
        let value = self.as_integer(right, value.at)?;
        Ok(self.assign(located, operator, value, false, at))
    }

    /// `located = value`
    pub fn store(&mut self, located: Located, value: Term, value_at: Extent, at: Extent) -> Lowered<Term> {
        let span = self.span(at);
        match &located.ty {
            ty if matches!(ty.innermost(), Type::Chan { .. }) => Err(self.error(at, "a channel cannot be assigned")),
            Type::Clock { .. } if self.is_hybrid(&located.place) => {
                let value = self.as_double(value, value_at)?;
                Ok(Term::Value(Expr::sequence([Expr::address(located.place), value]), Type::Double))
            }
            Type::Clock { .. } => {
                if self.frame.result.is_some() {
                    self.feature(Feature::ClocksSetInFunctions);
                }
                Ok(Term::Value(self.set_clock(located.place, value, value_at, at)?, Type::Double))
            }
            ty if ty.is_aggregate() => {
                let from = self.as_aggregate(value, ty, value_at)?;
                if ty.holds_clocks() && !self.system.hybrid {
                    self.note_clock_copy();
                }
                let mut ranges = Vec::new();
                if !from.mutable || !alike(&from.ty, ty, true) {
                    self.grow(ty.size() / 8, at)?;
                    ty.cells(&mut |cell| ranges.push(cell.range(!located.mutable)));
                }
                let ranges = (!ranges.is_empty()).then(|| ranges.into());
                let copy = Copy { to: located.place, from: from.place, size: ty.size() as u32, ranges, span };
                Ok(Term::Place(Located { place: Place::via(Expr::Copy(copy.into())), mutable: false, ..located }))
            }
            ty => {
                let value = self.convert(value, ty, value_at)?;
                Ok(self.assign(located, None, value, false, at))
            }
        }
    }

    fn assign(&self, located: Located, operator: Option<Operator>, value: Expr, yields_old: bool, at: Extent) -> Term {
        let range = located.ty.range(!located.mutable);
        let truth = located.ty == Type::Bool;
        let assign = Assign { place: located.place, operator, value, range, truth, yields_old, span: self.span(at) };
        Term::Value(Expr::Assign(assign.into()), located.ty)
    }

    fn step(&mut self, by: Operator, postfix: bool, target: &ast::Expr, at: Extent) -> Lowered<Term> {
        let term = self.term(target)?;
        match self.target(term, target.at, at)? {
            located @ Located { ty: Type::Int(_), .. } => {
                Ok(self.assign(located, Some(by), Expr::Const(1), postfix, at))
            }
            located => Err(self.mismatch(target.at, "an integer variable", &located.ty)),
        }
    }

    /// An expression that is evaluated for what it does.
    pub fn effect(&mut self, expr: &ast::Expr) -> Lowered<Expr> {
        let term = self.term(expr)?;
        self.no_constraint(&term, expr.at)?;
        if matches!(term.ty(), Type::Chan { .. }) {
            return Err(self.error(expr.at, "a channel does nothing here; it belongs in a synchronisation"));
        }
        Ok(Self::discard(term))
    }

    pub fn discard(term: Term) -> Expr {
        match term {
            Term::Value(expr, _) => expr,
            Term::Place(located) => Expr::address(located.place),
            _ => Expr::TRUE,
        }
    }

    /// Lowers every item, so that all their errors are reported.
    pub fn each<I, T>(
        &mut self,
        items: impl IntoIterator<Item = I>,
        mut lower: impl FnMut(&mut Self, I) -> Lowered<T>,
    ) -> Lowered<Vec<T>> {
        items.into_iter().map(|item| lower(self, item)).collect::<Vec<_>>().into_iter().collect()
    }

    fn negation(&mut self, inner: &ast::Expr, at: Extent) -> Lowered<Term> {
        Ok(match self.term(inner)? {
            Term::Formula(formula, form) => Term::Formula(formula.negated(), form.disjunctive(at)),
            term => Term::Value(Expr::not(self.as_condition(term, inner.at)?), Type::Bool),
        })
    }

    fn conjunction(&mut self, parts: &[ast::Expr]) -> Lowered<Term> {
        let terms = self.each(parts, |this, part| Ok((this.term(part)?, part.at)))?;
        self.all_of(terms)
    }

    fn all_of(&mut self, terms: Vec<(Term, Extent)>) -> Lowered<Term> {
        if !terms.iter().any(|(term, _)| term.is_formula()) {
            return Ok(Term::Value(
                Expr::all(self.each(terms, |this, (term, at)| this.as_condition(term, at))?),
                Type::Bool,
            ));
        }
        let parts = self.each(terms, |this, (term, at)| this.as_formula(term, at))?;
        let form = parts.iter().fold(Form::default(), |form, part| form.with(part.1));
        Ok(Term::Formula(Formula::all(parts.into_iter().map(|part| part.0)), form))
    }

    fn disjunction(&mut self, premise: Option<&ast::Expr>, parts: &[ast::Expr], at: Extent) -> Lowered<Term> {
        let premise = premise.map(|premise| Ok((self.negation(premise, premise.at)?, premise.at)));
        let terms = self.each(parts, |this, part| Ok((this.term(part)?, part.at)));
        let terms = premise.transpose()?.into_iter().chain(terms?).collect();
        self.any_of(terms, at)
    }

    fn any_of(&mut self, terms: Vec<(Term, Extent)>, at: Extent) -> Lowered<Term> {
        let clocked = terms.iter().filter(|(term, _)| term.is_formula()).count();
        if clocked == 0 {
            let parts = self.each(terms, |this, (term, at)| this.as_condition(term, at))?;
            return Ok(Term::Value(Expr::any(parts), Type::Bool));
        }
        let position = terms.iter().position(|(term, _)| term.is_formula()).unwrap_or(0);
        let parts = self.each(terms, |this, (term, at)| this.as_formula(term, at))?;
        let form = parts.iter().fold(Form::default(), |form, part| form.with(part.1));
        let parts: Vec<_> = parts.into_iter().map(|part| part.0).collect();
        Ok(if clocked > 1 || (self.query.is_some() && position + 1 < parts.len()) {
            Term::Formula(Formula::any(parts), form.disjunctive(at))
        } else {
            Term::Formula(convex_disjunction(parts, position), form)
        })
    }

    fn conditional(&mut self, [test, a, b]: &[ast::Expr; 3], at: Extent) -> Lowered<Term> {
        let condition = self.term(test);
        let then = self.term(a);
        let otherwise = self.term(b);
        let condition = condition?;
        let then = then?;
        let otherwise = otherwise?;
        // A query need not be convex, so there the clocks can choose between two conditions.
        if let Term::Formula(test, form) = &condition
            && self.query.is_some()
            && [&then, &otherwise].iter().all(|result| result.ty() == Type::Bool)
        {
            let then = self.as_formula(then, a.at)?;
            let otherwise = self.as_formula(otherwise, b.at)?;
            // The test is used twice, so nested ones double in size.
            let mut size = 0;
            test.leaves(&mut |_| size += 1);
            self.grow(8 * size, at)?;
            let cases = [Formula::all([test.clone(), then.0]), Formula::all([test.negated(), otherwise.0])];
            return Ok(Term::Formula(Formula::any(cases), form.with(then.1).with(otherwise.1).disjunctive(at)));
        }
        let condition = self.as_condition(condition, test.at)?;
        Ok(match (then, otherwise) {
            (Term::Place(x), Term::Place(y)) if alike(&x.ty, &y.ty, !x.ty.is_aggregate()) => {
                let mutable = x.mutable && y.mutable && alike(&x.ty, &y.ty, true);
                // Either may be the one that is read or changed.
                let root = if x.root == y.root { x.root } else { self.either_root(x.root, y.root) };
                let place = Place::via(Expr::choice(condition, Expr::address(x.place), Expr::address(y.place)));
                Term::Place(Located { place, ty: x.ty, root, mutable })
            }
            (x, y) if x.is_formula() || y.is_formula() => {
                let (x, y) = (self.as_formula(x, a.at)?, self.as_formula(y, b.at)?);
                Term::Formula(Formula::choice(condition, x.0, y.0), x.1.with(y.1))
            }
            (x, y) if x.ty() == Type::Void && y.ty() == Type::Void => {
                Term::Value(Expr::choice(condition, Self::discard(x), Self::discard(y)), Type::Void)
            }
            (x, y) => {
                let ty = match (x.ty(), y.ty()) {
                    _ if x.is_real() || y.is_real() => Type::Double,
                    (p, q) if p == q => p,
                    (p, q) if p.is_integral() && q.is_integral() => Type::INT,
                    (p, q) => return Err(self.error(at, format!("the two results differ in type: `{p}` and `{q}`"))),
                };
                Term::Value(Expr::choice(condition, self.convert(x, &ty, a.at)?, self.convert(y, &ty, b.at)?), ty)
            }
        })
    }

    fn either_root(&mut self, a: Root, b: Root) -> Root {
        for root in [a, b] {
            self.note_read(root);
            if let Root::Slot(slot) = root {
                self.frame.changed.push(slot..slot + 1);
            }
        }
        if matches!((a, b), (Root::Reference(_), Root::Reference(_))) { Root::SomeReference } else { a.max(b) }
    }

    fn quantified(&mut self, quantifier: Quantifier, binder: &Binder, body: &ast::Expr, at: Extent) -> Lowered<Term> {
        if matches!(&binder.ty.kind, ast::TypeKind::Named(name) if self.names.dynamic_templates.contains(&name.name)) {
            return Ok(Term::Value(self.unsupported(at, "a quantifier ranges over spawned processes"), Type::INT));
        }
        let ty = self.range_type(&binder.ty)?;
        let range = ty.range(false);
        let span = self.span(at);
        let size_before = self.size_so_far();
        let (slot, term) = self.scoped(|this| {
            let slot = this.slots(1, at)?;
            this.bind(&binder.name.name, Symbol::Bound(slot, ty.clone()));
            Ok((slot, this.pure("the body of a quantifier", |this| this.term(body))?))
        })?;
        if !term.is_formula() || quantifier == Quantifier::Sum {
            let real = quantifier == Quantifier::Sum && term.is_real();
            let body = if real { self.as_double(term, body.at)? } else { self.as_condition(term, body.at)? };
            let ty = if real {
                Type::Double
            } else if quantifier == Quantifier::Sum {
                Type::INT
            } else {
                Type::Bool
            };
            return Ok(Term::Value(
                Expr::Quantified(Quantified { quantifier, slot, range, body, real, span }.into()),
                ty,
            ));
        }
        // Over clocks, each value gives constraints of its own.
        self.feature(Feature::QuantifiersOverClocks);
        let shallow = self.query.is_some_and(|query| query.shallow);
        let count = range.count().min(if shallow { 1 } else { usize::MAX });
        // Charged before the work is done, so that a refusal comes at once.
        self.grow(count.saturating_mul(8 + self.size_so_far() - size_before), at)?;
        let mut terms = Vec::new();
        for value in range.values().take(count) {
            terms.push(self.scoped(|this| {
                this.bind(&binder.name.name, Symbol::Constant(value, ty.clone()));
                Ok((this.term(body)?, body.at))
            })?);
        }
        match if quantifier == Quantifier::Forall { self.all_of(terms)? } else { self.any_of(terms, at)? } {
            Term::Formula(formula, form) if quantifier == Quantifier::Exists => {
                Ok(Term::Formula(formula, form.disjunctive(at)))
            }
            term => Ok(term),
        }
    }
}

/// A disjunction in which only the part at `position` may have clocks, so that it is convex once the data is known.
///
/// As far as the order allows it becomes a choice on data, which costs the engines nothing.
fn convex_disjunction(mut parts: Vec<Formula>, position: usize) -> Formula {
    let may_fault = |formula: &Formula| match formula {
        Formula::Data(expr) => expr.may_fault(),
        formula => formula.conjuncts().iter().any(|part| !matches!(part, Formula::Fixed(_))),
    };
    let order_matters = parts[position..].iter().any(may_fault);
    let end = if order_matters { parts.len() } else { position + 1 };
    let rest = Formula::any(parts.drain(position..end));
    let data = parts.into_iter().filter_map(|part| if let Formula::Data(expr) = part { Some(expr) } else { None });
    Formula::choice(Expr::any(data), Formula::TRUE, rest)
}
