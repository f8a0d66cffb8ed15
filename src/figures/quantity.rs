//! A parameter's axis in a scene: whether it is linear, logarithmic or a circle, and its range.

use super::axis::Scale;
use super::layer::{Layer, Role};
use super::scene::Scene;
use super::ticks::{Room, Tick, Ticks};
use crate::averaging::Mixture;
use crate::chain::Interval;
use crate::marginals::{AxisKind, Coordinate, Marginal, turn_around, wrapped};
use crate::prose::listed;
use crate::tex::{self, Typeset};

/// An axis holds all but this share of the samples at each end.
const TAIL: f64 = 0.001;

/// An axis ends this share of the way from there to the end of GetDist's range: at 3.4σ.
const SNUGNESS: f64 = 0.4;

/// Point masses and bands keep this share of the axis from its ends; the second where two points
/// are all that there is.
const MARGIN: f64 = 0.07;
const LONE_MARGIN: f64 = 0.3;

/// A model is negligible beyond these odds against it, as in [`Mixture::range`].
const NEGLIGIBLE_ODDS: f64 = 250.0;

/// A negligible model runs off the axis if holding it would make that this many times as long.
const MOST_STRETCH: f64 = 5.0;

/// A model is still on an axis that cuts off this share of each end of its range: beyond 2σ.
const SPARE_TAIL: f64 = 0.2;

/// A logarithmic axis grows by the first share to make room for 0, which lies at the second.
const ZERO_ROOM: f64 = 0.12;
const ZERO_PLACE: f64 = 0.04;

/// A parameter on an axis.
#[derive(Default)]
pub(super) struct Quantity<'a> {
    pub name: &'a str,
    pub latex: &'a str,
    /// Its range. `None` until every model's density has arrived, so that axes are drawn once.
    pub scale: Option<Scale>,
    /// The turn that is drawn, if it is periodic.
    pub window: Option<Interval>,
    /// Sentences on what the axis leaves out or moves.
    pub notes: Vec<String>,
    /// Whether it takes whole numbers only.
    is_whole: bool,
    /// Whether it is logarithmic and has a place for 0.
    has_zero: bool,
    /// The labels of the negligible models that run off it.
    beyond: Vec<&'a str>,
}

impl Quantity<'_> {
    /// The coordinate in which the axis is even.
    pub fn coordinate(&self) -> Coordinate {
        if self.scale.is_some_and(|scale| scale.log) { Coordinate::Log } else { Coordinate::Linear }
    }

    /// Where a value is drawn: in the turn on show, or for 0 near the start of a logarithmic axis.
    pub fn place(&self, value: f64) -> f64 {
        match (self.window, self.scale) {
            (Some(window), _) => wrapped(value, window),
            (_, Some(scale)) if scale.log && value <= 0.0 => scale.value(ZERO_PLACE),
            _ => value,
        }
    }

    /// Where an interval is drawn: in two pieces, if it crosses the ends of the turn on show.
    pub fn stretches(&self, (from, to): (f64, f64)) -> Vec<[f64; 2]> {
        let start = self.place(from);
        match self.window {
            Some(turn) if start + (to - from) > turn.upper => {
                vec![[start, turn.upper], [turn.lower, start + (to - from) - turn.width()]]
            }
            Some(_) => vec![[start, start + (to - from)]],
            None => vec![[start, self.place(to)]],
        }
    }

    pub fn ticks(&self, room: &Room) -> Ticks {
        let ticks = if self.is_whole { Ticks::whole } else { Ticks::new };
        let mut ticks = self.scale.map(|scale| ticks(&scale, room)).unwrap_or_default();
        if self.has_zero {
            let clear = ZERO_PLACE + if room.along { 2.0 } else { 1.2 } * room.size / room.length;
            ticks.minor.retain(|&share| share > ZERO_ROOM);
            ticks.major.retain(|tick| tick.share > ZERO_ROOM.max(clear));
            ticks.major.insert(0, Tick { share: ZERO_PLACE, label: Some(Typeset::math("0")) });
        }
        ticks
    }

    /// Whether its axis is linear, and runs over a continuum.
    pub fn is_ordinary(&self) -> bool {
        self.window.is_none() && !self.is_whole && self.scale.is_some_and(|scale| !scale.log)
    }

    /// Whether a layer is filled on this axis. One that runs off it would fill the whole panel.
    pub fn fills(&self, layer: &Layer) -> bool {
        layer.filled && !(layer.is_negligible && self.beyond.contains(&layer.name.as_str()))
    }
}

/// One model's posterior on an axis.
struct Member<'a> {
    marginal: &'a Marginal,
    label: &'a str,
    is_negligible: bool,
    is_ruled_out: bool,
    /// Whether it shows only as part of an average.
    is_hidden: bool,
}

/// What an axis must hold, in its own coordinate.
#[derive(Clone, Default)]
struct Contents {
    spans: Vec<(f64, f64)>,
    points: Vec<f64>,
}

