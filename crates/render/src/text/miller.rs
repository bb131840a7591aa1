//! Miller indices in print.

/// Indices such as `(1-11)` or `{10-11}`, with a bar over each that is negative.
pub fn miller(indices: &str) -> String {
    let is_spaced = indices.contains(' ');
    let (mut barred, mut is_negative) = (String::new(), false);
    for character in indices.chars() {
        if character == '-' {
            is_negative = true;
            continue;
        }
        is_negative &= character.is_ascii_digit();
        barred.push(character);
        barred.extend(is_negative.then_some('\u{305}'));
        is_negative &= is_spaced;
    }
    super::literal(&barred)
}

#[cfg(test)]
mod tests {
    #[test]
    fn only_negative_indices_are_barred() {
        assert_eq!(super::miller("{10-11}"), "{101\u{305}1}");
        assert_eq!(super::miller("(5 -12 5)"), "(5 1\u{305}2\u{305} 5)");
    }
}
