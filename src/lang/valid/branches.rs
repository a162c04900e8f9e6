//! Synchronisations on the branches of a branchpoint.
//!
//! An edge and the branches that follow it are one transition, which synchronises if one of them does.

use rustc_hash::{FxHashMap, FxHashSet};

use super::checker::TypeChecker;
use crate::lang::ir::{Edge, Fault, NodeId};
use crate::lang::model::LocationKind;
use crate::source::Extent;

impl TypeChecker<'_> {
    /// Fills in [`Edge::branch_syncs`], and notes a transition that would synchronise twice.
    pub fn branch_syncs(&mut self, edges: &mut [Edge], kind: impl Fn(NodeId) -> LocationKind) {
        let is_branch = |edge: &Edge| kind(edge.source) == LocationKind::Branchpoint;
        if !edges.iter().any(|edge| is_branch(edge) && edge.sync.is_some()) {
            return;
        }
        let mut branches = FxHashMap::<NodeId, Vec<usize>>::default();
        for (index, branch) in edges.iter().enumerate().filter(|(_, edge)| is_branch(edge)) {
            branches.entry(branch.source).or_default().push(index);
        }
        for index in 0..edges.len() {
            let following = following(edges, &branches, edges[index].target);
            if self.grow(following.len(), Extent::default()).is_err() {
                return;
            }
            let synchronising = following.into_iter().filter(|branch| branch.sync.is_some());
            if let Some(second) = synchronising.clone().next().filter(|_| edges[index].sync.is_some()) {
                let message = "this branch synchronises, and so does an edge before it in the same transition";
                self.diagnostics.warn(second.span, message);
                self.not_symbolic(Fault::unsupported(second.span, message));
            } else if !is_branch(&edges[index]) {
                edges[index].branch_syncs = synchronising.filter_map(|branch| branch.sync.clone()).collect();
            }
        }
    }
}

/// The branches that a transition may take from `start` on.
fn following<'e>(edges: &'e [Edge], branches: &FxHashMap<NodeId, Vec<usize>>, start: NodeId) -> Vec<&'e Edge> {
    let mut found = Vec::new();
    let mut seen = FxHashSet::from_iter([start]);
    let mut open = vec![start];
    while let Some(node) = open.pop() {
        for branch in branches.get(&node).into_iter().flatten().map(|&index| &edges[index]) {
            found.push(branch);
            if seen.insert(branch.target) {
                open.push(branch.target);
            }
        }
    }
    found
}
