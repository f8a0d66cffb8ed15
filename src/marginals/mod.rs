//! Densities, quantiles and limits of one run.
