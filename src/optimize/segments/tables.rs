//! The exact search of one tree: dynamic programming from the leaves to the root.
//!
//! The records at a point depend only on the set of movers that are done, so a **state** is that set, with the least
//! cost of getting there. Each stage has a table of states at its start, from those of its inputs, and one at its end.
//! Three rules keep the tables small: ladders, cost curves, and the outlook against a known placement.

use rustc_hash::FxHashMap;

use super::curves::{Curve, covered};
use super::exits::{every_exit, idle_maps};
use super::ladders::Ladders;
use super::movers::Movers;
use super::outlook::{From, Outlook};
use super::placement::{Placement, Pricer};
use super::tree::Tree;
use crate::model::Kind;
use crate::optimize::{Budget, Exhausted};

/// A state with its share of the maps and the caches that come with it.
const STATE_BYTES: usize = 400;

#[derive(Clone, Copy)]
struct State {
    done: Movers,
    /// Of all that is upstream. Where a chain's order is not proven, its lower bound counts.
    cost: f64,
    records: f64,
    /// At a stage's end, its place in the table at the start. At the start, the place of its list in [`Tables::picks`].
    from: usize,
}

/// States that are being collected, one for each set.
#[derive(Default)]
struct Table {
    states: Vec<State>,
    places: FxHashMap<Movers, usize>,
}

/// The least that the subtree above a stage's end can add to the whole cost.
#[derive(Clone, Copy, Default)]
struct Least {
    /// With what the next merge pays for its records.
    inside: f64,
    /// With what its records cost all the way to the root.
    through: f64,
}

/// The end of a stage, while its table is being filled.
struct Exit {
    stage: usize,
    outside: f64,
    outlook: Outlook,
    /// See [`Tables::partners`].
    partners: Option<(Movers, FxHashMap<Movers, f64>)>,
    table: Table,
}

pub(super) struct Tables<'a, 'b, 'c> {
    tree: &'a Tree<'a>,
    pricer: &'c mut Pricer<'a, 'b>,
    ladders: &'c mut Ladders<'a>,
    /// States that cannot lead to less than this are dropped.
    cutoff: f64,
    starts: Vec<Vec<State>>,
    ends: Vec<Vec<State>>,
    /// Lists of one state for each input of a merge, by their places.
    picks: Vec<u32>,
    least: Vec<Least>,
    held: usize,
    /// No placement costs less. It is true wherever the search stops.
    pub lower_bound: f64,
}

impl<'a, 'b, 'c> Tables<'a, 'b, 'c> {
    pub fn new(pricer: &'c mut Pricer<'a, 'b>, ladders: &'c mut Ladders<'a>, cutoff: f64) -> Self {
        let (tree, count) = (pricer.tree, pricer.tree.stages.len());
        let (starts, ends, least) = (vec![Vec::new(); count], vec![Vec::new(); count], vec![Least::default(); count]);
        Self { tree, pricer, ladders, cutoff, starts, ends, picks: Vec::new(), least, held: 0, lower_bound: 0.0 }
    }

    /// The cheapest placement, if it is below the cutoff.
    pub fn search(&mut self, budget: &mut Budget) -> Result<Option<Placement>, Exhausted> {
        self.estimate(budget)?;
        for stage in self.smallest_first() {
            self.ladders.forget();
            let outside = self.outside(stage, budget)?;
            let starts = self.meet(stage, outside, budget)?;
            self.starts[stage] = match self.ladders.is_free_at_start(stage) {
                true => self.undominated(stage, starts, budget)?,
                false => starts,
            };
            self.ends[stage] = self.advance(stage, outside, budget)?;
            self.held += self.starts[stage].len() + self.ends[stage].len();
            if self.ends[stage].is_empty() {
                self.lower_bound = self.cutoff;
                return Ok(None);
            }
        }
        Ok(Some(self.trace_back()))
    }

