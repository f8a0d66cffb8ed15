//! Seeded random numbers.

/// A seeded generator whose stream is the same on 32-bit and 64-bit targets.
#[derive(Debug, Clone)]
pub struct Random(fastrand::Rng);

impl Random {
    /// Starts the stream that belongs to `seed`.
    pub fn new(seed: u64) -> Self {
        Self(fastrand::Rng::with_seed(seed))
    }

    /// A uniform draw strictly between 0 and 1.
    pub fn uniform(&mut self) -> f64 {
        ((self.0.u64(..) >> 12) as f64 + 0.5) / (1_u64 << 52) as f64
    }

    /// A standard normal draw (Box-Muller).
    pub fn normal(&mut self) -> f64 {
        let radius = (-2.0 * libm::log(self.uniform())).sqrt();
        radius * libm::cos(std::f64::consts::TAU * self.uniform())
    }

    /// A uniform whole number below `count`, which must not be zero.
    pub fn below(&mut self, count: usize) -> usize {
        self.0.u64(..count as u64) as usize
    }
}
