//! Orders the chains of a layout with the chosen algorithm.

use std::sync::{Arc, Mutex, PoisonError};

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::layout::{ChainTask, Layout, OrderedChain};
use super::network::Network;
use crate::model::{Algorithm, Options, Precedence, Shape};
use crate::optimize::budget::Observer;
use crate::optimize::{Budget, Problem, Refusal, Solution, solve};
use crate::sorting::Arrange;

/// The most steps for a chain that is only being tried. One that is kept and not proven gets more at the end.
const TRIAL_STEPS: u64 = 400_000;
/// The search of up to this many tasks stays in the cache, where a step takes this share of the usual time.
const SHORT: usize = 128;
const SHORT_STEP: f64 = 0.4;

pub(super) struct Chains<'a> {
    pub network: &'a Network<'a>,
    pub options: &'a Options,
    /// By chain and sorted tasks. `None` when the algorithm refused.
    tried: FxHashMap<(usize, Vec<ChainTask>), Option<Arc<OrderedChain>>>,
}

impl<'a> Chains<'a> {
    pub fn new(network: &'a Network<'a>, options: &'a Options) -> Self {
        Self { network, options, tried: FxHashMap::default() }
    }

    /// The tasks that a refusal names are tasks of the flow.
    fn order(&self, chain: usize, tasks: &[ChainTask], budget: &mut Budget) -> Result<Arc<OrderedChain>, Refusal> {
        let problem = self.network.problem(chain, tasks);
        let in_flow = |task: usize| tasks[task].task();
        let mut solution = solve_chain(&problem, &self.network.streams(tasks), self.options, budget).map_err(
            |refusal| match refusal {
                Refusal::NotTree { task, prerequisites } => {
                    Refusal::NotTree { task: in_flow(task), prerequisites: prerequisites.map(in_flow) }
                }
                other => other,
            },
        )?;
        // Alone, a published heuristic is shown as it is. Among segments, no chain may undo what the others gain.
        // Every plan of the default search passes through here too, so none costs more than the written order.
        let must_gain = self.network.flow.has_segments() || self.options.algorithm == Algorithm::Auto;
        if must_gain && problem.cost(&problem.written()) < solution.cost * (1.0 - 1e-12) {
            solution = Solution::linear(&problem, problem.written(), solution.lower_bound);
        }
        Ok(self.network.fill(tasks.to_vec(), solution))
    }

    /// Orders some chains on all cores. Each gets an equal part of `budget`.
    pub fn order_all(&mut self, layout: &mut Layout, chains: &[usize], budget: &mut Budget) -> Result<(), Refusal> {
        let observers = Observers::new(self.network, layout, budget);
        let order = |&chain: &usize| {
            let mut share =
                budget.share(1.0 / chains.len() as f64).observed_by(observers.as_ref().map(|all| all.of(chain)));
            (self.order(chain, &layout.chains[chain].tasks, &mut share), share)
        };
        let outcomes: Vec<_> =
            if chains.len() > 1 { chains.par_iter().map(order).collect() } else { chains.iter().map(order).collect() };
        for (&chain, (filled, share)) in chains.iter().zip(outcomes) {
            budget.charge(&share);
            let mut filled = filled?;
            // A second search of a chain may find less than the first.
            if let Some(Some(before)) = self.tried.get(&(chain, sorted(&filled.tasks))) {
                let best = if before.solution.cost <= filled.solution.cost { before } else { &filled };
                let lower_bound = before.solution.lower_bound.max(filled.solution.lower_bound).min(best.solution.cost);
                filled = self.network.fill(best.tasks.clone(), Solution { lower_bound, ..best.solution.clone() });
            }
            self.tried.insert((chain, sorted(&filled.tasks)), Some(Arc::clone(&filled)));
            layout.chains[chain] = filled;
        }
        Ok(())
    }

    /// The order of a chain that is only being tried. `tasks` are in a legal order.
    pub fn try_chain(&mut self, chain: usize, tasks: &[ChainTask], budget: &mut Budget) -> Option<Arc<OrderedChain>> {
        let key = (chain, sorted(tasks));
        // A search that has run out of budget still needs an order for the layout that it found.
        let _ = budget.spend(10 + 4 * tasks.len());
        if !self.tried.contains_key(&key) {
            let may_branch = self.options.plan_shape() == Shape::Parallel
                && tasks.iter().any(|task| self.network.work(task).sel > 1.0);
            let _ = budget.spend(100 + (if may_branch { 200 } else { 20 } + tasks.len() / 4) * tasks.len());
            let mut share = budget.at_most(TRIAL_STEPS).observed_by(None);
            let ordered = self.order(chain, tasks, &mut share);
            budget.charge_part(&share, if tasks.len() <= SHORT { SHORT_STEP } else { 1.0 });
            self.tried.insert(key.clone(), ordered.ok());
        }
        self.tried[&key].clone()
    }

