use crate::generate::{Family, random_precedence};
use crate::model::{Algorithm, Options, Precedence};
use crate::optimize::testing::*;
use crate::optimize::{Block, Problem, Refusal, Solution, solve};
use crate::random::Random;

fn run(problem: &Problem, algorithm: Algorithm) -> Result<Solution, Refusal> {
    solve(problem, &Options { algorithm, ..Options::default() }, &mut unlimited())
}

fn cost(problem: &Problem, algorithm: Algorithm) -> f64 {
    run(problem, algorithm).unwrap().cost
}

#[test]
fn the_exact_algorithms_agree() {
    for_seeds(500, |random| {
        let problem = awkward_problem(7, random);
        for algorithm in [Algorithm::Backtracking, Algorithm::TopSort, Algorithm::Auto] {
            assert_same(cost(&problem, algorithm), cost(&problem, Algorithm::Dp), &problem);
        }
    });
}

#[test]
fn every_heuristic_is_legal_and_no_cheaper_than_the_optimum() {
    use Algorithm::{Greedy1, Greedy2, Kbz, Partition, Ro1, Ro2, Ro3, Swap, Written};
    for_seeds(300, |random| {
        let problem = awkward_problem(13, random);
        let least = optimum(&problem);
        for solution in [Written, Swap, Greedy1, Greedy2, Partition, Kbz, Ro1, Ro2, Ro3]
            .into_iter()
            .flat_map(|algorithm| run(&problem, algorithm))
        {
            assert!(problem.precedence.allows(&solution.order));
            assert_at_most(least, solution.cost, &problem);
            assert_at_most(solution.lower_bound, least, &problem);
        }
    });
}

#[test]
fn kbz_is_optimal_on_trees() {
    for_seeds(500, |random| {
        let mut problem = awkward_problem(11, random);
        let parents: Vec<_> = (0..problem.len()).map(|task| (random.below(task + 1), task)).collect();
        problem.precedence = Precedence::new(problem.len(), parents.into_iter().filter(|(parent, task)| parent < task));
        assert_same(cost(&problem, Algorithm::Kbz), optimum(&problem), &problem);
    });
}

#[test]
fn ro3_is_never_worse_than_ro2() {
    for_seeds(200, |random| {
        let problem = awkward_problem(40, random);
        let ro3 = run(&problem, Algorithm::Ro3).unwrap();
        assert!(problem.precedence.allows(&ro3.order));
        assert_at_most(ro3.cost, cost(&problem, Algorithm::Ro2), &problem);
    });
}

#[test]
fn ro3_is_clearly_below_swap_on_uniform_flows() {
    let mut random = Random::new(1);
    let (mut swap, mut ro3) = (0.0, 0.0);
    for _ in 0..100 {
        let tasks =
            (0..50).map(|_| Family::Uniform.draw(&mut random)).map(|(cost, sel)| Block::new(cost, sel)).collect();
        let problem = Problem { tasks, precedence: random_precedence(50, 0.4, &mut random) };
        let share =
            (0..50).map(|task| problem.precedence.ancestors(task).count_ones(..)).sum::<usize>() as f64 / 1225.0;
        assert!((0.4..0.55).contains(&share));
        swap += cost(&problem, Algorithm::Swap) / cost(&problem, Algorithm::Written);
        ro3 += cost(&problem, Algorithm::Ro3) / cost(&problem, Algorithm::Written);
    }
    assert!(ro3 < 0.8 * swap, "{ro3} against {swap}");
}
