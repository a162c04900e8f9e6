//! Which processes use each cell or clock, for asking whether any other than a given one does.

use crate::lang::ir::{CellId, Cells, Process, ProcessId, System};
use crate::lang::model::{Id, List};

/// For each item, the first and the last of the processes that use it. Two are enough to find one that differs from
/// any given process.
pub struct Users<Item = CellId>(List<Item, [Option<ProcessId>; 2]>);

impl Users {
    /// The users of each cell, given the `cells` that each process uses.
    pub fn new(system: &System, mut cells: impl FnMut(ProcessId, &Process) -> Cells) -> Self {
        let mut users = Self::none(system.program.roles.len());
        for (id, process) in system.processes.pairs() {
            users.add(id, cells(id, process).iter());
        }
        users
    }
}

impl<Item: Id> Users<Item> {
    /// So many items, which nobody uses yet.
    pub(super) fn none(items: usize) -> Self {
        Self((0..items).map(|_| [None; 2]).collect())
    }

    /// Notes what one process uses. Each process is added once, and names each item once.
    pub(super) fn add(&mut self, process: ProcessId, items: impl Iterator<Item = Item>) {
        for item in items {
            let [first, last] = &mut self.0[item];
            let slot = if first.is_none() { first } else { last };
            *slot = Some(process);
        }
    }

    /// A user of `item` that is not `process`, if there is one.
    pub fn other_than(&self, process: ProcessId, item: Item) -> Option<ProcessId> {
        self.0[item].into_iter().flatten().find(|&user| user != process)
    }
}
