//! Reading one run on several cores, a few of its files on each.
//!
//! The parts are put together only where that gives exactly what one reading of all the files would.
//! Otherwise the caller reads the run whole.

use crate::chain::{Code, Diagnostic, Loaded, Run, Severity};
use crate::formats::files::Entry;
use crate::formats::limits;
use crate::formats::readers;
use crate::formats::toolkit::inspection::inspect;
use crate::formats::toolkit::plan::RunPlan;

/// A smaller part takes longer to start and to hand over than to read.
const LEAST_PART_BYTES: u64 = 8 << 20;
/// The codes of damage that costs a row or a value, and says nothing about the rest of the run.
const ROW_DAMAGE: [Code; 4] =
    [Code::BadRow, Code::HalfWrittenRow, Code::MissingValue, Code::StrayText];

impl RunPlan {
    /// The parts that are worth reading at once on this many cores: none, or two or more.
    pub fn parts_for(&self, cores: usize) -> Vec<Self> {
        self.parts(cores.min((self.bytes / LEAST_PART_BYTES) as usize))
    }

    /// Up to `count` plans of consecutive files, or none if the run cannot be divided.
    pub fn parts(&self, count: usize) -> Vec<Self> {
        let divisible = readers::named(&self.format).is_some_and(|format| format.divisible)
            && self.joined.is_empty()
            && self.chains.len() <= limits::CHAINS
            && !self.chains.iter().any(Entry::is_in_tar);
        if !divisible || count < 2 || self.chains.len() < 2 {
            return Vec::new();
        }
        let part = |chains: &[Entry]| {
            let bytes = chains.iter().map(|entry| entry.bytes).sum();
            let share = Some(bytes as f64 / self.bytes.max(1) as f64);
            Self { chains: chains.to_vec(), bytes, share, ..self.clone() }
        };
        self.chains.chunks(self.chains.len().div_ceil(count)).map(part).collect()
    }
}

/// The run whose [parts](RunPlan::parts) these are, unless they differ in more than their rows.
pub fn assemble(parts: Vec<Run>) -> Option<Run> {
    assemble_loaded(parts.into_iter().map(Loaded::from).collect()).map(|loaded| loaded.run)
}

/// As [`assemble`], with the facts of the parts.
pub(crate) fn assemble_loaded(parts: Vec<Loaded>) -> Option<Loaded> {
    let facts = parts.first()?.facts.clone();
    let (mut info, mut chains, mut damage) = (None, Vec::new(), Vec::new());
    for Loaded { run: mut part, facts: own } in parts {
        let diagnostics = &mut part.info.diagnostics;
        let general =
            diagnostics.iter().rposition(|own| !is_row_damage(own)).map_or(0, |last| last + 1);
        damage.append(&mut diagnostics.split_off(general));
        chains.append(&mut part.chains);
        if *info.get_or_insert_with(|| part.info.clone()) != part.info || own != facts {
            return None;
        }
    }
    let mut run = Run { info: info?, chains };
    run.info.diagnostics.append(&mut damage);
    let mut loaded = Loaded { run, facts };
    // A score that the rows contradict may have to be read another way.
    inspect(&mut loaded, None).is_none().then_some(loaded)
}

fn is_row_damage(diagnostic: &Diagnostic) -> bool {
    diagnostic.severity == Severity::Warning && ROW_DAMAGE.iter().any(|&code| diagnostic.is(code))
}
