//! A whole flow as chains: each is ordered, then tasks are distributed and factorized while the whole gets cheaper.
//! A flow without segments is one chain.

mod bound;
mod chains;
mod layout;
mod network;
mod placement;
mod shift;
#[cfg(test)]
mod tests;

pub(crate) use layout::Layout;
pub(crate) use network::{Network, Traffic};

use super::{Budget, DEFAULT_STEPS, Refusal};
use crate::model::{Algorithm, Options};
use chains::Chains;
use placement::Placement;
use shift::Rules;

pub(crate) struct Optimized {
    pub layout: Layout,
    /// No way to place and order the tasks costs less.
    pub lower_bound: f64,
}

pub(crate) fn optimize(network: &Network, options: &Options, budget: &mut Budget) -> Result<Optimized, Refusal> {
    let (rules, mut chains, mut layout) = (Rules::new(network), Chains::new(network, options), network.written());
    let only_layout = placement::reachable(&rules, &layout, 1, &mut Budget::of_steps(DEFAULT_STEPS / 8))
        .is_some_and(|(_, complete)| complete);
    let all: Vec<usize> = (0..layout.chains.len()).collect();
    budget
        .lend(budget.share(if only_layout { 1.0 } else { 0.6 }), |share| chains.order_all(&mut layout, &all, share))?;

    let mut bound_of_others = None;
    if !only_layout {
        let written = layout.clone();
        let mut bound = None;
        if options.algorithm != Algorithm::Written {
            let tried = budget.lend(budget.share(0.25), |budget| {
                Placement { rules: &rules, chains: &mut chains, budget }.try_all(&written)
            });
            (layout, bound) = tried.unwrap_or((layout, None));
            if bound.is_none() {
                budget.lend(budget.share(0.8), |budget| {
                    Placement { rules: &rules, chains: &mut chains, budget }.descend(&mut layout)
                });
            }
        }
        bound_of_others =
            Some(bound.unwrap_or_else(|| bound::with_free_moves(network, &written, options.plan_shape())));
    }

    // What the easy chains did not need goes to the hard ones.
    let open: Vec<usize> = all.iter().copied().filter(|&chain| !layout.chains[chain].solution.is_proven()).collect();
    if options.algorithm == Algorithm::Auto && (open.len() < all.len() || !only_layout) {
        chains.order_all(&mut layout, &open, budget)?;
    }
    if options.algorithm == Algorithm::Auto {
        layout.leave_idle_chains_as_written(network);
    }
    let bound = layout.total(network, |solution| solution.lower_bound);
    Ok(Optimized { layout, lower_bound: bound_of_others.map_or(bound, |others| bound.min(others)) })
}
