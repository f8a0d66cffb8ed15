//! Round values for an axis, chosen so that their labels fit.
//!
//! A label stays within its own axis, give or take an allowed overhang, and clear of its
//! neighbours. So labels cannot collide, within a panel or between panels.

use super::axis::{Scale, power_of_ten, to_place};
use crate::prose::trimmed;
use crate::tex::{self, Typeset};

/// Steps between ticks, each with what its unevenness costs and its number of subdivisions.
const STEPS: [(f64, f64, i64); 7] = [
    (1.0, 0.0, 5),
    (2.0, 0.0, 4),
    (5.0, 0.0, 5),
    (4.0, 1.1, 4),
    (2.5, 1.2, 5),
    (3.0, 1.5, 3),
    (1.5, 2.0, 3),
];

/// The cost of a choice of ticks, in the units of [`STEPS`]: for no label and for only one, for
/// each label and each mark more or fewer than wanted, for ticks at odd multiples, for each decimal,
/// and for a last digit of 5. They were set by eye.
const FEW_LABELS_COST: [f64; 3] = [100.0, 10.0, 0.0];
const LABEL_COST: f64 = 0.6;
const MARK_COST: f64 = 0.3;
const ODD_COST: f64 = 5.0;
const DECIMAL_COST: f64 = 0.15;
const HALF_COST: f64 = 0.5;

/// The room that an axis has for its labels.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Room {
    /// The length of the axis.
    pub length: f64,
    /// The size of the type.
    pub size: f64,
    /// Whether labels lie along the axis, and not across it.
    pub along: bool,
    /// How far a label may stick out at the start and at the end.
    pub overhang: [f64; 2],
}

impl Room {
    /// Half the extent along the axis of a label of this many ems.
    fn reach(&self, width: f64) -> f64 {
        self.size * if self.along { width / 2.0 } else { 0.45 }
    }

    fn holds(&self, share: f64, reach: f64) -> bool {
        let (before, after) = (share * self.length, (1.0 - share) * self.length);
        (before + self.overhang[0]).min(after + self.overhang[1]) + 1e-6 >= reach
    }

    /// The least space between labels.
    fn gap(&self) -> f64 {
        self.size * if self.along { 0.65 } else { 0.35 }
    }
}

/// A long mark on an axis.
#[derive(Debug, Clone, PartialEq)]
pub struct Tick {
    /// How far along the axis it is, from 0 to 1.
    pub share: f64,
    /// Its label, if there is room for one.
    pub label: Option<Typeset>,
}

/// The marks on an axis.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Ticks {
    /// The long marks, in order.
    pub major: Vec<Tick>,
    /// How far along the axis the short marks are.
    pub minor: Vec<f64>,
}

impl Ticks {
    /// The best ticks whose labels fit. Their values are in the scale's [`Notation`].
    pub fn new(scale: &Scale, room: &Room) -> Self {
        if Notation::in_decades(scale) { decades(scale, room) } else { even(scale, room, false) }
    }

    /// As [`Self::new`], at whole numbers only.
    pub(super) fn whole(scale: &Scale, room: &Room) -> Self {
        if scale.log { Self::new(scale, room) } else { even(scale, room, true) }
    }

    /// The labels that are shown.
    pub fn labels(&self) -> impl Iterator<Item = &Typeset> {
        self.major.iter().filter_map(|tick| tick.label.as_ref())
    }

    /// How far the last label stays from the end of the axis.
    pub fn clearance(&self, room: &Room) -> f64 {
        let gap = |tick: &Tick| {
            Some((1.0 - tick.share) * room.length - room.reach(tick.label.as_ref()?.width))
        };
        self.major.iter().rev().find_map(gap).unwrap_or(room.length)
    }

    /// The width in ems of the widest label.
    pub fn widest(&self) -> f64 {
        self.labels().map(|label| label.width).fold(0.0, f64::max)
    }
}

/// What is taken out of long tick labels and shown once, in the axis's own label.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Notation {
    /// Subtracted from each value.
    pub offset: f64,
    /// The power of ten that the remainder is divided by.
    pub exponent: i32,
    /// The decimal place of the offset's last digit.
    place: i32,
}

fn magnitude(value: f64) -> i32 {
    libm::floor(libm::log10(value) + 1e-9) as i32
}

