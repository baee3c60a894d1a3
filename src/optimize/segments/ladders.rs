//! **Ladders.** Between two places of one task, all that runs acts as one block, joins and unions included. So the
//! exchange rules of a single chain hold along a whole path. Take movers that may go to the same places, are tied to
//! the same other tasks, and form a forest among themselves. Some optimal plan runs them in their own best order, and
//! keeps the blocks of that order whole. A stage need only choose how many of those blocks, the **rungs**, it runs.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::movers::Movers;
use super::network::Network;
use super::tree::Tree;
use crate::model::{Kind, Origin, TaskId};
use crate::optimize::{Block, Budget, Exhausted};
use crate::sorting::Arrange;

/// Ranks that differ by less than this share may be equal but for rounding.
const RANK_MARGIN: f64 = 1e-12;

#[derive(Clone, Copy)]
pub(super) struct Rung {
    pub movers: Movers,
    pub block: Block,
}

/// Movers that run in a stage together or not at all.
#[derive(Clone, Copy)]
pub(super) struct Choice {
    pub movers: Movers,
    pub block: Block,
    /// All that is done once they have run, with themselves.
    pub needs: Movers,
}

/// The pending movers of a stage, sorted out.
#[derive(Default)]
pub(super) struct Pending {
    pub choices: Vec<Choice>,
    /// The ladder of the stage's commonest class that waits for no pending mover, by falling rank.
    pub free: Vec<Rung>,
}

/// The same for all movers of one class, as seen from one stage. Its past does not count.
#[derive(PartialEq, Eq, Hash)]
struct Class {
    /// The other stages that it is allowed in, each with a number for its ties to the tasks that are fixed there.
    places: Vec<(usize, usize)>,
    /// The movers that must follow it, and cannot run in this stage.
    followers: Movers,
}

pub(super) struct Ladders<'a> {
    tree: &'a Tree<'a>,
    maps: Movers,
    /// On any path.
    ancestors: Vec<Movers>,
    descendants: Vec<Movers>,
    /// By stage and mover. A mover that the rule does not cover has no class.
    classes: Vec<Vec<Option<usize>>>,
    /// By stage: the movers that may still cross a union.
    crossing: Vec<Movers>,
    /// By stage: the class of [`Pending::free`], and whether it is free at the stage's start too.
    commonest: Vec<Option<(usize, bool)>>,
    known: FxHashMap<(usize, Movers), Rc<Pending>>,
}

impl<'a> Ladders<'a> {
    /// Without `is_linear` there are none, and each mover is a choice by itself.
    pub fn new(network: &Network, tree: &'a Tree<'a>, is_linear: bool, budget: &mut Budget) -> Result<Self, Exhausted> {
        let count = tree.movers.len();
        let ancestors = tree.ancestors();
        let descendants =
            (0..count).map(|mover| (0..count).filter(|&other| ancestors[other].contains(mover)).collect()).collect();
        let mut ladders = Self {
            tree,
            maps: tree.maps(),
            ancestors,
            descendants,
            classes: Vec::new(),
            crossing: Vec::new(),
            commonest: Vec::new(),
            known: FxHashMap::default(),
        };
        let irregular = if is_linear { tree.irregular() } else { (0..count).collect() };
        let ties = FixedTies::of(network, tree);
        for stage in 0..tree.stages.len() {
            budget.spend(10 + tree.stages.len() * (1 + tree.stages[stage].runnable.len() / 4))?;
            ladders.classify(network, stage, irregular, &ties);
        }
        Ok(ladders)
    }

    fn classify(&mut self, network: &Network, id: usize, mut irregular: Movers, ties: &FixedTies) {
        let (stages, stage) = (&self.tree.stages, &self.tree.stages[id]);
        let others = || (0..stages.len()).filter(|&other| !network.leads_to(stages[other].chain, stage.chain));
        // A filter on a join's key shrinks the output once, however many inputs it runs in, so it is no block.
        others().for_each(|other| irregular |= stages[other].key_filters);
        let unions = self.tree.path(id).skip(1).filter(|&later| stages[later].head == Some(Kind::Union));
        let crossing = unions.fold(Movers::EMPTY, |crossing, union| crossing | stages[union].allowed);

        let mut numbers: FxHashMap<Class, usize> = FxHashMap::default();
        let mut classes = vec![None; self.tree.movers.len()];
        let mut sizes: Vec<(usize, usize)> = Vec::new();
        for mover in stage.runnable - irregular {
            let places = others().chain([id]).filter(|&other| stages[other].allowed.contains(mover));
            let places = places.map(|other| (other, ties.numbers[other][mover])).collect();
            let class = *numbers
                .entry(Class { places, followers: self.descendants[mover] - stage.runnable })
                .or_insert(sizes.len());
            if class == sizes.len() {
                sizes.push((0, mover));
            }
            sizes[class].0 += usize::from(!crossing.contains(mover) && !stage.due.contains(mover));
            classes[mover] = Some(class);
        }
        let commonest = (0..sizes.len()).filter(|&class| sizes[class].0 > 0).max_by_key(|&class| sizes[class].0);
        self.commonest.push(commonest.map(|class| (class, !ties.held[id].contains(sizes[class].1))));
        self.classes.push(classes);
        self.crossing.push(crossing);
    }

