//! Exact decimal numbers, for costs. Sums of floats would make equal plans cost differently.

use std::fmt;

/// `units` divided by ten to the `places`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Decimal {
    pub units: u64,
    pub places: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unreadable {
    NoNumber,
    Negative,
    TooLong,
}

impl Decimal {
    pub fn whole(number: usize) -> Self {
        Self { units: number as u64, places: 0 }
    }

    /// Reads `7` or `2.50`, with as few places as will do.
    pub fn parse(text: &str) -> Result<Self, Unreadable> {
        let unsigned = text.strip_prefix('-').unwrap_or(text);
        let (whole, fraction) = unsigned.split_once('.').unwrap_or((unsigned, ""));
        let digits = [whole, fraction].concat();
        if digits.is_empty() || !digits.bytes().all(|it| it.is_ascii_digit()) {
            return Err(Unreadable::NoNumber);
        }
        if unsigned != text && digits.bytes().any(|it| it != b'0') {
            return Err(Unreadable::Negative);
        }
        let fraction = fraction.trim_end_matches('0');
        let units = ["0", whole, fraction].concat().parse().map_err(|_| Unreadable::TooLong)?;
        Ok(Self { units, places: fraction.len() as u32 })
    }

    /// The units at no fewer places, unless they overflow.
    pub fn units_at(self, places: u32) -> Option<u64> {
        self.units.checked_mul(10u64.checked_pow(places.checked_sub(self.places)?)?)
    }

    /// The number, if it has no fraction.
    pub fn as_whole(self) -> Option<u64> {
        let one = 10u64.pow(self.places);
        self.units.is_multiple_of(one).then(|| self.units / one)
    }

    pub fn as_float(self) -> f64 {
        self.units as f64 / 10u64.pow(self.places) as f64
    }
}

impl fmt::Display for Decimal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let places = self.places as usize;
        let digits = format!("{:0width$}", self.units, width = places + 1);
        let (whole, fraction) = digits.split_at(digits.len() - places);
        match fraction.trim_end_matches('0') {
            "" => f.write_str(whole),
            fraction => write!(f, "{whole}.{fraction}"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_are_read_and_written_exactly() {
        for (text, shown) in
            [("0", "0"), ("-0.0", "0"), ("70", "70"), ("2.50", "2.5"), (".05", "0.05")]
        {
            assert_eq!(Decimal::parse(text).unwrap().to_string(), shown);
        }
        assert_eq!(Decimal { units: 300, places: 2 }.to_string(), "3");
        assert_eq!(Decimal::parse("-1"), Err(Unreadable::Negative));
        assert_eq!(Decimal::parse("1.2.3"), Err(Unreadable::NoNumber));
        assert_eq!(Decimal::parse("18446744073709551616"), Err(Unreadable::TooLong));
    }
}
