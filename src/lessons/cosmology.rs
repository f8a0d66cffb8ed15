//! The expansion of a flat universe with early dark energy (Smith, Poulin and Amin 2020).
//!
//! The field Θ = φ/f has the potential m²f²(1 - cos Θ)³. Densities are physical, ω = Ωh², so that
//! E = H / (100 km/s/Mpc) obeys E² = Σω. With f in reduced Planck masses, m and the velocity u of Θ
//! in units of 100 km/s/Mpc, and N = ln a:
//!
//! - dΘ/dN = u/E and du/dN = -3u - 3m²(1 - cos Θ)² sin Θ / E (Klein-Gordon);
//! - ω(EDE) = f² (u²/2 + m²(1 - cos Θ)³) / 3 (Friedmann).
//!
//! The oscillations slow down about as fast as the expansion does, so equal steps in N serve
//! throughout. Neutrinos are massless, and the redshifts of decoupling are held fixed.

/// The fiducial H0, over 100 km/s/Mpc.
pub const HUBBLE: f64 = 0.7;
/// The redshift at which the baryons are released.
pub const DRAG_REDSHIFT: f64 = 1060.35;

const LAST_SCATTERING: f64 = 1090.0;
const BARYONS: f64 = 0.0224;
const MATTER: f64 = BARYONS + 0.125;
/// At 2.7255 K.
const PHOTONS: f64 = 2.4730e-5;
/// Photons and 3.046 neutrinos, each with (7/8)(4/11)^(4/3) of their density.
const RADIATION: f64 = PHOTONS * (1.0 + 3.046 * 0.227_107);
const LAMBDA: f64 = HUBBLE * HUBBLE - MATTER - RADIATION;
/// c / (100 km/s/Mpc), in Mpc.
const HUBBLE_DISTANCE: f64 = 2_997.924_58;
/// ħ × 100 km/s/Mpc, in eV.
const HUBBLE_ENERGY: f64 = 2.1331e-33;

/// The grid runs from N = -16, where the field is still frozen, to today.
const STEPS: usize = 4000;
const STEP: f64 = 0.004;

/// What is asked of the field.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Target {
    /// Its greatest share of the total density.
    pub fraction: f64,
    /// The redshift at which it has that share.
    pub redshift: f64,
    /// Its starting value Θᵢ, between 0 and π.
    pub angle: f64,
}

/// An expansion history.
#[derive(Debug, Clone, PartialEq)]
pub struct Universe {
    /// The field's m, in eV.
    pub mass: f64,
    /// Its f, in reduced Planck masses.
    pub decay_constant: f64,
    /// Its density at each point of the grid.
    field: Vec<f64>,
}

/// The densities of radiation, matter and Λ at a scale factor.
pub fn ordinary_densities(a: f64) -> [f64; 3] {
    let cube = a * a * a;
    [RADIATION / (cube * a), MATTER / cube, LAMBDA]
}

fn ordinary(a: f64) -> f64 {
    ordinary_densities(a).iter().sum()
}

fn scale_factor(place: f64) -> f64 {
    libm::exp(STEP * (place - STEPS as f64))
}

fn place_of(redshift: f64) -> f64 {
    (STEPS as f64 - libm::log1p(redshift) / STEP).clamp(0.0, STEPS as f64)
}

/// The field's density along the grid up to `last`, by fourth-order Runge-Kutta steps.
fn evolve([ln_m2, ln_f2]: [f64; 2], angle: f64, last: usize) -> Vec<f64> {
    let (m2, f2, half_step) = (libm::exp(ln_m2), libm::exp(ln_f2), libm::exp(0.5 * STEP));
    let slopes = |others: f64, theta: f64, u: f64| {
        let (sine, cosine) = libm::sincos(0.5 * theta);
        let height = 2.0 * sine * sine;
        let density = f2 * (0.5 * u * u + m2 * height * height * height) / 3.0;
        let rate = (others + density).sqrt();
        [u / rate, -3.0 * u - 6.0 * m2 * height * height * sine * cosine / rate, density]
    };
    let (mut a, mut theta, mut u) = (scale_factor(0.0), angle, 0.0);
    let mut densities = Vec::with_capacity(last + 1);
    for _ in 0..=last {
        let k1 = slopes(ordinary(a), theta, u);
        densities.push(k1[2]);
        let middle = ordinary(a * half_step);
        a *= half_step * half_step;
        let k2 = slopes(middle, theta + 0.5 * STEP * k1[0], u + 0.5 * STEP * k1[1]);
        let k3 = slopes(middle, theta + 0.5 * STEP * k2[0], u + 0.5 * STEP * k2[1]);
        let k4 = slopes(ordinary(a), theta + STEP * k3[0], u + STEP * k3[1]);
        theta += STEP / 6.0 * (k1[0] + 2.0 * (k2[0] + k3[0]) + k4[0]);
        u += STEP / 6.0 * (k1[1] + 2.0 * (k2[1] + k3[1]) + k4[1]);
    }
    densities
}

/// The N and the height of the peak of ln(field / the rest), from a parabola through its top.
fn peak(field: &[f64]) -> [f64; 2] {
    let (mut a, growth) = (scale_factor(0.0), libm::exp(STEP));
    let (mut top, mut greatest) = (0, 0.0);
    for (place, density) in field.iter().enumerate() {
        if density / ordinary(a) > greatest {
            (top, greatest) = (place, density / ordinary(a));
        }
        a *= growth;
    }
    let top = top.max(1).min(field.len() - 2);
    let [before, at, after] =
        [top - 1, top, top + 1].map(|i| libm::log(field[i] / ordinary(scale_factor(i as f64))));
    let shift = (0.5 * (before - after) / (before - 2.0 * at + after)).clamp(-1.0, 1.0);
    [STEP * (top as f64 + shift - STEPS as f64), at + 0.25 * (after - before) * shift]
}

