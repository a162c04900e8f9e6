//! Evaluates compiled expressions on one discrete state.

use rustc_hash::FxHashSet;

use super::maths::calculate;
use super::{
    Assign, Atom, Base, Call, CellId, ClockCopy, ClockId, ClockRef, Constraint, Copy, Evaluated, Expr, Fault, Formula,
    Function, FunctionId, Hazard, Interval, Maths, Place, Program, Quantified, Role, Statement, Value,
};
use crate::lang::model::{Id, List};
use crate::lang::syntax::ast::{Operator, Quantifier};
use crate::limits;
use crate::limits::budget::{self, Culprit};
use crate::source::Span;

/// The journal and the resets may hold so many entries, besides two for each cell, before repetitions are dropped.
const SPARE_ENTRIES: usize = 1 << 12;
/// A loop is suspected of being endless from so many rounds on. The suspicion is renewed as often.
const SUSPECT_ROUNDS: u64 = 1 << 8;
/// An evaluation is blamed for a spent budget from so many steps on. A shorter one just happened to be running.
const BLAMED_STEPS: u64 = 1 << 14;

/// A clock is set to `from + value`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Reset {
    pub clock: ClockId,
    /// The clock that is copied, with the value that it had before the whole move. Mostly it is the zero clock.
    pub from: ClockId,
    pub value: i64,
}

impl Reset {
    pub fn to_zero(clock: ClockId) -> Self {
        Self { clock, from: ClockId::ZERO, value: 0 }
    }

    pub fn is_copy(&self) -> bool {
        self.from != ClockId::ZERO
    }
}

/// What a guard or invariant asks of the clocks in one discrete state.
#[derive(Clone, Debug, Default)]
pub struct Conjunction {
    pub constraints: Vec<Constraint>,
    /// The clocks with rate 0.
    pub stopped: Vec<ClockId>,
    /// The faults that only some values of the clocks meet. For all other values, the constraints are exact.
    pub hazards: Vec<Hazard>,
}

/// The clock constants that depend on data, as far as they have been met.
///
/// A search abstracts with the constants seen so far, and starts again if it meets a greater one.
/// That is exact, and far tighter than assuming the whole range of an `int`.
#[derive(Clone, Debug, Default)]
pub struct Seen {
    /// The greatest magnitude of each bound, by its `WatchId`.
    pub peaks: Vec<i64>,
    /// Each constraint on two clocks, with the lesser clock on the left.
    pub diagonals: FxHashSet<Constraint>,
    pub highest_reset: i64,
    /// Whether any of the above has changed.
    pub grew: bool,
}

impl Seen {
    pub fn new(program: &Program) -> Self {
        Self { peaks: vec![0; program.watches + 1], ..Self::default() }
    }

    pub fn add_diagonal(&mut self, constraint: Constraint) {
        self.grew |= self.diagonals.insert(constraint.oriented());
    }

    pub fn absorb(&mut self, other: &Self) {
        self.peaks.iter_mut().zip(&other.peaks).for_each(|(peak, other)| *peak = (*peak).max(*other));
        self.diagonals.extend(&other.diagonals);
        self.highest_reset = self.highest_reset.max(other.highest_reset);
    }
}

/// A discrete state and the means to change it. Changes are journalled until committed or rolled back.
#[derive(Clone)]
pub struct Machine<'a> {
    roles: &'a [Role],
    functions: &'a List<FunctionId, Function>,
    program: &'a Program,
    /// The cells of the program, then the frames.
    pub cells: Vec<Value>,
    frame: usize,
    /// Each changed cell with its earlier value.
    pub journal: Vec<(CellId, Value)>,
    /// The clock assignments since the last commit or rollback, in order.
    pub resets: Vec<Reset>,
    pub seen: Seen,
    /// Loop rounds and calls left for the current label.
    pub fuel: u64,
    /// Of the loops that are running, the one with the most rounds, and their number.
    suspect: Option<(Span, u64)>,
}

impl<'a> Machine<'a> {
    /// A machine in the initial state.
    pub fn new(program: &'a Program) -> Self {
        Self { seen: Seen::new(program), ..Self::over(program, program.initial.clone()) }
    }

