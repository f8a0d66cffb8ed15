//! What the order of the rows shows: a Markov chain, interleaved walkers, or independent samples.

use super::sketch::score_of;
use super::walk::{LEAST_ROWS, SIGMAS, Walk, gaussian_fall, plausible_fall, probes};
use crate::chain::{
    Assumption, Basis, Chain, Code, Diagnostic, Loaded, Run, Sampling, Stake, Topic,
};
use crate::numeric::Moments;

/// Rows are sorted if fewer than this share of the changes in their score go the other way.
const UNSORTED_SHARE: f64 = 0.02;
/// Rows lighter than this share of the heaviest are not samples of the posterior's bulk.
const LIGHT: f64 = 1e-4;

/// Whether [`settle`] can tell if these are Markov chains.
pub fn shows_order(chains: &[Chain]) -> bool {
    chains.iter().any(|chain| chain.rows() >= LEAST_ROWS)
}

/// Sets the run's kind of sampling, its chains and its default burn-in.
pub fn settle(loaded: &mut Loaded) {
    let run = &loaded.run;
    let longest = run.chains.iter().max_by_key(|chain| chain.rows());
    let Some(longest) = longest.filter(|_| shows_order(&run.chains)) else { return };
    let dimensions = run.info.parameters.iter().filter(|p| p.is_sampled()).count();
    let least_fall = gaussian_fall(run, dimensions);
    let is_open = loaded.facts.on(Topic::Rows).any(|own| own.basis == Basis::Guess);
    if run.chains.iter().all(is_sorted) {
        if lacks_weights(longest, dimensions) {
            warn_of_dead_points(loaded);
        } else if run.info.sampling == Sampling::Mcmc {
            loaded.run.info.sampling = Sampling::Nested;
            conclude(loaded, "The rows are sorted by their score, so none is burn-in.");
        }
        return;
    } else if run.info.sampling == Sampling::Nested {
        return;
    }
    // Where the user or the files tell the chains apart, they are left as they are.
    let may_split = run.files().len() == run.chains.len()
        && run.info.questions.iter().all(|question| question.id != "chain");
    let walk = Walk::of(run, longest);
    if walk.is_markov() {
        let starts: Vec<Vec<usize>> = match is_open && may_split {
            true => {
                run.chains.iter().map(|chain| Walk::of(run, chain).restarts(least_fall)).collect()
            }
            false => Vec::new(),
        };
        if starts.iter().any(|starts| starts.len() > 2) {
            let pieces = run.chains.iter().zip(&starts).flat_map(|(chain, starts)| {
                starts.windows(2).map(|pair| select(chain, pair[0]..pair[1]))
            });
            loaded.run.chains = pieces.collect();
            let count = loaded.run.chains.len();
            conclude(
                loaded,
                &format!("The rows are {count} chains or walkers, one after another."),
            );
        } else if is_open {
            conclude(loaded, "Each row lies near the one before, as in a Markov chain.");
        }
    } else if let Some(walkers) = may_split.then(|| walk.walkers()).flatten() {
        let chains = std::mem::take(&mut loaded.run.chains).into_iter().flat_map(|chain| {
            let rows = chain.rows();
            (0..walkers.min(rows)).map(move |first| select(&chain, (first..rows).step_by(walkers)))
        });
        loaded.run.chains = chains.collect();
        conclude(loaded, &format!("The rows go to {walkers} walkers in turn."));
    } else if run.info.burn_in.is_none() {
        settle_independent(loaded, least_fall, is_open);
    }
    restore_burn_in(loaded, least_fall);
}

/// Puts what the rows show in the place of the reader's guess at their order.
fn conclude(loaded: &mut Loaded, text: &str) {
    let is_idle = |own: &Assumption| own.basis == Basis::Guess && own.stake == Stake::Nothing;
    loaded.facts.assumptions.retain(|own| own.topic != Topic::Rows || !is_idle(own));
    loaded.facts.assume(Assumption::checked(Topic::Rows, text));
    loaded.run.info.mapping.push(text.to_owned());
}

/// For rows that are no nearer to their neighbours than to other rows. What the files call a Markov
/// chain may be a thinned one, so only a steady rise of its score overrules them.
fn settle_independent(loaded: &mut Loaded, least_fall: f64, is_open: bool) {
    let chains = &loaded.run.chains;
    let rises_from = |share: f64| chains.iter().all(|chain| trend(chain, share) > SIGMAS);
    if chains.iter().any(|chain| starts_low(chain, least_fall)) {
        if is_open && rises_from(0.5) {
            loaded.facts.assume(Assumption::guessed(
                Topic::Rows,
                Stake::Limits,
                "The score rises through all the rows, which are taken as a chain that is still burning in.",
                "If they are a nested sampler's equally weighted samples, set the burn-in to 0.",
            ));
        }
    } else if is_open && !chains.iter().all(is_counted) || rises_from(0.0) {
        loaded.run.info.sampling = Sampling::Nested;
        conclude(
            loaded,
            "The rows are independent samples, not a Markov chain, so none is burn-in.",
        );
    } else if is_open && chains.iter().all(|chain| has_equal_weights(chain) && trend(chain, 0.0) > -SIGMAS)
        // With no score, burn-in would not show.
        && chains.iter().all(|chain| score_of(chain).is_some())
    {
        loaded.run.info.burn_in = Some(0.0);
        conclude(loaded, "The rows are independent from the first, so none is burn-in.");
    }
}

