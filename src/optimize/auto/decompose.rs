//! The exact search from the top: cut the problem into parts, and peel those that cannot be cut.

use super::frontier::{Bracket, narrow};
use super::peel::peel;
use super::split::{self, CANCELLING, complement};
use crate::model::Records;
use crate::optimize::budget::Winner;
use crate::optimize::problem::chain_cost;
use crate::optimize::small::core::LARGEST_CORE;
use crate::optimize::{Block, Budget, Exhausted, Problem, forest};

/// Parts may nest as deep as the flow is long. Below this depth they are peeled whole.
const DEEPEST: usize = 40;
/// Most problems take fewer steps than this, which is too few to be worth a thread.
const FIRST_TRY: u64 = 50_000;
/// Where fewer records than this get through, the best-first search is the likelier to end quickly.
const STRONG_FILTERS: f64 = 1e-3;

/// An order, and the evidence for how good it is.
#[derive(Default)]
pub(super) struct Ordered {
    pub order: Vec<usize>,
    /// The best order when the constraints are relaxed wherever the search stopped. Elsewhere it is `order` itself.
    /// Its cost is a lower bound, also after it is chained or merged with other parts.
    pub relaxed: Vec<Block>,
}

impl Ordered {
    fn exact(problem: &Problem, order: Vec<usize>) -> Self {
        Self { relaxed: order.iter().map(|&task| problem.tasks[task]).collect(), order }
    }

    /// Keeps the guess, which is the problem's own order.
    fn guessed(problem: &Problem) -> Self {
        let relaxed = match forest::relaxed_order(problem) {
            Some(order) => order.into_iter().map(|task| problem.tasks[task]).collect(),
            None => problem.tasks.iter().map(|&task| Block { cost: 0.0, ..task }).collect(),
        };
        Self { order: problem.written(), relaxed }
    }

    /// `start` begins an optimal order. The rest stays as guessed.
    fn starting_with(problem: &Problem, start: Vec<usize>) -> Self {
        let rest = complement(problem.len(), &start);
        let mut ordered = Self::exact(problem, start);
        ordered.append(&rest, Self::guessed(&problem.part(&rest)));
        ordered
    }

    /// Spreads a bound that is only a number over the order. It holds in a chain of parts, but not in a merge.
    fn bracketed(problem: &Problem, bracket: Bracket) -> Self {
        let share = if bracket.cost > bracket.lower_bound { bracket.lower_bound / bracket.cost } else { 1.0 };
        let mut ordered = Self::exact(problem, bracket.order);
        ordered.relaxed.iter_mut().for_each(|block| block.cost *= share);
        ordered
    }

    /// Adds the result for `members` at the end.
    fn append(&mut self, members: &[usize], part: Self) {
        self.order.extend(part.order.into_iter().map(|task| members[task]));
        self.relaxed.extend(part.relaxed);
    }

    fn mirrored(self) -> Self {
        let last = self.order.len().saturating_sub(1);
        Self {
            order: self.order.into_iter().rev().map(|task| last - task).collect(),
            relaxed: self.relaxed.into_iter().rev().map(Block::mirrored).collect(),
        }
    }
}

pub(super) struct Decomposer<'a> {
    budget: &'a mut Budget,
    depth: usize,
    /// The part at hand is to be merged with others, so its bound must come as a relaxed order and not as a number.
    merged_later: bool,
}

impl<'a> Decomposer<'a> {
    pub fn new(budget: &'a mut Budget) -> Self {
        Self { budget, depth: 0, merged_later: false }
    }

    /// The problem's own order serves as the guess. Whatever costs less than `negligible` is left as guessed.
    pub fn order(&mut self, problem: &Problem, negligible: f64) -> Ordered {
        let written = problem.written();
        if problem.len() < 2 || problem.tasks.iter().all(|task| task.sel == 1.0) {
            return Ordered::exact(problem, written);
        }
        if let Some(order) = forest::relaxed_order(problem).filter(|order| problem.precedence.allows(order)) {
            return Ordered::exact(problem, order);
        }
        if problem.cost(&written) < negligible || self.budget.spend(problem.size() * 4).is_err() {
            return Ordered::guessed(problem);
        }
        self.depth += 1;
        let ordered = self.split(problem, negligible).unwrap_or_else(|Exhausted| Ordered::guessed(problem));
        self.depth -= 1;
        ordered
    }

