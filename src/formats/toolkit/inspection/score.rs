//! What the rows say about their score and their prior.

use super::density::{self, Finding};
use super::sketch::{LEAST_ROWS, Sketch, Surface, score_of, varies};
use crate::chain::{
    Assumption, Basis, Caveat, CaveatKind, Diagnostic, Loaded, Prior, Run, Sampling, Stake, Topic,
};
use crate::formats::toolkit::regression::{Design, Monomials};
use crate::formats::toolkit::score::{Meaning, QUESTION};
use crate::numeric::Moments;

/// For a Gaussian in d dimensions ln L has skewness -√(8/d). Above this, its sign looks wrong.
const SUSPECT_SKEWNESS: f64 = 0.3;
/// With fewer distinct rows than this, the skewness of a Markov chain is mostly noise.
const ROWS_FOR_SKEWNESS: usize = 250;
/// A uniform distribution has kurtosis 1.8, a triangular one 2.4 and a normal one 3.
const FLAT_KURTOSIS: f64 = 2.55;
/// The rows of a chain that are searched for repeated points, and the fewest repeats that count.
const REPEAT_ROWS: usize = 5000;
const LEAST_REPEATS: usize = 10;
/// The rounding of a point in the files may move its score by this much.
const SAME_SCORE: f64 = 0.05;
/// A parameter with a Gaussian posterior adds 0.5 to the variance of the score, and no less than this.
const NO_PARAMETER: f64 = 0.05;
/// A column is independent of the others if they leave this share of its variance.
const INDEPENDENT: f64 = 0.9;
/// The values of a positive parameter seldom differ by more than this factor.
const PARAMETER_RATIO: f64 = 30.0;
/// The precision to which a prior column must be a parabola that peaks at 0.
const PRIOR_PRECISION: f64 = 1e-3;

/// Takes away a score that cannot be that of these rows. True if one is left.
pub fn discard_if_false(loaded: &mut Loaded, sketch: Option<&Sketch>) -> bool {
    let run = &loaded.run;
    if run.chains.iter().any(|chain| score_of(chain).is_none()) {
        return false;
    }
    // A run with no likelihood and flat priors does have a constant score.
    let is_of_flat_prior = !is_asked(run) && sketch.is_some_and(is_flat);
    let (code, cause, remedy) = if is_constant(run) && !is_of_flat_prior {
        loaded.run.chains.iter_mut().for_each(|chain| chain.ln_like = None);
        ("score-constant", "The score is the same on every row", "Save the run with its ln L")
    } else if differs_on_repeats(run) {
        let remedy = "Save the run again with every sampled parameter, to full precision, and each \
                      score on the row that it belongs to";
        ("score-mismatched", "Rows at one and the same point have different scores", remedy)
    } else {
        return true;
    };
    loaded.run.chains.iter_mut().for_each(|chain| chain.ln_post = None);
    loaded.facts.fit.fault = Some(format!("{cause}. {remedy}."));
    let text = format!("{cause}, so the samples give no evidence.");
    let message = format!("{text} {remedy}, or type in a ln Z.");
    loaded.run.info.diagnostics.push(Diagnostic::warning(code, message));
    loaded.run.info.mapping.push(text.clone());
    loaded.facts.settle(Assumption::checked(Topic::Score, text));
    loaded.facts.settle(Assumption::checked(Topic::Prior, "With no score, no prior is used."));
    false
}

fn is_asked(run: &Run) -> bool {
    run.info.questions.iter().any(|question| question.id == QUESTION)
}

fn is_constant(run: &Run) -> bool {
    let scores = run.chains.iter().flat_map(|chain| score_of(chain).into_iter().flatten());
    let first = scores.clone().next();
    scores.clone().all(|score| Some(score) == first) && scores.count() >= LEAST_ROWS
}

fn standard_moment(values: &[f64], shares: &[f64], order: i32) -> f64 {
    let Moments { mean, sd } = Moments::of(values, shares);
    values.iter().zip(shares).map(|(x, share)| share * ((x - mean) / sd).powi(order)).sum()
}

fn is_flat(sketch: &Sketch) -> bool {
    sketch.columns.iter().all(|column| standard_moment(column, &sketch.shares, 4) < FLAT_KURTOSIS)
}

/// Whether most rows that repeat the point before them, as a rejected step does, change its score.
fn differs_on_repeats(run: &Run) -> bool {
    if run.info.caveats.iter().any(|caveat| caveat.kind == CaveatKind::ColumnsMissing) {
        return false;
    }
    let (mut repeats, mut changes) = (0, 0);
    for chain in &run.chains {
        let Some(scores) = score_of(chain) else { continue };
        for row in 1..chain.rows().min(REPEAT_ROWS) {
            if chain.columns.iter().all(|column| column[row] == column[row - 1]) {
                repeats += 1;
                changes += usize::from((scores[row] - scores[row - 1]).abs() > SAME_SCORE);
            }
        }
    }
    repeats >= LEAST_REPEATS && 2 * changes > repeats
}

