//! The exact search from the top: cut the problem into parts, and peel those that cannot be cut.

use super::best::BestSoFar;
use super::bounded_order::BoundedOrder;
use super::horizon::narrow;
use super::peel::peel;
use super::split::{self, CANCELLING, complement};
use super::{extremes, fluid, inversions};
use crate::model::Records;
use crate::optimize::budget::Winner;
use crate::optimize::small::core::LARGEST_CORE;
use crate::optimize::{Block, Budget, Exhausted, Problem, forest};

/// Parts may nest as deep as the flow is long. Below this depth they are peeled whole.
const DEEPEST: usize = 40;
/// Most problems take fewer steps than this, which is too few to be worth a thread.
const FIRST_TRY: u64 = 50_000;
/// Where fewer records than this get through, the best-first search is the likelier to end quickly.
const STRONG_FILTERS: f64 = 1e-3;
/// There it is worth a longer try before any thread.
const FIRST_TRY_WHEN_STEEP: u64 = 8 * FIRST_TRY;
/// A filter that removes less than this share of the records is mild.
const MILD_FILTER: f64 = 0.1;
/// A search that may fail leaves this many steps for each task and link, for the fluid bound and for later parts.
const RESERVE: u64 = 1000;
/// It leaves no more than one in this many of its steps.
const LARGEST_RESERVE: u64 = 5;
/// Past this many steps, it may leave two in three for the inversion bound.
const SEARCH_FIRST: u64 = 4_000_000;
/// The most that each of the bounds then takes of what is left.
const INVERSION_SHARE: f64 = 0.9;
const FLUID_SHARE: f64 = 0.5;
/// The fluid bound is not likely to beat one that has reached this share of the cost.
const CLOSE_BOUND: f64 = 0.97;
/// The share of the allowed error that goes to all the parts that are too cheap to matter.
const CHEAP_PARTS_SHARE: f64 = 1.0 / 16.0;

pub(super) struct Decomposer<'a> {
    budget: &'a mut Budget,
    depth: usize,
    /// The part at hand is to be merged with others, so its bound must come as a relaxed order and not as a number.
    merged_later: bool,
}

/// Whether the filters remove so few records each that the best-first search would have to look too far ahead.
fn has_mild_filters(problem: &Problem) -> bool {
    let filters = problem.tasks.iter().filter(|task| task.log < 0.0);
    filters.clone().map(|task| task.removed()).sum::<f64>() < MILD_FILTER * filters.count() as f64
}

impl<'a> Decomposer<'a> {
    pub fn new(budget: &'a mut Budget) -> Self {
        Self { budget, depth: 0, merged_later: false }
    }

    /// The problem's own order serves as the guess. Whatever costs less than `negligible` is left as guessed.
    pub fn order(&mut self, problem: &Problem, negligible: f64) -> BoundedOrder {
        let written = problem.written();
        if problem.len() < 2 || problem.tasks.iter().all(|task| task.sel == 1.0) {
            return BoundedOrder::exact(problem, written);
        }
        if let Some(order) = forest::relaxed_order(problem).filter(|order| problem.precedence.allows(order)) {
            return BoundedOrder::exact(problem, order);
        }
        if problem.cost(&written) < negligible || self.budget.spend(problem.size() * 4).is_err() {
            return BoundedOrder::guessed(problem);
        }
        self.depth += 1;
        let ordered = self.split(problem, negligible).unwrap_or_else(|Exhausted| BoundedOrder::guessed(problem));
        self.depth -= 1;
        ordered
    }

    fn split(&mut self, problem: &Problem, negligible: f64) -> Result<BoundedOrder, Exhausted> {
        if self.depth < DEEPEST {
            let parts = split::series(problem);
            if parts.len() > 1 {
                return Ok(self.in_series(problem, &parts, negligible, Self::order));
            }
            // The searches see components for themselves, and can stop sooner when they have the whole. Nor is
            // it worth losing the inversion bound, which cannot be merged, to split off a few tasks.
            let parts = split::components(problem);
            if problem.len() > LARGEST_CORE && parts.iter().all(|part| 4 * part.len() < 3 * problem.len()) {
                return Ok(self.side_by_side(problem, &parts, negligible));
            }
        }
        let front = split::narrowest(problem, None, self.budget)?;
        if front.len() == problem.len() {
            let mut ordered = self.front(problem, negligible);
            if extremes::may_overflow(problem, &ordered.order) {
                ordered.relaxed = BoundedOrder::guessed(problem).relaxed;
            }
            return Ok(ordered);
        }
        if front.is_empty() {
            return self.without_front(problem, negligible);
        }
        let rest = complement(problem.len(), &front);
        Ok(self.in_series(problem, &[front, rest], negligible, Self::order))
    }