impl Notation {
    /// An offset where labels would need too many digits, and a power of ten where they would
    /// still be very large or small.
    pub fn of(scale: &Scale) -> Self {
        if Self::in_decades(scale) {
            return Notation { offset: 0.0, exponent: 0, place: 0 };
        }
        let span = scale.to - scale.from;
        let place = magnitude(span) + 1;
        let largest = |offset: f64| (scale.from - offset).abs().max((scale.to - offset).abs());
        let unit = power_of_ten(place);
        let whole = magnitude(largest(0.0));
        let most_digits = if (-1..5).contains(&whole) { 5 } else { 3 };
        let crowded = whole - magnitude(span / 2.0) >= most_digits;
        let offset = if crowded { (scale.value(0.5) / unit).round() * unit } else { 0.0 };
        let leading = magnitude(largest(offset));
        let plain = (-3..5).contains(&leading) && (leading >= -2 || span > 2e-3);
        Notation { offset, exponent: if plain { 0 } else { leading }, place }
    }

    fn in_decades(scale: &Scale) -> bool {
        scale.log && scale.to / scale.from >= 8.0
    }

    /// TeX for the quantity that the ticks show, given TeX for the quantity itself.
    pub fn label(&self, label: &str) -> String {
        let mut shown = tex::enclosed(label);
        if self.offset != 0.0 {
            let (sign, size) = (if self.offset > 0.0 { '-' } else { '+' }, self.offset.abs());
            let leading = magnitude(size);
            let number = if (-3..7).contains(&leading) {
                trimmed(&to_place(size, -self.place)).to_owned()
            } else {
                let digits = to_place(size / power_of_ten(leading), leading - self.place);
                format!("{}\\times 10^{{{leading}}}", trimmed(&digits))
            };
            shown = format!("{shown} {sign} {number}");
        }
        match self.exponent {
            0 => shown,
            exponent if self.offset == 0.0 => format!("{shown}\\,/\\,10^{{{exponent}}}"),
            exponent => format!("({shown})\\,/\\,10^{{{exponent}}}"),
        }
    }
}

/// The width in ems of a number with this many decimals, without setting it.
fn number_width(value: f64, decimals: i32) -> f64 {
    let (mut digits, mut bound) = (1 + decimals.max(0), 10.0);
    while value.abs() >= bound * (1.0 - 1e-9) {
        (digits, bound) = (digits + 1, bound * 10.0);
    }
    let point = if decimals > 0 { 0.278 } else { 0.0 };
    0.5 * f64::from(digits) + point + if value < 0.0 { 0.778 } else { 0.0 }
}

/// Evenly spaced ticks: `(k + phase) × step` for whole k.
#[derive(Clone, Copy)]
struct Spacing {
    step: f64,
    phase: f64,
    decimals: i32,
    parts: i64,
}

/// An axis in its notation.
struct Shown<'a> {
    scale: &'a Scale,
    offset: f64,
    unit: f64,
}

impl Shown<'_> {
    fn ends(&self) -> [f64; 2] {
        [self.scale.from, self.scale.to].map(|end| (end - self.offset) / self.unit)
    }

    /// The index, value and share of each multiple of `step` on the axis.
    fn multiples(&self, step: f64, phase: f64) -> impl Iterator<Item = (i64, f64, f64)> {
        let [from, to] = self.ends().map(|end| end / step - phase);
        ((from - 1e-9).ceil() as i64..=(to + 1e-9).floor() as i64).take(400).map(move |k| {
            let value = (k as f64 + phase) * step;
            (k, value, self.scale.share(value * self.unit + self.offset).clamp(0.0, 1.0))
        })
    }

    /// How many labels of a spacing fit on the axis; none if any two would touch.
    fn label_count(&self, spacing: &Spacing, room: &Room) -> Option<usize> {
        let (mut count, mut taken) = (0, f64::NEG_INFINITY);
        for (_, value, share) in self.multiples(spacing.step, spacing.phase) {
            let reach = room.reach(number_width(value, spacing.decimals));
            if room.holds(share, reach) {
                if share * room.length - reach < taken + room.gap() {
                    return None;
                }
                (count, taken) = (count + 1, share * room.length + reach);
            }
        }
        Some(count)
    }
}