    /// A machine for expressions without clocks.
    pub fn over(program: &'a Program, cells: Vec<Value>) -> Self {
        let roles = &*program.roles;
        let functions = &program.functions;
        let frame = program.roles.len();
        let journal = Vec::new();
        let resets = Vec::new();
        Self {
            roles,
            functions,
            program,
            cells,
            frame,
            journal,
            resets,
            seen: Seen::default(),
            fuel: limits::STEPS,
            suspect: None,
        }
    }

    #[inline]
    pub fn get(&self, cell: CellId) -> Value {
        self.cells[cell.index()]
    }

    #[inline]
    pub fn set(&mut self, cell: CellId, value: Value) {
        let old = std::mem::replace(&mut self.cells[cell.index()], value);
        if old != value {
            self.journal.push((cell, old));
        }
    }

    /// Undoes all changes since the last commit.
    #[inline]
    pub fn rollback(&mut self) {
        while let Some((cell, old)) = self.journal.pop() {
            self.cells[cell.index()] = old;
        }
        self.resets.clear();
    }

    /// Makes the changes the new state. Doubles are no part of it.
    pub fn commit(&mut self) {
        self.journal.retain(|(cell, _)| self.roles[cell.index()] == Role::Real);
        self.rollback();
    }

    /// Makes the doubles that have changed unknown again.
    pub fn forget_doubles(&mut self) {
        for (cell, _) in self.journal.iter().filter(|(cell, _)| self.roles[cell.index()] == Role::Real) {
            self.cells[cell.index()] = Maths::UNKNOWN;
        }
    }

    /// Evaluates a whole label.
    #[inline]
    pub fn run(&mut self, expr: &Expr) -> Evaluated {
        self.fuel = limits::STEPS;
        self.value(expr)
    }

    /// The cell of a channel or variable in a label.
    #[inline]
    pub fn locate(&mut self, place: &Place) -> Evaluated<CellId> {
        self.fuel = limits::STEPS;
        Ok(CellId::new(self.address(place)?))
    }

    /// Adds what a guard or invariant asks of the clocks, and tells whether its data part holds.
    /// After a fault, `into` holds the constraints to the left of it.
    #[inline]
    pub fn require(&mut self, formula: &Formula, into: &mut Conjunction) -> Evaluated<bool> {
        match formula {
            Formula::Data(expr) => Ok(self.run(expr)? != 0),
            Formula::Fixed(constraint) => {
                into.constraints.push(*constraint);
                Ok(true)
            }
            _ => self.require_compound(formula, into),
        }
    }

    fn require_compound(&mut self, formula: &Formula, into: &mut Conjunction) -> Evaluated<bool> {
        match formula {
            Formula::Atom(atom) => {
                let constraint = self.constraint(atom)?;
                if constraint.left == constraint.right {
                    return Ok(constraint.holds_at_zero());
                }
                into.constraints.push(constraint);
            }
            Formula::All(parts) => {
                for part in parts {
                    if !self.require(part, into)? {
                        return Ok(false);
                    }
                }
            }
            Formula::Any(parts) => return self.require_any(parts, into),
            Formula::If(parts) => {
                let chosen = if self.run(&parts.0)? != 0 { &parts.1 } else { &parts.2 };
                return self.require(chosen, into);
            }
            Formula::Rate(parts, span) => match f64::from_bits(self.run(&parts.1)? as u64) {
                0.0 => into.stopped.push(self.clock(&parts.0, *span)?),
                1.0 => {}
                _ => return Err(Fault::unsupported(*span, "a clock has a rate other than 0 or 1")),
            },
            _ => return Err(Fault::unsupported(Span::default(), "a guard or invariant is not convex")),
        }
        Ok(true)
    }