impl Universe {
    /// ΛCDM.
    pub fn without_field() -> Self {
        Self { mass: 0.0, decay_constant: 0.0, field: vec![0.0; STEPS + 1] }
    }

    /// Finds m and f by Newton's method in their logarithms. `None` if that does not converge.
    pub fn solve(target: Target) -> Option<Self> {
        const NUDGE: f64 = 0.01;
        const TOLERANCE: f64 = 1e-4;
        let Target { fraction, redshift, angle } = target;
        let odds = fraction / (1.0 - fraction);
        let last = (place_of(redshift / 10.0) as usize).max(2);
        let miss = |guess: [f64; 2]| {
            let [when, height] = peak(&evolve(guess, angle, last));
            [when + libm::log1p(redshift), height - libm::log(odds)]
        };
        // The field thaws when the slope of its potential overcomes the friction.
        let (height, rate2) = (1.0 - libm::cos(angle), ordinary(1.0 / (1.0 + redshift)));
        let m2 = 3.0 * rate2 * angle / (height * height * libm::sin(angle).max(0.3));
        let mut guess = [m2, 5.0 * odds * rate2 / (m2 * height.powi(3))].map(libm::log);
        for _ in 0..40 {
            let off = miss(guess);
            if off[0].abs() < TOLERANCE && off[1].abs() < TOLERANCE {
                let [m, f] = guess.map(|ln_square| libm::exp(0.5 * ln_square));
                let field = evolve(guess, angle, STEPS);
                return Some(Self { mass: m * HUBBLE_ENERGY, decay_constant: f, field });
            }
            let [by_m, by_f] = [[NUDGE, 0.0], [0.0, NUDGE]].map(|[dm, df]| {
                let nudged = miss([guess[0] + dm, guess[1] + df]);
                [(nudged[0] - off[0]) / NUDGE, (nudged[1] - off[1]) / NUDGE]
            });
            let determinant = by_m[0] * by_f[1] - by_f[0] * by_m[1];
            let step = [off[0] * by_f[1] - by_f[0] * off[1], by_m[0] * off[1] - off[0] * by_m[1]]
                .map(|term| term / determinant);
            let length = step[0].abs().max(step[1].abs()).max(1.0);
            guess = [guess[0] - step[0] / length, guess[1] - step[1] / length];
        }
        None
    }

    /// The field's density at a redshift.
    pub fn density(&self, redshift: f64) -> f64 {
        self.density_at(place_of(redshift))
    }

    /// The field's share of the total density at a redshift.
    pub fn fraction(&self, redshift: f64) -> f64 {
        let own = self.density(redshift);
        own / (own + ordinary(1.0 / (1.0 + redshift)))
    }

    /// The comoving distance that sound has travelled by a redshift, in Mpc.
    pub fn sound_horizon(&self, redshift: f64) -> f64 {
        let speed = |a: f64| 1.0 / (3.0 * (1.0 + 0.75 * BARYONS / PHOTONS * a)).sqrt();
        let before_grid = HUBBLE_DISTANCE * scale_factor(0.0) / (3.0 * RADIATION).sqrt();
        before_grid + self.distance(0.0, place_of(redshift), 0.0, &speed)
    }

    /// The h at which the sound horizon at last scattering spans the same angle as in ΛCDM with
    /// the fiducial h, if the densities of matter and radiation stay as they are.
    pub fn hubble_at_fixed_angle(&self) -> f64 {
        let (lcdm, start) = (Self::without_field(), place_of(LAST_SCATTERING));
        let depth = |universe: &Self, h: f64| {
            universe.distance(start, STEPS as f64, h * h - HUBBLE * HUBBLE, &|_| 1.0)
        };
        let shrinkage = self.sound_horizon(LAST_SCATTERING) / lcdm.sound_horizon(LAST_SCATTERING);
        let wanted = shrinkage * depth(&lcdm, HUBBLE);
        let (mut low, mut high) = (0.5, 8.0);
        for _ in 0..20 {
            let middle = 0.5 * (low + high);
            *(if depth(self, middle) > wanted { &mut low } else { &mut high }) = middle;
        }
        0.5 * (low + high)
    }

    fn density_at(&self, place: f64) -> f64 {
        let below = (place as usize).min(STEPS - 1);
        self.field[below] + (place - below as f64) * (self.field[below + 1] - self.field[below])
    }

    /// ∫ speed dN / (aH) between two places of the grid by the midpoint rule, with Λ raised by
    /// `extra`.
    fn distance(&self, from: f64, to: f64, extra: f64, speed: &dyn Fn(f64) -> f64) -> f64 {
        const SLICES: u32 = 500;
        let width = (to - from) / f64::from(SLICES);
        let slice = |k: u32| {
            let place = from + width * (f64::from(k) + 0.5);
            let a = scale_factor(place);
            speed(a) / (a * (ordinary(a) + extra + self.density_at(place)).sqrt())
        };
        HUBBLE_DISTANCE * STEP * width * (0..SLICES).map(slice).sum::<f64>()
    }
}
