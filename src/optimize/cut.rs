//! The ideal of least weight, by a minimum cut. An ideal is a set that holds all predecessors of its members.

use super::block::QUANTUM;
use super::budget::{Budget, Exhausted};
use crate::model::Precedence;

/// No task.
const NONE: u32 = u32::MAX;
/// The label of a task that is out of play, or whose surplus can pay for nothing more.
const DONE: u32 = u32::MAX;

/// The smallest ideal of least weight, in rising order. Weights are rounded down to multiples of [`QUANTUM`].
///
/// A weight of +∞ keeps a task and its descendants out. Otherwise -∞ forces it and its ancestors in.
pub(crate) fn lightest_ideal(
    precedence: &Precedence,
    weight: impl Fn(usize) -> f64,
    budget: &mut Budget,
) -> Result<Vec<usize>, Exhausted> {
    Ok(Cut::new(precedence, &weight, budget)?.ideal())
}

/// A task of negative weight has a surplus, which it sends to pay for its predecessors. The lightest ideal is all that
/// the unspent surplus can still reach.
///
/// This is Hochbaum's pseudoflow method, on whole numbers so that no rounding can mislead it. The links that carry
/// payments form trees, and only a root has a surplus or a debt. A tree with a surplus hangs itself below a predecessor
/// of one of its tasks, and sends the surplus to the new root.
pub(crate) struct Cut<'a> {
    precedence: &'a Precedence,
    nodes: Vec<Node>,
    /// No more than the links from a task to a debt. It is kept apart, as most of the work is reading it.
    labels: Vec<u32>,
    /// By label: how many tasks have it, and the roots with a surplus.
    levels: Vec<(usize, Vec<u32>)>,
    forced: Vec<bool>,
    work: usize,
}

#[derive(Clone, Copy)]
struct Node {
    /// A root's surplus. For any other task, what the later of it and its parent pays the earlier.
    amount: i128,
    parent: u32,
    first_child: u32,
    next_sibling: u32,
    /// How many of its predecessors are known not to have the label below its own.
    tried: u32,
}

impl<'a> Cut<'a> {
    pub fn new(
        precedence: &'a Precedence,
        weight: &dyn Fn(usize) -> f64,
        budget: &mut Budget,
    ) -> Result<Self, Exhausted> {
        let len = precedence.len();
        budget.spend(2 * len + precedence.link_count() / 4)?;
        let (mut nodes, mut labels, mut forced) = (Vec::with_capacity(len), vec![DONE; len], vec![false; len]);
        for task in 0..len {
            let possible = precedence.predecessors(task).iter().all(|&earlier| labels[earlier] != DONE);
            let weight = if possible { weight(task) } else { f64::INFINITY };
            let amount = if weight.is_finite() { -((weight.clamp(-1e18, 1e18) / QUANTUM).floor() as i128) } else { 0 };
            nodes.push(Node { amount, parent: NONE, first_child: NONE, next_sibling: NONE, tried: 0 });
            labels[task] = if weight < f64::INFINITY { u32::from(amount > 0) } else { DONE };
            forced[task] = weight == f64::NEG_INFINITY;
        }
        let mut levels = vec![(0, Vec::new()); 2];
        for task in (0..len).rev() {
            if forced[task] {
                (labels[task], nodes[task].amount) = (DONE, 0);
                precedence.predecessors(task).iter().for_each(|&earlier| forced[earlier] = true);
            } else if let Some((count, roots)) = levels.get_mut(labels[task] as usize) {
                *count += 1;
                roots.extend((nodes[task].amount > 0).then_some(task as u32));
            }
        }
        let mut cut = Self { precedence, nodes, labels, levels, forced, work: 0 };
        cut.send_surplus(budget)?;
        Ok(cut)
    }

    pub fn ideal(&self) -> Vec<usize> {
        let mut inside = self.forced.clone();
        let has_surplus = |&task: &usize| self.nodes[task].parent == NONE && self.nodes[task].amount > 0;
        let mut reached: Vec<usize> = (0..inside.len()).filter(has_surplus).collect();
        while let Some(task) = reached.pop() {
            if !std::mem::replace(&mut inside[task], true) {
                reached.extend(self.precedence.predecessors(task).iter().filter(|&&earlier| !inside[earlier]));
                let payers = self.precedence.successors(task).iter().filter(|&&later| self.paid(task, later) > 0);
                reached.extend(payers);
            }
        }
        (0..inside.len()).filter(|&task| inside[task]).collect()
    }

    /// What is sent along a link, in multiples of [`QUANTUM`].
    pub fn paid(&self, earlier: usize, later: usize) -> i128 {
        let along = |child: usize, parent: usize| Some(&self.nodes[child]).filter(|node| node.parent == parent as u32);
        along(earlier, later).or(along(later, earlier)).map_or(0, |node| node.amount)
    }

