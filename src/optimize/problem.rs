use super::block::{Block, Ranked};
use crate::model::{Precedence, Records, TOLERANCE};

/// The movable tasks of one chain, numbered in their written order. That order is legal.
#[derive(Clone, Debug, Default)]
pub(crate) struct Problem {
    pub tasks: Vec<Block>,
    pub precedence: Precedence,
}

/// A plan for a [`Problem`]. Costs are for each record that enters the chain.
#[derive(Clone, Debug)]
pub(crate) struct Solution {
    pub order: Vec<usize>,
    /// In a parallel plan, which task feeds which, by their places in `order`. No link is redundant.
    pub feeds: Option<Precedence>,
    pub cost: f64,
    pub lower_bound: f64,
}

impl Problem {
    pub fn len(&self) -> usize {
        self.tasks.len()
    }

    /// Its tasks and links: the steps of one pass over it.
    pub fn size(&self) -> usize {
        self.len() + (0..self.len()).map(|task| self.precedence.successors(task).len()).sum::<usize>()
    }

    pub fn written(&self) -> Vec<usize> {
        (0..self.len()).collect()
    }

    pub fn ranked(&self, task: usize) -> Ranked {
        Ranked { rank: self.tasks[task].rank(), task }
    }

    pub fn cost(&self, order: &[usize]) -> f64 {
        chain_cost(order.iter().map(|&task| self.tasks[task]))
    }

    pub fn block(&self, order: &[usize]) -> Block {
        order.iter().fold(Block::EMPTY, |block, &task| block.then(self.tasks[task]))
    }

    /// The records that come out of these tasks for one that goes in.
    pub fn records_after(&self, tasks: impl IntoIterator<Item = usize>) -> Records {
        tasks.into_iter().fold(Records::ONE, |records, task| records.times(self.tasks[task].sel))
    }

    /// The problem of ordering `members` alone, numbered as they are listed.
    ///
    /// They must be in a legal order, and hold every task that has to run between two of them.
    pub fn part(&self, members: &[usize]) -> Self {
        let mut numbers = rustc_hash::FxHashMap::with_capacity_and_hasher(members.len(), Default::default());
        numbers.extend(members.iter().enumerate().map(|(number, &task)| (task, number)));
        let numbers = &numbers;
        let links = members.iter().enumerate().flat_map(|(later, &task)| {
            self.precedence.predecessors(task).iter().filter_map(move |earlier| Some((*numbers.get(earlier)?, later)))
        });
        Self {
            tasks: members.iter().map(|&task| self.tasks[task]).collect(),
            precedence: Precedence::new(members.len(), links),
        }
    }

    /// The same tasks and links, numbered from the sink and read backward. Costs are then for each record that
    /// comes out, so no `sel` may be 0.
    pub fn mirrored(&self) -> Self {
        let last = self.len().saturating_sub(1);
        let links = self.precedence.links().map(|(earlier, later)| (last - later, last - earlier));
        Self {
            tasks: self.tasks.iter().rev().map(|task| task.mirrored()).collect(),
            precedence: Precedence::new(self.len(), links),
        }
    }

    /// Without the links that others imply.
    pub fn reduced(&self) -> Self {
        Self { tasks: self.tasks.clone(), precedence: self.precedence.reduced() }
    }
}

pub(crate) fn chain_cost(blocks: impl IntoIterator<Item = Block>) -> f64 {
    let (mut records, mut cost) = (Records::ONE, 0.0);
    for block in blocks {
        cost += records.cost(block.cost);
        records = records.times(block.sel);
    }
    cost
}

impl Solution {
    pub fn linear(problem: &Problem, order: Vec<usize>, lower_bound: f64) -> Self {
        let cost = problem.cost(&order);
        Self { order, feeds: None, cost, lower_bound: lower_bound.min(cost) }
    }

    pub fn is_proven(&self) -> bool {
        is_closed(self.cost, self.lower_bound)
    }
}

/// Whether a bound proves a cost optimal. A little of the tolerance is left for rounding.
pub(crate) fn is_closed(cost: f64, lower_bound: f64) -> bool {
    cost <= lower_bound * (1.0 + 0.95 * TOLERANCE)
}
