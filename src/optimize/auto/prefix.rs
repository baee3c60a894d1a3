//! The search for a prefix of highest rank. Such a prefix starts some optimal order (Sidney's decomposition).

use rustc_hash::FxHashMap;

use crate::optimize::small::core::Core;
use crate::optimize::small::set::Set;
use crate::optimize::small::trim::{Trimmed, Trimmer, free_weight, weight};
use crate::optimize::{Block, Budget, Exhausted};

/// Deeper than this the search could not end in any time, and it might overflow the stack.
const DEEPEST: usize = 150;

/// Tasks in an order in which they can run first.
#[derive(Clone, Debug)]
pub(super) struct Prefix<const W: usize> {
    pub tasks: Set<W>,
    pub block: Block,
    pub order: Vec<u16>,
}

/// What is known about the best prefix of a connected set.
enum Known<const W: usize> {
    Best(Prefix<W>),
    RankAtMost(f64),
}

pub(super) struct Search<'a, const W: usize> {
    pub core: &'a Core<W>,
    pub trimmer: Trimmer<W>,
    pub budget: &'a mut Budget,
    known: FxHashMap<Set<W>, Known<W>>,
    depth: usize,
}

/// The best prefix so far, if any has beaten the rank that was asked for.
pub(super) struct Incumbent<const W: usize> {
    pub rank: f64,
    pub prefix: Option<Prefix<W>>,
}

impl<const W: usize> Prefix<W> {
    pub const EMPTY: Self = Self { tasks: Set::EMPTY, block: Block::EMPTY, order: Vec::new() };

    pub fn append(&mut self, next: &Self) {
        self.tasks |= next.tasks;
        self.block = self.block.then(next.block);
        self.order.extend(&next.order);
    }

    pub fn append_tasks(&mut self, core: &Core<W>, tasks: Set<W>) {
        self.tasks |= tasks;
        self.block = self.block.then(core.block(tasks));
        self.order.extend(tasks.into_iter().map(|task| task as u16));
    }
}

impl<const W: usize> Incumbent<W> {
    pub fn offer(&mut self, prefix: &Prefix<W>) {
        if prefix.block.rank() > self.rank {
            *self = Self { rank: prefix.block.rank(), prefix: Some(prefix.clone()) };
        }
    }

    fn take_if_any(&mut self, better: Option<Prefix<W>>) {
        if let Some(prefix) = better {
            *self = Self { rank: prefix.block.rank(), prefix: Some(prefix) };
        }
    }
}

impl<'a, const W: usize> Search<'a, W> {
    pub fn new(core: &'a Core<W>, budget: &'a mut Budget) -> Self {
        Self { core, trimmer: Trimmer::new(core.tasks.len()), budget, known: FxHashMap::default(), depth: 0 }
    }

    /// The prefix of `set` with the highest rank, if that is above `rank`, which must not be negative.
    ///
    /// **Components.** A prefix that spans two is no better than its better half, so each is searched by itself.
    pub fn best(&mut self, mut set: Set<W>, rank: f64) -> Result<Option<Prefix<W>>, Exhausted> {
        let mut incumbent = Incumbent { rank, prefix: None };
        let mut largest = Set::EMPTY;
        while !set.is_empty() {
            let mut component = self.core.component(set);
            set -= component;
            self.budget.spend(2 + component.len() / 4)?;
            // The largest goes last, when the rank to beat is highest.
            if component.len() > largest.len() {
                std::mem::swap(&mut component, &mut largest);
            }
            incumbent.take_if_any(self.best_of_connected(component, incumbent.rank)?);
        }
        incumbent.take_if_any(self.best_of_connected(largest, incumbent.rank)?);
        Ok(incumbent.prefix)
    }

