//! Exact decimal numbers, for costs. Sums of floats would make equal plans cost differently.

use std::fmt;

const MOST_PLACES: i64 = 18;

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

    /// Reads `7`, `2.50` or `1e-3`, with as few places as will do. Digits past [`MOST_PLACES`], or past
    /// what the units can hold, are cut off.
    pub fn parse(text: &str) -> Result<Self, Unreadable> {
        let unsigned = text.strip_prefix('-').unwrap_or(text);
        let (mantissa, exponent) = unsigned.split_once(['e', 'E']).unwrap_or((unsigned, "0"));
        let exponent = exponent.parse::<i16>().map_err(|_| Unreadable::NoNumber)?;
        let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
        let mut digits = [whole, fraction].concat();
        if digits.is_empty() || !digits.bytes().all(|it| it.is_ascii_digit()) {
            return Err(Unreadable::NoNumber);
        }
        if unsigned != text && digits.bytes().any(|it| it != b'0') {
            return Err(Unreadable::Negative);
        }
        digits = digits.trim_start_matches('0').into();
        let mut places = fraction.len() as i64 - i64::from(exponent);
        let is_idle =
            |digits: &str| digits.len() > 19 || digits.is_empty() || digits.ends_with('0');
        while places > MOST_PLACES || (places > 0 && is_idle(&digits)) {
            digits.pop();
            places -= 1;
        }
        let zeros = "0".repeat(usize::try_from(-places).unwrap_or(0));
        let units = ["0", &digits, &zeros].concat().parse().map_err(|_| Unreadable::TooLong)?;
        Ok(Self { units, places: places.max(0) as u32 })
    }

    /// The nearest units at so many places, unless they overflow.
    pub fn units_at(self, places: u32) -> Option<u64> {
        let factor = 10u64.checked_pow(places.abs_diff(self.places))?;
        match places < self.places {
            true => Some(self.units / factor + u64::from(self.units % factor >= factor / 2)),
            false => self.units.checked_mul(factor),
        }
    }

    /// The most places, up to `wanted`, at which it has at most so many units.
    pub fn places_within(self, units: u64, wanted: u32) -> u32 {
        (0..=wanted).rev().find(|&it| self.units_at(it).is_some_and(|it| it <= units)).unwrap_or(0)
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
        for (text, shown) in [
            ("0", "0"),
            ("-0.0", "0"),
            ("70", "70"),
            ("2.50", "2.5"),
            (".05", "0.05"),
            ("1.5E+3", "1500"),
            ("25e-05", "0.00025"),
            ("1e-400", "0"),
            ("123.456789012345678901234", "123.4567890123456789"),
        ] {
            assert_eq!(Decimal::parse(text).unwrap().to_string(), shown);
        }
        assert_eq!(Decimal { units: 300, places: 2 }.to_string(), "3");
        assert_eq!(Decimal::parse("1.25").unwrap().units_at(1), Some(13));
        assert_eq!(Decimal::parse("-1"), Err(Unreadable::Negative));
        assert_eq!(Decimal::parse("1.2.3"), Err(Unreadable::NoNumber));
        assert_eq!(Decimal::parse("18446744073709551616"), Err(Unreadable::TooLong));
    }
}
