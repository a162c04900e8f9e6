//! The moves of a discrete state: synchronisation, and the committed rule. Clocks only appear in conditions.

use super::Run;
use super::conditions::Condition;
use super::machine::{ClockUpdate, Machine};
use super::names::Type;
use super::processes::{Edge, System};
use crate::lang::model::{Location, LocationKind};

/// A state of the network without its clocks.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Discrete {
    pub locations: Vec<usize>,
    pub memory: Vec<i32>,
}

impl Discrete {
    pub fn machine(&self) -> Machine {
        Machine { memory: self.memory.clone(), locations: self.locations.clone(), ..Machine::default() }
    }
}

#[derive(Clone, Copy)]
struct Port {
    /// The address of the channel.
    channel: usize,
    sends: bool,
    urgent: bool,
    broadcast: bool,
}

/// An edge that leaves the location of its process.
pub struct Offer<'s, 'a> {
    process: usize,
    edge: &'s Edge<'a>,
    /// With the error of the channel's index, if it has one.
    pub guard: Condition,
    port: Option<Port>,
}

pub struct Move {
    /// The offers that take part. The sender is the first.
    pub members: Vec<usize>,
    /// The offers of the processes that stay out of a broadcast. Their guards must be false.
    pub absent: Vec<usize>,
    /// The level of the channel, and then the highest among the processes.
    pub priority: (usize, u32),
    pub urgent: bool,
}

impl<'a> System<'a> {
    fn location(&self, state: &Discrete, process: usize) -> &'a Location {
        let locations: &[Location] = &self.processes[process].template.locations;
        &locations[state.locations[process]]
    }

    fn some_location_is(&self, kind: LocationKind, state: &Discrete) -> bool {
        (0..self.processes.len()).any(|process| self.location(state, process).kind == kind)
    }

    pub fn locations_let_time_pass(&self, state: &Discrete) -> bool {
        !self.some_location_is(LocationKind::Urgent, state) && !self.some_location_is(LocationKind::Committed, state)
    }

    pub fn invariants(&self, state: &Discrete) -> Vec<Condition> {
        let invariant = |process: usize| {
            let invariant = self.location(state, process).invariant.as_ref()?;
            Some(state.machine().condition(invariant.tree(), &self.processes[process].names))
        };
        (0..self.processes.len()).filter_map(invariant).collect()
    }

    /// Guards and channels are evaluated in the state before the move. The offers are in the order of the processes.
    pub fn offers(&self, state: &Discrete) -> Vec<Offer<'_, 'a>> {
        let mut machine = state.machine();
        let mut offers = Vec::new();
        for (process, location) in state.locations.iter().enumerate() {
            for edge in &self.processes[process].edges[*location] {
                let guard = edge.guard.as_ref().map_or(Condition::TRUE, |(it, names)| machine.condition(it, names));
                let port = edge.sync.as_ref().map(|(sync, names)| {
                    let place = machine.place(&sync.channel, names)?;
                    let Type::Channel { urgent, broadcast } = place.ty else { unreachable!("it is a channel") };
                    Ok(Port { channel: place.address, sends: sync.sends, urgent, broadcast })
                });
                let port = port.transpose();
                let guard = Condition::All(vec![guard, Condition::Known(port.map(|_| true))]);
                offers.push(Offer { process, edge, guard, port: port.unwrap_or(None) });
            }
        }
        offers
    }

    /// Every combination of offers that is a move if the guards allow it.
    pub fn moves(&self, state: &Discrete, offers: &[Offer<'_, 'a>]) -> Vec<Move> {
        let mut moves = Vec::new();
        for (first, offer) in offers.iter().enumerate() {
            let listeners = |process: usize| {
                let listens = |index: &usize| {
                    let other = &offers[*index];
                    let pair = offer.port.zip(other.port);
                    other.process == process
                        && pair.is_some_and(|(ours, theirs)| ours.channel == theirs.channel && !theirs.sends)
                };
                (0..offers.len()).filter(listens).collect::<Vec<_>>()
            };
            let others = (0..self.processes.len()).filter(|process| *process != offer.process).map(listeners);
            let combinations = match offer.port {
                // A receiver whose channel has a run-time error is no move by itself.
                None if offer.edge.sync.as_ref().is_some_and(|(sync, _)| !sync.sends) => Vec::new(),
                None => vec![(vec![first], Vec::new())],
                Some(Port { sends: false, .. }) => Vec::new(),
                Some(Port { broadcast: false, .. }) => {
                    others.flatten().map(|second| (vec![first, second], Vec::new())).collect()
                }
                Some(Port { broadcast: true, .. }) => others.fold(vec![(vec![first], Vec::new())], with_audience),
            };
            let level = self.level(offer.port);
            for (members, absent) in combinations {
                let processes = || members.iter().map(|member| offers[*member].process);
                let leaves_committed = processes().any(|it| self.location(state, it).kind == LocationKind::Committed);
                if leaves_committed || !self.some_location_is(LocationKind::Committed, state) {
                    let priority = (level, processes().map(|it| self.processes[it].priority).fold(0, u32::max));
                    moves.push(Move { members, absent, priority, urgent: offer.port.is_some_and(|port| port.urgent) });
                }
            }
        }
        moves
    }

    fn level(&self, port: Option<Port>) -> usize {
        let listed = self.channel_levels.iter().rfind(|(cells, _)| port.is_some_and(|it| cells.contains(&it.channel)));
        listed.map_or(self.default_level, |(_, level)| *level)
    }

    /// Runs the updates of a move, in the order of its members.
    pub fn take(&self, state: &Discrete, offers: &[Offer<'_, 'a>], taken: &Move) -> Run<(Discrete, Vec<ClockUpdate>)> {
        let mut machine = state.machine();
        let members = || taken.members.iter().map(|member| &offers[*member]);
        let own = members().flat_map(|offer| &offer.edge.updates);
        for (updates, names) in self.before_update.iter().chain(own).chain(&self.after_update) {
            machine.sequence(updates, names)?;
        }
        machine.memory.truncate(state.memory.len());
        members().for_each(|offer| machine.locations[offer.process] = offer.edge.target);
        Ok((Discrete { locations: machine.locations, memory: machine.memory }, machine.clock_updates))
    }
}

/// The members of a broadcast, and the offers that are absent from it.
type Combination = (Vec<usize>, Vec<usize>);

/// One more process joins each combination with any one of its `listeners`, or with none.
fn with_audience(combinations: Vec<Combination>, listeners: Vec<usize>) -> Vec<Combination> {
    let mut longer = Vec::new();
    for (members, absent) in combinations {
        longer.extend(listeners.iter().map(|listener| ([&members[..], &[*listener]].concat(), absent.clone())));
        longer.push((members, [absent, listeners.clone()].concat()));
    }
    longer
}
