/// A number of records: a product of selectivities.
///
/// Thousands of filters take a float to zero, and later tasks may multiply the records again, so the exponent is
/// kept apart.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Records {
    scaled: f64,
    /// The value is `scaled × STEP^steps`.
    steps: i32,
}

/// A power of two, so that rescaling loses no digit.
const STEP: f64 = (1u128 << 127) as f64;

impl Records {
    pub const ONE: Self = Self { scaled: 1.0, steps: 0 };

    pub fn new(count: f64) -> Self {
        Self { scaled: count, steps: 0 }.normalized()
    }

    pub fn times(self, factor: f64) -> Self {
        self.scale(Self::new(factor))
    }

    pub fn scale(self, other: Self) -> Self {
        Self { scaled: self.scaled * other.scaled, steps: self.steps + other.steps }.normalized()
    }

    pub fn plus(self, other: Self) -> Self {
        let other_leads = self.scaled == 0.0 || (other.scaled != 0.0 && other.steps > self.steps);
        let (lead, rest) = if other_leads { (other, self) } else { (self, other) };
        Self { scaled: lead.scaled + Self { steps: rest.steps - lead.steps, ..rest }.get(), ..lead }.normalized()
    }

    pub fn is_zero(self) -> bool {
        self.scaled == 0.0
    }

    pub fn get(self) -> f64 {
        let step = if self.steps < 0 { 1.0 / STEP } else { STEP };
        // Twenty steps cross the whole range of a float.
        (0..self.steps.unsigned_abs().min(20)).fold(self.scaled, |value, _| value * step)
    }

    /// What it costs to put these records through a task.
    pub fn cost(self, per_record: f64) -> f64 {
        if self.steps == 0 { self.scaled * per_record } else { self.times(per_record).get() }
    }

    fn normalized(mut self) -> Self {
        while self.scaled > STEP && self.scaled.is_finite() {
            self = Self { scaled: self.scaled / STEP, steps: self.steps + 1 };
        }
        while self.scaled < 1.0 / STEP && self.scaled > 0.0 {
            self = Self { scaled: self.scaled * STEP, steps: self.steps - 1 };
        }
        self
    }
}

#[cfg(test)]
mod tests {
    use super::Records;

    #[test]
    fn records_come_back_from_below_the_range_of_a_float() {
        let few = (0..3000).fold(Records::new(7.0), |records, _| records.times(0.5));
        assert_eq!(few.get(), 0.0);
        assert_eq!((0..3000).fold(few, |records, _| records.times(2.0)).get(), 7.0);
    }
}
