//! Random runs through the zone graph. They remember nothing, so they go deep at once, and prove no absence.

use crate::engine::search::{Explorer, Observer, Past, Sight, Space};
use crate::engine::semantics::Evaluated;
use crate::engine::zone::Zone;
use crate::limits::budget::Budget;

/// The words of all keys of one run.
const LONGEST_PATH: usize = 1 << 22;

pub struct RandomWalker<'a> {
    explorer: Explorer<'a>,
    budget: &'a Budget,
    random: fastrand::Rng,
    zone: Zone,
    /// The keys of the current run, one after the other.
    path: Vec<u64>,
    approximate: bool,
    runs: u64,
    /// Steps until the current run is given up.
    left: usize,
    /// Keeps a move that changes the state little from being taken again and again.
    taste: u64,
}

impl<'a> RandomWalker<'a> {
    pub fn new(space: &'a Space<'a>, budget: &'a Budget) -> Self {
        let zone = Zone::default();
        let path = Vec::new();
        let random = fastrand::Rng::with_seed(0);
        Self {
            explorer: Explorer::new(space),
            budget,
            random,
            zone,
            path,
            approximate: false,
            runs: 0,
            left: 0,
            taste: 0,
        }
    }

    /// Shows the observer so many states. Faults and a spent budget are left to the exhaustive search.
    pub fn walk(&mut self, steps: u64, observer: &dyn Observer) {
        let budget = self.budget;
        for _ in (0..steps).take_while(|_| observer.open() > 0 && budget.spend(0).is_ok()) {
            let went_on = if self.left == 0 { self.restart() } else { self.step() };
            if !went_on.and_then(|went_on| Ok(went_on && self.show(observer)?)).unwrap_or(false) {
                self.left = 0;
            }
        }
    }

    fn restart(&mut self) -> Evaluated<bool> {
        self.runs += 1;
        // Each length gets the same share of the steps, as in the restarts of Luby, Sinclair and Zuckerman.
        self.left = (64 << self.runs.trailing_zeros()).min(LONGEST_PATH / self.explorer.key.len());
        self.taste = if self.random.bool() { self.random.u64(..) } else { 0 };
        self.zone = self.explorer.start()?;
        self.approximate = false;
        self.path.clear();
        Ok(true)
    }

    fn step(&mut self) -> Evaluated<bool> {
        self.left -= 1;
        let random = &mut self.random;
        let taste = self.taste;
        // In half of the runs, some transitions are far likelier than others throughout.
        let key = self.explorer.any_successor(&mut self.zone, |part| {
            let transition = u64::from(part.process.0) << 32 | u64::from(part.transition.0);
            random.u32(..) >> if taste == 0 { 0 } else { fastrand::Rng::with_seed(taste ^ transition).u32(..8) }
        })?;
        key.map_or(Ok(false), |key| self.explorer.load(&key))
    }

    fn show(&mut self, observer: &dyn Observer) -> Evaluated<bool> {
        self.approximate |= self.explorer.frame.is_approximate();
        self.explorer.frame.delay(&mut self.zone);
        self.path.extend(&self.explorer.key);
        // Nothing is abstracted here, so no constant is too great. But nothing keeps the numbers small either.
        self.explorer.state.machine.seen.grew = false;
        if self.zone.magnitude() > self.explorer.space.exact_up_to {
            return Ok(false);
        }
        if !self.explorer.space.semantics.is_observed(&self.explorer.state) {
            return Ok(true);
        }
        let live = if observer.needs_deadlock() { self.explorer.live(&self.zone)? } else { Vec::new() };
        let Explorer { state, key, frame, .. } = &mut self.explorer;
        let past = Past::Walked { keys: &self.path, approximate: self.approximate };
        Ok(observer.look(&mut Sight { state, key, frame, zone: &self.zone, live: &live, past }).is_ok())
    }
}
