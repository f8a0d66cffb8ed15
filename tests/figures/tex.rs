//! The TeX subset.

use crate::support::{assert_near, shared};
use chainmix::figures::tex::{self, Node, Typeset};
use chainmix::numeric::Random;
use chainmix::prose::text_as_tex;
use std::path::Path;

#[test]
fn formulas_read_as_plain_text() {
    for (formula, text) in [
        (r"H_0 = 74.0\pm 1.4", "H₀ = 74.0 ± 1.4"),
        (r"\Omega_\mathrm{b} h^2", "Ω_b h²"),
        (r"{\rm{ln}}(10^{10} A_s)", "ln(10¹⁰A_s)"),
        (r"-1.14^{+1.2}_{-0.88}", "−1.14 +1.2 −0.88"),
        (r"\left(\,2.100\pm 0.030\,\right)\cdot 10^{-9}", "( 2.100 ± 0.030 ) ⋅ 10⁻⁹"),
        (r"\sum m_\nu < 0.12", "∑ m_ν < 0.12"),
        (r"\langle d^2\rangle^{1/2}", "⟨d²⟩^1/2"),
        (r"\frac{a+b}{2}\sqrt{x}", "(a + b)/2√x"),
        (r"\log\mathcal{L}", "log ℒ"),
        (r"100\theta_\ast", "100θ*"),
        (r"\unknown{x}", "unknown x"),
        ("---", "—"),
    ] {
        assert_eq!(tex::plain(formula), text);
    }
}

#[test]
fn the_page_gets_runs_of_text_and_stacked_scripts() {
    let text = |text: &str, italic| Node::Text { text: text.into(), italic };
    let scripts = Node::Scripts { sub: vec![text("CMB", false)], sup: vec![text("2", false)] };
    assert_eq!(tex::parse(r"\chi^2_{\rm CMB}"), [text("χ", true), scripts]);
}

#[test]
fn names_stay_text() {
    for name in ["ΛCDM", "<img onerror=x> a_b & 100%", r"a\b {c} $x^2$ ~ #1", "Pérez–Ångström"]
    {
        assert_eq!(tex::plain(&text_as_tex(name)), name);
        assert_eq!(Typeset::math(&text_as_tex(name)), Typeset::text(name));
    }
    assert_eq!(Typeset::text("é"), Typeset::text("e\u{301}"));
    assert_eq!(Typeset::text("Модель"), Typeset::text("Model'"));
    assert_eq!(Typeset::text("中"), Typeset::text("[U+4E2D]"));
}

/// The widths are those of Computer Modern: digits 0.5 em, signs 0.778 em, 18 mu to the em.
#[test]
fn spacing_follows_the_texbook() {
    let width = |formula| Typeset::math(formula).width;
    assert_near(width("1+2"), 1.778 + 8.0 / 18.0, 1e-3);
    assert_near(width("1=2"), 1.778 + 10.0 / 18.0, 1e-3);
    assert_near(width("-12"), 1.778, 1e-3);
    assert_near(width("1=-2"), 2.556 + 10.0 / 18.0, 1e-3);
    assert_near(width("x^{1+2}"), width("x^{{+}12}"), 1e-9);
    assert_near(width("H"), 0.831 + 0.081, 0.005);
}

#[test]
fn scripts_stack_and_a_subscript_tucks_under_an_italic() {
    let [_, sub, sup] = Typeset::math("P_1^2").glyphs[..] else { panic!("three glyphs") };
    assert!(sub.y < -0.2 && sup.y > 0.35 && sub.scale < 0.8);
    assert_near(sup.x - sub.x, 0.139, 0.01);
    assert_eq!(Typeset::math("P^2_1"), Typeset::math("P_1^2"));
}

/// Random strings of the pieces that are most likely to upset a parser.
pub fn awkward_labels(count: usize) -> Vec<String> {
    let pieces: Vec<&str> = "{ { } } ^ ^ _ _ \\ $ % & # ~ ' \" [ ] * - -- x y 1 é ç ő ą 中 \u{301} \u{327} \u{20d7} ² ₀ Λ ℒ \
        \n \\, \\! \\' \\\\ \\frac \\sqrt \\sqrt[ \\hat \\bar \\vec \\rm \\text \\text{ \\mathcal \\left( \\right. \\sum \
        \\log \\quad \\par \\input \\end{document} \\def ^^5c \\surd \\ldots \\neq \\hbar \\int ` ° |"
        .split(' ')
        .chain([" ", "\\ "])
        .collect();
    let mut random = Random::new(7);
    let mut pick = |count: usize| random.below(count);
    (0..count).map(|_| (0..1 + pick(14)).map(|_| pieces[pick(pieces.len())]).collect()).collect()
}

pub fn huge_labels() -> Vec<String> {
    let pieces = [
        "{",
        "x^{",
        "\\frac",
        "\\frac{",
        "\\sqrt",
        "\\hat",
        "^",
        "\\text{$",
        "e\u{301}\u{301}",
        "\\'",
        "}",
        "W",
    ];
    pieces.iter().map(|piece| piece.repeat(100_000)).collect()
}

#[test]
fn no_label_overflows_or_hangs() {
    for label in awkward_labels(3000).into_iter().chain(huge_labels()) {
        let line = Typeset::math(&label);
        assert!(line.width.is_finite() && line.width >= 0.0 && line.glyphs.len() < 10_000);
        assert!(tex::plain(&label).len() < 20_000);
        assert!(Typeset::text(&label).shortened(10.0).width <= 10.0 + 1e-9);
    }
}

fn collect_labels(path: &Path, labels: &mut Vec<String>) {
    if let Ok(entries) = std::fs::read_dir(path) {
        return entries.for_each(|entry| collect_labels(&entry.unwrap().path(), labels));
    }
    let separator = match path.extension().and_then(|extension| extension.to_str()) {
        Some("yaml") => "latex: ",
        Some("paramnames") => "\t",
        _ => return,
    };
    let text = std::fs::read_to_string(path).unwrap_or_default();
    labels.extend(text.lines().filter_map(|line| Some(line.split_once(separator)?.1.to_string())));
}

#[test]
#[ignore = "needs ../shared"]
fn every_command_in_real_labels_is_known() {
    let folder = shared("chains");
    let mut labels = Vec::new();
    collect_labels(&folder, &mut labels);
    assert!(labels.len() > 200);
    for label in labels {
        let written = tex::latex_math(&label);
        for command in label.split('\\').skip(1) {
            let name: String = command.chars().take_while(char::is_ascii_alphabetic).collect();
            let spelt_out = name.len() > 1 && written.contains(&format!("\\mathrm{{{name}}}"));
            assert!(!spelt_out && !written.contains("U+"), "{label} became {written}");
        }
    }
}
