//! Numbers as spreadsheets of any country show them.

use super::cells::Cell;
use super::heading::is_rate;
use crate::diagnostic::{Code, Diagnostic};

pub(super) const RATE_TO_COST: &str = "a cost is for one record: 200 records a second is a cost of `5 ms`";

/// The mark before the decimals. The other one may then mark thousands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Decimal {
    /// 1,234.5
    Point,
    /// 1.234,5
    Comma,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Unit {
    /// So many of a flow's unit.
    Time(f64, &'static str),
    Percent,
    Times,
    Money(char),
}

pub(super) struct Amount {
    pub value: f64,
    pub unit: Option<Unit>,
}

impl Unit {
    pub fn parse(word: &str) -> Option<Self> {
        Some(match word.to_lowercase().replace('μ', "µ").as_str() {
            "ns" | "nsec" | "nanosecond" | "nanoseconds" => Self::Time(1.0, "ns"),
            "us" | "µs" | "usec" | "microsecond" | "microseconds" => Self::Time(1.0, "us"),
            "ms" | "msec" | "millis" | "millisecond" | "milliseconds" => Self::Time(1.0, "ms"),
            "s" | "sec" | "secs" | "second" | "seconds" => Self::Time(1.0, "s"),
            "min" | "mins" | "minute" | "minutes" => Self::Time(1.0, "min"),
            "h" | "hr" | "hrs" | "hour" | "hours" => Self::Time(60.0, "min"),
            "%" | "percent" | "pct" => Self::Percent,
            "x" | "×" => Self::Times,
            "$" | "usd" => Self::Money('$'),
            "€" | "eur" => Self::Money('€'),
            "£" | "gbp" => Self::Money('£'),
            "¥" => Self::Money('¥'),
            _ => return None,
        })
    }

    pub fn seconds(self) -> Option<f64> {
        let Self::Time(factor, name) = self else { return None };
        let units = [("ns", 1e-9), ("us", 1e-6), ("ms", 1e-3), ("s", 1.0), ("min", 60.0)];
        units.into_iter().find(|(unit, _)| *unit == name).map(|(_, seconds)| factor * seconds)
    }
}

impl Decimal {
    /// The mark that all these cells agree on, of those that can be read in only one way.
    pub(super) fn shown_by<'a>(cells: impl Iterator<Item = &'a Cell>) -> Option<Self> {
        let mut shown =
            cells.filter_map(|cell| match [Self::Point, Self::Comma].map(|mark| mark.read(split(&cell.text).0)) {
                [Some(_), None] => Some(Self::Point),
                [None, Some(_)] => Some(Self::Comma),
                _ => None,
            });
        shown.next().filter(|&first| shown.all(|other| other == first))
    }

    fn read(self, numeral: &str) -> Option<f64> {
        let (mark, thousands) = if self == Self::Point { ('.', ',') } else { (',', '.') };
        let (digits, exponent) = numeral.split_once(['e', 'E']).unwrap_or((numeral, "0"));
        let (whole, fraction) = digits.split_once(mark).unwrap_or((digits, ""));
        let groups: Vec<&str> =
            whole.split([thousands, ' ', '\u{A0}', '\u{202F}', '\u{2009}', '\'', '’', '_']).collect();
        // In India the groups before the last have two digits.
        let is_grouped = match groups[..] {
            [first, ref middle @ .., last] => {
                (1..=3).contains(&first.len())
                    && !first.starts_with('0')
                    && middle.iter().all(|group| (2..=3).contains(&group.len()))
                    && last.len() == 3
            }
            _ => true,
        };
        let whole = groups.concat();
        let is_digits = whole.bytes().chain(fraction.bytes()).all(|byte| byte.is_ascii_digit());
        format!("{whole}.{fraction}e{exponent}").parse().ok().filter(|_| is_grouped && is_digits)
    }
}

