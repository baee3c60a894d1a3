//! The report of a profile for a person, as text or as a page.

use super::outcome::{Choice, Profile};
use super::timing::ratio;
use crate::diagnostic::Diagnostic;
use crate::emit::section::Section;
use crate::emit::table::Align::{Left, Right};
use crate::emit::table::Table;
use crate::explain::{Explanation, Scope};
use crate::model::Options;
use crate::number::{self, count, listed, sel_in_flow, significant};
use crate::optimize::Budget;
use crate::page::{Measured, Page};
use crate::syntax::{self, spell};
use crate::units::Unit;

const DIGITS: usize = 3;
const CAVEAT: &str = "A sample is evidence, not proof: other records may need a constraint that these did not show.";

impl Profile {
    pub fn report(&self) -> String {
        let findings = self.missing_constraints().chain(Some(self.remarks().join("\n")).filter(|it| !it.is_empty()));
        format!(
            "{}: {}\n\n{}\n{}{}\n{}\n{CAVEAT}\n",
            self.flow.name,
            self.extent(),
            self.tasks().render(),
            findings.map(|finding| finding + "\n\n").collect::<String>(),
            self.speed_ups().render(),
            self.verdict()
        )
    }

    /// The page of the measured flow, with this report in it.
    pub fn page(&self) -> Result<String, Diagnostic> {
        let (options, (tree, _)) = (Options::default(), syntax::parse(&self.text));
        let explanation = Explanation::new(&self.flow, &options, Scope::Whole, &mut Budget::new(None))?;
        let verdict = match self.choice {
            Choice::Faster if self.speed_up().is_hidden => "Noise hides the gain".to_owned(),
            Choice::Faster => format!("Measured: {:.2} times as fast", self.speed_up().measured),
            _ => "The written order stays".to_owned(),
        };
        let warnings = self.warnings(&self.flow).into_iter().map(|it| format!("{}: {}.", it.code(), it.message()));
        let report = Section {
            heading: self.extent(),
            tables: vec![self.speed_ups(), self.tasks()],
            notes: self.verdict().lines().map(str::to_owned).chain(self.remarks()).collect(),
            quotes: self.missing_constraints().chain(warnings).chain([CAVEAT.to_owned()]).collect(),
        };
        let measured = Some(Measured { verdict, report });
        Ok(Page { flow: &self.flow, tree: &tree, text: &self.text, explanation: &explanation, measured }.html())
    }

    fn extent(&self) -> String {
        let (tasks, records) = (count(self.names.len(), "task"), self.baseline.first.records);
        let of = if records < self.sample.read {
            format!(" of {}", significant(self.sample.read as f64, 12))
        } else {
            String::new()
        };
        format!("{tasks} measured on {}{of}", count(records, "record"))
    }

    fn tasks(&self) -> Table {
        let numbers = ["cost each", "sel", "in, as written", "in, as planned"].map(|heading| (heading, Right));
        let mut table = Table::new([("#", Right), ("was", Right), ("task", Left)].into_iter().chain(numbers));
        for (index, (&place, planned)) in self.planned.order.iter().zip(&self.planned.measured).enumerate() {
            let if_seen = |text: String| if planned.input > 0.0 { text } else { "unknown".to_owned() };
            table.row([
                (index + 1).to_string(),
                (place + 1).to_string(),
                self.names[place].clone(),
                if_seen(time(planned.cost())),
                if_seen(sel_in_flow(planned.sel(), DIGITS)),
                significant(self.written.measured[place].input, DIGITS),
                significant(planned.input, DIGITS),
            ]);
        }
        table
    }

    fn before(&self, earlier: usize, later: usize) -> String {
        format!("{} before {}", spell(&self.names[earlier]), spell(&self.names[later]))
    }

    /// A paragraph for each.
    fn missing_constraints(&self) -> impl Iterator<Item = String> {
        self.added.iter().map(|added| {
            let constraint = self.before(added.earlier, added.later);
            format!("Missing constraint: {constraint}\n  The other way round, {}", one_line(&added.evidence))
        })
    }

    fn remarks(&self) -> Vec<String> {
        let shared = self.shared_work().map(|(a, b, seconds)| {
            format!("Shared work: `{a}` and `{b}` have {} in common, which the first to run pays.", time(seconds))
        });
        let cached = Some(listed(self.cached())).filter(|names| !names.is_empty()).map(|names| {
            format!("Cached between runs: {names}. The times are those for a record that is new to the cache.")
        });
        let preferred = self.preferences.iter().map(|&(a, b)| format!("Only for speed: {}", self.before(a, b)));
        shared.chain(cached).chain(preferred).collect()
    }

    fn speed_ups(&self) -> Table {
        let times = self.times();
        let mut table =
            Table::new([("time for each record", Left), ("written", Right), ("planned", Right), ("speed-up", Right)]);
        let rows = [
            ("predicted", times.predicted),
            ("measured", times.measured),
            ("measured, with reading and writing", times.with_files),
        ];
        // Live steps are given their records, so nothing is read.
        for (what, [written, planned]) in rows.into_iter().take(if self.sample.is_live { 2 } else { 3 }) {
            table.row([what.to_owned(), time(written), time(planned), format!("{:.2}×", ratio(written, planned))]);
        }
        table
    }

    fn verdict(&self) -> String {
        let why = match &self.choice {
            Choice::Faster => return self.gain(),
            Choice::WrittenIsBest => "No legal order is noticeably faster, so it is not worth changing.".to_owned(),
            Choice::NoFaster(speed_up) => {
                format!("The most promising other order measured {speed_up:.2}×, so it is not worth changing.")
            }
            Choice::Unchecked | Choice::Failed(_) | Choice::Incomparable => {
                "Another looks faster, but was not shown to give the same records.".to_owned()
            }
        };
        format!("The plan is the written order. {why}")
    }

    fn gain(&self) -> String {
        let speed_up = self.speed_up();
        let range = format!("between {:.2}× and {:.2}×", speed_up.range.0, speed_up.range.1);
        let gain = match (speed_up.is_hidden, self.is_worth_changing()) {
            (true, _) => format!("Noise hides the gain: the speed-up is {range}. Try again on a quieter machine."),
            (_, true) => format!("The speed-up is {range}, given the noise and the size of the sample."),
            (_, false) => format!("The speed-up is {range}. With reading and writing, it is not worth changing."),
        };
        let records = count(self.baseline.first.write.input, "record");
        format!("{gain}\nThe planned order gave the same {records} as the written order.")
    }
}

fn one_line(text: &str) -> String {
    text.lines().next().unwrap_or_default().replace(char::is_control, " ")
}

fn time(seconds: f64) -> String {
    // Rounded first, so that 0.9999 ms is not 1,000 µs.
    let seconds = format!("{seconds:.*e}", DIGITS - 1).parse().unwrap_or(seconds);
    number::cost(seconds, Some(Unit::Seconds), DIGITS)
}
