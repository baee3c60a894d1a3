//! The search as a whole, and each of its rules by itself, against the plain DP.

use super::best::BestSoFar;
use super::decompose::Decomposer;
use super::forest_bound::ForestBound;
use super::frontier::narrow;
use super::next_block::NextBlock;
use super::opening::Opening;
use super::recursion::Recursion;
use super::tangents::Tangents;
use super::{extremes, fluid, horizon, inversions, peel, solve, split, sweep};
use crate::generate::random_precedence;
use crate::model::Precedence;
use crate::optimize::cut::lightest_ideal;
use crate::optimize::problem::chain_cost;
use crate::optimize::published::{backtracking, dp, greedy1};
use crate::optimize::small::core::Core;
use crate::optimize::small::set::Set;
use crate::optimize::small::trim::{Trimmer, weight};
use crate::optimize::testing::*;
use crate::optimize::{Block, Budget, Problem, forest};
use crate::random::Random;

/// Each ideal in its cheapest order.
fn prefixes(problem: &Problem) -> Vec<(Vec<usize>, Block)> {
    let cheapest = |ideal: Vec<usize>| {
        let part = problem.part(&ideal);
        (ideal, part.block(&dp::order(&part, &mut unlimited()).unwrap()))
    };
    ideals(problem).into_iter().map(cheapest).collect()
}

fn least_value<'a>(prefixes: impl IntoIterator<Item = &'a (Vec<usize>, Block)>, rank: f64) -> f64 {
    prefixes.into_iter().map(|(_, block)| rank * block.cost + block.sel).fold(1.0, f64::min)
}

/// A rank at which some prefixes of a generated flow gain and others do not.
fn some_rank(problem: &Problem, random: &mut Random) -> f64 {
    problem.tasks[random.below(problem.len())].rank().abs().max(1e-4) * random.between(0.05, 1.0)
}

#[test]
fn the_search_agrees_with_brute_force() {
    for_seeds(1500, |random| {
        let problem = awkward_problem(7, random);
        let solution = solve(&problem, &mut unlimited());
        assert!(problem.precedence.allows(&solution.order) && solution.is_proven(), "{problem:?}");
        assert_same(solution.cost, problem.cost(&backtracking::order(&problem, &mut unlimited()).unwrap()), &problem);
    });
}

#[test]
fn the_search_agrees_with_the_dp_on_larger_flows() {
    for_seeds(300, |random| {
        let problem = awkward_problem(16, random);
        let solution = solve(&problem, &mut unlimited());
        assert!(problem.precedence.allows(&solution.order) && solution.is_proven(), "{problem:?}");
        assert_same(solution.cost, optimum(&problem), &problem);
    });
}

#[test]
fn numbers_that_are_far_apart_are_ordered_exactly() {
    for_seeds(1000, |random| {
        let problem = extreme_problem(8, random);
        let (solution, least) = (solve(&problem, &mut unlimited()), optimum(&problem));
        if least.is_normal() {
            assert!(problem.precedence.allows(&solution.order) && solution.is_proven(), "{problem:?}");
            assert_same(solution.cost, least, &problem);
        }
    });
}

/// Records that rise and fall by more than the range of a float. The flow is too long to go to the DP, but its
/// constraints leave that few sets.
fn check_long_flow_with_numbers_far_apart(random: &mut Random) {
    let (len, digits, wave) = (19 + random.below(20), random.pick(&[30.0, 50.0, 59.0]), random.pick(&[8, 12, 20]));
    let phase = random.below(2);
    let task = |task: usize| {
        let sign = if (task / wave + phase).is_multiple_of(2) == (random.below(5) > 0) { 1.0 } else { -1.0 };
        let [cost, sel] =
            [random.between(-2.0, 2.0), sign * random.between(0.0, 1.0)].map(|part| 10f64.powf(part * digits));
        Block::new(cost, sel)
    };
    let problem = Problem { tasks: (0..len).map(task).collect(), precedence: random_precedence(len, 0.8, random) };
    let (solution, least) = (solve(&problem, &mut Budget::of_steps(1 << (10 + random.below(12)))), optimum(&problem));
    assert!(problem.precedence.allows(&solution.order));
    if least.is_normal() {
        assert_at_most(solution.lower_bound, least, &problem);
    }
}