    /// The constraint that `atom` stands for in this state. Both its clocks may be the same.
    pub fn constraint(&mut self, atom: &Atom) -> Evaluated<Constraint> {
        let (left, right) = (self.clock(&atom.left, atom.span)?, self.clock(&atom.right, atom.span)?);
        let value = clock_constant(self.bound(&atom.bound)?, atom.span)?;
        let constraint = Constraint { left, right, value, strict: atom.strict };
        let peak = &mut self.seen.peaks[atom.watch.index()];
        if value.abs() > *peak && atom.bound.constant().is_none() {
            // Doubling keeps the number of new starts logarithmic.
            *peak = value.abs().max((2 * *peak).min(limits::CLOCK_CONSTANT));
            self.seen.grew = true;
        }
        if constraint.is_diagonal() && left != right {
            self.seen.add_diagonal(constraint);
        }
        Ok(constraint)
    }

    fn clock(&mut self, clock: &ClockRef, span: Span) -> Evaluated<ClockId> {
        match clock {
            ClockRef::Fixed(clock) => Ok(*clock),
            ClockRef::Indexed(place) => match self.roles.get(self.locate(place)?.index()) {
                Some(Role::Clock(clock)) => Ok(*clock),
                _ => Err(Fault::unsupported(span, "a hybrid clock steers behaviour")),
            },
        }
    }

    /// Evaluates leaves in place, which saves most of the calls.
    #[inline(always)]
    fn value(&mut self, expr: &Expr) -> Evaluated {
        match expr {
            Expr::Const(value) => Ok(*value),
            Expr::Cell(cell) => Ok(self.get(*cell)),
            Expr::Local(slot) => Ok(self.cells[self.frame + *slot as usize]),
            _ => self.compound(expr),
        }
    }

    fn compound(&mut self, expr: &Expr) -> Evaluated {
        Ok(match expr {
            Expr::Load(place) => {
                let address = self.address(place)?;
                self.cells[address]
            }
            Expr::Compare(relation, two) => relation.holds(self.value(&two[0])?, self.value(&two[1])?).into(),
            Expr::Arithmetic(operator, two, span) => {
                let (left, right) = (self.value(&two[0])?, self.value(&two[1])?);
                self.arithmetic(*operator, left, right, *span)?
            }
            Expr::Not(a) => (self.value(a)? == 0).into(),
            Expr::All(parts) | Expr::Any(parts) => {
                let neutral = matches!(expr, Expr::All(_));
                for part in parts {
                    if (self.value(part)? != 0) != neutral {
                        return Ok((!neutral).into());
                    }
                }
                neutral.into()
            }
            Expr::Assign(assign) => self.assign(assign)?,
            Expr::Call(call) => self.call(call)?,
            _ => self.rare(expr)?,
        })
    }

    #[inline(always)]
    fn arithmetic(&self, operator: Operator, left: Value, right: Value, span: Span) -> Evaluated {
        let result = calculate(operator, left, right).map_err(|why| Fault::error(span, why))?;
        if result.wrapped {
            self.program.overflow.get_or_init(|| span);
        }
        Ok(result.value)
    }

    /// The value of a clock's bound. Its outermost sums do not wrap around: moving all integers of a comparison to one
    /// side has made some of them, so an overflow there would be ours and not the model's.
    fn bound(&mut self, bound: &Expr) -> Evaluated {
        match bound {
            Expr::Arithmetic(Operator::Add, two, _) => Ok(self.bound(&two[0])? + self.bound(&two[1])?),
            Expr::Arithmetic(Operator::Subtract, two, _) => Ok(self.bound(&two[0])? - self.bound(&two[1])?),
            _ => self.run(bound),
        }
    }

