//! How each task of a plan differs from the written flow.

use std::cmp::Ordering;

use crate::model::Plan;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Change<'a> {
    Stayed,
    /// flowc put it there, because branches need somewhere to start or meet.
    Added,
    /// Within its segment, from this place, counted from 1.
    Earlier(usize),
    Later(usize),
    /// It has its old number, but has passed other tasks.
    Level,
    /// Whole, from this segment.
    Crossed(&'a str),
    /// One of several copies of a task of this segment.
    Copied(&'a str),
    /// It does the work of all these tasks.
    Merged(Vec<&'a str>),
}

impl Change<'_> {
    pub fn is_move(&self) -> bool {
        !matches!(self, Self::Stayed | Self::Added)
    }

    pub fn describe(&self) -> String {
        match self {
            Self::Stayed => String::new(),
            Self::Added => "added".to_owned(),
            Self::Earlier(place) => format!("↑ was {place}"),
            Self::Later(place) => format!("↓ was {place}"),
            Self::Level => "new neighbours".to_owned(),
            Self::Crossed(segment) => format!("moved from {segment}"),
            Self::Copied(segment) => format!("copied from {segment}"),
            Self::Merged(names) => format!("merged: {}", names.join(", ")),
        }
    }
}

/// Marks as few tasks as possible as moved: the others stand in their written order.
pub(super) fn changes(plan: &Plan) -> Vec<Change<'_>> {
    let (planned, written) = (&plan.planned, &plan.written);
    let written_place = written.places_by_origin();
    let copies = planned.copies();

    let change = |(index, task): (usize, &crate::model::PlanTask)| {
        let [origin] = task.origins[..] else {
            let names = task.origins.iter().map(|&origin| written.tasks[written_place[origin]].name.as_str());
            return if task.origins.is_empty() { Change::Added } else { Change::Merged(names.collect()) };
        };
        match written.segment_name(written_place[origin]) {
            Some(home) if copies[origin].len() > 1 => Change::Copied(home),
            Some(home) if Some(home) != planned.segment_name(index) => Change::Crossed(home),
            _ => Change::Stayed,
        }
    };
    let mut changes: Vec<Change> = planned.tasks.iter().enumerate().map(change).collect();

    let at_home: Vec<usize> = (0..changes.len()).filter(|&index| changes[index] == Change::Stayed).collect();
    let was: Vec<usize> = at_home.iter().map(|&index| written_place[planned.tasks[index].origins[0]]).collect();
    let stays = longest_rising(&was);
    for ((&index, &place), _) in at_home.iter().zip(&was).zip(stays).filter(|(_, stays)| !stays) {
        changes[index] = match index.cmp(&place) {
            Ordering::Less => Change::Earlier(place + 1),
            Ordering::Greater => Change::Later(place + 1),
            Ordering::Equal => Change::Level,
        };
    }
    changes
}

/// Marks a longest rising subsequence. Of several it takes one with small values, so a filter moves up past a
/// task more often than the task moves down.
pub(crate) fn longest_rising(values: &[usize]) -> Vec<bool> {
    let mut tails: Vec<usize> = Vec::new();
    let mut previous = vec![None; values.len()];
    for (index, value) in values.iter().enumerate() {
        let length = tails.partition_point(|&tail| values[tail] < *value);
        previous[index] = length.checked_sub(1).map(|shorter| tails[shorter]);
        tails.splice(length..(length + 1).min(tails.len()), [index]);
    }
    let mut marked = vec![false; values.len()];
    std::iter::successors(tails.last().copied(), |&index| previous[index]).for_each(|index| marked[index] = true);
    marked
}
