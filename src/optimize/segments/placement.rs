//! A **placement** says, for each stage of a tree, which movers are done by its end. This prices one.

use rustc_hash::FxHashMap;

use super::chains::Chains;
use super::movers::Movers;
use super::tree::Tree;
use crate::optimize::block::Ranked;
use crate::optimize::problem::chain_cost;
use crate::optimize::rank_merge::{NONE, RankMerge};
use crate::optimize::{Budget, Exhausted};

pub(super) type Placement = Vec<Movers>;

/// Of a chain's steps in their best order, for each record that enters it.
#[derive(Clone, Copy)]
pub(super) struct Price {
    pub cost: f64,
    pub lower_bound: f64,
}

pub(super) struct Pricer<'a, 'b> {
    pub tree: &'a Tree<'a>,
    chains: &'a mut Chains<'b>,
    /// Whether each chain gets its best linear order. All pruning rests on that.
    pub is_linear: bool,
    /// By stage, and by the movers that run in it.
    known: Vec<FxHashMap<Movers, Price>>,
    forest: RankMerge<Ranked>,
}

impl<'a, 'b> Pricer<'a, 'b> {
    pub fn new(tree: &'a Tree<'a>, chains: &'a mut Chains<'b>, is_linear: bool) -> Self {
        let forest = RankMerge::new(tree.stages.iter().map(|stage| stage.members.len()).max().unwrap_or(0));
        Self { tree, chains, is_linear, known: vec![FxHashMap::default(); tree.stages.len()], forest }
    }

    pub fn price(&mut self, stage: usize, movers: Movers, budget: &mut Budget) -> Result<Price, Exhausted> {
        budget.spend(2)?;
        if let Some(&price) = self.known[stage].get(&movers) {
            return Ok(price);
        }
        let chain = &self.tree.stages[stage];
        budget.spend(6 + chain.members.len() / 8 + 2 * (chain.fixed.len() + movers.len()))?;
        let price = match self.as_forest(stage, movers) {
            Some(cost) => Price { cost, lower_bound: cost },
            None => {
                let ordered = self.chains.try_chain(chain.chain, &chain.tasks_with(movers), budget).ok_or(Exhausted)?;
                Price { cost: ordered.solution.cost, lower_bound: ordered.solution.lower_bound }
            }
        };
        self.known[stage].insert(movers, price);
        Ok(price)
    }

    /// Most chains that are tried are short, and no task in them has two prerequisites. Those need no search.
    fn as_forest(&mut self, stage: usize, movers: Movers) -> Option<f64> {
        let stage = &self.tree.stages[stage];
        let runs = |&member: &usize| stage.members[member].1.is_none_or(|mover| movers.contains(mover));
        let parents = |member: usize| stage.problem.precedence.predecessors(member).iter().copied().filter(runs);
        let members = || (0..stage.members.len()).filter(runs);
        if !self.is_linear || members().any(|member| parents(member).nth(1).is_some()) {
            return None;
        }
        for member in members() {
            self.forest.add(
                member,
                stage.problem.tasks[member],
                parents(member).next().map_or(NONE, |parent| parent as u32),
            );
        }
        self.forest.merge();
        let outermost = self.forest.groups.iter().filter(|group| group.joined == NONE);
        self.forest.is_exact.then(|| chain_cost(outermost.map(|group| group.block)))
    }

    /// Of all the tree's steps and merges. `None` if the placement is not legal.
    pub fn cost(&mut self, placement: &[Movers], budget: &mut Budget) -> Result<Option<f64>, Exhausted> {
        let tree = self.tree;
        let mut running = Vec::with_capacity(placement.len());
        for (id, (stage, &done)) in tree.stages.iter().zip(placement).enumerate() {
            budget.spend(3)?;
            let Some(before) = tree.meeting(id, |input| placement[stage.inputs[input]]) else { return Ok(None) };
            let is_legal = before.is_within(done)
                && stage.due.is_within(done)
                && (done - before).is_within(stage.runnable)
                && (done - before).into_iter().all(|mover| stage.ancestors[mover].is_within(done));
            if !is_legal {
                return Ok(None);
            }
            running.push((before, done - before));
        }
        let mut total = 0.0;
        for (id, (stage, (before, movers))) in tree.stages.iter().zip(running).enumerate() {
            budget.spend(2 + ((stage.written - placement[id]).len() + (placement[id] - stage.written).len()) / 2)?;
            total += tree.records_at_start(id, before).cost(self.price(id, movers, budget)?.cost);
            total +=
                stage.next.map_or(0.0, |next| tree.records_at_end(id, placement[id]).cost(tree.stages[next].head_cost));
        }
        Ok(Some(total))
    }
}
