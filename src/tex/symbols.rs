//! What commands and characters mean: tables that parsing, layout and export share.

/// The kinds of atom that decide the spacing of a formula (The TeXbook, chapter 18).
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Class {
    Ordinary,
    Operator,
    Binary,
    Relation,
    Open,
    Close,
    Punctuation,
}

/// Each entry is a character followed by its command. All are in plain LaTeX, without packages.
const COMMANDS: &str = "αalpha βbeta γgamma δdelta ϵepsilon εvarepsilon ζzeta ηeta θtheta \
    ϑvartheta ιiota κkappa λlambda μmu νnu ξxi πpi ϖvarpi ρrho ϱvarrho σsigma ςvarsigma τtau \
    υupsilon ϕphi φvarphi χchi ψpsi ωomega ΓGamma ΔDelta ΘTheta ΛLambda ΞXi ΠPi ΣSigma \
    ΥUpsilon ΦPhi ΨPsi ΩOmega ±pm ∓mp ×times ÷div ⋅cdot ∗ast ⋆star ∘circ ∙bullet ⊕oplus \
    ⊗otimes ⊙odot †dagger ‡ddagger ≤leq ≥geq ≪ll ≫gg ∼sim ≃simeq ≈approx ≡equiv ≠neq ∝propto \
    ∈in ⊥perp ∥parallel ∣mid →rightarrow ←leftarrow ↔leftrightarrow ⇒Rightarrow ↑uparrow \
    ↓downarrow ⟨langle ⟩rangle ∑sum ∏prod ∫int ∞infty ∂partial ∇nabla ℓell ℏhbar ′prime √surd \
    …ldots \\backslash";

/// Other names for those characters, and characters that are near enough.
const SYNONYMS: &str = "≤le ≥ge ≠ne →to …dots …cdots †dag ‡ddag ≤lesssim ≥gtrsim ≤leqslant \
    ≥geqslant <lt >gt |vert |lvert |rvert ∥Vert ⊥bot ⊙sun °degree °textdegree ÅAA ßss øo ØO łl \
    \\textbackslash ~textasciitilde ^textasciicircum _textunderscore <textless >textgreater \
    {lbrace }rbrace [lbrack ]rbrack :colon οomicron";

/// Functions that are set upright, with a thin space before their argument.
const FUNCTIONS: &str = "log ln lg exp sin cos tan cot sec csc sinh cosh tanh arcsin arccos \
    arctan min max det dim lim sup inf arg deg Pr";

const SCRIPT_CAPITALS: &str = "𝒜ℬ𝒞𝒟ℰℱ𝒢ℋℐ𝒥𝒦ℒℳ𝒩𝒪𝒫𝒬ℛ𝒮𝒯𝒰𝒱𝒲𝒳𝒴𝒵";

/// Characters and their raised and lowered forms, in step.
pub(super) const SCRIPTABLE: &str = "0123456789+−=()";
pub(super) const RAISED: &str = "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁼⁽⁾";
pub(super) const LOWERED: &str = "₀₁₂₃₄₅₆₇₈₉₊₋₌₍₎";

/// The letters that Unicode can raise or lower, with those forms in step.
pub(super) const RAISED_LETTERS: [&str; 2] = [
    "abcdefghijklmnoprstuvwxyzABDEGHIJKLMNOPRTUVWβγδθφχ",
    "ᵃᵇᶜᵈᵉᶠᵍʰⁱʲᵏˡᵐⁿᵒᵖʳˢᵗᵘᵛʷˣʸᶻᴬᴮᴰᴱᴳᴴᴵᴶᴷᴸᴹᴺᴼᴾᴿᵀᵁⱽᵂᵝᵞᵟᶿᵠᵡ",
];
pub(super) const LOWERED_LETTERS: [&str; 2] = ["aehijklmnoprstuvxβγρφχ", "ₐₑₕᵢⱼₖₗₘₙₒₚᵣₛₜᵤᵥₓᵦᵧᵨᵩᵪ"];

/// A mark over or under a letter.
#[derive(Debug, PartialEq)]
pub(super) struct Accent {
    /// The font's glyph for it.
    pub glyph: char,
    /// Unicode's combining form.
    pub combining: char,
    /// Its command in a formula and in text; empty where LaTeX's default fonts have none.
    pub math: &'static str,
    pub text: &'static str,
    /// Letters that carry it, each followed by its bare form.
    letters: &'static str,
}

