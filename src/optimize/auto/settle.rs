//! A task moves only if that gains something: undoes the moves that do not.

use crate::optimize::{Block, Budget, Problem};

/// A move that saves less than this share of what it reorders saves nothing but rounding.
const NO_GAIN: f64 = 1e-13;
/// The longest run of tasks that is moved back as one.
const LONGEST_RUN: usize = 4;
/// This goes on after the search's budget has ended, so it has a small one of its own.
const STEPS: u64 = 2_000_000;

pub(super) fn settle(problem: &Problem, order: &mut Vec<usize>) {
    let written = problem.written();
    if problem.cost(&written) <= problem.cost(order) * (1.0 + 10.0 * NO_GAIN) {
        *order = written;
        return;
    }
    let live = restore_tail(problem, order);
    let mut budget = Budget::of_steps(STEPS);
    loop {
        for equals in order[..live].chunk_by_mut(|&a, &b| problem.tasks[a].rank() == problem.tasks[b].rank()) {
            equals.sort_unstable();
        }
        let mut moved = false;
        for start in 0..order.len() {
            for length in 1..=LONGEST_RUN.min(order.len() - start) {
                let run = start..start + length;
                for earlier in [true, false] {
                    let (stretch, work) = free_move(problem, order, run.clone(), earlier);
                    if budget.spend(work).is_err() {
                        return;
                    }
                    if let Some(stretch) = stretch {
                        if earlier {
                            order[stretch].rotate_right(length)
                        } else {
                            order[stretch].rotate_left(length)
                        }
                        moved = true;
                    }
                }
            }
        }
        if !moved {
            return;
        }
    }
}

/// Puts the tasks back as written from where on their cost vanishes in the total. Returns that place.
fn restore_tail(problem: &Problem, order: &mut [usize]) -> usize {
    let vanishing = f64::EPSILON * problem.cost(order);
    let matters = |&place: &usize| {
        let mut tail = order[place..].to_vec();
        tail.sort_unstable();
        problem.records_after(order[..place].iter().copied()).cost(problem.cost(&tail)) > vanishing
    };
    let place = (0..order.len()).collect::<Vec<_>>().partition_point(matters);
    order[place..].sort_unstable();
    place
}

/// The stretch across which `run` can move at no cost so that more pairs stand as written, and the steps taken.
fn free_move(
    problem: &Problem,
    order: &[usize],
    run: std::ops::Range<usize>,
    earlier: bool,
) -> (Option<std::ops::Range<usize>>, usize) {
    let (tasks, block) = (&order[run.clone()], problem.block(&order[run.clone()]));
    let (mut crossed, mut restored, mut best) = (Block::EMPTY, 0, (0, None));
    let room = if earlier { run.start } else { order.len() - run.end };
    for distance in 1..=room {
        let place = if earlier { run.start - distance } else { run.end + distance - 1 };
        let other = order[place];
        let pairs = tasks.iter().map(|&task| if earlier { (other, task) } else { (task, other) });
        if pairs.clone().any(|(first, second)| first < second && problem.precedence.is_linked(first, second)) {
            return (best.1, distance);
        }
        restored += pairs.map(|(first, second)| if first > second { 1 } else { -1 }).sum::<isize>();
        crossed = if earlier { problem.tasks[other].then(crossed) } else { crossed.then(problem.tasks[other]) };
        let (now, after) = if earlier {
            (crossed.then(block), block.then(crossed))
        } else {
            (block.then(crossed), crossed.then(block))
        };
        let is_tie = (crossed.removed() * block.cost - block.removed() * crossed.cost).abs()
            <= NO_GAIN * now.cost.min(after.cost);
        if restored > best.0 && is_tie {
            best = (restored, Some(if earlier { place..run.end } else { run.start..place + 1 }));
        }
        if distance > 16 && !is_tie {
            return (best.1, distance);
        }
    }
    (best.1, 1 + room)
}
