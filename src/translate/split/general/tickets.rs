//! Lets edges that started together on a channel finish together, whatever else runs meanwhile.
//!
//! The sender takes a free ticket, its receivers copy it, and all finish on the channel of that number.

use rustc_hash::FxHashMap;

use super::events::{Company, Family, Move};
use crate::lang::model::{Hdta, TemplateId};
use crate::lang::valid::Valid;
use crate::translate::names::Names;

pub struct Tickets {
    count: usize,
    /// Some event is a broadcast, so each finish is one, and its receivers are counted.
    pub are_counted: bool,
    /// The ticket that each template tries first. Were it the same for all, the order of starts would split states.
    favourites: FxHashMap<TemplateId, String>,
    done: String,
    ticket: String,
    parties: String,
    newest: String,
    take: String,
    join: String,
}

fn has_channel(company: &Company) -> bool {
    matches!(company, Company::Sends | Company::Receives)
}

/// The most events of one kind that run in one cube.
fn most(family: &Family<'_>, counts: fn(&Company) -> bool) -> usize {
    family.automaton.cubes.ids().map(|cube| family.companies(cube).filter(counts).count()).max().unwrap_or(0)
}

impl Tickets {
    /// None if no edge has a channel.
    pub fn new(hdta: &Valid<Hdta>, families: &[Family<'_>], names: &mut Names<'_>) -> Option<Self> {
        let edges = hdta.system().processes.iter().flat_map(|process| &process.edges);
        let are_counted = edges.filter_map(|edge| Some(edge.sync.as_ref()?.broadcast)).max()?;
        let mut count = 0;
        let mut favourites = FxHashMap::default();
        for family in families {
            favourites.insert(family.id, favourite(hdta, family, count));
            count += family.processes.len() * most(family, |company| *company == Company::Sends);
        }
        if let Some(bound) = hdta.restrictions.max_dim.map(|bound| bound as usize).filter(|&bound| bound < count) {
            count = bound;
            favourites.values_mut().for_each(|first| *first = "0".into());
        }
        let [done, ticket, parties, newest, take, join] =
            ["done", "ticket", "parties", "newest", "take_ticket", "copy_ticket"].map(|name| names.fresh(name));
        Some(Self { count: count.max(1), are_counted, favourites, done, ticket, parties, newest, take, join })
    }

    /// With one handshake at a time there is nothing to tell apart.
    fn are_needless(&self) -> bool {
        self.count == 1 && !self.are_counted
    }

    pub fn globals(&self, factors: usize) -> String {
        let Self { count, done, parties, newest, take, join, .. } = self;
        if self.are_needless() {
            return format!("// Edges that started together finish together on this channel.\nchan {done};");
        }
        let kind = if self.are_counted { "broadcast " } else { "" };
        let last = count - 1;
        format!(
            "// Edges that started together hold one ticket, and finish together on the channel of that number.\n\
             {kind}chan {done}[{count}];\n\
             int[0, {factors}] {parties}[{count}];\n\
             meta int[0, {last}] {newest};\n\
             int {take}(int first) {{\n  {newest} = first;\n  \
             while ({parties}[{newest}] > 0) {newest} = ({newest} + 1) % {count};\n  \
             {parties}[{newest}] = 1;\n  return {newest};\n}}\n\
             int {join}() {{\n  {parties}[{newest}]++;\n  return {newest};\n}}"
        )
    }

    pub fn locals(&self, family: &Family<'_>) -> Option<String> {
        let held = most(family, has_channel);
        (held > 0 && !self.are_needless()).then(|| format!("int[0, {}] {}[{held}];", self.count - 1, self.ticket))
    }

    /// Adds the updates of a move whose event has a channel. For a finish, returns its synchronisation.
    ///
    /// A factor keeps its tickets in the order of its axes. `missing` counts the receivers still to come.
    pub fn handle(&self, family: &Family<'_>, step: Move, missing: &str, updates: &mut Vec<String>) -> Option<String> {
        let Self { done, ticket, parties, take, join, .. } = self;
        let sends = family.events[&step.edge].company == Company::Sends;
        let mark = if sends { '!' } else { '?' };
        if self.are_needless() {
            return (!step.starts).then(|| format!("{done}{mark}"));
        }
        let rank = family.companies(step.cube()).take(step.axis).filter(has_channel).count();
        let last = family.companies(step.cube()).filter(has_channel).count() - 1;
        let own = format!("{ticket}[{rank}]");
        if step.starts {
            updates.extend((rank..last).rev().map(|slot| format!("{ticket}[{}] = {ticket}[{slot}]", slot + 1)));
            let source = if sends { format!("{take}({})", self.favourites[&family.id]) } else { format!("{join}()") };
            updates.push(format!("{own} = {source}"));
            return None;
        }
        if self.are_counted {
            updates.push(if sends { format!("{missing} = {parties}[{own}] - 1") } else { format!("{missing}--") });
        }
        updates.extend(sends.then(|| format!("{parties}[{own}] = 0")));
        updates.extend((rank..last).map(|slot| format!("{ticket}[{slot}] = {ticket}[{}]", slot + 1)));
        updates.push(format!("{ticket}[{last}] = 0"));
        Some(format!("{done}[{own}]{mark}"))
    }
}

/// A ticket from `first` on, and one for each process if a parameter numbers them.
fn favourite(hdta: &Valid<Hdta>, family: &Family<'_>, first: usize) -> String {
    let numbering = family.automaton.parameters.tree().iter().find_map(|parameter| {
        let name = &parameter.name.name;
        let values = family.processes.iter().map(|&process| hdta.checked().integer_constant(process, name));
        let mut values = values.collect::<Option<Vec<_>>>()?;
        values.sort_unstable();
        let mut selects = family.automaton.cubes.iter().flat_map(|cube| &cube.select);
        let is_hidden = selects.any(|select| select.tree().iter().any(|binder| binder.name.name == *name));
        let counts = values.len() > 1 && values.windows(2).all(|two| two[0] + 1 == two[1]);
        (counts && !is_hidden).then(|| (name, first as i64 - values[0]))
    });
    match numbering {
        Some((name, 0)) => name.clone(),
        Some((name, offset)) => format!("{name} {} {}", if offset < 0 { '-' } else { '+' }, offset.abs()),
        None => first.to_string(),
    }
}
