//! Numbers rounded as GetDist rounds them.

use crate::prose::fixed;

/// A power of ten beyond this, up or down, is factored out.
const PLAIN_EXPONENT: i32 = 4;

/// The leading decimal digits of `value`'s magnitude, and the power of ten of the first.
fn digits(value: f64) -> (Vec<u8>, i32) {
    let text = format!("{:.24e}", value.abs());
    let (mantissa, exponent) = text.split_once('e').unwrap_or(("0", "0"));
    let digits = mantissa.bytes().filter(u8::is_ascii_digit).map(|digit| digit - b'0');
    (digits.collect(), exponent.parse().unwrap_or(0))
}

/// The power of ten to factor out of numbers of this size; 0 if they are written plainly.
pub(super) fn factored_exponent(size: f64) -> i32 {
    let (_, exponent) = digits(size);
    if exponent.abs() > PLAIN_EXPONENT { exponent } else { 0 }
}

/// `value` / 10^`shift` to 1 to 20 significant figures, without an exponent. Halves round away from 0.
pub(super) fn to_figures(value: f64, figures: usize, shift: i32) -> String {
    let figures = figures.clamp(1, 20);
    let (mut digits, exponent) = digits(value);
    let mut exponent = if value == 0.0 { 0 } else { exponent - shift };
    let round_up = digits.get(figures).is_some_and(|&digit| digit >= 5);
    digits.resize(figures, 0);
    if round_up {
        let carried = digits.iter().rposition(|&digit| digit < 9);
        digits[carried.map_or(0, |place| place + 1)..].fill(0);
        digits[carried.unwrap_or(0)] += 1;
        exponent += i32::from(carried.is_none());
    }
    let mut text = String::from(if value < 0.0 { "-" } else { "" });
    for power in ((exponent + 1 - figures as i32).min(0)..=exponent.max(0)).rev() {
        if power == -1 {
            text.push('.');
        }
        let digit = usize::try_from(exponent - power).ok().and_then(|place| digits.get(place));
        text.push(char::from(b'0' + digit.unwrap_or(&0)));
    }
    text
}

pub(super) fn decimals(text: &str) -> usize {
    text.split_once('.').map_or(0, |(_, fraction)| fraction.len())
}

/// `value` / 10^`shift` to a number of decimals, never as minus zero.
pub(super) fn to_decimals(value: f64, decimals: usize, shift: i32) -> String {
    fixed(value / libm::pow(10.0, f64::from(shift)), decimals)
}

/// A mean and its errors, each without a sign, to figures that suit each other.
pub(super) struct Rounded {
    pub centre: String,
    pub above: String,
    pub below: String,
    /// The power of ten taken out of all three.
    pub exponent: i32,
}

impl Rounded {
    /// `size` decides whether a power of ten is factored out.
    pub fn new(mean: f64, above: f64, below: f64, size: f64) -> Self {
        let exponent = factored_exponent(size);
        let share = above / (mean.abs() + above);
        let error_figures = if mean >= 20.0 && share > 0.1 && above >= 2.0 { 1 } else { 2 };
        let [above, below] = [above, below].map(|error| match error {
            0.0 => "0".to_owned(),
            _ => to_figures(error, error_figures, exponent),
        });
        let mut figures = if share > 0.1 && (20.0..100.0).contains(&mean) {
            2
        } else if share > 0.01 && mean < 1000.0 {
            3
        } else {
            4
        };
        let most = decimals(&above).max(decimals(&below));
        let mut centre = to_figures(mean, figures, exponent);
        while decimals(&centre) > most && figures > 0 {
            figures -= 1;
            centre = match figures {
                0 => to_decimals(mean, most, exponent),
                _ => to_figures(mean, figures, exponent),
            };
        }
        let least = decimals(if above == "0" { &below } else { &above });
        while decimals(&centre) < least && figures < 20 {
            figures += 1;
            centre = to_figures(mean, figures, exponent);
        }
        Self { centre, above, below, exponent }
    }
}