fn best_spacing(shown: &Shown, room: &Room, whole: bool) -> Option<Spacing> {
    let [from, to] = shown.ends();
    let pitch = room.size * if room.along { 5.5 } else { 4.5 };
    let wanted = (1.6 + room.length / pitch).clamp(2.4, 7.0);
    let coarsest = magnitude(to - from);
    let (mut best, mut least) = (None, f64::INFINITY);
    for exponent in coarsest - 1..=coarsest {
        let unit = power_of_ten(exponent);
        for (digits, unevenness, parts) in STEPS {
            // Odd multiples, such as 65 and 75, serve a short axis where 60, 70 and 80 do not fit.
            let phases: &[f64] = if digits == 1.0 || digits == 2.0 { &[0.0, 0.5] } else { &[0.0] };
            for &phase in phases {
                let halves = (digits * (1.0 + phase)).fract() != 0.0;
                let decimals = i32::from(halves) - exponent;
                let parts = if phase > 0.0 { 2 } else { parts };
                let spacing = Spacing { step: digits * unit, phase, decimals, parts };
                if whole && decimals > 0 {
                    continue;
                }
                let Some(count) = shown.label_count(&spacing, room) else { continue };
                let scarcity = FEW_LABELS_COST[count.min(2)];
                let marks = (to - from) / spacing.step;
                let misfit =
                    LABEL_COST * (count as f64 - wanted).abs() + MARK_COST * (marks - wanted).abs();
                let length = DECIMAL_COST * f64::from(decimals.max(0))
                    + if halves && decimals > 0 { HALF_COST } else { 0.0 };
                let cost = scarcity + misfit + unevenness + ODD_COST * phase + length;
                if cost < least {
                    (best, least) = (Some(spacing), cost);
                }
            }
        }
    }
    best
}

fn even(scale: &Scale, room: &Room, whole: bool) -> Ticks {
    let notation = Notation::of(scale);
    let shown = Shown { scale, offset: notation.offset, unit: power_of_ten(notation.exponent) };
    let Some(Spacing { step, phase, decimals, parts }) =
        best_spacing(&shown, room, whole && notation.exponent == 0)
    else {
        return Ticks::default();
    };
    let major = shown.multiples(step, phase).map(|(_, value, share)| {
        let fits = room.holds(share, room.reach(number_width(value, decimals)));
        Tick { share, label: fits.then(|| Typeset::math(&to_place(value, decimals))) }
    });
    let [from, to] = shown.ends();
    let fine = step / parts as f64;
    let legible =
        (!whole || fine.fract() == 0.0) && fine / (to - from) * room.length > 0.5 * room.size;
    let between = shown
        .multiples(fine, phase * parts as f64)
        .filter(|multiple| legible && multiple.0 % parts != 0);
    Ticks { major: major.collect(), minor: between.map(|multiple| multiple.2).collect() }
}

/// Ticks at powers of ten, with 2 and 5 times those where there are few.
fn decades(scale: &Scale, room: &Room) -> Ticks {
    let (first, last) = (magnitude(scale.from), magnitude(scale.to));
    let decade = scale.share(scale.from * 10.0) * room.length;
    let plain = first >= -3 && last <= 3;
    let needed = 2.0 * room.reach(if plain { 2.3 } else { 2.7 }) + 2.0 * room.gap();
    let stride = ((needed / decade.max(1e-3)).ceil() as i32).max(1);
    let sparse = scale.to / scale.from < 150.0 && 0.3 * decade > needed;
    let (mut ticks, mut taken) = (Ticks::default(), f64::NEG_INFINITY);
    for exponent in first..=last {
        for digit in 1..10 {
            let value = f64::from(digit) * power_of_ten(exponent);
            let share = scale.share(value);
            if !(-1e-9..=1.0 + 1e-9).contains(&share) {
                continue;
            }
            if (digit == 1 && exponent % stride == 0) || (sparse && (digit == 2 || digit == 5)) {
                let label = Typeset::math(&match digit {
                    _ if plain => to_place(value, -exponent),
                    1 => format!("10^{{{exponent}}}"),
                    _ => format!("{digit}{{\\times}}10^{{{exponent}}}"),
                });
                let (at, reach) = (share * room.length, room.reach(label.width));
                let fits = room.holds(share, reach) && at - reach >= taken + room.gap();
                taken = if fits { at + reach } else { taken };
                ticks.major.push(Tick { share, label: fits.then_some(label) });
            } else if decade > room.size * if digit == 1 { 0.4 } else { 2.5 }
                && (digit == 1 || stride == 1)
            {
                ticks.minor.push(share);
            }
        }
    }
    ticks
}
