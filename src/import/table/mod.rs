//! A table of tasks, as a spreadsheet saves it. What could be read in two ways is never guessed in silence.

mod amount;
mod cells;
mod heading;
mod lists;
mod numbers;
mod sheet;
mod summaries;

pub(crate) use amount::Decimal;

use super::outline::{Constraint, Outline, Step, names, one_line};
use crate::diagnostic::{Code, Diagnostic};
use crate::model::Kind;
use crate::syntax::{Key, quote};
use cells::{Cell, Row};
use heading::Role;
use lists::{Fields, Tasks};
use numbers::Numbers;
use sheet::Sheet;

pub(super) fn read(
    text: &str,
    decimal: Option<Decimal>,
    diagnostics: &mut Vec<Diagnostic>,
) -> Result<Outline, Diagnostic> {
    let mut sheet = Sheet::find(text, diagnostics)?;
    summaries::drop_summaries(&mut sheet, decimal, diagnostics);
    let numbers = Numbers::new(&sheet, decimal);
    numbers.check_columns(diagnostics);
    let (tasks, fields) = (Tasks::of(&sheet), Fields::of(&sheet, diagnostics));
    let mut outline = Outline::default();
    for row in &sheet.rows {
        let cell = sheet.name(row);
        let name = one_line(&cell.text);
        if name.is_empty() {
            diagnostics.push(cell.remark(Code::BadCell, "gives no name").help("name the task, or remove the row"));
            continue;
        }
        for (role, cell) in [Role::After, Role::Before].into_iter().filter_map(|it| Some((it, sheet.cell(row, it)?))) {
            let others = tasks.listed_in(cell).map_err(|error| diagnostics.push(error)).unwrap_or_default();
            if !others.is_empty() {
                let this = vec![name.clone()];
                let (earlier, later) = if role == Role::After { (others, this) } else { (this, others) };
                outline.constraints.push(Constraint { earlier, later, span: cell.span });
            }
        }
        let annotations = annotations(&sheet, row, &numbers, &fields, diagnostics);
        let comment = sheet.cell(row, Role::Note).map(|cell| cell.text.clone()).unwrap_or_default();
        outline.steps.push(Step { kind: Kind::Task, name, annotations, comment, span: cell.span });
    }
    Ok(outline)
}

fn annotations(
    sheet: &Sheet,
    row: &Row,
    numbers: &Numbers,
    fields: &Fields,
    diagnostics: &mut Vec<Diagnostic>,
) -> Vec<(Key, String)> {
    let list = |role| {
        let cell = sheet.cell(row, role).filter(|cell| !cell.text.is_empty());
        Ok(cell.map(|cell| format!("[{}]", names(&fields.listed_in(cell)))))
    };
    let filled = |role| sheet.cell(row, role).filter(|cell| !cell.is_blank());
    let values = [
        (Key::Cost, numbers.cost(row).map(Some)),
        (Key::Sel, numbers.sel(row, diagnostics)),
        (Key::Reads, list(Role::Reads)),
        (Key::Writes, list(Role::Writes)),
        (Key::Barrier, filled(Role::Barrier).map_or(Ok(None), flag)),
        (Key::Call, Ok(filled(Role::Call).map(|cell| quote(&one_line(&cell.text))))),
    ];
    let keep = |(key, value): (Key, Result<_, _>)| Some((key, value.map_err(|error| diagnostics.push(error)).ok()??));
    values.into_iter().filter_map(keep).collect()
}

fn flag(cell: &Cell) -> Result<Option<String>, Diagnostic> {
    match cell.text.to_lowercase().as_str() {
        "true" | "yes" | "y" | "x" | "1" | "✓" => Ok(Some("true".to_owned())),
        "false" | "no" | "n" | "0" => Ok(None),
        _ => Err(cell.remark(Code::BadCell, "is neither yes nor no").help("write `yes`, `no`, or nothing")),
    }
}
