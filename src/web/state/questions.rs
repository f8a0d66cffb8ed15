//! The formula that is being typed, and the measurement that is being dragged.

use crate::formula::Fault;
use std::cell::RefCell;

/// What a formula is for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Question {
    Derived,
    Measurement,
    Cut,
    Curve,
}

/// A form that is being filled in.
#[derive(Clone)]
pub struct Draft {
    pub question: Question,
    /// The index of the one that it will replace, among those of its kind.
    pub replaces: Option<usize>,
    /// What is typed in each box, by the indices here.
    pub fields: [String; 6],
    /// The byte of the formula that the caret is at.
    pub caret: usize,
    pub fault: Option<Fault>,
}

impl Draft {
    pub const NAME: usize = 0;
    pub const FORMULA: usize = 1;
    pub const BOUNDS: usize = 2;
    pub const LABEL: usize = 3;
    pub const MEAN: usize = 4;
    pub const SD: usize = 5;

    pub fn new(question: Question) -> Self {
        Self { question, replaces: None, fields: Default::default(), caret: 0, fault: None }
    }
}

/// A measurement's slider in motion. The workers take one value at a time, and the latest waits.
pub struct Drag {
    /// The index of a measurement, with a mean and σ that are still to be applied.
    pub next: Option<(usize, [f64; 2])>,
    /// Whether the probabilities of the value in force have been drawn.
    pub is_answered: bool,
    /// The time from which the figures have been those of an earlier value.
    pub behind_since: f64,
}

#[derive(Default)]
pub struct Questions {
    pub draft: Option<Draft>,
    /// Why the last change was refused, if it came from no form.
    pub refusal: Option<Fault>,
    pub drag: Option<Drag>,
    /// For each measurement, the mean and σ that its sliders' ranges are set by.
    pub anchors: RefCell<Vec<[f64; 2]>>,
}
