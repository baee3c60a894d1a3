//! **Trimming.** Which tasks can be in a prefix that beats a given rank, and by how much it can.
//!
//! A prefix beats the rank `r` when its value `V = r·cost + sel` is below 1. Read from its end, the best such prefix
//! has a value of at most 1 at every point, so each task multiplies the value by at least a factor of its own. The
//! lightest ideal, with the logarithms of those factors as weights, therefore bounds `V` from below. No prefix of the
//! tasks outside it beats `r`, or it could be added; so the best prefix loses nothing without them.

use super::core::Core;
use super::set::Set;
use crate::optimize::Block;
use crate::optimize::block::QUANTUM;

/// The logarithm of the least factor by which a task can multiply the value of what follows it.
#[inline]
pub(crate) fn weight(task: Block, rank: f64) -> f64 {
    let price = rank * task.cost;
    let gain = task.removed() - price;
    let exact = if price >= 1.0 {
        return f64::INFINITY;
    } else if gain > 0.5 {
        (task.sel + price).ln()
    } else if gain > 0.0 {
        (-gain).ln_1p()
    } else {
        // The value after a losing task is at most (1 - price) / sel, which makes its price weigh more.
        task.log - (-price).ln_1p()
    };
    // Erring low keeps every task whose case rests on rounding.
    if task.log == 0.0 { exact } else { exact - 2.0 * QUANTUM }
}

/// **Free prefixes.** All that cost nothing and remove records share the rank +∞, so rank cannot choose among them.
/// The lightest ideal by these weights is the one that leaves fewest records, and it goes first.
pub(crate) fn free_weight(task: Block) -> f64 {
    if task.cost == 0.0 { task.log } else { f64::INFINITY }
}

/// By how much, at most, a prefix can beat `rank` if it begins with `start` and the value of the rest has this bound.
#[inline]
pub(crate) fn margin(start: Block, log_value: f64, rank: f64) -> f64 {
    let price = if start.cost == 0.0 { 0.0 } else { rank * start.cost };
    -(start.log + log_value).exp_m1() - price
}

/// Finds lightest ideals in a core: each gaining task pays for its losing ancestors, along augmenting paths.
pub(crate) struct Trimmer<const W: usize> {
    /// What a gaining task has left to give, or what a losing one still needs.
    balance: Vec<f64>,
    /// For each losing task, the gaining ones that pay for it.
    payers: Vec<Set<W>>,
    /// By losing task, then by payer. Only the entries in `payers` are current.
    paid: Vec<f64>,
    came_from: Vec<usize>,
    queue: Vec<usize>,
    /// Counts steps.
    pub work: usize,
}

#[derive(Clone, Copy)]
pub(crate) struct Trimmed<const W: usize> {
    pub kept: Set<W>,
    /// The logarithm of a lower bound on the value of any prefix.
    pub log_value: f64,
}

impl<const W: usize> Trimmer<W> {
    pub fn new(len: usize) -> Self {
        Self {
            balance: vec![0.0; len],
            payers: vec![Set::EMPTY; len],
            paid: vec![0.0; len * len],
            came_from: vec![0; len],
            queue: Vec::new(),
            work: 0,
        }
    }

    pub fn trim(&mut self, core: &Core<W>, set: Set<W>, weight: impl Fn(usize) -> f64) -> Trimmed<W> {
        let (mut gaining, mut needed, mut possible) = (Set::EMPTY, Set::EMPTY, set);
        for task in set & core.filters {
            self.balance[task] = -weight(task);
            if self.balance[task] > 0.0 {
                gaining = gaining.with(task);
                needed |= core.ancestors[task];
            }
        }
        let losing = (needed & set) - gaining;
        for task in losing {
            self.balance[task] = if core.filters.contains(task) { -self.balance[task] } else { weight(task) };
            self.payers[task] = Set::EMPTY;
            if self.balance[task] == f64::INFINITY {
                possible -= core.descendants[task];
            }
        }
        self.work += 4 + (losing | set & core.filters).len() * (3 + W.min(3)) / 2;

        let mut unpaid = losing;
        // Once a surplus finds nobody to pay, all that it reached is in the ideal for good.
        let mut trimmed = Trimmed { kept: Set::EMPTY, log_value: 0.0 };
        for task in gaining & possible {
            while self.balance[task] > 0.0 {
                match self.find_unpaid(core, task, losing - trimmed.kept, unpaid) {
                    Ok(creditor) => {
                        self.pay(task, creditor, core.tasks.len());
                        if self.balance[creditor] <= 0.0 {
                            unpaid = unpaid.without(creditor);
                        }
                    }
                    Err(reached) => {
                        trimmed.kept |= reached;
                        trimmed.log_value -= self.balance[task];
                        break;
                    }
                }
            }
        }
        for task in trimmed.kept & gaining {
            trimmed.kept |= core.ancestors[task] & set;
        }
        trimmed
    }

    /// The nearest task that `start` can pay for, if need be by taking over from other payers. Else all it reached.
    #[inline]
    fn find_unpaid(&mut self, core: &Core<W>, start: usize, losing: Set<W>, unpaid: Set<W>) -> Result<usize, Set<W>> {
        let (mut reached, mut payer, mut next) = (Set::of(start), start, 0);
        self.queue.clear();
        loop {
            let ancestors = (core.ancestors[payer] & losing) - reached;
            self.work += 1;
            // Later tasks have fewer descendants to pay for them.
            if let Some(creditor) = (ancestors & unpaid).last() {
                self.came_from[creditor] = payer;
                return Ok(creditor);
            }
            reached |= ancestors;
            for paid in ancestors {
                self.came_from[paid] = payer;
                for other in self.payers[paid] - reached {
                    self.came_from[other] = paid;
                    self.queue.push(other);
                }
                reached |= self.payers[paid];
            }
            self.work += ancestors.len() / 2;
            payer = *self.queue.get(next).ok_or(reached)?;
            next += 1;
        }
    }

    #[inline]
    fn pay(&mut self, start: usize, creditor: usize, len: usize) {
        let mut amount = self.balance[start].min(self.balance[creditor]);
        let mut payer = self.came_from[creditor];
        while payer != start {
            let relieved = self.came_from[payer];
            amount = amount.min(self.paid[relieved * len + payer]);
            payer = self.came_from[relieved];
        }
        self.balance[start] -= amount;
        self.balance[creditor] -= amount;
        let mut receiver = creditor;
        loop {
            let payer = self.came_from[receiver];
            let before = if self.payers[receiver].contains(payer) { self.paid[receiver * len + payer] } else { 0.0 };
            self.paid[receiver * len + payer] = before + amount;
            self.payers[receiver] |= Set::of(payer);
            self.work += 1;
            if payer == start {
                return;
            }
            receiver = self.came_from[payer];
            self.paid[receiver * len + payer] -= amount;
            if self.paid[receiver * len + payer] <= 0.0 {
                self.payers[receiver] -= Set::of(payer);
            }
        }
    }
}
