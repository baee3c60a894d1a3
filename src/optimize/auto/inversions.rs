//! **Inversion bound.** Any order follows from the guess by exchanging neighbours, once for each pair that it
//! **inverts**. With a price for each pair, one minimum cut finds the most that inverting can gain: a task that passes
//! another takes its prerequisites along, and also passes all that wait for the other.
//!
//! The prices come from `tangents.rs`. Each is discounted by the tasks that have passed before, so by less for a pair
//! that another implies. The pairs above any discount are therefore a choice that the cut has covered.

use rustc_hash::FxHashMap;

use super::best::BestSoFar;
use super::split::complement;
use super::tangents::Tangents;
use crate::model::{Precedence, places};
use crate::optimize::block::Ranked;
use crate::optimize::cut::lightest_ideal;
use crate::optimize::moves::polish;
use crate::optimize::small::trim::weight;
use crate::optimize::{Block, Budget, Exhausted, Problem};
use crate::sorting::Arrange;

/// What the cuts take for each pair, as a rule.
const PAIR_STEPS: u64 = 50;
const PAIR_BYTES: usize = 200;
/// The tasks at the end that have this share of the cost are only bounded roughly.
const MINOR: f64 = 0.003;
/// The bound is of no use if the budget leaves more than this share to them.
const MOST_MINOR: f64 = 0.1;
/// Tasks that cannot reach this share of the lowest rank that matters are taken as one.
const FAR_RANK: f64 = 0.9;
/// The gain is measured at this many discounts, from 0 up. Between two of them, that of the lower counts.
const LEVELS: u32 = 16;
/// The pairs that the cut inverts are no order, so the tasks are only moved these shares of the way.
const STRIDES: [f64; 4] = [0.25, 0.5, 0.75, 1.0];
const POLISH_SHARE: f64 = 0.05;
/// A better guess gives a better bound. It is worth another one if it saves this share of the gap.
const WORTH_REPEATING: f64 = 0.02;

/// Two tasks that may run in either order.
#[derive(Clone, Copy)]
struct Pair {
    ahead: usize,
    behind: usize,
    /// What it adds to the cost when they run so.
    price: f64,
    /// The greatest factor that its discount can be, as the prerequisites of `ahead` have run by then.
    discount: f64,
}

/// About what two passes take.
pub(super) fn steps(problem: &Problem) -> u64 {
    (problem.costly_start(&problem.written(), MINOR) * problem.len()) as u64 * PAIR_STEPS / 2
}

/// Improves the bound and the order of `best`, for a problem that is its own narrowest ideal.
pub(super) fn narrow(problem: &Problem, best: &mut BestSoFar, budget: &mut Budget) -> Result<(), Exhausted> {
    loop {
        let (guess, cost) = (best.order.clone(), best.cost);
        let (near, members) = without_far_tasks(&problem.part(&guess), budget)?;
        let (bound, inverted) = relax(&near, budget)?;
        best.lower_bound = best.lower_bound.max(bound);

        let mut shifts = vec![0.0; problem.len()];
        for pair in &inverted {
            shifts[guess[members[pair.behind]]] += 1.0;
            members.get(pair.ahead).into_iter().for_each(|&place| shifts[guess[place]] -= 1.0);
        }
        let places = places(&guess);
        for stride in STRIDES {
            budget.spend(2 * problem.size())?;
            let ranked = |task: usize| Ranked { rank: -(places[task] as f64 + stride * shifts[task]), task };
            let mut order = problem.precedence.forward_by(ranked);
            budget.lend(budget.share(POLISH_SHARE), |share| polish(problem, &mut order, share));
            best.offer(problem, order);
        }
        if cost - best.cost <= WORTH_REPEATING * (cost - best.lower_bound).abs() {
            return Ok(());
        }
    }
}

/// No prefix of what trimming drops beats its rank, so one last task of that rank can stand for it. Also returns the
/// tasks that are kept.
fn without_far_tasks(problem: &Problem, budget: &mut Budget) -> Result<(Problem, Vec<usize>), Exhausted> {
    budget.spend(4 * problem.size())?;
    let (start, mut rest, mut rank) = (problem.costly_start(&problem.written(), MINOR), Block::EMPTY, f64::INFINITY);
    for (place, task) in problem.tasks.iter().enumerate().rev() {
        rest = task.then(rest);
        rank = if place < start { rank.min(FAR_RANK * rest.rank()) } else { rank };
    }
    if !(rank > 0.0 && rank.is_finite()) {
        return Ok((problem.clone(), problem.written()));
    }
    let members = lightest_ideal(&problem.precedence, |task| weight(problem.tasks[task], rank), budget)?;
    let far = Block::new(0.0, problem.records_after(complement(problem.len(), &members)).get().min(1.0));
    let Problem { mut tasks, precedence } = problem.part(&members);
    tasks.push(Block { cost: far.removed() / rank, ..far });
    Ok((Problem { precedence: Precedence::new(tasks.len(), precedence.links()), tasks }, members))
}

