//! Rows that occur again far away, as after resampling to equal weights and shuffling.
//!
//! Left alone they would fall in both halves, and φ would be tested on the rows that it was fitted to.

use crate::chain::Samples;
use crate::evidence::rows;
use crate::numeric::Random;

/// Repeats are sought among this many evenly spaced rows, and are merged if over this share of
/// those repeat a row that is not their neighbour.
const ROWS: usize = 2000;
const LEAST_SHARE: f64 = 0.02;
/// Parameters are compared this many rows at a time.
const BLOCK: usize = 4096;

/// The samples with each row's copies merged into one of them, or `None` if there are few.
pub(super) fn merged(samples: &Samples, ln_post: &[f64], random: &mut Random) -> Option<Samples> {
    let few: Vec<usize> = (0..samples.rows()).step_by(samples.rows().div_ceil(ROWS)).collect();
    // Equal rows have equal scores, which are quicker to compare.
    let has_repeats = |mut keys: Vec<u64>| {
        keys.dedup();
        let count = keys.len();
        keys.sort_unstable();
        keys.dedup();
        (count - keys.len()) as f64 > LEAST_SHARE * count as f64
    };
    if !has_repeats(few.iter().map(|&row| ln_post[row].to_bits()).collect())
        || !has_repeats(hashes(samples, ln_post, &few))
    {
        return None;
    }
    let mut order: Vec<usize> = (0..samples.rows()).collect();
    let keys: Vec<u64> =
        order.chunks(BLOCK).flat_map(|block| hashes(samples, ln_post, block)).collect();
    order.sort_by_key(|&row| keys[row]);
    let mut groups: Vec<&[usize]> = order.chunk_by(|&a, &b| keys[a] == keys[b]).collect();
    groups.sort_by_key(|copies| copies[0]);
    let (mut merged, mut keep) = (samples.clone(), vec![false; samples.rows()]);
    for copies in groups {
        let row = copies[random.below(copies.len())];
        (keep[row], merged.weight[row]) =
            (true, copies.iter().map(|&copy| samples.weight[copy]).sum());
    }
    merged.subset(&keep)
}

/// A hash of each row's score and sampled parameters.
fn hashes(samples: &Samples, ln_post: &[f64], rows: &[usize]) -> Vec<u64> {
    // An odd multiplier, from the golden ratio, loses no bits.
    const MULTIPLIER: u64 = 0x9e37_79b9_7f4a_7c15;
    let mut hashes: Vec<u64> = rows.iter().map(|&row| ln_post[row].to_bits()).collect();
    for column in rows::gather(samples, &samples.sampled(), rows) {
        for (hash, x) in hashes.iter_mut().zip(column) {
            *hash = hash.wrapping_mul(MULTIPLIER).rotate_left(u64::BITS / 2) ^ x.to_bits();
        }
    }
    hashes
}
