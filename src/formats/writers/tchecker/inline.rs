//! Runs expressions on terms instead of numbers, which inlines every call.
//!
//! The slots of all frames hold terms. In an update, each such term is a constant or a temporary, and effects come
//! out as statements. In a guard there are no temporaries, and the only statements are checks.

use std::collections::BTreeSet;
use std::ops::Range;

use rustc_hash::FxHashMap;

use super::statement::{self, Statement};
use super::storage::Storage;
use super::term::{Kind, TempId, Term};
use crate::lang::ir::{
    Assign, ClockId, Copy, Expr, Fault, FaultKind, Interval, Maths, Place, Program, Quantified, Role, Value,
};
use crate::lang::syntax::ast::{Quantifier, Relation};
use crate::limits;
use crate::source::Span;

pub type Lowered<T> = Result<T, Box<Fault>>;

/// What differs between the branches of a choice.
#[derive(Clone, Default)]
pub struct Path {
    pub slots: Vec<Option<Term>>,
    /// A check has failed for certain.
    pub dead: bool,
}

pub struct Inliner<'a> {
    pub program: &'a Program,
    pub storage: &'a Storage,
    /// The label that messages point to.
    pub span: Span,
    /// It makes a term, not statements.
    pub pure: bool,
    pub path: Path,
    /// The first slot of the current function, and the number of slots that it and its callees have.
    pub frame: usize,
    pub frame_size: usize,
    pub out: Vec<Statement>,
    /// How many choices enclose the current point.
    pub depth: usize,
    /// The slots that stand in for global cells, where an update is run only to see its outcome.
    pub shadows: FxHashMap<usize, usize>,
    /// The clocks that such an update copies.
    pub copied: BTreeSet<ClockId>,
    temps: u32,
    fuel: usize,
}

pub fn too_large(span: Span) -> Box<Fault> {
    let message = "with functions inlined and loops unrolled, this is too large for TChecker's format";
    Fault::limit(span, message)
}

impl<'a> Inliner<'a> {
    pub fn new(program: &'a Program, storage: &'a Storage, span: Span, pure: bool) -> Self {
        let path = Path::default();
        let out = Vec::new();
        let fuel = limits::TCHECKER_LABEL;
        Self {
            program,
            storage,
            span,
            pure,
            path,
            frame: super::control::REGISTERS,
            frame_size: 0,
            out,
            depth: 0,
            shadows: FxHashMap::default(),
            copied: BTreeSet::new(),
            temps: 0,
            fuel,
        }
    }

    /// The statements of an update.
    pub fn update(mut self, expr: &Expr) -> Lowered<Vec<Statement>> {
        self.value(expr)?;
        self.admit(statement::measure(&self.out))?;
        statement::prune(&mut self.out);
        Ok(self.out)
    }

    /// That the checks so far pass; where they do not, it is an error. A new part of the guard starts here.
    pub fn take_checks(&mut self) -> Term {
        self.path.dead = false;
        statement::passes(&std::mem::take(&mut self.out)).or(Term::fault())
    }

    pub fn admit(&self, (size, depth): (usize, usize)) -> Lowered<()> {
        if size > limits::TCHECKER_LABEL || depth > limits::NESTING / 4 { Err(too_large(self.span)) } else { Ok(()) }
    }

    pub fn spend(&mut self, steps: usize) -> Lowered<()> {
        self.fuel = self.fuel.checked_sub(steps).ok_or_else(|| too_large(self.span))?;
        Ok(())
    }

    pub fn check(&mut self, test: Term) {
        if !test.is(true) && !self.path.dead {
            self.path.dead = test.is(false);
            self.out.push(Statement::Check(test));
        }
    }

    /// Checks that `term` lies in `range`, and yields it with that knowledge.
    pub fn within(&mut self, term: Term, range: Interval) -> Term {
        if term.lies_in(range).is(true) {
            return term;
        }
        let term = self.short(term);
        self.check(term.lies_in(range));
        term.narrowed(range)
    }

    pub fn temp(&mut self, range: Interval) -> Term {
        self.temps += 1;
        Term::new(Kind::Temp(TempId(self.temps)), range)
    }

    /// Emits `temp = value` at a place among the statements, unless the temporary is a known constant.
    fn define(&mut self, value: Term, at: usize) -> Term {
        let temp = self.temp(value.range);
        if temp.constant().is_none() {
            self.out.insert(at, Statement::Assign(temp.clone(), value));
        }
        temp
    }

    /// The present value of `term`, in a form that is cheap to repeat and that later statements leave alone.
    pub fn named(&mut self, term: Term) -> Term {
        let ready = self.pure || term.address.is_some() || (term.stable && term.size == 1);
        if ready { term } else { self.define(term, self.out.len()) }
    }

    /// `term` in a form that is cheap to repeat. Later statements may change its value.
    pub fn short(&mut self, term: Term) -> Term {
        if term.size == 1 { term } else { self.named(term) }
    }

