//! What is kept between frames, so that moving a prior recomputes only what depends on it.

use super::axis::{PanelRegion, Scale};
use super::geometry::{Point, Rect};
use crate::averaging::{JointMixer, Limit, LimitRule, Mixture};
use crate::chain::Interval;
use crate::marginals::{Joint, Marginal};
use crate::numeric::{simplified, sort};
use std::any::Any;
use std::cell::RefCell;
use std::collections::BTreeMap;
use std::rc::Rc;
use std::sync::{Arc, Weak};

/// An entry that this many figures in a row have not used is dropped.
const MOST_IDLE: u64 = 24;
/// The most resampled densities that are kept. Each takes up to 100 kB.
const MOST_RESAMPLED: usize = 1024;
/// The results kept for each entry: one for each of the triangle's two model priors.
const RESULTS: usize = 2;

/// The rings of each contour, in the order of the levels.
pub(super) type Rings = Vec<Vec<Vec<Point>>>;

/// A summary that results were made from.
type Source = Weak<dyn Any + Send + Sync>;

/// A panel's place and axes, and how closely curves are followed on it.
type Placement = (Rect, Scale, Scale, f64);

/// The turns in which periodic x and y are drawn.
pub(super) type Windows = [Option<Interval>; 2];

/// The contours of a density.
#[derive(Default)]
pub(super) struct Traced {
    rings: Rings,
    last_placed: RefCell<Option<(Placement, Rc<Rings>)>>,
}

impl Traced {
    /// The corners of the box around the contours, in the units of the data.
    pub(super) fn corners(&self) -> Option<[Point; 2]> {
        let around = Rect::around(&self.rings.first()?.concat())?;
        Some([[around.x, around.y], [around.right(), around.bottom()]])
    }

    /// The contours where they lie on a figure, followed to within `tolerance`.
    pub(super) fn placed(&self, panel: &PanelRegion, tolerance: f64) -> Rc<Rings> {
        let placement = (panel.rect, panel.x, panel.y, tolerance);
        let mut last = self.last_placed.borrow_mut();
        last.take_if(|last| last.0 != placement);
        let place = |ring: &Vec<Point>| simplified(&panel.to_pixels(ring), tolerance);
        let all = || self.rings.iter().map(|rings| rings.iter().map(place).collect()).collect();
        Rc::clone(&last.get_or_insert_with(|| (placement, Rc::new(all()))).1)
    }
}

/// Contours, resampled densities and limits from earlier figures. Any figure may use any cache.
///
/// Entries are found by the addresses of the summaries that they came from, and go when those do.
#[derive(Default)]
pub struct Cache {
    entries: BTreeMap<Vec<u64>, Entry>,
    rule: LimitRule,
    figures: u64,
    resampled: usize,
    putting_off: bool,
    /// The weights and densities whose contours the last figure went without.
    backlog: Vec<(Vec<f64>, Vec<Arc<Joint>>, Windows)>,
}

#[derive(Default)]
struct Entry {
    /// Keeps the addresses in the key from being used again.
    sources: Vec<Source>,
    last_used: u64,
    mixer: Option<JointMixer>,
    /// The latest results with their weights, newest last.
    results: Vec<(Vec<f64>, Outcome)>,
}

#[derive(Clone)]
enum Outcome {
    Contours(Rc<Traced>),
    Limits(Vec<Limit>),
}

impl Entry {
    /// The result for these weights, computed if it is not among the latest.
    fn result(
        &mut self,
        weights: &[f64],
        compute: &mut dyn FnMut(&mut Self) -> Outcome,
    ) -> Outcome {
        let total: f64 = weights.iter().sum();
        let weights: Vec<f64> = weights.iter().map(|weight| weight / total).collect();
        let known = self.results.iter().position(|result| result.0 == weights);
        let outcome = match known {
            Some(index) => self.results.remove(index).1,
            None => compute(self),
        };
        if self.results.len() == RESULTS {
            self.results.remove(0);
        }
        self.results.push((weights, outcome.clone()));
        outcome
    }
}

impl Cache {
    /// The number of panels and parameters that it holds results for.
    pub fn entries(&self) -> usize {
        self.entries.len()
    }

    /// Sets whether figures go without contours that have never been traced, and leave them to
    /// [`Self::catch_up`]. A caller that must stay responsive can so take a large figure in steps.
    pub fn put_off(&mut self, on: bool) {
        self.putting_off = on;
    }

    /// Whether the last figure went without contours that are still to be traced.
    pub fn is_behind(&self) -> bool {
        !self.backlog.is_empty()
    }

