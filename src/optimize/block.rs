use std::cmp::Ordering;

/// Logarithms are rounded to multiples of this, so that their sums are exact and do not depend on the order.
pub(crate) const QUANTUM: f64 = 1.0 / (1u64 << 44) as f64;

/// A task, or several in a fixed order, seen from outside.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Block {
    /// For each record that goes in.
    pub cost: f64,
    pub sel: f64,
    /// `ln sel`. It keeps the digits that `1 - sel` loses when selectivities nearly cancel.
    pub log: f64,
}

impl Block {
    pub const EMPTY: Self = Self { cost: 0.0, sel: 1.0, log: 0.0 };

    pub fn new(cost: f64, sel: f64) -> Self {
        Self { cost, sel, log: (sel.ln() / QUANTUM).round() * QUANTUM }
    }

    #[inline]
    pub fn then(self, next: Self) -> Self {
        Self { cost: self.cost + self.sel * next.cost, sel: self.sel * next.sel, log: self.log + next.log }
    }

    /// `1 - sel`: the share of records that it removes.
    #[inline]
    pub fn removed(self) -> f64 {
        let x = self.log;
        if x.abs() < 1e-3 { -x * (1.0 + x * (0.5 + x * (1.0 / 6.0 + x / 24.0))) } else { 1.0 - self.sel }
    }

    /// Of two neighbours that may change places, the one of higher rank goes first.
    #[inline]
    pub fn rank(self) -> f64 {
        let rank = self.removed() / self.cost;
        // Adding zero turns -0 into 0, which a total order would tell apart.
        if rank.is_nan() { 0.0 } else { rank + 0.0 }
    }

    /// What is saved for each record by running `self` and then `other`, and not the other way round.
    #[inline]
    pub fn gain_before(self, other: Self) -> f64 {
        self.removed() * other.cost - other.removed() * self.cost
    }

    /// As seen from the sink, where records are counted on the way out.
    pub fn mirrored(self) -> Self {
        Self { cost: self.cost / self.sel, sel: 1.0 / self.sel, log: -self.log }
    }

    pub fn is_finite(self) -> bool {
        self.cost.is_finite() && self.sel.is_finite()
    }
}

/// Orders a heap or a sort: the highest rank is greatest, and of equals the task that was written first.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Ranked {
    pub rank: f64,
    pub task: usize,
}

impl Eq for Ranked {}

impl Ord for Ranked {
    fn cmp(&self, other: &Self) -> Ordering {
        self.rank.total_cmp(&other.rank).then(other.task.cmp(&self.task))
    }
}

impl PartialOrd for Ranked {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}