#[test]
fn long_flows_with_numbers_far_apart_get_a_true_bound() {
    for_seeds(200, check_long_flow_with_numbers_far_apart);
}

#[test]
fn an_order_whose_blocks_leave_the_range_of_a_float_is_not_taken_for_a_worse_one() {
    for seed in [10_091, 11_455, 26_660, 61_899, 84_283, 190_363, 318_655] {
        check_long_flow_with_numbers_far_apart(&mut Random::new(seed));
    }
}

#[test]
fn the_exact_search_needs_no_good_guess() {
    for_seeds(600, |random| {
        let problem = awkward_problem(13, random);
        let ordered = Decomposer::new(&mut unlimited()).order(&problem, 0.0);
        assert!(problem.precedence.allows(&ordered.order));
        assert_same(problem.cost(&ordered.order), optimum(&problem), &problem);
    });
}

#[test]
fn a_tiny_budget_leaves_a_legal_order_and_a_true_bound() {
    let unproven = std::cell::Cell::new(0);
    for_seeds(600, |random| {
        let problem = awkward_problem(13, random);
        let solution = solve(&problem, &mut Budget::of_steps(1 << random.below(13)));
        assert!(problem.precedence.allows(&solution.order));
        assert_at_most(solution.lower_bound, optimum(&problem), &problem);
        assert_at_most(solution.cost, problem.cost(&problem.written()), &problem);
        unproven.set(unproven.get() + usize::from(!solution.is_proven()));
    });
    assert!(unproven.get() > 50);
}

#[test]
fn an_optimal_order_comes_back_as_written() {
    for_seeds(400, |random| {
        let problem = awkward_problem(9, random);
        let best = problem.part(&dp::order(&problem, &mut unlimited()).unwrap());
        assert_eq!(solve(&best, &mut unlimited()).order, best.written(), "{best:?}");
    });
}

#[test]
fn no_two_neighbours_are_exchanged_for_nothing() {
    for_seeds(400, |random| {
        let problem = awkward_problem(10, random);
        let order = solve(&problem, &mut unlimited()).order;
        for pair in order.windows(2).filter(|pair| pair[0] > pair[1]) {
            assert_ne!(problem.tasks[pair[0]].gain_before(problem.tasks[pair[1]]), 0.0, "{order:?} for {problem:?}");
        }
    });
}

#[test]
fn the_tasks_behind_one_that_drops_every_record_stay_as_written() {
    let problem = awkward_problem(10, &mut Random::new(9787));
    assert_eq!(solve(&problem, &mut unlimited()).order, [0, 8, 1, 2, 3, 4, 5, 6, 7]);
}

#[test]
fn a_free_prefix_leaves_out_the_free_task_that_multiplies_records() {
    let tasks = [(0.0, 2.0), (0.0, 0.5), (0.0, 0.25), (2.0, 0.5), (1.0, 0.1)].map(|(cost, sel)| Block::new(cost, sel));
    let problem = Problem { tasks: tasks.to_vec(), precedence: Precedence::new(5, [(1, 3), (2, 3), (0, 4), (3, 4)]) };
    let mut start = Vec::new();
    peel::peel(&problem, &mut start, 0.0, &mut unlimited()).unwrap();
    assert_eq!((problem.cost(&start), start), (0.375, vec![1, 2, 3, 0, 4]));
}

