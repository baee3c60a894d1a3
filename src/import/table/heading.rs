//! What a column's heading says: its role, and the unit of its numbers.

use super::amount::Unit;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Role {
    Name,
    /// A number or a code by which prerequisites may name the task.
    Id,
    Cost,
    /// For all the task's records together.
    Total,
    /// It does not say whether for one record or for all.
    Time,
    Sel,
    In,
    Out,
    After,
    Before,
    Reads,
    Writes,
    Barrier,
    Call,
    Note,
}

const NAMES: [(Role, &str); 15] = [
    (Role::Name, "name, task, step, stage, operator, operation, activity, task name, step name, stage name"),
    (Role::Id, "id, #, no, nr, number, task id, step id"),
    (Role::Cost, "cost, unit cost, price, latency"),
    (Role::Total, "total, total time, total cost, total runtime, total duration, time total, cost total"),
    (Role::Time, "time, duration, runtime, run time, elapsed, cpu time, wall time"),
    (Role::Sel, "sel, selectivity, kept, keep rate, pass rate, ratio"),
    (Role::In, "in, input, records in, in records, input records, records before"),
    (Role::Out, "out, output, records out, out records, output records, records after"),
    (
        Role::After,
        "prerequisites, prerequisite, prereqs, after, runs after, depends on, depends, dependencies, deps, needs, requires, predecessors",
    ),
    (Role::Before, "before, runs before, successors"),
    (Role::Reads, "reads, read, fields read, reads fields"),
    (Role::Writes, "writes, write, fields written, writes fields"),
    (Role::Barrier, "barrier"),
    (Role::Call, "call"),
    (Role::Note, "note, notes, comment, comments, description, remarks"),
];
const RECORDS: &str = "record rec row doc document item tuple event";

pub(super) struct Heading {
    pub role: Role,
    pub unit: Option<Unit>,
    /// Words in brackets that are not understood: the user's own unit, or something that changes the meaning.
    pub rest: String,
    pub is_rate: bool,
}

impl Heading {
    /// Reads the likes of `Cost (ms/record)`, `time_per_row_us`, `rowsIn` and `Sel %`.
    pub fn parse(text: &str) -> Option<Self> {
        let (main, aside) = text.split_once(['(', '[']).unwrap_or((text, ""));
        let (mut main, mut aside) = (words(main), words(aside));
        let each = remove_each(&mut aside) | remove_each(&mut main);
        let unit = remove_unit(&mut aside).or_else(|| remove_unit(&mut main));
        main.retain(|word| !["avg", "average", "mean"].contains(&word.as_str()));
        let is_total = aside == ["total"];
        let role = match roles().find(|(_, name)| *name == main.join(" ")).map(|(role, _)| role) {
            None if main.is_empty() && matches!(unit, Some(Unit::Time(..))) => Role::Time,
            role => role?,
        };
        let role = match role {
            Role::Time | Role::Cost if is_total => Role::Total,
            Role::Time | Role::Total if each => Role::Cost,
            role => role,
        };
        aside.retain(|word| !["total", "records"].contains(&word.as_str()));
        Some(Self { role, unit, rest: aside.join(" "), is_rate: is_rate(text) })
    }
}

/// Whether it speaks of so many for each unit of time, as `rows/s` does.
pub(super) fn is_rate(text: &str) -> bool {
    let words = words(text);
    words.windows(2).any(|pair| pair[0] == "per" && matches!(Unit::parse(&pair[1]), Some(Unit::Time(..))))
        || words.iter().any(|word| ["rps", "qps", "tps", "hz"].contains(&word.as_str()))
}

pub(super) fn roles() -> impl Iterator<Item = (Role, &'static str)> {
    NAMES.into_iter().flat_map(|(role, names)| names.split(", ").map(move |name| (role, name)))
}

/// In lower case, with every word for a record as `records`.
fn words(text: &str) -> Vec<String> {
    let mut spaced = String::new();
    for (c, previous) in text.chars().zip([' '].into_iter().chain(text.chars())) {
        match c {
            '/' => spaced += " per ",
            '%' | '#' | '$' | '€' | '£' | '¥' => spaced.extend([' ', c, ' ']),
            _ if c.is_uppercase() && previous.is_ascii_lowercase() => spaced.extend([' ', c]),
            _ => spaced.push(if c.is_alphanumeric() { c } else { ' ' }),
        }
    }
    let is_record = |word: &str| RECORDS.split(' ').any(|noun| noun == word.trim_end_matches('s'));
    spaced.to_lowercase().split_whitespace().map(|word| if is_record(word) { "records" } else { word }.into()).collect()
}

/// Takes out `per record` or `each`, and says whether it was there.
fn remove_each(words: &mut Vec<String>) -> bool {
    let phrases: [&[&str]; 3] = [&["per", "input", "records"], &["per", "records"], &["each"]];
    let found = phrases.into_iter().find_map(|phrase| {
        words.windows(phrase.len()).position(|window| window == phrase).map(|start| start..start + phrase.len())
    });
    found.map(|range| words.drain(range)).is_some()
}

/// Takes out `ms` or `in ms`.
fn remove_unit(words: &mut Vec<String>) -> Option<Unit> {
    let (at, unit) = words.iter().enumerate().find_map(|(at, word)| Some((at, Unit::parse(word)?)))?;
    let start = at - usize::from(at > 0 && words[at - 1] == "in");
    words.drain(start..=at);
    Some(unit)
}