impl Contents {
    fn of(marginal: &Marginal, coordinate: Coordinate, window: Option<Interval>) -> Self {
        if marginal.spread().is_some() {
            let moved = window.map(|window| marginal.in_window(window));
            let span = snug_range(moved.as_ref().unwrap_or(marginal), coordinate);
            return Self { spans: vec![span], points: Vec::new() };
        }
        let likely = marginal.quantile(TAIL)..=marginal.quantile(1.0 - TAIL);
        let values = marginal.atoms().iter().map(|atom| atom.value).chain(marginal.as_point());
        let place = |x: f64| coordinate.at(window.map_or(x, |window| wrapped(x, window)));
        Self {
            spans: Vec::new(),
            points: values.filter(|x| likely.contains(x)).map(place).collect(),
        }
    }

    fn with(mut self, other: &Self) -> Self {
        self.spans.extend(&other.spans);
        self.points.extend(&other.points);
        self
    }

    fn hull(&self, margin: f64) -> (f64, f64) {
        let points = self.points.iter().filter(|x| x.is_finite()).map(|x| (x - margin, x + margin));
        let all = self.spans.iter().copied().chain(points);
        all.fold((f64::INFINITY, f64::NEG_INFINITY), |a, b| (a.0.min(b.0), a.1.max(b.1)))
    }

    fn length(&self) -> f64 {
        let (from, to) = self.hull(0.0);
        to - from
    }

    /// Whether a point has no logarithm.
    fn has_zero(&self) -> bool {
        self.points.contains(&f64::NEG_INFINITY)
    }

    fn scale(mut self, coordinate: Coordinate) -> Scale {
        crate::numeric::sort(&mut self.points);
        self.points.dedup();
        let gaps = self.points.len().saturating_sub(1).max(1) as f64;
        let margin =
            if self.spans.is_empty() { MARGIN.max(LONE_MARGIN / gaps.sqrt()) } else { MARGIN };
        let (from, to) = self.hull(margin * self.length());
        let from = if self.has_zero() { from - ZERO_ROOM * (to - from) } else { from };
        scale_in(coordinate, coordinate.value(from), coordinate.value(to))
    }
}

fn scale_in(coordinate: Coordinate, from: f64, to: f64) -> Scale {
    if coordinate == Coordinate::Log { Scale::log(from, to) } else { Scale::linear(from, to) }
}

