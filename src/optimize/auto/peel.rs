//! Orders a problem from the front, one best prefix after another.

use super::recursion::Recursion;
use super::split::{complement, narrowest};
use super::sweep;
use crate::optimize::budget::Winner;
use crate::optimize::cut::lightest_ideal;
use crate::optimize::small::core::{Core, LARGEST_CORE, with_core};
use crate::optimize::small::trim::{free_weight, weight};
use crate::optimize::{Block, Budget, Exhausted, Problem};

/// The search sees about this many tasks at a time, and those that may compete with them.
const WINDOW: usize = 12;
/// A long flow gets wider windows, up to this, since each window costs a pass over all of it.
const WIDEST_WINDOW: usize = 48;
/// Most cores take fewer steps than this, which is too few to be worth a thread.
const FIRST_TRY: u64 = 20_000;
/// Where fewer than this share of a window's records are left, floats no longer tell its orders apart well. The window
/// ends there, and the next one starts with all their digits.
const FEWEST_RECORDS: f64 = 1e-5;

/// Extends `start` to the start of an optimal order, for as long as prefixes remove records and the rest can cost more
/// than `negligible`. The problem's own order serves as the guess, so it should be a good one.
pub(super) fn peel(
    problem: &Problem,
    start: &mut Vec<usize>,
    negligible: f64,
    budget: &mut Budget,
) -> Result<(), Exhausted> {
    loop {
        let rest = complement(problem.len(), start);
        let dropped_all = start.iter().any(|&task| problem.tasks[task].sel == 0.0);
        if dropped_all || problem.records_after(start.iter().copied()).cost(problem.cost(&rest)) < negligible {
            return Ok(());
        }
        let mut found = Vec::new();
        let outcome = peel_window(&problem.part(&rest), &mut found, budget);
        start.extend(found.iter().map(|&task| rest[task]));
        if outcome.is_err() || found.is_empty() {
            return outcome;
        }
    }
}

/// Splits an order into blocks of falling rank, each with the number of tasks up to its end.
fn falling_blocks(tasks: impl IntoIterator<Item = Block>) -> Vec<(Block, usize)> {
    let mut blocks: Vec<(Block, usize)> = Vec::new();
    for (place, mut block) in tasks.into_iter().enumerate() {
        while let Some((earlier, _)) = blocks.pop_if(|(earlier, _)| earlier.rank() < block.rank()) {
            block = earlier.then(block);
        }
        blocks.push((block, place + 1));
    }
    blocks
}

/// Adds to `found` the first blocks of an optimal order, down to some rank.
fn peel_window(problem: &Problem, found: &mut Vec<usize>, budget: &mut Budget) -> Result<(), Exhausted> {
    budget.spend(3 * problem.size())?;

    // Read the ranks that can be reached off the guess.
    let mut guess = falling_blocks(problem.tasks.iter().copied());
    guess.retain(|(block, _)| block.rank() > 0.0);
    let Some(&(first, first_end)) = guess.first() else { return Ok(()) };
    if first.rank() == f64::INFINITY {
        *found = lightest_ideal(&problem.precedence, |task| free_weight(problem.tasks[task]), budget)?;
        return Ok(());
    }

    // Trim the problem to the core that can reach the rank of the window's last block, or else of its first.
    let in_window = guess.iter().take_while(|&&(_, end)| end <= WINDOW.max(problem.len() / 64).min(WIDEST_WINDOW));
    let (wide, wide_end) = in_window.last().map_or((first, first_end), |&last| last);
    // Just below a rank that is known to be reached, so that something is found.
    let mut window = |block: Block| {
        let floor = block.rank() * (1.0 - 1e-9);
        lightest_ideal(&problem.precedence, |task| weight(problem.tasks[task], floor), budget)
            .map(|members| (floor, members))
    };
    let (mut floor, mut members) = window(wide)?;
    if members.len() > wide_end + 2 * WINDOW && wide_end != first_end {
        (floor, members) = window(first)?;
    }

    // Search the core.
    let core = problem.part(&members);
    let mut order = Vec::new();
    let outcome = budget
        .spend(4 * core.size() + core.len().min(LARGEST_CORE).pow(2) / 16)
        .and_then(|()| with_core!(&core, |core| peel_core(core, floor, &mut order, budget)));

    // Keep what was found, as far as floats can tell its orders apart.
    if core.block(&order).sel < FEWEST_RECORDS {
        // Behind strong filters, a cheap task that only multiplies records can slip in unseen.
        let needed = narrowest(&core.part(&order), None, &mut Budget::of_steps(u64::MAX))?;
        order = needed.into_iter().map(|place| order[place]).collect();
    }
    let mut records = 1.0;
    for task in order {
        found.push(members[task]);
        records *= core.tasks[task].sel;
        if records < FEWEST_RECORDS {
            return Ok(());
        }
    }
    outcome
}

/// Finds the blocks with a rank above `floor`. The recursion and the sweep fail on different cores, so they race.
fn peel_core<const W: usize>(
    core: &Core<W>,
    floor: f64,
    order: &mut Vec<usize>,
    budget: &mut Budget,
) -> Result<(), Exhausted> {
    let first_try = budget.lend(budget.at_most(FIRST_TRY), |budget| recurse(core, floor, order, budget));
    // Any progress makes the next core smaller.
    if first_try.is_ok() || !order.is_empty() {
        return Ok(());
    }
    let mut swept = Vec::new();
    let winner = budget.race(
        |budget| recurse(core, floor, order, budget),
        |budget| sweep::best_prefix(core, floor, budget).map(|prefix| swept = prefix),
    )?;
    if winner == Winner::Second {
        *order = swept;
    }
    Ok(())
}

fn recurse<const W: usize>(
    core: &Core<W>,
    floor: f64,
    order: &mut Vec<usize>,
    budget: &mut Budget,
) -> Result<(), Exhausted> {
    let mut search = Recursion::new(core, budget);
    let mut rest = core.all;
    while core.block(core.all - rest).sel >= FEWEST_RECORDS {
        let guess = falling_blocks(rest.into_iter().map(|task| core.tasks[task]));
        let guess = guess.first().filter(|(block, _)| block.rank() > floor && block.rank().is_finite());
        let best = search.best(rest, guess.map_or(floor, |(block, _)| block.rank()))?;
        let next: Vec<usize> = match (best, guess) {
            (Some(prefix), _) => prefix.order.into_iter().map(usize::from).collect(),
            (None, Some(&(_, length))) => rest.into_iter().take(length).collect(),
            (None, None) => break,
        };
        rest -= next.iter().copied().collect();
        order.extend(next);
    }
    Ok(())
}