    /// For a problem that is its own narrowest ideal. Whatever was peeled before a budget ended is still right.
    fn front(&mut self, problem: &Problem, negligible: f64) -> BoundedOrder {
        let mut start = Vec::new();
        if self.merged_later || has_mild_filters(problem) {
            return match self.budget.lend(self.long_try(problem), |share| peel(problem, &mut start, negligible, share))
            {
                Ok(()) => BoundedOrder::starting_with(problem, start),
                Err(Exhausted) => self.bounded(problem, start),
            };
        }

        // A short try of the likelier search.
        let is_steep = problem.block(&problem.written()).sel < STRONG_FILTERS && problem.len() <= LARGEST_CORE;
        let first_try = self.budget.at_most(if is_steep { FIRST_TRY_WHEN_STEEP } else { FIRST_TRY });
        if is_steep {
            let mut best = BestSoFar::written(problem);
            if self.budget.lend(first_try, |budget| narrow(problem, &mut best, negligible, budget)).is_ok() {
                return BoundedOrder::from_best(problem, best);
            }
        } else if self.budget.lend(first_try, |budget| peel(problem, &mut start, negligible, budget)).is_ok() {
            return BoundedOrder::starting_with(problem, start);
        }

        let members = complement(problem.len(), &start);
        let raced = self.race(&problem.part(&members), negligible / problem.block(&start).sel);
        let mut ordered = BoundedOrder::exact(problem, start);
        ordered.append(&members, raced);
        ordered
    }

    /// All of the budget but for a reserve.
    fn long_try(&self, problem: &Problem) -> Budget {
        let left = self.budget.steps_left().max(1);
        let for_fluid = (RESERVE * problem.size() as u64).min(left / LARGEST_RESERVE);
        let for_inversions = if self.merged_later { 0 } else { inversions::steps(problem) };
        let reserve = (for_fluid + for_inversions).min(for_fluid.max(left.saturating_sub(SEARCH_FIRST) / 3 * 2));
        self.budget.share(1.0 - reserve as f64 / left as f64)
    }

    /// Peeling and the best-first search fail on different flows, so both run at once.
    fn race(&mut self, problem: &Problem, negligible: f64) -> BoundedOrder {
        let (mut peeled, mut best) = (Vec::new(), BestSoFar::written(problem));
        let winner = self.budget.lend(self.long_try(problem), |share| {
            share.race(
                |budget| peel(problem, &mut peeled, negligible, budget),
                |budget| narrow(problem, &mut best, negligible, budget),
            )
        });
        // Where the loser of a race stopped depends on timing, so its result must not count.
        match winner {
            Ok(Winner::First) => BoundedOrder::starting_with(problem, peeled),
            Ok(Winner::Second) => BoundedOrder::from_best(problem, best),
            Err(Exhausted) => self.bounded(problem, peeled).with_best(problem, best),
        }
    }

    /// For a search that has failed after `start`: the rest gets the best of its bounds.
    fn bounded(&mut self, problem: &Problem, start: Vec<usize>) -> BoundedOrder {
        let members = complement(problem.len(), &start);
        let rest = problem.part(&members);
        let (mut guessed, mut best) = (BoundedOrder::guessed(&rest), BestSoFar::written(&rest));
        if !self.merged_later {
            // What it found before the budget ended is still right.
            let _ = self
                .budget
                .lend(self.budget.share(INVERSION_SHARE), |share| inversions::narrow(&rest, &mut best, share));
        }
        if best.lower_bound < CLOSE_BOUND * best.cost
            && let Some(fluid) = self.budget.lend(self.budget.share(FLUID_SHARE), |share| fluid::relax(&rest, share))
        {
            guessed.raise_bound(fluid.relaxed);
        }
        let guessed = if self.merged_later { guessed } else { guessed.with_best(&rest, best) };
        let mut ordered = BoundedOrder::exact(problem, start);
        ordered.append(&members, guessed);
        ordered
    }

    /// **Mirror.** Read from the sink, tasks that multiply records are filters, so the same search orders them.
    fn without_front(&mut self, problem: &Problem, negligible: f64) -> Result<BoundedOrder, Exhausted> {
        let mirror = problem.mirrored();
        if !mirror.tasks.iter().all(|task| task.is_finite()) {
            return Err(Exhausted);
        }
        if !split::narrowest(&mirror, None, self.budget)?.is_empty() {
            let scale = mirror.records_after(0..mirror.len());
            return Ok(self.order(&mirror, scale.cost(negligible)).mirrored());
        }
        let parts = self.cancelling_blocks(problem)?;
        Ok(self.in_series(problem, &parts, negligible, |this, part, _| this.cancelling(part)))
    }

