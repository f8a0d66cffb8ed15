//! Model probabilities, and posteriors mixed by them.
