//! The outline of the search: a good guess, then rounds of exact search with more and more steps.

use super::best::BestSoFar;
use super::decompose::Decomposer;
use super::{extremes, fluid, settle};
use crate::model::TOLERANCE;
use crate::optimize::budget::DEFAULT_STEPS;
use crate::optimize::moves::{Directions, improve, polish};
use crate::optimize::problem::chain_cost;
use crate::optimize::published::{greedy1, ro2};
use crate::optimize::{Budget, Problem, Solution, forest, is_closed};

/// A flow of up to this many tasks is often proven in fewer steps than a good guess takes, so a very short exact
/// search comes first.
const SMALL: usize = 64;
const QUICK_STEPS: u64 = 50_000;
/// What the first bound and the first guess take for each task. They are made even with no steps left.
const GUESSING_STEPS: usize = 12;
/// RO-II takes quadratic time, so longer flows go without it.
const MOST_TASKS_FOR_RO2: usize = 1000;
/// The steps of the first exact search. Only a flow that outlasts them is worth a better guess and a second bound.
const FIRST_ROUND: u64 = 4_000_000;
/// With a time limit, each round gets this many times the steps of the last, so that repeated work stays a small part.
const ROUND_GROWTH: u64 = 3;
/// A narrower gap lies deep in the order, where the fluid bound cannot help.
const WIDE_GAP: f64 = 1e-3;

/// The most that each stage may take of the steps that are left. Only the exact search can prove a plan, so it gets
/// nearly all of a round. The local search usually ends by itself, long before its limit.
mod share {
    pub const RO2: f64 = 0.25;
    pub const FIRST_POLISH: f64 = 0.15;
    pub const FLUID_BOUND: f64 = 0.2;
    pub const FLUID_POLISH: f64 = 0.4;
    pub const WINDOWS: f64 = 0.03;
    pub const EXACT: f64 = 0.95;
    pub const LAST_POLISH: f64 = 0.5;
}

/// The shares of the cost that the exact search may leave open. It starts just under the tolerance of a proof. That is
/// judged by the guess, so a much better order can make it too generous, and the search is then repeated with less.
const NEGLIGIBLE: [f64; 3] = [0.9 * TOLERANCE, 0.05 * TOLERANCE, 0.0];
/// A gap of this many times the negligible share means that the search gave up, and would give up again.
const GAVE_UP: f64 = 1e3;

/// Windows of the order are solved exactly, from a length that takes no time to one that seldom finishes.
const WINDOW_LENGTHS: std::ops::Range<usize> = 24..200;
/// A window gets this many steps for each pair of its tasks, so that a hard one cannot starve the others.
const WINDOW_STEPS: usize = 40;

pub(crate) fn solve(problem: &Problem, budget: &mut Budget) -> Solution {
    let (mut order, lower_bound) = match extremes::order(problem, budget) {
        Some(order) => (order, f64::INFINITY),
        None => {
            // Fewer links make every later step cheaper, but finding them takes time.
            let reduced = budget.spend(problem.closure_steps()).is_ok().then(|| problem.reduced());
            let mut search = Rounds {
                problem: reduced.as_ref().unwrap_or(problem),
                best: BestSoFar::written(problem),
                strictness: 0,
            };
            search.run(budget);
            (search.best.order, if extremes::may_mislead(problem) { 0.0 } else { search.best.lower_bound })
        }
    };
    let _ = budget.spend(settle::settle(problem, &mut order, 0.0, budget) as usize);
    Solution::linear(problem, order, lower_bound)
}

struct Rounds<'a> {
    problem: &'a Problem,
    best: BestSoFar,
    /// An index into [`NEGLIGIBLE`].
    strictness: usize,
}