#[test]
fn a_huge_expansion_does_not_hide_the_filter_behind_it() {
    let tasks = [(1e12, 1e18), (1e12, 0.5), (1.0, 0.5), (1.0, 1.5), (3.0, 1e-18), (1e-12, 1e-6)]
        .map(|(cost, sel)| Block::new(cost, sel));
    let problem = Problem {
        tasks: tasks.to_vec(),
        precedence: Precedence::new(6, [(0, 1), (0, 2), (0, 3), (2, 4), (3, 4), (0, 5)]),
    };
    let mut start = Vec::new();
    peel::peel(&problem, &mut start, 0.0, &mut unlimited()).unwrap();
    assert_same(problem.cost(&start), 4_750_001_750_000.0, &problem);
}

#[test]
fn a_task_that_multiplies_records_does_not_slip_in_behind_strong_filters() {
    let problem = awkward_problem(13, &mut Random::new(99_127));
    let ordered = Decomposer::new(&mut unlimited()).order(&problem, 0.0);
    assert_same(problem.cost(&ordered.order), 5.643_011_478_398_212_5e-12, &problem);
}

#[test]
fn rule_lightest_ideal() {
    for_seeds(400, |random| {
        let problem = ordinary_problem(10, random);
        let weights: Vec<f64> = (0..problem.len()).map(|_| random.below(9) as f64 - 4.0).collect();
        let key = |ideal: &Vec<usize>| (ideal.iter().map(|&task| weights[task] as i64).sum::<i64>(), ideal.len());
        let found = lightest_ideal(&problem.precedence, |task| weights[task], &mut unlimited());
        assert_eq!(found.ok(), ideals(&problem).into_iter().min_by_key(key));
    });
}

/// Longer paths than an enumeration allows.
#[test]
fn the_two_cuts_agree() {
    for_seeds(200, |random| {
        let problem = ordinary_problem(120, random);
        let weights: Vec<f64> = (0..problem.len()).map(|_| random.below(21) as f64 - 10.0).collect();
        let tasks = weights.iter().map(|&weight| Block { cost: 1.0, sel: 1.0, log: weight }).collect();
        let core = Core::<2>::new(&Problem { tasks, ..problem.clone() });
        let kept = Trimmer::new(problem.len()).trim(&core, core.all, |task| weights[task]).kept;
        let found = lightest_ideal(&problem.precedence, |task| weights[task], &mut unlimited()).unwrap();
        assert!(
            found.iter().all(
                |&task| kept.contains(task) && core.parents[task].into_iter().all(|parent| found.contains(&parent))
            )
        );
        assert_eq!(
            found.iter().map(|&task| weights[task]).sum::<f64>(),
            kept.into_iter().map(|task| weights[task]).sum::<f64>()
        );
    });
}

#[test]
fn rule_narrowest_point() {
    for_seeds(400, |random| {
        let problem = awkward_problem(10, random);
        let front = split::narrowest(&problem, None, &mut unlimited()).unwrap();
        let start: Vec<usize> =
            dp::order(&problem.part(&front), &mut unlimited()).unwrap().into_iter().map(|task| front[task]).collect();
        assert_same(optimum_after(&problem, &start), optimum(&problem), &problem);
    });
}

#[test]
fn rule_mirror() {
    for_seeds(200, |random| {
        let problem = ordinary_problem(10, random);
        assert_same(
            problem.records_after(0..problem.len()).cost(optimum(&problem.mirrored())),
            optimum(&problem),
            &problem,
        );
    });
}

#[test]
fn rule_series() {
    for_seeds(400, |random| {
        let problem = ordinary_problem(9, random);
        let is_cut =
            |&gap: &usize| (0..gap).all(|a| (gap..problem.len()).all(|b| problem.precedence.must_precede(a, b)));
        let starts: Vec<usize> = split::series(&problem).iter().map(|part| part[0]).collect();
        assert_eq!(starts, (0..problem.len()).filter(is_cut).collect::<Vec<_>>());
    });
}

