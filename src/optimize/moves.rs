//! Local search: carry a few neighbouring tasks to a cheaper place.

use std::ops::Range;

use super::block::Block;
use super::budget::{Budget, Exhausted};
use super::problem::Problem;
use super::way::Way;

/// A move must gain this share of the cost, which is more than rounding can.
const LEAST_GAIN: f64 = 1e-14;

/// The relative error of a block's cost and rank.
const ROUNDING: f64 = 1e-12;
/// How many places a task may tow others. It keeps a pass over a long flow linear.
const FARTHEST_TOW: usize = 300;
/// The longest run of tasks that polishing moves as one.
const LONGEST_RUN: usize = 5;
/// Past this many tasks, one pass may take all of the steps.
const LONG: usize = 1000;
/// The start of such an order leaves this share of the cost to the rest.
const CHEAP_END: f64 = 1e-3;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Directions {
    Later,
    /// Also earlier, and a single task also together with the tasks in its way that it is tied to.
    Both,
}

/// Tries every kind of move. The order is legal and no worse wherever the budget ends.
pub(crate) fn polish(problem: &Problem, order: &mut [usize], budget: &mut Budget) {
    // Of a long order, the start that carries the cost goes first, by itself.
    let length = problem.costly_start(order, CHEAP_END);
    if order.len() > LONG && 2 * length < order.len() && !budget.is_exhausted() {
        let (start, mut places) = (order[..length].to_vec(), (0..length).collect::<Vec<_>>());
        let _ = improve(&problem.part(&start), &mut places, LONGEST_RUN, Directions::Both, budget);
        order.iter_mut().zip(places).for_each(|(task, place)| *task = start[place]);
    }
    let _ = improve(problem, order, LONGEST_RUN, Directions::Both, budget);
}

/// Moves each run of up to `longest` tasks to its best place, until no move gains. The order is legal throughout.
pub(crate) fn improve(
    problem: &Problem,
    order: &mut [usize],
    longest: usize,
    directions: Directions,
    budget: &mut Budget,
) -> Result<(), Exhausted> {
    let mut search =
        LocalSearch { problem, records: vec![1.0; order.len() + 1], marks: vec![0; order.len()], mark: 0, order };
    loop {
        let mut moved = false;
        search.count_records(0..search.order.len());
        let (least_gain, reach) = search.significant_part();
        budget.spend(search.order.len())?;
        for length in 1..=longest.min(search.order.len()) {
            for start in 0..=search.order.len() - length {
                let mut work = 1;
                moved |= (start < reach && search.shift(start..start + length, Way::Later, least_gain, &mut work))
                    || (directions == Directions::Both
                        && search.shift(start..start + length, Way::Earlier, least_gain, &mut work));
                budget.spend(work)?;
            }
        }
        // Towing is slower, so it waits until plain moves gain nothing.
        let towing = directions == Directions::Both && !moved;
        for place in 0..if towing { search.order.len().min(reach + FARTHEST_TOW) } else { 0 } {
            let mut work = 1;
            moved |= search.tow(place, Way::Earlier, least_gain, &mut work)
                || (place < reach && search.tow(place, Way::Later, least_gain, &mut work));
            budget.spend(work)?;
        }
        if !moved {
            return Ok(());
        }
    }
}

struct LocalSearch<'a> {
    problem: &'a Problem,
    order: &'a mut [usize],
    /// The input at each place.
    records: Vec<f64>,
    /// A task that the run may not cross holds the current `mark`.
    marks: Vec<u64>,
    mark: u64,
}