    #[inline(never)]
    fn rare(&mut self, expr: &Expr) -> Evaluated {
        Ok(match expr {
            Expr::Address(place) => self.address(place)? as Value,
            Expr::If(three) => {
                let chosen = if self.value(&three[0])? != 0 { 1 } else { 2 };
                self.value(&three[chosen])?
            }
            Expr::Pick(index, options) => {
                let index = self.value(index)?;
                self.value(&options[index as usize])?
            }
            Expr::Sequence(parts) => parts.iter().try_fold(0, |_, part| self.value(part))?,
            Expr::Maths(maths, operands, span) => {
                let mut values = [0; 3];
                for (value, operand) in values.iter_mut().zip(operands) {
                    *value = self.value(operand)?;
                }
                maths.apply(values).map_err(|why| Fault::unsupported(*span, why))?
            }
            Expr::Within(parts, span) => match self.value(&parts.0)? {
                value if parts.1.contains(value) => value,
                value => {
                    return Err(Fault::error(*span, format!("the value {value} is outside the range {}", parts.1)));
                }
            },
            Expr::Copy(copy) => self.copy(copy)?,
            Expr::Same(two, size) => {
                let a = self.address(&two[0])?;
                let b = self.address(&two[1])?;
                let size = *size as usize;
                self.charge(size as u64 / 8);
                if self.cells[a..a + size].iter().chain(&self.cells[b..b + size]).any(|&cell| cell == Maths::UNKNOWN) {
                    return Err(Fault::unsupported(Span::default(), "structs with changing doubles are compared"));
                }
                (self.cells[a..a + size] == self.cells[b..b + size]).into()
            }
            Expr::SetClock(parts, span) => self.set_clock(&parts.0, &parts.1, *span)?,
            Expr::CopyClock(copy) => self.copy_clock(copy)?,
            Expr::Quantified(quantified) => self.quantified(quantified)?,
            Expr::Fail(fault) => return Err(fault.clone()),
            _ => self.value(expr)?,
        })
    }

    #[inline]
    fn address(&mut self, place: &Place) -> Evaluated<usize> {
        let mut address = place.offset as usize
            + match &place.base {
                Base::Global => 0,
                Base::Frame => self.frame,
                Base::Via(address) => self.value(address)? as usize,
            };
        for index in &place.indices {
            let value = self.value(&index.value)?;
            if !index.range.contains(value) {
                return Err(Fault::error(
                    index.span,
                    format!("the index {value} is outside the range {}", index.range),
                ));
            }
            address += (value - index.range.low) as usize * index.stride as usize;
        }
        Ok(address)
    }

    #[inline]
    fn store(&mut self, address: usize, value: Value) {
        if address < self.roles.len() {
            self.set(CellId::new(address), value);
        } else {
            self.reserve(address + 1);
            self.cells[address] = value;
        }
    }

    #[inline]
    fn reserve(&mut self, len: usize) {
        if self.cells.len() < len {
            self.cells.resize(len, 0);
        }
    }

    #[cold]
    fn out_of_range(&self, address: usize, value: Value, range: Interval, span: Span) -> Box<Fault> {
        let name =
            self.program.cell_name(CellId::new(address)).map_or("a local variable".into(), |name| format!("`{name}`"));
        Fault::error(span, format!("the value {value} assigned to {name} is outside its range {range}"))
    }

    fn assign(&mut self, assign: &Assign) -> Evaluated {
        let address = self.address(&assign.place)?;
        let mut value = self.value(&assign.value)?;
        let old = self.cells.get(address).copied().unwrap_or(0);
        if let Some(operator) = assign.operator {
            value = self.arithmetic(operator, old, value, assign.span)?;
        }
        if assign.truth {
            value = (value != 0).into();
        } else if !assign.range.contains(value) {
            return Err(self.out_of_range(address, value, assign.range, assign.span));
        }
        self.store(address, value);
        Ok(if assign.yields_old { old } else { value })
    }

    fn copy(&mut self, copy: &Copy) -> Evaluated {
        let (to, from) = (self.address(&copy.to)?, self.address(&copy.from)?);
        for offset in 0..copy.size as usize {
            let value = self.cells[from + offset];
            if let Some(range) =
                copy.ranges.as_ref().map(|ranges| ranges[offset]).filter(|range| !range.contains(value))
            {
                return Err(self.out_of_range(to + offset, value, range, copy.span));
            }
            if let Some(&Role::Clock(clock)) = self.roles.get(to + offset) {
                self.set_from_cell(clock, from + offset, 0, copy.span)?;
            }
            self.store(to + offset, value);
        }
        self.spend_many(u64::from(copy.size) / 8, copy.span)?;
        Ok(to as Value)
    }

