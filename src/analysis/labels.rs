//! Short labels for models, and one label for one model in every data set.
//!
//! A run's label is the part of its path that tells it from its rivals. Data sets are then taken
//! from the largest down, and a run that is a model already met takes that model's label.

use super::{Entry, Presence, Variable};
use std::cmp::Reverse;
use std::collections::BTreeSet;

/// What may stand before `lcdm` or `cdm` in a standard name, and how it is printed.
const PREFIXES: [(&str, &str); 10] = [
    ("", ""),
    ("f", "f"),
    ("o", "o"),
    ("k", "k"),
    ("nu", "ν"),
    ("w", "w"),
    ("fw", "fw"),
    ("ow", "ow"),
    ("w0wa", "w0wa"),
    ("ow0wa", "ow0wa"),
];

fn standard_names() -> impl Iterator<Item = (String, String)> {
    let dark_energy = PREFIXES.into_iter().flat_map(|(plain, printed)| {
        [("lcdm", "ΛCDM"), ("cdm", "CDM")]
            .map(|(end, printed_end)| (format!("{plain}{end}"), format!("{printed}{printed_end}")))
    });
    dark_energy.chain([("ede".into(), "EDE".into())])
}

/// A standard name as it is printed, such as `ΛCDM` for `lcdm`. Any other stays as it is.
fn typeset(name: &str) -> String {
    let found = standard_names().find(|(plain, _)| plain.eq_ignore_ascii_case(name));
    found.map_or_else(|| name.to_owned(), |(_, printed)| printed)
}

/// The reverse of [`typeset`].
pub(super) fn untypeset(label: &str) -> String {
    let may_be_standard = label.ends_with("CDM") || label == "EDE";
    let found = may_be_standard.then(|| standard_names().find(|(_, printed)| printed == label));
    found.flatten().map_or_else(|| label.to_owned(), |(plain, _)| plain)
}

/// The runs of one data set.
pub(super) struct Group<'a> {
    pub entries: Vec<&'a Entry>,
    /// Their distinct names.
    pub names: Vec<String>,
    pub variables: &'a [Variable],
}

/// A run, with what its own data set would call it.
struct Wish<'a> {
    group: usize,
    index: usize,
    entry: &'a Entry,
    /// The part of its path that differs from its rivals'.
    whole: String,
    /// The same without the words that they share.
    short: String,
}

/// For each group, the label of each run.
pub(super) fn labels(groups: &[Group]) -> Vec<Vec<String>> {
    let mut labels: Vec<Vec<String>> = groups.iter().map(|group| group.names.clone()).collect();
    let mut order: Vec<usize> = (0..groups.len()).collect();
    order.sort_by_key(|&group| Reverse(groups[group].entries.len()));
    let mut known: Vec<Wish> = Vec::new();
    for group in order {
        let wishes = wishes(group, &groups[group]);
        let mut matches = Vec::new();
        for (wish, model) in wishes.iter().flat_map(|wish| known.iter().map(move |own| (wish, own)))
        {
            matches
                .extend(likeness(wish, model, groups).map(|rank| (rank, wish.index, &model.short)));
        }
        matches.sort_by_key(|&(rank, ..)| Reverse(rank));
        let mut adopted: Vec<Option<String>> = vec![None; groups[group].entries.len()];
        for (_, index, label) in matches {
            if adopted[index].is_none() && !adopted.contains(&Some(label.clone())) {
                adopted[index] = Some(label.clone());
            }
        }
        for mut wish in wishes {
            let label = adopted[wish.index].take().unwrap_or_else(|| {
                // A label that another model has would make the two one.
                if known.iter().any(|model| model.short == wish.short) && wish.entry.label.is_none()
                {
                    let numbered = (2..).map(|number| format!("{} {number}", wish.short));
                    let mut others = [wish.whole.clone()].into_iter().chain(numbered);
                    let is_free = |label: &String| known.iter().all(|model| &model.short != label);
                    wish.short = others.find(is_free).unwrap_or_default();
                }
                known.push(Wish { whole: wish.whole.clone(), short: wish.short.clone(), ..wish });
                wish.short.clone()
            });
            labels[group][wish.index] = label;
        }
    }
    groups.iter().zip(labels).map(|(group, labels)| finished(group, labels)).collect()
}