impl<'a> Scene<'a> {
    /// The parameter with this name, if a data set on show has it. Its range is the user's, else
    /// one that holds every layer and band. That stays still while a prior moves, unless models
    /// are hidden or a negligible one stops being so.
    pub fn quantity(&self, name: &str) -> Option<Quantity<'a>> {
        let variable = self.datasets.iter().find_map(|dataset| dataset.variable(name))?;
        let mut quantity =
            Quantity { name: &variable.name, latex: &variable.latex, ..Default::default() };
        let chosen = self.analysis.settings().figure.ranges.get(name).copied();
        let Some((members, averages)) = self.analysis.complete(|_| self.members(name)) else {
            return Some(quantity);
        };
        let marginals = || members.iter().map(|member| member.marginal);
        let evenly = Mixture::new(&Vec::from_iter(marginals().map(|marginal| (1.0, marginal))));
        let window = evenly.and_then(|all| all.plotted_window());
        let is_log = window.is_none() && self.is_logarithmic(name, &members);
        let is_log = is_log && chosen.is_none_or(|range| range.lower > 0.0);
        let coordinate = if is_log { Coordinate::Log } else { Coordinate::Linear };
        let mut values = marginals().flat_map(|own| own.atoms()).peekable();
        quantity.is_whole = values.peek().is_some()
            && values.all(|atom| atom.value.fract() == 0.0)
            && marginals().all(|own| own.spread().is_none());
        if let Some(Interval { lower, upper }) = chosen {
            quantity.scale = Some(scale_in(coordinate, lower, upper));
            quantity.window = window.map(|turn| turn_around((lower + upper) / 2.0, turn.width()));
            return Some(quantity);
        }
        quantity.window = window;
        let of = |member: &Member| Contents::of(member.marginal, coordinate, window);
        // On an ordinary axis an average's own range stands for its hidden models.
        let is_ordinary = !is_log && window.is_none();
        let placed = members.iter().filter(|member| !(is_ordinary && member.is_hidden));
        let spans = if is_ordinary { averages } else { Vec::new() };
        let (mut contents, beyond) = fitted(Contents { spans, points: Vec::new() }, placed, of);
        if contents.spans.is_empty() && contents.points.is_empty() {
            return Some(quantity);
        }
        let label = tex::plain(quantity.latex);
        let is_cut = |own: &Marginal| matches!(own.coordinate(), Coordinate::Asinh { .. });
        let notes = [
            (
                !beyond.is_empty(),
                format!("The axis of {label} is too short for {}.", listed(&beyond)),
            ),
            (contents.has_zero(), format!("{label} = 0 is drawn at the start of its axis.")),
            (marginals().any(is_cut), "Heavy tails go on beyond their axes.".into()),
        ];
        quantity.notes =
            notes.into_iter().filter_map(|(applies, note)| applies.then_some(note)).collect();
        (quantity.has_zero, quantity.beyond) = (contents.has_zero(), beyond);
        let place = |value: f64| window.map_or(value, |window| wrapped(value, window));
        let references = self.reference_values(name, &place).into_iter().map(|x| coordinate.at(x));
        contents.points.extend(references.filter(|end| end.is_finite()));
        quantity.scale = Some(contents.scale(coordinate));
        Some(quantity)
    }

    /// The models on show or that count in an average, and the ranges of the averages that have
    /// hidden models.
    fn members(&self, name: &str) -> (Vec<Member<'a>>, Vec<(f64, f64)>) {
        let (mut members, mut averages) = (Vec::new(), Vec::new());
        for layer in &self.layers {
            let (models, Some(variable)) = (&layer.dataset.models, layer.dataset.variable(name))
            else {
                continue;
            };
            let member = |model: usize| {
                Some(Member {
                    marginal: self.analysis.marginal(variable, model)?,
                    label: &models[model].label,
                    is_negligible: layer.is_negligible,
                    is_ruled_out: layer.is_ruled_out,
                    is_hidden: layer.is_average(),
                })
            };
            if let Role::Model(model) = layer.role {
                members.extend(member(model));
            } else if (0..models.len()).any(|model| !self.draws(layer.dataset, model)) {
                let range = layer.mixture(self.analysis, name).map(|mixture| mixture.range());
                averages.extend(range);
                let weights = layer.members(&[variable]);
                let most = weights.iter().map(|member| member.1).fold(0.0, f64::max);
                let counted = weights.into_iter().filter(|&(model, weight)| {
                    !self.draws(layer.dataset, model) && !is_negligible(weight, most)
                });
                members.extend(counted.filter_map(|(model, _)| member(model)));
            }
        }
        (members, averages)
    }

    /// Whether the user or a model's density calls for a logarithmic axis, and the others allow it.
    fn is_logarithmic(&self, name: &str, members: &[Member]) -> bool {
        let marginals = || members.iter().map(|member| member.marginal);
        let is_wanted = match self.analysis.preferences().axes.get(name) {
            Some(axis) => *axis == AxisKind::Log,
            None => marginals().any(|own| own.coordinate() == Coordinate::Log),
        };
        let allows = |own: &Marginal| match own.spread() {
            Some(_) => own.quantile(0.0) > 0.0,
            None => own.quantile(0.0) >= 0.0,
        };
        is_wanted && marginals().all(allows) && marginals().any(|own| own.quantile(1.0) > 0.0)
    }
}

pub(super) fn is_negligible(probability: f64, leading: f64) -> bool {
    NEGLIGIBLE_ODDS * probability < leading
}

/// What the members need beyond `start`, and the labels of the negligible ones that run off that.
/// A value that even a ruled-out model fixes is worth some room, as the point to compare with.
fn fitted<'m, 'a: 'm>(
    start: Contents,
    members: impl Iterator<Item = &'m Member<'a>>,
    of: impl Fn(&Member) -> Contents,
) -> (Contents, Vec<&'a str>) {
    let (negligible, counted): (Vec<_>, Vec<_>) = members.partition(|own| own.is_negligible);
    let needed = counted.into_iter().fold(start, |all, own| all.with(&of(own)));
    let (mut contents, mut beyond) = (needed.clone(), Vec::new());
    for member in negligible {
        let own = of(member);
        let stretches_little = needed.clone().with(&own).length() <= MOST_STRETCH * needed.length();
        let ((from, to), (start, end)) = (needed.hull(0.0), own.hull(0.0));
        let spare = SPARE_TAIL * own.length();
        if needed.spans.is_empty()
            || (stretches_little && (own.spans.is_empty() || !member.is_ruled_out))
        {
            contents = contents.with(&own);
        } else if (start + spare < from || end - spare > to) && !beyond.contains(&member.label) {
            beyond.push(member.label);
        }
    }
    (contents, beyond)
}

/// In an axis's coordinate, a range that ends at a bound or a little beyond nearly all the samples.
fn snug_range(marginal: &Marginal, coordinate: Coordinate) -> (f64, f64) {
    let ((from, to), walls) = (marginal.range(), marginal.active_bounds());
    let is_cut = matches!(marginal.coordinate(), Coordinate::Asinh { .. });
    let end = |wall: Option<f64>, outer: f64, share: f64| {
        let (outer, inner) = (coordinate.at(outer), coordinate.at(marginal.quantile(share)));
        match outer.is_finite() {
            true if wall.is_some() || is_cut => outer,
            true => SNUGNESS * outer + (1.0 - SNUGNESS) * inner,
            false => inner,
        }
    };
    (end(walls.lower, from, TAIL), end(walls.upper, to, 1.0 - TAIL))
}
