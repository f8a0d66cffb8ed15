//! Each model's and each data set's place in the palette.

use super::{Analysis, Dataset, Entry, Model};
use serde::{Deserialize, Serialize};

/// How a run looked when another was removed, and goes on looking.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(super) struct Look {
    model: usize,
    dataset: usize,
    /// The user's colour for its model, which may have been set on the run that has gone.
    colour: Option<[u8; 3]>,
}

/// Distinct places: those that are kept, and the lowest free ones for the rest.
fn places(kept: &[Option<usize>]) -> Vec<usize> {
    let mut free = (0..).filter(|place| !kept.contains(&Some(*place)));
    let is_first = |at: usize| !kept[..at].contains(&kept[at]);
    let place = |at: usize| kept[at].filter(|_| is_first(at)).or_else(|| free.next());
    (0..kept.len()).filter_map(place).collect()
}

/// Gives the runs of one model one place in the palette, and a colour that the user gave to any.
pub(super) fn share_colours(datasets: &mut [Vec<Model>], entries: &[Entry]) {
    let mut kinds: Vec<(String, Option<[u8; 3]>, Option<Look>)> = Vec::new();
    for model in datasets.iter_mut().flatten() {
        let key = model.key();
        let look = entries.iter().find(|entry| entry.id == model.run).and_then(|entry| entry.look);
        model.palette_index = kinds.iter().position(|own| own.0 == key).unwrap_or(kinds.len());
        match kinds.get_mut(model.palette_index) {
            Some((_, colour, kept)) => (*colour, *kept) = (colour.or(model.colour), kept.or(look)),
            None => kinds.push((key, model.colour, look)),
        }
    }
    let places = places(&Vec::from_iter(kinds.iter().map(|own| Some(own.2?.model))));
    for model in datasets.iter_mut().flatten() {
        let (_, colour, kept) = kinds[model.palette_index];
        model.colour = model.colour.or(colour).or(kept.and_then(|look| look.colour));
        model.palette_index = places[model.palette_index];
    }
}

impl Analysis {
    /// A data set's place in the palette, for figures that have several.
    pub(crate) fn palette_place(&self, dataset: &Dataset) -> usize {
        let kept = |set: &Dataset| {
            set.models.iter().find_map(|model| Some(self.entry(model.run)?.look?.dataset))
        };
        let places = places(&Vec::from_iter(self.datasets().iter().map(kept)));
        self.datasets().iter().position(|set| set.id == dataset.id).map_or(0, |at| places[at])
    }

    /// Fixes every run's colours as they are now.
    pub(super) fn keep_colours(&mut self) {
        let look = |entry: &Entry| {
            let (id, model) = self.model_of(entry.id)?;
            let dataset = self.palette_place(self.datasets().iter().find(|set| set.id == id)?);
            Some(Look { model: model.palette_index, dataset, colour: model.colour })
        };
        let looks: Vec<_> = self.entries.iter().map(look).collect();
        self.entries.iter_mut().zip(looks).for_each(|(entry, look)| entry.look = look);
    }
}
