//! Numbers and lists for people to read.

use crate::units::{Symbol, Unit};

/// Enough digits to tell tasks apart in a table or a picture.
pub(crate) const BRIEF: usize = 4;
/// Enough digits to compare totals.
pub(crate) const FULL: usize = 8;

/// At most `digits` significant digits, or a whole number with its thousands marked.
pub(crate) fn significant(value: f64, digits: usize) -> String {
    let trimmed = |text: &str| {
        if text.contains('.') { text.trim_end_matches('0').trim_end_matches('.').to_owned() } else { text.to_owned() }
    };
    let scientific = format!("{value:.*e}", digits - 1);
    let Some((mantissa, Ok(exponent))) =
        scientific.split_once('e').map(|(mantissa, exponent)| (mantissa, exponent.parse::<i32>()))
    else {
        return if value > 0.0 { "∞".to_owned() } else { scientific };
    };
    if !(-4..12).contains(&exponent) {
        return format!("{}e{exponent}", trimmed(mantissa));
    }
    let mut plain = trimmed(&format!("{value:.*}", (digits as i32 - 1 - exponent).max(0) as usize));
    let (sign, mut point) = (usize::from(value < 0.0), plain.find('.').unwrap_or(plain.len()));
    while point > sign + 3 {
        point -= 3;
        plain.insert(point, ',');
    }
    plain
}

/// A cost in the flow's unit. A time gets the unit that suits its size.
pub(crate) fn cost(value: f64, unit: Option<Unit>, digits: usize) -> String {
    /// No time is measured more closely.
    const TIME_DIGITS: usize = 5;
    match unit {
        Some(Unit::Seconds) if value != 0.0 => in_time(value, readable_time(value), digits.min(TIME_DIGITS)),
        Some(Unit::Money(sign)) if value != 0.0 => {
            format!("{}{sign}{}", if value < 0.0 { "-" } else { "" }, money(value.abs()))
        }
        _ => significant(value, digits),
    }
}

/// Prints costs that are to be compared, if it can all in one unit.
#[derive(Clone, Copy)]
pub(crate) struct Ruler {
    unit: Option<Unit>,
    pub time: Option<Symbol>,
}

impl Ruler {
    /// No one unit of time suits two costs that are further apart.
    const WIDEST_SPAN: f64 = 200.0;

    pub fn spanning(unit: Option<Unit>, [a, b]: [f64; 2]) -> Self {
        let is_shared = unit == Some(Unit::Seconds) && a.max(b) < Self::WIDEST_SPAN * a.min(b);
        Self { unit, time: is_shared.then(|| readable_time(a.min(b))) }
    }

    pub fn show(self, value: f64, digits: usize) -> String {
        self.time.map_or_else(|| cost(value, self.unit, digits), |symbol| in_time(value, symbol, digits))
    }
}

fn in_time(seconds: f64, symbol: Symbol, digits: usize) -> String {
    format!("{} {}", significant(seconds / symbol.size(), digits), symbol.printed())
}

/// 90 s reads better than 1.5 min, and 36 h better than 1.5 d.
fn readable_time(seconds: f64) -> Symbol {
    fitting_time(|symbol| seconds.abs() >= symbol.size() * if symbol.size() > 1.0 { 2.0 } else { 1.0 })
}

/// The largest unit of time that `fits`, or else the smallest.
fn fitting_time(fits: impl Fn(Symbol) -> bool) -> Symbol {
    Symbol::times().reduce(|best, larger| if fits(larger) { larger } else { best }).expect("there are units of time")
}

/// Whole, or to the cent. Below 1 it keeps its digits, as the price of one record is often far below a cent.
fn money(amount: f64) -> String {
    let text = if (1.0..1e12).contains(&amount) {
        significant((amount * 100.0).round() / 100.0, 14)
    } else if (1e-9..1e-4).contains(&amount) {
        let decimals = BRIEF - 1 + (-amount.log10()).ceil() as usize;
        format!("{amount:.decimals$}").trim_end_matches('0').to_owned()
    } else {
        significant(amount, BRIEF)
    };
    if text.split_once('.').is_some_and(|(_, decimals)| decimals.len() == 1) { text + "0" } else { text }
}

