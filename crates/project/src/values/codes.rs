//! Tells a code for "missing", such as -9999, from a measurement that happens to look like one.

use super::units::{DAY, FLOW, LENGTH, TIME, Unit, VELOCITY, VOLUME};

/// Codes that are not a run of nines: those of some agencies, and the ends of integer types.
const OTHER_CODES: [f64; 10] =
    [777.0, 7777.0, 888.0, 8888.0, 88888.0, 32767.0, 32768.0, 65535.0, 2147483647.0, 2147483648.0];
/// From here up are the fill values of models and of floating-point types.
const HUGE: f64 = 1e20;
/// No level or depth is farther from zero, in metres.
const GREATEST_LENGTH: f64 = 9000.0;
/// A number is far from the rest of its column if the gap is so many times the largest of them.
const FAR: f64 = 3.0;
/// Rain and recharge are given in units smaller than this, and conductivity in larger ones.
const SLOW: f64 = 0.1 / DAY;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Verdict {
    /// It may be meant.
    Perhaps,
    Surely,
}

/// The number of digits in a number that has the look of a code.
pub(crate) fn code_digits(number: f64) -> Option<usize> {
    let size = number.abs().min(f64::MAX);
    if size >= HUGE || OTHER_CODES.contains(&size) {
        return Some(size.log10() as usize + 1);
    } else if size < 98.0 || size < 0.98 * 10_f64.powf(size.log10().ceil()) {
        return None;
    }
    // A code that has been through single precision ends in stray digits.
    [size.to_string(), (size as f32).to_string()].into_iter().find_map(|text| {
        let digits = text.replace('.', "");
        let nines = digits.bytes().take_while(|&digit| digit == b'9').count();
        (nines == digits.len() || (nines >= 3 && number < 0.0)).then_some(digits.len())
    })
}

/// The numbers in a column that may be codes. Each is judged by its distance from the others.
pub(crate) fn codes_among(numbers: &[f64], unit: Option<&Unit>) -> Vec<(f64, Verdict)> {
    let (mut suspects, mut others) = (Vec::new(), None);
    for &number in numbers {
        match code_digits(number) {
            Some(digits) => suspects.push((number, digits)),
            None => {
                let [least, most] = others.unwrap_or([number; 2]);
                others = Some([number.min(least), number.max(most)]);
            }
        }
    }
    suspects.sort_by(|a, b| a.0.total_cmp(&b.0));
    let judge = |same: &[(f64, usize)]| {
        let (number, digits) = same[0];
        Some((number, Suspect { number, digits, is_repeated: same.len() > 1 }.judge(others, unit)?))
    };
    suspects.chunk_by(|a, b| a.0 == b.0).filter_map(judge).collect()
}

struct Suspect {
    number: f64,
    digits: usize,
    is_repeated: bool,
}

impl Suspect {
    /// Levels and rain keep within a narrow range. Rates, conductances and salinities do not, so
    /// there a large number alone proves nothing.
    fn judge(&self, others: Option<[f64; 2]>, unit: Option<&Unit>) -> Option<Verdict> {
        let Self { number, digits, is_repeated } = *self;
        let is = |dimension| unit.is_some_and(|unit| unit.is(dimension));
        let size = unit.map_or(1.0, Unit::size);
        let is_narrow = is(LENGTH) || (is(VELOCITY) && size < SLOW);
        // 99 and 99.9 are common measurements too.
        let (is_long, is_telling) = (digits >= 4, digits >= 4 || number.abs() >= 100.0);
        if number.abs() >= HUGE || (is(LENGTH) && (number * size).abs() > GREATEST_LENGTH) {
            return Some(Verdict::Surely);
        } else if is(TIME) && number > 0.0 {
            return None;
        }
        let Some([least, most]) = others else {
            return (is_telling && number < 0.0).then_some(Verdict::Perhaps);
        };
        let gap = (least - number).max(number - most);
        let distance = gap / least.abs().max(most.abs());
        let has_odd_sign = number < 0.0 && least >= 0.0;
        let is_sure = if is_narrow {
            is_telling && (distance > FAR || has_odd_sign)
        } else if is(FLOW) || is(VOLUME) {
            is_long && distance > FAR && has_odd_sign
        } else {
            is_telling && has_odd_sign
        };
        let stands_apart = is_narrow && gap > FAR * (most - least) && distance > 0.25;
        let is_doubtful = has_odd_sign
            || (distance > FAR && (is_telling || is_narrow))
            || (is_telling && stands_apart)
            || (is_long && (distance > 1.0 || (is_repeated && is_narrow && gap > most - least)));
        if is_sure { Some(Verdict::Surely) } else { is_doubtful.then_some(Verdict::Perhaps) }
    }
}

#[cfg(test)]
mod tests {
    use rand::rngs::Xoshiro256PlusPlus;
    use rand::{RngExt, SeedableRng};

    use super::Verdict::{Perhaps, Surely};
    use super::*;

    #[test]
    fn a_number_is_judged_by_its_unit_and_its_column() {
        for (unit, column, verdict) in [
            ("m", &[920.0, 931.0, -9999.0][..], Some(Surely)),
            ("m", &[920.0, 931.0, f64::from(-999.9_f32)], Some(Surely)),
            ("m", &[30.0, 35.0, 999.0], Some(Surely)),
            ("m", &[9999.0], Some(Surely)),
            ("ft", &[4000.0, -32768.0], Some(Surely)),
            ("in", &[0.0, 2.1, 99.99], Some(Surely)),
            ("mm/month", &[0.0, 150.0, 999.9], Some(Surely)),
            ("m3/d", &[450.0, 900.0, -9999.0], Some(Surely)),
            ("mg/L", &[450.0, 900.0, -999.0], Some(Surely)),
            ("m3/d", &[450.0, 1e30], Some(Surely)),
            ("m", &[1500.0, 1520.0, 999.0], Some(Perhaps)),
            ("m", &[20.0, 50.0, -99.0], Some(Perhaps)),
            ("m3/d", &[450.0, 900.0, 9999.0], Some(Perhaps)),
            ("m3/d", &[450.0, 900.0, -999.0], Some(Perhaps)),
            ("m/d", &[5.0, 8.0, 999.9], Some(Perhaps)),
            ("m", &[980.0, 985.0, 999.0], None),
            ("m", &[999.0], None),
            ("m", &[-950.0, -980.0, -999.0], None),
            ("ft", &[9800.0, 9900.0, 9999.0], None),
            ("mm", &[0.0, 60.0, 99.9], None),
            ("m3/d", &[450.0, 900.0, 999.0], None),
            ("d", &[0.0, 10.0, 9999.0], None),
        ] {
            let found = codes_among(column, Unit::parse(unit).as_ref());
            assert_eq!(found.first().map(|code| code.1), verdict, "{column:?} {unit}");
        }
    }

    #[test]
    fn no_level_between_two_others_is_taken_for_a_code() {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(4);
        for code in [99.0, 99.99, 999.0, 999.9, -999.0, 888.0].repeat(200) {
            let mut offset = || f64::from(random.random_range(1..2000)) * 0.37 + 0.123;
            let column = [code - offset(), code, code + offset()];
            assert_eq!(codes_among(&column, Unit::parse("m").as_ref()), [], "{column:?}");
        }
    }
}