    /// Whether [`Pending::free`] may run at the very start of the stage.
    pub fn is_free_at_start(&self, stage: usize) -> bool {
        self.commonest[stage].is_some_and(|(_, is_free)| is_free)
    }

    /// Whether two movers differ in nothing from this stage on, and no other mover waits for the second.
    pub fn may_replace(&self, stage: usize, mover: usize, other: usize) -> bool {
        let classes = &self.classes[stage];
        classes[mover].is_some()
            && classes[mover] == classes[other]
            && self.descendants[other].is_within(self.descendants[mover])
    }

    pub fn pending(&mut self, stage: usize, done: Movers, budget: &mut Budget) -> Result<Rc<Pending>, Exhausted> {
        let pending = self.tree.stages[stage].runnable - done;
        budget.spend(3)?;
        if let Some(known) = self.known.get(&(stage, pending)) {
            return Ok(Rc::clone(known));
        }
        budget.spend(12 + (5 + pending.len() / 12) * pending.len())?;
        let sorted = Rc::new(self.sort_out(stage, pending));
        self.known.insert((stage, pending), Rc::clone(&sorted));
        Ok(sorted)
    }

    /// Stages are searched one after another, so what is known of the last is of no more use.
    pub fn forget(&mut self) {
        self.known.clear();
    }

    fn sort_out(&self, id: usize, pending: Movers) -> Pending {
        let (stage, classes) = (&self.tree.stages[id], &self.classes[id]);
        let in_order = || stage.members.iter().filter_map(|&(_, mover)| mover).filter(|&mover| pending.contains(mover));
        // In the other inputs of a union, an ancestor that is done here may still be to come.
        let ancestors = |mover: usize| {
            if self.crossing[id].contains(mover) { self.ancestors[mover] } else { stage.ancestors[mover] & pending }
        };

        // From the last mover to the first, each takes in the ladders of its children if those hold all that follows it.
        let mut ladders: Vec<(usize, Vec<Rung>)> = Vec::new();
        let mut single = Movers::EMPTY;
        for mover in in_order().rev() {
            let is_child = |&(root, _): &(usize, Vec<Rung>)| {
                classes[root] == classes[mover] && ancestors(root) == ancestors(mover).with(mover)
            };
            let covered = ladders
                .iter()
                .filter(|ladder| is_child(ladder))
                .flat_map(|(_, rungs)| rungs)
                .fold(Movers::EMPTY, |all, rung| all | rung.movers);
            if classes[mover].is_none() || covered != self.descendants[mover] & pending {
                single = single.with(mover);
                continue;
            }
            let own = Rung { movers: Movers::of(mover), block: self.tree.blocks[mover] };
            let children =
                merged(ladders.extract_if(.., |ladder| is_child(ladder)).flat_map(|(_, rungs)| rungs).collect());
            ladders.push((mover, falling(std::iter::once(own).chain(children))));
        }

        // The ladders that are left merge with those of the same class and the same ancestors.
        let mut sorted = Pending::default();
        let singles = in_order().filter(|&mover| single.contains(mover));
        sorted.choices.extend(singles.map(|mover| Choice {
            movers: Movers::of(mover),
            block: self.tree.blocks[mover],
            needs: stage.ancestors[mover].with(mover),
        }));
        while let Some(&(root, _)) = ladders.last() {
            let peers = ladders.extract_if(.., |&mut (other, _)| {
                classes[other] == classes[root] && ancestors(other) == ancestors(root)
            });
            let rungs = falling(merged(peers.flat_map(|(_, rungs)| rungs).collect()).into_iter());
            let mut needs = stage.ancestors[root];
            for rung in &rungs {
                needs |= rung.movers;
                sorted.choices.push(Choice { movers: rung.movers, block: rung.block, needs });
            }
            if ancestors(root).is_empty() && classes[root] == self.commonest[id].map(|(class, _)| class) {
                sorted.free = rungs;
            }
        }
        self.add_outranking(id, pending, &mut sorted.choices);
        close_needs(&mut sorted.choices);
        sorted
    }