/// A cost that no order is below, and the pairs that gain most. The problem's own order is the guess.
fn relax(problem: &Problem, budget: &mut Budget) -> Result<(f64, Vec<Pair>), Exhausted> {
    let tangents = Tangents::new(problem, affordable(problem, budget)?).ok_or(Exhausted)?;
    let mut least = tangents.least_cost(problem, budget)?;
    let inverted = cheapest(&problem.precedence, &pairs(problem, &tangents, budget)?, budget)?;

    // No choice gains by pairs other than those.
    let (mut pairs, mut gain, mut measured) = (inverted.clone(), -price(&inverted), usize::MAX);
    for level in 0..LEVELS {
        pairs.retain(|pair| pair.discount >= f64::from(level) / f64::from(LEVELS));
        // What is known of more pairs still holds, where few have gone or the budget has ended.
        if pairs.len() < measured - measured / 16 {
            gain = gain_with_twins(&problem.precedence, &pairs, budget).unwrap_or(gain);
            measured = pairs.len();
        }
        least -= gain / f64::from(LEVELS);
    }
    Some((tangents.unit * least, inverted)).filter(|(bound, _)| bound.is_finite()).ok_or(Exhausted)
}

/// How many of the first `passed` tasks `task` may pass.
fn passing(problem: &Problem, task: usize, passed: usize) -> usize {
    passed.min(task) - problem.precedence.ancestors(task).count_ones(..passed.min(task))
}

/// For how many tasks at the start the budget allows a price for passing them.
fn affordable(problem: &Problem, budget: &mut Budget) -> Result<usize, Exhausted> {
    budget.spend(2 * problem.closure_steps())?;
    let [mut passed, fewest] = [MINOR, MOST_MINOR].map(|share| problem.costly_start(&problem.written(), share));
    let most = (budget.memory() / PAIR_BYTES).min((budget.steps_left() / PAIR_STEPS) as usize);
    while (0..problem.len()).map(|task| passing(problem, task, passed)).sum::<usize>() > most {
        budget.spend(problem.len())?;
        passed = passed * 7 / 8;
        if passed < fewest {
            return Err(Exhausted);
        }
    }
    Ok(passed)
}

/// The inverted pairs that have a price, each after those that it implies.
fn pairs(problem: &Problem, tangents: &Tangents, budget: &mut Budget) -> Result<Vec<Pair>, Exhausted> {
    let mut pairs = Vec::new();
    for ahead in (0..problem.len()).filter(|&task| passing(problem, task, tangents.passed) > 0) {
        budget.spend(ahead / 8)?;
        let (ancestors, mut discount) = (problem.precedence.ancestors(ahead), 1.0);
        for behind in (0..ahead).rev() {
            if ancestors.contains(behind) {
                discount *= tangents.discount(behind);
            } else if behind < tangents.passed {
                pairs.push(Pair { ahead, behind, price: tangents.price(ahead, behind), discount });
            }
        }
    }
    Ok(pairs)
}

fn price(pairs: &[Pair]) -> f64 {
    pairs.iter().map(|pair| pair.price).sum()
}

/// An inverted pair also implies that others are not inverted. So each pair gets a twin for its order in the guess, and
/// a choice counts half for the pairs that it takes and half for the twins that it leaves.
fn gain_with_twins(tasks: &Precedence, pairs: &[Pair], budget: &mut Budget) -> Result<f64, Exhausted> {
    budget.spend(12 * pairs.len())?;
    let twins = pairs.iter().map(|&pair| Pair { ahead: pair.behind, behind: pair.ahead, price: -pair.price, ..pair });
    let mut both: Vec<Pair> = twins.chain(pairs.iter().copied()).collect();
    both.arrange_by_key(|pair| (pair.ahead, !pair.behind));
    Ok(-(price(&cheapest(tasks, &both, budget)?) + price(pairs)) / 2.0)
}

/// The cheapest choice of `pairs` that holds all those that it implies.
fn cheapest(tasks: &Precedence, pairs: &[Pair], budget: &mut Budget) -> Result<Vec<Pair>, Exhausted> {
    budget.spend(4 * pairs.len())?;
    let key = |ahead: usize, behind: usize| (ahead as u32, behind as u32);
    let numbers: FxHashMap<_, _> = pairs.iter().map(|pair| key(pair.ahead, pair.behind)).zip(0_u32..).collect();
    let mut work = Ok(());
    let implied = Precedence::from_predecessors(pairs.len(), |number, list| {
        let Pair { ahead, behind, .. } = pairs[number];
        let (earlier, later) = (tasks.predecessors(ahead), tasks.successors(behind));
        work = budget.spend(earlier.len() + later.len());
        if work.is_ok() {
            let keys = earlier.iter().map(|&task| key(task, behind)).chain(later.iter().map(|&task| key(ahead, task)));
            list.extend(keys.filter_map(|key| Some(*numbers.get(&key)? as usize)));
        }
    });
    work?;
    let chosen = lightest_ideal(&implied, |number| pairs[number].price, budget)?;
    Ok(chosen.into_iter().map(|number| pairs[number]).collect())
}
