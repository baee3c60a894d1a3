//! TopSort: Varol and Rotem's walk through all legal orders, in which a swap updates the cost in constant time.

use crate::model::Records;
use crate::optimize::{Budget, Problem, Refusal};

/// A cost that was reached by differences, and the largest term among them, which bounds its rounding error.
#[derive(Clone, Copy)]
struct Running {
    cost: f64,
    peak: f64,
}

pub(crate) fn order(problem: &Problem, budget: &mut Budget) -> Result<Vec<usize>, Refusal> {
    let len = problem.len();
    let mut order = problem.written();
    let mut places = problem.written();
    let mut records = vec![Records::ONE; len + 1];
    let count_records = |records: &mut [Records], order: &[usize], from: usize, to: usize| {
        (from..to).for_each(|place| records[place + 1] = records[place].times(problem.tasks[order[place]].sel));
    };
    count_records(&mut records, &order, 0, len);
    let mut best = (problem.cost(&order), order.clone());
    let mut running = Running { cost: best.0, peak: best.0 };
    // Rotating a task back restores the order from before its first swap, so that cost is kept.
    let mut before_moving = vec![running; len];
    let mut task = 0;
    while task < len {
        let place = places[task];
        let Some(&next) = order.get(place + 1).filter(|&&next| !problem.precedence.is_linked(task, next)) else {
            budget.spend((2 + place - task) / 3)?;
            if place > task {
                order[task..=place].rotate_right(1);
                (task..=place).for_each(|moved| places[order[moved]] = moved);
                count_records(&mut records, &order, task, place);
                running = before_moving[task];
            }
            task += 1;
            continue;
        };
        budget.spend(1)?;
        if place == task {
            before_moving[task] = running;
        }
        let (a, b) = (problem.tasks[task], problem.tasks[next]);
        let (old, new) = (records[place].cost(a.then(b).cost), records[place].cost(b.then(a).cost));
        running = Running { cost: running.cost - old + new, peak: running.peak.max(new) };
        order.swap(place, place + 1);
        (places[next], places[task]) = (place, place + 1);
        count_records(&mut records, &order, place, place + 1);
        if running.cost.is_nan() || running.cost - 1e-13 * running.peak < best.0 * (1.0 - 1e-12) {
            budget.spend(len / 4)?;
            let cost = problem.cost(&order);
            running = Running { cost, peak: cost };
            if cost < best.0 {
                best = (cost, order.clone());
            }
        }
        task = 0;
    }
    Ok(best.1)
}