    /// Each stage after its inputs, and of those the one with most movers last. The largest tables then come when
    /// most is known of the rest.
    fn smallest_first(&self) -> Vec<usize> {
        let (mut order, mut pending) = (Vec::new(), vec![self.tree.root()]);
        while let Some(stage) = pending.pop() {
            order.push(stage);
            let mut inputs = self.tree.stages[stage].inputs.clone();
            inputs.sort_by_key(|&input| (self.tree.stages[input].allowed.len(), self.tree.stages[input].inputs.len()));
            pending.extend(inputs);
        }
        order.reverse();
        order
    }

    fn outlook(&self, stage: usize, from: From, budget: &mut Budget) -> Result<Outlook, Exhausted> {
        budget.spend(self.tree.path(stage).map(|stage| 10 + 4 * self.tree.stages[stage].members.len()).sum())?;
        Ok(if self.pricer.is_linear { Outlook::new(self.tree, stage, from) } else { Outlook::default() })
    }

    fn merge_cost_after(&self, stage: usize) -> f64 {
        self.tree.stages[stage].next.map_or(0.0, |next| self.tree.stages[next].head_cost)
    }

    /// Bounds every subtree before it has tables.
    fn estimate(&mut self, budget: &mut Budget) -> Result<(), Exhausted> {
        for (id, stage) in self.tree.stages.iter().enumerate() {
            let inputs = || stage.inputs.iter().map(|&input| self.least[input]);
            let inside: f64 = inputs().map(|least| least.inside).sum();
            let through = match stage.head {
                Some(Kind::Union) => inputs().map(|least| least.through).sum(),
                Some(Kind::Join) => inputs().map(|least| least.through + (inside - least.inside)).fold(0.0, f64::max),
                _ => self
                    .tree
                    .records_at_start(id, stage.lifted)
                    .cost(self.outlook(id, From::Start, budget)?.per_record(stage.lifted)),
            };
            let fewest = stage.as_written.output.scale(self.tree.least_change(id));
            self.least[id] = Least { inside: inside + fewest.cost(self.merge_cost_after(id)), through };
        }
        self.raise_bound(self.least[self.tree.root()].through);
        Ok(())
    }

    fn raise_bound(&mut self, bound: f64) {
        self.lower_bound = self.lower_bound.max(bound.min(self.cutoff));
    }

    /// The least that the subtrees beside the way from a stage to the root can cost.
    fn outside(&self, stage: usize, budget: &mut Budget) -> Result<f64, Exhausted> {
        let mut outside = 0.0;
        for (input, merge) in self.tree.path(stage).zip(self.tree.path(stage).skip(1)) {
            budget.spend(self.tree.stages[merge].inputs.len())?;
            // The records of a union's inputs add up, while a join's are all counted on the way from any one input.
            let is_union = self.tree.stages[merge].head == Some(Kind::Union);
            let siblings = self.tree.siblings(input).map(|sibling| self.least[sibling]);
            outside += siblings.map(|least| if is_union { least.through } else { least.inside }).sum::<f64>();
        }
        Ok(outside)
    }

    /// The states at the start of a stage: each way to pick a state of every input.
    fn meet(&mut self, id: usize, outside: f64, budget: &mut Budget) -> Result<Vec<State>, Exhausted> {
        let (tree, stage) = (self.tree, &self.tree.stages[id]);
        let outlook = self.outlook(id, From::Start, budget)?;
        let mut table = Table::default();
        let mut least = f64::INFINITY;
        let mut picks = std::mem::take(&mut self.picks);
        let mut offer = |picked: &[usize], budget: &mut Budget| {
            budget.spend(4 + picked.len() + outlook.steps())?;
            let state = |input: usize| &self.ends[stage.inputs[input]][picked[input]];
            let Some(done) = tree.meeting(id, |input| state(input).done) else { return Ok(()) };
            let cost: f64 =
                (0..picked.len()).map(|input| state(input).cost + state(input).records * stage.head_cost).sum();
            let records = tree.records_at_start(id, done).get();
            let bound = cost + records * outlook.per_record(done) + outside;
            if bound < self.cutoff && table.offer(State { done, cost, records, from: picks.len() }) {
                least = least.min(bound);
                picks.extend(picked.iter().map(|&place| place as u32));
            }
            self.check_memory(table.states.len() + picks.len() / 64, budget)
        };
        let tables: Vec<&[State]> = stage.inputs.iter().map(|&input| &self.ends[input][..]).collect();
        match stage.head {
            Some(Kind::Union) => {
                agreeing(&tables, stage.allowed).iter().try_for_each(|picked| offer(picked, budget))?
            }
            _ => every_pick(&tables, |picked| offer(picked, budget))?,
        }
        self.picks = picks;
        self.raise_bound(least);
        Ok(table.states)
    }