#[test]
fn rule_components() {
    for_seeds(300, |random| {
        let mut problem = awkward_problem(11, random);
        problem.precedence = Precedence::new(problem.len(), problem.precedence.links().filter(|(a, b)| a % 2 == b % 2));
        let merged = Decomposer::new(&mut unlimited()).side_by_side(&problem, &split::components(&problem), 0.0);
        assert!(problem.precedence.allows(&merged.order));
        assert_same(problem.cost(&merged.order), optimum(&problem), &problem);
        assert_same(chain_cost(merged.relaxed), optimum(&problem), &problem);

        let stopped =
            Decomposer::new(&mut Budget::of_steps(300)).side_by_side(&problem, &split::components(&problem), 0.0);
        assert_at_most(chain_cost(stopped.relaxed), optimum(&problem), &problem);
    });
}

#[test]
fn rule_trimming() {
    for_seeds(300, |random| {
        let problem = ordinary_problem(9, random);
        let (core, rank, prefixes) = (Core::<1>::new(&problem), some_rank(&problem, random), prefixes(&problem));
        let trimmed = Recursion::new(&core, &mut unlimited()).trim(core.all, rank).unwrap();
        let inside = prefixes.iter().filter(|(ideal, _)| ideal.iter().all(|&task| trimmed.kept.contains(task)));
        assert_same(least_value(inside, rank), least_value(&prefixes, rank), &problem);
        assert_at_most(trimmed.log_value.exp(), least_value(&prefixes, rank), &problem);
    });
}

#[test]
fn rule_forest_bound() {
    for_seeds(300, |random| {
        let problem = ordinary_problem(9, random);
        assert_at_most(forest::lower_bound(&problem), optimum(&problem), &problem);
        let (core, rank) = (Core::<1>::new(&problem), some_rank(&problem, random));
        let mut forest = ForestBound::new(problem.len());
        forest.build(&core, core.all, |task| core.tasks[task]);
        let start: Vec<usize> = forest.legal_start(&core, core.all).into_iter().map(usize::from).collect();
        assert_same(optimum_after(&problem, &start), optimum(&problem), &problem);

        let ideals = ideals(&problem);
        let rest = split::complement(problem.len(), &ideals[random.below(ideals.len())]);
        let (cost, value) = forest.bounds(rest.iter().copied().collect(), rank);
        assert_at_most(cost, optimum(&problem.part(&rest)), &problem);
        assert_at_most(value, least_value(&prefixes(&problem.part(&rest)), rank), &problem);
    });
}

#[test]
fn rule_fluid_bound() {
    for_seeds(400, |random| {
        let problem = awkward_problem(11, random);
        if let Some(fluid) = fluid::relax(&problem, &mut Budget::of_steps(1 << (6 + random.below(12)))) {
            assert!(problem.precedence.allows(&fluid.order));
            assert_at_most(chain_cost(fluid.relaxed), optimum(&problem), &problem);
        }
    });
}

#[test]
fn rule_inversion_bound() {
    let (bounded, close) = (std::cell::Cell::new(0), std::cell::Cell::new(0));
    for_seeds(1000, |random| {
        let whole = if random.below(8) == 0 { extreme_problem(8, random) } else { awkward_problem(14, random) };
        let mut problem = whole.part(&split::narrowest(&whole, None, &mut unlimited()).unwrap());
        // The bound is closest, and so most likely to be wrong, for a good guess.
        if random.below(2) == 0 {
            problem = problem.part(&greedy1::order(&problem));
        }
        let (mut best, least) = (BestSoFar::written(&problem), optimum(&problem));
        let _ = inversions::narrow(&problem, &mut best, &mut Budget::of_steps(1 << (9 + random.below(10))));
        assert!(problem.precedence.allows(&best.order));
        if least.is_normal() && !extremes::may_mislead(&problem) {
            assert_at_most(best.lower_bound, least, &problem);
        }
        bounded.set(bounded.get() + usize::from(best.lower_bound > 0.0));
        close.set(close.get() + usize::from(best.lower_bound > 0.99 * least));
    });
    assert!(bounded.get() > 300 && close.get() > 200, "{bounded:?} {close:?}");
}

