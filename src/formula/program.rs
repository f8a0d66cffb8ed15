//! A formula in postfix order, with its names replaced by columns and numbers.

use super::functions::{CONDITIONS, FUNCTIONS, Function, find};
use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

/// The least and the greatest value, either of which may be infinite.
pub(crate) type Ends = [f64; 2];
pub(crate) const UNBOUNDED: Ends = [f64::NEG_INFINITY, f64::INFINITY];

#[derive(Debug, Clone, Copy)]
pub(super) enum Step {
    Number(f64),
    Column(usize),
    /// The function with this index, of the values before it.
    Call(usize),
}

impl PartialEq for Step {
    fn eq(&self, other: &Self) -> bool {
        match (*self, *other) {
            (Self::Number(a), Self::Number(b)) => a == b || (a.is_nan() && b.is_nan()),
            (Self::Column(a), Self::Column(b)) | (Self::Call(a), Self::Call(b)) => a == b,
            _ => false,
        }
    }
}

impl Step {
    /// The call of an operator or function that the code itself names.
    pub(super) fn call(name: &str) -> Self {
        Self::Call(find(name).expect("it is in the table"))
    }

    fn arity(self) -> usize {
        if let Self::Call(index) = self { FUNCTIONS[index].arity } else { 0 }
    }

    fn name(self) -> &'static str {
        if let Self::Call(index) = self { FUNCTIONS[index].name } else { "" }
    }
}

/// A function of one run's columns. The default has no steps, and stands for no formula.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Program(pub(super) Vec<Step>);

impl Program {
    pub fn number(value: f64) -> Self {
        Self(vec![Step::Number(value)])
    }

