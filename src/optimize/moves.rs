//! Local search: carry a few neighbouring tasks to a cheaper place.

use super::block::Block;
use super::budget::{Budget, Exhausted};
use super::problem::Problem;

/// A move must gain this share of the cost, which is more than rounding can.
const LEAST_GAIN: f64 = 1e-14;

/// How far a task may tow others.
const TOW: usize = 300;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Directions {
    Later,
    /// Also earlier, and a single task also together with the tasks in its way that it is tied to.
    Both,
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
        Search { problem, records: vec![1.0; order.len() + 1], marks: vec![0; order.len()], mark: 0, order };
    loop {
        let mut moved = false;
        search.count_records(0, search.order.len());
        let (least_gain, reach) = search.significant_part();
        budget.spend(search.order.len())?;
        for length in 1..=longest.min(search.order.len()) {
            for start in 0..=search.order.len() - length {
                let mut work = 1;
                moved |= (start < reach && search.move_later(start, length, least_gain, &mut work))
                    || (directions == Directions::Both && search.move_earlier(start, length, least_gain, &mut work));
                budget.spend(work)?;
            }
        }
        let towing = directions == Directions::Both && !moved;
        for place in 0..if towing { search.order.len().min(reach + TOW) } else { 0 } {
            let mut work = 1;
            moved |= search.tow_earlier(place, least_gain, &mut work)
                || (place < reach && search.tow_later(place, least_gain, &mut work));
            budget.spend(work)?;
        }
        if !moved {
            return Ok(());
        }
    }
}

struct Search<'a> {
    problem: &'a Problem,
    order: &'a mut [usize],
    /// The input at each place.
    records: Vec<f64>,
    /// A task that the run may not cross holds the current `mark`.
    marks: Vec<u64>,
    mark: u64,
}

impl Search<'_> {
    fn count_records(&mut self, from: usize, to: usize) {
        for place in from..to {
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
    fn lift<'p>(
        &mut self,
        start: usize,
        length: usize,
        stops: impl Fn(usize) -> &'p [usize],
        work: &mut usize,
    ) -> Block {
        self.mark += 1;
        for &task in &self.order[start..start + length] {
            stops(task).iter().for_each(|&stop| self.marks[stop] = self.mark);
            *work += stops(task).len() / 8;
        }
        self.problem.block(&self.order[start..start + length])
    }

    fn move_later(&mut self, start: usize, length: usize, least_gain: f64, work: &mut usize) -> bool {
        let problem = self.problem;
        let run = self.lift(start, length, |task| problem.precedence.successors(task), work);
        let (mut crossed, mut best, mut end) = (Block::EMPTY, (least_gain, None), start + length);
        while end < self.order.len() && self.marks[self.order[end]] != self.mark {
            crossed = crossed.then(problem.tasks[self.order[end]]);
            end += 1;
            let gain = self.records[start] * crossed.gain_before(run);
            if gain > best.0 && gain > rounding(self.records[start], run, crossed) {
                best = (gain, Some(end));
            }
        }
        *work += (end - start) / 5;
        let Some(end) = best.1 else { return false };
        self.order[start..end].rotate_left(length);
        self.count_records(start, end);
        true
    }

    fn move_earlier(&mut self, start: usize, length: usize, least_gain: f64, work: &mut usize) -> bool {
        let problem = self.problem;
        let run = self.lift(start, length, |task| problem.precedence.predecessors(task), work);
        let (mut crossed, mut best, mut place) = (Block::EMPTY, (least_gain, None), start);
        while place > 0 && self.marks[self.order[place - 1]] != self.mark {
            place -= 1;
            crossed = problem.tasks[self.order[place]].then(crossed);
            let gain = self.records[place] * run.gain_before(crossed);
            if gain > best.0 && gain > rounding(self.records[place], run, crossed) {
                best = (gain, Some(place));
            }
        }
        *work += (start - place) / 5;
        let Some(place) = best.1 else { return false };
        self.order[place..start + length].rotate_right(length);
        self.count_records(place, start + length);
        true
    }

    /// Moves a task up together with its ancestors on the way.
    fn tow_earlier(&mut self, start: usize, least_gain: f64, work: &mut usize) -> bool {
        let problem = self.problem;
        let mut towed = self.lift(start, 1, |task| problem.precedence.predecessors(task), work);
        if towed.sel >= 1.0 {
            return false;
        }
        self.marks[self.order[start]] = self.mark;
        let (mut whole, mut crossed, mut best) = (towed, Block::EMPTY, (least_gain, None));
        for place in (start.saturating_sub(TOW)..start).rev() {
            let block = problem.tasks[self.order[place]];
            whole = block.then(whole);
            if self.tows(place, |task| problem.precedence.predecessors(task), work) {
                towed = block.then(towed);
            } else {
                crossed = block.then(crossed);
            }
            let gain = self.records[place] * (whole.cost * (1.0 - 1e-12) - towed.then(crossed).cost);
            if gain > best.0 {
                best = (gain, Some(place));
            }
        }
        *work += start.min(TOW) / 4;
        best.1.is_some_and(|place| self.separate(place, start + 1, true))
    }

    /// Moves a task down together with its descendants on the way.
    fn tow_later(&mut self, start: usize, least_gain: f64, work: &mut usize) -> bool {
        let problem = self.problem;
        let mut towed = self.lift(start, 1, |task| problem.precedence.successors(task), work);
        self.marks[self.order[start]] = self.mark;
        let (mut whole, mut crossed, mut best) = (towed, Block::EMPTY, (least_gain, None));
        let end = self.order.len().min(start + TOW);
        for place in start + 1..end {
            let block = problem.tasks[self.order[place]];
            whole = whole.then(block);
            if self.tows(place, |task| problem.precedence.successors(task), work) {
                towed = towed.then(block);
            } else {
                crossed = crossed.then(block);
            }
            let gain = self.records[start] * (whole.cost * (1.0 - 1e-12) - crossed.then(towed).cost);
            if gain > best.0 {
                best = (gain, Some(place));
            }
        }
        *work += (end - start) / 4;
        best.1.is_some_and(|place| self.separate(start, place + 1, false))
    }

    /// Whether the task at `place` must come along. If so, so must those that it is `tied` to.
    fn tows<'p>(&mut self, place: usize, tied: impl Fn(usize) -> &'p [usize], work: &mut usize) -> bool {
        let task = self.order[place];
        let comes = self.marks[task] == self.mark;
        if comes {
            tied(task).iter().for_each(|&other| self.marks[other] = self.mark);
            *work += tied(task).len() / 8;
        }
        comes
    }

    /// Gathers the marked tasks at one end of a stretch.
    fn separate(&mut self, from: usize, to: usize, marked_first: bool) -> bool {
        self.order[from..to].sort_by_key(|&task| (self.marks[task] == self.mark) != marked_first);
        self.count_records(from, to);
        true
    }
}

/// How far a gain can be off, since a rank near 0 comes from rounded logarithms. Without it moves could go in circles.
fn rounding(records: f64, a: Block, b: Block) -> f64 {
    1e-12 * records * (a.removed().abs() * b.cost + b.removed().abs() * a.cost)
}