    /// The states at the end of a stage: from each at its start, each set of movers that it may run.
    fn advance(&mut self, id: usize, outside: f64, budget: &mut Budget) -> Result<Vec<State>, Exhausted> {
        let outlook = self.outlook(id, From::End, budget)?;
        let mut exit = Exit { stage: id, outside, outlook, partners: self.partners(id), table: Table::default() };
        budget.spend(self.tree.stages.len() * (1 + self.tree.movers.len() / 2))?;
        let idle = if self.pricer.is_linear {
            idle_maps(self.tree, id, |other| self.surely_done(other))
        } else {
            Movers::EMPTY
        };
        for from in 0..self.starts[id].len() {
            let (done, due) = (self.starts[id][from].done, self.tree.stages[id].due);
            let pending = self.ladders.pending(id, done, budget)?;
            every_exit(&pending.choices, done, due, idle, &mut |done| self.leave(&mut exit, from, done, budget))?;
        }

        // A state dominates by way of the rungs that it may still run here, so the states that have run them stay too.
        for state in self.undominated(id, std::mem::take(&mut exit.table).states, budget)? {
            exit.table.offer(state);
            let mut done = state.done;
            for rung in covered(&self.ladders.pending(id, done, budget)?.free) {
                done |= rung.movers;
                self.leave(&mut exit, state.from, done, budget)?;
            }
        }

        let least = |total: &dyn Fn(&State) -> f64| exit.table.states.iter().map(total).fold(f64::INFINITY, f64::min);
        self.least[id] = Least {
            inside: least(&|state| state.cost + state.records * self.merge_cost_after(id)),
            through: least(&|state| state.cost + state.records * exit.outlook.per_record(state.done)),
        };
        self.raise_bound(self.least[id].through + outside);
        Ok(exit.table.states)
    }

    fn surely_done(&self, stage: usize) -> Movers {
        let in_all = self.ends[stage].iter().map(|state| state.done).reduce(|all, done| all & done);
        in_all.unwrap_or(self.tree.stages[stage].due)
    }

    /// Offers the state that a start leads to when the stage ends with `done`.
    fn leave(&mut self, exit: &mut Exit, from: usize, done: Movers, budget: &mut Budget) -> Result<(), Exhausted> {
        budget.spend(5 + exit.outlook.steps())?;
        let start = self.starts[exit.stage][from];
        let excess = exit
            .partners
            .as_ref()
            .map_or(0.0, |(crossing, excess)| excess.get(&(done & *crossing)).copied().unwrap_or(f64::INFINITY));
        let records = self.tree.records_at_end(exit.stage, done).get();
        let rest = records * exit.outlook.per_record(done) + exit.outside + excess;
        // Most fail before their chain has to be ordered.
        if start.cost + rest >= self.cutoff {
            return Ok(());
        }
        let cost = start.cost + start.records * self.pricer.price(exit.stage, done - start.done, budget)?.lower_bound;
        if cost + rest < self.cutoff {
            exit.table.offer(State { done, cost, records, from });
        }
        self.check_memory(exit.table.states.len(), budget)
    }

