//! The search for the order whose wiring is cheapest when merges are free.
//!
//! A task's least input then depends only on which tasks come before it, so the cheapest way to each ideal decides.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;

use crate::optimize::small::core::Core;
use crate::optimize::small::set::Set;
use crate::optimize::small::trim::Trimmer;
use crate::optimize::{Budget, Exhausted, Problem};

const WORDS: usize = 2;
pub(super) const MOST_TASKS: usize = 64 * WORDS;

type Tasks = Set<WORDS>;

pub(super) struct Orders<'a> {
    problem: &'a Problem,
    core: Core<WORDS>,
    trimmer: Trimmer<WORDS>,
}

impl<'a> Orders<'a> {
    pub fn new(problem: &'a Problem) -> Self {
        Self { problem, core: Core::new(problem), trimmer: Trimmer::new(problem.len()) }
    }

    /// What `task` costs below the best cut of `done`.
    fn price(&mut self, task: usize, done: Tasks, budget: &mut Budget) -> Result<f64, Exhausted> {
        let core = &self.core;
        let optional = self.trimmer.trim(core, done - core.ancestors[task], |other| core.tasks[other].log).kept;
        budget.spend(4 + std::mem::take(&mut self.trimmer.work) / 2)?;
        Ok(self.problem.records_after(optional | core.ancestors[task]).cost(core.tasks[task].cost))
    }

    /// Slides single tasks to an earlier place for as long as that gains more than `negligible`.
    pub fn improve(&mut self, order: &mut [usize], negligible: f64, budget: &mut Budget) -> Result<(), Exhausted> {
        let mut moved = true;
        while std::mem::take(&mut moved) {
            for start in 1..order.len() {
                let task = order[start];
                let mut done: Tasks = order[..start].iter().copied().collect();
                let now = self.price(task, done, budget)?;
                let (mut others_gain, mut best) = (0.0, (negligible, None));
                for place in (0..start).rev() {
                    let other = order[place];
                    if self.core.ancestors[task].contains(other) {
                        break;
                    }
                    done = done.without(other);
                    if self.core.filters.contains(task) && self.core.ancestors[task].is_within(done) {
                        others_gain += self.price(other, done, budget)? - self.price(other, done.with(task), budget)?;
                    }
                    let gain = others_gain + now - self.price(task, done, budget)?;
                    if gain > best.0 {
                        best = (gain, Some(place));
                    }
                }
                if let Some(place) = best.1 {
                    order[place..=start].rotate_right(1);
                    moved = true;
                }
            }
        }
        Ok(())
    }

    /// Looks for an order that costs less than `to_beat`, best first. `least` is what each task costs at the least.
    ///
    /// Returns a lower bound on every order, and the best order if it was found and beats `to_beat`.
    pub fn search(&mut self, least: &[f64], to_beat: f64, budget: &mut Budget) -> (f64, Option<Vec<usize>>) {
        let all = self.core.all;
        let mut reached: FxHashMap<Tasks, (f64, usize)> = FxHashMap::from_iter([(Set::EMPTY, (0.0, 0))]);
        let mut states = vec![(Set::EMPTY, 0.0)];
        let mut queue = BinaryHeap::from([(Reverse(0), 0)]);
        while let Some((Reverse(bound), state)) = queue.pop() {
            let (bound, (done, cost)) = (f64::from_bits(bound), states[state]);
            if done == all {
                let mut order: Vec<usize> = Vec::new();
                while order.len() < self.problem.len() {
                    order.push(reached[&(all - order.iter().copied().collect())].1);
                }
                order.reverse();
                return (cost, Some(order));
            }
            if cost > reached[&done].0 {
                continue;
            }
            let rest = all - done;
            let mut ready: Vec<usize> =
                rest.into_iter().filter(|&task| !self.core.ancestors[task].meets(rest)).collect();
            let Ok(mut prices) =
                ready.iter().map(|&task| self.price(task, done, budget)).collect::<Result<Vec<_>, _>>()
            else {
                return (bound, None);
            };
            // Running earlier harms no other task, so one that already gets its fewest records goes at once.
            if let Some(settled) = (0..ready.len()).find(|&index| prices[index] <= least[ready[index]] * (1.0 + 1e-13))
            {
                (ready, prices) = (vec![ready[settled]], vec![prices[settled]]);
            }
            if budget.spend(ready.len() * (6 + rest.len() / 8)).is_err() || states.len() * 160 > budget.memory() {
                return (bound, None);
            }
            for (task, price) in ready.into_iter().zip(prices) {
                let (done, cost) = (done.with(task), cost + price);
                let estimate = bound.max(cost + (all - done).into_iter().map(|task| least[task]).sum::<f64>());
                if estimate < to_beat && reached.get(&done).is_none_or(|&(known, _)| cost < known) {
                    reached.insert(done, (cost, task));
                    queue.push((Reverse(estimate.to_bits()), states.len()));
                    states.push((done, cost));
                }
            }
        }
        (to_beat, None)
    }
}
