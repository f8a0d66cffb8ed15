//! Every operator and function that a formula may use.

use crate::numeric::LN_SQRT_TAU;

pub(super) struct Function {
    pub name: &'static str,
    pub arity: usize,
    pub apply: fn(&[f64]) -> f64,
    /// Whether it is monotonic in each argument on either side of 0, so that its extremes over a
    /// box lie at the box's ends or at 0.
    pub is_monotonic: bool,
}

const fn monotonic(name: &'static str, arity: usize, apply: fn(&[f64]) -> f64) -> Function {
    Function { name, arity, apply, is_monotonic: true }
}

const fn other(name: &'static str, arity: usize, apply: fn(&[f64]) -> f64) -> Function {
    Function { name, arity, apply, is_monotonic: false }
}

/// `value`, unless an argument is undefined.
fn defined(arguments: &[f64], value: f64) -> f64 {
    if arguments.iter().any(|x| x.is_nan()) { f64::NAN } else { value }
}

fn truth(arguments: &[f64], holds: bool) -> f64 {
    defined(arguments, f64::from(u8::from(holds)))
}

/// The first this many of [`FUNCTIONS`] give 1 or 0.
pub(super) const CONDITIONS: usize = 9;
/// The first this many are operators, which are not called by name.
pub(super) const OPERATORS: usize = 16;

pub(super) const FUNCTIONS: &[Function] = &[
    other("<", 2, |x| truth(x, x[0] < x[1])),
    other("<=", 2, |x| truth(x, x[0] <= x[1])),
    other(">", 2, |x| truth(x, x[0] > x[1])),
    other(">=", 2, |x| truth(x, x[0] >= x[1])),
    other("==", 2, |x| truth(x, x[0] == x[1])),
    other("!=", 2, |x| truth(x, x[0] != x[1])),
    // As in Python, the first argument may settle these, though the second is undefined.
    other("and", 2, |x| if x[0] == 0.0 { 0.0 } else { truth(x, x[1] != 0.0) }),
    other("or", 2, |x| if x[0].abs() > 0.0 { 1.0 } else { truth(x, x[1] != 0.0) }),
    other("not", 1, |x| truth(x, x[0] == 0.0)),
    other("if", 3, |x| defined(&x[1..2], if x[1] == 0.0 { x[2] } else { x[0] })),
    monotonic("+", 2, |x| x[0] + x[1]),
    monotonic("-", 2, |x| x[0] - x[1]),
    monotonic("*", 2, |x| x[0] * x[1]),
    monotonic("/", 2, |x| x[0] / x[1]),
    monotonic("^", 2, |x| if x[1] == 2.0 { x[0] * x[0] } else { libm::pow(x[0], x[1]) }),
    monotonic("negative", 1, |x| -x[0]),
    monotonic("sqrt", 1, |x| x[0].sqrt()),
    monotonic("cbrt", 1, |x| libm::cbrt(x[0])),
    monotonic("exp", 1, |x| libm::exp(x[0])),
    monotonic("ln", 1, |x| libm::log(x[0])),
    monotonic("log", 1, |x| libm::log(x[0])),
    monotonic("log10", 1, |x| libm::log10(x[0])),
    monotonic("log2", 1, |x| libm::log(x[0]) / std::f64::consts::LN_2),
    monotonic("abs", 1, |x| x[0].abs()),
    monotonic("min", 2, |x| defined(x, x[0].min(x[1]))),
    monotonic("max", 2, |x| defined(x, x[0].max(x[1]))),
    monotonic("pow", 2, |x| libm::pow(x[0], x[1])),
    monotonic("hypot", 2, |x| libm::hypot(x[0], x[1])),
    other("sin", 1, |x| libm::sin(x[0])),
    other("cos", 1, |x| libm::cos(x[0])),
    other("tan", 1, |x| libm::sin(x[0]) / libm::cos(x[0])),
    other("asin", 1, |x| libm::asin(x[0])),
    other("acos", 1, |x| libm::acos(x[0])),
    monotonic("atan", 1, |x| libm::atan(x[0])),
    other("atan2", 2, |x| libm::atan2(x[0], x[1])),
    monotonic("sinh", 1, |x| libm::sinh(x[0])),
    monotonic("cosh", 1, |x| libm::cosh(x[0])),
    monotonic("tanh", 1, |x| libm::tanh(x[0])),
    monotonic("asinh", 1, |x| libm::asinh(x[0])),
    monotonic("erf", 1, |x| libm::erf(x[0])),
    other(NORMAL, 3, |x| -0.5 * ((x[0] - x[1]) / x[2]).powi(2) - libm::log(x[2]) - LN_SQRT_TAU),
];

/// SciPy's ln of a normal density, with the arguments `x`, `loc` and `scale`.
pub(super) const NORMAL: &str = "norm.logpdf";

/// The index of an operator or function.
pub(super) fn find(name: &str) -> Option<usize> {
    FUNCTIONS.iter().position(|function| function.name == name)
}

/// The functions that are called by name.
pub(crate) fn function_names() -> impl Iterator<Item = &'static str> {
    FUNCTIONS[OPERATORS..].iter().map(|function| function.name)
}
