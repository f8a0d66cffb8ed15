//! Whether the files of a run are chains of one model: whether they share one score function.

use super::sketch::{LEAST_ROWS, Sketch, Surface, median};
use crate::chain::{Chain, Run};
use crate::numeric::Moments;

/// The rows taken from each file.
const ROWS: usize = 800;
/// Each file is compared with the first of every group, so their number is limited.
const MOST_FILES: usize = 32;
/// A fit is trusted no further from the centre than this share of its own rows lie.
const INTERIOR: f64 = 0.8;
const LEAST_INSIDE: usize = 15;
/// Two files differ if each one's fit misses the other's scores by this many times as much as it
/// misses its own later rows, and by more than rounding could.
const MISS_RATIO: f64 = 4.0;
const LEAST_MISS: f64 = 0.05;
/// With no score, files are of one model if their means and widths agree to this many σ.
const SAME_MOMENTS: f64 = 0.4;

#[derive(Debug, Clone, Copy, PartialEq)]
enum Relation {
    Same,
    Different,
    /// Their rows do not overlap, or differ and have no score.
    Unknown,
}

/// The run's files by model. Files that cannot be compared are together, unless `presume_rivals`.
pub fn files_by_model(run: &Run, presume_rivals: bool) -> Vec<Vec<String>> {
    let names: Vec<String> = run.files().into_iter().map(|file| file.name).collect();
    if !(2..=MOST_FILES).contains(&names.len()) {
        return vec![names];
    }
    let mut groups: Vec<(Option<File>, Vec<String>)> = Vec::new();
    for name in names {
        let file = File::of(run, &name);
        let belongs = |first: &Option<File>| match first.as_ref().zip(file.as_ref()) {
            Some((first, file)) => match first.relation(file) {
                Relation::Unknown => !presume_rivals,
                known => known == Relation::Same,
            },
            None => true,
        };
        match groups.iter_mut().find(|(first, _)| belongs(first)) {
            Some((first, names)) => {
                names.push(name);
                *first = first.take().or(file);
            }
            None => groups.push((file, vec![name])),
        }
    }
    groups.into_iter().map(|(_, names)| names).collect()
}

/// A file's rows, with a surface over the earlier half of them.
struct File {
    whole: Sketch,
    halves: [Sketch; 2],
    surface: Option<Surface>,
}

impl File {
    fn of(run: &Run, name: &str) -> Option<Self> {
        let chains: Vec<&Chain> = run.chains.iter().filter(|chain| chain.file == name).collect();
        let whole = Sketch::of(&run.info, &chains, ROWS)?;
        let middle = whole.rows() / 2;
        let halves = [0..middle, middle..whole.rows()].map(|rows| whole.select(rows));
        let has_score = whole.score_variance() > 0.0 && middle >= LEAST_ROWS;
        let surface = has_score.then(|| Surface::over(&halves[0].columns)).flatten();
        Some(Self { whole, halves, surface })
    }

    fn relation(&self, other: &Self) -> Relation {
        if self.whole.parameters != other.whole.parameters {
            // One holds fixed what the other varies.
            return Relation::Different;
        }
        match [self.misses(other), other.misses(self)] {
            [Some(true), Some(true)] => Relation::Different,
            [Some(false), Some(false)] => Relation::Same,
            _ if self.surface.is_none() && self.has_moments_of(other) => Relation::Same,
            _ => Relation::Unknown,
        }
    }

    fn has_moments_of(&self, other: &Self) -> bool {
        self.whole.columns.iter().zip(&other.whole.columns).all(|(own, theirs)| {
            let own = Moments::of(own, &self.whole.shares);
            let theirs = Moments::of(theirs, &other.whole.shares);
            (own.mean - theirs.mean).abs().max((own.sd - theirs.sd).abs()) < SAME_MOMENTS * own.sd
        })
    }

    /// Whether a fit to this file's scores misses the other's, where their rows overlap.
    fn misses(&self, other: &Self) -> Option<bool> {
        let surface = self.surface.as_ref()?;
        let fit = surface.fit(&self.halves[0].scores);
        let radii = |whitened: &[Vec<f64>]| -> Vec<f64> {
            (0..whitened[0].len())
                .map(|row| whitened.iter().map(|z| z[row] * z[row]).sum())
                .collect()
        };
        let mut own = radii(&surface.whitened);
        own.sort_unstable_by(f64::total_cmp);
        let reach = own[(INTERIOR * own.len() as f64) as usize];
        let miss = |sketch: &Sketch| {
            let whitened = surface.whitening.apply(&sketch.columns);
            let expected = fit.predict(sketch.rows(), surface.terms.at(&whitened));
            let radii = radii(&whitened);
            let inside = (0..sketch.rows()).filter(|&row| radii[row] < reach);
            let misses: Vec<f64> =
                inside.map(|row| (expected[row] - sketch.scores[row]).abs()).collect();
            (misses.len() >= LEAST_INSIDE).then(|| median(misses))
        };
        Some(miss(&other.whole)? > LEAST_MISS + MISS_RATIO * miss(&self.halves[1])?)
    }
}
