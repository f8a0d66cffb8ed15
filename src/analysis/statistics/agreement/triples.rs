//! Two data sets and their combination, and the runs of one model on all three.

use crate::analysis::{Analysis, Dataset, Entry, Model, likelihoods};

/// The data sets A, B and A + B.
pub(crate) struct Triple<'a> {
    pub datasets: [&'a Dataset; 3],
    /// Whether the user has named them, and so vouches for what the files cannot show.
    pub is_named: bool,
}

/// The likelihoods that identify a run's data, and the user's own functions, in order.
pub(super) fn data_of<'a>(analysis: &'a Analysis, entry: &'a Entry) -> Vec<&'a String> {
    let named = likelihoods::for_grouping(entry, analysis.entries()).iter();
    let mut all = Vec::from_iter(named.chain(&entry.info.data.user_functions));
    all.sort_unstable();
    all.dedup();
    all
}

/// Whether `whole` is just the likelihoods of `a` and of `b`, each once.
pub(super) fn add_up(a: &[&String], b: &[&String], whole: &[&String]) -> bool {
    a.len() + b.len() == whole.len()
        && !a.is_empty()
        && !b.is_empty()
        && whole.iter().all(|name| a.contains(name) != b.contains(name))
}

impl<'a> Triple<'a> {
    /// Those that the user has named, then those that the likelihoods show. A data set that is
    /// another plus measurements has that one's likelihoods, and is in none.
    pub fn all(analysis: &'a Analysis) -> Vec<Self> {
        let datasets = Vec::from_iter(analysis.datasets().iter().filter(|own| !own.is_measured()));
        let mut triples: Vec<Self> = Vec::new();
        let mut add = |datasets: [&'a Dataset; 3], is_named| {
            let [a, b, joint] = datasets.map(|own| &own.id);
            let is_known = |known: &Self| {
                let ids = known.datasets.map(|own| &own.id);
                ids == [a, b, joint] || ids == [b, a, joint]
            };
            if a != b && a != joint && b != joint && !triples.iter().any(is_known) {
                triples.push(Self { datasets, is_named });
            }
        };
        for ids in &analysis.preferences().tensions {
            let found = ids.each_ref().map(|id| datasets.iter().copied().find(|own| &own.id == id));
            if let [Some(a), Some(b), Some(joint)] = found {
                add([a, b, joint], true);
            }
        }
        let data = Vec::from_iter(datasets.iter().map(|dataset| {
            let entry = analysis.entry(dataset.models[0].run);
            entry.map(|entry| data_of(analysis, entry)).unwrap_or_default()
        }));
        for joint in 0..datasets.len() {
            for a in (0..datasets.len()).filter(|&a| data[a].len() < data[joint].len()) {
                for b in
                    (a + 1..datasets.len()).filter(|&b| add_up(&data[a], &data[b], &data[joint]))
                {
                    add([a, b, joint].map(|at| datasets[at]), false);
                }
            }
        }
        triples
    }

    /// For each model that has a run in all three, its index in each.
    pub fn models(&self) -> Vec<[usize; 3]> {
        let [a, b, joint] = self.datasets;
        let runs = |at: usize| Some([namesake(joint, at, a)?, namesake(joint, at, b)?, at]);
        (0..joint.models.len()).filter_map(runs).collect()
    }
}

/// The index in `other` of a model of `dataset`: that of the same label. Runs that are named after
/// their data alone go by their parameters, or by being the only ones.
pub(in crate::analysis::statistics) fn namesake(
    dataset: &Dataset,
    model: usize,
    other: &Dataset,
) -> Option<usize> {
    let own = &dataset.models[model];
    let only = |test: &dyn Fn(&Model) -> bool| {
        let mut passing = (0..other.models.len()).filter(|&at| test(&other.models[at]));
        passing.next().filter(|_| passing.next().is_none())
    };
    let is_free = |theirs: &Model| dataset.models.iter().all(|rival| rival.key() != theirs.key());
    let is_alike = |theirs: &Model| {
        theirs.sampled.len() == own.sampled.len()
            && theirs.sampled.iter().all(|name| own.sampled.contains(name))
    };
    let is_unique = dataset.models.iter().filter(|rival| is_alike(rival)).count() == 1;
    let are_alone = dataset.models.len() == 1 && other.models.len() == 1;
    only(&|theirs| theirs.key() == own.key())
        .or_else(|| only(&|theirs| is_unique && is_free(theirs) && is_alike(theirs)))
        .or(are_alone.then_some(0))
}
