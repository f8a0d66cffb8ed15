//! The height above which a one-dimensional density holds a given probability.

const BANDS: usize = 128;

/// A straight piece of the line: its lowest and highest density, and the probability under it.
pub(super) struct Segment {
    pub low: f64,
    pub high: f64,
    pub mass: f64,
}

impl Segment {
    /// The probability under the part that is at or above `height`.
    fn mass_above(&self, height: f64) -> f64 {
        if self.low >= height {
            self.mass
        } else if self.high <= height {
            0.0
        } else {
            let share = (self.high - height) / (self.high - self.low);
            self.mass * share * ((self.high + height) / (self.high + self.low))
        }
    }
}

/// The segments of a density, with their probability counted into equal bands of height.
pub(super) struct LevelSets {
    segments: Vec<Segment>,
    /// The greatest density.
    pub peak: f64,
    /// For each band, the probability of the segments whose low end, and whose high end, is in it
    /// or higher. The probability above the band's floor lies between the two.
    above: [[f64; 2]; BANDS + 1],
}

impl LevelSets {
    pub fn new(segments: Vec<Segment>, peak: f64) -> Self {
        let per_height = BANDS as f64 / peak;
        let band = |height: f64| ((height * per_height) as u32 as usize).min(BANDS);
        let mut above = [[0.0; 2]; BANDS + 1];
        for segment in &segments {
            above[band(segment.low)][0] += segment.mass;
            above[band(segment.high)][1] += segment.mass;
        }
        for band in (0..BANDS).rev() {
            above[band] = [0, 1].map(|end| above[band][end] + above[band + 1][end]);
        }
        Self { segments, peak, above }
    }

    /// The density above which the share `level` of the probability lies.
    ///
    /// Bisects between the heights that the bands allow. A segment that is wholly above or below
    /// the bracket is settled and dropped, so each step is cheaper than the last.
    pub fn height_holding(&self, level: f64) -> f64 {
        let mut wanted = level * self.above[0][0];
        let [sure, possible] =
            [0, 1].map(|end| self.above.partition_point(|sums| sums[end] >= wanted));
        let floor = |band: usize| self.peak * band.min(BANDS) as f64 / BANDS as f64;
        let (mut low, mut high) = (floor(sure.saturating_sub(1)), floor(possible));
        let mut open: Vec<&Segment> = self.segments.iter().collect();
        for _ in 0..200 {
            open.retain(|segment| {
                wanted -= if segment.low >= high { segment.mass } else { 0.0 };
                segment.low < high && segment.high > low
            });
            let middle = (low + high) / 2.0;
            let held: f64 = open.iter().map(|segment| segment.mass_above(middle)).sum();
            *(if held >= wanted { &mut low } else { &mut high }) = middle;
            if high - low <= 1e-13 * high {
                break;
            }
        }
        low
    }
}
