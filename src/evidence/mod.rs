//! The evidence ln Z of one run, and whether to trust it.