    /// The same layout, with the chosen algorithm's order in each chain.
    pub fn reorder(&mut self, mut layout: Layout, budget: &mut Budget) -> Result<Layout, Refusal> {
        let mut untried = Vec::new();
        for (chain, ordered) in layout.chains.iter_mut().enumerate() {
            match self.tried.get(&(chain, sorted(&ordered.tasks))) {
                Some(Some(known)) => *ordered = Arc::clone(known),
                _ => untried.push(chain),
            }
        }
        self.order_all(&mut layout, &untried, budget)?;
        Ok(layout)
    }
}

fn sorted(tasks: &[ChainTask]) -> Vec<ChainTask> {
    let mut tasks = tasks.to_vec();
    tasks.sort_unstable();
    tasks
}

/// Plans one chain. `streams` are its stream tasks, which must see the whole stream, so no branch runs beside one.
pub(crate) fn solve_chain(
    problem: &Problem,
    streams: &[usize],
    options: &Options,
    budget: &mut Budget,
) -> Result<Solution, Refusal> {
    let is_parallel = options.plan_shape() == Shape::Parallel;
    if streams.is_empty() || !is_parallel {
        return solve(problem, options, budget);
    }
    let free = budget.lend(budget.share(0.5), |share| solve(problem, options, share))?;
    let Some(feeds) = &free.feeds else { return Ok(free) };

    // Each task goes just behind the last stream task that it followed, so one that ran beside a stream task precedes it.
    let stream_places: Vec<usize> =
        (0..problem.len()).filter(|&place| streams.binary_search(&free.order[place]).is_ok()).collect();
    let followed = |place: usize| {
        stream_places.iter().filter(|&&stream| stream == place || feeds.must_precede(stream, place)).count()
    };
    let mut by_stream: Vec<usize> = (0..problem.len()).collect();
    by_stream.arrange_by_key(|&place| (followed(place), !stream_places.contains(&place)));
    let mut orders = vec![by_stream.into_iter().map(|place| free.order[place]).collect()];
    if options.algorithm == Algorithm::Auto {
        orders.push(budget.lend(budget.share(0.3), |share| solve(problem, &Options::default(), share))?.order);
    }
    let mut best: Option<Solution> = None;
    for order in &orders {
        let pinned = budget.lend(budget.share(0.5).observed_by(None), |share| {
            solve(&pinned(problem, streams, order), options, share)
        })?;
        if best.as_ref().is_none_or(|best| pinned.cost < best.cost) {
            let lower_bound = free.lower_bound.min(pinned.cost);
            best = Some(Solution {
                order: pinned.order.iter().map(|&place| order[place]).collect(),
                lower_bound,
                ..pinned
            });
        }
    }
    Ok(best.unwrap_or(free))
}

/// The problem, numbered as in `order`, with each task held between the two stream tasks that it stands between there.
fn pinned(problem: &Problem, streams: &[usize], order: &[usize]) -> Problem {
    let renumbered = problem.part(order);
    let mut links: Vec<(usize, usize)> = renumbered.precedence.links().collect();
    let mut last_stream = None;
    for (place, task) in order.iter().enumerate() {
        links.extend(last_stream.map(|stream| (stream, place)));
        if streams.binary_search(task).is_ok() {
            links.extend((last_stream.unwrap_or(0)..place).map(|earlier| (earlier, place)));
            last_stream = Some(place);
        }
    }
    Problem { precedence: Precedence::new(order.len(), links), ..renumbered }
}

/// Turns each chain's news into the cost and the bound of the whole flow.
struct Observers {
    whole: Observer,
    fixed: f64,
    /// For each chain: its records, and its latest cost and bound for each of them.
    latest: Arc<Mutex<Vec<(f64, f64, f64)>>>,
}

impl Observers {
    fn new(network: &Network, layout: &Layout, budget: &Budget) -> Option<Self> {
        let whole = Arc::clone(budget.observer()?);
        let chains = layout.traffic(network).into_iter().zip(&layout.chains);
        let latest =
            chains.map(|(traffic, chain)| (traffic.past_head.get(), chain.solution.cost, chain.solution.lower_bound));
        Some(Self { whole, fixed: layout.total(network, |_| 0.0), latest: Arc::new(Mutex::new(latest.collect())) })
    }

    fn of(&self, chain: usize) -> Observer {
        let (whole, fixed, latest) = (Arc::clone(&self.whole), self.fixed, Arc::clone(&self.latest));
        Arc::new(move |cost, bound| {
            let mut latest = latest.lock().unwrap_or_else(PoisonError::into_inner);
            (latest[chain].1, latest[chain].2) = (cost, bound);
            let sums = latest.iter().fold((fixed, fixed), |sums, (records, cost, bound)| {
                (sums.0 + records * cost, sums.1 + records * bound)
            });
            whole(sums.0, sums.1);
        })
    }
}