impl LocalSearch<'_> {
    fn count_records(&mut self, places: Range<usize>) {
        for place in places {
            self.records[place + 1] = self.records[place] * self.problem.tasks[self.order[place]].sel;
        }
    }

    /// The least gain that counts, and the place from which on the tasks together cost less than that.
    fn significant_part(&self) -> (f64, usize) {
        let cost_at = |place: usize| self.records[place] * self.problem.tasks[self.order[place]].cost;
        let least_gain = LEAST_GAIN * (0..self.order.len()).map(cost_at).sum::<f64>();
        let mut tail = 0.0;
        let reach = (0..self.order.len()).rfind(|&place| {
            tail += cost_at(place);
            tail > least_gain
        });
        (least_gain, reach.map_or(0, |place| place + 1))
    }

    /// Marks the tasks that stop the run, and returns it as a block.
    fn lift(&mut self, run: Range<usize>, way: Way, work: &mut usize) -> Block {
        self.mark += 1;
        run.clone().for_each(|place| self.mark_obstacles(self.order[place], way, work));
        self.problem.block(&self.order[run])
    }

    #[inline]
    fn mark_obstacles(&mut self, task: usize, way: Way, work: &mut usize) {
        let obstacles = way.obstacles(&self.problem.precedence, task);
        obstacles.iter().for_each(|&obstacle| self.marks[obstacle] = self.mark);
        *work += obstacles.len() / 8;
    }

    /// Moves a run to its cheapest place on one side, short of the first task that it is tied to.
    #[inline(always)] // With `way` known, the inner loop has no branch on it.
    fn shift(&mut self, run: Range<usize>, way: Way, least_gain: f64, work: &mut usize) -> bool {
        let lifted = self.lift(run.clone(), way, work);
        let (mut crossed, mut distance, mut best) = (Block::EMPTY, 0, (least_gain, None));
        for place in way.places(run.clone(), self.order.len()) {
            if self.marks[self.order[place]] == self.mark {
                break;
            }
            crossed = way.join(crossed, self.problem.tasks[self.order[place]]);
            distance += 1;
            let records = self.records[way.stretch(run.clone(), place).start];
            let (first, second) = way.in_order(crossed, lifted);
            let gain = records * first.gain_before(second);
            if gain > best.0 && gain > rounding(records, lifted, crossed) {
                best = (gain, Some(place));
            }
        }
        *work += (distance + if way == Way::Later { run.len() } else { 0 }) / 5;
        let Some(place) = best.1 else { return false };
        let stretch = way.stretch(run.clone(), place);
        way.rotate(&mut self.order[stretch.clone()], run.len());
        self.count_records(stretch);
        true
    }

    /// Moves one task together with the tasks on its way that it is tied to.
    #[inline(always)]
    fn tow(&mut self, start: usize, way: Way, least_gain: f64, work: &mut usize) -> bool {
        let run = start..start + 1;
        let mut towed = self.lift(run.clone(), way, work);
        if way == Way::Earlier && towed.sel >= 1.0 {
            return false;
        }
        self.marks[self.order[start]] = self.mark;
        let (mut whole, mut crossed, mut distance, mut best) = (towed, Block::EMPTY, 0, (least_gain, None));
        for place in way.places(run.clone(), self.order.len()).take(FARTHEST_TOW) {
            let task = self.order[place];
            let block = self.problem.tasks[task];
            whole = way.join(whole, block);
            distance += 1;
            if self.marks[task] == self.mark {
                self.mark_obstacles(task, way, work);
                towed = way.join(towed, block);
            } else {
                crossed = way.join(crossed, block);
            }
            let records = self.records[way.stretch(run.clone(), place).start];
            let gain = records * (whole.cost * (1.0 - ROUNDING) - way.join(crossed, towed).cost);
            if gain > best.0 {
                best = (gain, Some(place));
            }
        }
        *work += distance / 4;
        let Some(place) = best.1 else { return false };
        let stretch = way.stretch(run, place);
        // The sort is stable, so it only gathers the towed tasks at the far end.
        self.order[stretch.clone()].sort_by_key(|&task| (self.marks[task] == self.mark) == (way == Way::Later));
        self.count_records(stretch);
        true
    }
}

/// How far a gain can be off, since a rank near 0 comes from rounded logarithms. Without it moves could go in circles.
fn rounding(records: f64, a: Block, b: Block) -> f64 {
    ROUNDING * records * (a.removed().abs() * b.cost + b.removed().abs() * a.cost)
}