impl Amount {
    /// `decimal` decides a number that can be read in two ways. A `count` is whole, which can decide it too.
    pub fn read(cell: &Cell, decimal: Option<Decimal>, count: bool) -> Result<Self, Diagnostic> {
        let bad = |what: &str, help: &str| cell.remark(Code::BadCell, what).help(help);
        if let Some(seconds) = duration(cell).filter(|_| !count) {
            return Ok(Self { value: seconds?, unit: Unit::parse("s") });
        }
        if is_rate(&cell.text) {
            return Err(bad("is a rate", RATE_TO_COST));
        }
        let (numeral, unit) = split(&cell.text);
        let is_money = matches!(Unit::parse(&unit), Some(Unit::Money(_)));
        let value = match ([Decimal::Point, Decimal::Comma].map(|mark| mark.read(numeral)), decimal) {
            // The accounting format shows zero as `$ -`.
            ([None, None], _) if is_money && ["-", "–", "—"].contains(&numeral) => 0.0,
            ([None, None], _) if numeral.starts_with(['-', '−']) && numeral.contains(|c: char| c.is_ascii_digit()) => {
                return Err(bad("is negative", "it must be 0 or more"));
            }
            ([None, None], _) => return Err(bad("is not a number", "write it like `12`, `0.5`, `3 ms` or `40%`")),
            ([Some(value), None] | [None, Some(value)], _) => value,
            ([Some(point), Some(comma)], None) if count || point == comma => point.max(comma),
            ([Some(value), _], Some(Decimal::Point)) | ([_, Some(value)], Some(Decimal::Comma)) => value,
            ([Some(point), Some(comma)], None) => {
                return Err(cell
                    .remark(Code::AmbiguousCell, format!("could be {point} or {comma}"))
                    .help("say which mark stands before the decimals: `--decimal point` or `--decimal comma`"));
            }
        };
        let unknown = || bad(&format!("has the unknown unit `{unit}`"), "the units are ns, us, ms, s, min, h and %");
        let unit = if unit.is_empty() { None } else { Some(Unit::parse(&unit).ok_or_else(unknown)?) };
        match value {
            _ if value.is_infinite() => Err(bad("is too large", "the limit is about 1e308")),
            _ if count && (value.fract() != 0.0 || unit.is_some()) => {
                Err(bad("is not a number of records", "give a whole number; `--decimal` says which mark is which"))
            }
            _ => Ok(Self { value, unit }),
        }
    }
}

/// The seconds in `0:01:30` or `01:30.5`, if the cell has such a form.
fn duration(cell: &Cell) -> Option<Result<f64, Diagnostic>> {
    let (clock, fraction) = cell.text.split_once(['.', ',']).map_or((&*cell.text, None), |(a, b)| (a, Some(b)));
    let is_digits = |text: &str| !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
    let parts: Vec<&str> = clock.split(':').collect();
    let is_clock = (2..=3).contains(&parts.len())
        && parts.iter().copied().chain(fraction).all(is_digits)
        && parts[1..].iter().all(|part| part.len() == 2 && *part < "60");
    if !is_clock {
        return None;
    }
    if parts.len() == 2 && fraction.is_none() {
        let error = cell.remark(Code::AmbiguousCell, "could be hours and minutes, or minutes and seconds");
        return Some(Err(error.help("write all three, as in `0:01:30`")));
    }
    let whole = parts.iter().try_fold(0.0, |sum, part| Some(60.0 * sum + f64::from(part.parse::<u32>().ok()?)))?;
    format!("{whole}.{}", fraction.unwrap_or("0")).parse().ok().map(Ok)
}

/// The numeral, and the unit before or after it. A spreadsheet puts `'` before a number that is stored as text.
fn split(text: &str) -> (&str, String) {
    let text = text.trim_start_matches(['\'', '+']);
    let rest = text.trim_start_matches(['$', '€', '£', '¥']);
    let numeral = rest.trim_end_matches(|c: char| c.is_alphabetic() || "%×$€£¥".contains(c));
    (numeral.trim(), [&text[..text.len() - rest.len()], &rest[numeral.len()..]].concat())
}