/// Compares the score with the density of the rows. `meaning` is what its column was taken for, if
/// the user can say otherwise. Gives the factor by which ln L seems to be wrong.
pub fn compare(loaded: &mut Loaded, sketch: &Sketch, meaning: Option<Meaning>) -> Option<f64> {
    check_prior_peak(loaded, sketch);
    let Loaded { run, facts } = loaded;
    let is_mcmc = run.info.sampling == Sampling::Mcmc;
    let mut finding = density::compare(sketch, is_mcmc);
    // A posterior's logarithm has a peak above and a tail below, whatever its shape.
    if matches!(finding, Finding::Undecided | Finding::Disagrees(_))
        && is_asked(run)
        && sketch.rows() >= ROWS_FOR_SKEWNESS
        && standard_moment(&sketch.scores, &sketch.shares, 3) > SUSPECT_SKEWNESS
    {
        finding = Finding::LikelihoodTimes(-1.0);
    }
    let guess =
        |topic, text: &str, remedy: &str| Assumption::guessed(topic, Stake::Evidence, text, remedy);
    let is_prior_open = facts.on(Topic::Prior).any(|own| own.basis <= Basis::User)
        || run.info.parameters.iter().any(|p| p.prior == Some(Prior::Missing));
    facts.fit.may_hold_prior = matches!(finding, Finding::PriorTimes(0.0));
    let is_sampled_open = facts.on(Topic::Sampled).all(|own| own.basis != Basis::Files);
    match finding {
        Finding::Agrees => {
            let guesses = facts.assumptions.iter_mut().filter(|own| own.basis == Basis::Guess);
            for own in guesses.filter(|own| own.topic == Topic::Score) {
                let text = format!("{} The rows have the density that this gives, to a constant.", own.text);
                *own = Assumption::checked(Topic::Score, text);
            }
        }
        Finding::LikelihoodTimes(factor) => {
            wrong_factor(loaded, factor, meaning.and_then(|meaning| meaning.times(factor)));
            return Some(factor);
        }
        Finding::PriorTimes(times) => facts.assume(guess(
            Topic::Prior,
            match times {
                0.0 => "The rows follow the likelihood column alone, so it seems to hold the prior already.",
                2.0 => "The rows follow the score with the prior added once more, so it seems to lack it.",
                _ => "The rows follow the prior column with the opposite sign.",
            },
            "Say what the score is (--score-is), or correct the names of the columns.",
        )),
        Finding::Disagrees(index) if is_sampled_open && !is_prior_open && is_idle(sketch, index) => {
            let name = &run.info.parameters[sketch.parameters[index]].name;
            let text = format!(
                "{name} is taken as sampled, yet it has a peak that is not in the score. It may be no \
                 parameter, or have a prior that the score lacks."
            );
            let remedy = format!("If it was not sampled, say so (--answer derived={name}).");
            facts.assume(guess(Topic::Sampled, &text, &remedy));
        }
        // Under a prior that the files state, a curved cut can do this, and the estimator allows for it.
        Finding::Disagrees(index) if is_prior_open => {
            let text = format!(
                "The rows do not have the density that the score gives them, least of all in {}. The \
                 score may lack a prior that is not flat, or a cut{}.",
                run.info.parameters[sketch.parameters[index]].name,
                if is_mcmc { ", or the chains may not have converged" } else { "" }
            );
            let remedy = "Give the run as a table with columns loglike and logprior, or type in a ln Z.";
            facts.assume(guess(Topic::Prior, &text, remedy));
        }
        Finding::Unrelated => facts.assume(guess(
            Topic::Score,
            "The score does not vary with the sampled parameters, so it may not belong to these rows.",
            "Check that it is the right column, and in the same order as the samples.",
        )),
        Finding::Undecided if is_sampled_open && weight_is_parameter(sketch) => {
            let text = "The score depends on the weight as it would on a parameter, so that column may be one.";
            facts.assume(Assumption::guessed(Topic::Rows, Stake::Limits, text, "If so, rename it."));
        }
        Finding::Undecided | Finding::Disagrees(_) => {}
    }
    None
}

/// The variance of the score that a polynomial in `columns` leaves.
fn unexplained(sketch: &Sketch, columns: &[Vec<f64>]) -> f64 {
    Surface::over(columns).map_or(f64::NAN, |surface| surface.fit(&sketch.scores).variance)
}

/// Whether the score ignores a column, whose values have a peak all the same. A cut, as in a simplex
/// or an ordering, also gives one, but ties the column to others.
fn is_idle(sketch: &Sketch, index: usize) -> bool {
    let mut others = sketch.columns.clone();
    let column = others.remove(index);
    let left = Design::new(sketch.rows(), others.iter().cloned()).fit(&column).variance;
    standard_moment(&column, &sketch.shares, 4) > FLAT_KURTOSIS
        && left > INDEPENDENT * Moments::of(&column, &sketch.shares).sd.powi(2)
        && unexplained(sketch, &others) < NO_PARAMETER
}

