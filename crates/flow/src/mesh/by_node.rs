//! A sparse list of items, grouped by the node that they act on.

use std::ops::Range;

#[derive(Debug, Clone)]
pub(crate) struct ByNode<T> {
    starts: Vec<u32>,
    items: Vec<(usize, T)>,
}

impl<T> ByNode<T> {
    pub fn new(nodes: usize, mut items: Vec<(usize, T)>) -> Self {
        items.sort_by_key(|item| item.0);
        let mut starts = vec![0; nodes + 1];
        for (node, _) in &items {
            starts[node + 1] += 1;
        }
        for node in 0..nodes {
            starts[node + 1] += starts[node];
        }
        Self { starts, items }
    }

    #[inline(always)]
    pub fn at(&self, node: usize) -> impl Iterator<Item = &T> {
        self.within(node..node + 1).iter().map(|(_, item)| item)
    }

    #[inline(always)]
    pub fn is_empty_at(&self, node: usize) -> bool {
        self.items.is_empty() || self.starts[node] == self.starts[node + 1]
    }

    #[inline(always)]
    pub fn within(&self, nodes: Range<usize>) -> &[(usize, T)] {
        &self.items[self.starts[nodes.start] as usize..self.starts[nodes.end] as usize]
    }

    /// These and `more`, on so many nodes.
    pub fn with(&self, nodes: usize, more: impl Iterator<Item = (usize, T)>) -> Self
    where
        T: Clone,
    {
        Self::new(nodes, self.all().iter().cloned().chain(more).collect())
    }

    pub fn all(&self) -> &[(usize, T)] {
        &self.items
    }

    /// What `keep` makes of the items of some nodes, numbered by their position among them.
    pub fn part(&self, nodes: &[usize], keep: impl Fn(&T) -> Option<T>) -> Self {
        let items = nodes
            .iter()
            .enumerate()
            .flat_map(|(own, &node)| self.at(node).filter_map(&keep).map(move |item| (own, item)));
        Self::new(nodes.len(), items.collect())
    }
}

/// The values of some nodes.
pub(crate) fn picked<T: Copy>(values: &[T], nodes: &[usize]) -> Vec<T> {
    nodes.iter().map(|&node| values[node]).collect()
}