    pub fn column(index: usize) -> Self {
        Self(vec![Step::Column(index)])
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// This and `other` under an operator; just one of them if the other is empty.
    pub fn joined(mut self, operator: &str, other: &Self) -> Self {
        let has_both = !self.is_empty() && !other.is_empty();
        self.0.extend(&other.0);
        self.0.extend(has_both.then(|| Step::call(operator)));
        self
    }

    /// A function of this.
    pub fn within(mut self, function: &str) -> Self {
        self.0.push(Step::call(function));
        self
    }

    pub fn scaled(self, factor: f64) -> Self {
        if factor == 1.0 { self } else { self.joined("*", &Self::number(factor)) }
    }

    /// The same with one column held at a value.
    pub fn at(&self, column: usize, value: f64) -> Self {
        let held =
            |&step: &Step| if step == Step::Column(column) { Step::Number(value) } else { step };
        Self(self.0.iter().map(held).collect()).folded(false)
    }

    /// The same with all that depends on no column worked out. With `keeps_edges`, a fixed value
    /// that lies exactly on the edge of `<` or `>` passes.
    pub fn folded(&self, keeps_edges: bool) -> Self {
        let mut steps: Vec<Step> = Vec::new();
        for &step in &self.0 {
            let start = steps.len() - step.arity();
            let number = |step: &Step| if let Step::Number(x) = *step { Some(x) } else { None };
            let arguments: Option<Vec<f64>> = steps[start..].iter().map(number).collect();
            if let (Step::Call(index), Some(x)) = (step, arguments) {
                let is_edge = keeps_edges && matches!(step.name(), "<" | ">") && x[0] == x[1];
                steps.truncate(start);
                steps.push(Step::Number(if is_edge { 1.0 } else { (FUNCTIONS[index].apply)(&x) }));
            } else {
                steps.push(step);
            }
        }
        Self(steps)
    }

    /// Its value, if it uses no column.
    pub fn constant(&self) -> Option<f64> {
        self.columns().is_empty().then(|| self.value(&|_| f64::NAN, &mut Vec::new()))
    }

    /// The columns that it uses, each once.
    pub fn columns(&self) -> Vec<usize> {
        let mut columns = Vec::new();
        for step in &self.0 {
            match *step {
                Step::Column(index) if !columns.contains(&index) => columns.push(index),
                _ => {}
            }
        }
        columns
    }

    /// Whether it is a comparison, or several joined by `and`, `or` and `not`.
    pub fn is_condition(&self) -> bool {
        matches!(self.0.last(), Some(Step::Call(..CONDITIONS)))
    }

    /// Its value on one row, NaN where it has none. `stack` is room to work in.
    pub fn value(&self, column: &dyn Fn(usize) -> f64, stack: &mut Vec<f64>) -> f64 {
        stack.clear();
        for step in &self.0 {
            let value = match *step {
                Step::Number(value) => value,
                Step::Column(index) => column(index),
                Step::Call(index) => {
                    let Function { arity, apply, .. } = FUNCTIONS[index];
                    let start = stack.len() - arity;
                    let value = apply(&stack[start..]);
                    stack.truncate(start);
                    value
                }
            };
            stack.push(value);
        }
        stack.pop().unwrap_or(f64::NAN)
    }

    /// Values that it cannot pass while each column keeps to its ends, by interval arithmetic.
    pub fn ends(&self, column: &dyn Fn(usize) -> Ends) -> Ends {
        let mut stack: Vec<Ends> = Vec::new();
        for step in &self.0 {
            let arguments = stack.split_off(stack.len() - step.arity());
            stack.push(match *step {
                Step::Number(value) => [value; 2],
                Step::Column(index) => column(index),
                _ if matches!(step.name(), "sin" | "cos") => [-1.0, 1.0],
                Step::Call(index) => extremes(&FUNCTIONS[index], &arguments),
            });
        }
        stack.pop().unwrap_or(UNBOUNDED)
    }

    /// The quantities that a condition keeps below or above a number. For `2*x < 1 and y > 0` they
    /// are `2*x`, `x` and `y`.
    pub fn limits(&self) -> Vec<(Self, Ends)> {
        let (mut limits, mut parts) = (Vec::new(), vec![&self.0[..]]);
        while let Some(part) = parts.pop() {
            let Some((left, right, operator)) = operands(part) else { continue };
            let (mut quantity, mut edge, mut is_upper) = match (left, right, operator) {
                (_, _, "and") => {
                    parts.extend([left, right]);
                    continue;
                }
                (_, &[Step::Number(edge)], "<" | "<=") => (left, edge, true),
                (_, &[Step::Number(edge)], ">" | ">=") => (left, edge, false),
                (&[Step::Number(edge)], _, "<" | "<=") => (right, edge, false),
                (&[Step::Number(edge)], _, ">" | ">=") => (right, edge, true),
                _ => continue,
            };
            loop {
                let mut ends = UNBOUNDED;
                ends[usize::from(is_upper)] = edge;
                limits.push((Self(quantity.to_vec()), ends));
                (quantity, edge, is_upper) = match operands(quantity) {
                    Some((rest, &[Step::Number(c)], "+") | (&[Step::Number(c)], rest, "+")) => {
                        (rest, edge - c, is_upper)
                    }
                    Some((rest, &[Step::Number(c)], "*") | (&[Step::Number(c)], rest, "*")) => {
                        (rest, edge / c, is_upper == (c > 0.0))
                    }
                    Some((rest, &[Step::Number(c)], "-")) => (rest, edge + c, is_upper),
                    Some((rest, &[Step::Number(c)], "/")) => {
                        (rest, edge * c, is_upper == (c > 0.0))
                    }
                    _ => break,
                };
            }
        }
        limits
    }

    /// Its steps as words, with each column as `column` describes it.
    pub fn words(&self, column: &dyn Fn(usize) -> String) -> String {
        let word = |step: &Step| match *step {
            Step::Number(value) => format!("{value:e}"),
            Step::Column(index) => column(index),
            Step::Call(_) => step.name().to_owned(),
        };
        self.0.iter().map(word).collect::<Vec<_>>().join(" ")
    }
}

/// The two operands of the last step, and its name.
fn operands(steps: &[Step]) -> Option<(&[Step], &[Step], &'static str)> {
    let (last, rest) = steps.split_last().filter(|(last, _)| last.arity() == 2)?;
    let mut needed = 1;
    let start = rest.iter().rposition(|step| {
        needed = needed + step.arity() - 1;
        needed == 0
    })?;
    Some((&rest[..start], &rest[start..], last.name()))
}

fn extremes(function: &Function, arguments: &[Ends]) -> Ends {
    if !function.is_monotonic {
        return UNBOUNDED;
    }
    let candidates = |[lower, upper]: Ends| {
        let straddles = lower < 0.0 && upper > 0.0;
        if straddles { [lower, -0.0, 0.0, upper] } else { [lower, lower, upper, upper] }
    };
    let [mut least, mut most] = [f64::INFINITY, f64::NEG_INFINITY];
    for x in candidates(arguments[0]) {
        for y in candidates(arguments[arguments.len() - 1]) {
            let value = (function.apply)(&[x, y][..function.arity]);
            (least, most) = (least.min(value), most.max(value));
        }
    }
    if least <= most { [least, most] } else { UNBOUNDED }
}

impl Serialize for Program {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(&self.words(&|index| format!("#{index}")))
    }
}

impl<'de> Deserialize<'de> for Program {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        from_words(&String::deserialize(deserializer)?)
            .ok_or_else(|| Error::custom("a stored formula cannot be read"))
    }
}

fn from_words(text: &str) -> Option<Program> {
    let (mut steps, mut values) = (Vec::new(), 0_usize);
    for word in text.split_whitespace() {
        let step = match (word.strip_prefix('#'), find(word)) {
            (Some(index), _) => Step::Column(index.parse().ok()?),
            (_, Some(index)) => Step::Call(index),
            _ => Step::Number(fast_float2::parse(word).ok()?),
        };
        values = values.checked_sub(step.arity())? + 1;
        steps.push(step);
    }
    (values <= 1).then_some(Program(steps))
}
