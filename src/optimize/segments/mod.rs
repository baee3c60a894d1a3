//! A whole flow as chains. A flow without segments is one chain.

mod layout;
mod network;

pub(crate) use layout::{Layout, Placed};
pub(crate) use network::{Network, Traffic};

use super::{Budget, Refusal};
use crate::model::Options;

pub(crate) struct Optimized {
    pub layout: Layout,
    /// No way to place and order the tasks costs less.
    pub lower_bound: f64,
}

/// The tasks that a refusal names are tasks of the flow.
pub(crate) fn optimize(network: &Network, options: &Options, budget: &mut Budget) -> Result<Optimized, Refusal> {
    let mut layout = network.written();
    for (id, chain) in layout.chains.iter_mut().enumerate() {
        let solution = super::solve(&network.problem(id, &chain.tasks), options, budget)?;
        *chain = network.fill(chain.tasks.clone(), solution);
    }
    let lower_bound = layout.total(network, |solution| solution.lower_bound);
    Ok(Optimized { layout, lower_bound })
}