    /// **Outranking.** A filter that nothing waits for never runs ahead of one of its class that has a higher rank, even
    /// with the cost of the maps that it still needs.
    fn add_outranking(&self, id: usize, pending: Movers, choices: &mut [Choice]) {
        let (classes, blocks) = (&self.classes[id], &self.tree.blocks);
        let around = |choice: &Choice, relatives: &[Movers]| {
            choice.movers.into_iter().fold(Movers::EMPTY, |all, mover| all | relatives[mover]) - choice.movers
        };
        let filters: Vec<(usize, usize, Movers)> = (choices.iter().enumerate())
            .filter(|(_, choice)| choice.block.log < 0.0)
            .filter_map(|(place, choice)| {
                Some((place, classes[choice.movers.into_iter().next()?]?, around(choice, &self.ancestors)))
            })
            .collect();
        for &(weak, class, _) in &filters {
            if !around(&choices[weak], &self.descendants).is_empty() {
                continue;
            }
            let ahead = choices[weak].movers.into_iter().map(|mover| self.ancestors[mover]).reduce(|a, b| a & b);
            for &(strong, _, ancestors) in filters.iter().filter(|other| other.1 == class && other.0 != weak) {
                let missing = ancestors - ahead.unwrap_or(Movers::EMPTY);
                // In the other inputs of a union, an ancestor that is done here may still be to come.
                let is_crossing = choices[strong].movers.meets(self.crossing[id]);
                let missing = if is_crossing { missing } else { missing & pending };
                if missing.is_within(if is_crossing { Movers::EMPTY } else { self.maps - self.crossing[id] }) {
                    let maps = missing.into_iter().fold(Block::EMPTY, |maps, map| maps.then(blocks[map]));
                    if maps.then(choices[strong].block).rank() > choices[weak].block.rank() * (1.0 + RANK_MARGIN) {
                        choices[weak].needs |= choices[strong].movers;
                    }
                }
            }
        }
    }
}

/// Adds to each choice's needs the whole choices that those are part of, and their needs.
fn close_needs(choices: &mut [Choice]) {
    for middle in 0..choices.len() {
        let Choice { movers, needs, .. } = choices[middle];
        choices.iter_mut().filter(|choice| choice.needs.meets(movers)).for_each(|choice| choice.needs |= needs);
    }
}

/// The rungs of several ladders by falling rank. Within each the ranks fall strictly, so each keeps its order.
fn merged(mut rungs: Vec<Rung>) -> Vec<Rung> {
    rungs.arrange_by(|a, b| b.block.rank().total_cmp(&a.block.rank()));
    rungs
}

/// Joins each rung to the one before it unless its rank is lower.
fn falling(rungs: impl Iterator<Item = Rung>) -> Vec<Rung> {
    let mut ladder: Vec<Rung> = Vec::new();
    for mut rung in rungs {
        while let Some(earlier) = ladder.pop_if(|earlier| earlier.block.rank() <= rung.block.rank()) {
            rung = Rung { movers: earlier.movers | rung.movers, block: earlier.block.then(rung.block) };
        }
        ladder.push(rung);
    }
    ladder
}

/// How movers are tied to the tasks that stay in each stage.
struct FixedTies {
    /// By stage and mover: equal numbers for equal ties.
    numbers: Vec<Vec<usize>>,
    /// By stage: the movers that must follow one of its fixed steps.
    held: Vec<Movers>,
}

impl FixedTies {
    fn of(network: &Network, tree: &Tree) -> Self {
        let mut all = Self { numbers: Vec::new(), held: Vec::new() };
        for stage in &tree.stages {
            let mut known: FxHashMap<(Vec<TaskId>, Vec<TaskId>, bool), usize> = FxHashMap::default();
            let (mut numbers, mut held) = (vec![0; tree.movers.len()], Movers::EMPTY);
            for mover in stage.allowed {
                let origins = &stage.origins[mover];
                let fixed = || stage.fixed.iter().copied();
                let earlier: Vec<TaskId> =
                    fixed().filter(|&task| network.must_precede(&[Origin::everywhere(task)], origins)).collect();
                let later =
                    fixed().filter(|&task| network.must_precede(origins, &[Origin::everywhere(task)])).collect();
                held = if earlier.is_empty() { held } else { held.with(mover) };
                let next_number = known.len();
                numbers[mover] = *known.entry((earlier, later, stage.due.contains(mover))).or_insert(next_number);
            }
            all.numbers.push(numbers);
            all.held.push(held);
        }
        all
    }
}