    fn split(&mut self, problem: &Problem, negligible: f64) -> Result<Ordered, Exhausted> {
        if self.depth < DEEPEST {
            let parts = split::series(problem);
            if parts.len() > 1 {
                return Ok(self.in_series(problem, &parts, negligible, Self::order));
            }
            // The searches see components for themselves, and can stop sooner when they have the whole.
            let parts = split::components(problem);
            if parts.len() > 1 && problem.len() > LARGEST_CORE {
                return Ok(self.side_by_side(problem, &parts, negligible));
            }
        }
        let front = split::narrowest(problem, None, self.budget)?;
        if front.len() == problem.len() {
            return Ok(self.front(problem, negligible));
        }
        if front.is_empty() {
            return self.without_front(problem, negligible);
        }
        let rest = complement(problem.len(), &front);
        Ok(self.in_series(problem, &[front, rest], negligible, Self::order))
    }

    /// For a problem that is its own narrowest ideal. Peeling and the best-first search fail on different flows, so
    /// what a short try leaves open goes to both at once.
    fn front(&mut self, problem: &Problem, negligible: f64) -> Ordered {
        let mut start = Vec::new();
        if self.merged_later || problem.len() > LARGEST_CORE {
            // Whatever was peeled before the budget ended is still right.
            let _ = peel(problem, &mut start, negligible, self.budget);
            return Ordered::starting_with(problem, start);
        }
        let is_steep = problem.block(&problem.written()).sel < STRONG_FILTERS;
        let first_try = self.budget.at_most(if is_steep { 8 * FIRST_TRY } else { FIRST_TRY });
        if is_steep {
            let mut bracket = Bracket::around(problem);
            if self.budget.lend(first_try, |budget| narrow(problem, &mut bracket, negligible, budget)).is_ok() {
                return Ordered::bracketed(problem, bracket);
            }
        } else if self.budget.lend(first_try, |budget| peel(problem, &mut start, negligible, budget)).is_ok() {
            return Ordered::starting_with(problem, start);
        }
        let members = complement(problem.len(), &start);
        let (rest, negligible) = (problem.part(&members), negligible / problem.block(&start).sel);
        let (mut peeled, mut bracket) = (Vec::new(), Bracket::around(&rest));
        let winner = self.budget.race(
            |budget| peel(&rest, &mut peeled, negligible, budget),
            |budget| narrow(&rest, &mut bracket, negligible, budget),
        );
        if winner != Ok(Winner::Second) {
            let peeled = Ordered::starting_with(&rest, peeled);
            if winner.is_ok() {
                bracket = Bracket::around(&rest);
            }
            bracket.offer(&rest, peeled.order);
            bracket.lower_bound = bracket.lower_bound.max(chain_cost(peeled.relaxed));
        }
        let mut ordered = Ordered::exact(problem, start);
        ordered.append(&members, Ordered::bracketed(&rest, bracket));
        ordered
    }

    /// **Mirror.** Read from the sink, tasks that multiply records are filters, so the same search orders them.
    fn without_front(&mut self, problem: &Problem, negligible: f64) -> Result<Ordered, Exhausted> {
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

    /// With every selectivity a hair lower, the block removes a few records, and its cheapest order has the best rank.
    fn cancelling(&mut self, block: &Problem) -> Ordered {
        let mut lowered = block.clone();
        for task in lowered.tasks.iter_mut().filter(|task| task.log != 0.0) {
            *task = Block { sel: task.sel * (1.0 - 2.0 * CANCELLING), log: task.log - 2.0 * CANCELLING, ..*task };
        }
        let mut start = Vec::new();
        // Whatever was peeled before the budget ended is still right.
        let _ = peel(&lowered, &mut start, 0.0, self.budget);
        Ordered::starting_with(block, start)
    }

    fn in_series(
        &mut self,
        problem: &Problem,
        parts: &[Vec<usize>],
        negligible: f64,
        order: fn(&mut Self, &Problem, f64) -> Ordered,
    ) -> Ordered {
        let mut inputs = vec![Records::ONE];
        for members in parts {
            inputs.push(inputs[inputs.len() - 1].scale(problem.records_after(members.iter().copied())));
        }
        // Parts that cost next to nothing need next to nothing of what may be left open.
        let crumb = negligible / (16 * parts.len()) as f64;
        let matters: Vec<bool> =
            parts.iter().zip(&inputs).map(|(members, input)| input.cost(problem.cost(members)) >= crumb).collect();
        let portion = negligible * (15.0 / 16.0) / matters.iter().filter(|&&matters| matters).count() as f64;
        let mut ordered = Ordered::default();
        for ((members, input), matters) in parts.iter().zip(inputs).zip(matters) {
            let open = if matters { portion } else { crumb } / input.get();
            ordered.append(members, order(self, &problem.part(members), if open.is_nan() { 0.0 } else { open }));
        }
        ordered
    }

    pub fn side_by_side(&mut self, problem: &Problem, parts: &[Vec<usize>], negligible: f64) -> Ordered {
        let mut all = Ordered::default();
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
            None => Ordered::guessed(problem).relaxed,
        };
        Ordered { order, relaxed }
    }
}