/// A short name for each data set. An id is `folder/kind` where several are of one kind, after the
/// folder of the first run. That becomes the folder if all its runs are there, and otherwise the kind
/// with the words that their names start with.
pub(super) fn dataset_labels(ids: &[&str], groups: &[Group]) -> Vec<String> {
    let shortened = |(id, group): (&&str, &Group)| {
        let first = group.entries.first().filter(|first| first.settings.dataset.is_none())?;
        let kind = id.strip_prefix(&format!("{}/", first.folder))?;
        if group.entries.iter().all(|entry| entry.folder == first.folder) {
            return Some(first.folder.clone());
        }
        let shared = words(&first.info.name).into_iter().map(|(_, end)| &first.info.name[..end]);
        let is_shared =
            |start: &&str| group.entries.iter().all(|own| own.info.name.starts_with(start));
        Some(format!("{kind} ({})", shared.take_while(is_shared).last()?))
    };
    let wished: Vec<Option<String>> = ids.iter().zip(groups).map(shortened).collect();
    let is_free = |label: &&String| {
        wished.iter().flatten().filter(|other| other == label).count() == 1
            && !ids.contains(&label.as_str())
    };
    let label = |(id, own): (&&str, &Option<String>)| {
        own.as_ref().filter(is_free).map_or(*id, |own| own).to_owned()
    };
    ids.iter().zip(&wished).map(label).collect()
}

/// Typesets the labels, and gives way to the user's names. No label may stand for another run.
fn finished(group: &Group, labels: Vec<String>) -> Vec<String> {
    let typeset: Vec<String> = labels.iter().map(|label| typeset(label)).collect();
    let label = |at: usize| {
        let mut others = (0..labels.len()).filter(|&other| other != at);
        let is_taken =
            others.any(|other| typeset[other] == typeset[at] || group.names[other] == labels[at]);
        let is_named = group.entries[at].settings.name.is_some();
        if is_taken || is_named { &group.names[at] } else { &typeset[at] }.clone()
    };
    (0..labels.len()).map(label).collect()
}

/// The run's name, then its folders from the nearest outwards.
fn components(entry: &Entry) -> Vec<&str> {
    let name = entry.info.name.as_str();
    let folders = entry.path.rsplit('/').skip(1).skip_while(|folder| *folder == name);
    std::iter::once(name).chain(folders).collect()
}

/// Only runs that came with a path or a saved label take part. The others keep their names.
fn wishes<'a>(group: usize, runs: &Group<'a>) -> Vec<Wish<'a>> {
    let entries = || runs.entries.iter().copied().enumerate();
    let wish = |(index, entry), whole, short| Wish { group, index, entry, whole, short };
    let located: Vec<_> = entries().filter(|(_, entry)| !entry.path.is_empty()).collect();
    let wholes = differing(&Vec::from_iter(located.iter().map(|(_, entry)| components(entry))));
    let shorts = without_shared_words(&wholes);
    let saved = entries().filter_map(|run| Some((run, run.1.label.clone()?)));
    let saved = saved.map(|(run, label)| wish(run, label.clone(), label));
    let found = located.into_iter().zip(wholes).zip(shorts);
    let found = found.filter(|(((_, entry), _), _)| entry.label.is_none());
    saved.chain(found.map(|((run, whole), short)| wish(run, whole, short))).collect()
}

/// The nearest component that tells all the paths apart; failing that, as many as are needed.
fn differing(paths: &[Vec<&str>]) -> Vec<String> {
    let at = |depth: usize| paths.iter().map(move |path| path.get(depth).copied().unwrap_or(""));
    let depths = 0..paths.iter().map(Vec::len).max().unwrap_or(0);
    let tells_all = |&depth: &usize| {
        at(depth).filter(|part| !part.is_empty()).collect::<BTreeSet<_>>().len() == paths.len()
    };
    if let Some(depth) = depths.clone().find(tells_all) {
        return at(depth).map(String::from).collect();
    }
    let mut labels: Vec<String> = at(0).map(String::from).collect();
    for depth in depths.skip(1) {
        let longer = |(own, folder): (&String, &str)| {
            let mut rivals = labels.iter().zip(at(depth));
            let helps = rivals.any(|(other, theirs)| other == own && theirs != folder);
            if helps && !folder.is_empty() { format!("{folder}/{own}") } else { own.clone() }
        };
        labels = labels.iter().zip(at(depth)).map(longer).collect();
    }
    labels
}

