//! What early dark energy does to the expansion, the sound horizon and H0.

use super::cosmology::{DRAG_REDSHIFT, HUBBLE, Target, Universe, ordinary_densities};
use super::exhibit::{chart, key, shaded, table};
use super::{Chains, Control, Exhibit, Findings, Inputs, Job, Kind, Lesson, Scene};
use crate::analysis::Floats;
use crate::chain::Diagnostic;
use crate::figures::{Align, Axis, Chart, Dash, Mark, Point};
use crate::formats::Source;
use crate::prose::decimal;

const FRACTION: usize = 0;
const LOG_REDSHIFT: usize = 1;
const ANGLE: usize = 2;

/// The series of the findings: the numbers of the table, then 1 + z and the field's density in turn.
const SUMMARY: usize = 0;
const HISTORY: usize = 1;
const DECADES: u32 = 6;
const POINTS_A_DECADE: u32 = 150;

pub(super) const LESSON: Lesson = Lesson {
    name: "early-dark-energy",
    title: "Early dark energy",
    summary: "Solve for a field that speeds up the young universe, and see it raise $H_0$.",
    paragraphs: &[
        "Sound waves crossed the young universe until atoms formed. The distance that they covered, \
         $r_\\mathrm{d}$, is the ruler by which the CMB and galaxy surveys measure $H_0$. A shorter \
         ruler means a higher $H_0$.",
        "Early dark energy shortens it. A field $\\Theta = \\phi/f$ starts at $\\Theta_\\mathrm{i}$ \
         on the potential $V = m^2 f^2 (1 - \\cos\\Theta)^3$. The expansion holds it still, so its \
         density stays constant while all else thins out. Near the redshift $z_\\mathrm{c}$ it \
         rolls, oscillates and fades faster than radiation.",
        "You choose its peak share $f_\\mathrm{EDE}$ and the time of the peak. The page solves the \
         Friedmann and Klein-Gordon equations, and searches for the $m$ and $f$ that give them. \
         The sliders span the paper’s priors.",
        "Raise the share, and then move the peak earlier: the field matters less when it is gone \
         long before the sound stops.",
    ],
    steps: &[],
    controls: &[
        Control::studied(
            "fraction",
            "Peak share $f_\\mathrm{EDE}$",
            Kind::Range([0.01, 0.5, 0.01]),
            0.1,
        ),
        Control::studied(
            "redshift",
            "Time $\\log_{10} z_\\mathrm{c}$",
            Kind::Range([3.2, 4.2, 0.01]),
            3.56,
        ),
        Control::studied(
            "angle",
            "Start $\\Theta_\\mathrm{i}$",
            Kind::Range([0.1, 3.1, 0.01]),
            2.83,
        ),
    ],
    chains: Chains::None,
    repeats: 0,
    study,
    show,
};

fn study(inputs: &Inputs, _: Job, _: &[&dyn Source]) -> Result<Findings, Diagnostic> {
    let values = &inputs.values;
    let redshift = libm::pow(10.0, values[LOG_REDSHIFT]);
    let universe =
        Universe::solve(Target { fraction: values[FRACTION], redshift, angle: values[ANGLE] })
            .ok_or_else(|| {
                Diagnostic::error("no-solution", "No m and f were found that give this peak.")
            })?;
    let summary = vec![
        universe.mass,
        universe.decay_constant,
        Universe::without_field().sound_horizon(DRAG_REDSHIFT),
        universe.sound_horizon(DRAG_REDSHIFT),
        universe.hubble_at_fixed_angle(),
    ];
    let mut history = Vec::new();
    for point in 0..=DECADES * POINTS_A_DECADE {
        let stretch = libm::pow(10.0, f64::from(point) / f64::from(POINTS_A_DECADE));
        history.extend([stretch, universe.density(stretch - 1.0)]);
    }
    Ok(Findings { series: vec![Floats(summary), Floats(history)], ..Findings::default() })
}