impl Rounds<'_> {
    fn run(&mut self, budget: &mut Budget) {
        let problem = self.problem;

        // The forest bound. Its order is optimal if it is legal.
        if let Some(relaxed) = forest::relaxed_order(problem) {
            self.best.lower_bound = problem.cost(&relaxed);
            if problem.precedence.allows(&relaxed) {
                self.best.offer(problem, relaxed);
            }
        }
        if self.is_proven(budget) {
            return;
        }

        // A crude guess, which is enough for most small flows.
        let _ = budget.spend(GUESSING_STEPS * problem.len());
        self.best.offer(problem, greedy1::order(problem));
        if problem.len() <= SMALL {
            let mut order = self.best.order.clone();
            let _ = improve(problem, &mut order, 1, Directions::Later, budget);
            self.best.offer(problem, order);
            budget.lend(budget.at_most(QUICK_STEPS), |share| self.search_exactly(share));
            if self.is_proven(budget) {
                return;
            }
        }

        if budget.is_interrupted() {
            return;
        }

        // A good guess, and the first round.
        if problem.len() <= MOST_TASKS_FOR_RO2 {
            let order = budget.lend(budget.share(share::RO2), |share| ro2::order_within(problem, share));
            order.into_iter().for_each(|order| self.best.offer(problem, order));
        }
        budget.lend(budget.share(share::FIRST_POLISH), |share| self.polish(self.best.order.clone(), share));
        budget.lend(budget.at_most(FIRST_ROUND), |share| self.search_exactly(share));
        if self.is_proven(budget) {
            return;
        }

        // A hard flow: a second bound, then rounds until the budget ends.
        if self.best.lower_bound < (1.0 - WIDE_GAP) * self.best.cost {
            self.follow_fluid(budget);
        }
        let mut steps = DEFAULT_STEPS;
        while !self.is_proven(budget) && !budget.is_exhausted() {
            let mut round = budget.at_most(steps);
            round.lend(round.share(share::WINDOWS), |share| self.reorder_windows(share));
            budget.report(self.best.cost, self.best.lower_bound);
            round.lend(round.share(share::EXACT), |share| self.search_exactly(share));
            if !self.is_proven(budget) {
                round.lend(round.share(share::LAST_POLISH), |share| self.polish(self.best.order.clone(), share));
                round.lend(round.share(1.0), |share| self.reorder_windows(share));
            }
            budget.charge(&round);
            // A search that gave up with steps to spare will give up again.
            if round.spent() < steps / 2 {
                return;
            }
            steps = steps.saturating_mul(ROUND_GROWTH);
        }
    }

    fn is_proven(&self, budget: &Budget) -> bool {
        budget.report(self.best.cost, self.best.lower_bound);
        is_closed(self.best.cost, self.best.lower_bound)
    }

    /// Improves an order by local search.
    fn polish(&mut self, mut order: Vec<usize>, share: &mut Budget) {
        polish(self.problem, &mut order, share);
        self.best.offer(self.problem, order);
    }

    fn search_exactly(&mut self, share: &mut Budget) {
        while !is_closed(self.best.cost, self.best.lower_bound) && share.spend(self.problem.size()).is_ok() {
            let (guess, negligible) = (self.best.order.clone(), NEGLIGIBLE[self.strictness] * self.best.cost);
            let ordered = Decomposer::new(share).order(&self.problem.part(&guess), negligible);
            self.best.offer(self.problem, ordered.order.into_iter().map(|task| guess[task]).collect());
            let bound = chain_cost(ordered.relaxed);
            if bound.is_finite() {
                self.best.lower_bound = self.best.lower_bound.max(bound);
            }
            if share.is_exhausted()
                || self.strictness + 1 == NEGLIGIBLE.len()
                || self.best.cost - bound > GAVE_UP * negligible
            {
                break;
            }
            if !is_closed(self.best.cost, self.best.lower_bound) {
                self.strictness += 1;
            }
        }
    }

    fn follow_fluid(&mut self, budget: &mut Budget) {
        if budget.spend(self.problem.size()).is_err() {
            return;
        }
        let guess = self.best.order.clone();
        let renumbered = self.problem.part(&guess);
        let Some(fluid) = budget.lend(budget.share(share::FLUID_BOUND), |budget| fluid::relax(&renumbered, budget))
        else {
            return;
        };
        self.best.lower_bound = self.best.lower_bound.max(chain_cost(fluid.relaxed));
        let order = fluid.order.into_iter().map(|task| guess[task]).collect();
        budget.lend(budget.share(share::FLUID_POLISH), |share| self.polish(order, share));
    }

    /// Solves overlapping windows of the best order exactly, longer ones each time, from the front.
    fn reorder_windows(&mut self, share: &mut Budget) {
        let (problem, mut order) = (self.problem, self.best.order.clone());
        let lengths = std::iter::successors(Some(WINDOW_LENGTHS.start), |length| Some(length * 3 / 2))
            .take_while(|&length| length < order.len().min(WINDOW_LENGTHS.end));
        'lengths: for length in lengths.collect::<Vec<usize>>() {
            let mut records = 1.0;
            for start in (0..order.len() - length / 2).step_by(length / 2) {
                let window = &mut order[start..(start + length).min(problem.len())];
                let part = problem.part(window);
                let (cost, negligible) = (part.cost(&part.written()), 0.01 * TOLERANCE * self.best.cost / records);
                if share.spend(3 * part.size()).is_err() {
                    break 'lengths;
                }
                let better = share.lend(share.at_most((WINDOW_STEPS * length.pow(2)) as u64), |budget| {
                    Decomposer::new(budget).order(&part, negligible).order
                });
                if part.cost(&better) < cost {
                    let tasks: Vec<usize> = better.into_iter().map(|task| window[task]).collect();
                    window.copy_from_slice(&tasks);
                }
                records *= problem.block(&window[..length / 2]).sel;
            }
            share.report(problem.cost(&order).min(self.best.cost), self.best.lower_bound);
        }
        self.best.offer(problem, order);
    }
}
