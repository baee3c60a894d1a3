//! Numbers with units.

use crate::syntax::tree::Number;

/// Each unit of time as a power of ten of a second, and a factor on top.
const TIME_UNITS: [(&str, i32, f64); 6] =
    [("ns", -9, 1.0), ("us", -6, 1.0), ("µs", -6, 1.0), ("ms", -3, 1.0), ("s", 0, 1.0), ("min", 0, 60.0)];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Dimension {
    Plain,
    /// The value is in seconds.
    Time,
    /// The value is a fraction.
    Percent,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Quantity {
    pub value: f64,
    pub dimension: Dimension,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Fault {
    NotANumber,
    UnknownUnit,
    Negative,
    TooLarge,
    TooSmall,
}

pub(crate) fn time_units() -> impl Iterator<Item = &'static str> {
    TIME_UNITS.iter().map(|(name, ..)| *name)
}

impl Quantity {
    pub fn of(number: &Number) -> Result<Self, Fault> {
        Self::new(&number.numeral, number.unit.as_ref().map_or("", |unit| &unit.text))
    }

    /// Reads `5`, `2.5ms` or `40 %`.
    pub fn parse(text: &str) -> Result<Self, Fault> {
        let text = text.trim();
        let numeral = text.trim_end_matches(|c: char| c.is_alphabetic() || c == '%');
        Self::new(numeral.trim_end(), &text[numeral.len()..])
    }

    fn new(numeral: &str, unit: &str) -> Result<Self, Fault> {
        // Keyboards give the Greek letter as often as the micro sign.
        let (dimension, shift, factor) = match unit.to_lowercase().replace('μ', "µ").as_str() {
            "" => (Dimension::Plain, 0, 1.0),
            "%" => (Dimension::Percent, -2, 1.0),
            unit => {
                let (_, shift, factor) =
                    TIME_UNITS.iter().find(|(name, ..)| *name == unit).ok_or(Fault::UnknownUnit)?;
                (Dimension::Time, *shift, *factor)
            }
        };
        let numeral = numeral.replace('_', "").replace('−', "-");
        let (digits, exponent) = numeral.split_once(['e', 'E']).unwrap_or((&numeral, "0"));
        let exponent = exponent.parse::<f64>().map_err(|_| Fault::NotANumber)?.clamp(-1e9, 1e9);
        // Moving the exponent, and not dividing, makes `0.7ms` the same float as `0.0007s`.
        let shifted = format!("{digits}e{}", exponent + f64::from(shift));
        let value = shifted.parse::<f64>().map_err(|_| Fault::NotANumber)? * factor;
        let is_zero = !digits.contains(|c| ('1'..='9').contains(&c));
        match value {
            _ if is_zero => Ok(Self { value: 0.0, dimension }),
            _ if value.is_sign_negative() => Err(Fault::Negative),
            _ if value.is_infinite() => Err(Fault::TooLarge),
            _ if !value.is_normal() => Err(Fault::TooSmall),
            _ => Ok(Self { value, dimension }),
        }
    }
}