/// Where each word of a name starts and ends. A point between digits is part of a number.
fn words(name: &str) -> Vec<(usize, usize)> {
    let is_digit = |at: usize| name.as_bytes().get(at).is_some_and(u8::is_ascii_digit);
    let is_decimal = |at: usize| at > 0 && is_digit(at - 1) && is_digit(at + 1);
    let gaps = name.match_indices(['_', '-', '.', ' ', '/']);
    let gaps = gaps.filter(|&(at, gap)| gap != "." || !is_decimal(at)).map(|(at, _)| at);
    let mut start = 0;
    let spans = gaps.chain([name.len()]).map(|end| (std::mem::replace(&mut start, end + 1), end));
    spans.filter(|(start, end)| start < end).collect()
}

fn word_list(name: &str) -> Vec<&str> {
    words(name).into_iter().map(|(start, end)| &name[start..end]).collect()
}

/// Drops the words that all the names start or end with, but leaves each a word that says
/// something: `base` and `base_w`, `model_1` and `model_2`.
fn without_shared_words(names: &[String]) -> Vec<String> {
    let lists: Vec<Vec<&str>> = names.iter().map(|name| word_list(name)).collect();
    let fewest = lists.iter().map(Vec::len).min().filter(|_| names.len() > 1).unwrap_or(0);
    let shared = |word: &dyn Fn(&[&str], usize) -> String| {
        let is_shared =
            |&at: &usize| lists.iter().all(|list| word(list, at) == word(&lists[0], at));
        (0..fewest).take_while(is_shared).count()
    };
    let mut first = shared(&|list, at| list[at].to_owned());
    let mut last = shared(&|list, at| list[list.len() - 1 - at].to_owned()).min(fewest - first);
    let says_little = |list: &Vec<&str>, first: usize, last: usize| {
        let kept = list[first..list.len() - last].concat();
        kept.chars().count() < 2 || !kept.contains(char::is_alphabetic)
    };
    while lists.iter().any(|list| says_little(list, first, last)) && first + last > 0 {
        *(if first > 0 { &mut first } else { &mut last }) -= 1;
    }
    let trimmed = |name: &String| {
        let spans = words(name);
        match &spans[first..spans.len() - last] {
            kept @ [_, ..] if first + last > 0 => {
                name[kept[0].0..kept[kept.len() - 1].1].to_owned()
            }
            _ => name.clone(),
        }
    };
    names.iter().map(trimmed).collect()
}

/// How surely a run is a model met in another data set, if it may be: by the same name, by that
/// model's label in its path (the longer the surer), or by the very same parameters and priors.
fn likeness(run: &Wish, model: &Wish, groups: &[Group]) -> Option<(u8, usize)> {
    if let Some(saved) = &run.entry.label {
        return (*saved == model.short).then_some((u8::MAX, 0));
    }
    let (label, path) = (word_list(&model.short), components(run.entry));
    let is_in_path = || {
        let mut parts = path.iter().map(|part| word_list(part));
        !label.is_empty() && parts.any(|part| part.windows(label.len()).any(|own| own == label))
    };
    let rank = if run.whole == model.whole || run.short == model.short {
        (3, 0)
    } else if path.contains(&model.whole.as_str()) {
        (2, usize::MAX)
    } else if is_in_path() {
        (2, model.short.len())
    } else {
        (1, 0)
    };
    let [own, other] = [run, model].map(|wish| groups[wish.group].variables);
    let is_sampled = |variables: &[Variable], index: usize, name: &str| {
        let variable = variables.iter().find(|variable| variable.name == name);
        variable.is_some_and(|variable| variable.presence[index].is_sampled())
    };
    // Nuisance parameters come and go with the data, so only those that tell rivals apart count.
    let varies = |variable: &&Variable| {
        let mut sampled = variable.presence.iter().map(Presence::is_sampled);
        sampled.clone().any(|is| is) && sampled.any(|is| !is)
    };
    let mut telling = own.iter().chain(other).filter(varies).map(|variable| variable.name.as_str());
    let agrees = |name| is_sampled(own, run.index, name) == is_sampled(other, model.index, name);
    let priors = |wish: &Wish| {
        let sampled = wish.entry.info.parameters.iter().filter(|own| own.is_sampled());
        Vec::from_iter(sampled.map(|own| (own.name.clone(), own.prior.clone(), own.bounds)))
    };
    let has_rivals = |wish: &Wish| groups[wish.group].entries.len() > 1;
    let is_alike = match rank.0 {
        1 => has_rivals(model) && !has_rivals(run) && priors(run) == priors(model),
        2 => has_rivals(model),
        _ => true,
    };
    (is_alike && telling.all(agrees)).then_some(rank)
}
