//! Branching on how a prefix opens.

use super::opening::{Key, Opening};
use super::prefix::{Incumbent, Prefix, Search};
use crate::optimize::Exhausted;
use crate::optimize::small::set::Set;
use crate::optimize::small::trim::{Trimmed, margin};

/// The least cost at which each state has been reached.
type Seen<const W: usize> = rustc_hash::FxHashMap<Key<W>, f64>;

impl<const W: usize> Search<'_, W> {
    /// Tries each opening of the connected `set`. Returns the part of it that remains to be searched, if a better
    /// incumbent has made it possible to trim.
    pub fn branch(&mut self, set: Set<W>, incumbent: &mut Incumbent<W>) -> Result<Set<W>, Exhausted> {
        let start = Opening::of(set);
        let mut seen = Seen::default();
        for (opening, trimmed) in self.next_steps(&start, incumbent.rank)? {
            let rank = incumbent.rank;
            self.follow(opening, trimmed, incumbent, &mut seen)?;
            if incumbent.rank > rank {
                let kept = self.trim(set, incumbent.rank)?.kept;
                if kept != set {
                    return Ok(kept);
                }
            }
        }
        Ok(Set::EMPTY)
    }

    /// The ways to go on that may still beat `rank`, the most promising first.
    fn next_steps(&mut self, from: &Opening<W>, rank: f64) -> Result<Vec<(Opening<W>, Trimmed<W>)>, Exhausted> {
        let mut steps = Vec::new();
        for mut opening in from.successors(self.core, self.budget)? {
            let trimmed = self.trim_opening(&mut opening, rank)?;
            if margin(opening.prefix.block, trimmed.log_value, rank) > 0.0 {
                steps.push((opening, trimmed));
            }
        }
        let promise =
            |(opening, trimmed): &(Opening<W>, Trimmed<W>)| margin(opening.prefix.block, trimmed.log_value, rank);
        steps.sort_by(|a, b| promise(b).total_cmp(&promise(a)));
        Ok(steps)
    }

    /// Drops from the rest what cannot help to beat `rank`. A waiting task counts with what it costs in its valley.
    fn trim_opening(&mut self, opening: &mut Opening<W>, rank: f64) -> Result<Trimmed<W>, Exhausted> {
        let core = self.core;
        let trimmed = self.trim_by(opening.rest, rank, |task| opening.discounted(core, task))?;
        opening.keep_only(trimmed.kept);
        Ok(trimmed)
    }

    fn follow(
        &mut self,
        opening: Opening<W>,
        trimmed: Trimmed<W>,
        incumbent: &mut Incumbent<W>,
        seen: &mut Seen<W>,
    ) -> Result<(), Exhausted> {
        if seen.len() * (3 * size_of::<Key<W>>() + 64) > self.budget.memory() / 64 {
            seen.clear();
        }
        if opening.prefix.order.len() > 1 {
            let least = seen.entry(opening.key()).or_insert(f64::INFINITY);
            if *least <= opening.prefix.block.cost {
                return Ok(());
            }
            *least = opening.prefix.block.cost;
        }
        if opening.is_settled() {
            return self.absorb(opening.prefix, trimmed, incumbent);
        }
        for (next, trimmed) in self.next_steps(&opening, incumbent.rank)? {
            self.follow(next, trimmed, incumbent, seen)?;
        }
        Ok(())
    }

    /// The best way on from `prefix` is the optimal order of the rest, so it takes in the rest's best prefixes for as
    /// long as they raise its rank.
    fn absorb(
        &mut self,
        mut prefix: Prefix<W>,
        mut rest: Trimmed<W>,
        incumbent: &mut Incumbent<W>,
    ) -> Result<(), Exhausted> {
        let core = self.core;
        loop {
            incumbent.offer(&prefix);
            let rank = incumbent.rank;
            if rest.kept.is_empty() || margin(prefix.block, rest.log_value, rank) <= 0.0 {
                return Ok(());
            }
            // **Needed rank.** Ranks only fall from the next block on, and the rest can remove only so much.
            let deficit = (rank * prefix.block.cost - prefix.block.removed()).max(0.0) / prefix.block.sel;
            let removable = core.block(rest.kept & core.filters).removed();
            let needed = rank / (1.0 - (deficit / removable * (1.0 - 1e-9)).min(1.0));
            let Some(next) = self.best(rest.kept, needed)? else { return Ok(()) };
            // **Exchange.** A better block that needs nothing of the prefix would run before it.
            if !next.tasks.into_iter().any(|task| core.ancestors[task].meets(prefix.tasks)) {
                incumbent.offer(&next);
                return Ok(());
            }
            prefix.append(&next);
            incumbent.offer(&prefix);
            rest = self.trim(rest.kept - next.tasks, incumbent.rank)?;
        }
    }
}
