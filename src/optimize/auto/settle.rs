//! A task moves only if that gains something: undoes the moves that do not.

use std::ops::Range;

use crate::model::{Records, places};
use crate::optimize::problem::chain_cost;
use crate::optimize::way::Way;
use crate::optimize::{Block, Budget, Exhausted, Problem};

/// A move that saves less than this share of what it reorders saves nothing but rounding.
const NO_GAIN: f64 = 1e-13;
/// The longest run of tasks that is moved back as one.
const LONGEST_RUN: usize = 4;
/// Ties farther away than this are rare, unless every place on the way is one.
const FARTHEST_TIE: usize = 16;
/// This goes on after the search's budget has ended, so it has a small one of its own.
const STEPS: u64 = 3_000_000;

/// Brings `order` as close to the written order as it can come at no cost. A gain also counts as none when it vanishes
/// in the total, of which `elsewhere` lies outside this problem. Returns the steps that it took.
pub(crate) fn settle(problem: &Problem, order: &mut Vec<usize>, elsewhere: f64, search: &Budget) -> u64 {
    let (written, cost) = (problem.written(), problem.cost(order));
    let allowed = cost + 10.0 * NO_GAIN * cost + f64::EPSILON * elsewhere;
    if problem.cost(&written) <= allowed {
        *order = written;
        return 0;
    }
    let (mut settled, mut budget) = (order.clone(), search.for_tidying(STEPS));
    let _ = undo_moves(problem, &mut settled, f64::EPSILON * (cost + elsewhere), &mut budget);
    // Each move is judged by blocks, whose numbers may leave the range of a float. The whole cost cannot mislead.
    if problem.cost(&settled) <= allowed + 10.0 * f64::EPSILON * elsewhere {
        *order = settled;
    }
    budget.spent()
}

fn undo_moves(problem: &Problem, order: &mut [usize], vanishing: f64, budget: &mut Budget) -> Result<(), Exhausted> {
    let mut moved = true;
    while std::mem::take(&mut moved) {
        // A filter that has moved up may have left a longer tail behind it.
        let live = restore_tail(problem, order, vanishing);
        for equals in order[..live].chunk_by_mut(|&a, &b| problem.tasks[a].rank() == problem.tasks[b].rank()) {
            equals.sort_unstable();
        }
        budget.spend(order.len())?;
        let (mut records, mut places) = (Records::ONE, places(order));
        for start in 0..(live + 1).min(order.len()) {
            for length in 1..=LONGEST_RUN.min(order.len() - start) {
                for way in [Way::Earlier, Way::Later] {
                    let (stretch, work) =
                        free_move(problem, order, &places, start..start + length, way, vanishing / records.get());
                    budget.spend(work + work / 2)?;
                    if let Some(stretch) = stretch {
                        way.rotate(&mut order[stretch.clone()], length);
                        stretch.for_each(|place| places[order[place]] = place);
                        (records, moved) = (problem.records_after(order[..start].iter().copied()), true);
                        budget.spend(start / 8)?;
                    }
                }
            }
            records = records.times(problem.tasks[order[start]].sel);
        }
    }
    Ok(())
}

/// Puts the tasks back as written from where on their cost vanishes in the total. Returns that place.
fn restore_tail(problem: &Problem, order: &mut [usize], vanishing: f64) -> usize {
    let places = places(order);
    let matters = |&place: &usize| {
        let tail = (0..order.len()).filter(|&task| places[task] >= place).map(|task| problem.tasks[task]);
        problem.records_after(order[..place].iter().copied()).cost(chain_cost(tail)) > vanishing
    };
    let place = (0..order.len()).collect::<Vec<_>>().partition_point(matters);
    order[place..].sort_unstable();
    place
}

/// The stretch across which `run` can move at no cost so that more pairs stand as written, and the steps taken.
/// `vanishing` is for each record that reaches the run.
#[inline(always)] // With `way` known, the inner loop has no branch on it.
fn free_move(
    problem: &Problem,
    order: &[usize],
    places: &[usize],
    run: Range<usize>,
    way: Way,
    vanishing: f64,
) -> (Option<Range<usize>>, usize) {
    let (tasks, block) = (&order[run.clone()], problem.block(&order[run.clone()]));
    let (mut crossed, mut restored, mut distance, mut best) = (Block::EMPTY, 0, 0, (0, None));
    let obstacles = tasks.iter().flat_map(|&task| way.obstacles(&problem.precedence, task));
    let beyond = |&obstacle: &usize| match way {
        Way::Earlier => run.start.wrapping_sub(places[obstacle] + 1),
        Way::Later => places[obstacle].wrapping_sub(run.end),
    };
    for place in way.places(run.clone(), order.len()).take(obstacles.map(beyond).min().unwrap_or(usize::MAX)) {
        distance += 1;
        let pairs = tasks.iter().map(|&task| way.in_order(task, order[place]));
        restored += pairs.map(|(first, second)| if first > second { 1 } else { -1 }).sum::<isize>();
        crossed = way.join(crossed, problem.tasks[order[place]]);
        let rounding = NO_GAIN * crossed.then(block).cost.min(block.then(crossed).cost);
        let vanishing = if way == Way::Earlier { vanishing * crossed.sel } else { vanishing };
        let gain = crossed.gain_before(block).abs();
        let is_tie = gain.is_finite() && gain <= rounding.max(vanishing);
        if restored > best.0 && is_tie {
            best = (restored, Some(way.stretch(run.clone(), place)));
        }
        if distance > FARTHEST_TIE && !is_tie {
            return (best.1, distance);
        }
    }
    (best.1, 1 + distance)
}
