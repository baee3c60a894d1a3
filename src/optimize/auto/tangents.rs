//! Costs for which the gain of exchanging two neighbours hardly depends on what ran before. See `inversions.rs`.
//!
//! The records rise and fall along an order, so they are split in two factors. One is the cost that is **to come**, of
//! which each task takes its **share** as in the guess, so it only falls. The logarithm of the other is the **height**,
//! to which each task adds its **climb**. A task costs `to come × share × exp(height − tangent)`, where the **tangent** is
//! its height in the guess. That is at least `to come × share × (1 + height − tangent)`, and with those costs the height
//! cancels out of every exchange.

use crate::optimize::block::QUANTUM;
use crate::optimize::cut::lightest_ideal;
use crate::optimize::{Budget, Exhausted, Problem};

/// Beyond such heights, the errors of floats could outgrow the rounding of a price.
const HIGHEST: f64 = 20.0;
/// A record costs about this much more where the later tasks come in, as ranks fall.
const LATER_COST: f64 = 1.1;
/// The tasks that are not priced may lose this much height while the cost to come falls by a factor of e.
const DRIFT: f64 = 0.3;

/// A task at its place in the guess.
struct Place {
    to_come: f64,
    share: f64,
    height: f64,
    climb: f64,
    tangent: f64,
}

pub(super) struct Tangents {
    /// All costs here are multiples of this.
    pub unit: f64,
    /// Only passing one of this many tasks at the start has a price.
    pub passed: usize,
    places: Vec<Place>,
}

impl Tangents {
    /// The problem's own order is the guess. `None` unless it removes records and its numbers are ordinary.
    pub fn new(problem: &Problem, passed: usize) -> Option<Self> {
        // What a record has yet to cost. Any may be put behind the end, and this gives both ends the same height.
        let mut per_record = vec![1.0 / problem.block(&problem.written()).rank(); problem.len() + 1];
        for (place, task) in problem.tasks.iter().enumerate().rev() {
            per_record[place] = task.cost + task.sel * per_record[place + 1];
        }
        // The guess says little of the later tasks, so their tangents are where they would come in.
        let last = &per_record[passed / 2..=passed];
        let (unit, usual) = (per_record[0], LATER_COST * last.iter().sum::<f64>() / last.len() as f64);

        let (mut places, mut to_come, mut height) = (Vec::new(), 1.0, 0.0);
        for (place, task) in problem.tasks.iter().enumerate() {
            let after = if place < passed { per_record[place + 1] } else { usual };
            let before = task.cost + task.sel * after;
            let (share, climb, tangent) = (task.cost / before, (before / after).ln(), (unit / before).ln());
            if !(after > 0.0 && after.is_normal() && tangent.abs() + climb.abs() < HIGHEST) {
                return None;
            }
            places.push(Place { to_come, share, height, climb, tangent });
            (to_come, height) = (to_come * (1.0 - share), height + climb);
        }
        Some(Self { unit, passed, places })
    }

    /// The factor by which a task lowers the cost to come.
    pub fn discount(&self, task: usize) -> f64 {
        1.0 - self.places[task].share
    }

    /// What it adds to the cost when a later task runs just `ahead` of the one `behind`, at that one's place. It is
    /// rounded down by more than its error, to a number that the cuts add exactly.
    pub fn price(&self, ahead: usize, behind: usize) -> f64 {
        let (first, second) = (&self.places[ahead], &self.places[behind]);
        let price = first.share * second.share * (second.tangent - first.tangent)
            + self.discount(ahead) * second.share * first.climb
            - self.discount(behind) * first.share * second.climb;
        ((second.to_come * price / QUANTUM).floor() - 1.0) * QUANTUM
    }

    /// The least cost of an order in which no inverted pair has a price. One cut bounds the heights of the later tasks.
    pub fn least_cost(&self, problem: &Problem, budget: &mut Budget) -> Result<f64, Exhausted> {
        let cost = |places: &[Place]| places.iter().map(|place| place.to_come * place.share).sum::<f64>();
        let (start, rest) = self.places.split_at(self.passed);
        let Some(first) = rest.first() else { return Ok(cost(start)) };
        let weight = |task: usize| rest[task].climb - DRIFT * (-rest[task].share).ln_1p().max(-HIGHEST);
        let lowest = lightest_ideal(&problem.part(&problem.written()[self.passed..]).precedence, weight, budget)?;
        let height = first.height + lowest.into_iter().map(|task| weight(task) - QUANTUM).sum::<f64>();
        let tangent = rest.iter().map(|place| place.tangent).fold(f64::NEG_INFINITY, f64::max);
        // On average, the cost to come has fallen by no more than a factor of e when it is paid.
        Ok(cost(start) + cost(rest) * (1.0 + height - DRIFT - tangent))
    }
}
