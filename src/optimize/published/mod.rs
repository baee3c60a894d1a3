//! The algorithms of Kougka and Gounaris, *Cost optimization of data flows based on task re-ordering*.
//!
//! Where the paper is unclear, `docs/algorithms.md` gives the reading that is used here.

pub(super) mod backtracking;
pub(super) mod dp;
pub(super) mod fan_out;
pub(super) mod greedy1;
pub(super) mod greedy2;
pub(super) mod kbz;
pub(super) mod partition;
pub(super) mod pgreedy;
pub(super) mod ro1;
pub(super) mod ro2;
pub(super) mod ro3;
pub(super) mod swap;
#[cfg(test)]
mod tests;
pub(super) mod topsort;
