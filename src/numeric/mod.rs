//! Small numerical tools that give the same digits on every platform.

mod normal;
mod order;
mod random;
mod sums;

pub use normal::{LN_SQRT_TAU, normal_cdf, normal_quantile};
pub use order::{inserted, order_by, sort, sorted_by};
pub use random::Random;
pub use sums::{Moments, effective_count, ln_sum_exp};

/// Bytes as lower-case hexadecimal digits.
pub fn hexadecimal(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}
