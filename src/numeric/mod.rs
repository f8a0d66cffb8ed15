//! Small numerical tools that give the same digits on every platform.

mod chi2;
mod normal;
mod order;
mod quantiles;
mod random;
mod sums;
mod thinning;

pub(crate) use chi2::{chi2_sigmas, sigmas};
pub(crate) use normal::rough_normal_quantile;
pub use normal::{LN_SQRT_TAU, normal_cdf, normal_quantile, reduced_chi2_at};
pub use order::{argsort, inserted, order_by, rising, sort, sorted_by};
pub(crate) use quantiles::{finite_median, quantiles};
pub use random::Random;
pub use sums::{Moments, dot, effective_count, ln_sum_exp};
pub use thinning::{simplified, simplified_unevenly};