    /// Traces the contours of one density that was put off. Gives whether any others remain.
    pub fn catch_up(&mut self) -> bool {
        if let Some((weights, joints, windows)) = self.backlog.pop() {
            self.trace(&weights, &joints, windows);
        }
        self.is_behind()
    }

    /// Starts a figure whose contours and limits follow `rule`.
    pub(super) fn begin(&mut self, rule: &LimitRule) {
        self.figures += 1;
        self.backlog.clear();
        let now = self.figures;
        self.entries.retain(|_, entry| {
            now - entry.last_used <= MOST_IDLE && entry.sources.iter().all(|s| s.strong_count() > 0)
        });
        if self.rule != *rule {
            self.rule = rule.clone();
            self.entries.values_mut().for_each(|entry| entry.results.clear());
        }
        let mixed = self.entries.values().filter(|entry| entry.mixer.is_some());
        self.resampled = mixed.map(|entry| entry.sources.len()).sum();
    }

    fn entry(&mut self, sources: Vec<Source>, windows: Windows) -> &mut Entry {
        let key = key(&sources, windows);
        let entry =
            self.entries.entry(key).or_insert_with(|| Entry { sources, ..Entry::default() });
        entry.last_used = self.figures;
        entry
    }

    /// The contours of a weighted sum of densities, widest first, unless they are put off.
    pub(super) fn contours(
        &mut self,
        weights: &[f64],
        joints: Vec<Arc<Joint>>,
        windows: Windows,
    ) -> Option<Rc<Traced>> {
        if self.putting_off && !self.entries.contains_key(&key(&sources(&joints), windows)) {
            self.backlog.push((weights.to_vec(), joints, windows));
            return None;
        }
        Some(self.trace(weights, &joints, windows))
    }

    fn trace(&mut self, weights: &[f64], joints: &[Arc<Joint>], windows: Windows) -> Rc<Traced> {
        let levels = widest_first(&self.rule).levels;
        let mut resampled = self.resampled;
        let entry = self.entry(sources(joints), windows);
        let outcome = entry.result(weights, &mut |entry| {
            let contours = if let [joint] = joints {
                joint.in_windows(windows).contours(&levels)
            } else {
                let mixer = entry.mixer.take().unwrap_or_else(|| {
                    resampled += joints.len();
                    JointMixer::in_windows(&Vec::from_iter(joints.iter().map(Arc::as_ref)), windows)
                });
                let contours = mixer.contours(weights, &levels);
                if resampled <= MOST_RESAMPLED {
                    entry.mixer = Some(mixer);
                } else {
                    resampled -= joints.len();
                }
                contours
            };
            let rings = contours.into_iter().map(|contour| contour.rings).collect();
            Outcome::Contours(Rc::new(Traced { rings, ..Traced::default() }))
        });
        self.resampled = resampled;
        if let Outcome::Contours(traced) = outcome { traced } else { Rc::default() }
    }

    /// The limits of a weighted sum of densities, widest first.
    pub(super) fn limits(&mut self, weights: &[f64], marginals: &[&Arc<Marginal>]) -> Vec<Limit> {
        let rule = widest_first(&self.rule);
        let entry =
            self.entry(marginals.iter().map(|part| Arc::downgrade(part) as _).collect(), [None; 2]);
        let outcome = entry.result(weights, &mut |_| {
            let parts: Vec<_> =
                weights.iter().zip(marginals).map(|(&w, part)| (w, &***part)).collect();
            let mixture = Mixture::new(&parts);
            Outcome::Limits(mixture.map(|all| all.constraint(&rule).limits).unwrap_or_default())
        });
        if let Outcome::Limits(limits) = outcome { limits } else { Vec::new() }
    }
}

fn sources(joints: &[Arc<Joint>]) -> Vec<Source> {
    joints.iter().map(|joint| Arc::downgrade(joint) as _).collect()
}

fn key(sources: &[Source], windows: Windows) -> Vec<u64> {
    let addresses = sources.iter().map(|source| source.as_ptr().cast::<()>().addr() as u64);
    addresses.chain(windows.into_iter().flatten().map(|turn| turn.lower.to_bits())).collect()
}

/// The rule with its levels in falling order, in which they are drawn.
pub(super) fn widest_first(rule: &LimitRule) -> LimitRule {
    let mut rule = rule.clone();
    sort(&mut rule.levels);
    rule.levels.dedup();
    rule.levels.reverse();
    rule
}
