use crate::model::{Algorithm, Options, Precedence, Shape, places};
use crate::optimize::testing::*;
use crate::optimize::{Budget, Problem, Solution, solve};

fn parallel(problem: &Problem, algorithm: Algorithm, merge_cost: f64, budget: &mut Budget) -> Option<Solution> {
    let solution =
        solve(problem, &Options { algorithm, shape: Shape::Parallel, merge_cost, time_limit: None }, budget).ok()?;
    assert!(problem.precedence.allows(&solution.order));
    if let Some(feeds) = &solution.feeds {
        let place = places(&solution.order);
        assert!(
            problem.precedence.links().all(|(a, b)| feeds.must_precede(place[a], place[b])),
            "{algorithm} on {problem:?}"
        );
        assert!(feeds.links().eq(feeds.reduced().links()), "{algorithm} has a redundant edge on {problem:?}");
    }
    Some(solution)
}

/// Tries every partial order that extends the constraints, as a mask of upstream tasks for each task.
fn least_cost_of_all_plans(problem: &Problem, merge_cost: f64) -> f64 {
    let len = problem.len();
    let members = |mask: usize| (0..len).filter(move |task| mask >> task & 1 == 1);
    let mut plans: Vec<Vec<usize>> = vec![Vec::new()];
    for task in 0..len {
        let needed: usize = problem.precedence.ancestors(task).ones().map(|earlier| 1 << earlier).sum();
        let mut extended = Vec::new();
        for plan in &plans {
            let is_ideal =
                |&above: &usize| above & needed == needed && members(above).all(|other| plan[other] & !above == 0);
            for above in (0..1 << task).filter(is_ideal) {
                let possible: usize =
                    (0..task).filter(|&other| above & !plan[other] == 0).map(|other| 1 << other).sum();
                let is_closed = |&below: &usize| {
                    below & !possible == 0 && (0..task).all(|other| plan[other] & below == 0 || below >> other & 1 == 1)
                };
                for below in (0..1 << task).filter(is_closed) {
                    let grown = plan.iter().enumerate().map(|(other, mask)| mask | (below >> other & 1) << task);
                    extended.push(grown.chain([above]).collect());
                }
            }
        }
        plans = extended;
    }
    let cost = |plan: &Vec<usize>| {
        let price = |cost: f64, above: usize| {
            let inputs = members(above).fold(above, |last, other| last & !plan[other]).count_ones();
            members(above).map(|other| problem.tasks[other].sel).product::<f64>()
                * (cost + if inputs > 1 { merge_cost } else { 0.0 })
        };
        (0..len).map(|task| price(problem.tasks[task].cost, plan[task])).sum::<f64>() + price(0.0, (1 << len) - 1)
    };
    if problem.precedence.links().next().is_none() {
        assert_eq!(plans.len(), [1, 1, 3, 19, 219, 4231, 130_023][len], "the number of partial orders");
    }
    plans.iter().map(cost).fold(f64::INFINITY, f64::min)
}

#[test]
fn small_plans_and_their_bounds_agree_with_an_enumeration() {
    for_seeds(150, |random| {
        let mut problem = awkward_problem(6, random);
        if problem.len() < 6 && random.chance(0.2) {
            problem.precedence = Precedence::new(problem.len(), []);
        }
        let merge_cost = random.pick(&[0.0, 0.0, 0.5, 10.0, 200.0]);
        let least = least_cost_of_all_plans(&problem, merge_cost);
        let best = parallel(&problem, Algorithm::Auto, merge_cost, &mut unlimited()).unwrap();
        assert!(best.is_proven(), "{problem:?}");
        assert_same(best.cost, least, &problem);

        let hurried = parallel(&problem, Algorithm::Auto, merge_cost, &mut Budget::of_steps(1 << random.below(14)));
        let others =
            Algorithm::ALL[1..].iter().map(|&algorithm| parallel(&problem, algorithm, merge_cost, &mut unlimited()));
        for solution in others.chain([hurried]).flatten() {
            assert_at_most(solution.lower_bound, least, &problem);
            assert_at_most(least, solution.cost, &problem);
        }
    });
}

#[test]
fn no_chain_and_no_published_plan_is_cheaper_than_the_default() {
    let improved = std::cell::Cell::new(0);
    for_seeds(30, |random| {
        let problem = ordinary_problem(24, random);
        let merge_cost = random.pick(&[0.0, 10.0]);
        let best = parallel(&problem, Algorithm::Auto, merge_cost, &mut Budget::of_steps(400_000)).unwrap();
        let published =
            [Algorithm::Swap, Algorithm::Ro1, Algorithm::Ro2, Algorithm::Ro3, Algorithm::PGreedy1, Algorithm::PGreedy2];
        let costs =
            published.map(|algorithm| parallel(&problem, algorithm, merge_cost, &mut unlimited()).unwrap().cost);
        let rival =
            costs.into_iter().fold(solve(&problem, &Options::default(), &mut unlimited()).unwrap().cost, f64::min);
        assert_at_most(best.cost, rival, &problem);
        improved.set(improved.get() + usize::from(best.cost < rival * (1.0 - 1e-6)));
    });
    assert!(improved.get() >= 5);
}