/// A nested sampler's weights also follow the score, but over many decades.
fn weight_is_parameter(sketch: &Sketch) -> bool {
    let least = sketch.weights.iter().copied().fold(f64::MAX, f64::min);
    let with_weight = || [&sketch.columns[..], std::slice::from_ref(&sketch.weights)].concat();
    sketch.weights.iter().all(|&weight| weight < PARAMETER_RATIO * least)
        && sketch.weights.iter().any(|weight| weight.fract() != 0.0)
        && unexplained(sketch, &sketch.columns) > 4.0 * NO_PARAMETER
        && unexplained(sketch, &with_weight()) < NO_PARAMETER
}

fn wrong_factor(loaded: &mut Loaded, factor: f64, better: Option<Meaning>) {
    let remedy = match better {
        Some(better) => {
            format!("If it is {}, say so (--score-is {}).", better.formula(), better.answer())
        }
        None => "Check what the score column holds, or type in a ln Z.".to_owned(),
    };
    if factor < 0.0 {
        let message = format!(
            "As it is being read, the score is lowest where the rows are densest. {remedy}"
        );
        loaded.run.info.diagnostics.push(Diagnostic::warning("score-sign", &message));
        loaded.run.info.caveats.push(Caveat { kind: CaveatKind::Unnormalised, message });
    } else {
        loaded.facts.assume(doubt_about_scale(&loaded.run, factor, &remedy));
    }
}

/// Records that the run has been read again, since its rows follow `factor` times the `usual` score.
pub fn note_other_meaning(loaded: &mut Loaded, usual: Meaning, factor: f64) {
    let Some(better) = usual.times(factor) else { return };
    let (usual, answer, better) = (usual.formula(), better.answer(), better.formula());
    let message = format!(
        "The score is taken as {better} and not {usual}, to match the density of the rows. Say \
         whether that is so (--score-is {answer})."
    );
    if factor == -1.0 {
        loaded.run.info.diagnostics.push(Diagnostic::note("score-sign", message));
    } else {
        loaded.facts.assume(doubt_about_scale(&loaded.run, factor.abs(), &message));
    }
}

/// The doubt left by rows that follow `factor` times the score, as it was first read.
fn doubt_about_scale(run: &Run, factor: f64, remedy: &str) -> Assumption {
    let may_be_hot = factor < 1.0 && run.info.sampling == Sampling::Mcmc;
    let text = format!(
        "The density of the rows falls {} as fast as the score was expected to{}.",
        if factor < 1.0 { "half" } else { "twice" },
        if may_be_hot { ", as it also would at a temperature of 2" } else { "" }
    );
    let stake = if may_be_hot { Stake::Limits } else { Stake::Evidence };
    Assumption::guessed(Topic::Score, stake, text, remedy)
}

/// A prior of -½((x - μ)/σ)², as people write it for a sampler, peaks at exactly 0.
fn check_prior_peak(loaded: &mut Loaded, sketch: &Sketch) {
    let mut priors = loaded.run.info.parameters.iter().filter_map(|p| p.prior.as_ref());
    if !priors.all(|prior| matches!(prior, Prior::Other(_)))
        || !varies(&sketch.priors)
        || sketch.rows() < LEAST_ROWS + 2 * sketch.columns.len()
    {
        return;
    }
    let standardised = |column: &Vec<f64>| {
        let Moments { mean, sd } = Moments::of(column, &sketch.shares);
        column.iter().map(|x| (x - mean) / sd).collect()
    };
    let columns: Vec<Vec<f64>> = sketch.columns.iter().map(standardised).collect();
    let terms = Monomials::separable(columns.len());
    let fit = Design::new(sketch.rows(), terms.at(&columns)).fit(&sketch.priors);
    let noise = fit.variance.sqrt();
    let curved = fit.slopes.chunks(2).filter(|pair| pair[1] < -noise.max(f64::EPSILON.sqrt()));
    let rises: Vec<f64> = curved.map(|pair| -pair[0].powi(2) / (4.0 * pair[1])).collect();
    let peak = fit.constant + rises.iter().sum::<f64>();
    if noise < PRIOR_PRECISION && !rises.is_empty() && peak.abs() < PRIOR_PRECISION {
        loaded.facts.assume(Assumption::guessed(
            Topic::Prior,
            Stake::Evidence,
            "The ln prior is a Gaussian's that peaks at 0, so it seems to lack its normalisation.",
            "Subtract ln(√(2π) σ) for each Gaussian prior and ln(width) for each flat one from that column.",
        ));
    }
}