    /// For an input of a union: the movers that cross it, and the sets of them that its finished inputs still have.
    /// Each comes with how much more than their least those inputs then cost.
    fn partners(&self, id: usize) -> Option<(Movers, FxHashMap<Movers, f64>)> {
        let union = self.tree.stages[id].next.filter(|&next| self.tree.stages[next].head == Some(Kind::Union))?;
        let crossing = self.tree.stages[union].allowed;
        let finished = self.tree.siblings(id).filter(|&sibling| !self.ends[sibling].is_empty()).map(|sibling| {
            let outlook =
                if self.pricer.is_linear { Outlook::new(self.tree, sibling, From::End) } else { Outlook::default() };
            let excess = |state: &State| {
                state.cost + state.records * outlook.per_record(state.done) - self.least[sibling].through
            };
            self.ends[sibling].iter().map(|state| (state.done & crossing, excess(state))).collect::<FxHashMap<_, _>>()
        });
        let common = finished.reduce(|common, more| {
            common.into_iter().filter_map(|(done, excess)| Some((done, excess + more.get(&done)?))).collect()
        });
        Some((crossing, common?))
    }

    /// Those whose cost curve no other state beats.
    fn undominated(&mut self, id: usize, mut states: Vec<State>, budget: &mut Budget) -> Result<Vec<State>, Exhausted> {
        states.sort_unstable_by(|a, b| a.cost.total_cmp(&b.cost));
        let mut best: FxHashMap<Movers, Vec<Curve>> = FxHashMap::default();
        let mut kept = Vec::new();
        for state in states {
            let pending = self.ladders.pending(id, state.done, budget)?;
            let curve = Curve::new(state.cost, state.records, self.tree.stages[id].allowed - state.done, &pending.free);
            let rivals = best.entry(curve.others).or_default();
            budget.spend(6 + rivals.len() / 3)?;
            if !rivals.iter().rev().any(|rival| rival.is_no_worse_than(&curve)) {
                rivals.push(curve);
                kept.push(state);
            }
        }
        Ok(kept)
    }

    fn check_memory(&self, states: usize, budget: &Budget) -> Result<(), Exhausted> {
        // No other search runs beside this one, so it may hold as much as three.
        if (self.held + states) * STATE_BYTES > 3 * budget.memory() { Err(Exhausted) } else { Ok(()) }
    }

    /// At the root every mover is due, so its last table has one state.
    fn trace_back(&self) -> Placement {
        let mut placement = vec![Movers::EMPTY; self.tree.stages.len()];
        let mut pending = vec![(self.tree.root(), 0)];
        while let Some((stage, place)) = pending.pop() {
            let end = self.ends[stage][place];
            placement[stage] = end.done;
            let picks = self.picks[self.starts[stage][end.from].from..].iter().map(|&place| place as usize);
            pending.extend(self.tree.stages[stage].inputs.iter().copied().zip(picks));
        }
        placement
    }
}

impl Table {
    /// Whether it was kept.
    fn offer(&mut self, state: State) -> bool {
        let place = *self.places.entry(state.done).or_insert(self.states.len());
        match self.states.get_mut(place) {
            Some(known) if known.cost <= state.cost => return false,
            Some(known) => *known = state,
            None => self.states.push(state),
        }
        true
    }
}

/// Calls `visit` with each way to pick a place in every table.
fn every_pick(tables: &[&[State]], mut visit: impl FnMut(&[usize]) -> Result<(), Exhausted>) -> Result<(), Exhausted> {
    let mut picked = vec![0; tables.len()];
    loop {
        visit(&picked)?;
        let Some(turning) = (0..tables.len()).find(|&input| picked[input] + 1 < tables[input].len()) else {
            return Ok(());
        };
        picked[turning] += 1;
        picked[..turning].fill(0);
    }
}

/// The ways to pick a place in every table so that the same of the `crossing` movers are done in all.
fn agreeing(tables: &[&[State]], crossing: Movers) -> Vec<Vec<usize>> {
    let places =
        |table: &&[State]| table.iter().enumerate().map(|(place, state)| (state.done & crossing, place)).collect();
    let places: Vec<FxHashMap<Movers, usize>> = tables.iter().map(places).collect();
    tables[0]
        .iter()
        .filter_map(|state| places.iter().map(|places| places.get(&(state.done & crossing)).copied()).collect())
        .collect()
}
