//! Cells that list tasks or fields.

use rustc_hash::{FxHashMap, FxHashSet};

use super::cells::Cell;
use super::heading::Role;
use super::sheet::Sheet;
use crate::diagnostic::{Code, Diagnostic, closest};
use crate::import::outline::one_line;

const SEPARATORS: [char; 5] = [',', ';', '|', '\n', '\r'];
/// Each suggestion compares with every name.
const MOST_NAMES_TO_SEARCH: usize = 1000;

/// The tasks by name, by id, and by name in lower case. `None` stands for several.
pub(super) struct Tasks([FxHashMap<String, Option<String>>; 3]);

impl Tasks {
    pub fn of(sheet: &Sheet) -> Self {
        let mut indexes: [FxHashMap<_, _>; 3] = Default::default();
        for row in &sheet.rows {
            let name = one_line(&sheet.name(row).text);
            let id = sheet.cell(row, Role::Id).map(|cell| one_line(&cell.text)).unwrap_or_default();
            for (index, key) in indexes.iter_mut().zip([name.clone(), id, name.to_lowercase()]) {
                let known = index.entry(key).or_insert_with(|| Some(name.clone()));
                known.take_if(|known| *known != name);
            }
        }
        Self(indexes)
    }

    /// A name may hold commas or spaces itself, so the longest reading is tried first.
    pub fn listed_in(&self, cell: &Cell) -> Result<Vec<String>, Diagnostic> {
        if let Some(task) = self.get(&one_line(&cell.text)).filter(|_| !cell.text.is_empty()) {
            return Ok(vec![task]);
        }
        let mut tasks = Vec::new();
        for item in items(cell) {
            let words = || item.split(' ').filter(|word| !["and", "&", "+"].contains(word));
            let found = self.get(&item).map(|task| vec![task]).or_else(|| words().map(|word| self.get(word)).collect());
            tasks.extend(found.filter(|found| !found.is_empty()).ok_or_else(|| self.unknown(cell, &item))?);
        }
        let mut seen = FxHashSet::default();
        tasks.retain(|task| seen.insert(task.clone()));
        Ok(tasks)
    }

    fn get(&self, text: &str) -> Option<String> {
        let [names, ids, folded] = &self.0;
        names.get(text).or(ids.get(text)).or_else(|| folded.get(&text.to_lowercase()))?.clone()
    }

    fn unknown(&self, cell: &Cell, item: &str) -> Diagnostic {
        let help = match closest(item, self.0[0].keys().take(MOST_NAMES_TO_SEARCH).map(String::as_str)) {
            Some(meant) => format!("did you mean `{meant}`?"),
            None => "list the names of tasks, parted by commas or semicolons".to_owned(),
        };
        cell.remark(Code::BadCell, format!("names `{item}`, which is no task of this table, or several")).help(help)
    }
}

/// How the table lists fields.
pub(super) struct Fields {
    parted_by_spaces: bool,
}

impl Fields {
    pub fn of(sheet: &Sheet, diagnostics: &mut Vec<Diagnostic>) -> Self {
        let cells = || sheet.filled(Role::Reads).chain(sheet.filled(Role::Writes));
        // Splitting a name can only tie more tasks together. Not splitting a list would lose ties.
        let spaced = cells().find(|cell| one_line(&cell.text).contains(' '));
        let spaced = spaced.filter(|_| cells().all(|cell| !cell.text.contains(SEPARATORS)));
        diagnostics.extend(spaced.map(|cell| {
            cell.remark(Code::Assumed, "is taken to list several fields")
                .help("part fields with commas or semicolons, and a space is part of a name")
        }));
        let fields = Self { parted_by_spaces: spaced.is_some() };
        let mut spellings = FxHashMap::default();
        for (cell, field) in cells().flat_map(|cell| fields.listed_in(cell).into_iter().map(move |field| (cell, field)))
        {
            let first = spellings.entry(field.to_lowercase()).or_insert_with(|| field.clone());
            if *first != field {
                let what = format!("names `{field}`, which is taken to be another field than `{first}`");
                diagnostics.push(cell.remark(Code::Assumed, what).help("if they are one, spell them alike"));
            }
        }
        fields
    }

    pub fn listed_in(&self, cell: &Cell) -> Vec<String> {
        let parts =
            |item: String| item.split(|c| c == ' ' && self.parted_by_spaces).map(str::to_owned).collect::<Vec<_>>();
        items(cell).flat_map(parts).collect()
    }
}

/// Also of a list as a program prints it: `['a', 'b']`.
fn items(cell: &Cell) -> impl Iterator<Item = String> {
    let text = if cell.is_blank() { "" } else { &cell.text };
    let text = text.strip_prefix('[').and_then(|rest| rest.strip_suffix(']')).unwrap_or(text);
    text.split(SEPARATORS).map(|item| one_line(item.trim().trim_matches(['\'', '"']))).filter(|item| !item.is_empty())
}
