//! Explanations of small flows against a search through all permutations.

use super::constraints::Constraint;
use super::explanation::{Detail, Explanation};
use super::moves::{Action, applied};
use crate::builder::TaskSpec;
use crate::model::{Flow, Options, Shape};
use crate::optimize::testing::{for_seeds, unlimited};
use crate::random::Random;

fn random_flow(random: &mut Random) -> Flow {
    let len = 2 + random.below(5);
    let mut builder = Flow::builder("test");
    for task in 0..len {
        let (cost, sel) =
            (random.pick(&[0.0, 1.0, 2.5, 7.0, 40.0, 90.0]), random.pick(&[0.1, 0.35, 0.8, 1.0, 1.0, 1.7]));
        let fields =
            |random: &mut Random| ["a", "b", "c"].into_iter().filter(|_| random.chance(0.15)).collect::<Vec<_>>();
        let spec = TaskSpec::new(&task.to_string(), cost).sel(sel).reads(fields(random)).writes(fields(random));
        builder = builder.task(if random.chance(0.06) { spec.barrier() } else { spec });
        for earlier in (0..task).filter(|_| random.chance(0.15)).collect::<Vec<_>>() {
            builder = builder.before(&earlier.to_string(), &task.to_string());
        }
    }
    builder.build().unwrap()
}

/// Every order that keeps the constraints, which are worked out afresh for each pair.
fn legal_orders(flow: &Flow, ignored: Option<&Constraint>) -> Vec<Vec<usize>> {
    let is_tied = |a: usize, b: usize| {
        let (first, second) = (&flow.tasks[a].work, &flow.tasks[b].work);
        let stated = flow.stated.iter().any(|pair| (pair.earlier, pair.later) == (a, b))
            && ignored != Some(&Constraint::Before(a, b));
        let fields = first.contested_fields(second).next().is_some()
            && !matches!(ignored, Some(Constraint::Fields(x, y, _)) if (*x, *y) == (a, b));
        stated
            || fields
            || [a, b].iter().any(|&task| flow.tasks[task].work.barrier && ignored != Some(&Constraint::Barrier(task)))
    };
    (0..flow.tasks.len()).fold(vec![Vec::new()], |orders, task| {
        let insertions = |order: &Vec<usize>| {
            let first = order.iter().rposition(|&earlier| is_tied(earlier, task)).map_or(0, |place| place + 1);
            (first..=order.len()).map(|place| [&order[..place], &[task], &order[place..]].concat()).collect::<Vec<_>>()
        };
        orders.iter().flat_map(insertions).collect()
    })
}

fn cost(flow: &Flow, order: &[usize]) -> f64 {
    order.iter().rev().fold(0.0, |rest, &task| flow.tasks[task].work.cost + flow.tasks[task].work.sel * rest)
}

fn least(flow: &Flow, orders: &[Vec<usize>]) -> f64 {
    orders.iter().map(|order| cost(flow, order)).fold(f64::INFINITY, f64::min)
}

fn with_explanation(random: &mut Random, check: impl Fn(&Flow, &Explanation, &[usize])) {
    let (flow, options) = (random_flow(random), Options::default());
    let explanation = Explanation::new(&flow, &options, super::Scope::Whole, &mut unlimited()).unwrap();
    let order: Vec<usize> = explanation.plan.tasks().iter().map(|task| task.origins[0]).collect();
    check(&flow, &explanation, &order);
}

#[test]
fn the_moves_are_legal_in_turn_and_add_up() {
    for_seeds(150, |random| {
        with_explanation(random, |flow, explanation, planned| {
            let legal = legal_orders(flow, None);
            let mut order: Vec<usize> = (0..planned.len()).collect();
            for step in &explanation.moves {
                let action = match step.action {
                    Action::Before(place) => Action::Before(planned[place]),
                    Action::After(place) => Action::After(planned[place]),
                    other => panic!("{other:?} in a small chain"),
                };
                let next = applied(&order, action, &step.tasks.iter().map(|&place| planned[place]).collect::<Vec<_>>());
                assert!(legal.contains(&next) && (cost(flow, &order) - cost(flow, &next) - step.saving).abs() < 1e-9);
                order = next;
            }
            assert_eq!(order, planned);
        });
    });
}

#[test]
fn the_moves_of_a_parallel_plan_add_up() {
    for_seeds(40, |random| {
        let (flow, options) =
            (random_flow(random), Options { shape: Shape::Parallel, merge_cost: 0.5, ..Options::default() });
        let explanation = Explanation::new(&flow, &options, super::Scope::OneTask(0), &mut unlimited()).unwrap();
        assert!((explanation.moves.iter().map(|step| step.saving).sum::<f64>() - explanation.saving()).abs() < 1e-9);
    });
}

#[test]
fn each_constraint_costs_what_brute_force_saves_without_it() {
    let costly = std::cell::Cell::new(0);
    for_seeds(150, |random| {
        with_explanation(random, |flow, explanation, planned| {
            let Detail::Whole { constraints, .. } = &explanation.detail else { panic!() };
            assert!(constraints.unexamined == 0 && constraints.examined.is_sorted_by(|a, b| a.saving >= b.saving));
            for entry in &constraints.examined {
                let saving = cost(flow, planned) - least(flow, &legal_orders(flow, Some(&entry.constraint)));
                assert!(
                    entry.proven && (entry.saving - saving).abs() < 1e-6,
                    "{:?}: {} is not {saving}",
                    entry.constraint,
                    entry.saving
                );
                costly.set(costly.get() + usize::from(saving > 1e-6));
            }
        });
    });
    assert!(costly.get() > 50);
}

#[test]
fn the_plan_is_optimal_up_to_the_ends_of_each_range_and_not_beyond() {
    for_seeds(100, |random| {
        with_explanation(random, |flow, explanation, planned| {
            let Detail::Whole { ranges, .. } = &explanation.detail else { panic!() };
            let legal = legal_orders(flow, None);
            assert_eq!(ranges.len(), planned.len());
            for (task, range, is_cost) in ranges
                .iter()
                .flat_map(|task| [(planned[task.place], task.cost, true), (planned[task.place], task.sel, false)])
            {
                let waste_at = |value: f64| {
                    let mut changed = flow.clone();
                    let work = &mut changed.tasks[task].work;
                    *(if is_cost { &mut work.cost } else { &mut work.sel }) = value;
                    cost(&changed, planned) - least(&changed, &legal) * (1.0 + 1e-9)
                };
                assert!(range.proven && range.low <= range.value && range.value <= range.high, "{range:?}");
                assert!(
                    waste_at(range.low) < 1e-7 && waste_at(range.high.min(1e4)) < 1e-7 * (1.0 + range.high.min(1e4)),
                    "{range:?}"
                );
                assert!(range.low == 0.0 || waste_at((range.low * 0.999 - 1e-6).max(0.0)) > 0.0, "{range:?}");
                assert!(range.high.is_infinite() || waste_at(range.high * 1.001 + 1e-6) > 0.0, "{range:?}");
            }
        });
    });
}
