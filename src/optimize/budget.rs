//! When a search must stop.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::time::{Duration, Instant};

/// A step is about 25 nanoseconds of work, so this is about one second.
pub(crate) const DEFAULT_STEPS: u64 = 36_000_000;

/// The clock and the cancel flag are looked at after this many steps.
const POLL_INTERVAL: u64 = 1 << 12;

/// Once the time is up, tidying gets its steps divided by this.
const LATE_TIDYING: u64 = 100;

/// Hears of the best cost and the lower bound of a whole flow as they change.
pub(crate) type Observer = Arc<dyn Fn(f64, f64) + Send + Sync>;

/// The work that is left to a search: a number of steps, or the time until a deadline.
#[derive(Clone)]
pub(crate) struct Budget {
    limit: u64,
    spent: u64,
    next_poll: u64,
    /// A time limit may lie so far ahead that it has no deadline.
    is_timed: bool,
    deadline: Option<Instant>,
    cancels: Vec<Arc<AtomicBool>>,
    observer: Option<Observer>,
    /// Counts the steps of all shares as they are taken, for a person to watch.
    meter: Option<Arc<AtomicU64>>,
    /// How much of `spent` the meter knows of.
    metered: u64,
    /// For each race that this is part of: the steps in which a rival has finished, and those run before this began.
    rivals: Vec<(Arc<AtomicU64>, u64)>,
    memory: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Exhausted;

impl Budget {
    /// Counts steps unless there is a time limit, so that every run gives the same result.
    pub fn new(time_limit: Option<Duration>) -> Self {
        match time_limit {
            Some(limit) => {
                let deadline = Instant::now().checked_add(limit);
                Self { is_timed: true, deadline, memory: 512 << 20, ..Self::of_steps(u64::MAX) }
            }
            None => Self::of_steps(DEFAULT_STEPS),
        }
    }

    pub fn of_steps(limit: u64) -> Self {
        Self {
            limit,
            spent: 0,
            next_poll: 0,
            is_timed: false,
            deadline: None,
            cancels: Vec::new(),
            observer: None,
            meter: None,
            metered: 0,
            rivals: Vec::new(),
            memory: 64 << 20,
        }
    }

    /// Ends early enough to check and write the plan in time. That takes about half as long as `reading` the flow did,
    /// unless the reading waited for a pipe, so the search keeps at least half of the time that is left.
    pub fn leaving_time_to_write(self, reading: Duration) -> Self {
        let earlier = |end: Instant| end - reading.min(end.saturating_duration_since(Instant::now())) / 2;
        Self { deadline: self.deadline.map(earlier), ..self }
    }

    /// Ends as soon as `cancel` is set.
    pub fn cancelled_by(mut self, cancel: Arc<AtomicBool>) -> Self {
        self.cancels.push(cancel);
        self
    }

    pub fn observed_by(self, observer: Option<Observer>) -> Self {
        Self { observer, ..self }
    }

    pub fn metered_by(self, meter: Arc<AtomicU64>) -> Self {
        Self { meter: Some(meter), ..self }
    }

    pub fn observer(&self) -> Option<&Observer> {
        self.observer.as_ref()
    }

    pub fn report(&self, cost: f64, lower_bound: f64) {
        if let Some(observer) = &self.observer {
            observer(cost, lower_bound);
        }
    }

    #[inline]
    pub fn spend(&mut self, steps: usize) -> Result<(), Exhausted> {
        self.spent += steps as u64;
        if self.spent >= self.next_poll { self.poll() } else { Ok(()) }
    }

    #[cold]
    fn poll(&mut self) -> Result<(), Exhausted> {
        if let Some(meter) = &self.meter {
            meter.fetch_add(self.spent - std::mem::replace(&mut self.metered, self.spent), Ordering::Relaxed);
        }
        if self.is_exhausted() {
            (self.limit, self.next_poll) = (0, 0);
            return Err(Exhausted);
        }
        self.next_poll = self.limit.min(self.spent + POLL_INTERVAL);
        Ok(())
    }

    pub fn is_exhausted(&self) -> bool {
        self.spent >= self.limit
            || self.rivals.iter().any(|(steps, before)| before + self.spent > steps.load(Ordering::Relaxed))
            || self.is_interrupted()
    }

    /// Whether the time is up or the search was cancelled. Work that counts no steps is then left out.
    pub fn is_interrupted(&self) -> bool {
        self.cancels.iter().any(|cancel| cancel.load(Ordering::Relaxed))
            || self.deadline.is_some_and(|deadline| Instant::now() >= deadline)
    }

    pub fn has_deadline(&self) -> bool {
        self.is_timed
    }

    pub fn steps_left(&self) -> u64 {
        self.limit.saturating_sub(self.spent)
    }

    pub fn spent(&self) -> u64 {
        self.spent
    }

