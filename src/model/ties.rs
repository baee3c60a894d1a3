//! The constraints that follow from fields and barriers.

use rustc_hash::FxHashMap;

use super::{FieldId, Segment, Task, TaskId};

/// A barrier acts as the writer of this field, which every other task reads.
const EVERYTHING: FieldId = FieldId::MAX;

/// Who touched a field last, on the paths that lead to some point of the flow.
#[derive(Clone, Default)]
struct Uses {
    writers: Vec<TaskId>,
    readers_since: Vec<TaskId>,
}

type FieldUses = FxHashMap<FieldId, Uses>;

/// Pairs of tasks whose transitive closure is every inferred constraint, earlier task first.
///
/// A task is linked only to the last writer of a field and the readers since, so a thousand writers of one field
/// make a thousand links and not half a million. Merges and forks can still multiply them: `None` past `most`.
pub(crate) fn inferred_links(tasks: &[Task], segments: &[Segment], most: usize) -> Option<Vec<(TaskId, TaskId)>> {
    let mut links = Vec::new();
    let mut copied = 0;
    let any_barrier = tasks.iter().any(|task| task.work.barrier);
    let mut consumers_left = vec![0; segments.len()];
    for &input in segments.iter().flat_map(|segment| &segment.inputs) {
        consumers_left[input] += 1;
    }
    let mut at_end: Vec<FieldUses> = Vec::with_capacity(segments.len());
    for segment in segments {
        let mut uses = FieldUses::default();
        for &input in &segment.inputs {
            consumers_left[input] -= 1;
            let last_consumer = consumers_left[input] == 0;
            if !last_consumer {
                copied +=
                    at_end[input].values().map(|uses| 1 + uses.writers.len() + uses.readers_since.len()).sum::<usize>();
            }
            if copied / 4 > most {
                return None;
            }
            uses = merged(uses, if last_consumer { std::mem::take(&mut at_end[input]) } else { at_end[input].clone() });
        }
        for id in segment.tasks.clone() {
            let (work, first_link) = (&tasks[id].work, links.len());
            let reads = work.read().iter().filter(|field| work.written().binary_search(field).is_err());
            for &field in reads.chain((any_barrier && !work.barrier).then_some(&EVERYTHING)) {
                let uses = uses.entry(field).or_default();
                links.extend(uses.writers.iter().map(|&writer| (writer, id)));
                uses.readers_since.push(id);
            }
            for &field in work.written().iter().chain(work.barrier.then_some(&EVERYTHING)) {
                let earlier =
                    uses.insert(field, Uses { writers: vec![id], readers_since: Vec::new() }).unwrap_or_default();
                links.extend(earlier.writers.into_iter().chain(earlier.readers_since).map(|user| (user, id)));
            }
            let mut own = links.split_off(first_link);
            own.sort_unstable();
            own.dedup();
            links.append(&mut own);
            if links.len() > most {
                return None;
            }
        }
        at_end.push(uses);
    }
    Some(links)
}

fn merged(first: FieldUses, second: FieldUses) -> FieldUses {
    let (mut larger, smaller) = if first.len() >= second.len() { (first, second) } else { (second, first) };
    for (field, more) in smaller {
        let uses = larger.entry(field).or_default();
        for (list, more) in [(&mut uses.writers, more.writers), (&mut uses.readers_since, more.readers_since)] {
            list.extend(more);
            list.sort();
            list.dedup();
        }
    }
    larger
}
