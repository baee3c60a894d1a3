//! Numbers for people to read.

use crate::model::Unit;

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

/// A cost, as a time in a fitting unit if the flow's costs are times.
pub(crate) fn cost(value: f64, unit: Option<Unit>, digits: usize) -> String {
    /// No time is measured more closely.
    const TIME_DIGITS: usize = 5;
    const SCALES: [(f64, f64, &str); 6] = [
        (7200.0, 3600.0, "h"),
        (120.0, 60.0, "min"),
        (1.0, 1.0, "s"),
        (1e-3, 1e-3, "ms"),
        (1e-6, 1e-6, "µs"),
        (0.0, 1e-9, "ns"),
    ];
    match SCALES.iter().find(|(from, ..)| unit.is_some() && value.abs() >= *from && value != 0.0) {
        Some((_, size, name)) => format!("{} {name}", significant(value / size, digits.min(TIME_DIGITS))),
        None => significant(value, digits),
    }
}

/// A share from 0 to 1 as a percentage that is never rounded to none or to all.
pub(crate) fn percent(share: f64) -> String {
    match share {
        0.0 => "0%".to_owned(),
        _ if share > 0.0 && share < 0.0005 => "<0.1%".to_owned(),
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
    let scales = [(1.0, "s"), (1e-3, "ms"), (1e-6, "us")];
    let (size, unit) = scales.into_iter().find(|&(size, _)| seconds >= size).unwrap_or((1e-9, "ns"));
    if seconds == 0.0 { "0s".to_owned() } else { in_flow(seconds / size, digits) + unit }
}

/// A `sel` for a flow: a percentage for a filter, else a factor.
pub(crate) fn sel_in_flow(sel: f64, digits: usize) -> String {
    if sel < 1.0 { in_flow(sel * 100.0, digits) + "%" } else { in_flow(sel, digits) }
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
        assert_eq!([percent(1e-9), percent(0.99999), percent(1.0)], ["<0.1%", ">99.9%", "100.0%"]);
    }
}
