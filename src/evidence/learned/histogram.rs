//! A two-sample test on a grid that needs no knowledge of the rows' autocorrelation.
//!
//! With a and b the shares of two independent sets of rows in a cell, and e the expected share,
//! D = Σ (a - e)(b - e)/e has mean zero if the rows follow e, however noisy each set is. Otherwise
//! it estimates the χ² divergence, which is about the share of e that lies where there are no rows.
//! The noise is measured by a - b.

/// A grid needs this many effective rows in each set for each cell that is used, or D is far from normal.
const ROWS_PER_CELL: f64 = 3.0;
/// Expected shares are raised by this fraction of an even share, so no near-empty cell dominates.
const FLOOR: f64 = 0.25;
/// An excess in a cell is capped at twice the expected share, plus this many σ of its noise.
const CAP_SIGMAS: f64 = 3.0;
/// This few cells measure the noise poorly, so it is taken as at least what the autocorrelation gives.
const FEW_CELLS: f64 = 32.0;
/// The coarsest grid has this many cells along each axis.
const LEAST_SIDE: usize = 4;

/// Shares in the cells of a line or a square grid: observed and expected, for each of two sets.
pub(super) struct Histograms {
    /// The cells along each axis: a power of two.
    pub side: usize,
    pub observed: [Vec<f64>; 2],
    pub expected: [Vec<f64>; 2],
}

/// The size of each set.
#[derive(Clone, Copy)]
pub(super) struct RowCounts {
    /// Kish's effective number, and the number of independent rows that the set is worth.
    pub distinct: f64,
    pub independent: f64,
    /// The draws that each set's expected shares were counted from.
    pub draws: f64,
}

/// How far the rows are from what was expected.
#[derive(Debug, Clone, Copy)]
pub(super) struct Divergence {
    /// D.
    pub size: f64,
    /// Its significance.
    pub sigmas: f64,
    /// The centre of the cell that most lacks rows, with each axis running from 0 to 1, and its width.
    pub emptiest: [f64; 2],
    pub cell_width: f64,
}

impl Divergence {
    /// The more significant of the two.
    pub fn or_clearer(self, other: Self) -> Self {
        if other.sigmas > self.sigmas.max(0.0) { other } else { self }
    }
}

impl Histograms {
    /// Scales a square grid's expected shares to the observed margins, so that only a dependence
    /// between its two axes can differ.
    pub fn match_margins(&mut self) {
        let side = self.side;
        for (observed, expected) in self.observed.iter().zip(&mut self.expected) {
            for [step, stride] in [[1, side], [side, 1]] {
                for line in 0..side {
                    let cells = || (0..side).map(|k| line * stride + k * step);
                    let [wanted, found] = [observed, &*expected]
                        .map(|shares| cells().map(|k| shares[k]).sum::<f64>());
                    cells().filter(|_| found > 0.0).for_each(|k| expected[k] *= wanted / found);
                }
            }
        }
    }

    /// The divergence on this grid or a coarser one, wherever it is most significant.
    pub fn divergence(mut self, rows: RowCounts) -> Divergence {
        let mut best =
            Divergence { size: 0.0, sigmas: f64::MIN, emptiest: [0.5; 2], cell_width: 0.5 };
        loop {
            if let Some(found) = self.on_this_grid(rows).filter(|d| d.sigmas > best.sigmas) {
                best = found;
            }
            if self.side <= LEAST_SIDE {
                return best;
            }
            self.coarsen();
        }
    }

    fn on_this_grid(&self, rows: RowCounts) -> Option<Divergence> {
        let ([a, b], [e, f]) = (&self.observed, &self.expected);
        let used = e.iter().zip(f).filter(|(e, f)| **e + **f > 0.0).count() as f64;
        let (mut size, mut noise, mut sum, mut squares) = (0.0, 0.0, 0.0, 0.0);
        let (mut emptiest, mut most_lacking) = (0, 0.0);
        for cell in 0..a.len() {
            let expected = 0.5 * (e[cell] + f[cell]);
            let weight = 1.0 / (expected + FLOOR / used);
            // Overhang shows as a lack of rows. An excess is capped, as it may be one large term.
            let cap = expected + CAP_SIGMAS * (expected / rows.distinct).sqrt();
            let [one, other] = [a[cell] - e[cell], b[cell] - f[cell]].map(|x| x.min(cap));
            // The draws' noise is in the weight too, which raises the mean by the last term.
            size += one * other * weight - 0.5 * weight * (expected * weight / rows.draws).powi(2);
            noise += 0.5 * (one - other).powi(2) * weight;
            sum += expected * weight;
            squares += (expected * weight).powi(2);
            let lacking = -(one + other) * weight.sqrt();
            if lacking > most_lacking {
                (emptiest, most_lacking) = (cell, lacking);
            }
        }
        // In units of the noise, D has the variance `squares` and an exponential tail.
        let least_noise = 1.0
            / if used <= FEW_CELLS { rows.independent.min(rows.distinct) } else { rows.distinct };
        let scaled = size / (noise / sum).max(least_noise + 1.0 / rows.draws);
        let sigmas = scaled / (squares + 0.5 * scaled.abs()).sqrt();
        let cell_width = 1.0 / self.side as f64;
        let emptiest =
            [emptiest % self.side, emptiest / self.side].map(|k| (k as f64 + 0.5) * cell_width);
        (ROWS_PER_CELL * used <= rows.distinct).then_some(Divergence {
            size,
            sigmas,
            emptiest,
            cell_width,
        })
    }

    fn coarsen(&mut self) {
        let (side, half) = (self.side, self.side / 2);
        for shares in self.observed.iter_mut().chain(&mut self.expected) {
            let mut coarse = vec![0.0; half * (shares.len() / side).div_ceil(2)];
            for (line, shares) in shares.chunks(side).enumerate() {
                let pairs = coarse[line / 2 * half..].iter_mut().zip(shares.chunks(2));
                pairs.for_each(|(sum, pair)| *sum += pair[0] + pair[1]);
            }
            *shares = coarse;
        }
        self.side = half;
    }
}
