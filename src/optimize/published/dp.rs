//! DP: the cheapest order of each set of tasks, from those of the sets with one task fewer.

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use crate::model::Records;
use crate::optimize::{Budget, Problem, Refusal};

const MEMORY_CAP: usize = 512 << 20;

/// How a set is best reached: the set before it, by its place in the previous layer, and the task that is added.
#[derive(Clone, Copy)]
struct Step {
    from: u32,
    task: u32,
}

struct State {
    cost: f64,
    records: Records,
}

pub(crate) fn order(problem: &Problem, budget: &mut Budget) -> Result<Vec<usize>, Refusal> {
    let len = problem.len();
    let bytes_per_set = 160 + len / 8;
    let mut steps: Vec<Vec<Step>> = Vec::with_capacity(len);
    let mut stored = 0;
    // Only ideals are states: no legal order starts with any other set.
    let mut sets = vec![(FixedBitSet::with_capacity(len), 0)];
    let mut states = vec![State { cost: 0.0, records: Records::ONE }];
    for _ in 0..len {
        let mut larger: FxHashMap<FixedBitSet, usize> = FxHashMap::default();
        let (mut next_states, mut layer) = (Vec::<State>::new(), Vec::new());
        let held = stored * size_of::<Step>() + sets.len() * bytes_per_set;
        for (mut set, from) in sets {
            budget.spend(4 + len / 8)?;
            let ready =
                |task: &usize| problem.precedence.predecessors(*task).iter().all(|&earlier| set.contains(earlier));
            for task in set.zeroes().filter(ready).collect::<Vec<_>>() {
                budget.spend(5 + len / 256)?;
                let (State { cost, records }, block) = (&states[from], problem.tasks[task]);
                let state = State { cost: cost + records.cost(block.cost), records: records.times(block.sel) };
                let step = Step { from: from as u32, task: task as u32 };
                set.insert(task);
                match larger.get(&set) {
                    Some(&known) if next_states[known].cost <= state.cost => {}
                    Some(&known) => (next_states[known], layer[known]) = (state, step),
                    None => {
                        larger.insert(set.clone(), layer.len());
                        next_states.push(state);
                        layer.push(step);
                    }
                }
                set.remove(task);
            }
            if held + layer.len() * bytes_per_set > MEMORY_CAP {
                return Err(Refusal::OutOfMemory);
            }
        }
        sets = larger.into_iter().collect();
        sets.sort_unstable_by_key(|&(_, place)| place);
        states = next_states;
        stored += layer.len();
        steps.push(layer);
    }
    let mut place = 0;
    let mut order = Vec::with_capacity(len);
    for layer in steps.iter().rev() {
        order.push(layer[place].task as usize);
        place = layer[place].from as usize;
    }
    order.reverse();
    Ok(order)
}