    fn best_of_connected(&mut self, set: Set<W>, rank: f64) -> Result<Option<Prefix<W>>, Exhausted> {
        let core = self.core;
        // **Top task.** No prefix has a higher rank than the best of its tasks.
        let top = (set & core.filters).into_iter().reduce(|a, b| if core.ranks[b] > core.ranks[a] { b } else { a });
        let Some(top) = top.filter(|&top| core.ranks[top] > rank) else { return Ok(None) };
        if !core.ancestors[top].meets(set) {
            return Ok(Some(Prefix { tasks: Set::of(top), block: core.tasks[top], order: vec![top as u16] }));
        }
        if core.ranks[top] == f64::INFINITY {
            let free = self.trimmer.trim(core, set, |task| free_weight(core.tasks[task])).kept;
            if !free.is_empty() {
                let mut prefix = Prefix::EMPTY;
                prefix.append_tasks(core, free);
                return Ok(Some(prefix));
            }
        }
        self.budget.spend(10)?;
        match self.known.get(&set) {
            Some(Known::Best(prefix)) => return Ok((prefix.block.rank() > rank).then(|| prefix.clone())),
            Some(Known::RankAtMost(ceiling)) if *ceiling <= rank => return Ok(None),
            _ => {}
        }
        if self.depth == DEEPEST {
            return Err(Exhausted);
        }
        self.depth += 1;
        let best = self.search(set, rank);
        self.depth -= 1;
        let best = best?;
        if self.known.len() * (3 * size_of::<(Set<W>, Known<W>)>() + 64) > self.budget.memory() {
            self.known.clear();
        }
        self.known.insert(set, best.clone().map_or(Known::RankAtMost(rank), Known::Best));
        Ok(best)
    }

    fn search(&mut self, set: Set<W>, rank: f64) -> Result<Option<Prefix<W>>, Exhausted> {
        let mut incumbent = Incumbent { rank, prefix: None };
        let mut kept = self.trim(set, rank)?.kept;
        if kept == set {
            self.guess(set, &mut incumbent)?;
            if incumbent.rank > rank {
                kept = self.trim(set, incumbent.rank)?.kept;
            }
        }
        if kept == set {
            kept = self.branch(set, &mut incumbent)?;
        }
        incumbent.take_if_any(self.best(kept, incumbent.rank)?);
        Ok(incumbent.prefix)
    }

    pub fn trim(&mut self, set: Set<W>, rank: f64) -> Result<Trimmed<W>, Exhausted> {
        let core = self.core;
        self.trim_by(set, rank, |task| core.tasks[task])
    }

    pub fn trim_by(&mut self, set: Set<W>, rank: f64, task: impl Fn(usize) -> Block) -> Result<Trimmed<W>, Exhausted> {
        let set = if rank == f64::INFINITY { Set::EMPTY } else { set };
        let trimmed = self.trimmer.trim(self.core, set, |index| weight(task(index), rank));
        self.budget.spend(std::mem::take(&mut self.trimmer.work))?;
        Ok(trimmed)
    }

    /// A good prefix, to have a high rank to trim with: again and again, the filter that is best with its ancestors.
    fn guess(&mut self, mut set: Set<W>, incumbent: &mut Incumbent<W>) -> Result<(), Exhausted> {
        let core = self.core;
        let mut prefix = Prefix::EMPTY;
        let wanted: Set<W> =
            (set & core.filters).into_iter().filter(|&task| core.ranks[task] > incumbent.rank).collect();
        loop {
            let mut best = (f64::NEG_INFINITY, Set::EMPTY);
            let mut work = 2;
            for task in wanted & set {
                if core.ranks[task] > best.0 {
                    let step = core.with_ancestors(task, set);
                    let rank = core.block(step).rank();
                    work += 1 + step.len() / 3;
                    if rank > best.0 {
                        best = (rank, step);
                    }
                }
            }
            self.budget.spend(work)?;
            if best.1.is_empty() {
                return Ok(());
            }
            prefix.append_tasks(core, best.1);
            set -= best.1;
            incumbent.offer(&prefix);
        }
    }
}
