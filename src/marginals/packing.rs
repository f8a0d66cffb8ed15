//! A grid of heights in few bytes.

use super::raster::Raster;
use ndarray::{ArrayView2, Axis, Slice};
use serde::{Deserialize, Serialize};

const DIGITS: &[u8; 64] = b"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";

/// The greatest number that two digits hold.
const TOP: u16 = 4095;

/// No grid has a side longer than this.
const LONGEST_SIDE: usize = 513;

/// The square root of each height over the peak, in 12 bits. That is good to 0.1% at the 95% contour.
///
/// As text, each number is two base-64 digits: the columns, the rows, then the heights, with each
/// run of zeros as a 0 and its length.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub(super) struct Packed {
    pub size: [usize; 2],
    roots: Vec<u16>,
}

impl Packed {
    pub fn of(plane: &Raster) -> Self {
        let per_peak = 1.0 / plane.values.iter().copied().fold(0.0, f32::max);
        let root = |height: &f32| ((height * per_peak).sqrt() * f32::from(TOP) + 0.5) as u16;
        Self { size: plane.size, roots: plane.values.iter().map(root).collect() }
    }

    /// The height at a node, over the peak.
    #[inline]
    pub fn height(&self, node: usize) -> f32 {
        let root = f32::from(self.roots[node]) * (1.0 / f32::from(TOP));
        root * root
    }

    /// The length of the text.
    pub fn bytes(&self) -> usize {
        2 * self.numbers().len()
    }

    /// Every other node along an axis of odd length.
    pub fn thinned(&self, axis: usize) -> Self {
        let all = ArrayView2::from_shape((self.size[1], self.size[0]), &self.roots)
            .expect("there is a root for each node");
        let kept = all.slice_axis(Axis(1 - axis), Slice::new(0, None, 2));
        Self { size: [kept.ncols(), kept.nrows()], roots: kept.iter().copied().collect() }
    }

    fn numbers(&self) -> Vec<u16> {
        let mut numbers = self.size.map(|nodes| nodes as u16).to_vec();
        for run in self.roots.chunk_by(|a, b| (*a == 0) == (*b == 0)) {
            match run[0] {
                0 => {
                    numbers.extend(run.chunks(TOP.into()).flat_map(|zeros| [0, zeros.len() as u16]))
                }
                _ => numbers.extend_from_slice(run),
            }
        }
        numbers
    }
}

impl From<Packed> for String {
    fn from(packed: Packed) -> Self {
        let digits = packed.numbers().into_iter().flat_map(|number| [number >> 6, number & 63]);
        digits.map(|digit| char::from(DIGITS[usize::from(digit & 63)])).collect()
    }
}

impl TryFrom<String> for Packed {
    type Error = &'static str;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        unpack(text.as_bytes()).ok_or("a two-dimensional density is damaged")
    }
}

fn unpack(text: &[u8]) -> Option<Packed> {
    let mut values = [None; 256];
    (0..).zip(DIGITS).for_each(|(value, &digit)| values[usize::from(digit)] = Some(value));
    let number = |pair: &[u8]| {
        Some(values[usize::from(pair[0])]? << 6 | values[usize::from(*pair.get(1)?)]?)
    };
    let mut numbers = text.chunks(2).map(number);
    let size = [numbers.next()??, numbers.next()??].map(|nodes: u16| usize::from(nodes));
    if !size.iter().all(|side| (2..=LONGEST_SIDE).contains(side)) {
        return None;
    }
    let mut roots = Vec::with_capacity(size[0] * size[1]);
    while roots.len() < size[0] * size[1] {
        match numbers.next()?? {
            0 => roots.resize(roots.len() + usize::from(numbers.next()??), 0),
            root => roots.push(root),
        }
    }
    (roots.len() == size[0] * size[1] && numbers.next().is_none()).then_some(Packed { size, roots })
}
