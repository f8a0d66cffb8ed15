//! Each of the user's formulas as a program for each run, or why it cannot be used.

use super::names::{ByRun, Names};
use super::{Definition, Measurement};
use crate::analysis::{Dataset, Entry, Preferences};
use crate::chain::Interval;
use crate::formula::{Fault, Program, is_name, parse};

/// The most formulas of one kind. Each derived parameter is a column, and costs memory.
const MOST_FORMULAS: usize = 50;

/// The formulas that can be used, each with its programs in the order of the entries.
#[derive(Default)]
pub(super) struct Binding<'a> {
    /// Each with the parameter of that name that a run has already, and keeps.
    pub derived: Vec<(&'a Definition, ByRun, Vec<Option<Program>>)>,
    pub curves: Vec<(&'a Definition, ByRun)>,
    pub cuts: Vec<(&'a str, ByRun)>,
    pub measurements: Vec<(&'a Measurement, ByRun)>,
    pub faults: Vec<Fault>,
}

impl<'a> Binding<'a> {
    pub fn of(entries: &[Entry], datasets: &[Dataset], preferences: &'a Preferences) -> Self {
        let mut binding = Self::default();
        if !preferences.has_formulas() || entries.is_empty() {
            return binding;
        }
        let Preferences { derived, curves, cuts, measurements, .. } = preferences;
        if [derived.len(), curves.len(), cuts.len(), measurements.len()]
            .iter()
            .any(|&count| count > MOST_FORMULAS)
        {
            let message =
                format!("There may be {MOST_FORMULAS} formulas of each kind. Remove some.");
            return Self { faults: vec![Fault::of("", message)], ..binding };
        }
        let (mut names, faults) = (Names::of(entries), &mut binding.faults);
        let mut usable =
            |bound: Result<ByRun, Fault>| bound.map_err(|fault| faults.push(fault)).ok();
        for own in derived {
            let Some(programs) = usable(names.derive(own)) else { continue };
            let known = (0..entries.len()).map(|run| names.shared(run, &own.name));
            binding.derived.push((own, programs.clone(), known.collect()));
            names.derived.push((&own.name, programs));
        }
        for (at, own) in curves.iter().enumerate() {
            let programs = usable(names.curve(own, &curves[..at]));
            binding.curves.extend(programs.map(|programs| (own, programs)));
        }
        for own in cuts {
            binding.cuts.extend(usable(names.cut(own)).map(|programs| (own.as_str(), programs)));
        }
        for own in measurements {
            let programs = usable(names.measure(own, entries, datasets));
            binding.measurements.extend(programs.map(|programs| (own, programs)));
        }
        binding
    }
}

fn require(holds: bool, subject: &str, message: &str) -> Result<(), Fault> {
    if holds { Ok(()) } else { Err(Fault::of(subject, message)) }
}

fn mapped(programs: ByRun, change: &dyn Fn(Program) -> Program) -> ByRun {
    programs.into_iter().map(|program| program.map(change)).collect()
}

impl Names<'_> {
    /// A formula of which at least one run has every input.
    fn usable(&self, formula: &str, free: Option<&str>) -> Result<ByRun, Fault> {
        let programs = self.bind(formula, free)?;
        let message = "No model has or fixes all of its parameters. Give the values that a model \
                       holds fixed (--fix).";
        require(programs.iter().any(Result::is_ok), formula, message)?;
        Ok(programs)
    }

    fn derive(&self, Definition { name, formula, bounds }: &Definition) -> Result<ByRun, Fault> {
        let rule = "A name starts with a letter, and goes on with letters, digits and `_`.";
        require(is_name(name), name, rule)?;
        let [lower, upper] = bounds.ends();
        require(lower < upper, name, "The lower bound must be below the upper.")?;
        let programs = mapped(self.usable(formula, None)?, &|own| own.folded(false));
        let is_new =
            |(run, own): (usize, &Result<_, _>)| own.is_ok() && self.shared(run, name).is_none();
        let is_free = self.derived.iter().all(|own| own.0 != name);
        let taken = "There is already a parameter of this name. Choose another.";
        require(is_free && programs.iter().enumerate().any(is_new), name, taken)?;
        let has_value = |own: &Program| own.constant().is_none_or(f64::is_finite);
        let undefined = "It has no finite value in any model. Check its numbers.";
        require(programs.iter().flatten().any(has_value), formula, undefined)?;
        Ok(programs)
    }

    fn curve(&self, curve: &Definition, earlier: &[Definition]) -> Result<ByRun, Fault> {
        let Definition { name, formula, bounds } = curve;
        let rule = "A curve's name has its variable in brackets, as in w(z).";
        let (_, variable) = curve.signature().ok_or_else(|| Fault::of(name, rule))?;
        let taken = "There is already a curve of this name. Choose another.";
        require(earlier.iter().all(|own| own.name != *name), name, taken)?;
        let [lower, upper] = bounds.ends();
        let rule = "Give both ends of its variable's range, the lower first.";
        require(Interval::new(lower, upper).is_some(), name, rule)?;
        self.usable(formula, Some(variable))
    }

    fn cut(&self, condition: &str) -> Result<ByRun, Fault> {
        let programs = self.usable(condition, None)?;
        let form = parse(condition, &mut |_| Ok(Some(Program::column(0))))?;
        let rule = "A cut compares parameters, as in w + wa < 0 or 60 < H0 < 80.";
        require(form.is_condition() && form.constant().is_none(), condition, rule)?;
        Ok(mapped(programs, &|own| own.folded(true)))
    }

    /// What a measurement adds to ln L.
    fn measure(
        &self,
        own: &Measurement,
        entries: &[Entry],
        datasets: &[Dataset],
    ) -> Result<ByRun, Fault> {
        let Measurement { dataset, formula, mean, sd } = own;
        let programs = self.usable(formula, None)?;
        let rule = "A measurement needs a mean, and a σ above 0.";
        require(mean.is_finite() && sd.is_normal() && *sd > 0.0, formula, rule)?;
        let gone = format!("It was added to {dataset}, which is not here. Add it again.");
        let dataset = datasets.iter().find(|own| own.id == *dataset && !own.is_measured());
        let dataset = dataset.ok_or_else(|| Fault::of(formula, gone))?;
        let has_it = |(entry, program): (&Entry, &Result<_, _>)| {
            program.is_ok() && dataset.models.iter().any(|model| model.run == entry.id)
        };
        let lacking = format!(
            "No model of {} has or fixes it. Choose another data set (--dataset).",
            dataset.name
        );
        require(entries.iter().zip(&programs).any(has_it), formula, &lacking)?;
        Ok(mapped(programs, &|measured| {
            let steps = [("-", *mean), ("/", *sd), ("^", 2.0), ("*", -0.5)];
            let step = |own: Program, (operator, x)| own.joined(operator, &Program::number(x));
            steps.into_iter().fold(measured, step).folded(false)
        }))
    }
}