    fn set_clock(&mut self, place: &Place, value: &Expr, span: Span) -> Evaluated {
        let address = self.address(place)?;
        // A parameter of type `clock &` may be bound to a hybrid clock, which is ignored.
        let Some(&Role::Clock(clock)) = self.roles.get(address) else {
            self.value(if let Expr::Maths(Maths::Whole, real, _) = value { &real[0] } else { value })?;
            return Ok(Maths::UNKNOWN);
        };
        let value = clock_constant(self.value(value)?, span)?;
        if value < 0 {
            return Err(Fault::error(span, format!("a clock is set to the negative value {value}")));
        }
        self.push_reset(Reset { clock, from: ClockId::ZERO, value });
        Ok(Maths::double(value as f64))
    }

    fn copy_clock(&mut self, copy: &ClockCopy) -> Evaluated {
        let to = self.address(&copy.to)?;
        let from = self.address(&copy.from)?;
        let offset = clock_constant(self.value(&copy.offset)?, copy.span)?;
        // As in `set_clock`, a hybrid clock is ignored.
        if let Some(&Role::Clock(clock)) = self.roles.get(to) {
            self.set_from_cell(clock, from, offset, copy.span)?;
        }
        Ok(Maths::UNKNOWN)
    }

    /// Sets `clock` to the present value of the clock at `address`, plus `offset`.
    fn set_from_cell(&mut self, clock: ClockId, address: usize, offset: Value, span: Span) -> Evaluated<()> {
        let Some(&Role::Clock(source)) = self.roles.get(address) else {
            return Err(Fault::unsupported(span, "a clock is set to the value of a hybrid clock"));
        };
        if offset < 0 {
            let message = "a clock is set to less than a clock's value, which makes reachability undecidable";
            return Err(Fault::unsupported(span, message));
        }
        let earlier = self.resets.iter().rfind(|reset| reset.clock == source);
        let (from, start) = earlier.map_or((source, 0), |reset| (reset.from, reset.value));
        self.push_reset(Reset { clock, from, value: clock_constant(start + offset, span)? });
        Ok(())
    }

    fn push_reset(&mut self, reset: Reset) {
        if reset.value > self.seen.highest_reset {
            self.seen.highest_reset = reset.value;
            self.seen.grew |= !self.seen.diagonals.is_empty();
        }
        self.resets.push(reset);
    }

    /// Spends steps for what has no place to blame. The next loop round or call meets the limit.
    fn charge(&mut self, steps: u64) {
        self.fuel = self.fuel.saturating_sub(steps).max(1);
    }

    #[inline]
    fn spend_many(&mut self, steps: u64, span: Span) -> Evaluated<()> {
        self.fuel = self.fuel.saturating_sub(steps);
        if self.fuel == 0 || self.is_crowded() || budget::is_due() {
            return self.keep_to_the_limits(span);
        }
        Ok(())
    }

    #[inline]
    fn is_crowded(&self) -> bool {
        self.journal.len() + self.resets.len() > 2 * self.roles.len() + SPARE_ENTRIES
    }

    #[cold]
    fn keep_to_the_limits(&mut self, span: Span) -> Evaluated<()> {
        let culprit = match self.suspect {
            Some((span, _)) => Culprit { kind: "loop", span },
            None => Culprit { kind: "computation", span },
        };
        if self.fuel == 0 {
            let message = format!("this {} did not end within the limit of {} steps", culprit.kind, limits::STEPS);
            return Err(Fault::limit(culprit.span, message));
        }
        if self.is_crowded() {
            self.compact();
        }
        budget::checkpoint_in((limits::STEPS.saturating_sub(self.fuel) >= BLAMED_STEPS).then_some(culprit));
        Ok(())
    }

    /// Keeps the first entry of each cell in the journal, and the last reset of each clock. The others have no effect.
    fn compact(&mut self) {
        let mut is_met = vec![false; self.roles.len()];
        self.journal.retain(|(cell, _)| !std::mem::replace(&mut is_met[cell.index()], true));
        let mut is_met = vec![false; self.program.clocks.len()];
        self.resets.reverse();
        self.resets.retain(|reset| !std::mem::replace(&mut is_met[reset.clock.index()], true));
        self.resets.reverse();
    }

