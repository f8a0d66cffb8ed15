//! Formulas of parameters, as users type them and as Cobaya's settings hold them.
//!
//! A formula is parsed into a [`Program`]: numbers, columns and calls of the functions in one fixed
//! table. It has no loops and reaches nothing else, so its cost is bounded by its length.

mod functions;
mod parser;
mod program;

#[cfg(target_arch = "wasm32")]
pub(crate) use functions::function_names;
pub(crate) use parser::{Fault, is_name, parse};
pub(crate) use program::{Ends, Program, UNBOUNDED};
