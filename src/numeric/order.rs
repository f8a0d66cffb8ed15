//! Sorting. Each distinct sort costs the page a kilobyte of download, so the rest share these.

use std::cmp::Ordering;

/// Puts numbers in rising order.
pub fn sort(values: &mut [f64]) {
    values.sort_unstable_by(f64::total_cmp);
}

/// The indices below `count` in the order that `compare` gives them. Ties keep their order.
pub fn order_by(count: usize, compare: &dyn Fn(usize, usize) -> Ordering) -> Vec<usize> {
    let mut order: Vec<usize> = (0..count).collect();
    order.sort_unstable_by(|&a, &b| compare(a, b).then(a.cmp(&b)));
    order
}

/// The positions of `values` in rising order.
pub fn rising(values: &[f64]) -> Vec<usize> {
    order_by(values.len(), &|a, b| values[a].total_cmp(&values[b]))
}

/// The items in the order that `compare` gives them. Ties keep their order.
pub fn sorted_by<T: Clone>(items: &[T], compare: &dyn Fn(&T, &T) -> Ordering) -> Vec<T> {
    let order = order_by(items.len(), &|a, b| compare(&items[a], &items[b]));
    order.into_iter().map(|index| items[index].clone()).collect()
}

/// Collects into a B-tree map or set one item at a time, where `collect` would bring its own sort.
pub fn inserted<C: Default + Extend<T>, T>(items: impl IntoIterator<Item = T>) -> C {
    let mut collection = C::default();
    collection.extend(items);
    collection
}
