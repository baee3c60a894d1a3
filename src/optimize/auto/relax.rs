//! **Forest bound.** With only one predecessor kept for each task, the best order follows from merging by rank.
//!
//! The blocks of a subtree do not depend on what is above it, so one forest also bounds every later state.

use std::collections::BinaryHeap;

use crate::optimize::Block;
use crate::optimize::small::core::Core;
use crate::optimize::small::set::Set;

const NONE: u16 = u16::MAX;

/// The best first block of the subtree under `head`.
#[derive(Clone, Copy)]
struct Group {
    block: Block,
    rank: f64,
    head: u16,
    /// The head of the group that it joined. While that task has not run, this group is part of that one.
    joined: u16,
}

pub(super) struct Forest<const W: usize> {
    /// The groups that remove records, each after the groups that are part of it or go before it.
    groups: Vec<Group>,
    blocks: Vec<Block>,
    depths: Vec<f64>,
    parents: Vec<u16>,
    leaders: Vec<u16>,
    /// The tasks of a group in order, as a linked list from its head.
    next: Vec<u16>,
    last: Vec<u16>,
    heap: BinaryHeap<u64>,
    /// Whether every group fits in floats. If not, there is no bound.
    finite: bool,
}

impl<const W: usize> Forest<W> {
    pub fn new(len: usize) -> Self {
        let links = vec![NONE; len];
        Self {
            groups: Vec::new(),
            blocks: vec![Block::EMPTY; len],
            depths: vec![0.0; len],
            parents: links.clone(),
            leaders: links.clone(),
            next: links.clone(),
            last: links,
            heap: BinaryHeap::new(),
            finite: true,
        }
    }

    /// Returns the steps that it took.
    pub fn build(&mut self, core: &Core<W>, set: Set<W>, task: impl Fn(usize) -> Block) -> usize {
        let mut entries = std::mem::take(&mut self.heap).into_vec();
        entries.clear();
        for index in set {
            let block = task(index);
            let mut deepest = (0.0, NONE);
            for parent in core.parents[index] & set {
                if self.depths[parent] >= deepest.0 {
                    deepest = (self.depths[parent], parent as u16);
                }
            }
            self.blocks[index] = block;
            self.depths[index] = deepest.0 + block.cost;
            self.parents[index] = deepest.1;
            (self.leaders[index], self.last[index], self.next[index]) = (index as u16, index as u16, NONE);
            entries.extend(entry(block, index));
        }
        self.heap = entries.into();
        self.groups.clear();
        self.finite = true;
        while let Some(popped) = self.heap.pop() {
            let head = usize::from(!popped as u16 & TASK_BITS);
            if usize::from(self.leaders[head]) == head {
                self.merge(head);
            }
        }
        set.len() + 5 * self.groups.len()
    }

    fn merge(&mut self, head: usize) {
        let mut joined = self.parents[head];
        while joined != NONE && self.leaders[usize::from(joined)] != joined {
            joined = self.leaders[usize::from(joined)];
        }
        let block = self.blocks[head];
        self.leaders[head] = joined;
        self.groups.push(Group { block, rank: block.rank(), head: head as u16, joined });
        if joined != NONE {
            let leader = usize::from(joined);
            self.next[usize::from(self.last[leader])] = head as u16;
            self.last[leader] = self.last[head];
            self.blocks[leader] = self.blocks[leader].then(block);
            self.finite &= self.blocks[leader].is_finite();
            self.heap.extend(entry(self.blocks[leader], leader));
        }
    }

    /// The blocks that start the relaxed order of `rest`, which is what was built on without some ideal.
    fn blocks(&self, rest: Set<W>) -> impl Iterator<Item = &Group> {
        let is_left = move |task: u16| task != NONE && rest.contains(usize::from(task));
        self.groups.iter().filter(move |group| is_left(group.head) && !is_left(group.joined))
    }

    /// No order of `rest` costs less than the first number. For no prefix is `rank·cost + sel` below the second.
    pub fn bounds(&self, rest: Set<W>, rank: f64) -> (f64, f64) {
        if !self.finite {
            return (0.0, 0.0);
        }
        let (mut cost, mut records, mut value) = (0.0, 1.0, 1.0_f64);
        for group in self.blocks(rest) {
            cost += records * group.block.cost;
            records *= group.block.sel;
            if records < 1e-13 {
                return (cost, value.min(rank * cost));
            }
            if group.rank > rank {
                value = rank * cost + records;
            }
        }
        (cost, value)
    }

    pub fn steps_per_bound(&self) -> usize {
        2 + self.groups.len() / 4
    }

    /// The blocks that start the relaxed order, for as long as they are legal. They then start an optimal order.
    pub fn legal_start(&self, core: &Core<W>, mut rest: Set<W>) -> Vec<u16> {
        let mut start = Vec::new();
        for group in self.blocks(rest).filter(|_| self.finite) {
            let before = start.len();
            let mut task = group.head;
            while task != NONE {
                if core.parents[usize::from(task)].meets(rest) {
                    start.truncate(before);
                    return start;
                }
                start.push(task);
                rest = rest.without(usize::from(task));
                task = self.next[usize::from(task)];
            }
        }
        start
    }
}

/// The low bits of a heap entry hold the task, and leave a rank twelve digits.
const TASK_BITS: u16 = 511;

/// Orders by rank, and then by the lower task. Only what removes records takes part.
#[inline]
fn entry(block: Block, task: usize) -> Option<u64> {
    (block.log < 0.0).then(|| block.rank().to_bits() & !u64::from(TASK_BITS) | u64::from(!(task as u16) & TASK_BITS))
}
