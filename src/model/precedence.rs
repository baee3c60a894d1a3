use std::collections::BinaryHeap;
use std::sync::OnceLock;

use fixedbitset::FixedBitSet;

/// A partial order on `0..len` in which every link points from a lower number to a higher one.
#[derive(Clone, Debug, Default)]
pub(crate) struct Precedence {
    predecessors: Vec<Vec<usize>>,
    successors: Vec<Vec<usize>>,
    /// Quadratic in size, so worked out only for those who ask.
    ancestors: OnceLock<Vec<FixedBitSet>>,
}

impl Precedence {
    pub fn new(len: usize, links: impl IntoIterator<Item = (usize, usize)>) -> Self {
        let mut predecessors = vec![Vec::new(); len];
        for (earlier, later) in links {
            assert!(earlier < later, "links must point forward");
            predecessors[later].push(earlier);
        }
        let mut successors = vec![Vec::new(); len];
        for (later, list) in predecessors.iter_mut().enumerate() {
            list.sort_unstable();
            list.dedup();
            for &earlier in list.iter() {
                successors[earlier].push(later);
            }
        }
        Self { predecessors, successors, ancestors: OnceLock::new() }
    }

    pub fn len(&self) -> usize {
        self.predecessors.len()
    }

    /// The tasks linked directly to this one, in rising order.
    pub fn predecessors(&self, task: usize) -> &[usize] {
        &self.predecessors[task]
    }

    pub fn successors(&self, task: usize) -> &[usize] {
        &self.successors[task]
    }

    pub fn links(&self) -> impl Iterator<Item = (usize, usize)> + '_ {
        self.successors.iter().enumerate().flat_map(|(earlier, list)| list.iter().map(move |&later| (earlier, later)))
    }

    pub fn is_linked(&self, earlier: usize, later: usize) -> bool {
        self.predecessors[later].binary_search(&earlier).is_ok()
    }

    /// Everything that must come before `task`: its row of the transitive closure, `task` bits long.
    pub fn ancestors(&self, task: usize) -> &FixedBitSet {
        &self.ancestors.get_or_init(|| self.closure(|_, _| {}))[task]
    }

    pub fn must_precede(&self, earlier: usize, later: usize) -> bool {
        self.ancestors(later).contains(earlier)
    }

    /// The same order without the links that others imply.
    pub fn reduced(&self) -> Self {
        let mut needed = Vec::new();
        self.closure(|earlier, later| needed.push((earlier, later)));
        Self::new(self.len(), needed)
    }

    /// Calls `needed` for each link of the transitive reduction.
    fn closure(&self, mut needed: impl FnMut(usize, usize)) -> Vec<FixedBitSet> {
        let mut rows: Vec<FixedBitSet> = Vec::with_capacity(self.len());
        for (task, predecessors) in self.predecessors.iter().enumerate() {
            let mut row = FixedBitSet::with_capacity(task);
            for &earlier in predecessors.iter().rev() {
                if !row.put(earlier) {
                    row.union_with(&rows[earlier]);
                    needed(earlier, task);
                }
            }
            rows.push(row);
        }
        rows
    }

    /// The members of an ideal, given in rising order, that precede no other member.
    pub fn last_of<'a>(&'a self, ideal: &'a [usize]) -> impl Iterator<Item = usize> + 'a {
        ideal
            .iter()
            .copied()
            .filter(|&task| self.successors[task].iter().all(|later| ideal.binary_search(later).is_err()))
    }

    /// The legal order that always takes the task of greatest priority.
    pub fn forward_by<P: Ord>(&self, priority: impl Fn(usize) -> P) -> Vec<usize> {
        list_by_priority(&self.successors, priority)
    }

    /// The same, built from the last task to the first.
    pub fn backward_by<P: Ord>(&self, priority: impl Fn(usize) -> P) -> Vec<usize> {
        let mut order = list_by_priority(&self.predecessors, priority);
        order.reverse();
        order
    }

    /// Whether `order` holds every task once and keeps every link.
    pub fn allows(&self, order: &[usize]) -> bool {
        let mut done = vec![false; self.len()];
        order.len() == self.len()
            && order.iter().all(|&task| {
                self.predecessors[task].iter().all(|&earlier| done[earlier])
                    && !std::mem::replace(&mut done[task], true)
            })
    }
}

/// Lists each node before those that it `unlocks`. Nodes on or behind a cycle are left out.
pub(crate) fn list_by_priority<P: Ord>(unlocks: &[Vec<usize>], priority: impl Fn(usize) -> P) -> Vec<usize> {
    let mut waiting_for = vec![0; unlocks.len()];
    unlocks.iter().flatten().for_each(|&node| waiting_for[node] += 1);
    let mut ready: BinaryHeap<_> =
        (0..unlocks.len()).filter(|&node| waiting_for[node] == 0).map(|node| (priority(node), node)).collect();
    let mut order = Vec::with_capacity(unlocks.len());
    while let Some((_, node)) = ready.pop() {
        order.push(node);
        for &next in &unlocks[node] {
            waiting_for[next] -= 1;
            if waiting_for[next] == 0 {
                ready.push((priority(next), next));
            }
        }
    }
    order
}
