/// The candidate that `word` is most likely a misspelling of, if any is near enough.
pub(crate) fn closest<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    const LONGEST_WORD: usize = 200;
    let word = word.to_lowercase();
    let length = word.chars().count();
    // Any short word is one edit from many others, so those must match but for case.
    let allowed = if (3..=LONGEST_WORD).contains(&length) { (length + 1) / 3 } else { 0 };
    candidates
        .into_iter()
        .filter(|candidate| candidate.chars().count().abs_diff(length) <= allowed)
        .map(|candidate| {
            let lower = candidate.to_lowercase();
            let distance = if allowed == 0 { usize::from(lower != word) } else { strsim::osa_distance(&word, &lower) };
            (distance, candidate)
        })
        .filter(|&(distance, _)| distance <= allowed)
        .min_by_key(|&(distance, _)| distance)
        .map(|(_, candidate)| candidate)
}
