//! Swap: from the written order, exchanges neighbours for as long as that gains.

use crate::optimize::Problem;

pub(crate) fn order(problem: &Problem) -> Vec<usize> {
    let ranks: Vec<f64> = problem.tasks.iter().map(|task| task.rank()).collect();
    let mut order = problem.written();
    let mut swapping = true;
    while std::mem::take(&mut swapping) {
        for place in 1..order.len() {
            let (first, second) = (order[place - 1], order[place]);
            if ranks[second] > ranks[first] && !problem.precedence.is_linked(first, second) {
                order.swap(place - 1, place);
                swapping = true;
            }
        }
    }
    order
}
