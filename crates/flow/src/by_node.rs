//! A sparse list of items, grouped by the node that they act on.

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
        let range = self.starts[node] as usize..self.starts[node + 1] as usize;
        self.items[range].iter().map(|(_, item)| item)
    }

    /// The items of some nodes, numbered by their position among them.
    pub fn part(&self, nodes: &[usize]) -> Self
    where
        T: Copy,
    {
        let items_of = |(own, &node)| self.at(node).map(move |&item| (own, item));
        Self::new(nodes.len(), nodes.iter().enumerate().flat_map(items_of).collect())
    }

    pub fn all(&self) -> &[(usize, T)] {
        &self.items
    }
}

/// The values of some nodes.
pub(crate) fn picked<T: Copy>(values: &[T], nodes: &[usize]) -> Vec<T> {
    nodes.iter().map(|&node| values[node]).collect()
}
