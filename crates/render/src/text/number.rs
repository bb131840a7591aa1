//! Numbers as a journal prints them, in label markup.

/// With a fixed count of decimals, a true minus sign, and no negative zero.
pub fn fixed(value: f64, decimals: usize) -> String {
    let digits = format!("{:.decimals$}", value.abs());
    let negative = value < 0.0 && digits.bytes().any(|digit| matches!(digit, b'1'..=b'9'));
    if negative { format!("−{digits}") } else { digits }
}

pub fn power_of_ten(exponent: i32) -> String {
    format!("$10^{{{exponent}}}$")
}

/// The power of ten at or just below a positive value, forgiving rounding.
pub fn magnitude(value: f64) -> i32 {
    (value.log10() + 1e-9).floor() as i32
}

/// Rounded to significant digits, without trailing zeros; very large or small values get a power.
pub fn significant(value: f64, digits: usize) -> String {
    if value == 0.0 || !value.is_finite() {
        return fixed(value, 0);
    }
    let rounded: f64 = format!("{value:.*e}", digits - 1).parse().unwrap_or(value);
    let exponent = magnitude(rounded.abs());
    if (-3..5).contains(&exponent) {
        return trimmed(fixed(rounded, (digits as i32 - 1 - exponent).max(0) as usize));
    }
    match trimmed(fixed(rounded / 10f64.powi(exponent), digits - 1)).as_str() {
        "1" => power_of_ten(exponent),
        mantissa => format!("{mantissa}×{}", power_of_ten(exponent)),
    }
}

/// A value and its uncertainty, both to the uncertainty's leading digits.
pub fn with_error(value: f64, error: Option<f64>) -> String {
    match error.filter(|error| error.is_finite() && *error > 1e-6 * value.abs().max(1.0)) {
        Some(error) => {
            let decimals = (-magnitude(error / 3.0)).max(0) as usize;
            format!("{} ± {}", fixed(value, decimals), fixed(error, decimals))
        }
        None => significant(value, 3),
    }
}

/// A whole number with its thousands set apart.
pub fn count(value: usize) -> String {
    match value {
        0..1000 => value.to_string(),
        _ => format!("{},{:03}", count(value / 1000), value % 1000),
    }
}

fn trimmed(digits: String) -> String {
    if digits.contains('.') {
        digits.trim_end_matches('0').trim_end_matches('.').to_owned()
    } else {
        digits
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_are_short_and_clean() {
        assert_eq!(fixed(-0.0001, 2), "0.00");
        assert_eq!(significant(-0.30000000000000004, 3), "−0.3");
        assert_eq!(significant(1234.5, 3), "1230");
        assert_eq!(significant(99_999.9, 3), "$10^{5}$");
        assert_eq!(significant(2.5e-7, 3), "2.5×$10^{-7}$");
        assert_eq!(with_error(0.45123, Some(0.0123)), "0.451 ± 0.012");
        assert_eq!(with_error(0.45123, Some(0.04)), "0.45 ± 0.04");
        assert_eq!(count(1_002_003), "1,002,003");
    }
}
