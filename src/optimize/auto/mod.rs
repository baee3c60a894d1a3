//! The default search: a good guess, then rounds of exact search with ever more steps. `docs/search.md` explains it.

mod branch;
mod decompose;
mod fluid;
mod frontier;
mod opening;
mod peel;
mod prefix;
mod relax;
mod settle;
mod split;
mod sweep;
#[cfg(test)]
mod tests;

use super::budget::DEFAULT_STEPS;
use super::moves::{Directions, improve};
use super::problem::chain_cost;
use super::published::{greedy1, ro2};
use super::{Budget, Problem, Solution, forest, is_closed};
use crate::model::TOLERANCE;
use decompose::Decomposer;
use frontier::Bracket;

/// A flow of up to this many tasks is often proven in fewer steps than a good guess takes, so it gets a glance first.
const SMALL: usize = 64;
const GLANCE: u64 = 50_000;
/// The steps of the first exact search. Only a flow that outlasts them is worth a better guess and a second bound.
const FIRST_ROUND: u64 = 4_000_000;
/// A narrower gap lies deep in the order, where the fluid bound cannot help.
const WIDE_GAP: f64 = 1e-3;
/// The longest run of tasks that the local search moves as one.
const LONGEST_RUN: usize = 5;

pub(super) fn solve(problem: &Problem, budget: &mut Budget) -> Solution {
    let problem = &problem.reduced();
    let mut search = Search { problem, best: Bracket::around(problem), negligible: 0.9 * TOLERANCE };
    search.run(budget);
    let Bracket { mut order, lower_bound, .. } = search.best;
    settle::settle(problem, &mut order);
    Solution::linear(problem, order, lower_bound)
}

struct Search<'a> {
    problem: &'a Problem,
    best: Bracket,
    /// The share of the cost that the exact search may leave open.
    negligible: f64,
}

impl Search<'_> {
    fn run(&mut self, budget: &mut Budget) {
        let problem = self.problem;
        if let Some(relaxed) = forest::relaxed_order(problem) {
            self.best.lower_bound = problem.cost(&relaxed);
            if problem.precedence.allows(&relaxed) {
                self.best.offer(problem, relaxed);
            }
        }
        if self.is_proven(budget) {
            return;
        }
        self.best.offer(problem, greedy1::order(problem));
        if problem.len() <= SMALL {
            let mut order = self.best.order.clone();
            let _ = improve(problem, &mut order, 1, Directions::Later, budget);
            self.best.offer(problem, order);
            budget.lend(budget.at_most(GLANCE), |share| self.search_exactly(share));
            if self.is_proven(budget) {
                return;
            }
        }
        if problem.len() <= 1000 {
            self.best.offer(problem, ro2::order(problem));
        }
        budget.lend(budget.share(0.4), |share| self.polish(self.best.order.clone(), share));
        budget.lend(budget.at_most(FIRST_ROUND), |share| self.search_exactly(share));
        if self.is_proven(budget) {
            return;
        }
        if self.best.lower_bound < (1.0 - WIDE_GAP) * self.best.cost {
            self.follow_fluid(budget);
        }
        let mut steps = DEFAULT_STEPS;
        while !self.is_proven(budget) && !budget.is_exhausted() {
            let mut round = budget.at_most(steps);
            round.lend(round.share(0.03), |share| self.reorder_windows(share));
            round.lend(round.share(0.95), |share| self.search_exactly(share));
            if !self.is_proven(budget) {
                round.lend(round.share(0.5), |share| self.polish(self.best.order.clone(), share));
                round.lend(round.share(1.0), |share| self.reorder_windows(share));
            }
            budget.charge(&round);
            // A search that gave up with steps to spare will give up again.
            if round.spent() < steps / 2 {
                return;
            }
            steps = steps.saturating_mul(3);
        }
    }

    fn is_proven(&self, budget: &Budget) -> bool {
        budget.report(self.best.cost, self.best.lower_bound);
        is_closed(self.best.cost, self.best.lower_bound)
    }

    fn polish(&mut self, mut order: Vec<usize>, share: &mut Budget) {
        // The order is legal and no worse wherever the moves are stopped.
        let _ = improve(self.problem, &mut order, LONGEST_RUN, Directions::Both, share);
        self.best.offer(self.problem, order);
    }

    fn search_exactly(&mut self, share: &mut Budget) {
        // What is negligible is judged by the guess, and part by part. If that was too generous, try again with less.
        while !is_closed(self.best.cost, self.best.lower_bound) {
            let (guess, negligible) = (self.best.order.clone(), self.negligible * self.best.cost);
            let ordered = Decomposer::new(share).order(&self.problem.part(&guess), negligible);
            self.best.offer(self.problem, ordered.order.into_iter().map(|task| guess[task]).collect());
            let bound = chain_cost(ordered.relaxed);
            if bound.is_finite() {
                self.best.lower_bound = self.best.lower_bound.max(bound);
            }
            if share.is_exhausted() || self.negligible == 0.0 || self.best.cost - bound > 1e3 * negligible {
                break;
            }
            if !is_closed(self.best.cost, self.best.lower_bound) {
                self.negligible = if self.negligible > 0.1 * TOLERANCE { 0.05 * TOLERANCE } else { 0.0 };
            }
        }
    }

    fn follow_fluid(&mut self, budget: &mut Budget) {
        let guess = self.best.order.clone();
        let renumbered = self.problem.part(&guess);
        let Some(fluid) = budget.lend(budget.share(0.15), |budget| fluid::relax(&renumbered, budget)) else { return };
        self.best.lower_bound = self.best.lower_bound.max(fluid.lower_bound);
        let order = fluid.order.into_iter().map(|task| guess[task]).collect();
        budget.lend(budget.share(0.3), |share| self.polish(order, share));
    }

    /// Solves overlapping stretches of the best order exactly, longer ones each time, from the front.
    fn reorder_windows(&mut self, share: &mut Budget) {
        let (problem, mut order) = (self.problem, self.best.order.clone());
        let lengths = std::iter::successors(Some(24), |length| Some(length * 3 / 2))
            .take_while(|&length| length < order.len().min(200));
        for length in lengths.collect::<Vec<usize>>() {
            let mut records = 1.0;
            for start in (0..order.len() - length / 2).step_by(length / 2) {
                let window = &mut order[start..(start + length).min(problem.len())];
                let part = problem.part(window);
                let (cost, negligible) = (part.cost(&part.written()), 0.01 * TOLERANCE * self.best.cost / records);
                if share.spend(3 * part.size()).is_err() {
                    break;
                }
                let better = share.lend(share.at_most(40 * length.pow(2) as u64), |budget| {
                    Decomposer::new(budget).order(&part, negligible).order
                });
                if part.cost(&better) < cost {
                    let tasks: Vec<usize> = better.into_iter().map(|task| window[task]).collect();
                    window.copy_from_slice(&tasks);
                }
                records *= problem.block(&window[..length / 2]).sel;
            }
        }
        self.best.offer(problem, order);
    }
}
