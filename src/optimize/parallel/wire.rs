//! From an order to a parallel plan: each task in turn is put below the cut that suits it.
//!
//! Without a merge cost this is the cheapest plan in which no task is upstream of an earlier one.

use crate::model::{Precedence, places};
use crate::optimize::published::pgreedy::best_cut;
use crate::optimize::{Budget, Exhausted, Problem};

pub(super) struct Wiring {
    pub merge_cost: f64,
    /// A branch must save this many merge costs, as some later task will pay to merge it.
    pub caution: f64,
    /// A branch must save more than this.
    pub negligible: f64,
}

impl Wiring {
    /// Which place of `order` feeds which. When the budget ends, the remaining tasks form a chain.
    pub fn feeds(&self, problem: &Problem, order: &[usize], budget: &mut Budget) -> Precedence {
        let place = places(order);
        let mut links: Vec<(usize, usize)> = Vec::new();
        let mut open_ends: Vec<usize> = Vec::new();
        let mut outputs: Vec<f64> = Vec::new();
        for (here, &task) in order.iter().enumerate() {
            let needed: Vec<usize> =
                problem.precedence.predecessors(task).iter().map(|&earlier| place[earlier]).collect();
            let site =
                Site { problem, placed: &order[..here], cost: problem.tasks[task].cost, needed, outputs: &outputs };
            let (inputs, records) =
                self.choose(&site, &links, &open_ends, budget).unwrap_or_else(|Exhausted| (open_ends.clone(), 0.0));
            open_ends.retain(|end| !inputs.contains(end));
            open_ends.push(here);
            links.extend(inputs.into_iter().map(|input| (input, here)));
            outputs.push(records * problem.tasks[task].sel);
        }
        Precedence::new(order.len(), links)
    }

    /// The places that feed the task, and the records that it gets.
    fn choose(
        &self,
        site: &Site,
        links: &[(usize, usize)],
        open_ends: &[usize],
        budget: &mut Budget,
    ) -> Result<(Vec<usize>, f64), Exhausted> {
        let Site { problem, placed, .. } = *site;
        budget.spend(1 + placed.len() / 4)?;
        let price = |(inputs, records): &(Vec<usize>, f64)| {
            records * (site.cost + if inputs.len() > 1 { self.merge_cost } else { 0.0 })
        };
        let below_all = (open_ends.to_vec(), problem.records_after(placed.iter().copied()).get());
        if price(&below_all) <= self.negligible {
            return Ok(below_all);
        }
        budget.spend(6 * placed.len() + links.len())?;
        let so_far = Precedence::new(placed.len(), links.iter().copied());
        let has_all_needed =
            |&end: &usize| site.needed.iter().all(|&need| need == end || so_far.must_precede(need, end));
        let below_one = (0..placed.len()).rev().filter(has_all_needed).map(|end| (vec![end], site.outputs[end]));
        let at_source = site.needed.is_empty().then(|| (Vec::new(), 1.0));
        let upstream = best_cut(problem, placed, &site.needed, &so_far, budget)?;
        let at_cut = (
            so_far.last_of(&upstream).collect(),
            problem.records_after(upstream.iter().map(|&place| placed[place])).get(),
        );

        // The simpler wiring comes first, and wins a tie.
        let mut best = (price(&below_all), below_all);
        for option in below_one.chain(at_source).chain([at_cut]) {
            let opens_branch = !option.0.iter().any(|input| open_ends.contains(input));
            let price = price(&option) + if opens_branch { self.caution * self.merge_cost * option.1 } else { 0.0 };
            if price < best.0 * (1.0 - 1e-12) - self.negligible {
                best = (price, option);
            }
        }
        Ok(best.1)
    }
}

/// A task that is about to be added to the plan.
struct Site<'a> {
    problem: &'a Problem,
    placed: &'a [usize],
    cost: f64,
    /// The places of its prerequisites.
    needed: Vec<usize>,
    /// What each place puts out.
    outputs: &'a [f64],
}
