//! When a search must stop.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

/// A step is about ten nanoseconds of work, so this is about one second.
pub(crate) const DEFAULT_STEPS: u64 = 100_000_000;

/// The clock and the cancel flag are looked at after this many steps.
const POLL_INTERVAL: u64 = 1 << 15;

/// Hears of the best cost and the lower bound of a whole flow as they change.
pub(crate) type Observer = Arc<dyn Fn(f64, f64) + Send + Sync>;

/// The work that is left to a search: a number of steps, or the time until a deadline.
#[derive(Clone)]
pub(crate) struct Budget {
    limit: u64,
    spent: u64,
    next_poll: u64,
    deadline: Option<Instant>,
    cancel: Option<Arc<AtomicBool>>,
    observer: Option<Observer>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Exhausted;

impl Budget {
    /// Counts steps unless there is a time limit, so that every run gives the same result.
    pub fn new(time_limit: Option<Duration>) -> Self {
        match time_limit {
            Some(limit) => Self { deadline: Instant::now().checked_add(limit), ..Self::of_steps(u64::MAX) },
            None => Self::of_steps(DEFAULT_STEPS),
        }
    }

    pub fn of_steps(limit: u64) -> Self {
        Self { limit, spent: 0, next_poll: 0, deadline: None, cancel: None, observer: None }
    }

    /// Ends as soon as `cancel` is set.
    pub fn cancelled_by(self, cancel: Arc<AtomicBool>) -> Self {
        Self { cancel: Some(cancel), ..self }
    }

    pub fn observed_by(self, observer: Option<Observer>) -> Self {
        Self { observer, ..self }
    }

    pub fn observer(&self) -> Option<&Observer> {
        self.observer.as_ref()
    }

    #[inline]
    pub fn spend(&mut self, steps: usize) -> Result<(), Exhausted> {
        self.spent += steps as u64;
        if self.spent >= self.next_poll { self.poll() } else { Ok(()) }
    }

    #[cold]
    fn poll(&mut self) -> Result<(), Exhausted> {
        if self.is_exhausted() {
            (self.limit, self.next_poll) = (0, 0);
            return Err(Exhausted);
        }
        self.next_poll = self.limit.min(self.spent + POLL_INTERVAL);
        Ok(())
    }

    pub fn is_exhausted(&self) -> bool {
        self.spent >= self.limit
            || self.cancel.as_ref().is_some_and(|cancel| cancel.load(Ordering::Relaxed))
            || self.deadline.is_some_and(|deadline| Instant::now() >= deadline)
    }

    pub fn spent(&self) -> u64 {
        self.spent
    }

    /// A budget of its own for one piece of the work, `factor` times what is left. A deadline is never put off.
    pub fn share(&self, factor: f64) -> Self {
        let now = Instant::now();
        let deadline = self.deadline.map(|end| now + end.saturating_duration_since(now).mul_f64(factor.min(1.0)));
        let limit = if self.limit == u64::MAX {
            u64::MAX
        } else {
            (self.limit.saturating_sub(self.spent) as f64 * factor) as u64
        };
        Self { limit, spent: 0, next_poll: 0, deadline, ..self.clone() }
    }

    /// A budget of its own for one piece of the work, with no more than `steps` of what is left.
    pub fn at_most(&self, steps: u64) -> Self {
        Self { limit: self.limit.saturating_sub(self.spent).min(steps), spent: 0, next_poll: 0, ..self.clone() }
    }

    /// Counts what a share has spent against the whole.
    pub fn charge(&mut self, share: &Self) {
        self.spent += share.spent;
    }

    /// Runs `work` on `share`, and counts what it spent against the whole.
    pub fn lend<T>(&mut self, mut share: Self, work: impl FnOnce(&mut Self) -> T) -> T {
        let result = work(&mut share);
        self.charge(&share);
        result
    }
}
