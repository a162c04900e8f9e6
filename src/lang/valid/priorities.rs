//! `chan priority`: from the declarations to one level for each channel.
//!
//! The manual allows one declaration, but Uppaal's parser takes any number. Several are read as one order: each channel
//! gets the lowest level that agrees with all of them.

use std::ops::Range;

use petgraph::algo::toposort;
use petgraph::graphmap::DiGraphMap;
use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashMap;

use super::checker::{Lowered, TypeChecker};
use super::term::Term;
use crate::lang::ir::{Expr, Fault, Feature, Type};
use crate::lang::syntax::ast;
use crate::source::{Diagnostic, Extent, Span};

/// The cells of a channel or of an array of them. None is `default`.
type Entry = Option<Range<u32>>;

/// One declaration.
pub struct Ranking {
    /// From low to high. A tier is what stands between two `<`.
    tiers: Vec<Vec<Entry>>,
    span: Span,
}

impl TypeChecker<'_> {
    pub fn ranking(&mut self, tiers: &[Vec<Option<ast::Expr>>], at: Extent) -> Lowered<()> {
        let tiers = self.each(tiers, |this, entries| this.each(entries, |this, entry| this.entry(entry.as_ref())))?;
        self.grow(tiers.iter().flatten().flatten().map(Range::len).sum(), at)?;
        let span = self.span(at);
        if self.pretending {
            self.diagnostics.warn(span, "these priorities have no effect, because their template has no process");
            return Ok(());
        }
        self.feature(Feature::ChannelPriorities);
        if !self.rankings.is_empty() {
            let message = "channel priorities are declared more than once, which Uppaal's manual does not allow";
            let hint = "each channel gets the lowest level that agrees with all declarations; join them to be sure";
            self.diagnostics.push(Diagnostic::warning(span, message).hint(hint));
        }
        self.rankings.push(Ranking { tiers, span });
        Ok(())
    }

    fn entry(&mut self, entry: Option<&ast::Expr>) -> Lowered<Entry> {
        let Some(expr) = entry else { return Ok(None) };
        let mut size = 0;
        let start = self.constant(expr.at, |this| match this.term(expr)? {
            Term::Place(located) if matches!(located.ty.innermost(), Type::Chan { .. }) => {
                size = located.ty.size() as u32;
                Ok(Expr::address(located.place))
            }
            term => Err(this.mismatch(expr.at, "a channel", &term.ty())),
        })? as u32;
        Ok(Some(start..start + size))
    }

    /// Gives the channels their levels, once all declarations are known.
    pub fn rank_channels(&mut self) {
        let rankings = std::mem::take(&mut self.rankings);
        let Some(last) = rankings.last() else { return };
        let levels = levels(&rankings).unwrap_or_else(|| {
            let message = "the declarations of channel priorities contradict each other";
            self.diagnostics.warn(last.span, message);
            self.system.to_mut().unsupported.get_or_insert(Fault::unsupported(last.span, message));
            // No query is answered, but the model still counts as one with priorities.
            rankings.iter().flat_map(|ranking| 0..ranking.tiers.len() as u32).collect()
        });
        let system = self.system.to_mut();
        for (tier, level) in rankings.into_iter().flat_map(|ranking| ranking.tiers).zip(levels) {
            for entry in tier {
                match entry {
                    Some(cells) => system.channel_priorities.push((cells, level)),
                    // Where `default` is not listed it shares the lowest level, as in utap 0.9, which still numbered them.
                    None => system.default_priority = level,
                }
            }
        }
    }
}

/// The level of each tier, through all `rankings` in turn. None if they contradict each other.
fn levels(rankings: &[Ranking]) -> Option<Vec<u32>> {
    let count = rankings.iter().map(|ranking| ranking.tiers.len()).sum();
    // Tiers that share a channel have one level.
    let mut same = UnionFind::<usize>::new(count);
    let mut tier_of_channel = FxHashMap::default();
    let mut rises = Vec::new();
    let mut first = 0;
    for ranking in rankings {
        for (channel, own) in ranking.tier_of_each_channel() {
            same.union(first + own, *tier_of_channel.entry(channel).or_insert(first + own));
        }
        rises.extend((first + 1..first + ranking.tiers.len()).map(|upper| (upper - 1, upper)));
        first += ranking.tiers.len();
    }
    let order = DiGraphMap::<usize, ()>::from_edges(rises.iter().map(|&(low, high)| (same.find(low), same.find(high))));
    let mut levels = vec![0; count];
    for lower in toposort(&order, None).ok()? {
        for upper in order.neighbors(lower) {
            levels[upper] = levels[upper].max(levels[lower] + 1);
        }
    }
    Some((0..count).map(|tier| levels[same.find(tier)]).collect())
}

impl Ranking {
    /// By the cell of the channel, or none for `default`. The last entry that covers a channel counts.
    fn tier_of_each_channel(&self) -> FxHashMap<Option<u32>, usize> {
        let mut found = FxHashMap::default();
        for (tier, entries) in self.tiers.iter().enumerate() {
            for entry in entries {
                match entry {
                    Some(cells) => found.extend(cells.clone().map(|cell| (Some(cell), tier))),
                    None => _ = found.insert(None, tier),
                }
            }
        }
        found
    }
}
