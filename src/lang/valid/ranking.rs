//! The declarations `chan priority`, and the levels that several of them give together.

use std::ops::Range;

use petgraph::algo::toposort;
use petgraph::graphmap::DiGraphMap;
use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashMap;

use crate::source::Span;

/// The cells of a channel or of an array of them. None is `default`.
pub type RankedChannels = Option<Range<u32>>;

/// One declaration.
pub struct Ranking {
    /// From low to high. A tier is what stands between two `<`.
    pub tiers: Vec<Vec<RankedChannels>>,
    pub span: Span,
}

/// The level of each tier, through all `rankings` in turn. None if they contradict each other.
pub fn levels(rankings: &[Ranking]) -> Option<Vec<u32>> {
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
