//! How far above its slope the records must stand when a task runs. See `fluid.rs`.

use crate::model::Precedence;
use crate::optimize::block::QUANTUM;
use crate::optimize::cut::Cut;
use crate::optimize::{Budget, Exhausted};

/// What a minimum cut has left to send along each link, in either direction.
pub(super) struct Tolls<'a> {
    precedence: &'a Precedence,
    /// The arcs of task `t` are `starts[t]..starts[t + 1]`.
    starts: Vec<usize>,
    arcs: Vec<Arc>,
    /// For each task, the last of the searches for a path that reached it.
    seen_in: Vec<usize>,
    searches: usize,
}

#[derive(Clone, Copy)]
struct Arc {
    to: u32,
    opposite: u32,
    room: i128,
}

const UNLIMITED: i128 = i128::MAX / 2;

impl<'a> Tolls<'a> {
    /// The weights of `cut` must have been finite.
    pub fn new(precedence: &'a Precedence, cut: &Cut) -> Self {
        let len = precedence.len();
        let mut starts = vec![0];
        for task in 0..len {
            starts.push(starts[task] + precedence.predecessors(task).len() + precedence.successors(task).len());
        }
        let mut arcs = vec![Arc { to: 0, opposite: 0, room: 0 }; starts[len]];
        let mut free = starts.clone();
        for later in 0..len {
            for &earlier in precedence.predecessors(later) {
                let (up, down) = (free[later], free[earlier]);
                arcs[up] = Arc { to: earlier as u32, opposite: down as u32, room: UNLIMITED };
                arcs[down] = Arc { to: later as u32, opposite: up as u32, room: cut.paid(earlier, later) };
                free[later] += 1;
                free[earlier] += 1;
            }
        }
        Self { precedence, starts, arcs, seen_in: vec![0; len], searches: 0 }
    }

    /// By how much, at the least, an ideal after which `task` can run is heavier than the lightest. The answer
    /// only gets closer for as long as the budget lasts.
    ///
    /// It is what can still be sent from the task's ancestors to the task, along one shortest path after another.
    pub fn least_weight_before(&mut self, task: usize, budget: &mut Budget) -> f64 {
        let (mut total, mut sent) = (0, Vec::new());
        while let Ok(Some(path)) = self.path_from_ancestor(task, budget) {
            let amount = path.iter().map(|&arc| self.arcs[arc].room).min().unwrap_or_default();
            path.iter().for_each(|&arc| self.send(arc, amount));
            sent.extend(path.into_iter().map(|arc| (arc, amount)));
            total += amount;
        }
        sent.into_iter().for_each(|(arc, amount)| self.send(arc, -amount));
        total as f64 * QUANTUM
    }

    /// Arcs with room, searched backward from `task`.
    fn path_from_ancestor(&mut self, task: usize, budget: &mut Budget) -> Result<Option<Vec<usize>>, Exhausted> {
        let ancestors = self.precedence.ancestors(task);
        self.searches += 1;
        self.seen_in[task] = self.searches;
        // Each with the arc that leads on toward `task`, and the place here of the task that it leads to.
        let (mut found, mut next) = (vec![(task, 0, 0)], 0);
        while let Some(&(node, ..)) = found.get(next) {
            budget.spend(1 + self.arcs_of(node).len() / 6)?;
            for &Arc { to, opposite, .. } in &self.arcs[self.starts[node]..self.starts[node + 1]] {
                let (from, arc) = (to as usize, opposite as usize);
                if self.seen_in[from] == self.searches || self.arcs[arc].room == 0 {
                    continue;
                }
                self.seen_in[from] = self.searches;
                found.push((from, arc, next));
                if ancestors.contains(from) {
                    let places = std::iter::successors(Some(found.len() - 1), |&place| Some(found[place].2));
                    return Ok(Some(places.take_while(|&place| place > 0).map(|place| found[place].1).collect()));
                }
            }
            next += 1;
        }
        Ok(None)
    }

    #[inline]
    fn send(&mut self, arc: usize, amount: i128) {
        self.arcs[arc].room -= amount;
        let opposite = self.arcs[arc].opposite as usize;
        self.arcs[opposite].room += amount;
    }

    fn arcs_of(&self, task: usize) -> &[Arc] {
        &self.arcs[self.starts[task]..self.starts[task + 1]]
    }
}