    /// A budget of its own for one piece of the work, `factor` times what is left. A deadline is never put off.
    pub fn share(&self, factor: f64) -> Self {
        let now = Instant::now();
        let deadline = self.deadline.map(|end| now + end.saturating_duration_since(now).mul_f64(factor.min(1.0)));
        let limit = if self.limit > u64::MAX / 2 { u64::MAX } else { (self.steps_left() as f64 * factor) as u64 };
        Self { deadline, ..self.fresh(limit) }
    }

    /// A budget of its own for one piece of the work, with no more than `steps` of what is left.
    pub fn at_most(&self, steps: u64) -> Self {
        self.fresh(self.steps_left().min(steps))
    }

    /// A new budget for other work. It keeps the deadline and the cancel flag, and nobody watches it.
    pub fn apart(&self, steps: u64) -> Self {
        Self { observer: None, ..self.fresh(steps) }
    }

    /// For tidying up after a search, which goes on when the steps have run out. Past the deadline it gets a few.
    pub fn for_tidying(&self, steps: u64) -> Self {
        if self.is_interrupted() { Self::of_steps(steps / LATE_TIDYING) } else { self.apart(steps) }
    }

    /// The default steps again, or what is left of the time.
    pub fn fresh_default(&self) -> Self {
        if self.has_deadline() { self.share(1.0) } else { self.fresh(self.limit.min(DEFAULT_STEPS)) }
    }

    fn fresh(&self, limit: u64) -> Self {
        let rivals = self.rivals.iter().map(|(steps, before)| (Arc::clone(steps), before + self.spent)).collect();
        Self { limit, spent: 0, next_poll: 0, metered: 0, rivals, ..self.clone() }
    }

    /// The bytes that one search may hold. At most three search one chain at a time.
    pub fn memory(&self) -> usize {
        self.memory
    }

    /// Counts what a share has spent against the whole.
    pub fn charge(&mut self, share: &Self) {
        self.spent += share.spent;
        self.metered += share.metered;
    }

    /// The same for a share whose steps are shorter than usual, and count as this `part` of one.
    pub fn charge_part(&mut self, share: &Self, part: f64) {
        self.spent += (share.spent as f64 * part) as u64;
        self.metered += (share.metered as f64 * part) as u64;
    }

    /// Runs `work` on `share`, and counts what it spent against the whole.
    pub fn lend<T>(&mut self, mut share: Self, work: impl FnOnce(&mut Self) -> T) -> T {
        let result = work(&mut share);
        self.charge(&share);
        result
    }
}

/// Which of two searches finished in fewer steps. Where the other one stopped depends on the threads' timing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Winner {
    First,
    Second,
}

impl Budget {
    /// Runs two searches side by side, each with all that is left, and spends what the winner did.
    ///
    /// A search stops only once it has taken more steps than the other needed, so timing never decides the outcome.
    pub fn race(
        &mut self,
        first: impl FnOnce(&mut Self) -> Result<(), Exhausted>,
        second: impl FnOnce(&mut Self) -> Result<(), Exhausted> + Send,
    ) -> Result<Winner, Exhausted> {
        fn run(mut lane: Budget, search: impl FnOnce(&mut Budget) -> Result<(), Exhausted>) -> (bool, u64) {
            let finished = search(&mut lane).is_ok();
            if let (true, Some((to_beat, _))) = (finished, lane.rivals.last()) {
                to_beat.fetch_min(lane.spent, Ordering::Relaxed);
            }
            (finished, lane.spent)
        }
        let mut lane = self.at_most(u64::MAX);
        lane.rivals.push((Arc::new(AtomicU64::new(u64::MAX)), 0));
        let (first, second) = std::thread::scope(|scope| {
            let rival = lane.clone();
            let second = scope.spawn(|| run(rival, second));
            (run(lane, first), second.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
        });
        let (steps, winner) = match (first, second) {
            ((true, steps), (finished, other)) if !finished || steps <= other => (steps, Ok(Winner::First)),
            (_, (true, steps)) => (steps, Ok(Winner::Second)),
            ((_, steps), (_, other)) => (steps.max(other), Err(Exhausted)),
        };
        self.spent += steps;
        self.metered += steps;
        winner
    }
}

#[cfg(test)]
mod tests {
    use super::{Budget, Duration};

    #[test]
    fn the_time_for_writing_is_half_that_of_reading_and_never_all_that_is_left() {
        let minutes = |count: u64| Duration::from_secs(60 * count);
        let budget = Budget::new(Some(minutes(600)));
        let kept = |reading| budget.deadline.unwrap() - budget.clone().leaving_time_to_write(reading).deadline.unwrap();
        assert_eq!(kept(minutes(10)), minutes(5));
        assert!(kept(minutes(6000)) <= minutes(300));
    }
}
