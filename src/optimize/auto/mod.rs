//! The default search: `docs/search.md` defines its terms and works through an example. Start at `rounds.rs`.

mod best;
mod bounded_order;
mod decompose;
mod extremes;
mod fluid;
mod forest_bound;
mod frontier;
mod horizon;
mod inversions;
mod next_block;
mod opening;
mod peel;
mod prefix;
mod recursion;
mod rounds;
mod settle;
mod split;
mod sweep;
mod tangents;
#[cfg(test)]
mod tests;
mod tolls;

pub(super) use rounds::solve;
pub(super) use settle::settle;
