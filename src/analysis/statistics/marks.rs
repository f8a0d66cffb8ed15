//! What the report says of each model and average besides their numbers.

use super::{Scope, Statistic, value};

pub(super) const LABEL: Statistic = Statistic {
    field: "label",
    scope: Scope::Model(|_, dataset, model| value(&dataset.models[model].label)),
    measures: &[],
};

pub(super) const DATASET_LABEL: Statistic = Statistic {
    field: "label",
    scope: Scope::Dataset(|_, dataset| value(&dataset.name)),
    measures: &[],
};

pub(super) const OWN_LIMITS: Statistic = Statistic {
    field: "limits_reliable",
    scope: Scope::Model(|analysis, dataset, model| {
        value(analysis.limit_concerns(dataset.models[model].run).is_empty())
    }),
    measures: &[],
};

pub(super) const AVERAGED_LIMITS: Statistic = Statistic {
    field: "limits_reliable",
    scope: Scope::Dataset(|analysis, dataset| {
        let comparison = analysis.compare(dataset);
        value(comparison.weights().map(|_| analysis.average_is_reliable(dataset, &comparison)))
    }),
    measures: &[],
};

pub(super) const LEFT_OUT: Statistic = Statistic {
    field: "left_out",
    scope: Scope::Dataset(|analysis, dataset| {
        let own = analysis.left_out().iter().filter(|out| out.dataset == dataset.id);
        value(Vec::from_iter(own.map(|out| &out.model.name)))
    }),
    measures: &[],
};
