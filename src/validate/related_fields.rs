//! Warns of two field names that were probably meant as one, since nothing ties their tasks together.

use rustc_hash::{FxHashMap, FxHashSet};

use super::tasks::Declared;
use crate::diagnostic::{Code, Diagnostic};
use crate::syntax::tree::{Name, Value};
use crate::syntax::{Key, spell};

pub(super) fn lint(declared: &Declared, diagnostics: &mut Vec<Diagnostic>) {
    let mut first_uses: Vec<&Name> = Vec::new();
    let (mut by_name, mut written) = (FxHashMap::default(), FxHashSet::default());
    for annotation in declared.declarations.iter().flat_map(|declaration| &declaration.annotations) {
        let Some(Value::List(names, _)) = &annotation.value else { continue };
        for name in names {
            by_name.entry(name.text.as_str()).or_insert_with(|| {
                first_uses.push(name);
                name
            });
            if Key::parse(&annotation.key.text) == Some(Key::Writes) {
                written.insert(name.text.as_str());
            }
        }
    }
    let mut by_letters: FxHashMap<Vec<char>, &Name> = FxHashMap::default();
    for field in first_uses.into_iter().filter(|field| field.text.len() <= 200) {
        let lower = field.text.to_lowercase();
        let mut letters: Vec<char> = lower.chars().collect();
        letters.sort_unstable();
        // Only case and two swapped letters count: `date` and `data`, or `x12` and `x21`, are often both meant.
        let is_slip = |other: &&Name| match strsim::osa_distance(&lower, &other.text.to_lowercase()) {
            0 => other.text != field.text,
            distance => distance == 1 && lower.len() > 3 && !lower.contains(char::is_numeric),
        };
        let misspelt = Some(*by_letters.entry(letters).or_insert(field)).filter(is_slip);
        let whole = field.text.match_indices('.').find_map(|(dot, _)| by_name.get(&field.text[..dot]).copied());
        let one_is_written = |other: &&Name| [field, other].iter().any(|name| written.contains(name.text.as_str()));
        if field.text == "*" {
            diagnostics.push(
                Diagnostic::new(Code::RelatedFields, "`*` is a field like any other, not a wildcard")
                    .label(field.span, "ties this task to no other field")
                    .help("list the fields, or use `barrier: true`"),
            );
        } else if let Some(other) = misspelt.or(whole).filter(one_is_written) {
            diagnostics.push(
                Diagnostic::new(
                    Code::RelatedFields,
                    format!("`{}` and `{}` are two unrelated fields", field.text, other.text),
                )
                .label(field.span, "this field")
                .label(other.span, "is not tied to this one")
                .suggest(field.span, &spell(&other.text)),
            );
        }
    }
}
