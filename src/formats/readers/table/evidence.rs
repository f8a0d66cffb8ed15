//! The ln Z that a nested sampler's columns hold: dynesty's running `logz`, or anesthetic's
//! `logL_birth`.

use super::roles::{Role, plain};
use crate::chain::{Assumption, Chain, Reported, Stake, Topic};
use crate::formats::readers::nested::{live_counts, weigh};
use crate::formats::toolkit::job::Job;
use crate::formats::toolkit::layout::{Layout, Pick};
use crate::numeric::argsort;

/// Samplers write a birth contour below this for points that were drawn from the whole prior.
const WHOLE_PRIOR: f64 = -1e29;
/// A contour is the same in two columns to within single precision.
const SAME_CONTOUR: f64 = 2e-7;
/// Weights rebuilt from the births may differ from the table's by so much in all, through rounding
/// and the choice of quadrature.
const WEIGHTS_DIFFER: f64 = 0.05;
/// A run is unfinished if the volume that is left could add this share to Z.
const UNFINISHED: f64 = 0.1;

/// The columns that are carried after the parameters until the rows are read.
#[derive(Default)]
pub struct Carried(Vec<String>);

impl Carried {
    pub fn add_to(layout: &mut Layout, roles: &[Role]) -> Self {
        let cells = (0..roles.len()).filter(|&cell| roles[cell] == Role::OfNestedRun);
        let cells: Vec<usize> = cells.filter(|_| !layout.parameters.is_empty()).collect();
        layout.parameters.extend(cells.iter().map(|&cell| Pick::as_it_is(cell)));
        Self(cells.iter().map(|&cell| plain(&layout.names[cell])).collect())
    }

    /// Takes the columns off the chains, and reports the evidence that they hold.
    pub fn take(self, job: &mut Job, chains: &mut [Chain]) {
        let mut columns = Vec::new();
        for chain in chains.iter_mut() {
            columns = chain.columns.split_off(chain.columns.len() - self.0.len());
        }
        let ([chain], None) = (&*chains, job.info.reported) else { return };
        let column = |name: &str| columns[self.0.iter().position(|own| own == name)?].as_slice();
        let (reported, source) = match (column("lnz"), column("lnlbirth")) {
            (Some(ln_z), _) if ln_z.is_sorted() => {
                let ln_z = ln_z[ln_z.len() - 1];
                let last = |name| column(name)?.last().copied().filter(|x| x.is_finite());
                let top = chain.ln_like.as_ref().and_then(|ln_like| ln_like.last());
                if top.zip(last("lnvol")).is_some_and(|(l, x)| l + x - ln_z > libm::log(UNFINISHED))
                {
                    job.facts.assume(Assumption::guessed(
                        Topic::Rows,
                        Stake::Limits,
                        "The last row leaves much of the posterior's volume, yet the rows and their ln Z are taken as final.",
                        "Let the run finish, and save all its rows.",
                    ));
                }
                let error = last("lnzerr").map(f64::abs);
                (Some(Reported { ln_z, error }), "the last value of the running evidence")
            }
            (_, Some(births)) => {
                let reported = from_births(chain, births);
                if reported.is_none() {
                    job.explain("The birth contours give no ln Z, as these are not all the dead points with their own weights.");
                }
                (reported, "rebuilt from the contours at which the points were born and died")
            }
            _ => return,
        };
        job.info.reported =
            reported.filter(|z| z.ln_z.is_finite() && z.error.is_none_or(f64::is_finite));
        if job.info.reported.is_some() {
            job.explain(format!("The reported ln Z is {source}."));
        }
    }
}

/// The evidence, unless rows were left out, resampled or reweighted.
fn from_births(chain: &Chain, births: &[f64]) -> Option<Reported> {
    let ln_like = chain.ln_like.as_ref()?.as_slice()?;
    let birth = |row: usize| births[row].max(f64::NEG_INFINITY);
    let mut order = argsort(ln_like);
    order.retain(|&row| ln_like[row] > birth(row) && ln_like[row].is_finite());
    let deaths: Vec<f64> = order.iter().map(|&row| ln_like[row]).collect();
    // Each point was born when another died, or at the start.
    let is_known = |birth: f64| {
        let slack = SAME_CONTOUR * birth.abs();
        let next = deaths.get(deaths.partition_point(|&death| death < birth - slack));
        birth < WHOLE_PRIOR || next.is_some_and(|&death| death <= birth + slack)
    };
    if deaths.is_empty() || !order.iter().all(|&row| is_known(birth(row))) {
        return None;
    }
    let live = live_counts(&deaths, order.iter().map(|&row| birth(row)).collect());
    let (weights, reported) = weigh(&deaths, &live);
    let total = chain.weight.sum();
    let differences =
        order.iter().zip(weights).map(|(&row, own)| (chain.weight[row] / total - own).abs());
    (differences.sum::<f64>() < WEIGHTS_DIFFER).then_some(reported)
}
