//! Every number is the `f64` nearest to its text, as the standard library finds it.

use crate::fixtures::*;
use chainmix::numeric::Random;

fn read_back(texts: &[String], gap: &str) -> Vec<f64> {
    let rows: String = texts.iter().map(|text| format!("1{gap}{text}{gap}2.5\n")).collect();
    let chain = format!("#weight{gap}x{gap}minuslogpost\n{rows}");
    column(&run(&[("m.1.txt", chain)]), "x")
}

fn random_text(random: &mut Random) -> String {
    let mut text: String = (0..=random.below(19)).map(|_| random.below(10).to_string()).collect();
    if random.below(8) > 0 {
        text.insert(random.below(text.len() + 1), '.');
    }
    let sign = ["", "-", "", "-", "+"][random.below(5)];
    let exponent = match random.below(5) {
        0 => format!("e-{:02}", random.below(40)),
        1 => format!("E+{:02}", random.below(40)),
        2 => format!("e{}", random.below(600) as i32 - 330),
        _ => String::new(),
    };
    format!("{sign}{text}{exponent}")
}

#[test]
fn random_decimals_are_rounded_correctly() {
    let mut random = Random::new(1);
    let texts: Vec<String> = (0..200_000).map(|_| random_text(&mut random)).collect();
    for gap in [" ", "      \t ", ","] {
        let values = read_back(&texts, gap);
        assert_eq!(values.len(), texts.len());
        for (text, value) in texts.iter().zip(values) {
            assert_eq!(value.to_bits(), text.parse::<f64>().unwrap().to_bits(), "{text}");
        }
    }
}

#[test]
fn fortran_exponents_and_typographic_signs_are_read() {
    let texts =
        ["0.15D+02", "1.5d-1", "0.12-100", "-0.5+101", "−2.5", "0.1E-322"].map(String::from);
    assert_eq!(read_back(&texts, " "), [15.0, 0.15, 0.12e-100, -0.5e101, -2.5, 1e-323]);
}

#[test]
fn text_that_only_resembles_a_number_is_not_one() {
    for text in
        ["1.2.3", "-", ".", "1-2", "--1", "1e", "e+05", "1e+x5", "1/2", "0x10", "1:5", "1_0"]
    {
        let texts = ["1.5", "2.5", text, "3.5"].map(String::from);
        assert_eq!(read_back(&texts, " "), [1.5, 2.5, 3.5], "{text}");
    }
}