    /// Makes `term` keep the value that it had before the statements from `mark` on.
    pub fn hold(&mut self, term: &mut Term, mark: usize) {
        if !self.pure && !term.stable && self.out.len() > mark {
            *term = self.define(term.clone(), mark);
        }
    }

    pub fn slot(&self, slot: usize) -> Term {
        self.path.slots.get(slot).cloned().flatten().unwrap_or(0.into())
    }

    pub fn set_slot(&mut self, slot: usize, term: Term) {
        let term = self.named(term);
        self.put(slot, Some(term));
    }

    pub fn put(&mut self, slot: usize, term: Option<Term>) -> Option<Term> {
        if self.path.slots.len() <= slot {
            self.path.slots.resize(slot + 1, None);
        }
        std::mem::replace(&mut self.path.slots[slot], term)
    }

    /// Forgets slots that nothing reads before it has set them again.
    pub fn forget(&mut self, slots: Range<usize>) {
        self.path.slots.iter_mut().take(slots.end).skip(slots.start).for_each(|slot| *slot = None);
        while let Some(None) = self.path.slots.last() {
            self.path.slots.pop();
        }
    }

    /// Evaluates from left to right.
    fn values(&mut self, count: usize, mut each: impl FnMut(&mut Self, usize) -> Lowered<Term>) -> Lowered<Vec<Term>> {
        let marked = (0..count).map(|index| Ok((each(self, index)?, self.out.len()))).collect::<Lowered<Vec<_>>>()?;
        let (mut terms, marks): (Vec<_>, Vec<_>) = marked.into_iter().unzip();
        let end = self.out.len();
        for (term, mark) in terms.iter_mut().zip(marks).rev().filter(|(_, mark)| *mark < end) {
            self.hold(term, mark);
        }
        Ok(terms)
    }

    fn two(&mut self, two: &[Expr; 2]) -> Lowered<(Term, Term)> {
        let terms = self.values(2, |this, index| this.value(&two[index]))?;
        Ok((terms[0].clone(), terms[1].clone()))
    }

    pub fn value(&mut self, expr: &Expr) -> Lowered<Term> {
        self.spend(1)?;
        if self.path.dead {
            return Ok(0.into());
        }
        let term = match expr {
            Expr::Const(value) => (*value).into(),
            Expr::Cell(cell) => self.cell(cell.0 as usize),
            Expr::Local(slot) => self.slot(self.frame + *slot as usize),
            Expr::Load(place) => self.address(place).and_then(|address| self.load(&address))?,
            Expr::Address(place) => self.address(place).map(|address| self.pointer(address))?,
            Expr::Not(operand) => self.value(operand)?.negated(),
            Expr::Compare(relation, two) => self.two(two).map(|(a, b)| a.compare(*relation, b))?,
            Expr::Arithmetic(operator, two, _) => self.two(two).and_then(|(a, b)| self.operate(*operator, a, b))?,
            Expr::All(parts) | Expr::Any(parts) => {
                let range = Interval::new(0, parts.len() as Value - 1);
                self.junction(matches!(expr, Expr::All(_)), range, &|this, at| this.value(&parts[at as usize]))?
            }
            Expr::If(three) => {
                let test = self.value(&three[0])?;
                self.branch(test, |this| this.value(&three[1]), |this| this.value(&three[2]))?
            }
            Expr::Pick(index, options) => {
                let index = self.value(index).map(|index| self.named(index))?;
                self.pick(&index, 0, options)?
            }
            Expr::Sequence(parts) => parts.iter().try_fold(0.into(), |_, part| self.value(part))?,
            Expr::Maths(maths, operands, span) => self.maths(*maths, operands, *span)?,
            Expr::Within(parts, _) => self.value(&parts.0).map(|term| self.within(term, parts.1))?,
            Expr::Assign(assign) => self.assign(assign)?,
            Expr::Copy(copy) => self.copy(copy)?,
            Expr::Same(two, size) => self.same(two, *size as usize)?,
            Expr::SetClock(parts, _) => self.set_clock(&parts.0, &parts.1)?,
            Expr::CopyClock(copy) => self.copy_clock(copy)?,
            Expr::Call(call) => self.call(call)?,
            Expr::Quantified(quantified) => self.quantified(quantified)?,
            Expr::Fail(fault) if fault.kind != FaultKind::Error => return Err(fault.clone()),
            Expr::Fail(_) => {
                self.check(false.into());
                0.into()
            }
        };
        self.admit((0, term.depth)).map(|()| term)
    }