/// Gives the default burn-in back to chains that are said to have none, but begin far from the peak.
fn restore_burn_in(loaded: &mut Loaded, least_fall: f64) {
    let Run { info, chains } = &mut loaded.run;
    let low = chains.iter().filter(|chain| is_counted(chain) && starts_low(chain, least_fall));
    if info.burn_in == Some(0.0) && 2 * low.count() >= chains.len() {
        info.burn_in = None;
        let text =
            "The chains begin far below their usual score, so they still have their burn-in.";
        info.diagnostics.push(Diagnostic::note("burn-in-found", text));
        loaded.facts.assume(Assumption::checked(Topic::Rows, text));
    }
}

fn warn_of_dead_points(loaded: &mut Loaded) {
    let text = "The rows are sorted by their score and reach far below the posterior, like a nested \
                sampler's dead points, but have no weights. Without those they are not the posterior.";
    let remedy =
        "Save the run again with its weights: in a table, as a column called weight or logwt.";
    loaded.run.info.sampling = Sampling::Nested;
    loaded
        .run
        .info
        .diagnostics
        .push(Diagnostic::warning(Code::WeightsMissing.name(), format!("{text} {remedy}")));
    loaded.facts.settle(Assumption::guessed(Topic::Rows, Stake::Limits, text, remedy));
}

fn is_counted(chain: &Chain) -> bool {
    has_equal_weights(chain) || chain.weight.iter().all(|weight| weight.fract() == 0.0)
}

fn has_equal_weights(chain: &Chain) -> bool {
    chain.weight.iter().all(|&weight| weight == chain.weight[0])
}

fn is_sorted(chain: &Chain) -> bool {
    let Some(scores) = chain.ln_like.as_ref().or(score_of(chain)) else { return false };
    let count = |test: fn(&f64, &f64) -> bool| {
        probes(1..chain.rows()).filter(|&row| test(&scores[row - 1], &scores[row])).count() as f64
    };
    let (rises, falls) = (count(f64::lt), count(f64::gt));
    rises.min(falls) + 1.0 < UNSORTED_SHARE * (rises + falls)
}

/// Over a posterior in d dimensions, the σ of ln L is about √(d/2). Dead points reach out to the prior.
fn lacks_weights(chain: &Chain, dimensions: usize) -> bool {
    let Some(scores) = score_of(chain).filter(|_| has_equal_weights(chain)) else { return false };
    let scores: Vec<f64> = probes(0..chain.rows()).map(|row| scores[row]).collect();
    Moments::of(&scores, &vec![1.0; scores.len()]).sd > 1.0 + 2.0 * (0.5 * dimensions as f64).sqrt()
}

fn starts_low(chain: &Chain, least_fall: f64) -> bool {
    let Some(scores) = score_of(chain) else { return false };
    let (level, fall) = plausible_fall(scores, least_fall);
    let light = LIGHT * chain.weight.iter().copied().fold(0.0, f64::max);
    let first = (0..chain.rows()).find(|&row| chain.weight[row] > light);
    first.is_some_and(|row| scores[row] < level - fall)
}

/// The rise of the score from this share of the way along a chain, in σ for independent rows.
fn trend(chain: &Chain, from: f64) -> f64 {
    let Some(scores) = score_of(chain) else { return 0.0 };
    let mut scores: Vec<f64> = probes((from * chain.rows() as f64) as usize..chain.rows())
        .map(|row| scores[row])
        .collect();
    scores.dedup();
    // Spearman's correlation with the row number.
    let mut order: Vec<usize> = (0..scores.len()).collect();
    order.sort_by(|&a, &b| scores[a].total_cmp(&scores[b]));
    let count = scores.len() as f64;
    let squares: f64 =
        order.iter().enumerate().map(|(rank, &k)| (rank.abs_diff(k) as f64).powi(2)).sum();
    (1.0 - 6.0 * squares / (count * (count * count - 1.0))) * count.sqrt()
}

fn select(chain: &Chain, rows: impl Iterator<Item = usize> + Clone) -> Chain {
    let pick = |values: &ndarray::Array1<f64>| rows.clone().map(|row| values[row]).collect();
    Chain {
        file: chain.file.clone(),
        columns: chain.columns.iter().map(pick).collect(),
        weight: pick(&chain.weight),
        ln_like: chain.ln_like.as_ref().map(pick),
        ln_post: chain.ln_post.as_ref().map(pick),
    }
}
