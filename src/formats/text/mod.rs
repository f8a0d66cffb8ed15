//! Turns bytes into lines, cells, numbers and trees.

mod dialect;
mod encoding;
mod head;
mod ini;
mod json;
mod lines;
mod number;
mod scan;
mod tree;
mod yaml;

pub use dialect::Dialect;
pub use encoding::decode;
pub use head::{Head, Header, comment};
pub use ini::{Ini, numbers_in};
pub use json::parse_json;
pub use lines::{Line, Lines};
pub use number::parse_number;
pub use scan::Scanner;
pub use tree::Tree;
pub use yaml::parse_yaml;
