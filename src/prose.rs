//! Numbers and lists as people write them, in messages, figures, tables and settings.

/// Items in a sentence: "a, b and c".
pub fn listed<T: AsRef<str>>(items: &[T]) -> String {
    let words: Vec<&str> = items.iter().map(AsRef::as_ref).collect();
    match words.split_last() {
        Some((last, rest)) if !rest.is_empty() => format!("{} and {last}", rest.join(", ")),
        _ => words.concat(),
    }
}

/// As [`listed`], but a long list is its first few and a count of the rest.
pub fn first_few<T: AsRef<str>>(items: &[T]) -> String {
    const SHOWN: usize = 6;
    let words: Vec<&str> = items.iter().map(AsRef::as_ref).collect();
    match words.len().checked_sub(SHOWN) {
        Some(more @ 2..) => format!("{} and {more} more", words[..SHOWN].join(", ")),
        _ => listed(&words),
    }
}

/// A count with its noun: "1 row", "2 rows".
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {}", inflected(count, noun))
}

/// The noun as it follows this count: "row", "rows".
pub fn inflected(count: usize, noun: &str) -> String {
    format!("{noun}{}", if count == 1 { "" } else { "s" })
}

/// A count with its thousands marked.
pub fn grouped(count: usize) -> String {
    match count {
        0..1000 => count.to_string(),
        _ => format!("{},{:03}", grouped(count / 1000), count % 1000),
    }
}

/// The finite number that `text` is.
pub fn finite(text: &str) -> Option<f64> {
    fast_float2::parse(text.trim()).ok().filter(|value: &f64| value.is_finite())
}

/// A number to at most seven figures, with an exponent only if it is very large or small.
pub(crate) fn significant(value: f64) -> String {
    let rounded = finite(&format!("{value:.6e}")).unwrap_or(value);
    match rounded == 0.0 || (1e-4..1e7).contains(&rounded.abs()) {
        true => (rounded + 0.0).to_string(),
        false => format!("{rounded:e}"),
    }
}

/// A number with this many decimals, and no sign if it rounds to zero.
pub fn fixed(value: f64, decimals: usize) -> String {
    let text = format!("{value:.decimals$}");
    let is_zero = text.bytes().all(|byte| b"-0.".contains(&byte));
    if is_zero { text.replace('-', "") } else { text }
}

/// As [`fixed`], with a true minus sign.
pub fn decimal(value: f64, decimals: usize) -> String {
    fixed(value, decimals).replace('-', "−")
}

/// A number's text without the zeros that end its decimals.
pub fn trimmed(text: &str) -> &str {
    if text.contains('.') { text.trim_end_matches('0').trim_end_matches('.') } else { text }
}

/// A credible level, such as "68%" or "99.7%".
pub fn level(level: f64) -> String {
    format!("{}%", trimmed(&fixed(100.0 * level, 2)))
}

/// A probability as a percentage that never rounds to a false 0 or 100: `99.8%`, `<0.01%`.
pub fn percent(probability: f64) -> String {
    let value = 100.0 * probability;
    match value.min(100.0 - value) {
        _ if probability == 0.0 => "0%".to_owned(),
        gap if gap >= 0.095 => format!("{value:.1}%"),
        gap if gap >= 0.01 => format!("{value:.2}%"),
        _ if value < 50.0 => "<0.01%".to_owned(),
        _ => ">99.99%".to_owned(),
    }
}

/// As [`percent`], for a value that is set rather than computed, so that 1 is exactly 100%.
pub fn exact_percent(probability: f64) -> String {
    if probability == 1.0 { "100%".to_owned() } else { percent(probability) }
}

/// TeX that shows `text` as it stands.
pub fn text_as_tex(text: &str) -> String {
    let mut tex = String::from("\\text{");
    for character in text.chars() {
        match character {
            '\\' => tex.push_str("\\textbackslash{}"),
            '^' | '~' => tex.extend(['\\', character, '{', '}']),
            '{' | '}' | '_' | '$' | '&' | '#' | '%' => tex.extend(['\\', character]),
            _ => tex.push(character),
        }
    }
    tex + "}"
}

/// Text from a file, without the control characters that a terminal would obey.
pub fn printable(text: &str) -> String {
    text.replace(char::is_control, " ")
}

/// Bytes as lower-case hexadecimal digits.
pub fn hexadecimal(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_list_is_cut_only_where_that_makes_it_shorter() {
        let letters = ["a", "b", "c", "d", "e", "f", "g", "h"];
        assert_eq!(first_few(&letters[..1]), "a");
        assert_eq!(first_few(&letters[..7]), "a, b, c, d, e, f and g");
        assert_eq!(first_few(&letters), "a, b, c, d, e, f and 2 more");
    }

    #[test]
    fn zero_has_no_sign_and_whole_numbers_keep_their_zeros() {
        assert_eq!([decimal(-0.004, 2), decimal(-0.006, 2)], ["0.00", "−0.01"]);
        assert_eq!([trimmed("100"), trimmed("100.0")], ["100", "100"]);
        assert_eq!([level(0.68), level(0.997)], ["68%", "99.7%"]);
    }
}