const fn accent(marks: [char; 2], commands: [&'static str; 2], letters: &'static str) -> Accent {
    Accent { glyph: marks[0], combining: marks[1], math: commands[0], text: commands[1], letters }
}

pub(super) static ACCENTS: [Accent; 12] = [
    accent(['ˊ', '\u{301}'], ["acute", "'"], "ÁAÉEÍIÓOÚUÝYáaéeíióoúuýyĆCćcĹLĺlŃNńnŔRŕrŚSśsŹZźz"),
    accent(['ˋ', '\u{300}'], ["grave", "`"], "ÀAÈEÌIÒOÙUàaèeìiòoùu"),
    accent(['ˆ', '\u{302}'], ["hat", "^"], "ÂAÊEÎIÔOÛUâaêeîiôoûuĈCĉcĜGĝgĤHĥhŜSŝsŴWŵwŶYŷy"),
    accent(['˜', '\u{303}'], ["tilde", "~"], "ÃAÑNÕOãañnõoĨIĩiŨUũu"),
    accent(['¨', '\u{308}'], ["ddot", "\""], "ÄAËEÏIÖOÜUäaëeïiöoüuÿyŸY"),
    accent(['ˉ', '\u{304}'], ["bar", "="], "ĀAāaĒEēeĪIīiŌOōoŪUūu"),
    accent(['˘', '\u{306}'], ["breve", "u"], "ĂAăaĔEĕeĞGğgĬIĭiŎOŏoŬUŭu"),
    accent(['˙', '\u{307}'], ["dot", "."], "ĊCċcĖEėeĠGġgİIŻZżz"),
    accent(['ˇ', '\u{30c}'], ["check", "v"], "ČCčcĎDďdĚEěeĽLľlŇNňnŘRřrŠSšsŤTťtŽZžz"),
    accent(['˚', '\u{30a}'], ["mathring", "r"], "ÅAåaŮUůu"),
    accent(['˝', '\u{30b}'], ["", "H"], "ŐOőoŰUűu"),
    accent(['¸', '\u{327}'], ["", "c"], "ÇCçcŞSşsŢTţtȘSșsȚTțtĢGĶKķkĻLļlŅNņn"),
];
pub(super) static VECTOR: Accent = accent(['\u{20d7}', '\u{20d7}'], ["vec", ""], "");

/// Characters without a glyph, each followed by what stands in for it.
const STAND_INS: &str = "ΑA ΒB ΕE ΖZ ΗH ΙI ΚK ΜM ΝN ΟO ΡP ΤT ΧX \u{b5}μ \u{2126}Ω \u{2206}Δ \
    \u{212b}A ·⋅ •∙ ☉⊙ `‘ ‐- ‑- «\" »\" „\" ≠=/= ≲≤ ≳≥ ŁL łl ĐD đd ÐD ðd ÞTh þth ĄA ąa ĘE ęe \
    άα έε ήη ίι όο ύυ ώω ½1/2 ¼1/4 ¾3/4 €EUR ©(c) ✓yes ✗no ⚠! аa бb вv гg дd еe ёe жzh зz иi йj \
    кk лl мm нn оo пp рr сs тt уu фf хkh цts чch шsh щshch ъ' ыy ь' эe юyu яya іi";

fn entries(table: &'static str) -> impl Iterator<Item = (char, &'static str)> {
    table.split(' ').filter_map(|entry| {
        let mut characters = entry.chars();
        Some((characters.next()?, characters.as_str()))
    })
}

/// The character that a command such as `alpha` stands for.
pub(super) fn character_of(command: &str) -> Option<char> {
    entries(COMMANDS).chain(entries(SYNONYMS)).find(|entry| entry.1 == command).map(|entry| entry.0)
}

/// The LaTeX command for a character in a formula.
pub(super) fn command_of(character: char) -> Option<&'static str> {
    entries(COMMANDS).find(|entry| entry.0 == character).map(|entry| entry.1)
}

pub(super) fn function_named(command: &str) -> Option<&'static str> {
    FUNCTIONS.split(' ').find(|name| *name == command)
}

pub(super) fn class_of(character: char) -> Class {
    match character {
        '+' | '−' | '±' | '∓' | '×' | '÷' | '⋅' | '∗' | '⋆' | '∘' | '∙' | '⊕' | '⊗' | '⊙' => {
            Class::Binary
        }
        '=' | '<' | '>' | ':' | '≤' | '≥' | '≪' | '≫' | '∼' | '≃' | '≈' | '≡' | '≠' | '∝' | '∈'
        | '⊥' | '∥' | '∣' | '→' | '←' | '↔' | '⇒' => Class::Relation,
        '(' | '[' | '{' | '⟨' => Class::Open,
        ')' | ']' | '}' | '⟩' | '!' | '?' => Class::Close,
        ',' | ';' => Class::Punctuation,
        '∑' | '∏' | '∫' => Class::Operator,
        _ => Class::Ordinary,
    }
}

/// The character of `to` at the place where `from` has `character`.
pub(super) fn translated(character: char, from: &str, to: &str) -> Option<char> {
    to.chars().nth(from.chars().position(|candidate| candidate == character)?)
}

const CAPITALS: &str = "ABCDEFGHIJKLMNOPQRSTUVWXYZ";

pub(super) fn script_capital(capital: char) -> Option<char> {
    translated(capital, CAPITALS, SCRIPT_CAPITALS)
}

pub(super) fn capital_of_script(script: char) -> Option<char> {
    translated(script, SCRIPT_CAPITALS, CAPITALS)
}

/// An accented letter as its accent and its bare form.
pub(super) fn decomposed(letter: char) -> Option<(&'static Accent, char)> {
    if letter.is_ascii() {
        return None;
    }
    ACCENTS.iter().find_map(|accent| {
        let (_, rest) = accent.letters.split_once(letter)?;
        Some((accent, rest.chars().next()?))
    })
}

/// Readable text for a character that cannot be shown: a look-alike, a transliteration or its code.
pub(super) fn stand_in(character: char) -> String {
    let find = |wanted| entries(STAND_INS).find(|entry| entry.0 == wanted).map(|entry| entry.1);
    let cyrillic_small = char::from_u32(u32::from(character) + 32);
    match (find(character), cyrillic_small.filter(|_| ('А'..='Я').contains(&character))) {
        (Some(text), _) => text.into(),
        (None, Some(small)) => {
            let mut text = find(small).unwrap_or("?").to_string();
            text[..1].make_ascii_uppercase();
            text
        }
        (None, None) => format!("[U+{:04X}]", u32::from(character)),
    }
}
