//! Reading Miller indices as people write them.

use crate::{Crystal, Error};

pub(crate) const LARGEST: i32 = 99;

/// The indices (h k l) in `text`. The third of four Miller-Bravais indices is checked and dropped.
pub(crate) fn parse(text: &str, crystal: Crystal) -> Result<[i32; 3], Error> {
    let bare = text.trim();
    if bare.starts_with(['[', '<']) {
        return Err(refusal(
            text,
            "these brackets name a direction; write a plane as (hkl) or {hkl}",
        ));
    }
    let bare = enclosed(bare, '{', '}').or_else(|| enclosed(bare, '(', ')')).unwrap_or(bare);
    Ok(checked(text, bare, crystal)?.0)
}

/// The indices \[u v w\] of a direction, along the crystal's three axes a₁, a₂ and c.
pub(crate) fn parse_direction(text: &str, crystal: Crystal) -> Result<[i32; 3], Error> {
    let bare = text.trim();
    if bare.starts_with(['(', '{']) {
        return Err(refusal(text, "these brackets name a plane; write a direction as [uvw]"));
    }
    let bare = enclosed(bare, '[', ']').or_else(|| enclosed(bare, '<', '>')).unwrap_or(bare);
    let ([u, v, w], t) = checked(text, bare, crystal)?;
    Ok([u - t, v - t, w])
}

/// Indices as [`parse`] reads them, with no brackets. A hexagonal crystal's are four.
pub(crate) fn spell([h, k, l]: [i32; 3], crystal: Crystal) -> String {
    let indices = if crystal == Crystal::Cubic { vec![h, k, l] } else { vec![h, k, -h - k, l] };
    let gap = if indices.iter().any(|index| index.abs() > 9) { " " } else { "" };
    indices.iter().map(i32::to_string).collect::<Vec<_>>().join(gap)
}

fn refusal(text: &str, cause: &str) -> Error {
    Error(format!("Miller indices {text:?}: {cause}"))
}

fn enclosed(text: &str, open: char, close: char) -> Option<&str> {
    text.strip_prefix(open)?.strip_suffix(close)
}

/// Three indices, and the third of four or else zero.
fn checked(text: &str, bare: &str, crystal: Crystal) -> Result<([i32; 3], i32), Error> {
    let refuse = |cause: &str| Err(refusal(text, cause));
    let Some(indices) = numbers(&bare.trim().replace('\u{2212}', "-")) else {
        return refuse("write them like 111, 1-10 or 10-11, with spaces if one is over 9: 5 5 12");
    };
    if indices.iter().any(|index| !(-LARGEST..=LARGEST).contains(index)) {
        return refuse(&format!("an index can be at most {LARGEST}"));
    }
    match (&indices[..], crystal) {
        ([0, 0, 0] | [0, 0, 0, 0], _) => refuse("they cannot all be zero"),
        (&[h, k, l], _) => Ok(([h, k, l], 0)),
        (&[h, k, i, l], Crystal::Hexagonal { .. }) if h + k + i == 0 => Ok(([h, k, l], i)),
        ([_, _, _, _], Crystal::Hexagonal { .. }) => {
            refuse("the first three of four indices must add up to zero, as in 10-11")
        }
        ([_, _, _, _], _) => refuse(
            "a cubic crystal takes three; four need a hexagonal one, and an index over 9 needs spaces",
        ),
        _ => refuse("there must be three, or four for a hexagonal crystal"),
    }
}

fn numbers(text: &str) -> Option<Vec<i32>> {
    if text.contains([' ', ',']) {
        let words = text.split([' ', ',']).filter(|word| !word.is_empty());
        return words.map(|word| word.parse().ok()).collect();
    }
    let (mut indices, mut sign) = (Vec::<i32>::new(), 1);
    for character in text.chars() {
        match character {
            '-' if sign == 1 => sign = -1,
            // A combining bar over the digit before.
            '\u{304}' | '\u{305}' => *indices.last_mut()? *= -1,
            _ => indices.push(std::mem::replace(&mut sign, 1) * character.to_digit(10)? as i32),
        }
    }
    (sign == 1).then_some(indices)
}

#[cfg(test)]
mod tests {
    use super::*;

    const HEXAGONAL: Crystal = Crystal::Hexagonal { c_over_a: 1.6 };

    #[test]
    fn spellings_agree() {
        for text in ["1-10", "(1-10)", " {1 -1 0} ", "1,-1,0", "1\u{2212}10", "11\u{305}0"] {
            assert_eq!(parse(text, Crystal::Cubic), Ok([1, -1, 0]), "{text}");
        }
        assert_eq!(parse("5 5 12", Crystal::Cubic), Ok([5, 5, 12]));
        assert_eq!(parse("{11-22}", HEXAGONAL), Ok([1, 1, 2]));
    }

    #[test]
    fn nonsense_is_explained() {
        for (text, crystal, cause) in [
            ("000", Crystal::Cubic, "all be zero"),
            ("0001", Crystal::Cubic, "hexagonal"),
            ("1011", HEXAGONAL, "add up to zero"),
            ("[111]", Crystal::Cubic, "direction"),
            ("11", Crystal::Cubic, "three"),
            ("111-", Crystal::Cubic, "write them like"),
            ("1 1 -2147483648", Crystal::Cubic, "at most"),
        ] {
            let message = parse(text, crystal).unwrap_err().to_string();
            assert!(message.contains(cause), "{message}");
        }
    }
}
