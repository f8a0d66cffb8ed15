//! Sorting.

use std::cmp::Ordering;

/// Puts numbers in ascending order.
pub fn sort(values: &mut [f64]) {
    values.sort_unstable_by(f64::total_cmp);
}

/// The indices below `count` in the order that `compare` gives them. Ties keep their order.
pub fn order_by(count: usize, compare: &dyn Fn(usize, usize) -> Ordering) -> Vec<usize> {
    let mut order: Vec<usize> = (0..count).collect();
    order.sort_by(|&a, &b| compare(a, b));
    order
}

/// The positions of `values` in ascending order. Ties keep their order.
pub fn argsort(values: &[f64]) -> Vec<usize> {
    order_by(values.len(), &|a, b| values[a].total_cmp(&values[b]))
}

/// The same as [`argsort`], under its released name.
pub fn rising(values: &[f64]) -> Vec<usize> {
    argsort(values)
}

/// A sorted copy. Kept for released programs: [`slice::sort_by`] does this in place.
pub fn sorted_by<T: Clone>(items: &[T], compare: &dyn Fn(&T, &T) -> Ordering) -> Vec<T> {
    let mut sorted = items.to_vec();
    sorted.sort_by(compare);
    sorted
}

/// A collection of the items. Kept for released programs: [`Iterator::collect`] does the same.
pub fn inserted<C: Default + Extend<T>, T>(items: impl IntoIterator<Item = T>) -> C {
    let mut collection = C::default();
    collection.extend(items);
    collection
}
