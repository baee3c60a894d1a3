//! What a parallel plan costs.

use crate::model::{Precedence, Records};
use crate::optimize::{Problem, Solution};

/// For each place of a plan, the product of the selectivities upstream of it.
pub(crate) fn inputs(feeds: &Precedence, sel_at: impl Fn(usize) -> f64) -> Vec<Records> {
    let mut inputs: Vec<Records> = Vec::with_capacity(feeds.len());
    for place in 0..feeds.len() {
        inputs.push(match *feeds.predecessors(place) {
            [] => Records::ONE,
            [only] => inputs[only].times(sel_at(only)),
            [.., last] => {
                let mut others = feeds.ancestors(place).clone();
                others.difference_with(feeds.ancestors(last));
                others.ones().fold(inputs[last], |records, upstream| records.times(sel_at(upstream)))
            }
        });
    }
    inputs
}

impl Solution {
    pub fn parallel(
        problem: &Problem,
        order: Vec<usize>,
        feeds: Precedence,
        merge_cost: f64,
        lower_bound: f64,
    ) -> Self {
        let merging = |branches: usize| if branches > 1 { merge_cost } else { 0.0 };
        let inputs = inputs(&feeds, |place| problem.tasks[order[place]].sel);
        let at = |place: usize| {
            inputs[place].cost(problem.tasks[order[place]].cost + merging(feeds.predecessors(place).len()))
        };
        let open_ends = (0..order.len()).filter(|&place| feeds.successors(place).is_empty()).count();
        let cost =
            (0..order.len()).map(at).sum::<f64>() + problem.records_after(0..order.len()).cost(merging(open_ends));
        Self { order, feeds: Some(feeds), cost, lower_bound: lower_bound.min(cost) }
    }
}