fn show(scene: &Scene) -> Exhibit {
    let [mass, decay_constant, usual, horizon, hubble] =
        std::array::from_fn(|i| scene.series(SUMMARY)[i]);
    let row = |name: &str, usual: f64, found: f64| {
        let sign = if found > usual { "+" } else { "" };
        let change = decimal(100.0 * (found / usual - 1.0), 1);
        format!("{name}|{}|{}|{sign}{change}%", decimal(usual, 1), decimal(found, 1))
    };
    let rows = [
        "|ΛCDM|With the field|Change".to_owned(),
        row("Sound horizon (Mpc)", usual, horizon),
        row("H₀ from BAO", 100.0 * HUBBLE, 100.0 * HUBBLE * usual / horizon),
        row("H₀ from the CMB’s angle", 100.0 * HUBBLE, 100.0 * hubble),
    ];
    let note = "H₀ is in km/s/Mpc, from a fiducial 70. BAO fix its product with the sound horizon; the \
                CMB row keeps the acoustic angle and the matter density. A full fit moves the densities too.";
    let exponent = libm::floor(libm::log10(mass));
    let verdict = format!(
        "This peak needs $m = {} \\times 10^{{{exponent}}}$ eV and $f = {}$ reduced Planck masses.",
        decimal(mass / libm::pow(10.0, exponent), 2),
        decimal(decay_constant, 3)
    );
    let history = scene.series(HISTORY).as_chunks().0;
    Exhibit {
        charts: [densities(scene, history), share(scene, history)],
        verdict,
        table: table("The sound horizon and the inferred Hubble constant", &rows, note),
    }
}

fn densities(scene: &Scene, history: &[Point]) -> Chart {
    let (mut marks, mut legend) = (Vec::new(), Vec::new());
    let looks = [
        ("Radiation", 2, Dash::DotDashed),
        ("Matter", 0, Dash::Dotted),
        ("Λ", 3, Dash::Dashed),
        ("EDE", 1, Dash::Solid),
    ];
    for (component, (name, colour, dash)) in looks.into_iter().enumerate() {
        let point = |&[stretch, field]: &Point| {
            let density =
                ordinary_densities(1.0 / stretch).get(component).copied().unwrap_or(field);
            [stretch, density / (HUBBLE * HUBBLE)]
        };
        let pen = scene.pen(colour).dashed(dash);
        marks.push(Mark::Line(history.iter().map(point).collect(), pen));
        legend.push(key(pen, name));
    }
    let axes = [
        Axis::new("1 + z").logarithmic().between(1.0, 1e6),
        Axis::new("\\rho / \\rho_\\mathrm{crit,0}").logarithmic().between(1e-6, 1e20),
    ];
    chart(
        axes,
        marks,
        legend,
        "The densities of radiation, matter, Λ and early dark energy against redshift.",
    )
}

fn share(scene: &Scene, history: &[Point]) -> Chart {
    let point = |&[stretch, field]: &Point| {
        [stretch, field / (field + ordinary_densities(1.0 / stretch).iter().sum::<f64>())]
    };
    let shares: Vec<Point> = history.iter().map(point).collect();
    let peak = shares.iter().fold(0.0, |peak, point| point[1].max(peak));
    let top = if peak < 0.205 { 0.22 } else { 0.55 };
    let pen = scene.pen(1);
    let marks = vec![
        Mark::VerticalRule(1.0 + DRAG_REDSHIFT, scene.guide()),
        Mark::Label(
            [DRAG_REDSHIFT, top],
            "\\text{Sound stops}".into(),
            Align::Right,
            scene.guide().colour,
        ),
        shaded(&shares, pen.colour),
        Mark::Line(shares, pen),
    ];
    let axes = [
        Axis::new("1 + z").logarithmic().between(30.0, 3e5),
        Axis::new("\\rho_\\mathrm{EDE} / \\rho_\\mathrm{total}").between(0.0, top),
    ];
    let legend = vec![key(pen, "Share of EDE (time runs to the left)")];
    chart(axes, marks, legend, "Early dark energy’s share of the total density against redshift.")
}
