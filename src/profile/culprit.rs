//! Finds the pair of tasks whose exchange breaks a pipeline.

use crate::model::TaskId;

/// Walks from `good` to `bad` by exchanging neighbours, and bisects the walk for an exchange that turns a working
/// order into a broken one. Gives that pair as it stands in `good`, and what `fault` said of the broken order.
///
/// Only pairs that the two orders disagree on are exchanged, so every order that is tried keeps all their constraints.
pub(super) fn find<E>(
    good: &[TaskId],
    bad: &[TaskId],
    mut evidence: E,
    mut fault: impl FnMut(&[TaskId]) -> Option<E>,
) -> ((TaskId, TaskId), E) {
    let steps = exchanges(good, bad);
    let after = |count: usize| {
        let mut order = good.to_vec();
        steps[..count].iter().for_each(|&place| order.swap(place, place + 1));
        order
    };
    let (mut works, mut broken) = (0, steps.len());
    while broken - works > 1 {
        let middle = works.midpoint(broken);
        match fault(&after(middle)) {
            Some(found) => (broken, evidence) = (middle, found),
            None => works = middle,
        }
    }
    let (order, place) = (after(works), steps[works]);
    ((order[place], order[place + 1]), evidence)
}

/// The place of the first of the two tasks in each exchange.
fn exchanges(from: &[TaskId], to: &[TaskId]) -> Vec<usize> {
    let mut order = from.to_vec();
    let mut steps = Vec::new();
    for (goal, task) in to.iter().enumerate() {
        let place = order.iter().position(|other| other == task).unwrap_or(goal);
        steps.extend((goal..place).rev());
        order[goal..=place].rotate_right(1);
    }
    steps
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use crate::model::places;

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(8), failure_persistence: None, ..Default::default() })]

        #[test]
        fn it_finds_a_hidden_constraint_in_few_runs_of_legal_orders(
            bad in Just((0..12).collect::<Vec<usize>>()).prop_shuffle(),
            hidden in prop::collection::vec((0..11usize).prop_flat_map(|a| (Just(a), a + 1..12)), 1..6),
        ) {
            let breaks = |order: &[usize]| hidden.iter().any(|&(a, b)| places(order)[a] > places(order)[b]);
            prop_assume!(breaks(&bad));
            let mut runs = 0;
            let (pair, ()) = super::find(&(0..12).collect::<Vec<_>>(), &bad, (), |order| {
                runs += 1;
                let (here, goal) = (places(order), places(&bad));
                assert!((0..12).all(|b| (0..b).all(|a| goal[a] > goal[b] || here[a] < here[b])));
                breaks(order).then_some(())
            });
            prop_assert!(hidden.contains(&pair) && runs <= 7);
        }
    }
}