    fn quantified(&mut self, quantified: &Quantified) -> Evaluated {
        let Quantified { quantifier, slot, range, ref body, real, span } = *quantified;
        let mut sum = 0;
        for bound in range.values() {
            self.spend_many(1, span)?;
            self.store(self.frame + slot as usize, bound);
            let value = self.value(body)?;
            match quantifier {
                Quantifier::Forall if value == 0 => return Ok(0),
                Quantifier::Exists if value != 0 => return Ok(1),
                Quantifier::Sum if real => {
                    sum = Maths::Real(Operator::Add).apply([sum, value, 0]).unwrap_or(Maths::UNKNOWN)
                }
                Quantifier::Sum => sum = self.arithmetic(Operator::Add, sum, value, span)?,
                _ => {}
            }
        }
        Ok(if quantifier == Quantifier::Forall { 1 } else { sum })
    }

    fn call(&mut self, call: &Call) -> Evaluated {
        self.spend_many(1, call.span)?;
        let function = &self.functions[call.function];
        let frame = self.frame + call.frame as usize;
        self.reserve(frame + function.frame as usize);
        for (slot, argument) in &call.arguments {
            let value = self.value(argument)?;
            if let Some(slot) = slot {
                self.cells[frame + *slot as usize] = value;
            }
        }
        let caller = std::mem::replace(&mut self.frame, frame);
        let returned = self.execute(&function.body);
        self.frame = caller;
        Ok(returned?.unwrap_or(0))
    }

    /// Runs a loop, and yields the value of a `return` in it.
    #[inline]
    fn repeat(&mut self, test_first: bool, test: &Expr, body: &[Statement], span: Span) -> Evaluated<Option<Value>> {
        let mut rounds = 0u64;
        while (rounds == 0 && !test_first) || self.value(test)? != 0 {
            rounds += 1;
            if rounds.is_multiple_of(SUSPECT_ROUNDS) && self.suspect.is_none_or(|(_, most)| most < rounds) {
                self.suspect = Some((span, rounds));
            }
            self.spend_many(1, span)?;
            if let Some(value) = self.execute(body)? {
                return Ok(Some(value));
            }
        }
        Ok(None)
    }

    /// Yields the value of a `return`, if one is met.
    fn execute(&mut self, statements: &[Statement]) -> Evaluated<Option<Value>> {
        for statement in statements {
            let mut returned = None;
            match statement {
                Statement::Do(expr) => _ = self.value(expr)?,
                Statement::Clear(slot, values) => {
                    self.cells[self.frame + *slot as usize..][..values.len()].copy_from_slice(values);
                    self.charge(values.len() as u64 / 64);
                }
                Statement::If(test, then, otherwise) => {
                    let chosen = if self.value(test)? != 0 { then } else { otherwise };
                    returned = self.execute(chosen)?;
                }
                Statement::Loop { test_first, test, body, span } => {
                    let ended = self.repeat(*test_first, test, body, *span);
                    self.suspect.take_if(|(suspect, _)| suspect == span);
                    returned = ended?;
                }
                Statement::ForEach { slot, range, body, span } => {
                    for value in range.values() {
                        self.spend_many(1, *span)?;
                        self.cells[self.frame + *slot as usize] = value;
                        if let Some(value) = self.execute(body)? {
                            return Ok(Some(value));
                        }
                    }
                }
                Statement::Return(value) => returned = Some(self.value(value)?),
            }
            if returned.is_some() {
                return Ok(returned);
            }
        }
        Ok(None)
    }
}

fn clock_constant(value: Value, span: Span) -> Evaluated<i64> {
    if value.abs() > limits::CLOCK_CONSTANT {
        return Err(Fault::limit(
            span,
            format!("the clock constant {value} is beyond the limit of {}", limits::CLOCK_CONSTANT),
        ));
    }
    Ok(value)
}