    /// Always takes a root of the highest label.
    fn send_surplus(&mut self, budget: &mut Budget) -> Result<(), Exhausted> {
        let mut level = 1;
        loop {
            match self.levels[level].1.pop() {
                None if level == 0 => return Ok(()),
                None => level -= 1,
                // No way to a debt can skip a label.
                Some(root) if level > 0 && self.levels[level - 1].0 == 0 => self.retire(root),
                Some(root) => {
                    if level + 1 == self.levels.len() {
                        self.levels.push((0, Vec::new()));
                    }
                    self.advance(root, level as u32);
                    level += 1;
                }
            }
            budget.spend(1 + std::mem::take(&mut self.work) / 4)?;
        }
    }

    /// Looks through the top of a tree, which has this `label`, for a predecessor with the next lower one. A task that
    /// has none, and no child that is left with the label, gets the next higher one.
    fn advance(&mut self, root: u32, label: u32) {
        let mut task = root;
        let mut child = self.nodes[root as usize].first_child;
        loop {
            let (node, predecessors) = (&mut self.nodes[task as usize], self.precedence.predecessors(task as usize));
            let untried = &predecessors[node.tried as usize..];
            self.work += 2 + untried.len() / 2;
            if let Some(place) = untried.iter().position(|&earlier| self.labels[earlier] < label) {
                node.tried += place as u32;
                return self.merge(root, task, untried[place] as u32);
            }
            node.tried = predecessors.len() as u32;
            while child != NONE && self.labels[child as usize] != label {
                child = self.nodes[child as usize].next_sibling;
                self.work += 1;
            }
            if child != NONE {
                (task, child) = (child, self.nodes[child as usize].first_child);
                continue;
            }
            self.labels[task as usize] += 1;
            self.levels[label as usize].0 -= 1;
            self.levels[label as usize + 1].0 += 1;
            let node = &mut self.nodes[task as usize];
            node.tried = 0;
            if task == root {
                return self.levels[label as usize + 1].1.push(root);
            }
            (task, child) = (node.parent, node.next_sibling);
        }
    }

    /// Turns the tree of `root` so that it hangs from `task` below `earlier`, and sends the surplus up.
    fn merge(&mut self, root: u32, mut task: u32, earlier: u32) {
        let (mut parent, mut amount) = (earlier, 0);
        while task != NONE {
            let old = self.nodes[task as usize];
            self.detach(task);
            let next_sibling = std::mem::replace(&mut self.nodes[parent as usize].first_child, task);
            let node = &mut self.nodes[task as usize];
            (node.parent, node.next_sibling, node.amount) = (parent, next_sibling, amount);
            (parent, amount, task) = (task, old.amount, old.parent);
        }

        // Only a payment can be taken back, so a surplus that is greater cuts the link and stays behind.
        task = root;
        while amount > 0 {
            let node = &mut self.nodes[task as usize];
            let parent = node.parent;
            self.work += 1;
            if parent == NONE {
                node.amount += amount;
                if node.amount > 0 && node.amount <= amount {
                    self.levels[self.labels[task as usize] as usize].1.push(task);
                }
                return;
            } else if parent < task {
                node.amount += amount;
            } else if node.amount >= amount {
                node.amount -= amount;
            } else {
                (node.amount, amount) = (amount - node.amount, node.amount);
                self.detach(task);
                self.levels[self.labels[task as usize] as usize].1.push(task);
            }
            task = parent;
        }
    }

    fn detach(&mut self, task: u32) {
        let Node { parent, next_sibling, .. } = self.nodes[task as usize];
        self.nodes[task as usize].parent = NONE;
        self.work += 2;
        let Some(Node { first_child, .. }) = self.nodes.get_mut(parent as usize) else { return };
        if *first_child == task {
            *first_child = next_sibling;
            return;
        }
        let mut sibling = *first_child as usize;
        while self.nodes[sibling].next_sibling != task {
            sibling = self.nodes[sibling].next_sibling as usize;
            self.work += 1;
        }
        self.nodes[sibling].next_sibling = next_sibling;
    }

    fn retire(&mut self, root: u32) {
        let mut pending = vec![root];
        while let Some(task) = pending.pop() {
            let label = std::mem::replace(&mut self.labels[task as usize], DONE);
            self.levels[label as usize].0 -= 1;
            let node = self.nodes[task as usize];
            pending.extend(
                [node.first_child, if task == root { NONE } else { node.next_sibling }]
                    .iter()
                    .filter(|&&next| next != NONE),
            );
            self.work += 2;
        }
    }
}
