use fixedbitset::FixedBitSet;

use crate::model::Precedence;
use crate::random::Random;

/// Adds random forward pairs until the transitive closure holds `share` of all pairs, and keeps those that it needs.
pub(crate) fn random_precedence(len: usize, share: f64, random: &mut Random) -> Precedence {
    let all = len * len.saturating_sub(1) / 2;
    let wanted = (share * all as f64 - 1e-9).ceil() as usize;
    if wanted >= all {
        return Precedence::new(len, (1..len).map(|task| (task - 1, task)));
    }
    // Each row holds its own task too.
    let mut below = vec![FixedBitSet::with_capacity(len); len];
    below.iter_mut().enumerate().for_each(|(task, row)| row.insert(task));
    let mut above = below.clone();
    let (mut links, mut held) = (Vec::new(), 0);
    while held < wanted {
        let (a, b) = (random.below(len), random.below(len));
        let (earlier, later) = (a.min(b), a.max(b));
        if below[earlier].contains(later) {
            continue;
        }
        links.push((earlier, later));
        let [mut sources, mut targets] = [above[earlier].clone(), below[later].clone()];
        sources.difference_with(&above[later]);
        targets.difference_with(&below[earlier]);
        for source in sources.ones() {
            held += targets.difference_count(&below[source]);
            below[source].union_with(&targets);
        }
        targets.ones().for_each(|target| above[target].union_with(&sources));
    }
    Precedence::new(len, links).reduced()
}