    /// **Cancelling blocks.** Where neither end can remove records, any ideal of product 1 is a narrowest
    /// point, so the problem falls into the smallest of those.
    fn cancelling_blocks(&mut self, problem: &Problem) -> Result<Vec<Vec<usize>>, Exhausted> {
        let mut blocks = Vec::new();
        let mut rest = problem.written();
        while !rest.is_empty() {
            let mut block = rest.clone();
            for &first in &rest {
                let Ok(forced) = block.binary_search(&first) else { continue };
                if problem.precedence.predecessors(first).iter().all(|earlier| block.binary_search(earlier).is_err()) {
                    self.budget.spend(10 * block.len())?;
                    block = split::narrowest(&problem.part(&block), Some(forced), self.budget)?
                        .into_iter()
                        .map(|task| block[task])
                        .collect();
                }
            }
            rest.retain(|task| block.binary_search(task).is_err());
            blocks.push(block);
        }
        Ok(blocks)
    }

    /// With every selectivity slightly lower, the block removes a few records, and its cheapest order has the best rank.
    fn cancelling(&mut self, block: &Problem) -> BoundedOrder {
        let mut lowered = block.clone();
        for task in lowered.tasks.iter_mut().filter(|task| task.log != 0.0) {
            *task = Block { sel: task.sel * (1.0 - 2.0 * CANCELLING), log: task.log - 2.0 * CANCELLING, ..*task };
        }
        let mut start = Vec::new();
        // Whatever was peeled before the budget ended is still right.
        let _ = peel(&lowered, &mut start, 0.0, self.budget);
        BoundedOrder::starting_with(block, start)
    }

    /// Orders parts that run one after another, each by `order`.
    fn in_series(
        &mut self,
        problem: &Problem,
        parts: &[Vec<usize>],
        negligible: f64,
        order: fn(&mut Self, &Problem, f64) -> BoundedOrder,
    ) -> BoundedOrder {
        let mut inputs = vec![Records::ONE];
        for members in parts {
            inputs.push(inputs[inputs.len() - 1].scale(problem.records_after(members.iter().copied())));
        }
        // Parts too cheap to matter get a tiny share of the allowed error, and the others split the rest equally.
        let tiny = negligible * CHEAP_PARTS_SHARE / parts.len() as f64;
        let matters: Vec<bool> =
            parts.iter().zip(&inputs).map(|(members, input)| input.cost(problem.cost(members)) >= tiny).collect();
        let portion =
            negligible * (1.0 - CHEAP_PARTS_SHARE) / matters.iter().filter(|&&matters| matters).count() as f64;
        let mut ordered = BoundedOrder::default();
        for ((members, input), matters) in parts.iter().zip(inputs).zip(matters) {
            let open = if matters { portion } else { tiny } / input.get();
            ordered.append(members, order(self, &problem.part(members), if open.is_nan() { 0.0 } else { open }));
        }
        ordered
    }

    /// Orders unconnected parts by themselves, and merges the results by rank.
    pub fn side_by_side(&mut self, problem: &Problem, parts: &[Vec<usize>], negligible: f64) -> BoundedOrder {
        let mut all = BoundedOrder::default();
        let (mut order_parents, mut relaxed_parents) = (Vec::new(), Vec::new());
        let merged_later = std::mem::replace(&mut self.merged_later, true);
        for members in parts {
            all.append(members, self.order(&problem.part(members), negligible));
            for (parents, len) in [(&mut order_parents, all.order.len()), (&mut relaxed_parents, all.relaxed.len())] {
                let start = parents.len();
                parents.extend((start..len).map(|place| (place > start).then(|| place - 1)));
            }
        }
        self.merged_later = merged_later;
        let tasks: Vec<Block> = all.order.iter().map(|&task| problem.tasks[task]).collect();
        let order = forest::merge_by_rank(&tasks, &order_parents).0.into_iter().map(|place| all.order[place]).collect();
        let relaxed = match forest::best_order(&all.relaxed, &relaxed_parents) {
            Some(merged) => merged.into_iter().map(|place| all.relaxed[place]).collect(),
            None => BoundedOrder::guessed(problem).relaxed,
        };
        BoundedOrder { order, relaxed }
    }
}