/// Whatever the guess and the tasks that are priced, the prices of an order's inverted pairs never overstate its cost.
#[test]
fn the_tangents_bound_every_order() {
    for_seeds(1000, |random| {
        let problem = ordinary_problem(12, random);
        let Some(tangents) = Tangents::new(&problem, random.below(problem.len() + 1)) else { return };
        let mut bound = tangents.least_cost(&problem, &mut unlimited()).unwrap();
        let order = dp::order(&problem, &mut unlimited()).unwrap();
        for behind in 0..tangents.passed {
            let mut discount = 1.0;
            for &ahead in order.iter().take_while(|&&task| task != behind).filter(|&&task| task > behind) {
                bound += discount * tangents.price(ahead, behind);
                discount *= tangents.discount(ahead);
            }
        }
        assert_at_most(tangents.unit * bound, problem.cost(&order), &problem);
    });
}

#[test]
fn rule_dominance() {
    for_seeds(300, |random| {
        let problem = awkward_problem(9, random);
        let core = Core::<1>::new(&problem);
        let pairs = (0..problem.len()).flat_map(|a| (a + 1..problem.len()).map(move |b| (a, b)));
        for dominating in pairs.filter(|&(a, b)| core.dominates(a, b, core.all)).take(3) {
            let precedence = Precedence::new(problem.len(), problem.precedence.links().chain([dominating]));
            assert_same(optimum(&Problem { precedence, ..problem.clone() }), optimum(&problem), &problem);
        }
    });
}

/// Branching with nothing but dominance, waiting neutral tasks and the exchange rule still reaches the optimum.
#[test]
fn rules_of_branching() {
    fn least(core: &Core<1>, opening: &Opening<1>) -> f64 {
        if opening.rest.is_within(core.neutral) {
            return opening.prefix.block.cost
                + opening
                    .rest
                    .into_iter()
                    .map(|task| opening.prefix.block.sel * opening.discounted(core, task).cost)
                    .sum::<f64>();
        }
        opening
            .successors(core, &mut unlimited())
            .unwrap()
            .iter()
            .map(|next| least(core, next))
            .fold(f64::INFINITY, f64::min)
    }
    for_seeds(400, |random| {
        let problem = awkward_problem(9, random);
        let core = Core::<1>::new(&problem);
        assert_same(least(&core, &Opening::of(core.all)), optimum(&problem), &problem);
    });
}

/// The top task, components, the needed rank and the exchange of blocks all take part in this.
#[test]
fn rules_of_the_recursion() {
    for_seeds(300, |random| {
        let problem = ordinary_problem(10, random);
        let core = Core::<1>::new(&problem);
        let highest = prefixes(&problem).iter().map(|(_, block)| block.rank()).fold(0.0, f64::max);
        let found = Recursion::new(&core, &mut unlimited()).best(core.all, 0.0).unwrap();
        let order: Vec<usize> =
            found.iter().flat_map(|prefix| prefix.order.iter().map(|&task| usize::from(task))).collect();
        assert_same(problem.block(&order).rank(), highest, &problem);
        assert_same(optimum_after(&problem, &order), optimum(&problem), &problem);
    });
}

#[test]
fn rules_of_the_sweep() {
    for_seeds(300, |random| {
        let problem = ordinary_problem(10, random);
        let rank = some_rank(&problem, random);
        let members =
            lightest_ideal(&problem.precedence, |task| weight(problem.tasks[task], rank), &mut unlimited()).unwrap();
        let found = sweep::best_prefix(&Core::<2>::new(&problem.part(&members)), rank, &mut unlimited()).unwrap();
        let order: Vec<usize> = found.into_iter().map(|task| members[task]).collect();
        assert_same(
            rank * problem.cost(&order) + problem.block(&order).sel,
            least_value(&prefixes(&problem), rank),
            &problem,
        );
        assert_same(optimum_after(&problem, &order), optimum(&problem), &problem);
    });
}

