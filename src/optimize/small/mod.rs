//! Problems of up to 512 tasks as bit sets, for the inner loops of the exact searches.

pub(super) mod core;
pub(super) mod set;
pub(super) mod trim;