    /// `&&` if `all`, else `||`, over a range of parts. Halving keeps the terms shallow.
    fn junction(
        &mut self,
        all: bool,
        range: Interval,
        part: &dyn Fn(&mut Self, Value) -> Lowered<Term>,
    ) -> Lowered<Term> {
        match range.count() {
            0 => Ok(all.into()),
            1 => Ok(part(self, range.low)?.truth()),
            _ => {
                let middle = range.low.midpoint(range.high).min(range.high - 1);
                let first = self.junction(all, Interval::new(range.low, middle), part)?;
                let rest = |this: &mut Self| this.junction(all, Interval::new(middle + 1, range.high), part);
                let decided = |_: &mut Self| Ok((!all).into());
                if all { self.branch(first, rest, decided) } else { self.branch(first, decided, rest) }
            }
        }
    }

    fn pick(&mut self, index: &Term, first: Value, options: &[Expr]) -> Lowered<Term> {
        if options.len() < 2 {
            return self.value(options.first().unwrap_or(&Expr::FALSE));
        }
        let (left, right) = options.split_at(options.len() / 2);
        let middle = first + left.len() as Value;
        let test = index.compare(Relation::Less, middle);
        self.branch(test, |this| this.pick(index, first, left), |this| this.pick(index, middle, right))
    }

    fn quantified(&mut self, quantified: &Quantified) -> Lowered<Term> {
        let Quantified { quantifier, slot, range, ref body, real, .. } = *quantified;
        let part = |this: &mut Self, value: Value| {
            this.set_slot(this.frame + slot as usize, value.into());
            this.value(body)
        };
        match quantifier {
            Quantifier::Sum if real => Ok(Maths::UNKNOWN.into()),
            Quantifier::Sum => {
                self.values(range.count(), |this, at| part(this, range.low + at as Value)).map(Term::sum)
            }
            _ => self.junction(quantifier == Quantifier::Forall, range, &part),
        }
    }

    /// A double is carried only while it is a constant. Any other is unknown, and may not steer.
    fn maths(&mut self, maths: Maths, operands: &[Expr], span: Span) -> Lowered<Term> {
        let terms = self.values(operands.len(), |this, index| this.value(&operands[index]))?;
        let mut values = [0; 3];
        if matches!(maths, Maths::ToDouble) && terms.iter().any(|term| term.constant().is_none()) {
            return Ok(Maths::UNKNOWN.into());
        }
        values.iter_mut().zip(terms).for_each(|(value, term)| *value = term.constant().unwrap_or(Maths::UNKNOWN));
        let refusal = |_| Fault::unsupported(span, "behaviour here depends on a double, and TChecker has none");
        maths.apply(values).map(Term::from).map_err(refusal)
    }

    fn assign(&mut self, assign: &Assign) -> Lowered<Term> {
        let mut address = self.address(&assign.place)?;
        let mut value = self.holding(&mut address, |this| this.value(&assign.value))?;
        let mut old = None;
        if assign.operator.is_some() || assign.yields_old {
            let loaded = self.load(&address)?;
            old = assign.yields_old.then(|| self.named(loaded.clone()));
            if let Some(operator) = assign.operator {
                value = self.operate(operator, loaded, value)?;
            }
        }
        let value = if assign.truth { value.truth() } else { value };
        // Nearly always unused, and then pruned.
        let result = old.unwrap_or_else(|| self.named(value.clone()).narrowed(assign.range));
        self.store(&address, value, assign.range).map(|()| result)
    }

    fn copy(&mut self, copy: &Copy) -> Lowered<Term> {
        let to = self.address(&copy.to).map(|address| self.settled(address))?;
        let from = self.address(&copy.from).map(|address| self.settled(address))?;
        self.spend(copy.size as usize)?;
        for offset in 0..copy.size as usize {
            if let Some(Role::Clock(_) | Role::HybridClock) = self.role(to.sample() + offset) {
                let targets = self.clocks_at(to.plus(offset))?;
                let sources = self.clocks_at(from.plus(offset))?;
                self.set_from(&targets, &sources, 0.into(), copy.span)?;
                continue;
            }
            let value = self.load(&from.plus(offset))?;
            self.store(&to.plus(offset), value, copy.ranges.as_ref().map_or(Interval::ANY, |ranges| ranges[offset]))?;
        }
        Ok(self.pointer(to))
    }

    fn same(&mut self, two: &[Place; 2], size: usize) -> Lowered<Term> {
        let a = self.address(&two[0]).map(|address| self.settled(address))?;
        let b = self.address(&two[1]).map(|address| self.settled(address))?;
        self.spend(size)?;
        let mut equalities = Vec::new();
        for offset in 0..size {
            let (a, b) = (self.load(&a.plus(offset))?, self.load(&b.plus(offset))?);
            if !a.lies_in(Interval::INT32).is(true) || !b.lies_in(Interval::INT32).is(true) {
                return Err(Fault::unsupported(self.span, "structs with doubles are compared, and TChecker has none"));
            }
            equalities.push(a.equals(b));
        }
        Ok(Term::all(equalities))
    }
}