#[test]
fn rule_next_block() {
    for_seeds(400, |random| {
        let problem = awkward_problem(9, random);
        let core = Core::<1>::new(&problem);
        let roots = core.all.into_iter().filter(|&task| core.parents[task].is_empty()).collect();
        let starters = NextBlock::new(&core).starters(roots, core.all, 0.0, &mut unlimited()).unwrap();
        let least = starters.into_iter().map(|task| optimum_after(&problem, &[task])).fold(f64::INFINITY, f64::min);
        assert_same(least, optimum(&problem), &problem);
    });
}

#[test]
fn rule_horizon() {
    let bounded = std::cell::Cell::new(0);
    for_seeds(600, |random| {
        let whole = awkward_problem(13, random);
        let problem = whole.part(&split::narrowest(&whole, None, &mut unlimited()).unwrap());
        let (mut best, least) = (BestSoFar::written(&problem), optimum(&problem));
        let finished = horizon::narrow_within(2 + random.below(10), &problem, &mut best, 0.0, &mut unlimited()).is_ok();
        assert!(problem.precedence.allows(&best.order));
        assert_same(problem.cost(&best.order), if finished { least } else { best.cost }, &problem);
        assert_at_most(best.lower_bound, least, &problem);
        bounded.set(bounded.get() + usize::from(!finished && best.lower_bound > 0.0));
    });
    assert!(bounded.get() > 50);
}

/// A bound of a part is chained with others, merged with them, and read from its other end.
#[test]
fn the_fluid_bound_keeps_the_records_and_holds_beside_other_tasks() {
    for_seeds(400, |random| {
        let (problem, other) = (ordinary_problem(10, random), ordinary_problem(1, random).tasks[0]);
        let Some(fluid) = fluid::relax(&problem, &mut Budget::of_steps(1 << (7 + random.below(8)))) else { return };
        let product = |tasks: &[Block]| tasks.iter().map(|task| task.sel).product::<f64>();
        assert_same(product(&fluid.relaxed), product(&problem.tasks), &problem);
        let relaxed = &fluid.relaxed;
        let with_other = |place: usize| chain_cost([&relaxed[..place], &[other], &relaxed[place..]].concat());
        let precedence = Precedence::new(problem.len() + 1, problem.precedence.links());
        let beside = Problem { tasks: [&problem.tasks[..], &[other]].concat(), precedence };
        assert_at_most((0..=relaxed.len()).map(with_other).fold(f64::INFINITY, f64::min), optimum(&beside), &beside);
    });
}

#[test]
fn peeling_and_the_frontier_are_each_exact_and_true_when_stopped() {
    for_seeds(600, |random| {
        let whole = awkward_problem(15, random);
        let problem = whole.part(&split::narrowest(&whole, None, &mut unlimited()).unwrap());
        let (least, steps) = (optimum(&problem), random.pick(&[200, 2000, u64::MAX, u64::MAX]));

        let mut start = Vec::new();
        let _ = peel::peel(&problem, &mut start, 0.0, &mut Budget::of_steps(steps));
        assert_same(optimum_after(&problem, &start), least, &problem);

        let mut best = BestSoFar::written(&problem);
        let finished = narrow(&problem, &mut best, 0.0, &mut Budget::of_steps(steps)).is_ok();
        assert!(problem.precedence.allows(&best.order) && (finished || steps < u64::MAX));
        assert_same(problem.cost(&best.order), if finished { least } else { best.cost }, &problem);
        assert_at_most(best.lower_bound, least, &problem);
    });
}

#[test]
fn sets_span_words() {
    let set: Set<4> = [3, 64, 200].into_iter().collect();
    assert_eq!((set.first(), set.last(), set.len()), (Some(3), Some(200), 3));
    assert_eq!(set.without(64).into_iter().collect::<Vec<_>>(), [3, 200]);
}