/// A share from 0 to 1 as a percentage that is never rounded to none or to all.
pub(crate) fn percent(share: f64) -> String {
    match share {
        0.0 => "0%".to_owned(),
        _ if share > 0.0 && share < 0.0005 => "<0.1%".to_owned(),
        _ if share < 0.0 && share > -0.0005 => ">-0.1%".to_owned(),
        _ if (0.9995..1.0).contains(&share) => ">99.9%".to_owned(),
        _ if share >= 100.0 => format!("{}%", significant(share * 100.0, BRIEF)),
        _ => format!("{:.1}%", share * 100.0),
    }
}

/// A number as a flow may hold it: without marks between the thousands.
pub(crate) fn in_flow(value: f64, digits: usize) -> String {
    significant(value, digits).replace(',', "")
}

/// A `cost` for a flow, such as `1.5ms`.
pub(crate) fn seconds_in_flow(seconds: f64, digits: usize) -> String {
    let seconds = format!("{seconds:.*e}", digits - 1).parse().unwrap_or(seconds);
    let symbol = fitting_time(|symbol| symbol.size() <= seconds.min(1.0));
    if seconds == 0.0 { "0s".to_owned() } else { in_flow(seconds / symbol.size(), digits) + symbol.in_flow() }
}

/// A `sel` for a flow: a percentage for a filter, else a factor.
pub(crate) fn sel_in_flow(sel: f64, digits: usize) -> String {
    if sel < 1.0 { in_flow(sel * 100.0, digits) + "%" } else { in_flow(sel, digits) }
}

/// `a`, `b` and `c`. A long list ends with the number of names that are left out.
pub(crate) fn listed<'a>(names: impl IntoIterator<Item = &'a str>) -> String {
    listed_up_to(8, names)
}

pub(crate) fn listed_up_to<'a>(most: usize, names: impl IntoIterator<Item = &'a str>) -> String {
    let mut names = names.into_iter();
    let mut quoted: Vec<String> = names.by_ref().take(most).map(|name| format!("`{name}`")).collect();
    quoted.extend(Some(names.count()).filter(|&more| more > 0).map(|more| format!("{more} more")));
    match quoted.split_last() {
        Some((last, others)) if !others.is_empty() => format!("{} and {last}", others.join(", ")),
        _ => quoted.concat(),
    }
}

/// `1 task`, `2 tasks`.
pub(crate) fn count(number: usize, noun: &str) -> String {
    format!("{} {noun}{}", significant(number as f64, 12), if number == 1 { "" } else { "s" })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_keep_their_meaning() {
        assert_eq!(significant(22.741144000000002, FULL), "22.741144");
        assert_eq!(significant(1234567.8, BRIEF), "1,234,568");
        assert_eq!(significant(-123456.0, BRIEF), "-123,456");
        assert_eq!(significant(999.96, BRIEF), "1,000");
        assert_eq!(significant(0.000012, BRIEF), "1.2e-5");
        assert_eq!(significant(0.0, BRIEF), "0");
        assert_eq!(cost(0.0007, Some(Unit::Seconds), BRIEF), "700 µs");
        let dollars =
            [425.0, 1e-5, 0.012, 12.5, 1234.567, -0.5].map(|value| cost(value, Some(Unit::Money('$')), BRIEF));
        assert_eq!(dollars, ["$425", "$0.00001", "$0.012", "$12.50", "$1,234.57", "-$0.50"]);
        assert_eq!([1e-9, -1e-9, 0.99999, 1.0].map(percent), ["<0.1%", ">-0.1%", ">99.9%", "100.0%"]);
    }
}
